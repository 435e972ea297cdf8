//! Running a case against what it states.

use super::{Case, Expectation};
use crate::check::{CheckOptions, Replayed, StateCheck, replay};
use crate::engine::Engine;
use crate::table::ir::RelationId;
use crate::table::{Query, Text};
use crate::term::{Dialect, Term, Terms, read_one};
use crate::text::{Error, ErrorKind, Result};

/// What is wrong, if anything. A malformed case, a fault of the table or a limit is an error.
pub(crate) fn verify(engine: &mut Engine<'_>, case: &Case) -> Result<Option<String>> {
    StateCheck::of_stated(engine.semantics).install(engine);
    for expectation in &case.expectations {
        let problem = match expectation {
            Expectation::Equals(value) => equals(engine, case, value)?,
            Expectation::Holds(wanted) => holds(engine, case, *wanted)?,
            Expectation::Refutes(name) => refutes(engine, case, name)?,
            _ => under_each_relation(engine, case, expectation)?,
        };
        if problem.is_some() {
            return Ok(problem);
        }
    }
    Ok(None)
}

fn refutes(engine: &Engine<'_>, case: &Case, name: &Text) -> Result<Option<String>> {
    let theorem = engine.semantics.theorem(name.as_str()).map_err(|error| error.at(name.place()))?;
    let (limits, monitor) = (&engine.budget.limits, engine.budget.monitor.clone());
    let options = CheckOptions {
        allowance: case.allowance,
        time: limits.time,
        memory: limits.memory,
        monitor,
        ..CheckOptions::default()
    };
    let outcome = replay(engine.semantics, theorem, (&case.source, &case.term), &options)?;
    let problem = format!("it should refute `{name}`, but {}", outcome.text());
    match outcome {
        Replayed::Refutes(_) => Ok(None),
        Replayed::Undecided(reason) => Err(Error::limit(reason, problem)),
        Replayed::Holds | Replayed::Discarded(_) => Ok(Some(problem)),
    }
}

fn under_each_relation(engine: &mut Engine<'_>, case: &Case, expectation: &Expectation) -> Result<Option<String>> {
    let semantics = engine.semantics;
    for relation in case.relations(semantics)? {
        let start = if case.is_state {
            engine.state_term(&case.source, &case.term)
        } else {
            engine.load_syntax(relation, &case.source, &case.term)
        };
        let problem = match (start, expectation) {
            (Err(error), Expectation::Refused(text)) if error.kind() == ErrorKind::Refused => {
                (!error.message().contains(text.as_str()))
                    .then(|| format!("the refusal should say `{text}`, and says: {}", error.message()))
            }
            (Err(error), _) if error.kind() == ErrorKind::Refused => Some(format!("the program is refused: {error}")),
            (start, _) => compare(engine, relation, start?, expectation)?,
        };
        if let Some(problem) = problem {
            return Ok(Some(format!("under `{}`, {problem}", semantics.relations[relation].name)));
        }
    }
    Ok(None)
}

fn compare(
    engine: &mut Engine<'_>,
    relation: RelationId,
    start: Term,
    expectation: &Expectation,
) -> Result<Option<String>> {
    let answers = |engine: &mut Engine<'_>| {
        let run = engine.run(relation, start)?;
        run.search.stop.clone().map_or_else(|| Ok(run.answers(engine)), Err)
    };
    Ok(match expectation {
        Expectation::Answers(wanted) => {
            answers(engine).and_then(|found| same_terms(engine, "answers", wanted, &found))?
        }
        Expectation::Successors(wanted) => {
            let found: Terms = engine.steps(relation, start)?.iter().map(|step| step.next).collect();
            same_terms(engine, "successors", wanted, &found)?
        }
        Expectation::Includes(text) | Expectation::Excludes(text) => {
            let (stated, found) = (stated(engine, text)?, answers(engine)?);
            let is_there = found.iter().any(|&answer| engine.is_spelt_as(answer, stated));
            let should = if is_there { "should not" } else { "should" };
            (is_there != matches!(expectation, Expectation::Includes(_)))
                .then(|| format!("the answers {should} include {text}, and are {}", listed(engine, &found)))
        }
        Expectation::Reaches(text) => {
            let stated = stated(engine, text)?;
            let is_reached =
                engine.each_reachable(relation, start, crate::engine::Reached::Every, &mut |engine, state| {
                    Ok(engine.is_spelt_as(state, stated))
                })?;
            (!is_reached).then(|| format!("{text} is never reached"))
        }
        _ => Some("the program should be refused, and is accepted".to_owned()),
    })
}

/// The term that a directive spells.
pub(crate) fn stated(engine: &mut Engine<'_>, text: &Text) -> Result<Term> {
    let (place, syntax) =
        (text.place(), read_one(text.as_str(), Dialect::Program).map_err(|error| text.locate(error))?);
    engine.state_term(&place.source, &syntax).map_err(|error| text.error(error.message()))
}

fn listed(engine: &Engine<'_>, terms: &[Term]) -> String {
    if terms.is_empty() {
        "none".to_owned()
    } else {
        terms.iter().map(|&term| engine.store.abridged(term, 1000)).collect::<Vec<_>>().join(", ")
    }
}

fn same_terms(engine: &mut Engine<'_>, what: &str, wanted: &[Text], found: &[Term]) -> Result<Option<String>> {
    let wanted = wanted.iter().map(|text| stated(engine, text)).collect::<Result<Terms>>()?;
    let agree = found.iter().all(|&term| wanted.iter().any(|&stated| engine.is_spelt_as(term, stated)))
        && wanted.iter().all(|&stated| found.iter().any(|&term| engine.is_spelt_as(term, stated)));
    Ok((!agree).then(|| format!("the {what} should be {}, and are {}", listed(engine, &wanted), listed(engine, found))))
}

fn equals(engine: &mut Engine<'_>, case: &Case, wanted: &Text) -> Result<Option<String>> {
    let mut value = |text: &Text| {
        let query = Query::template(engine.semantics, &mut engine.store, text)?;
        engine.with_frame(&query.variables, Term::UNIT, |engine, frame| engine.evaluate(&query.compiled, frame))
    };
    let (found, wanted) = (value(&case.text())?, value(wanted)?);
    let agree = found.zip(wanted).is_some_and(|(found, wanted)| engine.is_spelt_as(found, wanted));
    Ok((!agree).then(|| {
        format!(
            "the value should be {}, and is {}",
            listed(engine, wanted.as_slice()),
            listed(engine, found.as_slice())
        )
    }))
}

fn holds(engine: &mut Engine<'_>, case: &Case, wanted: bool) -> Result<Option<String>> {
    let query = Query::premises(engine.semantics, &mut engine.store, &case.text(), false)?;
    engine.with_frame(&query.variables, Term::UNIT, |engine, frame| {
        if engine.holds(&query.compiled, frame)? == wanted {
            return Ok(None);
        }
        let names = crate::explain::Names { variables: &query.variables, frame };
        let failure = engine.first_failure(&query.compiled, names, &mut |engine, then| then(engine))?;
        Ok(Some(failure.map_or_else(
            || "it should fail, and holds".to_owned(),
            |failure| format!("it should hold, but {}", failure.reason),
        )))
    })
}
