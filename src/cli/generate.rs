use std::time::Instant;

use super::Status;
use super::terminal::{monitor, say};
use crate::engine::Limits;
use crate::generate::Sampler;
use crate::search::Pool;
use crate::table::Semantics;
use crate::text::{Error, Result, StopReason};

/// How many terms may be too small for each that is printed.
const PATIENCE: usize = 10_000;
/// How many random terms one thread makes at a time. They are printed in the order of their batches.
const BATCH: usize = 1000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// A pattern such as `e`, or a judgment with metavariables among its inputs such as `(types () e τ)`
    goal: String,
    /// How many terms to print
    #[arg(long, short = 'n', visible_alias = "cases", default_value_t = 10, value_name = "N")]
    count: usize,
    /// About how large the terms are: in atoms for a pattern, in rules for a judgment
    #[arg(long, default_value_t = 20, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    size: u64,
    /// Leave out terms with fewer atoms than this
    #[arg(long, default_value_t = 0, value_name = "N")]
    min_atoms: u32,
    /// Decides every random choice
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// For a pattern: bind every variable
    #[arg(long)]
    closed: bool,
    /// For a pattern: use run-time productions too
    #[arg(long)]
    runtime: bool,
    /// For a pattern: give every term, in order of size
    #[arg(long)]
    exhaustive: bool,
    /// The longest time to take
    #[arg(long, value_name = "SECONDS", value_parser = super::arguments::seconds)]
    time: Option<std::time::Duration>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let options = [(self.closed, "closed"), (self.runtime, "runtime"), (self.exhaustive, "exhaustive")];
        let options: Vec<&str> = options.iter().filter(|option| option.0).map(|option| option.1).collect();
        let (limits, options) = (Limits { memory: super::memory::allowance(), ..Limits::default() }, options.join(" "));
        let (deadline, monitor) = (self.time.and_then(|time| Instant::now().checked_add(time)), monitor());
        let sampler = || -> Result<Sampler<'_>> {
            let mut sampler =
                Sampler::new(&semantics, &self.goal, &options, &Limits { time: self.time, ..limits.clone() })?;
            (sampler.engine.budget.deadline, sampler.engine.budget.monitor) = (deadline, monitor.clone());
            Ok(sampler)
        };
        let (mut first, mut terms) = (sampler()?, Vec::new());
        let mut give = |term: Result<String>| term.map(|term| if self.json { terms.push(term) } else { say(term) });
        let alone = if first.enumerates() { self.count } else { self.count.min(BATCH) };
        let mut outcome = self.terms(&mut first, alone).try_for_each(&mut give);
        let (mut done, threads) = (alone, std::thread::available_parallelism().map_or(1, usize::from));
        let pool = Pool::new(if done < self.count { threads } else { 1 });
        while done < self.count && outcome.is_ok() {
            let starts: Vec<usize> = (done..self.count).step_by(BATCH).take(threads).collect();
            let batches = pool.map(&starts, |&start| match sampler() {
                Ok(mut sampler) => {
                    sampler.start_batch((start / BATCH) as u64);
                    self.terms(&mut sampler, (self.count - start).min(BATCH)).collect()
                }
                Err(error) => vec![Err(error)],
            });
            outcome = batches.into_iter().flatten().try_for_each(&mut give);
            done = done.saturating_add(threads * BATCH);
        }
        if self.json {
            say(serde_json::json!({"seed": self.seed, "terms": terms}));
        }
        outcome.map(|()| Status::Done)
    }

    /// Up to `count` terms, ending at the first error.
    fn terms(&self, sampler: &mut Sampler<'_>, count: usize) -> impl Iterator<Item = Result<String>> {
        let mut has_failed = false;
        (0..count).map_while(move |_| {
            let term = (!has_failed).then(|| self.next(sampler).transpose())??;
            has_failed = term.is_err();
            Some(term)
        })
    }

    fn next(&self, sampler: &mut Sampler<'_>) -> Result<Option<String>> {
        for _ in 0..PATIENCE {
            let Some(term) = sampler.next(self.seed, self.size)? else { return Ok(None) };
            if sampler.engine.store.size(term) >= self.min_atoms {
                return sampler.engine.store.print(term).map(Some);
            }
        }
        Err(Error::limit(StopReason::Work, format!("no term had {} atoms", self.min_atoms)).help("raise --size"))
    }
}
