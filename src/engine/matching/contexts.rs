//! `in-hole`: every split of a term into a context and what stands in its hole.

use smallvec::SmallVec;

use super::routes::{RouteState, Search};
use crate::engine::memo::Recent;
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{InHole, Pattern, SpineId};
use crate::term::{Positions, Store, Term, Terms};
use crate::text::Result;

/// The splits of terms up to this size are kept. Their number times their size grows with its square.
const SMALL_TERM: u32 = 24;

/// A list with more items takes longer to hash than to look up.
const WIDE_LIST: usize = 64;

/// The way down to a subterm: each term passed through, with the position taken in it.
pub(crate) type Path = [(Term, u32)];

/// What is left around the place of a split.
pub(crate) struct Context {
    pub term: Term,
    /// Where its own hole is, if it has others too.
    own_hole: Option<Box<Positions>>,
}

impl Context {
    pub(super) fn place(&self, store: &Store) -> Positions {
        self.own_hole.as_deref().cloned().unwrap_or_else(|| store.first_hole(self.term))
    }
}

#[derive(Default)]
pub(super) struct Splits {
    starts: Vec<Option<RouteState>>,
    /// A tuple of contexts and subterms, in turn.
    of_small_terms: Recent<Term>,
    /// By a new item and a wide list: where it was put, and the list that this made.
    of_wide_lists: Recent<(u32, Term)>,
}

impl Splits {
    pub fn forget(&mut self) {
        self.of_small_terms.clear();
        self.of_wide_lists.clear();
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
        if self.store.size(term) > SMALL_TERM || self.store.holes(term) > 0 || self.matching.sorts.is_source_only() {
            return self.each_place(split.spine, term, &mut |engine, path, subterm| {
                let mut context = None;
                engine.each_match(&split.inner, subterm, frame, &mut |engine| {
                    let context = context.get_or_insert_with(|| engine.context_at(path));
                    engine.each_context_match(&split.context, split.spine, context, frame, then)
                })
            });
        }
        let splits = self.all_splits(split.spine, term)?;
        let splits = self.store.span(splits);
        for position in (0..splits.len()).step_by(2) {
            let context = Context { term: self.store.at(splits, position), own_hole: None };
            if self.each_match(&split.inner, self.store.at(splits, position + 1), frame, &mut |engine| {
                engine.each_context_match(&split.context, split.spine, &context, frame, then)
            })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether every place that a spine reaches is a hole of its context.
    pub(super) fn is_exact(&self, spine: SpineId) -> bool {
        self.semantics.spines[spine as usize].exact && !self.matching.sorts.is_source_only()
    }

    /// Matches a context that was found along the pattern's own spine, which mostly leaves nothing to check.
    pub(in crate::engine) fn each_context_match(
        &mut self,
        pattern: &Pattern,
        spine: SpineId,
        context: &Context,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        match pattern {
            Pattern::Sort(_) if self.is_exact(spine) => then(self),
            Pattern::Bind(slot, inner) if self.is_exact(spine) && matches!(**inner, Pattern::Sort(_)) => {
                self.bind(frame, *slot, context.term);
                match &context.own_hole {
                    Some(place) => self.with_place(frame, *slot, place, then),
                    None => then(self),
                }
            }
            _ => self.each_match_of_context(pattern, context, frame, then),
        }
    }

    /// Calls `then` for each match of a context that has the pattern's own hole where it was split.
    pub fn each_match_of_context(
        &mut self,
        pattern: &Pattern,
        context: &Context,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        self.each_match_around(pattern, context.term, &context.place(&self.store), frame, then)
    }

    fn all_splits(&mut self, spine: SpineId, term: Term) -> Result<Term> {
        let tag = (self.memo.scope().number() * self.semantics.spines.len()) as u32 + spine;
        if let Some(known) = self.matching.splits.of_small_terms.get(tag, term) {
            return Ok(known);
        }
        let (mut found, stamp) = (Terms::new(), self.memo.stamp());
        self.each_place(spine, term, &mut |engine, path, subterm| {
            found.extend([engine.rebuild(path, Term::HOLE), subterm]);
            Ok(false)
        })?;
        let splits = self.store.tuple(&found);
        if self.memo.is_final(stamp) {
            self.matching.splits.of_small_terms.put(tag, term, splits);
        }
        Ok(splits)
    }

    fn start_of(&mut self, spine: SpineId) -> RouteState {
        let super::Matching { splits, routes, .. } = &mut self.matching;
        splits.starts.resize(self.semantics.spines.len(), None);
        *splits.starts[spine as usize].get_or_insert_with(|| routes.start(Search::OF_PATTERNS, [spine]))
    }

    /// Visits each subterm that the spine leads to, outermost and leftmost first.
    pub fn each_place(
        &mut self,
        spine: SpineId,
        term: Term,
        visit: &mut dyn FnMut(&mut Self, &Path, Term) -> Result<bool>,
    ) -> Result<bool> {
        let mut path: SmallVec<[(Term, u32); 16]> = SmallVec::new();
        let mut pending: SmallVec<[(usize, _, RouteState); 16]> = SmallVec::new();
        let (mut focus, mut state) = (term, self.start_of(spine));
        loop {
            self.tick()?;
            if !self.arrivals(state).is_empty() && visit(self, &path, focus)? {
                return Ok(true);
            }
            let openings = self.openings(state, focus)?;
            pending.extend(openings.iter().rev().map(|&(position, next)| (path.len(), (focus, position), next)));
            let Some((depth, (parent, position), next)) = pending.pop() else { return Ok(false) };
            path.truncate(depth);
            path.push((parent, position));
            (focus, state) = (self.store.items(parent)[position as usize], next);
        }
    }

    pub(super) fn spine_leads_to(&mut self, spine: SpineId, mut term: Term, place: &[u32]) -> Result<bool> {
        let mut state = self.start_of(spine);
        self.spend(place.len() as u64)?;
        for &position in place {
            let Some(&(_, next)) = self.openings(state, term)?.iter().find(|opening| opening.0 == position) else {
                return Ok(false);
            };
            (term, state) = (self.store.items(term)[position as usize], next);
        }
        Ok(!self.arrivals(state).is_empty())
    }

    /// The context around the subterm at the end of the path.
    pub fn context_at(&mut self, path: &Path) -> Context {
        let term = self.rebuild(path, Term::HOLE);
        if self.store.holes(term) == 1 {
            return Context { term, own_hole: None };
        }
        // A set or a map puts its items in order again, so each position is looked for.
        let (mut place, mut inner) = (Positions::new(), Term::HOLE);
        for &(parent, position) in path.iter().rev() {
            let outer = self.store.with_item(parent, position as usize, inner);
            match self.store.position_after_building(outer, inner, position as usize) {
                Some(position) => place.push(position),
                None => return Context { term, own_hole: None },
            }
            inner = outer;
        }
        place.reverse();
        Context { term, own_hole: Some(Box::new(place)) }
    }

    /// The term at the start of the path, with `filler` at its end.
    pub fn rebuild(&mut self, path: &Path, filler: Term) -> Term {
        self.budget.charge(path.len() as u64);
        path.iter().rev().fold(filler, |inner, &(parent, position)| {
            if self.store.span(parent).len() <= WIDE_LIST {
                return self.store.with_item(parent, position as usize, inner);
            }
            let recent = &mut self.matching.splits.of_wide_lists;
            let known = recent.get(inner.bits(), parent).filter(|known| known.0 == position);
            let outer = known.map_or_else(|| self.store.with_item(parent, position as usize, inner), |known| known.1);
            recent.put(inner.bits(), parent, (position, outer));
            outer
        })
    }
}
