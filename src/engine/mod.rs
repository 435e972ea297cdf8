//! Runs a compiled table: matching, functions, judgments, one step, a whole run. It knows no output format.

mod budget;
mod builtins;
mod cache;
mod classes;
mod contexts;
mod derivation;
mod diagnose;
mod exploration;
mod failure;
mod follow;
mod frame;
mod functions;
mod inference;
mod judgments;
mod matching;
mod mismatch;
mod numbering;
mod parallel;
#[cfg(test)]
mod plain;
mod premises;
mod profile;
mod program;
mod repetition;
mod routes;
mod run;
mod sorts;
mod step;
mod subsorts;
mod templates;
mod threads;
mod unknowns;
mod walk;
mod why;

use std::rc::Rc;

pub use budget::Limits;
pub(crate) use budget::{Budget, Monitor};
pub(crate) use derivation::Inference;
pub(crate) use exploration::{Edge, Exploration, NormalForm, StateId};
pub(crate) use failure::Obstacle;
pub(crate) use frame::{Frame, Then, Value};
pub(crate) use mismatch::Names;
pub(crate) use premises::Chance;
pub(crate) use profile::{Calls, Profile};
pub(crate) use program::read_program;
pub(crate) use run::Run;
pub(crate) use step::{ExplainedStep, Step};
pub(crate) use threads::in_parallel;
pub(crate) use unknowns::Unifier;
pub(crate) use why::Miss;

use crate::table::Semantics;
use crate::term::{Mark, Store};

type Test = dyn Fn(&mut Engine<'_>, crate::term::Term) -> crate::text::Result<bool>;

/// The mutable side of a [`Semantics`]: its terms, what has been worked out about them, and what may still be spent.
/// Each thread has its own.
pub(crate) struct Engine<'s> {
    pub semantics: &'s Semantics,
    pub store: Store,
    pub budget: Budget,
    /// How often each rule and clause has applied. A remembered result is not counted again.
    pub fired: Vec<u64>,
    pub profile: Option<Box<Profile>>,
    /// Solves the premises that draw at random.
    pub chance: Option<Rc<dyn Chance>>,
    pub unifier: Unifier,
    /// How many steps all searches have followed.
    pub steps_followed: u64,
    /// The first normal form that a search has met since this was cleared.
    pub first_ending: Option<(crate::table::ir::RelationId, crate::term::Term)>,
    /// The state from which the last search, or else the first premise about a step, began.
    pub last_start: Option<(crate::table::ir::RelationId, crate::term::Term)>,
    /// How many threads a large search may use.
    pub jobs: usize,
    /// Tells the answers that settle the outermost search, which then goes on only a little longer.
    pub is_sought: Option<Rc<Test>>,
    inclusions: subsorts::Inclusions,
    slots: frame::Slots,
    /// The `using` in force, as an index into the semantics' swaps.
    swaps: usize,
    sorts: sorts::Memo,
    routes: routes::Routes<'s>,
    splits: contexts::Memo,
    calls: functions::Memo,
    goals: judgments::Goals,
    sites: walk::Memo<'s>,
    /// Engines for the tables in `uses`, made when first needed.
    others: Vec<Option<Engine<'s>>>,
}

impl<'s> Engine<'s> {
    pub fn new(semantics: &'s Semantics, limits: &Limits) -> Engine<'s> {
        Engine {
            semantics,
            store: semantics.seed.clone(),
            budget: Budget::new(limits),
            fired: vec![0; semantics.rules.len()],
            profile: None,
            chance: None,
            unifier: Unifier::default(),
            steps_followed: 0,
            first_ending: None,
            last_start: None,
            jobs: 1,
            is_sought: None,
            inclusions: Default::default(),
            slots: Default::default(),
            swaps: 0,
            sorts: Default::default(),
            routes: Default::default(),
            splits: Default::default(),
            calls: Default::default(),
            goals: Default::default(),
            sites: walk::Memo::new(semantics),
            others: semantics.used.iter().map(|_| None).collect(),
        }
    }

    /// Forgets every term made since the mark.
    pub fn roll_back(&mut self, mark: Mark) {
        self.collect(mark, &mut []);
    }

    /// Frees the terms made since the mark that the roots do not hold, and updates the roots.
    pub fn collect(&mut self, mark: Mark, roots: &mut [crate::term::Term]) {
        self.store.collect(mark, roots);
        (self.first_ending, self.last_start) = (None, None);
        self.sorts.clear();
        self.splits.clear();
        self.calls.clear();
        self.goals.forget_solved();
        self.sites.forget_terms_since(mark);
        self.others.fill_with(|| None);
    }

    /// About how much memory the terms and remembered results take.
    pub fn bytes(&self) -> usize {
        self.store.bytes() + 32 * (self.calls.len() + self.goals.len() + self.sorts.len())
    }
}
