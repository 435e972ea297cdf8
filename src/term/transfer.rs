//! Copying terms between stores that grew from one seed.

use rustc_hash::FxHashMap;

use super::store::LOOKALIKE;
use super::{Kind, Mark, Store, Term, Terms, deep};

/// Remembers which terms of one store have been copied to another.
pub(crate) struct Transfer {
    /// Ids below this mean the same in both stores.
    shared: usize,
    copies: FxHashMap<Term, Term>,
}

impl Transfer {
    /// For two stores that agree on everything before the mark.
    pub fn new(shared: Mark) -> Transfer {
        Transfer { shared: shared.nodes, copies: FxHashMap::default() }
    }

    #[inline]
    pub fn copy(&mut self, from: &Store, to: &mut Store, term: Term) -> Term {
        if term.index() < Some(self.shared) {
            return term;
        }
        self.copies.get(&term).copied().unwrap_or_else(|| {
            let copy = self.copy_node(from, to, term);
            self.copies.insert(term, copy);
            copy
        })
    }

    fn copy_node(&mut self, from: &Store, to: &mut Store, term: Term) -> Term {
        let kind = from.kind(term);
        if let Some(text) = from.text(term) {
            return to.text_atom(kind, text, if from.has_flag(term, LOOKALIKE) { LOOKALIKE } else { 0 });
        }
        if kind == Kind::Integer {
            return to.big_integer(from.as_integer(term).unwrap_or_default());
        }
        let parts: Terms = deep(|| from.slice(from.span(term)).iter().map(|&part| self.copy(from, to, part)).collect());
        to.intern(kind, &parts)
    }
}

impl Store {
    /// A term of another table's store. With `as_program`, no symbol becomes a run-time keyword.
    pub fn import(&mut self, from: &Store, term: Term, as_program: bool) -> Term {
        match (from.kind(term), from.text(term)) {
            (Kind::Symbol, Some(name)) if as_program || from.has_flag(term, LOOKALIKE) => self.program_symbol(name),
            (kind, Some(text)) => self.text_atom(kind, text, 0),
            (Kind::Boolean, _) => term,
            (Kind::Integer, _) => self.big_integer(from.as_integer(term).unwrap_or_default()),
            (kind, _) => {
                let parts: Terms = deep(|| {
                    from.slice(from.span(term)).iter().map(|&part| self.import(from, part, as_program)).collect()
                });
                self.build(kind, &parts)
            }
        }
    }

    /// The term with each of a program's symbols made the keyword that it is spelt like, and each unknown a symbol.
    pub fn without_lookalikes(&mut self, term: Term) -> Term {
        if self.has_flag(term, LOOKALIKE) || self.kind(term) == Kind::Unknown {
            return self.symbol(&self.text(term).map_or_else(|| self.brief(term), str::to_owned));
        }
        self.map_items(term, Store::without_lookalikes)
    }
}
