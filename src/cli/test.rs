use std::path::PathBuf;

use serde_json::json;

use super::Status;
use super::arguments::Bounds;
use super::terminal::{remark, say};
use crate::check::Allowance;
use crate::model::{self, Case};
use crate::table::{Location, Semantics, Table};
use crate::text::{Error, ErrorKind, Result, StopReason};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Model files, or folders of them [default: the folder `models`, or else the shipped models]
    paths: Vec<PathBuf>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bounds: Bounds,
}

/// The tables that the cases have named so far.
#[derive(Default)]
struct Tables(Vec<(Location, Semantics)>);

impl Tables {
    fn get(&mut self, location: &Location) -> Result<&Semantics> {
        let position = self.0.iter().position(|known| known.0.is_same_file(location)).unwrap_or(self.0.len());
        if position == self.0.len() {
            self.0.push((location.clone(), Semantics::compile(Table::from_source(&location.read()?, location)?)?));
        }
        Ok(&self.0[position].1)
    }
}

impl Arguments {
    pub fn run(mut self) -> Result<Status> {
        self.paths.extend(self.paths.is_empty().then(|| "models".into()));
        let mut cases: Vec<Case> = Vec::new();
        for path in &self.paths {
            for file in model::files_at(path)? {
                cases.extend(model::read(&file)?);
            }
        }
        let allowance = Allowance { max_steps: self.bounds.max_steps, max_states: self.bounds.max_states };
        cases.iter_mut().filter(|_| allowance.is_set()).for_each(|case| case.allowance = allowance);
        let (mut tables, mut status, mut passed, mut problems) = (Tables::default(), Status::Done, 0, Vec::new());
        for case in &cases {
            let mut engine = self.bounds.engine(tables.get(&case.table)?, 250_000_000);
            let outcome = model::verify(&mut engine, case);
            let is_interrupted =
                outcome.as_ref().is_err_and(|error| error.stop_reason() == Some(StopReason::Interrupted));
            let (own, problem) = match outcome.map_err(|error: Error| (error.kind(), error)) {
                Ok(None) => {
                    passed += 1;
                    continue;
                }
                Ok(Some(problem)) => (Status::Contradicted, problem),
                Err((ErrorKind::Input, error)) => return Err(error),
                Err((ErrorKind::Limit(_), error)) => (Status::Open, error.to_string()),
                Err((_, error)) => (Status::Contradicted, error.to_string()),
            };
            let word = if own == Status::Open { "undecided" } else { "failed" };
            if !self.json {
                say(format!("{word}: {}\n  {problem}", case.title()));
            }
            problems.push(json!({"case": case.title(), "outcome": word, "problem": problem}));
            status = status.max(own);
            if is_interrupted {
                remark("interrupted");
                break;
            }
        }
        match self.json {
            true => say(json!({"cases": cases.len(), "passed": passed, "problems": problems})),
            false => say(format!("{passed} of {} passed", crate::render::report::counted(cases.len() as u64, "case"))),
        }
        Ok(status)
    }
}
