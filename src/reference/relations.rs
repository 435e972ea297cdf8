//! Reduction: every rule at every place, with each context built and matched.

use std::collections::BTreeMap;

use super::binding::Language;
use super::names::Names;
use super::patterns::Subject;
use super::templates::{Purpose, discarded};
use super::tree::Spelling;
use super::ways::{Outcome, Truth, Ways, fault};
use super::{Event, Productions, Reference, Tree};
use crate::table::ir::{AnyRelation, FunctionId, Reduction, RelationId, RuleGroup, RuleId, Swaps};

#[derive(Clone)]
pub(super) struct Step {
    pub rule: RuleId,
    pub next: Tree,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visit {
    States,
    NormalForms,
}

/// A place in a state at which rules are tried.
#[derive(Clone, Copy)]
struct Site<'t> {
    state: &'t Tree,
    path: &'t [usize],
    passes_guard: bool,
}

impl Reference<'_> {
    /// Runs `body` with a relation's `using` added to the one in force.
    fn under<T>(self, id: RelationId, body: impl FnOnce(Reference<'_>) -> T) -> T {
        let (own, none) = (&self.table.swaps[self.table.relations[id].swaps], &self.table.swaps[0]);
        let is_some = |swaps: &Swaps| swaps.functions != none.functions || swaps.judgments != none.judgments;
        if is_some(own) && is_some(self.using) {
            self.note(Event::NestedUsing);
        }
        let add = |inner: &[usize], restored: &[usize], outer: &[usize]| {
            (0..inner.len())
                .map(|id| if inner[id] != id || restored.contains(&id) { inner[id] } else { outer[id] })
                .collect()
        };
        let functions = add(&own.functions, &own.restored_functions, &self.using.functions);
        let judgments = add(&own.judgments, &own.restored_judgments, &self.using.judgments);
        body(Reference { using: &Swaps { functions, judgments, ..Swaps::default() }, ..self })
    }

    /// The steps from a state, outermost and leftmost redex first. Those with one rule and equal results count once.
    pub fn steps(self, id: RelationId, state: &Tree) -> Ways<Step> {
        let relation = &self.table.relations[id];
        let state = &self.apart_if(relation.fresh_binders, state);
        let steps = self.under(id, |this| {
            Ways::of(this.deeper().and_then(|this| Ok((this, this.passes_guard(id, state)?)))).then(
                |(this, passes_guard)| {
                    Ways::each(state.places())
                        .then(|(path, _)| {
                            let site = Site { state, path: &path, passes_guard };
                            Ways::each(&relation.groups).then(|group| this.steps_of_group(group, site))
                        })
                        .then(|step| {
                            Ways::of(this.through(relation.cleanup, step.next))
                                .map(|next| Step { rule: step.rule, next })
                        })
                },
            )
        });
        steps.distinct_by(|step| (step.rule, self.language.nameless(&step.next)))
    }

    fn passes_guard(self, id: RelationId, state: &Tree) -> Outcome<bool> {
        let Some(guard) = self.table.relations[id].guard else { return Ok(true) };
        let passes = self.call(guard, vec![state.clone()])?.is_some_and(|value| value.is_true());
        if !passes {
            self.note(Event::GuardFailed);
        }
        Ok(passes)
    }

    /// A term as a function that must have a result leaves it.
    fn through(self, function: Option<FunctionId>, tree: Tree) -> Outcome<Tree> {
        let Some(function) = function else { return Ok(tree) };
        self.call(function, vec![tree])?.map_or_else(|| fault("a function that must have a result has none"), Ok)
    }

    fn steps_of_group(self, group: &RuleGroup, site: Site<'_>) -> Ways<Step> {
        let by_rules = |this: Reference<'_>, otherwise: bool| {
            let rules =
                group.rules.iter().filter(|it| it.rule.otherwise == otherwise && (site.passes_guard || it.unguarded));
            Ways::each(rules).then(|it| this.reduce(it, site).map(|next| Step { rule: it.rule.id, next }))
        };
        self.with_fallbacks(group.rules.iter().any(|it| it.rule.otherwise), by_rules)
    }

    fn reduce(self, reduction: &Reduction, Site { state, path, .. }: Site<'_>) -> Ways<Tree> {
        let rule = &reduction.rule;
        if self.starts_otherwise(&rule.from, state.at(path)) {
            return Ways::none();
        }
        self.matches(&rule.from, state.at(path), Names::avoiding(state))
            .then(|names| {
                self.match_subject(&reduction.within, Subject::context(&state.with(path, Tree::Hole), path), names)
            })
            .then(|names| self.solve_all(&rule.given, names))
            .then(|names| self.values(&rule.to, names))
            .then(|(contractum, names)| match &reduction.into {
                None => Ways::of(self.fill(state, path, contractum)),
                Some(into) => Ways::defined(self.evaluate_as(Purpose::Context, into, &names))
                    .then(|context| Ways::of(self.plug(&context, contractum.clone()))),
            })
    }

    /// A breadth-first search. A state is met again only if it is then more certainly reached.
    pub fn reachable(self, id: RelationId, start: Tree, visit: Visit) -> Ways<Tree> {
        let (mut seen, mut found, mut frontier) = (BTreeMap::<Tree, Truth>::new(), Ways::none(), Ways::one(start));
        while !frontier.0.is_empty() {
            frontier.0.retain(|way| {
                let Ok((state, truth)) = way else { return true };
                let key = self.language.nameless(state);
                let is_new = seen.get(&key) < Some(truth);
                seen.extend(is_new.then_some((key, *truth)));
                is_new
            });
            found = found.or(frontier.clone());
            frontier.0.retain(|way| way.is_ok());
            frontier = frontier.then(|state| self.steps(id, &state).map(|step| step.next));
        }
        match visit {
            Visit::States => found,
            Visit::NormalForms => (found.then(|state| self.negatively().steps(id, &state).unless(state)))
                .distinct_by(|state| self.language.nameless(state)),
        }
    }

    pub fn load(self, id: RelationId, program: Tree) -> Outcome<Tree> {
        let (relation, as_source) = (&self.table.relations[id], Reference { productions: Productions::Source, ..self });
        match &relation.source {
            Some(source) if !as_source.fits(source, Subject::term(&program))? => {
                fault(format!("{program} is no program"))
            }
            _ => self.under(id, |this| this.through(relation.load, program)),
        }
    }

    /// The answer of a normal form, unless it is discarded.
    pub fn observe(self, id: RelationId, state: Tree) -> Outcome<Option<Tree>> {
        let Some(observe) = self.table.relations[id].observe else { return Ok(Some(state)) };
        let answer = self.under(id, |this| this.first_clause(observe, &Tree::tuple([state])))?;
        Ok(Some(answer.unwrap_or_else(|| self.language.symbol("stuck"))).filter(|answer| *answer != discarded()))
    }

    pub fn answers(self, AnyRelation { table, relation }: AnyRelation, program: Tree) -> Ways<Tree> {
        let Some(table) = table else {
            return Ways::of(self.load(relation, program))
                .then(|start| self.reachable(relation, start, Visit::NormalForms))
                .then(|end| Ways::defined(self.observe(relation, end)))
                .distinct_by(|answer| self.language.nameless(answer));
        };
        let other = Language::of(self.table.used(table).expect("a used table compiles"));
        let respelt = |language: &Language<'_>, tree: &Tree, spell: &dyn Fn(&str, Spelling) -> Tree| {
            language.rebuilt(tree, &|atom| {
                if let Tree::Symbol(name, spelling) = atom { spell(name, *spelling) } else { atom.clone() }
            })
        };
        let program = respelt(&other, &program, &|name, _| other.program_symbol(name));
        let answers = Reference::new(&other, self.question).answers(AnyRelation { table: None, relation }, program);
        answers.map(|answer| {
            respelt(self.language, &answer, &|name, spelling| {
                let is_lookalike = spelling == Spelling::Variable && !other.symbol(name).is_variable();
                if is_lookalike { self.language.program_symbol(name) } else { self.language.symbol(name) }
            })
        })
    }
}
