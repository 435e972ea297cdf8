//! The brackets and strings of a RON file, however broken it is. Errors are explained from them, and editors served.

use std::ops::Range;

/// A bracket, with what is known of its place in the table.
pub(crate) struct Bracket<'t> {
    pub opener: char,
    /// To the end of the text, if it is never closed.
    pub range: Range<usize>,
    pub parent: Option<usize>,
    /// The field whose value it is, and the word before it, as in `claim: Invariant(`.
    pub field: Option<&'t str>,
    pub word: Option<&'t str>,
    pub is_closed: bool,
}

pub(crate) struct Quoted<'t> {
    /// What is between the quotes.
    pub range: Range<usize>,
    pub has_escapes: bool,
    pub parent: Option<usize>,
    /// The field whose value it is.
    pub field: Option<&'t str>,
    /// Whether a colon follows it.
    pub is_key: bool,
}

/// A mistake of punctuation, at a byte of the text.
pub(crate) struct Slip {
    pub offset: usize,
    pub message: String,
}

#[derive(Default)]
pub(crate) struct Scan<'t> {
    pub brackets: Vec<Bracket<'t>>,
    pub strings: Vec<Quoted<'t>>,
    pub comments: Vec<Range<usize>>,
    pub slips: Vec<Slip>,
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
    open: Vec<usize>,
    field: Option<&'t str>,
    word: Option<&'t str>,
    /// Where the last value ended, until a comma or a colon follows it.
    value_end: Option<usize>,
    found: Scan<'t>,
}

fn closer_of(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

impl<'t> Scan<'t> {
    pub fn of(text: &'t str) -> Scan<'t> {
        let mut scanner =
            Scanner { text, at: 0, open: Vec::new(), field: None, word: None, value_end: None, found: Scan::default() };
        while let Some(next) = text[scanner.at..].chars().next() {
            scanner.step(next);
        }
        if let Some(&last) = scanner.open.last() {
            let Bracket { opener, ref range, .. } = scanner.found.brackets[last];
            scanner.slip(range.start, format!("this `{opener}` is never closed"));
        }
        scanner.found
    }

    /// A bracket and those around it, from the inside out.
    pub fn ancestry(&self, bracket: Option<usize>) -> impl Iterator<Item = &Bracket<'t>> {
        std::iter::successors(bracket, |&inner| self.brackets[inner].parent).map(|bracket| &self.brackets[bracket])
    }

    /// The innermost bracket around a place.
    pub fn bracket_at(&self, offset: usize) -> Option<usize> {
        self.brackets.iter().rposition(|it| it.range.start < offset && (offset < it.range.end || !it.is_closed))
    }

    /// The fields that lead to a string, from the inside out.
    pub fn fields_of(&self, string: &Quoted<'t>) -> impl Iterator<Item = &'t str> {
        string.field.into_iter().chain(self.ancestry(string.parent).filter_map(|bracket| bracket.field))
    }
}

impl<'t> Scanner<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn slip(&mut self, offset: usize, message: impl Into<String>) {
        self.found.slips.push(Slip { offset, message: message.into() });
    }

    fn step(&mut self, next: char) {
        let (start, rest) = (self.at, self.rest());
        let raw_hashes = rest.strip_prefix('r').map(|after| after.len() - after.trim_start_matches('#').len());
        match next {
            '/' if rest.starts_with("//") || rest.starts_with("/*") => {
                let end = if rest.starts_with("//") { rest.find('\n') } else { rest.find("*/").map(|at| at + 2) };
                self.at += end.unwrap_or(rest.len());
                self.found.comments.push(start..self.at);
            }
            '"' => self.string(1, "\""),
            'r' if let Some(hashes) = raw_hashes.filter(|hashes| rest[1 + hashes..].starts_with('"')) => {
                self.string(hashes + 2, &format!("\"{}", "#".repeat(hashes)));
            }
            '(' | '[' | '{' => self.open_bracket(next),
            ')' | ']' | '}' => self.close_bracket(next),
            _ if next.is_alphanumeric() || next == '_' => {
                self.begin_value();
                self.at += rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
                (self.word, self.value_end) = (Some(&self.text[start..self.at]), Some(self.at));
            }
            ',' | ':' => {
                self.field = self.word.take().filter(|_| next == ':');
                (self.at, self.value_end) = (start + 1, None);
            }
            _ => self.at += next.len_utf8(),
        }
    }

    fn begin_value(&mut self) {
        if let Some(end) = self.value_end.take().filter(|_| !self.open.is_empty()) {
            let is_after_name = self.word.take().is_some() && self.field.is_none();
            self.slip(end, format!("a {} is missing here", if is_after_name { "colon" } else { "comma" }));
        }
    }

    fn open_bracket(&mut self, opener: char) {
        let word = self.word.take_if(|_| opener == '(');
        self.value_end = self.value_end.filter(|_| word.is_none());
        self.begin_value();
        let (range, parent) = (self.at..self.text.len(), self.open.last().copied());
        self.found.brackets.push(Bracket { opener, range, parent, field: self.field.take(), word, is_closed: false });
        self.open.push(self.found.brackets.len() - 1);
        self.at += 1;
    }

    fn close_bracket(&mut self, closer: char) {
        let closes = |&bracket: &usize| closer_of(self.found.brackets[bracket].opener) == closer;
        // Looking no further out than a few keeps this linear.
        let depth = self.open.iter().rev().take(4).position(closes);
        if depth != Some(0) {
            let message = self.open.last().map(|&inner| &self.found.brackets[inner]).map(|inner| {
                format!(
                    "this `{closer}` comes where the `{}` before it needs a `{}`",
                    inner.opener,
                    closer_of(inner.opener)
                )
            });
            self.slip(self.at, message.unwrap_or_else(|| format!("this `{closer}` closes nothing")));
        }
        self.at += 1;
        for bracket in self.open.split_off(self.open.len() - depth.map_or(0, |depth| depth + 1)) {
            (self.found.brackets[bracket].range.end, self.found.brackets[bracket].is_closed) = (self.at, true);
        }
        (self.field, self.word, self.value_end) = (None, None, Some(self.at));
    }

    fn string(&mut self, opening: usize, closing: &str) {
        self.begin_value();
        let (quote, start, has_escapes) = (self.at, self.at + opening, opening == 1);
        let inside = &self.text[start..];
        let mut is_escaped = false;
        let ends = |c: char| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\';
                c == '"'
            }
        };
        let length = if has_escapes { inside.find(ends) } else { inside.find(closing) };
        let after = length.map(|length| &inside[length + closing.len()..]);
        let end = match length.zip(after).filter(|&(length, after)| !is_run_on(&inside[..length], after)) {
            Some((length, _)) => {
                self.at = start + length + closing.len();
                start + length
            }
            None => {
                self.slip(quote, "this string is left open: its closing quote is missing");
                self.at = start + likely_length(&inside[..length.unwrap_or(inside.len())]);
                self.at
            }
        };
        let (parent, is_key) = (self.open.last().copied(), self.rest().trim_start().starts_with(':'));
        self.found.strings.push(Quoted { range: start..end, has_escapes, parent, field: self.field.take(), is_key });
        self.value_end = Some(self.at);
    }
}

/// Whether the quote that seems to close a string really opens the next.
fn is_run_on(inside: &str, after: &str) -> bool {
    let leads_on = inside.trim_end_matches(['r', '#']).trim_end().ends_with([':', ',', '[', '{']);
    let is_followed_properly = after.trim_start().chars().next().is_none_or(|next| ",:)]}/".contains(next));
    leads_on && !is_followed_properly
}

/// How much of what follows an open quote was meant to be in the string: up to a comma, or a bracket of RON's.
fn likely_length(inside: &str) -> usize {
    let mut depth = 0;
    let ends = |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth < 0 || c == '\n' || (depth == 0 && ",:".contains(c))
    };
    inside.find(ends).unwrap_or(inside.len())
}
