//! Fresh names. A frame keeps one term whose names they must avoid, and backtracking restores it, so a name depends
//! only on the choices that led to it.

use crate::engine::{Engine, Frame, Value};
use crate::table::ir::{FRESH_SLOT, Slot};
use crate::term::{Span, Suffix, Term, Terms, deep};

impl Engine<'_> {
    /// Makes the frame's fresh names avoid the names in another term too.
    pub fn avoid(&mut self, frame: Frame, term: Term) {
        let highest = self.store.with_higher_suffix(self.term(frame, FRESH_SLOT), term);
        self.bind(frame, FRESH_SLOT, highest);
    }

    /// Makes the frame's fresh names avoid those in a slot that [`Engine::unbind_all`] emptied and that may have a value.
    pub fn avoid_slot(&mut self, frame: Frame, slot: Slot) {
        let Value { term, sequence } = *self.slot(frame, slot);
        let sequence =
            if sequence == Span::UNSET || slot == FRESH_SLOT { Term::UNIT } else { self.store.tuple_of_span(sequence) };
        self.avoid(frame, term);
        self.avoid(frame, sequence);
    }

    /// Runs `body`, and makes the fresh names that it has made available again.
    #[inline]
    pub(in crate::engine) fn releasing_names<T>(&mut self, frame: Frame, body: impl FnOnce(&mut Self) -> T) -> T {
        let avoided = self.term(frame, FRESH_SLOT);
        let result = body(self);
        self.bind(frame, FRESH_SLOT, avoided);
        result
    }

    /// A term like another, with a fresh name for each atom.
    pub(super) fn fresh_like(&mut self, like: Term, frame: Frame) -> Term {
        self.avoid(frame, like);
        let names = self.renamed_above(like, &mut self.store.suffix(self.term(frame, FRESH_SLOT)));
        self.avoid(frame, names);
        names
    }

    fn renamed_above(&mut self, like: Term, suffix: &mut Suffix) -> Term {
        if !self.store.kind(like).has_items() {
            return self.store.fresh(like, suffix);
        }
        let mut items = Terms::from_slice(self.store.items(like));
        items.iter_mut().for_each(|item| *item = deep(|| self.renamed_above(*item, suffix)));
        self.store.build(self.store.kind(like), &items)
    }
}
