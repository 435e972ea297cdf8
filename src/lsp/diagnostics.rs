//! The errors and the findings of `lint` for every table and model that is open.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};

use super::family::main_file;
use super::index::File;
use super::workspace::Workspace;
use crate::engine::{Engine, Limits};
use crate::lint::findings;
use crate::model::{self, Case, Expectation};
use crate::table::{Location, Semantics};
use crate::text::{Error, Place, Result};

/// The protocol's numbers.
const ERROR: u8 = 1;
const WARNING: u8 = 2;

/// A table's `load` is a function like any other, and must not hold up the editor.
const TIME_TO_LOAD: Duration = Duration::from_millis(300);
const MOST_IN_A_FILE: usize = 200;

struct Problem {
    place: Option<Place>,
    message: String,
    severity: u8,
    code: Option<&'static str>,
}

fn with_help(message: &str, help: Option<&str>) -> String {
    help.map_or_else(|| message.to_owned(), |help| format!("{message}\n{help}"))
}

fn problems_of(error: &Error) -> Vec<Problem> {
    let problem = |error: &Error| {
        let message = with_help(error.message(), error.advice());
        Problem { place: error.place().cloned(), message, severity: ERROR, code: None }
    };
    error.all().map(problem).collect()
}

/// By the address of each file, with an entry for every open one.
pub(super) fn of_open_files(workspace: &mut Workspace) -> BTreeMap<String, Vec<Value>> {
    let (open, mut done, mut found) = (workspace.open_files(), Vec::<Location>::new(), BTreeMap::new());
    for file in open.iter().filter_map(File::read) {
        found.extend(workspace.uri(&file.location).filter(|uri| !found.contains_key(uri)).map(|uri| (uri, Vec::new())));
        let root = if file.is_model { None } else { main_file(&file, 0, &open) }.unwrap_or(file.location);
        if done.iter().any(|other| other.is_same_file(&root)) {
            continue;
        }
        let problems = if file.is_model { of_model(workspace, &root) } else { of_table(workspace, &root) };
        for problem in problems.unwrap_or_else(|error| problems_of(&error)).into_iter().take(MOST_IN_A_FILE) {
            if let Some((uri, diagnostic)) = diagnostic(workspace, &root, problem) {
                let list: &mut Vec<Value> = found.entry(uri).or_default();
                list.extend((!list.contains(&diagnostic)).then_some(diagnostic));
            }
        }
        done.push(root);
    }
    found
}

/// One that stands in a shipped file is shown at the top of the file that brought it about.
fn diagnostic(workspace: &mut Workspace, root: &Location, problem: Problem) -> Option<(String, Value)> {
    let Problem { place, mut message, severity, code } = problem;
    let (location, range) = match place {
        Some(place) if Path::new(&place.source.name).is_absolute() => {
            let location = Location::Disk(place.source.name.clone().into());
            let range = workspace.lines(&location, &place.source).range_at(&place);
            (location, range)
        }
        elsewhere => {
            message = elsewhere.map_or(message.clone(), |place| format!("{place}: {message}"));
            (root.clone(), json!({"start": {"line": 0, "character": 0}, "end": {"line": 1, "character": 0}}))
        }
    };
    let mut diagnostic = json!({"range": range, "severity": severity, "source": "contractum", "message": message});
    code.inspect(|&code| diagnostic["code"] = code.into());
    Some((workspace.uri(&location)?, diagnostic))
}

fn of_table(workspace: &mut Workspace, main: &Location) -> Result<Vec<Problem>> {
    let problem = |found: crate::lint::Finding| Problem {
        message: with_help(&found.message, found.help.as_deref()),
        place: Some(found.place),
        severity: WARNING,
        code: Some(found.category.name()),
    };
    Ok(findings(&*workspace.load(main)?, main)?.into_iter().map(problem).collect())
}

fn of_model(workspace: &mut Workspace, file: &Location) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    for cases in model::read(file)?.chunk_by(|a, b| a.table == b.table) {
        let semantics = workspace.load(&cases[0].table)?;
        let mut engine = Engine::new(&semantics, &Limits { time: Some(TIME_TO_LOAD), ..Limits::default() });
        let errors = cases.iter().filter_map(|case| check_case(&mut engine, &semantics, case).err());
        problems.extend(errors.filter(|error| error.stop_reason().is_none()).flat_map(|error| problems_of(&error)));
    }
    Ok(problems)
}

/// Whether a case names what exists, and its program loads. It is not run.
fn check_case(engine: &mut Engine<'_>, semantics: &Semantics, case: &Case) -> Result<()> {
    for expectation in &case.expectations {
        match expectation {
            Expectation::Refutes(name) => {
                semantics.chosen_theorems(&[name.to_string()]).map_err(|error| error.at(name.place()))?;
            }
            Expectation::Refused(_) => drop(case.relations(semantics)?),
            Expectation::Equals(_) | Expectation::Holds(_) => {}
            _ => {
                for relation in case.relations(semantics)?.into_iter().filter(|_| !case.is_state) {
                    engine.load_syntax(relation, &case.source, &case.term)?;
                }
            }
        }
    }
    Ok(())
}
