//! Where cases come from: enumerations, and the goals of `gen`.

use serde_json::json;

use crate::support::{Folder, run};
use crate::verdicts::{check, reports, verdicts};

const COLOURS: &str = r#"grammar: {"c": ["red", "green", "blue"], "n": ["integer"]},"#;

#[test]
fn an_enumeration_reaches_every_kind_of_atom() {
    let claims = [
        ("integer", "{< integer 2}"),
        ("integer", "{!= integer -300}"),
        ("natural", "{!= natural 700}"),
        ("string", r#"{!= string \"ab\"}"#),
        ("variable", "{!= variable q}"),
        ("any", "{!= any (#t)}"),
        ("(variable_1 variable_2 variable_3)", "{not {distinct (variable_1 variable_2 variable_3)}}"),
        ("(integer_1 integer_2)", "{!= {* integer_1 integer_2} 35}"),
    ];
    let theorem = |(at, (pattern, claim))| {
        format!(r#"(name: "t{at}", given: ["(generate {pattern} exhaustive)"], then: ["{claim}"])"#)
    };
    let theorems: Vec<String> = claims.into_iter().enumerate().map(theorem).collect();
    assert_eq!(verdicts(&format!("theorems: [{}]", theorems.join(","))), ["refuted"; 8].join(" "));
}

#[test]
fn only_a_finished_enumeration_is_complete() {
    let theorems = r#"theorems: [
        (name: "pairs", given: ["(generate c_1 exhaustive)", "(generate c_2 exhaustive)"], then: ["{= c_1 c_1}"]),
        (name: "just", given: ["(generate c exhaustive)"], then: ["{= c c}"], cases: 3),
        (name: "short", given: ["(generate c exhaustive)"], then: ["{= c c}"], cases: 2),
        (name: "mixed", given: ["(generate c exhaustive)", "(generate n)"], then: ["{= c c}"], cases: 50),
        (name: "endless", given: ["(generate (c ...) exhaustive)"], then: ["{= 1 1}"], cases: 50)]"#;
    let table = format!("{COLOURS} {theorems}");
    let found: Vec<_> = reports(&table).iter().map(|report| json!([report["tested"], report["complete"]])).collect();
    assert_eq!(json!(found), json!([[9, true], [3, true], [2, false], [50, false], [50, false]]));
    check(&table, &[]).exits(0).says(&["complete: every case was tested"]);
}

#[test]
fn a_sharded_enumeration_merges_to_the_same_verdict() {
    let folder = Folder::new();
    folder.table(&format!(
        r#"{COLOURS} theorems: [
        (name: "pairs", given: ["(generate c_1 exhaustive)", "(generate c_2 exhaustive)", "{{!= c_1 c_2}}"], then: ["{{= c_1 c_1}}"]),
        (name: "none", given: ["(generate c exhaustive)", "{{!= c c}}"], then: ["{{= c c}}"])]"#
    ));
    for shards in [2, 11] {
        let parts: Vec<String> = (1..=shards).map(|part| part.to_string()).collect();
        for part in &parts {
            folder.write(part, folder.run(&["check", "t.ron", "--shard", &format!("{part}/{shards}"), "--json"]).out);
        }
        let merged = folder.shell(&format!("contractum check --json --merge {}", parts.join(" "))).exits(3).json();
        let found =
            |at: usize| ["verdict", "tested", "discarded", "complete"].map(|field| &merged["theorems"][at][field]);
        assert_eq!(json!([found(0), found(1)]), json!([["held", 6, 3, true], ["inconclusive", 0, 3, false]]));
    }
}

#[test]
fn a_sparse_grammar_is_enumerated_as_far_as_is_asked() {
    let table = r#"grammar: {"e": ["z", "(s e)"]},
        theorems: [(name: "t", given: ["(generate e exhaustive)"], then: ["{< {size e} 200}"])]"#;
    assert_eq!(verdicts(table), "refuted");
}

#[test]
fn gen_solves_a_conjunction() {
    for goal in ["(and (types () e int) (step e _))", "(types () e int) (step e _)"] {
        let programs = run(&["gen", "minml", goal, "-n", "100", "--size", "2"]).exits(0).out;
        let cases: String =
            programs.lines().map(|term| format!(";! holds\n(and (types () {term} int) (step {term} _))\n")).collect();
        let model = format!(";! version: 1\n;! table: minml\n{cases}");
        Folder::new().write("a.model", model).run(&["test", "a.model"]).exits(0).says(&["100 of 100"]);
    }
    let own_and = r#"grammar: {"e": ["yes", "(and e e)"]}"#;
    Folder::new()
        .table(own_and)
        .run(&["gen", "t.ron", "(and e_1 e_2)", "--exhaustive", "-n", "1"])
        .prints("(and yes yes)");
}

#[test]
fn gen_suggests_a_judgment_or_a_theorem() {
    for goal in ["(typse () e int)", "(and (typse () e int) (step e _))"] {
        run(&["gen", "minml", goal]).exits(2).says(&["did you mean `types`?"]);
    }
    run(&["gen", "minml", "(step e _)"]).exits(2).says(&["`e`"]);
    run(&["gen", "minml", "progres"]).exits(2).says(&["did you mean `progress`?"]);
}

#[test]
fn gen_prints_the_cases_that_check_tests() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"n": ["integer"]}, theorems: [
        (name: "small", given: ["(generate n)", "{> n 0}"], then: ["{< n 9}"]),
        (name: "none", given: ["(generate n)", "{< n n}"], then: ["{< n 9}"])]"#,
    );
    let tested = folder.run(&["check", "t.ron", "small", "--json"]).json()["theorems"][0]["tested"].to_string();
    let printed = folder.run(&["gen", "t.ron", "small", "-n", &tested]).exits(0).out;
    let cases: Vec<i64> = printed.lines().map(|line| line.parse().unwrap()).collect();
    let (last, earlier) = cases.split_last().unwrap();
    assert!(*last >= 9 && earlier.len() > 3 && earlier.iter().all(|case| (1..9).contains(case)), "{printed}");
    folder.run(&["gen", "t.ron", "none"]).exits(3).says(&["met the premise `{< n n}`"]);
}
