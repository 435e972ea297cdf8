//! A relation's states: searching them on one thread or several, and what their graph shows.

mod exploration;
mod graph;
mod numbering;
mod parallel;
mod pool;
mod premises;
mod run;

pub(crate) use exploration::{Edge, Exploration, NormalForm, Sought, StateId};
pub(crate) use graph::ReductionGraph;
pub(crate) use pool::Pool;
pub(crate) use run::Run;
