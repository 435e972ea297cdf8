//! Redex's several languages as a table's one grammar.

mod binders;
mod closure;
mod language;
mod merge;
mod renaming;

pub(crate) use binders::seal;
pub(crate) use language::{LanguageId, Languages};
pub(crate) use merge::Grammar;

/// The patterns that Redex knows without a definition, and that name what they match.
pub(crate) const BUILT_IN_SORTS: [&str; 9] = [
    "any",
    "number",
    "natural",
    "integer",
    "real",
    "string",
    "boolean",
    "variable",
    "variable-not-otherwise-mentioned",
];

/// The `e` of `e_1`.
pub(super) fn stem(name: &str) -> &str {
    name.split('_').next().unwrap_or(name)
}
