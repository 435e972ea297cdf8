//! The cases of one theorem. They are run in blocks, each on a new engine, and blocks are counted in order. The cases
//! that are kept change only between rounds of blocks. So the result does not depend on how many threads run them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::block::Block;
use super::counterexample::counterexample;
use super::plan::Plan;
use super::report::{TheoremReport, Unreached};
use super::series::{BLOCK, Series};
use super::verdict::{Basis, Part};
use super::{CheckOptions, Verdict};
use crate::engine::Behaviour;
use crate::generate::{Corpus, Harvest, Plans, Supply};
use crate::search::Pool;
use crate::table::Semantics;
use crate::table::ir::Theorem;
use crate::table::schema::Expectation;
use crate::text::StopReason;

const DEFAULT_CASES: u64 = 1000;
/// How many times more cases are tried on a theorem that should be refuted.
const PERSISTENCE: u64 = 20;
/// How many cases may be drawn for each that is wanted.
const PATIENCE: u64 = 100;
/// After this many cases with none tested, no more are drawn.
pub(super) const HOPELESS: u64 = 5000;
/// Or after this many in which a generator was blocked, each of which has been a long search.
const HOPELESSLY_BLOCKED: u64 = 500;
/// Or after this many in which only one of two runs ended, each of which has had a far larger budget.
const ONE_SIDED_ENOUGH: u64 = 100;

/// By default a search goes on until it has tested this many times the cases that it had at its last novelty.
const CURIOSITY: u64 = 3;
/// Or until it has done this much more work: so much for a theorem, and so much for all those of a table.
const FURTHER_WORK: u64 = 20_000_000;
const FURTHER_WORK_IN_ALL: u64 = 200_000_000;
/// Early rounds are short, so that finds are soon built on. Later ones keep more threads busy.
const SHORTEST_ROUND: u64 = 8;
const LONGEST_ROUND: u64 = 64;

/// The blocks of the round that starts with this one.
pub(super) fn round_after(blocks: u64) -> Range<u64> {
    blocks..blocks + (blocks / 4).clamp(SHORTEST_ROUND, LONGEST_ROUND)
}

/// How far a search that finds nothing goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Until {
    /// The cases wanted have been tested.
    Wanted,
    /// It finds no new behaviour, or has done its work.
    Dry,
    /// The time is up.
    Stopped,
}

pub(super) struct Campaign<'a> {
    plan: Plan<'a>,
    options: &'a CheckOptions,
    corpus: Corpus,
    round: Range<u64>,
    progress: Progress,
}

struct Progress {
    /// How many cases to test.
    target: u64,
    seeks_failure: bool,
    counted: Block,
    blocks_counted: u64,
    stop: Option<StopReason>,
    /// Those of this round's blocks so far.
    harvests: Vec<Harvest>,
    behaviours: FxHashSet<Behaviour>,
    /// How many cases had been tested before the last block with a new behaviour.
    last_novelty: u64,
    /// How much work may still be done past the cases wanted.
    further_work: u64,
}

impl Progress {
    fn is_finished(&self, until: Until) -> bool {
        let counted = &self.counted;
        let has_enough = counted.tested >= self.target
            && match until {
                Until::Wanted => true,
                Until::Dry => self.further_work == 0 || counted.tested >= self.last_novelty.saturating_mul(CURIOSITY),
                Until::Stopped => false,
            };
        counted.failure.is_some() || counted.ran_out.is_some() || has_enough || self.gives_up()
    }

    fn count(&mut self, block: Block, harvest: Harvest) {
        let known = self.behaviours.len();
        self.behaviours.extend(harvest.behaviours());
        if self.behaviours.len() > known {
            self.last_novelty = self.counted.tested;
        }
        if self.counted.tested >= self.target {
            self.further_work = self.further_work.saturating_sub(block.work);
        }
        self.counted.absorb(block);
        self.harvests.push(harvest);
        self.blocks_counted += 1;
    }

    fn gives_up(&self) -> bool {
        let Block { tested, discarded, undecided, blocked, .. } = self.counted;
        let persistence = if self.seeks_failure { PERSISTENCE } else { 1 };
        discarded >= self.target.max(tested).saturating_mul(PATIENCE).max(HOPELESS)
            || (tested == 0 && discarded >= persistence * HOPELESS)
            || (tested == 0 && !self.seeks_failure && blocked >= HOPELESSLY_BLOCKED)
            || undecided > tested + persistence * BLOCK
            || self.counted.tally.one_sided >= persistence * ONE_SIDED_ENOUGH
    }
}

impl<'a> Campaign<'a> {
    pub fn new(semantics: &'a Semantics, plans: &Arc<Plans>, theorem: &'a Theorem, options: &'a CheckOptions) -> Self {
        let stated = theorem.stated.cases.unwrap_or(DEFAULT_CASES);
        let cases = match theorem.stated.expect {
            Expectation::Held => options.cases.unwrap_or(stated),
            Expectation::Refuted => options.cases.unwrap_or(0).max(stated.saturating_mul(PERSISTENCE)),
        };
        let plan = Plan::new(semantics, plans, theorem, options.allowance);
        let progress = Progress {
            target: cases.div_ceil(options.shard.1).max(1),
            seeks_failure: theorem.stated.expect == Expectation::Refuted,
            counted: Block { missing: plan.targets.clone(), ..Block::default() },
            blocks_counted: 0,
            stop: None,
            harvests: Vec::new(),
            behaviours: FxHashSet::default(),
            last_novelty: 0,
            further_work: FURTHER_WORK.min(FURTHER_WORK_IN_ALL / semantics.theorems.len() as u64) / options.shard.1,
        };
        Campaign { plan, options, corpus: Corpus::new(semantics), round: round_after(0), progress }
    }

    pub fn counted(&self) -> &Block {
        &self.progress.counted
    }

    pub fn is_finished(&self, until: Until) -> bool {
        self.progress.is_finished(until)
    }

    /// Goes on until the theorem is settled or the time is up.
    pub fn advance(&mut self, until: Until, deadline: Option<Instant>) {
        let pool = Pool::new(self.options.jobs);
        self.progress.stop = None;
        while !self.is_finished(until) && self.progress.stop.is_none() {
            if self.progress.blocks_counted == self.round.end {
                self.corpus.absorb(self.plan.semantics, self.progress.harvests.drain(..));
                self.round = round_after(self.round.end);
            }
            self.finish_round(&pool, until, deadline);
        }
    }

    fn finish_round(&mut self, pool: &Pool, until: Until, deadline: Option<Instant>) {
        let Campaign { plan, options, corpus, round, progress } = self;
        let target = progress.target;
        let shared = Mutex::new((progress.blocks_counted, BTreeMap::new(), progress));
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        pool.on_each_thread(|| {
            loop {
                let number = {
                    let (next, _, progress) = &mut *lock();
                    if progress.is_finished(until) || progress.stop.is_some() || *next == round.end {
                        return;
                    }
                    std::mem::replace(next, *next + 1)
                };
                let outcome = Block::run(Series::new(plan, options, corpus, deadline), number, target);
                let (_, waiting, progress) = &mut *lock();
                if outcome.as_ref().is_ok_and(|(block, _)| block.ran_out.is_some() || block.failure.is_some()) {
                    // No later block can count, so none is begun while an earlier one is awaited.
                    progress.stop.get_or_insert(StopReason::Complete);
                }
                waiting.insert(number, outcome);
                while let Some(outcome) =
                    waiting.remove(&progress.blocks_counted).filter(|_| !progress.is_finished(until))
                {
                    match outcome {
                        Ok((block, harvest)) => {
                            options.monitor.steps.fetch_add(block.tested, Ordering::Relaxed);
                            let mut unfired = options.monitor.unfired.lock().unwrap_or_else(PoisonError::into_inner);
                            unfired.retain(|rule| !block.fired.contains(rule));
                            progress.count(block, harvest);
                        }
                        Err(reason) => progress.stop = Some(reason),
                    }
                }
            }
        });
    }

    fn basis(&self) -> Basis {
        let Progress { target, counted, stop, .. } = &self.progress;
        let cut_short = stop.filter(|_| !self.is_finished(Until::Wanted)).map(|reason| match reason {
            StopReason::Interrupted => "interrupted".to_owned(),
            _ => format!("the time ran out after {} of {target} cases", counted.tested),
        });
        let furthest = counted.tally.discards.last().map(|loss| loss.position);
        Basis {
            wanted: if counted.ran_out.is_some() { counted.tested } else { *target },
            cut_short,
            blocker: counted.blocker.clone().filter(|blocker| Some(blocker.0) == furthest).map(|blocker| blocker.1),
            exhausted: matches!(counted.ran_out, Some(Supply::Single | Supply::Finite)),
            needs_steps: self.plan.needs_steps,
            needs_compounds: self.plan.needs_compounds,
        }
    }

    /// The report, but for the counterexample.
    pub fn summary(&self) -> TheoremReport {
        let (stated, counted) = (&self.plan.theorem.stated, self.counted());
        let mut report = TheoremReport {
            name: stated.name.to_string(),
            cite: stated.cite.as_ref().map_or_else(String::new, ToString::to_string),
            expected: if stated.expect == Expectation::Held { Verdict::Held } else { Verdict::Refuted },
            verdict: if counted.failure.is_some() { Verdict::Refuted } else { Verdict::Inconclusive },
            tested: counted.tested,
            discarded: counted.discarded,
            undecided: counted.undecided,
            counterexample: None,
            evidence: None,
            note: None,
            complete: false,
            spread: counted.spread.clone(),
            tally: counted.tally.clone(),
            unreached: Some(Unreached::new(self.plan.semantics, self.plan.theorem, &counted.missing)),
            basis: None,
        };
        report.judge(self.basis(), if self.options.shard.1 > 1 { Part::Shards } else { Part::Whole });
        report
    }

    pub fn report(&self) -> TheoremReport {
        let evidence =
            self.counted().failure.and_then(|own| counterexample(&self.plan, self.options, &self.corpus, own));
        let counterexample = evidence.as_ref().map(|evidence| evidence.term.clone());
        TheoremReport { counterexample, evidence, ..self.summary() }
    }
}
