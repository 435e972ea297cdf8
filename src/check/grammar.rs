//! Noticing terms that a table has made outside its own grammar.

use std::collections::BTreeSet;

use super::productions::aligned;
use crate::engine::{Engine, Frame, Step, StepCheck};
use crate::table::Semantics;
use crate::table::ir::{Item, Pattern, Reduction, RelationId, Sort, Template};
use crate::term::{Kind, Term};
use crate::text::{Error, Result};

const SHOWN_BYTES: usize = 600;
pub(super) const HELP: &str = "if that is meant, add the form to the grammar, or give the relation a `states` pattern";

/// Whether a production fits terms whatever they hold, and so vouches for none.
fn is_catch_all(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Bind(_, inner) => is_catch_all(inner),
        Pattern::Sort(sort) => *sort == Sort::Any,
        Pattern::Group(group) => {
            group.kind == Kind::List
                && !group.items.is_empty()
                && group.items.iter().all(|item| is_catch_all(item.pattern()))
        }
        _ => false,
    }
}

pub(super) fn is_in_grammar(engine: &mut Engine<'_>, term: Term) -> Result<bool> {
    for nonterminal in &engine.semantics.nonterminals {
        let all = &engine.semantics.nonterminals;
        for &candidate in nonterminal.index.candidates(&engine.store, term) {
            let at = nonterminal.alternatives[candidate as usize];
            let matcher = &all[at.nonterminal as usize].productions[at.production].matcher;
            if !is_catch_all(&matcher.pattern) && engine.fits(matcher, term)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Which terms of no nonterminal count against a table.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Suspicion {
    Any,
    /// Only one that starts as a term of the nonterminal wanted. Another may be a token, such as the answer `stuck`.
    Malformed,
}

/// A part of the term that stands where the pattern has a nonterminal, and belongs to none.
pub(super) fn stray(
    engine: &mut Engine<'_>,
    pattern: &Pattern,
    term: Term,
    suspicion: Suspicion,
) -> Result<Option<Term>> {
    match pattern.core() {
        wanted @ Pattern::Sort(sort @ Sort::Nonterminal(_)) => {
            let has_keyword = engine.store.items(term).first().is_some_and(|&head| engine.store.is_keyword(head));
            if (suspicion == Suspicion::Malformed && !has_keyword)
                || engine.store.has_unknown(term)
                || engine.is_sort(*sort, term)?
                || is_in_grammar(engine, term)?
            {
                return Ok(None);
            }
            let misfit = engine.misfit(wanted, term)?;
            let is_malformed = !misfit.path.is_empty() && !is_in_grammar(engine, misfit.term)?;
            Ok(if is_malformed { Some(misfit.term) } else { (suspicion == Suspicion::Any).then_some(term) })
        }
        Pattern::Group(group) if let Some(span) = engine.store.span_if(term, group.kind) => {
            let items = engine.store.slice(span).to_vec();
            let pairs: Vec<_> = aligned(group, items.len()).into_iter().flatten().zip(items).collect();
            // A list with another keyword is another form, and its parts are not these.
            if pairs.iter().any(|(part, item)| matches!(part, Pattern::Literal(atom) if atom != item))
                || (matches!(group.items.first(), Some(Item::One(_))) && starts_otherwise(engine, &pairs)?)
            {
                return Ok(None);
            }
            pairs.into_iter().find_map(|(part, item)| stray(engine, part, item, suspicion).transpose()).transpose()
        }
        _ => Ok(None),
    }
}

fn starts_otherwise(engine: &mut Engine<'_>, pairs: &[(&Pattern, Term)]) -> Result<bool> {
    let Some(&(pattern, head)) = pairs.first() else { return Ok(false) };
    Ok(engine.store.kind(head) == Kind::Symbol && !engine.matches(&pattern.outline(), head, Frame::NONE)?)
}

/// Whether the relation's `observe` makes an answer of its own of the state.
pub(super) fn is_observed(engine: &mut Engine<'_>, relation: RelationId, state: Term) -> Result<bool> {
    let answer = engine.unobserved(|engine| engine.observe(relation, state))?;
    Ok(answer != Some(engine.stuck()) && answer != Some(state))
}

/// Holds every step to its relation's `states`, and those of some relations that state none to the grammar.
pub(crate) struct StateCheck {
    watched: BTreeSet<RelationId>,
}

impl StateCheck {
    /// Checks only the relations that state their `states`.
    pub fn of_stated(semantics: &Semantics) -> StateCheck {
        StateCheck::with_undeclared(semantics, &BTreeSet::new())
    }

    pub(super) fn with_undeclared(semantics: &Semantics, relations: &BTreeSet<RelationId>) -> StateCheck {
        let stated = (0..semantics.relations.len()).filter(|&id| semantics.relations[id].states.is_some());
        StateCheck { watched: stated.chain(relations.iter().copied()).collect() }
    }

    pub fn install(self, engine: &mut Engine<'_>) {
        if !self.watched.is_empty() {
            engine.observer.check_steps(std::rc::Rc::new(self));
        }
    }
}

impl StepCheck for StateCheck {
    fn watches(&self, relation: RelationId) -> bool {
        self.watched.contains(&relation)
    }

    fn needs_every_step(&self, engine: &Engine<'_>, id: RelationId) -> bool {
        engine.semantics.relations[id].states.is_some()
    }

    fn needs_rerun(&self, engine: &mut Engine<'_>, id: RelationId, start: Term, end: Term) -> Result<bool> {
        Ok(!self.needs_every_step(engine, id) && leaves_grammar(engine, start, end)? && !is_observed(engine, id, end)?)
    }

    fn check(&self, engine: &mut Engine<'_>, id: RelationId, from: Term, step: Step) -> Result<()> {
        let (relation, rule) = (&engine.semantics.relations[id], &engine.semantics.rules[step.rule as usize]);
        let fault = |engine: &Engine<'_>, problem: String| {
            let [from, next] = [from, step.next].map(|state| engine.store.abridged(state, SHOWN_BYTES));
            Error::fault(format!("{from} steps to {next}, {problem}")).during(|| (rule.title(), rule.place.clone()))
        };
        if relation.states.is_none() {
            let is_fault = leaves_grammar(engine, from, step.next)?
                && !relation.reductions().any(|reduction| reduction.rule.id == step.rule && aborts(reduction))
                && engine.steps(id, step.next)?.is_empty()
                && !is_observed(engine, id, step.next)?;
            let problem = || "which is stuck and in no nonterminal of the grammar".to_owned();
            return if is_fault { Err(fault(engine, problem()).help(HELP)) } else { Ok(()) };
        }
        for (which, state) in [("first", from), ("second", step.next)] {
            if let Some(outside) = outside_states(engine, id, state)? {
                return Err(fault(engine, format!("and the {which} is {outside}")));
            }
        }
        Ok(())
    }

    fn check_normal_form(&self, engine: &mut Engine<'_>, id: RelationId, state: Term) -> Result<()> {
        let Some(outside) = outside_states(engine, id, state)? else { return Ok(()) };
        let fault = Error::fault(format!("{} is {outside}", engine.store.abridged(state, SHOWN_BYTES)));
        Err(engine.semantics.relations[id].states.iter().fold(fault, |fault, states| fault.at(states.text.place())))
    }
}

/// How a state misses the pattern that its relation declares, if it does.
fn outside_states(engine: &mut Engine<'_>, id: RelationId, state: Term) -> Result<Option<String>> {
    let relation = &engine.semantics.relations[id];
    let Some(states) = &relation.states else { return Ok(None) };
    if engine.fits(states, state)? {
        return Ok(None);
    }
    let part = engine.misfit(&states.pattern, state)?.term;
    let part = if part == state { String::new() } else { format!(" at {}", engine.store.brief(part)) };
    Ok(Some(format!("outside the states `{}` of `{}`{part}", states.text.one_line(), relation.name)))
}

/// A state that is in no nonterminal as a whole may be a tuple, and is then compared place by place.
fn leaves_grammar(engine: &mut Engine<'_>, from: Term, next: Term) -> Result<bool> {
    if from == next || is_in_grammar(engine, next)? {
        return Ok(false);
    }
    if is_in_grammar(engine, from)? {
        return Ok(true);
    }
    let [before, after] = [from, next].map(|state| engine.store.items(state).to_vec());
    let is_tagged = [&before, &after]
        .iter()
        .any(|items| items.first().is_some_and(|&head| engine.store.kind(head) == Kind::Symbol));
    let is_alike = [from, next].iter().all(|&state| engine.store.kind(state) == Kind::List)
        && before.len() == after.len()
        && (!is_tagged || before[0] == after[0]);
    for (old, new) in before.into_iter().zip(after).filter(|(old, new)| is_alike && old != new) {
        if is_in_grammar(engine, old)?
            && !is_in_grammar(engine, new)?
            && engine.store.kind(old) != Kind::Symbol
            && !engine.store.items(old).is_empty()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the rule throws its context away, as one does that ends the run with an error of its own.
fn aborts(reduction: &Reduction) -> bool {
    let has_hole = reduction.rule.from.any(&mut |part| matches!(part, Pattern::InHole(_)));
    match &reduction.into {
        Some(into) => matches!(into, Template::Literal(Term::HOLE)),
        None => has_hole && matches!(reduction.within, Pattern::Hole) && !plugs(&reduction.rule.to),
    }
}

fn plugs(template: &Template) -> bool {
    match template {
        Template::Literal(_) | Template::Variable(_) => false,
        Template::Group(_, pieces) => {
            pieces.iter().any(|piece| matches!(piece, crate::table::ir::Piece::One(part) if plugs(part)))
        }
        _ => true,
    }
}
