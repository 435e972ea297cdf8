use std::path::PathBuf;
use std::rc::Rc;

use serde_json::{Value, json};

use super::Status;
use super::arguments::{Bounds, Looks, Paper, Program, extension, status_after, wind_down};
use super::terminal::{deliver, say};
use crate::engine::{Engine, ExplainedStep, read_program};
use crate::render::graph::{dot, svg, view};
use crate::render::report::counted;
use crate::render::trace::{Stop, latex_path, stops};
use crate::render::{Display, Palette};
use crate::search::{Exploration, Run, Sought};
use crate::table::Semantics;
use crate::table::ir::RelationId;
use crate::term::Term;
use crate::text::{Error, Result, Source};

const DEFAULT_STATES: u64 = 100_000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    /// For pdflatex
    Latex,
    /// The view of the last state, for Graphviz
    Dot,
    /// The view of the last state, as a picture
    Svg,
}

const FORMATS: &[&str] = &["txt", "json", "tex", "dot", "gv", "svg"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Fold what a step leaves unchanged, such as definitions and stores
    #[arg(long)]
    fold: bool,
    /// Follow a shortest path to this answer
    #[arg(long, value_name = "ANSWER", allow_hyphen_values = true)]
    answer: Option<String>,
    /// Show this view of the table's wherever it changes
    #[arg(long, value_name = "NAME")]
    view: Option<String>,
    /// Write to a file, in the format of its extension
    #[arg(long, short, value_name = "FILE", value_parser = |name: &str| super::arguments::output(name, FORMATS))]
    output: Option<PathBuf>,
    /// The format, whatever the extension
    #[arg(long, visible_alias = "to", conflicts_with = "json")]
    format: Option<Format>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    looks: Looks,
    #[command(flatten)]
    paper: Paper,
}

/// Where a path ends.
enum End {
    Normal,
    /// At a state that it has passed before, with this number.
    Repeats(usize),
    Limit(Error),
}

impl Format {
    pub fn of_file(file: Option<&std::path::Path>) -> Format {
        match extension(file).as_deref() {
            Some("json") => Format::Json,
            Some("tex") => Format::Latex,
            Some("dot" | "gv") => Format::Dot,
            Some("svg") => Format::Svg,
            _ => Format::Text,
        }
    }
}

pub(super) fn path_json(engine: &Engine<'_>, start: Term, path: &[ExplainedStep]) -> Result<Value> {
    let mut bytes = 0;
    let mut entry = |stop: Stop<'_>| {
        let (rule, term) = (
            stop.arrival.map(|(_, way)| &engine.semantics.rules[way.step.rule as usize].name),
            engine.store.print(stop.state)?,
        );
        bytes += 2 * term.len();
        engine.reserve(bytes).map(|()| json!({"rule": rule, "term": term}))
    };
    stops(start, path).map(&mut entry).collect()
}

/// A normal form's answer, and the table's remark on it, as a line of text.
pub(super) fn ending(engine: &mut Engine<'_>, relation: RelationId, state: Term) -> Result<String> {
    let remark = engine.describe(relation, state)?.map_or(String::new(), |remark| format!("  ; {remark}"));
    Ok(match engine.observe(relation, state)? {
        Some(answer) => format!("answer: {}{remark}", engine.store.print(answer)?),
        None => "no answer: the table discards this state".to_owned(),
    })
}

/// Takes the first step of each state that leads somewhere new.
fn walk(engine: &mut Engine<'_>, relation: RelationId, start: Term, path: &mut Vec<ExplainedStep>) -> Result<End> {
    let mut seen = rustc_hash::FxHashMap::from_iter([(engine.store.canonical(start), 0)]);
    loop {
        let mut ways = engine.explained_steps(relation, path.last().map_or(start, |way| way.step.next))?;
        let Some(first) = ways.first() else { return Ok(End::Normal) };
        if path.len() as u64 >= engine.budget.limits.steps {
            return Err(engine.budget.out_of_steps());
        }
        if seen.len() as u64 >= engine.budget.limits.states {
            return Err(engine.budget.out_of_states());
        }
        let first = engine.store.canonical(first.step.next);
        let fresh = ways.iter().position(|way| !seen.contains_key(&engine.store.canonical(way.step.next)));
        let way = ways.swap_remove(fresh.unwrap_or(0));
        let next = engine.store.canonical(way.step.next);
        engine.budget.other_bytes += 4 * way.path.len() + 200;
        path.push(way);
        if fresh.is_none() {
            return Ok(End::Repeats(seen[&first]));
        }
        seen.insert(next, path.len());
    }
}

/// A shortest path to an answer.
fn seek(engine: &mut Engine<'_>, relation: RelationId, start: Term, answer: &str) -> Result<Vec<ExplainedStep>> {
    let source = Source::new("<answer>", answer);
    let wanted = engine.state_term(&source, &read_program(&source)?)?;
    // The search may collect terms, so it is the text that is kept.
    let text = engine.store.print(wanted)?;
    let is_sought: Rc<Sought> = Rc::new(move |engine, found| {
        let wanted = engine.state_term(&source, &read_program(&source)?)?;
        Ok(engine.is_spelt_as(found, wanted))
    });
    let search = Exploration::new(engine, relation, start, true).seeking(Some(is_sought.clone()));
    let run = Run::of(engine, search)?;
    wind_down(engine);
    for end in &run.search.normal_forms {
        if end.answer.map_or(Ok(false), |found| is_sought(engine, found))? {
            return run.path_to(engine, end);
        }
    }
    let found: Vec<String> = run.printed_answers(engine)?.into_iter().map(|answer| answer.0).collect();
    let help =
        format!("the answers found are: {}", if found.is_empty() { "none".to_owned() } else { found.join(", ") });
    Err(match run.search.stop {
        Some(limit) => limit.and(&format!(" before the answer {text} was found")).help(help),
        None => Error::input(format!("no path leads to the answer {text}")).help(help),
    })
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.program.table)?;
        let mut engine = self.bounds.engine(&semantics, DEFAULT_STATES);
        let (relation, start) = self.program.start(&mut engine)?;
        let mut display = Display { folds: self.fold, ..self.looks.display(&semantics)? };
        let format = self.format.unwrap_or(match Format::of_file(self.output.as_deref()) {
            _ if self.json => Format::Json,
            Format::Text if self.paper.is_given() => Format::Latex,
            format => format,
        });
        self.paper.check(format == Format::Latex)?;
        match &self.view {
            Some(name) => drop(view(&mut engine, name, start, &display.printer)?),
            None if matches!(format, Format::Dot | Format::Svg) => {
                return Err(Error::input("this format is for a view, and needs --view NAME")
                    .help("`contractum graph` draws reductions"));
            }
            None => {}
        }
        let mut path = Vec::new();
        let end = match &self.answer {
            Some(answer) => {
                path = seek(&mut engine, relation, start, answer)?;
                End::Normal
            }
            None => walk(&mut engine, relation, start, &mut path)
                .or_else(|error| if error.stop_reason().is_some() { Ok(End::Limit(error)) } else { Err(error) })?,
        };
        wind_down(&mut engine);
        let last = path.last().map_or(start, |way| way.step.next);
        let document = match format {
            Format::Text => {
                let mut lines = Vec::new();
                let mut write = |line: String| if self.output.is_some() { lines.push(line + "\n") } else { say(line) };
                display.palette = if self.output.is_some() { Palette::None } else { display.palette };
                self.write(&mut engine, &display, start, &path, &mut write)?;
                match end {
                    End::Normal => write(ending(&mut engine, relation, last)?),
                    End::Repeats(number) => {
                        write(format!("a cycle: this is the state after {}", counted(number as u64, "step")))
                    }
                    End::Limit(_) => {}
                }
                self.output.is_some().then(|| lines.concat())
            }
            Format::Json => {
                let answer = if matches!(end, End::Normal) { engine.observe(relation, last)? } else { None };
                let (answer, status) = (
                    answer.map(|answer| engine.store.print(answer)).transpose()?,
                    if let End::Limit(_) = end { "limit" } else { "complete" },
                );
                Some(json!({"status": status, "answer": answer, "cyclic": matches!(end, End::Repeats(_)), "steps": path.len(), "path": path_json(&engine, start, &path)?}).to_string())
            }
            Format::Latex => {
                let stops: Vec<Stop<'_>> = stops(start, &path).collect();
                Some(latex_path(&semantics, &engine.store, &stops, self.fold, self.paper.page())?)
            }
            Format::Dot | Format::Svg => {
                let name = self.view.as_deref().unwrap_or_default();
                let mut states = path.iter().rev().map(|way| way.step.next).chain([start]);
                let picture = states.find_map(|state| view(&mut engine, name, state, &display.printer).transpose());
                let picture =
                    picture.ok_or_else(|| Error::input(format!("the view `{name}` shows no state of this path")))??;
                Some(if format == Format::Dot { dot(&picture) } else { svg(&picture) })
            }
        };
        document.map_or(Ok(()), |document| deliver(self.output.as_deref(), &document))?;
        Ok(status_after(&engine, if let End::Limit(limit) = &end { Some(limit) } else { None }))
    }

    fn write(
        &self,
        engine: &mut Engine<'_>,
        display: &Display<'_>,
        start: Term,
        path: &[ExplainedStep],
        write: &mut dyn FnMut(String),
    ) -> Result<()> {
        let mut shown = None;
        for stop in stops(start, path) {
            engine.poll()?;
            write(display.stop(&engine.store, stop)?);
            let picture =
                self.view.as_ref().map(|name| view(engine, name, stop.state, &display.printer)).transpose()?.flatten();
            if let Some(outline) =
                picture.map(|picture| picture.outline()).filter(|outline| Some(outline) != shown.as_ref())
            {
                write(format!(
                    "    {}:\n      {}",
                    self.view.as_deref().unwrap_or_default(),
                    shown.insert(outline).replace('\n', "\n      ")
                ));
            }
        }
        Ok(())
    }
}
