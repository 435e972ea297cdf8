//! The values of one goal's unknowns, and the constraints on them, which backtracking undoes.

use super::constraints::Constraint;
use crate::engine::Engine;
use crate::table::ir::Sort;
use crate::term::{Store, Term, Terms, deep};

#[derive(Default)]
pub(crate) struct Unifier {
    /// By number, from 1.
    values: Vec<Term>,
    assigned: Vec<usize>,
    constraints: Vec<Constraint>,
    /// The constraints before this one have been solved, or stated again after it.
    first_pending: usize,
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    values: usize,
    assigned: usize,
    constraints: usize,
    first_pending: usize,
}

impl Unifier {
    /// One in which the unknowns of a term exist, and have no value.
    pub fn for_goal(store: &Store, term: Term) -> Unifier {
        let mut unknowns = Terms::new();
        store.list_unknowns(term, &mut unknowns);
        let highest = unknowns.iter().filter_map(|&unknown| store.as_unknown(unknown)).map(|unknown| unknown.0).max();
        Unifier { values: vec![Term::NONE; highest.unwrap_or(0)], ..Unifier::default() }
    }

    pub(super) fn assignments(&self) -> usize {
        self.assigned.len()
    }

    pub(super) fn pending(&self) -> &[Constraint] {
        &self.constraints[self.first_pending..]
    }

    pub(super) fn take_pending(&mut self) -> Vec<Constraint> {
        let pending = self.pending().to_vec();
        self.first_pending = self.constraints.len();
        pending
    }

    pub(super) fn postpone(&mut self, constraint: Constraint) {
        if !self.pending().contains(&constraint) {
            self.constraints.push(constraint);
        }
    }

    #[inline]
    fn value(&self, store: &Store, term: Term) -> Option<Term> {
        self.values.get(store.as_unknown(term)?.0 - 1).copied().filter(|&value| value != Term::NONE)
    }

    fn resolve(&self, store: &mut Store, term: Term) -> Term {
        store.map_unknowns(term, &mut |store, unknown| match self.value(store, unknown) {
            Some(value) => deep(|| self.resolve(store, value)),
            None => unknown,
        })
    }
}

impl Engine<'_> {
    pub fn moment(&self) -> Moment {
        let Unifier { values, assigned, constraints, first_pending } = &self.logic.unifier;
        let first_pending = *first_pending;
        Moment { values: values.len(), assigned: assigned.len(), constraints: constraints.len(), first_pending }
    }

    /// Takes back the unknowns, values and constraints since the moment.
    pub fn undo(&mut self, moment: Moment) {
        let Unifier { values, assigned, constraints, first_pending } = &mut self.logic.unifier;
        assigned.drain(moment.assigned..).for_each(|index| values[index] = Term::NONE);
        values.truncate(moment.values);
        constraints.truncate(moment.constraints);
        *first_pending = moment.first_pending;
    }

    pub fn new_unknown(&mut self, sort: Sort) -> Term {
        self.logic.unifier.values.push(Term::NONE);
        self.store.unknown(self.logic.unifier.values.len(), sort)
    }

    /// Runs `body` with its own unknowns.
    pub fn with_unifier<T>(&mut self, unifier: Unifier, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.logic.unifier, unifier);
        let result = body(self);
        self.logic.unifier = outer;
        result
    }

    /// The term, or its value for as long as that is an unknown with one.
    #[inline]
    pub fn look_through(&self, mut term: Term) -> Term {
        while let Some(next) = self.logic.unifier.value(&self.store, term) {
            term = next;
        }
        term
    }

    /// The term with every value put in.
    #[inline]
    pub fn resolve(&mut self, term: Term) -> Term {
        if self.store.has_unknown(term) { self.logic.unifier.resolve(&mut self.store, term) } else { term }
    }

    /// Gives an unknown a value that is known to suit it.
    pub fn assign(&mut self, unknown: Term, value: Term) {
        let (Some((number, _)), unifier) = (self.store.as_unknown(unknown), &mut self.logic.unifier) else { return };
        if number > unifier.values.len() {
            unifier.values.resize(number, Term::NONE);
        }
        unifier.values[number - 1] = value;
        unifier.assigned.push(number - 1);
    }
}
