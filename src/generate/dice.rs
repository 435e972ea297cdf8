//! Random choices, from proptest's generator.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub(crate) struct Dice {
    rng: TestRng,
    /// Fixed for a whole case, so that each case favours its own few rules, as in swarm testing.
    swarm: u64,
}

/// SplitMix64's finaliser: near inputs give unrelated outputs.
pub(crate) fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

impl Dice {
    pub fn new(seed: u64) -> Dice {
        let bytes = (u128::from(scramble(seed)) << 64 | u128::from(scramble(!seed) | 1)).to_le_bytes();
        Dice { rng: TestRng::from_seed(RngAlgorithm::XorShift, &bytes), swarm: seed }
    }

    /// Other dice, whose throws leave these as they are.
    pub fn aside(&self, salt: u64) -> Dice {
        Dice::new(scramble(self.swarm) ^ salt)
    }

    /// From 0 up to but not including `bound`; 0 if that is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.rng.next_u64()) * bound as u128) >> 64) as usize
    }

    pub fn seed(&mut self) -> u64 {
        self.rng.next_u64()
    }

    /// From 0 up to but not including 1.
    pub fn fraction(&mut self) -> f64 {
        (self.rng.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn element<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    /// How much this case favours the rule or production with that number. One case in four all but leaves out half of
    /// them, so that the rest meet often.
    pub fn favour(&self, choice: u64) -> f64 {
        let favours =
            if scramble(self.swarm).is_multiple_of(4) { [0.02, 0.02, 1.0, 3.0] } else { [0.3, 1.0, 1.0, 3.0] };
        favours[(scramble(self.swarm ^ scramble(choice)) % 4) as usize]
    }

    /// Removes and gives one of the choices, in proportion to their weights. Those of weight 0 are never given.
    pub fn take<T>(&mut self, choices: &mut Vec<(f64, T)>) -> Option<T> {
        let total: f64 = choices.iter().map(|choice| choice.0).sum();
        let mut point = self.fraction() * total;
        let last = choices.iter().rposition(|choice| choice.0 > 0.0)?;
        let position = choices.iter().position(|choice| {
            point -= choice.0;
            point < 0.0
        });
        Some(choices.swap_remove(position.unwrap_or(last)).1)
    }

    /// A random share of `total` for the first of `parts` parts.
    pub fn share(&mut self, total: i64, parts: usize) -> i64 {
        if parts <= 1 || total <= 0 { total } else { (self.below(2 * total as usize / parts + 1) as i64).min(total) }
    }
}
