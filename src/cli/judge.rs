use std::path::PathBuf;

use serde_json::json;

use super::Status;
use super::arguments::{Bounds, Looks, Paper, extension, open};
use super::terminal::{deliver, say};
use crate::engine::{Engine, Inference};
use crate::explain::Names;
use crate::render::{Display, Palette, Printer, Style, latex};
use crate::table::ir::Premise;
use crate::table::{Query, Semantics, Text};
use crate::term::Term;
use crate::text::{Result, Source};

const MOST_SOLUTIONS: usize = 100;
const MOST_LINES: usize = 2000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Latex,
}

const FORMATS: &[&str] = &["txt", "json", "tex"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// A premise, as in a rule: terms in its inputs, patterns in its outputs. Or a file that holds one, or -
    #[arg(required_unless_present = "term", conflicts_with = "term")]
    goal: Option<String>,
    /// The goal itself
    #[arg(short = 'e', value_name = "GOAL")]
    term: Option<String>,
    /// Write to a file: LaTeX if it ends in .tex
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

struct Solution {
    bindings: Vec<(String, Term)>,
    derivation: Vec<Inference>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let mut engine = self.bounds.engine(&semantics, 250_000_000);
        let source = match &self.goal {
            Some(goal) if goal == "-" || std::path::Path::new(goal).is_file() => open(goal.as_ref())?,
            goal => Source::new("<goal>", goal.as_deref().or(self.term.as_deref()).unwrap_or_default()),
        };
        let query = Query::premises(&semantics, &mut engine.store, &Text::of_source(&source), false)?;
        let solutions = solve(&mut engine, &query)?;
        let mut display = self.looks.display(&semantics)?;
        display.palette = if self.output.is_some() || self.json { Palette::None } else { display.palette };
        if solutions.is_empty() {
            let failure = explain(&mut engine, &query, &display)?;
            say(if self.json {
                json!({"holds": false, "solutions": [], "failure": failure}).to_string()
            } else {
                format!("no derivation: {failure}")
            });
            return Ok(Status::Contradicted);
        }
        let seems_latex = self.paper.is_given() || extension(self.output.as_deref()).as_deref() == Some("tex");
        let is_latex = self.format.map_or(seems_latex, |format| format == Format::Latex);
        self.paper.check(is_latex && !self.json)?;
        let store = &engine.store;
        let document = if self.json {
            let line = |line: &Inference| {
                Ok(
                    json!({"depth": line.depth, "rule": semantics.rules[line.rule as usize].name, "conclusion": store.print(line.conclusion)?}),
                )
            };
            let solution = |found: &Solution| {
                let bindings = found
                    .bindings
                    .iter()
                    .map(|(name, value)| Ok((name.clone(), store.print(*value)?.into())))
                    .collect::<Result<serde_json::Map<_, _>>>()?;
                Ok(
                    json!({"bindings": bindings, "derivation": found.derivation.iter().map(line).collect::<Result<Vec<_>>>()?}),
                )
            };
            json!({"holds": true, "solutions": solutions.iter().map(solution).collect::<Result<Vec<_>>>()?}).to_string()
        } else if is_latex {
            let (printer, page) = (Printer::new(&semantics, Style::Latex)?, self.paper.page());
            let lines: Vec<Inference> = solutions.iter().flat_map(|found| found.derivation.iter().cloned()).collect();
            if solutions.iter().any(|found| found.derivation.len() == MOST_LINES) {
                super::terminal::remark(format!("only the first {MOST_LINES} inferences are set"));
            }
            page.file(&latex::derivation(&printer, &semantics, store, &lines, page)?)
        } else {
            solutions.iter().map(|found| text(&engine, &display, found)).collect::<Result<Vec<_>>>()?.join("\n\n")
                + "\n"
        };
        deliver(self.output.as_deref(), &document)?;
        if solutions.len() == MOST_SOLUTIONS {
            super::terminal::remark(format!("only the first {MOST_SOLUTIONS} solutions are shown"));
        }
        Ok(Status::Done)
    }
}

fn text(engine: &Engine<'_>, display: &Display<'_>, solution: &Solution) -> Result<String> {
    let binding = |(name, value): &(String, Term)| {
        Ok(format!("{name} = {}", display.term(&engine.store, *value, name.chars().count() + 3)?))
    };
    let mut lines = solution.bindings.iter().map(binding).collect::<Result<Vec<_>>>()?;
    lines.extend(Some(display.derivation(&engine.store, &solution.derivation)?).filter(|text| !text.is_empty()));
    lines.extend(
        (solution.derivation.len() == MOST_LINES).then(|| format!("… only the first {MOST_LINES} lines are shown")),
    );
    Ok(if lines.is_empty() { "holds".to_owned() } else { lines.join("\n") })
}

fn solve(engine: &mut Engine<'_>, query: &Query<Vec<Premise>>) -> Result<Vec<Solution>> {
    let mut solutions = Vec::new();
    engine.keep_derivations();
    engine.with_frame(&query.variables, Term::UNIT, |engine, frame| {
        engine.unbind_all(frame, &query.variables);
        engine.each_solution(&query.compiled, frame, &mut |engine| {
            solutions.push(Solution {
                bindings: engine.bindings(frame, &query.variables),
                derivation: engine.derivations(MOST_LINES)?,
            });
            Ok(solutions.len() == MOST_SOLUTIONS)
        })
    })?;
    Ok(solutions)
}

fn explain(engine: &mut Engine<'_>, query: &Query<Vec<Premise>>, display: &Display<'_>) -> Result<String> {
    engine.with_frame(&query.variables, Term::UNIT, |engine, frame| {
        let failure = engine.first_failure(
            &query.compiled,
            Names { variables: &query.variables, frame },
            &mut |engine, then| then(engine),
        )?;
        let Some(failure) = failure else { return Ok(String::new()) };
        let chain = engine.obstacles(&failure)?;
        Ok(if chain.is_empty() {
            failure.reason
        } else {
            format!(
                "from the goal down to the deepest premise that fails{}",
                display.obstacles(&engine.store, &chain, 2)
            )
        })
    })
}
