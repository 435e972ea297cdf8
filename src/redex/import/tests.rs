//! A file's tests as the cases of a model.

use std::fmt;
use std::slice::from_ref;

use super::Translator;
use super::draft::code::{Code, form, negation, premises};
use super::escape::Use;
use super::remark::{Attempt, Gap, Severity};
use super::scope::Scope;
use super::source::{Datum, snippet};
use super::statements::Statement;
use crate::table::{Query, Semantics, Text};
use crate::text::{Place, Source};

const WIDTH: usize = 120;

pub(crate) struct Case {
    /// The form of the main file that leads to the test.
    pub origin: Place,
    /// The test itself, which a macro or a function may hold.
    pub test: Place,
    check: Check,
}

enum Check {
    /// Directives about a state.
    Runs(Vec<String>, Code),
    Equals(Code, Code),
    Holds(Code),
}

impl Case {
    pub fn compiles(&self, semantics: &Semantics) -> Attempt<()> {
        let (mut store, text) =
            (semantics.seed.clone(), |code: &Code| Text::of_source(&Source::new("", &code.to_string())));
        let outcome = match &self.check {
            Check::Runs(..) => Ok(()),
            Check::Equals(found, wanted) => [found, wanted]
                .iter()
                .try_for_each(|code| Query::template(semantics, &mut store, &text(code)).map(drop)),
            Check::Holds(premise) => Query::premises(semantics, &mut store, &text(premise), false).map(drop),
        };
        outcome.map_err(|error| Gap {
            place: self.origin.clone(),
            reason: format!("a model cannot say this: {}", error.message()),
        })
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (directives, term) = match &self.check {
            Check::Runs(directives, state) => (directives.clone(), state),
            Check::Equals(found, wanted) => (vec![format!("equals: {wanted}")], found),
            Check::Holds(premise) => (vec!["holds".to_owned()], premise),
        };
        writeln!(out, ";! name: {}", self.origin.briefly())?;
        directives.iter().try_for_each(|directive| writeln!(out, ";! {directive}"))?;
        out.write_str(&term.layout(0, WIDTH))
    }
}

impl Translator<'_> {
    pub(crate) fn cases(&mut self) -> Vec<Case> {
        let mut cases = Vec::new();
        for statement in super::statements::of(self.program, &mut self.remarks, &mut self.suites) {
            self.subject = "a test".to_owned();
            let (form, origin) = (&statement.form, statement.origin.clone());
            match self.tentatively(|this| this.check(&statement)) {
                Ok(Some(check)) => cases.push(Case { origin, test: form.place.clone(), check }),
                Ok(None) => {
                    let gap = Gap::new(form, "it is neither a definition nor a test that is translated");
                    self.remarks.add(Severity::Skipped, format!("`{}`", form.items().first().unwrap_or(form)), gap);
                }
                Err(gap) => self.remarks.add(Severity::Skipped, format!("the test at {}", origin.briefly()), gap),
            }
        }
        cases
    }

    fn check(&mut self, statement: &Statement) -> Attempt<Option<Check>> {
        let (whole, scope) = (&statement.form, &Scope::of_escape(statement.namespace));
        let Some((word, parts)) = self.program.external(whole, scope.namespace) else { return Ok(None) };
        let (mut equivalence, mut operands, mut parts) = (None, Vec::new(), parts.iter());
        while let Some(part) = parts.next() {
            match part.keyword() {
                None => operands.push(part.clone()),
                Some("#:cycles-ok") => {}
                Some("#:equiv") => equivalence = parts.next(),
                Some(option) if word.starts_with("test-") => {
                    return Err(Gap::new(part, format!("`{option}` is not translated")));
                }
                Some(_) => return Ok(None),
            }
        }
        let make = |text: &str, groups: &[&[Datum]]| snippet(whole, text, groups);
        let lists_steps = |found: &Datum| matches!(found.headed(), Some(("apply-reduction-relation", _)));
        let (test, wanted) = match (word.as_str(), &operands[..], equivalence) {
            ("test-equal", [_, _], Some(same)) => (make("($0 $1)", &[from_ref(same), &operands]), true),
            ("test-equal" | "check-equal?", [found, wanted, ..], _) if lists_steps(found) => {
                return self
                    .equality(statement, [found, wanted].map(|side| make("(built-in-set $0)", &[from_ref(side)])))
                    .map(Some);
            }
            ("test-equal" | "check-equal?", [found, wanted, ..], _) => {
                return self.equality(statement, [found.clone(), wanted.clone()]).map(Some);
            }
            ("test-->>" | "test-->", [relation, start, results @ ..], _) => {
                let star = if word == "test-->>" { "*" } else { "" };
                let found = make(&format!("(apply-reduction-relation{star} $0)"), &[&operands[..2]]);
                let Some(same) = equivalence else {
                    if statement.stands_alone()
                        && let Some(check) = self.literal_run(word == "test-->>", relation, start, results, scope)?
                    {
                        return Ok(Some(check));
                    }
                    let sides = [make("(built-in-set $0)", &[&[found]]), make("(built-in-set (list $0))", &[results])];
                    return self.equality(statement, sides).map(Some);
                };
                let text = "(let ([%found $0] [%wanted (list $1)])
                              (and (for/and ([%one %found]) (for/or ([%other %wanted]) ($2 %one %other)))
                                   (for/and ([%other %wanted]) (for/or ([%one %found]) ($2 %one %other)))))";
                (make(text, &[&[found], results, from_ref(same)]), true)
            }
            ("test-->>∃" | "test-->>E", [relation, start, goal], _) => {
                if statement.stands_alone()
                    && let Some((directive, state, goals)) = self.literals(relation, start, from_ref(goal), scope)?
                {
                    return Ok(Some(Check::Runs(vec![directive, format!("reaches: {}", goals[0])], state)));
                }
                let text = "(let ([%goal $1])
                              (for/or ([%state (in-list (:reachable $0))])
                                (if (procedure? %goal) (%goal %state) (alpha-equivalent? %goal %state))))";
                (make(text, &[&operands[..2], from_ref(goal)]), true)
            }
            ("check-true", [test, ..], _) | ("test-true", [_, test], _) => {
                (make("(equal? $0 #t)", &[from_ref(test)]), true)
            }
            ("check-not-false", [test, ..], _) => (test.clone(), true),
            ("check-false", [test, ..], _) | ("test-false", [_, test], _) => (test.clone(), false),
            ("check-not-equal?", [_, _, ..], _) => (make("(equal? $0)", &[&operands[..2]]), false),
            ("check-eq?" | "check-eqv?", [_, _, ..], _) => (make("(eqv? $0)", &[&operands[..2]]), true),
            ("check-match", [found, pattern], _) => {
                (make("(match $0 [$1 #t] [_ #f])", &[from_ref(found), from_ref(pattern)]), true)
            }
            ("test-predicate" | "check-pred", [_, _], _) | ("check", [_, _, _], _) => {
                (whole.with_items(operands.clone()), true)
            }
            ("test-judgment-holds", [_], _) => (make("(judgment-holds $0)", &[&operands]), true),
            ("test-match" | "test-no-match", [_, _, _], _) => {
                (make("(redex-match? $0)", &[&operands]), word == "test-match")
            }
            _ => return Ok(None),
        };
        if !statement.stands_alone() {
            let sides = [make("(not $0)", &[&[test]]), make(if wanted { "#f" } else { "#t" }, &[])];
            return self.equality(statement, sides.map(|side| make("(not $0)", &[&[side]]))).map(Some);
        }
        let test = self.escape(&test, Use::Test, scope)?;
        let mut conditions = match if wanted { test } else { negation(test) } {
            Code::Builtin("holds", conditions) => conditions,
            test => premises(test),
        };
        Ok(Some(Check::Holds(if conditions.len() == 1 { conditions.remove(0) } else { form("and", conditions) })))
    }

    fn equality(&mut self, statement: &Statement, sides: [Datum; 2]) -> Attempt<Check> {
        let scope = Scope::of_escape(statement.namespace);
        let [found, wanted] = sides.map(|side| self.escape(&statement.in_context(side), Use::Value, &scope));
        Ok(Check::Equals(found?, wanted?))
    }

    /// The directive that names a relation, a first term and other terms, if a model can state them as they are.
    fn literals(
        &mut self,
        relation: &Datum,
        start: &Datum,
        others: &[Datum],
        scope: &Scope,
    ) -> Attempt<Option<(String, Code, Vec<Code>)>> {
        if !self.is_relation(relation, scope) {
            return Ok(None);
        }
        let terms = [start].into_iter().chain(others).map(|term| Ok(self.escape(term, Use::Value, scope)?.as_term()));
        let Some(mut terms) = terms.collect::<Attempt<Option<Vec<_>>>>()? else { return Ok(None) };
        Ok(Some((format!("relation: {}", self.runnable(relation, scope)?.name), terms.remove(0), terms)))
    }

    fn literal_run(
        &mut self,
        to_the_end: bool,
        relation: &Datum,
        start: &Datum,
        results: &[Datum],
        scope: &Scope,
    ) -> Attempt<Option<Check>> {
        Ok(self.literals(relation, start, results, scope)?.map(|(directive, state, terms)| {
            let (each, none) = if to_the_end { ("answer", "no-answer") } else { ("steps-to", "no-step") };
            let stated =
                terms.iter().map(|term| format!("{each}: {term}")).chain(terms.is_empty().then(|| none.to_owned()));
            Check::Runs([directive].into_iter().chain(stated).collect(), state)
        }))
    }
}
