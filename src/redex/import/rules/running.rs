//! The relations that Racket code runs.

use std::cmp::Reverse;

use super::Resolved;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, form, list, name};
use crate::redex::import::draft::{Relation, Rule};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, Kind, RELATION_FORMS};
use crate::term::deep;

/// A relation of the table, with what it takes to run it as Redex would.
pub(crate) struct Runnable {
    pub name: String,
    /// The names of its rules, in the order in which Redex lists their results.
    pub order: Vec<String>,
    /// The function that checks a first term.
    domain: Option<String>,
    /// What its states hold beside the term.
    carried: Vec<Code>,
}

impl Runnable {
    /// Whether its states are Redex's terms.
    pub fn is_plain(&self) -> bool {
        self.carried.is_empty()
    }

    /// The first state for a term, and the pattern that finds `next` in a later state.
    pub fn states(&self, term: Code, next: Code) -> [Code; 2] {
        let [start, next] = if self.is_plain() {
            [term, next]
        } else {
            [list([list(self.carried.clone()), term]), list([name("_"), next])]
        };
        [self.domain.clone().map_or(start.clone(), |check| Code::Call(check, vec![start])), next]
    }
}

impl Translator<'_> {
    /// Whether an expression names or builds a relation, so that which one it is needs no run to tell.
    pub(crate) fn is_relation(&self, expression: &Datum, scope: &Scope) -> bool {
        if scope.local(expression.items().first().unwrap_or(expression)).is_some() {
            return false;
        }
        if let Some((_, definition)) = self.program.definition(expression, scope.namespace) {
            return matches!(definition.kind, Kind::Relation | Kind::Judgment);
        }
        let Ok(expression) = self.program.expand(expression, scope.namespace) else { return false };
        let word = self.program.external(&expression, scope.namespace).map(|(word, _)| word).unwrap_or_default();
        RELATION_FORMS.contains(&word.as_str()) && self.with_base_unfolded(&expression, scope).is_none()
    }

    pub(crate) fn with_base_unfolded(&self, relation: &Datum, scope: &Scope) -> Option<Datum> {
        self.program.with_base_unfolded(relation, scope.namespace, |name| scope.local(name).is_some())
    }

    /// The first of the relations that an expression is made of which is a local name's value.
    fn local_base<'d>(&self, expression: &'d Datum, scope: &Scope) -> Option<&'d Datum> {
        let bases = match self.program.external(expression, scope.namespace) {
            None => return scope.local(expression).map(|_| expression),
            Some((word, parts)) if word == "union-reduction-relations" => parts,
            Some((_, parts)) => &parts[..parts.len().min(1)],
        };
        deep(|| bases.iter().find_map(|base| self.local_base(base, scope)))
    }

    /// The relation that Racket code names or builds. A judgment from one input to one output serves as one too.
    pub(crate) fn runnable(&mut self, expression: &Datum, scope: &Scope) -> Attempt<Runnable> {
        match self.program.definition(expression, scope.namespace) {
            Some((id, definition)) if matches!(definition.kind, Kind::Relation) => {
                let resolved = self.resolve_definition(id)?;
                Ok(self.with_domain(self.name_of(id), &resolved, Vec::new(), &Scope::of_escape(definition.namespace)))
            }
            Some((id, definition)) if matches!(definition.kind, Kind::Judgment) => self.judgment_steps(id, expression),
            _ => self.made_here(expression, scope, Resolved::clone),
        }
    }

    /// The same, with each result after its rule's name.
    pub(crate) fn runnable_with_names(&mut self, expression: &Datum, scope: &Scope) -> Attempt<Runnable> {
        let Some((id, definition)) = self.program.definition(expression, scope.namespace) else {
            return self.made_here(expression, scope, Resolved::with_names);
        };
        if !matches!(definition.kind, Kind::Relation) {
            return Err(Gap::new(expression, "the names of a judgment's rules are not translated"));
        }
        let (resolved, scope) = (self.resolve_definition(id)?.with_names(), Scope::of_escape(definition.namespace));
        let (title, is_new) = self.shared_name(&format!("{}-with-names", self.name_of(id)));
        if is_new {
            self.add_relation(&title, &resolved, &scope, &[]);
        }
        Ok(self.with_domain(title, &resolved, Vec::new(), &scope))
    }

    fn made_here(&mut self, expression: &Datum, scope: &Scope, adapt: fn(&Resolved) -> Resolved) -> Attempt<Runnable> {
        let expression = self.program.expand(expression, scope.namespace)?;
        if let Some(base) = self.local_base(&expression, scope) {
            return Err(Gap::new(base, format!("a relation made of `{base}`, a parameter, is not translated")));
        }
        let (resolved, carried) =
            (adapt(&self.resolve(&expression, "rule", scope.namespace)?), scope.used_by(&expression));
        let (title, mut around) = (self.new_name("relation"), scope.clone());
        // Names whose values are literal are carried by no state, and must still be known.
        let carried = if carried.is_empty() && scope.is_used_by(&expression) { vec![list([])] } else { carried };
        around.variables.retain(|_, variable| carried.contains(&variable.value()));
        self.add_relation(&title, &resolved, &around, &carried);
        Ok(self.with_domain(title, &resolved, carried, scope))
    }

    fn add_relation(&mut self, title: &str, resolved: &Resolved, around: &Scope, carried: &[Code]) {
        let subject = self.subject.clone();
        let relation = self.relation(title.to_owned(), resolved, around, carried);
        self.draft.relations.push(relation);
        self.subject = subject;
    }

    fn with_domain(&mut self, title: String, resolved: &Resolved, carried: Vec<Code>, scope: &Scope) -> Runnable {
        let domain = resolved.domain.as_ref().map(|domain| {
            let pattern = self.rule_pattern(domain, &mut Scope::of_production(scope.namespace, resolved.language));
            let pattern = if carried.is_empty() { pattern } else { list([name("_"), pattern]) };
            self.term_check(&title, "domain", pattern, domain)
        });
        let mut rules: Vec<_> = resolved.rules.iter().collect();
        rules.sort_by_key(|rule| Reverse(rule.rank));
        Runnable { name: title, order: rules.iter().map(|rule| rule.name.clone()).collect(), domain, carried }
    }

    fn judgment_steps(&mut self, id: DefinitionId, at: &Datum) -> Attempt<Runnable> {
        let (mode, judgment) = (self.mode(id)?, self.name_of(id));
        if !matches!(mode[..], [true, false] | [false, true]) {
            return Err(Gap::new(at, "only a judgment with one input and one output is a relation"));
        }
        let (title, is_new) = self.shared_name(&format!("{judgment}-step"));
        let mut scope = Scope::of_production(self.program.definitions[id].namespace, self.language_of(id)?);
        let domain = self.input_contract(id).map(|inputs| self.rule_pattern(&inputs[0], &mut scope));
        if is_new {
            let [from, to] = ["any_from", "any_to"].map(name);
            let given =
                vec![form(&judgment, mode.iter().map(|&is_input| if is_input { from.clone() } else { to.clone() }))];
            let rules = vec![Rule { name: Some(title.clone()), ..Rule::new(from, given, Some(to), &at.place) }];
            let guard = domain.clone().map(|domain| self.domain_guard(&title, domain, at));
            self.draft.relations.push(Relation { name: title.clone(), guard, rules, ..Relation::default() });
        }
        let domain = domain.map(|domain| self.term_check(&title, "domain", domain, at));
        Ok(Runnable { name: title, order: Vec::new(), domain, carried: Vec::new() })
    }
}
