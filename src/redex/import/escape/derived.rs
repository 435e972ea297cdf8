//! Racket forms that are other forms in short.

use std::slice::from_ref;

use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::source::{Datum, Value, snippet};

/// The form in plainer terms, if `word` is one that has them.
pub(super) fn rewritten(word: &str, parts: &[Datum], whole: &Datum) -> Attempt<Option<Datum>> {
    let make = |text: &str, groups: &[&[Datum]]| snippet(whole, text, groups);
    let column = |rows: &Datum, at: usize| -> Vec<Datum> {
        rows.items().iter().filter_map(|row| row.items().get(at).cloned()).collect()
    };
    Ok(Some(match (word, parts) {
        ("when", [test, body @ ..]) => make("(if $0 (let () $1) (void))", &[from_ref(test), body]),
        ("unless", [test, body @ ..]) => make("(if $0 (void) (let () $1))", &[from_ref(test), body]),
        ("for" | "for*", [_, _, ..]) => make(&format!("(void ({word}/list $0))"), &[parts]),
        ("for-each", [_, _, ..]) => make("(void (map $0))", &[parts]),
        ("begin0", [first, rest @ ..]) => make("(let ([%first $0]) $1 %first)", &[from_ref(first), rest]),
        ("sort", [items, before, word, key]) if word.keyword() == Some("#:key") => {
            make("(sort $0 (lambda (%one %other) ($1 ($2 %one) ($2 %other))))", &[items, before, key].map(from_ref))
        }
        ("stream->list" | "sequence->list", [_]) => make("(:elements $0)", &[parts]),
        ("nor", _) => make("(not (or $0))", &[parts]),
        ("nand", _) => make("(not (and $0))", &[parts]),
        ("implies", [_, _]) => make("(if $0 #t)", &[parts]),
        ("case", [subject, clauses @ ..]) => {
            let clause = |clause: &Datum| match clause.items().split_first() {
                Some((keys, body)) if !keys.is("else") => {
                    make("[(member %key (quote $0)) $1]", &[from_ref(keys), body])
                }
                _ => clause.clone(),
            };
            make("(let ([%key $0]) (cond $1))", &[from_ref(subject), &clauses.iter().map(clause).collect::<Vec<_>>()])
        }
        ("let", [title, bindings, body @ ..]) if title.symbol().is_some() => {
            let own: Vec<Datum> =
                (0..bindings.items().len()).map(|at| whole.with_symbol(&format!(" first{at}"))).collect();
            let firsts =
                own.iter().zip(column(bindings, 1)).map(|(name, value)| whole.with_items([name.clone(), value]));
            let groups = [from_ref(title), &column(bindings, 0), body, &firsts.collect::<Vec<_>>(), &own];
            make("(let ($3) (define ($0 $1) $2) ($0 $4))", &groups)
        }
        ("letrec", [bindings, body @ ..]) => {
            let definitions: Vec<Datum> =
                bindings.items().iter().map(|it| make("(define $0)", &[it.items()])).collect();
            make("(let () $0 (let () $1))", &[&definitions, body])
        }
        ("match-let", [bindings, body @ ..]) => {
            make("(match (list $1) [(list $0) $2])", &[&column(bindings, 0), &column(bindings, 1), body])
        }
        ("match*", [subjects, clauses @ ..]) => {
            let clause = |clause: &Datum| {
                let (patterns, body) = clause.items().split_first().ok_or_else(|| Gap::malformed(whole))?;
                Ok(make("[(list $0) $1]", &[patterns.items(), body]))
            };
            make("(match (list $0) $1)", &[subjects.items(), &clauses.iter().map(clause).collect::<Attempt<Vec<_>>>()?])
        }
        ("let-values", [bindings, body @ ..]) => {
            let names: Vec<Datum> =
                column(bindings, 0).iter().map(|names| make("(list $0)", &[names.items()])).collect();
            let values: Vec<Datum> =
                column(bindings, 1).iter().map(|it| make("(:each-value $0)", &[from_ref(it)])).collect();
            make("(match (list $1) [(list $0) $2])", &[&names, &values, body])
        }
        ("let*-values" | "match-let*", [bindings, body @ ..]) => {
            let text = format!("({} ($0) $1)", word.replace('*', ""));
            let nest = |inner: Datum, binding: &Datum| make(&text, &[from_ref(binding), &[inner]]);
            bindings.items().iter().rev().fold(make("(let () $0)", &[body]), nest)
        }
        ("format", [template, arguments @ ..]) if let Some(text) = template.string() => {
            formatted(template, text, arguments)?
        }
        ("regexp-match?", [expression, subject]) if let Some(test) = anchored(expression, subject) => test,
        ("regexp-match", [expression, subject]) if let Some(test) = anchored(expression, subject) => {
            make("(and $0 (list $1))", &[from_ref(&test), &test.items()[2..]])
        }
        _ => return Ok(None),
    }))
}

/// A body in which what follows a `match-define` or `define-values` stands inside a form that binds its names.
pub(super) fn body(forms: &[Datum]) -> Attempt<Vec<Datum>> {
    for (at, statement) in forms.iter().enumerate() {
        let (text, parts) = match statement.headed() {
            Some(("match-define", parts @ [_, _])) => ("(match-let ([$0]) $1)", parts),
            Some(("define-values", parts @ [_, _])) => ("(let-values ([$0]) $1)", parts),
            Some((word, _)) if word.starts_with("define-") || word == "struct" => {
                return Err(Gap::new(statement, format!("`{word}` inside a function is not translated")));
            }
            _ => continue,
        };
        return Ok([&forms[..at], &[snippet(statement, text, &[parts, &forms[at + 1..]])]].concat());
    }
    Ok(forms.to_vec())
}

/// A use of `format` as one of `string-append`.
fn formatted(template: &Datum, text: &str, arguments: &[Datum]) -> Attempt<Datum> {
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
    match arguments.next() {
        Some(extra) => Err(Gap::new(extra, "`format` has no directive for this argument")),
        None => Ok(snippet(template, "(built-in-string $0)", &[&parts])),
    }
}

/// A test by a regular expression that only fixes how a string starts or ends, as a test of that.
fn anchored(expression: &Datum, subject: &Datum) -> Option<Datum> {
    let Value::Regexp(text) = &expression.value else { return None };
    let (test, fixed) = text
        .strip_prefix('^')
        .map(|rest| ("string-prefix?", rest))
        .or(text.strip_suffix('$').map(|rest| ("string-suffix?", rest)))?;
    let parts = [subject.clone(), Datum::new(Value::String(fixed.into()), expression.place.clone())];
    fixed
        .chars()
        .all(|c| c.is_alphanumeric() || "-_:/<>=!".contains(c))
        .then(|| snippet(expression, &format!("({test} $0)"), &[&parts]))
}
