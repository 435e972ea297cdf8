//! `map`, the `for` family and their kin, as loops in which the function is called where it is written.

use std::slice::from_ref;

use super::{Use, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, as_list, ellipsis, first, form, list, name, sequence};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::{Piece, joined, spread};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, snippet};

/// Each as a loop over `%items`, for the function `$0`, the list `$1` and any first value `$2`.
const AS_LOOPS: [(&str, &str); 8] = [
    (
        "andmap",
        "(let %all ([%items $1]) (cond [(null? %items) #t] [(null? (cdr %items)) ($0 (car %items))] [else (and ($0 (car %items)) (%all (cdr %items)))]))",
    ),
    ("ormap", "(let %some ([%items $1]) (and (not (null? %items)) (or ($0 (car %items)) (%some (cdr %items)))))"),
    (
        "findf",
        "(let %find ([%items $1]) (cond [(null? %items) #f] [($0 (car %items)) (car %items)] [else (%find (cdr %items))]))",
    ),
    ("filter", "(append-map (lambda (%item) (if ($0 %item) (list %item) null)) $1)"),
    ("filter-map", "(filter values (map $0 $1))"),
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
            ("append-map", _, _) => snippet(whole, "(apply append (map $0))", &[parts]),
            ("foldl" | "foldr", [_, _, _], Some(text)) => {
                snippet(whole, text, &[&parts[..1], &parts[2..], &parts[1..2]])
            }
            (_, [_, _], Some(text)) if !word.starts_with("fold") => snippet(whole, text, &[&parts[..1], &parts[1..]]),
            ("andmap" | "ormap", [function, lists @ ..], _) if lists.len() > 1 => snippet(
                whole,
                &format!("({word} (lambda (%row) (apply $0 %row)) (map list $1))"),
                &[from_ref(function), lists],
            ),
            _ if let Some(kind) = word.strip_prefix("for/").or(word.strip_prefix("for*/")) => {
                comprehension(kind, word.contains('*'), parts, whole)?
            }
            _ => return Ok(None),
        };
        self.expression(&rewritten, usage, scope).map(Some)
    }

    fn map(&mut self, function: &Datum, lists: &[Datum], scope: &Scope) -> Attempt<Code> {
        let (mut inner, mut elements, mut premises) = (scope.clone(), Vec::new(), Vec::new());
        for items in lists {
            let (items, element) = (self.value(items, &inner)?, Code::Name(inner.claim_any("item")));
            premises.push(form("where", [sequence(element.clone(), 1), as_list(items)]));
            elements.push(element);
        }
        let mut result = self.apply(function, elements.clone(), Use::Value, &inner)?;
        for element in elements {
            let own = element.name().unwrap_or_default();
            if !result.mentions(own) {
                // An ellipsis needs a sequence to follow, even where the function ignores its argument.
                result = sequenced(vec![form("where", [name("_"), element])], result);
            } else if result.mentions("...") {
                // An ellipsis inside would repeat over this sequence too, and not over one element under a new name.
                let mut names = (1..).map(|number| format!("{own}-{number}"));
                let one =
                    Code::Name(names.find(|new| !result.mentions(new) && !inner.is_taken(new)).unwrap_or_default());
                let renamed = result.rewrite(&|part| (*part == element).then(|| one.clone()));
                result = sequenced(vec![form("where", [one, element])], renamed);
            }
        }
        Ok(first(list([result, ellipsis()]), premises))
    }
}

/// Each kind of `for`, given a function `$0` of one row of its variables' values, and the list `$1` of the rows.
const KINDS: [(&str, &str); 10] = [
    ("list", "(map $0 $1)"),
    ("and", "(andmap $0 $1)"),
    ("or", "(ormap $0 $1)"),
    ("sum", "(apply + (map $0 $1))"),
    ("product", "(apply * (map $0 $1))"),
    ("first", "(let ([%rows $1]) (and (not (null? %rows)) ($0 (car %rows))))"),
    ("last", "(last (cons #f (map $0 $1)))"),
    ("set", "(list->set (map $0 $1))"),
    ("hash", "(apply hash (append-map (lambda (%each) (:each-value ($0 %each))) $1))"),
    ("fold", "(foldl $0 (values $2) $1)"),
];

/// A `for` of some kind, or a `for*`, whose clauses are nested.
fn comprehension(kind: &str, is_nested: bool, parts: &[Datum], whole: &Datum) -> Attempt<Datum> {
    let unknown = || Gap::new(whole, format!("this kind of `for`, `{}`, is not translated", whole.items()[0]));
    let text = KINDS.iter().find(|known| known.0 == kind).ok_or_else(unknown)?.1;
    let (totals, parts) = parts.split_at_checked(usize::from(kind == "fold")).ok_or_else(unknown)?;
    let (clauses, body) = parts.split_first().ok_or_else(unknown)?;
    let totals = totals.first().map(Datum::items).unwrap_or_default();
    if let [totals @ .., word, result] = totals
        && word.keyword() == Some("#:result")
    {
        let names: Vec<Datum> = totals.iter().filter_map(|total| total.items().first().cloned()).collect();
        let groups = [&names, &whole.items()[..1], totals, parts, from_ref(result)];
        return Ok(snippet(whole, "(let-values ([($0) ($1 ($2) $3)]) $4)", &groups));
    }
    if let Some(option) = totals.iter().chain(body).find(|part| part.keyword().is_some()) {
        return Err(Gap::new(option, format!("`{option}` in a `for` is not translated")));
    }
    let column = |at: usize| totals.iter().filter_map(|total| total.items().get(at).cloned()).collect::<Vec<_>>();
    let (header, body) = match kind {
        "fold" => (
            vec![whole.with_symbol(" totals")],
            vec![snippet(whole, "(let-values ([($0) %totals]) $1)", &[&column(0), body])],
        ),
        _ => (Vec::new(), body.to_vec()),
    };
    let (function, rows) = match clauses.items() {
        [only]
            if let [variable, items] = only.items()
                && variable.symbol().is_some() =>
        {
            (snippet(whole, "(lambda ($0 $1) $2)", &[from_ref(variable), &header, &body]), elements(items))
        }
        clauses => {
            let mut variables: Vec<Datum> = Vec::new();
            for names in
                clauses.chunk_by(|word, _| word.keyword().is_some()).filter_map(|clause| clause[0].items().first())
            {
                let names = names.list().unwrap_or(from_ref(names));
                variables.retain(|known| names.iter().all(|name| name.key() != known.key()));
                variables.extend(names.iter().filter(|name| !name.is("_")).cloned());
            }
            let function =
                snippet(whole, "(lambda (%row $1) (match %row [(list $0) $2]))", &[&variables, &header, &body]);
            (function, rows(clauses, is_nested, &variables, whole)?)
        }
    };
    Ok(snippet(whole, text, &[&[function], &[rows], &column(1)]))
}

/// The list of what a sequence gives.
fn elements(sequence: &Datum) -> Datum {
    match sequence.headed() {
        Some(("in-range", _)) => sequence.clone(),
        Some(("in-list", [items])) => snippet(sequence, "(append $0)", &[from_ref(items)]),
        _ => snippet(sequence, "(:elements $0)", &[from_ref(sequence)]),
    }
}

/// An expression for the list of the values of the variables, in each round of a loop with these clauses.
fn rows(clauses: &[Datum], is_nested: bool, variables: &[Datum], whole: &Datum) -> Attempt<Datum> {
    let rest = |count: usize| crate::term::deep(|| rows(&clauses[count..], is_nested, variables, whole));
    let together =
        clauses.iter().take_while(|clause| clause.items().len() == 2).take(if is_nested { 1 } else { usize::MAX });
    Ok(match (clauses, together.count()) {
        ([], _) => snippet(whole, "(list (list $0))", &[variables]),
        ([word, test, ..], 0) if matches!(word.keyword(), Some("#:when" | "#:unless")) => {
            let text = if word.keyword() == Some("#:when") { "(if $0 $1 null)" } else { "(if $0 null $1)" };
            snippet(whole, text, &[from_ref(test), &[rest(2)?]])
        }
        ([other, ..], 0) => return Err(Gap::new(other, format!("`{other}` in a `for` is not translated"))),
        (_, count) => {
            let side = |at: usize| clauses[..count].iter().map(move |clause| &clause.items()[at]);
            let pattern =
                |names: &Datum| names.list().map_or(names.clone(), |names| snippet(whole, "(list $0)", &[names]));
            // A sequence with no end is passed as its first number.
            let sequence = |items: &Datum| match items.headed() {
                Some(("in-naturals", start)) => snippet(whole, "(+ $0)", &[start]),
                _ => elements(items),
            };
            if side(1).all(|items| matches!(items.headed(), Some(("in-naturals", _)))) {
                return Err(Gap::new(whole, "a `for` over `in-naturals` alone is not translated"));
            }
            let (patterns, sequences): (Vec<_>, Vec<_>) =
                (side(0).map(pattern).collect(), side(1).map(sequence).collect());
            let text = "(append-map (lambda (%round) (match %round [(list $0) $2])) (:rounds (list $1)))";
            snippet(whole, text, &[&patterns, &sequences, &[rest(count)?]])
        }
    })
}
