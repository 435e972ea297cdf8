//! What stands inside `term`, and Racket's quoted data.

use super::pattern::counter;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{
    Code, as_list, boolean, builtin, ellipsis, first, form, integer, list, name, sequence, string,
};
use crate::redex::import::escape::Use;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, Kind, Meaning, Value};
use crate::term::deep;

/// Symbols that mean something in a pattern or a template.
const WORDS: [&str; 8] =
    ["hole", "in-hole", "hide-hole", "name", "side-condition", "variable-except", "variable-prefix", "..."];

/// An item of a list, or a list to splice into it.
pub(crate) enum Piece {
    Item(Code),
    Splice(Code),
}

/// The list made of the pieces.
pub(crate) fn joined(pieces: Vec<Piece>) -> Code {
    let mut lists: Vec<Code> = Vec::new();
    for piece in pieces {
        let piece = match piece {
            Piece::Item(item) => list([item]),
            Piece::Splice(items) => items,
        };
        let is_plain = |code: &Code| code.headed().is_none_or(|(word, _)| word != "in-hole");
        match (lists.last_mut().filter(|last| is_plain(last)), piece) {
            (Some(Code::List(items)), piece @ Code::List(_)) if is_plain(&piece) => {
                items.extend_from_slice(piece.parts())
            }
            (_, piece) => lists.push(piece),
        }
    }
    match &lists[..] {
        [] => list([]),
        [Code::List(_)] => lists.remove(0),
        _ => builtin("append", lists),
    }
}

/// The call that `make` builds from the elements of the list `arguments`.
pub(crate) fn spread(arguments: Code, scope: &Scope, make: impl FnOnce(Vec<Code>) -> Attempt<Code>) -> Attempt<Code> {
    match arguments {
        Code::List(items) if items.first() != Some(&name("in-hole")) => make(items),
        _ => {
            let each = Code::Name(scope.clone().claim_any("argument"));
            Ok(first(
                make(vec![each.clone(), ellipsis()])?,
                vec![form("where", [sequence(each, 1), as_list(arguments)])],
            ))
        }
    }
}

impl Translator<'_> {
    /// A symbol that stands for itself.
    pub(crate) fn symbol(&self, symbol: &str, scope: &Scope) -> Code {
        let quoted = symbol.contains('_')
            || WORDS.contains(&symbol)
            || self.grammar.is_metavariable(symbol)
            || scope.is_taken(symbol);
        Code::Symbol { name: symbol.to_owned(), quoted }
    }

    /// Quoted data.
    pub(crate) fn datum(&self, datum: &Datum, scope: &Scope) -> Attempt<Code> {
        Ok(match &datum.value {
            Value::Symbol(symbol) => self.symbol(symbol, scope),
            Value::Keyword(keyword) => {
                self.findings.racket_keywords.borrow_mut().insert(keyword.to_string());
                self.symbol(keyword, scope)
            }
            Value::Boolean(value) => boolean(*value),
            Value::Integer(value) => integer(value),
            Value::String(text) => string(text),
            Value::List(items) => {
                Code::List(deep(|| items.iter().map(|item| self.datum(item, scope)).collect::<Attempt<_>>())?)
            }
            Value::Foreign(what) => return Err(Gap::new(datum, format!("{what} is not a term"))),
            Value::Dotted(_) => return Err(Gap::new(datum, "a dotted pair is not a term")),
            Value::Regexp(_) => return Err(Gap::new(datum, "a regular expression is not a term")),
        })
    }

    pub(crate) fn term(&mut self, term: &Datum, scope: &Scope) -> Attempt<Code> {
        let code = deep(|| self.term_or_gap(term, scope));
        self.absorb(code, scope)
    }

    /// The same in a rule, where it cannot fail.
    pub(crate) fn rule_term(&mut self, term: &Datum, scope: &Scope) -> Code {
        self.term(term, scope).unwrap_or_else(|gap| self.lose(gap))
    }

    fn term_or_gap(&mut self, term: &Datum, scope: &Scope) -> Attempt<Code> {
        match (term.symbol(), term.headed()) {
            _ if term.is_ellipsis() => Ok(ellipsis()),
            _ if let Some(variable) = scope.variable(term) => Ok(name(&variable.name)),
            (Some("hole"), _) => Ok(name("hole")),
            (Some(symbol), _) if symbol.contains('«') && symbol.ends_with('»') => Err(Gap::new(
                term,
                format!("`{symbol}` is spelt as Redex spells renamed binders, so `term` respells it"),
            )),
            _ if term.unquoted_tail().is_some() => Err(Gap::new(term, "`. ,` in a term is not translated")),
            (Some(_), _) => match self.meaning_in_term(term, false, scope)? {
                Some(Meaning::Defined(id)) if matches!(self.program.definitions[id].kind, Kind::Term) => {
                    self.constant(id)
                }
                _ => self.datum(term, scope),
            },
            (_, Some(("unquote", [expression]))) => self.escape(expression, Use::Value, scope),
            (_, Some(("in-hole", [context, inner]))) => {
                Ok(form("in-hole", [self.term(context, scope)?, self.term(inner, scope)?]))
            }
            (_, Some(("hide-hole", [_]))) => Err(Gap::new(term, "`hide-hole` is translated only in patterns")),
            (_, Some((word @ ("..." | "~?" | "~@" | "unquote-splicing"), _))) => {
                Err(Gap::new(term, format!("`{word}` in this place of a term is not translated")))
            }
            (_, Some(("mf-apply", call))) => self.term(&term.with_items(call.to_vec()), scope),
            (_, Some((_, arguments))) if scope.variable(&term.items()[0]).is_none() => {
                match self.meaning_in_term(&term.items()[0], true, scope)? {
                    Some(Meaning::Defined(id))
                        if matches!(self.program.definitions[id].kind, Kind::Metafunction | Kind::Judgment) =>
                    {
                        self.call(scope.redirected(id), term, scope)
                    }
                    Some(Meaning::External(word)) if word == "substitute" => self.substitution(term, arguments, scope),
                    _ => self.terms(term.items(), scope),
                }
            }
            _ => match term.list() {
                Some(items) => self.terms(items, scope),
                None => self.datum(term, scope),
            },
        }
    }

    /// What a symbol of a term is defined as. One that something unread may define is not taken for data.
    fn meaning_in_term(&self, symbol: &Datum, is_head: bool, scope: &Scope) -> Attempt<Option<Meaning>> {
        let meaning = self.program.meaning(symbol, scope.namespace).filter(|_| scope.local(symbol).is_none());
        let may_be_unread = match &meaning {
            Some(Meaning::External(word)) => word != "substitute" && !self.languages.have_literal(word),
            Some(Meaning::Defined(id)) => matches!(self.program.definitions[*id].kind, Kind::Unknown(_)),
            None => false,
        };
        may_be_unread
            .then(|| self.program.unread_source_of(symbol, is_head, scope.namespace))
            .flatten()
            .map_or(Ok(meaning), Err)
    }

    /// The list of the terms.
    pub(super) fn terms(&mut self, items: &[Datum], scope: &Scope) -> Attempt<Code> {
        let mut pieces = Vec::new();
        for chunk in items.chunk_by(|_, next| next.is_ellipsis()) {
            let (mut code, is_splice) = match chunk[0].headed() {
                Some(("unquote-splicing", [expression])) => (self.escape(expression, Use::Value, scope)?, true),
                Some(("~@", items)) => (deep(|| self.terms(items, scope))?, true),
                _ => (self.term(&chunk[0], scope)?, false),
            };
            for each in chunk[1..].iter().filter_map(|dots| scope.variable(&counter(dots))) {
                code = first(code, vec![form("where", [name("_"), name(&each.name)])]);
            }
            // An error names no sequence to repeat over.
            let ellipses = if matches!(code, Code::Builtin("error", _)) { 0 } else { chunk.len() - 1 };
            let repeated = [vec![code], vec![ellipsis(); ellipses]].concat();
            match &repeated[..] {
                [only] if is_splice => pieces.push(Piece::Splice(only.clone())),
                _ if is_splice => pieces.push(Piece::Splice(builtin("append", repeated))),
                _ => pieces.extend(repeated.into_iter().map(Piece::Item)),
            }
        }
        Ok(joined(pieces))
    }

    /// A metafunction's call, or whether a judgment without outputs holds.
    fn call(&mut self, id: DefinitionId, call: &Datum, scope: &Scope) -> Attempt<Code> {
        if matches!(self.program.definitions[id].kind, Kind::Judgment) {
            if self.mode(id)?.contains(&false) {
                return Err(Gap::new(call, "a judgment with outputs is not a term"));
            }
            return Ok(builtin("holds", [self.judgment_premise(id, call, &mut scope.clone())?]));
        }
        let (function, arity) = (self.name_of(id), self.arity(id)?);
        spread(self.terms(&call.items()[1..], scope)?, scope, |arguments| {
            let is_wrong = !arguments.iter().any(Code::is_ellipsis) && !arity.contains(&arguments.len());
            // Redex too finds this only when the call is reached.
            let complaint =
                || builtin("error", [string(&format!("{function} cannot take {} arguments", arguments.len()))]);
            Ok(if is_wrong { complaint() } else { Code::Call(function.clone(), arguments) })
        })
    }

    fn substitution(&mut self, call: &Datum, arguments: &[Datum], scope: &Scope) -> Attempt<Code> {
        self.require_binders(call, scope)?;
        let arguments = self.terms(arguments, scope)?;
        let (term, pairs) = match (&arguments, arguments.parts()) {
            (Code::List(_), [term, variable, value]) if !value.is_ellipsis() && !matches!(variable, Code::List(_)) => {
                (term.clone(), vec![list([variable.clone(), value.clone()])])
            }
            (Code::List(_), [term, pairs @ ..]) => (term.clone(), pairs.to_vec()),
            _ => return Err(Gap::malformed(call)),
        };
        // `subst` leaves the table's keywords alone. Redex replaces any symbol, and lets other languages' keywords bind.
        let foreign = scope.language.map(|language| self.grammar.foreign_keywords(language)).unwrap_or_default();
        let foreign: Vec<Code> = foreign.into_iter().map(|keyword| self.symbol(keyword, scope)).collect();
        let replaces_a_variable = |pair: &Code| match pair.parts() {
            [variable @ (Code::Name(_) | Code::Symbol { .. }), _] if matches!(pair, Code::List(_)) => {
                !self.may_match_keyword(variable, |word| self.grammar.is_keyword(word))
            }
            _ => pair.is_ellipsis(),
        };
        let is_plain = foreign.is_empty() && pairs.iter().all(replaces_a_variable);
        let lacks_binders =
            scope.language.map_or(self.draft.binders.is_empty(), |id| self.languages[id].binding_forms.is_empty());
        // Without binders it replaces every occurrence in a list, whatever binds in other languages.
        if lacks_binders && !(is_plain && self.draft.binders.is_empty() && !self.earlier.holds_values) {
            self.library(":replace", call, vec![term, list(pairs)])
        } else if is_plain {
            Ok(builtin("subst", [term].into_iter().chain(pairs)))
        } else {
            self.library(":substitute", call, vec![term, list(pairs), list(foreign)])
        }
    }
}
