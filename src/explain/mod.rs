//! Why a rule, a clause or a goal fails.

mod failure;
mod mismatch;
mod why;

pub(crate) use failure::Obstacle;
pub(crate) use mismatch::Names;
pub(crate) use why::Miss;
