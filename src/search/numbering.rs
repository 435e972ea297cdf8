//! Telling states apart up to the names of bound variables. A canonical form is costly, so it is made only for a state
//! that differs from another only in its names, and is not the very same term.

use rustc_hash::FxHashMap;

use super::StateId;
use crate::term::{Store, Term};

const ABSENT: StateId = StateId::MAX;

pub(super) struct Numbering {
    /// Nodes from this one on are new since the search began, and so dense enough for a plain array.
    first_new_node: usize,
    new_nodes: Vec<StateId>,
    old_terms: FxHashMap<Term, StateId>,
    /// For each nameless hash of a state with binders, the one state that has it, until there is a second.
    by_hash: FxHashMap<u32, Option<(Term, StateId)>>,
}

impl Numbering {
    pub fn new(store: &Store) -> Numbering {
        Numbering {
            first_new_node: store.len(),
            new_nodes: Vec::new(),
            old_terms: FxHashMap::default(),
            by_hash: FxHashMap::default(),
        }
    }

    /// The number of an equal state. If there is none, this state gets the number `next`.
    #[inline]
    pub fn number(&mut self, store: &mut Store, state: Term, next: StateId) -> StateId {
        let known = *self.entry(state);
        if known != ABSENT {
            return known;
        }
        let number = if store.has_binders(state) { self.number_up_to_names(store, state, next) } else { next };
        *self.entry(state) = number;
        number
    }

    fn number_up_to_names(&mut self, store: &mut Store, state: Term, next: StateId) -> StateId {
        let Some(only) = self.by_hash.insert(store.nameless_hash(state), None) else {
            self.by_hash.insert(store.nameless_hash(state), Some((state, next)));
            return next;
        };
        if let Some((other, number)) = only {
            *self.entry(store.canonical(other)) = number;
        }
        let entry = self.entry(store.canonical(state));
        *entry = if *entry == ABSENT { next } else { *entry };
        *entry
    }

    #[inline]
    fn entry(&mut self, term: Term) -> &mut StateId {
        let Some(index) = term.index().and_then(|index| index.checked_sub(self.first_new_node)) else {
            return self.old_terms.entry(term).or_insert(ABSENT);
        };
        if index >= self.new_nodes.len() {
            self.new_nodes.resize(index + 64, ABSENT);
        }
        &mut self.new_nodes[index]
    }
}
