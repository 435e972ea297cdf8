//! Each operation on terms, by example.

use super::{Dialect, Store, Term, Transfer, read_one};
use crate::table::Semantics;

/// A store in which `λ` binds.
fn store() -> Store {
    Semantics::load("lambda").unwrap().seed
}

fn read<const N: usize>(store: &mut Store, texts: [&str; N]) -> [Term; N] {
    let symbol = |store: &mut Store, name: &str| if name == "hole" { Term::HOLE } else { store.symbol(name) };
    texts.map(|text| read_one(text, Dialect::Program).unwrap().to_term(store, &symbol).unwrap())
}

#[test]
fn a_term_is_made_once() {
    let mut store = store();
    let [a, b, other] =
        read(&mut store, ["(f 12345678901234567890 \"s\")", "[f 12345678901234567890 \"s\"]", "(f 1 s)"]);
    assert!(a == b && a != other && store.size(a) == 3);
}

#[test]
fn sets_and_maps_keep_one_order_up_to_bound_names() {
    let mut store = store();
    let [set, map] = read(&mut store, ["#set((λ (x) x) b 2 (λ (y) y) \"s\" 1 b)", "#map((b 1) (a 2) (b 3))"]);
    assert_eq!([store.brief(set), store.brief(map)], ["#set(1 2 \"s\" b (λ (x) x))", "#map((a 2) (b 3))"]);
    let [renamed, absent] = read(&mut store, ["(λ (z) z)", "c"]);
    assert_eq!([store.search(set, renamed), store.search(map, absent)], [Ok(4), Err(2)]);
}

#[test]
fn holes_are_counted_and_filled_by_place() {
    let mut store = store();
    let [context, filler] = read(&mut store, ["(a (b hole) hole)", "c"]);
    assert_eq!((store.holes(context), &store.first_hole(context)[..]), (2, &[1, 1][..]));
    let filled = store.with_subterm(context, &[2], filler);
    assert_eq!(store.brief(filled), "(a (b hole) c)");
}

#[test]
fn substitution_does_not_capture_however_high_the_numbers() {
    let mut store = store();
    for last in [7u128, (1 << 31) - 1, (1 << 32) - 2, (1 << 32) - 1, u64::MAX.into()] {
        let (next, new) = (last + 1, last + 2);
        let [body, x, y] = read(&mut store, [&format!("(λ (y) ((x y{last}) y{next}))"), "x", "y"]);
        let result = store.substitute(body, &[(x, y)]);
        assert_eq!(store.brief(result), format!("(λ (y{new}) ((y y{last}) y{next}))"));
    }
}

#[test]
fn free_variables_leave_out_keywords_and_bound_names() {
    let mut store = store();
    let [term, y] = read(&mut store, ["(λ (x) (x y))", "y"]);
    let free = store.free(term);
    assert_eq!(store.items(free), [y]);
}

#[test]
fn a_collection_keeps_its_roots_and_what_they_know() {
    let mut store = store();
    let [old] = read(&mut store, ["(λ (x) (x old))"]);
    let mark = store.mark();
    let [_, young] = read(&mut store, ["(garbage 1 2 3)", "((λ (y) (y old)) 99999999999 hole)"]);
    store.canonical(old);
    let (before, mut roots) = (store.len(), [young]);
    store.collect(mark, &mut roots);
    assert!(store.len() < before);
    assert_eq!(read(&mut store, ["((λ (y) (y old)) 99999999999 hole)"]), roots);
    assert!(store.equal(old, store.items(roots[0])[0]));
}

#[test]
fn a_transfer_copies_a_term_to_a_store_that_has_grown_otherwise() {
    let (mut from, mut to) = (store(), store());
    let (shared, text) = (from.mark(), "(#set(b a) hole \"s\" 99999999999)");
    let ([term], _) = (read(&mut from, [text]), read(&mut to, ["(something else)"]));
    let copy = Transfer::new(shared).copy(&from, &mut to, term);
    assert_eq!(read(&mut to, [text]), [copy]);
}

#[test]
fn a_keyword_is_never_substituted() {
    let mut store = store();
    let [keyword, term, value] = read(&mut store, ["λ", "(λ (x) (λ y))", "1"]);
    assert_eq!([keyword, term].map(|term| store.substitute(term, &[(keyword, value)])), [keyword, term]);
}
