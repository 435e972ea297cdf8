//! Finds the terms that differ in bound names only.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Kind, Store, Term, Terms};

/// One spelling for each of the store's canonical binders: the first that the user gave it, where that is not taken.
pub(super) struct Spellings {
    chosen: FxHashMap<Term, Term>,
    taken: FxHashSet<Term>,
    suffix: crate::term::Suffix,
}

impl Spellings {
    pub fn new(store: &mut Store, terms: &[Term]) -> Spellings {
        let all = store.tuple(terms);
        let free = store.free(all);
        let taken = store.items(free).iter().copied().collect();
        let mut spellings = Spellings { chosen: FxHashMap::default(), taken, suffix: store.suffix(all) };
        for &term in terms {
            spellings.respelt(store, term);
        }
        spellings
    }

    /// The term with its binders so spelt, unless one of them would capture a variable.
    pub fn respelt(&mut self, store: &mut Store, term: Term) -> Option<Term> {
        let canonical = store.canonical(term);
        let respelt = self.spell(store, term, canonical);
        store.equal(respelt, term).then_some(respelt)
    }

    fn spell(&mut self, store: &mut Store, term: Term, canonical: Term) -> Term {
        match store.kind(canonical) {
            _ if term == canonical => term,
            Kind::Bound => *self.chosen.entry(canonical).or_insert_with(|| {
                let mut name = term;
                while !self.taken.insert(name) {
                    name = store.fresh(term, &mut self.suffix);
                }
                name
            }),
            Kind::List => {
                let pairs: Vec<(Term, Term)> =
                    store.items(term).iter().copied().zip(store.items(canonical).iter().copied()).collect();
                let items: Terms =
                    pairs.into_iter().map(|(item, canonical)| self.spell(store, item, canonical)).collect();
                store.list(&items)
            }
            _ => term,
        }
    }
}
