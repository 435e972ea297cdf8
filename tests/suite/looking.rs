//! `trace`, `step`, `why` and `judge`.

use serde_json::json;

use crate::support::{Folder, RACE, run};

#[test]
fn a_trace_names_its_rules_and_has_no_colour_in_a_pipe() {
    let done =
        run(&["trace", "minml", "-e", "(if (< 1 2) 3 4)"]).exits(0).says(&["If-True", "(if true 3 4)", "answer: 3"]);
    assert!(!done.out.contains('\x1b'));
}

#[test]
fn a_trace_keeps_to_its_width_and_folds_what_does_not_change() {
    let trace = |options: &[&str]| {
        run(&[&["trace", "lambda-con", "models/lambda-con/higher-order.model", "--width", "70"], options].concat())
            .exits(0)
            .out
    };
    let whole = trace(&[]);
    assert!(whole.lines().all(|line| line.chars().count() <= 70), "{whole}");
    assert!(trace(&["--fold"]).len() < whole.len() * 3 / 4);
    assert!(trace(&["--notation"]).contains('↦') && !whole.contains('↦'));
}

#[test]
fn the_stepper_takes_commands_from_a_pipe() {
    let folder = Folder::new();
    let script = "help\n2\nback\n1\nrule\nuntil (set 2)\nrun\nsave path.json\n";
    folder.feed(&["step", "threads", "-e", RACE], script).exits(0).says(&["[2]", "(set 2)", "answer: 2"]);
    let saved: serde_json::Value = serde_json::from_str(&folder.read("path.json")).unwrap();
    assert_eq!(
        (&saved["path"][0]["term"], &saved["path"][1]["term"]),
        (&json!(RACE), &json!("(0 (set (+ 0 1)) (set (+ get 1)))"))
    );
}

#[test]
fn the_stepper_is_lazy_and_goes_on_after_a_slip() {
    let endless = "((λ (x) ((x x) x)) (λ (x) ((x x) x)))";
    Folder::new().feed(&["step", "lambda", "-e", endless], "run 3\nbak\n9\npath\n").exits(2).says(&[
        "`back`",
        "no such step",
        "step> path",
    ]);
}

#[test]
fn why_names_the_innermost_blocker() {
    let report = run(&["why", "minml", "-e", "(+ 1 (if (+ 1 1) 3 4))", "--json"]).exits(0).json();
    assert_eq!((&report["subterm"], &report["rules"][0]["rule"]), (&json!("(if 2 3 4)"), &json!("If-True")));
    run(&["why", "minml", "-e", "(+ 1 2)"]).exits(0).says(&["not stuck"]);
    run(&["why", "lambda-con", "-e", "(program (+ 1 (hd 5)))", "--json"]).exits(0).says(&[r#""subterm":"(hd 5)""#]);
}

#[test]
fn why_names_a_failed_premise_and_both_values_of_a_repeated_variable() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"n": ["integer"]}, relations: [(name: "step", rules: [
        (name: "Cancel", from: "(- n n)", to: "0"),
        (name: "Halve", from: "(half n)", given: ["{> n 0}", "{= {modulo n 2} 0}"], to: "{quotient n 2}")])]"#,
    );
    folder.run(&["why", "t.ron", "-e", "(- 17 23)", "--json"]).exits(0).says(&["`n`", "17", "23"]);
    let report = folder.run(&["why", "t.ron", "-e", "(half 7)", "--rule", "Halve", "--json"]).exits(0).json();
    assert!(report["rules"][0]["reason"].as_str().unwrap().contains("{= {modulo n 2} 0}"), "{report}");
}

#[test]
fn judge_shows_a_derivation_or_the_deepest_failure() {
    run(&["judge", "minml", "(types () (if true 1 2) τ)"]).exits(0).says(&["τ = int", "T-If", "(types () true bool)"]);
    run(&["judge", "minml", "(types () (+ 1 (if 5 1 2)) τ)"]).exits(1).says(&["T-If", "5"]);
}

#[test]
fn a_view_is_printed_and_exported() {
    let trace = |options: &[&str]| {
        run(&[&["trace", "inter-union", "models/inter-union/figure-10.model", "--view", "constraints"], options]
            .concat())
        .exits(0)
    };
    trace(&[]).says(&["constraints:"]);
    trace(&["--format", "dot"]).says(&["digraph", "->", "subject", "context"]);
}

#[test]
fn a_trace_can_lead_to_a_chosen_answer() {
    let race = crate::support::RACE;
    for answer in ["1", "2"] {
        let report = run(&["trace", "threads", "-e", race, "--answer", answer, "--json"]).exits(0).json();
        assert_eq!((report["answer"].as_str(), report["steps"].as_u64()), (Some(answer), Some(6)));
    }
    run(&["trace", "threads", "-e", race, "--answer", "3"]).exits(2).says(&["the answers found are: 1, 2"]);
    run(&["trace", "threads", "-e", race, "--answer", "2", "--max-states", "3"]).exits(3);
}

#[test]
fn the_stepper_says_when_until_met_nothing_and_wraps_its_lines() {
    let step = |script| Folder::new().feed(&["step", "minml", "-e", "(* 2 (+ 1 2))"], script).exits(0);
    step("until Ad").says(&["met nothing", "Did you mean the rule Add?"]);
    step("until If-True").says(&["If-True never fired"]);
    assert!(!step("until Add\nuntil 6").out.contains("nothing"));
    let wide = "(if true (+ 1000000 2000000) (+ 3000000 4000000))";
    let shown = Folder::new().feed(&["step", "minml", "-e", wide, "--width", "30"], "").exits(0).out;
    assert!(shown.lines().all(|line| line.chars().count() <= 30), "{shown}");
}

#[test]
fn why_blames_the_operation_and_not_its_value() {
    for program in ["(program (+ 1 true))", "(program (val-rec f (λ (x) (+ x true))) (f 1))"] {
        let report = run(&["why", "lambda-con", "-e", program, "--json"]).exits(0).json();
        assert_eq!(
            (report["subterm"].as_str(), report["rules"][0]["rule"].as_str()),
            (Some("(+ 1 true)"), Some("add"))
        );
    }
}

#[test]
fn a_function_with_no_clause_is_explained_as_a_rule_is() {
    let table = |partial: bool| {
        format!(
            r#"grammar: {{"count": ["integer"]}},
            functions: [(form: "{{bump count}}", partial: {partial}, clauses: [
                (from: "{{bump count}}", given: ["(where count {{+ count 1}})"], to: "count")])],
            relations: [(name: "step", rules: [(name: "Tick", from: "(tick count)", to: "(done {{bump count}})")])]"#
        )
    };
    let clash = ["{bump 41}", "`count` would be both 41 and 42"];
    Folder::new().table(&table(false)).run(&["run", "t.ron", "-e", "(tick 41)"]).exits(2).says(&clash);
    Folder::new().table(&table(true)).run(&["why", "t.ron", "-e", "(tick 41)", "--width", "200"]).exits(0).says(&clash);
}

#[test]
fn a_false_goal_stays_false_when_its_explanation_meets_a_paradox() {
    let folder = Folder::new();
    folder.table(
        r#"judgments: [(form: "(p any)", mode: "in", rules: [
            (given: ["(p b)", "(p never)"], then: "(p a)"),
            (given: ["(not (p b))"], then: "(p b)"),
            (given: ["(p a)"], then: "(p b)"),
        ])]"#,
    );
    folder.run(&["judge", "t.ron", "(p b)"]).exits(2).says(&["its own failure"]);
    folder.run(&["judge", "t.ron", "(p a)"]).exits(1).says(&["no derivation"]);
}
