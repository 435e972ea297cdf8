//! Solving a theorem's `given`, so that only a premise that is false can discard a case, and so that we know which.

use std::cell::{Cell, RefCell};

use super::grammar::{HELP, Suspicion, is_in_grammar, is_observed, stray};
use crate::engine::{Engine, Frame, Then};
use crate::table::Semantics;
use crate::table::ir::{Condition, Pattern, Premise, Slot, Sort, Theorem, Variable};
use crate::term::Term;
use crate::text::{Error, ErrorKind, Result, StopReason};

pub(super) struct Assumptions<'t> {
    parts: Vec<Assumption<'t>>,
    /// The theorem's, and then one for a result that is about to be matched.
    pub variables: Vec<Variable>,
}

struct Assumption<'t> {
    written: &'t Premise,
    form: Form<'t>,
}

enum Form<'t> {
    Plain,
    All(Vec<Assumption<'t>>),
    Any(Vec<Assumption<'t>>),
    /// A premise that takes any result, and the pattern that it had. A result that does not match is looked into.
    Filter(Box<Premise>, &'t Pattern),
}

/// One case's way through the premises.
pub(super) struct Attempt<'a> {
    assumptions: &'a Assumptions<'a>,
    frame: Frame,
    /// The most premises that have held together.
    pub furthest: Cell<usize>,
    /// The first premise that ran into a limit.
    pub overrun: RefCell<Option<&'a Premise>>,
}

impl<'t> Assumptions<'t> {
    pub fn new(semantics: &Semantics, theorem: &'t Theorem) -> Assumptions<'t> {
        let mut variables = theorem.variables.clone();
        variables.push(Variable { name: " result".to_owned(), depth: 0, sort: Sort::Any, is_enclosed: true });
        Assumptions { parts: Assumption::each(semantics, &theorem.given, variables.len() - 1), variables }
    }

    pub fn attempt(&self, frame: Frame) -> Attempt<'_> {
        Attempt { assumptions: self, frame, furthest: Cell::new(0), overrun: RefCell::new(None) }
    }
}

impl<'t> Assumption<'t> {
    fn each(semantics: &Semantics, premises: &'t [Premise], slot: Slot) -> Vec<Assumption<'t>> {
        let form = |written: &'t Premise| match &written.condition {
            Condition::And(inner) => Form::All(Assumption::each(semantics, inner, slot)),
            Condition::Or(inner) => Form::Any(Assumption::each(semantics, inner, slot)),
            Condition::Step { relation, .. } | Condition::Reaches { relation, .. }
                if semantics.relations[*relation].states.is_some() =>
            {
                Form::Plain
            }
            Condition::Step { to: pattern, .. }
            | Condition::Reaches { to: pattern, .. }
            | Condition::Answers { answer: pattern, .. }
            | Condition::Where(pattern, _) => Form::Filter(Box::new(taking_any(written, slot)), pattern),
            _ => Form::Plain,
        };
        premises.iter().map(|written| Assumption { written, form: form(written) }).collect()
    }
}

fn taking_any(premise: &Premise, slot: Slot) -> Premise {
    let mut open = premise.clone();
    if let Condition::Step { to: pattern, .. }
    | Condition::Reaches { to: pattern, .. }
    | Condition::Answers { answer: pattern, .. }
    | Condition::Where(pattern, _) = &mut open.condition
    {
        *pattern = Pattern::Bind(slot, Box::new(Pattern::Sort(Sort::Any)));
    }
    open
}

impl<'a> Attempt<'a> {
    /// Calls `then` for each solution, until it gives `true`.
    pub fn each_solution<'s>(&self, engine: &mut Engine<'s>, then: Then<'_, 's>) -> Result<bool> {
        self.onwards(engine, 0, then)
    }

    fn onwards<'s>(&self, engine: &mut Engine<'s>, position: usize, then: Then<'_, 's>) -> Result<bool> {
        self.furthest.set(self.furthest.get().max(position));
        let Some(part) = self.assumptions.parts.get(position) else { return then(engine) };
        self.each_way(engine, part, &mut |engine| engine.descend(|engine| self.onwards(engine, position + 1, then)))
    }

    fn all<'s>(&self, engine: &mut Engine<'s>, parts: &'a [Assumption<'a>], then: Then<'_, 's>) -> Result<bool> {
        let [first, rest @ ..] = parts else { return then(engine) };
        self.each_way(engine, first, &mut |engine| engine.descend(|engine| self.all(engine, rest, then)))
    }

    fn each_way<'s>(&self, engine: &mut Engine<'s>, part: &'a Assumption<'a>, then: Then<'_, 's>) -> Result<bool> {
        let frame = self.frame;
        let outcome = match &part.form {
            Form::Plain => engine.each_solution(std::slice::from_ref(part.written), frame, then),
            Form::All(parts) => self.all(engine, parts, then),
            Form::Any(parts) => parts
                .iter()
                .map(|part| self.each_way(engine, part, then))
                .find(|stop| !matches!(stop, Ok(false)))
                .unwrap_or(Ok(false)),
            Form::Filter(open, pattern) => engine.each_solution(std::slice::from_ref(open), frame, &mut |engine| {
                let (result, mut has_matched) = (engine.term(frame, self.assumptions.variables.len() - 1), false);
                let stop = engine.each_match(pattern, result, frame, &mut |engine| {
                    has_matched = true;
                    then(engine)
                })?;
                if has_matched {
                    Ok(stop)
                } else {
                    self.look_into(engine, part.written, pattern, result).map(|()| false)
                }
            }),
        };
        match outcome.as_ref().map_err(Error::kind) {
            Err(ErrorKind::Refused) => Ok(false),
            Err(ErrorKind::Limit(reason)) => {
                self.overrun.borrow_mut().get_or_insert(part.written);
                // These limits are of one run, and another solution may still refute.
                if matches!(reason, StopReason::Steps | StopReason::States) { Ok(false) } else { outcome }
            }
            _ => outcome,
        }
    }

    /// A filter may pass over a term of another nonterminal, but not over one that the table should never have made.
    fn look_into(&self, engine: &mut Engine<'_>, premise: &Premise, pattern: &Pattern, result: Term) -> Result<()> {
        let suspicion = match &premise.condition {
            Condition::Step { from, .. } | Condition::Reaches { from, .. } => {
                let is_by_parts = matches!(pattern.core(), Pattern::Group(_));
                let from = engine.evaluate(from, self.frame)?.unwrap_or(result);
                if is_by_parts || is_in_grammar(engine, from)? { Suspicion::Any } else { Suspicion::Malformed }
            }
            _ => Suspicion::Malformed,
        };
        let Some(part) = stray(engine, pattern, result, suspicion)? else { return Ok(()) };
        if let Condition::Reaches { relation, .. } = premise.condition
            && is_observed(engine, relation, result)?
        {
            return Ok(());
        }
        let which =
            if part == result { "which".to_owned() } else { format!("whose part {}", engine.store.brief(part)) };
        let (written, result) = (premise.written(), engine.store.abridged(result, 600));
        let message = format!("`{written}` meets {result}, {which} is in no nonterminal of the grammar");
        Err(Error::fault(message).at(premise.place()).help(HELP))
    }
}
