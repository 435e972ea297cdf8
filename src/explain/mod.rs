//! Why a rule, a clause or a goal fails.

mod blocker;
mod configurations;
mod demands;
mod failure;
mod mismatch;
mod obstacles;
#[cfg(test)]
mod tests;
mod why;

pub(crate) use mismatch::Names;
pub(crate) use obstacles::{Asked, Obstacle, nearest_clause};
pub(crate) use why::Miss;
