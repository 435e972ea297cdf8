//! Noticing that a straight run has come back to a state, without keeping its states.
//!
//! One landmark moves up at each power of two, as in Brent's search for a cycle, and every step is compared with it.
//! That may take three times as many steps as there are states. So a few more are left at even distances, and a run
//! that has reached its limit on a cycle meets one of them within that distance.

use super::generations::Collection;
use super::refocus::Cursor;
use crate::engine::Engine;
use crate::term::Term;

const EVENLY_SPACED: u64 = 8;

struct Landmark {
    path: Vec<(Term, u32)>,
    focus: Term,
    /// How much of the path has been through a collection.
    collected: usize,
}

impl Landmark {
    fn at(cursor: &Cursor<'_>) -> Landmark {
        Landmark { path: cursor.path().to_vec(), focus: cursor.focus(), collected: cursor.collected() }
    }

    #[inline]
    fn is_at(&self, engine: &mut Engine<'_>, cursor: &Cursor<'_>) -> bool {
        let (store, path) = (&engine.store, cursor.path());
        let alike = |a: Term, b: Term| store.shape_hash(a) == store.shape_hash(b);
        let alike_around = |(a, b): (&(Term, u32), &(Term, u32))| {
            let (items, earlier_items) = (store.items(a.0), store.items(b.0));
            a.1 == b.1
                && items.len() == earlier_items.len()
                && (0..items.len()).all(|at| at == a.1 as usize || alike(items[at], earlier_items[at]))
        };
        path.len() == self.path.len()
            && alike(cursor.focus(), self.focus)
            && path.iter().zip(&self.path).rev().all(alike_around)
            && {
                let (now, then) = (engine.rebuild(path, cursor.focus()), engine.rebuild(&self.path, self.focus));
                engine.store.equal(now, then)
            }
    }
}

pub(super) struct Landmarks {
    latest: Landmark,
    spaced: Vec<Landmark>,
    spacing: u64,
    /// The steps taken before the first landmark, and those at which the next is left and the limit reached.
    first: u64,
    next: u64,
    most: u64,
}

impl Landmarks {
    pub fn new(cursor: &Cursor<'_>, steps: u64, most: u64) -> Landmarks {
        let (latest, spaced) = (Landmark::at(cursor), vec![Landmark::at(cursor)]);
        let spacing = most / EVENLY_SPACED + 1;
        Landmarks { latest, spaced, spacing, first: steps, next: most.min(steps + 1), most }
    }

    #[inline]
    pub fn note_step(&mut self, cursor: &Cursor<'_>, steps: u64) {
        if steps.is_power_of_two() {
            self.latest = Landmark::at(cursor);
        }
        if steps == self.next {
            self.spaced.push(Landmark::at(cursor));
            self.next = self.most.min(steps.saturating_add(self.spacing));
        }
    }

    #[inline]
    pub fn is_at_latest(&self, engine: &mut Engine<'_>, cursor: &Cursor<'_>) -> bool {
        self.latest.is_at(engine, cursor)
    }

    pub fn is_at_any(&self, engine: &mut Engine<'_>, cursor: &Cursor<'_>) -> bool {
        self.spaced.iter().any(|landmark| landmark.is_at(engine, cursor))
    }

    /// The most steps from one landmark to the next, around a cycle.
    pub fn longest_gap(&self) -> u64 {
        self.spacing + self.first + 1
    }

    pub fn add_roots<'l>(&'l mut self, collection: Collection, roots: &mut Vec<&'l mut Term>) {
        for Landmark { path, focus, collected } in self.spaced.iter_mut().chain([&mut self.latest]) {
            roots.extend(collection.roots(path, collected).chain([focus]));
        }
    }
}
