//! Comparing the answers of two programs.

use super::Allowance;
use super::allowance::multiplied;
use super::claims::{Breach, Ruling, value};
use crate::engine::Engine;
use crate::explain::Names;
use crate::table::ir::{AnyRelation, Template};
use crate::term::{Term, Terms};
use crate::text::{Error, Result, StopReason};

/// A side that exceeds the theorem's budget while the other ends is run again with this many times as much.
const SECOND_CHANCE: u64 = 20;
const SIDES: [&str; 2] = ["left", "right"];

struct Side {
    relation: AnyRelation,
    program: Term,
    answers: Terms,
    /// The limit that may hide other answers.
    stop: Option<Error>,
    forks: bool,
}

/// A side that exceeds its budget without some answer of the other side, which ends.
#[derive(Clone, Copy)]
pub(super) struct Lag {
    pub side: &'static str,
    /// Whether it should have ended too. A graph that only has to include the answers may well be far larger.
    pub is_suspect: bool,
}

impl Side {
    fn run(engine: &mut Engine<'_>, relation: AnyRelation, program: Term) -> Result<Side> {
        let ((answers, stop), forks) = if relation.table.is_some() {
            (engine.answers_so_far(relation, program)?, false)
        } else {
            let start = engine.load(relation.relation, program)?;
            let run = engine.run(relation.relation, start)?;
            ((run.answers(engine), run.search.stop.clone()), run.search.edge_count() > run.search.expanded())
        };
        match stop {
            Some(stop) if matches!(stop.stop_reason(), Some(StopReason::Time | StopReason::Interrupted)) => Err(stop),
            stop => Ok(Side { relation, program, answers, stop, forks }),
        }
    }

    fn answer_not_in(&self, engine: &mut Engine<'_>, other: &Side) -> Option<Term> {
        self.answers
            .iter()
            .copied()
            .find(|&answer| !other.answers.iter().any(|&given| engine.store.equal(answer, given)))
    }
}

/// The left's answers must be among the right's, and if `equal` the reverse too.
pub(super) fn compare(
    engine: &mut Engine<'_>,
    stated: [&(AnyRelation, Template); 2],
    equal: bool,
    names: Names<'_>,
    allowance: Allowance,
) -> Result<Ruling> {
    let mut sides = Vec::new();
    for (relation, program) in stated {
        let program = value(engine, program, names)?;
        // Each has its own share of work, so that one that never ends cannot starve the other.
        sides.push(multiplied(engine, 1, |engine| Side::run(engine, *relation, program))?);
    }
    let directions: &[(usize, usize)] = if equal { &[(0, 1), (1, 0)] } else { &[(0, 1)] };
    let is_behind = |engine: &mut Engine<'_>, sides: &[Side], (own, other): (usize, usize)| {
        sides[own].stop.is_none()
            && sides[other].stop.is_some()
            && sides[own].answer_not_in(engine, &sides[other]).is_some()
    };
    let is_suspect = |side: &Side| equal || !side.forks;
    for &(own, other) in directions {
        if !allowance.is_set() && is_suspect(&sides[other]) && is_behind(engine, &sides, (own, other)) {
            let Side { relation, program, .. } = sides[other];
            sides[other] = multiplied(engine, SECOND_CHANCE, |engine| Side::run(engine, relation, program))?;
        }
    }
    let mut open = None;
    for &(own, other) in directions {
        match (sides[own].answer_not_in(engine, &sides[other]), &sides[other].stop) {
            (None, _) => open = open.or(sides[own].stop.clone()),
            (Some(_), Some(limit)) => open = Some(limit.clone()),
            (Some(answer), None) => return breach(engine, &sides, own, answer).map(Ruling::Fails),
        }
    }
    match directions.iter().find(|&&direction| is_behind(engine, &sides, direction)) {
        Some(&(_, other)) => Ok(Ruling::Lags(Lag { side: SIDES[other], is_suspect: is_suspect(&sides[other]) })),
        None => open.map_or(Ok(Ruling::Holds), Err),
    }
}

/// One side gives an answer that the other, which was searched whole, does not.
fn breach(engine: &mut Engine<'_>, sides: &[Side], own: usize, answer: Term) -> Result<Breach> {
    let (others, stuck) = (&sides[1 - own].answers, engine.stuck());
    let shown: Vec<String> = others.iter().map(|&answer| engine.store.brief(answer)).collect();
    let shown = if shown.is_empty() { "no answer".to_owned() } else { shown.join(", ") };
    let manner = match () {
        _ if others.is_empty() => format!("no answer on the {}", SIDES[1 - own]),
        _ if answer == stuck => format!("stuck on the {}", SIDES[own]),
        _ if others[..] == [stuck] => format!("stuck on the {}", SIDES[1 - own]),
        _ => "other answers".to_owned(),
    };
    let (own_side, other_side, given) = (SIDES[own], SIDES[1 - own], engine.store.brief(answer));
    let mut breach =
        Breach::new(manner, format!("the {own_side} side gives {given}, and the {other_side} side gives {shown}"));
    for side in sides.iter().filter(|side| side.relation.table.is_none()) {
        let relation = side.relation.relation;
        breach = breach.showing(relation, engine.load(relation, side.program)?, Some(answer));
    }
    Ok(breach)
}
