//! Expanding a wide frontier on several threads. Each takes the steps of a run of states in a store of its own, and the
//! results are then recorded in order, so states are numbered as by one thread. What a step needed only on the way,
//! such as its context, goes with that store.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Budget, Engine, Exploration, Step, in_parallel};
use crate::table::Semantics;
use crate::table::ir::RelationId;
use crate::term::{Store, Term, Transfer};
use crate::text::{Error, Result};

/// A smaller search, or a narrower frontier, does not repay starting threads.
const LEAST_EXPANDED: usize = 2048;
const LEAST_FRONTIER: usize = 512;
/// How many states one thread takes at a time, and how many such shares it has in a round.
const SHARE: usize = 4096;
const SHARES_PER_ROUND: usize = 8;

/// The steps out of a run of states, as far as they were found.
struct Share {
    store: Store,
    steps: Vec<Step>,
    /// Where each state's steps end.
    ends: Vec<usize>,
    fired: Vec<u64>,
    failure: Option<Error>,
}

fn expand(semantics: &Semantics, budget: &Budget, home: &Store, relation: RelationId, states: &[Term]) -> Share {
    let mut engine = Engine::new(semantics, &budget.limits);
    (engine.budget.deadline, engine.budget.monitor) = (budget.deadline, budget.monitor.clone());
    let (mut inward, mut steps, mut ends, mut own) =
        (Transfer::new(semantics.seed.mark()), Vec::new(), Vec::new(), Vec::new());
    let outcome = states.iter().try_for_each(|&state| {
        let state = inward.copy(home, &mut engine.store, state);
        engine.add_steps(relation, state, &mut own).map_err(Some)?;
        steps.append(&mut own);
        ends.push(steps.len());
        // States that are large leave the rest of the share to a later round.
        if engine.bytes() > engine.budget.limits.memory / 64 { Err(None) } else { Ok(()) }
    });
    Share { store: engine.store, steps, ends, fired: engine.fired, failure: outcome.err().flatten() }
}

impl Exploration {
    pub(super) fn is_wide(&self, engine: &Engine<'_>) -> bool {
        let is_outermost = engine.slots.is_empty() && engine.profile.is_none();
        engine.jobs > 1
            && is_outermost
            && self.expanded() >= LEAST_EXPANDED
            && self.states.len() - self.expanded() >= LEAST_FRONTIER
    }

    pub(super) fn expand_round(&mut self, engine: &mut Engine<'_>) -> Result<()> {
        let waiting = &self.states[self.expanded()..];
        let waiting = &waiting[..waiting.len().min(SHARE * SHARES_PER_ROUND * engine.jobs)];
        let runs: Vec<&[Term]> = waiting.chunks(waiting.len().div_ceil(engine.jobs).min(SHARE)).collect();
        let (next, shares) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let (semantics, budget, home, relation) = (engine.semantics, &engine.budget, &engine.store, self.relation);
        in_parallel(engine.jobs, |_| {
            while let Some((position, run)) = runs.iter().enumerate().nth(next.fetch_add(1, Ordering::Relaxed)) {
                let share = expand(semantics, budget, home, relation, run);
                let is_whole = share.ends.len() == run.len();
                next.fetch_add(if is_whole { 0 } else { runs.len() }, Ordering::Relaxed);
                shares.lock().unwrap_or_else(PoisonError::into_inner).push((position, is_whole, share));
            }
        });
        let mut shares = shares.into_inner().unwrap_or_else(PoisonError::into_inner);
        shares.sort_by_key(|share| share.0);
        for (_, is_whole, mut share) in shares {
            let mut outward = Transfer::new(semantics.seed.mark());
            share
                .steps
                .iter_mut()
                .for_each(|step| step.next = outward.copy(&share.store, &mut engine.store, step.next));
            engine.fired.iter_mut().zip(&share.fired).for_each(|(total, more)| *total += more);
            let mut start = 0;
            for end in share.ends {
                engine.begin_step()?;
                self.record(engine, &share.steps[std::mem::replace(&mut start, end)..end])?;
            }
            if !is_whole {
                return share.failure.map_or(Ok(()), Err);
            }
        }
        Ok(())
    }
}
