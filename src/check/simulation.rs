//! Step-wise simulation: each step on the left is answered on the right, so that the states stay related.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::claims::{Breach, value};
use crate::engine::Engine;
use crate::explain::Names;
use crate::table::ir::{JudgmentId, Simulation};
use crate::term::Term;
use crate::text::Result;

const SHOWN_BYTES: usize = 1200;

fn relates(engine: &mut Engine<'_>, judgment: JudgmentId, left: Term, right: Term) -> Result<bool> {
    let pair = engine.store.tuple(&[left, right]);
    Ok(engine.solve(judgment, pair)? != Term::UNIT)
}

pub(super) fn breach_of(engine: &mut Engine<'_>, claim: &Simulation, names: Names<'_>) -> Result<Option<Breach>> {
    let first = (value(engine, &claim.left.1, names)?, value(engine, &claim.right.1, names)?);
    let semantics = engine.semantics;
    let name = |judgment: JudgmentId| &semantics.judgments[judgment].name;
    let breach = |reason: String, (left, right): (Term, Term)| {
        Ok(Some(Breach::saying(reason).showing(claim.left.0, first.0, Some(left)).showing(
            claim.right.0,
            first.1,
            Some(right),
        )))
    };
    if !relates(engine, claim.related, first.0, first.1)? {
        return breach(format!("the first states are not related by `{}`", name(claim.related)), first);
    }
    let (mut pending, mut seen) = (VecDeque::from([first]), FxHashSet::default());
    while let Some((left, right)) = pending.pop_front() {
        if !seen.insert((engine.store.canonical(left), engine.store.canonical(right))) {
            continue;
        }
        if seen.len() as u64 > engine.budget.limits.states {
            return Err(engine.budget.out_of_states());
        }
        let steps = engine.steps(claim.left.0, left)?;
        engine.observer.note_steps(steps.len() as u64);
        if steps.is_empty() {
            engine.observer.note_ending(claim.left.0, left);
            if let Some(finally) = claim.finally
                && !relates(engine, finally, left, right)?
            {
                return breach(
                    format!("the left side has ended, and `{}` does not hold of the last two states", name(finally)),
                    (left, right),
                );
            }
        }
        for step in steps {
            let Some(answer) = answer(engine, claim, step.next, right)? else {
                let shown = |term| engine.store.abridged(term, SHOWN_BYTES);
                let (rule, related) = (&semantics.rules[step.rule as usize].name, name(claim.related));
                let (relation, allowed) = (&semantics.relations[claim.right.0].name, steps_text(claim));
                let square = format!(
                    "this square does not close:\n  L ──{related}── R\n  │ {rule}\n  ▼\n  L'\n\
                     no state that R reaches by {allowed} of `{relation}` is related to L', where\n  L  = {}\n  R  = {}\n  L' = {}",
                    shown(left),
                    shown(right),
                    shown(step.next),
                );
                return breach(square, (left, right));
            };
            pending.push_back((step.next, answer));
        }
    }
    Ok(None)
}

fn steps_text(claim: &Simulation) -> String {
    match (*claim.steps.start(), *claim.steps.end()) {
        (1, 1) => "one step".to_owned(),
        (least, u64::MAX) => format!("{least} or more steps"),
        (least, most) => format!("{least} to {most} steps"),
    }
}

/// The nearest state that the right side can reach in an allowed number of steps and that is related to `left`.
fn answer(engine: &mut Engine<'_>, claim: &Simulation, left: Term, right: Term) -> Result<Option<Term>> {
    let (mut pending, mut seen) = (VecDeque::from([(right, 0)]), FxHashSet::default());
    while let Some((state, steps)) = pending.pop_front() {
        if steps >= *claim.steps.start() && relates(engine, claim.related, left, state)? {
            return Ok(Some(state));
        }
        if seen.len() as u64 > engine.budget.limits.states {
            return Err(engine.budget.out_of_states());
        }
        if steps < *claim.steps.end() {
            for step in engine.steps(claim.right.0, state)? {
                let is_new = seen.insert((engine.store.canonical(step.next), (steps + 1).min(*claim.steps.start())));
                pending.extend(is_new.then_some((step.next, steps + 1)));
            }
        }
    }
    Ok(None)
}
