//! `equiv` and `simplify`.

use crate::support::{Folder, each, run};

fn contract(text: &str) -> String {
    text.replace('A', "(flat (λ (x) (number? x)))")
        .replace('B', "(flat (λ (x) (> x 0)))")
        .replace('C', "(flat (λ (x) (< x 9)))")
}

#[test]
fn a_proof_lists_its_laws_and_their_assumption() {
    let (left, right) = (contract("(inter (-> A B) (-> A C))"), contract("(-> A (inter C B))"));
    run(&["equiv", "inter-union", &left, &right]).exits(0).says(&["by arrow-range", "by inter-symmetric", "assuming:"]);
}

#[test]
fn what_is_not_proved_is_not_called_different() {
    let done = run(&["equiv", "inter-union", &contract("(inter A B)"), &contract("(union A B)")])
        .exits(3)
        .says(&["not proved"]);
    assert!(!done.all().contains("different"));
}

#[test]
fn simplifying_sees_through_bound_names() {
    let done = run(&["simplify", "inter-union", "(union (flat (λ (x) (> x 0))) (flat (λ (y) (> y 0))))"]).exits(0);
    assert!(done.out.starts_with("(flat (λ ("), "{}", done.out);
}

#[test]
fn laws_neither_capture_nor_free_a_variable() {
    let folder = Folder::new();
    folder.table(
        r#"extends: "lambda", algebra: (laws: [
        (name: "eta", left: "(λ (x) (e x))", right: "e", given: ["(not {member x {free e}})"]),
        (name: "first", left: "((λ (x) (λ (x_1) x)) e)", right: "(λ (x_1) e)", given: ["{!= x x_1}"])])"#,
    );
    let equiv = |left, right| folder.run(&["equiv", "t.ron", left, right]);
    equiv("(λ (y) (λ (x) (y x)))", "(λ (z) z)").exits(0);
    equiv("(λ (x) (x x))", "x").exits(3);
    equiv("((λ (x) (λ (y) x)) y)", "(λ (y) y)").exits(3);
}

/// Laws that reach binders and names by way of premises and functions.
const INDIRECT: &str = r#"
    grammar: {"n": ["integer"], "x y": ["variable-not-otherwise-mentioned"], "E": ["hole", "(seq E e)"],
              "e": ["n", "x", "(+ e e)", "(let (x e) e)", "(if e e e)", "(or e e)", "(and e e)", "(xor e e)", "(* e e)",
                    "(- e e)", "(seq e e)", "(both e e)", "(call e e)", "(pass e e)", "(sink e)", "(bind x e)"]},
    binders: [(form: "(let (x e_1) e_2)", bind: "x", over: "e_2")],
    functions: [
        (form: "{expand e e}", clauses: [(from: "{expand e_1 e_2}", to: "(let (t e_1) (if t t e_2))")]),
        (form: "{apart-from e}", clauses: [(from: "{apart-from e}", given: ["(fresh y)"], to: "y")]),
        (form: "{float e e}", partial: true, clauses: [(from: "{float (let (x e_1) e_2) e}", to: "(let (x e_1) (* e_2 e))")]),
        (form: "{merge e e}", partial: true, clauses: [
            (from: "{merge (let (x n) e_1) (let (x n) e_2)}", to: "(let (x n) (+ e_1 e_2))")]),
        (form: "{inline e}", clauses: [(from: "{inline (let (x e_1) e_2)}", to: "{subst e_2 (x e_1)}")]),
        (form: "{fold e e}", clauses: [(from: "{fold 'id e}", to: "e"), (from: "{fold e_1 e_2}", to: "(call e_1 e_2)")]),
    ],
    algebra: (laws: [
        (name: "premise", left: "(+ e_1 e_2)", right: "(let (x e_3) (+ e_4 e_2))", given: ["(where (let (x e_3) e_4) e_1)"]),
        (name: "function", left: "(* e_1 e_2)", right: "{float e_1 e_2}"),
        (name: "context", left: "(in-hole E (seq (let (x e_1) e_2) e))", right: "(let (x e_1) (in-hole E (seq e_2 e)))"),
        (name: "spelt", left: "(or e_1 e_2)", right: "{expand e_1 e_2}"),
        (name: "half-fresh", left: "(and e_1 e_2)", right: "(let (x e_1) (if x e_2 x))", given: ["(where x {apart-from e_1})"]),
        (name: "computed", left: "(xor e_1 e_2)", right: "(let (x e_1) (if x x e_2))", given: ["(where x {string->symbol \"u\"})"]),
        (name: "on-the-way", left: "(- e_1 e_2)", right: "{inline {expand e_1 e_2}}"),
        (name: "merge", left: "(both e_1 e_2)", right: "{merge e_1 e_2}"),
        (name: "matched", left: "(call e_1 e_2)", right: "{fold e_1 e_2}"),
        (name: "compared", left: "(pass x e)", right: "e", given: ["{member x (same keep)}"]),
        (name: "unless", left: "(pass x 0)", right: "1", given: ["(not {member x (same keep)})"]),
        (name: "drop", left: "(sink e)", right: "e_2", given: ["(where (let (x e_1) e_2) e)"]),
        (name: "bind", left: "(bind x e)", right: "(let (x 0) e)"),
    ])"#;

/// The laws prove the term equal to `right` and not to `wrong`. Either may be empty.
fn equals(term: &str, right: &str, wrong: &str) {
    let folder = Folder::new();
    folder.table(INDIRECT);
    for (other, status) in [(right, 0), (wrong, 3)].into_iter().filter(|case| !case.0.is_empty()) {
        let done = folder.run(&["equiv", "t.ron", term, other, "--max-rounds", "6"]).exits(status);
        assert!(!done.all().contains('\u{1f}'), "{}", done.all());
    }
}

each!(equals:
    a_premise_opens_a_binder("(+ (let (y 1) y) y)", "(let (z 1) (+ z y))", "(let (y 1) (+ y y))"),
    a_function_opens_a_binder("(* (let (y 1) y) y)", "(let (z 1) (* z y))", "(let (y 1) (* y y))"),
    a_context_moves_under_a_binder(
        "(seq (seq (let (y 1) y) 2) y)", "(let (z 1) (seq (seq z 2) y))", "(let (y 1) (seq (seq y 2) y))"),
    a_function_spells_a_binder("(or 1 t)", "(let (z 1) (if z z t))", "(let (t 1) (if t t t))"),
    a_function_spells_an_outer_binder(
        "(let (t 2) (or 1 t))", "(let (t 2) (let (z 1) (if z z t)))", "(let (t 2) (let (t 1) (if t t t)))"),
    a_fresh_name_avoids_too_little("(and 1 y1)", "(let (z 1) (if z y1 z))", "(let (z 1) (if z z z))"),
    a_binder_is_computed("(xor 1 u)", "(let (z 1) (if z z u))", "(let (z 1) (if z z z))"),
    a_capture_is_substituted_away("(- 1 t)", "", "(if 1 1 1)"),
    a_function_asks_for_binders_alike(
        "(both (let (y 1) (let (y 2) y)) (let (y 1) y))", "(let (z 1) (+ (let (y 2) y) z))", ""),
    a_function_matches_a_free_name("(call id 1)", "1", ""),
    a_bound_name_is_not_the_one_matched("(let (id 2) (call id 1))", "", "(let (id 2) 1)"),
    a_premise_compares_a_free_name("(pass keep 0)", "0", "1"),
    a_bound_name_is_not_the_one_compared("(let (keep 2) (pass keep 3))", "", "(let (keep 2) 3)"),
    a_premise_frees_a_variable("(sink (let (y 1) y))", "", "y"),
    a_freed_variable_is_not_an_outer_one("(let (y 2) (sink (let (y 1) (if y y 0))))", "", "(let (y 2) (if y y 0))"),
    a_free_variable_becomes_a_binder("(bind y y)", "", "(let (y 0) y)"),
);

#[test]
fn simplifying_captures_nothing() {
    let folder = Folder::new();
    folder
        .table(INDIRECT)
        .run(&["simplify", "t.ron", "(both (let (y 1) y) (let (y 1) (call id y)))"])
        .exits(0)
        .says(&["(let (y 1) (+ y y))\n"]);
    let smallest = folder.run(&["simplify", "t.ron", "(sink (let (y 1) (if y y y)))", "--json"]).exits(0).json();
    assert_eq!(smallest["term"], "(sink (let (y 1) (if y y y)))");
}
