use std::ops::RangeInclusive;

use super::{Compiler, Scope};
use crate::table::ir::{AnyRelation, Claim, JudgmentId, Measure, RelationId, Simulation, Template, Theorem};
use crate::table::{Text, schema};
use crate::text::{Error, Result};

impl Compiler {
    pub(super) fn theorem(&mut self, stated: &schema::Theorem) -> Result<Theorem> {
        if stated.then.is_empty() && stated.claim.is_none() {
            return Err(stated
                .name
                .error(format!("theorem `{}` claims nothing: give it a `then` or a `claim`", stated.name)));
        }
        let mut scope = self.scope(&stated.name);
        scope.draws = true;
        let given = scope.given(&stated.given)?;
        scope.draws = false;
        let then = scope.enclosed(|scope| scope.conclusion(&stated.then))?;
        let claim = stated.claim.as_ref().map(|claim| scope.claim(claim)).transpose()?;
        Ok(Theorem { stated: stated.clone(), variables: scope.variables, given, then, claim, unreached: Vec::new() })
    }
}

impl Scope<'_> {
    fn claim(&mut self, claim: &schema::Claim) -> Result<Claim> {
        use schema::Claim as Stated;
        Ok(match claim {
            Stated::Deterministic { relation, from } => {
                self.start(relation, from).map(|(relation, from)| Claim::Deterministic(relation, from))?
            }
            Stated::Confluent { relation, from } => {
                self.start(relation, from).map(|(relation, from)| Claim::Confluent(relation, from))?
            }
            Stated::Terminates { relation, from } => {
                self.start(relation, from).map(|(relation, from)| Claim::Terminates(relation, from))?
            }
            Stated::Invariant { relation, from, state, holds } => {
                let (relation, from) = self.start(relation, from)?;
                Claim::Invariant { relation, from, state: self.pattern_in(state)?, holds: self.conclusion(holds)? }
            }
            Stated::SameAnswers { left, right, program, right_program }
            | Stated::IncludedAnswers { left, right, program, right_program } => {
                let (left, right) =
                    (self.program(left, program)?, self.program(right, right_program.as_ref().unwrap_or(program))?);
                Claim::Answers { left, right, equal: matches!(claim, Stated::SameAnswers { .. }) }
            }
            Stated::Simulation { left, right, from, right_from, related, steps, finally, measure } => {
                Claim::Simulation(Box::new(Simulation {
                    left: self.start(left, from)?,
                    right: self.start(right, right_from.as_ref().unwrap_or(from))?,
                    related: self.relating(related)?,
                    steps: step_range(steps)?,
                    finally: finally.as_ref().map(|name| self.relating(name)).transpose()?,
                    measure: measure.as_ref().map(|name| self.measure(name)).transpose()?,
                }))
            }
        })
    }

    fn start(&mut self, relation: &Text, state: &Text) -> Result<(RelationId, Template)> {
        Ok((
            self.names.relation(relation.as_str()).map_err(|error| error.at(relation.place()))?,
            self.template_in(state)?,
        ))
    }

    fn program(&mut self, relation: &Text, program: &Text) -> Result<(AnyRelation, Template)> {
        Ok((
            self.names.any_relation(relation.as_str()).map_err(|error| error.at(relation.place()))?,
            self.template_in(program)?,
        ))
    }

    fn measure(&self, name: &Text) -> Result<Measure> {
        match self.names.functions.get(name.as_str()) {
            Some((id, arity)) if arity.contains(&1) => Ok(Measure::OfLeft(*id)),
            Some((id, arity)) if arity.contains(&2) => Ok(Measure::OfBoth(*id)),
            Some(_) => Err(name.error(format!("wrong arity: `{name}` must take the left state, or both states"))),
            None => Err(Error::unknown("function", name.as_str(), self.names.functions.keys()).at(name.place())),
        }
    }

    fn relating(&self, name: &Text) -> Result<JudgmentId> {
        match self.names.judgments.get(name.as_str()) {
            Some(signature) if signature.is_input == [true, true] => Ok(signature.id),
            Some(_) => Err(name.error(format!("`{name}` must have the mode \"in in\" to relate two states"))),
            None => Err(Error::unknown("judgment", name.as_str(), self.names.judgments.keys()).at(name.place())),
        }
    }
}

fn step_range(text: &Text) -> Result<RangeInclusive<u64>> {
    let (least, most) = text.as_str().split_once("..").unwrap_or((text.as_str(), text.as_str()));
    match (least.parse(), if most.is_empty() { Ok(u64::MAX) } else { most.parse() }) {
        (Ok(least), Ok(most)) if least <= most => Ok(least..=most),
        _ => Err(text.error("`steps` is a number or a range, such as \"1\", \"0..1\" or \"1..\"")),
    }
}
