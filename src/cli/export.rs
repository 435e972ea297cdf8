use std::path::PathBuf;

use super::Status;
use super::terminal::deliver;
use crate::render::{Printer, Style, latex, listing};
use crate::table::Semantics;
use crate::text::Result;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// A document for pdflatex
    Latex,
}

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
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        let document = match self.to {
            Target::Latex => {
                let (printer, sections) =
                    (Printer::new(&semantics, Style::Latex)?, listing::sections(&semantics, &self.names)?);
                latex::document(&latex::figures::sections(&printer, semantics.name(), &sections), &[])
            }
        };
        deliver(self.output.as_deref(), &document).map(|()| Status::Done)
    }
}
