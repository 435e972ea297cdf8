//! Names in the table for the nonterminals of every language in use. Two languages share a nonterminal only if it holds
//! the same terms in both; otherwise the later one's gains a prime or, among more than two, its language's name.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::language::{Language, pattern_symbols};
use super::{BUILT_IN_SORTS, LanguageId, Languages, stem};
use crate::redex::import::Translator;
use crate::redex::import::draft::Nonterminal;
use crate::redex::import::scope::Scope;
use crate::redex::import::source::Program;

struct Member {
    /// What the table adds to the names of each nonterminal.
    marks: Vec<String>,
    /// Those that no earlier language has.
    own: Vec<usize>,
    literals: BTreeSet<String>,
}

pub(crate) struct Grammar {
    members: IndexMap<LanguageId, Member>,
    sorts: BTreeSet<String>,
    keywords: BTreeSet<String>,
}

impl Grammar {
    /// The first of the `used` languages keeps all its names.
    pub fn merge(program: &Program, languages: &Languages, used: &[LanguageId]) -> Grammar {
        let sorts = BUILT_IN_SORTS.iter().map(|&sort| sort.to_owned()).collect();
        let mut grammar = Grammar { members: IndexMap::new(), sorts, keywords: BTreeSet::new() };
        for &id in used {
            let language = &languages[id];
            let title = program.definitions[id].name.to_string().replace(['_', ' '], "-");
            let mark = if used.len() > 2 { format!("/{title}") } else { "'".to_owned() };
            let mut member = Member { marks: Vec::new(), own: Vec::new(), literals: language.literals() };
            let with_earlier = |(&other, earlier): (&LanguageId, &Member)| {
                shared(language, &languages[other], earlier.literals == member.literals)
            };
            let shares: Vec<_> = grammar.members.iter().map(with_earlier).collect();
            for (at, nonterminal) in language.nonterminals.iter().enumerate() {
                let known = shares
                    .iter()
                    .zip(grammar.members.values())
                    .find_map(|(share, earlier)| Some(earlier.marks[share[at]?].clone()));
                let ending = known.unwrap_or_else(|| {
                    member.own.push(at);
                    let is_free = |ending: &String| {
                        nonterminal.names.iter().all(|name| !grammar.sorts.contains(&format!("{name}{ending}")))
                    };
                    let numbered = (2..).map(|count| format!("{mark}{count}"));
                    [String::new(), mark.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
                });
                grammar.sorts.extend(nonterminal.names.iter().map(|name| format!("{name}{ending}")));
                member.marks.push(ending);
            }
            grammar.keywords.extend(member.literals.iter().cloned());
            grammar.members.insert(id, member);
        }
        grammar
    }

    pub fn languages(&self) -> Vec<LanguageId> {
        self.members.keys().copied().collect()
    }

    /// Whether the table would read this symbol as a metavariable.
    pub fn is_metavariable(&self, name: &str) -> bool {
        self.sorts.contains(stem(name))
    }

    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.keywords.iter().map(String::as_str)
    }

    pub fn is_keyword(&self, name: &str) -> bool {
        self.keywords.contains(name)
    }

    /// The table's spelling of a language's metavariable.
    pub fn spell(&self, name: &str, language: LanguageId, languages: &Languages) -> String {
        let (stem, subscript) = name.split_at(stem(name).len());
        match (languages[language].position(stem), self.members.get(&language)) {
            (Some(at), Some(member)) => format!("{stem}{}{subscript}", member.marks[at]),
            _ if stem == "real" => format!("number_real{}", subscript.replacen('_', "", 1)),
            _ => name.to_owned(),
        }
    }

    /// A language's literals, if the table has more keywords than those.
    pub fn fewer_keywords(&self, language: LanguageId) -> Option<&BTreeSet<String>> {
        self.members.get(&language).map(|member| &member.literals).filter(|literals| **literals != self.keywords)
    }

    /// The table's keywords that are variables in a language.
    pub fn foreign_keywords(&self, language: LanguageId) -> Vec<&String> {
        self.fewer_keywords(language).map(|own| self.keywords.difference(own).collect()).unwrap_or_default()
    }

    /// Claims a name, spelt like `wish`, for a nonterminal that no language has.
    pub fn new_sort(&mut self, wish: &str) -> String {
        let mut name = wish.replace(['_', ' '], "-");
        while self.keywords.contains(&name) || !self.sorts.insert(name.clone()) {
            name.push('\'');
        }
        name
    }
}

/// For each nonterminal of `language`, the one in `other` that has its names and its terms.
fn shared(language: &Language, other: &Language, same_literals: bool) -> Vec<Option<usize>> {
    let texts = |language: &Language, at: usize| -> Vec<String> {
        language.nonterminals[at].productions.iter().map(|(production, _)| production.to_string()).collect()
    };
    let twin = |at: usize| {
        let names = &language.nonterminals[at].names;
        other
            .position(&names[0])
            .filter(|&twin| other.nonterminals[twin].names == *names && texts(other, twin) == texts(language, at))
    };
    let mut twins: Vec<Option<usize>> = (0..language.nonterminals.len()).map(twin).collect();
    loop {
        let differs = |at: &usize| {
            let mut differs = false;
            for (production, _) in &language.nonterminals[*at].productions {
                pattern_symbols(production, &mut |symbol| {
                    differs |= match symbol.symbol().map(stem).unwrap_or_default() {
                        _ if symbol.stays_literal => false,
                        "variable-not-otherwise-mentioned" => !same_literals,
                        name => language
                            .position(name)
                            .map_or(other.position(name).is_some(), |inner| twins[inner].is_none()),
                    }
                });
            }
            differs
        };
        match (0..twins.len()).filter(|&at| twins[at].is_some()).find(differs) {
            Some(at) => twins[at] = None,
            None => return twins,
        }
    }
}

impl Translator<'_> {
    pub(crate) fn nonterminals(&mut self) {
        let (program, languages) = (self.program, self.languages);
        for id in self.grammar.languages() {
            let title = &program.definitions[id].name;
            let mut comment = (self.grammar.members.len() > 1).then(|| format!("The language {title}"));
            for at in self.grammar.members[&id].own.clone() {
                let stated = &languages[id].nonterminals[at];
                self.subject = format!("nonterminal {}", stated.names[0]);
                let translate = |(production, namespace): &(_, _)| {
                    self.rule_pattern(production, &mut Scope::of_production(*namespace, id))
                };
                let productions = stated.productions.iter().map(translate).collect();
                let names = stated.names.iter().map(|name| self.grammar.spell(name, id, languages)).collect();
                self.draft.grammar.push(Nonterminal { names, productions, comment: comment.take() });
            }
        }
    }
}
