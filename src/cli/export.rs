use std::path::PathBuf;

use super::Status;
use super::arguments::Paper;
use super::terminal::{deliver, remark};
use crate::engine::{Engine, Limits};
use crate::model::{self, Expectation};
use crate::redex::export as redex;
use crate::render::listing::{Detail, sections};
use crate::render::{Printer, Style, latex};
use crate::table::{Location, Semantics};
use crate::text::{Error, Result};

/// Redex would take minutes over a model with more.
const MOST_STATES_TESTED: u64 = 2000;
/// Or with more in all its states together.
const MOST_ATOMS_TESTED: u64 = 200_000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// A document for pdflatex
    Latex,
    /// A Racket module, with the table's models as its tests
    Redex,
}

const FORMATS: &[&str] = &["tex", "sty", "rkt"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// For LaTeX, set only these: relations, judgments, functions, rules, theorems or nonterminals, or a kind such as `grammar`
    names: Vec<String>,
    /// What to write
    #[arg(long)]
    to: Target,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE", value_parser = |name: &str| super::arguments::output(name, FORMATS))]
    output: Option<PathBuf>,
    /// Write LaTeX that sets nothing, and lets a paper place each rule by name with \ctshow
    #[arg(long, conflicts_with = "fragment")]
    definitions: bool,
    /// Typeset remarks, citations, generators and hidden relations too, and each rule under every relation that has it
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    paper: Paper,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let document = match self.to {
            Target::Latex => {
                let printer = Printer::new(&semantics, Style::Latex)?;
                let detail = if self.definitions { Detail::EachRelation } else { Detail::Calculus };
                let sections = sections(&semantics, &self.names, if self.all { Detail::Everything } else { detail })?;
                let page = latex::Page::new(self.paper.page_width, self.paper.fragment || self.definitions);
                match self.definitions {
                    true => latex::definitions(&printer, semantics.name(), &sections, page),
                    false => latex::rules(&printer, &sections, page),
                }
            }
            Target::Redex if self.definitions || self.all || self.paper.is_given() => {
                return Err(Error::input("--definitions, --all, --fragment and --page-width are for LaTeX"));
            }
            Target::Redex if !self.names.is_empty() => {
                return Err(Error::input("a Redex model needs the whole table, so no names can be given"));
            }
            Target::Redex => {
                let mut engine = Engine::new(&semantics, &Limits { states: MOST_STATES_TESTED, ..Limits::default() });
                let (cases, passed_over) =
                    tests(&mut engine, &model::cases_of(&Location::of_table(&self.table, None)?, semantics.name()))?;
                let module = redex::export(&semantics, &engine.store, &cases, passed_over)?;
                module.left_out.iter().for_each(|note| remark(format!("not exported: {note}")));
                module.code
            }
        };
        deliver(self.output.as_deref(), &document).map(|()| Status::Done)
    }
}

/// What the models say of programs' answers, and how many other things they say.
fn tests(engine: &mut Engine<'_>, cases: &[model::Case]) -> Result<(Vec<redex::Case>, usize)> {
    let (mut tests, mut passed_over) = (Vec::new(), 0);
    for case in cases {
        for (expectation, relation) in case
            .relations(engine.semantics)?
            .into_iter()
            .flat_map(|relation| case.expectations.iter().map(move |each| (each, relation)))
        {
            let start = engine.load_syntax(relation, &case.source, &case.term);
            let is_small = start.and_then(|start| engine.run(relation, start)).map_or(true, |run| {
                run.search.stop.is_none()
                    && run.states * u64::from(engine.store.size(run.search.states[0])) <= MOST_ATOMS_TESTED
            });
            let is_run = !case.is_state && !engine.semantics.relations[relation].hidden && is_small;
            let expectation = match expectation {
                Expectation::Answers(all) if is_run => redex::Expectation::Answers(
                    all.iter().map(|text| model::stated(engine, text)).collect::<Result<_>>()?,
                ),
                Expectation::Includes(text) if is_run => redex::Expectation::Answer(model::stated(engine, text)?, true),
                Expectation::Excludes(text) if is_run => {
                    redex::Expectation::Answer(model::stated(engine, text)?, false)
                }
                Expectation::Refused(_) if is_run => redex::Expectation::Refused,
                _ => {
                    passed_over += 1;
                    continue;
                }
            };
            tests.push(redex::Case {
                title: case.title(),
                relation,
                program: engine.program_term(&case.source, &case.term)?,
                expectation,
            });
        }
    }
    Ok((tests, passed_over))
}
