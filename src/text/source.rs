use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::decode::{decode, normalise};
use super::{Error, Result};

/// The largest file that is read.
const MAX_FILE_BYTES: u64 = 16 << 20;
/// How many characters of a long line are quoted on each side of an error.
const EXCERPT_REACH: usize = 60;

/// A named text in normal form: NFC, with `\n` line ends and no byte-order mark.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text: normalise(text) })
    }

    pub fn open(path: &Path) -> Result<Arc<Source>> {
        let name = path.display().to_string();
        let file = std::fs::File::open(path).map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
        Source::read(&name, file)
    }

    pub fn read(name: &str, reader: impl Read) -> Result<Arc<Source>> {
        let mut bytes = Vec::new();
        let outcome = reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
        outcome.map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(Error::input(format!("{name} is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(Source::new(name, &decode(name, &bytes)?))
    }

    pub fn place(self: &Arc<Self>, offset: usize) -> Place {
        let offset = (0..=offset.min(self.text.len())).rev().find(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        Place { source: self.clone(), offset }
    }
}

/// A position in a source.
#[derive(Clone)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub offset: usize,
}

impl Place {
    /// The parts of this place's line before and after it.
    fn line_parts(&self) -> (&str, &str) {
        let (before, after) = self.source.text.split_at(self.offset);
        (before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""))
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.source.text[..self.offset].matches('\n').count() + 1
    }

    /// The file's name without its folder, and the line.
    pub fn briefly(&self) -> String {
        format!("{}:{}", self.source.name.rsplit(['/', '\\']).next().unwrap_or_default(), self.line())
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.line_parts().0.chars().count() + 1
    }

    /// The line with a caret under this place.
    pub fn excerpt(&self) -> String {
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let (before, after) = self.line_parts();
        let skipped = before.chars().count().saturating_sub(EXCERPT_REACH);
        let lead = if skipped > 0 { "…" } else { "" };
        let before: String = lead.chars().chain(before.chars().skip(skipped).map(visible)).collect();
        let tail = if after.chars().nth(EXCERPT_REACH).is_some() { "…" } else { "" };
        let after: String = after.chars().take(EXCERPT_REACH).map(visible).collect();
        format!("   | {before}{after}{tail}\n   | {}^", " ".repeat(before.width()))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.source.name, self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
