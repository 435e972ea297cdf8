//! A table's `notation`: which entry applies to a term or a pattern, where parentheses are due, and how text written in
//! it is read. Laying it out is the business of `render`.

mod builtin;
mod fixity;
mod node;
mod overlap;
mod read;
mod shape;
mod sorts;
mod template;
mod words;

use rustc_hash::FxHashMap;

use crate::table::ir::Sort;
use crate::table::{Semantics, Text, schema};
use crate::term::Store;
use crate::text::Result;
pub(crate) use fixity::Surround;
use fixity::{Fixity, Level};
pub(crate) use node::{Bracket, Item, Node};
pub(crate) use read::{Misreading, Reader, Stage, read_term};
pub(crate) use shape::{Capture, Shape};
use shape::{Name, ShapeReader};
use sorts::Sorts;
use template::Reading;
pub(crate) use template::{Gap, Piece, Repeat, Setting, columns, nesting};
pub(crate) use words::Lexicon;

/// What an entry is the notation of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    Term,
    Judgment,
    /// A call, or a word of the format's patterns. Only rules have these.
    Pattern,
    /// A word of the format's premises, which in a term would be a keyword like any other.
    Premise,
}

/// What a node is to the text around it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Role {
    Whole,
    #[default]
    Part,
    Premise,
}

pub(crate) struct Entry {
    pub form: Text,
    pub subject: Subject,
    pub shape: Shape,
    pub text: Option<Vec<Piece>>,
    pub latex: Option<Vec<Piece>>,
    fixity: Fixity,
    parts: Vec<Name>,
}

/// The entry for a node.
pub(crate) struct Found<'n, 'a> {
    pub entry: &'n Entry,
    pub captures: Vec<Capture<'a>>,
}

pub(crate) struct Notation<'s> {
    semantics: &'s Semantics,
    sorts: Sorts<'s>,
    /// The table's own, and then those built in.
    entries: Vec<Entry>,
    by_keyword: FxHashMap<String, Vec<usize>>,
    keywordless: Vec<usize>,
    /// How tightly a negative number holds together.
    negative: Level,
}

impl Entry {
    /// Whether it prints anything of its own. If not, only the sorts of its parts say which form is meant.
    fn has_words(&self) -> bool {
        let pieces = self.text.as_ref().or(self.latex.as_ref());
        pieces.is_none_or(|pieces| template::words(pieces).iter().any(|word| !matches!(*word, "(" | ")")))
    }

    /// The parts of the form that the `text` leaves out.
    pub fn omitted(&self) -> impl Iterator<Item = &str> {
        let shown = self.text.as_deref().map(template::parts);
        let is_omitted = move |number: &usize| shown.as_ref().is_some_and(|shown| !shown.contains(number));
        (0..self.parts.len()).filter(is_omitted).map(|number| self.parts[number].name.as_str())
    }

    pub fn role_of(&self, part: usize) -> Role {
        if self.parts[part].name == builtin::PREMISE { Role::Premise } else { Role::Part }
    }
}

impl<'s> Notation<'s> {
    /// With no entries, so that every term is an S-expression.
    pub fn plain(semantics: &'s Semantics) -> Result<Notation<'s>> {
        let sorts = Sorts::new(semantics, &mut semantics.seed.clone())?;
        let (entries, by_keyword, keywordless) = Default::default();
        Ok(Notation { semantics, sorts, entries, by_keyword, keywordless, negative: fixity::CLOSED })
    }

    /// Fails if the table's notation is malformed.
    pub fn new(semantics: &'s Semantics) -> Result<Notation<'s>> {
        let (mut notation, mut store) = (Notation::plain(semantics)?, semantics.seed.clone());
        for stated in &semantics.table.notation {
            let subject = match stated.form.as_str().trim_start() {
                form if form.starts_with('{') => Subject::Pattern,
                _ if notation.is_judgment(&stated.form) => Subject::Judgment,
                _ => Subject::Term,
            };
            notation.add(stated, subject, &mut store)?;
        }
        for (stated, subject) in builtin::entries(semantics) {
            notation.add(&stated, subject, &mut store)?;
        }
        fixity::settle(&mut notation);
        Ok(notation)
    }

    /// A judgment may share its name with a keyword, and then the form is a term's too.
    fn is_judgment(&self, form: &Text) -> bool {
        self.semantics.names.judgments.contains_key(form.head()) && !self.sorts.keywords.contains(form.head())
    }

    fn add(&mut self, stated: &schema::Notation, subject: Subject, store: &mut Store) -> Result<()> {
        let mut reader = ShapeReader::new(self.semantics, store);
        let shape = reader.read(&stated.form.read()?, 0);
        if matches!(shape, Shape::Part(..)) {
            return Err(stated.form.error("the form of a notation is a keyword or a list, not a metavariable"));
        }
        let parts = reader.names;
        let read =
            |text: &Option<Text>, reading| text.as_ref().map(|text| template::parse(text, &parts, reading)).transpose();
        let (text, latex) = (read(&stated.text, Reading::Text)?, read(&stated.latex, Reading::Latex)?);
        let fixity = Fixity::of(stated, text.as_deref().or(latex.as_deref()).unwrap_or_default(), &parts, &self.sorts)?;
        match shape.keyword() {
            Some(keyword) => self.by_keyword.entry(keyword.to_owned()).or_default().push(self.entries.len()),
            None => self.keywordless.push(self.entries.len()),
        }
        self.entries.push(Entry { form: stated.form.clone(), subject, shape, text, latex, fixity, parts });
        Ok(())
    }

    /// The entries that the table states.
    pub fn stated(&self) -> &[Entry] {
        &self.entries[..self.semantics.table.notation.len()]
    }

    fn of_terms(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.subject == Subject::Term)
    }

    /// The first entry with the node's keyword whose form it fits, nonterminals and all. Failing that, the first with
    /// its keyword and shape and with words of its own. Failing that, the first without a keyword that it fits.
    pub fn find<'a>(&self, node: Node<'a>, role: Role) -> Option<Found<'_, 'a>> {
        let keyword = node.head().unwrap_or(node).symbol();
        let keyed = keyword.and_then(|keyword| self.by_keyword.get(keyword)).map_or(&[][..], Vec::as_slice);
        let is_written = matches!(node, Node::Written(_));
        let has_premise_word =
            role == Role::Premise && keyed.iter().any(|&number| self.entries[number].subject == Subject::Premise);
        let applies = |entry: &Entry| match entry.subject {
            Subject::Term => !has_premise_word,
            Subject::Judgment => is_written || role == Role::Whole,
            Subject::Pattern => is_written,
            Subject::Premise => role == Role::Premise,
        };
        let first = |numbers: &[usize], admits: shape::Admits<'_>, is_eligible: fn(&Entry) -> bool| {
            let mut entries = numbers.iter().map(|&number| &self.entries[number]);
            let entry = entries.find(|entry| applies(entry) && entry.shape.fits(node, admits) && is_eligible(entry))?;
            let mut captures = Vec::new();
            entry.shape.capture(node, admits, &[], &mut captures);
            Some(Found { entry, captures })
        };
        let by_sort = |part: Node<'_>, sort| self.sorts.admits(part, sort);
        first(keyed, &by_sort, |_| true)
            .or_else(|| first(keyed, &|_, _| true, Entry::has_words))
            .or_else(|| first(&self.keywordless, &by_sort, |_| true))
    }

    /// The productions that a term of a nonterminal may be built by, with those of the nonterminals that it includes.
    pub fn productions(&self, sort: Sort) -> Vec<Shape> {
        self.sorts.forms(&Shape::Part(sort), Stage::State)
    }

    /// Whether this symbol of a rule stands for a term.
    pub fn is_metavariable(&self, name: &str) -> bool {
        shape::sort_of(self.semantics, name).is_some()
    }

    /// Whether this symbol is a keyword of the grammar or names a judgment or a relation.
    pub fn is_reserved(&self, name: &str) -> bool {
        self.sorts.is_reserved(name)
    }

    /// The words of all terms, run-time forms included.
    pub fn lexicon(&self) -> Lexicon {
        let marks = self.of_terms().flat_map(|entry| template::words(entry.text.as_deref().unwrap_or_default()));
        Lexicon::new(self, marks, self.sorts.keywords.iter().map(String::as_str))
    }
}
