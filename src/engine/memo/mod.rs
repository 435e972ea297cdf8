//! What may be remembered, and for how long. Every cache of the engine follows this one policy:
//!
//! - A result is filed under the [`Scope`] that it was worked out in, since `using` changes what names mean.
//! - It is kept only if it [is final](Memo::is_final): no estimate of an unfinished goal went into it.
//! - It is forgotten when its terms are collected.

#[cfg(test)]
mod forgetful;
mod recent;
mod shortcuts;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Engine;
use crate::table::Semantics;
use crate::table::ir::{FunctionId, JudgmentId, RelationId, Swaps};
use crate::term::{Mark, Term};
pub(super) use recent::Recent;
pub(crate) use shortcuts::Shortcut;

/// Identifies what all the `using`s in force add up to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scope(u32);

impl Scope {
    /// Where nothing is swapped.
    pub const PLAIN: Scope = Scope(0);

    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// The start of some work whose result might be remembered.
#[derive(Clone, Copy)]
pub(super) struct Stamp(u64);

pub(super) struct Memo {
    scope: Scope,
    scopes: IndexSet<Swaps, FxBuildHasher>,
    /// The scope that a relation's own swaps make inside another.
    nested: FxHashMap<(Scope, usize), Scope>,
    estimates_read: u64,
    #[cfg(test)]
    forgetful: forgetful::Chance,
    #[cfg(test)]
    shortcuts: std::collections::BTreeSet<Shortcut>,
}

impl Memo {
    pub fn new(semantics: &Semantics) -> Memo {
        let scopes = semantics.swaps[..1].iter().cloned().collect();
        Memo {
            scope: Scope::PLAIN,
            scopes,
            nested: FxHashMap::default(),
            estimates_read: 0,
            #[cfg(test)]
            forgetful: Default::default(),
            #[cfg(test)]
            shortcuts: Default::default(),
        }
    }

    #[inline]
    pub fn scope(&self) -> Scope {
        self.scope
    }

    #[inline]
    pub fn stamp(&self) -> Stamp {
        Stamp(self.estimates_read)
    }

    /// Whether what was worked out since the stamp will always come out the same.
    #[inline]
    pub fn is_final(&self, stamp: Stamp) -> bool {
        self.estimates_read == stamp.0
    }

    pub fn note_estimate_read(&mut self) {
        self.estimates_read += 1;
    }

    /// An inner `using` adds to the outer one, and wins where both swap a name.
    fn nest(&mut self, semantics: &Semantics, own: usize) -> Scope {
        *self.nested.entry((self.scope, own)).or_insert_with(|| {
            let mut swaps = self.scopes[self.scope.number()].clone();
            swaps.add(&semantics.swaps[own]);
            Scope(self.scopes.insert_full(swaps).0 as u32)
        })
    }
}

impl Engine<'_> {
    /// The function that a call means under the `using` in force.
    #[inline]
    pub fn function_meant(&self, id: FunctionId) -> FunctionId {
        if self.memo.scope == Scope::PLAIN { id } else { self.memo.scopes[self.memo.scope.number()].functions[id] }
    }

    /// The judgment that a premise means under the `using` in force.
    #[inline]
    pub fn judgment_meant(&self, id: JudgmentId) -> JudgmentId {
        if self.memo.scope == Scope::PLAIN { id } else { self.memo.scopes[self.memo.scope.number()].judgments[id] }
    }

    /// Runs `body` as part of a relation, with its `using` in force.
    #[inline]
    pub fn under<T>(&mut self, relation: RelationId, body: impl FnOnce(&mut Self) -> T) -> T {
        let scope = match self.semantics.relations[relation].swaps {
            0 => self.memo.scope,
            own => self.memo.nest(self.semantics, own),
        };
        self.in_scope(scope, |engine| engine.indirectly(body))
    }

    #[inline]
    pub(super) fn in_scope<T>(&mut self, scope: Scope, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.memo.scope, scope);
        let result = body(self);
        self.memo.scope = outer;
        result
    }

    /// Forgets what functions, judgments and rules have given, so that they run again. Terms stay as they are, so this
    /// may be done at any moment.
    pub fn forget_results(&mut self) {
        self.matching.forget_results();
        self.evaluation.forget_results();
        self.logic.forget_results();
        self.reduction.forget_results();
    }

    /// Whether a run may free its terms as it goes: no part holds a term that it could not forget.
    pub(super) fn may_collect(&self) -> bool {
        !self.logic.holds_terms()
    }

    /// Forgets every term made since the mark.
    pub fn roll_back(&mut self, mark: Mark) {
        self.collect(mark, &mut []);
    }

    /// Frees the terms made since the mark that the roots do not hold, and updates the roots.
    pub fn collect(&mut self, mark: Mark, roots: &mut [Term]) {
        self.store.collect(mark, roots);
        self.forget_results();
        self.reduction.forget_terms_since(mark);
        self.observer.forget_runs();
        self.used.forget();
    }

    /// About how much memory the terms and remembered results take.
    pub fn bytes(&self) -> usize {
        self.store.bytes() + 32 * (self.matching.results() + self.evaluation.results() + self.logic.results())
    }
}

/// Empties a table of results. Clearing takes time for all its room, so room that was mostly unused is given up.
pub(super) fn empty<K, V>(table: &mut FxHashMap<K, V>) {
    if table.capacity() > 1024 + 16 * table.len() { *table = FxHashMap::default() } else { table.clear() }
}
