//! Runs a compiled table: matching, functions, judgments, one step, a straight run. It knows no output format.
//!
//! Each part keeps its state to itself. They call one another in a circle, as the format does, through these alone:
//!
//! | Part | Calls | For |
//! |---|---|---|
//! | `matching` | `evaluation`: `evaluate`, `each_solution` | A call or a side condition in a pattern |
//! | `matching` | `logic`: `each_unifier` | A pattern of a judgment with unknowns |
//! | `evaluation` | `logic`: `each_result` | A premise about a judgment |
//! | `evaluation` | `reduction`: `steps`, `load`, `observe`; the [`Searcher`] | A premise or a call about a relation |
//! | `logic`, `reduction` | `matching`, `evaluation` | Their rules |
//!
//! All of them ask `memo` what they may remember, and tell the [`Observer`] what they do.

mod budget;
mod evaluation;
mod footprint;
mod frame;
mod logic;
mod matching;
mod memo;
mod observer;
mod profile;
mod reduction;
#[cfg(test)]
mod testing;
mod used;

pub use budget::Limits;
pub(crate) use budget::{Budget, Monitor};
pub(crate) use evaluation::{Chance, Each, Reached, Searcher};
pub(crate) use footprint::Behaviour;
pub(crate) use frame::{Frame, Then, Value};
pub(crate) use logic::{Inference, Unifier};
pub(crate) use memo::Shortcut;
pub(crate) use observer::{Observer, StepCheck};
pub(crate) use profile::Calls;
pub(crate) use reduction::{Ending, ExplainedStep, Step, read_program};

use crate::table::Semantics;
use crate::table::ir::FunctionId;
use crate::term::{Store, Term};

type ExplainCall = fn(&mut Engine<'_>, FunctionId, Term) -> Option<String>;

/// The mutable side of a [`Semantics`]: its terms, what has been worked out about them, and what may still be spent.
/// Each thread has its own.
pub(crate) struct Engine<'s> {
    pub semantics: &'s Semantics,
    pub store: Store,
    pub budget: Budget,
    pub observer: Observer,
    /// Says more about a call that no clause matches, for a person to read.
    pub explain_call: Option<ExplainCall>,
    slots: frame::Slots,
    memo: memo::Memo,
    matching: matching::Matching<'s>,
    evaluation: evaluation::Evaluation,
    logic: logic::Logic,
    reduction: reduction::Reductions<'s>,
    used: used::UsedTables<'s>,
}

impl<'s> Engine<'s> {
    pub fn with_searcher(semantics: &'s Semantics, limits: &Limits, searcher: &'static dyn Searcher) -> Engine<'s> {
        Engine {
            semantics,
            store: semantics.seed.clone(),
            budget: Budget::new(limits),
            observer: Observer::new(semantics),
            explain_call: None,
            slots: Default::default(),
            memo: memo::Memo::new(semantics),
            matching: Default::default(),
            evaluation: evaluation::Evaluation::new(searcher),
            logic: Default::default(),
            reduction: reduction::Reductions::new(semantics),
            used: used::UsedTables::new(semantics),
        }
    }
}
