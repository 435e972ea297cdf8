//! Redex's own forms, where Racket code uses them.

use super::{Use, sequenced};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, demand, ellipsis, form, integer, list, sequence, string};
use crate::redex::import::grammar::stem;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::rules::matching_or_error;
use crate::redex::import::scope::{Scope, Variable};
use crate::redex::import::source::{Datum, repetitions};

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
            ("term", [term]) => self.term(term, scope)?,
            ("term", [term, _, language]) => {
                self.enter(language, &mut inner)?;
                self.term(term, &inner)?
            }
            ("alpha-equivalent?", [language, terms @ ..]) if terms.len() == 2 => {
                self.enter(language, &mut inner)?;
                self.require_binders(whole, &inner)?;
                let has_binders = inner.language.is_some_and(|id| !self.languages[id].binding_forms.is_empty());
                builtin(if has_binders { "=" } else { "identical" }, self.values(terms, scope)?)
            }
            ("redex-match?" | "redex-match", [language, pattern, subject]) => {
                let subject = self.value(subject, scope)?;
                self.enter(language, &mut inner)?;
                let (before, own) = (inner.clone(), self.shadowing_pattern(pattern, &mut inner)?);
                if word == "redex-match?" || usage == Use::Test {
                    return Ok(Some(builtin("holds", [form("where", [own, subject])])));
                }
                if own.may_split() {
                    self.change(whole, "`redex-match` lists several matches in the table's order");
                }
                let mut names = self.pattern_names(pattern, &inner);
                names.retain(|each| !each.is_ellipsis() && inner.variable(each).is_some());
                names.sort_by_key(|each| each.to_string().to_lowercase());
                names.dedup_by_key(|each| each.key());
                let binding =
                    |each: &Datum| Some(list([self.symbol(each.symbol()?, &inner), inner.variable(each)?.value()]));
                let bindings = list(names.iter().filter_map(binding));
                let (own, way) = ways(own, &mut inner);
                let matches =
                    builtin("all", [list([bindings, way]), form("where", self.renamed_apart(own, subject, &before))]);
                self.library(":matches", whole, vec![matches])?
            }
            ("redex-let" | "redex-let*", [language, bindings, body @ ..])
            | ("term-let", [language @ bindings, body @ ..]) => {
                let mut premises = Vec::new();
                if word != "term-let" && !bindings.items().is_empty() {
                    self.enter(language, &mut inner)?;
                }
                for binding in bindings.items() {
                    let [pattern, value] = binding.items() else { return Err(Gap::malformed(whole)) };
                    let mut seen = if word == "redex-let" { scope } else { &inner }.clone();
                    seen.adopt_names(&inner);
                    let (value, before) = (self.value(value, &seen)?, inner.clone());
                    let mut is_dotted = false;
                    pattern.walk(&mut |part| is_dotted |= part.list().is_none() && !part.items().is_empty());
                    let sides = match word {
                        _ if is_dotted => return Err(Gap::new(pattern, "a dotted pattern is not translated")),
                        "term-let" => [term_let_pattern(pattern, 0, &mut inner), value],
                        _ => {
                            let own = self.shadowing_pattern(pattern, &mut inner)?;
                            premises.extend(own.may_split().then(|| one_way(&own, &value, &inner, word)));
                            self.renamed_apart(own, value, &before)
                        }
                    };
                    if sides[0].name().is_some_and(|own| stem(own) == "any") {
                        premises.push(form("where", sides));
                    } else {
                        premises.extend(matching_or_error(sides, word, pattern));
                    }
                }
                sequenced(premises, self.body(body, whole, usage, &inner)?)
            }
            ("judgment-holds", [judgment, derivation]) if judgment.symbol().is_some() => {
                let id = self
                    .judgment_named(&whole.with_items([judgment.clone()]), scope)
                    .filter(|&id| self.is_modeless(id));
                let id = id.ok_or_else(|| {
                    Gap::new(judgment, "a derivation is checked only for a judgment without a `#:mode`")
                })?;
                builtin("holds", [form(&self.name_of(id), [self.value(derivation, scope)?])])
            }
            ("judgment-holds", [goal, template @ ..]) if template.len() <= 1 => {
                self.judgment_results(goal, template.first(), scope)?
            }
            _ => return Ok(None),
        }))
    }

    /// Whether a goal holds, or else the template for each of its results, sorted by their text as in Redex.
    fn judgment_results(&mut self, goal: &Datum, template: Option<&Datum>, scope: &Scope) -> Attempt<Code> {
        let id =
            self.judgment_named(goal, scope).ok_or_else(|| Gap::new(goal, "this is not a judgment that was found"))?;
        let (mut inner, mut all_ways, mut matchings) = (scope.clone(), Vec::new(), Vec::new());
        inner.language = Some(self.language_of(id)?);
        let before = inner.clone();
        let premise = self.goal(id, goal, &mut inner, |this, output, inner| {
            for shadowed in this.pattern_names(output, inner) {
                if inner.variable(&shadowed) == before.variable(&shadowed) {
                    inner.variables.shift_remove(&shadowed.key());
                }
            }
            let pattern = this.pattern(output, inner)?;
            if template.is_none() {
                return Ok(pattern);
            }
            let ((pattern, way), result) = (ways(pattern, inner), Code::Name(inner.claim_any("result")));
            matchings.push(form("where", this.renamed_apart(pattern, result.clone(), &before)));
            all_ways.extend([result.clone(), way]);
            Ok(result)
        })?;
        let Some(template) = template else { return Ok(builtin("holds", [premise])) };
        let each = list([self.term(template, &inner)?, list(all_ways)]);
        self.library(":results-by-text", goal, vec![builtin("all", [vec![each, premise], matchings].concat())])
    }

    /// Makes the patterns of a scope those of the language with this name.
    pub(crate) fn enter(&mut self, language: &Datum, scope: &mut Scope) -> Attempt<()> {
        let language = self.languages.named(language, scope.namespace, self.program)?;
        self.use_language(language);
        scope.language = Some(language);
        Ok(())
    }
}

/// The pattern with a name for each sequence of a list that may be split, and a term that tells its matches apart.
fn ways(pattern: Code, scope: &mut Scope) -> (Code, Code) {
    fn name_parts(pattern: &Code, depth: usize, scope: &mut Scope, named: &mut Vec<Code>) -> Code {
        let Code::List(items) = pattern else { return pattern.clone() };
        let is_special = matches!(pattern.headed(), Some(("name" | "side-condition" | "hide-hole" | "in-hole", _)));
        let mut parts = Vec::new();
        for (at, item) in items.iter().enumerate() {
            let repeats = items.get(at + 1).is_some_and(Code::is_ellipsis);
            let depth = depth + usize::from(repeats);
            let is_condition = at > 1 && matches!(pattern.headed(), Some(("side-condition", _)));
            let part =
                if is_condition { item.clone() } else { crate::term::deep(|| name_parts(item, depth, scope, named)) };
            let is_context = at == 1 && matches!(pattern.headed(), Some(("in-hole", _)));
            if (repeats && !is_special) || is_context {
                let own = Code::Name(scope.claim_any("part"));
                named.push(sequence(own.clone(), depth));
                parts.push(form("name", [own, part]));
            } else {
                parts.push(part);
            }
        }
        list(parts)
    }
    let mut named = Vec::new();
    (if pattern.may_split() { name_parts(&pattern, 0, scope, &mut named) } else { pattern }, list(named))
}

/// A premise that raises an error if the pattern matches in several ways.
fn one_way(pattern: &Code, value: &Code, scope: &Scope, word: &str) -> Code {
    let (pattern, way) = ways(pattern.clone(), &mut scope.clone());
    let count = builtin("length", [builtin("all", [way, form("where", [pattern, value.clone()])])]);
    demand(builtin("<", [count, integer(2)]), [string(&format!("{word} matches in several ways:")), value.clone()])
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
    scope.variables.insert(pattern.key(), Variable { name: own.clone(), depth });
    Code::Name(own)
}
