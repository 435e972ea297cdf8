//! `define-metafunction` and its extensions.

use std::ops::RangeInclusive;

use super::contract::{ties, untied};
use super::premise::Owner;
use super::rule_name;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, builtin, ellipsis, form, list, name, negation, premises, string};
use crate::redex::import::draft::{Function, Nonterminal, Rule, distinguish};
use crate::redex::import::grammar::LanguageId;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, DefinitionId, Kind, repetitions};

#[derive(Default)]
struct Metafunction<'d> {
    parent: Option<DefinitionId>,
    domain: Option<&'d [Datum]>,
    /// The alternatives of the range.
    range: Vec<&'d Datum>,
    precondition: Option<&'d Datum>,
    postcondition: Option<&'d Datum>,
    clauses: &'d [Datum],
}

fn arity(patterns: &[Datum]) -> RangeInclusive<usize> {
    let fixed = repetitions(patterns).filter(|(_, ellipses)| *ellipses == 0).count();
    fixed..=if fixed == patterns.len() { fixed } else { usize::MAX }
}

fn arguments(clause: &Datum) -> &[Datum] {
    clause.items().first().and_then(|call| call.items().get(1..)).unwrap_or_default()
}

impl<'p> Translator<'p> {
    fn metafunction_parts(&self, id: DefinitionId) -> Attempt<Metafunction<'p>> {
        let definition = &self.program.definitions[id];
        let mut parts = Metafunction::default();
        let mut rest = &definition.form.items()[2..];
        if self.extends_another(id) {
            parts.parent =
                Some(self.parent(id, &definition.form.items()[1], |kind| matches!(kind, Kind::Metafunction))?);
            rest = &rest[1..];
        }
        if let [_, colon, contract @ ..] = rest
            && colon.is(":")
        {
            let arrow = contract
                .iter()
                .position(|part| part.is("->"))
                .ok_or_else(|| Gap::new(colon, "this contract has no `->`"))?;
            (parts.domain, rest) = (Some(&contract[..arrow]), &contract[arrow..]);
            if let [domain @ .., word, condition] = &contract[..arrow]
                && word.keyword() == Some("#:pre")
            {
                (parts.domain, parts.precondition) = (Some(domain), Some(condition));
            }
            while let [word, value, after @ ..] = rest {
                match word.symbol().or(word.keyword()) {
                    Some("->" | "or" | "∨" | "∪") => parts.range.push(value),
                    Some("#:pre") => parts.precondition = Some(value),
                    Some("#:post") => parts.postcondition = Some(value),
                    _ => break,
                }
                rest = after;
            }
        }
        match rest.iter().find(|clause| clause.items().len() < 2 || clause.items()[0].headed().is_none()) {
            Some(clause) => Err(Gap::new(clause, "this is not a clause")),
            None => Ok(Metafunction { clauses: rest, ..parts }),
        }
    }

    /// The metafunction and those it extends, nearest first.
    fn lineage(&self, id: DefinitionId) -> Attempt<Vec<(DefinitionId, Metafunction<'p>)>> {
        let mut lineage = vec![(id, self.metafunction_parts(id)?)];
        while let Some(parent) = lineage.last().and_then(|(_, parts)| parts.parent) {
            lineage.push((parent, self.metafunction_parts(parent)?));
        }
        Ok(lineage)
    }

    /// How many arguments a metafunction takes.
    pub(super) fn arity(&self, id: DefinitionId) -> Attempt<RangeInclusive<usize>> {
        self.language_named_by(id)?;
        let lineage = self.lineage(id)?;
        if let Some(domain) = lineage[0].1.domain {
            return Ok(arity(domain));
        }
        let mut each = lineage.iter().flat_map(|(_, parts)| parts.clauses).map(|clause| arity(arguments(clause)));
        let first = each.next().unwrap_or(0..=0);
        Ok(if first.start() == first.end() && each.all(|other| other == first) { first } else { 0..=usize::MAX })
    }

    pub(crate) fn metafunction(&mut self, id: DefinitionId) -> Attempt<Function> {
        let (language, lineage, accepted) = (self.language_of(id)?, self.lineage(id)?, self.arity(id)?);
        let (definition, function, own) = (&self.program.definitions[id], self.name_of(id), &lineage[0].1);
        let contract_scope = Scope::of_rule(definition.namespace, language);
        // A table checks a result apart from the arguments, so a contract that ties them gets a function of its own.
        let is_tied = |domain: &&[Datum]| own.postcondition.is_some() || ties(domain, own.range.iter().copied());
        let tied = own.domain.filter(is_tied).map(|domain| (function.clone(), domain));
        let function = if tied.is_some() { self.new_name(&format!("{function}-unchecked")) } else { function };
        let mut clauses = Vec::new();
        if let (Some(domain), Some(condition)) = (own.domain, own.precondition) {
            clauses.push(self.precondition(&function, &definition.name, domain, condition, contract_scope.clone()));
        }
        for (ancestor, parts) in &lineage {
            let mut scope = Scope::of_rule(self.program.definitions[*ancestor].namespace, language);
            scope.redirects.push((*ancestor, id));
            for clause in parts.clauses {
                let clause = self.languages.carry(clause, self.language_named_by(*ancestor)?, language);
                let given = arity(arguments(&clause));
                // A clause that the contract keeps every call from is never used.
                if given.start() <= accepted.end() && given.end() >= accepted.start() {
                    clauses.extend(self.clauses(&function, &clause, &scope));
                }
            }
        }
        let domain = match own.domain {
            Some(domain) => self.argument_patterns(
                &definition.name,
                domain,
                &mut Scope::of_production(definition.namespace, language),
            ),
            None if accepted.start() == accepted.end() => vec![name("any"); *accepted.start()],
            None => vec![name("any"), ellipsis()],
        };
        let result = self.range(&function, &own.range, id, language);
        if let Some((checked, written)) = tied {
            let (arguments, result) = (vec![name("any_argument"), ellipsis()], name("any_result"));
            let sides =
                own.range.iter().map(|&range| range.with_items([range.with_items(written.to_vec()), range.clone()]));
            let whole = list([list(arguments.clone()), result.clone()]);
            let given = vec![
                form("where", [result.clone(), Code::Call(function.clone(), arguments.clone())]),
                self.contract_check(&checked, sides.collect(), own.postcondition, whole, &contract_scope),
            ];
            let clause = Rule::new(Code::Call(checked.clone(), arguments), given, Some(result), &definition.name.place);
            self.draft.functions.push(Function::new(Code::Call(checked, domain.clone()), vec![clause]));
        }
        distinguish(clauses.iter_mut().filter_map(|clause| clause.name.as_mut()));
        let has_one_solution = |premise: &Code| match premise.headed() {
            Some(("where", [pattern, _])) => !pattern.may_split(),
            Some((word, _)) => word == "not",
            None => true,
        };
        let may_be_ambiguous = clauses.iter().any(|it| it.from.may_split() || !it.given.iter().all(has_one_solution));
        Ok(Function { result, may_be_ambiguous, ..Function::new(Code::Call(function, domain), clauses) })
    }

    /// The patterns of an argument list, whose first item has no special meaning.
    pub(super) fn argument_patterns(&mut self, at: &Datum, patterns: &[Datum], scope: &mut Scope) -> Vec<Code> {
        match self.pattern(&at.with_items([at.with_items([])].into_iter().chain(patterns.to_vec())), scope) {
            Ok(all) => all.parts()[1..].to_vec(),
            Err(gap) => vec![form("side-condition", [name("_"), self.lose(gap)]); *arity(patterns).start()],
        }
    }

    fn precondition(
        &mut self,
        function: &str,
        owner: &Datum,
        domain: &[Datum],
        condition: &Datum,
        mut scope: Scope,
    ) -> Rule {
        let domain = condition.with_items(domain.to_vec());
        let from = self.argument_patterns(
            condition,
            untied(&domain, &self.pattern_names(&domain, &scope)).items(),
            &mut scope,
        );
        let given = premises(negation(self.rule_term(condition, &scope)));
        let complaint = builtin("error", [string(&format!("the precondition of {owner} does not hold"))]);
        Rule::new(Code::Call(function.to_owned(), from), given, Some(complaint), &condition.place)
    }

    /// A clause, and one more for each `or` in it.
    fn clauses(&mut self, function: &str, clause: &Datum, scope: &Scope) -> Vec<Rule> {
        let mut scope = scope.clone();
        scope.count_for(&clause.items()[1..]);
        let from = Code::Call(function.to_owned(), self.argument_patterns(clause, arguments(clause), &mut scope));
        let (result, extras) = (&clause.items()[1], &clause.items()[2..]);
        let mut rules = Vec::new();
        for (position, alternative) in extras.split(|extra| extra.is("or")).enumerate() {
            let Some((result, extras)) =
                (if position == 0 { Some((result, alternative)) } else { alternative.split_first() })
            else {
                continue;
            };
            let (names, extras): (Vec<Datum>, Vec<Datum>) =
                extras.iter().cloned().partition(|extra| matches!(extra.headed(), Some(("clause-name", [_]))));
            let mut scope = scope.clone();
            let mut given = self.premises(&extras, Owner::Metafunction, &mut scope);
            let to = self.result(result, &mut given, &scope);
            let name = names.first().and_then(|name| rule_name(&name.items()[1]));
            let comments = if position == 0 { clause.comments() } else { Vec::new() };
            let sees_binders =
                self.sees_binders(from.parts(), &[&given[..], std::slice::from_ref(&to)].concat(), &scope);
            rules.push(Rule {
                name,
                sees_binders,
                comments,
                ..Rule::new(from.clone(), given, Some(to), &clause.place)
            });
        }
        rules
    }

    /// A rule's right side. The `let`s of an escape that makes up all of it become premises.
    pub(super) fn result(&mut self, result: &Datum, given: &mut Vec<Code>, scope: &Scope) -> Code {
        match self.rule_term(result, scope) {
            Code::Builtin("first", mut parts) => {
                given.extend(parts.drain(1..));
                parts.remove(0)
            }
            to => to,
        }
    }

    /// One pattern for the alternatives of a range.
    fn range(&mut self, function: &str, range: &[&Datum], id: DefinitionId, language: LanguageId) -> Option<Code> {
        let namespace = self.program.definitions[id].namespace;
        let pattern = |pattern: &&Datum| self.rule_pattern(pattern, &mut Scope::of_production(namespace, language));
        let mut productions: Vec<Code> = range.iter().map(pattern).collect();
        if productions.len() <= 1 || productions.contains(&name("any")) {
            return productions.pop().filter(|only| range.len() == 1 && *only != name("any"));
        }
        let mut adds_a_keyword = false;
        let mut visit =
            |part: &Code| adds_a_keyword |= matches!(part, Code::Symbol { name, .. } if !self.grammar.is_keyword(name));
        productions.iter().for_each(|production| production.walk(&mut visit));
        if adds_a_keyword {
            // A production would take that symbol away from the variables.
            let unnamed = |pattern: &Code| untie(pattern, &mut Scope::of_escape(namespace));
            let alternatives = productions.iter().map(|pattern| form("where", [unnamed(pattern), name("any_result")]));
            return Some(form("side-condition", [name("any_result"), form("or", alternatives)]));
        }
        if let Some(known) = self.draft.grammar.iter().find(|known| known.productions == productions) {
            return Some(name(&known.names[0]));
        }
        let sort = self.grammar.new_sort(&format!("{function}-result"));
        self.draft.grammar.push(Nonterminal { names: vec![sort.clone()], productions, comment: None });
        Some(Code::Name(sort))
    }
}

/// A contract's pattern as a rule must write it, with a subscript for each repeat of a bare name.
pub(super) fn untie(pattern: &Code, scope: &mut Scope) -> Code {
    let is_bare = |each: &str| {
        !each.contains('_')
            && !matches!(each, "..." | "hole" | "in-hole" | "hide-hole" | "variable-except" | "variable-prefix")
    };
    match pattern {
        Code::Name(each) if is_bare(each) => Code::Name(scope.claim(each)),
        Code::List(items) if !matches!(pattern.headed(), Some(("side-condition" | "name", _))) => {
            Code::List(items.iter().map(|item| untie(item, scope)).collect())
        }
        _ => pattern.clone(),
    }
}
