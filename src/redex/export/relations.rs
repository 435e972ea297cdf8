//! Reduction relations, and the functions that run programs under them.

use super::definitions::{Translation, inference, judgment_definition};
use super::names::Definition;
use super::pattern::Matching;
use super::plan::Plan;
use super::premise::places;
use super::scope::{Clause, Host, Scope};
use super::sexp::{Sexp, list};
use crate::table::ir::{FunctionId, InHole, Item, Pattern, Reduction, Relation, RelationId, Sort};
use crate::term::Kind;

/// Parts that a pattern may have and a template may not.
const PATTERN_WORDS: [&str; 6] = ["_", "name", "side-condition", "hide-hole", "variable-except", "variable-prefix"];

/// The rules of the relations written so far, which later ones may extend.
pub(super) type Written = Vec<(String, Vec<Sexp>)>;

fn is_also_a_template(pattern: &Sexp) -> bool {
    match pattern {
        Sexp::List(items) => items.iter().all(is_also_a_template),
        Sexp::Atom(word) => !PATTERN_WORDS.contains(&word.as_str()) && !word.starts_with("..._"),
        _ => false,
    }
}

fn is_ellipsis(pattern: &Sexp) -> bool {
    matches!(pattern, Sexp::Atom(word) if word.starts_with("..."))
}

impl Scope<'_> {
    fn holds_the_hole(&self, part: &Sexp) -> bool {
        let is_context =
            |sort| matches!(sort, Sort::Nonterminal(id) if self.plan.semantics.names.is_context[id as usize]);
        match part {
            Sexp::List(items) => {
                !items.first().is_some_and(|head| self.plan.is_defined(head))
                    && items.iter().any(|item| self.holds_the_hole(item))
            }
            _ => part.is("hole") || self.bound.iter().any(|bound| part.is(&bound.name) && is_context(bound.sort)),
        }
    }

    /// The one item of a plain list that holds the hole.
    fn place_of_hole(&self, items: &[Sexp]) -> Option<usize> {
        let [at] = (0..items.len()).filter(|&at| self.holds_the_hole(&items[at])).collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_plain = !items.get(at + 1).is_some_and(is_ellipsis)
            && !PATTERN_WORDS.iter().chain(&["in-hole"]).any(|word| items[0].is(word))
            && !self.plan.is_defined(&items[0]);
        is_plain.then_some(at)
    }

    /// `(in-hole (σ E) x)` as `(σ (in-hole E x))`, which is how Redex models are written, and is matched faster.
    fn filled(&self, context: Sexp, filler: Sexp) -> Sexp {
        if let Sexp::List(items) = &context
            && let Some(at) = self.place_of_hole(items)
        {
            let mut items = items.clone();
            items[at] = self.filled(items[at].clone(), filler);
            return Sexp::List(items);
        }
        if context.is("hole") { filler } else { list!["in-hole", context, filler] }
    }

    /// A pattern that matches as `pattern` does, and a template that builds the match again. The parts of a context are
    /// named one by one: Redex would plug a whole state at its first hole, which may be in a stored context.
    fn rebuilt(&mut self, pattern: Sexp) -> (Sexp, Sexp) {
        match pattern {
            _ if is_also_a_template(&pattern) => (pattern.clone(), pattern),
            _ if is_ellipsis(&pattern) => (pattern, "...".into()),
            Sexp::List(items) if self.place_of_hole(&items).is_some() => {
                let of_item = |item: Sexp| {
                    let holds_the_hole = self.holds_the_hole(&item);
                    let (pattern, template) = self.rebuilt(item);
                    let is_hidden = holds_the_hole && !self.holds_the_hole(&template);
                    (pattern, if is_hidden { list!["in-hole", template, "hole"] } else { template })
                };
                let (patterns, templates) = items.into_iter().map(of_item).unzip();
                (Sexp::List(patterns), Sexp::List(templates))
            }
            _ => {
                let name = self.new_name(Sort::Any, "part");
                (list!["name", name.as_str(), pattern], name.into())
            }
        }
    }

    fn call_on(&mut self, function: FunctionId, argument: Sexp) -> Sexp {
        list![self.callee(Definition::Function(function)), argument]
    }

    /// What a rule asks beyond its patterns, and the templates for its contractum and any new context.
    fn step(
        &mut self,
        relation: &Relation,
        reduction: &Reduction,
        state: Sexp,
        checks: Vec<Clause>,
    ) -> (Vec<Clause>, Sexp, Option<Sexp>) {
        let mut clauses = Vec::new();
        if let Some(guard) = relation.guard.filter(|_| !reduction.unguarded) {
            clauses.push(Clause::Test(self.call_on(guard, state).into_expression()));
        }
        clauses.extend(self.conditions(checks, &reduction.rule.given));
        let to = self.defined(&reduction.rule.to, "result", &mut clauses);
        let into = reduction.into.as_ref().map(|into| self.defined(into, "into", &mut clauses));
        (clauses, to, into)
    }

    /// `ordinary` names the judgment that says where another rule applies.
    fn reduction(&mut self, relation: &Relation, reduction: &Reduction, ordinary: &str) -> Sexp {
        let split = InHole { context: reduction.within.clone(), spine: 0, inner: reduction.rule.from.clone() };
        let Matching { pattern, mut checks, .. } = self.matching(&Pattern::InHole(Box::new(split)));
        let mut parts = places(pattern);
        let (mut redex, mut within) = (parts.remove(2), parts.remove(1));
        let mut context = within.clone();
        if reduction.rule.otherwise || reduction.into.is_none() {
            (within, context) = self.rebuilt(within);
        }
        if reduction.rule.otherwise {
            let name;
            (redex, name) = self.named(redex, "redex");
            checks.push(Clause::Test(list!["not", list!["judgment-holds", list![ordinary, name, context.clone()]]]));
        }
        let (mut left, mut state) = (self.filled(within, redex), String::new());
        if relation.guard.is_some() && !reduction.unguarded {
            (left, state) = self.named(left, "state");
        }
        let (clauses, to, into) = self.step(relation, reduction, state.into(), checks);
        let mut right = self.filled(into.unwrap_or(context), to);
        if let Some(cleanup) = relation.cleanup {
            right = self.call_on(cleanup, right);
        }
        let name = Sexp::string(&self.plan.semantics.rules[reduction.rule.id as usize].name);
        let clauses = clauses.into_iter().map(|clause| clause.written_in(Host::Relation));
        Sexp::call("-->", [left, right].into_iter().chain(clauses).chain([name]))
    }

    /// The rule of the judgment `ordinary` that says that this reduction applies to a redex in a context.
    fn applicability(&mut self, relation: &Relation, reduction: &Reduction, ordinary: &str) -> Sexp {
        let both = [&reduction.rule.from, &reduction.within].map(|pattern| Item::One(pattern.clone()));
        let Matching { pattern, checks, .. } = self.matching(&Pattern::group(Kind::Tuple, both.into()));
        let (patterns, names): (Vec<Sexp>, Vec<String>) =
            places(pattern).into_iter().map(|part| self.named(part, "")).unzip();
        let state = list!["in-hole", names[1].as_str(), names[0].as_str()];
        inference(self.step(relation, reduction, state, checks).0, None, Sexp::call(ordinary, patterns))
    }
}

pub(super) fn relation(plan: &Plan<'_>, id: RelationId, written: &mut Written) -> Translation {
    let relation = &plan.semantics.relations[id];
    let name = plan.name(Definition::Relation(id), 0);
    let mut translation = Translation::default();
    let mut rules = Vec::new();
    for (position, group) in relation.groups.iter().enumerate() {
        let ordinary = plan.companion(id, &format!("ordinary{position}"));
        let has_fallback = group.rules.iter().any(|reduction| reduction.rule.otherwise);
        let mut others = Vec::new();
        for reduction in &group.rules {
            let scope = |host| Scope::new(plan, &reduction.rule.variables, relation.swaps, host);
            rules
                .push(translation.rule(scope(Host::Relation), |scope| scope.reduction(relation, reduction, &ordinary)));
            if has_fallback && !reduction.rule.otherwise {
                others.push(
                    translation
                        .rule(scope(Host::Judgment), |scope| scope.applicability(relation, reduction, &ordinary)),
                );
            }
        }
        if has_fallback {
            translation.forms.push(judgment_definition(&ordinary, &[true, true], None, others));
        }
    }
    let included =
        written.iter().filter(|(_, theirs)| !theirs.is_empty() && theirs.iter().all(|rule| rules.contains(rule)));
    let (head, inherited): (Vec<Sexp>, &[Sexp]) = match included.max_by_key(|parent| parent.1.len()) {
        Some((parent, theirs)) => {
            (vec!["extend-reduction-relation".into(), parent.as_str().into(), "language".into()], theirs)
        }
        None => (vec!["reduction-relation".into(), "language".into()], &[]),
    };
    let body: Vec<Sexp> = rules.iter().filter(|rule| !inherited.contains(rule)).cloned().collect();
    let value = if body.is_empty() { Sexp::List(head) } else { Sexp::Block { head, body } };
    translation.forms.push(Sexp::Block { head: vec!["define".into(), name.as_str().into()], body: vec![value] });
    written.push((name, rules));
    if is_run(plan, id) {
        add_runners(plan, id, &mut translation);
    }
    translation
}

/// Whether programs may be run under the relation. Until the plan is settled, all may be.
fn is_run(plan: &Plan<'_>, id: RelationId) -> bool {
    !plan.semantics.relations[id].hidden
        || plan.uses.is_empty()
        || plan.uses.values().any(|uses| uses.run.contains(&id))
}

fn add_runners(plan: &Plan<'_>, id: RelationId, translation: &mut Translation) {
    let relation = &plan.semantics.relations[id];
    let [run, load, observe] = ["run", "load", "observe"].map(|role| plan.companion(id, role));
    let variables = relation.source.as_ref().map_or(&[][..], |source| &source.variables);
    let (source, first_state, answers) =
        translation.rule(Scope::new(plan, variables, relation.swaps, Host::Search), |scope| {
            let source = match &relation.source {
                Some(source) => list![
                    "source-program",
                    "program",
                    list!["redex-match?", "source-language", scope.closed_pattern(&source.pattern)]
                ],
                None => list!["read-program", "program"],
            };
            let mut call = |function, argument: &str| scope.call_on(function, Sexp::from(argument).unquoted());
            let first_state = relation.load.map_or("program".into(), |load| call(load, "program").into_expression());
            let answers = match relation.observe.map(|observe| call(observe, "state")) {
                Some(call) => list!["observed", call],
                None => list!["list", "state"],
            };
            (source, first_state, answers)
        });
    let define = |header: Sexp, body: Sexp| Sexp::Block { head: vec!["define".into(), header], body: vec![body] };
    translation.forms.push(define(list![load.as_str(), "program"], first_state));
    translation.forms.push(define(list![observe.as_str(), "state"], answers));
    let name = plan.name(Definition::Relation(id), 0);
    let header = list![run, "program", "#:max-states [max-states +inf.0]"];
    translation.forms.push(define(header, list!["run-from", name, list![load, source], observe, "max-states"]));
}
