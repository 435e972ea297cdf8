//! Calls of functions: Racket's own, the file's, and those written in place.

use super::{Use, bind, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, boolean, builtin, ellipsis, form, integer, list, name, negation};
use crate::redex::import::remark::{Attempt, Gap, Severity};
use crate::redex::import::rules::{Piece, joined};
use crate::redex::import::scope::{Local, Scope};
use crate::redex::import::source::{Datum, Kind, Meaning, Value, snippet};
use crate::table::Builtin;

/// Racket's name for a built-in function, where the two agree.
const SAME: [(&str, &str); 25] = [
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("min", "min"),
    ("max", "max"),
    ("abs", "abs"),
    ("length", "length"),
    ("append", "append"),
    ("reverse", "reverse"),
    ("remove-duplicates", "unique"),
    ("range", "range"),
    ("in-range", "range"),
    ("string-append", "string"),
    ("string-length", "string-length"),
    ("string->symbol", "string->symbol"),
    ("symbol->string", "string"),
    ("number->string", "string"),
    ("string<?", "before"),
    ("symbol<?", "before"),
    ("variable-not-in", "variable-not-in"),
    ("variables-not-in", "variables-not-in"),
    ("string=?", "="),
    ("symbol=?", "="),
    ("boolean=?", "="),
    ("false?", "not"),
];

/// Racket's predicates, each with the pattern of the terms that it accepts.
fn kind_pattern(predicate: &str) -> Option<Code> {
    Some(match predicate {
        "number?" | "integer?" | "exact-integer?" | "real?" | "rational?" => name("integer"),
        "exact-nonnegative-integer?" | "natural?" => name("natural"),
        "string?" => name("string"),
        "symbol?" => name("variable"),
        "boolean?" => name("boolean"),
        "list?" => list([name("_"), ellipsis()]),
        "pair?" | "cons?" => list([name("_"), name("_"), ellipsis()]),
        _ => return None,
    })
}

/// A use of `format` as one of `string-append`.
pub(super) fn formatted(template: &Datum, text: &str, arguments: &[Datum]) -> Attempt<Datum> {
    let literal =
        |text: &str| (!text.is_empty()).then(|| Datum::new(Value::String(text.into()), template.place.clone()));
    let (mut pieces, mut arguments) = (text.split('~'), arguments.iter());
    let mut parts = Vec::from_iter(pieces.next().and_then(literal));
    for piece in pieces {
        let (directive, rest) = piece.split_at_checked(1).unwrap_or_default();
        parts.extend(match directive {
            "n" | "%" => literal("\n"),
            "a" | "s" if let Some(argument) = arguments.next() => Some(snippet(
                template,
                if directive == "a" { "(~a $0)" } else { "(~s $0)" },
                &[std::slice::from_ref(argument)],
            )),
            _ => return Err(Gap::new(template, "of `format`'s directives, only `~a`, `~s` and `~n` are translated")),
        });
        parts.extend(literal(rest));
    }
    Ok(snippet(template, "(string-append $0)", &[&parts]))
}

/// A test by a regular expression that only fixes how a string starts or ends, as a test of that.
pub(super) fn anchored(expression: &Datum, subject: &Datum) -> Option<Datum> {
    let Value::Regexp(text) = &expression.value else { return None };
    let (test, fixed) = text
        .strip_prefix('^')
        .map(|rest| ("string-prefix?", rest))
        .or(text.strip_suffix('$').map(|rest| ("string-suffix?", rest)))?;
    let parts = [
        expression.with_symbol(test),
        subject.clone(),
        Datum::new(Value::String(fixed.into()), expression.place.clone()),
    ];
    fixed.chars().all(|c| c.is_alphanumeric() || "-_:/<>=!".contains(c)).then(|| expression.with_items(parts))
}

impl Translator<'_> {
    /// The call of a function on values. The last two may be a sequence and its ellipsis.
    pub(super) fn apply(&mut self, function: &Datum, arguments: Vec<Code>, usage: Use, scope: &Scope) -> Attempt<Code> {
        if let Some(local) = function.symbol().and_then(|name| scope.locals.get(name)) {
            let Local::Function(lifted) = local else {
                return Err(Gap::new(function, format!("`{function}` is a function passed as a value")));
            };
            return lifted.call(function, arguments);
        }
        let program = self.program;
        match program.meaning(function, scope.namespace) {
            Some(Meaning::Defined(id)) if matches!(program.definitions[id].kind, Kind::Function) => {
                self.helper(id, function, arguments)
            }
            Some(Meaning::Defined(_)) => {
                Err(Gap::new(function, format!("`{function}` is a function that Racket code makes")))
            }
            Some(Meaning::External(word)) => self.primitive(&word, function, arguments, usage, scope),
            None => {
                let lambda = program
                    .external(function, scope.namespace)
                    .and_then(|(word, parts)| function.as_lambda(&word, parts));
                let lambda = lambda.ok_or_else(|| Gap::new(function, "this function is made by Racket code"))?;
                let parameters = lambda.items()[1]
                    .list()
                    .filter(|names| names.len() == arguments.len() && !arguments.iter().any(Code::is_ellipsis));
                let (mut inner, mut premises) = (scope.clone(), Vec::new());
                for (parameter, argument) in parameters
                    .ok_or_else(|| Gap::new(function, "these parameters do not fit the call"))?
                    .iter()
                    .zip(arguments)
                {
                    bind(parameter, argument, &mut inner, &mut premises)?;
                }
                Ok(sequenced(premises, self.body(&lambda.items()[2..], &lambda, usage, &inner)?))
            }
        }
    }

    fn primitive(&mut self, word: &str, at: &Datum, arguments: Vec<Code>, usage: Use, scope: &Scope) -> Attempt<Code> {
        let is_spread = arguments.iter().any(Code::is_ellipsis);
        let own = word.strip_prefix("built-in-").filter(|_| self.program.is_in_library(at));
        let same = SAME.iter().find(|pair| pair.0 == word).map(|pair| pair.1).or(own).and_then(Builtin::named);
        if let Some(same) = same.filter(|same| is_spread || same.arity().contains(&arguments.len())) {
            return Ok(builtin(same.name(), arguments));
        }
        // With binders declared, a table's equality ignores their names and Racket's does not.
        let equal = if self.draft.binders.is_empty() { "=" } else { "identical" };
        Ok(match (word, &arguments[..]) {
            ("list", _) => list(arguments),
            _ if is_spread && let Some(id) = self.program.in_library(&format!("apply{word}")) => {
                return self.helper(id, at, vec![list(arguments)]);
            }
            _ if is_spread => return Err(Gap::new(at, format!("`apply` of `{word}` is not translated"))),
            ("equal?" | "eqv?" | "eq?", [_, _]) => builtin(equal, arguments),
            ("alpha-equivalent?", [_, _]) => builtin("=", arguments),
            ("=" | "<" | "<=" | ">" | ">=", [_, _, ..]) if let Some(compare) = Builtin::named(word) => {
                let mut pairs: Vec<Code> =
                    arguments.windows(2).map(|pair| builtin(compare.name(), pair.to_vec())).collect();
                if pairs.len() == 1 { pairs.remove(0) } else { builtin("and", pairs) }
            }
            ("not", [test]) => negation(test.clone()),
            ("add1" | "sub1", [number]) => {
                builtin(if word == "add1" { "+" } else { "-" }, [number.clone(), integer(1)])
            }
            ("null?" | "empty?", [term]) => builtin("=", [term.clone(), list([])]),
            ("procedure?" | "void?" | "char?", [_]) => boolean(false),
            (_, [term]) if let Some(pattern) = kind_pattern(word) => {
                let pattern = pattern.name().map_or(pattern.clone(), |sort| Code::Name(scope.clone().claim(sort)));
                builtin("holds", [form("where", [pattern, term.clone()])])
            }
            ("cons" | "list*", [items @ .., tail]) if !items.is_empty() => {
                joined(items.iter().cloned().map(Piece::Item).chain([Piece::Splice(tail.clone())]).collect())
            }
            ("in-list", [items]) => items.clone(),
            ("member" | "memq" | "memv", [_, _]) if usage == Use::Test && equal == "=" => builtin("member", arguments),
            ("substring", [text, from]) => {
                return self.primitive(
                    word,
                    at,
                    vec![text.clone(), from.clone(), builtin("string-length", [text.clone()])],
                    usage,
                    scope,
                );
            }
            _ => {
                let found = self.program.in_library(if word == "substring" { "substring-between" } else { word });
                let id = found.ok_or_else(|| {
                    Gap::new(at, format!("`{word}` is not among the Racket forms and functions that are translated"))
                })?;
                if matches!(word, "/" | "sqrt") && !self.program.is_in_library(at) {
                    self.remarks.add(
                        Severity::Changed,
                        &self.subject,
                        Gap::new(at, format!("`{word}` raises an error where its result is no integer")),
                    );
                }
                return self.helper(id, at, arguments);
            }
        })
    }
}
