//! Racket's S-expressions, with their places.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;

use super::Namespace;
use crate::term::{deep, write_string};
use crate::text::Place;

#[derive(Clone)]
pub(crate) struct Datum {
    pub value: Value,
    pub place: Place,
    /// Marks a symbol that was no nonterminal where it was written, and so is none in a language that extends that one.
    pub stays_literal: bool,
    pub mark: Option<Rc<Mark>>,
}

/// Says that a macro's template brought a symbol in, so that it neither sees nor captures the names where it lands.
pub(crate) struct Mark {
    /// Tells one expansion from another.
    pub number: usize,
    /// Where the symbol was written. With none, it means what it does in Racket.
    pub home: Option<Namespace>,
    pub earlier: Option<Rc<Mark>>,
}

#[derive(Clone)]
pub(crate) enum Value {
    Symbol(Rc<str>),
    /// With its `#:`.
    Keyword(Rc<str>),
    Boolean(bool),
    Integer(BigInt),
    String(Rc<str>),
    Regexp(Rc<str>),
    List(Rc<[Datum]>),
    /// `(a b . c)`, whose last item is the tail.
    Dotted(Rc<[Datum]>),
    /// A value that no term stands for, as a phrase such as "the character #\a".
    Foreign(Rc<str>),
}

impl Datum {
    pub fn new(value: Value, place: Place) -> Datum {
        Datum { value, place, stays_literal: false, mark: None }
    }

    /// A copy with one more mark on each symbol.
    pub fn marked(&self, number: usize, home: Option<Namespace>) -> Datum {
        let mark = |symbol: &Datum| Some(Rc::new(Mark { number, home, earlier: symbol.mark.clone() }));
        self.rewrite(&|part| part.symbol().map(|_| Datum { mark: mark(part), ..part.clone() }))
    }

    /// What a definition of this symbol is filed under: its spelling and its marks.
    pub fn key(&self) -> String {
        let marks = std::iter::successors(self.mark.as_deref(), |mark| mark.earlier.as_deref());
        marks.fold(self.to_string(), |key, mark| format!("{key}\0{}", mark.number))
    }

    /// The keys of all its symbols.
    pub fn keys(&self) -> BTreeSet<String> {
        let mut keys = BTreeSet::new();
        self.walk(&mut |part| keys.extend(part.symbol().map(|_| part.key())));
        keys
    }

    /// A symbol at the same place.
    pub fn with_symbol(&self, name: &str) -> Datum {
        Datum::new(Value::Symbol(name.into()), self.place.clone())
    }

    /// A list at the same place.
    pub fn with_items(&self, items: impl IntoIterator<Item = Datum>) -> Datum {
        Datum::new(Value::List(items.into_iter().collect()), self.place.clone())
    }

    /// `(items ... . tail)` at the same place, which is a plain list if the tail is one.
    pub fn with_tail(&self, mut items: Vec<Datum>, tail: Datum) -> Datum {
        if items.is_empty() {
            return tail;
        }
        let proper = tail.list().is_some();
        match &tail.value {
            Value::List(rest) | Value::Dotted(rest) => items.extend_from_slice(rest),
            _ => items.push(tail),
        }
        Datum::new(if proper { Value::List(items.into()) } else { Value::Dotted(items.into()) }, self.place.clone())
    }

    pub fn symbol(&self) -> Option<&str> {
        if let Value::Symbol(name) = &self.value { Some(name) } else { None }
    }

    pub fn keyword(&self) -> Option<&str> {
        if let Value::Keyword(name) = &self.value { Some(name) } else { None }
    }

    pub fn string(&self) -> Option<&str> {
        if let Value::String(text) = &self.value { Some(text) } else { None }
    }

    pub fn list(&self) -> Option<&[Datum]> {
        if let Value::List(items) = &self.value { Some(items) } else { None }
    }

    /// The items of a plain or dotted list; nothing for an atom.
    pub fn items(&self) -> &[Datum] {
        if let Value::List(items) | Value::Dotted(items) = &self.value { items } else { &[] }
    }

    /// The first symbol of a list, and its other items.
    pub fn headed(&self) -> Option<(&str, &[Datum])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.symbol()?, rest))
    }

    /// The items before the dot of `(a b . ,c)`, which reads as `(a b unquote c)`, and the `c`.
    pub fn unquoted_tail(&self) -> Option<(&[Datum], &Datum)> {
        let [front @ .., word, tail] = self.list()? else { return None };
        (!front.is_empty() && word.is("unquote")).then_some((front, tail))
    }

    pub fn is(&self, name: &str) -> bool {
        self.symbol() == Some(name)
    }

    pub fn is_ellipsis(&self) -> bool {
        self.symbol().is_some_and(|name| name == "..." || name.starts_with("..._"))
    }

    /// Visits this datum and everything in it.
    pub fn walk<'d>(&'d self, visit: &mut impl FnMut(&'d Datum)) {
        visit(self);
        deep(|| self.items().iter().for_each(|item| item.walk(visit)));
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.is(name) || deep(|| self.items().iter().any(|item| item.mentions(name)))
    }

    /// A copy in which `replace` has had its say on each part, outermost first.
    pub fn rewrite(&self, replace: &impl Fn(&Datum) -> Option<Datum>) -> Datum {
        let inside = |items: &[Datum]| deep(|| items.iter().map(|item| item.rewrite(replace)).collect());
        replace(self).unwrap_or_else(|| match &self.value {
            Value::List(items) => Datum::new(Value::List(inside(items)), self.place.clone()),
            Value::Dotted(items) => Datum::new(Value::Dotted(inside(items)), self.place.clone()),
            _ => self.clone(),
        })
    }
}

/// Each item with the number of ellipses after it.
pub(crate) fn repetitions(items: &[Datum]) -> impl Iterator<Item = (&Datum, usize)> {
    items.chunk_by(|_, next| next.is_ellipsis()).map(|chunk| (&chunk[0], chunk.len() - 1))
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::Symbol(text) | Value::Keyword(text) | Value::Foreign(text) => out.write_str(text),
            Value::Boolean(value) => out.write_str(if *value { "#t" } else { "#f" }),
            Value::Integer(value) => write!(out, "{value}"),
            Value::Regexp(text) => write!(out, "#rx{text:?}"),
            Value::String(text) => {
                let mut written = String::new();
                write_string(&mut written, text);
                out.write_str(&written)
            }
            Value::List(items) | Value::Dotted(items) => {
                out.write_str("(")?;
                for (position, item) in items.iter().enumerate() {
                    let is_tail = self.list().is_none() && position + 1 == items.len();
                    let separator = if is_tail { " . " } else { &" "[..position.min(1)] };
                    deep(|| write!(out, "{separator}{item}"))?;
                }
                out.write_str(")")
            }
        }
    }
}
