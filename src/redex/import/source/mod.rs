//! Racket files as data: reading, `syntax-rules` macros, and what each name of a module means. Nothing here runs Racket.

mod datum;
mod macros;
mod program;
mod read;
mod requires;

pub(crate) use datum::{Datum, Value, repetitions};
pub(crate) use program::{DefinitionId, Kind, Meaning, Namespace, Program};
pub(crate) use read::snippet;
