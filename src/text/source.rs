use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::decode::{decode, normalise};
use super::{Error, Result, note_reading, unsaved_text};

/// The largest file that is read.
const MAX_FILE_BYTES: u64 = 16 << 20;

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
        note_reading(path);
        if let Some(text) = unsaved_text(path) {
            return Ok(Source::new(name, &text));
        }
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
    pub(super) fn line_parts(&self) -> (&str, &str) {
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

    /// How many bytes the word here has, or else the one character.
    pub fn extent(&self) -> usize {
        let after = self.line_parts().1;
        let word = after.find(|c: char| c.is_whitespace() || "()[]{}\",".contains(c)).unwrap_or(after.len());
        after[..word].trim_end_matches(':').len().max(after.chars().next().map_or(0, char::len_utf8))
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
