//! The arguments that several commands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;

use super::{Status, memory, terminal};
use crate::engine::{Engine, Limits, read_program};
use crate::model;
use crate::notation::{Stage, read_term};
use crate::render::latex::Page;
use crate::render::{Display, Palette, Printer, Style};
use crate::table::ir::RelationId;
use crate::table::{Location, Semantics};
use crate::term::Term;
use crate::text::{Error, Result, Source, StopReason, note_reading};

const DEFAULT_TIME: Duration = Duration::from_secs(20);

pub(super) fn seconds(text: &str) -> std::result::Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected a number of seconds, such as 2 or 0.5".to_owned())
}

pub(super) fn jobs(text: &str) -> std::result::Result<usize, String> {
    text.parse()
        .ok()
        .filter(|jobs| (1..=1024).contains(jobs))
        .ok_or_else(|| "expected a number from 1 to 1024".to_owned())
}

/// A file on disk, `-` for standard input, or a shipped model.
pub(super) fn open(file: &Path) -> Result<Arc<Source>> {
    let shipped = Location::Shipped(file.to_string_lossy().into_owned());
    match file.to_str() {
        Some("-") => {
            note_reading(Path::new("/dev/stdin"));
            Source::read("<stdin>", std::io::stdin().lock())
        }
        _ if !file.exists() && shipped.exists() => shipped.read(),
        Some(text) if !file.exists() && text.starts_with('(') => {
            Source::open(file).map_err(|error| error.help("to give a term, put -e before it"))
        }
        _ => Source::open(file),
    }
}

#[derive(Args)]
pub(super) struct Program {
    /// A shipped table's name, or the path of a table
    pub table: String,
    /// The program's file, or - for standard input
    #[arg(value_name = "PROGRAM", required_unless_present = "term", conflicts_with = "term")]
    pub file: Option<PathBuf>,
    /// The program itself
    #[arg(short = 'e', value_name = "TERM", allow_hyphen_values = true)]
    term: Option<String>,
    /// The relation to use, in place of the table's first
    #[arg(long, short, value_name = "R")]
    relation: Option<String>,
    /// Take the term as a state of a run: it is not checked or loaded, and may use run-time forms
    #[arg(long)]
    state: bool,
    /// How the program is written [default: as a model file says, or else sexp]
    #[arg(long)]
    syntax: Option<Written>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Written {
    /// As an S-expression
    Sexp,
    /// In the table's notation
    Notation,
}

impl Program {
    /// The relation, and the program's first state.
    pub fn start(&self, engine: &mut Engine<'_>) -> Result<(RelationId, Term)> {
        let relation = engine.semantics.relation_id(self.relation.as_deref())?;
        let source = match &self.file {
            Some(file) => open(file)?,
            None => Source::new("<term>", self.term.as_deref().unwrap_or_default()),
        };
        let is_notation = self.syntax.map_or_else(|| model::is_in_notation(&source), |it| it == Written::Notation);
        let stage = if self.state { Stage::State } else { Stage::Program };
        let syntax = match is_notation {
            true => read_term(engine.semantics, relation, stage, &source, 0..source.text.len())?,
            false => read_program(&source)?,
        };
        let state = match stage {
            Stage::State => engine.state_term(&source, &syntax)?,
            Stage::Program => engine.load_syntax(relation, &source, &syntax)?,
        };
        Ok((relation, state))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Bounds {
    /// The most steps to follow
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// The most distinct states to visit
    #[arg(long, value_name = "N")]
    pub max_states: Option<u64>,
    /// The longest time to take [default: 20, unless another limit is given]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// About how much memory terms may take [default: a quarter of what is free]
    #[arg(long, value_name = "MIB")]
    max_memory: Option<usize>,
}

impl Bounds {
    /// `most` is the command's default for steps and states. Giving either, or a time, lifts the other defaults.
    pub fn limits(&self, most: u64) -> Limits {
        let counts = self.max_steps.is_some() || self.max_states.is_some();
        let (steps, states) = if counts { (u64::MAX, u64::MAX) } else { (most.saturating_mul(16), most) };
        Limits {
            steps: self.max_steps.unwrap_or(steps),
            states: self.max_states.unwrap_or(states),
            time: self.time.or((!counts).then_some(DEFAULT_TIME)),
            memory: self.max_memory.map_or_else(memory::allowance, |mib| mib.saturating_mul(1 << 20)),
            ..Limits::default()
        }
    }

    pub fn engine<'s>(&self, semantics: &'s Semantics, most: u64) -> Engine<'s> {
        let mut engine = Engine::new(semantics, &self.limits(most));
        engine.budget.monitor = terminal::monitor();
        engine.explain_call = Some(crate::explain::nearest_clause);
        engine
    }
}

/// Lifts the limits that a search has used up, so that what it found can be reported.
pub(super) fn wind_down(engine: &mut Engine<'_>) {
    engine.budget.monitor.interrupted.store(false, Ordering::Relaxed);
    (engine.budget.deadline, engine.budget.limits.memory) = (None, engine.budget.limits.memory.saturating_mul(3) / 2);
}

/// Tells of the limit that cut a search short, if one did, and of the rule that had fired most.
pub(super) fn status_after(engine: &Engine<'_>, stop: Option<&Error>) -> Status {
    let Some(limit) = stop else { return Status::Done };
    let flag = match limit.stop_reason() {
        Some(StopReason::Steps) => "--max-steps",
        Some(StopReason::States) => "--max-states",
        Some(StopReason::Time) => "--time",
        Some(StopReason::Memory) => "--max-memory",
        _ => "",
    };
    terminal::remark(format!(
        "stopped: {}",
        if flag.is_empty() { limit.clone() } else { limit.clone().help(format!("{flag} sets this limit")) }
    ));
    let reductions = engine
        .semantics
        .rules
        .iter()
        .zip(engine.observer.fired())
        .filter(|(rule, fired)| rule.kind == crate::table::ir::RuleKind::Reduction && **fired > 0);
    if let Some((rule, fired)) = reductions.max_by_key(|entry| entry.1) {
        terminal::remark(format!("  {} fired most: {}", rule.title(), crate::render::report::counted(*fired, "time")));
    }
    Status::Open
}

#[derive(Args)]
#[command(next_help_heading = "Printing")]
pub(super) struct Looks {
    /// Use the table's notation in place of S-expressions
    #[arg(long)]
    notation: bool,
    /// The width to lay terms out to [default: the terminal's]
    #[arg(long, value_name = "COLUMNS")]
    width: Option<usize>,
}

impl Looks {
    pub fn display<'s>(&self, semantics: &'s Semantics) -> Result<Display<'s>> {
        let printer = Printer::new(semantics, if self.notation { Style::Text } else { Style::Plain })?;
        let palette = if terminal::has_colour() { Palette::Terminal } else { Palette::None };
        Ok(Display { semantics, printer, palette, width: self.width.unwrap_or_else(terminal::width), folds: false })
    }
}

/// A length such as `241`, `241pt`, `85mm`, `8.5cm` or `3.3in`, in points.
pub(super) fn points(text: &str) -> std::result::Result<f64, String> {
    let units = [("pt", 1.0), ("mm", 72.27 / 25.4), ("cm", 72.27 / 2.54), ("in", 72.27), ("", 1.0)];
    let length =
        units.iter().find_map(|(unit, size)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size));
    length
        .filter(|length| (144.0..=5000.0).contains(length))
        .ok_or_else(|| "expected a width from 144pt to 5000pt, such as 241pt, 85mm, 8.5cm or 3.3in".to_owned())
}

#[derive(Args)]
#[command(next_help_heading = "LaTeX")]
pub(super) struct Paper {
    /// Write LaTeX to be input into a paper that uses the file of `contractum style`, and no whole document
    #[arg(long)]
    pub fragment: bool,
    /// The width of the text [default: 345pt for a fragment, 480pt for a document]
    #[arg(long, value_name = "LENGTH", value_parser = points)]
    pub page_width: Option<f64>,
}

impl Paper {
    pub fn page(&self) -> Page {
        Page::new(self.page_width, self.fragment)
    }

    /// Whether LaTeX is asked for by these flags alone.
    pub fn is_given(&self) -> bool {
        self.fragment || self.page_width.is_some()
    }

    /// Fails if these flags would have no effect.
    pub fn check(&self, is_latex: bool) -> Result<()> {
        match self.is_given() && !is_latex {
            true => Err(Error::input("--fragment and --page-width are for LaTeX, and another format is asked for")),
            false => Ok(()),
        }
    }
}

pub(super) fn extension(file: Option<&Path>) -> Option<String> {
    crate::text::extension(file?)
}

/// Extensions that promise a format. Any other, such as `.log`, may hold whatever a command writes.
const FORMATS: [&str; 27] = [
    "doc", "docx", "dot", "dvi", "eps", "gif", "graphml", "gv", "htm", "html", "jpeg", "jpg", "json", "model", "odt",
    "pdf", "png", "ps", "rkt", "ron", "rtf", "sty", "svg", "tex", "tikz", "webp", "xml",
];

/// The path of a file to write, unless its extension promises a format that is not among these.
pub(super) fn output(name: &str, formats: &[&str]) -> std::result::Result<PathBuf, String> {
    match extension(Some(Path::new(name))).filter(|ending| FORMATS.contains(&ending.as_str())) {
        Some(ending) if !formats.contains(&ending.as_str()) => {
            Err(format!("this command cannot write .{ending}; it writes .{}", formats.join(", .")))
        }
        _ => Ok(name.into()),
    }
}
