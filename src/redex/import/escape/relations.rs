//! `apply-reduction-relation` and its kin.

use super::Use;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, form, list, name, string};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::Runnable;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, RELATION_FORMS};

/// What may be asked of a relation, about a term.
const STEPS: &str = "steps";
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
            (":reachable", [relation, start]) => self.run(STATES, relation, start, whole, scope)?,
            ("apply-reduction-relation" | "apply-reduction-relation/tag-with-names", [relation, start]) => {
                if usage == Use::Value {
                    let reason = "several results of one rule come in the table's order, and each only once";
                    self.change(whole, format!("of the list that `{word}` gives, {reason}"));
                }
                if word == "apply-reduction-relation" {
                    return self.run(STEPS, relation, start, whole, scope).map(Some);
                }
                if !self.is_relation(relation, scope) {
                    return Err(Gap::new(
                        relation,
                        format!("`{word}` is not translated for a relation that is a value"),
                    ));
                }
                let (start, relation) = (self.value(start, scope)?, self.runnable_with_names(relation, scope)?);
                self.outcome(STEPS, &relation, start, whole, scope)?
            }
            (":run", [relation, wanted, start]) => {
                let (relation, start) = (self.runnable(relation, scope)?, self.value(start, scope)?);
                let mut result = self.outcome(STEPS, &relation, start.clone(), whole, scope)?;
                for question in [ENDS, STATES] {
                    let is_asked = builtin("=", [self.value(wanted, scope)?, string(question)]);
                    result = builtin(
                        "if",
                        [is_asked, self.outcome(question, &relation, start.clone(), whole, scope)?, result],
                    );
                }
                result
            }
            _ if RELATION_FORMS.contains(&word) => self.procedure(whole, scope)?,
            _ => return Ok(None),
        }))
    }

    fn run(&mut self, question: &str, relation: &Datum, start: &Datum, at: &Datum, scope: &Scope) -> Attempt<Code> {
        let start = self.value(start, scope)?;
        if self.is_relation(relation, scope) {
            let relation = self.runnable(relation, scope)?;
            return self.outcome(question, &relation, start, at, scope);
        }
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
