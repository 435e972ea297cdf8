//! Solving premises, left to right with backtracking.

use super::{Each, Reached};
use crate::engine::matching::{Repetition, Rows};
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{AnyRelation, Condition, FRESH_SLOT, Iteration, Premise, RelationId, Slot};
use crate::term::{Term, Terms};
use crate::text::{Error, Result};

impl<'s> Engine<'s> {
    /// Whether the premises have a solution. The frame is left with the first.
    pub fn holds(&mut self, premises: &[Premise], frame: Frame) -> Result<bool> {
        self.each_solution(premises, frame, &mut |_| Ok(true))
    }

    /// The same where the solution's names are not seen, so that its fresh names need not be avoided.
    pub(super) fn has_solution(&mut self, premises: &[Premise], frame: Frame) -> Result<bool> {
        self.releasing_names(frame, |engine| engine.holds(premises, frame))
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
        let avoided = self.term(frame, FRESH_SLOT);
        let stop = self.each_common_way(premise, frame, then)?;
        if !stop {
            self.bind(frame, FRESH_SLOT, avoided);
        }
        Ok(stop)
    }

    #[inline]
    fn each_common_way(&mut self, premise: &Premise, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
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
            Condition::Not(premises) => {
                Ok(!self.negatively(|engine| engine.has_solution(premises, frame))? && then(self)?)
            }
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
                let names = self.fresh_like(like, frame);
                self.each_match(pattern, names, frame, then)
            }
            Condition::Distinct(slots) => match self.flattened(slots, frame) {
                terms if frame.unifies => self.keeping_apart(&terms, then),
                terms => Ok(self.without_repeats(&terms).len() == terms.len() && then(self)?),
            },
            Condition::Step { relation, rule, from, to } => {
                let Some(from) = self.evaluate(from, frame)? else { return Ok(false) };
                self.observer.note_step_premise(*relation, from);
                for step in self.steps(*relation, from)? {
                    self.observer.note_steps(1);
                    let name = self.store.string(&self.semantics.rules[step.rule as usize].name);
                    if self
                        .each_match(rule, name, frame, &mut |engine| engine.each_match(to, step.next, frame, then))?
                    {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Condition::Reaches { relation, from, to, normal_only } => {
                let Some(from) = self.evaluate(from, frame)? else { return Ok(false) };
                let wanted = if *normal_only { Reached::NormalForms } else { Reached::Every };
                self.each_reachable(*relation, from, wanted, &mut |engine, state| {
                    engine.each_match(to, state, frame, then)
                })
            }
            Condition::Answers { relation, program, answer } => match self.evaluate(program, frame)? {
                Some(program) => self.each_answer(*relation, program, &mut |engine, found| {
                    engine.each_match(answer, found, frame, then)
                }),
                None => Ok(false),
            },
            Condition::Draw(draw) => match self.evaluation.chance.clone() {
                Some(chance) => chance.draw(self, draw, frame, then),
                None => Err(Error::fault("this premise draws at random, which only `check` and `gen` can do")),
            },
            Condition::Test(_) | Condition::Where(..) | Condition::Judgment { .. } => {
                unreachable!("solved by each_common_way")
            }
        }
    }

    /// Visits the states reachable from `start`, nearest first.
    pub fn each_reachable(
        &mut self,
        relation: RelationId,
        start: Term,
        wanted: Reached,
        visit: Each<'_, 's>,
    ) -> Result<bool> {
        if wanted == Reached::NormalForms && self.is_estimating() {
            // The way to a normal form needs steps and its end needs none, so the two see opposite estimates.
            return self.each_reachable(relation, start, Reached::Every, &mut |engine, state| {
                Ok(engine.negatively(|engine| engine.steps(relation, state))?.is_empty() && visit(engine, state)?)
            });
        }
        self.evaluation.searcher.each_state(self, relation, start, wanted, visit)
    }

    /// Visits each answer of a program. If the search was cut short and none of them ends the visit, that is a limit.
    pub fn each_answer(&mut self, relation: AnyRelation, program: Term, visit: Each<'_, 's>) -> Result<bool> {
        if relation.table.is_none() && self.is_estimating() {
            let start = self.load(relation.relation, program)?;
            return self.each_reachable(relation.relation, start, Reached::NormalForms, &mut |engine, end| {
                engine.observe(relation.relation, end)?.map_or(Ok(false), |answer| visit(engine, answer))
            });
        }
        self.evaluation.searcher.each_answer(self, relation, program, visit)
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
        if frame.unifies || iteration.makes_names {
            let one: Repetition<'_, 's> = &|engine, _, then| engine.each_way(premise, frame, then);
            return self.in_turn(iteration, 0..repetitions, &mut Vec::new(), frame, one, then);
        }
        let mut rows = Rows::default();
        for _ in 0..repetitions {
            self.add_row(&mut rows, iteration, frame, |engine, found| engine.each_way(premise, frame, found))?;
            if !rows.is_last_possible() {
                return Ok(false);
            }
        }
        self.each_choice(&rows, iteration, frame, then)
    }

    fn flattened(&mut self, slots: &[(Slot, usize)], frame: Frame) -> Vec<Term> {
        let mut terms = Vec::new();
        for &(slot, depth) in slots {
            let mut level = vec![self.value_as_term(frame, slot, depth)];
            for _ in 0..depth {
                level = level.iter().flat_map(|&list| self.store.items(list)).copied().collect();
            }
            terms.extend(level);
        }
        terms
    }

    /// The first of each class of terms that are equal up to bound names.
    pub fn without_repeats(&mut self, terms: &[Term]) -> Terms {
        let mut seen = rustc_hash::FxHashSet::default();
        terms.iter().copied().filter(|&term| seen.insert(self.store.canonical(term))).collect()
    }
}
