//! The comments that belong to a form.

use super::{Datum, Definition, Program};
use crate::text::Place;

/// The text of a line that holds nothing but a comment.
fn comment(line: &str) -> Option<&str> {
    line.trim().strip_prefix(';').map(|text| text.trim_start_matches(';').trim())
}

fn line_start(place: &Place) -> usize {
    place.source.text[..place.offset].rfind('\n').map_or(0, |at| at + 1)
}

/// The comments on the lines just above a place's.
fn above(place: &Place) -> Vec<&str> {
    let mut lines: Vec<&str> = place.source.text[..line_start(place)].lines().rev().map_while(comment).collect();
    lines.reverse();
    lines
}

/// Without the lines that only divide a file.
fn worded(lines: Vec<&str>) -> Vec<String> {
    lines.into_iter().filter(|line| line.contains(char::is_alphanumeric)).map(str::to_owned).collect()
}

impl Datum {
    /// The comments above a rule that starts its line, and those on lines of their own inside it.
    pub fn comments(&self) -> Vec<String> {
        let (text, start) = (&self.place.source.text, self.place.offset);
        let starts_line = text[line_start(&self.place)..start].trim().is_empty();
        let mut lines = if starts_line { above(&self.place) } else { Vec::new() };
        // What a macro or a rewrite has put together may come from anywhere.
        let (mut end, mut is_in_one_piece) = (start, true);
        self.walk(&mut |part| {
            is_in_one_piece &= part.mark.is_none() && part.place.source.name == self.place.source.name;
            end = end.max(part.place.offset);
        });
        if is_in_one_piece {
            lines.extend(text[start..end].trim_start_matches(['(', '[']).lines().filter_map(comment));
        }
        worded(lines)
    }
}

impl Program {
    /// The comments above a definition, and above its contract.
    pub fn comments_on(&self, definition: &Definition) -> Vec<String> {
        let Definition { name, form, .. } = definition;
        if self.is_in_library(name) || name.mark.is_some() {
            return Vec::new();
        }
        let is_inside = name.place.offset > form.place.offset && name.place.line() != form.place.line();
        let has_contract = is_inside && form.items().iter().any(|item| item.place.offset == name.place.offset);
        let mut lines = above(if is_inside { &form.place } else { &name.place });
        lines.extend(has_contract.then(|| above(&name.place)).into_iter().flatten());
        worded(lines)
    }
}
