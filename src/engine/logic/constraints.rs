//! What unification cannot decide yet. Each constraint is looked at again after every match, and goes with a goal's
//! result to whoever asked, so the order of premises does not matter.

use super::binders::Undetermined;
use super::unknowns::{code_of, sort_of};
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{Pattern, Sort};
use crate::term::{Span, Term, Terms};
use crate::text::Result;

#[derive(Clone, Copy, PartialEq)]
enum Demand {
    /// The term is of the sort whose code is the other.
    Member,
    /// The two binding forms are equal.
    SameForm,
    /// The two sets, or maps, have the same elements.
    SameElements,
    /// The items of the tuple are in canonical order, with no repeats.
    Ascending,
    /// The items of the tuple all differ.
    Distinct,
    /// The symbol is none of the tuple's.
    Except,
    /// The symbol starts with the string.
    Prefix,
}

const DEMANDS: [Demand; 7] = [
    Demand::Member,
    Demand::SameForm,
    Demand::SameElements,
    Demand::Ascending,
    Demand::Distinct,
    Demand::Except,
    Demand::Prefix,
];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Constraint {
    demand: Demand,
    term: Term,
    other: Term,
}

impl Constraint {
    pub fn member(term: Term, sort: Sort) -> Constraint {
        Constraint { demand: Demand::Member, term, other: code_of(sort) }
    }

    pub fn same_form(term: Term, other: Term) -> Constraint {
        Constraint { demand: Demand::SameForm, term, other }
    }

    pub fn same_elements(term: Term, other: Term) -> Constraint {
        Constraint { demand: Demand::SameElements, term, other }
    }

    pub fn ascending(tuple: Term) -> Constraint {
        Constraint { demand: Demand::Ascending, term: tuple, other: Term::UNIT }
    }
}

impl<'s> Engine<'s> {
    /// Calls `then` for each way to meet the constraints, as far as they can be decided.
    #[inline]
    pub(super) fn each_consistent(&mut self, then: Then<'_, 's>) -> Result<bool> {
        if self.logic.unifier.pending().is_empty() {
            return then(self);
        }
        let moment = self.moment();
        let stop = self.propagate(then);
        self.undo(moment);
        stop
    }

    /// Whether the constraints can still be met. The unknowns keep the values of the first way.
    pub fn constraints_hold(&mut self) -> Result<bool> {
        self.propagate(&mut |_| Ok(true))
    }

    fn propagate(&mut self, then: Then<'_, 's>) -> Result<bool> {
        loop {
            let (assignments, mut choice) = (self.logic.unifier.assignments(), None);
            for constraint in self.logic.unifier.take_pending() {
                if constraint.demand == Demand::SameElements && choice.is_none() {
                    choice = Some(constraint);
                } else if !self.impose(constraint)? {
                    return Ok(false);
                }
            }
            if let Some(Constraint { term, other, .. }) = choice {
                let sides = [term, other].map(|side| self.store.span(side));
                return self.each_pairing(sides, 0, &mut |engine| engine.propagate(then));
            }
            let has_choice = self.logic.unifier.pending().iter().any(|next| next.demand == Demand::SameElements);
            if assignments == self.logic.unifier.assignments() && !has_choice {
                return Ok(self.sorts_can_meet()? && then(self)?);
            }
        }
    }

    /// Whether a constraint may hold. What is still undecided is put off again.
    fn impose(&mut self, constraint: Constraint) -> Result<bool> {
        self.tick()?;
        let (term, other) = (self.resolve(constraint.term), constraint.other);
        match constraint.demand {
            Demand::Member => self.confine(term, sort_of(other)),
            Demand::SameForm => self.unify_binding_forms(term, other),
            Demand::Distinct => {
                let items = Terms::from_slice(self.store.items(term));
                if self.store.has_unknown(term) {
                    self.logic.unifier.postpone(Constraint { term, ..constraint });
                }
                Ok(self.without_repeats(&items).len() == items.len())
            }
            demand if demand == Demand::SameElements || self.store.has_unknown(term) => {
                self.logic.unifier.postpone(Constraint { term, ..constraint });
                Ok(true)
            }
            Demand::Except => Ok(!self.store.items(other).contains(&term)),
            Demand::Prefix => {
                Ok(self.store.text(term).zip(self.store.text(other)).is_some_and(|(a, b)| a.starts_with(b)))
            }
            _ => {
                let items = Terms::from_slice(self.store.items(term));
                Ok(items.windows(2).all(|pair| self.store.compare(pair[0], pair[1]).is_lt()))
            }
        }
    }

    /// Calls `then` with the terms required to stay different, whatever values their unknowns get.
    pub(in crate::engine) fn keeping_apart(&mut self, terms: &[Term], then: Then<'_, 's>) -> Result<bool> {
        let (moment, term) = (self.moment(), self.store.tuple(terms));
        self.logic.unifier.postpone(Constraint { demand: Demand::Distinct, term, other: Term::UNIT });
        let stop = self.each_consistent(then);
        self.undo(moment);
        stop
    }

    /// The pairs of binding forms that are waiting to be made equal.
    pub(super) fn waiting_forms(&self) -> Vec<[Term; 2]> {
        let waiting = self.logic.unifier.pending().iter().filter(|constraint| constraint.demand == Demand::SameForm);
        waiting.map(|constraint| [constraint.term, constraint.other]).collect()
    }

    /// Requires an unknown to become a symbol that matches `variable-except` or `variable-prefix`.
    pub(super) fn confine_to_symbols(&mut self, term: Term, pattern: &Pattern) -> Result<bool> {
        let (demand, other) = match pattern {
            Pattern::SymbolExcept(names) if self.store.has_unknown(term) => (Demand::Except, self.store.tuple(names)),
            Pattern::SymbolPrefix(text) if self.store.has_unknown(term) => (Demand::Prefix, self.store.string(text)),
            _ => return self.matches(pattern, term, Frame::NONE),
        };
        self.logic.unifier.postpone(Constraint { demand, term, other });
        self.confine(term, Sort::Symbol)
    }

    /// Makes each element of either side, from the one at `position` of them all, equal to some element of the other.
    fn each_pairing(&mut self, sides: [Span; 2], position: usize, then: Then<'_, 's>) -> Result<bool> {
        let (own, others) = match position.checked_sub(sides[0].len()) {
            None => (self.store.at(sides[0], position), sides[1]),
            Some(at) if at < sides[1].len() => (self.store.at(sides[1], at), sides[0]),
            Some(_) => return then(self),
        };
        self.spend(others.len.into())?;
        let own = self.resolve(own);
        let mut others: Terms = (0..others.len()).map(|at| self.resolve(self.store.at(others, at))).collect();
        if others.contains(&own) {
            others = Terms::from_slice(&[own]);
        }
        for other in others {
            let moment = self.moment();
            if self.unify(own, other)? && self.descend(|engine| engine.each_pairing(sides, position + 1, then))? {
                return Ok(true);
            }
            self.undo(moment);
        }
        Ok(false)
    }

    /// Whether each unknown has a production that suits all the sorts that it must be of.
    fn sorts_can_meet(&mut self) -> Result<bool> {
        let mut members = self.logic.unifier.pending().to_vec();
        members.retain(|constraint| constraint.demand == Demand::Member);
        members.sort_by_key(|constraint| constraint.term);
        for demands in members.chunk_by(|a, b| a.term == b.term).filter(|demands| demands.len() > 1) {
            let Some((_, own)) = self.store.as_unknown(demands[0].term) else { continue };
            let sorts: Vec<Sort> = demands.iter().map(|demand| sort_of(demand.other)).chain([own]).collect();
            for &sort in sorts.iter().filter(|sort| matches!(sort, Sort::Nonterminal(_))) {
                if !self.has_form_in_all(sort, &sorts)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn has_form_in_all(&mut self, sort: Sort, sorts: &[Sort]) -> Result<bool> {
        'forms: for form in self.forms_of(sort) {
            for &other in sorts {
                if !self.may_overlap(form, &Pattern::Sort(other))? {
                    continue 'forms;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Makes unknowns one that wait for each other under binders, before they go where constraints cannot follow.
    pub(super) fn identify_undetermined(&mut self) -> Result<bool> {
        for Constraint { demand, term, other } in self.logic.unifier.pending().to_vec() {
            if demand == Demand::SameForm && !self.unify_renaming(term, other, Undetermined::Identify)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// As terms, the constraints that bear on these unknowns, directly or through one another.
    pub(super) fn constraints_on(&mut self, mut unknowns: Terms) -> Terms {
        let mut waiting = Vec::new();
        for Constraint { demand, term, other } in self.logic.unifier.pending().to_vec() {
            let written = self.store.tuple(&[Term::count(demand as usize), term, other]);
            let (written, mut own) = (self.resolve(written), Terms::new());
            self.store.list_unknowns(written, &mut own);
            waiting.push((written, own));
        }
        let mut found = Terms::new();
        while let Some(at) = waiting.iter().position(|(_, own)| own.iter().any(|unknown| unknowns.contains(unknown))) {
            let (written, own) = waiting.remove(at);
            found.push(written);
            unknowns.extend(own);
        }
        found
    }

    /// Takes on constraints that [`Engine::constraints_on`] has written as terms.
    pub(super) fn adopt_constraints(&mut self, written: Span) {
        for at in 0..written.len() {
            if let [demand, term, other] = *self.store.items(self.store.at(written, at)) {
                let demand = DEMANDS[demand.as_small().unwrap_or(0) as usize];
                self.logic.unifier.postpone(Constraint { demand, term, other });
            }
        }
    }
}
