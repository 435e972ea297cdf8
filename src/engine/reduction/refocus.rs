//! Stepping a run without going back to the top of its state each time.
//!
//! Where the relation has classes, the context is kept as a stack and the search resumes at the last redex. Every term
//! on the stack is then known to have no other redex in it, and holds an old item of the same class as the new one.

use smallvec::SmallVec;

use super::generations::Collection;
use super::walk::{Allowed, Walk};
use super::{Ending, Step};
use crate::engine::Engine;
use crate::engine::matching::RouteState;
use crate::table::ir::RelationId;
use crate::term::Term;
use crate::text::Result;

/// A state, as a subterm in focus and the way down to it.
pub(super) struct Cursor<'s> {
    walk: Walk<'s>,
    focus: Term,
    state: RouteState,
    /// Otherwise something needs the whole state at each step, and the focus stays at the top.
    refocuses: bool,
    /// The outermost level at which a rule's outline fits. Its premises may see any change below.
    watched: Option<usize>,
    /// How much of the path is as it was at the last collection.
    collected: usize,
}

impl Cursor<'_> {
    pub fn path(&self) -> &[(Term, u32)] {
        &self.walk.path
    }

    pub fn focus(&self) -> Term {
        self.focus
    }

    pub fn collected(&self) -> usize {
        self.collected
    }

    pub fn roots(&mut self, collection: Collection) -> Vec<&mut Term> {
        collection.roots(&mut self.walk.path, &mut self.collected).chain([&mut self.focus]).collect()
    }

    /// Goes on from the top, with steps that have no repeats.
    fn restart(&mut self, steps: &[Step]) -> Option<Ending> {
        let [only] = steps else { return Some(Ending::Tangled) };
        self.walk.path.clear();
        self.walk.levels.clear();
        (self.focus, self.state, self.watched, self.collected) = (only.next, self.walk.start, None, 0);
        None
    }
}

impl<'s> Engine<'s> {
    pub(super) fn cursor(&mut self, id: RelationId, start: Term) -> Cursor<'s> {
        let relation = &self.semantics.relations[id];
        let needs_whole_states = relation.guard.is_some()
            || relation.cleanup.is_some()
            || relation.fresh_binders
            || self.observer.step_check_for(id).is_some_and(|check| check.needs_every_step(self, id));
        let (refocuses, walk) = (self.classify_for(id) && !needs_whole_states, self.walk(id, Allowed::All));
        Cursor { state: walk.start, walk, focus: start, refocuses, watched: None, collected: 0 }
    }

    /// Takes the one step that there is, or tells how the straight run ends.
    #[inline]
    pub(super) fn advance(&mut self, cursor: &mut Cursor<'s>) -> Result<Option<Ending>> {
        if cursor.refocuses {
            return self.resume(cursor);
        }
        let steps = self.steps(cursor.walk.id, cursor.focus)?;
        Ok(if steps.is_empty() { Some(Ending::Normal(cursor.focus)) } else { cursor.restart(&steps) })
    }

    fn resume(&mut self, cursor: &mut Cursor<'s>) -> Result<Option<Ending>> {
        self.begin_step()?;
        loop {
            let depth = cursor.walk.path.len();
            let mut way_down: SmallVec<[_; 8]> = SmallVec::new();
            let (mut local, mut others) = (None, Vec::new());
            cursor.walk.read_context = false;
            self.visit(&mut cursor.walk, cursor.focus, cursor.state, &mut |engine, walk, rewrite, _| {
                if local.is_none() && rewrite.whole.is_none() {
                    way_down.extend(walk.path[depth..].iter().copied().zip(walk.levels[depth..].iter().copied()));
                    local = Some((rewrite, walk.reached));
                } else {
                    others.push(engine.finish_step(walk, rewrite)?);
                }
                Ok(())
            })?;
            if local.is_none() && others.is_empty() {
                if depth == 0 {
                    return Ok(Some(Ending::Normal(cursor.focus)));
                }
                self.climb(cursor);
                continue;
            }
            for (step, level) in way_down {
                cursor.watched = cursor.watched.or(level.has_candidates.then_some(cursor.walk.path.len()));
                cursor.walk.path.push(step);
                cursor.walk.levels.push(level);
            }
            match local {
                Some((rewrite, state)) if others.is_empty() && !cursor.walk.read_context => {
                    (cursor.focus, cursor.state) = (rewrite.contractum, state);
                    return self.settle(cursor).map(|()| None);
                }
                Some((rewrite, _)) => others.push(self.finish_step(&cursor.walk, rewrite)?),
                None => {}
            }
            self.drop_repeated_steps(&mut others);
            return Ok(cursor.restart(&others));
        }
    }

    /// Climbs until nothing further up can tell that the focus has changed.
    #[inline]
    fn settle(&mut self, cursor: &mut Cursor<'s>) -> Result<()> {
        while let Some(&(parent, position)) = cursor.walk.path.last() {
            let old = self.store.items(parent)[position as usize];
            if cursor.watched.is_none() && self.same_class(cursor.walk.id, old, cursor.focus)? {
                break;
            }
            self.climb(cursor);
        }
        Ok(())
    }

    #[inline]
    fn climb(&mut self, cursor: &mut Cursor<'s>) {
        if let (Some((parent, position)), Some(level)) = (cursor.walk.path.pop(), cursor.walk.levels.pop()) {
            (cursor.focus, cursor.state) = (self.store.with_item(parent, position as usize, cursor.focus), level.state);
            cursor.watched = cursor.watched.filter(|&level| level < cursor.walk.path.len());
            cursor.collected = cursor.collected.min(cursor.walk.path.len());
        }
    }
}
