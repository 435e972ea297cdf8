//! The compiled forms that the engine runs: names are slots and indices, and literals are terms.

mod definition;
mod expression;
mod law;
mod mention;
mod pattern;
mod theorem;

pub(crate) use definition::*;
pub(crate) use expression::*;
pub(crate) use law::*;
pub(crate) use mention::*;
pub(crate) use pattern::*;
pub(crate) use theorem::*;
