//! `define-judgment-form`, its extensions, and `define-relation`.

use super::contract::ties;
use super::premise::Owner;
use super::{options, rule_name};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, ellipsis, form, list, name};
use crate::redex::import::draft::{Function, Judgment, Rule, distinguish};
use crate::redex::import::grammar::LanguageId;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, Kind};
use crate::term::deep;

#[derive(Default)]
struct JudgmentForm<'d> {
    parent: Option<DefinitionId>,
    /// Whether its rules replace inherited ones of the same name.
    overrides: bool,
    is_relation: bool,
    /// Whether it takes any number of terms, which the table's judgment takes as one list.
    is_variadic: bool,
    is_modeless: bool,
    is_input: Vec<bool>,
    contract: Option<Vec<Datum>>,
    invariant: Option<&'d Datum>,
    rules: &'d [Datum],
}

/// The premises, the conclusion and the name of a rule, with or without a line.
pub(super) fn split_rule(rule: &Datum) -> Option<(&[Datum], &Datum, Option<String>)> {
    let items = rule.list()?;
    match (items.iter().position(Datum::is_line), items) {
        (Some(at), [.., conclusion]) => Some((&items[..at], conclusion, rule_name(items.get(at + 1)?))),
        (None, [conclusion, premises @ .., last]) if let Some(name) = rule_name(last) => {
            Some((premises, conclusion, Some(name)))
        }
        (None, [conclusion, premises @ ..]) => Some((premises, conclusion, None)),
        _ => None,
    }
}

impl<'p> Translator<'p> {
    fn judgment_parts(&self, id: DefinitionId) -> Attempt<JudgmentForm<'p>> {
        let definition = &self.program.definitions[id];
        let (word, parts) = self
            .program
            .external(&definition.form, definition.namespace)
            .ok_or_else(|| Gap::malformed(&definition.form))?;
        if word == "define-relation" {
            return relation_parts(&definition.form, &parts[1..]);
        }
        let mut judgment =
            JudgmentForm { overrides: word == "define-overriding-judgment-form", ..JudgmentForm::default() };
        if self.extends_another(id) {
            judgment.parent = Some(self.parent(id, &parts[1], |kind| matches!(kind, Kind::Judgment))?);
        }
        let (options, rules) = options(&parts[1 + usize::from(judgment.parent.is_some())..]);
        let option = |wanted: &str| options.iter().find(|option| option.0 == wanted).map(|option| option.1);
        let places = |option: &Datum| option.items().get(1..).unwrap_or_default().to_vec();
        (judgment.contract, judgment.invariant) = (option("#:contract").map(places), option("#:inv"));
        let Some(mode) = option("#:mode") else {
            return match judgment.parent.is_some() || judgment.invariant.is_some() {
                true => Err(Gap::new(
                    &definition.form,
                    "without a `#:mode`, neither an extension nor `#:inv` is translated",
                )),
                false => Ok(JudgmentForm { is_modeless: true, rules, ..judgment }),
            };
        };
        judgment.is_input = places(mode).iter().map(|place| place.is("I")).collect();
        if let Some(parent) = judgment.parent.filter(|_| judgment.contract.is_none()) {
            let (old, new) = (self.language_named_by(parent)?, self.language_named_by(id)?);
            let contract = deep(|| self.judgment_parts(parent))?.contract;
            judgment.contract =
                contract.map(|places| places.iter().map(|it| self.languages.carry(it, old, new)).collect());
        }
        if judgment
            .contract
            .as_ref()
            .is_some_and(|it| it.len() != judgment.is_input.len() || it.iter().any(Datum::is_ellipsis))
        {
            return Err(Gap::new(mode, "the contract does not have a pattern for each place of this mode"));
        }
        Ok(JudgmentForm { rules, ..judgment })
    }

    /// Which of a judgment's places are inputs.
    pub(crate) fn mode(&self, id: DefinitionId) -> Attempt<Vec<bool>> {
        self.language_named_by(id)?;
        let (parts, name) = (self.judgment_parts(id)?, &self.program.definitions[id].name);
        if parts.is_modeless {
            return Err(Gap::new(name, format!("`{name}` has no `#:mode`, so only a derivation of it can be checked")));
        }
        Ok(parts.is_input)
    }

    pub(crate) fn is_modeless(&self, id: DefinitionId) -> bool {
        self.language_named_by(id).is_ok() && self.judgment_parts(id).is_ok_and(|parts| parts.is_modeless)
    }

    pub(crate) fn is_variadic(&self, id: DefinitionId) -> bool {
        self.judgment_parts(id).is_ok_and(|parts| parts.is_variadic)
    }

    /// The patterns that a judgment's contract has for its inputs.
    pub(crate) fn input_contract(&self, id: DefinitionId) -> Option<Vec<Datum>> {
        let parts = self.judgment_parts(id).ok()?;
        Some(of_mode(&parts.contract?, &parts.is_input, true).cloned().collect())
    }

    /// The patterns that each of a judgment's own rules has for its inputs.
    pub(crate) fn input_patterns(&self, id: DefinitionId) -> Vec<Vec<Datum>> {
        let Ok(parts) = self.judgment_parts(id) else { return Vec::new() };
        let conclusions = parts.rules.iter().filter_map(split_rule).filter_map(|(_, then, _)| parts.places(then));
        conclusions.map(|places| of_mode(&places, &parts.is_input, true).cloned().collect()).collect()
    }

    /// A function that checks what a table's `form` cannot, given all the places of a result.
    fn invariant(&mut self, id: DefinitionId, parts: &JudgmentForm, language: LanguageId) -> Option<String> {
        let (definition, contract) = (&self.program.definitions[id], parts.contract.as_ref()?);
        let outputs = of_mode(contract, &parts.is_input, false);
        if parts.invariant.is_none() && !ties(&self.input_contract(id)?, outputs) {
            return None;
        }
        let (judgment, places) = (self.name_of(id), vec![name("any_place"), ellipsis()]);
        let (function, pattern) =
            (self.new_name(&format!("{judgment}-contract")), definition.name.with_items(contract.clone()));
        let scope = Scope::of_rule(definition.namespace, language);
        let check = self.contract_check(&judgment, vec![pattern], parts.invariant, list(places.clone()), &scope);
        let call = Code::Call(function.clone(), places);
        let clause = Rule::new(call.clone(), Vec::new(), Some(check), &definition.name.place);
        self.draft.functions.push(Function::new(call, vec![clause]));
        Some(function)
    }

    pub(crate) fn judgment(&mut self, id: DefinitionId) -> Attempt<Judgment> {
        let (language, own, judgment) = (self.language_of(id)?, self.judgment_parts(id)?, self.name_of(id));
        let definition = &self.program.definitions[id];
        if own.is_modeless {
            return self.modeless(id, own.contract.as_deref(), own.rules);
        }
        let invariant = self.invariant(id, &own, language);
        let (mut rules, mut overridden, mut next) = (Vec::new(), Vec::new(), Some(id));
        while let Some(ancestor) = next {
            let parts = self.judgment_parts(ancestor)?;
            let mut scope = Scope::of_rule(self.program.definitions[ancestor].namespace, language);
            scope.redirects.push((ancestor, id));
            let mut stated = Vec::new();
            for rule in parts.rules {
                let rule = self.languages.carry(rule, self.language_named_by(ancestor)?, language);
                let owner = if parts.is_relation { Owner::Relation } else { Owner::Judgment };
                stated.push(self.inference(&judgment, &own, invariant.as_deref(), &rule, owner, scope.clone()));
            }
            stated.retain(|rule| rule.name.is_none() || !overridden.contains(&rule.name));
            overridden.extend(stated.iter().filter(|_| parts.overrides).map(|rule| rule.name.clone()));
            rules.splice(0..0, stated);
            next = parts.parent;
        }
        let places = match &own.contract {
            Some(contract) => self.argument_patterns(
                &definition.name,
                contract,
                &mut Scope::of_production(definition.namespace, language),
            ),
            None => vec![name("any"); own.is_input.len()],
        };
        distinguish(rules.iter_mut().filter_map(|rule| rule.name.as_mut()));
        Ok(Judgment { form: form(&judgment, places), is_input: own.is_input, rules })
    }

    fn inference(
        &mut self,
        judgment: &str,
        own: &JudgmentForm,
        invariant: Option<&str>,
        rule: &Datum,
        owner: Owner,
        mut scope: Scope,
    ) -> Rule {
        let parts = match (owner, rule.items()) {
            (Owner::Relation, [conclusion, premises @ ..]) => Some((premises, conclusion, None)),
            _ => split_rule(rule),
        };
        let Some((premises, places, title)) =
            parts.and_then(|(given, then, title)| Some((given, own.places(then)?, title)))
        else {
            let error = self.lose(Gap::new(rule, "this rule's conclusion does not fit the judgment's mode"));
            let places = own.is_input.iter().map(|&is_input| if is_input { name("_") } else { error.clone() });
            return Rule::new(form(judgment, places), vec![error.clone()], None, &rule.place);
        };
        self.subject = title.as_ref().map_or(format!("a rule of {judgment}"), |title| format!("rule {title}"));
        let of_mode = |wanted: bool| of_mode(&places, &own.is_input, wanted);
        scope.count_for(of_mode(false).chain(premises));
        let mut inputs = self.argument_patterns(rule, &of_mode(true).cloned().collect::<Vec<_>>(), &mut scope);
        let mut given = self.premises(premises, owner, &mut scope);
        let outputs: Vec<Code> = of_mode(false).map(|output| self.rule_term(output, &scope)).collect();
        let in_order = |inputs: &[Code]| {
            let (mut inputs, mut outputs) = (inputs.iter(), outputs.iter());
            let places =
                own.is_input.iter().filter_map(|&is_input| if is_input { inputs.next() } else { outputs.next() });
            places.cloned().collect::<Vec<_>>()
        };
        let sees_binders = self.sees_binders(&inputs, &[&given[..], &outputs].concat(), &scope);
        if let Some(invariant) = invariant {
            let names: Vec<Code> = inputs.iter().map(|_| Code::Name(scope.claim_any("input"))).collect();
            given.push(Code::Call(invariant.to_owned(), in_order(&names)));
            inputs = names.into_iter().zip(inputs).map(|(name, input)| form("name", [name, input])).collect();
        }
        Rule {
            name: title,
            sees_binders,
            comments: rule.comments(),
            ..Rule::new(form(judgment, in_order(&inputs)), given, None, &rule.place)
        }
    }
}

impl JudgmentForm<'_> {
    /// What a conclusion has in each place, if it fits the mode.
    fn places(&self, conclusion: &Datum) -> Option<Vec<Datum>> {
        let written = conclusion.items().get(1..)?.to_vec();
        let places = if self.is_variadic { vec![conclusion.with_items(written)] } else { written };
        (places.len() == self.is_input.len() && !places.iter().any(Datum::is_ellipsis)).then_some(places)
    }
}

fn of_mode<'d>(places: &'d [Datum], is_input: &'d [bool], wanted: bool) -> impl Iterator<Item = &'d Datum> {
    places.iter().zip(is_input).filter(move |place| *place.1 == wanted).map(|place| place.0)
}

/// `parts` are an optional contract, `name ⊆ p × p`, and the rules.
fn relation_parts<'d>(whole: &Datum, parts: &'d [Datum]) -> Attempt<JudgmentForm<'d>> {
    let (mut contract, mut rules) = (None, parts);
    if parts.first().is_some_and(|name| name.symbol().is_some()) {
        rules = &parts[1..];
        while let [joint, pattern, rest @ ..] = rules
            && matches!(joint.symbol(), Some("⊆" | "⊂" | "×" | "x"))
        {
            contract.get_or_insert_with(Vec::new).push(pattern.clone());
            rules = rest;
        }
    }
    let conclusions = rules.iter().filter_map(|rule| rule.items().first()?.items().get(1..));
    let all: Vec<&[Datum]> = contract.as_deref().into_iter().chain(conclusions).collect();
    let count = all.first().ok_or_else(|| Gap::malformed(whole))?.len();
    let is_variadic = all.iter().any(|places| places.len() != count || places.iter().any(Datum::is_ellipsis));
    let (count, contract) =
        if is_variadic { (1, contract.map(|it| vec![whole.with_items(it)])) } else { (count, contract) };
    Ok(JudgmentForm {
        is_relation: true,
        is_variadic,
        is_input: vec![true; count],
        contract,
        rules,
        ..JudgmentForm::default()
    })
}
