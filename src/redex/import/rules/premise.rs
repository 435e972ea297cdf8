//! What may follow a rule's two sides, or stand above its line.

use crate::redex::import::Translator;
use crate::redex::import::draft::code::{
    Code, builtin, demand, ellipsis, first, form, list, name, premises, sequence, string,
};
use crate::redex::import::escape::Use;
use crate::redex::import::grammar::stem;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::{Scope, Variable};
use crate::redex::import::source::{Datum, DefinitionId, Kind, repetitions};

/// The kind of rule that premises belong to.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    /// With the name of the whole term, if the rule makes fresh variables.
    Reduction(Option<&'a Code>),
    Metafunction,
    /// Its side conditions are terms, not Racket.
    Judgment,
    /// `define-relation`, where any term is a premise.
    Relation,
}

impl Translator<'_> {
    pub(super) fn premises(&mut self, written: &[Datum], owner: Owner, scope: &mut Scope) -> Vec<Code> {
        let mut given = Vec::new();
        // What fresh variables must avoid, which grows by each one made.
        let mut avoided: Vec<Code> =
            if let Owner::Reduction(Some(state)) = owner { vec![state.clone()] } else { Vec::new() };
        let mut written: Vec<(&Datum, usize)> = repetitions(written).collect();
        if matches!(owner, Owner::Relation) {
            let goes_first = |word: &str| matches!(word.split('/').next(), Some("where" | "side-condition"));
            written.sort_by_key(|(premise, _)| !premise.headed().is_some_and(|(word, _)| goes_first(word)));
        }
        for (premise, ellipses) in written {
            let goal = match premise.headed() {
                Some(("judgment-holds", [goal])) => goal,
                _ => premise,
            };
            let known = scope.variables.len();
            let codes = match self.judgment_named(goal, scope) {
                Some(id) => self.repeated_judgment(id, goal, ellipses, scope),
                None => {
                    self.premise(premise, owner, &avoided, scope).map(|codes| repeated(codes, ellipses, known, scope))
                }
            };
            given.extend(codes.unwrap_or_else(|gap| vec![self.lose(gap)]));
            avoided.extend(scope.values_since(known));
        }
        given
    }

    /// A judgment as a premise. Outputs that look inside a binding form are matched after it, once renamed.
    fn repeated_judgment(
        &mut self,
        id: DefinitionId,
        goal: &Datum,
        ellipses: usize,
        scope: &mut Scope,
    ) -> Attempt<Vec<Code>> {
        let before = scope.clone();
        let mut places = self.judgment_premise(id, goal, scope)?.parts().to_vec();
        let mut outputs: Vec<&mut Code> =
            places[1..].iter_mut().zip(self.mode(id)?).filter(|it| !it.1).map(|it| it.0).collect();
        let mut after = None;
        if outputs.iter().any(|output| self.opens_binders(output, scope)) {
            let names: Vec<Code> = outputs.iter().map(|_| Code::Name(scope.claim_any("output"))).collect();
            let patterns =
                outputs.iter_mut().zip(&names).map(|(output, name)| std::mem::replace(*output, name.clone()));
            let [patterns, names] = [list(patterns), list(names.clone())].map(|all| sequence(all, ellipses));
            after = Some(form("where", self.renamed_apart(patterns, names, &before)));
        }
        Ok(repeated(vec![list(places)], ellipses, before.variables.len(), scope).into_iter().chain(after).collect())
    }

    fn premise(&mut self, premise: &Datum, owner: Owner, avoided: &[Code], scope: &mut Scope) -> Attempt<Vec<Code>> {
        Ok(match (premise.headed(), owner) {
            (Some((word @ ("where" | "where/hidden" | "where/error"), [pattern, term])), _) => {
                let (value, before) = (self.term(term, scope)?, scope.clone());
                let own = self.pattern(pattern, scope)?;
                let sides = self.renamed_apart(own, value, &before);
                if word == "where/error" { matching_or_error(sides, word, pattern) } else { vec![form("where", sides)] }
            }
            (Some(("side-condition" | "side-condition/hidden", tests)), _) => {
                let in_terms = matches!(owner, Owner::Judgment);
                let test =
                    |test: &Datum| if in_terms { self.term(test, scope) } else { self.escape(test, Use::Test, scope) };
                premises(Code::Builtin("and", tests.iter().map(test).collect::<Attempt<_>>()?))
            }
            (Some(("computed-name", [_])), Owner::Reduction(_)) => Vec::new(),
            (Some(("judgment-holds", [goal])), _) => {
                return Err(Gap::new(goal, "this is not a judgment that was found"));
            }
            (Some(("fresh", variables)), Owner::Reduction(_)) => {
                let known = scope.variables.len();
                let fresh = |variable| self.fresh(variable, [avoided, &scope.values_since(known)].concat(), scope);
                variables.iter().map(fresh).collect::<Attempt<_>>()?
            }
            (_, Owner::Relation) => premises(self.term(premise, scope)?),
            _ => {
                return Err(Gap::new(
                    premise,
                    format!("`{}` is not a premise that is translated", premise.items().first().unwrap_or(premise)),
                ));
            }
        })
    }

    /// The judgment that a goal speaks of.
    pub(crate) fn judgment_named(&self, goal: &Datum, scope: &Scope) -> Option<DefinitionId> {
        let (id, definition) = self.program.definition(goal.list()?.first()?, scope.namespace)?;
        matches!(definition.kind, Kind::Judgment).then(|| scope.redirected(id))
    }

    pub(crate) fn judgment_premise(&mut self, id: DefinitionId, goal: &Datum, scope: &mut Scope) -> Attempt<Code> {
        self.goal(id, goal, scope, Self::pattern)
    }

    /// A judgment's use, whose outputs become patterns by way of `output`.
    pub(crate) fn goal(
        &mut self,
        id: DefinitionId,
        goal: &Datum,
        scope: &mut Scope,
        mut output: impl FnMut(&mut Self, &Datum, &mut Scope) -> Attempt<Code>,
    ) -> Attempt<Code> {
        let (mode, places) = (self.mode(id)?, &goal.items()[1..]);
        if self.is_variadic(id) {
            return Ok(form(&self.name_of(id), [self.terms(places, scope)?]));
        }
        if mode.len() != places.len() || places.iter().any(Datum::is_ellipsis) {
            return Err(Gap::new(goal, format!("`{}` has {} places", goal.items()[0], mode.len())));
        }
        let of_mode =
            |wanted: bool| places.iter().zip(&mode).filter(move |place| *place.1 == wanted).map(|place| place.0);
        let mut inputs = of_mode(true).map(|input| self.term(input, scope)).collect::<Attempt<Vec<_>>>()?.into_iter();
        let mut outputs = of_mode(false).map(|it| output(self, it, scope)).collect::<Attempt<Vec<_>>>()?.into_iter();
        Ok(form(
            &self.name_of(id),
            mode.iter().filter_map(|&is_input| if is_input { inputs.next() } else { outputs.next() }),
        ))
    }

    /// `x`, `(x like)`, `((x ...) (y ...))` or `((x ...) (y ...) like)`, spelt as Redex spells fresh variables.
    fn fresh(&mut self, clause: &Datum, avoided: Vec<Code>, scope: &mut Scope) -> Attempt<Code> {
        let (variable, like) = match clause.items() {
            [] => (clause, self.datum(clause, scope)?),
            [variable, like] if variable.symbol().is_some() => (variable, self.term(like, scope)?),
            [variables, lengths, like @ ..]
                if let ([variable, _], [length, _]) = (variables.items(), lengths.items()) =>
            {
                let each = vec![form("where", [name("_"), self.term(length, scope)?])];
                let own = sequence(first(self.datum(variable, scope)?, each), 1);
                (variable, like.first().map_or(Ok(own), |like| self.term(like, scope))?)
            }
            _ => return Err(Gap::new(clause, "this use of `fresh` is not understood")),
        };
        let written = variable.symbol().ok_or_else(|| Gap::new(variable, "this is not a name"))?;
        let depth = usize::from(clause.items().first().is_some_and(|names| names.list().is_some()));
        // The sort must take the new symbol, whatever its spelling.
        let is_variable =
            scope.language.is_some_and(|language| self.languages[language].is_variable_sort(stem(written)));
        let table_name = if is_variable && !self.grammar.is_keyword(written) && self.takes_any_variable(written, scope)
        {
            scope.claim(&self.spell(written, scope))
        } else {
            scope.claim(&format!("variable_{}", written.trim()))
        };
        let pattern = sequence(name(&table_name), depth);
        scope.variables.shift_remove(&variable.key());
        scope.variables.insert(variable.key(), Variable { name: table_name, depth });
        let others = if let [state] = &avoided[..] { state.clone() } else { list(avoided) };
        let made = if depth == 0 {
            self.variable_not_in(clause, others, like)?
        } else {
            self.variables_not_in(clause, others, like)?
        };
        Ok(form("where", [pattern, made]))
    }

    /// Whether the built-in functions spell a new name like this one as Redex does. They keep clear of keywords, and
    /// make an `x` of a name that is all digits.
    fn is_spelt_alike(&self, like: &Code) -> bool {
        let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let mut is_alike = true;
        like.walk(&mut |part| match part {
            Code::Symbol { name, .. } => {
                is_alike &= !stem(name).is_empty() && self.grammar.keywords().all(|word| stem(word) != stem(name))
            }
            Code::Name(_) if !part.is_ellipsis() => {
                is_alike &=
                    !self.may_match_keyword(part, |_| true) && self.grammar.keywords().all(|word| stem(word) == word)
            }
            Code::Call(..) => is_alike = false,
            _ => {}
        });
        is_alike
    }

    pub(crate) fn variable_not_in(&mut self, at: &Datum, term: Code, like: Code) -> Attempt<Code> {
        if self.is_spelt_alike(&like) {
            Ok(builtin("variable-not-in", [term, like]))
        } else {
            self.library(":symbol-not-in", at, vec![term, like])
        }
    }

    pub(crate) fn variables_not_in(&mut self, at: &Datum, term: Code, like: Code) -> Attempt<Code> {
        // The premises of a `first` only give it its length.
        let names =
            like.rewrite(&|part| if let Code::Builtin("first", parts) = part { parts.first().cloned() } else { None });
        if self.is_spelt_alike(&names) {
            Ok(builtin("variables-not-in", [term, like]))
        } else {
            self.library(":symbols-not-in", at, vec![term, like])
        }
    }

    fn takes_any_variable(&self, metavariable: &str, scope: &Scope) -> bool {
        let Some(language) = scope.language.map(|language| &self.languages[language]) else { return false };
        let productions = language.position(stem(metavariable)).map(|at| &language.nonterminals[at].productions[..]);
        matches!(productions, Some([(only, _)]) if only.is("variable") || only.is("variable-not-otherwise-mentioned"))
    }
}

/// Premises with ellipses after them, which make sequences of all but the first `known` variables.
fn repeated(codes: Vec<Code>, ellipses: usize, known: usize, scope: &mut Scope) -> Vec<Code> {
    if ellipses == 0 || matches!(codes[..], [Code::Builtin("error", _)]) {
        return codes;
    }
    scope.variables.values_mut().skip(known).for_each(|variable| variable.depth += ellipses);
    [if codes.len() == 1 { codes } else { vec![form("and", codes)] }, vec![ellipsis(); ellipses]].concat()
}

/// Premises that match a pattern against a value, where failing to is an error of the form `what`.
pub(crate) fn matching_or_error([pattern, value]: [Code; 2], what: &str, written: &Datum) -> Vec<Code> {
    let complaint = [string(&format!("the pattern {written} of {what} does not match ")), value.clone()];
    let matching = form("where", [pattern, value]);
    vec![demand(builtin("holds", [matching.clone()]), complaint), matching]
}
