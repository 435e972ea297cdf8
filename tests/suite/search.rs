//! The search with no generator: what it reaches, how it shrinks, and how long it goes on.

use contractum::Semantics;
use proptest::strategy::{Strategy, ValueTree, check_strategy_sanity};
use proptest::test_runner::{Config, TestError, TestRunner};

use crate::support::{Folder, each, in_project, run};
use crate::verdicts::{check, reports, verdicts};

/// Definitions that must refer to earlier ones, and a main term that may use them.
const LIBRARY: &str = r#"
    grammar: {"x": ["variable-not-otherwise-mentioned"], "e": ["x", "unit", "(pair e e)"], "d": ["(define x e)"], "D": ["(d ...)"]},
    judgments: [
        (form: "(scoped (x ...) e)", mode: "in in", rules: [
            (name: "Name", given: ["{member x any}"], then: "(scoped any x)"),
            (name: "Unit", then: "(scoped any unit)"),
            (name: "Pair", given: ["(scoped any e_1)", "(scoped any e_2)"], then: "(scoped any (pair e_1 e_2))")]),
        (form: "(library D)", mode: "in", rules: [
            (name: "Library", given: ["{distinct (x ...)}", "(where any (x ...))", "(scoped any e) ..."],
             then: "(library ((define x e) ...))")])],"#;

fn counterexample(fields: &str) -> String {
    reports(fields)[0]["counterexample"].as_str().unwrap_or("none").to_owned()
}

#[test]
fn a_sequence_may_be_as_long_as_the_size_allows() {
    let table = r#"grammar: {"i": ["a", "b"], "P": ["(i ...)"]},
        judgments: [(form: "(code P)", mode: "in", rules: [(then: "(code (i ...))")])],
        theorems: [(name: "derived", given: ["(code P)"], then: ["{< {length P} 20}"]),
                   (name: "generated", given: ["(generate P)"], then: ["{< {length P} 20}"])]"#;
    assert_eq!(verdicts(table), "refuted refuted");
}

#[test]
fn a_rule_with_a_premise_does_not_crowd_out_the_axioms() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"n": ["natural"], "i": ["(load n)", "drop", "swap"]},
        judgments: [(form: "(small n)", mode: "in", rules: [(then: "(small n)")]),
            (form: "(fine i)", mode: "in", rules: [
                (given: ["(small n)"], then: "(fine (load n))"), (then: "(fine drop)"), (then: "(fine swap)")])]"#,
    );
    let loads = folder.run(&["gen", "t.ron", "(fine i)", "-n", "600"]).exits(0).out.matches("load").count();
    assert!((120..360).contains(&loads), "{loads}");
}

#[test]
fn closing_a_term_keeps_it_near_its_size() {
    let folder = Folder::new();
    folder.run(&["new", "t"]).exits(0);
    let terms = folder.run(&["gen", "t.ron", "(generate e closed)", "-n", "2000", "--size", "20"]).exits(0).out;
    let most_atoms = terms.lines().map(|term| term.split(' ').count()).max();
    assert!(most_atoms < Some(100), "{most_atoms:?}");
}

#[test]
fn declarations_refer_to_one_another_and_shrink_with_their_uses() {
    let chain = r#"theorems: [(name: "t", given: ["(library D)", "(where ((define x _) ...) D)", "(scoped (x ...) e)"],
        then: ["(not (where (_ ... (define e x_1) _ ...) D) (where (_ ... (define x_1 (pair x_2 _)) _ ...) D))"])]"#;
    let found = counterexample(&format!("{LIBRARY} {chain}"));
    assert!(found.matches("define").count() == 2 && found.matches("pair").count() == 1, "{found}");
}

#[test]
fn two_terms_of_one_nonterminal_come_in_pairs_that_differ_a_little() {
    let table = r#"grammar: {"n": ["integer"], "row": ["(n n n n n n n n)"]},
        theorems: [(name: "t", given: ["(generate row_1)", "(generate row_2)",
                "(where ((n_same ... n_a) (n_same ... n_b)) (row_1 row_2))"],
            then: ["{= n_a n_b}"])]"#;
    assert_eq!(counterexample(table), "((0 0 0 0 0 0 0 0) (0 0 0 0 0 0 0 1))");
}

#[test]
fn a_generator_is_the_only_source_unless_it_says_what_it_admits() {
    let table = |admits: &str| {
        format!(
            r#"grammar: {{"e": ["a", "b", "c", "(f e)"]}},
            judgments: [(form: "(a-term e)", mode: "out", generator: true, {admits} rules: [
                (then: "(a-term a)"), (given: ["(a-term e)"], then: "(a-term (f e))")])],
            theorems: [(name: "b", given: ["(a-term e)"], then: ["{{!= e (f b)}}"]),
                       (name: "c", given: ["(a-term e)"], then: ["{{!= e (f c)}}"])]"#
        )
    };
    assert_eq!(verdicts(&table("")), "held held");
    assert_eq!(verdicts(&table(r#"shrink_while: ["{!= e (f c)}"],"#)), "refuted held");
}

fn is_found(bug: &str, theorem: &str, most_atoms: u64) {
    let table = in_project(&format!("bench/calculi/{bug}.ron"));
    let report = run(&["check", &table, theorem, "--cases", "50000", "--json"]).exits(1).json();
    let found = &report["theorems"][0];
    assert!(found["evidence"]["atoms"].as_u64().is_some_and(|atoms| atoms <= most_atoms), "{found}");
}

each!(is_found:
    a_leak("flow/sequel-unguarded", "noninterference", 18),
    unsound_subtyping("records/no-depth", "preservation", 14),
    a_capture("compiler/floated-capture", "correctness", 14),
);

#[test]
fn the_planted_bugs_of_the_benchmark_are_real() {
    run(&["test", &in_project("bench/calculi/witnesses.model")]).exits(0).says(&["16 of 16"]);
}

#[test]
fn the_search_goes_past_the_cases_wanted_unless_they_are_given() {
    let table = r#"extends: "minml", remove: (theorems: ["*"]), theorems: [(name: "preservation", cases: 100)]"#;
    let report = |flags: &[&str]| check(table, &[&["--json"], flags].concat()).exits(0).json()["theorems"][0].clone();
    let tested = |flags: &[&str]| report(flags)["tested"].as_u64().unwrap();
    assert!(tested(&["--cases", "100"]) < 125 && tested(&["--for", "0"]) < 125);
    assert!(tested(&[]) > 400);
    assert_eq!(report(&["--jobs", "1"]), report(&["--jobs", "3"]));
}

#[test]
fn a_timed_search_that_has_its_cases_holds() {
    let table = r#"grammar: {"n": ["integer"]}, theorems: [(name: "t", given: ["(generate n)"], then: ["{= n n}"], cases: 25)]"#;
    for flags in [&["--for", "1"][..], &["--for", "1000", "--time", "1"]] {
        let report = check(table, &[&["--json"], flags].concat()).exits(0).json();
        assert!(report["theorems"][0]["tested"].as_u64() > Some(25), "{report}");
    }
}

#[test]
fn the_strategy_keeps_the_contract_of_a_value_tree() {
    let minml = Semantics::load("minml").unwrap();
    let strategy = minml.terms("(generate τ)").unwrap().up_to(3);
    let mut tree = strategy.new_tree(&mut TestRunner::deterministic()).unwrap();
    let first = tree.current();
    while tree.simplify() {
        while tree.complicate() {}
    }
    assert_eq!(tree.current(), first);
    check_strategy_sanity(
        Semantics::from_ron(r#"(version: 1, name: "t", grammar: {"e": ["a", "(f e)"]})"#)
            .unwrap()
            .terms("e")
            .unwrap()
            .up_to(2),
        None,
    );
}

#[test]
fn what_follows_the_strategy_in_a_tuple_shrinks_too() {
    let minml = Semantics::load("minml").unwrap();
    let config = Config { failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRunner::deterministic().new_rng());
    let outcome = runner.run(&(minml.terms("(types () e int)").unwrap(), 0..1000u32), |(term, number)| {
        proptest::prop_assert!(!term.contains('+') || number < 10);
        Ok(())
    });
    let Err(TestError::Fail(_, smallest)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(smallest, ("(+ 0 0)".to_owned(), 10));
}
