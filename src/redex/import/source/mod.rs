//! Racket files as data: reading, `syntax-rules` macros, and what each name of a module means. Nothing here runs Racket.

mod comments;
mod datum;
mod definitions;
mod macros;
mod program;
mod read;
mod relations;
mod requires;
mod rewrites;
mod structures;
mod unread;

pub(crate) use datum::{Datum, Value, repetitions};
pub(crate) use definitions::RELATION_FORMS;
pub(crate) use program::{Definition, DefinitionId, Kind, Meaning, Namespace, Program};
pub(crate) use read::snippet;
