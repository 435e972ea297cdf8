use crate::term::Term;

const SMALLEST: usize = 1 << 8;
const LARGEST: usize = 1 << 17;

/// Recent results by term and tag, each overwriting whatever had its place. It grows with use, up to a fixed size.
pub(super) struct Recent<V> {
    entries: Vec<Option<(u64, V)>>,
    writes: usize,
}

impl<V> Default for Recent<V> {
    fn default() -> Self {
        Recent { entries: Vec::new(), writes: 0 }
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
        self.entries.get(place)?.filter(|entry| entry.0 == key).map(|entry| entry.1)
    }

    #[inline]
    pub fn put(&mut self, tag: u32, term: Term, value: V) {
        if self.writes >= self.entries.len() && self.entries.len() < LARGEST {
            self.entries = vec![None; (self.entries.len() * 8).clamp(SMALLEST, LARGEST)];
        }
        self.writes += 1;
        let (place, key) = self.place(tag, term);
        self.entries[place] = Some((key, value));
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.writes) > 0 {
            self.entries.fill(None);
        }
    }
}
