//! Everything that is shown: terms laid out as text, graphs drawn and exported, and LaTeX. It prints nothing itself.

mod calculus;
mod change;
mod draw;
mod figures;
pub(crate) mod graph;
pub(crate) mod latex;
pub(crate) mod listing;
mod print;
pub(crate) mod report;
mod stuck;
pub(crate) mod trace;

pub(crate) use print::{Block, ESCAPE, Highlight, Layout, Palette, Printer, Style};
pub(crate) use trace::Display;
