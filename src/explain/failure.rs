//! Why premises have no solution.

use super::mismatch::Names;
use crate::engine::{Engine, Then, Unifier};
use crate::table::ir::{Condition, JudgmentId, Pattern, Premise, RuleId, Template};
use crate::term::{Term, Terms};
use crate::text::Result;

/// Calls back for each way in which the names before some premises get their values.
type Enter<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Then<'_, 's>) -> Result<bool>;

/// The furthest premise that any attempt reached.
pub(crate) struct Failure {
    /// How many premises before it hold.
    pub position: usize,
    pub premise: String,
    pub reason: String,
    /// The goal that has no result, if that is the reason.
    goal: Option<(JudgmentId, Term)>,
}

/// A goal on the way down to the deepest premise that failed.
pub(crate) struct Obstacle {
    pub goal: Term,
    /// The rule that came nearest, if the judgment has any.
    pub rule: Option<RuleId>,
    pub reason: String,
}

impl Failure {
    pub fn summary(&self) -> String {
        format!("premise `{}` fails: {}", self.premise, self.reason)
    }
}

impl<'s> Engine<'s> {
    /// `None` if the premises hold, or if `enter` never calls back.
    pub fn first_failure(
        &mut self,
        premises: &[Premise],
        names: Names<'_>,
        enter: Enter<'_, 's>,
    ) -> Result<Option<Failure>> {
        let mut failure = None;
        for position in (0..=premises.len()).rev() {
            let reached = enter(self, &mut |engine| {
                engine.each_solution(&premises[..position], names.frame, &mut |engine| {
                    if let Some(premise) = premises.get(position) {
                        let (reason, goal) = engine.reason(premise, names)?;
                        failure = Some(Failure { position, premise: premise.written(), reason, goal });
                    }
                    Ok(true)
                })
            })?;
            if reached {
                break;
            }
        }
        Ok(failure)
    }

    fn reason(&mut self, premise: &Premise, names: Names<'_>) -> Result<(String, Option<(JudgmentId, Term)>)> {
        let frame = names.frame;
        let reason = match &premise.condition {
            Condition::Test(test) => {
                let outcome = if self.evaluate(test, frame)?.is_some() { "#f" } else { "undefined" };
                format!("{} is {outcome}", self.call_shown(test, names)?)
            }
            Condition::Where(pattern, value) => match self.evaluate(value, frame)? {
                Some(value) => self.fault_of(pattern, value, names)?,
                None => format!("{} is undefined", self.call_shown(value, names)?),
            },
            Condition::Judgment { judgment, inputs, outputs } => match self.evaluate(inputs, frame)? {
                Some(inputs) => return self.judgment_reason(*judgment, inputs, outputs, names),
                None => "an input is undefined".to_owned(),
            },
            Condition::And(premises) => match self.first_failure(premises, names, &mut |engine, then| then(engine))? {
                Some(failure) => return Ok((failure.summary(), failure.goal)),
                None => "it has no solution".to_owned(),
            },
            Condition::Each(inner, iteration) => {
                let Ok(count) = self.repetitions(iteration, frame) else {
                    return Ok(("its sequences differ in length".to_owned(), None));
                };
                for position in 0..count {
                    let failure = self.with_element(&iteration.reads, position, frame, |engine| {
                        engine.first_failure(std::slice::from_ref(inner), names, &mut |engine, then| then(engine))
                    })?;
                    if let Some(failure) = failure {
                        return Ok((format!("at element {}, {}", position + 1, failure.reason), failure.goal));
                    }
                }
                "its repetitions have no solution in common".to_owned()
            }
            Condition::Not(_) => "what it denies holds".to_owned(),
            Condition::Or(_) => "no alternative holds".to_owned(),
            Condition::Distinct(_) => "names marked `_!_` match equal terms".to_owned(),
            _ => "it has no solution".to_owned(),
        };
        Ok((reason, None))
    }

    fn fault_of(&mut self, pattern: &Pattern, term: Term, names: Names<'_>) -> Result<String> {
        let term = if names.frame.unifies { self.resolve(term) } else { term };
        Ok(self.fit(pattern, term, names)?.fault.unwrap_or_else(|| "no values for the unknowns fit".to_owned()))
    }

    fn judgment_reason(
        &mut self,
        id: JudgmentId,
        inputs: Term,
        outputs: &Pattern,
        names: Names<'_>,
    ) -> Result<(String, Option<(JudgmentId, Term)>)> {
        let judgment = &self.semantics.judgments[id];
        let inputs = if names.frame.unifies { self.resolve(inputs) } else { inputs };
        let goal = self.store.renumber(inputs, &mut Terms::new());
        let results = self.solve(id, goal)?;
        let Some(&result) = self.store.items(results).first() else {
            let shown = self.fact_term(judgment, goal, None);
            return Ok((format!("{} has no derivation", self.store.brief(shown)), Some((id, goal))));
        };
        let (fact, fault) = (self.fact_term(judgment, goal, Some(result)), self.fault_of(outputs, result, names)?);
        Ok((format!("{} holds, but {fault}", self.store.brief(fact)), None))
    }

    /// A call with the values of its arguments.
    fn call_shown(&mut self, template: &Template, names: Names<'_>) -> Result<String> {
        let (name, pieces) = match template {
            Template::Call(id, pieces) => (self.semantics.functions[*id].name.as_str(), pieces),
            Template::Builtin(builtin, pieces) => (builtin.name(), pieces),
            _ => return Ok("its value".to_owned()),
        };
        let Some(arguments) = self.arguments(pieces, names.frame)? else {
            return Ok(format!("an argument of `{name}`"));
        };
        let arguments: String = arguments.iter().map(|&term| format!(" {}", self.store.abridged(term, 100))).collect();
        Ok(format!("{{{name}{arguments}}}"))
    }

    /// Follows a failure down, through the rule that came nearest at each goal.
    pub fn obstacles(&mut self, failure: &Failure) -> Result<Vec<Obstacle>> {
        let (mut found, mut seen, mut next) = (Vec::new(), rustc_hash::FxHashSet::default(), failure.goal);
        while let Some((id, inputs)) = next.take().filter(|&goal| seen.insert(goal)) {
            let judgment = &self.semantics.judgments[self.judgment_meant(id)];
            let goal = self.fact_term(judgment, inputs, None);
            let mut nearest =
                ((0, false, 0), Obstacle { goal, rule: None, reason: "no rule concludes this".to_owned() });
            for rule in &judgment.rules {
                let (fit, failure) = self.with_unifier(Unifier::for_goal(&self.store, inputs), |engine| {
                    engine.with_rule(rule, inputs, |engine, frame| {
                        let names = Names { variables: &rule.variables, frame: frame.unifying(judgment.unknowns) };
                        let mut enter = |engine: &mut Self, then: Then<'_, 's>| {
                            engine.each_match(&rule.from, inputs, names.frame, then)
                        };
                        let failure = engine.first_failure(&rule.given, names, &mut enter)?;
                        Ok((engine.fit(&rule.from, inputs, Names { frame, ..names })?, failure))
                    })
                })?;
                let goes_deeper =
                    failure.as_ref().is_some_and(|failure| failure.goal.is_some_and(|goal| !seen.contains(&goal)));
                let rank = (failure.as_ref().map_or(0, |failure| failure.position + 1), goes_deeper, fit.score);
                if let Some(reason) = failure.as_ref().map(Failure::summary).or(fit.fault).filter(|_| rank > nearest.0)
                {
                    next = failure.and_then(|failure| failure.goal);
                    nearest = (rank, Obstacle { goal, rule: Some(rule.id), reason });
                }
            }
            found.push(nearest.1);
        }
        Ok(found)
    }
}
