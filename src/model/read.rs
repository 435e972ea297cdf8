//! From a model's text to its cases.

use super::{Case, Expectation};
use crate::notation::{Stage, read_term};
use crate::table::{Location, Semantics, Table, Text};
use crate::term::{Dialect, Syntax, read_all};
use crate::text::{Error, Result, Source};
use std::ops::Range;
use std::sync::Arc;

const WITH_VALUE: [&str; 15] = [
    "version",
    "syntax",
    "table",
    "name",
    "relation",
    "answer",
    "includes",
    "excludes",
    "refused",
    "steps-to",
    "reaches",
    "equals",
    "refutes",
    "max-steps",
    "max-states",
];
const WITHOUT_VALUE: [&str; 5] = ["no-answer", "no-step", "holds", "fails", "state"];

pub(crate) fn directive_names() -> impl Iterator<Item = &'static str> {
    WITH_VALUE.into_iter().chain(WITHOUT_VALUE)
}

/// The directives in part of a source, each as its word and its value.
fn directives(source: &Arc<Source>, range: Range<usize>) -> Result<Vec<(Text, Text)>> {
    let piece = |text: &str| Text::new(text, source.place(text.as_ptr().addr() - source.text.as_ptr().addr()), false);
    let mut found = Vec::new();
    for line in source.text[range].lines().filter_map(|line| line.trim_start().strip_prefix(";!")) {
        let (word, value) = line.split_once(':').unwrap_or((line, &line[line.len()..]));
        let (word, value) = (piece(word.trim()), piece(value.trim()));
        match (WITH_VALUE.contains(&word.as_str()), WITHOUT_VALUE.contains(&word.as_str()), value.as_str().is_empty()) {
            (true, _, true) => return Err(word.error(format!("`{word}` needs a value after a colon"))),
            (_, true, false) => return Err(value.error(format!("`{word}` takes no value"))),
            (false, false, _) => {
                return Err(Error::unknown("directive", word.as_str(), directive_names()).at(word.place()));
            }
            _ => found.push((word, value)),
        }
    }
    Ok(found)
}

/// Whether a file says that its terms are written in the table's notation.
pub(crate) fn is_in_notation(source: &Source) -> bool {
    let mut stated = source.text.lines().filter_map(|line| line.trim_start().strip_prefix(";!")?.split_once(':'));
    stated.any(|(word, value)| word.trim() == "syntax" && value.trim() == "notation")
}

/// Each term in notation reaches from one run of directives to the next.
fn stretches(text: &str) -> Vec<Range<usize>> {
    let (mut stretches, mut is_open, mut at): (Vec<Range<usize>>, _, _) = (Vec::new(), false, 0);
    for line in text.split_inclusive('\n') {
        let bytes = at..at + line.len();
        at = bytes.end;
        match (line.trim_start(), stretches.last_mut()) {
            (line, _) if line.starts_with(";!") => is_open = false,
            (line, _) if line.is_empty() || line.starts_with(";;") || line.starts_with(';') && !is_open => {}
            (_, Some(last)) if is_open => last.end = bytes.end,
            _ => {
                stretches.push(bytes);
                is_open = true;
            }
        }
    }
    stretches
}

/// The term in notation at these bytes, as its directives say to read it.
fn notated(source: &Arc<Source>, bytes: Range<usize>, semantics: &Semantics, own: &[(Text, Text)]) -> Result<Syntax> {
    let stated = |words: &[&str]| own.iter().find(|(word, _)| words.contains(&word.as_str()));
    if let Some((word, _)) = stated(&["equals", "holds", "fails", "refutes"]) {
        return Err(word.error(format!("`{word}` needs an S-expression, and this file is in notation")));
    }
    let name = stated(&["relation"]).and_then(|(_, names)| names.as_str().split_whitespace().next());
    let relation = semantics.relation_id(name).map_err(|error| error.at(source.place(bytes.start)))?;
    read_term(
        semantics,
        relation,
        if stated(&["state"]).is_some() { Stage::State } else { Stage::Program },
        source,
        bytes,
    )
}

pub(crate) fn read(location: &Location) -> Result<Vec<Case>> {
    let source = location.read()?;
    let all = directives(&source, 0..source.text.len())?;
    match all.iter().find(|(word, _)| word.as_str() == "version") {
        Some((_, version)) if version.as_str() == "1" => {}
        Some((_, version)) => {
            return Err(version.error(format!("this release reads models of version 1, not {version}")));
        }
        None => return Err(Error::input("a model must state `;! version: 1`").at(source.place(0))),
    }
    let has_calls = all.iter().any(|(word, _)| matches!(word.as_str(), "equals" | "holds" | "fails"));
    let is_other = |(word, value): &&(Text, Text)| word.as_str() == "syntax" && value.as_str() != "notation";
    if let Some((_, value)) = all.iter().find(is_other) {
        return Err(value.error("the only `syntax` is `notation`; without it, terms are S-expressions"));
    }
    let terms: Vec<(Range<usize>, Option<Syntax>)> = if is_in_notation(&source) {
        stretches(&source.text).into_iter().map(|bytes| (bytes, None)).collect()
    } else {
        let terms = read_all(&source.text, if has_calls { Dialect::Table } else { Dialect::Program });
        let terms = terms.map_err(|error| Error::input(error.message).at(source.place(error.offset)))?;
        terms.into_iter().map(|term| (term.start..term.end, Some(term))).collect()
    };
    let (mut cases, mut table, mut semantics, mut start) = (Vec::new(), None, None, 0);
    for (bytes, term) in terms {
        let own = directives(&source, std::mem::replace(&mut start, bytes.end)..bytes.start)?;
        if let Some((inside, _)) = directives(&source, bytes.clone())?.first() {
            return Err(inside.error("this directive stands inside a term").help("is a bracket missing above it?"));
        }
        for (_, name) in own.iter().filter(|(word, _)| word.as_str() == "table") {
            table = Some(Location::of_table(name.as_str(), Some(location)).map_err(|error| error.at(name.place()))?);
            semantics = None;
        }
        let table = table
            .clone()
            .ok_or_else(|| Error::input("no `;! table:` stands before this term").at(source.place(bytes.start)))?;
        let term = match (term, &semantics) {
            (Some(term), _) => term,
            (None, Some(semantics)) => notated(&source, bytes, semantics, &own)?,
            (None, None) => {
                let loaded = Semantics::compile(Table::from_source(&table.read()?, &table)?)?;
                notated(&source, bytes, semantics.insert(loaded), &own)?
            }
        };
        cases.push(case(&source, table, own, term)?);
    }
    match directives(&source, start..source.text.len())?.last() {
        Some((word, _)) => Err(word.error("no term follows this directive")),
        None => Ok(cases),
    }
}

fn case(source: &Arc<Source>, table: Location, directives: Vec<(Text, Text)>, term: Syntax) -> Result<Case> {
    let mut case = Case {
        source: source.clone(),
        table,
        name: None,
        relations: Vec::new(),
        is_state: false,
        allowance: Default::default(),
        expectations: Vec::new(),
        term,
    };
    let (mut answers, mut successors): (Option<Vec<Text>>, Option<Vec<Text>>) = (None, None);
    for (word, value) in directives {
        match word.as_str() {
            "name" => case.name = Some(value.to_string()),
            "relation" => case.relations.extend(value.as_str().split_whitespace().map(|name| value.with_value(name))),
            "state" => case.is_state = true,
            "answer" => answers.get_or_insert_default().push(value),
            "no-answer" => answers = answers.or(Some(Vec::new())),
            "steps-to" => successors.get_or_insert_default().push(value),
            "no-step" => successors = successors.or(Some(Vec::new())),
            "includes" => case.expectations.push(Expectation::Includes(value)),
            "excludes" => case.expectations.push(Expectation::Excludes(value)),
            "refused" => case.expectations.push(Expectation::Refused(value)),
            "reaches" => case.expectations.push(Expectation::Reaches(value)),
            "equals" => case.expectations.push(Expectation::Equals(value)),
            "refutes" => case.expectations.push(Expectation::Refutes(value)),
            "max-steps" => case.allowance.max_steps = Some(number(&value)?),
            "max-states" => case.allowance.max_states = Some(number(&value)?),
            "holds" | "fails" => case.expectations.push(Expectation::Holds(word.as_str() == "holds")),
            _ => {}
        }
    }
    case.expectations
        .extend(answers.map(Expectation::Answers).into_iter().chain(successors.map(Expectation::Successors)));
    if case.expectations.is_empty() {
        return Err(case
            .text()
            .error("nothing is stated about this term")
            .help("put a line such as `;! answer: 42` before it"));
    }
    if case.allowance.is_set() && !case.expectations.iter().any(|stated| matches!(stated, Expectation::Refutes(_))) {
        return Err(case.text().error("`max-steps` and `max-states` go with `refutes`, which this term lacks"));
    }
    Ok(case)
}

fn number(text: &Text) -> Result<u64> {
    text.as_str().parse().map_err(|_| text.error("expected a natural number"))
}
