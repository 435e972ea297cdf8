//! Running judgments and functions backwards. The search is hopeful: it ignores what it cannot yet decide, such as
//! negations and the order of clauses, because its result is then checked by running the judgment forwards.

use super::build::{Builder, Scope};
use super::plans::RulePlan;
use super::shape::{Callee, Demand, Goal, Shape};
use crate::engine::{Engine, Frame};
use crate::table::Builtin;
use crate::table::ir::{Condition, FunctionId, JudgmentId, Mention, Mentions, Rule, Slot, Sort};
use crate::term::{Kind, Term, Terms, deep};
use crate::text::Result;

/// How far below size 0 a derivation may go in search of an end.
const OVERDRAFT: i64 = 6;
/// How often random arguments are tried on a built-in function.
const GUESSES: usize = 8;

/// A fault or refusal on a guessed term only means that the guess was bad.
fn forgiving<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.stop_reason().is_none() => Ok(None),
        other => other.map(Some),
    }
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
            if self.plant_redex(input, size)? && self.derive_by_some_rule(id, inputs, outputs, size)? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        self.derive_by_some_rule(id, inputs, outputs, size)
    }

    fn derive_by_some_rule(&mut self, id: JudgmentId, inputs: Term, outputs: Term, size: i64) -> Result<bool> {
        let judgment = &self.engine.semantics.judgments[id];
        let weigh = |(rule, plan): (&'s Rule, &'a RulePlan)| {
            let fit = match (plan.branches as i64, size) {
                (0, 2..) => 1.0 / (size * size) as f64,
                (branches, _) => 1e-3f64.powi((branches + 1 - size.max(1)).clamp(0, 20) as i32),
            };
            (plan.weight * fit * self.dice.favour(rule.id.into()), (rule, plan))
        };
        let usable = |rule: &(&Rule, &RulePlan)| size > -OVERDRAFT || rule.1.branches == 0;
        let mut choices = judgment.rules.iter().zip(&self.plans.judgments[id]).filter(usable).map(weigh).collect();
        while let Some((rule, plan)) = self.dice.take(&mut choices).filter(|_| self.fuel > 0) {
            if deep(|| self.try_rule(rule, plan, inputs, outputs, size))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solve_forwards(&mut self, id: JudgmentId, inputs: Term, outputs: Term) -> Result<bool> {
        let Some(results) = forgiving(self.engine.solve(id, inputs))? else { return Ok(false) };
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

    fn try_rule(&mut self, rule: &Rule, plan: &'a RulePlan, inputs: Term, outputs: Term, size: i64) -> Result<bool> {
        self.fuel -= 1;
        self.engine.tick()?;
        let (moment, mut scope) = (self.engine.moment(), Scope::new(&rule.variables, &plan.ties, size + 3));
        scope.postponed = Some(Vec::new());
        // The side that says more goes first, since it fixes the lengths of sequences.
        let is_known = |item: &Term| self.engine.store.kind(self.engine.look_through(*item)) != Kind::Unknown;
        let mut sides = [(&plan.from, inputs), (&plan.to, outputs)];
        if self.engine.store.items(outputs).iter().any(is_known) {
            sides.reverse();
        }
        let mut holds =
            self.fit(sides[0].0, sides[0].1, &mut scope)? && self.fit(sides[1].0, sides[1].1, &mut scope)?;
        let postponed = scope.postponed.take().unwrap_or_default();
        if holds && let Some(goal) = self.meet_all(&plan.given, &mut scope, size - 1)? {
            self.blocker = self.blocker.filter(|_| goal.branches() > 0).or(Some((rule.id, &goal.premise)));
            holds = false;
        }
        for (callee, arguments, result) in postponed {
            holds = holds && self.call(callee, &arguments, result)?;
        }
        if !holds {
            self.engine.undo(moment);
        }
        Ok(holds)
    }

    /// Meets the goals in order, and gives the first that cannot be met.
    pub fn meet_all(&mut self, goals: &'a [Goal], scope: &mut Scope<'_>, mut size: i64) -> Result<Option<&'a Goal>> {
        let mut branching = goals.iter().filter(|goal| goal.branches() > 0).count();
        for goal in goals {
            let share = if goal.branches() > 0 { self.dice.share(size, branching) } else { 0 };
            (size, branching) = (size - share.max(0), branching - usize::from(goal.branches() > 0));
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
            Demand::Where(pattern @ (Shape::Name(_) | Shape::Literal(_)), value) => {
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

    fn pass(&mut self, test: &'a Shape, scope: &mut Scope<'_>) -> Result<bool> {
        let (callee, parts) = match test {
            Shape::Opaque(_, needs) if !self.is_ground(needs, scope) => return Ok(true),
            Shape::Call(callee, parts) => (*callee, parts),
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
                || self.with_engine_frame(needs, scope, |engine, frame| engine.holds(premise, frame))? == Some(true));
        }
        let (mentions, variables) = (Mentions::of(|mentions| mentions.premises(premise)), scope.variables);
        let found = self.with_engine_frame(needs, scope, |engine, frame| {
            let holds = engine.holds(premise, frame)?;
            let bound = (0..variables.len()).filter(|&slot| holds && mentions.contains(&Mention::Binds(slot)));
            Ok(holds.then_some(
                bound.map(|slot| (slot, engine.packed(frame, slot, variables[slot].depth > 0))).collect::<Vec<_>>(),
            ))
        })?;
        let Some(values) = found.flatten() else { return Ok(false) };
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
    ) -> Result<Option<T>> {
        let values: Terms = needs.iter().map(|&slot| self.value(slot, scope)).collect();
        let values = self.engine.store.tuple(&values);
        let Some(values) = self.grounded(values, 2 * needs.len() as i64)? else { return Ok(None) };
        forgiving(self.engine.with_frame(scope.variables, values, |engine, frame| {
            (0..scope.variables.len()).skip(1).for_each(|slot| engine.unpack(frame, slot, Term::NIL));
            needs.iter().enumerate().for_each(|(at, &slot)| engine.unpack(frame, slot, engine.store.items(values)[at]));
            body(engine, frame)
        }))
    }

    /// Gives values to unknowns so that the call is likely to have this result.
    pub fn call(&mut self, callee: Callee, arguments: &[Term], result: Term) -> Result<bool> {
        let arguments: Terms = arguments.iter().map(|&argument| self.engine.resolve(argument)).collect();
        let is_open = arguments.iter().any(|&argument| self.engine.store.has_unknown(argument));
        let value = match callee {
            Callee::Function(id) if is_open => return self.narrow(id, &arguments, result),
            Callee::Builtin(builtin) if is_open => return self.narrow_builtin(builtin, &arguments, result),
            Callee::Function(id) => forgiving(self.engine.call(id, &arguments))?,
            Callee::Builtin(builtin) => forgiving(self.engine.builtin(builtin, &arguments))?,
        };
        value.flatten().map_or(Ok(false), |value| self.engine.unify(result, value))
    }

    fn narrow(&mut self, id: FunctionId, arguments: &[Term], result: Term) -> Result<bool> {
        let arguments = self.engine.store.tuple(arguments);
        let mut choices = Vec::new();
        for (clause, plan) in self.engine.semantics.functions[id].clauses.iter().zip(&self.plans.functions[id]) {
            choices.push((1.0, (clause, plan)));
            let surely_applies = |engine: &mut Engine<'s>, frame| engine.matches(&clause.from, arguments, frame);
            if clause.given.is_empty()
                && forgiving(self.engine.with_frame(&clause.variables, arguments, surely_applies))? == Some(true)
            {
                break;
            }
        }
        while let Some((clause, plan)) = self.dice.take(&mut choices).filter(|_| self.fuel > 0) {
            if deep(|| self.try_rule(clause, plan, arguments, result, 1))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn narrow_builtin(&mut self, builtin: Builtin, arguments: &[Term], result: Term) -> Result<bool> {
        let (wanted, store) = (self.engine.look_through(result), &self.engine.store);
        match (builtin, arguments) {
            (Builtin::Equal, &[a, b]) if wanted == Term::TRUE => return self.engine.unify(a, b),
            (Builtin::Different, &[a, b]) if wanted == Term::TRUE => return Ok(a != b),
            (Builtin::Distinct | Builtin::Not, _) if wanted == Term::TRUE => return Ok(true),
            (Builtin::Member, &[item, list]) if wanted == Term::TRUE && store.kind(list).has_items() => {
                return self.choose(item, list);
            }
            (Builtin::Get, &[map, key]) if store.kind(map) == Kind::Map => {
                let entry = self.engine.store.list(&[key, result]);
                return self.choose(entry, map);
            }
            _ => {}
        }
        let moment = self.engine.moment();
        for _ in 0..GUESSES {
            // These look at keys and spines alone, so the rest can stay open.
            let is_needed = |builder: &Self, at: usize| match builtin {
                Builtin::Put if at > 0 => at == 1,
                Builtin::Put | Builtin::Append | Builtin::Reverse | Builtin::Length | Builtin::Nth => {
                    builder.engine.store.kind(arguments[at]) == Kind::Unknown
                }
                _ => true,
            };
            let mut guessed = Terms::new();
            for (at, &argument) in arguments.iter().enumerate() {
                guessed.extend(if is_needed(self, at) { self.grounded(argument, 3)? } else { Some(argument) });
            }
            if let Some(Some(value)) = forgiving(self.engine.builtin(builtin, &guessed))?
                && self.engine.unify(result, value)?
            {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        Ok(false)
    }

    /// Unifies a term with a random item of a collection.
    fn choose(&mut self, term: Term, collection: Term) -> Result<bool> {
        let (span, moment) = (self.engine.store.span(collection), self.engine.moment());
        let first = self.dice.below(span.len());
        for at in (first..span.len()).chain(0..first) {
            if self.engine.unify(term, self.engine.store.at(span, at))? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        Ok(false)
    }
}
