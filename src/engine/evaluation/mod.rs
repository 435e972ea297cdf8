//! Templates, functions, built-ins and premises.

mod builtins;
mod fresh;
mod functions;
mod plugging;
mod premises;
mod templates;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::memo::Scope;
use super::{Engine, Frame, Then};
use crate::table::ir::{AnyRelation, Draw, RelationId};
use crate::term::Term;
use crate::text::Result;
pub(super) use functions::DISCARDED;

/// Takes each of several terms. Its `true` stops the search.
pub(crate) type Each<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Term) -> Result<bool>;

/// Solves the premises that draw at random, of which the engine knows nothing.
pub(crate) trait Chance {
    fn draw<'s>(&self, engine: &mut Engine<'s>, draw: &Draw, frame: Frame, then: Then<'_, 's>) -> Result<bool>;
}

/// Which of the states that a run reaches are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reached {
    Every,
    NormalForms,
}

/// Solves the premises about whole runs. If a search is cut short and nothing that it found stops the visit, that is
/// a limit.
pub(crate) trait Searcher: Sync {
    /// Visits the states reachable from `start`, nearest first.
    fn each_state<'s>(
        &self,
        engine: &mut Engine<'s>,
        relation: RelationId,
        start: Term,
        wanted: Reached,
        visit: Each<'_, 's>,
    ) -> Result<bool>;

    fn each_answer<'s>(
        &self,
        engine: &mut Engine<'s>,
        relation: AnyRelation,
        program: Term,
        visit: Each<'_, 's>,
    ) -> Result<bool>;
}

pub(super) struct Evaluation {
    /// The results of calls, by function and tuple of arguments.
    calls: FxHashMap<(Scope, u32, Term), Term>,
    chance: Option<Rc<dyn Chance>>,
    searcher: &'static dyn Searcher,
}

impl Evaluation {
    pub fn new(searcher: &'static dyn Searcher) -> Evaluation {
        Evaluation { calls: FxHashMap::default(), chance: None, searcher }
    }

    pub fn searcher(&self) -> &'static dyn Searcher {
        self.searcher
    }

    pub fn forget_results(&mut self) {
        super::memo::empty(&mut self.calls);
    }

    pub fn results(&self) -> usize {
        self.calls.len()
    }
}

impl Engine<'_> {
    /// Lets premises draw at random.
    pub fn draw_with(&mut self, chance: Rc<dyn Chance>) {
        self.evaluation.chance = Some(chance);
    }
}
