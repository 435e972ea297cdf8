//! Files as text: decoding, saving, places in them, and the errors that point at those places.

mod decode;
mod error;
mod save;
mod source;
mod suggest;

pub use error::{Error, ErrorKind, Result, StopReason};
pub(crate) use save::save;
pub(crate) use source::{Place, Source};
pub(crate) use suggest::nearest;
