//! Rules of judgments with `unknowns`, whose patterns unify.
//!
//! A goal's unknowns are numbered from 1, so that it is remembered like any other. Each of its results is a tuple of
//! the outputs, then the tuple of the values of those unknowns, then the constraints that are left.

use super::Unifier;
use super::constraints::Constraint;
use crate::engine::matching::Repetition;
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{Group, Item, JudgmentId, Pattern, Sort};
use crate::term::{Kind, Span, Term, Terms};
use crate::text::{Error, Result};

impl<'s> Engine<'s> {
    /// Calls `then` for each way to unify a pattern with a term that the constraints allow.
    pub(in crate::engine) fn each_unifier(
        &mut self,
        pattern: &Pattern,
        term: Term,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        self.unify_part(pattern, term, frame, &mut |engine| engine.each_consistent(then))
    }

    fn unify_part(&mut self, pattern: &Pattern, term: Term, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        let moment = self.moment();
        let stop = self.descend(|engine| engine.unify_pattern(pattern, term, frame, then));
        self.undo(moment);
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
                    .each_unifier(inner, term, frame, &mut |engine| engine.each_solution(premises, frame, then));
            }
            Pattern::Group(group) => return self.unify_group(group, term, frame, then),
            Pattern::Hole => self.unify(term, Term::HOLE)?,
            Pattern::HideHole(inner) => return self.unify_pattern(inner, term, frame, then),
            Pattern::SymbolExcept(_) | Pattern::SymbolPrefix(_) => self.confine_to_symbols(term, pattern)?,
            Pattern::InHole(_) => {
                let term = self.resolve(term);
                return self.each_match(pattern, term, frame.unifying(false), then);
            }
        };
        Ok(fits && then(self)?)
    }

    fn unify_group(&mut self, group: &Group, term: Term, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        let is_ordered = matches!(group.kind, Kind::Set | Kind::Map);
        let term = if is_ordered { self.resolve(term) } else { term };
        let is_reordered = self.store.has_open_order(term) && group.fixed == group.items.len();
        if self.store.kind(term) != Kind::Unknown && !is_reordered {
            let Some(span) = self.store.span_if(term, group.kind) else { return Ok(false) };
            return self.unify_items(&group.items, span, frame, then);
        }
        let mut items = Terms::new();
        for item in &group.items {
            for _ in 0..self.fixed_count(item, frame)? {
                let unknown = self.new_unknown(Sort::Any);
                items.push(if group.kind == Kind::Map { self.with_any_value(unknown) } else { unknown });
            }
        }
        if is_ordered {
            let key = |&item: &Term| self.store.items(item).first().copied().unwrap_or(item);
            let keys: Terms = items.iter().map(key).collect();
            self.logic.unifier.postpone(Constraint::ascending(self.store.tuple(&keys)));
        }
        // The items come first, so that their keywords decide which production the whole is of.
        let (whole, items) = (self.store.build(group.kind, &items), self.store.tuple(&items));
        self.unify_items(&group.items, self.store.span(items), frame, &mut |engine| {
            let moment = engine.moment();
            let stop = engine.unify(term, whole).and_then(|fits| Ok(fits && then(engine)?));
            engine.undo(moment);
            stop
        })
    }

    /// An entry of a map.
    fn with_any_value(&mut self, key: Term) -> Term {
        let value = self.new_unknown(Sort::Any);
        self.store.list(&[key, value])
    }

    /// How many terms an item stands for where the term is unknown.
    fn fixed_count(&mut self, item: &Item, frame: Frame) -> Result<usize> {
        match item {
            Item::One(_) => Ok(1),
            Item::Many(repeat) if !repeat.iteration.reads.is_empty() => self.repetitions(&repeat.iteration, frame),
            Item::Many(repeat) if let Some(Pattern::Same(slot, _)) = repeat.length => {
                Ok(self.term(frame, slot).as_small().unwrap_or(0) as usize)
            }
            Item::Many(_) => Err(Error::fault("an unknown meets an ellipsis whose length nothing fixes")
                .help("tie it to an earlier one with `..._n`")),
        }
    }

    fn unify_items(&mut self, items: &[Item], span: Span, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        let Some((item, rest)) = items.split_first() else { return Ok(span.len == 0 && then(self)?) };
        let repeat = match item {
            Item::One(_) if span.len == 0 => return Ok(false),
            Item::One(pattern) => {
                let mut go_on = |engine: &mut Self| engine.unify_items(rest, span.after(1), frame, then);
                return self.unify_part(pattern, self.store.at(span, 0), frame, &mut go_on);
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
                &|engine, at, then| engine.unify_part(&repeat.pattern, engine.store.at(span, at), frame, then);
            let mut go_on = |engine: &mut Self| engine.unify_items(rest, span.after(taken), frame, then);
            if self.in_turn(&repeat.iteration, 0..taken, &mut Vec::new(), frame, one, &mut go_on)? {
                return Ok(true);
            }
        }
        Ok(false)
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
        let numbered = self.store.renumber(inputs, &mut asked);
        let (goal, count) = (self.goal(judgment, numbered), self.semantics.judgments[judgment].output_count());
        let (results, asked) = (self.results_of(goal)?, self.store.tuple(&asked));
        let (results, trail, moment) = (self.store.span(results), self.trail_length(), self.moment());
        for position in 0..results.len() {
            let result = self.store.at(results, position);
            let own = self.with_new_unknowns(result, &mut Vec::new());
            let own = self.store.span(own);
            let (found, values) = (self.store.tuple_of_span(own.part(0, count)), self.store.at(own, count));
            self.adopt_constraints(own.after(count + 1));
            self.rely_on(goal, result, (inputs, found));
            let stop =
                self.unify(asked, values).and_then(|fits| Ok(fits && self.each_unifier(outputs, found, frame, then)?));
            self.cut_trail(trail);
            self.undo(moment);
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
                if !engine.identify_undetermined()? {
                    return Ok(false);
                }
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
    pub(super) fn inferred_result(&mut self, inputs: Term, outputs: Term) -> Result<Term> {
        let (mut asked, mut seen) = (Terms::new(), Terms::new());
        self.store.list_unknowns(inputs, &mut asked);
        let mut items = Terms::from_slice(self.store.items(outputs));
        items.push(self.store.tuple(&asked));
        let result = self.store.tuple(&items);
        let result = self.resolve(result);
        self.spend(self.store.size(result).ilog2().into())?;
        let result = self.store.renumber(result, &mut seen);
        let mut constraints = self.constraints_on(seen.clone());
        if constraints.is_empty() {
            return Ok(result);
        }
        constraints.iter_mut().for_each(|constraint| *constraint = self.store.renumber(*constraint, &mut seen));
        self.store.sort(&mut constraints);
        constraints.dedup();
        let items: Terms = self.store.items(result).iter().copied().chain(constraints).collect();
        Ok(self.store.tuple(&items))
    }
}
