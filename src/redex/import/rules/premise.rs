//! What may follow a rule's two sides, or stand above its line.

use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, ellipsis, first, form, list, name, premises, sequence, string};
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
        for (premise, ellipses) in repetitions(written) {
            let known = scope.variables.len();
            let mut codes =
                self.premise(premise, owner, &mut avoided, scope).unwrap_or_else(|gap| vec![self.lose(gap)]);
            if ellipses > 0 && !matches!(codes[..], [Code::Builtin("error", _)]) {
                scope.variables.values_mut().skip(known).for_each(|variable| variable.depth += ellipses);
                codes = if codes.len() == 1 { codes } else { vec![form("and", codes)] };
                codes.extend(vec![ellipsis(); ellipses]);
            }
            given.extend(codes);
        }
        given
    }

    fn premise(
        &mut self,
        premise: &Datum,
        owner: Owner,
        avoided: &mut Vec<Code>,
        scope: &mut Scope,
    ) -> Attempt<Vec<Code>> {
        Ok(match (premise.headed(), owner) {
            _ if let Some(id) = self.judgment_named(premise, scope) => {
                vec![self.judgment_premise(id, premise, false, scope)?]
            }
            (Some(("where" | "where/hidden", [pattern, term])), _) => {
                let value = self.term(term, scope)?;
                vec![form("where", [self.pattern(pattern, scope)?, value])]
            }
            (Some(("where/error", [pattern, term])), _) => {
                let value = self.term(term, scope)?;
                let pattern = self.pattern(pattern, scope)?;
                matching_or_error(pattern, value, "where/error")
            }
            (Some(("side-condition" | "side-condition/hidden", tests)), _) => {
                let in_terms = matches!(owner, Owner::Judgment);
                let test =
                    |test: &Datum| if in_terms { self.term(test, scope) } else { self.escape(test, Use::Test, scope) };
                premises(Code::Builtin("and", tests.iter().map(test).collect::<Attempt<_>>()?))
            }
            (Some(("judgment-holds", [goal])), _) => {
                let id = self
                    .judgment_named(goal, scope)
                    .ok_or_else(|| Gap::new(goal, "this is not a judgment that was found"))?;
                vec![self.judgment_premise(id, goal, false, scope)?]
            }
            (Some(("fresh", variables)), Owner::Reduction(_)) => {
                variables.iter().map(|variable| self.fresh(variable, avoided, scope)).collect::<Attempt<_>>()?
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

    /// If it `shadows`, as in Racket code, the names in the goal's outputs are new ones.
    pub(crate) fn judgment_premise(
        &mut self,
        id: DefinitionId,
        goal: &Datum,
        shadows: bool,
        scope: &mut Scope,
    ) -> Attempt<Code> {
        let (mode, places) = (self.mode(id)?, &goal.items()[1..]);
        if mode.len() != places.len() || places.iter().any(Datum::is_ellipsis) {
            return Err(Gap::new(goal, format!("`{}` has {} places", goal.items()[0], mode.len())));
        }
        let of_mode =
            |wanted: bool| places.iter().zip(&mode).filter(move |place| *place.1 == wanted).map(|place| place.0);
        let mut inputs = of_mode(true).map(|input| self.term(input, scope)).collect::<Attempt<Vec<_>>>()?.into_iter();
        if shadows {
            scope.language = Some(self.language_of(id)?);
            let names: Vec<String> = of_mode(false).flat_map(|output| self.pattern_names(output, scope)).collect();
            scope.variables.retain(|known, _| !names.contains(known));
        }
        let mut outputs =
            of_mode(false).map(|output| self.pattern(output, scope)).collect::<Attempt<Vec<_>>>()?.into_iter();
        Ok(form(
            &self.name_of(id),
            mode.iter().filter_map(|&is_input| if is_input { inputs.next() } else { outputs.next() }),
        ))
    }

    /// `x`, `(x like)`, `((x ...) (y ...))` or `((x ...) (y ...) like)`, spelt as Redex spells fresh variables.
    fn fresh(&mut self, clause: &Datum, avoided: &mut Vec<Code>, scope: &mut Scope) -> Attempt<Code> {
        let (variable, like) = match clause.items() {
            [] => (clause, self.datum(clause, scope)?),
            [variable, like] if variable.symbol().is_some() => (variable, self.term(like, scope)?),
            [variables, lengths, like @ ..]
                if let ([variable, _], [length, _]) = (variables.items(), lengths.items()) =>
            {
                let like = like.first().map_or_else(|| self.datum(variable, scope), |like| self.datum(like, scope))?;
                (variable, sequence(first(like, vec![form("where", [name("_"), self.term(length, scope)?])]), 1))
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
        scope.variables.insert(written.to_owned(), Variable { name: table_name, depth });
        let others = if let [state] = &avoided[..] { state.clone() } else { list(avoided.clone()) };
        avoided.push(pattern.clone());
        Ok(form(
            "where",
            [pattern, builtin(if depth == 0 { "variable-not-in" } else { "variables-not-in" }, [others, like])],
        ))
    }

    fn takes_any_variable(&self, metavariable: &str, scope: &Scope) -> bool {
        let Some(language) = scope.language.map(|language| &self.languages[language]) else { return false };
        let productions = language.position(stem(metavariable)).map(|at| &language.nonterminals[at].productions[..]);
        matches!(productions, Some([(only, _)]) if only.is("variable") || only.is("variable-not-otherwise-mentioned"))
    }
}

/// Premises that match `pattern`, where failing to is an error of the form `what`.
pub(crate) fn matching_or_error(pattern: Code, value: Code, what: &str) -> Vec<Code> {
    let complaint = builtin("error", [string(&format!("{what} does not match ")), value.clone()]);
    let matching = form("where", [pattern, value]);
    vec![builtin("or", [builtin("holds", [matching.clone()]), complaint]), matching]
}
