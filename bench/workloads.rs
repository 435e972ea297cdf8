//! Programs that the benchmark times, and whose states the tests count.

pub fn threads(count: usize) -> String {
    format!("(0 {})", "(seq (set (+ get 1)) (set (+ get 1))) ".repeat(count))
}

/// The Church numeral `m`, applied to the sum of `n` and zero.
pub fn beta(m: usize, n: usize) -> String {
    let church = |n: usize| format!("(λ (s) (λ (z) {}z{}))", "(s ".repeat(n), ")".repeat(n));
    format!("(({} ((λ (a) (λ (b) (λ (s) (λ (z) ((a s) ((b s) z)))))) {})) {})", church(m), church(n), church(0))
}
