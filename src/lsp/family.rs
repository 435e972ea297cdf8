//! The files that make up one table, and what a word means among them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::index::{Definition, File};
use super::words::{Kind, Role, Word};
use crate::table::{BUILT_IN_SORTS, Builtin, Location, PREMISE_WORDS, SPECIAL_CALLS};
use crate::text::extension;

/// No more files than this are looked into for those that include or extend one.
const MOST_NEIGHBOURS: usize = 400;

pub(super) const PATTERN_WORDS: [&str; 7] =
    ["hole", "in-hole", "hide-hole", "name", "side-condition", "variable-except", "variable-prefix"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Meaning {
    /// With its name; for a nonterminal, the first of its names.
    Defined(Kind, String),
    Keyword(String),
    BuiltInSort,
    BuiltInFunction,
    /// A word of the format itself, such as `where` or `...`.
    Syntax,
    None,
}

pub(super) struct Family {
    /// A table's main file and those it includes, then the same for each of its ancestors.
    pub files: Vec<File>,
    /// The kinds of each name, and the first name of each nonterminal.
    kinds: FxHashMap<String, Vec<Kind>>,
    first_names: FxHashMap<String, String>,
    /// Where each keyword first stands in a production: in which file, and at which bytes.
    pub keywords: FxHashMap<String, (usize, Range<usize>)>,
}

/// The tables' files in a file's folder, in the one above and in those below.
pub(super) fn neighbours(path: &Path) -> Vec<Location> {
    let entries = |folder: &Path| {
        let mut found: Vec<PathBuf> = std::fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .take(MOST_NEIGHBOURS)
            .map(|entry| entry.path())
            .collect();
        found.sort();
        found
    };
    let near: Vec<PathBuf> = path.ancestors().skip(1).take(2).flat_map(entries).collect();
    let below = near.iter().filter(|entry| entry.parent() == path.parent()).flat_map(|folder| entries(folder));
    let is_table = |entry: &PathBuf| entry.is_file() && extension(entry).is_some_and(|extension| extension == "ron");
    near.iter().cloned().chain(below).filter(is_table).take(MOST_NEIGHBOURS).map(Location::Disk).collect()
}

/// The main file of the table that a file belongs to at a place in it.
pub(super) fn main_file(file: &File, offset: usize, open: &[Location]) -> Option<Location> {
    if file.is_model {
        let table = file.parents.iter().rfind(|parent| parent.0 <= offset).or(file.parents.first())?;
        return Location::of_table(&table.1, Some(&file.location)).ok();
    }
    let (Location::Disk(path), false) = (&file.location, file.is_main) else { return Some(file.location.clone()) };
    let includes_it = |other: &Location| {
        File::read(other)
            .is_some_and(|main| main.includes.iter().any(|part| other.sibling(part).is_same_file(&file.location)))
    };
    open.iter().cloned().chain(neighbours(path)).find(includes_it).or_else(|| Some(file.location.clone()))
}

impl Family {
    pub fn of(main: Option<Location>) -> Family {
        let (mut files, mut next): (Vec<File>, _) = (Vec::new(), main);
        while let Some(main) = next.take().and_then(|location| File::read(&location)) {
            let parts: Vec<File> =
                main.includes.iter().filter_map(|part| File::read(&main.location.sibling(part))).collect();
            let parent =
                main.parents.first().and_then(|parent| Location::of_table(&parent.1, Some(&main.location)).ok());
            files.extend([main].into_iter().chain(parts));
            next = parent.filter(|parent| files.iter().all(|file| !file.location.is_same_file(parent)));
        }
        let (kinds, first_names, keywords) = Default::default();
        let mut family = Family { files, kinds, first_names, keywords };
        family.gather_names();
        family.gather_keywords();
        family
    }

    fn gather_names(&mut self) {
        for file in self.files.iter().rev() {
            for names in file.definitions.chunk_by(|a, b| a.extent == b.extent && b.kind == Kind::Nonterminal) {
                let known = names.iter().find_map(|definition| self.first_names.get(file.text(&definition.name)));
                let first = known.map_or(file.text(&names[0].name), String::as_str).to_owned();
                for Definition { kind, name, .. } in names {
                    self.kinds.entry(file.text(name).to_owned()).or_default().push(*kind);
                    self.first_names
                        .extend((*kind == Kind::Nonterminal).then(|| (file.text(name).to_owned(), first.clone())));
                }
            }
        }
    }

    fn gather_keywords(&mut self) {
        let mut keywords = FxHashMap::default();
        for (number, file) in self.files.iter().enumerate().rev() {
            for Definition { extent, .. } in file.definitions.iter().filter(|it| it.kind == Kind::Nonterminal) {
                let after = &file.words[file.words.partition_point(|word| word.range.start < extent.start)..];
                for word in after.iter().take_while(|word| word.range.start < extent.end) {
                    if word.role == Role::Term && self.meaning(file, word) == Meaning::None {
                        let name = file.text(&word.range).trim_start_matches('\'');
                        keywords.entry(name.to_owned()).or_insert((number, word.range.clone()));
                    }
                }
            }
        }
        self.keywords = keywords;
    }

    pub fn names(&self, kinds: &[Kind]) -> impl Iterator<Item = (&str, Kind)> {
        self.kinds
            .iter()
            .filter_map(|(name, own)| Some((name.as_str(), *kinds.iter().find(|kind| own.contains(kind))?)))
    }

    fn defined(&self, name: &str, kinds: &[Kind]) -> Option<Meaning> {
        let kind = *kinds.iter().find(|kind| self.kinds.get(name).is_some_and(|own| own.contains(kind)))?;
        let first = self.first_names.get(name).filter(|_| kind == Kind::Nonterminal);
        Some(Meaning::Defined(kind, first.map_or(name, String::as_str).to_owned()))
    }

    pub fn meaning(&self, file: &File, word: &Word) -> Meaning {
        let name = file.text(&word.range);
        let stem = name.split('_').next().unwrap_or(name);
        let keyword = || {
            let name = name.trim_start_matches('\'');
            self.keywords.contains_key(name).then(|| Meaning::Keyword(name.to_owned()))
        };
        let found = match word.role {
            Role::Name(kinds) => self.defined(name, kinds),
            Role::Called if SPECIAL_CALLS.contains(&name) || Builtin::named(name).is_some() => {
                self.defined(name, &[Kind::Function]).or(Some(Meaning::BuiltInFunction))
            }
            Role::Called => self.defined(name, &[Kind::Function]),
            Role::Premise if PREMISE_WORDS.contains(&name) => Some(Meaning::Syntax),
            Role::Premise => self.defined(name, &[Kind::Judgment, Kind::Relation]),
            Role::Term if name == "_" || name.starts_with("...") || PATTERN_WORDS.contains(&name) => {
                Some(Meaning::Syntax)
            }
            Role::Term if BUILT_IN_SORTS.iter().any(|sort| sort.0 == stem) => Some(Meaning::BuiltInSort),
            Role::Term => self.defined(stem, &[Kind::Nonterminal]).or_else(keyword),
            Role::Program => keyword().or_else(|| self.defined(name, &[Kind::Judgment])),
            _ => None,
        };
        found.unwrap_or(Meaning::None)
    }

    /// Where something is defined, the heir's definition before those that it extends.
    pub fn definitions<'f>(&'f self, meaning: &'f Meaning) -> impl Iterator<Item = (&'f File, &'f Definition)> {
        let all = self.files.iter().flat_map(|file| file.definitions.iter().map(move |definition| (file, definition)));
        all.filter(|(file, it)| self.defined(file.text(&it.name), &[it.kind]).as_ref() == Some(meaning))
    }
}
