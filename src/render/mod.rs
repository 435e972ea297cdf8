//! Everything that is shown: terms laid out as text, graphs drawn and exported, and LaTeX. It prints nothing itself.

mod draw;
pub(crate) mod latex;
mod notation;
mod print;

pub(crate) use print::{Block, Layout, Printer, Style};
