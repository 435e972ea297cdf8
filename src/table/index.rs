use rustc_hash::FxHashMap;

use super::ir::{Item, Pattern};
use crate::term::{Store, Term};

/// Which of several patterns can match a term, judged by its head: an atom itself, or a list's first item.
#[derive(Debug, Default)]
pub(crate) struct Index {
    /// The argument whose head decides, when the patterns are tuples of arguments.
    argument: Option<usize>,
    by_head: FxHashMap<Term, Vec<u32>>,
    headless: Vec<u32>,
    all: Vec<u32>,
}

fn head(pattern: &Pattern) -> Option<Term> {
    match pattern.core() {
        Pattern::Literal(atom) => Some(*atom),
        Pattern::Group(group) => match group.items.first()? {
            Item::One(Pattern::Literal(atom)) => Some(*atom),
            _ => None,
        },
        _ => None,
    }
}

fn argument_head(pattern: &Pattern, position: usize) -> Option<Term> {
    let Pattern::Group(group) = pattern.core() else { return None };
    match group.items.get(..=position)? {
        [before @ .., Item::One(argument)] if before.iter().all(|item| matches!(item, Item::One(_))) => head(argument),
        _ => None,
    }
}

impl Index {
    pub fn of_terms<'a>(patterns: impl Iterator<Item = &'a Pattern>) -> Index {
        Index::new(None, patterns.map(head))
    }

    /// Indexes tuples of arguments by the one, of the first few, that most often has a head.
    pub fn of_arguments<'a>(patterns: impl Iterator<Item = &'a Pattern> + Clone) -> Index {
        let heads = |position: usize| patterns.clone().map(move |pattern| argument_head(pattern, position));
        let best = (0..4).rev().max_by_key(|&position| heads(position).flatten().count()).unwrap_or(0);
        Index::new(Some(best), heads(best))
    }

    fn new(argument: Option<usize>, heads: impl Iterator<Item = Option<Term>>) -> Index {
        let mut index = Index { argument, ..Index::default() };
        for (position, head) in (0..).zip(heads) {
            index.all.push(position);
            match head {
                Some(head) => index.by_head.entry(head).or_insert_with(|| index.headless.clone()).push(position),
                None => {
                    index.by_head.values_mut().chain([&mut index.headless]).for_each(|bucket| bucket.push(position))
                }
            }
        }
        index
    }

    /// The same as [`Index::candidates`], for a term whose head may be an unknown.
    pub fn candidates_for_open(&self, store: &Store, term: Term) -> &[u32] {
        let subject = self.argument.and_then(|position| store.items(term).get(position).copied()).unwrap_or(term);
        let head = store.items(subject).first().copied().unwrap_or(subject);
        if store.has_unknown(head) { &self.all } else { self.candidates(store, term) }
    }

    /// The positions of the patterns that may match, in order.
    #[inline]
    pub fn candidates(&self, store: &Store, term: Term) -> &[u32] {
        if self.by_head.is_empty() {
            return &self.headless;
        }
        let subject = self.argument.and_then(|position| store.items(term).get(position).copied()).unwrap_or(term);
        let head = store.items(subject).first().copied().unwrap_or(subject);
        self.by_head.get(&head).unwrap_or(&self.headless)
    }
}
