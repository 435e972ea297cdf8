//! S-expressions as they were written, with their positions.

use std::fmt;

use num_bigint::BigInt;

use super::{Kind, ReadError, Store, Term, Terms, deep, write_string, write_symbol};

/// An S-expression and the bytes of its text.
#[derive(Debug)]
pub(crate) struct Syntax {
    pub form: Form,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Boolean(bool),
    Integer(BigInt),
    String(String),
    Symbol(String),
    /// `'x`, in a table.
    Quoted(String),
    /// A list, set or map.
    Group(Kind, Vec<Syntax>),
    /// `{f a ...}`, in a table.
    Call(Vec<Syntax>),
}

impl Syntax {
    pub fn symbol(&self) -> Option<&str> {
        match &self.form {
            Form::Symbol(name) => Some(name),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Syntax]> {
        match &self.form {
            Form::Group(Kind::List, items) => Some(items),
            _ => None,
        }
    }

    /// The first symbol of a list, and its other items.
    pub fn headed(&self) -> Option<(&str, &[Syntax])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.symbol()?, rest))
    }

    /// The items of a group or a call; nothing for an atom.
    pub fn items(&self) -> &[Syntax] {
        match &self.form {
            Form::Group(_, items) | Form::Call(items) => items,
            _ => &[],
        }
    }

    /// Whether this is `...` or `..._n`.
    pub fn is_ellipsis(&self) -> bool {
        self.symbol().is_some_and(|name| name == "..." || name.starts_with("..._"))
    }

    /// The term that this spells, with `symbol` giving the meaning of each name.
    pub fn to_term(&self, store: &mut Store, symbol: &impl Fn(&mut Store, &str) -> Term) -> Result<Term, ReadError> {
        Ok(match &self.form {
            Form::Boolean(value) => Term::boolean(*value),
            Form::Integer(value) => store.big_integer(value.clone()),
            Form::String(text) => store.string(text),
            Form::Symbol(name) | Form::Quoted(name) => symbol(store, name),
            Form::Call(_) => return Err(ReadError::new(self.start, "a call in braces cannot stand in a term")),
            Form::Group(kind, items) => {
                let malformed = |item: &&Syntax| *kind == Kind::Map && item.list().is_none_or(|entry| entry.len() != 2);
                if let Some(item) = items.iter().find(malformed) {
                    return Err(ReadError::new(item.start, "an entry of a map is `(key value)`"));
                }
                let items: Terms =
                    deep(|| items.iter().map(|item| item.to_term(store, symbol)).collect::<Result<_, _>>())?;
                store.build(*kind, &items)
            }
        })
    }
}

impl Clone for Syntax {
    fn clone(&self) -> Syntax {
        Syntax { form: deep(|| self.form.clone()), start: self.start, end: self.end }
    }
}

impl Drop for Syntax {
    /// Flattens as it goes, since the default would recurse as deep as the term.
    fn drop(&mut self) {
        let (Form::Group(_, pending) | Form::Call(pending)) = &mut self.form else { return };
        while let Some(mut item) = pending.pop() {
            if let Form::Group(_, items) | Form::Call(items) = &mut item.form {
                pending.append(items);
            }
        }
    }
}

impl fmt::Display for Syntax {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        let (opener, closer) = match &self.form {
            Form::Boolean(value) => return out.write_str(if *value { "#t" } else { "#f" }),
            Form::Integer(value) => return write!(out, "{value}"),
            Form::String(value) => {
                write_string(&mut text, value);
                return out.write_str(&text);
            }
            Form::Symbol(name) | Form::Quoted(name) => {
                text.push_str(if self.symbol().is_some() { "" } else { "'" });
                write_symbol(&mut text, name);
                return out.write_str(&text);
            }
            Form::Group(kind, _) => (kind.opener(), ")"),
            Form::Call(_) => ("{", "}"),
        };
        out.write_str(opener)?;
        for (position, item) in self.items().iter().enumerate() {
            deep(|| write!(out, "{}{item}", if position > 0 { " " } else { "" }))?;
        }
        out.write_str(closer)
    }
}
