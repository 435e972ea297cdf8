//! An engine set up to run the cases of one theorem.

use std::rc::Rc;
use std::time::Instant;

use super::CheckOptions;
use super::case::{Extent, Outcome, run_case};
use super::grammar::StateCheck;
use super::plan::Plan;
use crate::engine::Engine;
use crate::generate::{Drawer, Drawn, Supply, scramble};

/// How many cases are run on one engine.
pub(super) const BLOCK: u64 = 25;
const DEFAULT_SIZE: u64 = 30;
/// Sizes climb over this many cases, and start again.
const RAMP: u64 = 100;

pub(super) struct Bench<'a> {
    pub engine: Engine<'a>,
    pub drawer: Rc<Drawer>,
    pub plan: &'a Plan<'a>,
    options: &'a CheckOptions,
}

impl<'a> Bench<'a> {
    pub fn new(plan: &'a Plan<'a>, options: &'a CheckOptions, deadline: Option<Instant>) -> Bench<'a> {
        let mut engine = Engine::new(plan.semantics, &plan.allowance.limits(plan.theorem, options.memory));
        (engine.budget.deadline, engine.budget.monitor) = (deadline, options.monitor.clone());
        StateCheck::with_undeclared(plan.semantics, &plan.relations).install(&mut engine);
        let drawer = Drawer::install(&mut engine, &plan.generators, &plan.theorem.given);
        Bench { engine, drawer, plan, options }
    }

    /// Sets up the case that is this far into the shard, unless the cases have run out.
    pub fn begin(&self, own: u64) -> bool {
        let (stated, (shard, shards)) = (&self.plan.theorem.stated, self.options.shard);
        let number = match self.drawer.supply() {
            Supply::Single => own,
            Supply::Finite | Supply::Endless => own.saturating_mul(shards).saturating_add(shard - 1),
            Supply::Random => (own / BLOCK * shards + shard - 1) * BLOCK + own % BLOCK,
        };
        let name = stated.name.as_str().bytes().fold(self.options.seed, |hash, byte| scramble(hash ^ u64::from(byte)));
        let largest = self.options.size.or(stated.size.map(u64::from)).unwrap_or(DEFAULT_SIZE);
        let size = ((own % RAMP + 1) * largest).div_ceil(RAMP);
        self.drawer.begin(scramble(name ^ scramble(number)), size as i64, number)
    }

    pub fn run(&mut self, extent: Extent) -> (Outcome, Drawn) {
        (run_case(&mut self.engine, self.plan, extent), self.drawer.finish())
    }
}
