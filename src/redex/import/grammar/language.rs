//! Languages, with what they inherit.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::{BUILT_IN_SORTS, stem};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::source::{Datum, DefinitionId, Kind, Namespace, Program, Value};
use crate::term::deep;

pub(crate) type LanguageId = DefinitionId;

#[derive(Clone)]
pub(crate) struct Nonterminal {
    pub names: Vec<String>,
    /// Each with the namespace of its side conditions.
    pub productions: Vec<(Datum, Namespace)>,
}

#[derive(Clone, Default)]
pub(crate) struct Language {
    pub nonterminals: Vec<Nonterminal>,
    pub binding_forms: Vec<Datum>,
}

/// Every language of a program, or why it could not be read.
pub(crate) struct Languages {
    all: IndexMap<LanguageId, Attempt<Language>>,
    literals: BTreeSet<String>,
}

impl Languages {
    pub fn of(program: &Program) -> Languages {
        let mut languages = Languages { all: IndexMap::new(), literals: BTreeSet::new() };
        for (id, definition) in program.definitions.iter().enumerate() {
            if matches!(definition.kind, Kind::Language) {
                let language = languages.read(&definition.form, definition.namespace, program);
                languages.literals.extend(language.iter().flat_map(Language::literals));
                languages.all.insert(id, language);
            }
        }
        languages
    }

    pub fn ids(&self) -> impl Iterator<Item = LanguageId> {
        self.all.iter().filter(|(_, language)| language.is_ok()).map(|(id, _)| *id)
    }

    pub fn have_literal(&self, name: &str) -> bool {
        self.literals.contains(name)
    }

    /// The language that a name stands for.
    pub fn named(&self, name: &Datum, namespace: Namespace, program: &Program) -> Attempt<LanguageId> {
        match program.definition(name, namespace).and_then(|(id, _)| self.all.get_key_value(&id)) {
            Some((id, language)) => language.as_ref().map(|_| *id).map_err(Gap::clone),
            None => Err(Gap::new(name, format!("no definition of the language `{name}` was found"))),
        }
    }

    fn read(&self, form: &Datum, namespace: Namespace, program: &Program) -> Attempt<Language> {
        let parent = |name: &Datum| self.named(name, namespace, program).map(|id| &self[id]);
        let (base, clauses) =
            match program.external(form, namespace).as_ref().map(|(word, parts)| (word.as_str(), *parts)) {
                Some(("define-extended-language", [_, base, clauses @ ..])) => (parent(base)?.clone(), clauses),
                Some(("define-union-language", [_, members @ ..])) => {
                    let mut union = Language::default();
                    for member in members {
                        union.absorb(match member.items() {
                            [prefix, name] => parent(name)?.with_prefix(&prefix.to_string()),
                            _ => parent(member)?.clone(),
                        });
                    }
                    return Ok(union);
                }
                Some(("define-language", [_, clauses @ ..])) => (Language::default(), clauses),
                _ => return Err(Gap::malformed(form)),
            };
        let binding = clauses.iter().position(|clause| clause.keyword() == Some("#:binding-forms"));
        let (clauses, binding_forms) = binding.map_or((clauses, &[][..]), |at| (&clauses[..at], &clauses[at + 1..]));
        let stated: Vec<_> = clauses.iter().map(split_clause).collect::<Attempt<_>>()?;
        let mut language = base.clone();
        let is_new = |name: &str| {
            base.position(name).is_none() && stated.iter().any(|(names, _)| names.iter().any(|each| each == name))
        };
        language.change_patterns(|pattern| keep_literal(pattern, &is_new));
        stated.into_iter().for_each(|(names, productions)| language.state(names, productions, namespace));
        language.binding_forms.extend_from_slice(binding_forms);
        Ok(language)
    }

    /// Code written for the language `old`, made safe to read in `new`.
    pub fn carry(&self, code: &Datum, old: LanguageId, new: LanguageId) -> Datum {
        keep_literal(code, &|name| self[old].position(name).is_none() && self[new].position(name).is_some())
    }
}

impl std::ops::Index<LanguageId> for Languages {
    type Output = Language;

    fn index(&self, id: LanguageId) -> &Language {
        self.all[&id].as_ref().ok().expect("only a language that was read has an id")
    }
}

fn keep_literal(code: &Datum, is_new: &impl Fn(&str) -> bool) -> Datum {
    code.rewrite(&|part| part.symbol().is_some_and(is_new).then(|| Datum { stays_literal: true, ..part.clone() }))
}

/// The names and the productions of `(e ::= ...)`, `(x y ::= ...)`, `((x y) ...)` or `(e ...)`.
fn split_clause(clause: &Datum) -> Attempt<(Vec<String>, &[Datum])> {
    let malformed = || Gap::new(clause, "this is not the definition of a nonterminal");
    let items = clause.list().ok_or_else(malformed)?;
    let (names, productions) = match (items.iter().position(|item| item.is("::=")), items) {
        (Some(at), _) => (&items[..at], &items[at + 1..]),
        (None, [first, rest @ ..]) => (first.list().unwrap_or(&items[..1]), rest),
        (None, []) => return Err(malformed()),
    };
    let is_usable = |name: &&str| !name.contains('_') && !BUILT_IN_SORTS.contains(name) && *name != "hole";
    let names: Option<Vec<String>> =
        names.iter().map(|name| name.symbol().filter(is_usable).map(str::to_owned)).collect();
    Ok((names.filter(|names| !names.is_empty()).ok_or_else(malformed)?, productions))
}

impl Language {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.nonterminals.iter().position(|nonterminal| nonterminal.names.iter().any(|each| each == name))
    }

    /// Whether a symbol in a pattern names what it matches.
    pub fn is_metavariable(&self, symbol: &Datum) -> bool {
        let is_sort = |name: &str| BUILT_IN_SORTS.contains(&name) || self.position(name).is_some();
        !symbol.stays_literal && symbol.symbol().map(stem).is_some_and(is_sort)
    }

    /// Whether the sort holds symbols only.
    pub fn is_variable_sort(&self, name: &str) -> bool {
        fn is_variable(language: &Language, pattern: &Datum, fuel: usize) -> bool {
            let inner = |pattern: &Datum| fuel > 0 && is_variable(language, pattern, fuel - 1);
            match (pattern.symbol().map(stem), pattern.headed()) {
                (Some(name), _) if let Some(at) = language.position(name) => {
                    language.nonterminals[at].productions.iter().all(|(production, _)| inner(production))
                }
                (Some("variable" | "variable-not-otherwise-mentioned"), _)
                | (_, Some(("variable-except" | "variable-prefix", _))) => true,
                (_, Some(("side-condition", [pattern, _]) | ("name", [_, pattern]))) => inner(pattern),
                _ => false,
            }
        }
        match self.position(name) {
            Some(at) => {
                self.nonterminals[at].productions.iter().all(|(production, _)| is_variable(self, production, 6))
            }
            None => name.starts_with("variable"),
        }
    }

    /// The symbols of a nonterminal that holds nothing but some keywords.
    pub fn keywords_of(&self, sort: &Datum) -> Option<Vec<Datum>> {
        let (mut pending, mut seen, mut keywords) = (vec![sort], BTreeSet::new(), Vec::new());
        while let Some(pattern) = pending.pop() {
            let name = pattern.symbol().filter(|name| !matches!(*name, "_" | "hole"))?;
            if self.is_metavariable(pattern) {
                let at = self.position(stem(name))?;
                let productions = self.nonterminals[at].productions.iter().rev().map(|(production, _)| production);
                pending.extend(seen.insert(at).then_some(productions).into_iter().flatten());
            } else {
                keywords.push(Datum { stays_literal: true, ..pattern.clone() });
            }
        }
        Some(keywords)
    }

    /// The kinds of term that a pattern may match: `list`, `symbol`, `hole`, `number`, `string` and `boolean`.
    pub fn kinds(&self, pattern: &Datum) -> BTreeSet<&'static str> {
        let (mut pending, mut seen, mut kinds) = (vec![pattern], BTreeSet::new(), BTreeSet::new());
        while let Some(pattern) = pending.pop() {
            let sort = pattern.symbol().filter(|_| !pattern.stays_literal).map(stem);
            match (sort, pattern.headed(), &pattern.value) {
                (Some(sort), ..) if let Some(at) = self.position(sort) => {
                    let productions = self.nonterminals[at].productions.iter().map(|(production, _)| production);
                    pending.extend(seen.insert(at).then_some(productions).into_iter().flatten());
                }
                (_, Some(("side-condition" | "hide-hole", [inner, ..]) | ("name", [_, inner])), _) => {
                    pending.push(inner)
                }
                (Some("any" | ""), ..) => kinds.extend(["list", "symbol", "number", "string", "boolean"]),
                (Some("hole"), ..) => kinds.extend(["hole"]),
                (Some("number" | "natural" | "integer" | "real"), ..) | (.., Value::Integer(_) | Value::Foreign(_)) => {
                    kinds.extend(["number"])
                }
                (Some("string"), ..) | (.., Value::String(_)) => kinds.extend(["string"]),
                (Some("boolean"), ..) | (.., Value::Boolean(_)) => kinds.extend(["boolean"]),
                (_, Some(("variable-except" | "variable-prefix", _)), _)
                | (.., Value::Symbol(_) | Value::Keyword(_)) => kinds.extend(["symbol"]),
                _ => kinds.extend(["list"]),
            }
        }
        kinds
    }

    /// The same for the name of a sort.
    pub fn kinds_of_sort(&self, sort: &str) -> Option<BTreeSet<&'static str>> {
        let pattern = self.productions().next()?.with_symbol(sort);
        self.is_metavariable(&pattern).then(|| self.kinds(&pattern))
    }

    pub fn productions(&self) -> impl Iterator<Item = &Datum> {
        self.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions).map(|(production, _)| production)
    }

    /// The symbols that `variable-not-otherwise-mentioned` leaves out.
    pub fn literals(&self) -> BTreeSet<String> {
        let mut found = BTreeSet::new();
        let is_literal = |symbol: &Datum| {
            !self.is_metavariable(symbol) && !symbol.is("hole") && !symbol.is("_") && !symbol.is_ellipsis()
        };
        for production in self.productions() {
            pattern_symbols(production, &mut |symbol| found.extend(is_literal(symbol).then(|| symbol.to_string())));
        }
        found
    }

    fn state(&mut self, names: Vec<String>, productions: &[Datum], namespace: Namespace) {
        let at = names.iter().find_map(|name| self.position(name)).unwrap_or_else(|| {
            self.nonterminals.push(Nonterminal { names: Vec::new(), productions: Vec::new() });
            self.nonterminals.len() - 1
        });
        let nonterminal = &mut self.nonterminals[at];
        let inherited = std::mem::take(&mut nonterminal.productions);
        let expand = |production: &Datum| {
            if production.is("....") { inherited.clone() } else { vec![(production.clone(), namespace)] }
        };
        nonterminal.productions = productions.iter().flat_map(expand).collect();
        let new: Vec<String> = names.into_iter().filter(|name| !nonterminal.names.contains(name)).collect();
        nonterminal.names.extend(new);
    }

    fn change_patterns(&mut self, change: impl Fn(&Datum) -> Datum) {
        let productions = self.nonterminals.iter_mut().flat_map(|nonterminal| &mut nonterminal.productions);
        productions.map(|(production, _)| production).chain(&mut self.binding_forms).for_each(|it| *it = change(it));
    }

    fn with_prefix(&self, prefix: &str) -> Language {
        let prefixed = |part: &Datum| {
            let name = part.symbol().filter(|name| !part.stays_literal && self.position(stem(name)).is_some())?;
            Some(Datum { value: Value::Symbol(format!("{prefix}{name}").into()), ..part.clone() })
        };
        let mut language = self.clone();
        language.change_patterns(|pattern| pattern.rewrite(&prefixed));
        language.nonterminals.iter_mut().flat_map(|it| &mut it.names).for_each(|name| name.insert_str(0, prefix));
        language
    }

    fn absorb(&mut self, mut other: Language) {
        // A literal of one language stays one, though the other has a nonterminal of that name.
        let shield = |language: &mut Language, others: &Language| {
            let own = language.clone();
            let is_new = |name: &str| own.position(name).is_none() && others.position(name).is_some();
            language.change_patterns(|pattern| keep_literal(pattern, &is_new));
        };
        shield(self, &other);
        shield(&mut other, self);
        for nonterminal in &other.nonterminals {
            let Some(at) = nonterminal.names.iter().find_map(|name| self.position(name)) else {
                self.nonterminals.push(nonterminal.clone());
                continue;
            };
            let aliases = nonterminal.names.iter().filter(|name| self.position(name).is_none());
            let aliases: Vec<String> = aliases.cloned().collect();
            self.nonterminals[at].names.extend(aliases);
            let own = &mut self.nonterminals[at].productions;
            let known: BTreeSet<String> = own.iter().map(|(production, _)| production.to_string()).collect();
            own.extend(
                nonterminal
                    .productions
                    .iter()
                    .filter(|(production, _)| !known.contains(&production.to_string()))
                    .cloned(),
            );
        }
        self.binding_forms.extend_from_slice(&other.binding_forms);
    }
}

/// Visits the symbols of a pattern that are patterns themselves.
pub(super) fn pattern_symbols<'d>(pattern: &'d Datum, visit: &mut impl FnMut(&'d Datum)) {
    let inside = match pattern.headed() {
        _ if pattern.symbol().is_some() => return visit(pattern),
        Some(("variable-except" | "variable-prefix", _)) => &[],
        Some(("in-hole" | "hide-hole" | "cross" | "compatible-closure-context", parts) | ("name", [_, parts @ ..])) => {
            parts
        }
        Some(("side-condition", [inner, ..])) => std::slice::from_ref(inner),
        _ => pattern.items(),
    };
    deep(|| inside.iter().for_each(|item| pattern_symbols(item, visit)));
}
