use super::{Pattern, Premise, Template, Variable};
use crate::table::schema;

#[derive(Debug)]
pub(crate) struct Law {
    pub stated: schema::Law,
    /// One or both ways to read it: those where one side names all that the other needs.
    pub readings: Vec<Reading>,
}

/// A law as a rule from one side to the other.
#[derive(Debug)]
pub(crate) struct Reading {
    /// Whether it goes from right to left.
    pub backward: bool,
    pub variables: Vec<Variable>,
    pub from: Pattern,
    pub given: Vec<Premise>,
    pub to: Template,
}
