//! Only a premise that is false discards a case: each other way in which a case can end.

use serde_json::Value;

use crate::support::{Done, Folder};

/// Counts down from a positive integer, and for ever from a negative one.
pub const COUNTDOWN: &str = r#"grammar: {"n": ["integer"]},
    relations: [(name: "step", rules: [(name: "Down", from: "n", given: ["{!= n 0}"], to: "{- n 1}")])],"#;

/// Writes `t.ron`, and checks it.
pub fn check(fields: &str, arguments: &[&str]) -> Done {
    Folder::new().table(fields).run(&[&["check", "t.ron"], arguments].concat())
}

/// Each theorem's report.
pub fn reports(fields: &str) -> Vec<Value> {
    check(fields, &["--json"]).json()["theorems"].as_array().unwrap().clone()
}

pub fn verdicts(fields: &str) -> String {
    reports(fields).iter().map(|report| report["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// A folder with the starter table, in which `Let` builds a list where it should call `subst`.
fn slipped_starter() -> Folder {
    let folder = Folder::new();
    folder.run(&["new", "tiny"]).exits(0);
    folder.write("tiny.ron", folder.read("tiny.ron").replace("{subst e (x v)}", "(subst e (x v))"));
    folder
}

#[test]
fn a_step_out_of_the_grammar_refutes_any_theorem_that_takes_it() {
    let folder = slipped_starter();
    folder.run(&["check", "tiny.ron", "preservation"]).exits(1).says(&["refuted", "no nonterminal", "`Let`"]);
    folder.table(
        r#"extends: "./tiny.ron", theorems: [
        (name: "filter", given: ["(types () e τ)", "(step e v)"], then: ["(types () v τ)"]),
        (name: "ends", given: ["(types () e τ)", "(ends step e v)"], then: ["(types () v τ)"]),
        (name: "one-way", given: ["(types () e τ)"], claim: Deterministic(relation: "step", from: "e")),
        (name: "stops", given: ["(types () e τ)"], claim: Terminates(relation: "step", from: "e"))]"#,
    );
    for theorem in ["filter", "ends", "one-way", "stops"] {
        folder.run(&["check", "t.ron", theorem]).exits(1).says(&["no nonterminal"]);
    }
}

#[test]
fn a_filter_passes_over_terms_of_other_nonterminals() {
    let theorems = r#"extends: "minml", remove: (theorems: ["*"]), theorems: [
        (name: "step", given: ["(types () e τ)", "(step e v)"], then: ["(types () v τ)"], cases: 50),
        (name: "token", given: ["(generate e closed)", "(answers step e n)"], then: ["{= n n}"], cases: 50, max_steps: 50)]"#;
    assert_eq!(verdicts(theorems), "held held");
}

#[test]
fn a_part_of_a_tuple_may_not_leave_the_grammar() {
    let table = |contractum: &str| {
        format!(
            r#"grammar: {{"n": ["integer"], "e": ["n", "(twice e)"], "E": ["hole", "(twice E)"]}},
            relations: [(name: "step", within: "(n_count E)", rules: [(name: "Twice", from: "(twice n)", to: "{contractum}")])],
            theorems: [(name: "filter", given: ["(generate e)", "(step (0 e) (n e_next))"], then: ["{{= n 0}}"]),
                       (name: "claim", given: ["(generate e)"], claim: Terminates(relation: "step", from: "(0 e)"))]"#
        )
    };
    assert_eq!(verdicts(&table("{+ n n}")), "held held");
    assert_eq!(verdicts(&table("(+ n n)")), "refuted refuted");
}

#[test]
fn a_long_run_may_not_leave_the_grammar_either() {
    let table = r#"grammar: {"n": ["integer"], "e": ["n", "(count n)", "(box e)"], "E": ["hole", "(box E)"]},
        relations: [(name: "step", within: "E", rules: [
            (name: "Down", from: "(count n)", given: ["{> n 0}"], to: "(count {- n 1})"),
            (name: "Slip", from: "(count 0)", to: "(- 0 1)")])],
        theorems: [(name: "ends", then: ["(ends step (box (count 900)) _)"])]"#;
    check(table, &[]).exits(1).says(&["no nonterminal", "`Slip`"]);
}

#[test]
fn a_run_may_abort_with_a_state_of_its_own() {
    let table = r#"grammar: {"n": ["integer"], "e": ["n", "(check e)"], "E": ["hole", "(check E)"]},
        relations: [(name: "step", within: "E", rules: [
            (name: "Pass", from: "(check n)", given: ["{> n 0}"], to: "n"),
            (name: "Fail", from: "(check 0)", to: "(failed)", into: "hole")])],
        theorems: [(name: "stops", given: ["(generate e)"], claim: Terminates(relation: "step", from: "e"))]"#;
    assert_eq!(verdicts(table), "held");
}

#[test]
fn stated_states_are_enforced_by_check_and_test() {
    let table = |states: &str| {
        format!(
            r#"grammar: {{"n": ["integer"]}},
            relations: [(name: "step", states: "{states}", rules: [(name: "Down", from: "n", given: ["{{> n -2}}"], to: "{{- n 1}}")])],
            theorems: [(name: "far", claim: Terminates(relation: "step", from: "5")), (name: "long", then: ["(ends step 900 -2)"])]"#
        )
    };
    let folder = Folder::new();
    folder.write("a.model", ";! version: 1\n;! table: t.ron\n;! answer: -2\n3");
    folder.table(&table("n")).run(&["check", "t.ron"]).exits(0);
    folder.run(&["test", "a.model"]).exits(0);
    assert_eq!(verdicts(&table("natural")), "refuted refuted");
    folder.table(&table("natural")).run(&["test", "a.model"]).exits(1).says(&["0 steps to -1", "outside the states"]);
    folder.table(&table("m")).run(&["check", "t.ron"]).exits(2).says(&["unknown nonterminal `m`"]);
}

#[test]
fn an_extension_inherits_states_unless_its_parent_is_shipped() {
    let folder = Folder::new();
    let abort = r#"relations: [(name: "step", rules: [(name: "Abort", from: "13", to: "(aborted)", into: "hole")])]"#;
    folder.write("a.model", ";! version: 1\n;! table: t.ron\n;! steps-to: (aborted)\n13");
    folder.table(&format!(r#"extends: "minml", {abort}"#)).run(&["test", "a.model"]).exits(0);
    folder.write("own.ron", r#"(version: 1, name: "own", extends: "minml", relations: [(name: "step", states: "e")])"#);
    folder.table(&format!(r#"extends: "./own.ron", {abort}"#)).run(&["test", "a.model"]).exits(1);
}

#[test]
fn an_error_in_a_rule_refutes_backwards_and_on_replay() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"e": ["zero", "(next e)", "(pair e e)"], "t": ["nat"]},
        functions: [(form: "{kind e}", clauses: [(from: "{kind zero}", to: "nat"), (from: "{kind (next e)}", to: "{kind e}")])],
        judgments: [
            (form: "(types e t)", mode: "in out", rules: [(name: "T", given: ["(where t {kind e})"], then: "(types e t)")]),
            (form: "(fine e)", mode: "in", rules: [
                (then: "(fine zero)"),
                (given: ["(fine e)"], then: "(fine (next e))"),
                (given: ["(fine e_1)", "(fine e_2)", "{< e_1 e_2}"], then: "(fine (pair e_1 e_2))")]),
            (form: "(formed e)", mode: "in", rules: [
                (then: "(formed zero)"),
                (given: ["(formed e)"], then: "(formed (next e))"),
                (given: ["(formed (e_1 e_2))"], then: "(formed (pair e_1 e_2))")]),
            (form: "(a-kind t)", mode: "out", generator: true, rules: [(given: ["(generate e)"], then: "(a-kind {kind e})")])],
        theorems: [(name: "no-clause", given: ["(types e t)"], then: ["{= t nat}"]),
                   (name: "form", given: ["(formed e)"], then: ["{= e e}"]),
                   (name: "generator", given: ["(a-kind t)"], then: ["{= t t}"]),
                   (name: "built-in", given: ["(fine e)"], then: ["{= e e}"])]"#,
    );
    let unmade = folder.run(&["check", "t.ron", "generator"]).exits(1).says(&["the table fails", "the same seed"]);
    assert!(!unmade.out.contains("--replay"));
    for theorem in ["no-clause", "form", "built-in"] {
        let found = ["the table fails", "(pair zero zero)"];
        folder.run(&["check", "t.ron", theorem]).exits(1).says(&found);
        folder.run(&["check", "t.ron", theorem, "--replay", "(pair zero zero)"]).exits(1).says(&found[..1]);
        folder.run(&["check", "t.ron", theorem, "--replay", "(next zero)"]).exits(0);
        folder.run(&["check", "t.ron", theorem, "--replay", "(no term)"]).exits(3);
    }
}

const COMPILER: &str = r#"
    grammar: {"n": ["integer"], "e": ["n", "(+ e e)", "(neg e)"], "t": ["n", "(+ t t)", "(- t)"],
              "E": ["hole", "(+ E any)", "(+ n E)", "(neg E)", "(- E)"]},
    functions: [
        (form: "{compile e}", clauses: [
            (from: "{compile n}", to: "n"),
            (from: "{compile (+ e_1 e_2)}", to: "(+ {compile e_1} {compile e_2})"),
            (from: "{compile (neg e)}", to: "(minus {compile e})")]),
        (form: "{sum e}", partial: true, clauses: [(from: "{sum (+ e_1 e_2)}", to: "(+ e_1 e_2)")])],
    relations: [
        (name: "high", source: "e", within: "E", rules: [
            (name: "Add", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"), (name: "Neg", from: "(neg n)", to: "{- 0 n}")]),
        (name: "low", source: "t", within: "E", rules: [
            (name: "Plus", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"), (name: "Minus", from: "(- n)", to: "{- 0 n}")])],"#;

fn compiler_verdicts(statements: &[&str]) -> String {
    let theorem = |(at, rest)| format!(r#"(name: "t{at}", cases: 100, given: ["(generate e)", {rest})"#);
    let theorems: Vec<String> = statements.iter().enumerate().map(theorem).collect();
    verdicts(&format!("{COMPILER} theorems: [{}]", theorems.join(",")))
}

#[test]
fn a_refusal_or_an_undefined_call_in_the_conclusion_refutes() {
    let statements = [
        r#"], claim: SameAnswers(left: "high", right: "low", program: "e", right_program: "{compile e}")"#,
        r#""(answers high e n)"], then: ["(answers low {compile e} n)"]"#,
        r#"], claim: Terminates(relation: "high", from: "{sum e}")"#,
        r#"], then: ["(not (answers high {sum e} stuck))"]"#,
        r#"], then: ["{not {holds {= {sum e} 0}}}"]"#,
        r#"], then: ["{subset {all n (high {sum e} n)} {all n (high e n)}}"]"#,
        r#"], claim: Invariant(relation: "high", from: "e", state: "e_now", holds: ["(not {= {sum e_now} 0})"])"#,
        r#""(where t {compile e})"], then: ["{= t t}"]"#,
    ];
    assert_eq!(compiler_verdicts(&statements), ["refuted"; 8].join(" "));
}

#[test]
fn a_refusal_in_the_premises_is_false_and_a_call_may_be_asked_whether_it_is_defined() {
    let statements = [
        r#""(answers low {compile e} n)"], then: ["(answers high e n)"]"#,
        r#"], then: ["(or (not {sum e}) (where (+ _ _) e))"]"#,
        r#"], then: ["(or (not (where _ {sum e})) (where (+ _ _) e))"]"#,
        r#""(or (answers low {compile e} _) (where (neg _) e))"], then: ["(not (where (neg _) e))"]"#,
    ];
    assert_eq!(compiler_verdicts(&statements), "held held held refuted");
}

#[test]
fn a_limit_on_one_solution_does_not_hide_the_failure_of_another() {
    let theorems = r#"theorems: [
        (name: "given", given: ["(or (ends step -1 n) (ends step 3 n))"], then: ["{= n 1}"]),
        (name: "then", given: ["(or (where n -1) (where n 3))"], then: ["(ends step n 1)"]),
        (name: "claim", then: ["(ends step -1 _)"], claim: Invariant(relation: "step", from: "3", state: "3", holds: []))]"#;
    assert_eq!(verdicts(&format!("{COUNTDOWN} {theorems}")), "refuted refuted refuted");
}

#[test]
fn a_run_that_outlasts_its_twin_is_retried_and_then_reported() {
    let table = |next: &str| {
        format!(
            r#"grammar: {{"n": ["integer"], "s": ["n", "(wait n)"]}},
            relations: [(name: "quick", rules: [(name: "Zero", from: "n", given: ["{{!= n 0}}"], to: "0")]),
                (name: "slow", extends: ["quick"], without: ["Zero"], rules: [
                    (name: "Other", from: "n", given: ["{{!= n 0}}", "{{!= n 3}}"], to: "0"),
                    (name: "Start", from: "3", to: "(wait 1)"),
                    (name: "Wait", from: "(wait n)", to: "{next}")])],
            theorems: [(name: "same", given: ["(generate n)"], claim: SameAnswers(left: "quick", right: "slow", program: "n"),
                        cases: 200, max_steps: 50)]"#
        )
    };
    assert_eq!(verdicts(&table("{if {< n 400} (wait {+ n 1}) 0}")), "held");
    for period in [1, 300] {
        check(&table(&format!("(wait {{modulo {{+ n 1}} {period}}})")), &[]).exits(1).says(&["no answer"]);
    }
    let said = ["inconclusive", "on the right side while the other ended; the smallest is 3"];
    check(&table("(wait {+ n 1})"), &[]).exits(3).says(&said);
}

#[test]
fn a_conclusion_that_often_outlasts_the_run_in_the_premises_is_inconclusive() {
    let theorem = r#"theorems: [(name: "t", given: ["(generate n)", "(ends step {abs n} n_end)"], then: ["(ends step {- n 1} n_end)"],
        cases: 50, max_steps: 20)]"#;
    let said = ["one side exceeds", "while the run in the premises ended; the smallest is 0"];
    check(&format!("{COUNTDOWN} {theorem}"), &[]).exits(3).says(&said);
}

#[test]
fn a_simulation_follows_every_related_successor() {
    let table = |steps: &str, pairs: &str| {
        format!(
            r#"grammar: {{"s": ["a0", "a1", "a2", "b0", "good", "dead", "b2"]}},
            judgments: [(form: "(like s s)", mode: "in in", rules: [
                (then: "(like a0 b0)"), (then: "(like a1 good)"), (then: "(like a2 b2)"), {pairs}])],
            relations: [
                (name: "left", rules: [(name: "L1", from: "a0", to: "a1"), (name: "L2", from: "a1", to: "a2")]),
                (name: "r1", rules: [(name: "G", from: "b0", to: "good"), (name: "D", from: "b0", to: "dead"), (name: "F", from: "good", to: "b2")]),
                (name: "r2", rules: [(name: "D", from: "b0", to: "dead"), (name: "G", from: "b0", to: "good"), (name: "F", from: "good", to: "b2")])],
            theorems: [
                (name: "one", claim: Simulation(left: "left", right: "r1", from: "a0", right_from: "b0", related: "like", steps: "{steps}")),
                (name: "two", claim: Simulation(left: "left", right: "r2", from: "a0", right_from: "b0", related: "like", steps: "{steps}"))]"#
        )
    };
    for steps in ["1", "0..1", "1..", "0.."] {
        assert_eq!(verdicts(&table(steps, "")), "held held");
        assert_eq!(verdicts(&table(steps, r#"(then: "(like a1 dead)")"#)), "refuted refuted");
    }
}

#[test]
fn a_measure_forbids_endless_stuttering() {
    let theorem = |(name, from, measure): (&str, &str, &str)| {
        format!(
            r#"(name: "{name}", claim: Simulation(left: "step", right: "step", from: "{from}", right_from: "0",
                related: "always", steps: "0..1", {measure}))"#
        )
    };
    let theorems = [
        ("unmeasured", "spin", ""),
        ("spins", "spin", r#"measure: "left""#),
        ("falls", "5", r#"measure: "left""#),
        ("both", "5", r#"measure: "gap""#),
        ("negative", "5", r#"measure: "negative""#),
    ];
    let table = format!(
        r#"grammar: {{"n": ["integer"], "s": ["n", "spin"]}},
        functions: [(form: "{{left s}}", clauses: [(from: "{{left n}}", to: "n"), (from: "{{left spin}}", to: "7")]),
                    (form: "{{gap n n}}", clauses: [(from: "{{gap n_1 n_2}}", to: "{{- n_1 n_2}}")]),
                    (form: "{{negative n}}", clauses: [(from: "{{negative n}}", to: "{{- n 9}}")])],
        judgments: [(form: "(always s s)", mode: "in in", rules: [(then: "(always s_1 s_2)")])],
        relations: [(name: "step", rules: [
            (name: "Down", from: "n", given: ["{{> n 0}}"], to: "{{- n 1}}"), (name: "Spin", from: "spin", to: "spin")])],
        theorems: [{}]"#,
        theorems.map(theorem).join(",")
    );
    assert_eq!(verdicts(&table), "held refuted held held refuted");
    check(&table, &[]).says(&["the measure goes from 7 to 7", "gives no natural number"]);
}

#[test]
fn limit_flags_replace_the_budget_and_go_with_the_counterexample() {
    let folder = Folder::new();
    folder.table(&format!(
        r#"{COUNTDOWN} theorems: [(name: "long", then: ["(ends step 50000 0)"]), (name: "own", then: ["(ends step 50 0)"], max_steps: 9),
        (name: "bad", then: ["(ends step 5000 1)"])]"#
    ));
    for theorem in ["long", "own"] {
        folder.run(&["check", "t.ron", theorem]).exits(3);
        for flag in ["--max-steps", "--max-states"] {
            folder.run(&["check", "t.ron", theorem, flag, "100000"]).exits(0);
        }
    }
    let line = "replay: contractum check t.ron bad --max-steps 9000 --replay '()'";
    folder.run(&["check", "t.ron", "bad", "--max-steps", "9000", "--save", "found"]).exits(1).says(&[line]);
    folder.shell(line.trim_start_matches("replay: ")).exits(1);
    folder.run(&["check", "t.ron", "bad", "--replay", "()"]).exits(3).says(&["runs into a limit"]);
    folder.run(&["test", "found"]).exits(0);
    folder.run(&["test", "found", "--max-steps", "10"]).exits(3).says(&["undecided"]);
}

#[test]
fn shrinking_keeps_the_way_in_which_a_case_fails() {
    // A case of three atoms fails in one way. The smaller 77, which is never drawn, fails in another.
    let table = |conclusions: &str| {
        format!(
            r#"grammar: {{"e": ["a", "77", "(f e)"]}}, weights: {{"e": {{"77": 0}}}},
            functions: [(form: "{{one e}}", clauses: [(from: "{{one e}}", given: ["{{< {{size e}} 3}}"], to: "e")]),
                        (form: "{{two e}}", clauses: [(from: "{{two e}}", given: ["{{!= e 77}}"], to: "e")])],
            theorems: [(name: "t", given: ["(generate e)"], then: [{conclusions}])]"#
        )
    };
    for conclusions in [r#""{< {size e} 3}", "{!= e 77}""#, r#""{two {one e}}""#] {
        assert_eq!(reports(&table(conclusions))[0]["counterexample"], "(f (f a))");
    }
}

#[test]
fn stated_states_are_required_of_a_state_that_takes_no_step() {
    let table = |from: &str| {
        format!(
            r#"grammar: {{"n": ["integer"]}},
            relations: [(name: "step", states: "n", rules: [(name: "Down", from: "n", given: ["{{> n 0}}"], to: "{{- n 1}}")])],
            theorems: [(name: "t", given: ["(generate n)", "(step {from} any)"], then: ["{{>= any 0}}"])]"#
        )
    };
    check(&table("n"), &[]).exits(0);
    check(&table("(boxed n)"), &[]).exits(1).says(&["(boxed 0) is outside the states `n`"]);
}

#[test]
fn a_conclusion_outside_its_judgments_form_refutes_backwards() {
    let table = |output: &str| {
        format!(
            r#"grammar: {{"e": ["zero", "(next e)", "(pair e e)"], "t": ["nat", "(both t t)"]}},
            judgments: [(form: "(types e t)", mode: "in out", rules: [
                (then: "(types zero nat)"),
                (given: ["(types e nat)"], then: "(types (next e) nat)"),
                (given: ["(types e_1 t_1)", "(types e_2 t_2)"], then: "(types (pair e_1 e_2) {output})")])],
            theorems: [(name: "t", given: ["(types e t)"], then: ["{{= t t}}"])]"#
        )
    };
    assert_eq!(verdicts(&table("(both t_1 t_2)")), "held");
    assert_eq!(verdicts(&table("(t_1 both t_2)")), "refuted");
}
