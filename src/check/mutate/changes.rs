//! The small bugs that can be planted in one string of a rule.

use std::ops::Range;

use crate::table::ir::Pattern;
use crate::table::{Semantics, Text};
use crate::term::{Form, Syntax};

/// Built-in functions, each with one that it is easily mistaken for.
const NEIGHBOURS: [(&str, &str); 12] = [
    ("+", "-"),
    ("-", "+"),
    ("*", "+"),
    ("<", "<="),
    ("<=", "<"),
    (">", ">="),
    (">=", ">"),
    ("=", "!="),
    ("!=", "="),
    ("quotient", "remainder"),
    ("and", "or"),
    ("or", "and"),
];
const COMMUTATIVE: [&str; 9] = ["+", "*", "=", "!=", "min", "max", "union", "intersection", "identical"];

/// A new value for a string, and how it differs.
pub(super) struct Change {
    pub text: Text,
    pub description: String,
}

/// An atom, and the call or set that it is directly in.
struct Atom<'a> {
    syntax: &'a Syntax,
    call: Option<&'a Syntax>,
}

fn atoms<'a>(syntax: &'a Syntax, call: Option<&'a Syntax>, found: &mut Vec<Atom<'a>>) {
    match &syntax.form {
        // The words of a message mean nothing to the calculus.
        Form::Call(items) if matches!(items.first().and_then(Syntax::symbol), Some("refuse" | "error")) => {}
        Form::Call(items) => items.iter().for_each(|item| atoms(item, Some(syntax), found)),
        Form::Group(crate::term::Kind::Set, items) if !items.is_empty() => {
            items.iter().for_each(|item| atoms(item, Some(syntax), found))
        }
        Form::Group(_, items) => items.iter().for_each(|item| atoms(item, None, found)),
        _ => found.push(Atom { syntax, call }),
    }
}

fn edited(text: &Text, mut edits: Vec<(Range<usize>, String)>, what: String) -> Change {
    let mut value = text.as_str().to_owned();
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.0.start));
    edits.into_iter().for_each(|(range, new)| value.replace_range(range, &new));
    let text = text.with_value(&value);
    Change { description: format!("{what}, giving `{}`", text.one_line()), text }
}

pub(super) fn changes(semantics: &Semantics, text: &Text) -> Vec<Change> {
    let (forms, mut all) = (text.read_all().unwrap_or_default(), Vec::new());
    forms.iter().for_each(|form| atoms(form, None, &mut all));
    let mut found = swaps(semantics, text, &all);
    for atom in &all {
        if let Some(new) = other_constant(semantics, atom) {
            let what = format!("change `{}` to `{new}`", atom.syntax);
            found.push(edited(text, vec![(atom.syntax.start..atom.syntax.end, new)], what));
        }
    }
    found
}

fn swaps(semantics: &Semantics, text: &Text, all: &[Atom<'_>]) -> Vec<Change> {
    let mut names: Vec<&str> = all
        .iter()
        .filter_map(|atom| atom.syntax.symbol())
        .filter(|name| semantics.names.sort_of(name).is_some())
        .collect();
    names.sort_unstable();
    names.dedup();
    let mut found = Vec::new();
    for (position, &a) in names.iter().enumerate() {
        for &b in names[position + 1..].iter().filter(|b| semantics.names.sort_of(b) == semantics.names.sort_of(a)) {
            let uses: Vec<&Atom<'_>> =
                all.iter().filter(|atom| atom.syntax.symbol().is_some_and(|name| name == a || name == b)).collect();
            let commutes = |call: &Syntax| {
                matches!(call.form, Form::Group(..))
                    || call.items()[0].symbol().is_some_and(|name| COMMUTATIVE.contains(&name))
            };
            if uses[0].call.is_some_and(|call| {
                commutes(call) && uses.iter().all(|atom| atom.call.is_some_and(|own| own.start == call.start))
            }) {
                continue;
            }
            let swap = |atom: &&Atom<'_>| {
                (atom.syntax.start..atom.syntax.end, if atom.syntax.symbol() == Some(a) { b } else { a }.to_owned())
            };
            found.push(edited(text, uses.iter().map(swap).collect(), format!("swap `{a}` and `{b}`")));
        }
    }
    found
}

fn other_constant(semantics: &Semantics, atom: &Atom<'_>) -> Option<String> {
    match &atom.syntax.form {
        Form::Integer(value) => Some((value + 1u8).to_string()),
        Form::Boolean(value) => Some(if *value { "#f" } else { "#t" }.to_owned()),
        // Words that `string` joins are a message.
        Form::String(value) if atom.call.is_none_or(|call| call.items()[0].symbol() != Some("string")) => {
            Some(format!("{:?}", format!("{value}?")))
        }
        Form::Symbol(name) if atom.call.is_some_and(|call| call.items()[0].start == atom.syntax.start) => {
            NEIGHBOURS.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned())
        }
        // The next keyword among the atoms of the first nonterminal that has it and another.
        Form::Symbol(name) => semantics.nonterminals.iter().find_map(|nonterminal| {
            let atoms = nonterminal
                .productions
                .iter()
                .filter(|production| matches!(production.matcher.pattern, Pattern::Literal(_)));
            let keywords: Vec<String> = atoms.map(|production| production.matcher.text.one_line()).collect();
            let position = keywords.iter().position(|keyword| keyword == name).filter(|_| keywords.len() > 1)?;
            Some(keywords.get(position ^ 1).unwrap_or(&keywords[0]).clone())
        }),
        _ => None,
    }
}
