//! The terms that a rule writes, each with whether it is matched or built. The words of the format are left out.

use super::written::{Role, Written};
use crate::table::{Semantics, Text};
use crate::term::{Form, Syntax, deep};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Pattern,
    Template,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    /// All of its text, such as a clause's result.
    Whole,
    /// First in a list.
    Head,
    /// Where a truth value or a number is needed.
    Operand,
    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Occurrence<'t> {
    pub text: &'t Text,
    pub term: &'t Syntax,
    pub side: Side,
    pub position: Position,
    /// Whether it is under a `not`.
    pub is_negated: bool,
}

/// The built-in functions that take no list.
const ON_ATOMS: [&str; 14] =
    ["not", "+", "-", "*", "min", "max", "abs", "<", "<=", ">", ">=", "quotient", "remainder", "modulo"];

struct Reader<'t> {
    semantics: &'t Semantics,
    text: &'t Text,
    found: Vec<Occurrence<'t>>,
}

pub(super) fn occurrences<'t>(semantics: &'t Semantics, rule: &'t Written<'t>) -> Vec<Occurrence<'t>> {
    let mut found = Vec::new();
    for passage in &rule.passages {
        let mut reader = Reader { semantics, text: passage.text, found };
        for term in &passage.terms {
            match passage.role {
                Role::Pattern => reader.term(term, Side::Pattern, Position::Whole),
                Role::Template => reader.term(term, Side::Template, Position::Whole),
                Role::Call => reader.terms(term.items().iter().skip(1), Side::Pattern),
                Role::Conclusion => reader.judgment(term, [Side::Pattern, Side::Template]),
                Role::Premises | Role::Claimed => reader.premise(term),
                Role::Name => {}
            }
        }
        found = reader.found;
    }
    found
}

impl<'t> Reader<'t> {
    fn terms(&mut self, terms: impl IntoIterator<Item = &'t Syntax>, side: Side) {
        terms.into_iter().for_each(|term| self.term(term, side, Position::Other));
    }

    fn term(&mut self, term: &'t Syntax, side: Side, position: Position) {
        deep(|| match (&term.form, term.headed(), side) {
            (Form::Call(items), ..) => self.call(items),
            (_, Some(("variable-except" | "variable-prefix", _)), Side::Pattern) => {}
            (_, Some(("in-hole", inner)), _)
            | (_, Some(("hide-hole", inner) | ("name", [_, inner @ ..])), Side::Pattern) => self.terms(inner, side),
            (_, Some(("side-condition", [inner, premises @ ..])), Side::Pattern) => {
                self.term(inner, side, position);
                self.premises(premises);
            }
            _ => {
                self.found.push(Occurrence { text: self.text, term, side, position, is_negated: false });
                if let [head, rest @ ..] = term.items() {
                    self.term(head, side, Position::Head);
                    self.terms(rest, side);
                }
            }
        })
    }

    fn call(&mut self, items: &'t [Syntax]) {
        let [head, arguments @ ..] = items else { return };
        let built_in = head.symbol().filter(|&name| !self.semantics.names.functions.contains_key(name));
        let operands = match (built_in, arguments) {
            (Some("holds"), premises) => return self.premises(premises),
            (Some("all" | "first"), [result, premises @ ..]) => {
                self.premises(premises);
                return self.terms([result], Side::Template);
            }
            (Some("load" | "observe" | "answers"), [_, rest @ ..]) => return self.terms(rest, Side::Template),
            (Some("if"), [_, ..]) => 1,
            (Some("and" | "or"), [tests @ .., _]) => tests.len(),
            (Some(name), _) if ON_ATOMS.contains(&name) => arguments.len(),
            _ => 0,
        };
        arguments[..operands].iter().for_each(|operand| self.term(operand, Side::Template, Position::Operand));
        self.terms(&arguments[operands..], Side::Template);
    }

    /// `sides` tells how the inputs are read, and how the outputs.
    fn judgment(&mut self, fact: &'t Syntax, sides: [Side; 2]) {
        let Some((name, places)) = fact.headed() else { return };
        let is_input = self.semantics.names.judgments.get(name).into_iter().flat_map(|signature| &signature.is_input);
        places.iter().zip(is_input).for_each(|(place, is_input)| self.terms([place], sides[usize::from(!is_input)]));
    }

    fn premises(&mut self, premises: &'t [Syntax]) {
        premises.iter().for_each(|premise| deep(|| self.premise(premise)));
    }

    fn premise(&mut self, premise: &'t Syntax) {
        let (built, matched) = match premise.headed() {
            Some((name, _)) if self.semantics.names.judgments.contains_key(name) => {
                return self.judgment(premise, [Side::Template, Side::Pattern]);
            }
            Some(("not", premises)) => {
                let first = self.found.len();
                self.premises(premises);
                return self.found[first..].iter_mut().for_each(|inner| inner.is_negated = true);
            }
            Some(("and" | "or", premises)) => return self.premises(premises),
            Some(("where" | "pick" | "fresh-like", [pattern, value])) => (Some(value), Some(pattern)),
            Some(("generate", [pattern, ..])) => (None, Some(pattern)),
            Some(("fresh", _)) => return,
            // What a program answers need not be written in this table.
            Some(("answers", [_, program, answer])) => return self.terms([program, answer], Side::Template),
            Some((_, [.., from, to])) => (Some(from), Some(to)),
            _ => (Some(premise), None),
        };
        self.terms(built, Side::Template);
        self.terms(matched, Side::Pattern);
    }
}
