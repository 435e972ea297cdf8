//! Judging a theorem's conclusion: its `then`, and the ready claims about a reduction graph.

use super::answers::Lag;
use super::{Allowance, answers, simulation};
use crate::engine::{Engine, Frame, Reached};
use crate::explain::Names;
use crate::search::{Exploration, ReductionGraph, StateId};
use crate::table::ir::{Claim, Pattern, Premise, RelationId, Template};
use crate::term::Term;
use crate::text::{Error, ErrorKind, Result};

pub(super) enum Ruling {
    Holds,
    Fails(Breach),
    Lags(Lag),
}

/// How a conclusion fails.
#[derive(Clone)]
pub(super) struct Breach {
    /// The kind of failure without the case's particulars. Shrinking keeps it.
    pub manner: String,
    pub reason: String,
    /// Runs that show it.
    pub runs: Vec<Sought>,
}

/// A run to be shown: from a state to the first that is reached of some states, or of those with some answer.
#[derive(Clone)]
pub(super) struct Sought {
    pub relation: RelationId,
    pub start: Term,
    pub target: Option<Term>,
}

/// Whether a failure says why, which takes longer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Outcome,
    Reasons,
}

impl Breach {
    pub fn new(manner: impl Into<String>, reason: impl Into<String>) -> Breach {
        Breach { manner: manner.into(), reason: reason.into(), runs: Vec::new() }
    }

    /// A fault is told by its place, and by the names that its message quotes.
    pub fn of_fault(fault: &Error) -> Breach {
        let names: Vec<&str> = fault.message().split('`').skip(1).step_by(2).collect();
        let place = fault.place().map(ToString::to_string).unwrap_or_default();
        Breach::new(format!("fault at {place}: {}", names.join(" ")), fault.to_string())
    }

    pub fn of_refusal(refusal: &Error) -> Breach {
        let opening: Vec<&str> = refusal.message().split(' ').take(2).collect();
        let opening: Vec<&str> = opening.into_iter().filter(|word| word.chars().all(char::is_alphabetic)).collect();
        Breach::new(format!("refusal: {}", opening.join(" ")), format!("the conclusion cannot be judged: {refusal}"))
    }

    pub fn showing(mut self, relation: RelationId, start: Term, target: Option<Term>) -> Breach {
        self.runs.push(Sought { relation, start, target });
        self
    }
}

impl From<Option<Breach>> for Ruling {
    fn from(breach: Option<Breach>) -> Ruling {
        breach.map_or(Ruling::Holds, Ruling::Fails)
    }
}

impl Ruling {
    pub fn on_premises(
        engine: &mut Engine<'_>,
        premises: &[Premise],
        names: Names<'_>,
        detail: Detail,
    ) -> Result<Ruling> {
        let mut furthest = 0;
        if hold(engine, premises, names.frame, 0, &mut furthest)? {
            return Ok(Ruling::Holds);
        }
        let run = engine.observer.last_start();
        let failure = match detail {
            Detail::Reasons => engine.first_failure(premises, names, &mut |engine, then| then(engine))?,
            Detail::Outcome => None,
        };
        let reason = failure.map(|failure| format!("`{}` fails: {}", failure.premise, failure.reason));
        let breach = Breach::new(format!("conclusion {furthest}"), reason.unwrap_or_default());
        Ok(Ruling::Fails(
            run.into_iter().fold(breach, |breach, (relation, start)| breach.showing(relation, start, None)),
        ))
    }
}

/// Whether the premises from `position` on have a solution. Notes the furthest that is tried.
fn hold(
    engine: &mut Engine<'_>,
    premises: &[Premise],
    frame: Frame,
    position: usize,
    furthest: &mut usize,
) -> Result<bool> {
    *furthest = position.max(*furthest);
    let Some(premise) = premises.get(position..=position) else { return Ok(true) };
    engine.each_solution(premise, frame, &mut |engine| {
        engine.descend(|engine| hold(engine, premises, frame, position + 1, furthest))
    })
}

pub(super) fn value(engine: &mut Engine<'_>, template: &Template, names: Names<'_>) -> Result<Term> {
    engine
        .evaluate(template, names.frame)?
        .ok_or_else(|| Error::new(ErrorKind::Refused, "the claim's term is undefined"))
}

pub(super) fn rule_on(
    engine: &mut Engine<'_>,
    claim: &Claim,
    names: Names<'_>,
    allowance: Allowance,
) -> Result<Ruling> {
    let breach = match claim {
        Claim::Deterministic(relation, from) => {
            every_state(engine, *relation, from, names, &mut |engine, state| fork(engine, *relation, state))
        }
        Claim::Invariant { relation, from, state: pattern, holds } => {
            every_state(engine, *relation, from, names, &mut |engine, state| {
                violation(engine, pattern, holds, state, names)
            })
        }
        Claim::Confluent(relation, from) => unjoinable(engine, *relation, from, names),
        Claim::Terminates(relation, from) => cycle(engine, *relation, from, names),
        Claim::Simulation(claim) => simulation::breach_of(engine, claim, names),
        Claim::Answers { left, right, equal } => {
            return answers::compare(engine, [left, right], *equal, names, allowance);
        }
    };
    breach.map(Ruling::from)
}

fn fork(engine: &mut Engine<'_>, relation: RelationId, state: Term) -> Result<Option<Breach>> {
    let steps = engine.explained_steps(relation, state)?;
    let rules: Vec<&str> =
        steps.iter().map(|way| engine.semantics.rules[way.step.rule as usize].name.as_str()).collect();
    let is_at_one_place = steps.iter().any(|way| steps.iter().filter(|other| other.path == way.path).count() > 1);
    let manner = if is_at_one_place { "two ways at one place" } else { "two places" };
    Ok((steps.len() > 1)
        .then(|| Breach::new(manner, format!("the last state steps in {} ways: by {}", steps.len(), rules.join(", ")))))
}

fn violation(
    engine: &mut Engine<'_>,
    pattern: &Pattern,
    holds: &[Premise],
    state: Term,
    names: Names<'_>,
) -> Result<Option<Breach>> {
    let frame = names.frame;
    if engine.each_match(pattern, state, frame, &mut |engine| engine.holds(holds, frame))? {
        return Ok(None);
    }
    let failure =
        engine.first_failure(holds, names, &mut |engine, then| engine.each_match(pattern, state, frame, then))?;
    Ok(Some(match failure {
        Some(failure) => Breach::new(
            format!("invariant {}", failure.position),
            format!("in the last state, `{}` fails: {}", failure.premise, failure.reason),
        ),
        None => Breach::new("no match", engine.fit(pattern, state, names)?.fault.unwrap_or_default()),
    }))
}

fn unjoinable(
    engine: &mut Engine<'_>,
    relation: RelationId,
    from: &Template,
    names: Names<'_>,
) -> Result<Option<Breach>> {
    let (start, search) = explore(engine, relation, from, names)?;
    let ends: Vec<StateId> = ReductionGraph::of(&search).final_components();
    let [first, second, ..] = ends[..] else { return search.stop.map_or(Ok(None), Err) };
    let breach = Breach::new("no join", "the last states of these two runs can never be joined");
    let show = |breach: Breach, end: StateId| breach.showing(relation, start, Some(search.states[end as usize]));
    Ok(Some([first, second].into_iter().fold(breach, show)))
}

fn cycle(engine: &mut Engine<'_>, relation: RelationId, from: &Template, names: Names<'_>) -> Result<Option<Breach>> {
    let (start, search) = explore(engine, relation, from, names)?;
    let Some(cycle) = search.has_cycle().then(|| ReductionGraph::of(&search).cycles().swap_remove(0)) else {
        return search.stop.map_or(Ok(None), Err);
    };
    let breach = Breach::new("cycle", "the last state can reach itself");
    Ok(Some(breach.showing(relation, start, Some(search.states[cycle[0] as usize]))))
}

fn explore(
    engine: &mut Engine<'_>,
    relation: RelationId,
    from: &Template,
    names: Names<'_>,
) -> Result<(Term, Exploration)> {
    let start = value(engine, from, names)?;
    let mut search = Exploration::new(engine, relation, start, false);
    search.search(engine)?;
    Ok((start, search))
}

type Inspect<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Term) -> Result<Option<Breach>>;

fn every_state<'s>(
    engine: &mut Engine<'s>,
    relation: RelationId,
    from: &Template,
    names: Names<'_>,
    inspect: Inspect<'_, 's>,
) -> Result<Option<Breach>> {
    let (start, mut breach) = (value(engine, from, names)?, None);
    engine.each_reachable(relation, start, Reached::Every, &mut |engine, state| {
        breach = inspect(engine, state)?.map(|breach| breach.showing(relation, start, Some(state)));
        Ok(breach.is_some())
    })?;
    Ok(breach)
}
