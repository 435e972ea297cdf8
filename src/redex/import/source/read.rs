//! Racket's reader.

use std::sync::Arc;

use num_bigint::BigInt;

use super::{Datum, Value};
use crate::term::deep;
use crate::text::{Error, Result, Source};

pub(super) const MAX_NESTING: usize = 500;
const MAX_INTEGER_DIGITS: usize = 100_000;

/// Longer marks come before their prefixes.
const QUOTE_MARKS: [(&str, &str); 8] = [
    ("'", "quote"),
    ("`", "quasiquote"),
    (",@", "unquote-splicing"),
    (",", "unquote"),
    ("#'", "syntax"),
    ("#`", "quasisyntax"),
    ("#,@", "unsyntax-splicing"),
    ("#,", "unsyntax"),
];

pub(super) fn read(source: &Arc<Source>) -> Result<Vec<Datum>> {
    let mut reader = Reader { source, at: 0, depth: 0, has_at_forms: false };
    let mut forms = Vec::new();
    while reader.skip_space()?.is_some() {
        forms.push(reader.datum()?);
    }
    Ok(forms)
}

/// The Racket expression `text` at the place of `origin`, with `$0`, `$1`… standing for each group of `parts`. A name
/// that starts with `%` cannot clash with one in a file, and the others mean what they do in Racket.
pub(crate) fn snippet(origin: &Datum, text: &str, parts: &[&[Datum]]) -> Datum {
    fn fill(template: &Datum, origin: &Datum, parts: &[&[Datum]]) -> Vec<Datum> {
        let position = template.symbol().and_then(|name| name.strip_prefix('$')?.parse::<usize>().ok());
        match (position, &template.value) {
            (Some(position), _) => parts[position].to_vec(),
            (_, Value::List(items)) => vec![origin.with_items(items.iter().flat_map(|item| fill(item, origin, parts)))],
            (_, Value::Symbol(name)) if name.starts_with('%') => vec![origin.with_symbol(&name.replace('%', " "))],
            (_, value) => vec![Datum::new(value.clone(), origin.place.clone()).marked(0, None)],
        }
    }
    let template = read(&Source::new("", text)).expect("snippets are well formed");
    fill(&template[0], origin, parts).remove(0)
}

fn is_delimiter(character: char) -> bool {
    character.is_whitespace() || "()[]{}\",'`;".contains(character)
}

/// Whether Racket reads the word as a number that is not written as an integer.
fn is_other_number(word: &str) -> bool {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    (unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') && unsigned.parse::<f64>().is_ok())
        || unsigned.split_once('/').is_some_and(|(above, below)| digits(above) && digits(below))
        || (unsigned != word && matches!(unsigned, "inf.0" | "nan.0" | "i"))
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    at: usize,
    depth: usize,
    /// Whether `@` starts a form of Scribble's.
    has_at_forms: bool,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source.place(offset))
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn next(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.at += character.len_utf8())
    }

    fn take_while(&mut self, most: usize, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length: usize = rest.chars().take(most).take_while(|&next| accept(next)).map(char::len_utf8).sum();
        self.at += length;
        &rest[..length]
    }

    /// Skips white space and comments, and gives the next character.
    fn skip_space(&mut self) -> Result<Option<char>> {
        loop {
            self.take_while(usize::MAX, char::is_whitespace);
            let start = self.at;
            if self.eat(";") || self.eat("#!") {
                self.take_while(usize::MAX, |next| next != '\n');
            } else if self.eat("#lang") {
                self.has_at_forms = self.take_while(usize::MAX, |next| !"\n(;".contains(next)).contains(" at-exp ");
            } else if self.eat("#;") {
                self.datum()?;
            } else if self.eat("#|") {
                self.skip_block_comment(start)?;
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn skip_block_comment(&mut self, start: usize) -> Result<()> {
        let mut open = 1;
        while open > 0 {
            if self.eat("#|") {
                open += 1;
            } else if self.eat("|#") {
                open -= 1;
            } else if self.next().is_none() {
                return Err(self.error(start, "this `#|` comment is never closed"));
            }
        }
        Ok(())
    }

    fn datum(&mut self) -> Result<Datum> {
        if self.depth == MAX_NESTING {
            return Err(self.error(self.at, format!("forms nest deeper than the limit of {MAX_NESTING}")));
        }
        self.depth += 1;
        let datum = deep(|| self.form());
        self.depth -= 1;
        datum
    }

    fn form(&mut self) -> Result<Datum> {
        let first = self.skip_space()?.ok_or_else(|| self.error(self.at, "the file ends where a form is expected"))?;
        let here = Datum::new(Value::Boolean(false), self.source.place(self.at));
        if let Some((_, name)) = QUOTE_MARKS.iter().find(|(mark, _)| self.eat(mark)) {
            return Ok(here.with_items([here.with_symbol(name), self.datum()?]));
        }
        let value = match first {
            '(' => return self.list(&here, ')'),
            '[' => return self.list(&here, ']'),
            '{' => return self.list(&here, '}'),
            ')' | ']' | '}' => return Err(self.error(self.at, format!("this `{first}` closes nothing"))),
            '"' => Value::String(self.string()?.into()),
            '@' if self.has_at_forms => self.at_form()?,
            '#' if self.eat("#reader scribble/reader") => {
                let before = std::mem::replace(&mut self.has_at_forms, true);
                return self.datum().inspect(|_| self.has_at_forms = before);
            }
            '#' if !self.rest().starts_with("#%") => self.hash()?,
            _ => self.number_or_symbol()?,
        };
        Ok(Datum { value, ..here })
    }

    /// Passes over `@name[operand ...]{text}`, in which any part may be missing.
    fn at_form(&mut self) -> Result<Value> {
        let start = self.at;
        self.at += 1;
        if !self.rest().starts_with(['[', '{']) {
            self.datum()?;
        }
        if self.rest().starts_with('[') {
            self.datum()?;
        }
        let mut open = usize::from(self.eat("{"));
        while open > 0 {
            match self.next().ok_or_else(|| self.error(start, "this `@` form is never closed"))? {
                '{' => open += 1,
                '}' => open -= 1,
                _ => {}
            }
        }
        Ok(Value::Foreign("an `@` form".into()))
    }

    fn list(&mut self, here: &Datum, closer: char) -> Result<Datum> {
        let (start, opener) = (self.at, self.next().unwrap_or('('));
        let (mut items, mut dots) = (Vec::new(), Vec::new());
        loop {
            match self.skip_space()? {
                None => return Err(self.error(start, format!("this `{opener}` is never closed"))),
                Some(next) if next == closer => break,
                Some(next @ (')' | ']' | '}')) => {
                    return Err(self.error(self.at, format!("mismatched brackets: `{opener}` is closed by `{next}`")));
                }
                Some('.') if self.rest()[1..].starts_with(is_delimiter) => {
                    self.at += 1;
                    dots.push(items.len());
                }
                Some(_) => items.push(self.datum()?),
            }
        }
        self.at += 1;
        match dots[..] {
            [] => {}
            [dot] if dot > 0 && dot + 1 == items.len() => {
                let tail = items.remove(dot);
                return Ok(here.with_tail(items, tail));
            }
            [first, second] if first > 0 && second == first + 1 && second < items.len() => {
                items[..second].rotate_right(1)
            }
            _ => return Err(self.error(start, "this list has a misplaced `.`")),
        }
        Ok(here.with_items(items))
    }

    /// The text up to a delimiter, and whether any of it was quoted with bars or a backslash.
    fn word(&mut self) -> Result<(String, bool)> {
        let (start, mut word, mut quoted) = (self.at, String::new(), false);
        loop {
            word += self.take_while(usize::MAX, |next| !is_delimiter(next) && next != '|' && next != '\\');
            if self.eat("\\") {
                word.extend(self.next());
            } else if self.eat("|") {
                word += self.take_while(usize::MAX, |next| next != '|');
                self.next().ok_or_else(|| self.error(start, "this `|` is never closed"))?;
            } else {
                return Ok((word, quoted));
            }
            quoted = true;
        }
    }

    fn number_or_symbol(&mut self) -> Result<Value> {
        let start = self.at;
        let (word, quoted) = self.word()?;
        let digits = word.strip_prefix(['+', '-']).unwrap_or(&word);
        let is_integer = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        Ok(match is_integer {
            _ if quoted => Value::Symbol(word.into()),
            true if digits.len() > MAX_INTEGER_DIGITS => {
                return Err(
                    self.error(start, format!("this integer has more digits than the limit of {MAX_INTEGER_DIGITS}"))
                );
            }
            true => Value::Integer(word.parse().unwrap_or_default()),
            false if is_other_number(&word) => {
                let kind = if word.contains('/') { "fraction" } else { "floating-point number" };
                Value::Foreign(format!("the {kind} {word}").into())
            }
            false => Value::Symbol(word.into()),
        })
    }

    fn hash(&mut self) -> Result<Value> {
        let start = self.at;
        if self.eat("#\\") {
            if self.next().is_some_and(char::is_alphanumeric) {
                self.take_while(usize::MAX, char::is_alphanumeric);
            }
            return Ok(Value::Foreign(format!("the character {}", &self.source.text[start..self.at]).into()));
        }
        if self.eat("#<<") {
            let terminator = format!("\n{}", self.take_while(usize::MAX, |next| next != '\n'));
            let end =
                self.rest().find(&terminator).ok_or_else(|| self.error(start, "this `#<<` string is never closed"))?;
            let text = self.rest().get(1..end).unwrap_or_default();
            self.at += end + terminator.len();
            return Ok(Value::String(text.into()));
        }
        if self.source.text.starts_with("#lang mf-apply") && self.rest().starts_with("#{") {
            self.at += 1;
            let call = self.datum()?;
            return Ok(call.with_items([&[call.with_symbol("mf-apply")], call.items()].concat()).value);
        }
        if self.eat("#&") {
            return self.datum().map(|_| Value::Foreign("a box".into()));
        }
        let (word, _) = self.word()?;
        let radix = [("#x", 16), ("#o", 8), ("#b", 2), ("#d", 10), ("#e", 10), ("#i", 0)];
        Ok(match (word.as_str(), self.rest().chars().next()) {
            ("#t" | "#T" | "#true", _) => Value::Boolean(true),
            ("#f" | "#F" | "#false", _) => Value::Boolean(false),
            _ if word.starts_with("#:") => Value::Keyword(word.into()),
            ("#rx" | "#px", Some('"')) => Value::Regexp(self.string()?.into()),
            (_, Some('"' | '(' | '[' | '{')) if word != "#reader" => {
                self.datum()?;
                Value::Foreign(format!("a `{word}` literal").into())
            }
            _ => match radix.iter().find_map(|&(mark, radix)| Some((word.strip_prefix(mark)?, radix))) {
                Some((digits, radix)) => {
                    match (radix > 0).then(|| BigInt::parse_bytes(digits.as_bytes(), radix)).flatten() {
                        Some(integer) => Value::Integer(integer),
                        None => Value::Foreign(format!("the number {word}").into()),
                    }
                }
                None => return Err(self.error(start, format!("unknown syntax `{word}`"))),
            },
        })
    }

    fn string(&mut self) -> Result<String> {
        let (start, mut text) = (self.at, String::new());
        self.at += 1;
        loop {
            text += self.take_while(usize::MAX, |next| next != '"' && next != '\\');
            match self.next() {
                Some('"') => return Ok(text),
                Some(_) if self.eat("\n") => {}
                Some(_) => {
                    text.push(self.escape().ok_or_else(|| self.error(start, "this string has an unknown escape"))?)
                }
                None => return Err(self.error(start, "this string is never closed")),
            }
        }
    }

    fn escape(&mut self) -> Option<char> {
        let octal = self.take_while(3, |next| next.is_digit(8));
        if !octal.is_empty() {
            return char::from_u32(u32::from_str_radix(octal, 8).ok()?);
        }
        let digits = match self.next()? {
            'x' => 2,
            'u' => 4,
            'U' => 8,
            letter => return "\x07\x08\t\n\x0b\x0c\r\x1b\"'\\".chars().nth("abtnvfre\"'\\".find(letter)?),
        };
        char::from_u32(u32::from_str_radix(self.take_while(digits, |next| next.is_ascii_hexdigit()), 16).ok()?)
    }
}
