//! Testing a table: judging its theorems on generated cases, and planting bugs. It prints nothing.

mod campaign;
mod case;
mod claims;
mod counterexample;
pub(crate) mod mutate;
mod report;
mod simulation;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crate::engine::{Engine, Monitor};
use crate::generate::{Drawer, Plans};
use crate::search::Pool;
use crate::table::Semantics;
use crate::table::ir::{RuleKind, Theorem};
use crate::term::Term;
use crate::text::{Error, Result};
use campaign::Campaign;
use case::Outcome;
pub(crate) use report::{Evidence, Spread};
pub use report::{Report, TheoremReport, Verdict};

/// How to test theorems. Start from the default and set the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The names of the theorems to test; all of them if empty.
    pub theorems: Vec<String>,
    /// Decides every random choice.
    pub seed: u64,
    /// How many cases to test, in place of each theorem's own number.
    pub cases: Option<u64>,
    /// The longest time for all the theorems together.
    pub time: Option<Duration>,
    /// How many threads to use. It does not change the result.
    pub jobs: usize,
    /// Which part of the cases to test, from 1, and of how many.
    pub(crate) shard: (u64, u64),
    pub(crate) max_steps: Option<u64>,
    pub(crate) max_states: Option<u64>,
    pub(crate) memory: usize,
    pub(crate) shrinks: bool,
    /// Its `states` counts theorems and its `steps` cases.
    pub(crate) monitor: Arc<Monitor>,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            theorems: Vec::new(),
            seed: 0,
            cases: None,
            time: None,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            shard: (1, 1),
            max_steps: None,
            max_states: None,
            memory: usize::MAX,
            shrinks: true,
            monitor: Arc::default(),
        }
    }
}

impl Semantics {
    /// Tests the table's theorems on generated cases.
    ///
    /// ```
    /// use contractum::{CheckOptions, Semantics, Verdict};
    ///
    /// let mut options = CheckOptions::default();
    /// options.theorems = vec!["preservation".into()];
    /// let report = Semantics::load("minml")?.check(&options)?;
    /// assert_eq!(report.theorems[0].verdict, Verdict::Held);
    /// # Ok::<(), contractum::Error>(())
    /// ```
    pub fn check(&self, options: &CheckOptions) -> Result<Report> {
        let (theorems, plans) = (self.chosen_theorems(&options.theorems)?, Arc::new(Plans::new(self)));
        let mut campaigns: Vec<Campaign<'_>> =
            theorems.iter().map(|theorem| Campaign::new(self, &plans, theorem, options)).collect();
        let deadline = options.time.and_then(|time| Instant::now().checked_add(time));
        // With a time limit each theorem first gets an even share, and then those unsettled share what is left.
        for _ in 0..if deadline.is_some() { 3 } else { 1 } {
            let mut waiting = campaigns.iter().filter(|campaign| !campaign.is_finished()).count() as u32;
            for campaign in campaigns.iter_mut().filter(|campaign| !campaign.is_finished()) {
                let now = Instant::now();
                campaign.advance(deadline.map(|deadline| now + deadline.saturating_duration_since(now) / waiting));
                options.monitor.states.fetch_add(campaign.is_finished().into(), Ordering::Relaxed);
                waiting -= 1;
            }
        }
        Ok(Report {
            seed: options.seed,
            unfired: self.unfired(|rule| campaigns.iter().any(|campaign| campaign.fired()[rule])),
            theorems: Pool::new(options.jobs).map(&campaigns, Campaign::report),
            table: self.name().to_owned(),
            shards: vec![options.shard.0],
            shard_count: options.shard.1,
        })
    }

    pub(crate) fn theorem(&self, name: &str) -> Result<&Theorem> {
        let names = || self.theorems.iter().map(|theorem| &theorem.stated.name);
        let found = self.theorems.iter().find(|theorem| theorem.stated.name.as_str() == name);
        found.ok_or_else(|| {
            Error::unknown("theorem", name, names()).help(format!("`contractum show {}` lists them", self.name()))
        })
    }

    pub(crate) fn chosen_theorems(&self, names: &[String]) -> Result<Vec<&Theorem>> {
        if names.is_empty() {
            Ok(self.theorems.iter().collect())
        } else {
            names.iter().map(|name| self.theorem(name)).collect()
        }
    }

    fn unfired(&self, has_fired: impl Fn(usize) -> bool) -> Vec<String> {
        let generates = |owner: &str| self.names.judgments.get(owner).is_some_and(|judgment| judgment.generator);
        let reductions = self.relations.iter().flat_map(|relation| &relation.groups).flat_map(|group| &group.rules);
        let in_use: rustc_hash::FxHashSet<usize> = reductions.map(|reduction| reduction.rule.id as usize).collect();
        let counts = |&(id, rule): &(usize, &crate::table::ir::RuleInfo)| match rule.kind {
            RuleKind::Clause => false,
            RuleKind::Inference => !generates(&rule.owner),
            RuleKind::Reduction => in_use.contains(&id),
        };
        self.rules
            .iter()
            .enumerate()
            .filter(counts)
            .filter(|(id, _)| !has_fired(*id))
            .map(|(_, rule)| rule.name.clone())
            .collect()
    }
}

/// What became of a saved case that does not refute its theorem.
#[derive(Clone, Copy)]
pub(crate) enum Unrefuted {
    Holds,
    Discarded,
    Undecided,
}

impl Unrefuted {
    pub fn text(self) -> &'static str {
        match self {
            Unrefuted::Holds => "the theorem holds of this case",
            Unrefuted::Discarded => "this case does not meet the theorem's premises",
            Unrefuted::Undecided => "this case runs into a limit",
        }
    }
}

/// Runs one saved case of a theorem.
pub(crate) fn replay(
    engine: &mut Engine<'_>,
    theorem: &Theorem,
    saved: Term,
) -> std::result::Result<Evidence, Unrefuted> {
    let limits = std::mem::replace(&mut engine.budget.limits, case::limits_of(theorem));
    let drawer = Drawer::install(engine, &Arc::new(Plans::new(engine.semantics)));
    let outcome = match counterexample::replay_saved(engine, &drawer, theorem, saved) {
        Outcome::Failed(refutation) => Ok(counterexample::evidence(engine, &refutation, &[saved])),
        Outcome::Passed => Err(Unrefuted::Holds),
        Outcome::Discarded => Err(Unrefuted::Discarded),
        Outcome::Undecided | Outcome::Stopped(_) => Err(Unrefuted::Undecided),
    };
    engine.budget.limits = limits;
    outcome
}
