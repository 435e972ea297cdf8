//! Breaks a stream of text, gaps and groups into lines, in time linear in its length.

use std::ops::Range;

use super::Style;
use crate::notation::{Gap, nesting};

#[derive(Clone, Copy)]
enum Token {
    Text,
    Space(Gap),
    /// With the indentation of the group's later lines.
    Open(usize),
    Close,
    /// Asks where this place ends up.
    Pin,
}

/// A document as one long line.
#[derive(Default)]
pub(super) struct Stream {
    text: String,
    /// Each token, and the byte and column at which it ends.
    tokens: Vec<(Token, usize, usize)>,
    pub columns: usize,
    pins: usize,
}

pub(super) struct Lines {
    pub text: String,
    /// The width of the longest line.
    pub columns: usize,
    /// The byte at which each pin landed.
    pub pins: Vec<usize>,
}

/// A group that starts further than this into its line is indented from the line's start instead.
const MAX_HANG: usize = 8;

impl Stream {
    fn push(&mut self, token: Token, text: &str, columns: usize) {
        self.text.push_str(text);
        self.columns += columns;
        self.tokens.push((token, self.text.len(), self.columns));
    }

    pub fn text(&mut self, text: &str, columns: usize) {
        if !text.is_empty() {
            self.push(Token::Text, text, columns);
        }
    }

    pub fn space(&mut self, gap: Gap, text: &str) {
        self.push(Token::Space(gap), text, 1);
    }

    pub fn ends_in_space(&self) -> bool {
        let mut solid = self.tokens.iter().rev().filter(|token| matches!(token.0, Token::Text | Token::Space(_)));
        matches!(solid.next(), Some((Token::Space(_), ..)))
    }

    pub fn open(&mut self, indent: usize) {
        self.push(Token::Open(indent), "", 0);
    }

    pub fn close(&mut self) {
        self.push(Token::Close, "", 0);
    }

    /// The pin's number.
    pub fn pin(&mut self) -> usize {
        self.push(Token::Pin, "", 0);
        self.pins += 1;
        self.pins - 1
    }

    /// For each group and space, the column of the first chance to break after what it governs.
    fn reaches(&self) -> Vec<usize> {
        let mut reaches = vec![0; self.tokens.len()];
        let mut next_space = self.columns;
        // For each open group: the reach of its end, and of its next space.
        let mut groups = vec![(next_space, next_space)];
        for (reach, &(token, _, column)) in reaches.iter_mut().zip(&self.tokens).rev() {
            match (token, groups.last_mut()) {
                (Token::Close, _) => groups.push((next_space, next_space)),
                (Token::Open(_), _) => *reach = groups.pop().map_or(0, |group| group.0),
                (Token::Space(_), Some(group)) => {
                    next_space = column - 1;
                    *reach = std::mem::replace(&mut group.1, next_space);
                }
                _ => {}
            }
        }
        reaches
    }

    /// A line that is still too long also breaks between two texts, unless LaTeX needs them together.
    pub fn into_lines(self, width: usize, style: Style) -> Lines {
        let mut page =
            Page { lines: Lines { text: String::new(), columns: 0, pins: Vec::new() }, column: 0, indent: 0 };
        // For each open group: its indentation, and whether it fits its line.
        let mut groups = Vec::new();
        let (mut byte, mut column, mut open_groups) = (0, 0, 0);
        for (&(token, end_byte, end_column), reach) in self.tokens.iter().zip(self.reaches()) {
            let span: Range<usize> = std::mem::replace(&mut byte, end_byte)..end_byte;
            let start = std::mem::replace(&mut column, end_column);
            let (indent, flat) = groups.last().copied().unwrap_or((0, false));
            let fits = |reach: usize| page.column + reach.saturating_sub(start) <= width;
            let anywhere =
                style != Style::Latex || open_groups == 0 && !self.text[span.clone()].starts_with(['^', '_']);
            open_groups += if style == Style::Latex { nesting(&self.text[span.clone()]) } else { 0 };
            match token {
                Token::Pin => page.lines.pins.push(page.lines.text.len()),
                Token::Close => drop(groups.pop()),
                Token::Open(more) => {
                    let hangs = page.column <= page.indent + MAX_HANG;
                    let indent = if hangs { page.column + more } else { page.indent.max(indent) + 2 };
                    groups.push((indent.min(width / 2), flat || fits(reach)));
                }
                Token::Space(Gap::Together) if !flat => page.new_line(indent),
                Token::Space(Gap::IfNeeded) if !flat && !fits(reach) && page.column > indent + 2 => {
                    page.new_line(indent)
                }
                Token::Space(_) if !flat && page.column >= width => page.new_line(indent),
                Token::Text if anywhere && end_column > start && !fits(end_column) && page.column > indent => {
                    page.new_line(indent);
                    page.write(&self.text[span], end_column - start);
                }
                Token::Text | Token::Space(_) => page.write(&self.text[span], end_column - start),
            }
        }
        page.lines
    }
}

struct Page {
    lines: Lines,
    column: usize,
    indent: usize,
}

impl Page {
    fn write(&mut self, text: &str, columns: usize) {
        self.lines.text.push_str(text);
        self.column += columns;
        self.lines.columns = self.lines.columns.max(self.column);
    }

    fn new_line(&mut self, indent: usize) {
        self.lines.text.push('\n');
        self.lines.text.extend(std::iter::repeat_n(' ', indent));
        (self.column, self.indent) = (indent, indent);
    }
}
