//! Redex's patterns, terms and definitions as a table's.

mod contract;
mod function;
mod judgment;
mod modeless;
mod pattern;
mod premise;
mod reduction;
mod relation;
mod running;
mod term;

pub(crate) use premise::matching_or_error;
pub(crate) use relation::Resolved;
pub(crate) use running::Runnable;
pub(crate) use term::{Piece, joined, spread};

use super::source::Datum;

/// The value of each `#:keyword` at the front of `parts`, and what follows them.
pub(super) fn options(mut parts: &[Datum]) -> (Vec<(&str, &Datum)>, &[Datum]) {
    let mut found = Vec::new();
    while let [word, value, rest @ ..] = parts
        && let Some(word) = word.keyword()
    {
        found.push((word, value));
        parts = rest;
    }
    (found, parts)
}

/// The text of a rule's name, which is a string or a symbol.
fn rule_name(datum: &Datum) -> Option<String> {
    datum.string().or(datum.symbol()).filter(|_| !datum.is_ellipsis()).map(str::to_owned)
}
