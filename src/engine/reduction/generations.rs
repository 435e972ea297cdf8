//! When a straight run collects its terms, and how far back. Most collections go over only what is new since the last.

use crate::engine::Engine;
use crate::term::{Mark, Term};

/// The store may grow by this much between two collections.
const NURSERY_BYTES: usize = 8 << 20;
/// Or by this many times what one step has taken. A collection forgets the results of calls, and a step that needs them
/// all again must not bring on the next.
const NURSERY_STEPS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Collection {
    Young,
    Full,
}

impl Collection {
    /// The terms of a path that may move, of which the first `collected` have been through a collection.
    pub fn roots<'p>(
        self,
        path: &'p mut [(Term, u32)],
        collected: &mut usize,
    ) -> impl Iterator<Item = &'p mut Term> + use<'p> {
        let settled = std::mem::replace(collected, path.len());
        path[if self == Collection::Full { 0 } else { settled }..].iter_mut().map(|step| &mut step.0)
    }
}

pub(super) struct Generations {
    first: Mark,
    young: Mark,
    /// The bytes in use after the last full collection, the last of any kind, and the last step.
    after_full: usize,
    after_last: usize,
    after_step: usize,
    nursery: usize,
}

impl Generations {
    pub fn new(engine: &Engine<'_>) -> Generations {
        let (first, bytes) = (engine.store.mark(), engine.bytes());
        Generations {
            first,
            young: first,
            after_full: bytes,
            after_last: bytes,
            after_step: bytes,
            nursery: NURSERY_BYTES,
        }
    }

    /// To be asked after each step.
    #[inline]
    pub fn due(&mut self, engine: &Engine<'_>) -> Option<Collection> {
        #[cfg(test)]
        if let Some(whim) = engine.whim(4).filter(|_| engine.may_collect()) {
            return [None, Some(Collection::Young), Some(Collection::Young), Some(Collection::Full)][whim as usize];
        }
        let bytes = engine.bytes();
        let growth = bytes.saturating_sub(std::mem::replace(&mut self.after_step, bytes));
        self.nursery = self.nursery.max(growth.saturating_mul(NURSERY_STEPS).min(engine.budget.limits.memory / 4));
        let is_full = self.after_last > 3 * self.after_full + NURSERY_BYTES;
        let collection = if is_full { Collection::Full } else { Collection::Young };
        (bytes > self.after_last + self.nursery && engine.may_collect()).then_some(collection)
    }

    #[cold]
    pub fn collect(&mut self, engine: &mut Engine<'_>, collection: Collection, roots: &mut [Term]) {
        engine.collect(if collection == Collection::Full { self.first } else { self.young }, roots);
        (self.young, self.after_last, self.after_step) = (engine.store.settle(), engine.bytes(), engine.bytes());
        if collection == Collection::Full {
            self.after_full = self.after_last;
        }
    }
}
