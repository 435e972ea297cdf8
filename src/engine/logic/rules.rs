//! Trying a judgment's rules on one goal, and using a goal's results in a premise.

use super::{Goal, Unifier};
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{Judgment, JudgmentId, Pattern, Rule};
use crate::term::Term;
use crate::text::{Error, Result};

/// What some rules have given for a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tried {
    Nothing,
    Derived,
    /// The goal has no outputs and holds, so no other rule need be tried.
    Proved,
}

/// An open goal, ready for its rules.
pub(super) struct Attempt<'s> {
    index: usize,
    pub judgment: &'s Judgment,
    inputs: Term,
    /// The positions of the rules that may apply: those without `otherwise`, and those with it.
    pub ordinary: &'s [u32],
    pub fallbacks: &'s [u32],
    /// What one result amounts to.
    success: Tried,
}

impl Attempt<'_> {
    pub fn needs_one_result(&self) -> bool {
        self.success == Tried::Proved
    }
}

impl<'s> Engine<'s> {
    /// Calls `then` for each result of a judgment that matches `outputs`.
    pub fn each_result(
        &mut self,
        judgment: JudgmentId,
        inputs: Term,
        outputs: &Pattern,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        if self.semantics.judgments[self.judgment_meant(judgment)].unknowns {
            return self.each_inferred(judgment, inputs, outputs, frame, then);
        }
        let inputs = if frame.unifies { self.resolve(inputs) } else { inputs };
        let goal = self.goal(judgment, inputs);
        let results = self.results_of(goal)?;
        let (results, trail) = (self.store.span(results), self.trail_length());
        for position in 0..results.len() {
            let result = self.store.at(results, position);
            self.rely_on(goal, result, (inputs, result));
            let stop = self.each_match(outputs, result, frame, then);
            self.cut_trail(trail);
            if stop? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    pub(super) fn with_attempt<T>(
        &mut self,
        index: usize,
        body: impl FnOnce(&mut Self, &Attempt<'s>) -> Result<T>,
    ) -> Result<T> {
        self.tick()?;
        let goal = self.logic.table.open[index].goal;
        let judgment = &self.semantics.judgments[goal.judgment()];
        let inputs = self.renamed_apart_if(judgment.fresh_binders, goal.inputs)?;
        let is_open = judgment.unknowns && self.store.has_unknown(inputs);
        let candidates = if is_open {
            judgment.index.candidates_for_open(&self.store, inputs)
        } else {
            judgment.index.candidates(&self.store, inputs)
        };
        let (ordinary, fallbacks) =
            candidates.split_at(candidates.partition_point(|&rule| !judgment.rules[rule as usize].otherwise));
        let success = if judgment.output_count() == 0 && !is_open { Tried::Proved } else { Tried::Derived };
        let attempt = Attempt { index, judgment, inputs, ordinary, fallbacks, success };
        if judgment.unknowns {
            return self.with_unifier(Unifier::for_goal(&self.store, inputs), |engine| body(engine, &attempt));
        }
        body(self, &attempt)
    }

    #[inline]
    pub(super) fn try_rules(&mut self, attempt: &Attempt<'s>, rules: &[u32]) -> Result<Tried> {
        let mut tried = Tried::Nothing;
        for rule in rules.iter().map(|&rule| &attempt.judgment.rules[rule as usize]) {
            let trail = self.trail_length();
            self.with_rule(rule, attempt.inputs, |engine, frame| {
                let frame = frame.unifying(attempt.judgment.unknowns);
                engine.each_match(&rule.from, attempt.inputs, frame, &mut |engine| {
                    engine.each_solution(&rule.given, frame, &mut |engine| {
                        let Some(outputs) = engine.conclusion(&rule.to, frame)? else { return Ok(false) };
                        engine.add_result(attempt, rule, outputs, trail)?;
                        tried = attempt.success;
                        Ok(tried == Tried::Proved)
                    })
                })
            })?;
            if tried == Tried::Proved {
                break;
            }
        }
        Ok(tried)
    }

    fn add_result(&mut self, attempt: &Attempt<'s>, rule: &Rule, outputs: Term, trail: usize) -> Result<()> {
        self.observer.note_fired(rule.id);
        let (judgment, index) = (attempt.judgment, attempt.index);
        let goal = self.logic.table.open[index].goal;
        let result = if judgment.unknowns { self.inferred_result(goal.inputs, outputs)? } else { outputs };
        if self.logic.table.open[index].results.contains(&result) || self.is_renaming_of_a_result(index, result) {
            return Ok(());
        }
        let outputs = if judgment.unknowns { self.resolve(outputs) } else { outputs };
        if !self.store.has_unknown(outputs) && !self.fits(&judgment.range, outputs)? {
            let (fact, form) = (self.fact_text(goal, Some(outputs)), judgment.range.text.one_line());
            return Err(Error::fault(format!("the result {fact} is outside the form `{form}`")));
        }
        self.countable(result)?;
        self.logic.table.open[index].results.insert(result);
        self.logic.table.results_found += 1;
        if self.logic.derivations.are_kept() && !self.is_only_guessing() {
            self.justify(goal, result, outputs, rule.id, trail);
        }
        Ok(())
    }

    fn is_renaming_of_a_result(&mut self, index: usize, result: Term) -> bool {
        let results = &self.logic.table.open[index].results;
        self.store.has_binders(result) && {
            self.budget.charge(results.len() as u64 / 8);
            results.iter().any(|&other| self.store.equal(other, result))
        }
    }

    pub(super) fn check_domain(&mut self, goal: Goal) -> Result<()> {
        let domain = &self.semantics.judgments[goal.judgment()].domain;
        if self.store.has_unknown(goal.inputs) || self.fits(domain, goal.inputs)? {
            return Ok(());
        }
        let goal = self.fact_text(goal, None);
        Err(Error::fault(format!("the goal {goal} is outside the form `{}`", domain.text.one_line())))
    }

    /// The judgment as a list, with `_` for outputs that are not given.
    pub fn fact_term(&mut self, judgment: &Judgment, inputs: Term, outputs: Option<Term>) -> Term {
        let (name, blank) = (self.store.symbol(&judgment.name), self.store.symbol("_"));
        let (mut inputs, mut outputs) =
            (self.store.items(inputs).iter(), self.store.items(outputs.unwrap_or(Term::UNIT)).iter());
        let places = judgment.is_input.iter().map(|&is_input| if is_input { inputs.next() } else { outputs.next() });
        let items: Vec<Term> =
            std::iter::once(name).chain(places.map(|place| place.copied().unwrap_or(blank))).collect();
        self.store.list(&items)
    }

    pub(super) fn fact_text(&mut self, goal: Goal, outputs: Option<Term>) -> String {
        let fact = self.fact_term(&self.semantics.judgments[goal.judgment()], goal.inputs, outputs);
        self.store.brief(fact)
    }
}
