//! Calls of functions: Racket's own, the file's, and those written in place.

use std::ops::RangeInclusive;

use super::{Use, bind, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, ellipsis, form, integer, list, name, negation};
use crate::redex::import::grammar::{seal, stem};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::{Piece, joined};
use crate::redex::import::scope::{Local, Scope};
use crate::redex::import::source::{Datum, Kind, Meaning};
use crate::table::Builtin;

const MANY: usize = usize::MAX;

/// Racket's name for a built-in function, and the numbers of arguments for which the two agree.
const SAME: [(&str, &str, RangeInclusive<usize>); 11] = [
    ("+", "+", 0..=MANY),
    ("-", "-", 1..=MANY),
    ("*", "*", 0..=MANY),
    ("min", "min", 1..=MANY),
    ("max", "max", 1..=MANY),
    ("abs", "abs", 1..=1),
    ("length", "length", 1..=1),
    ("append", "append", 0..=MANY),
    ("reverse", "reverse", 1..=1),
    ("range", "range", 1..=1),
    ("false?", "not", 1..=1),
];

const ORDER: &str = "gives the elements in the table's order, where Racket's is unspecified";
const IDENTITY: &str = "raises an error on two equal lists or strings, since terms have no identity";

/// How the library's functions differ from Racket's.
const DIFFERENCES: [(&str, &str); 3] = [
    ("/ sqrt", "raises an error where its result is no integer"),
    (
        "hash-keys hash-values hash->list hash-map set->list set-map set-first set-rest in-hash in-set in-hash-keys in-hash-values",
        ORDER,
    ),
    ("eq? eqv? memq memv assq assv remq remq*", IDENTITY),
];

/// Predicates, each with the pattern of the terms that it accepts.
fn kind_pattern(predicate: &str) -> Option<Code> {
    Some(match predicate {
        "number?" | "integer?" | "exact-integer?" | "real?" | "rational?" => name("integer"),
        "exact-nonnegative-integer?" | "natural?" => name("natural"),
        "string?" => name("string"),
        "symbol?" => name("variable"),
        ":variable?" => name("variable-not-otherwise-mentioned"),
        "boolean?" => name("boolean"),
        "list?" => list([name("_"), ellipsis()]),
        ":filled?" => list([name("_"), name("_"), ellipsis()]),
        ":map?" => Code::Atom("#map((_ _) ...)".to_owned()),
        ":set?" => Code::Atom("#set(_ ...)".to_owned()),
        _ => return None,
    })
}

impl Translator<'_> {
    /// A call as it is written. If an argument has no translation, and nor has the function, the function is blamed.
    pub(super) fn call_expression(
        &mut self,
        head: &Datum,
        written: &[Datum],
        usage: Use,
        scope: &Scope,
    ) -> Attempt<Code> {
        if written.iter().any(|argument| argument.keyword().is_some())
            && let Some(lifted) = self.known_function(head, scope)?
        {
            return self.call_with_keywords(&lifted, head, written, scope);
        }
        if let Some(option) = written.iter().find(|argument| argument.keyword().is_some()) {
            return Err(Gap::new(option, format!("the keyword argument `{option}` of `{head}` is not translated")));
        }
        let is_racket_s = scope.local(head).is_none()
            && matches!(self.program.meaning(head, scope.namespace), Some(Meaning::External(_)));
        match self.tentatively(|this| this.values(written, scope)) {
            Ok(arguments) => self.apply(head, arguments, usage, scope),
            Err(gap) if is_racket_s => self.apply(head, vec![list([]); written.len()], usage, scope).and(Err(gap)),
            Err(gap) => Err(gap),
        }
    }

    /// The call of a function on values. The last two may be a sequence and its ellipsis.
    pub(crate) fn apply(&mut self, function: &Datum, arguments: Vec<Code>, usage: Use, scope: &Scope) -> Attempt<Code> {
        if let Some(lifted) = self.known_function(function, scope)? {
            return lifted.call(function, arguments, Vec::new());
        }
        if let (None, Some(Meaning::External(word))) =
            (scope.local(function), self.program.meaning(function, scope.namespace))
        {
            return self.primitive(&word, function, arguments, usage, scope);
        }
        let is_plain =
            |names: &[Datum]| names.len() == arguments.len() && names.iter().all(|name| name.symbol().is_some());
        match self.lambda(function, scope) {
            Some(lambda)
                if lambda.items()[1].list().is_some_and(is_plain) && !arguments.iter().any(Code::is_ellipsis) =>
            {
                let (mut inner, mut premises) = (scope.clone(), Vec::new());
                for (parameter, argument) in lambda.items()[1].items().iter().zip(arguments) {
                    bind(parameter, argument, &mut inner, &mut premises)?;
                }
                Ok(sequenced(premises, self.body(&lambda.items()[2..], &lambda, usage, &inner)?))
            }
            _ => {
                let procedure = self.value(function, scope)?;
                self.call_procedure(function, procedure, arguments)
            }
        }
    }

    /// The table's function for a name that a local or a file's `define` gives to a function.
    pub(super) fn known_function(
        &mut self,
        function: &Datum,
        scope: &Scope,
    ) -> Attempt<Option<std::rc::Rc<super::Lifted>>> {
        match (scope.local(function), self.program.definition(function, scope.namespace)) {
            (Some(Local::Function(lifted)), _) => Ok(Some(lifted.clone())),
            (Some(Local::Later), _) => {
                Err(Gap::new(function, format!("a use of `{function}` above its definition is not translated")))
            }
            (None, Some((id, definition))) => match &definition.kind {
                Kind::Function => self.helper(id, function).map(Some),
                Kind::Unknown(gap) => Err(gap.clone()),
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// The call of a function of the library. `name/2` is its definition for two arguments, and `name/*` for a list of
    /// any number.
    pub(crate) fn library(&mut self, word: &str, at: &Datum, arguments: Vec<Code>) -> Attempt<Code> {
        let is_spread = arguments.iter().any(Code::is_ellipsis);
        let find = |ending: &str| self.program.in_library(&format!("{word}{ending}"));
        let counted = find(&format!("/{}", arguments.len())).filter(|_| !is_spread);
        let (id, arguments) = match (counted, find("/*"), find("")) {
            (Some(id), ..) | (None, None, Some(id)) => (id, arguments),
            (None, Some(id), _) => (id, vec![list(arguments)]),
            _ if (0..4).any(|count| find(&format!("/{count}")).is_some()) => {
                return Err(Gap::new(at, format!("`{word}` is not translated for this number of arguments")));
            }
            _ => {
                return Err(Gap::new(
                    at,
                    format!("`{word}` is not among the Racket forms and functions that are translated"),
                ));
            }
        };
        self.helper(id, at)?.call(at, arguments, Vec::new())
    }

    /// Whether a term is surely a symbol, an integer or another that is `eq?` to all that equal it.
    fn has_no_identity(&self, term: &Code, scope: &Scope) -> bool {
        let is_plain = |kind: &&str| !matches!(*kind, "list" | "string");
        match term {
            Code::Atom(text) => !text.starts_with('"'),
            Code::Name(own) => {
                scope.language.zip(scope.variables.iter().find(|it| it.1.name == *own)).is_some_and(|(id, it)| {
                    self.languages[id].kinds_of_sort(stem(it.0)).is_some_and(|kinds| kinds.iter().all(is_plain))
                })
            }
            _ => term.is_atomic(),
        }
    }

    fn primitive(&mut self, word: &str, at: &Datum, arguments: Vec<Code>, usage: Use, scope: &Scope) -> Attempt<Code> {
        let is_spread = arguments.iter().any(Code::is_ellipsis);
        let same = SAME.iter().find(|same| same.0 == word && (is_spread || same.2.contains(&arguments.len())));
        if let Some(same) = same.map(|same| same.1).or(word.strip_prefix("built-in-")).and_then(Builtin::named) {
            return Ok(builtin(same.name(), arguments));
        }
        // With binders declared, a table's equality ignores their names and Racket's does not.
        let has_binders = !self.draft.binders.is_empty();
        let equal = if has_binders { "identical" } else { "=" };
        let is_plain = |term: &Code| self.has_no_identity(term, scope);
        Ok(match (word, if is_spread { &[] } else { &arguments[..] }) {
            ("list", _) => list(arguments),
            ("equal?", [_, _]) => builtin(equal, arguments),
            ("eq?" | "eqv?", [a, b]) if is_plain(a) || is_plain(b) => builtin("=", arguments),
            ("alpha-equivalent?", [_, _]) => self.require_binders(at, scope).map(|()| builtin("=", arguments))?,
            ("=" | "<" | "<=" | ">" | ">=", [_, _]) if let Some(compare) = Builtin::named(word) => {
                builtin(compare.name(), arguments)
            }
            ("not", [test]) => negation(test.clone()),
            ("add1" | "sub1", [number]) => {
                builtin(if word == "add1" { "+" } else { "-" }, [number.clone(), integer(1)])
            }
            ("null?" | "empty?", [term]) => builtin("=", [term.clone(), list([])]),
            (":sealed", [parts]) if has_binders => list([seal(), parts.clone()]),
            (":unsealed", [sealed]) if has_binders => builtin("nth", [sealed.clone(), integer(1)]),
            (":sealed" | ":unsealed", [parts]) => parts.clone(),
            (":empty-map", []) => Code::Atom("#map()".to_owned()),
            (_, [term]) if let Some(pattern) = kind_pattern(word) => {
                let narrower =
                    pattern.name().filter(|_| word == "symbol?").and_then(|sort| self.narrower_sort(sort, scope));
                let pattern =
                    narrower.or(pattern.name().map(|sort| Code::Name(scope.clone().claim(sort)))).unwrap_or(pattern);
                builtin("holds", [form("where", [pattern, term.clone()])])
            }
            ("cons" | "list*", [items @ .., tail]) if !items.is_empty() && tail.is_surely_a_list() => {
                joined(items.iter().cloned().map(Piece::Item).chain([Piece::Splice(tail.clone())]).collect())
            }
            ("variable-not-in", [term, like]) => self.variable_not_in(at, term.clone(), like.clone())?,
            ("variables-not-in", [term, like]) => self.variables_not_in(at, term.clone(), like.clone())?,
            ("remove-duplicates", [_]) if !has_binders => builtin("unique", arguments),
            ("member", [item, _]) if usage == Use::Test && (!has_binders || is_plain(item)) => {
                builtin("member", arguments)
            }
            ("memq" | "memv", [item, _]) if usage == Use::Test && is_plain(item) => builtin("member", arguments),
            // A list that is written in place is `eq?` to no other.
            ("memq" | "memv", [item, items @ Code::List(parts)])
                if usage == Use::Test
                    && items.as_term().is_some()
                    && parts.iter().all(|it| is_plain(it) || it.is_surely_a_list()) =>
            {
                builtin("member", [item.clone(), list(parts.iter().filter(|part| is_plain(part)).cloned())])
            }
            _ => {
                let on_a_symbol = word.contains('q') && arguments.first().is_some_and(is_plain) && word != "sqrt";
                self.findings.makes_pairs |=
                    matches!(word, "cons" | "list*" | "hash->list") && !self.program.is_in_library(at);
                let difference = DIFFERENCES.iter().find(|known| known.0.split(' ').any(|known| known == word));
                if let Some((_, difference)) = difference.filter(|_| !on_a_symbol) {
                    self.change(at, format!("`{word}` {difference}"));
                }
                if has_binders && matches!(word, "hash" | "set" | "list->set" | "make-immutable-hash") {
                    self.change(at, format!("substitution, and equality up to bound names, reach inside a `{word}`"));
                }
                return self.library(word, at, arguments);
            }
        })
    }
}
