//! Terms and patterns laid out to a width, as S-expressions or in the table's notation.

mod atom;
mod lines;
mod marks;
mod paint;
#[cfg(test)]
mod tests;
mod walk;

use std::ops::Range;

use rustc_hash::FxHashSet;

pub(crate) use crate::notation::columns;
use crate::notation::{Lexicon, Node, Notation, Role};
use crate::table::{Semantics, Text};
use crate::term::{Store, Syntax, Term};
use crate::text::{Error, Result, StopReason};
pub(crate) use paint::{ESCAPE, Highlight, Palette};

/// Sharing lets a small store hold a term whose text would fill any disk.
const MAX_COLUMNS: usize = 8 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// S-expressions that the reader accepts.
    Plain,
    /// The table's `text` notation.
    Text,
    /// The table's `latex` notation, for math mode.
    Latex,
}

pub(crate) struct Printer<'s> {
    style: Style,
    notation: Notation<'s>,
    /// What reading will make of the text, in the style that can be read back.
    lexicon: Option<Lexicon>,
}

/// How to lay out one term.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'a> {
    pub width: usize,
    /// Paths of item positions. The block tells where each one's subterm lands.
    pub marks: &'a [&'a [usize]],
    /// Bulk to fold, except on the way to a mark.
    pub fold: Option<&'a Subterms>,
    /// About how many columns to print in all. The rest becomes `…`.
    pub budget: Option<usize>,
}

/// Printed lines. A line after the first starts with the spaces that indent it, in LaTeX too.
#[derive(Clone)]
pub(crate) struct Block {
    pub text: String,
    /// The width of the longest line; an estimate, in LaTeX.
    pub columns: usize,
    /// The bytes of each of the layout's marks.
    pub marks: Vec<Range<usize>>,
    /// Whether the budget ran out.
    pub cut: bool,
}

/// Every subterm of a term: what a later state may fold as unchanged.
pub(crate) struct Subterms(FxHashSet<Term>);

impl Subterms {
    pub fn of(store: &Store, term: Term) -> Subterms {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                pending.extend(store.items(term));
            }
        }
        Subterms(seen)
    }
}

impl Layout<'_> {
    pub fn width(width: usize) -> Layout<'static> {
        Layout { width, marks: &[], fold: None, budget: None }
    }
}

impl Block {
    /// Text that is laid out already.
    pub fn of_text(text: String) -> Block {
        Block { columns: text.lines().map(columns).max().unwrap_or(0), text, marks: Vec::new(), cut: false }
    }

    pub fn rows(&self) -> usize {
        self.text.split('\n').count()
    }
}

impl<'s> Printer<'s> {
    /// Fails if the table's notation is malformed.
    pub fn new(semantics: &'s Semantics, style: Style) -> Result<Printer<'s>> {
        if style == Style::Plain {
            return Printer::without_notation(semantics, style);
        }
        let notation = Notation::new(semantics)?;
        Ok(Printer { style, lexicon: (style == Style::Text).then(|| notation.lexicon()), notation })
    }

    /// The same style, with none of the table's notation.
    pub fn without_notation(semantics: &'s Semantics, style: Style) -> Result<Printer<'s>> {
        Ok(Printer { style, notation: Notation::plain(semantics)?, lexicon: None })
    }

    pub fn style(&self) -> Style {
        self.style
    }

    /// Fails only if the layout has no budget and the text would be too long to be of use.
    pub fn term(&self, store: &Store, term: Term, layout: Layout<'_>) -> Result<Block> {
        let hopeless = layout.budget.is_none() && layout.fold.is_none() && store.size(term) as usize > MAX_COLUMNS / 2;
        let block = (!hopeless).then(|| walk::lay_out(self, Node::Term(store, term), Role::Whole, layout));
        block.filter(|block| !block.cut || layout.budget.is_some()).ok_or_else(|| {
            let message = format!("the term {} is too long to lay out", store.brief(term));
            Error::limit(StopReason::Work, message)
        })
    }

    /// A term on one line of about that many columns at most.
    pub fn short(&self, store: &Store, term: Term, columns: usize) -> Block {
        walk::lay_out(
            self,
            Node::Term(store, term),
            Role::Whole,
            Layout { budget: Some(columns), ..Layout::width(usize::MAX) },
        )
    }

    /// A pattern, template or premise of a rule.
    pub fn pattern(&self, syntax: &Syntax, role: Role, width: usize) -> Block {
        walk::lay_out(self, Node::Written(syntax), role, Layout::width(width))
    }

    /// Each of those in a string of a table, and any ellipses after them.
    pub fn written(&self, text: &Text, role: Role, width: usize) -> Vec<Block> {
        let block = |syntax: &Syntax| match syntax.is_ellipsis() {
            true => Block { columns: 3, ..Block::of_text(self.dots(syntax).trim_start().to_owned()) },
            false => self.pattern(syntax, role, width),
        };
        text.read_all().unwrap_or_default().iter().map(block).collect()
    }
}
