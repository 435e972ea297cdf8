//! What stands inside `term`, and Racket's quoted data.

use crate::redex::import::Translator;
use crate::redex::import::draft::code::{
    Code, boolean, builtin, ellipsis, first, form, integer, list, name, sequence, string,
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
            Ok(first(make(vec![each.clone(), ellipsis()])?, vec![form("where", [sequence(each, 1), arguments])]))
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
            Value::Symbol(symbol) | Value::Keyword(symbol) => self.symbol(symbol, scope),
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
            (Some(symbol), _) if let Some(variable) = scope.variables.get(symbol) => Ok(name(&variable.name)),
            (Some("hole"), _) => Ok(name("hole")),
            (Some(_), _) => match self.program.definition(term, scope.namespace) {
                Some((id, definition)) if matches!(definition.kind, Kind::Term) => self.constant(id),
                _ => self.datum(term, scope),
            },
            (_, Some(("unquote", [expression]))) => self.escape(expression, Use::Value, scope),
            (_, Some(("in-hole", [context, inner]))) => {
                Ok(form("in-hole", [self.term(context, scope)?, self.term(inner, scope)?]))
            }
            (_, Some(("hide-hole", [_]))) => Err(Gap::new(term, "`hide-hole` is translated only in patterns")),
            (_, Some(("mf-apply", call))) => self.term(&term.with_items(call.to_vec()), scope),
            (_, Some((head, arguments))) if !scope.variables.contains_key(head) => {
                match self.program.meaning(&term.items()[0], scope.namespace) {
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

    fn terms(&mut self, items: &[Datum], scope: &Scope) -> Attempt<Code> {
        let piece = |item: &Datum| match item.headed() {
            Some(("unquote-splicing", [expression])) => self.escape(expression, Use::Value, scope).map(Piece::Splice),
            _ => self.term(item, scope).map(Piece::Item),
        };
        Ok(joined(items.iter().map(piece).collect::<Attempt<_>>()?))
    }

    /// A metafunction's call, or whether a judgment without outputs holds.
    fn call(&mut self, id: DefinitionId, call: &Datum, scope: &Scope) -> Attempt<Code> {
        if matches!(self.program.definitions[id].kind, Kind::Judgment) {
            if self.mode(id)?.contains(&false) {
                return Err(Gap::new(call, "a judgment with outputs is not a term"));
            }
            return Ok(builtin("holds", [self.judgment_premise(id, call, false, &mut scope.clone())?]));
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
        if let Some(gap) = &self.lost_binder {
            return Err(Gap::new(call, format!("`substitute` needs the binding form at line {}", gap.place.line())));
        }
        let arguments = self.terms(arguments, scope)?;
        Ok(match (&arguments, arguments.parts()) {
            (Code::List(_), [term, variable, value]) if !value.is_ellipsis() && !matches!(variable, Code::List(_)) => {
                builtin("subst", [term.clone(), list([variable.clone(), value.clone()])])
            }
            (Code::List(_), parts @ [_, ..]) => builtin("subst", parts.to_vec()),
            _ => return Err(Gap::malformed(call)),
        })
    }
}
