//! Engines for the tables in `uses`.

use super::Engine;
use crate::table::Semantics;
use crate::term::Store;
use crate::text::Result;

/// Each is made when first needed.
pub(super) struct UsedTables<'s>(Vec<Option<Engine<'s>>>);

impl UsedTables<'_> {
    pub fn new(semantics: &Semantics) -> Self {
        UsedTables(semantics.used.iter().map(|_| None).collect())
    }

    pub fn forget(&mut self) {
        self.0.fill_with(|| None);
    }
}

impl<'s> Engine<'s> {
    /// Runs `body` on a used table's engine, at this one's expense. It gets this one's store too, to copy terms across.
    pub fn with_used_table<T>(
        &mut self,
        table: usize,
        body: impl FnOnce(&mut Engine<'s>, &mut Store) -> Result<T>,
    ) -> Result<T> {
        let (semantics, searcher) = (self.semantics.used(table)?, self.evaluation.searcher());
        let other =
            self.used.0[table].get_or_insert_with(|| Engine::with_searcher(semantics, &self.budget.limits, searcher));
        std::mem::swap(&mut other.budget, &mut self.budget);
        let result = body(other, &mut self.store);
        std::mem::swap(&mut other.budget, &mut self.budget);
        self.observer.note_steps(other.observer.take_steps());
        result
    }
}
