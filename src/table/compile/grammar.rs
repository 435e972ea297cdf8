//! Nonterminals and keywords.

use super::{Compiler, Errors, Names, spines};
use crate::table::ir::{Alternative, Mention, Mentions, Nonterminal, NonterminalId, Pattern, Production, Route, Sort};
use crate::table::{Index, Table, Text};
use crate::term::{Form, Kind, Store, Syntax};
use crate::text::{Error, Result};

/// A nonterminal as the two sections of the grammar state it.
pub(super) struct Written {
    pub key: Text,
    pub names: Vec<String>,
    pub productions: Vec<WrittenProduction>,
    in_source: bool,
}

pub(super) struct WrittenProduction {
    pub syntax: Syntax,
    text: Text,
    runtime: bool,
}

/// The words of a production that cannot be read, so that its keywords and its hole are not missed elsewhere.
fn salvage(text: &Text) -> Syntax {
    let words = text.as_str().split(|c: char| c.is_whitespace() || "()[]{}".contains(c));
    let is_plain = |word: &&str| !word.is_empty() && !word.starts_with("...") && !word.contains('_');
    let at_start = |form| Syntax { form, start: 0, end: 0 };
    let words = std::iter::once("_").chain(words.filter(is_plain)).map(|word| at_start(Form::Symbol(word.to_owned())));
    at_start(Form::Group(Kind::List, words.collect()))
}

pub(super) fn gather(table: &Table, errors: &mut Errors) -> Vec<Written> {
    let mut grammar: Vec<Written> = Vec::new();
    for (section, runtime) in [(&table.grammar, false), (&table.runtime, true)] {
        for (key, productions) in &section.0 {
            let names: Vec<String> = key.as_str().split_whitespace().map(str::to_owned).collect();
            if names.is_empty() {
                errors.keep::<()>(Err(key.error("a nonterminal needs a name")));
                continue;
            }
            let position = grammar
                .iter()
                .position(|known| known.names.iter().any(|name| names.contains(name)))
                .unwrap_or_else(|| {
                    grammar.push(Written {
                        key: key.clone(),
                        names: Vec::new(),
                        productions: Vec::new(),
                        in_source: !runtime,
                    });
                    grammar.len() - 1
                });
            let written = &mut grammar[position];
            let new: Vec<String> = names.into_iter().filter(|name| !written.names.contains(name)).collect();
            written.names.extend(new);
            for text in productions {
                let syntax = errors.keep(text.read()).unwrap_or_else(|| salvage(text));
                written.productions.push(WrittenProduction { syntax, text: text.clone(), runtime });
            }
        }
    }
    grammar
}

pub(super) fn declare_keywords(grammar: &[Written], names: &Names, store: &mut Store) {
    for runtime in [false, true] {
        for production in
            grammar.iter().flat_map(|written| &written.productions).filter(|production| production.runtime == runtime)
        {
            each_literal(&production.syntax, names, &mut |name| store.declare_keyword(name, runtime));
        }
    }
}

fn each_literal(pattern: &Syntax, names: &Names, visit: &mut impl FnMut(&str)) {
    let inside = match (&pattern.form, pattern.headed()) {
        (Form::Quoted(name), _) => return visit(name),
        (Form::Symbol(name), _)
            if matches!(name.as_str(), "hole" | "_") || pattern.is_ellipsis() || names.sort_of(name).is_some() =>
        {
            return;
        }
        (Form::Symbol(name), _) => return visit(name),
        (Form::Call(_), _) | (_, Some(("variable-except" | "variable-prefix", _))) => return,
        (_, Some(("in-hole" | "hide-hole", parts) | ("name", [_, parts @ ..]))) => parts,
        (_, Some(("side-condition", [inner, ..]))) => std::slice::from_ref(inner),
        _ => pattern.items(),
    };
    inside.iter().for_each(|item| each_literal(item, names, visit));
}

impl Compiler {
    pub(super) fn nonterminals(&mut self, grammar: &[Written], table: &Table) -> Vec<Nonterminal> {
        let mut all: Vec<Vec<Production>> = Vec::new();
        for (id, written) in grammar.iter().enumerate() {
            let mut productions = Vec::new();
            let mut routes = Vec::new();
            for production in &written.productions {
                let matcher = self.scope(&production.text).matcher(|scope| scope.pattern(&production.syntax));
                let Some(matcher) = self.errors.keep(matcher) else { continue };
                routes.extend(spines::of_pattern(&matcher.pattern, &self.names, &mut self.spines));
                productions.push(Production {
                    matcher,
                    runtime: production.runtime && written.in_source,
                    weight: None,
                });
            }
            self.spines[id].route = Route::Choice(routes);
            all.push(productions);
        }
        spines::settle(&mut self.spines);
        self.attempt(|compiler| compiler.weigh(&mut all, table));
        let runs_rules = run_rules(&all);
        let nonterminal = |(id, written): (NonterminalId, &Written)| {
            let alternatives = alternatives(&all, id);
            let patterns = alternatives.iter().map(|at| &all[at.nonterminal as usize][at.production].matcher.pattern);
            let is_integer = |pattern: &Pattern| matches!(pattern, Pattern::Sort(Sort::Integer | Sort::Any));
            let has_every_integer =
                patterns.clone().zip(&alternatives).any(|(pattern, at)| !at.runtime && is_integer(pattern));
            let index = Index::of_terms(patterns);
            Nonterminal {
                name: written.names[0].clone(),
                productions: all[id as usize].clone(),
                alternatives,
                has_every_integer,
                runs_rules: runs_rules[id as usize],
                index,
            }
        };
        (0..).zip(grammar).map(nonterminal).collect()
    }

    fn weigh(&self, all: &mut [Vec<Production>], table: &Table) -> Result<()> {
        for (name, weights) in &table.weights.0 {
            let Some(&Sort::Nonterminal(id)) = self.names.sorts.get(name.as_str()) else {
                return Err(Error::unknown("nonterminal", name.as_str(), self.names.sorts.keys()).at(name.place()));
            };
            let productions = &mut all[id as usize];
            for (text, weight) in &weights.0 {
                let known: Vec<String> =
                    productions.iter().map(|production| production.matcher.text.one_line()).collect();
                match known.iter().position(|production| *production == text.one_line()) {
                    Some(position) => productions[position].weight = Some(*weight),
                    // An extension may have dropped a production that its parent weighs.
                    None if table.extends.is_some() => {}
                    None => return Err(Error::unknown("production", text.as_str(), known).at(text.place())),
                }
            }
        }
        Ok(())
    }
}

/// For each nonterminal, whether its productions lead to a function, a judgment or a relation.
fn run_rules(all: &[Vec<Production>]) -> Vec<bool> {
    let mentions_of = |productions: &Vec<Production>| {
        Mentions::of(|mentions| productions.iter().for_each(|production| mentions.pattern(&production.matcher.pattern)))
    };
    let (mentions, mut runs): (Vec<_>, _) = (all.iter().map(mentions_of).collect(), vec![false; all.len()]);
    let leads_on = |runs: &[bool], mention: &Mention| match mention {
        Mention::Nonterminal(id) => runs[*id as usize],
        Mention::Reads(_) | Mention::Binds(_) => false,
        _ => true,
    };
    while let Some(id) = (0..all.len()).find(|&id| !runs[id] && mentions[id].iter().any(|it| leads_on(&runs, it))) {
        runs[id] = true;
    }
    runs
}

fn alternatives(all: &[Vec<Production>], start: NonterminalId) -> Vec<Alternative> {
    let mut found: Vec<Alternative> = Vec::new();
    // The source grammar is walked first, so that what it reaches is not marked as run-time.
    for allow_runtime in [false, true] {
        let mut reached = vec![start];
        let mut next = 0;
        while let Some(&nonterminal) = reached.get(next) {
            next += 1;
            let earlier: Vec<usize> =
                found.iter().filter(|at| at.nonterminal == nonterminal).map(|at| at.production).collect();
            for (production, stated) in
                all[nonterminal as usize].iter().enumerate().filter(|(_, stated)| allow_runtime || !stated.runtime)
            {
                match stated.matcher.pattern {
                    Pattern::Sort(Sort::Nonterminal(inner)) if reached.contains(&inner) => {}
                    Pattern::Sort(Sort::Nonterminal(inner)) => reached.push(inner),
                    _ if earlier.binary_search(&production).is_ok() => {}
                    _ => found.push(Alternative { nonterminal, production, runtime: allow_runtime }),
                }
            }
        }
    }
    found
}
