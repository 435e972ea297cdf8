//! An engine set up to run the cases of one theorem.

use std::rc::Rc;
use std::time::Instant;

use super::CheckOptions;
use super::case::{Outcome, run_case};
use super::claims::Detail;
use super::grammar::StateCheck;
use super::plan::Plan;
use crate::engine::Engine;
use crate::generate::{Drawer, Drawn};

pub(super) struct Bench<'a> {
    pub engine: Engine<'a>,
    pub drawer: Rc<Drawer>,
    pub plan: &'a Plan<'a>,
}

impl<'a> Bench<'a> {
    pub fn new(plan: &'a Plan<'a>, options: &CheckOptions, deadline: Option<Instant>) -> Bench<'a> {
        let mut engine = Engine::new(plan.semantics, &plan.allowance.limits(plan.theorem, options.memory));
        (engine.budget.deadline, engine.budget.monitor) = (deadline, options.monitor.clone());
        StateCheck::with_undeclared(plan.semantics, &plan.relations).install(&mut engine);
        let drawer = Drawer::install(&mut engine, &plan.generators, &plan.theorem.given, &plan.theorem.variables);
        Bench { engine, drawer, plan }
    }

    /// Runs the case that the drawer has been set to.
    pub fn run(&mut self, detail: Detail) -> (Outcome, Drawn) {
        self.run_within(detail, None)
    }

    /// The same, within less work than a case may take.
    pub fn run_within(&mut self, detail: Detail, work: Option<u64>) -> (Outcome, Drawn) {
        let outcome = run_case(&mut self.engine, self.plan, detail, work);
        let mut drawn = self.drawer.finish();
        if let Outcome::Passed(passing) = &outcome {
            (drawn.successors, drawn.run) = (passing.successors.clone(), self.engine.observer.last_start());
        }
        (outcome, drawn)
    }
}
