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

    /// Frees every term made since the mark that the roots do not hold, and updates the roots.
    pub fn collect(&mut self, mark: Mark, roots: &mut [Term]) {
        let is_young = |term: Term| term.index().is_some_and(|index| index >= mark.nodes);
        let mut live = vec![false; self.len() - mark.nodes];
        let mut pending: Vec<Term> = roots.iter().copied().filter(|&root| is_young(root)).collect();
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut live[term.0 as usize - mark.nodes], true) {
                pending.extend(self.slice(self.span(term)).iter().filter(|&&part| is_young(part)));
            }
        }
        // Parts are older than their wholes, so saving and restoring in order of age needs no recursion.
        let survivors: Vec<(usize, Saved)> = (0..live.len())
            .filter(|&slot| live[slot])
            .map(|slot| (slot, self.save(Term((slot + mark.nodes) as u32))))
            .collect();
        self.roll_back(mark);
        let mut moved = vec![Term::NONE; live.len()];
        let forward =
            |moved: &[Term], term: Term| if is_young(term) { moved[term.0 as usize - mark.nodes] } else { term };
        for (slot, saved) in survivors {
            moved[slot] = match saved {
                Saved::Text(kind, text, lookalike) => self.text_atom(kind, &text, lookalike),
                Saved::Integer(value) => self.big_integer(value),
                Saved::Parts(kind, mut parts) => {
                    parts.iter_mut().for_each(|part| *part = forward(&moved, *part));
                    self.intern(kind, &parts)
                }
            };
        }
        roots.iter_mut().for_each(|root| *root = forward(&moved, *root));
    }

    fn save(&self, term: Term) -> Saved {
        match (self.kind(term), self.text(term)) {
            (kind, Some(text)) => Saved::Text(kind, text.to_owned(), self.nodes[term.0 as usize].flags & LOOKALIKE),
            (Kind::Integer, _) => Saved::Integer(self.as_integer(term).unwrap_or_default()),
            (kind, _) => Saved::Parts(kind, self.slice(self.span(term)).into()),
        }
    }
}

enum Saved {
    Text(Kind, String, u8),
    Integer(num_bigint::BigInt),
    Parts(Kind, smallvec::SmallVec<[Term; 4]>),
}
