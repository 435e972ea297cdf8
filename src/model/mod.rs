//! Model files: programs with the results that they must give. `docs/models.md` states the format.

mod find;
mod read;
mod verify;

use std::sync::Arc;

use crate::check::{Allowance, Report};
use crate::table::ir::RelationId;
use crate::table::{Location, Semantics, Text};
use crate::term::Syntax;
use crate::text::{Result, Source};
pub(crate) use find::{cases_of, files_at, inherited};
pub(crate) use read::{directive_names, is_in_notation, read};
pub(crate) use verify::{stated, verify};

/// One term of a file, with what its directives say.
pub(crate) struct Case {
    pub source: Arc<Source>,
    pub table: Location,
    pub name: Option<String>,
    /// Empty for the table's first.
    pub relations: Vec<Text>,
    /// Whether the term is a state, not a program.
    pub is_state: bool,
    /// The limits under which it refutes a theorem.
    pub allowance: Allowance,
    pub expectations: Vec<Expectation>,
    pub term: Syntax,
}

pub(crate) enum Expectation {
    Answers(Vec<Text>),
    Includes(Text),
    Excludes(Text),
    Refused(Text),
    Successors(Vec<Text>),
    Reaches(Text),
    Equals(Text),
    Holds(bool),
    Refutes(Text),
}

impl Case {
    /// The file and line, and the name if it has one.
    pub fn title(&self) -> String {
        let name = self.name.as_ref().map_or(String::new(), |name| format!(" ({name})"));
        format!("{}:{}{name}", self.source.name, self.source.place(self.term.start).line())
    }

    pub fn relations(&self, semantics: &Semantics) -> Result<Vec<RelationId>> {
        let named = |name: &Text| semantics.relation_id(Some(name.as_str())).map_err(|error| error.at(name.place()));
        if self.relations.is_empty() {
            semantics.relation_id(None).map(|first| vec![first])
        } else {
            self.relations.iter().map(named).collect()
        }
    }

    /// The term as written.
    pub fn text(&self) -> Text {
        Text::new(&self.source.text[self.term.start..self.term.end], self.source.place(self.term.start), false)
    }
}

/// The text of a model that holds a counterexample.
pub(crate) fn refutation(table: &str, theorem: &str, report: &Report, term: &str) -> String {
    let seed = report.seed;
    let limits: String = report.limits.named().map(|(word, limit)| format!(";! {word}: {limit}\n")).collect();
    format!(
        ";; Found by `contractum check` with seed {seed}.\n;! version: 1\n;! table: {table}\n;! refutes: {theorem}\n{limits}{term}\n"
    )
}
