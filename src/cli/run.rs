use std::rc::Rc;

use serde_json::{Value, json};

use super::arguments::{Bounds, Looks, Program, jobs, status_after, wind_down};
use super::terminal::{remark, say, with_progress};
use super::{Status, profile};
use crate::engine::Engine;
use crate::render::Display;
use crate::render::report::counted;
use crate::render::trace::stops;
use crate::search::{Exploration, NormalForm, Run, Sought};
use crate::table::ir::Matcher;
use crate::table::{Semantics, Text};
use crate::term::Term;
use crate::text::{Result, Source};

const DEFAULT_STATES: u64 = 250_000_000;
const REMARKS_PER_ANSWER: usize = 4;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Show a shortest path to each answer
    #[arg(long, visible_alias = "path")]
    paths: bool,
    /// Verify that no answer matches: exit 1, with a shortest path, if one does
    #[arg(long, value_name = "PATTERN")]
    never: Option<String>,
    /// In paths, fold what a step leaves unchanged
    #[arg(long)]
    fold: bool,
    /// Report the time, calls and cache hits of each rule and function
    #[arg(long)]
    profile: bool,
    /// How many threads may search. The result does not depend on it [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = jobs)]
    jobs: Option<usize>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    looks: Looks,
}

/// An answer, with the normal forms that give it, the nearest first.
struct Found {
    text: String,
    ends: Vec<NormalForm>,
    is_forbidden: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.program.table)?;
        let mut engine = self.bounds.engine(&semantics, DEFAULT_STATES);
        if self.profile {
            engine.observer.start_profile(&semantics);
        }
        let jobs = self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let never = self.never.as_ref().map(|pattern| Forbidden::new(&mut engine, pattern)).transpose()?;
        let is_forbidden =
            never.map(|never| -> Rc<Sought> { Rc::new(move |engine, answer| never.matches(engine, answer)) });
        let (relation, start) = self.program.start(&mut engine)?;
        let search =
            Exploration::new(&mut engine, relation, start, true).on_threads(jobs).seeking(is_forbidden.clone());
        let run = with_progress(["states", "steps"], None, || Run::of(&mut engine, search))?;
        let rows = profile::rows(&engine);
        let is_settled = run.search.has_found_what_it_sought();
        let status = status_after(&engine, run.search.stop.as_ref().filter(|_| !is_settled));
        wind_down(&mut engine);

        let mut found = Vec::new();
        for (text, ends) in run.printed_answers(&mut engine)? {
            let is_forbidden = is_forbidden
                .as_ref()
                .zip(ends[0].answer)
                .map_or(Ok(false), |(test, answer)| test(&mut engine, answer))?;
            found.push(Found { text, ends, is_forbidden });
        }
        if self.json {
            let mut report = self.report(&mut engine, &run, &found)?;
            if self.profile {
                report["profile"] = profile::json(&rows);
            }
            say(report);
        } else {
            self.print(&mut engine, &run, &found)?;
            if self.profile {
                remark(profile::text(&rows));
            }
        }
        Ok(if found.iter().any(|answer| answer.is_forbidden) { Status::Contradicted } else { status })
    }

    fn report(&self, engine: &mut Engine<'_>, run: &Run, found: &[Found]) -> Result<Value> {
        let status = if run.search.stop.is_some() { "limit" } else { "complete" };
        let answers: Vec<&String> = found.iter().map(|answer| &answer.text).collect();
        let mut report = json!({"status": status, "answers": answers, "states": run.states, "steps": run.steps, "cyclic": run.search.has_cycle()});
        if let Some(limit) = &run.search.stop {
            report["limit"] = limit.message().into();
        }
        if self.never.is_some() {
            report["forbidden"] =
                found.iter().filter(|answer| answer.is_forbidden).map(|answer| answer.text.clone()).collect();
        }
        for answer in found {
            let remarks = remarks(engine, run, answer)?;
            if !remarks.is_empty() {
                report["remarks"][&answer.text] = remarks.into();
            }
            if self.paths || answer.is_forbidden {
                let path = run.path_to(engine, &answer.ends[0])?;
                report["paths"][&answer.text] = super::trace::path_json(engine, run.search.states[0], &path)?;
            }
        }
        Ok(report)
    }

    fn print(&self, engine: &mut Engine<'_>, run: &Run, found: &[Found]) -> Result<()> {
        let nearest = found.iter().filter(|answer| answer.is_forbidden).min_by_key(|answer| answer.ends[0].id);
        for answer in found {
            say(&answer.text);
            remarks(engine, run, answer)?.iter().for_each(|text| say(format!("  ; {text}")));
            if self.paths {
                self.print_path(engine, run, answer)?;
            }
        }
        if let Some(answer) = nearest.filter(|_| !self.paths) {
            say(format!("\nA shortest path to {}:", answer.text));
            self.print_path(engine, run, answer)?;
        }
        let is_complete = run.search.stop.is_none();
        let notes = [
            (found.is_empty(), "no answer"),
            (run.search.has_cycle(), "a cycle"),
            (self.never.is_some() && nearest.is_none() && is_complete, "verified: no answer matches"),
            (nearest.is_some() && !is_complete, "the search stopped early, so there may be other answers"),
        ];
        let notes: String = notes.iter().filter(|note| note.0).map(|note| format!("; {}", note.1)).collect();
        remark(format!("{}, {}{notes}", counted(run.states, "state"), counted(run.steps, "step")));
        Ok(())
    }

    fn print_path(&self, engine: &mut Engine<'_>, run: &Run, answer: &Found) -> Result<()> {
        let display = Display { folds: self.fold, ..self.looks.display(engine.semantics)? };
        let path = run.path_to(engine, &answer.ends[0])?;
        stops(run.search.states[0], &path).try_for_each(|stop| display.stop(&engine.store, stop).map(say))
    }
}

/// What the table says of the different ways to an answer.
fn remarks(engine: &mut Engine<'_>, run: &Run, answer: &Found) -> Result<Vec<String>> {
    let mut remarks = indexmap::IndexSet::new();
    for end in answer.ends.iter().take(100) {
        remarks.extend(engine.describe(run.search.relation, end.state)?);
    }
    Ok(remarks.into_iter().take(REMARKS_PER_ANSWER).collect())
}

/// A pattern for answers. It also stands for the term that it spells, since a module may be named like a metavariable.
struct Forbidden {
    pattern: Option<Matcher>,
    spelt: Option<Term>,
}

impl Forbidden {
    fn new(engine: &mut Engine<'_>, pattern: &str) -> Result<Forbidden> {
        let source = Source::new("<pattern>", pattern);
        let text = Text::of_source(&source);
        let spelt = engine.state_term(&source, &text.read()?).ok();
        match Matcher::compile(engine.semantics, &mut engine.store, &text) {
            Err(error) if spelt.is_none() || !error.message().starts_with("unknown nonterminal") => Err(error),
            pattern => Ok(Forbidden { pattern: pattern.ok(), spelt }),
        }
    }

    fn matches(&self, engine: &mut Engine<'_>, answer: Term) -> Result<bool> {
        let plain = engine.as_spelt(answer);
        if self.spelt.is_some_and(|spelt| engine.is_spelt_as(answer, spelt)) {
            return Ok(true);
        }
        self.pattern
            .as_ref()
            .map_or(Ok(false), |pattern| Ok(engine.fits(pattern, answer)? || engine.fits(pattern, plain)?))
    }
}
