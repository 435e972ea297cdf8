//! A judgment without a mode, which Redex can only check a derivation of. So does the table's, whose one input is that.

use super::judgment::split_rule;
use super::premise::Owner;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, boolean, ellipsis, form, list, name, sequence, string};
use crate::redex::import::draft::{Judgment, Rule, distinguish};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, repetitions};

impl Translator<'_> {
    pub(super) fn modeless(
        &mut self,
        id: DefinitionId,
        contract: Option<&[Datum]>,
        rules: &[Datum],
    ) -> Attempt<Judgment> {
        let (title, scope) =
            (self.name_of(id), Scope::of_rule(self.program.definitions[id].namespace, self.language_of(id)?));
        let rule = |rule| self.derivation_step(id, contract, rule, scope.clone());
        let mut rules = rules.iter().map(rule).collect::<Attempt<Vec<_>>>()?;
        distinguish(rules.iter_mut().filter_map(|rule| rule.name.as_mut()));
        Ok(Judgment { form: form(&title, [name("any")]), is_input: vec![true], rules })
    }

    /// The pattern for a judgment's name and places, as a derivation has them.
    fn stated_goal(&mut self, goal: &Datum, scope: &mut Scope) -> Code {
        let head = self.symbol(&goal.items()[0].to_string(), scope);
        list([head].into_iter().chain(self.argument_patterns(goal, &goal.items()[1..], scope)))
    }

    fn derivation_step(
        &mut self,
        id: DefinitionId,
        contract: Option<&[Datum]>,
        rule: &Datum,
        mut scope: Scope,
    ) -> Attempt<Rule> {
        let parts = split_rule(rule).filter(|(_, conclusion, _)| conclusion.headed().is_some());
        let (premises, conclusion, title) = parts.ok_or_else(|| Gap::new(rule, "this is not a rule"))?;
        let judgment = self.name_of(id);
        self.subject = title.as_ref().map_or(format!("a rule of {judgment}"), |title| format!("rule {title}"));
        let [whole, term, sub] = ["derivation", "conclusion", "sub"].map(|hint| Code::Name(scope.claim_any(hint)));
        let [subs, step] =
            [":sub-conclusions", ":derivation-step"].map(|part| self.library(part, rule, vec![whole.clone()]));
        let stated = list([term.clone(), title.as_deref().map_or(boolean(false), string), sequence(sub.clone(), 1)]);
        let mut given = vec![form("where", [stated, step?])];
        if let Some(contract) = contract {
            let pattern = rule.with_items([rule.with_symbol("_")].into_iter().chain(contract.to_vec()));
            given.push(self.contract_check(&judgment, vec![pattern], None, term.clone(), &scope));
        }
        given.push(form("where", [self.stated_goal(conclusion, &mut scope), term]));

        let (mut goals, mut checks, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
        for (premise, ellipses) in repetitions(premises) {
            let Some(other) = self.judgment_named(premise, &scope) else {
                conditions.extend([premise.clone()].into_iter().chain(vec![premise.with_symbol("..."); ellipses]));
                continue;
            };
            let known = scope.variables.len();
            goals.extend([self.stated_goal(premise, &mut scope)].into_iter().chain(vec![ellipsis(); ellipses]));
            scope.variables.values_mut().skip(known).for_each(|variable| variable.depth += ellipses);
            let check = self.sub_derivation(other, premise, &sub, &scope)?;
            checks.extend((!checks.contains(&check)).then_some(check));
        }
        given.push(form("where", [list(goals), subs?]));
        given.extend(self.premises(&conditions, Owner::Judgment, &mut scope));
        if !checks.is_empty() {
            given.extend([if checks.len() == 1 { checks.remove(0) } else { form("or", checks) }, ellipsis()]);
        }
        Ok(Rule {
            name: title,
            comments: rule.comments(),
            ..Rule::new(form(&judgment, [whole]), given, None, &rule.place)
        })
    }

    /// A premise that holds if `sub` derives something of the judgment `id`.
    fn sub_derivation(&mut self, id: DefinitionId, at: &Datum, sub: &Code, scope: &Scope) -> Attempt<Code> {
        if self.is_modeless(id) {
            return Ok(form(&self.name_of(id), [sub.clone()]));
        }
        if self.is_variadic(id) {
            return Err(Gap::new(at, "a relation of any number of terms is not translated in a derivation"));
        }
        let head = &at.items()[0];
        self.change(at, format!("a derivation of `{head}`, which has a mode, is checked only for its conclusion"));
        let mut scope = scope.clone();
        let places: Vec<Code> = self.mode(id)?.iter().map(|_| Code::Name(scope.claim_any("place"))).collect();
        let pattern = list([self.symbol(&head.to_string(), &scope)].into_iter().chain(places.clone()));
        let term = self.library("derivation-term", at, vec![sub.clone()])?;
        Ok(Code::Builtin("holds", vec![form("where", [pattern, term]), form(&self.name_of(id), places)]))
    }
}
