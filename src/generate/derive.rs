//! Running judgments backwards. The search is hopeful: it ignores what it cannot yet decide, such as
//! negations and the order of clauses, because its result is then checked by running the judgment forwards.

use smallvec::SmallVec;

use super::build::{Builder, Scope};
use super::calls::Guess;
use super::plans::RulePlan;
use super::sketch::{Demand, Goal, Sketch};
use crate::engine::{Engine, Frame};
use crate::table::ir::{Condition, JudgmentId, Mention, Mentions, Rule, Slot, Sort};
use crate::term::{Kind, Term, Terms, deep};
use crate::text::Result;

/// How far below size 0 a derivation may go in search of an end.
const OVERDRAFT: i64 = 6;
/// How often a rule is tried on one goal, as long as that has taken little fuel.
const TRIES: usize = 4;
const FUEL_FOR_RETRIES: i64 = 40;

#[derive(PartialEq)]
pub(super) enum Trial {
    Holds,
    /// The conclusion fits, and the premises were not met this time.
    Blocked,
    Unfit,
}

impl<'a, 's> Builder<'a, 's> {
    /// Gives values to unknowns so that the judgment is likely to hold of the two tuples.
    pub fn derive(&mut self, id: JudgmentId, inputs: Term, outputs: Term, size: i64) -> Result<bool> {
        let is_open = |builder: &Self, item: &Term| {
            builder.engine.store.kind(builder.engine.look_through(*item)) == Kind::Unknown
        };
        if !self.engine.store.items(inputs).iter().any(|input| is_open(self, input)) {
            let inputs = self.engine.resolve(inputs);
            if !self.engine.store.has_unknown(inputs) {
                return self.solve_forwards(id, inputs, outputs);
            }
        }
        let moment = self.engine.moment();
        for position in 0..self.engine.store.items(inputs).len() {
            let input = self.engine.look_through(self.engine.store.items(inputs)[position]);
            if let Some((_, sort)) = self.engine.store.as_unknown(input)
                && self.is_nested
                && let Some(term) = self.reused(sort, size)
            {
                self.engine.assign(input, term);
                self.fuel -= 1;
                if self.derive(id, inputs, outputs, size.max(self.engine.store.size(term).into()))? {
                    return Ok(true);
                }
                self.engine.undo(moment);
            }
            if self.plant_redex(input, size)? && self.derive_by_some_rule(id, inputs, outputs, size)? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        Ok(self.derive_by_some_rule(id, inputs, outputs, size)?
            || self.finds_fault(inputs, |engine, guessed| engine.solve(id, guessed))?)
    }

    fn derive_by_some_rule(&mut self, id: JudgmentId, inputs: Term, outputs: Term, size: i64) -> Result<bool> {
        let judgment = &self.engine.semantics.judgments[id];
        // Where no rule leads back to the judgment, an axiom wastes no more of the size than another rule does.
        let recurs = self.plans.judgments[id].iter().any(|plan| plan.recurs);
        let weigh = |(rule, plan): (&'s Rule, &'a RulePlan)| {
            let fit = match size {
                2.. if recurs && !plan.recurs => 1.0 / (size * size) as f64,
                _ => 1e-3f64.powi((plan.branches as i64 + 1 - size.max(1)).clamp(0, 20) as i32),
            };
            (plan.weight * fit * self.dice.favour(rule.id.into()), (rule, plan))
        };
        let usable = |rule: &(&Rule, &RulePlan)| size > -OVERDRAFT || rule.1.branches == 0;
        let mut choices = judgment.rules.iter().zip(&self.plans.judgments[id]).filter(usable).map(weigh).collect();
        while let Some((rule, plan)) = self.dice.take(&mut choices).filter(|_| self.fuel > 0) {
            // A rule whose premises must agree often fails, and would be crowded out by those that never do.
            let least_fuel = (self.fuel - FUEL_FOR_RETRIES).max(0);
            for _ in 0..if plan.recurs && size > 0 { TRIES } else { 1 } {
                match deep(|| self.try_rule(rule, plan, inputs, outputs, size))? {
                    Trial::Holds => return Ok(true),
                    Trial::Blocked if self.fuel > least_fuel => {}
                    _ => break,
                }
            }
        }
        Ok(false)
    }

    fn solve_forwards(&mut self, id: JudgmentId, inputs: Term, outputs: Term) -> Result<bool> {
        let results = match self.guess(|engine| engine.solve(id, inputs))? {
            Guess::Gave(results) => results,
            other => return Ok(matches!(other, Guess::Faulty)),
        };
        let results = Terms::from_slice(self.engine.store.items(results));
        let (first, moment) = (self.dice.below(results.len()), self.engine.moment());
        for &result in results[first..].iter().chain(&results[..first]) {
            let result = self.engine.with_new_unknowns(result, &mut Vec::new());
            if self.engine.unify(result, outputs)? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        Ok(false)
    }

    pub fn try_rule(
        &mut self,
        rule: &Rule,
        plan: &'a RulePlan,
        inputs: Term,
        outputs: Term,
        size: i64,
    ) -> Result<Trial> {
        (self.fuel, self.is_nested) = (self.fuel - 1, true);
        self.engine.tick()?;
        let (moment, mut scope) = (self.engine.moment(), Scope::new(&rule.variables, &plan.ties, size + 3));
        scope.postponed = Some(Vec::new());
        // The side that says more goes first, since it fixes the lengths of sequences.
        let is_known = |item: &Term| self.engine.store.kind(self.engine.look_through(*item)) != Kind::Unknown;
        let mut sides = [(&plan.from, inputs), (&plan.to, outputs)];
        if self.engine.store.items(outputs).iter().any(is_known) {
            sides.reverse();
        }
        if !(self.fit(sides[0].0, sides[0].1, &mut scope)? && self.fit(sides[1].0, sides[1].1, &mut scope)?) {
            self.engine.undo(moment);
            return Ok(Trial::Unfit);
        }
        let (postponed, mut holds) = (scope.postponed.take().unwrap_or_default(), true);
        if let Some(goal) = self.meet_all(&plan.given, &mut scope, size - 1)? {
            self.blocker = self.blocker.filter(|_| goal.branches() > 0).or(Some((rule.id, &goal.premise)));
            holds = false;
        }
        for (callee, arguments, result) in postponed {
            holds = holds && self.call(callee, &arguments, result)?;
        }
        if !holds {
            self.engine.undo(moment);
        }
        Ok(if holds { Trial::Holds } else { Trial::Blocked })
    }

    /// Meets the goals, and gives the first that cannot be met. A lookup may tell what the main premises must derive, and
    /// a test of well-formedness may be best left until they have. So the auxiliary goals often go first, or last.
    pub fn meet_all(&mut self, goals: &'a [Goal], scope: &mut Scope<'_>, mut size: i64) -> Result<Option<&'a Goal>> {
        let mut goals: SmallVec<[&Goal; 8]> = goals.iter().collect();
        match goals.iter().any(|goal| goal.is_auxiliary).then(|| self.dice.below(4)) {
            Some(0 | 1) => goals.sort_by_key(|goal| !goal.is_auxiliary),
            Some(2) if self.dice.one_in(2) => goals.sort_by_key(|goal| goal.is_auxiliary),
            _ => {}
        }
        let is_main = |goal: &Goal| goal.branches() > 0 && !goal.is_auxiliary;
        let mut branching = goals.iter().filter(|goal| is_main(goal)).count();
        for goal in goals {
            let mut share = 0;
            if is_main(goal) {
                share = self.dice.share(size, branching);
                (size, branching) = (size - share.max(0), branching - 1);
            } else if goal.is_auxiliary {
                share = 1 + self.dice.below((scope.size.max(0) as usize).isqrt() + 1) as i64;
            }
            if !self.meet(goal, scope, share)? {
                return Ok(Some(goal));
            }
        }
        Ok(None)
    }

    fn meet(&mut self, goal: &'a Goal, scope: &mut Scope<'_>, size: i64) -> Result<bool> {
        match &goal.demand {
            Demand::Judgment(id, inputs, outputs) => match (self.build(inputs, scope)?, self.build(outputs, scope)?) {
                (Some(inputs), Some(outputs)) => self.derive(*id, inputs, outputs, size),
                _ => Ok(false),
            },
            // A result that is known first can steer the call.
            Demand::Where(pattern @ (Sketch::Name(_) | Sketch::Literal(_)), value) => {
                self.build(pattern, scope)?.map_or(Ok(false), |wanted| self.fit(value, wanted, scope))
            }
            Demand::Where(pattern, value) => {
                self.build(value, scope)?.map_or(Ok(false), |value| self.fit(pattern, value, scope))
            }
            Demand::Test(test) => self.pass(test, scope),
            Demand::And(goals) => Ok(self.meet_all(goals, scope, size)?.is_none()),
            Demand::Or(goals) => {
                let (first, moment, values) =
                    (self.dice.below(goals.len()), self.engine.moment(), scope.values.clone());
                for goal in goals[first..].iter().chain(&goals[..first]) {
                    if self.meet(goal, scope, size)? {
                        return Ok(true);
                    }
                    self.engine.undo(moment);
                    scope.values.clone_from(&values);
                }
                Ok(false)
            }
            Demand::Each(goal, repetition) => {
                let count = self.count(repetition, scope);
                let share = if size > 0 { size / count.max(1) as i64 } else { size };
                self.repeat(repetition, count, scope, &mut |builder, _, scope| builder.meet(goal, scope, share))
            }
            Demand::Fresh(names) => Ok(self.build(names, scope)?.is_some()),
            Demand::Opaque(needs) => self.meet_with_engine(goal, needs, scope),
        }
    }

    fn is_ground(&mut self, needs: &[Slot], scope: &Scope<'_>) -> bool {
        needs.iter().map(|&slot| scope.values[slot]).all(|value| {
            let value = self.engine.resolve(value);
            value != Term::NONE && !self.engine.store.has_unknown(value)
        })
    }

    fn pass(&mut self, test: &'a Sketch, scope: &mut Scope<'_>) -> Result<bool> {
        let (callee, parts) = match test {
            Sketch::Opaque(_, needs) if !self.is_ground(needs, scope) => return Ok(true),
            Sketch::Call(callee, parts) => (*callee, parts),
            _ => return Ok(self.build(test, scope)?.is_some_and(|value| value != Term::FALSE)),
        };
        let Some(arguments) = self.build_parts(parts, scope)? else { return Ok(false) };
        let moment = self.engine.moment();
        if self.call(callee, &arguments, Term::TRUE)? {
            return Ok(true);
        }
        self.engine.undo(moment);
        let result = self.engine.new_unknown(Sort::Any);
        Ok(self.call(callee, &arguments, result)? && self.engine.look_through(result) != Term::FALSE)
    }

    fn meet_with_engine(&mut self, goal: &Goal, needs: &[Slot], scope: &mut Scope<'_>) -> Result<bool> {
        let premise = std::slice::from_ref(&goal.premise);
        if matches!(goal.premise.condition, Condition::Not(_) | Condition::Distinct(_)) {
            return Ok(!self.is_ground(needs, scope)
                || matches!(
                    self.with_engine_frame(needs, scope, |engine, frame| engine.holds(premise, frame))?,
                    Guess::Gave(true) | Guess::Faulty
                ));
        }
        let (mentions, variables) = (Mentions::of(|mentions| mentions.premises(premise)), scope.variables);
        let found = self.with_engine_frame(needs, scope, |engine, frame| {
            let holds = engine.holds(premise, frame)?;
            let bound = (0..variables.len()).filter(|&slot| holds && mentions.contains(&Mention::Binds(slot)));
            Ok(holds.then_some(
                bound.map(|slot| (slot, engine.packed(frame, slot, variables[slot].depth > 0))).collect::<Vec<_>>(),
            ))
        })?;
        let Guess::Gave(Some(values)) = found else { return Ok(matches!(found, Guess::Faulty)) };
        for (slot, value) in values {
            match std::mem::replace(&mut scope.values[slot], value) {
                earlier if earlier != Term::NONE && !self.engine.unify(earlier, value)? => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Runs the engine on the rule's names, once those that it needs have been given values without unknowns.
    pub fn with_engine_frame<T>(
        &mut self,
        needs: &[Slot],
        scope: &mut Scope<'_>,
        body: impl FnOnce(&mut Engine<'s>, Frame) -> Result<T>,
    ) -> Result<Guess<T>> {
        let values: Terms = needs.iter().map(|&slot| self.value(slot, scope)).collect();
        let values = self.engine.store.tuple(&values);
        let Some(values) = self.grounded(values, 2 * needs.len() as i64)? else { return Ok(Guess::Bad) };
        self.guess(|engine| {
            engine.with_frame(scope.variables, values, |engine, frame| {
                (0..scope.variables.len()).skip(1).for_each(|slot| engine.unpack(frame, slot, Term::NIL));
                needs
                    .iter()
                    .enumerate()
                    .for_each(|(at, &slot)| engine.unpack(frame, slot, engine.store.items(values)[at]));
                body(engine, frame)
            })
        })
    }
}
