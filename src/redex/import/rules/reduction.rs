//! Reduction relations.

use super::premise::Owner;
use super::relation::{Reduction, Resolved};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, form, name};
use crate::redex::import::draft::{Function, Relation, Rule};
use crate::redex::import::grammar::{LanguageId, stem};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, Kind, Namespace};

impl Translator<'_> {
    pub(crate) fn relation(&mut self, title: String, resolved: &Resolved, namespace: Namespace) -> Relation {
        self.use_language(resolved.language);
        let pattern = |pattern: Option<&Datum>| {
            pattern.map(|pattern| self.rule_pattern(pattern, &mut Scope::of_production(namespace, resolved.language)))
        };
        let [source, codomain] =
            [resolved.domain.as_ref(), resolved.codomain.as_ref().or(resolved.domain.as_ref())].map(pattern);
        let mut relation = Relation {
            source: source.filter(|source| matches!(source, Code::Name(_) | Code::List(_))),
            ..Relation::default()
        };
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
            if base.domain.is_none() && base.codomain.is_none() && base.rules.iter().all(is_unique) {
                relation.extends.push(self.name_of(parent));
                rules.retain(|rule| !is_from_base(rule));
            }
        }
        for rule in rules {
            self.subject = format!("rule {}", rule.name);
            relation.rules.push(self.reduction(rule, resolved.language));
        }
        if let (Some(codomain), Some(first)) =
            (codomain.filter(|codomain| *codomain != name("any")), resolved.rules.first())
        {
            relation.cleanup = Some(self.codomain_check(&title, codomain, &first.origin));
        }
        Relation { name: title, fresh_binders: self.needs_fresh_binders(&relation.rules), ..relation }
    }

    fn codomain_check(&mut self, relation: &str, codomain: Code, origin: &Datum) -> String {
        let function = self.new_name(&format!("{relation}-codomain"));
        let form = Code::Call(function.clone(), vec![name("any")]);
        let clauses = vec![Rule::new(form.clone(), Vec::new(), Some(name("any")), &origin.place)];
        let about = Some("A step that leaves the codomain is an error.".to_owned());
        self.draft.functions.push(Function { form, result: Some(codomain), about, fresh_binders: false, clauses });
        function
    }

    fn reduction(&mut self, stated: &Reduction, language: LanguageId) -> Rule {
        let mut scope = Scope::of_rule(stated.namespace, language);
        let (mut from, mut given) = (self.rule_pattern(&stated.from, &mut scope), Vec::new());
        hoist_conditions(&mut from, &mut given);
        let makes_names = stated.extras.iter().any(|extra| matches!(extra.headed(), Some(("fresh", _))));
        let state = makes_names.then(|| Code::Name(scope.claim_any("state")));
        given.extend(self.premises(&stated.extras, Owner::Reduction(state.as_ref()), &mut scope));
        let to = self.result(&stated.to, &mut given, &scope);
        let from = state.map_or(from.clone(), |state| form("name", [state, from]));
        let mut rule =
            Rule { name: Some(stated.name.clone()), ..Rule::new(from, given, Some(to), &stated.origin.place) };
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

    /// The table's name for the relation that Racket code names or builds. A judgment from one input to one output
    /// serves as a relation too.
    pub(crate) fn relation_named(&mut self, expression: &Datum, scope: &Scope) -> Attempt<String> {
        if expression.symbol().is_some_and(|name| scope.locals.contains_key(name)) {
            return Err(Gap::new(expression, "a relation that is passed as a value is not translated"));
        }
        match self.program.definition(expression, scope.namespace) {
            Some((id, definition)) if matches!(definition.kind, Kind::Relation) => {
                self.resolve_definition(id).map(|_| self.name_of(id))
            }
            Some((id, definition)) if matches!(definition.kind, Kind::Judgment) && self.mode(id)?.len() == 2 => {
                let (mode, judgment) = (self.mode(id)?, self.name_of(id));
                if mode[0] == mode[1] {
                    return Err(Gap::new(expression, "only a judgment with one input and one output is a relation"));
                }
                let [from, to] = ["any_from", "any_to"].map(name);
                let given = vec![form(
                    &judgment,
                    mode.iter().map(|&is_input| if is_input { from.clone() } else { to.clone() }),
                )];
                if let Some(known) = self
                    .draft
                    .relations
                    .iter()
                    .find(|known| known.rules.first().is_some_and(|rule| rule.given == given))
                {
                    return Ok(known.name.clone());
                }
                let title = self.new_name(&format!("{judgment}-step"));
                let rules =
                    vec![Rule { name: Some(title.clone()), ..Rule::new(from, given, Some(to), &expression.place) }];
                self.draft.relations.push(Relation { name: title.clone(), rules, ..Relation::default() });
                Ok(title)
            }
            _ => {
                let resolved = self.resolve(expression, "rule", scope.namespace)?;
                if !scope.locals.is_empty() || !scope.variables.is_empty() {
                    return Err(Gap::new(expression, "a relation that is built inside a function is not translated"));
                }
                let (title, subject) = (self.new_name("relation"), self.subject.clone());
                let relation = self.relation(title.clone(), &resolved, scope.namespace);
                self.draft.relations.push(relation);
                self.subject = subject;
                Ok(title)
            }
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
