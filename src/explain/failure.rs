//! Why premises have no solution.

use super::mismatch::Names;
use crate::engine::{Engine, Then};
use crate::table::ir::{Condition, FunctionId, JudgmentId, Pattern, Piece, Premise, Rule, Template};
use crate::term::{Term, Terms};
use crate::text::Result;

/// Calls back for each way in which the names before some premises get their values.
type Enter<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Then<'_, 's>) -> Result<bool>;

/// A judgment or a function, with the tuple of its inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Judgment(JudgmentId, Term),
    Call(FunctionId, Term),
}

/// The furthest premise that any attempt reached.
pub(crate) struct Failure {
    /// How many premises before it hold.
    pub position: usize,
    /// Empty if they all hold, and it is the result that is undefined.
    pub premise: String,
    pub reason: String,
    /// The goal that has no result, if that is the reason.
    pub(super) goal: Option<Goal>,
}

impl Failure {
    pub fn summary(&self) -> String {
        match self.premise.as_str() {
            "" => format!("in its result, {}", self.reason),
            premise => format!("premise `{premise}` fails: {}", self.reason),
        }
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

    fn reason(&mut self, premise: &Premise, names: Names<'_>) -> Result<(String, Option<Goal>)> {
        let frame = names.frame;
        let reason = match &premise.condition {
            Condition::Test(test) => match self.evaluate(test, frame)? {
                Some(_) => format!("{} is #f", self.call_shown(test, names)?),
                None => return self.undefined(test, names),
            },
            Condition::Where(pattern, value) => match self.evaluate(value, frame)? {
                Some(value) => self.fault_of(pattern, value, names)?,
                None => return self.undefined(value, names),
            },
            Condition::Judgment { judgment, inputs, outputs } => match self.evaluate(inputs, frame)? {
                Some(inputs) => return self.judgment_reason(*judgment, inputs, outputs, names),
                None => return self.undefined(inputs, names),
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
    ) -> Result<(String, Option<Goal>)> {
        let judgment = &self.semantics.judgments[id];
        let inputs = if names.frame.unifies { self.resolve(inputs) } else { inputs };
        let goal = self.store.renumber(inputs, &mut Terms::new());
        let results = self.solve(id, goal)?;
        let Some(&result) = self.store.items(results).first() else {
            let shown = self.fact_term(judgment, goal, None);
            return Ok((format!("{} has no derivation", self.store.brief(shown)), Some(Goal::Judgment(id, goal))));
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
        Ok(self.call_with(name, &arguments))
    }

    pub(super) fn call_with(&self, name: &str, arguments: &[Term]) -> String {
        let arguments: String = arguments.iter().map(|&term| format!(" {}", self.store.abridged(term, 100))).collect();
        format!("{{{name}{arguments}}}")
    }

    /// The innermost part that leaves a template undefined.
    fn undefined_part<'t>(&mut self, template: &'t Template, names: Names<'_>) -> Result<&'t Template> {
        let parts: Vec<&Template> = match template {
            Template::Call(_, pieces) | Template::Builtin(_, pieces) | Template::Group(_, pieces) => {
                pieces.iter().filter_map(|piece| if let Piece::One(part) = piece { Some(part) } else { None }).collect()
            }
            Template::Plug(parts, _) => parts.iter().collect(),
            Template::And(parts) | Template::Or(parts) => parts.iter().collect(),
            Template::If(parts) => {
                let test = self.evaluate(&parts[0], names.frame)?;
                vec![&parts[test.map_or(0, |test| 1 + usize::from(test == Term::FALSE))]]
            }
            _ => Vec::new(),
        };
        for part in parts {
            if self.evaluate(part, names.frame)?.is_none() {
                return self.undefined_part(part, names);
            }
        }
        Ok(template)
    }

    /// The call of one of the table's functions that leaves a template undefined.
    fn undefined_call(&mut self, template: &Template, names: Names<'_>) -> Result<Option<Goal>> {
        let Template::Call(id, pieces) = self.undefined_part(template, names)? else { return Ok(None) };
        Ok(self.arguments(pieces, names.frame)?.map(|arguments| Goal::Call(*id, self.store.tuple(&arguments))))
    }

    /// Why a template has no value, by the innermost call that has none.
    fn undefined(&mut self, template: &Template, names: Names<'_>) -> Result<(String, Option<Goal>)> {
        let part = self.undefined_part(template, names)?;
        Ok((format!("{} is undefined", self.call_shown(part, names)?), self.undefined_call(part, names)?))
    }

    /// The failure of a rule whose premises hold, if its result is undefined.
    pub(super) fn undefined_result(
        &mut self,
        rule: &Rule,
        names: Names<'_>,
        enter: Enter<'_, 's>,
    ) -> Result<Option<Failure>> {
        let mut failure = None;
        enter(self, &mut |engine| {
            engine.each_solution(&rule.given, names.frame, &mut |engine| {
                if engine.evaluate(&rule.to, names.frame)?.is_none() {
                    let (reason, goal) = engine.undefined(&rule.to, names)?;
                    failure = Some(Failure { position: rule.given.len(), premise: String::new(), reason, goal });
                }
                Ok(true)
            })
        })?;
        Ok(failure)
    }
}
