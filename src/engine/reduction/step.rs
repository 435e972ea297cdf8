//! One step of a relation.

use super::walk::{Allowed, Found, Rewrite, Walk};
use crate::engine::Engine;
use crate::table::ir::{RelationId, RuleId};
use crate::term::Term;
use crate::text::Result;

/// An edge out of a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub rule: RuleId,
    pub next: Term,
}

/// A step, with where and how its rule applied.
#[derive(Clone, Debug)]
pub(crate) struct ExplainedStep {
    pub step: Step,
    /// The item positions that lead from the state to the redex.
    pub path: Vec<u32>,
    /// It stands at the same path of the next state, unless the rule or a clean-up changed the context.
    pub contractum: Term,
    pub bindings: Vec<(String, Term)>,
}

impl<'s> Engine<'s> {
    /// The steps from a state, outermost and leftmost redex first. Those with one rule and equal results count once.
    pub fn steps(&mut self, relation: RelationId, state: Term) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        self.add_steps(relation, state, &mut steps)?;
        Ok(steps)
    }

    /// The same, into a list that starts empty and whose room is used again.
    pub fn add_steps(&mut self, relation: RelationId, state: Term, steps: &mut Vec<Step>) -> Result<()> {
        self.each_rewrite(relation, state, false, &mut |engine, walk, rewrite, _| {
            steps.push(engine.finish_step(walk, rewrite)?);
            if steps.len().is_multiple_of(1024) { engine.reserve(32 * steps.len()) } else { Ok(()) }
        })?;
        self.drop_repeated_steps(steps);
        let Some(check) = self.observer.step_check_for(relation) else { return Ok(()) };
        self.unobserved(|engine| match steps.is_empty() {
            true => check.check_normal_form(engine, relation, state),
            false => steps.iter().try_for_each(|&step| check.check(engine, relation, state, step)),
        })
    }

    /// Every way to step, so one step is listed once for each redex that gives it.
    pub fn explained_steps(&mut self, relation: RelationId, state: Term) -> Result<Vec<ExplainedStep>> {
        let mut found: Vec<ExplainedStep> = Vec::new();
        self.each_rewrite(relation, state, true, &mut |engine, walk, rewrite, running| {
            let step = engine.finish_step(walk, rewrite)?;
            let path: Vec<u32> = walk.path.iter().map(|step| step.1).collect();
            let mut alike = found.iter().rev().take_while(|other| other.step.rule == step.rule && other.path == path);
            if !alike.any(|other| engine.store.equal(other.step.next, step.next)) {
                let bindings = running.map(|(reduction, frame)| engine.bindings(frame, &reduction.rule.variables));
                found.push(ExplainedStep {
                    step,
                    path,
                    contractum: rewrite.contractum,
                    bindings: bindings.unwrap_or_default(),
                });
            }
            engine.spend(found.len() as u64 / 8)
        })?;
        Ok(found)
    }

    fn each_rewrite(&mut self, relation: RelationId, state: Term, explains: bool, found: Found<'_, 's>) -> Result<()> {
        self.begin_step()?;
        let state = self.renamed_apart_if(self.semantics.relations[relation].fresh_binders, state)?;
        self.under(relation, |engine| {
            let allowed = if engine.passes_guard(relation, state)? { Allowed::All } else { Allowed::Unguarded };
            let mut walk = engine.walk(relation, allowed);
            walk.explains = explains;
            let start = walk.start;
            engine.descend(|engine| engine.visit(&mut walk, state, start, found)).map(drop)
        })
    }

    pub fn passes_guard(&mut self, relation: RelationId, state: Term) -> Result<bool> {
        let Some(guard) = self.semantics.relations[relation].guard else { return Ok(true) };
        Ok(self.call(guard, &[state])?.is_some_and(|value| value != Term::FALSE))
    }

    fn finish_step(&mut self, walk: &Walk<'s>, rewrite: Rewrite) -> Result<Step> {
        let next = rewrite.whole.unwrap_or_else(|| self.rebuild(&walk.path, rewrite.contractum));
        Ok(Step { rule: rewrite.rule, next: self.clean_up(walk.id, next)? })
    }

    pub(super) fn clean_up(&mut self, relation: RelationId, state: Term) -> Result<Term> {
        self.semantics.relations[relation].cleanup.map_or(Ok(state), |cleanup| self.call_total(cleanup, state))
    }

    fn drop_repeated_steps(&mut self, steps: &mut Vec<Step>) {
        if steps.len() > 24 {
            let mut seen = rustc_hash::FxHashSet::default();
            return steps.retain(|step| seen.insert((step.rule, self.store.canonical(step.next))));
        }
        for position in (1..steps.len()).rev() {
            let step = steps[position];
            if steps[..position].iter().any(|other| other.rule == step.rule && self.store.equal(other.next, step.next))
            {
                steps.remove(position);
            }
        }
    }
}
