//! Which entries may print the terms of a production. This is [`Notation::find`] over sets of terms.

use super::shape::Shape;
use super::sorts::{Question, Sorts};
use super::{Entry, Notation, Stage};
use crate::table::ir::Sort;

type Items = [(Shape, bool)];

/// An entry that prints some terms of a production, and what may then stand for each of its parts.
pub(super) struct Use<'n> {
    pub entry: &'n Entry,
    pub parts: Vec<Vec<Shape>>,
}

pub(super) struct Uses<'n> {
    pub entries: Vec<Use<'n>>,
    /// Whether they leave no term of the production to be an S-expression.
    pub are_complete: bool,
}

impl Sorts<'_> {
    /// Whether every term of `inner` is one of `outer`.
    pub(super) fn covers(&self, outer: &Shape, inner: &Shape) -> bool {
        let forms = |shape| self.forms(shape, Stage::State).into_iter();
        match (outer, inner) {
            _ if outer == inner || *outer == Shape::Part(Sort::Any) => true,
            (Shape::Group(bracket, outer), Shape::Group(other, inner)) => {
                bracket == other && self.covers_items(outer, inner)
            }
            (_, Shape::Part(Sort::Nonterminal(_))) => self
                .recalled(Question::Covers(outer.clone(), inner.clone()), || {
                    forms(inner).all(|form| self.covers(outer, &form))
                }),
            (Shape::Part(Sort::Nonterminal(_)), _) => {
                forms(inner).all(|inner| forms(outer).any(|form| self.covers(&form, &inner)))
            }
            (Shape::Part(sort), _) => is_of_built_in(*sort, inner),
            _ => false,
        }
    }

    fn covers_items(&self, outer: &Items, inner: &Items) -> bool {
        // Which lengths of the start of `inner` the items of `outer` so far can account for.
        let mut reached: Vec<bool> = (0..=inner.len()).map(|length| length == 0).collect();
        for (shape, repeats) in outer {
            let mut next = if *repeats { reached.clone() } else { vec![false; reached.len()] };
            for (position, (item, is_many)) in inner.iter().enumerate() {
                let is_next = if *repeats { next[position] } else { reached[position] && !is_many };
                next[position + 1] |= is_next && self.covers(shape, item);
            }
            reached = next;
        }
        reached[inner.len()]
    }

    /// Whether some term may be of both.
    fn overlaps(&self, one: &Shape, other: &Shape) -> bool {
        match (one, other) {
            _ if one == other => true,
            (Shape::Part(Sort::Any), _) | (_, Shape::Part(Sort::Any)) => true,
            (Shape::Group(bracket, one), Shape::Group(same, other)) => {
                bracket == same && self.alignments(one, other).is_some()
            }
            (named @ Shape::Part(Sort::Nonterminal(_)), rest) | (rest, named @ Shape::Part(Sort::Nonterminal(_))) => {
                self.recalled(Question::Overlaps(named.clone(), rest.clone()), || {
                    self.forms(named, Stage::State).iter().any(|form| self.overlaps(form, rest))
                })
            }
            _ => [(one, other), (other, one)]
                .into_iter()
                .any(|(outer, inner)| matches!(outer, Shape::Part(sort) if is_of_built_in(*sort, inner))),
        }
    }

    /// The pairs of items that meet in some list that fits both, if there is such a list.
    fn alignments(&self, one: &Items, other: &Items) -> Option<Vec<(usize, usize)>> {
        let after = |items: &Items, at: usize| at + usize::from(!items[at].1);
        let repeats = |items: &Items, at: usize| items.get(at).is_some_and(|item| item.1);
        // Each move leads from one pair of positions to another, and may take an item of the list.
        let (mut reached, mut moves, mut next) = (vec![(0, 0)], Vec::new(), 0);
        while let Some(&(left, right)) = reached.get(next) {
            next += 1;
            let meet = left < one.len() && right < other.len() && self.overlaps(&one[left].0, &other[right].0);
            let taken = meet.then(|| ((after(one, left), after(other, right)), Some((left, right))));
            let skips = [(repeats(one, left), (left + 1, right)), (repeats(other, right), (left, right + 1))];
            for (target, pair) in skips.into_iter().filter(|skip| skip.0).map(|skip| (skip.1, None)).chain(taken) {
                moves.push(((left, right), target, pair));
                if !reached.contains(&target) {
                    reached.push(target);
                }
            }
        }
        let mut alive = vec![*reached.iter().find(|&&end| end == (one.len(), other.len()))?];
        moves.sort();
        let mut pairs = Vec::new();
        for &(from, target, pair) in moves.iter().rev() {
            if alive.contains(&target) {
                alive.push(from);
                pairs.extend(pair);
            }
        }
        Some(pairs)
    }

    /// Notes what may stand for each part of `form` in a term of `production`, which it overlaps.
    fn gather(&self, form: &Shape, production: &Shape, parts: &mut [Vec<Shape>]) {
        let any = Shape::Part(Sort::Any);
        match (form, production) {
            (Shape::Part(_), _) => {
                // Printing looks only a few levels into a term, so a narrower sort is trusted only for atoms.
                let is_narrower = *production == any || self.is_atomic(form) && !self.covers(form, production);
                let shape = if is_narrower { form } else { production };
                if !parts[0].contains(shape) {
                    parts[0].push(shape.clone());
                }
            }
            (Shape::Group(..), Shape::Part(Sort::Any)) => self.gather(form, form, parts),
            (Shape::Group(..), Shape::Part(_)) => {
                for each in self.forms(production, Stage::State).iter().filter(|each| self.overlaps(form, each)) {
                    self.gather(form, each, parts);
                }
            }
            (Shape::Group(_, items), Shape::Group(_, others)) => {
                for (position, other) in self.alignments(items, others).unwrap_or_default() {
                    let skipped: usize = items[..position].iter().map(|item| item.0.parts()).sum();
                    self.gather(&items[position].0, &others[other].0, &mut parts[skipped..]);
                }
            }
            _ => {}
        }
    }
}

/// Whether a built-in sort holds an atom, or all of another built-in sort.
fn is_of_built_in(sort: Sort, inner: &Shape) -> bool {
    match (sort, inner) {
        (Sort::Integer, Shape::Part(Sort::Natural)) | (Sort::Symbol, Shape::Part(Sort::Variable)) => true,
        (Sort::Symbol, Shape::Word(..)) | (Sort::Variable, Shape::Word(_, false)) => true,
        (Sort::Integer, Shape::Atom(text)) => text.starts_with(|first: char| first == '-' || first.is_ascii_digit()),
        (Sort::Natural, Shape::Atom(text)) => text.starts_with(|first: char| first.is_ascii_digit()),
        (Sort::String, Shape::Atom(text)) => text.starts_with('"'),
        (Sort::Boolean, Shape::Atom(text)) => text.starts_with('#'),
        _ => false,
    }
}

fn without_sorts(shape: &Shape) -> Shape {
    match shape {
        Shape::Part(_) => Shape::Part(Sort::Any),
        Shape::Group(bracket, items) => {
            Shape::Group(*bracket, items.iter().map(|(item, repeats)| (without_sorts(item), *repeats)).collect())
        }
        atom => atom.clone(),
    }
}

impl Notation<'_> {
    pub(super) fn uses(&self, production: &Shape) -> Uses<'_> {
        let keyed = || self.of_terms().filter(|entry| entry.shape.keyword().is_some());
        // A form such as `(op e e)` serves only in rules, if each operator has an entry of its own.
        let is_taken = |form: &Shape| keyed().any(|entry| self.sorts.covers(&entry.shape, form));
        let is_left = |entry: &&Entry| !self.sorts.forms(&entry.shape, Stage::State).iter().all(is_taken);
        let keywordless = self.of_terms().filter(|entry| entry.shape.keyword().is_none()).filter(is_left);
        // Where any term may stand, the sorts of a form are all that there is to go by.
        let is_sorted = *production != Shape::Part(Sort::Any);
        let by_shape = keyed().filter(|entry| is_sorted && entry.has_words()).map(|it| (it, without_sorts(&it.shape)));
        let by_sort = |entry| -> (&Entry, Shape) { (entry, Shape::clone(&entry.shape)) };
        let mut entries: Vec<Use<'_>> = Vec::new();
        for (entry, form) in keyed().map(by_sort).chain(by_shape).chain(keywordless.map(by_sort)) {
            if self.sorts.overlaps(&form, production) {
                let mut parts = vec![Vec::new(); entry.parts.len()];
                self.sorts.gather(&form, production, &mut parts);
                entries.retain(|known| !std::ptr::eq(known.entry, entry));
                entries.push(Use { entry, parts });
                if self.sorts.covers(&form, production) {
                    return Uses { entries, are_complete: true };
                }
            }
        }
        Uses { entries, are_complete: false }
    }

    /// The entries that may print a term of a production, or a list inside it.
    pub fn entries_for(&self, production: &Shape) -> Vec<&Entry> {
        let mut found = Vec::new();
        if !matches!(production, Shape::Part(_)) {
            found.extend(self.uses(production).entries.iter().map(|found| found.entry));
        }
        if let Shape::Group(_, items) = production {
            found.extend(items.iter().flat_map(|(item, _)| self.entries_for(item)));
        }
        found
    }
}
