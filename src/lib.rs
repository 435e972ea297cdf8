//! A semantics workbench. A calculus is a table of rules; this library steps its programs, explores their reduction
//! graphs and tests its theorems.
//!
//! ```
//! use contractum::{Runner, Semantics};
//!
//! let threads = Semantics::load("threads")?;
//! let outcome = Runner::new(&threads, None)?.run("(0 (set (+ get 1)) (set (+ get 1)))")?;
//! assert_eq!(outcome.answers, ["1", "2"]);
//! # Ok::<(), contractum::Error>(())
//! ```
//!
//! - [`Semantics::load`] reads a shipped table, or one of your own.
//! - A [`Runner`] steps, runs and explores programs.
//! - [`Semantics::check`] tests theorems, and [`Semantics::terms`] gives a proptest strategy.
#![warn(missing_docs)]

mod algebra;
mod check;
mod cli;
mod engine;
mod explain;
mod generate;
mod lint;
mod lsp;
mod model;
mod notation;
mod redex;
#[cfg(test)]
mod reference;
mod render;
mod runner;
mod search;
mod table;
mod term;
mod text;

pub use check::{CheckOptions, Report, TheoremReport, Verdict};
/// The binary's entry point. It is no part of the library's interface.
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use engine::Limits;
pub use generate::strategy::{TermTree, Terms};
/// The version of petgraph that [`Graph`] uses.
pub use petgraph;
pub use runner::{Graph, Outcome, Runner, State, Step};
pub use table::Semantics;
pub use text::{Error, ErrorKind, Result, StopReason};

#[cfg(fuzzing)]
#[doc(hidden)]
pub fn read_notation_for_fuzzing(semantics: &Semantics, text: &str) {
    let source = text::Source::new("fuzzed", text);
    for stage in [notation::Stage::Program, notation::Stage::State] {
        notation::read_term(semantics, 0, stage, &source, 0..source.text.len()).map_err(|error| error.to_string()).ok();
    }
}

#[cfg(fuzzing)]
#[doc(hidden)]
pub fn import_for_fuzzing(bytes: &[u8]) {
    let import = |source| redex::import::import("fuzzed.rkt".as_ref(), source, "fuzzed");
    text::Source::read("fuzzed.rkt", bytes).and_then(import).map_err(|error| error.to_string()).ok();
}
