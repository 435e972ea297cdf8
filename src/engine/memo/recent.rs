//! A cache of fixed size.

use crate::term::Term;

const SMALLEST: usize = 1 << 8;
const LARGEST: usize = 1 << 17;

#[derive(Clone, Copy)]
struct Entry<V> {
    key: u64,
    generation: u32,
    value: V,
}

/// Recent results by term and tag, each overwriting whatever had its place. It grows with use, up to a fixed size.
pub(in crate::engine) struct Recent<V> {
    entries: Vec<Entry<V>>,
    /// Only entries of this generation count, so that clearing costs nothing. It is never 0.
    generation: u32,
    writes: usize,
}

impl<V> Default for Recent<V> {
    fn default() -> Self {
        Recent { entries: Vec::new(), generation: 1, writes: 0 }
    }
}

impl<V: Copy> Recent<V> {
    #[inline]
    fn place(&self, tag: u32, term: Term) -> (usize, u64) {
        let key = u64::from(tag) << 32 | u64::from(term.bits());
        ((key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize & self.entries.len().wrapping_sub(1), key)
    }

    #[inline]
    pub fn get(&self, tag: u32, term: Term) -> Option<V> {
        let (place, key) = self.place(tag, term);
        let entry = self.entries.get(place)?;
        (entry.key == key && entry.generation == self.generation).then_some(entry.value)
    }

    #[inline]
    pub fn put(&mut self, tag: u32, term: Term, value: V) {
        if self.writes >= self.entries.len() && self.entries.len() < LARGEST {
            let length = (self.entries.len() * 8).clamp(SMALLEST, LARGEST);
            self.entries = vec![Entry { key: 0, generation: 0, value }; length];
        }
        self.writes += 1;
        let (place, key) = self.place(tag, term);
        self.entries[place] = Entry { key, generation: self.generation, value };
    }

    pub fn clear(&mut self) {
        match self.generation.checked_add(1) {
            Some(next) => (self.generation, self.writes) = (next, 0),
            None => *self = Recent::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_never_gives_what_was_filed_under_another_key_or_before_it_was_cleared() {
        let mut recent = Recent::default();
        (0..5000).for_each(|number| recent.put(number % 2, Term::count(number as usize), number));
        let found = |recent: &Recent<u32>, tag| {
            (0..5000).filter_map(|at| Some((at, recent.get(tag, Term::count(at as usize))?))).collect::<Vec<_>>()
        };
        let odd = found(&recent, 1);
        assert!(odd.len() > 500 && odd.iter().all(|&(key, value)| key == value && key % 2 == 1));
        recent.clear();
        assert_eq!([found(&recent, 0), found(&recent, 1)], [[], []]);
    }
}
