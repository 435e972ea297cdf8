//! Limits, and the accounting that enforces them.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::Engine;
use crate::table::ir::RuleId;
use crate::text::{Error, Result, StopReason};

/// Units of work between two looks at the clock.
const POLL_INTERVAL: u64 = 2048;
const POLL_ITEMS: usize = 1 << 18;
const STACK_SEGMENT: usize = 8 << 20;
const STACK_RED_ZONE: usize = 256 << 10;
const MAX_STACK: usize = 320 << 20;

/// Bounds on one run or search. Start from the default and set the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps to follow.
    pub steps: u64,
    /// The most distinct states to visit.
    pub states: u64,
    /// The longest time to take.
    pub time: Option<Duration>,
    /// About how many bytes the terms may take.
    pub memory: usize,
    /// The most calls, goals and attempted matches that one step may need.
    pub work: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 50_000_000, states: 50_000_000, time: None, memory: 2 << 30, work: 50_000_000 }
    }
}

/// Lets another thread watch a search, and stop it.
#[derive(Debug, Default)]
pub(crate) struct Monitor {
    pub interrupted: AtomicBool,
    pub states: AtomicU64,
    pub steps: AtomicU64,
    /// For a check: how many rules its theorems could use, and those that no case has yet.
    pub rules: AtomicU64,
    pub unfired: Mutex<BTreeSet<RuleId>>,
}

#[derive(Clone)]
pub(crate) struct Budget {
    pub limits: Limits,
    pub deadline: Option<Instant>,
    pub monitor: Arc<Monitor>,
    /// Memory held outside the engine, such as a search's edges.
    pub other_bytes: usize,
    /// Work done so far. Unlike time, it is the same on every machine.
    work: u64,
    /// When the step under way began.
    step_start: u64,
    ceiling: u64,
    next_poll: u64,
    /// A little work may make a wide term, so the store's growth brings on a poll too.
    next_poll_items: usize,
    stack: usize,
}

impl Budget {
    pub fn new(limits: &Limits) -> Budget {
        Budget {
            limits: limits.clone(),
            deadline: limits.time.and_then(|time| Instant::now().checked_add(time)),
            monitor: Arc::default(),
            other_bytes: 0,
            work: 0,
            step_start: 0,
            ceiling: u64::MAX,
            next_poll: 0,
            next_poll_items: 0,
            stack: 0,
        }
    }

    /// Allows this much more work in all, however many steps it is spread over.
    pub fn allow(&mut self, work: u64) {
        self.ceiling = self.work.saturating_add(work);
        (self.step_start, self.next_poll) = (self.work, self.work);
    }

    /// Counts work whose limit the next [`Engine::tick`] will check.
    #[inline]
    pub fn charge(&mut self, work: u64) {
        self.work += work;
    }

    pub fn work_done(&self) -> u64 {
        self.work
    }

    pub fn report(&self, states: u64, steps: u64) {
        self.monitor.states.store(states, Ordering::Relaxed);
        self.monitor.steps.store(steps, Ordering::Relaxed);
    }

    pub fn out_of_steps(&self) -> Error {
        Error::limit(StopReason::Steps, format!("the limit of {} steps was reached", self.limits.steps))
    }

    pub fn out_of_states(&self) -> Error {
        Budget::more_states_than(self.limits.states)
    }

    pub fn more_states_than(limit: u64) -> Error {
        Error::limit(StopReason::States, format!("the limit of {limit} states was reached"))
    }
}

impl Engine<'_> {
    /// Counts a unit of work. Every loop whose length a table decides does this.
    #[inline]
    pub fn tick(&mut self) -> Result<()> {
        self.spend(1)
    }

    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<()> {
        self.budget.work += work;
        let is_due = self.budget.work >= self.budget.next_poll || self.store.item_count() > self.budget.next_poll_items;
        if is_due { self.poll() } else { Ok(()) }
    }

    /// Gives a step its own allowance, unless it is taken for the sake of another rule's premise.
    #[inline]
    pub fn begin_step(&mut self) -> Result<()> {
        if self.is_outermost() {
            self.budget.step_start = self.budget.work;
        }
        self.tick()
    }

    #[cold]
    pub fn poll(&mut self) -> Result<()> {
        let budget = &mut self.budget;
        let allowed = budget.ceiling.min(budget.step_start.saturating_add(budget.limits.work));
        if budget.monitor.interrupted.load(Ordering::Relaxed) {
            return Err(Error::limit(StopReason::Interrupted, "interrupted"));
        }
        if budget.work >= allowed {
            return Err(Error::limit(StopReason::Work, "the limit on work was reached"));
        }
        if budget.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let seconds = budget.limits.time.unwrap_or_default().as_secs_f64();
            return Err(Error::limit(StopReason::Time, format!("the time limit of {seconds} s was reached")));
        }
        budget.next_poll = allowed.min(budget.work + POLL_INTERVAL);
        budget.next_poll_items = self.store.item_count() + POLL_ITEMS;
        #[cfg(test)]
        if let Some(pause) = self.forget_at_random() {
            self.budget.next_poll = allowed.min(self.budget.work + pause);
        }
        self.reserve(0)
    }

    /// Runs `body` within its own allowance of work, which is not counted.
    pub fn free_of_charge<T>(&mut self, allowance: u64, body: impl FnOnce(&mut Self) -> T) -> T {
        let Budget { work, step_start, ceiling, next_poll, .. } = self.budget;
        self.budget.allow(allowance);
        let result = body(self);
        let budget = &mut self.budget;
        (budget.work, budget.step_start, budget.ceiling, budget.next_poll) = (work, step_start, ceiling, next_poll);
        result
    }

    /// Runs `body` within its own allowance of work, which is counted. `None` if that does not suffice.
    pub fn within_work<T>(&mut self, allowance: u64, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let before = self.budget.work;
        let (result, spent) = self.free_of_charge(allowance, |engine| (body(engine), engine.budget.work - before));
        self.spend(spent)?;
        match result {
            Err(error) if error.stop_reason() == Some(StopReason::Work) => Ok(None),
            result => result.map(Some),
        }
    }

    /// Checks that there is room for this many more bytes.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        let memory = self.budget.limits.memory;
        if bytes.saturating_add(self.bytes() + self.budget.other_bytes) > memory {
            return Err(Error::limit(
                StopReason::Memory,
                format!("the memory limit of {} MiB was reached", memory >> 20),
            ));
        }
        Ok(())
    }

    /// Runs one level of a recursion that a table or a term can make endless.
    #[inline]
    pub fn descend<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if stacker::remaining_stack().is_some_and(|left| left >= STACK_RED_ZONE) {
            return level(self);
        }
        if self.budget.stack >= MAX_STACK {
            return Err(Error::limit(StopReason::Work, "the limit on the depth of recursion was reached"));
        }
        self.budget.stack += STACK_SEGMENT;
        let result = stacker::grow(STACK_SEGMENT, || level(self));
        self.budget.stack -= STACK_SEGMENT;
        result
    }
}
