//! Runs the original under Racket, and the table here, on the file's tests and on terms that Redex generates.

mod probes;

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use super::Import;
use crate::engine::{Engine, Limits};
use crate::table::{Location, Query, Semantics, Text};
use crate::term::Term;
use crate::text::{Error, ErrorKind, Place, Result, Source};
pub(super) use probes::Probe;

const DRIVER: &str = include_str!("driver.rkt");
/// How many inputs are generated for each definition.
const SAMPLES: usize = 60;
/// The most bytes of a term that a report shows.
const SHOWN: usize = 400;

/// What the driver is to run.
#[derive(Serialize)]
pub(super) struct Plan {
    pub file: PathBuf,
    /// It, and those that it requires.
    pub files: Vec<PathBuf>,
    pub submodules: Vec<String>,
    /// Calls of the functions that hold tests, and that the file does not call.
    pub calls: Vec<String>,
    pub probes: Vec<Probe>,
    /// For each case, the places at which Racket may report that it failed.
    #[serde(skip)]
    pub tests: Vec<[Place; 2]>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Findings {
    /// Why the file could not be run at all.
    failure: Option<String>,
    /// What the tests wrote to standard error.
    log: String,
    /// The errors that cut a run of tests short.
    stops: Vec<String>,
    samples: Vec<Vec<Sample>>,
}

/// With neither a value nor an error, Redex was too slow or gave something that is no term.
#[derive(Deserialize)]
struct Sample {
    inputs: Vec<String>,
    value: Option<String>,
    error: Option<String>,
}

#[derive(Default)]
pub(crate) struct Verification {
    pub agreements: u64,
    /// Tests and terms that reached a lost part or a limit, or for which Redex has no outcome to compare.
    pub not_compared: u64,
    pub disagreements: Vec<Disagreement>,
    pub stops: Vec<String>,
}

pub(crate) struct Disagreement {
    pub place: Place,
    pub subject: String,
    pub redex: String,
    pub table: String,
}

impl fmt::Display for Disagreement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Disagreement { place, subject, redex, table } = self;
        write!(
            out,
            "{}:{}: disagreement: {subject}\n  Redex: {redex}\n  table: {table}",
            place.source.name,
            place.line()
        )
    }
}

impl Import {
    pub fn verify(&self) -> Result<Verification> {
        let folder = tempfile::tempdir().map_err(|cause| Error::input(format!("no temporary folder: {cause}")))?;
        let findings = ask_racket(&self.plan, folder.path())?;
        let mut verification = Verification { stops: findings.stops.clone(), ..Verification::default() };
        if !self.cases.is_empty() {
            self.compare_tests(&findings, folder.path(), &mut verification)?;
        }
        for (probe, samples) in self.plan.probes.iter().zip(&findings.samples) {
            samples.iter().for_each(|sample| compare_sample(&self.semantics, probe, sample, &mut verification));
        }
        Ok(verification)
    }

    fn compare_tests(&self, findings: &Findings, folder: &Path, verification: &mut Verification) -> Result<()> {
        write(folder, "table.ron", &self.table)?;
        let model = format!(";! version: 1\n;! table: ./table.ron\n{}\n", self.cases.join("\n"));
        let cases = crate::model::read(&Location::Disk(write(folder, "tests.model", &model)?))?;
        let problem = |case| match crate::model::verify(&mut engine(&self.semantics), case) {
            Err(error) if leaves_it_open(&error) => Err(error),
            outcome => Ok(outcome.unwrap_or_else(|error| Some(error.message().to_owned()))),
        };
        let problems: Vec<Result<Option<String>>> = cases.iter().map(problem).collect();
        let outcomes = || self.plan.tests.iter().zip(&problems);
        // Several cases may come from one place, and Racket does not say which of them failed.
        let is_explained = |place: &Place| {
            let is_there = |other: &Place| other.source.name == place.source.name && other.line() == place.line();
            outcomes().any(|(places, problem)| places.iter().any(is_there) && !matches!(problem, Ok(None)))
        };
        for (places, problem) in outcomes() {
            let (redex, table) = match (places.iter().find(|place| reports_failure(&findings.log, place)), problem) {
                (Some(place), Ok(None)) if !is_explained(place) => ("it fails", "it passes"),
                (None, Ok(Some(problem))) if findings.stops.is_empty() => ("it passes", problem.as_str()),
                (_, Ok(None)) | (Some(_), Ok(Some(_))) if findings.stops.is_empty() => {
                    verification.agreements += 1;
                    continue;
                }
                _ => {
                    verification.not_compared += 1;
                    continue;
                }
            };
            let (place, subject) = (places[0].clone(), "a test".to_owned());
            verification.disagreements.push(Disagreement {
                place,
                subject,
                redex: redex.to_owned(),
                table: table.to_owned(),
            });
        }
        Ok(())
    }
}

fn write(folder: &Path, name: &str, text: &str) -> Result<PathBuf> {
    let file = folder.join(name);
    std::fs::write(&file, text)
        .map_err(|cause| Error::input(format!("{} cannot be written: {cause}", file.display())))?;
    Ok(file)
}

fn ask_racket(plan: &Plan, folder: &Path) -> Result<Findings> {
    let mut text =
        serde_json::to_value(plan).map_err(|cause| Error::input(format!("Racket cannot be told: {cause}")))?;
    text["count"] = SAMPLES.into();
    let files = [
        write(folder, "driver.rkt", DRIVER)?,
        write(folder, "plan.json", &text.to_string())?,
        folder.join("findings.json"),
    ];
    let output = Command::new("racket").args(&files).stdin(Stdio::null()).output().map_err(|cause| {
        Error::input(format!("`racket` could not be started: {cause}")).help("--verify needs Racket and Redex")
    })?;
    let findings = std::fs::read(&files[2]).ok().and_then(|text| serde_json::from_slice::<Findings>(&text).ok());
    let failure = match findings {
        Some(Findings { failure: Some(failure), .. }) => failure,
        Some(findings) => return Ok(findings),
        None => format!("it ended early\n{}", String::from_utf8_lossy(&output.stderr)),
    };
    Err(Error::input(format!("Racket could not run {}: {}", plan.file.display(), failure.trim_end())))
}

/// Whether Redex or rackunit wrote that the test on this line failed.
fn reports_failure(log: &str, place: &Place) -> bool {
    let position =
        format!("{}:{}", Path::new(&place.source.name).file_name().unwrap_or_default().display(), place.line());
    let mut reports = log.lines().filter_map(|line| line.strip_prefix("FAILED ").or(line.strip_prefix("location:")));
    reports.any(|report| {
        let last = report.trim().rsplit(std::path::is_separator).next().unwrap_or_default();
        last.strip_prefix(&position).is_some_and(|column| column.starts_with(['.', ':']))
    })
}

fn engine(semantics: &Semantics) -> Engine<'_> {
    Engine::new(semantics, &Limits { steps: 1_000_000, states: 1_000_000, work: 5_000_000, ..Limits::default() })
}

fn leaves_it_open(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Limit(_)) || error.message().starts_with(super::remark::NOT_IMPORTED)
}

fn evaluate(engine: &mut Engine<'_>, template: &str) -> Result<Term> {
    let query =
        Query::template(engine.semantics, &mut engine.store, &Text::of_source(&Source::new("<a term>", template)))?;
    let value =
        engine.with_frame(&query.variables, Term::UNIT, |engine, frame| engine.evaluate(&query.compiled, frame))?;
    value.ok_or_else(|| Error::fault("it is undefined"))
}

fn compare_sample(semantics: &Semantics, probe: &Probe, sample: &Sample, verification: &mut Verification) {
    let engine = &mut engine(semantics);
    let theirs = sample.value.as_ref().and_then(|value| evaluate(engine, &probe.expected(value)).ok());
    let ours = evaluate(engine, &probe.template(&sample.inputs));
    let agree = match (theirs, &sample.error, &ours) {
        (_, _, Err(error)) if leaves_it_open(error) => None,
        (Some(theirs), _, Ok(ours)) if engine.store.equal(theirs, *ours) => Some(true),
        // The names that Redex makes up for binders are its own, and only where they are bound can they be compared.
        (Some(theirs), _, Ok(_)) if has_made_up_name(engine, theirs) => None,
        (Some(_), ..) => Some(false),
        (_, Some(error), _) if !probe.is_refusal(error) => Some(ours.is_err()),
        _ => None,
    };
    match agree {
        None => verification.not_compared += 1,
        Some(true) => verification.agreements += 1,
        Some(false) => {
            let inputs = evaluate(engine, &format!("({})", sample.inputs.join(" ")));
            let shown = |outcome: std::result::Result<Term, &str>| match outcome {
                Ok(term) => engine.store.abridged(term, SHOWN),
                Err(message) => format!("error: {}", message.split_whitespace().collect::<Vec<_>>().join(" ")),
            };
            verification.disagreements.push(Disagreement {
                place: probe.place.clone(),
                subject: format!("{} on {}", probe.subject, shown(inputs.as_ref().copied().map_err(Error::message))),
                redex: shown(theirs.ok_or(sample.error.as_deref().unwrap_or_default())),
                table: shown(ours.as_ref().copied().map_err(Error::message)),
            });
        }
    }
}

fn has_made_up_name(engine: &mut Engine<'_>, term: Term) -> bool {
    let free = engine.store.free(term);
    engine.store.items(free).iter().any(|&name| engine.store.text(name).is_some_and(|name| name.contains('«')))
}
