//! Solving premises, left to right with backtracking.

use super::repetition::Rows;
use super::{Engine, Frame, Then};
use crate::table::ir::{Condition, Draw, Iteration, JudgmentId, Pattern, Premise, Slot};
use crate::term::{Term, Terms};
use crate::text::{Error, Result};

/// Solves the premises that draw at random, of which the engine knows nothing.
pub(crate) trait Chance {
    fn draw<'s>(&self, engine: &mut Engine<'s>, draw: &Draw, frame: Frame, then: Then<'_, 's>) -> Result<bool>;
}

impl<'s> Engine<'s> {
    /// Whether the premises have a solution. The frame is left with the first.
    pub fn holds(&mut self, premises: &[Premise], frame: Frame) -> Result<bool> {
        self.each_solution(premises, frame, &mut |_| Ok(true))
    }

    /// Calls `then` for each solution, until it gives `true`.
    #[inline]
    pub fn each_solution(&mut self, premises: &[Premise], frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        match premises {
            [] => then(self),
            [only] => self.each_way(only, frame, then),
            [first, rest @ ..] => self
                .each_way(first, frame, &mut |engine| engine.descend(|engine| engine.each_solution(rest, frame, then))),
        }
    }

    fn each_way(&mut self, premise: &Premise, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        self.tick()?;
        match &premise.condition {
            Condition::Test(test) => {
                Ok(self.evaluate(test, frame)?.is_some_and(|value| value != Term::FALSE) && then(self)?)
            }
            Condition::Where(pattern, value) => match self.evaluate(value, frame)? {
                Some(value) => self.each_match(pattern, value, frame, then),
                None => Ok(false),
            },
            Condition::Judgment { judgment, inputs, outputs } => match self.evaluate(inputs, frame)? {
                Some(inputs) => self.each_result(*judgment, inputs, outputs, frame, then),
                None => Ok(false),
            },
            other => self.each_special_way(other, frame, then),
        }
    }

    /// Kept apart so that the common premises, which recur deeply, have a small stack frame.
    #[inline(never)]
    fn each_special_way(&mut self, condition: &Condition, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        match condition {
            Condition::Not(premises) => Ok(!self.holds(premises, frame)? && then(self)?),
            Condition::And(premises) => self.each_solution(premises, frame, then),
            Condition::Or(alternatives) => {
                for alternative in alternatives {
                    if self.each_way(alternative, frame, then)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Condition::Each(premise, iteration) => self.each_repeated(premise, iteration, frame, then),
            Condition::Fresh(pattern, like) => {
                let Some(like) = self.evaluate(like, frame)? else { return Ok(false) };
                let mut suffix = self.avoid(frame, like);
                let names = self.fresh_like(like, &mut suffix);
                self.avoid(frame, names);
                self.each_match(pattern, names, frame, then)
            }
            Condition::Distinct(slots) => Ok(self.are_distinct(slots, frame) && then(self)?),
            Condition::Step { relation, rule, from, to } => {
                let Some(from) = self.evaluate(from, frame)? else { return Ok(false) };
                self.last_start.get_or_insert((*relation, from));
                for step in self.steps(*relation, from)? {
                    self.steps_followed += 1;
                    let name = self.store.string(&self.semantics.rules[step.rule as usize].name);
                    if self
                        .each_match(rule, name, frame, &mut |engine| engine.each_match(to, step.next, frame, then))?
                    {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Condition::Reaches { relation, from, to, normal_only } => match self.evaluate(from, frame)? {
                Some(from) => self.each_reachable(*relation, from, *normal_only, &mut |engine, state| {
                    engine.each_match(to, state, frame, then)
                }),
                None => Ok(false),
            },
            Condition::Answers { relation, program, answer } => match self.evaluate(program, frame)? {
                Some(program) => self.each_answer(*relation, program, &mut |engine, found| {
                    engine.each_match(answer, found, frame, then)
                }),
                None => Ok(false),
            },
            Condition::Draw(draw) => match self.chance.clone() {
                Some(chance) => chance.draw(self, draw, frame, then),
                None => Err(Error::fault("this premise draws at random, which only `check` and `gen` can do")),
            },
            Condition::Test(_) | Condition::Where(..) | Condition::Judgment { .. } => {
                unreachable!("solved by each_way")
            }
        }
    }

    /// Calls `then` for each result of a judgment that matches `outputs`.
    pub fn each_result(
        &mut self,
        judgment: JudgmentId,
        inputs: Term,
        outputs: &Pattern,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        if self.semantics.judgments[judgment].unknowns {
            return self.each_inferred(judgment, inputs, outputs, frame, then);
        }
        let inputs = if frame.unifies { self.resolve(inputs) } else { inputs };
        let results = self.solve(judgment, inputs)?;
        let (results, trail) = (self.store.span(results), self.goals.trail.len());
        for position in 0..results.len() {
            let result = self.store.at(results, position);
            if self.goals.keeps_derivations() {
                self.rely_on(judgment, (inputs, result), (inputs, result));
            }
            let stop = self.each_match(outputs, result, frame, then);
            self.goals.trail.truncate(trail);
            if stop? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn each_repeated(
        &mut self,
        premise: &Premise,
        iteration: &Iteration,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        // As in a pattern, sequences of different lengths just fail to correspond.
        let Ok(repetitions) = self.repetitions(iteration, frame) else { return Ok(false) };
        if frame.unifies {
            return self.each_repeated_in_turn(premise, iteration, repetitions, frame, then);
        }
        let mut rows = Rows::default();
        for _ in 0..repetitions {
            if !self.add_row(&mut rows, iteration, frame, |engine, found| engine.each_way(premise, frame, found))? {
                return Ok(false);
            }
        }
        self.each_choice(&rows, iteration, frame, then)
    }

    /// A term of the same shape with a new name for each atom, numbered above `suffix`.
    pub(super) fn fresh_like(&mut self, like: Term, suffix: &mut u32) -> Term {
        if !self.store.kind(like).has_items() {
            return self.store.fresh(like, suffix);
        }
        let mut items = Terms::from_slice(self.store.items(like));
        items.iter_mut().for_each(|item| *item = crate::term::deep(|| self.fresh_like(*item, suffix)));
        self.store.build(self.store.kind(like), &items)
    }

    fn are_distinct(&mut self, slots: &[(Slot, usize)], frame: Frame) -> bool {
        let mut terms = Vec::new();
        for &(slot, depth) in slots {
            let mut level = vec![self.value_as_term(frame, slot, depth)];
            for _ in 0..depth {
                level = level.iter().flat_map(|&list| self.store.items(list)).copied().collect();
            }
            terms.extend(level);
        }
        self.without_repeats(&terms).len() == terms.len()
    }

    /// The first of each class of terms that are equal up to bound names.
    pub fn without_repeats(&mut self, terms: &[Term]) -> Terms {
        let mut seen = rustc_hash::FxHashSet::default();
        terms.iter().copied().filter(|&term| seen.insert(self.store.canonical(term))).collect()
    }
}
