//! From text to tokens: comments, and the semicolons that a new line stands for.

use std::ops::Range;

use smallvec::smallvec;

use super::grammar::Grammar;
use crate::notation::words::{CLOSERS, END, OPENERS, Terminals};
use crate::term::{Dialect, Form, ReadError, read_one};

pub(super) struct Token {
    pub bytes: Range<usize>,
    /// All that it may be.
    pub terminals: Terminals,
}

impl Token {
    /// The number, string or symbol that it spells.
    pub fn atom(&self, text: &str) -> Result<Form, ReadError> {
        let spelt = &text[self.bytes.clone()];
        let read = |spelt: &str| match read_one(spelt, Dialect::Program) {
            Ok(syntax) => Ok(syntax.form.clone()),
            Err(error) => Err(ReadError::new(self.bytes.start + error.offset, error.message)),
        };
        let is_number = spelt.trim_start_matches(['-', '−']).starts_with(|first: char| first.is_ascii_digit());
        match spelt.strip_prefix('`').map(|rest| rest.strip_suffix('`')) {
            Some(None) => Err(ReadError::new(self.bytes.start, "this backquote is never closed")),
            Some(Some(name)) => match read(&format!("\"{name}\""))? {
                Form::String(name) => Ok(Form::Symbol(name)),
                other => Ok(other),
            },
            None if is_number || spelt.starts_with('"') => read(spelt),
            None => Ok(Form::Symbol(spelt.to_owned())),
        }
    }
}

/// The bytes of white space and comments that the text starts with. Where `;` is a word, a comment starts with `;;`.
fn blank_length(text: &str, has_semicolon: bool) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|next: char| next.is_whitespace() || "\u{200B}\u{FEFF}\u{2060}".contains(next));
        if !(rest.starts_with(";;") || rest.starts_with(";!") || rest.starts_with(';') && !has_semicolon) {
            return text.len() - rest.len();
        }
        rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
    }
}

/// The tokens of these bytes of the text, and then the end.
pub(super) fn of(grammar: &Grammar, text: &str, range: Range<usize>) -> Result<Vec<Token>, ReadError> {
    let (text, semicolon) = (&text[..range.end], grammar.lexicon.terminal(";"));
    let followers = semicolon.map(|_| grammar.followers()).unwrap_or_default();
    let (mut tokens, mut at): (Vec<Token>, usize) = (Vec::new(), range.start);
    let (mut margin, mut depth) = (0, 0usize);
    loop {
        let blank = &text[at..at + blank_length(&text[at..], semicolon.is_some())];
        let (end, start) = (at, at + blank.len());
        if start == text.len() {
            if tokens.is_empty() {
                return Err(ReadError::new(at, "there is no term here: the text is empty, or holds only comments"));
            }
            tokens.push(Token { bytes: end..end, terminals: smallvec![END] });
            return Ok(tokens);
        }
        let (length, terminals) = grammar.lexicon.token(text, start);
        let token = Token { bytes: start..start + length, terminals };
        if text[start..].starts_with(['"', '`']) {
            token.atom(text)?;
        }
        let indent = blank.rsplit('\n').next().unwrap_or(blank).chars().count();
        match (tokens.last(), semicolon) {
            (None, _) => margin = indent,
            (Some(last), Some(semicolon)) if blank.contains('\n') && indent <= margin && depth == 0 => {
                let may_end = last.terminals.iter().any(|&terminal| followers[terminal][semicolon]);
                if may_end && token.terminals.iter().any(|&terminal| followers[semicolon][terminal]) {
                    tokens.push(Token { bytes: end..end, terminals: smallvec![semicolon] });
                }
            }
            _ => {}
        }
        let spelt = &text[token.bytes.clone()];
        depth = (depth + usize::from(OPENERS.contains(spelt))).saturating_sub(CLOSERS.contains(spelt).into());
        at = token.bytes.end;
        tokens.push(token);
    }
}
