//! Terms as text on one line, in the form that the reader accepts.

use std::fmt::Write;

use super::read::is_plain_symbol;
use super::{Kind, Store, Term};
use crate::text::{Error, Result, StopReason};

/// Sharing lets a small store hold a term whose text would fill any disk.
const MAX_PRINTED_BYTES: usize = 64 << 20;

pub(crate) fn write_string(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            control if control.is_control() => out.push_str(&format!("\\u{:04X}", control as u32)),
            other => out.push(other),
        }
    }
    out.push('"');
}

pub(crate) fn write_symbol(out: &mut String, name: &str) {
    if is_plain_symbol(name) {
        out.push_str(name);
    } else {
        out.extend(["|", &name.replace('\\', "\\\\").replace('|', "\\|"), "|"]);
    }
}

impl Kind {
    /// What opens a term of this kind; `)` closes it.
    pub fn opener(self) -> &'static str {
        match self {
            Kind::Set => "#set(",
            Kind::Map => "#map(",
            _ => "(",
        }
    }
}

impl Store {
    /// The whole text, or a limit error if it is too long to be of use.
    pub fn print(&self, term: Term) -> Result<String> {
        let mut out = String::new();
        if self.size(term) as usize <= MAX_PRINTED_BYTES / 2 && self.write(&mut out, term, MAX_PRINTED_BYTES) {
            return Ok(out);
        }
        let message = format!(
            "the term {} is longer than the {} MiB that are printed",
            self.brief(term),
            MAX_PRINTED_BYTES >> 20
        );
        Err(Error::limit(StopReason::Work, message))
    }

    /// The text, cut to about `bytes` and ended with `…` if it is longer.
    pub fn abridged(&self, term: Term, bytes: usize) -> String {
        let mut out = String::new();
        if !self.write(&mut out, term, bytes) {
            out.truncate((0..=bytes).rev().find(|&at| out.is_char_boundary(at)).unwrap_or(0));
            out.push('…');
        }
        out
    }

    /// The text, short enough for a message.
    pub fn brief(&self, term: Term) -> String {
        self.abridged(term, 240)
    }

    /// Whether the text fitted.
    fn write(&self, out: &mut String, mut term: Term, limit: usize) -> bool {
        let mut open: Vec<std::slice::Iter<'_, Term>> = Vec::new();
        while out.len() <= limit {
            let mut first = self.kind(term).has_items();
            if first {
                out.push_str(self.kind(term).opener());
                open.push(self.items(term).iter());
            } else {
                self.write_atom(out, term);
            }
            term = loop {
                let Some(items) = open.last_mut() else { return out.len() <= limit };
                if let Some(&next) = items.next() {
                    break next;
                }
                out.push(')');
                open.pop();
                first = false;
            };
            if !first {
                out.push(' ');
            }
        }
        false
    }

    fn write_atom(&self, out: &mut String, term: Term) {
        let number = |position: usize| self.at(self.span(term), position).as_small().unwrap_or(0);
        // Writing to a string cannot fail.
        let _ = match (self.kind(term), term.as_small()) {
            (_, Some(small)) => write!(out, "{small}"),
            (Kind::Integer, _) => write!(out, "{}", self.as_integer(term).unwrap_or_default()),
            (Kind::Boolean, _) => out.write_str(if term == Term::TRUE { "#t" } else { "#f" }),
            (Kind::Hole, _) => out.write_str("hole"),
            (Kind::Unknown, _) => write!(out, "?{}", number(0)),
            (Kind::Bound, _) => write!(out, "#{}.{}", number(0), number(1)),
            (Kind::String, _) => return write_string(out, self.text(term).unwrap_or_default()),
            _ => return write_symbol(out, self.text(term).unwrap_or_default()),
        };
    }
}
