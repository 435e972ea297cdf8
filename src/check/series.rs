//! The cases of one block, each from the source that chance picks. The block's number and the corpus decide them all.

use std::time::Instant;

use super::CheckOptions;
use super::bench::Bench;
use super::case::{Outcome, Overrun};
use super::claims::Detail;
use super::plan::Plan;
use crate::generate::{Breeder, Corpus, Dice, Drawn, Harvest, Reach, Source, Supply, scramble};
use crate::term::Mark;

/// How many cases are run on one engine.
pub(super) const BLOCK: u64 = 25;
const DEFAULT_SIZE: u64 = 30;
/// Sizes climb over this many cases, and start again.
const RAMP: u64 = 100;
/// Of this many first cases, at least every other one is the premises' own draw, which owes nothing to the rest,
/// unless those are dear.
const OPENING: u64 = 1000;
/// After this many changes in a row that give no case, the premises draw one.
const ATTEMPTS: usize = 40;
/// Past this, the terms of the cases so far are freed.
const BYTES_KEPT: usize = 16 << 20;

pub(super) struct Series<'a> {
    pub bench: Bench<'a>,
    breeder: Breeder<'a>,
    corpus: &'a Corpus,
    options: &'a CheckOptions,
    /// The size that draws climb to.
    size: u64,
    start: Mark,
}

impl<'a> Series<'a> {
    pub fn new(plan: &'a Plan<'a>, options: &'a CheckOptions, corpus: &'a Corpus, deadline: Option<Instant>) -> Self {
        let mut bench = Bench::new(plan, options, deadline);
        bench.engine.observer.look_for_ambiguities();
        let size = options.size.or(plan.theorem.stated.size.map(u64::from)).unwrap_or(DEFAULT_SIZE);
        let breeder = Breeder::new(&mut bench.engine, corpus, size);
        Series { start: bench.engine.store.mark(), bench, breeder, corpus, options, size }
    }

    /// The number of the case that is this far into the shard, among those of all shards.
    fn number(&self, own: u64) -> u64 {
        let (shard, shards) = self.options.shard;
        match self.bench.drawer.supply() {
            Supply::Single => own,
            Supply::Finite | Supply::Endless => own.saturating_mul(shards).saturating_add(shard - 1),
            Supply::Random => (own / BLOCK * shards + shard - 1) * BLOCK + own % BLOCK,
        }
    }

    /// Sets the premises to draw the case themselves, unless their cases have run out.
    pub fn begin(&self, own: u64) -> bool {
        let size = ((own % RAMP + 1) * self.size).div_ceil(RAMP);
        self.bench.drawer.begin(self.seed(own), size as i64, self.number(own))
    }

    fn seed(&self, own: u64) -> u64 {
        let name = self.bench.plan.theorem.stated.name.as_str().bytes();
        scramble(
            name.fold(self.options.seed, |hash, byte| scramble(hash ^ u64::from(byte))) ^ scramble(self.number(own)),
        )
    }

    /// Runs the case that is this far into the shard. Its terms last until the next is run.
    pub fn run(&mut self, own: u64) -> Option<(Outcome, Drawn)> {
        if self.bench.engine.bytes() > BYTES_KEPT {
            self.bench.engine.roll_back(self.start);
            self.breeder.forget_terms(&self.bench.engine);
        }
        if self.bench.drawer.supply() != Supply::Random || self.bench.drawer.enumerates() {
            return self.begin(own).then(|| self.bench.run(Detail::Outcome));
        }
        let dice = &mut Dice::new(!self.seed(own));
        for _ in 0..if own < OPENING && own % 2 == 1 && !self.corpus.are_draws_dear() { 0 } else { ATTEMPTS } {
            let source = self.breeder.pick_source(dice);
            if source.is_drawn() {
                break;
            }
            let Bench { engine, drawer, .. } = &mut self.bench;
            let Some(script) = self.breeder.propose(engine, drawer, source, dice) else { continue };
            drawer.follow(script);
            let (before, allowance) = (engine.budget.work_done(), self.breeder.allowance());
            // A change that breaks a premise, or that is too slow, has not made a case.
            match self.run_from(source, Some(allowance), dice) {
                (Outcome::Discarded(_), _) => {}
                (Outcome::Undecided(ref overrun), _)
                    if !matches!(overrun, Overrun::OneSide(_))
                        && self.bench.engine.budget.work_done() - before >= allowance => {}
                case => return Some(case),
            }
        }
        self.begin(own).then(|| self.run_from(Source::DRAWN, None, dice))
    }

    fn run_from(&mut self, source: Source, work: Option<u64>, dice: &mut Dice) -> (Outcome, Drawn) {
        let (outcome, drawn) = self.bench.run_within(Detail::Outcome, work);
        let reach = match outcome {
            Outcome::Passed(_) => Reach::Tested,
            Outcome::Discarded(position) => Reach::Premises(position),
            _ => Reach::Undecided,
        };
        self.breeder.record(&mut self.bench.engine, source, reach, &drawn, dice);
        (outcome, drawn)
    }

    pub fn into_harvest(self) -> Harvest {
        self.breeder.into_harvest()
    }
}
