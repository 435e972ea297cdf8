use std::fmt;

use super::{Place, excerpt, nearest};

/// How many errors that were found together are shown.
const MOST_SHOWN: usize = 20;

/// The result of anything that can fail in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// Nothing was left to search.
    Complete,
    /// The limit on steps was reached.
    Steps,
    /// The limit on states was reached.
    States,
    /// The time ran out.
    Time,
    /// The limit on memory was reached.
    Memory,
    /// One step took too much work, recursed too deep or made too large a term.
    Work,
    /// The caller asked to stop.
    Interrupted,
}

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A table, program or name is malformed.
    Input,
    /// The table refuses the program as ill formed.
    Refused,
    /// The table failed while running, as when no clause of a function applies.
    Fault,
    /// A limit left the question open.
    Limit(StopReason),
}

/// A failure, with its place in a file where it has one. `Display` shows the line and a caret, and then
/// any other mistakes that were found in the same table.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    help: Option<String>,
    /// Whether the message already names the rule or function responsible.
    attributed: bool,
    /// Independent errors that were found with it.
    others: Vec<Error>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details {
            kind,
            message: message.into(),
            place: None,
            help: None,
            attributed: false,
            others: Vec::new(),
        }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    pub(crate) fn fault(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Fault, message)
    }

    pub(crate) fn limit(reason: StopReason, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Limit(reason), message)
    }

    /// One error for several, in the order of their places and without repeats.
    pub(crate) fn of_all(mut errors: Vec<Error>) -> Option<Error> {
        let nested: Vec<Error> = errors.iter_mut().flat_map(|error| std::mem::take(&mut error.0.others)).collect();
        errors.extend(nested);
        let key = |error: &Error| error.place().map(|place| (place.source.name.clone(), place.offset));
        errors.sort_by_cached_key(key);
        errors.dedup_by_key(|error| key(error).ok_or_else(|| error.0.message.clone()));
        let mut errors = errors.into_iter();
        let mut first = errors.next()?;
        first.0.others.extend(errors);
        Some(first)
    }

    /// This error, and those that were found with it.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Error> {
        std::iter::once(self).chain(&self.0.others)
    }

    pub(crate) fn advice(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// "unknown `what` `name`", with the nearest of the known names as help.
    pub(crate) fn unknown<S: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Error {
        Error::input(format!("unknown {what} `{name}`")).suggest(name, known)
    }

    pub(crate) fn suggest<S: AsRef<str>>(self, name: &str, known: impl IntoIterator<Item = S>) -> Error {
        match nearest(name, known) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Sets the place, unless the error has a more exact one already.
    pub(crate) fn at(mut self, place: Place) -> Error {
        self.0.place.get_or_insert(place);
        self
    }

    /// Sets the help line, unless there is one already.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Error {
        self.0.help.get_or_insert_with(|| help.into());
        self
    }

    /// Adds to the message.
    pub(crate) fn and(mut self, more: &str) -> Error {
        self.0.message.push_str(more);
        self
    }

    /// Names the innermost rule or clause that was running. A refusal speaks of the program, so it names none.
    pub(crate) fn during(mut self, culprit: impl FnOnce() -> (String, Place)) -> Error {
        if self.0.attributed || !matches!(self.0.kind, ErrorKind::Fault | ErrorKind::Limit(_)) {
            return self;
        }
        self.0.attributed = true;
        let (name, place) = culprit();
        self.and(&format!(", in {name}")).at(place)
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message alone, without place or help.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The limit that was reached, if that is what this is.
    pub(crate) fn stop_reason(&self) -> Option<StopReason> {
        match self.0.kind {
            ErrorKind::Limit(reason) => Some(reason),
            _ => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, error) in self.all().take(MOST_SHOWN).enumerate() {
            let lead = if position == 0 { "" } else { "\n\nerror: " };
            write!(out, "{lead}{}{}", error.message(), excerpt(error.place(), error.advice()))?;
        }
        match self.all().skip(MOST_SHOWN).count() {
            0 => Ok(()),
            more => write!(out, "\n\nand {more} more"),
        }
    }
}

impl std::error::Error for Error {}
