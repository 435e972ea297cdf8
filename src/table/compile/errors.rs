//! Gathering a table's independent mistakes, so that they are told together.

use crate::text::{Error, Result};

#[derive(Default)]
pub(super) struct Errors {
    found: Vec<Error>,
    /// Definitions whose forms are at fault. A use of one is no further mistake.
    broken: Vec<String>,
}

impl Errors {
    pub fn new(found: Vec<Error>) -> Errors {
        Errors { found, broken: Vec::new() }
    }

    /// The value, or else `None` with the error noted. What is built without it is never used.
    pub fn keep<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.found.extend((!self.follows_from_another(&error)).then_some(error))).ok()
    }

    /// The same for the declaration of a name.
    pub fn declare(&mut self, name: &str, outcome: Result<()>) {
        if self.keep(outcome).is_none() {
            self.broken.push(name.to_owned());
        }
    }

    pub fn is_broken(&self, name: &str) -> bool {
        self.broken.iter().any(|broken| broken == name)
    }

    fn follows_from_another(&self, error: &Error) -> bool {
        error.place().is_some_and(|place| self.is_broken(&place.source.text[place.offset..][..place.extent()]))
    }

    pub fn finish(self) -> Result<()> {
        Error::of_all(self.found).map_or(Ok(()), Err)
    }
}
