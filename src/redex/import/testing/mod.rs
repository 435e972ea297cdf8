//! What a file runs: its tests become the cases of a model, and each `redex-check` a theorem.

mod cases;
mod claims;
mod statements;
mod tables;
mod theorems;

pub(super) use cases::Case;
