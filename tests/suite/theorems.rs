//! `check`, `gen` and `mutate`.

use serde_json::{Value, json};

use crate::support::{Folder, each, in_project, run};

fn atoms(term: &Value) -> usize {
    term.as_str()
        .unwrap()
        .split(|c: char| c.is_whitespace() || "()".contains(c))
        .filter(|atom| !atom.is_empty())
        .count()
}

fn is_as_stated(table: &str) {
    let report = run(&["check", table, "--strict", "--json"]).exits(0).json();
    assert_eq!(report["unfired"], json!([]));
    for theorem in report["theorems"].as_array().unwrap() {
        let count = |field: &str| theorem[field].as_u64().unwrap();
        assert_eq!(theorem["verdict"], theorem["expected"]);
        if theorem["verdict"] == "held" {
            // Two of its theorems search the whole `nondet` graph of each case.
            let least = if table == "inter-union" { 200 } else { 1000 };
            assert!(
                count("tested") >= least && 10 * count("undecided") <= count("tested") + count("undecided"),
                "{theorem}"
            );
        }
    }
}

each!(is_as_stated:
    lambda("lambda"),
    threads("threads"),
    minml("minml"),
);

each!(#[ignore = "takes up to a minute"] is_as_stated:
    control("control"),
    minml_errors("minml-errors"),
    lambda_con("lambda-con"),
    inter_union("inter-union"),
    units("units"),
    unit_contracts("unit-contracts"),
    symbolic_contracts("symbolic-contracts"),
);

fn is_caught(table: &str, variant: &str, theorem: &str, most_atoms: usize) {
    let report = run(&["check", &format!("semantics/{table}/variants/{variant}.ron"), theorem, "--json"]).json();
    let found = &report["theorems"][0];
    assert!(found["verdict"] == "refuted" && atoms(&found["counterexample"]) <= most_atoms, "{found}");
}

each!(is_caught:
    unchecked_if("minml", "unchecked-if", "preservation", 12),
    swapped_hoc("lambda-con", "swapped-hoc", "compiler-correctness", 40),
    no_comp("inter-union", "no-comp", "simulation", 60),
    swapped_union("inter-union", "swapped-union", "union-verdict", 20),
    false_law("inter-union", "false-law", "absorption", 60),
    unswapped_imports("unit-contracts", "unswapped-imports", "blame", 70),
    unswapped_arguments("unit-contracts", "unswapped-arguments", "blame", 40),
    predicate_result("unit-contracts", "predicate-result", "erasure", 40),
    no_demon("symbolic-contracts", "no-demon", "soundness", 30),
    skipped_predicates("symbolic-contracts", "skipped-predicates", "soundness", 20),
);

#[test]
#[ignore = "takes up to a minute"]
fn a_capturing_wrapper_is_caught_with_no_rule_that_spells_it_out() {
    let folder = Folder::new();
    folder.table(
        r#"extends: "semantics/unit-contracts/variants/capturing-wrapper.ron", remove: (rules: ["G-Shadowed-Predicate"])"#,
    );
    let report = folder.run(&["check", "t.ron", "renaming", "--cases", "100000", "--json"]).exits(1).json();
    assert!(atoms(&report["theorems"][0]["counterexample"]) <= 40, "{report}");
}

#[test]
fn a_counterexample_replays_and_is_saved_as_a_model() {
    let (folder, table) = (Folder::new(), "semantics/minml/variants/unchecked-if.ron");
    let report = folder.run(&["check", table, "preservation", "--save", "found", "--json"]).exits(1).json();
    let case = report["theorems"][0]["counterexample"].as_str().unwrap();
    folder.run(&["check", table, "preservation", "--replay", case]).exits(1).says(&["refuted", "If-"]);
    folder.run(&["check", "minml", "preservation", "--replay", "(+ 1 2)"]).exits(0).says(&["not refuted"]);
    folder.run(&["test", "found/preservation.model"]).exits(0).says(&["1 of 1"]);
}

#[test]
fn a_theorem_that_meets_no_case_is_inconclusive() {
    let table = in_project("tests/tables/features.ron");
    run(&["check", &table, "vacuous"]).exits(3).says(&["inconclusive"]);
    run(&["check", &table, "blocked", "--cases", "20"]).exits(3).says(&["inconclusive", "Sum"]);
}

#[test]
fn unknowns_and_ellipses_run_backwards() {
    run(&["check", &in_project("tests/tables/features.ron"), "sums-keep-types"]).exits(0).says(&["held"]);
}

#[test]
fn a_true_claim_marked_as_refuted_does_not_pass() {
    let folder = Folder::new();
    folder.table(r#"extends: "minml", theorems: [(name: "progress", expect: Refuted)]"#);
    folder.run(&["check", "t.ron", "progress"]).exits(1).says(&["should be refuted"]);
}

#[test]
fn a_graph_beyond_its_budget_is_undecided() {
    let report = run(&["check", "lambda", "church-rosser", "--max-states", "1", "--cases", "100", "--json"]).json();
    assert!(report["theorems"][0]["undecided"].as_u64() > Some(0), "{report}");
}

#[test]
fn the_seed_decides_the_report_and_the_jobs_do_not() {
    let table = "semantics/minml/variants/unchecked-if.ron";
    let report =
        |seed, jobs| run(&["check", table, "--seed", seed, "--jobs", jobs, "--cases", "300", "--json"]).exits(1).out;
    assert_eq!(report("7", "1"), report("7", "3"));
    assert_ne!(report("7", "1").replace("\"seed\":7", "\"seed\":8"), report("8", "1"));
}

#[test]
fn shards_test_different_cases_and_merge() {
    let folder = Folder::new();
    let check =
        |options: &[&str]| folder.run(&[&["check", "minml", "progress", "--cases", "600", "--json"], options].concat());
    for part in ["1", "2", "3"] {
        folder.write(part, check(&["--shard", &format!("{part}/3")]).exits(0).out);
    }
    let merged = folder.run(&["check", "--json", "--merge", "3", "1", "2"]).exits(0).json();
    assert_eq!((&merged["theorems"][0]["tested"], &merged["theorems"][0]["verdict"]), (&json!(600), &json!("held")));
    assert_ne!(folder.read("1").split_once("spread").unwrap().1, folder.read("2").split_once("spread").unwrap().1);
    folder.run(&["check", "--merge", "1", "2"]).exits(3).says(&["2 of the 3"]);
    folder.run(&["check", "--merge", "1", "1"]).exits(2);
}

#[test]
fn generated_programs_have_the_type_asked_for() {
    let programs = run(&["gen", "minml", "(types () e bool)", "-n", "200"]).exits(0).out;
    let cases: Vec<String> = programs.lines().map(|program| format!(";! holds\n(types () {program} bool)")).collect();
    assert!(programs.lines().filter(|program| program.contains("apply")).count() > 40);
    Folder::new()
        .write("a.model", format!(";! version: 1\n;! table: minml\n{}", cases.join("\n")))
        .run(&["test", "a.model"])
        .exits(0)
        .says(&["200 of 200"]);
}

#[test]
fn mutation_kills_nine_in_ten_and_tells_of_a_rule_that_nothing_tests() {
    let report = run(&["mutate", "minml", "--json"]).json();
    assert!(10 * report["killed"].as_u64().unwrap() >= 9 * report["mutants"].as_u64().unwrap(), "{report}");
    let folder = Folder::new();
    folder.run(&["new", "tiny"]).exits(0);
    let zero_is_untested = || {
        let survivors = folder.run(&["mutate", "tiny.ron", "--json"]).json()["survivors"].clone();
        survivors.as_array().unwrap().iter().any(|survivor| survivor["rule"] == "Zero")
    };
    assert!(!zero_is_untested());
    // Without the theorems about answers, only those about types are left.
    let table = folder.read("tiny.ron");
    folder.write("tiny.ron", format!("{}])", table.split_once(r#"(name: "sums""#).unwrap().0));
    assert!(zero_is_untested());
}

#[test]
fn at_least_half_of_the_generated_contract_programs_link() {
    let semantics = contractum::Semantics::load("unit-contracts").unwrap();
    let mut runner = contractum::Runner::new(&semantics, None).unwrap();
    runner.limits.states = 300;
    let links = |program: &&str| runner.explore(program).unwrap().graph.edge_weights().any(|rule| rule == "Compound");
    let programs = run(&["gen", "unit-contracts", "(a-careless-program p)", "-n", "200"]).exits(0).out;
    let linked = programs.lines().filter(links).count();
    assert!(linked >= 100, "{linked}");
}

#[test]
fn a_longer_run_of_gen_starts_with_the_shorter_and_does_not_repeat_it() {
    let [short, long] =
        ["1500", "3100"].map(|count| run(&["gen", "minml", "(types () e int)", "-n", count]).exits(0).out);
    let distinct: std::collections::HashSet<&str> = long.lines().collect();
    assert!(long.starts_with(&short) && long.lines().count() == 3100 && distinct.len() > 2500);
}

#[test]
fn a_program_cannot_forge_the_marks_that_the_blame_theorem_reads() {
    let program =
        r#"(program (invoke-unit (unit "" (import) (export (a (begin (begin "" #f) #f))) (define a #f) #f)))"#;
    run(&["check", "unit-contracts", "blame", "--replay", program]).exits(0).says(&["holds of this case"]);
}
