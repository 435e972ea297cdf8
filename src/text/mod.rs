//! Files as text: decoding, saving, places in them, and the errors that point at those places.

mod decode;
mod disk;
mod error;
mod excerpt;
mod save;
mod source;
mod suggest;

pub(crate) use disk::{Seen, extension, identity, note_reading, recording, unsaved_text};
pub use error::{Error, ErrorKind, Result, StopReason};
pub(crate) use excerpt::excerpt;
pub(crate) use save::{require_unread, save};
pub(crate) use source::{Place, Source};
pub(crate) use suggest::nearest;
