//! `define-judgment-form`, its extensions, and `define-relation`.

use super::premise::Owner;
use super::{options, rule_name};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{form, name};
use crate::redex::import::draft::{Judgment, Rule};
use crate::redex::import::remark::{Attempt, Gap, Severity};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, Kind};

#[derive(Default)]
struct JudgmentForm<'d> {
    parent: Option<DefinitionId>,
    /// Whether its rules replace inherited ones of the same name.
    overrides: bool,
    is_relation: bool,
    is_input: Vec<bool>,
    contract: Option<Vec<Datum>>,
    invariant: Option<&'d Datum>,
    rules: &'d [Datum],
}

/// The premises, the conclusion and the name of a rule, with or without a line.
fn split_rule(rule: &Datum) -> Option<(&[Datum], &Datum, Option<String>)> {
    let is_line =
        |item: &Datum| item.symbol().is_some_and(|text| text.len() > 1 && text.chars().all(|each| each == '-'));
    let items = rule.list()?;
    match (items.iter().position(is_line), items) {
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
        let mode = option("#:mode")
            .ok_or_else(|| Gap::new(&definition.form, "a judgment without a `#:mode` cannot be run"))?;
        judgment.is_input = places(mode).iter().map(|place| place.is("I")).collect();
        judgment.contract =
            option("#:contract").map(places).filter(|contract| contract.len() == judgment.is_input.len());
        Ok(JudgmentForm { invariant: option("#:inv"), rules, ..judgment })
    }

    /// Which of a judgment's places are inputs.
    pub(crate) fn mode(&self, id: DefinitionId) -> Attempt<Vec<bool>> {
        self.language_named_by(id)?;
        self.judgment_parts(id).map(|parts| parts.is_input)
    }

    pub(crate) fn judgment(&mut self, id: DefinitionId) -> Attempt<Judgment> {
        let (language, own, judgment) = (self.language_of(id)?, self.judgment_parts(id)?, self.name_of(id));
        let definition = &self.program.definitions[id];
        if let Some(invariant) = own.invariant {
            self.remarks.add(Severity::Changed, &self.subject, Gap::new(invariant, "its `#:inv` is not checked"));
        }
        let (mut rules, mut overridden, mut next) = (Vec::new(), Vec::new(), Some(id));
        while let Some(ancestor) = next {
            let parts = self.judgment_parts(ancestor)?;
            let mut scope = Scope::of_rule(self.program.definitions[ancestor].namespace, language);
            scope.redirects.push((ancestor, id));
            let mut stated = Vec::new();
            for rule in parts.rules {
                let rule = self.languages.carry(rule, self.language_named_by(ancestor)?, language);
                let owner = if parts.is_relation { Owner::Relation } else { Owner::Judgment };
                stated.push(self.inference(&judgment, &own.is_input, &rule, owner, scope.clone()));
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
        Ok(Judgment {
            form: form(&judgment, places),
            is_input: own.is_input,
            fresh_binders: self.needs_fresh_binders(&rules),
            rules,
        })
    }

    fn inference(&mut self, judgment: &str, is_input: &[bool], rule: &Datum, owner: Owner, mut scope: Scope) -> Rule {
        let fits = |conclusion: &Datum| {
            conclusion.items().len() == is_input.len() + 1 && !conclusion.items().iter().any(Datum::is_ellipsis)
        };
        let Some((premises, conclusion, title)) = split_rule(rule).filter(|(_, conclusion, _)| fits(conclusion)) else {
            let error = self.lose(Gap::new(rule, "this rule's conclusion does not fit the judgment's mode"));
            let places = is_input.iter().map(|&is_input| if is_input { name("_") } else { error.clone() });
            return Rule::new(form(judgment, places), vec![error.clone()], None, &rule.place);
        };
        self.subject = title.as_ref().map_or(format!("a rule of {judgment}"), |title| format!("rule {title}"));
        let places = |wanted: bool| {
            conclusion.items()[1..].iter().zip(is_input).filter(move |place| *place.1 == wanted).map(|place| place.0)
        };
        let mut inputs =
            self.argument_patterns(conclusion, &places(true).cloned().collect::<Vec<_>>(), &mut scope).into_iter();
        let given = self.premises(premises, owner, &mut scope);
        let mut outputs = places(false).map(|output| self.rule_term(output, &scope)).collect::<Vec<_>>().into_iter();
        let then = form(
            judgment,
            is_input.iter().filter_map(|&is_input| if is_input { inputs.next() } else { outputs.next() }),
        );
        Rule { name: title, ..Rule::new(then, given, None, &rule.place) }
    }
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
    let of_first_rule = || Some(rules.first()?.items().first()?.items().get(1..)?.len());
    let count = contract.as_ref().map(Vec::len).or_else(of_first_rule).ok_or_else(|| Gap::malformed(whole))?;
    Ok(JudgmentForm { is_relation: true, is_input: vec![true; count], contract, rules, ..JudgmentForm::default() })
}
