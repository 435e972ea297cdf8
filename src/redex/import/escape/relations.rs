//! `apply-reduction-relation` and its kin.

use super::Use;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, boolean, builtin, form, list, name, string};
use crate::redex::import::remark::Attempt;
use crate::redex::import::rules::Runnable;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, RELATION_FORMS};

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
            ("apply-reduction-relation" | "apply-reduction-relation*", [relation, start]) => {
                let (start, to_the_end) = (self.value(start, scope)?, word.ends_with('*'));
                if !to_the_end && usage == Use::Value {
                    let reason = "several results of one rule come in the table's order, and each only once";
                    self.change(whole, format!("of the list that `{word}` gives, {reason}"));
                }
                if !self.is_relation(relation, scope) {
                    let procedure = self.value(relation, scope)?;
                    return self.call_procedure(relation, procedure, vec![boolean(to_the_end), start]).map(Some);
                }
                let relation = self.runnable(relation, scope)?;
                if to_the_end {
                    self.normal_forms(&relation, start, whole, scope)?
                } else {
                    self.successors(&relation, start, whole, scope)?
                }
            }
            (":run", [relation, to_the_end, start]) => {
                let (relation, start) = (self.runnable(relation, scope)?, self.value(start, scope)?);
                let ends = self.normal_forms(&relation, start.clone(), whole, scope)?;
                builtin("if", [self.value(to_the_end, scope)?, ends, self.successors(&relation, start, whole, scope)?])
            }
            (":reachable", [relation, start]) if self.is_relation(relation, scope) => {
                let (relation, next) = (self.runnable(relation, scope)?, Code::Name(scope.clone().claim_any("next")));
                let [start, pattern] = relation.states(self.value(start, scope)?, next.clone());
                builtin("elements", [builtin("all", [next, form("reaches", [name(&relation.name), start, pattern])])])
            }
            _ if RELATION_FORMS.contains(&word) => self.procedure(whole, scope)?,
            _ => return Ok(None),
        }))
    }

    fn normal_forms(&mut self, relation: &Runnable, start: Code, at: &Datum, scope: &Scope) -> Attempt<Code> {
        let next = Code::Name(scope.clone().claim_any("next"));
        let [start, pattern] = relation.states(start, next.clone());
        let all = builtin("all", [list([next]), form("ends", [name(&relation.name), start, pattern])]);
        self.library(":results-by-text", at, vec![all])
    }

    fn successors(&mut self, relation: &Runnable, start: Code, at: &Datum, scope: &Scope) -> Attempt<Code> {
        let [rule, next] = ["rule", "next"].map(|hint| Code::Name(scope.clone().claim_any(hint)));
        let [start, pattern] = relation.states(start, next.clone());
        let all =
            builtin("all", [list([next, rule.clone()]), form("step-by", [name(&relation.name), rule, start, pattern])]);
        self.library(":results-by-rule", at, vec![all, list(relation.order.iter().map(|rule| string(rule)))])
    }
}
