//! Expanding a wide frontier on several threads. Each takes the steps of a run of states in a store of its own. The
//! calling thread meanwhile records the results of the round before, in order, so states are numbered as by one thread.
//! What a step needed only on the way, such as its context, goes with that store.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Exploration, Pool};
use crate::engine::{Budget, Engine, Step};
use crate::table::Semantics;
use crate::table::ir::RelationId;
use crate::term::{Store, Term, Transfer};
use crate::text::{Error, Result};

const SHARES_PER_ROUND: usize = 8;

/// When a search is divided among threads, and how finely.
#[derive(Clone, Copy)]
pub(super) struct Grain {
    /// A smaller search, or a narrower frontier, does not repay starting threads.
    least_expanded: usize,
    least_frontier: usize,
    /// How many states one thread takes at a time.
    share: usize,
}

impl Grain {
    pub const USUAL: Grain = Grain { least_expanded: 2048, least_frontier: 512, share: 4096 };
}

#[derive(PartialEq)]
enum Recorded {
    Whole,
    /// A share was not expanded to its end, so what follows it is of no use.
    Part,
}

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
        engine.expect_many_steps(relation);
        let outcome = self.states.iter().try_for_each(|&state| {
            engine.add_steps(relation, state, &mut own).map_err(Some)?;
            self.steps.append(&mut own);
            self.ends.push(self.steps.len());
            // Steps that are large leave the rest of the share to a later round.
            if engine.bytes() > engine.budget.limits.memory / 64 { Err(None) } else { Ok(()) }
        });
        (self.fired, self.failure) = (engine.observer.fired().to_vec(), outcome.err().flatten());
        self.store = engine.store;
    }
}

impl Exploration {
    /// Makes even the smallest search use its threads.
    #[cfg(test)]
    pub fn in_small_shares(mut self) -> Exploration {
        self.grain = Grain { least_expanded: 0, least_frontier: 1, share: 2 };
        self
    }

    /// Steps that are found in memory take less time than copying their states to another thread would.
    pub(super) fn is_wide(&self, engine: &Engine<'_>) -> bool {
        let is_outermost = engine.is_outermost() && !engine.observer.needs_one_thread();
        self.jobs > 1
            && is_outermost
            && (self.grain.least_expanded == 0 || !engine.knows_most_branches(self.relation))
            && self.expanded() >= self.grain.least_expanded
            && self.states.len() - self.expanded() >= self.grain.least_frontier
    }

    /// Goes on for as long as the frontier is wide and every share gets expanded whole.
    pub(super) fn expand_in_rounds(&mut self, engine: &mut Engine<'_>, pool: &Pool) -> Result<()> {
        let (mut earlier, mut next) = (Vec::new(), self.expanded());
        loop {
            let waiting = (self.states.len() - next).min(self.grain.share * SHARES_PER_ROUND * self.jobs);
            let (length, last) = (waiting.div_ceil(self.jobs).min(self.grain.share), next + waiting);
            let mut shares = Vec::new();
            while waiting >= self.grain.least_frontier && next < last && shares.len() < SHARES_PER_ROUND * self.jobs {
                let share = Share::of(engine, &self.states[next..last.min(next + length)]);
                next += share.states.len();
                shares.push(share);
            }
            let (semantics, budget, relation) = (engine.semantics, engine.budget.clone(), self.relation);
            let is_in_vain = AtomicBool::new(false);
            let record = || {
                let recorded = self.record_shares(engine, earlier);
                is_in_vain.store(!matches!(recorded, Ok(Recorded::Whole)), Ordering::Relaxed);
                recorded
            };
            let expand = |share: &mut Share| {
                if !is_in_vain.load(Ordering::Relaxed) {
                    share.expand(semantics, &budget, relation);
                }
            };
            if pool.beside(record, &mut shares, expand)? == Recorded::Part || shares.is_empty() {
                return Ok(());
            }
            earlier = shares;
        }
    }

    fn record_shares(&mut self, engine: &mut Engine<'_>, shares: Vec<Share>) -> Result<Recorded> {
        for mut share in shares {
            let mut outward = Transfer::new(engine.semantics.seed.mark());
            for step in &mut share.steps {
                step.next = outward.copy(&share.store, &mut engine.store, step.next);
            }
            engine.observer.note_all_fired(&share.fired);
            let mut start = 0;
            for &end in &share.ends {
                engine.begin_step()?;
                self.record(engine, &share.steps[std::mem::replace(&mut start, end)..end])?;
            }
            if share.ends.len() < share.states.len() {
                return share.failure.map_or(Ok(Recorded::Part), Err);
            }
        }
        Ok(Recorded::Whole)
    }
}
