//! A file's tests as the cases of a model.

use std::fmt;
use std::slice::from_ref;

use super::claims::{self, Claim};
use super::statements::{self, Statement};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, form, negation, premises};
use crate::redex::import::draft::distinguish;
use crate::redex::import::escape::Use;
use crate::redex::import::remark::{Attempt, Gap, Severity};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, snippet};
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
        self.is_testing = true;
        for statement in statements::of(self.program, &mut self.remarks, &mut self.suites) {
            self.subject = "a test".to_owned();
            let (form, origin) = (&statement.form, statement.origin.clone());
            let word = self.program.external(form, statement.namespace).map(|(word, _)| word).unwrap_or_default();
            if word == "redex-check" {
                match self.tentatively(|this| this.theorem(&statement)) {
                    Ok(theorem) => self.draft.theorems.push(theorem),
                    Err(gap) => self.remarks.add(Severity::Skipped, format!("the check at {}", origin.briefly()), gap),
                }
                continue;
            }
            match self.tentatively(|this| this.check(&word, &statement)) {
                Ok(Some(check)) => cases.push(Case { origin, test: form.place.clone(), check }),
                Ok(None) => {
                    let gap = Gap::new(form, "it is neither a definition nor a test that is translated");
                    self.remarks.add(Severity::Skipped, format!("`{}`", form.items().first().unwrap_or(form)), gap);
                }
                Err(gap) => self.remarks.add(Severity::Skipped, format!("the test at {}", origin.briefly()), gap),
            }
        }
        self.is_testing = false;
        distinguish(self.draft.theorems.iter_mut().map(|theorem| &mut theorem.name));
        cases
    }

    fn check(&mut self, word: &str, statement: &Statement) -> Attempt<Option<Check>> {
        let (whole, scope) = (&statement.form, &Scope::of_escape(statement.namespace));
        let make = |text: &str, groups: &[&[Datum]]| snippet(whole, text, groups);
        if statement.stands_alone()
            && let Some(check) = self.literal_run(word, whole, scope)?
        {
            return Ok(Some(check));
        }
        let (test, wanted) = match claims::of(word, whole)? {
            Some(Claim::Equal(sides)) => return self.equality(statement, sides).map(Some),
            Some(Claim::Truth(test, wanted)) => (test, wanted),
            // Which tests it runs shows only in a run, so they make one case together.
            None if self.program.runs_tests(whole, scope.namespace) => {
                (make("(begin $0 #t)", &[from_ref(whole)]), true)
            }
            None => return Ok(None),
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

    /// A test of a relation, if a model can state its terms as they are.
    fn literal_run(&mut self, word: &str, whole: &Datum, scope: &Scope) -> Attempt<Option<Check>> {
        let (each, none) = match word {
            "test-->>" => ("answer", "no-answer"),
            "test-->" => ("steps-to", "no-step"),
            "test-->>∃" | "test-->>E" if whole.items().len() == 4 => ("reaches", ""),
            _ => return Ok(None),
        };
        let (operands, None) = claims::operands(word, &whole.items()[1..])? else { return Ok(None) };
        let [relation, terms @ ..] = &operands[..] else { return Ok(None) };
        if terms.is_empty() || !self.is_relation(relation, scope) {
            return Ok(None);
        }
        let terms = terms.iter().map(|term| Ok(self.escape(term, Use::Value, scope)?.as_term()));
        let Some(mut terms) = terms.collect::<Attempt<Option<Vec<_>>>>()? else { return Ok(None) };
        let (state, mut directives) =
            (terms.remove(0), vec![format!("relation: {}", self.runnable(relation, scope)?.name)]);
        directives.extend(terms.iter().map(|term| format!("{each}: {term}")));
        directives.extend(terms.is_empty().then(|| none.to_owned()));
        Ok(Some(Check::Runs(directives, state)))
    }
}
