//! What one file defines and mentions, read from its text alone.

use std::ops::Range;
use std::sync::Arc;

use super::words::{Content, Kind, Role, Word, words_in};
use crate::table::Location;
use crate::table::scan::{Quoted, Scan};
use crate::text::{Source, extension};

const CALLABLE: &[Kind] = &[Kind::Function, Kind::Judgment];
const ANYTHING: &[Kind] =
    &[Kind::Rule, Kind::Function, Kind::Judgment, Kind::Relation, Kind::Nonterminal, Kind::Theorem, Kind::Other];

pub(super) struct Definition {
    pub kind: Kind,
    pub name: Range<usize>,
    /// All of it. The names of one nonterminal share this.
    pub extent: Range<usize>,
}

pub(super) struct File {
    pub location: Location,
    pub source: Arc<Source>,
    /// In order.
    pub words: Vec<Word>,
    pub definitions: Vec<Definition>,
    pub includes: Vec<String>,
    /// The table that it extends, or those that a model is for, each with where it is named.
    pub parents: Vec<(usize, String)>,
    /// Whether it states a table's name.
    pub is_main: bool,
    pub is_model: bool,
}

/// What a string holds, and what its words define, by the fields that lead to it.
pub(super) fn content_of(scan: &Scan<'_>, string: &Quoted<'_>) -> (Content, Option<Kind>) {
    let fields: Vec<&str> = scan.fields_of(string).take(3).collect();
    let naming = |kinds| Content::Whole(Role::Name(kinds));
    let defining = |kinds: &'static [Kind]| (naming(kinds), Some(kinds[0]));
    let content = match fields[..] {
        ["name", "rules" | "clauses", ..] => return defining(&[Kind::Rule]),
        ["name", "relations"] => return defining(&[Kind::Relation]),
        ["name", "theorems"] => return defining(&[Kind::Theorem]),
        ["name", "laws" | "views", ..] => return defining(&[Kind::Other]),
        ["constants"] if string.is_key => return defining(&[Kind::Function]),
        ["grammar" | "runtime"] if string.is_key => {
            return (Content::Each(Role::Name(&[Kind::Nonterminal])), Some(Kind::Nonterminal));
        }
        ["form", "functions"] => return (Content::Terms, Some(Kind::Function)),
        ["form", "judgments"] => return (Content::Premises, Some(Kind::Judgment)),
        ["include" | "extends" | "uses"] => Content::Whole(Role::File),
        ["name" | "about" | "cite" | "text" | "latex" | "mode" | "steps" | "aliases", ..] => Content::Prose,
        ["given" | "then" | "holds" | "generate" | "shrink_while", ..] => Content::Premises,
        ["load" | "observe" | "describe" | "guard" | "cleanup" | "function" | "measure", ..] => {
            naming(&[Kind::Function])
        }
        ["related" | "finally", ..] => naming(&[Kind::Judgment]),
        ["extends" | "relation", ..] | ["left" | "right", "claim", ..] => naming(&[Kind::Relation]),
        ["without", ..] => naming(&[Kind::Rule]),
        ["using", ..] => naming(CALLABLE),
        ["productions" | "binders", "remove"] => Content::Terms,
        ["unreached" | "generators", ..] | [_, "remove"] => naming(ANYTHING),
        _ => Content::Terms,
    };
    (content, None)
}

/// What the value of a model's directive holds.
pub(super) fn content_of_directive(directive: &str) -> Content {
    match directive {
        "table" => Content::Whole(Role::File),
        "relation" => Content::Each(Role::Name(&[Kind::Relation])),
        "refutes" => Content::Whole(Role::Name(&[Kind::Theorem, Kind::Other])),
        "answer" | "includes" | "excludes" | "steps-to" | "reaches" | "equals" => Content::Programs,
        _ => Content::Prose,
    }
}

impl File {
    pub fn read(location: &Location) -> Option<File> {
        let source = location.read().ok()?;
        let is_model = extension(source.name.as_ref()).is_some_and(|extension| extension == "model")
            || source.text.trim_start().starts_with(';');
        let (words, definitions, includes, parents) = Default::default();
        let location = location.clone();
        let mut file = File { location, source, words, definitions, includes, parents, is_main: false, is_model };
        if is_model {
            file.index_model()
        } else {
            file.index_table()
        };
        file.words.sort_by_key(|word| word.range.start);
        Some(file)
    }

    pub fn text(&self, range: &Range<usize>) -> &str {
        &self.source.text[range.clone()]
    }

    /// The word that a cursor is in, or just after.
    pub fn word_at(&self, offset: usize) -> Option<&Word> {
        self.words[..self.words.partition_point(|word| word.range.start <= offset)]
            .last()
            .filter(|word| offset <= word.range.end)
    }

    fn index_table(&mut self) {
        let source = self.source.clone();
        let scan = Scan::of(&source.text);
        self.words.extend(scan.comments.iter().map(|range| Word { range: range.clone(), role: Role::Comment }));
        for string in &scan.strings {
            let (text, (content, defines)) = (&source.text[string.range.clone()], content_of(&scan, string));
            let words = words_in(text, string.range.start, content, string.has_escapes);
            let names = if defines == Some(Kind::Nonterminal) { words.len() } else { 1 };
            let extent = extent_of(&scan, string);
            let define = |kind| words.iter().take(names).map(move |word| (kind, word.range.clone()));
            let definitions = defines.into_iter().flat_map(define).filter(|(_, name)| !name.is_empty());
            self.definitions.extend(definitions.map(|(kind, name)| Definition { kind, name, extent: extent.clone() }));
            self.words.extend(words);
            match scan.fields_of(string).take(2).collect::<Vec<_>>()[..] {
                ["name"] => self.is_main = true,
                ["include"] => self.includes.push(text.to_owned()),
                ["extends"] => self.parents.push((string.range.start, text.to_owned())),
                _ => {}
            }
        }
    }

    fn index_model(&mut self) {
        let source = self.source.clone();
        for word in words_in(&source.text, 0, Content::Programs, false) {
            let Some(line) = source.text[word.range.clone()].strip_prefix(";!").filter(|_| word.role == Role::Comment)
            else {
                self.words.push(word);
                continue;
            };
            let (directive, value) = line.split_once(':').unwrap_or((line, &line[line.len()..]));
            let (start, value) = (word.range.end - value.trim_start().len(), value.trim());
            self.words
                .push(Word { range: word.range.start..word.range.start + 2 + directive.len(), role: Role::Directive });
            self.words.extend(words_in(value, start, content_of_directive(directive.trim()), false));
            match directive.trim() {
                "table" => self.parents.push((start, value.to_owned())),
                "name" if !value.is_empty() => {
                    self.definitions.push(Definition {
                        kind: Kind::Case,
                        name: start..start + value.len(),
                        extent: word.range,
                    });
                }
                _ => {}
            }
        }
    }
}

/// A key with the list after it, or else the fields among which a string stands.
fn extent_of(scan: &Scan<'_>, string: &Quoted<'_>) -> Range<usize> {
    let own = string.range.clone();
    let next = scan.brackets.get(scan.brackets.partition_point(|bracket| bracket.range.start < own.end));
    match (string.is_key, string.parent) {
        (true, _) => own.start..next.filter(|next| next.parent == string.parent).map_or(own.end, |next| next.range.end),
        (false, parent) => parent.map_or(own, |parent| scan.brackets[parent].range.clone()),
    }
}
