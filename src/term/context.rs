//! Contexts: terms with a hole. A term may hold other contexts as data, so holes have ranks, and a context's own hole
//! is the one of the highest rank.

use smallvec::SmallVec;

use super::{Kind, Store, Term, Terms};

impl Store {
    #[inline]
    fn hole_rank(&self, term: Term) -> u16 {
        self.node(term).map_or(0, |node| node.hole)
    }

    /// A hole that outranks every hole in these terms, to make a context out of them.
    #[inline]
    pub fn hole_for(&mut self, terms: impl Iterator<Item = Term>) -> Term {
        match terms.map(|term| self.hole_rank(term)).max().unwrap_or(0) {
            0 => Term::HOLE,
            rank => self.intern(Kind::Hole, &[Term::count(rank.saturating_add(1).into())]),
        }
    }

    /// `parent` with one item replaced.
    #[inline]
    pub fn with_item(&mut self, parent: Term, position: usize, item: Term) -> Term {
        let items = self.items(parent);
        if items[position] == item {
            return parent;
        }
        let mut items = Terms::from_slice(items);
        items[position] = item;
        self.build(self.kind(parent), &items)
    }

    /// Fills the hole of a context, or gives `None` if it has none.
    pub fn plug(&mut self, context: Term, filler: Term) -> Option<Term> {
        let rank = self.hole_rank(context);
        let mut frames: SmallVec<[(Term, usize); 16]> = SmallVec::new();
        let mut focus = context;
        while self.kind(focus) != Kind::Hole {
            let position = self.items(focus).iter().position(|&item| rank > 0 && self.hole_rank(item) == rank)?;
            frames.push((focus, position));
            focus = self.items(focus)[position];
        }
        Some(frames.iter().rev().fold(filler, |inner, &(parent, position)| self.with_item(parent, position, inner)))
    }

    /// The subterm at a path of item positions.
    pub fn subterm(&self, term: Term, path: &[u32]) -> Option<Term> {
        path.iter().try_fold(term, |term, &position| self.items(term).get(position as usize).copied())
    }
}
