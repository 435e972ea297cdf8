use crate::engine::testing::{engine, table};

const NAMES: &str = r#"grammar: {
    "n": ["integer"], "x": ["variable-not-otherwise-mentioned"],
    "v": ["n", "(k (hide-hole E))"], "E": ["hole", "(+ E v)", "(+ v E)"],
},"#;

#[test]
fn templates_repeat_and_stop_at_an_undefined_call() {
    let names = table(NAMES);
    let mut engine = engine(&names);
    assert_eq!(engine.value("{first (n ... ...) (where ((n ...) ...) ((1 2) (3)))}"), "(1 2 3)");
    assert_eq!(engine.value("(a {quotient 1 0})"), "no");
    assert_eq!(engine.value("{or 1 {error never}}"), "1");
    assert_eq!(engine.value("{* 4294967296 4294967296}"), "18446744073709551616");
}

#[test]
fn names_that_are_not_seen_afterwards_are_no_part_of_a_solution() {
    let names = table(NAMES);
    let mut engine = engine(&names);
    assert_eq!(engine.ask("(not (where (n a) (1 b))) (where any {all n_1 (where n_1 2)})"), "#set(2)");
    assert_eq!(engine.ask("(not (where (n a) (1 b))) (or (where (n n_1) (2 3)) (where n 4))"), "2 | 4");
}

#[test]
fn the_way_a_context_is_written_says_which_hole_to_fill() {
    let names = table(NAMES);
    let mut engine = engine(&names);
    let mut plugged = |context: &str| {
        let given = "(where E (+ (k hole) hole)) (where any (hole hole)) (where any_v (k hole))";
        engine.value(&format!("{{first (in-hole {context} 0) {given}}}"))
    };
    assert_eq!(plugged("E"), "(+ (k hole) 0)");
    assert_eq!(plugged("(any hole)"), "((hole hole) 0)");
    assert_eq!(plugged("(any (in-hole E (f hole)))"), "((hole hole) (+ (k hole) (f 0)))");
    assert_eq!(plugged("{reverse (hole any_v)}"), "((k hole) 0)");
    assert_eq!(plugged("any"), "error: (hole hole) has several holes, and nothing says which to fill");
    assert_eq!(plugged("(f 1)"), "error: (f 1) has no hole to fill");
}

#[test]
fn fresh_names_do_not_depend_on_backtracking() {
    let names = table(NAMES);
    let mut engine = engine(&names);
    assert_eq!(engine.ask("(where (_ ... n _ ...) (1 2)) (fresh x)"), "1 x1 | 2 x1");
    assert_eq!(engine.value("{first x (or (and (fresh x_1) {not #t}) {not #f}) (fresh x)}"), "x1");
    assert_eq!(engine.value("{first x {holds (fresh x_1)} (not (fresh x_2) {not #t}) (fresh x)}"), "x1");
}

#[test]
fn the_fresh_names_of_a_repetition_follow_the_way_that_the_one_before_took() {
    let names = table(NAMES);
    let mut engine = engine(&names);
    let rows = "(where (any ...) (a b)) (or (fresh-like x any) (fresh-like x y7)) ...";
    assert_eq!(engine.value(&format!("{{all (x ...) {rows}}}")), "#set((a1 b2) (a1 y8) (y8 b9) (y8 y9))");
    let in_pattern = "(where ((side-condition any (or (fresh-like x any) (fresh-like x y7))) ...) (a b))";
    assert_eq!(engine.value(&format!("{{first (x ...) {in_pattern}}}")), "(a1 b2)");
}

#[test]
fn fresh_names_on_one_path_all_differ() {
    let names = table(NAMES);
    let mut engine = engine(&names);
    let made = "{first (x ... x_1 x_2) (where (any ...) (a b)) (fresh-like x any) ... (fresh x_1) (fresh x_2)}";
    assert_eq!(engine.value(made), "(a1 b2 x3 x4)");
    assert_eq!(engine.value("({first x (fresh x)} {first x (fresh x)})"), "(x1 x2)");
    assert_eq!(engine.ask("(fresh-like x y4294967295) (fresh x_1)"), "y4294967296 x4294967297");
}

fn finding(matches: &str) -> crate::Semantics {
    table(&format!(
        r#"functions: [(form: "{{find any any}}", {matches} clauses: [
            (from: "{{find any (_ ... (any any_v) _ ...)}}", to: "any_v"),
        ])]"#
    ))
}

#[test]
fn the_first_match_wins_unless_a_function_wants_one() {
    let (twice, alike) = ("{find a ((a 1) (a 2))}", "{find a ((a 1) (a 1))}");
    assert_eq!(engine(&finding("")).value(twice), "1");
    assert_eq!(engine(&finding("matches: Unique,")).value(alike), "1");
    let fault = "error: {find a ((a 1) (a 2))} matches in two ways, giving 1 and 2, in clause 1 of function `find`";
    assert_eq!(engine(&finding("matches: Unique,")).value(twice), fault);
}

#[test]
fn the_observer_hears_of_a_second_match_that_was_not_declared() {
    for (matches, heard) in [("", 1), ("matches: First,", 0)] {
        let semantics = finding(matches);
        let mut engine = engine(&semantics);
        engine.observer.look_for_ambiguities();
        assert_eq!(engine.value("{find a ((a 1) (a 2))}"), "1");
        assert_eq!(engine.observer.ambiguities().count(), heard);
    }
}

#[test]
fn a_call_is_remembered_until_results_are_forgotten() {
    let semantics = finding("");
    let mut engine = engine(&semantics);
    let mut fired_after = |before: fn(&mut crate::engine::Engine<'_>)| {
        before(&mut engine);
        engine.value("{find a ((a 1))}");
        engine.observer.fired()[0]
    };
    assert_eq!([fired_after(|_| ()), fired_after(|_| ()), fired_after(|engine| engine.forget_results())], [1, 1, 2]);
}
