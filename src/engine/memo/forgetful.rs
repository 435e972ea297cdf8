//! For tests: forgetting and collecting at random moments, which must change no answer.

use std::cell::Cell;

use crate::engine::Engine;

/// The state of a linear congruential generator, if the engine is forgetful.
pub(super) type Chance = Cell<Option<u64>>;

impl Engine<'_> {
    pub fn be_forgetful(&mut self, seed: Option<u64>) {
        self.memo.forgetful.set(seed);
        self.budget.allow(u64::MAX);
    }

    /// A random number, if the engine is forgetful.
    pub(in crate::engine) fn whim(&self, bound: u64) -> Option<u64> {
        let next = self.memo.forgetful.get()?.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        self.memo.forgetful.set(Some(next));
        Some((next >> 33) % bound)
    }

    /// Forgets every result, and tells after how much work to do so again.
    pub(in crate::engine) fn forget_at_random(&mut self) -> Option<u64> {
        let pause = 1 << self.whim(12)?;
        self.forget_results();
        Some(pause)
    }
}
