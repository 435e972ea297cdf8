use std::path::PathBuf;

use serde_json::json;

use super::Status;
use super::check::Search;
use super::terminal::{remark, say, with_progress};
use crate::check::mutate::{Fate, Trial, judge, mutants, shuffle};
use crate::engine::{Engine, Limits};
use crate::model::{self, Case};
use crate::table::{Location, Semantics};
use crate::text::Result;

const DEFAULT_CASES: u64 = 100;
/// A mutant may make a model run for ever. It is allowed this many times the work that the table itself needs.
const WORK_FACTOR: u64 = 20;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// The table's model files, or folders of them [default: the shipped ones, or those beside the table]
    #[arg(long, value_name = "PATH", num_args = 1..)]
    models: Vec<PathBuf>,
    /// Leave the models out, to see what the theorems alone notice
    #[arg(long, conflicts_with = "models")]
    theorems_only: bool,
    /// Try a random sample of this many mutants, if there are more
    #[arg(long, value_name = "N", default_value_t = 200)]
    mutants: usize,
    /// Try every mutant
    #[arg(long, conflicts_with = "mutants")]
    all: bool,
    #[command(flatten)]
    search: Search,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

/// The work that a case takes, if it passes within the allowance.
fn passes(semantics: &Semantics, case: &Case, allowance: u64) -> Option<u64> {
    let mut engine = Engine::new(semantics, &Limits { memory: 512 << 20, ..Limits::default() });
    engine.budget.allow(allowance);
    matches!(model::verify(&mut engine, case), Ok(None)).then(|| engine.budget.work_done())
}

impl Arguments {
    /// The cases that the table passes, each with the work that it takes, the quickest first.
    fn cases(&self, semantics: &Semantics) -> Result<Vec<(u64, Case)>> {
        let location = Location::of_table(&self.table, None)?;
        let mut cases = Vec::new();
        for path in &self.models {
            for file in model::files_at(path)? {
                cases.extend(model::read(&file)?);
            }
        }
        if self.models.is_empty() && !self.theorems_only {
            cases = model::cases_of(&location, semantics.name());
            cases.extend(model::inherited(semantics, &location));
        }
        let mut cases: Vec<(u64, Case)> =
            cases.into_iter().filter_map(|case| Some((passes(semantics, &case, 50_000_000)?, case))).collect();
        cases.sort_by_key(|case| case.0);
        Ok(cases)
    }

    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let (cases, mut all) = (self.cases(&semantics)?, mutants(&semantics));
        shuffle(&mut all, self.search.seed);
        let mut options = self.search.options();
        options.cases = options.cases.or(Some(DEFAULT_CASES));
        let most = if self.all { all.len() } else { self.mutants.min(all.len()) };
        let passes_models = |mutated: &Semantics| {
            cases.iter().all(|(work, case)| passes(mutated, case, WORK_FACTOR * work + 100_000).is_some())
        };
        let started = std::time::Instant::now();
        let Trial { fates, theorems_left_out } = with_progress(["mutants", "cases"], Some(most as u64), || {
            judge(&semantics, &all, most, &options, &passes_models)
        });

        let count = |wanted: Fate| fates.iter().filter(|entry| entry.1 == wanted).count();
        let (by_models, by_theorems) = (count(Fate::KilledByModel), count(Fate::KilledByTheorem));
        let mut survivors: Vec<_> = fates
            .iter()
            .filter(|entry| entry.1 == Fate::Survived)
            .map(|entry| (&entry.0.rule, &entry.0.change))
            .collect();
        survivors.sort();
        let is_cut_short = options.monitor.interrupted.load(std::sync::atomic::Ordering::Relaxed)
            || options.time.is_some_and(|time| started.elapsed() > time);
        let killed = by_models + by_theorems;
        if self.json {
            let survivors: Vec<_> =
                survivors.iter().map(|(rule, change)| json!({"rule": rule, "change": change})).collect();
            let status = if is_cut_short { "limit" } else { "complete" };
            say(
                json!({"status": status, "seed": options.seed, "mutants": fates.len(), "killed": killed, "killed_by_models": by_models, "sampled": most < all.len(), "survivors": survivors, "theorems_left_out": theorems_left_out}),
            );
        } else {
            survivors.iter().for_each(|(rule, change)| say(format!("survived: {rule}: {change}")));
            say(format!(
                "{killed} of {} mutants killed ({}%): {by_models} by models, {by_theorems} by theorems",
                fates.len(),
                100 * killed / fates.len().max(1)
            ));
            if most < all.len() {
                remark(format!("these are a sample of {} changes; --all tries each", all.len()));
            }
        }
        if !theorems_left_out.is_empty() {
            remark(format!("left out, since they do not hold of the table as it is: {}", theorems_left_out.join(", ")));
        }
        if is_cut_short {
            remark("stopped before every mutant was tried");
        }
        Ok(if is_cut_short { Status::Open } else { Status::Done })
    }
}
