//! The definition of the table format: a slow interpreter over plain trees, written to be read beside
//! `docs/table-format.md`. It shares only the compiled table with the engine, and is built for tests only.
//!
//! [`random`] writes tables and programs, and [`comparison`] holds the engine to what this interpreter says of them.

mod binding;
mod builtins;
mod comparison;
mod holes;
mod judgments;
mod names;
mod patterns;
mod premises;
mod random;
mod relations;
mod templates;
mod tree;
mod ways;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use crate::table::Semantics;
use crate::table::ir::Swaps;
use binding::Language;
use judgments::Reading;
use tree::Tree;
use ways::{Outcome, Stop};

/// Calls, goals and steps may nest this deep, and terms grow to this many atoms, before the interpreter gives up.
const MAX_DEPTH: usize = 40;
const MAX_SIZE: usize = 2000;

/// All that the meaning of a pattern, template or premise depends on, apart from the names of its rule.
#[derive(Clone, Copy)]
struct Reference<'a> {
    table: &'a Semantics,
    language: &'a Language<'a>,
    /// What stands for each function and judgment.
    using: &'a Swaps,
    productions: Productions,
    /// Where the results of goals come from, while a judgment is being solved.
    reading: Option<Reading<'a>>,
    question: &'a Question,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Productions {
    All,
    /// Those that programs may use.
    Source,
}

/// What belongs to one question put to the interpreter.
#[derive(Default)]
struct Question {
    /// The interpreter does not unify. It tries each of these terms as the value of an unknown.
    universe: Vec<Tree>,
    fuel: Cell<usize>,
    events: RefCell<BTreeSet<Event>>,
}

/// What an answer was seen to involve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    CyclicGoal,
    /// A goal that was asked on the way has no well-founded answer, or had none yet.
    UnsettledGoal,
    /// A clause or a `{first …}` had different results to choose from.
    FirstOfSeveral,
    NestedUsing,
    SeveralHoles,
    GuardFailed,
}

impl<'a> Reference<'a> {
    fn new(language: &'a Language<'a>, question: &'a Question) -> Reference<'a> {
        let table = language.table;
        let using = &table.swaps[0];
        Reference { table, language, using, productions: Productions::All, reading: None, question, depth: 0 }
    }

    fn note(self, event: Event) {
        self.question.events.borrow_mut().insert(event);
    }

    /// Spends a unit of fuel.
    fn tick(self) -> Outcome<()> {
        let left = self.question.fuel.get().checked_sub(1).ok_or(Stop::OutOfFuel)?;
        self.question.fuel.set(left);
        Ok(())
    }

    /// Gives up the whole question unless `is_small`.
    fn bounded(self, is_small: bool) -> Outcome<()> {
        if !is_small {
            self.question.fuel.set(0);
        }
        self.tick()
    }

    fn deeper(self) -> Outcome<Reference<'a>> {
        self.bounded(self.depth < MAX_DEPTH)?;
        Ok(Reference { depth: self.depth + 1, productions: Productions::All, ..self })
    }
}
