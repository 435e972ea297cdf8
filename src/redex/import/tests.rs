//! A file's tests as the cases of a model.

use std::fmt;

use super::Translator;
use super::draft::code::{Code, builtin, form, list, name, negation, premises};
use super::escape::Use;
use super::remark::{Attempt, Gap, Severity};
use super::scope::Scope;
use super::source::{Datum, snippet};
use crate::table::{Query, Semantics, Text};
use crate::text::{Place, Source};

const WIDTH: usize = 120;

pub(crate) struct Case {
    origin: Place,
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
        for (statement, namespace) in &self.program.statements {
            let (word, parts) = self.program.external(statement, *namespace).unwrap_or_default();
            self.subject = "a test".to_owned();
            match self.tentatively(|this| this.check(&word, parts, statement, &Scope::of_escape(*namespace))) {
                Ok(Some(check)) => cases.push(Case { origin: statement.place.clone(), check }),
                Ok(None) if word == "test-results" => {}
                Ok(None) => {
                    let gap = Gap::new(statement, "it is neither a definition nor a test that is translated");
                    self.remarks.add(
                        Severity::Skipped,
                        format!("`{}`", statement.items().first().unwrap_or(statement)),
                        gap,
                    );
                }
                Err(gap) => {
                    self.remarks.add(Severity::Skipped, format!("the test at {}", statement.place.briefly()), gap)
                }
            }
        }
        cases
    }

    fn check(&mut self, word: &str, parts: &[Datum], whole: &Datum, scope: &Scope) -> Attempt<Option<Check>> {
        if let Some(option) = parts.iter().find(|part| part.keyword().is_some_and(|option| option != "#:cycles-ok")) {
            return if word.starts_with("test-") {
                Err(Gap::new(option, format!("`{option}` is not translated")))
            } else {
                Ok(None)
            };
        }
        let parts: Vec<Datum> = parts.iter().filter(|part| part.keyword().is_none()).cloned().collect();
        let (test, wanted) = match (word, &parts[..]) {
            ("test-equal" | "check-equal?", [found, wanted, ..]) => {
                return Ok(Some(Check::Equals(
                    self.escape(found, Use::Value, scope)?,
                    self.escape(wanted, Use::Value, scope)?,
                )));
            }
            ("test-->>" | "test-->", [relation, start, results @ ..]) => {
                return self.reductions(word == "test-->>", relation, start, results, scope).map(Some);
            }
            ("check-true" | "check-not-false" | "check-false", [test, ..]) => (test.clone(), word != "check-false"),
            ("test-predicate" | "check-pred", [_, _]) => (whole.with_items(parts.clone()), true),
            ("test-judgment-holds", [_]) => (snippet(whole, "(judgment-holds $0)", &[&parts]), true),
            ("test-match" | "test-no-match", [_, _, _]) => {
                (snippet(whole, "(redex-match? $0)", &[&parts]), word == "test-match")
            }
            _ => return Ok(None),
        };
        let test = self.escape(&test, Use::Test, scope)?;
        let mut conditions = match if wanted { test } else { negation(test) } {
            Code::Builtin("holds", conditions) => conditions,
            test => premises(test),
        };
        Ok(Some(Check::Holds(if conditions.len() == 1 { conditions.remove(0) } else { form("and", conditions) })))
    }

    fn reductions(
        &mut self,
        to_the_end: bool,
        relation: &Datum,
        start: &Datum,
        results: &[Datum],
        scope: &Scope,
    ) -> Attempt<Check> {
        let (relation, start) = (self.relation_named(relation, scope)?, self.escape(start, Use::Value, scope)?);
        let results =
            results.iter().map(|result| self.escape(result, Use::Value, scope)).collect::<Attempt<Vec<_>>>()?;
        if let Some((state, terms)) = start.as_term().zip(results.iter().map(Code::as_term).collect::<Option<Vec<_>>>())
        {
            let (each, none) = if to_the_end { ("answer", "no-answer") } else { ("steps-to", "no-step") };
            let stated =
                terms.iter().map(|term| format!("{each}: {term}")).chain(terms.is_empty().then(|| none.to_owned()));
            return Ok(Check::Runs([format!("relation: {relation}")].into_iter().chain(stated).collect(), state));
        }
        let next = name("any_next");
        let premise = if to_the_end {
            form("ends", [name(&relation), start, next.clone()])
        } else {
            form(&relation, [start, next.clone()])
        };
        Ok(Check::Equals(builtin("all", [next, premise]), builtin("set", [list(results)])))
    }
}
