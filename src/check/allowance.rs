//! What one case of a theorem may spend.

use serde::{Deserialize, Serialize};

use crate::engine::{Engine, Limits};
use crate::table::ir::Theorem;

const DEFAULT_STATES: u64 = 2000;
const STEPS_PER_STATE: u64 = 16;
const MEMORY: usize = 1 << 30;
/// All the runs and premises of one case together. Unlike time, it is the same on every machine.
const WORK_PER_CASE: u64 = 4_000_000;
const WORK_PER_STATE: u64 = 1000;

/// Limits that a user sets. Either one replaces the theorem's whole budget.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Allowance {
    pub max_steps: Option<u64>,
    pub max_states: Option<u64>,
}

impl Allowance {
    pub fn is_set(self) -> bool {
        self != Allowance::default()
    }

    /// Each limit that is set, by the name of its flag.
    pub fn named(self) -> impl Iterator<Item = (&'static str, u64)> {
        [("max-steps", self.max_steps), ("max-states", self.max_states)]
            .into_iter()
            .filter_map(|(name, limit)| Some((name, limit?)))
    }

    pub(super) fn limits(self, theorem: &Theorem, memory: usize) -> Limits {
        let (steps, states) = match self.is_set() {
            true => (self.max_steps.or(Some(u64::MAX)), self.max_states),
            false => (theorem.stated.max_steps, theorem.stated.max_states),
        };
        let states = states.or(steps.map(|steps| steps.saturating_add(1))).unwrap_or(DEFAULT_STATES);
        let steps = steps.unwrap_or(states.saturating_mul(STEPS_PER_STATE));
        Limits { steps, states, memory: memory.min(MEMORY), ..Limits::default() }
    }
}

pub(super) fn renew_work(engine: &mut Engine<'_>, most: Option<u64>) {
    let work = WORK_PER_CASE.max(engine.budget.limits.states.saturating_mul(WORK_PER_STATE));
    engine.budget.allow(work.min(most.unwrap_or(work)));
}

/// Runs `body` with limits this many times as high, and gives what follows it a case's work again.
pub(super) fn multiplied<'s, T>(engine: &mut Engine<'s>, factor: u64, body: impl FnOnce(&mut Engine<'s>) -> T) -> T {
    let usual = engine.budget.limits.clone();
    let [steps, states] = [usual.steps, usual.states].map(|limit| limit.saturating_mul(factor));
    engine.budget.limits = Limits { steps, states, ..usual.clone() };
    renew_work(engine, None);
    let result = body(engine);
    engine.budget.limits = usual;
    renew_work(engine, None);
    result
}
