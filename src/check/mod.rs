//! Testing a table: judging its theorems on generated cases, and planting bugs. It prints nothing.

mod allowance;
mod answers;
mod assumptions;
mod bench;
mod block;
mod campaign;
mod case;
mod cases;
mod claims;
mod counterexample;
mod grammar;
pub(crate) mod mutate;
mod plan;
mod productions;
mod replay;
mod report;
mod series;
mod simulation;
mod tally;
mod uses;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::Ordering;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use crate::engine::Monitor;
use crate::generate::Plans;
use crate::search::Pool;
use crate::table::Semantics;
use crate::table::ir::Theorem;
use crate::text::{Error, Result};
pub(crate) use allowance::Allowance;
use campaign::{Campaign, Until};
pub(crate) use cases::{Wanted, each_case};
pub(crate) use grammar::StateCheck;
pub(crate) use replay::{Replayed, replay};
pub(crate) use report::{Evidence, Warning};
pub use report::{Report, TheoremReport};
pub(crate) use tally::{Loss, Spread};
pub use verdict::Verdict;

/// How to test theorems. Start from the default and set the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The names of the theorems to test; all of them if empty.
    pub theorems: Vec<String>,
    /// Decides every random choice.
    pub seed: u64,
    /// How many cases to test. By default it is each theorem's own number, and then more while they do something new.
    pub cases: Option<u64>,
    /// The longest time for all the theorems together.
    pub time: Option<Duration>,
    /// A time to go on searching for, in all. The cases wanted are tested even if they take longer.
    pub search_for: Option<Duration>,
    /// How many threads to use. It does not change the result.
    pub jobs: usize,
    /// Which part of the cases to test, from 1, and of how many.
    pub(crate) shard: (u64, u64),
    pub(crate) allowance: Allowance,
    /// The size that generated terms climb to, in place of each theorem's own.
    pub(crate) size: Option<u64>,
    pub(crate) memory: usize,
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
            search_for: None,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            shard: (1, 1),
            allowance: Allowance::default(),
            size: None,
            memory: usize::MAX,
            monitor: Arc::default(),
        }
    }
}

impl CheckOptions {
    /// When the time will be up, if it starts now.
    fn deadline(&self) -> Option<Instant> {
        self.time.and_then(|time| Instant::now().checked_add(time))
    }
}

/// With a deadline each theorem first gets an even share, and then those unsettled share what is left.
fn share_time(campaigns: &mut [Campaign<'_>], until: Until, deadline: Option<Instant>, options: &CheckOptions) {
    for _ in 0..if deadline.is_some() { 3 } else { 1 } {
        let mut waiting = campaigns.iter().filter(|campaign| !campaign.is_finished(until)).count() as u32;
        let total = campaigns.len() as u64;
        for campaign in campaigns.iter_mut().filter(|campaign| !campaign.is_finished(until)) {
            let now = Instant::now();
            if deadline.is_some_and(|deadline| now >= deadline) && campaign.is_finished(Until::Wanted) {
                continue;
            }
            campaign.advance(until, deadline.map(|deadline| now + deadline.saturating_duration_since(now) / waiting));
            waiting -= 1;
            options.monitor.states.store(total - u64::from(waiting), Ordering::Relaxed);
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
        let rules = theorems.iter().flat_map(|theorem| uses::Uses::of(self, uses::mentioned_by(theorem), &[]).rules);
        let rules: BTreeSet<_> = rules.collect();
        options.monitor.rules.store(rules.len() as u64, Ordering::Relaxed);
        *options.monitor.unfired.lock().unwrap_or_else(PoisonError::into_inner) = rules;
        let (deadline, end) =
            (options.deadline(), options.search_for.and_then(|time| Instant::now().checked_add(time)));
        let until = match (options.search_for, options.cases) {
            (Some(_), _) => Until::Stopped,
            (None, None) => Until::Dry,
            (None, Some(_)) => Until::Wanted,
        };
        // No theorem goes further while the time might not suffice for the cases that another wants.
        if deadline.is_some() || until == Until::Stopped {
            share_time(&mut campaigns, Until::Wanted, deadline, options);
        }
        share_time(&mut campaigns, until, deadline.into_iter().chain(end).min(), options);
        Ok(Report {
            seed: options.seed,
            unfired: self.unfired(&campaigns),
            warnings: self.ambiguities(&campaigns),
            limits: options.allowance,
            theorems: Pool::new(options.jobs).map(&campaigns, Campaign::report),
            table: self.name().to_owned(),
            digest: Some(format!("{:016x}", self.table.digest)),
            path: None,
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

    fn unfired(&self, campaigns: &[Campaign<'_>]) -> Vec<String> {
        let mut rules = uses::testable_rules(self);
        rules.retain(|rule| !campaigns.iter().any(|campaign| campaign.counted().fired.contains(rule)));
        rules.into_iter().map(|rule| self.rules[rule as usize].name.clone()).collect()
    }

    fn ambiguities(&self, campaigns: &[Campaign<'_>]) -> Vec<Warning> {
        let first: BTreeMap<_, _> =
            campaigns.iter().rev().flat_map(|campaign| &campaign.counted().ambiguities).collect();
        let warning = |(&clause, sentence): (&u32, &String)| Warning {
            kind: "ambiguous".to_owned(),
            message: format!("in {}, {sentence}", self.rules[clause as usize].title()),
            place: self.rules[clause as usize].place.to_string(),
            help: Some("the first counts; the function's `matches` can say that this is meant, or an error".to_owned()),
        };
        first.into_iter().map(warning).collect()
    }
}
