//! Reduction relations.

use std::slice::from_ref;

use super::function::untie;
use super::premise::Owner;
use super::relation::{Reduction, Resolved};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, boolean, form, list, name};
use crate::redex::import::draft::{Function, Relation, Rule, distinguish};
use crate::redex::import::grammar::stem;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::Datum;

impl Translator<'_> {
    /// A relation that is made inside a function has states `(carried term)`, which hold what it uses from `around` it.
    pub(crate) fn relation(
        &mut self,
        title: String,
        resolved: &Resolved,
        around: &Scope,
        carried: &[Code],
    ) -> Relation {
        self.use_language(resolved.language);
        let pattern = |pattern: Option<&Datum>| {
            let pattern = self.rule_pattern(pattern?, &mut Scope::of_production(around.namespace, resolved.language));
            Some(if carried.is_empty() { pattern } else { list([name("_"), pattern]) })
        };
        let [source, codomain] =
            [resolved.domain.as_ref(), resolved.codomain.as_ref().or(resolved.domain.as_ref())].map(pattern);
        let mut relation = Relation::default();
        if let Some((domain, origin)) = source.clone().zip(resolved.codomain.as_ref()) {
            relation.guard = Some(self.domain_guard(&title, domain, origin));
        }
        relation.source = source.filter(|source| matches!(source, Code::Name(_) | Code::List(_)));
        let mut rules: Vec<&Reduction> = resolved.rules.iter().collect();
        for &parent in &resolved.parents {
            let Ok(base) = self.resolve_definition(parent) else { continue };
            let is_from_base = |rule: &Reduction| {
                base.rules
                    .iter()
                    .any(|old| old.name == rule.name && old.origin.place.offset == rule.origin.place.offset)
            };
            let is_unique =
                |rule: &Reduction| resolved.rules.iter().filter(|other| other.name == rule.name).count() == 1;
            // A table's heir takes its parent's fields too, which Redex's does not.
            if carried.is_empty()
                && base.domain.is_none()
                && base.codomain.is_none()
                && base.rules.iter().all(is_unique)
            {
                relation.extends.push(self.name_of(parent));
                rules.retain(|rule| !is_from_base(rule));
            }
        }
        for rule in rules {
            self.subject = format!("rule {}", rule.name);
            let mut scope = Scope::of_rule(rule.namespace, resolved.language);
            if !carried.is_empty() {
                scope.adopt_names(around);
                (scope.locals, scope.variables) = (around.locals.clone(), around.variables.clone());
            }
            relation.rules.push(self.reduction(rule, scope, carried));
        }
        distinguish(relation.rules.iter_mut().filter_map(|rule| rule.name.as_mut()));
        if let (Some(codomain), Some(first)) =
            (codomain.filter(|codomain| *codomain != name("any")), resolved.rules.first())
        {
            relation.cleanup = Some(self.term_check(&title, "codomain", codomain, &first.origin));
        }
        Relation { name: title, ..relation }
    }

    /// A function that gives its argument, which must match the relation's domain or codomain.
    pub(super) fn term_check(&mut self, relation: &str, side: &str, pattern: Code, origin: &Datum) -> String {
        let (function, is_new) = self.shared_name(&format!("{relation}-{side}"));
        let form = Code::Call(function.clone(), vec![name("any")]);
        let clauses = vec![Rule::new(form.clone(), Vec::new(), Some(name("any")), &origin.place)];
        let about = Some(format!("A term outside the {side} is an error."));
        self.draft.functions.extend(is_new.then(|| Function {
            result: Some(pattern),
            about,
            ..Function::new(form, clauses)
        }));
        function
    }

    /// The guard that ends a run at a result outside the domain.
    pub(super) fn domain_guard(&mut self, relation: &str, domain: Code, origin: &Datum) -> String {
        let function = self.new_name(&format!("{relation}-applies"));
        let call = |pattern: Code| Code::Call(function.clone(), vec![pattern]);
        let clause = |pattern, applies| Rule::new(call(pattern), Vec::new(), Some(boolean(applies)), &origin.place);
        let clauses =
            vec![clause(untie(&domain, &mut Scope::of_escape(self.program.main())), true), clause(name("_"), false)];
        self.draft.functions.push(Function::new(call(name("any")), clauses));
        function
    }

    fn reduction(&mut self, stated: &Reduction, mut scope: Scope, carried: &[Code]) -> Rule {
        scope.count_for([&stated.to].into_iter().chain(&stated.extras));
        let from = self.shadowing_pattern(&stated.from, &mut scope);
        let mut from = from.unwrap_or_else(|gap| form("side-condition", [name("_"), self.lose(gap)]));
        let mut given = Vec::new();
        hoist_conditions(&mut from, &mut given);
        let makes_names = stated.extras.iter().any(|extra| matches!(extra.headed(), Some(("fresh", _))));
        let state = makes_names.then(|| Code::Name(scope.claim_any("state")));
        given.extend(self.premises(&stated.extras, Owner::Reduction(state.as_ref()), &mut scope));
        let to = self.result(&stated.to, &mut given, &scope);
        let sees_binders = self.sees_binders(from_ref(&from), &[&given[..], from_ref(&to)].concat(), &scope);
        let from = state.map_or(from.clone(), |state| form("name", [state, from]));
        let (from, to) = match carried {
            [] => (from, to),
            _ => (list([list(self.patterns_for(carried)), from]), list([list(carried.to_vec()), to])),
        };
        let name = Some(stated.name.clone());
        let mut rule = Rule {
            name,
            sees_binders,
            comments: stated.origin.comments(),
            ..Rule::new(from, given, Some(to), &stated.origin.place)
        };
        self.separate_context(&mut rule);
        rule
    }

    /// Turns `(in-hole E a)` to `(in-hole E b)` into `a` to `b` within `E`.
    fn separate_context(&self, rule: &mut Rule) {
        let whole = rule.from.clone();
        let Some(("in-hole", [context, redex])) = whole.headed() else { return };
        let (variable, sort) = match (context, context.headed()) {
            (Code::Name(variable), _) => (variable.as_str(), stem(variable)),
            (_, Some(("name", [Code::Name(variable), Code::Name(sort)]))) if !redex.mentions(sort) => {
                (variable.as_str(), sort.as_str())
            }
            _ => return,
        };
        if redex.mentions(variable) || matches!(sort, "hole" | "") {
            return;
        }
        (rule.from, rule.within) = (redex.clone(), Some(context.clone()));
        let mut conditions = Vec::new();
        hoist_conditions(&mut rule.from, &mut conditions);
        rule.given.splice(0..0, conditions);
        match rule.to.as_ref().and_then(Code::headed) {
            Some(("in-hole", [same, contractum])) if same.name() == Some(variable) => {
                rule.to = Some(contractum.clone())
            }
            _ => rule.into = Some(name("hole")),
        }
        // Rules share a search for their redexes when their contexts are spelt alike.
        let others = || [&rule.from].into_iter().chain(&rule.given).chain(&rule.to);
        if !others().any(|code| code.mentions(sort)) {
            let rename = |code: &Code| code.rewrite(&|part| (part.name() == Some(variable)).then(|| name(sort)));
            (rule.given, rule.to) = (rule.given.iter().map(rename).collect(), rule.to.as_ref().map(rename));
            rule.within = Some(name(sort));
        }
    }
}

/// Moves the conditions around a whole pattern to the premises.
fn hoist_conditions(pattern: &mut Code, given: &mut Vec<Code>) {
    while let Some(("side-condition", [inner, conditions @ ..])) = pattern.headed() {
        given.splice(0..0, conditions.to_vec());
        *pattern = inner.clone();
    }
}
