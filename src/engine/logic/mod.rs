//! Judgments: fixed points, unification and derivations.

mod binders;
mod constraints;
mod derivation;
mod inference;
mod rules;
mod tabling;
#[cfg(test)]
mod tests;
mod unification;
mod unifier;
mod unknowns;
mod well_founded;

pub(crate) use derivation::Inference;
pub(crate) use unifier::Unifier;

use super::memo::Scope;
use crate::table::ir::JudgmentId;
use crate::term::Term;

/// A judgment with a tuple of inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Goal {
    scope: Scope,
    judgment: u32,
    inputs: Term,
}

impl Goal {
    fn judgment(self) -> JudgmentId {
        self.judgment as JudgmentId
    }
}

#[derive(Default)]
pub(super) struct Logic {
    table: tabling::Table,
    reading: tabling::Reading,
    /// While goals that depend on each other through more than plain premises are being solved.
    estimates: Option<Box<well_founded::Estimates>>,
    unifier: Unifier,
    derivations: derivation::Derivations,
}

impl Logic {
    pub fn forget_results(&mut self) {
        self.table.forget_solved();
    }

    pub fn results(&self) -> usize {
        self.table.len()
    }

    /// Whether it takes hold of new terms, which a collection would free.
    pub fn holds_terms(&self) -> bool {
        self.estimates.is_some() || self.derivations.are_kept()
    }
}
