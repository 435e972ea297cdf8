//! From RON files to a checked, compiled [`Semantics`]. It runs nothing.
//!
//! `location` finds a file, `parse` reads it into the [`schema`], `load` and `extend` resolve includes and extension
//! into one [`Table`], and `compile` turns that into the forms of `ir`.

mod builtin;
mod compile;
mod extend;
mod index;
pub(crate) mod ir;
mod load;
mod location;
mod parse;
pub(crate) mod scan;
pub(crate) mod schema;
mod semantics;
mod text;

pub(crate) use builtin::Builtin;
pub(crate) use compile::{BUILT_IN_SORTS, PREMISE_WORDS, Query, SPECIAL_CALLS, arity};
pub(crate) use index::Index;
pub(crate) use location::{Location, shipped_tables};
pub(crate) use parse::words_after;
pub(crate) use schema::Table;
pub use semantics::Semantics;
pub(crate) use text::Text;
