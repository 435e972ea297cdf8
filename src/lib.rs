//! A semantics workbench.

mod render;
mod table;
mod term;
mod text;

pub use table::Semantics;
pub use text::{Error, ErrorKind, Result, StopReason};
