//! The bridge to PLT Redex. Redex's examples are read where Racket has them installed.

use contractum::{Runner, Semantics, StopReason};

use crate::support::{Folder, beta, each, in_project, run, threads};

#[test]
fn each_form_is_imported_and_its_tests_pass() {
    let folder = Folder::new();
    let report =
        folder.run(&["import", &in_project("tests/redex/forms.rkt"), "-o", "forms.ron", "--json"]).exits(0).json();
    assert!(report["lost"] == 0 && report["tests"].as_u64() > Some(10), "{report}");
    folder.run(&["test", "forms.model"]).exits(0);
}

#[test]
fn what_is_not_translated_is_listed_and_fails_when_reached() {
    let folder = Folder::new();
    folder.write(
        "dice.rkt",
        "#lang racket\n(require redex)\n(define-language L (e (roll number) (keep number) number))
        (define red (reduction-relation L (--> (keep number) number \"keep\")
          (--> (roll number) ,(random (term number)) \"roll\")))",
    );
    folder.run(&["import", "dice.rkt", "-o", "dice.ron"]).exits(0).says(&["dice.rkt:5", "random", "1 lost"]);
    folder.run(&["run", "dice.ron", "-e", "(keep 4)"]).prints("4");
    folder.run(&["run", "dice.ron", "-e", "(roll 4)"]).exits(2).says(&["random"]);
}

#[test]
#[ignore = "needs Racket"]
fn redex_passes_the_tests_that_we_import() {
    let done = Folder::new().tool("raco", &["test", &in_project("tests/redex/forms.rkt")]).exits(0);
    assert!(done.out.contains("passed") && !done.all().contains("FAILED"), "{}", done.all());
}

#[test]
#[ignore = "needs Racket"]
fn redex_s_examples_import_whole() {
    let folder = Folder::new();
    let examples = folder
        .tool("racket", &["-e", r#"(display (collection-file-path "lazy.rkt" "redex" "examples"))"#])
        .exits(0)
        .out;
    let (mut whole, mut tests) = (Vec::new(), 0);
    for entry in std::fs::read_dir(std::path::Path::new(&examples).parent().unwrap()).unwrap() {
        let file = entry.unwrap().path();
        let name = file.file_name().unwrap().to_string_lossy().into_owned();
        let Some(stem) = name.strip_suffix(".rkt") else { continue };
        let done = folder.run(&["import", file.to_str().unwrap(), "-o", &format!("{stem}.ron"), "--json"]);
        if done.status == Some(0) {
            whole.extend((done.json()["lost"] == 0).then(|| stem.to_owned()));
            tests += done.json()["tests"].as_u64().unwrap();
        }
    }
    for wanted in ["contracts", "stlc+lists", "poly-stlc", "lazy", "pi-calculus", "rbtrees"] {
        assert!(whole.iter().any(|name| name == wanted), "{wanted} lost a part");
    }
    assert!(whole.len() >= 18 && tests >= 100, "{whole:?}, {tests} tests");
    folder.run(&["test", ".", "--time", "200"]).exits(0);
}

fn terms_of(text: &str) -> Vec<&str> {
    let (mut depth, mut in_string) = (0, false);
    let is_between = |c: char| {
        in_string ^= c == '"';
        depth += if in_string { 0 } else { i32::from(c == '(') - i32::from(c == ')') };
        c == ' ' && depth == 0 && !in_string
    };
    text.split(is_between).filter(|term| !term.is_empty()).collect()
}

/// Real Redex must give our answers and our count of states for each program.
fn agrees(folder: &Folder, table: &str, relation: &str, programs: &[String]) {
    let semantics = Semantics::load(table).unwrap();
    let runner = Runner::new(&semantics, Some(relation)).unwrap();
    folder.write("programs.scm", programs.join("\n"));
    let theirs = folder.tool("racket", &["model.rkt", "--relation", relation, "programs.scm"]).exits(0).out;
    assert_eq!(theirs.lines().count(), programs.len());
    // As a model, so that answers are compared up to bound names.
    let mut model = format!(";! version: 1\n;! table: {table}\n");
    for (program, line) in programs.iter().zip(theirs.lines()) {
        let (answers, rest) = line
            .strip_prefix("(complete (answers")
            .and_then(|rest| rest.rsplit_once(") (states "))
            .unwrap_or_else(|| panic!("{program}: {line}"));
        assert!(
            rest.starts_with(&format!("{})", runner.run(program).unwrap().states)),
            "{relation} on {program}: {line}"
        );
        let stated: String = terms_of(answers).iter().map(|answer| format!(";! answer: {answer}\n")).collect();
        let stated = if stated.is_empty() { ";! no-answer\n" } else { &stated };
        model += &format!(";! relation: {relation}\n{stated}{program}\n");
    }
    folder.write("theirs.model", model).run(&["test", "theirs.model"]).exits(0);
}

fn exported(table: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&["export", table, "--to", "redex", "-o", "model.rkt"]).exits(0);
    folder.tool("raco", &["make", "model.rkt"]).exits(0);
    folder
}

fn redex_agrees_on_models_and_generated_programs(table: &str, goal: &str) {
    let (folder, semantics) = (exported(table), Semantics::load(table).unwrap());
    let tested = folder.tool("raco", &["test", "model.rkt"]).exits(0);
    assert!(tested.out.contains("passed") && !tested.all().contains("FAILED"), "{}", tested.all());
    let generated = run(&["gen", table, goal, "-n", "3000", "--size", "14"]).exits(0).out;
    for relation in semantics.relations() {
        let mut runner = Runner::new(&semantics, Some(relation)).unwrap();
        // Redex would take minutes over a larger graph.
        runner.limits.states = 60;
        let is_fit = |program: &&str| {
            runner.run(program).is_ok_and(|found| found.stop == StopReason::Complete && found.steps > 0)
        };
        let programs: Vec<String> = generated.lines().filter(is_fit).take(200).map(String::from).collect();
        assert_eq!(programs.len(), 200, "{relation}");
        agrees(&folder, table, relation, &programs);
    }
}

each!(#[ignore = "needs Racket"] redex_agrees_on_models_and_generated_programs:
    exported_lambda("lambda", "e"),
    exported_threads("threads", "p"),
    exported_control("control", "(types () e int)"),
    exported_minml("minml", "(types () e int)"),
    exported_minml_errors("minml-errors", "(types () e int)"),
    exported_lambda_con("lambda-con", "(a-program p)"),
    exported_inter_union("inter-union", "(a-program risky 1 M)"),
    exported_units("units", "(a-careless-program p)"),
    exported_unit_contracts("unit-contracts", "(a-careless-program p)"),
);

#[test]
#[ignore = "needs Racket"]
fn redex_counts_our_states() {
    agrees(&exported("threads"), "threads", "step", &[threads(3)]);
    agrees(&exported("lambda"), "lambda", "beta", &[beta(3, 2)]);
}

#[test]
#[ignore = "needs Racket"]
fn redex_agrees_where_captured_contexts_are_called() {
    let semantics = Semantics::load("control").unwrap();
    let mut runner = Runner::new(&semantics, None).unwrap();
    runner.limits.states = 100;
    let generated = run(&["gen", "control", "(types () e int)", "-n", "3000", "--size", "24"]).exits(0).out;
    let folder = exported("control");
    for rule in ["Throw", "Resume"] {
        let calls = |program: &&str| {
            runner.run(program).unwrap().stop == StopReason::Complete
                && runner.explore(program).unwrap().graph.edge_weights().any(|fired| fired == rule)
        };
        let programs: Vec<String> = generated.lines().filter(calls).take(100).map(String::from).collect();
        assert_eq!(programs.len(), 100, "{rule}");
        agrees(&folder, "control", "step", &programs);
    }
}
