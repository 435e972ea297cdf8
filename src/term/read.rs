//! The S-expression reader.

use super::{Form, Kind, Syntax};

pub(crate) const MAX_INTEGER_DIGITS: usize = 300_000;

/// Whose text is being read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Program,
    /// Adds `{calls}` and `'quoted` symbols.
    Table,
}

impl Dialect {
    fn max_nesting(self) -> usize {
        match self {
            Dialect::Program => 400_000,
            Dialect::Table => 200,
        }
    }
}

/// A mistake at a byte offset of the text. The caller knows where the text came from.
#[derive(Debug)]
pub(crate) struct ReadError {
    pub offset: usize,
    pub message: String,
}

impl ReadError {
    pub fn new(offset: usize, message: impl Into<String>) -> ReadError {
        ReadError { offset, message: message.into() }
    }
}

type Read<T> = Result<T, ReadError>;

/// Reads a text that must hold exactly one term.
pub(crate) fn read_one(text: &str, dialect: Dialect) -> Read<Syntax> {
    let mut terms = read_all(text, dialect)?.into_iter();
    match (terms.next(), terms.next()) {
        (Some(term), None) => Ok(term),
        (None, _) => Err(ReadError::new(0, "there is no term here: the text is empty, or holds only comments")),
        (_, Some(second)) => Err(ReadError::new(second.start, "a second term starts here, where only one is expected")),
    }
}

pub(crate) fn read_all(text: &str, dialect: Dialect) -> Read<Vec<Syntax>> {
    Reader { text, at: 0, dialect }.terms()
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}' | '\u{2060}')
}

fn is_curly_quote(character: char) -> bool {
    matches!(character, '“' | '”' | '‘' | '’' | '„')
}

fn ends_word(character: char) -> bool {
    is_space(character)
        || is_curly_quote(character)
        || character.is_control()
        || matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | '"' | ';')
}

fn unsigned(word: &str) -> &str {
    word.strip_prefix(['+', '-', '−']).unwrap_or(word)
}

fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether Scheme would read this as a number, of any kind.
fn is_numeric(word: &str) -> bool {
    let word = unsigned(word);
    let decimal = word.starts_with(|c: char| c.is_ascii_digit() || c == '.') && word.parse::<f64>().is_ok();
    decimal || word.split_once('/').is_some_and(|(above, below)| is_digits(above) && is_digits(below))
}

/// Whether a symbol reads back as itself without bars around it.
pub(super) fn is_plain_symbol(name: &str) -> bool {
    let special =
        name.starts_with(['\'', '|']) || (name.starts_with('#') && !name.starts_with("#%") && !name.starts_with("#:"));
    !name.is_empty() && !special && !name.contains(ends_word) && !is_numeric(name)
}

/// A bracket that is still open.
struct Open {
    start: usize,
    opener: &'static str,
    items: Vec<Syntax>,
    /// Where each `#;` that still waits for its term stands.
    skips: Vec<usize>,
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    dialect: Dialect,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn terms(mut self) -> Read<Vec<Syntax>> {
        let mut outer: Vec<Open> = Vec::new();
        let mut current = Open { start: 0, opener: "", items: Vec::new(), skips: Vec::new() };
        while let Some(next) = self.skip_space()? {
            let mut start = self.at;
            if self.rest().starts_with("#;") {
                current.skips.push(start);
                self.at += 2;
                continue;
            }
            if let Some(opener) =
                ["(", "[", "{", "#set(", "#map("].into_iter().find(|opener| self.rest().starts_with(opener))
            {
                if opener == "{" && self.dialect == Dialect::Program {
                    return Err(ReadError::new(start, "braces are for calls in tables; a program uses ( ) or [ ]"));
                }
                if outer.len() >= self.dialect.max_nesting() {
                    return Err(ReadError::new(
                        start,
                        format!("brackets nest deeper than the limit of {}", outer.len()),
                    ));
                }
                self.at += opener.len();
                outer.push(std::mem::replace(
                    &mut current,
                    Open { start, opener, items: Vec::new(), skips: Vec::new() },
                ));
                continue;
            }
            let form = if matches!(next, ')' | ']' | '}') {
                let parent =
                    outer.pop().ok_or_else(|| ReadError::new(start, format!("this `{next}` closes nothing")))?;
                let closed = std::mem::replace(&mut current, parent);
                start = closed.start;
                self.close(closed, next)?
            } else {
                self.atom(next)?
            };
            if current.skips.pop().is_none() {
                current.items.push(Syntax { form, start, end: self.at });
            }
        }
        if !outer.is_empty() {
            return Err(ReadError::new(current.start, format!("this `{}` is never closed", current.opener)));
        }
        current.finish()
    }

    fn close(&mut self, open: Open, closer: char) -> Read<Form> {
        let (expected, kind) = match open.opener {
            "[" => (']', Some(Kind::List)),
            "{" => ('}', None),
            "#set(" => (')', Some(Kind::Set)),
            "#map(" => (')', Some(Kind::Map)),
            _ => (')', Some(Kind::List)),
        };
        if closer != expected {
            let message = format!("mismatched brackets: `{}` is closed by `{closer}`, not `{expected}`", open.opener);
            return Err(ReadError::new(self.at, message));
        }
        self.at += 1;
        let items = open.finish()?;
        Ok(match kind {
            Some(kind) => Form::Group(kind, items),
            None => Form::Call(items),
        })
    }

    /// Skips white space and comments, and gives the next character.
    fn skip_space(&mut self) -> Read<Option<char>> {
        loop {
            self.at = self.text.len() - self.rest().trim_start_matches(is_space).len();
            if self.rest().starts_with(';') {
                self.at += self.rest().find('\n').unwrap_or(self.rest().len());
            } else if self.rest().starts_with("#|") {
                self.skip_block_comment()?;
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn skip_block_comment(&mut self) -> Read<()> {
        let (start, mut depth) = (self.at, 0usize);
        loop {
            match self.text.as_bytes()[self.at..] {
                [b'#', b'|', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'|', b'#', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                [_, ..] => self.at += 1,
                [] => return Err(ReadError::new(start, "this `#|` comment is never closed")),
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn atom(&mut self, first: char) -> Read<Form> {
        let start = self.at;
        let refuse = |message: String| Err(ReadError::new(start, message));
        match first {
            '"' => return self.delimited('"', "string").map(Form::String),
            '|' => return self.delimited('|', "symbol").map(Form::Symbol),
            '\'' if self.dialect == Dialect::Table => {
                self.at += 1;
                let quoted = self.rest().chars().next().filter(|&next| next != '\'' && !ends_word(next));
                return match quoted.map(|next| self.atom(next)).transpose()? {
                    Some(Form::Symbol(name)) => Ok(Form::Quoted(name)),
                    _ => refuse("only a symbol can be quoted".into()),
                };
            }
            '\'' => return refuse("a program needs no quote mark: write the term alone".into()),
            _ if is_curly_quote(first) => {
                return refuse(format!(
                    "`{first}` is a curly quote, as pasted from a PDF or a word processor; type a straight one"
                ));
            }
            _ if first.is_control() => {
                return refuse(format!("a control character (U+{:04X}) stands here", first as u32));
            }
            _ => {}
        }
        let word = self.rest().split(ends_word).next().unwrap_or_default();
        self.at += word.len();
        match word {
            "#t" | "#true" => Ok(Form::Boolean(true)),
            "#f" | "#false" => Ok(Form::Boolean(false)),
            _ if is_digits(unsigned(word)) && unsigned(word).len() > MAX_INTEGER_DIGITS => {
                refuse(format!("this integer has more digits than the limit of {MAX_INTEGER_DIGITS}"))
            }
            _ if is_digits(unsigned(word)) => Ok(Form::Integer(word.replace('−', "-").parse().unwrap_or_default())),
            _ if is_numeric(word) => refuse(format!("`{word}` is not an integer, and terms have no other numbers")),
            _ if is_plain_symbol(word) => Ok(Form::Symbol(word.to_owned())),
            _ => refuse(format!("unknown syntax `{word}`")),
        }
    }

    fn delimited(&mut self, delimiter: char, what: &str) -> Read<String> {
        let start = self.at;
        let mut text = String::new();
        let mut characters = self.rest().char_indices().skip(1);
        while let Some((offset, character)) = characters.next() {
            if character == delimiter {
                self.at += offset + 1;
                return Ok(text);
            }
            if character != '\\' {
                text.push(character);
                continue;
            }
            let escaped = match characters.next().map(|next| next.1) {
                Some('n') => Some('\n'),
                Some('t') => Some('\t'),
                Some('r') => Some('\r'),
                Some('u') => {
                    let digits: String = characters.by_ref().take(4).map(|next| next.1).collect();
                    u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32)
                }
                other => other.filter(|other| matches!(other, '\\' | '"' | '|')),
            };
            let unknown = || ReadError::new(start + offset, r#"unknown escape: use \\, \", \n, \t, \r or \uXXXX"#);
            text.push(escaped.ok_or_else(unknown)?);
        }
        let hint = if text.contains(is_curly_quote) { " (a curly quote does not close it)" } else { "" };
        Err(ReadError::new(start, format!("this {what} is never closed{hint}")))
    }
}

impl Open {
    fn finish(self) -> Read<Vec<Syntax>> {
        match self.skips.last() {
            Some(&at) => Err(ReadError::new(at, "this `#;` has no term to comment out")),
            None => Ok(self.items),
        }
    }
}
