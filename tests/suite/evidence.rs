//! What `held` says of its grounds, and `--strict`.

use serde_json::json;

use crate::support::Folder;
use crate::verdicts::{COUNTDOWN, check, reports, verdicts};

const SUMS: &str = r#"
    grammar: {"e": ["n", "(+ e e)", "(box b)"], "n": ["integer"], "b": ["yes", "no"]},
    runtime: {"E": ["hole", "(+ E e)", "(+ n E)"]},
    weights: {"e": {"(box b)": 0}},
    relations: [(name: "step", source: "e", within: "E", rules: [
        (name: "Add", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"),
        (name: "Never", from: "(+ n_1 n_2)", given: ["{< n_1 n_2}", "{< n_2 n_1}"], to: "0")])],"#;

fn sums(unreached: &str) -> String {
    format!(
        r#"{SUMS} theorems: [(name: "small", given: ["(generate e)", "(step e e_next)"],
        then: ["{{< {{size e_next}} {{size e}}}}"], cases: 100, unreached: [{unreached}])]"#
    )
}

#[test]
fn a_theorem_tells_what_it_did_not_reach_and_what_it_discarded() {
    let said =
        ["rules not exercised: Never", "e ::= (box b), b ::= yes, b ::= no", "discarded by `(step e e_next)`, such as"];
    check(&sums(""), &[]).exits(0).says(&said);
    check(&sums(""), &["small"]).exits(0).says(&said);
    let report = &reports(&sums(""))[0];
    assert_eq!(report["unreached"]["rules"], json!(["Never"]));
    let lost = &report["discards"][0];
    assert_eq!((&lost["cause"], &lost["count"]), (&json!("(step e e_next)"), &report["discarded"]));
    assert!(lost["example"].as_str().unwrap().parse::<i64>().is_ok());
}

#[test]
fn strict_fails_on_each_gap_that_is_not_listed() {
    for listed in ["", r#""Never""#, r#""(box b)""#, r#""Never", "b""#] {
        check(&sums(listed), &["--strict"]).exits(3).says(&["held", "`unreached`"]);
    }
    for listed in [r#""Never", "(box b)""#, r#""step/Never", "e ::= (box b)""#, r#""step", "e""#] {
        check(&sums(listed), &["--strict"]).exits(0).says(&["stated to be out of reach"]);
    }
    check(&sums(r#""Nevr""#), &[]).exits(2).says(&["did you mean `Never`?"]);
}

#[test]
fn an_extension_may_remove_what_an_inherited_theorem_lists_and_may_list_more() {
    let folder = Folder::new();
    folder.table(&sums(r#""Never""#)).write(
        "heir.ron",
        r#"(version: 1, name: "heir", extends: "./t.ron", remove: (rules: ["Never"]),
            theorems: [(name: "small", unreached: ["(box b)"])])"#,
    );
    folder.run(&["check", "heir.ron", "--strict"]).exits(0);
}

#[test]
fn only_tested_cases_exercise_a_rule() {
    let table = r#"grammar: {"n": ["integer"]},
        judgments: [
            (form: "(sign n any)", mode: "in out", rules: [
                (name: "Up", given: ["{>= n 0}"], then: "(sign n up)"), (name: "Down", given: ["{< n 0}"], then: "(sign n down)")]),
            (form: "(a-natural n)", mode: "out", generator: true, rules: [
                (given: ["(generate natural)", "(sign -1 _)", "(sign natural _)"], then: "(a-natural natural)")])],
        theorems: [(name: "discarded", given: ["(generate n)", "(sign n up)"], then: ["{>= n 0}"]),
                   (name: "generated", given: ["(a-natural n)"], then: ["(sign n up)"]),
                   (name: "backwards", given: ["(sign n any)"], then: ["{= n n}"])]"#;
    let unreached: Vec<_> = reports(table).iter().map(|report| report["unreached"]["rules"].clone()).collect();
    assert_eq!(unreached, [json!(["Down"]), json!(["Down"]), json!([])]);
}

#[test]
fn a_theorem_uses_what_its_relation_swaps_in_and_no_rules_for_loading_alone() {
    let table = r#"grammar: {"n": ["integer"]},
        judgments: [(form: "(big n)", mode: "in", rules: [(name: "Big", given: ["{> n 9000}"], then: "(big n)")]),
                    (form: "(positive n)", mode: "in", rules: [(name: "Positive", given: ["{> n 0}"], then: "(positive n)"),
                                                               (name: "Huge", given: ["{> n 9000}"], then: "(positive n)")])],
        relations: [(name: "step", using: {"big": "positive"}, rules: [(name: "Zero", from: "n", given: ["(big n)"], to: "0")])],
        theorems: [(name: "runs", given: ["(generate n)"], claim: Terminates(relation: "step", from: "n")),
                   (name: "loads", given: ["(generate n)"], then: ["{= {load step n} n}"])]"#;
    let unreached: Vec<_> = reports(table).iter().map(|report| report["unreached"]["rules"].clone()).collect();
    assert_eq!(unreached, [json!(["Huge"]), json!([])]);
}

#[test]
fn a_theorem_that_meets_no_case_names_the_premise() {
    let theorems = r#"theorems: [(name: "t", given: ["(generate n)", "{> n 0}", "{< n 0}"], then: ["{= n 0}"])]"#;
    check(&format!("{COUNTDOWN} {theorems}"), &[])
        .exits(3)
        .says(&["no case met the premise `{< n 0}`", "by `{> n 0}`"]);
}

#[test]
fn trivial_cases_are_inconclusive() {
    let theorems = r#"theorems: [
        (name: "no-steps", given: ["(generate n)"], claim: Deterministic(relation: "step", from: "n")),
        (name: "atoms", given: ["(generate e)", "(where n e)"], then: ["{= e e}"], cases: 20),
        (name: "values-stay", given: ["(generate n)"], then: ["(not (step n _))"]),
        (name: "meant", given: ["(generate n)"], then: ["(ends step n n)"], unreached: ["step"])]"#;
    assert_eq!(verdicts(&format!("{SUMS} {theorems}")), "inconclusive inconclusive held held");
    check(&format!("{SUMS} {theorems}"), &["no-steps"]).exits(3).says(&["trivial: 0 of 1000 took a step"]);
}

#[test]
fn evidence_merges_across_shards() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"c": ["red", "green"]},
        judgments: [(form: "(colour c)", mode: "in", rules: [(name: "Red", then: "(colour red)"), (name: "Green", then: "(colour green)")])],
        theorems: [(name: "t", given: ["(generate c exhaustive)"], then: ["(colour c)"])]"#,
    );
    for part in ["1", "2"] {
        let shard = format!("{part}/2");
        folder.write(part, folder.run(&["check", "t.ron", "--shard", &shard, "--strict", "--json"]).exits(3).out);
    }
    folder.run(&["check", "--strict", "--merge", "1", "2"]).exits(0).says(&["2 tested", "Every rule fired"]);
}

#[test]
fn check_warns_of_what_lint_finds_and_of_a_clause_with_two_results() {
    let table = r#"grammar: {"n": ["integer"], "spare": ["(unused n)"]},
        functions: [(form: "{some (n ...)}", clauses: [(from: "{some (_ ... n _ ...)}", to: "n")])],
        theorems: [(name: "t", given: ["(generate n)"], then: ["{member {some (n 1)} (n 1)}"])]"#;
    check(table, &[]).exits(0).says(&["warning: unused", "warning: ambiguous"]);
    let report = check(table, &["--json"]).exits(0).json();
    let kinds: Vec<_> = report["warnings"].as_array().unwrap().iter().map(|warning| &warning["kind"]).collect();
    assert_eq!(kinds, ["unused", "ambiguous"]);
}

#[test]
fn mutation_can_leave_the_models_out() {
    let folder = Folder::new();
    let theorems =
        r#"theorems: [(name: "t", given: ["(generate natural)", "(step natural n)"], then: ["{<= n natural}"])]"#;
    folder
        .table(&format!("{COUNTDOWN} {theorems}"))
        .write("a.model", ";! version: 1\n;! table: t.ron\n;! steps-to: 4\n5");
    let mutate = |flags: &[&str]| folder.run(&[&["mutate", "t.ron", "--json"], flags].concat()).exits(0).json();
    let (with, without) = (mutate(&[]), mutate(&["--theorems-only"]));
    assert!(with["killed"].as_u64() > without["killed"].as_u64() && without["killed"].as_u64() > Some(0));
    assert_eq!(without["killed_by_models"], 0);
}

#[test]
fn mutation_names_the_theorems_that_fail_already() {
    let theorems = r#"theorems: [(name: "wrong", given: ["(generate n)", "(step n n_next)"], then: ["{> n_next n}"])]"#;
    let folder = Folder::new();
    let done = folder.table(&format!("{COUNTDOWN} {theorems}")).run(&["mutate", "t.ron", "--json"]).says(&["left out"]);
    assert_eq!(done.json()["theorems_left_out"], json!(["wrong"]));
}

#[test]
fn shards_of_an_edited_table_do_not_merge() {
    let folder = Folder::new();
    for (part, table) in [("1", sums("")), ("2", sums("").replace("{+ n_1 n_2}", "{* n_1 n_2}"))] {
        let shard = format!("{part}/2");
        folder.write(part, folder.table(&table).run(&["check", "t.ron", "--shard", &shard, "--json"]).out);
    }
    folder.run(&["check", "--merge", "1", "2"]).exits(2).says(&["the table was edited"]);
}
