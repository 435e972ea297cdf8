use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::{jobs, open, seconds};
use super::terminal::{monitor, remark, save, say, with_progress};
use super::{Status, memory};
use crate::check::{Allowance, CheckOptions, Replayed, Report, TheoremReport, Verdict, Warning, replay};
use crate::engine::read_program;
use crate::lint::{Finding, lint};
use crate::render::report::{counted, evidence, theorem};
use crate::table::schema::Expectation;
use crate::table::{Location, Semantics};
use crate::text::{Error, Result, Source};

/// How a search for counterexamples is run.
#[derive(clap::Args)]
pub(super) struct Search {
    /// Decides every random choice
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub seed: u64,
    /// How many cases of each theorem to test [default: the theorem's own number or 1000, and more while they do something
    /// new; for mutate, 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// The longest time to take in all
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// How many threads to use. The result does not depend on it [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = jobs)]
    jobs: Option<usize>,
    /// The most steps of any run within a case. Either limit replaces the theorem's whole budget
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// The most states of any graph within a case
    #[arg(long, value_name = "N")]
    max_states: Option<u64>,
}

impl Search {
    pub fn options(&self) -> CheckOptions {
        let Search { seed, cases, time, max_steps, max_states, .. } = *self;
        let jobs = self.jobs.unwrap_or(CheckOptions::default().jobs);
        CheckOptions {
            seed,
            cases,
            time,
            jobs,
            allowance: Allowance { max_steps, max_states },
            memory: memory::allowance(),
            monitor: monitor(),
            ..CheckOptions::default()
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    #[arg(required_unless_present = "merge")]
    table: Option<String>,
    /// The theorems to test [default: all]
    theorems: Vec<String>,
    #[command(flatten)]
    search: Search,
    /// Go on past the cases wanted until this time has been spent in all
    #[arg(long = "for", value_name = "SECONDS", value_parser = seconds, conflicts_with_all = ["merge", "replay"])]
    search_for: Option<Duration>,
    /// Test part I of N disjoint parts of the cases, counting from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(u64, u64)>,
    /// Join the JSON reports of shards, and test nothing
    #[arg(long, value_name = "REPORT", num_args = 1.., conflicts_with_all = ["theorems", "shard", "replay", "save"])]
    merge: Vec<PathBuf>,
    /// Test the one theorem named on this case alone, as a counterexample gives it
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, conflicts_with_all = ["shard", "save"])]
    replay: Option<String>,
    /// Save each counterexample in this folder, as a model file
    #[arg(long, value_name = "FOLDER")]
    save: Option<PathBuf>,
    /// Exit 3 if a theorem holds with a rule or production unreached that it does not list
    #[arg(long, conflicts_with = "replay")]
    strict: bool,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

fn shard(text: &str) -> std::result::Result<(u64, u64), String> {
    let parts = text.split_once('/').and_then(|(part, whole)| Some((part.parse().ok()?, whole.parse().ok()?)));
    parts
        .filter(|&(part, whole)| (1..=whole).contains(&part) && whole <= 1_000_000)
        .ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".to_owned())
}

/// A word as a POSIX shell needs it.
fn quoted(word: &str) -> String {
    match !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c)) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

fn status(report: &TheoremReport) -> Status {
    match report.verdict {
        Verdict::Inconclusive => Status::Open,
        _ if report.is_as_expected() => Status::Done,
        _ => Status::Contradicted,
    }
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let mut findings = Vec::new();
        let mut report = if self.merge.is_empty() {
            let table = self.table.as_deref().unwrap_or_default();
            let semantics = Semantics::load(table)?;
            if let Some(case) = &self.replay {
                return self.replay(&semantics, case);
            }
            let options = CheckOptions {
                theorems: self.theorems.clone(),
                search_for: self.search_for,
                shard: self.shard.unwrap_or((1, 1)),
                ..self.search.options()
            };
            let total = semantics.chosen_theorems(&self.theorems)?.len() as u64;
            findings = lint(table)?;
            with_progress(["theorems", "cases"], Some(total), || semantics.check(&options))?
        } else {
            merge(&self.merge)?
        };
        report.path = report.path.or_else(|| self.table.clone());
        // What lint has found need not be said again.
        let is_same = |finding: &Finding, warning: &Warning| {
            finding.category.name() == warning.kind && finding.place.to_string() == warning.place
        };
        report.warnings.retain(|warning| !findings.iter().any(|finding| is_same(finding, warning)));
        if self.json {
            let found = findings.into_iter().map(|finding| Warning {
                kind: finding.category.name().to_owned(),
                message: finding.message,
                place: finding.place.to_string(),
                help: finding.help,
            });
            report.warnings.splice(..0, found);
            say(serde_json::json!(report));
        } else {
            findings.iter().for_each(|finding| remark(format!("warning: {finding}\n")));
            for Warning { kind, message, place, help } in &report.warnings {
                let help = help.as_ref().map(|help| format!("\n  help: {help}")).unwrap_or_default();
                remark(format!("warning: {kind}: {message}\n  --> {place}{help}\n"));
            }
            self.print(&report);
        }
        if let Some(folder) = &self.save {
            self.save(folder, &report)?;
        }
        let is_partial = !self.merge.is_empty() && !report.is_whole();
        if is_partial {
            remark(format!("only {} of the {} shards were given", report.shards.len(), report.shard_count));
        }
        let gapped = report.theorems.iter().filter(|found| self.strict && found.has_gaps()).count() as u64;
        if gapped > 0 {
            remark(format!(
                "--strict: {} held with rules or productions unreached; if they are out of reach, list them in `unreached`",
                counted(gapped, "theorem")
            ));
        }
        Ok(report
            .theorems
            .iter()
            .map(status)
            .chain((is_partial || gapped > 0).then_some(Status::Open))
            .max()
            .unwrap_or(Status::Done))
    }

    fn print(&self, report: &Report) {
        for found in &report.theorems {
            say(theorem(found, report));
            // The evidence for a known falsehood is bulk, unless that theorem was asked for.
            if let Some(shown) =
                found.evidence.as_ref().filter(|_| !found.is_as_expected() || !self.theorems.is_empty())
            {
                say(evidence(shown));
            }
            if let Some(term) = found.replayable().filter(|_| !found.is_as_expected() || !self.theorems.is_empty()) {
                let table = self.table.as_ref().or(report.path.as_ref()).unwrap_or(&report.table);
                let limits: String = report.limits.named().map(|(flag, limit)| format!(" --{flag} {limit}")).collect();
                say(format!(
                    "    replay: contractum check {} {}{limits} --replay {}",
                    quoted(table),
                    quoted(&found.name),
                    quoted(term)
                ));
            }
        }
        if self.theorems.is_empty() && !report.theorems.is_empty() {
            say(if report.unfired.is_empty() {
                "\nEvery rule fired.".to_owned()
            } else {
                format!("\nRules that never fired: {}", report.unfired.join(", "))
            });
        }
        let count = |wanted: Status| report.theorems.iter().filter(|found| status(found) == wanted).count();
        let (total, stated, against, open) = (
            counted(report.theorems.len() as u64, "theorem"),
            count(Status::Done),
            count(Status::Contradicted),
            count(Status::Open),
        );
        say(format!("{total} with seed {}: {stated} as stated, {against} not, {open} inconclusive", report.seed));
    }

    fn save(&self, folder: &Path, report: &Report) -> Result<()> {
        let failure = |cause: std::io::Error| Error::input(format!("cannot write in {}: {cause}", folder.display()));
        std::fs::create_dir_all(folder).map_err(failure)?;
        let table =
            Location::of_table(self.table.as_deref().unwrap_or_default(), None)?.name_from(folder).map_err(failure)?;
        for (name, term) in report.theorems.iter().filter_map(|found| Some((&found.name, found.replayable()?))) {
            let text = crate::model::refutation(&table, name, report, term);
            let stem: String =
                name.chars().map(|c| if c.is_alphanumeric() || "-_".contains(c) { c } else { '-' }).collect();
            let numbered = |number: u32| {
                folder.join(if number == 1 { format!("{stem}.model") } else { format!("{stem}-{number}.model") })
            };
            // An earlier counterexample is kept.
            let is_free = |file: &PathBuf| !file.exists() || std::fs::read_to_string(file).is_ok_and(|old| old == text);
            let file = (1..).map(numbered).find(is_free).unwrap_or_default();
            save(&file, &text)?;
            remark(format!("saved {}", file.display()));
        }
        Ok(())
    }

    fn replay(&self, semantics: &Semantics, case: &str) -> Result<Status> {
        let [name] = &self.theorems[..] else {
            return Err(Error::input("--replay needs exactly one theorem to be named"));
        };
        let (theorem, source) = (semantics.theorem(name)?, Source::new("<case>", case));
        let outcome = replay(semantics, theorem, (&source, &read_program(&source)?), &self.search.options())?;
        say(match (&outcome, self.json) {
            (Replayed::Refutes(shown), true) => {
                serde_json::json!({"name": name, "refuted": true, "evidence": shown}).to_string()
            }
            (Replayed::Refutes(shown), false) => format!("{name}: refuted\n{}", evidence(shown)),
            (other, true) => serde_json::json!({"name": name, "refuted": false, "note": other.text()}).to_string(),
            (other, false) => format!("{name}: not refuted: {}", other.text()),
        });
        Ok(match outcome {
            Replayed::Refutes(shown) if shown.is_fault || theorem.stated.expect == Expectation::Held => {
                Status::Contradicted
            }
            Replayed::Refutes(_) | Replayed::Holds => Status::Done,
            Replayed::Discarded(_) | Replayed::Undecided(_) => Status::Open,
        })
    }
}

fn merge(files: &[PathBuf]) -> Result<Report> {
    let read = |file: &PathBuf| {
        let source = open(file)?;
        serde_json::from_str::<Report>(&source.text)
            .map_err(|cause| Error::input(format!("{} is no report of `check --json`: {cause}", source.name)))
    };
    files[1..].iter().try_fold(read(&files[0])?, |merged, file| {
        merged.merge(read(file)?).map_err(|error| error.and(&format!(", at {}", file.display())))
    })
}
