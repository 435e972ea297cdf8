//! The `text` and `latex` of a notation: literal text, «parts», and the places where a line may break.

use unicode_width::UnicodeWidthStr;

use super::shape::Name;
use super::words::split;
use crate::table::Text;
use crate::text::{Error, Result};

pub(crate) fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// When a space becomes a line break.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gap {
    /// With all others of its group, if the group does not fit.
    Together,
    /// Only if what follows does not fit.
    IfNeeded,
}

#[derive(Clone)]
pub(crate) enum Piece {
    /// Text and its width in columns.
    Literal(String, usize),
    /// A place to break, and what stands there otherwise.
    Space(Gap, String),
    Part(usize, Setting),
    Repeat(Repeat),
}

/// Where a part stands in LaTeX.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setting {
    Free,
    /// In braces that only carry a superscript or subscript, which a part that spans lines can do without.
    Base,
    /// Inside a group, where no line can break.
    Enclosed,
}

#[derive(Clone)]
pub(crate) struct Repeat {
    /// A sequence that gives the number of repetitions.
    pub over: usize,
    pub body: Vec<Piece>,
    pub separator: Vec<Piece>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Text,
    Latex,
}

pub(super) fn parse(text: &Text, names: &[Name], reading: Reading) -> Result<Vec<Piece>> {
    let mut parser = Parser { text, names, reading, groups: 0 };
    let pieces = parser.pieces(0, text.as_str().len(), 0)?;
    if parser.groups != 0 {
        return Err(text.error("the braces of this LaTeX do not balance"));
    }
    Ok(pieces)
}

/// The words of a template, in order.
pub(super) fn words(pieces: &[Piece]) -> Vec<&str> {
    let mut found = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Literal(text, _) => found.extend(split(text)),
            Piece::Repeat(repeat) => found.extend([words(&repeat.body), words(&repeat.separator)].concat()),
            _ => {}
        }
    }
    found
}

/// The numbers of the parts that a template shows.
pub(super) fn parts(pieces: &[Piece]) -> Vec<usize> {
    let of_piece = |piece: &Piece| match piece {
        Piece::Part(number, _) => vec![*number],
        Piece::Repeat(repeat) => parts(&repeat.body),
        _ => Vec::new(),
    };
    pieces.iter().flat_map(of_piece).collect()
}

struct Parser<'a> {
    text: &'a Text,
    names: &'a [Name],
    reading: Reading,
    /// How many LaTeX groups are open.
    groups: isize,
}

const OPEN: char = '«';
const CLOSE: char = '»';
const QUOTE: usize = OPEN.len_utf8();
const LATEX_CLOSERS: [&str; 6] = [")", "]", r"\}", r"\rangle", r"\rceil", r"\rfloor"];
const LATEX_SPACES: [&str; 7] = [r"\;", r"\,", r"\:", r"\ ", r"\quad", r"\qquad", " "];

impl Parser<'_> {
    fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::input(message).at(self.text.place_at(offset))
    }

    /// The pieces of a stretch of the template that stands in `depth` repetitions.
    fn pieces(&mut self, mut at: usize, end: usize, depth: usize) -> Result<Vec<Piece>> {
        let source = self.text.as_str();
        let mut pieces = Vec::new();
        while let Some(open) = source[at..end].find([OPEN, CLOSE]).map(|found| at + found) {
            let close = self.closing(open, end)?;
            let (before, after) = (&source[at..open], &source[close + QUOTE..end]);
            let latex = self.reading == Reading::Latex;
            let is_base = latex && self.groups == 0 && is_base(before, after) && self.is_single(open, close, depth);
            let is_script = latex && before.trim_end().ends_with(['^', '_']) && !before.ends_with(r"\_");
            let before = if is_base { &before[..before.len() - 1] } else { before };
            self.literal(&format!("{before}{}", if is_script { "{" } else { "" }), true, &mut pieces);
            let setting = if is_base { Setting::Base } else { self.setting() };
            pieces.push(self.part(open, close, depth, setting)?);
            if is_script {
                self.literal("}", false, &mut pieces);
            } else if latex && after.trim_start().starts_with(['^', '_', '\'']) {
                // The part may end in a script of its own.
                self.literal("{}", false, &mut pieces);
            }
            at = close + QUOTE + usize::from(is_base);
        }
        self.literal(&source[at..end], false, &mut pieces);
        // What follows a leading sequence, as a program's body follows its definitions, breaks as its elements do.
        if let [Piece::Repeat(_), Piece::Space(gap, _), ..] = &mut pieces[..] {
            *gap = Gap::Together;
        }
        Ok(pieces)
    }

    fn setting(&self) -> Setting {
        if self.groups > 0 { Setting::Enclosed } else { Setting::Free }
    }

    fn is_single(&self, open: usize, close: usize, depth: usize) -> bool {
        let inside = &self.text.as_str()[open + QUOTE..close];
        self.names.iter().any(|name| name.name == inside && name.depth <= depth)
    }

    fn closing(&self, open: usize, end: usize) -> Result<usize> {
        let mut nesting = 0;
        for (offset, quote) in self.text.as_str()[open..end].match_indices([OPEN, CLOSE]) {
            nesting += if quote.starts_with(OPEN) { 1 } else { -1 };
            match nesting {
                0 => return Ok(open + offset),
                ..0 | 9.. => break,
                _ => {}
            }
        }
        Err(self.error(open, "`«` and `»` do not pair up here"))
    }

    /// `«x»`, `«x|separator»`, or `«body|separator»` where the body has parts of its own.
    fn part(&mut self, open: usize, close: usize, depth: usize, setting: Setting) -> Result<Piece> {
        let (source, start) = (self.text.as_str(), open + QUOTE);
        let tail = source[start..close].rfind(CLOSE).map_or(start, |last| start + last);
        let bar = source[tail..close].find('|').map(|bar| tail + bar);
        let (end, separator) = bar.map_or((close, None), |bar| (bar, Some(&source[bar + 1..close])));
        if tail > start {
            let body = self.pieces(start, end, depth + 1)?;
            let over = self.sequence_in(&body, depth);
            let over = over.ok_or_else(|| self.error(open, "nothing in this repetition is a sequence of the form"))?;
            return Ok(self.repeat(over, body, separator));
        }
        let name = source[start..end].trim();
        let mut places = self.names.iter().enumerate().filter(|(_, known)| known.name == name);
        let Some((number, known)) = places.next() else {
            let error = self.error(start, format!("`{name}` is not a metavariable of this notation's form"));
            return Err(error.suggest(name, self.names.iter().map(|known| &known.name)));
        };
        if places.next().is_some() {
            return Err(self.error(start, format!("the form has two parts called `{name}`: give each a subscript")));
        }
        if separator.is_some() && known.depth <= depth {
            return Err(self.error(start, format!("`{name}` is not a sequence here, so it takes no separator")));
        }
        let part = Piece::Part(number, setting);
        Ok((depth..known.depth).fold(part, |inner, _| self.repeat(number, vec![inner], separator)))
    }

    fn sequence_in(&self, pieces: &[Piece], depth: usize) -> Option<usize> {
        pieces.iter().find_map(|piece| match piece {
            Piece::Part(number, _) => Some(*number).filter(|&number| self.names[number].depth > depth),
            Piece::Repeat(repeat) => Some(repeat.over),
            _ => None,
        })
    }

    fn repeat(&mut self, over: usize, body: Vec<Piece>, separator: Option<&str>) -> Piece {
        let mut pieces = Vec::new();
        self.literal(separator.unwrap_or(if self.reading == Reading::Latex { r"\;" } else { " " }), true, &mut pieces);
        if let Some(Piece::Space(gap, _)) = pieces.last_mut() {
            *gap = Gap::Together;
        }
        Piece::Repeat(Repeat { over, body, separator: pieces })
    }

    /// Adds literal text. A space that follows a part breaks with its group; one before a part, only if it must.
    fn literal(&mut self, source: &str, before_part: bool, pieces: &mut Vec<Piece>) {
        let spaces: &[&str] = if self.reading == Reading::Latex { &LATEX_SPACES } else { &[" "] };
        let mut core = source;
        while let Some(rest) = spaces.iter().find_map(|space| core.strip_suffix(space)).filter(|_| before_part) {
            core = rest;
        }
        let trailing = &source[core.len()..];
        let whole = core;
        while let Some(rest) = spaces.iter().find_map(|space| core.strip_prefix(space)).filter(|_| !pieces.is_empty()) {
            core = rest;
        }
        // A closing bracket does not start a line.
        if self.reading == Reading::Text || !LATEX_CLOSERS.iter().any(|closer| core.starts_with(closer)) {
            self.space(&whole[..whole.len() - core.len()], Gap::Together, pieces);
        } else if whole.len() > core.len() {
            pieces.push(Piece::Literal(whole[..whole.len() - core.len()].to_owned(), 0));
        }
        if !core.is_empty() {
            pieces.push(self.words(core, trailing.is_empty()));
        }
        self.space(trailing, Gap::IfNeeded, pieces);
    }

    fn words(&mut self, words: &str, touches_next: bool) -> Piece {
        match self.reading {
            Reading::Text => Piece::Literal(words.to_owned(), columns(words)),
            Reading::Latex => {
                self.groups += nesting(words);
                // The space keeps a command apart from a letter that follows.
                let end =
                    if touches_next && words.ends_with(|last: char| last.is_ascii_alphabetic()) { " " } else { "" };
                Piece::Literal(format!("{words}{end}"), latex_columns(words))
            }
        }
    }

    fn space(&self, space: &str, gap: Gap, pieces: &mut Vec<Piece>) {
        match space {
            "" => {}
            _ if self.groups > 0 => pieces.push(Piece::Literal(space.to_owned(), 1)),
            _ => pieces.push(Piece::Space(gap, space.to_owned())),
        }
    }
}

/// Whether a part between these texts is the `e` of `{«e»}^…`, and no argument of a command.
fn is_base(before: &str, after: &str) -> bool {
    let free =
        |outside: &str| !outside.trim_end().ends_with(|last: char| last.is_alphabetic() || "}]^_\\".contains(last));
    before.strip_suffix('{').is_some_and(free)
        && after.strip_prefix('}').is_some_and(|rest| rest.starts_with(['^', '_']))
}

/// The commands and other characters of some LaTeX.
fn latex_tokens(mut latex: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut characters = latex.chars();
        let first = characters.next()?;
        let letters = characters.clone().take_while(char::is_ascii_alphabetic).count();
        let name = if first == '\\' { letters.max(characters.next().map_or(0, char::len_utf8)) } else { 0 };
        let token;
        (token, latex) = latex.split_at(first.len_utf8() + name);
        Some(token)
    })
}

/// How many more groups some LaTeX opens than it closes.
pub(crate) fn nesting(latex: &str) -> isize {
    let of_token = |token| match token {
        "{" | r"\left" | r"\begin" => 1,
        "}" | r"\right" | r"\end" => -1,
        _ => 0,
    };
    latex_tokens(latex).map(of_token).sum()
}

/// About how many columns some LaTeX takes when set.
fn latex_columns(latex: &str) -> usize {
    let width = |token: &str| match token {
        "{" | "}" | "^" | "_" | " " => 0,
        _ if token.starts_with(r"\math") || token.starts_with(r"\text") => 0,
        _ => 1 + usize::from(token.len() > 2 && token.is_ascii()),
    };
    latex_tokens(latex).map(width).sum()
}
