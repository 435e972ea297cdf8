//! Finding an item of a long list by a key that is already known, as `(_ ... (define x e) _ ...)` does for a bound `x`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::{Engine, Frame, Shortcut, memo};
use crate::table::ir::{Item, Pattern};
use crate::term::{Span, Store, Term};

/// A shorter sequence is quicker to try split by split.
const LEAST_LENGTH: usize = 16;
/// A list is indexed once it has been gone through this often.
const SCANS_BEFORE_INDEX: u32 = 6;

/// An atom that an item must be, or must have at a position.
#[derive(Clone, Copy)]
struct Key {
    atom: Term,
    position: Option<usize>,
}

#[derive(Default)]
struct Index {
    scans: u32,
    /// The keys of the list's last items, in order, each with how many items follow it.
    keys: Vec<(Term, u32)>,
}

/// By where a list ends in the store, and the position of the key. Every tail of the list has the same entry.
#[derive(Default)]
pub(super) struct Indexes {
    of_lists: FxHashMap<(u32, Option<usize>), Index>,
    keys: usize,
}

impl Indexes {
    pub fn forget(&mut self) {
        memo::empty(&mut self.of_lists);
        self.keys = 0;
    }

    /// In results of the usual size.
    pub fn len(&self) -> usize {
        2 * self.of_lists.len() + self.keys / 4
    }
}

#[inline]
fn key_of(store: &Store, item: Term, position: Option<usize>) -> Term {
    position.map_or(item, |position| store.items(item).get(position).copied().unwrap_or(Term::NONE))
}

impl Engine<'_> {
    /// The only positions in a sequence at which the pattern may match, in order, if it has a key.
    pub(super) fn positions_by_key(
        &mut self,
        pattern: &Pattern,
        span: Span,
        frame: Frame,
    ) -> Option<SmallVec<[u32; 4]>> {
        let is_worthwhile = span.len() >= LEAST_LENGTH || self.is_eager();
        let Key { atom, position } = is_worthwhile.then(|| self.key(pattern, frame))??;
        self.note_shortcut(Shortcut::ItemByKey);
        let is_eager = self.is_eager();
        let (store, indexes) = (&self.store, &mut self.matching.indexes);
        let index = indexes.of_lists.entry((span.start + span.len, position)).or_default();
        let keys = store.slice(span).iter().map(|&item| key_of(store, item, position));
        if index.keys.len() < span.len() {
            self.budget.charge(u64::from(span.len) / 16);
            index.scans += 1;
            if index.scans < SCANS_BEFORE_INDEX && !is_eager {
                return Some((0..).zip(keys).filter(|key| key.1 == atom).map(|key| key.0).collect());
            }
            indexes.keys += span.len() - index.keys.len();
            (index.scans, index.keys) = (0, keys.rev().zip(0..).collect());
            index.keys.sort_unstable();
        }
        let [first, last] = [0, span.len].map(|following| index.keys.partition_point(|&key| key < (atom, following)));
        let positions = index.keys[first..last].iter().rev().map(|key| span.len - 1 - key.1).collect();
        self.note_shortcut(Shortcut::ItemByIndex);
        Some(positions)
    }

    /// Only names and sorts may come before a key, so passing over an item passes over no side condition.
    fn key(&self, pattern: &Pattern, frame: Frame) -> Option<Key> {
        let known = |pattern: &Pattern| match pattern {
            Pattern::Same(slot, _) => Some(self.term(frame, *slot)).filter(|&term| !self.store.kind(term).has_items()),
            _ => None,
        };
        let Pattern::Group(group) = pattern else { return known(pattern).map(|atom| Key { atom, position: None }) };
        let mut bound = SmallVec::<[usize; 4]>::new();
        for (position, item) in group.items.iter().enumerate() {
            match item {
                Item::One(Pattern::Literal(_) | Pattern::Sort(_)) => {}
                Item::One(Pattern::Bind(slot, inner)) if matches!(**inner, Pattern::Sort(_)) => bound.push(*slot),
                Item::One(same @ Pattern::Same(slot, _)) if !bound.contains(slot) => {
                    return known(same).map(|atom| Key { atom, position: Some(position) });
                }
                _ => break,
            }
        }
        None
    }
}
