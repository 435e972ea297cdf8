use std::ops::RangeInclusive;

use super::{
    AnyRelation, FunctionId, JudgmentId, NonterminalId, Pattern, Premise, RelationId, RuleId, Template, Variable,
};
use crate::table::schema;

#[derive(Debug)]
pub(crate) struct Theorem {
    /// Its name, expectation and budgets.
    pub stated: schema::Theorem,
    pub variables: Vec<Variable>,
    pub given: Vec<Premise>,
    pub then: Vec<Premise>,
    /// Sees the names of `given`, not those of `then`.
    pub claim: Option<Claim>,
    /// What it knows its cases not to reach.
    pub unreached: Vec<Target>,
}

/// Something that a theorem's cases should reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Target {
    Rule(RuleId),
    /// A nonterminal, and a position among its productions.
    Production(NonterminalId, usize),
}

#[derive(Debug)]
pub(crate) enum Claim {
    Deterministic(RelationId, Template),
    Confluent(RelationId, Template),
    Terminates(RelationId, Template),
    Invariant {
        relation: RelationId,
        from: Template,
        state: Pattern,
        holds: Vec<Premise>,
    },
    /// Each side's relation and program. The left's answers are among the right's, and if `equal` the reverse too.
    Answers {
        left: (AnyRelation, Template),
        right: (AnyRelation, Template),
        equal: bool,
    },
    Simulation(Box<Simulation>),
}

#[derive(Debug)]
pub(crate) struct Simulation {
    /// Each side's relation and first state.
    pub left: (RelationId, Template),
    pub right: (RelationId, Template),
    pub related: JudgmentId,
    /// How many steps the right side may take for one on the left.
    pub steps: RangeInclusive<u64>,
    pub finally: Option<JudgmentId>,
    pub measure: Option<Measure>,
}

/// A function to the naturals that must fall whenever the right side of a simulation stands still.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Measure {
    OfLeft(FunctionId),
    OfBoth(FunctionId),
}
