//! Between places in a source and the editor's positions. The editor counts UTF-16 units of a text that may have other
//! line ends, a byte-order mark, and accents that a source has composed.

use std::ops::Range;

use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::text::Place;

/// A line and a column, from 0.
type Position = (u32, u32);

/// The byte in the source and the position in the editor of each character, and of the end.
pub(super) struct Lines(Vec<(usize, Position)>);

/// The editor's column for each character that a line has in a source, and for its end.
fn columns(line: &str) -> Vec<u32> {
    let characters: Vec<char> = line.chars().collect();
    let (mut columns, mut column) = (Vec::new(), 0);
    for cluster in characters.chunk_by(|_, &next| is_combining_mark(next)) {
        let count = if cluster == ['\u{FEFF}'] && column == 0 { 0 } else { cluster.iter().copied().nfc().count() };
        columns.extend(std::iter::repeat_n(column, count));
        column += cluster.iter().map(|character| character.len_utf16() as u32).sum::<u32>();
    }
    columns.push(column);
    columns
}

impl Lines {
    pub fn new(source: &str, in_editor: &str) -> Lines {
        let in_editor = in_editor.replace("\r\n", "\n");
        let (mut points, mut start) = (Vec::new(), 0);
        for (number, (own, shown)) in (0..).zip(source.split('\n').zip(in_editor.split(['\n', '\r']))) {
            let columns = columns(shown);
            let bytes = own.char_indices().map(|(at, _)| at).chain([own.len()]);
            let column = |at: usize| columns[at.min(columns.len() - 1)];
            points.extend(bytes.enumerate().map(|(at, byte)| (start + byte, (number, column(at)))));
            start += own.len() + 1;
        }
        Lines(points)
    }

    pub fn position(&self, offset: usize) -> Position {
        self.0[self.0.partition_point(|point| point.0 <= offset).saturating_sub(1)].1
    }

    /// The offset at or before a position of the protocol.
    pub fn offset(&self, position: &Value) -> usize {
        let number = |field: &str| position[field].as_u64().map_or(0, |number| number.try_into().unwrap_or(u32::MAX));
        let wanted = (number("line"), number("character"));
        self.0[self.0.partition_point(|point| point.1 <= wanted).saturating_sub(1)].0
    }

    pub fn range(&self, bytes: &Range<usize>) -> Value {
        let [start, end] = [bytes.start, bytes.end].map(|offset| self.position(offset));
        json!({"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}})
    }

    /// The word at a place. Loading makes odd spaces plain, so only its count of characters is the same as here.
    pub fn range_at(&self, place: &Place) -> Value {
        let offset = |bytes: usize| self.0[place.source.text[..bytes].chars().count().min(self.0.len() - 1)].0;
        self.range(&(offset(place.offset)..offset(place.offset + place.extent())))
    }
}
