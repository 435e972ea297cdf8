//! One case of a theorem, and the ways in which it can end.

use super::allowance::renew_work;
use super::answers::Lag;
use super::claims::{Breach, Detail, Ruling, rule_on};
use super::plan::Plan;
use crate::engine::{Engine, Frame};
use crate::explain::Names;
use crate::table::ir::NonterminalId;
use crate::term::{Span, Term};
use crate::text::{Error, ErrorKind, Result, StopReason};

pub(super) enum Outcome {
    Passed(Passing),
    /// The premise at this position was the furthest reached, and was false.
    Discarded(usize),
    Undecided(Overrun),
    Failed(Box<Refutation>),
    /// The whole check was stopped, by the clock or by the user.
    Stopped(StopReason),
}

/// Where a case ran into a limit.
#[derive(Clone)]
pub(super) enum Overrun {
    Premise(String),
    Conclusion,
    OneSide(Lag),
}

#[derive(Clone)]
pub(super) struct Refutation {
    pub bindings: Vec<(String, Term)>,
    pub breach: Breach,
    /// Whether the table itself failed, as when no clause of a function applies.
    pub is_fault: bool,
    /// A fault may come before they all hold.
    pub meets_premises: bool,
}

#[derive(Default)]
pub(super) struct Passing {
    /// The drawn terms, each as one of its nonterminal.
    pub terms: Vec<(NonterminalId, Term)>,
    /// Drawn terms, each with the last other term of its nonterminal that the theorem names, such as the next state.
    pub successors: Vec<(Term, Term)>,
}

/// Tests the case that the engine's drawer is set to draw. Nothing that earlier cases worked out is used.
/// `work` lowers the limit on its work.
pub(super) fn run_case(engine: &mut Engine<'_>, plan: &Plan<'_>, detail: Detail, work: Option<u64>) -> Outcome {
    engine.forget_results();
    engine.observer.reset();
    renew_work(engine, work);
    let variables = &plan.assumptions.variables;
    engine.with_frame(variables, Term::UNIT, |engine, frame| {
        let (names, attempt) = (Names { variables, frame }, plan.assumptions.attempt(frame));
        let (mut passing, mut failed, mut overrun) = (Passing::default(), None, None);
        engine.unbind_all(frame, variables);
        let searched = attempt.each_solution(engine, &mut |engine| {
            add_drawn(engine, plan, frame, &mut passing.terms);
            (0..plan.theorem.variables.len()).for_each(|slot| engine.avoid_slot(frame, slot));
            let bindings = if detail == Detail::Reasons { engine.bindings(frame, variables) } else { Vec::new() };
            failed = conclude(engine, plan, names, detail, &mut overrun)?.map(|breach| Refutation {
                bindings,
                breach,
                is_fault: false,
                meets_premises: true,
            });
            if passing.successors.is_empty() {
                passing.successors = successors(engine, plan, frame);
            }
            Ok(failed.is_some())
        });
        match searched.map_err(|error| (error.stop_reason(), error)) {
            Err((Some(reason @ (StopReason::Time | StopReason::Interrupted)), _)) => return Outcome::Stopped(reason),
            Err((Some(_), _)) if attempt.overrun.borrow().is_none() => overrun = overrun.or(Some(Overrun::Conclusion)),
            Err((None, fault)) => {
                let (bindings, breach) = (engine.bindings(frame, variables), Breach::of_fault(&fault));
                let meets_premises = attempt.furthest.get() == plan.theorem.given.len();
                failed = Some(Refutation { bindings, breach, is_fault: true, meets_premises });
            }
            _ => {}
        }
        let overrun = overrun.or_else(|| attempt.overrun.take().map(|premise| Overrun::Premise(premise.written())));
        match (failed, overrun) {
            (Some(refutation), _) => Outcome::Failed(Box::new(refutation)),
            (None, Some(overrun)) => Outcome::Undecided(overrun),
            _ if attempt.furthest.get() == plan.theorem.given.len() => Outcome::Passed(passing),
            _ => Outcome::Discarded(attempt.furthest.get()),
        }
    })
}

fn add_drawn(engine: &mut Engine<'_>, plan: &Plan<'_>, frame: Frame, drawn: &mut Vec<(NonterminalId, Term)>) {
    for name in &plan.drawn_names {
        // A draw in one alternative of an `or` may not have been made.
        let value = *engine.slot(frame, name.slot);
        if value.term == Term::UNIT && value.sequence == Span::UNSET {
            continue;
        }
        let mut terms = vec![engine.value_as_term(frame, name.slot, name.depth)];
        for _ in 0..name.depth {
            terms = terms.iter().flat_map(|&list| engine.store.items(list)).copied().collect();
        }
        drawn.extend(terms.into_iter().map(|term| (name.nonterminal, term)));
    }
}

fn successors(engine: &Engine<'_>, plan: &Plan<'_>, frame: Frame) -> Vec<(Term, Term)> {
    let value =
        |slot| Some(engine.term(frame, slot)).filter(|&term| term != Term::UNIT && !engine.store.has_unknown(term));
    let pairs = plan.drawn_names.iter().filter_map(|name| Some((value(name.slot)?, value(name.successor?)?)));
    pairs.collect()
}

/// Judges `then` and the claim on one solution of the premises. A limit in one does not hide a breach of the other.
fn conclude(
    engine: &mut Engine<'_>,
    plan: &Plan<'_>,
    names: Names<'_>,
    detail: Detail,
    overrun: &mut Option<Overrun>,
) -> Result<Option<Breach>> {
    let mut settle = |ruling: Result<Ruling>| match ruling.map_err(|error: Error| (error.kind(), error)) {
        Ok(Ruling::Holds) => Ok(None),
        Ok(Ruling::Fails(breach)) => Ok(Some(breach)),
        Ok(Ruling::Lags(lag)) => {
            if !matches!(overrun, Some(Overrun::OneSide(earlier)) if earlier.is_suspect) {
                *overrun = Some(Overrun::OneSide(lag));
            }
            Ok(None)
        }
        Err((ErrorKind::Refused, refusal)) => Ok(Some(Breach::of_refusal(&refusal))),
        Err((ErrorKind::Limit(reason), limit)) => {
            overrun.get_or_insert(Overrun::Conclusion);
            if matches!(reason, StopReason::Steps | StopReason::States) { Ok(None) } else { Err(limit) }
        }
        Err((_, fault)) => Err(fault),
    };
    match (settle(Ruling::on_premises(engine, &plan.theorem.then, names, detail))?, &plan.theorem.claim) {
        (None, Some(claim)) => settle(rule_on(engine, claim, names, plan.allowance)),
        (breach, _) => Ok(breach),
    }
}
