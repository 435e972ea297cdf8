//! Freeing terms, by going back to an earlier extent of the store.

use super::store::{LOOKALIKE, Node, enter};
use super::{Kind, Store, Term};

/// The extent of a store at some moment, to roll back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub nodes: usize,
    parts: usize,
    texts: usize,
    bigs: usize,
    caching: usize,
    atom_bytes: usize,
}

impl Store {
    pub fn mark(&self) -> Mark {
        let atom_bytes = self.atom_bytes;
        Mark {
            nodes: self.nodes.len(),
            parts: self.parts.len(),
            texts: self.texts.len(),
            bigs: self.bigs.len(),
            caching: self.caching.len(),
            atom_bytes,
        }
    }

    /// Sets the present terms aside, so that a roll-back to this mark or a later one need not go over them.
    pub fn settle(&mut self) -> Mark {
        self.index.drain().for_each(|entry| enter(&mut self.settled_index, entry));
        self.settled = self.nodes.len();
        self.mark()
    }

    /// Notes that a node is about to cache a term.
    #[inline]
    pub(super) fn caching_node(&mut self, term: Term, cached: Term) -> &mut Node {
        self.caching.extend((cached.index() > term.index()).then_some(term));
        &mut self.nodes[term.0 as usize]
    }

    /// Forgets every term made since the mark.
    pub fn roll_back(&mut self, mark: Mark) {
        let kept = |term: Term| term.index() < Some(mark.nodes);
        self.nodes.truncate(mark.nodes);
        self.parts.truncate(mark.parts);
        self.texts.truncate(mark.texts);
        self.bigs.truncate(mark.bigs);
        self.atom_bytes = mark.atom_bytes;
        // Refilled rather than thinned, which would leave the table full of tombstones.
        let mut entries: Vec<(Term, u32)> = self.index.drain().filter(|entry| kept(entry.0)).collect();
        if mark.nodes < self.settled {
            entries.extend(self.settled_index.drain().filter(|entry| kept(entry.0)));
            self.settled = 0;
        }
        entries.into_iter().for_each(|entry| enter(&mut self.index, entry));
        for term in self.caching.split_off(mark.caching).into_iter().filter(|&term| kept(term)) {
            let node = &mut self.nodes[term.0 as usize];
            for cached in [&mut node.free, &mut node.canonical] {
                *cached = if kept(*cached) { *cached } else { Term::NONE };
            }
            self.caching.extend(
                [node.free, node.canonical]
                    .iter()
                    .any(|&cached| cached != Term::NONE && cached.index() > term.index())
                    .then_some(term),
            );
        }
        self.substitutions.clear();
    }

    /// Frees every term made since the mark that the roots do not hold, and updates the roots.
    pub fn collect(&mut self, mark: Mark, roots: &mut [Term]) {
        let is_young = |term: Term| term.index().is_some_and(|index| index >= mark.nodes);
        let mut live = vec![false; self.len() - mark.nodes];
        let mut pending: Vec<Term> = roots.iter().copied().filter(|&root| is_young(root)).collect();
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut live[term.0 as usize - mark.nodes], true) {
                pending.extend(self.slice(self.span(term)).iter().filter(|&&part| is_young(part)));
            }
        }
        // Parts are older than their wholes, so saving and restoring in order of age needs no recursion.
        let survivors: Vec<(usize, Saved)> = (0..live.len())
            .filter(|&slot| live[slot])
            .map(|slot| (slot, self.save(Term((slot + mark.nodes) as u32))))
            .collect();
        self.roll_back(mark);
        let mut moved = vec![Term::NONE; live.len()];
        let forward =
            |moved: &[Term], term: Term| if is_young(term) { moved[term.0 as usize - mark.nodes] } else { term };
        for (slot, saved) in survivors {
            moved[slot] = match saved {
                Saved::Text(kind, text, lookalike) => self.text_atom(kind, &text, lookalike),
                Saved::Integer(value) => self.big_integer(value),
                Saved::Parts(kind, mut parts) => {
                    parts.iter_mut().for_each(|part| *part = forward(&moved, *part));
                    self.intern(kind, &parts)
                }
            };
        }
        roots.iter_mut().for_each(|root| *root = forward(&moved, *root));
    }

    fn save(&self, term: Term) -> Saved {
        match (self.kind(term), self.text(term)) {
            (kind, Some(text)) => Saved::Text(kind, text.to_owned(), self.nodes[term.0 as usize].flags & LOOKALIKE),
            (Kind::Integer, _) => Saved::Integer(self.as_integer(term).unwrap_or_default()),
            (kind, _) => Saved::Parts(kind, self.slice(self.span(term)).into()),
        }
    }
}

enum Saved {
    Text(Kind, String, u8),
    Integer(num_bigint::BigInt),
    Parts(Kind, smallvec::SmallVec<[Term; 4]>),
}
