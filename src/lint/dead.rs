//! Rules and clauses that can never fire, and terms that can never fit the form declared for them.

use super::outline::{Id, Outline, Outlines};
use super::walk::Visitor;
use super::{Category, Finding};
use crate::table::ir::{
    Condition, Draw, JudgmentId, Matcher, Premise, Relation, Rule, RuleId, Sort, Template, Variable,
};
use crate::table::{Builtin, Semantics};
use crate::term::Kind;
use crate::text::Place;

struct Search<'o, 's> {
    outlines: &'o mut Outlines<'s>,
    semantics: &'s Semantics,
    /// For each judgment, whether some derivation of it can be finished.
    derivable: Vec<bool>,
    /// The lists that terms can hold: those of the grammar, and those that some rule builds.
    lists: Vec<(Id, Option<RuleId>)>,
    findings: Vec<Finding>,
}

pub(super) fn find(outlines: &mut Outlines<'_>) -> Vec<Finding> {
    let semantics = outlines.semantics;
    let lists = possible_lists(outlines);
    let mut search = Search { outlines, semantics, derivable: derivable(semantics), lists, findings: Vec::new() };
    search.nonterminals();
    for function in &semantics.functions {
        for (position, clause) in function.clauses.iter().enumerate() {
            search.definition(clause, &function.domain, function.range.as_ref(), &function.clauses[..position]);
        }
    }
    for judgment in &semantics.judgments {
        let ordinary = judgment.rules.partition_point(|rule| !rule.otherwise);
        for rule in &judgment.rules {
            let before = if rule.otherwise { &judgment.rules[..ordinary] } else { &[] };
            search.definition(rule, &judgment.domain, Some(&judgment.range), before);
        }
    }
    semantics.relations.iter().for_each(|relation| search.relation(relation));
    for theorem in &semantics.theorems {
        search.calls(&Visitor::of_theorem(theorem), &theorem.variables, theorem.stated.name.place());
    }
    search.findings
}

impl Search<'_, '_> {
    fn nonterminals(&mut self) {
        for (nonterminal, inhabited) in self.semantics.nonterminals.iter().zip(self.outlines.inhabited()) {
            // One with no productions at all is a place for an extension to fill.
            if let Some(first) = nonterminal.productions.first().filter(|_| !inhabited) {
                let message = format!("no term matches `{}`: none of its productions ever ends", nonterminal.name);
                self.findings.push(Finding::new(Category::NeverFits, first.matcher.text.place(), message));
            }
        }
    }

    fn never_fires(&mut self, rule: &Rule, place: Option<Place>, reason: &str) {
        let info = &self.semantics.rules[rule.id as usize];
        let message = format!("{} can never fire: {reason}", info.title());
        self.findings.push(Finding::new(Category::NeverFires, place.unwrap_or_else(|| info.place.clone()), message));
    }

    /// A clause or an inference rule, which is tried only where those `before` it give nothing.
    fn definition(&mut self, rule: &Rule, domain: &Matcher, range: Option<&Matcher>, before: &[Rule]) {
        let (from, accepted) = (self.outlines.of_pattern(&rule.from), self.outlines.of_pattern(&domain.pattern));
        if !self.outlines.may_overlap(from, accepted) {
            self.never_fires(rule, None, &format!("nothing that it matches is in `{}`", domain.text.one_line()));
        } else {
            self.shadowed(rule, before.iter(), Some(accepted));
        }
        let result = self.outlines.of_template(&rule.to, &rule.variables);
        let info = &self.semantics.rules[rule.id as usize];
        if let Some(range) = range {
            self.must_fit(result, range, info.place.clone(), || format!("what {} gives", info.title()));
        }
        self.body(rule);
    }

    fn relation(&mut self, relation: &Relation) {
        for group in &relation.groups {
            // With no `source`, a user may type a whole state of any form.
            let is_free = relation.source.is_none() && group.within.as_str() == "hole";
            for reduction in &group.rules {
                let rule = &reduction.rule;
                if rule.otherwise && relation.guard.is_none() {
                    let others = group.rules.iter().filter(|other| other.into.is_none() && !other.within.has_ties());
                    self.shadowed(rule, others.map(|other| &other.rule).filter(|other| !other.otherwise), None);
                }
                if !is_free {
                    self.redex(rule);
                }
                self.body(rule);
            }
        }
    }

    fn shadowed<'r>(&mut self, rule: &Rule, before: impl Iterator<Item = &'r Rule>, domain: Option<Id>) {
        let from = self.outlines.of_pattern(&rule.from);
        for other in before.filter(|other| other.given.is_empty() && is_total(self.semantics, &other.to)) {
            let taken = self.outlines.of_pattern(&other.from);
            if self.outlines.covers(taken, from) || domain.is_some_and(|domain| self.outlines.covers(taken, domain)) {
                let title = self.semantics.rules[other.id as usize].title();
                return self.never_fires(rule, None, &format!("{title} always applies first"));
            }
        }
    }

    fn redex(&mut self, rule: &Rule) {
        let mut patterns = Visitor::default();
        patterns.pattern(&rule.from);
        for pattern in patterns.patterns {
            let (whole, mut lists) = (self.outlines.of_pattern(pattern), Vec::new());
            self.outlines.lists_in(whole, &mut lists);
            // Built-ins make lists too, so an inner list is judged only if it starts with a symbol.
            lists.retain(|&list| list == whole || self.outlines.head(list).is_some());
            if let Some(list) = lists.into_iter().rfind(|&list| !self.can_occur(list, rule.id)) {
                let form = match self.outlines.head(list) {
                    Some(head) => format!("a `{}` term of that shape", self.outlines.store.brief(head)),
                    None => "a term of that shape".to_owned(),
                };
                return self.never_fires(rule, None, &format!("no production or other rule makes {form}"));
            }
        }
    }

    fn can_occur(&mut self, list: Id, rule: RuleId) -> bool {
        let has_head = self.outlines.head(list).is_some();
        self.lists.iter().any(|&(site, maker)| {
            // A template such as `({f any} ...)` only rebuilds what it was given.
            let rebuilds = maker.is_some() && has_head && starts_with_anything(self.outlines, site);
            maker != Some(rule) && !rebuilds && self.outlines.may_overlap(list, site)
        })
    }

    fn body(&mut self, rule: &Rule) {
        for premise in Premise::conjuncts(&rule.given) {
            if let Some(reason) = self.why_never(premise, &rule.variables) {
                self.never_fires(rule, Some(premise.place()), &reason);
                break;
            }
        }
        self.calls(&Visitor::of_rule(rule), &rule.variables, self.semantics.rules[rule.id as usize].place.clone());
    }

    fn why_never(&mut self, premise: &Premise, variables: &[Variable]) -> Option<String> {
        let (pattern, value, source) = match &premise.condition {
            Condition::Where(pattern, value) => match value {
                Template::Call(id, _) if !is_swapped(self.semantics, value) => {
                    let function = &self.semantics.functions[*id];
                    let range = self.outlines.of_pattern(&function.range.as_ref()?.pattern);
                    (pattern, range, format!("a result of `{}`", function.name))
                }
                _ => (pattern, self.outlines.of_template(value, variables), "the term beside it".to_owned()),
            },
            Condition::Judgment { judgment: id, outputs, .. } if !is_swapped_judgment(self.semantics, *id) => {
                let judgment = &self.semantics.judgments[*id];
                if !self.derivable[*id] {
                    return Some(format!("no derivation of `{}` ever ends", judgment.name));
                }
                (outputs, self.outlines.of_pattern(&judgment.range.pattern), format!("a result of `{}`", judgment.name))
            }
            _ => return None,
        };
        let pattern = self.outlines.of_pattern(pattern);
        (!self.outlines.may_overlap(pattern, value)).then(|| format!("this pattern never matches {source}"))
    }

    fn calls(&mut self, inside: &Visitor<'_>, variables: &[Variable], place: Place) {
        for &template in &inside.templates {
            if let Template::Call(id, pieces) = template
                && !is_swapped(self.semantics, template)
            {
                let function = &self.semantics.functions[*id];
                let arguments = self.outlines.of_pieces(Kind::Tuple, pieces, variables);
                self.must_fit(arguments, &function.domain, place.clone(), || format!("a call of `{}`", function.name));
            }
        }
        for premise in &inside.premises {
            if let Some((id, inputs)) = goal(premise).filter(|goal| !is_swapped_judgment(self.semantics, goal.0)) {
                let inputs = self.outlines.of_template(inputs, variables);
                self.must_fit(inputs, &self.semantics.judgments[id].domain, premise.place(), || "this goal".to_owned());
            }
        }
    }

    fn must_fit(&mut self, value: Id, form: &Matcher, place: Place, what: impl FnOnce() -> String) {
        let accepted = self.outlines.of_pattern(&form.pattern);
        if !self.outlines.may_overlap(value, accepted) {
            let message = format!("{} can never fit `{}`", what(), form.text.one_line());
            self.findings.push(Finding::new(Category::NeverFits, place, message));
        }
    }
}

fn goal(premise: &Premise) -> Option<(JudgmentId, &Template)> {
    match &premise.condition {
        Condition::Judgment { judgment, inputs, .. } | Condition::Draw(Draw::Generator { judgment, inputs, .. }) => {
            Some((*judgment, inputs))
        }
        _ => None,
    }
}

fn derivable(semantics: &Semantics) -> Vec<bool> {
    // A judgment with no rules, or one that a relation swaps, is a place for something else to fill.
    let is_open = |id: usize| semantics.judgments[id].rules.is_empty() || is_swapped_judgment(semantics, id);
    let mut known: Vec<bool> = (0..semantics.judgments.len()).map(is_open).collect();
    loop {
        let ends = |rule: &Rule| Premise::conjuncts(&rule.given).into_iter().filter_map(goal).all(|goal| known[goal.0]);
        let found: Vec<usize> =
            (0..known.len()).filter(|&id| !known[id] && semantics.judgments[id].rules.iter().any(ends)).collect();
        if found.is_empty() {
            return known;
        }
        found.into_iter().for_each(|id| known[id] = true);
    }
}

fn is_swapped(semantics: &Semantics, call: &Template) -> bool {
    matches!(call, &Template::Call(id, _) if semantics.swaps.iter().any(|swaps| swaps.functions[id] != id))
}

fn is_swapped_judgment(semantics: &Semantics, id: JudgmentId) -> bool {
    semantics.swaps.iter().any(|swaps| swaps.judgments[id] != id)
}

/// Whether a template is never undefined, which would pass the turn to the next rule.
fn is_total(semantics: &Semantics, template: &Template) -> bool {
    use Builtin::{Get, Modulo, Nth, Quotient, Remainder, Substring};
    let mut inside = Visitor::default();
    inside.template(template);
    inside.templates.into_iter().all(|part| match part {
        Template::Call(id, _) => !semantics.functions[*id].partial && !is_swapped(semantics, part),
        Template::Builtin(builtin, _) => !matches!(builtin, Get | Modulo | Nth | Quotient | Remainder | Substring),
        _ => !matches!(part, Template::First(..) | Template::Observe(..)),
    })
}

fn starts_with_anything(outlines: &Outlines<'_>, list: Id) -> bool {
    let Outline::Group(_, parts) = outlines.core(list) else { return false };
    parts.first().is_some_and(|part| part.1 && *outlines.core(part.0) == Outline::Sort(Sort::Any))
}

fn possible_lists(outlines: &mut Outlines<'_>) -> Vec<(Id, Option<RuleId>)> {
    let semantics = outlines.semantics;
    let mut written = outlines.lists_of_grammar();
    for source in semantics.relations.iter().filter_map(|relation| relation.source.as_ref()) {
        let source = outlines.of_pattern(&source.pattern);
        outlines.lists_in(source, &mut written);
    }
    let mut found: Vec<(Id, Option<RuleId>)> = written.into_iter().map(|list| (list, None)).collect();

    for (rule, inside) in Visitor::of_every_rule(semantics) {
        // Substitution and reduction change a built term's parts, so only a keyword's sort is relied on.
        let loosen = |variable: &Variable| {
            let is_keyword = matches!(variable.sort, Sort::Nonterminal(id) if outlines.are_keywords(id));
            Variable { sort: if is_keyword { variable.sort } else { Sort::Any }, ..variable.clone() }
        };
        let variables: Vec<Variable> = rule.variables.iter().map(loosen).collect();
        let mut lists = Vec::new();
        for template in inside.templates {
            let built = outlines.of_template(template, &variables);
            outlines.lists_in(built, &mut lists);
        }
        lists.sort_unstable();
        lists.dedup();
        found.extend(lists.into_iter().map(|list| (list, Some(rule.id))));
    }
    found
}
