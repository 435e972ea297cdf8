use std::fmt;
use std::sync::Arc;

use crate::term::{Dialect, ReadError, Syntax, read_all, read_one};
use crate::text::{Error, Place, Result, Source};

/// A string of a table, which knows where it was written. It compares and prints as its value.
#[derive(Clone)]
pub(crate) struct Text {
    value: Arc<str>,
    /// Where the value starts, just inside any quotes.
    start: Place,
    /// Whether the source spells the value with backslash escapes.
    escaped: bool,
}

impl Text {
    pub fn new(value: &str, start: Place, escaped: bool) -> Text {
        Text { value: value.into(), start, escaped }
    }

    /// A whole source as one text, such as a goal typed on the command line.
    pub fn of_source(source: &Arc<Source>) -> Text {
        Text::new(&source.text, source.place(0), false)
    }

    /// Another value, said to stand where this one does.
    pub fn with_value(&self, value: &str) -> Text {
        Text { value: value.into(), ..self.clone() }
    }

    pub fn as_str(&self) -> &str {
        &self.value
    }

    pub fn place(&self) -> Place {
        self.start.clone()
    }

    /// The place in the file of a byte of the value.
    pub fn place_at(&self, offset: usize) -> Place {
        if !self.escaped {
            return self.start.source.place(self.start.offset + offset);
        }
        let written = &self.start.source.text.as_bytes()[self.start.offset..];
        let mut at = 0;
        for (_, character) in self.value.char_indices().take_while(|(position, _)| *position < offset) {
            at += match written.get(at..).unwrap_or_default() {
                [b'\\', b'u', rest @ ..] => 3 + rest.iter().position(|&byte| byte == b'}').unwrap_or(0),
                [b'\\', b'x', ..] => 4,
                [b'\\', ..] => 2,
                _ => character.len_utf8(),
            };
        }
        self.start.source.place(self.start.offset + at)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place())
    }

    pub fn error_at(&self, syntax: &Syntax, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place_at(syntax.start))
    }

    pub fn locate(&self, error: ReadError) -> Error {
        Error::input(error.message).at(self.place_at(error.offset))
    }

    /// The one S-expression that the value holds.
    pub fn read(&self) -> Result<Syntax> {
        read_one(&self.value, Dialect::Table).map_err(|error| self.locate(error))
    }

    pub fn read_all(&self) -> Result<Vec<Syntax>> {
        read_all(&self.value, Dialect::Table).map_err(|error| self.locate(error))
    }

    /// The name at the head of a form such as `(types Γ e τ)` or `{lookup Γ x}`.
    pub fn head(&self) -> &str {
        let inside = self.value.trim_start().trim_start_matches(['(', '[', '{']).trim_start();
        inside.split(|c: char| c.is_whitespace() || "()[]{}".contains(c)).next().unwrap_or_default()
    }

    /// The value with each run of white space made one space.
    pub fn one_line(&self) -> String {
        self.value.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        self.value == other.value
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.value
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.value)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(out)
    }
}
