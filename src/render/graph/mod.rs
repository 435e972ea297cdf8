//! Reduction graphs and views, in each format.
//!
//! A [`Survey`] holds states and steps. Labelled, it becomes a [`Diagram`], as a view does, and that is what is drawn.

mod data;
mod diagram;
mod dot;
mod explorer;
mod fit;
mod gather;
mod labels;
mod survey;
mod svg;
mod tikz;
mod view;

pub(crate) use data::{graphml, json};
pub(crate) use diagram::Diagram;
pub(crate) use dot::dot;
pub(crate) use explorer::{Explorer, ShownView};
pub(crate) use gather::{Summary, view};
pub(crate) use labels::LabelSize;
pub(crate) use survey::{Edge, Fate, State, Survey};
pub(crate) use svg::svg;
pub(crate) use tikz::{tikz, tikz_document};
