//! When a straight run frees its dead terms. The region is collected often. The store is collected seldom, and mostly
//! only what is new since the last time.

use super::cell::Cell;
use super::landmarks::Landmarks;
use super::{Attempt, Machine};
use crate::engine::Engine;
use crate::term::{Mark, Term};

/// The region may grow by this much between two collections, which keeps it in the processor's cache.
const REGION_BYTES: usize = 512 << 10;
/// The store may grow by this much.
const NURSERY_BYTES: usize = 8 << 20;
/// Or by this many times what one step has taken. A collection forgets the results of calls, and a step that needs them
/// all again must not bring on the next.
const NURSERY_STEPS: usize = 4;
/// Either may grow by this much more for each frame, since a collection goes over them all.
const BYTES_PER_ROOT: usize = 32;
const NODES_UNWATCHED: usize = 512;

#[derive(Clone, Copy, PartialEq)]
enum Collection {
    Region,
    Young,
    Full,
}

pub(super) struct Generations {
    first: Mark,
    young: Mark,
    /// The store's bytes after the last full collection, the last of any kind, and the last step.
    after_full: usize,
    after_last: usize,
    after_step: usize,
    nursery: usize,
    /// What the last collection of either had to go over outside the store.
    live: usize,
    other_bytes: usize,
    /// Nothing is due while the store has this many nodes and the region fewer than that many.
    quiet: [usize; 2],
}

impl Generations {
    pub fn new(engine: &Engine<'_>) -> Generations {
        let (first, bytes, other_bytes) = (engine.store.mark(), engine.bytes(), engine.budget.other_bytes);
        let (after_full, after_last, after_step) = (bytes, bytes, bytes);
        Generations {
            first,
            young: first,
            after_full,
            after_last,
            after_step,
            nursery: NURSERY_BYTES,
            live: 0,
            other_bytes,
            quiet: [0; 2],
        }
    }

    /// To be called after each step.
    #[inline]
    pub fn collect_if_due(&mut self, machine: &mut Machine<'_, '_>, landmarks: &mut Landmarks) -> Attempt<()> {
        let is_quiet = machine.engine.store.len() == self.quiet[0] && machine.region.nodes.len() < self.quiet[1];
        if is_quiet && !machine.engine.is_eager() {
            return Ok(());
        }
        if let Some(collection) = self.due(machine) {
            self.collect(collection, machine, landmarks)?;
        }
        machine.engine.budget.other_bytes = self.other_bytes + machine.region.bytes();
        self.quiet = [machine.engine.store.len(), machine.region.nodes.len() + NODES_UNWATCHED];
        Ok(())
    }

    fn due(&mut self, Machine { engine, region, .. }: &Machine<'_, '_>) -> Option<Collection> {
        #[cfg(test)]
        if let Some(whim) = engine.whim(6).filter(|_| engine.may_collect()) {
            return [Collection::Region, Collection::Young, Collection::Full].get(whim as usize).copied();
        }
        let bytes = engine.bytes();
        let growth = bytes.saturating_sub(std::mem::replace(&mut self.after_step, bytes));
        self.nursery = self.nursery.max(growth.saturating_mul(NURSERY_STEPS).min(engine.budget.limits.memory / 4));
        if bytes > self.after_last + self.nursery + self.live && engine.may_collect() {
            let is_full = self.after_last > 3 * self.after_full + NURSERY_BYTES;
            return Some(if is_full { Collection::Full } else { Collection::Young });
        }
        (region.bytes() > 2 * self.live + REGION_BYTES).then_some(Collection::Region)
    }

    #[cold]
    fn collect(
        &mut self,
        collection: Collection,
        machine: &mut Machine<'_, '_>,
        landmarks: &mut Landmarks,
    ) -> Attempt<()> {
        let (mut frames, mut focus) = (std::mem::take(&mut machine.cursor.frames), machine.cursor.focus);
        let mut roots: Vec<&mut Cell> = frames.iter_mut().map(|frame| &mut frame.parent).chain([&mut focus]).collect();
        landmarks.add_roots(&mut roots);
        if collection == Collection::Region {
            machine.region.collect(&mut roots);
        } else {
            self.collect_store(collection, machine, &mut roots)?;
        }
        self.live = machine.region.bytes() + BYTES_PER_ROOT * roots.len();
        (machine.cursor.frames, machine.cursor.focus) = (frames, focus);
        Ok(())
    }

    /// Terms move, so the region is emptied into the store first.
    fn collect_store(
        &mut self,
        collection: Collection,
        machine: &mut Machine<'_, '_>,
        roots: &mut [&mut Cell],
    ) -> Attempt<()> {
        let mut terms: Vec<Term> = roots.iter().map(|root| machine.intern(**root)).collect::<Attempt<_>>()?;
        let (mark, engine) =
            (if collection == Collection::Full { self.first } else { self.young }, &mut *machine.engine);
        engine.collect(mark, &mut terms);
        roots.iter_mut().zip(terms).for_each(|(root, term)| **root = Cell::of(term));
        machine.region.clear();
        machine.dispatch.forget_terms_since(mark);
        (machine.variables, machine.cursor.abridgements) = Default::default();
        (self.young, self.after_last, self.after_step) = (engine.store.settle(), engine.bytes(), engine.bytes());
        if collection == Collection::Full {
            self.after_full = self.after_last;
        }
        Ok(())
    }
}
