use std::time::Instant;

use super::Status;
use super::terminal::{monitor, say};
use crate::check::{CheckOptions, Wanted, each_case};
use crate::engine::Limits;
use crate::generate::Sampler;
use crate::search::Pool;
use crate::table::Semantics;
use crate::table::ir::Theorem;
use crate::text::{Error, ErrorKind, Result, StopReason};

/// How many terms may be too small for each that is printed.
const PATIENCE: usize = 10_000;
/// How many random terms one thread makes at a time. They are printed in the order of their batches.
const BATCH: usize = 1000;
const DEFAULT_SIZE: u64 = 20;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// A pattern such as `e`, premises with metavariables among their inputs such as `(types () e τ)`, or a theorem's name
    goal: String,
    /// How many terms to print
    #[arg(long, short = 'n', visible_alias = "cases", default_value_t = 10, value_name = "N")]
    count: usize,
    /// About how large the terms are: in atoms for a pattern, in rules for a judgment [default: 20, or the theorem's own]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    size: Option<u64>,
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
        let (semantics, mut terms) = (Semantics::load(&self.table)?, Vec::new());
        let mut give = |term: String| if self.json { terms.push(term) } else { say(term) };
        let outcome = match semantics.theorem(&self.goal) {
            Ok(theorem) if semantics.names.sort_of(&self.goal).is_none() => {
                self.give_cases(&semantics, theorem, &mut give)
            }
            _ => self.give_terms(&semantics, &mut give),
        };
        if self.json && !(terms.is_empty() && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input)) {
            say(serde_json::json!({"seed": self.seed, "terms": terms}));
        }
        outcome.map(|()| Status::Done)
    }

    fn give_cases(&self, semantics: &Semantics, theorem: &Theorem, give: &mut dyn FnMut(String)) -> Result<()> {
        if self.closed || self.runtime || self.exhaustive {
            return Err(Error::input("--closed, --runtime and --exhaustive are for a pattern, and this is a theorem"));
        }
        let Arguments { seed, size, time, count, min_atoms, .. } = *self;
        let (memory, monitor) = (super::memory::allowance(), monitor());
        let options = CheckOptions { seed, size, time, memory, monitor, ..CheckOptions::default() };
        each_case(semantics, theorem, &options, Wanted { count, min_atoms }, give)
    }

    fn give_terms(&self, semantics: &Semantics, give: &mut dyn FnMut(String)) -> Result<()> {
        let options = [(self.closed, "closed"), (self.runtime, "runtime"), (self.exhaustive, "exhaustive")];
        let options: Vec<&str> = options.iter().filter(|option| option.0).map(|option| option.1).collect();
        let (limits, options) = (Limits { memory: super::memory::allowance(), ..Limits::default() }, options.join(" "));
        let (deadline, monitor) = (self.time.and_then(|time| Instant::now().checked_add(time)), monitor());
        let sampler = || -> Result<Sampler<'_>> {
            let mut sampler =
                Sampler::new(semantics, &self.goal, &options, &Limits { time: self.time, ..limits.clone() })?;
            (sampler.engine.budget.deadline, sampler.engine.budget.monitor) = (deadline, monitor.clone());
            Ok(sampler)
        };
        let mut first = sampler()?;
        let mut give = |term: Result<String>| term.map(&mut *give);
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
        outcome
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
            let Some(term) = sampler.next(self.seed, self.size.unwrap_or(DEFAULT_SIZE))? else { return Ok(None) };
            if sampler.engine.store.size(term) >= self.min_atoms {
                return sampler.engine.store.print(term).map(Some);
            }
        }
        Err(Error::limit(StopReason::Work, format!("no term had {} atoms", self.min_atoms)).help("raise --size"))
    }
}
