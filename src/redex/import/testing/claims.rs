//! What each of Redex's and rackunit's tests says.

use std::slice::from_ref;

use crate::redex::import::Translator;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::source::{Datum, Value, snippet};

pub(super) enum Claim {
    /// Two expressions have values that are equal up to bound names.
    Equal([Datum; 2]),
    /// An expression is true, or else that it is false.
    Truth(Datum, bool),
}

/// A test's operands, and its `#:equiv`.
pub(super) fn operands<'d>(word: &str, parts: &'d [Datum]) -> Attempt<(Vec<Datum>, Option<&'d Datum>)> {
    let (mut equivalence, mut operands, mut parts) = (None, Vec::new(), parts.iter());
    while let Some(part) = parts.next() {
        match part.keyword() {
            None => operands.push(part.clone()),
            Some("#:cycles-ok") => {}
            Some("#:equiv") => equivalence = parts.next(),
            Some(option) => return Err(Gap::new(part, format!("`{option}` of `{word}` is not translated"))),
        }
    }
    Ok((operands, equivalence))
}

/// The claim of a form whose head is `word`, if it is a test.
pub(super) fn of(word: &str, whole: &Datum) -> Attempt<Option<Claim>> {
    if !word.starts_with("test-") && !word.starts_with("check") {
        return Ok(None);
    }
    let (mut operands, equivalence) = operands(word, &whole.items()[1..])?;
    // Rackunit has each check also as a test that takes a name first.
    let is_named =
        matches!(word, "test-equal?" | "test-eq?" | "test-true" | "test-false" | "test-not-false" | "test-pred");
    let word = if is_named && !operands.is_empty() {
        operands.remove(0);
        word.replacen("test", "check", 1)
    } else {
        word.to_owned()
    };
    let make = |text: &str, groups: &[&[Datum]]| snippet(whole, text, groups);
    let truth = |text: &str, groups: &[&[Datum]]| Claim::Truth(make(text, groups), true);
    let as_set = |items: &Datum| make("(built-in-set $0)", &[from_ref(items)]);
    let lists_steps = |found: &Datum| matches!(found.headed(), Some(("apply-reduction-relation", _)));
    Ok(Some(match (word.as_str(), &operands[..], equivalence) {
        ("test-equal", [_, _], Some(same)) => truth("($0 $1)", &[from_ref(same), &operands]),
        ("test-equal" | "check-equal?", [found, wanted, ..], _) if lists_steps(found) => {
            Claim::Equal([found, wanted].map(as_set))
        }
        ("test-equal" | "check-equal?", [found, wanted, ..], _) => Claim::Equal([found.clone(), wanted.clone()]),
        ("test-->>" | "test-->", [_, _, results @ ..], _) => {
            let star = if word == "test-->>" { "*" } else { "" };
            let found = make(&format!("(apply-reduction-relation{star} $0)"), &[&operands[..2]]);
            let text = "(let ([%found $0] [%wanted (list $1)])
                          (and (for/and ([%one %found]) (for/or ([%other %wanted]) ($2 %one %other)))
                               (for/and ([%other %wanted]) (for/or ([%one %found]) ($2 %one %other)))))";
            match equivalence {
                Some(same) => truth(text, &[&[found], results, from_ref(same)]),
                None => Claim::Equal([as_set(&found), as_set(&make("(list $0)", &[results]))]),
            }
        }
        ("test-->>∃" | "test-->>E", [_, _, goal], _) => {
            let text = "(let ([%goal $1])
                          (:reaches? $0 (lambda (%state)
                                          (if (procedure? %goal) (%goal %state) (alpha-equivalent? %goal %state)))))";
            truth(text, &[&operands[..2], from_ref(goal)])
        }
        ("check-true", [test, ..], _) => truth("(equal? $0 #t)", &[from_ref(test)]),
        ("check-not-false", [test, ..], _) => Claim::Truth(test.clone(), true),
        ("check-false", [test, ..], _) => Claim::Truth(test.clone(), false),
        ("check-not-equal?", [_, _, ..], _) => Claim::Truth(make("(equal? $0)", &[&operands[..2]]), false),
        ("check-eq?" | "check-eqv?", [_, _, ..], _) => truth("(eqv? $0)", &[&operands[..2]]),
        ("check-not-exn", [thunk, ..], _) => truth("(begin ($0) #t)", &[from_ref(thunk)]),
        ("check-match", [found, pattern, condition @ ..], _) => {
            truth("(match $0 [$1 (and $2 #t)] [_ #f])", &[from_ref(found), from_ref(pattern), condition])
        }
        ("test-predicate" | "check-pred", [_, _, ..], _) => truth("($0)", &[&operands[..2]]),
        ("check", [_, _, _, ..], _) => truth("($0)", &[&operands[..3]]),
        ("test-judgment-holds", [_] | [_, _], _) => truth("(judgment-holds $0)", &[&operands]),
        ("test-match" | "test-no-match", [_, _, _], _) => {
            Claim::Truth(make("(redex-match? $0)", &[&operands]), word == "test-match")
        }
        _ => return Ok(None),
    }))
}

impl Translator<'_> {
    /// A test inside an expression of a case, as an expression that raises an error if it fails.
    pub(crate) fn assertion(&self, word: &str, whole: &Datum) -> Attempt<Option<Datum>> {
        let make = |text: &str, groups: &[&[Datum]]| snippet(whole, text, groups);
        let failure = Value::String(format!("the test at {} fails", whole.place.briefly()).into());
        let failure = [make("(error $0)", &[&[Datum::new(failure, whole.place.clone())]])];
        Ok(match (word, &whole.items()[1..]) {
            _ if !self.is_testing => None,
            ("test-begin", body) | ("test-case", [_, body @ ..]) => Some(make("(let () $0 (void))", &[body])),
            ("test-results", []) => Some(make("(void)", &[])),
            ("fail" | "fail-check", _) => Some(failure[0].clone()),
            _ => of(word, whole)?.map(|claim| match claim {
                Claim::Equal(sides) => make("(unless (built-in-= $0) $1)", &[&sides, &failure]),
                Claim::Truth(test, true) => make("(unless $0 $1)", &[&[test], &failure]),
                Claim::Truth(test, false) => make("(when $0 $1)", &[&[test], &failure]),
            }),
        })
    }
}
