//! One case of a theorem.

use super::claims::{Breach, breach_of};
use crate::engine::{Engine, Limits};
use crate::explain::Names;
use crate::table::ir::Theorem;
use crate::term::Term;
use crate::text::{Error, ErrorKind, StopReason};

const DEFAULT_STATES: u64 = 2000;
/// All the runs and premises of one case together. Unlike time, it is the same on every machine.
const WORK_PER_CASE: u64 = 4_000_000;

pub(crate) enum Outcome {
    Passed,
    /// The premises do not hold, or the table refuses the program.
    Discarded,
    Undecided,
    Failed(Box<Refutation>),
    /// The whole check was stopped, by the clock or by the user.
    Stopped(StopReason),
}

pub(crate) struct Refutation {
    pub bindings: Vec<(String, Term)>,
    pub breach: Breach,
    /// Whether the table itself failed, as when no clause of a function applies.
    pub is_fault: bool,
}

pub(crate) fn limits_of(theorem: &Theorem) -> Limits {
    let (steps, states) = (theorem.stated.max_steps, theorem.stated.max_states);
    let states = states.or(steps.map(|steps| steps.saturating_add(1))).unwrap_or(DEFAULT_STATES);
    Limits { steps: steps.unwrap_or(states.saturating_mul(16)), states, memory: 1 << 30, ..Limits::default() }
}

/// Tests the case that the engine's drawer is set to draw. With `explains`, a failure says why, which takes longer.
pub(crate) fn run_case(engine: &mut Engine<'_>, theorem: &Theorem, explains: bool) -> Outcome {
    engine.budget.allow(WORK_PER_CASE.max(engine.budget.limits.states.saturating_mul(1000)));
    engine.observer.forget_runs();
    engine.with_frame(&theorem.variables, Term::UNIT, |engine, frame| {
        let names = Names { variables: &theorem.variables, frame };
        let (mut met, mut failed) = (false, None);
        engine.unbind_all(frame, &theorem.variables);
        let searched = engine.each_solution(&theorem.given, frame, &mut |engine| {
            met = true;
            (0..theorem.variables.len()).for_each(|slot| engine.avoid_slot(frame, slot));
            let bindings = if explains { engine.bindings(frame, &theorem.variables) } else { Vec::new() };
            let breach = match &theorem.claim {
                _ if !engine.holds(&theorem.then, frame)? => {
                    Some(Breach::of_premises(engine, &theorem.then, names, explains)?)
                }
                Some(claim) => breach_of(engine, claim, names)?,
                None => None,
            };
            failed = breach.map(|breach| Refutation { bindings, breach, is_fault: false });
            Ok(failed.is_some())
        });
        match searched.as_ref().map_err(Error::kind) {
            Ok(_) => failed.map_or(if met { Outcome::Passed } else { Outcome::Discarded }, |found| {
                Outcome::Failed(Box::new(found))
            }),
            Err(ErrorKind::Refused) => Outcome::Discarded,
            Err(ErrorKind::Limit(reason @ (StopReason::Time | StopReason::Interrupted))) => Outcome::Stopped(reason),
            Err(ErrorKind::Limit(_)) => Outcome::Undecided,
            Err(_) => {
                let breach = Breach::saying(searched.map_or_else(|error| error.to_string(), |_| String::new()));
                Outcome::Failed(Box::new(Refutation {
                    bindings: engine.bindings(frame, &theorem.variables),
                    breach,
                    is_fault: true,
                }))
            }
        }
    })
}
