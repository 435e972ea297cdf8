//! The tables of tests that the `redex-chk` library has, as rackunit's checks.

use std::slice::from_ref;

use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::source::{Datum, snippet};
use crate::term::deep;

pub(super) const FORMS: [&str; 3] = ["redex-chk", "redex-relation-chk", "redex-judgment-holds-chk"];

pub(super) fn checks(word: &str, whole: &Datum) -> Attempt<Vec<Datum>> {
    let (mut checks, parts) = (Vec::new(), &whole.items()[1..]);
    if word == "redex-chk" {
        let (language, mut rest) = with_language(parts, None);
        while !rest.is_empty() {
            let (check, after) = next_check(rest, language, true).ok_or_else(|| Gap::malformed(whole))?;
            checks.push(check);
            rest = after;
        }
        return Ok(checks);
    }
    let (shared, rows) = parts.split_first().ok_or_else(|| Gap::malformed(whole))?;
    let wrapper = if word == "redex-relation-chk" { "term" } else { "judgment-holds" };
    for row in rows {
        let sign = row.items().first().and_then(Datum::keyword).filter(|sign| matches!(*sign, "#:t" | "#:f"));
        let text = format!("(check-{} ({wrapper} ($0 $1)))", sign != Some("#:f"));
        let own = &row.items()[usize::from(sign.is_some())..];
        checks.push(snippet(row, &text, &[shared.list().unwrap_or(from_ref(shared)), own]));
    }
    Ok(checks)
}

fn with_language<'d>(parts: &'d [Datum], usual: Option<&'d Datum>) -> (Option<&'d Datum>, &'d [Datum]) {
    match parts {
        [word, language, rest @ ..] if word.keyword() == Some("#:lang") => (Some(language), rest),
        _ => (usual, parts),
    }
}

/// The first check of a `redex-chk`, or its opposite, and what follows it.
fn next_check<'d>(parts: &'d [Datum], language: Option<&'d Datum>, holds: bool) -> Option<(Datum, &'d [Datum])> {
    let (first, rest) = parts.split_first()?;
    let take = |parts: &'d [Datum], count: usize, text: &str| {
        let (own, after) = parts.split_at_checked(count)?;
        Some((snippet(&own[0], text, &own.chunks(1).collect::<Vec<_>>()), after))
    };
    let truth = if holds { "(check-not-false (term $0))" } else { "(check-false (term $0))" };
    let equality = if holds { "(check-equal? (term $0) (term $1))" } else { "(check-not-equal? (term $0) (term $1))" };
    match first.keyword() {
        Some("#:f") => deep(|| next_check(rest, language, !holds)),
        Some("#:t") => take(rest, 1, truth),
        Some("#:=") => take(rest, 2, equality),
        Some("#:m") => {
            let (Some(language), [pattern, term, after @ ..]) = with_language(rest, language) else { return None };
            let text = format!("(check-{holds} (redex-match? $0 $1 (term $2)))");
            Some((snippet(pattern, &text, &[language, pattern, term].map(from_ref)), after))
        }
        Some(_) => None,
        None if first.items().first().is_some_and(|head| head.keyword().is_some()) => {
            let (check, after) = deep(|| next_check(first.items(), language, holds))?;
            after.is_empty().then_some((check, rest))
        }
        None if rest.first().is_some_and(|next| next.keyword().is_none()) => take(parts, 2, equality),
        None => take(parts, 1, truth),
    }
}
