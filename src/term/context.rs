//! Contexts: terms with a hole. There is one `hole`, so a term that holds other contexts as data does not say which
//! hole is its own. Whoever split or built it knows, and names the hole by its place.

use smallvec::SmallVec;

use super::{Store, Term, Terms};

/// The item positions that lead from a term to a subterm.
pub(crate) type Positions = SmallVec<[u32; 16]>;

impl Store {
    /// How many holes a term has. It saturates.
    #[inline]
    pub fn holes(&self, term: Term) -> u16 {
        self.node(term).map_or(0, |node| node.holes)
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

    /// Where the leftmost hole is, in a term that has one.
    pub fn first_hole(&self, mut term: Term) -> Positions {
        let mut place = Positions::new();
        while let Some(position) = self.items(term).iter().position(|&item| self.holes(item) > 0) {
            place.push(position as u32);
            term = self.items(term)[position];
        }
        place
    }

    /// The term with `filler` at a place that it has.
    pub fn with_subterm(&mut self, term: Term, place: &[u32], filler: Term) -> Term {
        let descend =
            |focus: &mut Term, &position: &u32| Some(std::mem::replace(focus, self.items(*focus)[position as usize]));
        let parents: SmallVec<[Term; 16]> = place.iter().scan(term, descend).collect();
        let around = parents.iter().zip(place).rev();
        around.fold(filler, |inner, (&parent, &position)| self.with_item(parent, position as usize, inner))
    }

    /// The subterm at a path of item positions.
    pub fn subterm(&self, term: Term, path: &[u32]) -> Option<Term> {
        path.iter().try_fold(term, |term, &position| self.items(term).get(position as usize).copied())
    }
}
