//! `map`, `for/list` and their kin, whose function is known where they are written.

use std::slice::from_ref;

use super::{Use, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, ellipsis, first, form, list, name, sequence};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::{Piece, joined, spread};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, snippet};

/// Each as a loop over `%items`, for the function `$0`, the list `$1` and any first value `$2`.
const AS_LOOPS: [(&str, &str); 7] = [
    (
        "andmap",
        "(let %all ([%items $1]) (cond [(null? %items) #t] [(null? (cdr %items)) ($0 (car %items))] [else (and ($0 (car %items)) (%all (cdr %items)))]))",
    ),
    ("ormap", "(let %some ([%items $1]) (and (pair? %items) (or ($0 (car %items)) (%some (cdr %items)))))"),
    (
        "findf",
        "(let %find ([%items $1]) (cond [(null? %items) #f] [($0 (car %items)) (car %items)] [else (%find (cdr %items))]))",
    ),
    ("filter", "(append-map (lambda (%item) (if ($0 %item) (list %item) null)) $1)"),
    ("count", "(length (filter $0 $1))"),
    (
        "foldl",
        "(let %fold ([%total $2] [%items $1]) (if (null? %items) %total (%fold ($0 (car %items) %total) (cdr %items))))",
    ),
    ("foldr", "(foldl $0 $2 (reverse $1))"),
];

impl Translator<'_> {
    pub(super) fn loop_form(
        &mut self,
        word: &str,
        parts: &[Datum],
        whole: &Datum,
        usage: Use,
        scope: &Scope,
    ) -> Attempt<Option<Code>> {
        let as_loop = AS_LOOPS.iter().find(|entry| entry.0 == word).map(|entry| entry.1);
        let rewritten = match (word, parts, as_loop) {
            ("map", [function, lists @ ..], _) if !lists.is_empty() => {
                return self.map(function, lists, scope).map(Some);
            }
            ("apply", [function, fixed @ .., rest], _) => {
                let pieces = self
                    .values(fixed, scope)?
                    .into_iter()
                    .map(Piece::Item)
                    .chain([Piece::Splice(self.value(rest, scope)?)]);
                return spread(joined(pieces.collect()), scope, |arguments| {
                    self.apply(function, arguments, usage, scope)
                })
                .map(Some);
            }
            ("sort", [items, order], _) if matches!(order.symbol(), Some("<" | "string<?" | "symbol<?")) => {
                return Ok(Some(builtin("sort", [self.value(items, scope)?])));
            }
            ("append-map", _, _) => snippet(whole, "(apply append (map $0))", &[parts]),
            ("foldl" | "foldr", [_, _, _], Some(text)) => {
                snippet(whole, text, &[&parts[..1], &parts[2..], &parts[1..2]])
            }
            (_, [_, _], Some(text)) if !word.starts_with("fold") => snippet(whole, text, &[&parts[..1], &parts[1..]]),
            ("andmap" | "ormap", [_, _, _, ..], _) => snippet(whole, &format!("({word} values (map $0))"), &[parts]),
            ("for/list" | "for/and" | "for/or" | "for/sum", [clauses, body @ ..], _) => {
                comprehension(word, clauses, body, whole)?
            }
            _ => return Ok(None),
        };
        self.expression(&rewritten, usage, scope).map(Some)
    }

    fn map(&mut self, function: &Datum, lists: &[Datum], scope: &Scope) -> Attempt<Code> {
        let (mut inner, mut elements, mut premises) = (scope.clone(), Vec::new(), Vec::new());
        for items in lists {
            let (items, element) = (self.value(items, &inner)?, Code::Name(inner.claim_any("item")));
            premises.push(form("where", [sequence(element.clone(), 1), items]));
            elements.push(element);
        }
        let mut result = self.apply(function, elements.clone(), Use::Value, &inner)?;
        // An ellipsis needs a sequence to follow, even where the function ignores its argument.
        if !result.mentions(elements[0].name().unwrap_or_default()) {
            result = sequenced(vec![form("where", [name("_"), elements[0].clone()])], result);
        }
        Ok(first(list([result, ellipsis()]), premises))
    }
}

/// A `for` over one sequence, with any `#:when`, in terms of `map`.
fn comprehension(word: &str, clauses: &Datum, body: &[Datum], whole: &Datum) -> Attempt<Datum> {
    let (clause, test) = match clauses.items() {
        [clause] => (clause, snippet(whole, "#t", &[])),
        [clause, when, test] if when.keyword() == Some("#:when") => (clause, test.clone()),
        _ => return Err(Gap::new(whole, format!("`{word}` is translated only over one sequence"))),
    };
    let [variable, items] = clause.items() else { return Err(Gap::malformed(whole)) };
    let text = match word {
        "for/list" if clauses.items().len() == 1 => "(map (lambda ($0) $3) $1)",
        "for/list" => "(append-map (lambda ($0) (if $2 (list (begin $3)) null)) $1)",
        "for/and" => "(andmap (lambda ($0) (if $2 (begin $3) #t)) $1)",
        "for/or" => "(ormap (lambda ($0) (and $2 (begin $3))) $1)",
        _ => "(apply + (map (lambda ($0) (if $2 (begin $3) 0)) $1))",
    };
    Ok(snippet(whole, text, &[from_ref(variable), from_ref(items), &[test], body]))
}
