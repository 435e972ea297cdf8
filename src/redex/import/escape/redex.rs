//! Redex's own forms, where Racket code uses them.

use super::{Use, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, ellipsis, first, form, list, name, sequence};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::matching_or_error;
use crate::redex::import::scope::{Scope, Variable};
use crate::redex::import::source::{Datum, repetitions};

/// The list of `result` over all solutions of a premise.
fn solutions(result: Code, premise: Code) -> Code {
    builtin("elements", [builtin("all", [result, premise])])
}

impl Translator<'_> {
    pub(super) fn redex_form(
        &mut self,
        word: &str,
        parts: &[Datum],
        whole: &Datum,
        usage: Use,
        scope: &Scope,
    ) -> Attempt<Option<Code>> {
        let mut inner = scope.clone();
        Ok(Some(match (word, parts) {
            ("term", [term] | [term, _, _]) => self.term(term, scope)?,
            ("redex-match?" | "redex-match", [language, pattern, subject]) => {
                let subject = self.value(subject, scope)?;
                self.enter(language, &mut inner)?;
                builtin("holds", [form("where", [self.shadowing_pattern(pattern, &mut inner)?, subject])])
            }
            ("redex-let" | "redex-let*", [language, bindings, body @ ..])
            | ("term-let", [language @ bindings, body @ ..]) => {
                let mut premises = Vec::new();
                for binding in bindings.items() {
                    let [pattern, value] = binding.items() else { return Err(Gap::malformed(whole)) };
                    let mut seen = if word == "redex-let" { scope } else { &inner }.clone();
                    seen.adopt_names(&inner);
                    let value = self.value(value, &seen)?;
                    if word == "term-let" {
                        premises.push(form("where", [term_let_pattern(pattern, 0, &mut inner), value]));
                    } else {
                        self.enter(language, &mut inner)?;
                        premises.extend(matching_or_error(self.shadowing_pattern(pattern, &mut inner)?, value, word));
                    }
                }
                sequenced(premises, self.body(body, whole, usage, &inner)?)
            }
            ("judgment-holds", [goal, template @ ..]) if template.len() <= 1 => {
                let id = self
                    .judgment_named(goal, scope)
                    .ok_or_else(|| Gap::new(goal, "this is not a judgment that was found"))?;
                let premise = self.judgment_premise(id, goal, true, &mut inner)?;
                match template.first() {
                    Some(template) => solutions(self.term(template, &inner)?, premise),
                    None => builtin("holds", [premise]),
                }
            }
            ("apply-reduction-relation" | "apply-reduction-relation*", [relation, start]) => {
                let (relation, start) = (self.relation_named(relation, scope)?, self.value(start, scope)?);
                let next = Code::Name(inner.claim_any("next"));
                let premise = if word.ends_with('*') {
                    form("ends", [name(&relation), start, next.clone()])
                } else {
                    form(&relation, [start, next.clone()])
                };
                solutions(next, premise)
            }
            ("subst/proc", [_, variables, values, body]) => {
                self.findings.tutorial_substitution.get_or_insert_with(|| whole.clone());
                let (variables, values, body) =
                    (self.value(variables, scope)?, self.value(values, scope)?, self.value(body, scope)?);
                match (&variables, &values) {
                    (Code::List(one), Code::List(other)) if one.len() == 1 && other.len() == 1 => {
                        builtin("subst", [body, list([one[0].clone(), other[0].clone()])])
                    }
                    _ => {
                        let [variable, value] = ["variable", "value"].map(|hint| Code::Name(inner.claim_any(hint)));
                        let sides = form(
                            "where",
                            [
                                list([sequence(variable.clone(), 1), sequence(value.clone(), 1)]),
                                list([variables, values]),
                            ],
                        );
                        first(builtin("subst", [body, list([variable, value]), ellipsis()]), vec![sides])
                    }
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Makes the patterns of a scope those of the language with this name.
    fn enter(&mut self, language: &Datum, scope: &mut Scope) -> Attempt<()> {
        let language = self.languages.named(language, scope.namespace, self.program)?;
        self.use_language(language);
        scope.language = Some(language);
        Ok(())
    }
}

/// A pattern of `term-let`, in which every symbol names whatever it meets.
fn term_let_pattern(pattern: &Datum, depth: usize, scope: &mut Scope) -> Code {
    let Some(written) = pattern.symbol() else {
        let part = |(item, ellipses)| {
            [crate::term::deep(|| term_let_pattern(item, depth + ellipses, scope))]
                .into_iter()
                .chain(vec![ellipsis(); ellipses])
        };
        return list(repetitions(pattern.items()).flat_map(part).collect::<Vec<_>>());
    };
    let own = scope.claim_any(written);
    scope.variables.insert(written.to_owned(), Variable { name: own.clone(), depth });
    Code::Name(own)
}
