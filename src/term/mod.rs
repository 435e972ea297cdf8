//! Terms: the hash-consed store, reading and printing, binding and substitution. It knows nothing of rules.

mod binding;
mod collection;
mod context;
#[cfg(test)]
mod examples;
mod garbage;
mod handle;
mod integer;
mod print;
#[cfg(test)]
mod properties;
mod read;
mod rename;
mod store;
mod substitute;
mod syntax;
mod transfer;

pub(crate) use binding::{BinderForm, BinderPattern, BinderRef, PartRole, Role};
pub(crate) use context::Positions;
pub(crate) use garbage::Mark;
pub(crate) use handle::{Kind, Span, Term, Terms};
pub(crate) use print::{write_string, write_symbol};
pub(crate) use read::{Dialect, ReadError, read_all, read_one};
pub(crate) use rename::{Suffix, split_suffix};
pub(crate) use store::{Store, hash_of_element, hash_of_items};
pub(crate) use syntax::{Form, Syntax};
pub(crate) use transfer::Transfer;

/// Runs one level of a recursion whose depth follows the input, growing the stack when it runs low.
#[inline]
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(192 << 10, 8 << 20, level)
}
