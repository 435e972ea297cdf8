//! The canonical order of terms, and the sets and maps that keep it.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::store::LOOKALIKE;
use super::{Kind, Store, Term, Terms, deep};

impl Store {
    /// The list, set or map of these items. A map's items must be two-element lists.
    #[inline]
    pub fn build(&mut self, kind: Kind, items: &[Term]) -> Term {
        match kind {
            Kind::Set | Kind::Map => self.build_ordered(kind, items),
            _ => self.intern(kind, items),
        }
    }

    fn build_ordered(&mut self, kind: Kind, items: &[Term]) -> Term {
        let mut keyed: SmallVec<[(Term, Term); 16]> =
            items.iter().map(|&item| (self.sort_key(kind, item), item)).collect();
        keyed.sort_by(|a, b| self.compare_exactly(a.0, b.0));
        keyed.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same && kind == Kind::Map {
                kept.1 = later.1;
            }
            same
        });
        let items: Terms = keyed.iter().map(|entry| entry.1).collect();
        self.intern(kind, &items)
    }

    /// Where an item stands in the list, set or map that was built with it at `position`, unless another displaced it.
    pub fn position_after_building(&self, built: Term, item: Term, position: usize) -> Option<u32> {
        let items = self.items(built);
        let found = if items.get(position) == Some(&item) {
            Some(position)
        } else {
            items.iter().position(|&other| other == item)
        };
        found.map(|position| position as u32)
    }

    fn sort_key(&mut self, kind: Kind, item: Term) -> Term {
        let key = if kind == Kind::Map { self.items(item).first().copied().unwrap_or(item) } else { item };
        self.canonical(key)
    }

    /// Where an element of a set, or a key of a map, stands or would stand.
    pub fn search(&mut self, collection: Term, key: Term) -> Result<usize, usize> {
        let (kind, span, key) = (self.kind(collection), self.span(collection), self.canonical(key));
        let (mut low, mut high) = (0, span.len());
        while low < high {
            let middle = (low + high) / 2;
            let candidate = self.sort_key(kind, self.at(span, middle));
            match self.compare_exactly(candidate, key) {
                Ordering::Equal => return Ok(middle),
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }

    /// The canonical order, which depends neither on ids nor on bound names.
    pub fn compare(&mut self, a: Term, b: Term) -> Ordering {
        let (a, b) = (self.canonical(a), self.canonical(b));
        self.compare_exactly(a, b)
    }

    pub fn sort(&mut self, terms: &mut [Term]) {
        let mut keyed: Vec<(Term, Term)> = terms.iter().map(|&term| (self.canonical(term), term)).collect();
        keyed.sort_by(|a, b| self.compare_exactly(a.0, b.0));
        terms.iter_mut().zip(keyed).for_each(|(term, entry)| *term = entry.1);
    }

    fn compare_exactly(&self, mut a: Term, mut b: Term) -> Ordering {
        // Sharing makes the first pair of different parts decide, so this needs no stack.
        while a != b {
            if let (Some(a), Some(b)) = (a.as_small(), b.as_small()) {
                return a.cmp(&b);
            }
            match self.kind(a) {
                kind if kind != self.kind(b) => return kind.cmp(&self.kind(b)),
                Kind::Boolean => return a.cmp(&b),
                Kind::Integer => return self.as_integer(a).cmp(&self.as_integer(b)),
                Kind::String | Kind::Symbol => {
                    let key = |term| (self.text(term), self.has_flag(term, LOOKALIKE));
                    return key(a).cmp(&key(b));
                }
                _ => {
                    let (left, right) = (self.slice(self.span(a)), self.slice(self.span(b)));
                    match left.iter().zip(right).find(|(a, b)| a != b) {
                        Some((&left, &right)) => (a, b) = (left, right),
                        None => return left.len().cmp(&right.len()),
                    }
                }
            }
        }
        Ordering::Equal
    }

    /// The same list, set or map with each item changed.
    #[inline]
    pub fn map_items(&mut self, term: Term, mut change: impl FnMut(&mut Store, Term) -> Term) -> Term {
        let mut items = Terms::from_slice(self.items(term));
        let mut changed = false;
        deep(|| {
            for item in &mut items {
                let new = change(self, *item);
                changed |= new != *item;
                *item = new;
            }
        });
        if changed { self.build(self.kind(term), &items) } else { term }
    }
}
