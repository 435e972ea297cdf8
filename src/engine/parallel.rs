//! Expanding a wide frontier on several threads. Each takes the steps of a run of states in a store of its own. The
//! first thread meanwhile records the results of the round before, in order, so states are numbered as by one thread.
//! What a step needed only on the way, such as its context, goes with that store.

use std::sync::{Mutex, PoisonError};

use super::threads::in_parallel_after;
use super::{Budget, Engine, Exploration, Step};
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

/// A run of states in a store of its own, and their steps as far as they have been found.
struct Share {
    store: Store,
    states: Vec<Term>,
    steps: Vec<Step>,
    /// Where each state's steps end.
    ends: Vec<usize>,
    fired: Vec<u64>,
    failure: Option<Error>,
}

impl Share {
    /// Takes the first of the states, or fewer if they are large.
    fn of(engine: &Engine<'_>, states: &[Term]) -> Share {
        let (mut store, mut inward) = (engine.semantics.seed.clone(), Transfer::new(engine.semantics.seed.mark()));
        let full = store.bytes() + engine.budget.limits.memory / 256;
        let copy = |&state| (store.bytes() <= full).then(|| inward.copy(&engine.store, &mut store, state));
        let states = states.iter().map_while(copy).collect();
        Share { store, states, steps: Vec::new(), ends: Vec::new(), fired: Vec::new(), failure: None }
    }

    fn expand(&mut self, semantics: &Semantics, budget: &Budget, relation: RelationId) {
        let (mut engine, mut own) = (Engine::new(semantics, &budget.limits), Vec::new());
        (engine.budget.deadline, engine.budget.monitor) = (budget.deadline, budget.monitor.clone());
        std::mem::swap(&mut engine.store, &mut self.store);
        engine.classify_for(relation);
        let outcome = self.states.iter().try_for_each(|&state| {
            engine.add_steps(relation, state, &mut own).map_err(Some)?;
            self.steps.append(&mut own);
            self.ends.push(self.steps.len());
            // Steps that are large leave the rest of the share to a later round.
            if engine.bytes() > engine.budget.limits.memory / 64 { Err(None) } else { Ok(()) }
        });
        (self.store, self.fired, self.failure) = (engine.store, engine.fired, outcome.err().flatten());
    }
}

impl Exploration {
    pub(super) fn is_wide(&self, engine: &Engine<'_>) -> bool {
        let is_outermost = engine.slots.is_empty() && engine.profile.is_none();
        engine.jobs > 1
            && is_outermost
            && self.expanded() >= LEAST_EXPANDED
            && self.states.len() - self.expanded() >= LEAST_FRONTIER
    }

    /// Goes on for as long as the frontier is wide and every share gets expanded whole.
    pub(super) fn expand_in_rounds(&mut self, engine: &mut Engine<'_>) -> Result<()> {
        let (mut earlier, mut next) = (Vec::new(), self.expanded());
        loop {
            let waiting = (self.states.len() - next).min(SHARE * SHARES_PER_ROUND * engine.jobs);
            let (length, last) = (waiting.div_ceil(engine.jobs).min(SHARE), next + waiting);
            let mut shares = Vec::new();
            while waiting >= LEAST_FRONTIER && next < last && shares.len() < SHARES_PER_ROUND * engine.jobs {
                let share = Share::of(engine, &self.states[next..last.min(next + length)]);
                next += share.states.len();
                shares.push(share);
            }
            let (semantics, budget, relation) = (engine.semantics, engine.budget.clone(), self.relation);
            let queue = Mutex::new(shares.iter_mut());
            let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
            let threads = engine.jobs;
            let record = || {
                let outcome = self.record_shares(engine, earlier);
                while !matches!(outcome, Ok(true)) && take().is_some() {}
                outcome
            };
            let expand = |_| std::iter::from_fn(take).for_each(|share| share.expand(semantics, &budget, relation));
            if !in_parallel_after(threads, record, expand)? || shares.is_empty() {
                return Ok(());
            }
            earlier = shares;
        }
    }

    /// Tells whether they were all whole. What follows one that is not is of no use.
    fn record_shares(&mut self, engine: &mut Engine<'_>, shares: Vec<Share>) -> Result<bool> {
        for mut share in shares {
            let mut outward = Transfer::new(engine.semantics.seed.mark());
            for step in &mut share.steps {
                step.next = outward.copy(&share.store, &mut engine.store, step.next);
            }
            engine.fired.iter_mut().zip(&share.fired).for_each(|(total, more)| *total += more);
            let mut start = 0;
            for &end in &share.ends {
                engine.begin_step()?;
                self.record(engine, &share.steps[std::mem::replace(&mut start, end)..end])?;
            }
            if share.ends.len() < share.states.len() {
                return share.failure.map_or(Ok(false), Err);
            }
        }
        Ok(true)
    }
}
