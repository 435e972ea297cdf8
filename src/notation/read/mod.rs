//! Reads terms written in a table's notation.
//!
//! `derive` makes a `grammar` from the table's productions and notation, `chart` runs Earley's algorithm over the
//! `tokens`, and `forest` builds the term and makes sure that there is no other.

mod chart;
mod derive;
mod forest;
mod grammar;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::Range;
use std::sync::Arc;

use super::shape::ShapeReader;
use super::{Notation, Shape};
use crate::table::Semantics;
use crate::table::ir::{Matcher, RelationId, Sort};
use crate::term::{ReadError, Syntax};
use crate::text::{Error, Result, Source};
use chart::Chart;
use grammar::{Grammar, Manner};

/// Whether run-time forms may occur.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Program,
    State,
}

/// Why a text gives no term.
#[derive(Debug)]
pub(crate) enum Misreading {
    /// No term is written so. There may be a hint.
    Malformed(ReadError, Option<String>),
    /// Two terms are, by the part of the text that they both span.
    Ambiguous(Box<[Syntax; 2]>),
}

impl From<ReadError> for Misreading {
    fn from(error: ReadError) -> Misreading {
        Misreading::Malformed(error, None)
    }
}

impl Misreading {
    fn located(self, source: &Arc<Source>) -> Error {
        match self {
            Misreading::Malformed(error, hint) => {
                hint.into_iter().fold(Error::input(error.message).at(source.place(error.offset)), Error::help)
            }
            Misreading::Ambiguous(readings) => {
                let [one, other] = [0, 1].map(|which| abridged(&readings[which].to_string(), 400));
                let text = abridged(&source.text[readings[0].start..readings[0].end], 60);
                Error::input(format!("`{text}` is ambiguous: it reads as\n    {one}\n  and as\n    {other}"))
                    .at(source.place(readings[0].start))
                    .help("add parentheses, or give the table's notation a `precedence` and an `associativity`")
            }
        }
    }
}

fn abridged(text: &str, characters: usize) -> String {
    let line = text.replace('\n', " ");
    line.char_indices().nth(characters).map_or(line.clone(), |(end, _)| format!("{}…", &line[..end]))
}

/// Reads terms of the shapes that it was made for.
pub(crate) struct Reader(Grammar);

impl Reader {
    pub fn new(notation: &Notation<'_>, goals: &[Shape], stage: Stage) -> Reader {
        Reader(derive::grammar(notation, goals, stage))
    }

    /// The one term that these bytes of the text spell, of the goal with that number.
    pub fn read(&self, goal: usize, text: &str, range: Range<usize>) -> std::result::Result<Syntax, Misreading> {
        let tokens = tokens::of(&self.0, text, range)?;
        // What is printed is read back exactly. Liberties are for text that has no exact reading.
        let chart = Chart::parse(&self.0, goal, text, &tokens, Manner::Exact)
            .or_else(|_| Chart::parse(&self.0, goal, text, &tokens, Manner::Liberal))?;
        forest::only_term(&chart, text)
    }
}

/// The program or the state of a relation that these bytes of a source spell in the table's notation.
pub(crate) fn read_term(
    semantics: &Semantics,
    relation: RelationId,
    stage: Stage,
    source: &Arc<Source>,
    range: Range<usize>,
) -> Result<Syntax> {
    let (notation, relation, mut store) =
        (Notation::new(semantics)?, &semantics.relations[relation], semantics.seed.clone());
    let stated: Option<&Matcher> = match relation.load {
        Some(load) if stage == Stage::State => semantics.functions[load].range.as_ref(),
        _ => relation.source.as_ref(),
    };
    let stated = stated.map(|matcher| matcher.text.read()).transpose()?;
    let mut goals: Vec<Shape> =
        stated.iter().map(|it| ShapeReader::new(semantics, &mut store).production(it)).collect();
    // A state may be any term, but is most likely of the sort that a run starts with.
    if goals.is_empty() || stage == Stage::State {
        goals.push(Shape::Part(Sort::Any));
    }
    let reader = Reader::new(&notation, &goals, stage);
    let mut result = reader.read(0, &source.text, range.clone());
    if goals.len() > 1 && matches!(result, Err(Misreading::Malformed(..))) {
        result = reader.read(1, &source.text, range);
    }
    result.map_err(|misreading| misreading.located(source))
}
