//! A semantics workbench.

<<<<<<< HEAD
mod render;
=======
mod engine;
>>>>>>> 33b93f9 (Add the engine: matching, functions, judgments, steps and runs)
mod table;
mod term;
mod text;

pub use table::Semantics;
pub use text::{Error, ErrorKind, Result, StopReason};
