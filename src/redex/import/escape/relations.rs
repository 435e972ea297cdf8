//! `apply-reduction-relation` and its kin.

use std::slice::from_ref;

use super::Use;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, form, list, name, premises, string};
use crate::redex::import::remark::Attempt;
use crate::redex::import::rules::Runnable;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, RELATION_FORMS, snippet};

/// What may be asked of a relation, about a term.
const STEPS: &str = "steps";
const NAMED_STEPS: &str = "named steps";
const ENDS: &str = "ends";
const STATES: &str = "states";

impl Translator<'_> {
    pub(super) fn relation_form(
        &mut self,
        word: &str,
        parts: &[Datum],
        whole: &Datum,
        usage: Use,
        scope: &Scope,
    ) -> Attempt<Option<Code>> {
        Ok(Some(match (word, parts) {
            ("apply-reduction-relation*", [relation, start, option, _]) if option.keyword() == Some("#:cache-all?") => {
                self.run(ENDS, relation, start, whole, scope)?
            }
            ("apply-reduction-relation*", [relation, start]) => self.run(ENDS, relation, start, whole, scope)?,
            // A search stops at the first state that passes, so the graph need not be finite.
            (":reaches?", [relation, start, test]) if self.is_relation(relation, scope) => {
                let (start, relation, mut inner) =
                    (self.value(start, scope)?, self.runnable(relation, scope)?, scope.clone());
                let next = Code::Name(inner.claim_any("next"));
                let [start, pattern] = relation.states(start, next.clone());
                let test = premises(self.apply(test, vec![next], Use::Test, &inner)?);
                builtin("holds", [form("reaches", [name(&relation.name), start, pattern])].into_iter().chain(test))
            }
            (":reaches?", [_, _, test]) => {
                self.value(&snippet(whole, "(ormap $0 (:reachable $1))", &[from_ref(test), &parts[..2]]), scope)?
            }
            (":reachable", [relation, start]) => self.run(STATES, relation, start, whole, scope)?,
            ("apply-reduction-relation" | "apply-reduction-relation/tag-with-names", [relation, start]) => {
                if usage == Use::Value {
                    let reason = "several results of one rule come in the table's order, and each only once";
                    self.change(whole, format!("of the list that `{word}` gives, {reason}"));
                }
                let question = if word == "apply-reduction-relation" { STEPS } else { NAMED_STEPS };
                self.run(question, relation, start, whole, scope)?
            }
            (":run", [relation, wanted, start]) => {
                let mut result = self.run(STEPS, relation, start, whole, scope)?;
                // Results with names take a second copy of the rules, so it is made only if something asks for them.
                for question in [ENDS, STATES].into_iter().chain(self.earlier.asks_for_names.then_some(NAMED_STEPS)) {
                    let is_asked = builtin("=", [self.value(wanted, scope)?, string(question)]);
                    result = builtin("if", [is_asked, self.run(question, relation, start, whole, scope)?, result]);
                }
                result
            }
            _ if let Some(unfolded) = self.with_base_unfolded(whole, scope) => self.value(&unfolded, scope)?,
            _ if RELATION_FORMS.contains(&word) => self.procedure(whole, scope)?,
            _ => return Ok(None),
        }))
    }

    fn run(&mut self, question: &str, relation: &Datum, start: &Datum, at: &Datum, scope: &Scope) -> Attempt<Code> {
        let start = self.value(start, scope)?;
        if self.is_relation(relation, scope) {
            let runnable = if question == NAMED_STEPS { Self::runnable_with_names } else { Self::runnable };
            let relation = runnable(self, relation, scope)?;
            return self.outcome(question, &relation, start, at, scope);
        }
        self.findings.asks_for_names |= question == NAMED_STEPS;
        let procedure = self.value(relation, scope)?;
        self.call_procedure(relation, procedure, vec![string(question), start])
    }

    fn outcome(
        &mut self,
        question: &str,
        relation: &Runnable,
        start: Code,
        at: &Datum,
        scope: &Scope,
    ) -> Attempt<Code> {
        let [rule, next] = ["rule", "next"].map(|hint| Code::Name(scope.clone().claim_any(hint)));
        let ([start, pattern], title) = (relation.states(start, next.clone()), name(&relation.name));
        match question {
            STATES => Ok(builtin("elements", [builtin("all", [next, form("reaches", [title, start, pattern])])])),
            ENDS => {
                let all = builtin("all", [list([next]), form("ends", [title, start, pattern])]);
                self.library(":results-by-text", at, vec![all])
            }
            _ => {
                let all = builtin("all", [list([next, rule.clone()]), form("step-by", [title, rule, start, pattern])]);
                self.library(":results-by-rule", at, vec![all, list(relation.order.iter().map(|rule| string(rule)))])
            }
        }
    }
}
