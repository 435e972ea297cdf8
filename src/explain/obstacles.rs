//! From a failed premise down to the deepest one, through the rule or clause that comes nearest at each goal.

use rustc_hash::FxHashSet;

use super::failure::{Failure, Goal};
use super::mismatch::Names;
use crate::engine::{Engine, Then, Unifier};
use crate::table::ir::{FunctionId, RuleId};
use crate::term::Term;
use crate::text::{ErrorKind, Result};

/// The work that explaining an error may take.
const WORK_FOR_AN_ERROR: u64 = 2_000_000;

pub(crate) enum Asked {
    /// A judgment's form, with `_` for its outputs.
    Judgment(Term),
    Call(String),
}

/// A goal on the way down to the deepest premise that failed.
pub(crate) struct Obstacle {
    pub goal: Asked,
    /// The rule that came nearest, if there is any.
    pub rule: Option<RuleId>,
    pub reason: String,
}

/// What to add to the error of a function that has no clause for its arguments.
pub(crate) fn nearest_clause(engine: &mut Engine<'_>, function: FunctionId, arguments: Term) -> Option<String> {
    let nearest = |engine: &mut Engine<'_>| engine.nearest(Goal::Call(function, arguments), &FxHashSet::default());
    let (obstacle, _) = engine.free_of_charge(WORK_FOR_AN_ERROR, |engine| engine.unobserved(nearest)).ok()?;
    let clause = &engine.semantics.rules[obstacle.rule? as usize];
    Some(format!("\n  the nearest is {} ({}): {}", clause.title(), clause.place, obstacle.reason))
}

impl<'s> Engine<'s> {
    pub fn obstacles(&mut self, failure: &Failure) -> Result<Vec<Obstacle>> {
        let (mut found, mut seen, mut next) = (Vec::new(), FxHashSet::default(), failure.goal);
        while let Some(goal) = next.filter(|&goal| seen.insert(goal)) {
            let obstacle;
            (obstacle, next) = match self.nearest(goal, &seen) {
                // The failure stands. Only the search for its cause has met a goal without an answer.
                Err(error) if error.kind() == ErrorKind::Fault => break,
                nearest => nearest?,
            };
            found.push(obstacle);
        }
        Ok(found)
    }

    /// How the nearest rule fails, and the goal that it fails at. One that leads to a goal not yet `seen` is nearer.
    fn nearest(&mut self, goal: Goal, seen: &FxHashSet<Goal>) -> Result<(Obstacle, Option<Goal>)> {
        let (rules, inputs, unknowns, shown, reason) = match goal {
            Goal::Judgment(id, inputs) => {
                let judgment = &self.semantics.judgments[self.judgment_meant(id)];
                let shown = Asked::Judgment(self.fact_term(judgment, inputs, None));
                (&judgment.rules, inputs, judgment.unknowns, shown, "no rule concludes this")
            }
            Goal::Call(id, arguments) => {
                let function = &self.semantics.functions[self.function_meant(id)];
                let shown = Asked::Call(self.call_with(&function.name, self.store.items(arguments)));
                (&function.clauses, arguments, false, shown, "no clause matches this")
            }
        };
        let (mut best, mut next) = (None, None);
        let mut obstacle = Obstacle { goal: shown, rule: None, reason: reason.to_owned() };
        for rule in rules {
            let (fit, failure) = self.with_unifier(Unifier::for_goal(&self.store, inputs), |engine| {
                engine.with_rule(rule, inputs, |engine, frame| {
                    let names = Names { variables: &rule.variables, frame: frame.unifying(unknowns) };
                    let mut enter = |engine: &mut Self, then: Then<'_, 's>| {
                        engine.each_match(&rule.from, inputs, names.frame, then)
                    };
                    let failure = match engine.first_failure(&rule.given, names, &mut enter)? {
                        None if !unknowns => engine.undefined_result(rule, names, &mut enter)?,
                        failure => failure,
                    };
                    Ok((engine.fit(&rule.from, inputs, Names { frame, ..names })?, failure))
                })
            })?;
            let deeper = failure.as_ref().and_then(|failure| failure.goal).filter(|goal| !seen.contains(goal));
            let rank = (failure.as_ref().map_or(0, |failure| failure.position + 1), deeper.is_some(), fit.score);
            // A clause that shares nothing with a call still says what was wanted.
            let is_nearer = best.map_or(rank > (0, false, 0) || matches!(goal, Goal::Call(..)), |best| rank > best);
            if let Some(reason) = failure.as_ref().map(Failure::summary).or(fit.fault).filter(|_| is_nearer) {
                (best, next, obstacle.rule, obstacle.reason) = (Some(rank), deeper, Some(rule.id), reason);
            }
        }
        Ok((obstacle, next))
    }
}
