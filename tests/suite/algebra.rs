//! `equiv` and `simplify`.

use crate::support::{Folder, run};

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
