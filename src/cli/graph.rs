use std::path::PathBuf;

use super::Status;
use super::arguments::{Bounds, Program, extension, status_after, wind_down};
use super::terminal::{deliver, remark, say, with_progress};
use crate::engine::Engine;
use crate::render::graph::{self, Explorer, LabelSize, Summary, Survey};
use crate::render::{Printer, Style};
use crate::search::Exploration;
use crate::table::Semantics;
use crate::text::{Error, Result};

const DEFAULT_STATES: u64 = 2_000_000;
/// For the formats that are laid out here.
const DEFAULT_STATES_DRAWN: u64 = 20_000;
const DEFAULT_LABEL_LINES: usize = 6;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Dot,
    Json,
    Graphml,
    /// A tikzpicture, to be input into a document
    Tikz,
    /// The same picture as a document for pdflatex
    #[value(alias = "latex")]
    Tex,
    Svg,
    /// The explorer, as one file
    Html,
}

const FORMATS: &[&str] = &["dot", "gv", "json", "graphml", "xml", "tikz", "tex", "svg", "html", "htm"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Write the graph to a file, in the format of its extension. Without a file or a format, only a summary is given
    #[arg(long, short, value_name = "FILE", value_parser = |name: &str| super::arguments::output(name, FORMATS))]
    output: Option<PathBuf>,
    /// The format, whatever the extension
    #[arg(long)]
    format: Option<Format>,
    /// Print the graph as JSON
    #[arg(long)]
    json: bool,
    /// Draw each straight run of steps as one edge
    #[arg(long)]
    fold: bool,
    /// Keep only the paths to this answer
    #[arg(long, value_name = "ANSWER", allow_hyphen_values = true)]
    answer: Option<String>,
    /// The width of a label
    #[arg(long, value_name = "COLUMNS", default_value_t = 48, value_parser = clap::value_parser!(u16).range(8..))]
    label_width: u16,
    /// Shorten labels to this many lines; 0 for whole terms [default: 0 for DOT, otherwise 6]
    #[arg(long, value_name = "N")]
    label_lines: Option<u16>,
    /// Label with S-expressions, as DOT does by default
    #[arg(long, conflicts_with = "notation")]
    plain: bool,
    /// Label in the table's notation, as pictures do by default
    #[arg(long)]
    notation: bool,
    /// Make a picture fit this width, by narrowing labels, folding, numbering the states and turning it
    #[arg(long, value_name = "LENGTH", value_parser = super::arguments::points)]
    page_width: Option<f64>,
    /// How many threads may search. The result does not depend on it [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = super::arguments::jobs)]
    jobs: Option<usize>,
    #[command(flatten)]
    bounds: Bounds,
}

impl Arguments {
    fn format(&self) -> Result<Option<Format>> {
        let Some(file) = self.output.as_deref().filter(|_| self.format.is_none()) else {
            return Ok(self.format.or(self.json.then_some(Format::Json)));
        };
        let ending = extension(Some(file))
            .unwrap_or_default()
            .replace("gv", "dot")
            .replace("htm", "html")
            .replace("htmll", "html");
        let format = clap::ValueEnum::from_str(&ending, true).ok().or(self.json.then_some(Format::Json));
        let help = "end it with .dot, .json, .graphml, .tikz, .tex, .svg or .html, or give --format";
        format.map(Some).ok_or_else(|| {
            Error::input(format!("the format of {} cannot be told from its name", file.display())).help(help)
        })
    }

    pub fn run(self) -> Result<Status> {
        let (semantics, format) = (Semantics::load(&self.program.table)?, self.format()?);
        let is_drawn = matches!(format, Some(Format::Tikz | Format::Tex | Format::Svg | Format::Html));
        if self.page_width.is_some() && !matches!(format, Some(Format::Tikz | Format::Tex | Format::Svg)) {
            return Err(Error::input("--page-width is for a picture: .tikz, .tex or .svg"));
        }
        let mut engine = self.bounds.engine(&semantics, if is_drawn { DEFAULT_STATES_DRAWN } else { DEFAULT_STATES });
        let jobs = self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let (relation, start) = self.program.start(&mut engine)?;
        let mut search = Exploration::new(&mut engine, relation, start, true).on_threads(jobs);
        with_progress(["states", "steps"], None, || search.search(&mut engine))?;
        let status = status_after(&engine, search.stop.as_ref());
        wind_down(&mut engine);

        let mut survey = Survey::of(&mut engine, &search, is_drawn || self.label_lines.is_some())?;
        let summary = Summary::of(&engine, &search, &survey);
        if let Some(answer) = &self.answer {
            let wanted = answer.split_whitespace().collect::<Vec<_>>().join(" ");
            let answers = survey.answers();
            let found = answers.iter().find(|known| **known == answer || **known == wanted);
            let unknown = || {
                Error::unknown("answer", answer, &answers)
                    .help(format!("the answers found are: {}", answers.join(", ")))
            };
            survey = survey.paths_to(found.ok_or_else(unknown)?);
        }
        if self.fold && format != Some(Format::Html) {
            survey = survey.folded();
        }
        if let Some(format) = format {
            deliver(self.output.as_deref(), &self.document(&mut engine, &survey, &summary, format)?)?;
        }
        let rows =
            summary.rows().iter().map(|(name, value)| format!("{name:11}{value}")).collect::<Vec<_>>().join("\n");
        match self.output.as_ref().is_some_and(|file| file.as_os_str() != "-") {
            true if self.json => say(self.document(&mut engine, &survey, &summary, Format::Json)?.trim_end()),
            false if format.is_some() => remark(rows),
            _ => say(rows),
        }
        Ok(status)
    }

    fn document(&self, engine: &mut Engine<'_>, survey: &Survey, summary: &Summary, format: Format) -> Result<String> {
        let style = match format {
            Format::Json => return graph::json(survey, &engine.store, &serde_json::json!(summary)),
            Format::Graphml => return graph::graphml(survey, &engine.store),
            Format::Tikz | Format::Tex => Style::Latex,
            _ if self.plain || (format == Format::Dot && !self.notation) => Style::Plain,
            _ => Style::Text,
        };
        let printer = if self.plain { Printer::without_notation } else { Printer::new }(engine.semantics, style)?;
        let lines = self.label_lines.map_or(if format == Format::Dot { 0 } else { DEFAULT_LABEL_LINES }, usize::from);
        let labels = LabelSize { columns: self.label_width.into(), rows: Some(lines).filter(|&lines| lines > 0) };
        if format == Format::Html {
            let views = survey.views(engine, &printer)?;
            return Explorer {
                survey,
                store: &engine.store,
                printer: &printer,
                labels,
                summary: summary.rows(),
                views,
                opens_folded: self.fold,
            }
            .html();
        }
        let diagram = match self.page_width {
            Some(width) => survey.fitted(&engine.store, &printer, labels, width)?,
            None => survey.diagram(&engine.store, &printer, labels)?,
        };
        Ok(match format {
            Format::Dot => graph::dot(&diagram),
            Format::Svg => graph::svg(&diagram),
            Format::Tikz => graph::tikz(&diagram),
            _ => graph::tikz_document(&diagram, self.page_width),
        })
    }
}
