//! `run`, `graph`, `test` and their counts.

use serde_json::json;

use crate::support::{Folder, RACE, TABLES, beta, each, in_project, run, threads};

/// The counts are those that Redex and Maude give.
fn has_states(table: &str, program: &str, states: u64) {
    let report = run(&["run", table, "-e", program, "--json", "--max-states", "2000000"]).exits(0).json();
    assert_eq!((&report["status"], &report["states"]), (&json!("complete"), &json!(states)));
}

each!(has_states:
    three_threads("threads", &threads(3), 4076),
    four_threads("threads", &threads(4), 138_058),
    beta_3_2("lambda", &beta(3, 2), 2202),
    beta_4_2("lambda", &beta(4, 2), 23_634),
    fib_14("minml", "(apply (fun f (n int) int (if (< n 2) n (+ (apply f (- n 1)) (apply f (- n 2))))) 14)", 5485),
);

#[test]
fn every_shipped_table_is_listed_shown_and_clean() {
    let listed = run(&["list"]).exits(0).out;
    assert_eq!(listed.matches("relations:").count(), TABLES.len());
    for table in TABLES {
        assert!(listed.lines().any(|line| line.split_whitespace().next() == Some(table)));
        run(&["show", table]).exits(0).says(&["::="]);
        run(&["lint", table]).exits(0);
    }
}

#[test]
fn a_loop_is_a_cycle_with_no_answer() {
    let report = run(&["run", "lambda", "-e", "((λ (x) (x x)) (λ (y) (y y)))", "--json"]).exits(0).json();
    assert_eq!(report, json!({"status": "complete", "answers": [], "states": 1, "steps": 1, "cyclic": true}));
}

#[test]
fn a_long_loop_is_a_cycle_too() {
    let program = "(apply (fun f (n int) int (if (= n 0) (apply f 500) (apply f (- n 1)))) 500)";
    let report = run(&["run", "minml", "-e", program, "--json"]).exits(0).json();
    assert_eq!((&report["cyclic"], &report["states"]), (&json!(true), &json!(2003)));
}

#[test]
fn a_search_cut_short_keeps_what_it_found() {
    let program = "((λ (x) done) ((λ (x) ((x x) x)) (λ (x) ((x x) x))))";
    for limit in [["--max-states", "20"], ["--max-steps", "20"], ["--time", "0.5"]] {
        let report =
            run(&["run", "lambda", "-e", program, "--json", limit[0], limit[1]]).exits(3).says(&limit[..1]).json();
        assert_eq!((&report["status"], &report["answers"]), (&json!("limit"), &json!(["done"])));
    }
}

#[test]
fn a_limit_that_is_just_enough_is_not_reached() {
    let sum = |limit: &str, count: &str| run(&["run", "minml", "-e", "(+ 1 (+ 2 3))", limit, count]);
    sum("--max-steps", "2").prints("6");
    sum("--max-states", "3").prints("6");
    sum("--max-steps", "1").exits(3);
    sum("--max-states", "2").exits(3);
}

#[test]
fn never_verifies_refutes_or_gives_up() {
    run(&["run", "threads", "-e", RACE, "--never", "3"]).exits(0).says(&["verified"]);
    run(&["run", "threads", "-e", RACE, "--never", "1"]).exits(1).says(&["A shortest path to 1"]);
    run(&["run", "threads", "-e", RACE, "--never", "3", "--max-states", "4"]).exits(3);
    for relation in ["abstract", "cfa"] {
        let verify =
            |model| run(&["run", "symbolic-contracts", model, "-r", relation, "--never", "(blame insertion-sort)"]);
        verify("models/symbolic-contracts/insertion-sort.model").exits(0);
        verify("models/symbolic-contracts/insertion-sort-buggy.model").exits(1).says(&["sorted"]);
    }
}

#[test]
fn the_graph_is_the_same_on_any_number_of_threads() {
    for (table, program) in [("threads", threads(4)), ("lambda", beta(4, 2))] {
        let graph =
            |jobs| run(&["graph", table, "-e", &program, "--json", "--max-states", "15000", "-j", jobs]).exits(3).out;
        assert!(graph("1") == graph("3"), "{table}");
    }
}

#[test]
fn the_graph_has_rules_on_its_edges_and_answers_at_its_ends() {
    let graph = run(&["graph", "minml", "-e", "(if (< 1 2) 3 4)", "--json"]).exits(0).json();
    let field = |list: &str, name: &str| {
        json!(graph[list].as_array().unwrap().iter().map(|item| &item[name]).collect::<Vec<_>>())
    };
    assert_eq!(field("nodes", "term"), json!(["(if (< 1 2) 3 4)", "(if true 3 4)", "3"]));
    assert_eq!(field("nodes", "answer"), json!([null, null, "3"]));
    assert_eq!(graph["edges"][1], json!({"from": 1, "to": 2, "rule": "If-True", "steps": 1}));
}

#[test]
fn a_graph_can_be_folded_or_cut_to_one_answer() {
    let nodes = |options: &[&str]| {
        run(&[&["graph", "threads", "-e", RACE, "--json"], options].concat()).exits(0).json()["nodes"]
            .as_array()
            .unwrap()
            .clone()
    };
    let (whole, folded, to_two) = (nodes(&[]), nodes(&["--fold"]), nodes(&["--answer", "2"]));
    assert!(folded.len() < whole.len() && to_two.len() < whole.len());
    assert!(to_two.iter().any(|node| node["answer"] == "2") && to_two.iter().all(|node| node["answer"] != "1"));
}

#[test]
fn a_profile_counts_rules_and_functions() {
    let report =
        run(&["run", "lambda-con", "models/lambda-con/higher-order.model", "--profile", "--json"]).exits(0).json();
    let rows = report["profile"].as_array().unwrap();
    assert!(rows.iter().any(|row| row["name"] == "hoc" && row["calls"].as_u64() > Some(0)), "{rows:?}");
}

#[test]
fn a_model_that_states_the_wrong_answer_fails() {
    let folder = Folder::new();
    folder.write("a.model", ";! version: 1\n;! table: minml\n;! answer: 3\n(+ 1 2)\n;! answer: 4\n(+ 2 3)");
    folder.run(&["test", "a.model"]).exits(1).says(&["a.model:6", "4", "5"]);
    folder.write("b.model", ";! version: 2\n;! table: minml\n;! answer: 3\n(+ 1 2)");
    folder.run(&["test", "b.model"]).exits(2).says(&["b.model:1", "version"]);
}

#[test]
fn each_feature_of_the_format_gives_what_its_model_states() {
    run(&["test", &in_project("tests/tables/features.model")]).exits(0);
}

#[test]
fn a_run_that_needs_what_a_collection_forgets_still_ends() {
    let program = std::fs::read_to_string(in_project("bench/programs/inter-union-calls.scm")).unwrap();
    run(&["run", "inter-union", "-e", &program.replace("«N»", "1500"), "--time", "200"]).prints("1500");
}
