//! Premises.

use num_bigint::BigUint;

use super::binding::highest_number;
use super::names::{Names, Value};
use super::patterns::Subject;
use super::relations::Visit;
use super::ways::{Ways, fault};
use super::{Reference, Tree};
use crate::table::ir::{Condition, Piece, Premise, Template};

impl Reference<'_> {
    pub fn solve_all(self, premises: &[Premise], names: Names) -> Ways<Names> {
        premises.iter().fold(Ways::one(names), |ways, premise| ways.then(|names| self.solve(premise, names)))
    }

    fn solve(self, premise: &Premise, names: Names) -> Ways<Names> {
        if let Err(stop) = self.tick() {
            return Ways::of(Err(stop));
        }
        match &premise.condition {
            Condition::Judgment { judgment, inputs, outputs } => self.values(inputs, names).then(|(inputs, names)| {
                self.judge(*judgment, inputs).then(|result| self.matches(outputs, &result, names.clone()))
            }),
            Condition::Test(test) => self.guess(test, names).then(|names| {
                let value = self.evaluate(test, &names);
                Ways::provided(value.map(|value| value.is_some_and(|value| value.is_true())), names)
            }),
            Condition::Where(pattern, value) => {
                self.values(value, names).then(|(value, names)| self.matches(pattern, &value, names))
            }
            Condition::Not(premises) => self.negatively().solve_all(premises, names.clone()).unless(names),
            Condition::And(premises) => self.solve_all(premises, names),
            Condition::Or(alternatives) => Ways::each(alternatives).then(|premise| self.solve(premise, names.clone())),
            Condition::Each(premise, iteration) => Ways::each(names.rows(iteration))
                .then(|rows| names.clone().repeat(iteration, rows, |_, names| self.solve(premise, names))),
            Condition::Fresh(pattern, like) => self.values(like, names).then(|(like, names)| {
                let fresh = self.fresh_like(&like, &mut highest_number(&names.taken()).max(highest_number(&like)));
                names.avoid(fresh.clone());
                self.matches(pattern, &fresh, names)
            }),
            Condition::Distinct(slots) => {
                let terms: Vec<Tree> = slots.iter().flat_map(|slot| names.value(slot.0).flattened()).collect();
                Ways::when(self.without_repeats(&terms).len() == terms.len(), names)
            }
            Condition::Step { relation, rule, from, to } => self.values(from, names).then(|(from, names)| {
                self.steps(*relation, &from).then(|step| {
                    let name = Tree::String(self.table.rules[step.rule as usize].name.as_str().into());
                    self.matches(rule, &name, names.clone()).then(|names| self.matches(to, &step.next, names))
                })
            }),
            Condition::Reaches { relation, from, to, normal_only } => self.values(from, names).then(|(from, names)| {
                let visit = if *normal_only { Visit::NormalForms } else { Visit::States };
                self.reachable(*relation, from, visit).then(|state| self.matches(to, &state, names.clone()))
            }),
            Condition::Answers { relation, program, answer } => self.values(program, names).then(|(program, names)| {
                self.answers(*relation, program).then(|found| self.matches(answer, &found, names.clone()))
            }),
            Condition::Draw(_) => Ways::of(fault("only a theorem draws at random")),
        }
    }

    /// A template's value, for each guess at its unknowns.
    pub fn values(self, template: &Template, names: Names) -> Ways<(Tree, Names)> {
        (self.guess(template, names))
            .then(|names| Ways::defined(self.evaluate(template, &names)).map(|value| (value, names.clone())))
    }

    /// Gives each name that has no value yet every value of its sort.
    fn guess(self, template: &Template, names: Names) -> Ways<Names> {
        match template {
            Template::Unknown(slot, sort) => Ways::each(&self.question.universe).then(|tree| {
                let value = Value::Term { tree: tree.clone(), sort: *sort, split: None };
                Ways::provided(self.belongs(Subject::term(tree), *sort), names.clone().with(*slot, value))
            }),
            Template::Group(_, pieces) | Template::Call(_, pieces) | Template::Builtin(_, pieces) => {
                pieces.iter().fold(Ways::one(names), |ways, piece| match piece {
                    Piece::One(part) => ways.then(|names| self.guess(part, names)),
                    Piece::Splice(_) | Piece::Many(..) => ways,
                })
            }
            Template::Plug(parts, _) => self.guess(&parts[0], names).then(|names| self.guess(&parts[1], names)),
            _ => Ways::one(names),
        }
    }

    /// A term of the same shape with a new name for each atom, from left to right.
    fn fresh_like(self, like: &Tree, number: &mut BigUint) -> Tree {
        let Tree::Group(kind, items) = like else { return self.language.fresh(like, number) };
        self.language.group(*kind, items.iter().map(|item| self.fresh_like(item, number)).collect())
    }
}
