//! Lending the general engine a short context in place of a deep one.
//!
//! Where two frames have one route state and what stands inside them has one class, the frames between them can be cut
//! out, and no pattern that the classes tell will notice. So a rule that only matches such patterns against its context
//! (see `reach`) is given the top of that, and below it the first way down of the same classes that the run has met.

use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::code::Sight;
use super::refocus::Frame;
use super::{Attempt, Machine};
use crate::engine::Shortcut;
use crate::engine::matching::RouteState;
use crate::term::Term;

/// A way down, by its place among all that are known.
type WayId = u32;

struct Way {
    /// It has a hole at the end of the way.
    context: Term,
    /// The position of its first step, and the rest.
    onwards: Option<(u32, WayId)>,
}

#[derive(Default)]
pub(super) struct Abridgements {
    ways: Vec<Way>,
    /// By the route states at its two ends, and its class.
    numbers: FxHashMap<([RouteState; 2], u32), WayId>,
    /// For the first so many frames: the way that stood for the frames below when it was last asked, and its own.
    of_frames: Vec<Option<(WayId, WayId)>>,
}

impl Abridgements {
    #[inline]
    pub fn forget_from(&mut self, depth: usize) {
        self.of_frames.truncate(depth);
    }
}

impl Machine<'_, '_> {
    /// Sets the path of the search's walk to the first so many frames.
    pub fn lend_frames(&mut self, count: usize) -> Attempt<()> {
        self.search.walk.path.clear();
        for depth in 0..count {
            let Frame { parent, position, .. } = self.cursor.frames[depth];
            let parent = self.intern(parent)?;
            self.search.walk.path.push((parent, position));
        }
        Ok(())
    }

    /// Sets that path to one that these rules cannot tell from the whole stack, which ends in this route state.
    pub fn lend_abridged(&mut self, sights: &[&Sight], end: RouteState) -> Attempt<()> {
        let (frames, mut kept) = (self.cursor.frames.len(), sights.iter().fold(1, |most, it| most.max(it.depth)));
        if kept < frames {
            self.abridge_frames(end)?;
        }
        while let Some(&Some((_, way))) = self.cursor.abridgements.of_frames.get(kept).filter(|_| kept < frames) {
            let (context, mut is_opened) = (Cell::of(self.cursor.abridgements.ways[way as usize].context), false);
            for &(_, list) in sights.iter().flat_map(|sight| &sight.lists).filter(|list| list.0 == kept) {
                is_opened |= self.is_of(list, context)?;
            }
            if !is_opened {
                self.lend_frames(kept)?;
                let mut way = &self.cursor.abridgements.ways[way as usize];
                while let Some((position, rest)) = way.onwards {
                    self.search.walk.path.push((way.context, position));
                    way = &self.cursor.abridgements.ways[rest as usize];
                }
                if self.search.walk.path.len() != frames {
                    self.engine.note_shortcut(Shortcut::AbridgedContext);
                }
                return Ok(());
            }
            kept += 1;
        }
        self.lend_frames(frames)
    }

    /// Brings every frame but the first up to date, from the bottom until one is as it was.
    fn abridge_frames(&mut self, end: RouteState) -> Attempt<()> {
        let mut below = self.way(Cell::of(Term::HOLE), [end, end], None)?;
        self.cursor.abridgements.of_frames.resize(self.cursor.frames.len(), None);
        for depth in (1..self.cursor.frames.len()).rev() {
            let Abridgements { ways, of_frames, .. } = &self.cursor.abridgements;
            if of_frames[depth].is_some_and(|(earlier, _)| earlier == below) {
                break;
            }
            let Frame { parent, position, state, .. } = self.cursor.frames[depth];
            let context = self.with_item(parent, position, Cell::of(ways[below as usize].context))?;
            let own = self.way(context, [state, end], Some((position, below)))?;
            self.engine.budget.charge(1);
            self.cursor.abridgements.of_frames[depth] = Some((below, own));
            below = own;
        }
        Ok(())
    }

    /// The first way that is like this one.
    fn way(&mut self, context: Cell, ends: [RouteState; 2], onwards: Option<(u32, WayId)>) -> Attempt<WayId> {
        let key = (ends, self.known(context)?.class);
        if let Some(&known) = self.cursor.abridgements.numbers.get(&key) {
            return Ok(known);
        }
        let (context, Abridgements { ways, numbers, .. }) = (self.intern(context)?, &mut self.cursor.abridgements);
        ways.push(Way { context, onwards });
        Ok(*numbers.entry(key).or_insert(ways.len() as WayId - 1))
    }
}
