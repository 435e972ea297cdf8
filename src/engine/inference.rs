//! Rules of judgments with `unknowns`, whose patterns unify.
//!
//! A goal's unknowns are numbered from 1, so that it is remembered like any other. If it has some, each of its results
//! ends with one more item: the tuple of their values.

use super::unknowns::Unifier;
use super::{Engine, Frame, Then};
use crate::table::ir::{Item, Iteration, JudgmentId, Pattern, Premise, Sort};
use crate::term::{Kind, Span, Term, Terms};
use crate::text::{Error, Result};

type Repetition<'k, 's> = &'k dyn Fn(&mut Engine<'s>, usize, Then<'_, 's>) -> Result<bool>;

impl<'s> Engine<'s> {
    pub(super) fn each_unifier(
        &mut self,
        pattern: &Pattern,
        term: Term,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let moment = self.unifier.now();
        let stop = self.descend(|engine| engine.unify_pattern(pattern, term, frame, then));
        self.unifier.undo(moment);
        stop
    }

    fn unify_pattern(&mut self, pattern: &Pattern, term: Term, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        let term = self.look_through(term);
        let fits = match pattern {
            Pattern::Sort(sort) => self.confine(term, *sort)?,
            Pattern::Literal(atom) => self.unify(term, *atom)?,
            Pattern::Same(slot, _) => self.unify(term, self.term(frame, *slot))?,
            Pattern::Equal(template) => match self.evaluate(template, frame)? {
                Some(value) => self.unify(term, value)?,
                None => false,
            },
            Pattern::Bind(slot, inner) => {
                self.bind(frame, *slot, term);
                return self.unify_pattern(inner, term, frame, then);
            }
            Pattern::Guarded(inner, premises) => {
                return self
                    .unify_pattern(inner, term, frame, &mut |engine| engine.each_solution(premises, frame, then));
            }
            Pattern::Group(_) if self.store.kind(term) == Kind::Unknown => {
                let skeleton = self.skeleton(pattern, frame)?;
                return Ok(self.unify(term, skeleton)? && self.unify_pattern(pattern, skeleton, frame, then)?);
            }
            Pattern::Group(group) => match self.store.span_if(term, group.kind) {
                Some(span) => return self.unify_items(&group.items, span, frame, then),
                None => false,
            },
            _ => {
                let term = self.resolve(term);
                return self.each_match(pattern, term, frame.unifying(false), then);
            }
        };
        Ok(fits && then(self)?)
    }

    /// The most general term of a pattern's form.
    fn skeleton(&mut self, pattern: &Pattern, frame: Frame) -> Result<Term> {
        let group = match pattern.core() {
            Pattern::Literal(atom) => return Ok(*atom),
            Pattern::Sort(sort) | Pattern::Same(_, sort) => return Ok(self.new_unknown(*sort)),
            Pattern::Group(group) => group,
            _ => return Ok(self.new_unknown(Sort::Any)),
        };
        let mut items = Terms::new();
        for item in &group.items {
            let count = match item {
                Item::One(_) => 1,
                Item::Many(repeat) if !repeat.iteration.reads.is_empty() => {
                    self.repetitions(&repeat.iteration, frame)?
                }
                Item::Many(repeat) if let Some(Pattern::Same(slot, _)) = repeat.length => {
                    self.term(frame, slot).as_small().unwrap_or(0) as usize
                }
                Item::Many(_) => {
                    let error = Error::fault("an unknown meets an ellipsis whose length nothing fixes");
                    return Err(error.help("tie it to an earlier one with `..._n`"));
                }
            };
            for _ in 0..count {
                items.push(self.skeleton(item.pattern(), frame)?);
            }
        }
        Ok(self.store.intern(group.kind, &items))
    }

    fn unify_items(&mut self, items: &[Item], span: Span, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        let Some((item, rest)) = items.split_first() else { return Ok(span.len == 0 && then(self)?) };
        let repeat = match item {
            Item::One(_) if span.len == 0 => return Ok(false),
            Item::One(pattern) => {
                let mut go_on = |engine: &mut Self| engine.unify_items(rest, span.after(1), frame, then);
                return self.each_unifier(pattern, self.store.at(span, 0), frame, &mut go_on);
            }
            Item::Many(repeat) => repeat,
        };
        let fixed = rest.iter().filter(|item| matches!(item, Item::One(_))).count();
        let Some(most) = span.len().checked_sub(fixed) else { return Ok(false) };
        for taken in if fixed == rest.len() { most } else { 0 }..=most {
            self.tick()?;
            let is_tied = |link: &crate::table::ir::Link| self.sequence(frame, link.sequence).len() == taken;
            if !repeat.iteration.reads.iter().all(is_tied) {
                continue;
            }
            if let Some(length) = &repeat.length
                && !self.matches(length, Term::count(taken), frame)?
            {
                continue;
            }
            let one: Repetition<'_, 's> =
                &|engine, at, then| engine.each_unifier(&repeat.pattern, engine.store.at(span, at), frame, then);
            let mut go_on = |engine: &mut Self| engine.unify_items(rest, span.after(taken), frame, then);
            if self.in_turn(&repeat.iteration, 0..taken, &mut Vec::new(), frame, one, &mut go_on)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn each_repeated_in_turn(
        &mut self,
        premise: &Premise,
        iteration: &Iteration,
        count: usize,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let one: Repetition<'_, 's> =
            &|engine, _, then| engine.each_solution(std::slice::from_ref(premise), frame, then);
        self.in_turn(iteration, 0..count, &mut Vec::new(), frame, one, then)
    }

    /// Solves repetitions one inside the other, since each sees the values that those before gave to unknowns.
    fn in_turn(
        &mut self,
        iteration: &Iteration,
        mut remaining: std::ops::Range<usize>,
        collected: &mut Vec<Term>,
        frame: Frame,
        one: Repetition<'_, 's>,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let Some(position) = remaining.next() else {
            for (column, link) in iteration.collects.iter().enumerate() {
                let items: Terms = collected.iter().copied().skip(column).step_by(iteration.collects.len()).collect();
                let tuple = self.store.tuple(&items);
                self.slot(frame, link.sequence).sequence = self.store.span(tuple);
            }
            return then(self);
        };
        let outside: Vec<_> =
            iteration.reads.iter().map(|link| (link.element, *self.slot(frame, link.element))).collect();
        self.with_element(&iteration.reads, position, frame, |engine| {
            one(engine, position, &mut |engine| {
                for link in &iteration.collects {
                    let value = *engine.slot(frame, link.element);
                    collected.push(if link.nested { engine.store.tuple_of_span(value.sequence) } else { value.term });
                }
                let swap =
                    |engine: &mut Self, &(slot, value)| (slot, std::mem::replace(engine.slot(frame, slot), value));
                let inside: Vec<_> = outside.iter().map(|entry| swap(engine, entry)).collect();
                let stop =
                    engine.descend(|engine| engine.in_turn(iteration, remaining.clone(), collected, frame, one, then));
                inside.into_iter().for_each(|(slot, value)| *engine.slot(frame, slot) = value);
                collected.truncate(collected.len() - iteration.collects.len());
                stop
            })
        })
    }

    /// A premise about a judgment with unknowns. In an ordinary rule, the unknowns get values for this premise alone.
    pub fn each_inferred(
        &mut self,
        judgment: JudgmentId,
        inputs: Term,
        outputs: &Pattern,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        if !frame.unifies {
            return self.unifying_alone(outputs, inputs, frame, then, &mut |engine, then| {
                engine.each_inferred(judgment, inputs, outputs, frame.unifying(true), then)
            });
        }
        let (inputs, mut asked) = (self.resolve(inputs), Terms::new());
        let goal = self.store.renumber(inputs, &mut asked);
        let (results, asked) = (self.solve(judgment, goal)?, self.store.tuple(&asked));
        let (results, trail, moment) = (self.store.span(results), self.goals.trail.len(), self.unifier.now());
        for position in 0..results.len() {
            let result = self.store.at(results, position);
            let own = self.with_new_unknowns(result, &mut Vec::new());
            let mut found = Terms::from_slice(self.store.items(own));
            let values = if asked == Term::UNIT { asked } else { found.pop().unwrap_or(asked) };
            let found = self.store.tuple(&found);
            if self.goals.keeps_derivations() {
                self.rely_on(judgment, (goal, result), (inputs, found));
            }
            let stop =
                self.unify(asked, values).and_then(|fits| Ok(fits && self.each_unifier(outputs, found, frame, then)?));
            self.goals.trail.truncate(trail);
            self.unifier.undo(moment);
            if stop? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The term with each unknown replaced as `renaming` says, or else by a new one.
    pub fn with_new_unknowns(&mut self, term: Term, renaming: &mut Vec<(Term, Term)>) -> Term {
        let mut unknowns = Terms::new();
        self.store.list_unknowns(term, &mut unknowns);
        for unknown in unknowns {
            if let Some((_, sort)) =
                self.store.as_unknown(unknown).filter(|_| renaming.iter().all(|pair| pair.0 != unknown))
            {
                renaming.push((unknown, self.new_unknown(sort)));
            }
        }
        let renamed = |unknown| renaming.iter().find(|pair| pair.0 == unknown).map_or(unknown, |pair| pair.1);
        self.store.map_unknowns(term, &mut |_, unknown| renamed(unknown))
    }

    /// Runs a unification with `pattern` for an ordinary rule, whose names then get the values that were found.
    pub fn unifying_alone(
        &mut self,
        pattern: &Pattern,
        term: Term,
        frame: Frame,
        then: Then<'_, 's>,
        solve: &mut dyn FnMut(&mut Self, Then<'_, 's>) -> Result<bool>,
    ) -> Result<bool> {
        let (names, mut unknowns) = (pattern.names(), Terms::new());
        self.store.list_unknowns(term, &mut unknowns);
        for name in
            names.iter().filter(|name| !name.binds && !names.iter().any(|other| other.binds && other.slot == name.slot))
        {
            let value = self.packed(frame, name.slot, name.is_sequence);
            self.store.list_unknowns(value, &mut unknowns);
        }
        let unknowns = self.store.tuple(&unknowns);
        self.with_unifier(Unifier::for_goal(&self.store, unknowns), |engine| {
            solve(engine, &mut |engine| {
                for name in names.iter().filter(|name| name.binds) {
                    let value = engine.packed(frame, name.slot, name.is_sequence);
                    let value = engine.resolve(value);
                    engine.unpack(frame, name.slot, value);
                }
                then(engine)
            })
        })
    }

    /// What a rule has concluded for a goal, in the form in which it is remembered.
    pub(super) fn inferred_result(&mut self, inputs: Term, outputs: Term) -> Result<Option<Term>> {
        let (mut asked, moment) = (Terms::new(), self.unifier.now());
        let allowed = self.doubts_allow()?;
        self.store.list_unknowns(inputs, &mut asked);
        let mut items = Terms::from_slice(self.store.items(outputs));
        items.extend((!asked.is_empty()).then(|| self.store.tuple(&asked)));
        let result = self.store.tuple(&items);
        let result = self.resolve(result);
        self.unifier.undo(moment);
        self.spend(self.store.size(result).ilog2().into())?;
        Ok(allowed.then(|| self.store.renumber(result, &mut Terms::new())))
    }
}
