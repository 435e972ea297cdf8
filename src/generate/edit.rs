//! Random edits of a case's terms. Each keeps to the grammar; whether it keeps to the premises is for them to say.

use std::sync::Arc;

use super::anatomy::{Anatomy, Part, Run, Splice, replace_all};
use super::build::{Builder, Scope, Stock};
use super::plans::Plans;
use super::sites::Manner;
use super::sketch::Sketch;
use super::specimen::Fact;
use super::{Dice, terms};
use crate::engine::{Engine, Unifier};
use crate::table::ir::Sort;
use crate::term::{Positions, Term, Terms};
use crate::text::Result;

/// How many parts are looked at in search of one that suits.
const PROBES: usize = 16;

/// Each edit gives a new `whole`, or `None` where it does not apply.
pub(super) struct Editor<'a, 's> {
    pub engine: &'a mut Engine<'s>,
    pub plans: &'a Plans,
    pub dice: &'a mut Dice,
    pub anatomy: &'a Anatomy,
    /// Another case, to take parts from.
    pub donor: &'a Anatomy,
    /// About how large new parts are.
    pub size: i64,
}

/// What becomes of the outputs of a goal whose inputs are derived again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outputs {
    Kept,
    /// They may change, and the rest of the case stays.
    Free,
    /// They may change, and their copies in the rest of the case follow.
    Followed,
}

fn probe<'p, T>(dice: &mut Dice, items: &'p [T], mut suits: impl FnMut(&T) -> bool) -> Option<&'p T> {
    (0..PROBES).filter_map(|_| items.get(dice.below(items.len()))).find(|item| suits(item))
}

impl<'a> Editor<'a, '_> {
    /// Most parts are leaves, so half the time one of a sort that nests is preferred.
    fn part(&mut self) -> Option<&'a Part> {
        let (plans, parts, wants_nesting) = (self.plans, &self.anatomy.parts, self.dice.one_in(2));
        probe(self.dice, parts, |part| !wants_nesting || plans.sort_grows(part.sort)).or(parts.last())
    }

    fn source(&mut self) -> &'a Anatomy {
        if self.dice.one_in(3) { self.donor } else { self.anatomy }
    }

    /// A random term of the sketch to stand at the path, made in part of what the case already has.
    pub fn make(&mut self, sketch: &Sketch, manner: Manner, path: &[u32], size: i64) -> Result<Option<Term>> {
        let is_scoped = manner.closed || (!self.engine.semantics.table.binders.is_empty() && !self.dice.one_in(3));
        let mut names = if is_scoped { self.anatomy.names_at(&mut self.engine.store, path) } else { Vec::new() };
        let parts = if self.dice.one_in(4) { &[][..] } else { &self.source().parts };
        self.engine.with_unifier(Unifier::default(), |engine| {
            let mut builder = Builder::new(engine, self.plans, self.dice, size);
            (builder.runtime, builder.defers_variables) = (manner.runtime, is_scoped);
            builder.stock = Stock { parts, favourite: None };
            let Some(skeleton) = builder.build(sketch, &mut Scope::new(&[], &[], size))? else { return Ok(None) };
            let Some(term) = builder.fill(skeleton, size)?.then(|| builder.engine.resolve(skeleton)) else {
                return Ok(None);
            };
            if is_scoped { builder.closed(term, &mut names) } else { Ok(Some(term)) }
        })
    }

    /// Puts a term in a part's place, and now and then in that of all its copies.
    fn put(&mut self, part: &Part, term: Term) -> Option<Term> {
        if self.dice.one_in(5) {
            return Some(replace_all(&mut self.engine.store, self.anatomy.whole, &[(part.term, term)]));
        }
        self.apply(part.replaced_by(term))
    }

    /// Where the case has two terms of one sort, half the edits are made to both, so that they stay related.
    fn apply(&mut self, splice: Splice) -> Option<Term> {
        let whole = splice.apply(&mut self.engine.store, self.anatomy.whole)?;
        let roots = || self.anatomy.parts.iter().filter(|part| part.is_root);
        let mirrored = roots().find(|root| splice.path.starts_with(&root.path)).and_then(|own| {
            let twin = roots().find(|other| other.sort == own.sort && other.path != own.path)?;
            let path: Positions = twin.path.iter().chain(&splice.path[own.path.len()..]).copied().collect();
            Splice { path, ..splice }.apply(&mut self.engine.store, whole)
        });
        mirrored.filter(|_| self.dice.one_in(2)).or(Some(whole))
    }

    pub fn replace(&mut self) -> Result<Option<Term>> {
        let Some(part) = self.part() else { return Ok(None) };
        let term = match part.term.as_small() {
            Some(value) if self.dice.one_in(2) => {
                let near = [value + 1, value - 1, value + 2, -value, 2 * value, value / 2];
                self.dice.element(&near).map(|near| self.engine.store.integer(near))
            }
            _ => self.make(&Sketch::Sort(part.sort), part.manner, &part.path, self.size)?,
        };
        Ok(term.and_then(|term| self.put(part, term)))
    }

    /// Puts a part inside a new term of its sort.
    pub fn wrap(&mut self) -> Result<Option<Term>> {
        let plans = self.plans;
        let Some(part) = probe(self.dice, &self.anatomy.parts, |part| plans.sort_grows(part.sort)) else {
            return Ok(None);
        };
        let Some(outer) = self.make(&Sketch::Sort(part.sort), part.manner, &part.path, self.size + 2)? else {
            return Ok(None);
        };
        let around = Anatomy::of_part(self.engine, plans, part, outer)?;
        let Some(place) = probe(self.dice, &around.parts, |place| !place.is_root && place.sort == part.sort) else {
            return Ok(None);
        };
        let wrapped = self.engine.store.with_subterm(outer, &place.path, part.term);
        Ok(self.put(part, wrapped))
    }

    /// Puts another part in one's place: of this case, as a variable in scope is, or of the donor.
    pub fn copy(&mut self) -> Result<Option<Term>> {
        let (Some(part), source) = (self.part(), self.source()) else { return Ok(None) };
        let engine = &mut *self.engine;
        let suits = |other: &Part| other.term != part.term && other.can_stand_for(engine, part.sort);
        let Some(other) = probe(self.dice, &source.parts, suits) else { return Ok(None) };
        let are_apart = !other.path.starts_with(&part.path) && !part.path.starts_with(&other.path);
        if std::ptr::eq(source, self.anatomy) && are_apart && other.sort == part.sort && self.dice.one_in(4) {
            let store = &mut self.engine.store;
            let half = part.replaced_by(other.term).apply(store, self.anatomy.whole);
            return Ok(half.and_then(|half| other.replaced_by(part.term).apply(store, half)));
        }
        Ok(self.put(part, other.term))
    }

    /// Gives a name, throughout the form that binds it, the spelling of another in use.
    pub fn rename(&mut self) -> Result<Option<Term>> {
        let (store, whole) = (&mut self.engine.store, self.anatomy.whole);
        let names: Vec<&Part> = self.anatomy.parts.iter().filter(|part| store.is_variable(part.term)).collect();
        let Some(old) = self.dice.element(&names) else { return Ok(None) };
        let Some(new) = probe(self.dice, &names, |new| new.term != old.term) else { return Ok(None) };
        let binds = |path: &&[u32]| {
            let opened = store.subterm(whole, path).and_then(|form| store.open(form));
            opened.is_some_and(|opened| opened.binders.contains(&old.term))
        };
        let path = (0..old.path.len()).rev().map(|length| &old.path[..length]).find(binds).unwrap_or_default();
        Ok(store.subterm(whole, path).map(|form| {
            let renamed = replace_all(store, form, &[(old.term, new.term)]);
            store.with_subterm(whole, path, renamed)
        }))
    }

    /// Adds an element to a sequence: a new one, or one from such a sequence, with or without a change.
    pub fn insert(&mut self) -> Result<Option<Term>> {
        let (Some(run), source) = (probe(self.dice, &self.anatomy.runs, |_| true), self.source()) else {
            return Ok(None);
        };
        let is_alike = |other: &Run| Arc::ptr_eq(&other.element, &run.element) && !other.items.is_empty();
        let element = match probe(self.dice, &source.runs, is_alike).filter(|_| self.dice.one_in(2)) {
            Some(other) => self.variant(source, other, &run.path)?,
            None => self.make(&run.element, run.manner, &run.path, self.size)?,
        };
        let at = self.dice.below(run.items.len() + 1);
        Ok(element.and_then(|element| self.apply(run.splice(at..at, &[element]))))
    }

    fn variant(&mut self, source: &Anatomy, run: &Run, destination: &[u32]) -> Result<Option<Term>> {
        let at = self.dice.below(run.items.len());
        let path = run.path_of(at);
        let inner: Vec<&Part> = source.within(&path).filter(|part| part.path.len() > path.len()).collect();
        // What an element declares tends to come first, and must often differ.
        let choice = if self.dice.one_in(2) { inner.first().copied() } else { self.dice.element(&inner) };
        let Some(part) = choice.filter(|_| !self.dice.one_in(4)) else { return Ok(Some(run.items[at])) };
        let new = self.make(&Sketch::Sort(part.sort), part.manner, destination, self.size / 2)?;
        Ok(new.map(|new| self.engine.store.with_subterm(run.items[at], &part.path[path.len()..], new)))
    }

    /// Drops an element of a sequence, moves one, or repeats a stretch.
    pub fn rearrange(&mut self) -> Result<Option<Term>> {
        let Some(run) = probe(self.dice, &self.anatomy.runs, |run| !run.items.is_empty()) else { return Ok(None) };
        let mut items = run.items.clone();
        let [first, second] = [(); 2].map(|()| self.dice.below(items.len()));
        match self.dice.below(3) {
            0 if first != second => {
                let moved = items.remove(first);
                items.insert(second, moved);
            }
            1 => items.insert_from_slice(first.min(second), &run.items[first.min(second)..=first.max(second)]),
            _ => drop(items.remove(first)),
        }
        Ok(self.apply(run.splice(0..run.items.len(), &items)))
    }

    /// Makes two terms of one sort the same, so that a later edit leaves a pair that differs a little.
    pub fn twin(&mut self) -> Option<Term> {
        let roots: Vec<&Part> = self.anatomy.parts.iter().filter(|part| part.is_root).collect();
        let kept = self.dice.element(&roots)?;
        let lost = probe(self.dice, &roots, |other| other.sort == kept.sort && other.path != kept.path)?;
        lost.replaced_by(kept.term).apply(&mut self.engine.store, self.anatomy.whole)
    }

    /// Derives a fact's goal again, with its subjects left open. With `reuses`, the derivation may take in the old
    /// subject, and other parts of either case.
    pub fn regrow(&mut self, facts: &[Fact], fact: &Fact, outputs: Outputs, reuses: bool) -> Result<Option<Term>> {
        let (parts, mut subjects) = (&self.anatomy.parts, fact.subjects.clone());
        if subjects.len() > 1 && self.dice.one_in(2) {
            subjects = [subjects[self.dice.below(subjects.len())]].into_iter().collect();
        }
        let stock = match reuses {
            true => Stock { parts: &self.source().parts, favourite: Some(&parts[subjects[0].part]) },
            false => Stock::default(),
        };
        let found = self.engine.with_unifier(Unifier::default(), |engine| {
            let mut renaming = Vec::new();
            let mut inputs = engine.with_new_unknowns(fact.inputs, &mut renaming);
            let wanted = if outputs == Outputs::Kept {
                engine.with_new_unknowns(fact.outputs, &mut renaming)
            } else {
                let open: Terms =
                    (0..engine.store.items(fact.outputs).len()).map(|_| engine.new_unknown(Sort::Any)).collect();
                engine.store.tuple(&open)
            };
            for subject in &subjects {
                let open = engine.new_unknown(parts[subject.part].sort);
                inputs = engine.store.with_item(inputs, subject.input, open);
            }
            let mut builder = Builder::new(engine, self.plans, self.dice, self.size + 6);
            builder.stock = stock;
            let Some(inputs) = terms::derive_inputs(&mut builder, fact.judgment, inputs, wanted, self.size)? else {
                return Ok(None);
            };
            let results = if outputs == Outputs::Followed { builder.grounded(wanted, 0)? } else { None };
            Ok::<_, crate::text::Error>(Some((inputs, results)))
        })?;
        let Some((inputs, results)) = found else { return Ok(None) };
        let store = &mut self.engine.store;
        let mut pairs: Vec<(Term, Term)> =
            subjects.iter().map(|subject| (parts[subject.part].term, store.items(inputs)[subject.input])).collect();
        if let Some(results) = results {
            // Whatever else gave the old outputs must give the new ones.
            let peers = facts.iter().filter(|peer| (peer.judgment, peer.outputs) == (fact.judgment, fact.outputs));
            let peers = peers.map(|peer| &parts[peer.subjects[0].part]);
            let (own, new) = (&parts[subjects[0].part], pairs[0].1);
            let is_peer = |peer: &&Part| {
                peer.sort == own.sort && !own.path.starts_with(&peer.path) && !store.is_variable(peer.term)
            };
            pairs.extend(peers.filter(is_peer).map(|peer| (peer.term, new)));
            pairs.extend(store.items(fact.outputs).iter().copied().zip(store.items(results).iter().copied()));
            return Ok(Some(replace_all(store, self.anatomy.whole, &pairs)));
        }
        if let [only] = subjects[..] {
            return Ok(self.apply(parts[only.part].replaced_by(pairs[0].1)));
        }
        let mut places = subjects.iter().zip(pairs);
        Ok(places.try_fold(self.anatomy.whole, |whole, (subject, pair)| {
            parts[subject.part].replaced_by(pair.1).apply(store, whole)
        }))
    }
}

impl Part {
    pub fn can_stand_for(&self, engine: &mut Engine<'_>, sort: Sort) -> bool {
        self.sort == sort || (sort != Sort::Any && engine.is_sort(sort, self.term).unwrap_or(false))
    }
}

impl Builder<'_, '_> {
    /// Now and then, a part of an earlier case that an unknown of the sort may take as its value.
    pub fn reused(&mut self, sort: Sort, size: i64) -> Option<Term> {
        if self.stock.parts.is_empty() || !self.dice.one_in(3) {
            return None;
        }
        let engine = &mut *self.engine;
        if let Some(favourite) = self.stock.favourite.filter(|part| part.sort == sort && self.dice.one_in(2)) {
            return Some(favourite.term);
        }
        let suits = |part: &Part| {
            i64::from(engine.store.size(part.term)) <= 2 * size.max(1) + 4 && part.can_stand_for(engine, sort)
        };
        probe(self.dice, self.stock.parts, suits).map(|part| part.term)
    }
}
