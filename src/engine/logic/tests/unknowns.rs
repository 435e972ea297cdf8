use crate::engine::testing::{engine, table};

/// The results of `(try any)`, whose one rule has these premises and gives `result`.
fn solved(premises: &[&str], result: &str) -> String {
    let semantics = table(&format!(
        r##"grammar: {{
            "α": ["variable-not-otherwise-mentioned"],
            "τ": ["int", "bool", "real", "α", "(-> τ τ)", "(all (α) τ)", "(row any)"],
            "eqτ": ["int", "bool"], "numτ": ["int", "real"], "oddτ": ["bool", "real"], "intfun": ["(row (int eqτ))"],
        }},
        binders: [(form: "(all (α) τ)", bind: "α", over: "τ")],
        judgments: [
            (form: "(same any any)", mode: "in in", unknowns: true, rules: [(then: "(same any any)")]),
            (form: "(equality τ)", mode: "in", unknowns: true, rules: [(then: "(equality eqτ)")]),
            (form: "(numeric τ)", mode: "in", unknowns: true, rules: [(then: "(numeric numτ)")]),
            (form: "(odd τ)", mode: "in", unknowns: true, rules: [(then: "(odd oddτ)")]),
            (form: "(nested τ)", mode: "in", unknowns: true, rules: [(then: "(nested intfun)")]),
            (form: "(named τ)", mode: "in", unknowns: true, rules: [(then: "(named (variable-prefix t))")]),
            (form: "(least any any)", mode: "in out", unknowns: true, rules: [(then: "(least #set(any_1 any_2) any_1)")]),
            (form: "(try any)", mode: "out", unknowns: true, rules: [(given: {premises:?}, then: "(try {result})")]),
        ]"##
    ));
    let mut found: Vec<String> = engine(&semantics).ask("(try any)").split(" | ").map(String::from).collect();
    found.sort();
    found.join(" | ")
}

/// The premises must give one answer from whichever of them they start, forwards and backwards.
#[track_caller]
fn in_any_order(premises: &[&str], result: &str, wanted: &str) {
    let mut premises = premises.to_vec();
    for _ in 0..2 {
        for _ in 0..premises.len() {
            premises.rotate_left(1);
            assert_eq!(solved(&premises, result), wanted, "{premises:?}");
        }
        premises.reverse();
    }
}

#[test]
fn unification_has_an_occurs_check() {
    in_any_order(&["(same τ_1 (-> τ_2 int))", "(same τ_2 bool)"], "τ_1", "(-> bool int)");
    in_any_order(&["(same τ_1 (-> τ_2 int))", "(same τ_2 τ_1)"], "τ_1", "no");
}

#[test]
fn an_unknown_keeps_every_nonterminal_that_it_has_matched() {
    in_any_order(&["(equality τ)", "(numeric τ)", "(same τ int)"], "τ", "int");
    in_any_order(&["(equality τ)", "(numeric τ)", "(same τ bool)"], "τ", "no");
    in_any_order(&["(equality τ)", "(numeric τ)", "(odd τ)"], "0", "no");
    in_any_order(&["(nested (row any))", "(same any (int real))"], "any", "no");
    in_any_order(&["(nested (row any))", "(same any (int bool))"], "any", "(int bool)");
    in_any_order(&["(named τ)", "(same τ t1)"], "τ", "t1");
    in_any_order(&["(named τ)", "(same τ u1)"], "τ", "no");
}

#[test]
fn the_spelling_of_a_binder_does_not_matter() {
    in_any_order(&["(same (all (a) (-> a τ)) (all (b) (-> b int)))"], "τ", "int");
    in_any_order(&["(same (all (a) (-> a τ)) (all (b) (-> b b)))"], "τ", "a");
    in_any_order(&["(same (all (a) (-> a τ)) (all (b) (-> b a)))"], "τ", "no");
    in_any_order(&["(same (all (a) (-> τ_1 a)) (all (b) (-> b τ_2)))"], "(τ_1 τ_2)", "(a b)");
    in_any_order(&["(same (all (a) τ_1) (all (b) τ_2))", "(same τ_1 (-> a c))"], "τ_2", "(-> b c)");
    in_any_order(&["(same (all (a) τ_1) (all (b) τ_2))", "(same τ_1 a)", "(same τ_2 a)"], "0", "no");
    in_any_order(&["(same (all (a) τ_1) (all (b) (-> b τ_2)))", "(same τ_2 int)"], "τ_1", "(-> a int)");
}

#[test]
fn the_occurs_check_sees_through_binders_of_different_names() {
    in_any_order(&["(same (all (a) (-> τ_2 (-> τ_2 int))) (all (b) (-> τ_1 τ_1)))"], "0", "no");
    in_any_order(&["(same (all (a) τ_1) (all (b) τ_2))", "(same (all (a) τ_1) (all (c) (-> τ_2 int)))"], "0", "no");
    in_any_order(&["(same (all (a) τ_1) (all (b) τ_2))", "(same τ_1 (-> τ_2 int))"], "0", "no");
}

#[test]
fn binders_over_an_unknown_tell_the_elements_of_a_set_apart() {
    let set = "#set((all (u) τ) (all (w) τ))";
    in_any_order(&["(same τ u)", &format!("(same {set} #set((all (v) u) (all (u) u)))")], "0", "0");
    in_any_order(&["(same τ u)", &format!("(same {set} #set((all (u) u)))")], "0", "no");
}

#[test]
fn names_that_must_differ_stay_different() {
    let apart = "(where (τ_!_1 τ_!_1) (τ_1 τ_2))";
    in_any_order(&[apart, "(same τ_1 int)", "(same τ_2 int)"], "0", "no");
    in_any_order(&[apart, "(same τ_1 τ_2)"], "0", "no");
    in_any_order(&[apart, "(same τ_1 int)", "(same τ_2 bool)"], "0", "0");
}

#[test]
fn the_order_of_a_set_or_a_map_does_not_matter() {
    in_any_order(&["(same #set(int τ) #set(bool int))"], "τ", "bool");
    in_any_order(&["(same #set(bool τ) #set(bool int))"], "τ", "int");
    in_any_order(&["(same #set(int τ) #set(int))"], "τ", "int");
    in_any_order(&["(same #set(τ_1 τ_2) #set(bool int))"], "(τ_1 τ_2)", "(bool int) | (int bool)");
    in_any_order(&["(same #map((α int) (z τ)) #map((a int) (z bool)))"], "(α τ)", "(a bool)");
    assert_eq!(solved(&["(least #set(τ int) any)", "(same τ real)"], "any"), "int");
    assert_eq!(solved(&["(least #set(τ int) any)", "(same τ bool)"], "any"), "bool");
}
