//! The integers, strings and names, each in an order that reaches every one. The later in it, the larger an atom counts.

use crate::term::{Store, Term};

const LETTERS: &[u8; 26] = b"xyzabcdefghijklmnopqrstuvw";

#[derive(Clone)]
pub(super) enum Family {
    Integers,
    Naturals,
    Strings,
    /// A prefix, then lower-case letters.
    Names(String),
}

impl Family {
    /// How many members have a size below this one. Two have size 1, and each further level doubles the number.
    pub fn smaller_than(&self, size: usize) -> u64 {
        // A third name seldom shows more than a larger term does, so names come half as fast.
        let levels = if let Family::Names(_) = self { size / 2 } else { size.saturating_sub(1) };
        if levels == 0 { 0 } else { 1 << levels.min(62) }
    }

    pub fn nth(&self, store: &mut Store, index: u64) -> Term {
        match self {
            Family::Naturals => store.integer(index as i64),
            Family::Integers => store.integer(index.div_ceil(2) as i64 * if index % 2 == 1 { 1 } else { -1 }),
            Family::Strings => store.string(&string(index)),
            Family::Names(prefix) => {
                let digits = std::iter::successors(Some(index), |rest| (rest / 26).checked_sub(1));
                let letters: String = digits.map(|rest| char::from(LETTERS[(rest % 26) as usize])).collect();
                store.symbol(&format!("{prefix}{letters}"))
            }
        }
    }
}

/// Cantor's pairing splits a number into a first character and the number of the rest.
fn string(mut index: u64) -> String {
    let mut text = String::new();
    while let Some(pair) = index.checked_sub(1) {
        let diagonal = (((8 * u128::from(pair) + 1).isqrt() - 1) / 2) as u64;
        index = pair - diagonal * (diagonal + 1) / 2;
        let mut characters = ('a'..='z').chain(' '..'a').chain('{'..=char::MAX).chain('\0'..' ');
        text.extend(characters.nth((diagonal - index) as usize));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_atom_comes_twice_and_small_ones_come_soon() {
        let families = [
            (Family::Integers, "-700"),
            (Family::Naturals, "1500"),
            (Family::Strings, "\"0\""),
            (Family::Strings, "\"baa\""),
            (Family::Names("p".to_owned()), "pab"),
        ];
        for (family, wanted) in families {
            let mut store = Store::new();
            let terms: Vec<Term> = (0..2000).map(|index| family.nth(&mut store, index)).collect();
            let texts: std::collections::HashSet<String> = terms.iter().map(|&term| store.brief(term)).collect();
            assert!(texts.len() == 2000 && texts.contains(wanted), "{wanted}");
        }
    }
}
