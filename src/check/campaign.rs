//! The cases of one theorem. They are run in blocks, each on a new engine, and blocks are counted in order, so the
//! result does not depend on how many threads run them.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::CheckOptions;
use super::case::{Outcome, limits_of, run_case};
use super::counterexample::{evidence, shrunk};
use super::report::{Evidence, LEFT_TO_OTHER_SHARDS, Spread, TheoremReport, Verdict};
use crate::engine::Engine;
use crate::generate::{Drawer, Plans, scramble};
use crate::search::Pool;
use crate::table::Semantics;
use crate::table::ir::{Mention, Mentions, Theorem};
use crate::table::schema::Expectation;
use crate::term::{Kind, Term};
use crate::text::StopReason;

const BLOCK: u64 = 25;
const DEFAULT_CASES: u64 = 1000;
const DEFAULT_SIZE: u64 = 30;
/// Sizes climb over this many cases, and start again.
const RAMP: u64 = 100;
/// How many times more cases are tried on a theorem that should be refuted.
const PERSISTENCE: u64 = 20;
/// How many cases may be drawn for each that is wanted.
const PATIENCE: u64 = 100;
/// After this many cases with none tested, no more are drawn.
const HOPELESS: u64 = 5000;
/// Or after this many in which a generator was blocked, each of which has been a long search.
const HOPELESSLY_BLOCKED: u64 = 500;

#[derive(Default)]
struct Tally {
    tested: u64,
    discarded: u64,
    undecided: u64,
    blocked: u64,
    spread: Spread,
    fired: Vec<bool>,
    /// The number of the first case that failed.
    failure: Option<u64>,
    exhausted: bool,
    blocker: Option<String>,
}

pub(super) struct Campaign<'a> {
    semantics: &'a Semantics,
    plans: &'a Arc<Plans>,
    theorem: &'a Theorem,
    options: &'a CheckOptions,
    /// How many cases to test.
    target: u64,
    draws: bool,
    tally: Tally,
    blocks_counted: u64,
    stop: Option<StopReason>,
}

impl<'a> Campaign<'a> {
    pub fn new(
        semantics: &'a Semantics,
        plans: &'a Arc<Plans>,
        theorem: &'a Theorem,
        options: &'a CheckOptions,
    ) -> Self {
        let stated = theorem.stated.cases.unwrap_or(DEFAULT_CASES);
        let cases = match theorem.stated.expect {
            Expectation::Held => options.cases.unwrap_or(stated),
            Expectation::Refuted => options.cases.unwrap_or(0).max(stated.saturating_mul(PERSISTENCE)),
        };
        let draws = Mentions::of(|mentions| mentions.premises(&theorem.given))
            .iter()
            .any(|mention| matches!(mention, Mention::Draw { .. }));
        let (target, tally) = (
            cases.div_ceil(options.shard.1).max(1),
            Tally { fired: vec![false; semantics.rules.len()], ..Tally::default() },
        );
        Campaign { semantics, plans, theorem, options, target, draws, tally, blocks_counted: 0, stop: None }
    }

    pub fn fired(&self) -> &[bool] {
        &self.tally.fired
    }

    pub fn is_finished(&self) -> bool {
        self.tally.failure.is_some() || self.tally.exhausted || self.tally.tested >= self.target || self.gives_up()
    }

    fn gives_up(&self) -> bool {
        let Tally { tested, discarded, undecided, blocked, .. } = self.tally;
        let seeks_failure = self.theorem.stated.expect == Expectation::Refuted;
        discarded >= self.target.saturating_mul(PATIENCE).max(HOPELESS)
            || (tested == 0 && discarded >= if seeks_failure { PERSISTENCE * HOPELESS } else { HOPELESS })
            || (tested == 0 && !seeks_failure && blocked >= HOPELESSLY_BLOCKED)
            || undecided > tested + if seeks_failure { 20 * BLOCK } else { BLOCK }
    }

    /// Goes on until the theorem is settled or the time is up.
    pub fn advance(&mut self, deadline: Option<Instant>) {
        let this = Campaign { tally: Tally::default(), ..*self };
        self.stop = None;
        let shared = Mutex::new((self.blocks_counted, BTreeMap::new(), self));
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let work = || loop {
            let block = {
                let (next, _, campaign) = &mut *lock();
                if campaign.is_finished() || campaign.stop.is_some() {
                    return;
                }
                std::mem::replace(next, *next + 1)
            };
            let outcome = this.run_block(block, deadline);
            let (_, waiting, campaign) = &mut *lock();
            waiting.insert(block, outcome);
            while let Some(outcome) = waiting.remove(&campaign.blocks_counted).filter(|_| !campaign.is_finished()) {
                campaign.count(outcome);
            }
        };
        Pool::new(if this.draws { this.options.jobs } else { 1 }).on_each_thread(work);
    }

    fn count(&mut self, outcome: Result<Tally, StopReason>) {
        let block = match outcome {
            Ok(block) => block,
            Err(reason) => return self.stop = Some(reason),
        };
        let tally = &mut self.tally;
        (tally.tested, tally.discarded) = (tally.tested + block.tested, tally.discarded + block.discarded);
        (tally.undecided, tally.blocked) = (tally.undecided + block.undecided, tally.blocked + block.blocked);
        tally.spread.absorb(&block.spread);
        tally.fired.iter_mut().zip(block.fired).for_each(|(fired, now)| *fired |= now);
        (tally.failure, tally.exhausted, tally.blocker) =
            (block.failure, block.exhausted, block.blocker.or(tally.blocker.take()));
        self.blocks_counted += 1;
        self.options.monitor.steps.fetch_add(block.tested, Ordering::Relaxed);
    }

    fn engine(&self, deadline: Option<Instant>) -> (Engine<'a>, std::rc::Rc<Drawer>) {
        let mut limits = limits_of(self.theorem);
        limits.steps = self.options.max_steps.unwrap_or(limits.steps);
        limits.states = self.options.max_states.unwrap_or(limits.states);
        limits.memory = limits.memory.min(self.options.memory);
        let mut engine = Engine::new(self.semantics, &limits);
        (engine.budget.deadline, engine.budget.monitor) = (deadline, self.options.monitor.clone());
        let drawer = Drawer::install(&mut engine, self.plans);
        (engine, drawer)
    }

    fn begin(&self, drawer: &Drawer, number: u64) {
        let name = self
            .theorem
            .stated
            .name
            .as_str()
            .bytes()
            .fold(self.options.seed, |hash, byte| scramble(hash ^ u64::from(byte)));
        let largest = self.theorem.stated.size.map_or(DEFAULT_SIZE, u64::from);
        // A shard's blocks are spread over all the cases, so its sizes follow its own count.
        let own = number / (BLOCK * self.options.shard.1) * BLOCK + number % BLOCK;
        let size = ((own % RAMP + 1) * largest).div_ceil(RAMP);
        drawer.begin(scramble(name ^ scramble(number)), size as i64, number, &self.theorem.given);
    }

    fn run_block(&self, block: u64, deadline: Option<Instant>) -> Result<Tally, StopReason> {
        let (mut engine, drawer) = self.engine(deadline);
        let (first, mut tally) = ((block * self.options.shard.1 + self.options.shard.0 - 1) * BLOCK, Tally::default());
        for number in first..first + BLOCK {
            self.begin(&drawer, number);
            let steps = engine.observer.steps();
            let (outcome, drawn) = (run_case(&mut engine, self.theorem, false), drawer.finish());
            match outcome {
                Outcome::Stopped(reason) => return Err(reason),
                Outcome::Discarded => tally.discarded += u64::from(!drawn.exhausted),
                Outcome::Undecided => tally.undecided += 1,
                Outcome::Failed(_) => (tally.tested, tally.failure) = (tally.tested + 1, Some(number)),
                Outcome::Passed => {
                    let size = drawn.values.iter().map(|&value| u64::from(engine.store.size(value))).sum();
                    tally.tested += 1;
                    *tally.spread.sizes.entry(Spread::rounded(size)).or_default() += 1;
                    *tally.spread.steps.entry(Spread::rounded(engine.observer.steps() - steps)).or_default() += 1;
                    if let Some((relation, state)) = engine.observer.first_ending()
                        && let Ok(Some(answer)) = engine.observe(relation, state)
                    {
                        *tally.spread.answers.entry(kind_of(&engine, answer)).or_default() += 1;
                    }
                }
            }
            tally.blocked += u64::from(drawn.blocker.is_some());
            (tally.exhausted, tally.blocker) = (drawn.exhausted || !self.draws, drawn.blocker.or(tally.blocker));
            if tally.exhausted || tally.failure.is_some() || tally.tested >= self.target {
                break;
            }
        }
        tally.fired = engine.observer.fired().iter().map(|&count| count > 0).collect();
        Ok(tally)
    }

    /// Draws the failing case again, and shrinks it.
    fn counterexample(&self, number: u64) -> Option<Evidence> {
        let (mut engine, drawer) = self.engine(None);
        engine.budget.monitor = Arc::default();
        // What is remembered from the cases before it may be what kept it within its budget.
        let mut outcome = Outcome::Discarded;
        for earlier in number - number % BLOCK..=number {
            self.begin(&drawer, earlier);
            outcome = run_case(&mut engine, self.theorem, earlier == number);
        }
        let (Outcome::Failed(mut refutation), mut drawn) = (outcome, drawer.finish()) else { return None };
        if self.options.shrinks {
            let values = drawn.values.clone();
            drawer.replay(shrunk(&mut engine, &drawer, self.theorem, drawn, refutation.is_fault).choices);
            let (outcome, smaller) = (run_case(&mut engine, self.theorem, true), drawer.finish());
            (refutation, drawn) = match outcome {
                Outcome::Failed(smallest) => (smallest, smaller),
                _ => (refutation, crate::generate::Drawn { values, ..smaller }),
            };
        }
        Some(evidence(&mut engine, &refutation, &drawn.values))
    }

    fn doubt(&self) -> Option<String> {
        let Tally { tested, undecided, exhausted, .. } = self.tally;
        Some(match self.stop.filter(|_| !self.is_finished()) {
            Some(StopReason::Interrupted) => "interrupted".to_owned(),
            Some(_) => format!("the time ran out after {tested} of {} cases", self.target),
            None if undecided > tested => "most cases ran into a limit".to_owned(),
            None if tested == 0 => self.tally.blocker.clone().unwrap_or_else(|| "no case met the premises".to_owned()),
            None if tested < self.target && !exhausted => {
                format!("only {tested} of the {} cases wanted met the premises", self.target)
            }
            None if self.theorem.stated.expect == Expectation::Refuted && self.options.shard.1 > 1 => {
                LEFT_TO_OTHER_SHARDS.to_owned()
            }
            None => return None,
        })
    }

    pub fn verdict(&self) -> Verdict {
        match (self.tally.failure, self.doubt()) {
            (Some(_), _) => Verdict::Refuted,
            (None, Some(_)) => Verdict::Inconclusive,
            (None, None) => Verdict::Held,
        }
    }

    pub fn report(&self) -> TheoremReport {
        let (stated, tally) = (&self.theorem.stated, &self.tally);
        let evidence = tally.failure.and_then(|number| self.counterexample(number));
        let note = if tally.failure.is_some() { None } else { self.doubt() };
        TheoremReport {
            name: stated.name.to_string(),
            cite: stated.cite.as_ref().map_or_else(String::new, ToString::to_string),
            expected: if stated.expect == Expectation::Held { Verdict::Held } else { Verdict::Refuted },
            verdict: self.verdict(),
            tested: tally.tested,
            discarded: tally.discarded,
            undecided: tally.undecided,
            counterexample: evidence.as_ref().map(|evidence| evidence.term.clone()),
            evidence,
            note,
            spread: tally.spread.clone(),
        }
    }
}

/// An answer without its particulars.
fn kind_of(engine: &Engine<'_>, answer: Term) -> String {
    let store = &engine.store;
    match (store.kind(answer), store.items(answer).first()) {
        (Kind::Integer, _) => "integer".to_owned(),
        (Kind::String, _) => "string".to_owned(),
        (_, Some(&head)) if store.kind(head) == Kind::Symbol => format!("({} …)", store.brief(head)),
        (_, Some(_)) => "(…)".to_owned(),
        _ => store.brief(answer),
    }
}
