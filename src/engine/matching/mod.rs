//! Patterns against terms: ellipses, contexts, and membership in a nonterminal.

mod contexts;
mod ellipses;
mod holes;
mod keys;
mod misfit;
mod patterns;
mod routes;
mod sorts;
mod subsorts;
#[cfg(test)]
mod tests;

pub(super) use contexts::Context;
pub(super) use ellipses::{Repetition, Rows};
pub(super) use routes::{Openings, RouteState, Search};

#[derive(Default)]
pub(super) struct Matching<'s> {
    sorts: sorts::Memberships,
    inclusions: subsorts::Inclusions,
    routes: routes::Routes<'s>,
    splits: contexts::Splits,
    holes: holes::Holes,
    indexes: keys::Indexes,
}

impl Matching<'_> {
    pub fn forget_results(&mut self) {
        self.sorts.forget();
        self.splits.forget();
        self.holes.forget();
        self.indexes.forget();
    }

    /// How many results it has remembered outside caches of fixed size.
    pub fn results(&self) -> usize {
        self.sorts.len() + self.holes.len() + self.indexes.len()
    }
}
