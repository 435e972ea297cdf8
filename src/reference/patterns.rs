//! Matching.

use super::names::{Names, Value};
use super::ways::{Outcome, Ways};
use super::{Productions, Reference, Tree};
use crate::table::ir::{InHole, Item, Matcher, NonterminalId, Pattern, Sort};

/// A term to match. It is a context if it has a hole of its own; any other hole in it is an atom like the rest.
#[derive(Clone, Copy)]
pub(super) struct Subject<'t> {
    tree: &'t Tree,
    own_hole: Option<&'t [usize]>,
    /// Whether `any` will do for the context, as it does only where it is the whole of the context's pattern.
    is_whole: bool,
    /// The membership that this is part of, at this same place. To meet one again proves nothing.
    trying: Option<(NonterminalId, &'t Subject<'t>)>,
}

impl<'t> Subject<'t> {
    pub fn term(tree: &'t Tree) -> Subject<'t> {
        Subject { tree, own_hole: None, is_whole: false, trying: None }
    }

    pub fn context(tree: &'t Tree, own_hole: &'t [usize]) -> Subject<'t> {
        Subject { tree, own_hole: Some(own_hole), is_whole: true, trying: None }
    }

    fn at(self, path: &[usize]) -> Subject<'t> {
        let own_hole = self.own_hole.and_then(|hole| hole.strip_prefix(path));
        let trying = if path.is_empty() { self.trying } else { None };
        Subject { tree: self.tree.at(path), own_hole, is_whole: false, trying }
    }
}

impl Reference<'_> {
    pub fn matches(self, pattern: &Pattern, tree: &Tree, names: Names) -> Ways<Names> {
        self.match_subject(pattern, Subject::term(tree), names)
    }

    /// Whether a production or a form matches.
    pub fn fits(self, matcher: &Matcher, subject: Subject<'_>) -> Outcome<bool> {
        if self.starts_otherwise(&matcher.pattern, subject.tree) {
            return Ok(false);
        }
        self.opaquely().match_subject(&matcher.pattern, subject, Names::avoiding(subject.tree)).exists()
    }

    /// Whether the pattern starts with a keyword and the tree does not. It only saves time.
    pub fn starts_otherwise(self, pattern: &Pattern, tree: &Tree) -> bool {
        matches!(pattern, Pattern::Group(group) if matches!(group.items.first(), Some(Item::One(Pattern::Literal(head)))
            if !tree.items().first().is_some_and(|first| self.language.is_literal(first, *head))))
    }

    pub fn match_subject(self, pattern: &Pattern, subject: Subject<'_>, names: Names) -> Ways<Names> {
        let Subject { tree, own_hole, .. } = subject;
        match pattern {
            Pattern::Sort(sort) => Ways::provided(self.belongs(subject, *sort), names),
            Pattern::Literal(atom) => Ways::when(self.language.is_literal(tree, *atom), names),
            Pattern::Hole => Ways::when(*tree == Tree::Hole, names),
            Pattern::Bind(slot, inner) => {
                let sort = if let Pattern::Sort(sort) = inner.core() { *sort } else { Sort::Any };
                self.match_subject(inner, subject, names).map(|names| {
                    let split = own_hole.map(|hole| tree.with(hole, Tree::Marked));
                    let tree = split.as_ref().map_or_else(|| tree.clone(), |split| self.unmarked(split));
                    names.with(*slot, Value::Term { tree, sort, split })
                })
            }
            Pattern::Same(slot, _) if !self.language.equal(names.tree(*slot), tree) => Ways::none(),
            Pattern::Same(_, sort) if own_hole.is_some() => Ways::provided(self.belongs(subject, *sort), names),
            Pattern::Same(..) => Ways::one(names),
            Pattern::SymbolExcept(atoms) => {
                let is_listed = atoms.iter().any(|&atom| self.language.is_literal(tree, atom));
                Ways::when(matches!(tree, Tree::Symbol(..)) && !is_listed, names)
            }
            Pattern::SymbolPrefix(prefix) => {
                Ways::when(matches!(tree, Tree::Symbol(name, _) if name.starts_with(prefix)), names)
            }
            Pattern::Group(group) if matches!(tree, Tree::Group(kind, _) if *kind == group.kind) => {
                self.match_items(&group.items, subject, 0, names)
            }
            Pattern::Group(_) => Ways::none(),
            Pattern::InHole(split) => self.match_splits(split, subject, names),
            Pattern::HideHole(inner) if own_hole.is_none() => self.match_subject(inner, subject, names),
            Pattern::Guarded(inner, premises) => self
                .match_subject(inner, subject, names)
                .then(|names| Reference { productions: Productions::All, ..self }.solve_all(premises, names)),
            Pattern::Equal(template) if own_hole.is_none() => Ways::defined(self.evaluate(template, &names))
                .then(|value| Ways::when(self.language.equal(&value, tree), names.clone())),
            Pattern::HideHole(_) | Pattern::Equal(_) => Ways::none(),
        }
    }

    /// Matches the items from position `start` on. An ellipsis tries each length, from the least.
    fn match_items(self, items: &[Item], list: Subject<'_>, start: usize, names: Names) -> Ways<Names> {
        let left = list.tree.items().len() - start;
        match items {
            [] => Ways::when(left == 0, names),
            [Item::One(_), ..] if left == 0 => Ways::none(),
            [Item::One(pattern), rest @ ..] => self
                .match_subject(pattern, list.at(&[start]), names)
                .then(|names| self.match_items(rest, list, start + 1, names)),
            [Item::Many(repeat), rest @ ..] => {
                let least = if rest.is_empty() { left } else { 0 };
                Ways::each((least..=left).filter(|&count| names.has_rows(&repeat.iteration, count))).then(|count| {
                    let row = |row: usize, names| self.match_subject(&repeat.pattern, list.at(&[start + row]), names);
                    (names.clone().repeat(&repeat.iteration, count, row))
                        .then(|names| match &repeat.length {
                            Some(length) => self.matches(length, &Tree::Integer(count.into()), names),
                            None => Ways::one(names),
                        })
                        .then(|names| self.match_items(rest, list, start + count, names))
                })
            }
        }
    }

    /// Splits at every place. The subject's own hole, if it has one, goes with the inner part.
    fn match_splits(self, split: &InHole, subject: Subject<'_>, names: Names) -> Ways<Names> {
        let paths = subject.tree.places().into_iter().map(|place| place.0);
        Ways::each(paths.filter(|path| subject.own_hole.is_none_or(|hole| hole.starts_with(path)))).then(|path| {
            self.match_subject(&split.inner, subject.at(&path), names.clone()).then(|names| {
                let context = subject.tree.with(&path, Tree::Hole);
                self.match_subject(
                    &split.context,
                    Subject { trying: subject.trying, ..Subject::context(&context, &path) },
                    names,
                )
            })
        })
    }

    pub fn belongs(self, subject: Subject<'_>, sort: Sort) -> Outcome<bool> {
        Ok(match (sort, subject.tree) {
            (Sort::Any, _) => subject.own_hole.is_none() || subject.is_whole,
            (Sort::Natural, Tree::Integer(value)) => *value >= 0.into(),
            (Sort::Variable, tree) => tree.is_variable(),
            (Sort::Integer, Tree::Integer(_))
            | (Sort::String, Tree::String(_))
            | (Sort::Boolean, Tree::Boolean(_))
            | (Sort::Symbol, Tree::Symbol(..)) => true,
            (Sort::Nonterminal(id), _) => return self.fits_a_production(subject, id),
            _ => false,
        })
    }

    fn fits_a_production(self, subject: Subject<'_>, id: NonterminalId) -> Outcome<bool> {
        self.tick()?;
        let mut attempts = std::iter::successors(subject.trying, |(_, outer)| outer.trying);
        if attempts.any(|(other, outer)| (other, outer.own_hole, outer.tree) == (id, subject.own_hole, subject.tree)) {
            return Ok(false);
        }
        let subject = Subject { is_whole: false, trying: Some((id, &subject)), ..subject };
        let mut otherwise = Ok(false);
        for production in &self.table.nonterminals[id as usize].productions {
            if !(production.runtime && self.productions == Productions::Source) {
                match self.fits(&production.matcher, subject) {
                    Ok(true) => return Ok(true),
                    outcome => otherwise = otherwise.and(outcome),
                }
            }
        }
        otherwise
    }
}
