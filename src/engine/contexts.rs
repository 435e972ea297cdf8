//! `in-hole`: every split of a term into a context and what stands in its hole.

use smallvec::SmallVec;

use super::cache::Recent;
use super::routes::RouteState;
use super::{Engine, Frame, Then};
use crate::table::ir::{InHole, Pattern, SpineId};
use crate::term::{Term, Terms};
use crate::text::Result;

/// The splits of terms up to this size are kept. Their number times their size grows with its square.
const SMALL_TERM: u32 = 24;

/// The way down to a subterm: each term passed through, with the position taken in it.
pub(super) type Path = [(Term, u32)];

#[derive(Default)]
pub(super) struct Memo {
    starts: Vec<Option<RouteState>>,
    /// A tuple of contexts and subterms, in turn.
    splits: Recent<Term>,
}

impl Memo {
    pub fn clear(&mut self) {
        self.splits.clear();
    }
}

impl<'s> Engine<'s> {
    pub(super) fn each_decomposition(
        &mut self,
        split: &InHole,
        term: Term,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        if self.store.size(term) > SMALL_TERM || self.sorts.source_only {
            return self.each_place(split.spine, term, &mut |engine, path, subterm| {
                let mut context = None;
                engine.each_match(&split.inner, subterm, frame, &mut |engine| {
                    let context = *context.get_or_insert_with(|| engine.context_at(path, subterm));
                    engine.each_context_match(split, context, frame, then)
                })
            });
        }
        let splits = self.all_splits(split.spine, term)?;
        let splits = self.store.span(splits);
        for position in (0..splits.len()).step_by(2) {
            let (context, subterm) = (self.store.at(splits, position), self.store.at(splits, position + 1));
            if self.each_match(&split.inner, subterm, frame, &mut |engine| {
                engine.each_context_match(split, context, frame, then)
            })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn each_context_match(&mut self, split: &InHole, context: Term, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        self.each_routed_match(&split.context, split.spine, context, frame, then)
    }

    /// Matches a context that was found along the pattern's own spine, which mostly leaves nothing to check.
    pub(super) fn each_routed_match(
        &mut self,
        pattern: &Pattern,
        spine: SpineId,
        context: Term,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let exact = self.semantics.spines[spine as usize].exact && !self.sorts.source_only;
        match pattern {
            Pattern::Sort(_) if exact => then(self),
            Pattern::Bind(slot, inner) if exact && matches!(**inner, Pattern::Sort(_)) => {
                self.bind(frame, *slot, context);
                then(self)
            }
            _ => self.each_match(pattern, context, frame, then),
        }
    }

    fn all_splits(&mut self, spine: SpineId, term: Term) -> Result<Term> {
        if let Some(known) = self.splits.splits.get(spine, term) {
            return Ok(known);
        }
        let mut found = Terms::new();
        self.each_place(spine, term, &mut |engine, path, subterm| {
            found.extend([engine.context_at(path, subterm), subterm]);
            Ok(false)
        })?;
        let splits = self.store.tuple(&found);
        self.splits.splits.put(spine, term, splits);
        Ok(splits)
    }

    /// Visits each subterm that the spine leads to, outermost and leftmost first.
    pub(crate) fn each_place(
        &mut self,
        spine: SpineId,
        term: Term,
        visit: &mut dyn FnMut(&mut Self, &Path, Term) -> Result<bool>,
    ) -> Result<bool> {
        self.splits.starts.resize(self.semantics.spines.len(), None);
        let start = *self.splits.starts[spine as usize].get_or_insert_with(|| self.routes.start(u32::MAX, [spine]));
        let mut path: SmallVec<[(Term, u32); 16]> = SmallVec::new();
        let mut pending: SmallVec<[(usize, _, RouteState); 16]> = SmallVec::new();
        let (mut focus, mut state) = (term, start);
        loop {
            self.tick()?;
            if !self.routes.arrivals(self.semantics, state).is_empty() && visit(self, &path, focus)? {
                return Ok(true);
            }
            pending.extend(
                self.openings(state, focus)?
                    .iter()
                    .rev()
                    .map(|&(position, next)| (path.len(), (focus, position), next)),
            );
            let Some((depth, (parent, position), next)) = pending.pop() else { return Ok(false) };
            path.truncate(depth);
            path.push((parent, position));
            (focus, state) = (self.store.items(parent)[position as usize], next);
        }
    }

    /// The context around the subterm at the end of the path.
    pub(crate) fn context_at(&mut self, path: &Path, subterm: Term) -> Term {
        let hole = self.store.hole_for(path.iter().map(|step| step.0).chain([subterm]));
        self.rebuild(path, hole)
    }

    /// The term at the start of the path, with `filler` at its end.
    pub(crate) fn rebuild(&mut self, path: &Path, filler: Term) -> Term {
        self.budget.charge(path.len() as u64);
        path.iter()
            .rev()
            .fold(filler, |inner, &(parent, position)| self.store.with_item(parent, position as usize, inner))
    }
}
