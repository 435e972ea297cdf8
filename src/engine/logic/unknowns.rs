//! Unknowns as terms: each has a number and a sort.

use crate::table::ir::Sort;
use crate::term::{Kind, Store, Term, Terms, deep};

const BUILT_IN_SORTS: [Sort; 7] =
    [Sort::Any, Sort::Integer, Sort::Natural, Sort::String, Sort::Boolean, Sort::Symbol, Sort::Variable];

/// A sort as a term.
pub(super) fn code_of(sort: Sort) -> Term {
    Term::count(match sort {
        Sort::Nonterminal(id) => id as usize + BUILT_IN_SORTS.len(),
        _ => BUILT_IN_SORTS.iter().position(|known| *known == sort).unwrap_or(0),
    })
}

#[inline]
pub(super) fn sort_of(code: Term) -> Sort {
    let code = code.as_small().unwrap_or(0) as usize;
    BUILT_IN_SORTS.get(code).copied().unwrap_or_else(|| Sort::Nonterminal((code - BUILT_IN_SORTS.len()) as u32))
}

impl Store {
    pub(in crate::engine) fn unknown(&mut self, number: usize, sort: Sort) -> Term {
        self.intern(Kind::Unknown, &[Term::count(number), code_of(sort)])
    }

    /// The number and the sort of an unknown.
    #[inline]
    pub fn as_unknown(&self, term: Term) -> Option<(usize, Sort)> {
        let span = self.span_if(term, Kind::Unknown)?;
        Some((self.at(span, 0).as_small()? as usize, sort_of(self.at(span, 1))))
    }

    /// Whether values for its unknowns could reorder a set or a map, or make two of its elements one.
    pub(in crate::engine) fn has_open_order(&self, term: Term) -> bool {
        let (kind, items) = (self.kind(term), self.items(term));
        let key =
            |&item: &Term| if kind == Kind::Map { self.items(item).first().copied().unwrap_or(item) } else { item };
        matches!(kind, Kind::Set | Kind::Map) && items.len() > 1 && items.iter().any(|item| self.has_unknown(key(item)))
    }

    /// Adds the unknowns of a term that are not yet listed, in order of appearance.
    pub fn list_unknowns(&self, term: Term, found: &mut Terms) {
        if self.kind(term) == Kind::Unknown {
            found.extend((!found.contains(&term)).then_some(term));
        } else if self.has_unknown(term) {
            deep(|| self.items(term).iter().for_each(|&item| self.list_unknowns(item, found)));
        }
    }

    /// The term with each unknown changed.
    pub fn map_unknowns(&mut self, term: Term, change: &mut impl FnMut(&mut Store, Term) -> Term) -> Term {
        match self.kind(term) {
            Kind::Unknown => change(self, term),
            _ if self.has_unknown(term) => self.map_items(term, |store, item| store.map_unknowns(item, change)),
            _ => term,
        }
    }

    /// The term with its unknowns numbered by their places in `seen`, to which new ones are added.
    pub fn renumber(&mut self, term: Term, seen: &mut Terms) -> Term {
        self.list_unknowns(term, seen);
        self.map_unknowns(term, &mut |store, unknown| {
            let number = seen.iter().position(|&other| other == unknown).unwrap_or(0) + 1;
            store.unknown(number, store.as_unknown(unknown).map_or(Sort::Any, |unknown| unknown.1))
        })
    }

    /// Whether values for the unknowns of `general` make it `special`. They are added to `values`.
    pub fn specialise(&mut self, general: Term, special: Term, values: &mut Vec<(Term, Term)>) -> bool {
        if self.kind(general) == Kind::Unknown {
            let known = values.iter().find(|pair| pair.0 == general).map(|pair| pair.1);
            values.extend(known.is_none().then_some((general, special)));
            return known.is_none_or(|known| self.equal(known, special));
        }
        if !self.has_unknown(general) {
            return self.equal(general, special);
        }
        let (left, right) = (self.span(general), self.span(special));
        self.kind(general) == self.kind(special)
            && left.len == right.len
            && deep(|| (0..left.len()).all(|at| self.specialise(self.at(left, at), self.at(right, at), values)))
    }
}
