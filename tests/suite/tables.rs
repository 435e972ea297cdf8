//! Mistakes in tables: each is told with its place.

use crate::support::{Folder, each};

const SUMS: &str = r#"grammar: {"n": ["integer"], "expr": ["n", "(+ expr ...)"], "E": ["hole", "(+ n ... E expr ...)"]},
functions: [(form: "{double n}", clauses: [(from: "{double 1}", to: "2")])],
judgments: [(form: "(smaller n n)", mode: "in out", rules: [(name: "Less", then: "(smaller n {- n 1})")])],
relations: [(name: "step", source: "expr", within: "E", rules: ["#;

/// The `‸` in the rules marks the place that the message must name.
fn is_refused(rules: &str, says: &[&str]) {
    let (folder, column) = (Folder::new(), rules.chars().position(|c| c == '‸').unwrap() + 1);
    folder.table(&format!("{SUMS}\n{}])]", rules.replace('‸', "")));
    folder.run(&["show", "t.ron"]).exits(2).says(says).says(&[&format!("t.ron:6:{column}")]);
}

each!(is_refused:
    unknown_nonterminal(r#"(name: "A", from: "(+ ‸exp_1)", to: "0")"#, &["unknown nonterminal", "`expr`"]),
    unknown_function(r#"(name: "λ", from: "(+ n)", to: "{‸doubel n}")"#, &["unknown function", "`double`"]),
    unknown_judgment(r#"(name: "A", from: "(+ n)", given: ["(‸smaler n n_1)"], to: "n")"#, &["`smaller`"]),
    wrong_arity(r#"(name: "A", from: "(+ n)", to: "‸{double n n}")"#, &["1 argument"]),
    unbound_variable(r#"(name: "A", from: "(+ n_1)", to: "(+ ‸n_2)")"#, &["n_2"]),
    too_few_ellipses(r#"(name: "A", from: "(+ n ...)", to: "(+ ‸n)")"#, &["ellipsis"]),
    too_many_ellipses(r#"(name: "A", from: "(+ n)", to: "(+ n ‸...)")"#, &["ellipsis"]),
    value_not_yet_known(r#"(name: "A", from: "(+ n)", given: ["(smaller ‸n_1 n_2)"], to: "n")"#, &["n_1"]),
    duplicate_rule(r#"(name: "A", from: "(+)", to: "0"), (name: "‸A", from: "(+ n)", to: "n")"#, &["`A`"]),
    unknown_field(r#"(name: "A", ‸form: "(+)", to: "0")"#, &["`form`", "`from`"]),
    after_an_escape(r#"(name: "A", from: "(+ \"é\\n\" ‸exp_1)", to: "0")"#, &["unknown nonterminal"]),
    open_bracket(r#"(name: "A", from: "‸(+ n", to: "0")"#, &["clos"]),
    open_string(r#"(name: "A", from: ‸"(+ n), to: "0")"#, &["left open"]),
    open_last_string(r#"(name: "A", from: "(+ n)", to: ‸"0)"#, &["left open"]),
    open_premise(r#"(name: "A", from: "(+ n)", given: [‸"{< n 1}, "{< n 2}"], to: "0")"#, &["left open"]),
    missing_comma(r#"(name: "A", from: "(+ n)"‸ to: "0")"#, &["a comma is missing"]),
    missing_colon(r#"(name: "A", from‸ "(+ n)", to: "0")"#, &["a colon is missing"]),
    wrong_closer(r#"(name: "A", from: "(+ n)", given: ["{< n 1}"‸)"#, &["`[`", "`]`"]),
    string_for_a_list(r#"(name: "A", from: "(+ n)", given: ‸"{< n 1}", to: "0")"#, &["square brackets"]),
);

#[test]
fn independent_mistakes_are_told_together_and_their_consequences_are_not() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"n": ["integer"], "e": ["n", "(λ (n) e"], "E": ["(f hole"]},
        binders: [(form: "(λ (n) e)", bind: "n", over: "e")],
        functions: [(form: "{f n}", clauses: [(from: "{f n}", to: "n_1"), (from: "{f m_1}", to: "0")])],
        judgments: [(form: "(j n)", mode: "inn")],
        relations: [(name: "step", within: "E", load: "g", rules: [
            (name: "A", from: "n", given: ["(j n)"], to: "n"), (name: "A", from: "n", to: "{h n}"),
        ]), (name: "heir", extends: ["step"])],
        theorems: [(name: "T", then: ["(k 1)"])]"#,
    );
    let said = folder.run(&["show", "t.ron"]).exits(2).err;
    let lines: Vec<&str> = said.split("t.ron:").skip(1).map(|place| &place[..1]).collect();
    assert_eq!((said.matches("error: ").count(), lines.concat().as_str()), (9, "2244567779"), "{said}");
}

#[test]
fn a_cycle_of_extensions_is_named() {
    let folder = Folder::new();
    folder.table(r#"extends: "./u.ron""#).write("u.ron", r#"(version: 1, name: "u", extends: "./t.ron")"#);
    folder.run(&["show", "t.ron"]).exits(2).says(&["cycle", "u.ron:1:"]);
}

#[test]
fn a_later_format_is_refused_as_such() {
    Folder::new()
        .write("t.ron", r#"(version: 2, name: "t", novelty: [])"#)
        .run(&["show", "t.ron"])
        .exits(2)
        .says(&["version 2"]);
}

#[test]
fn a_call_that_no_clause_matches_names_its_caller() {
    let folder = Folder::new();
    folder.table(&format!(r#"{SUMS}(name: "Twice", from: "(+ n)", to: "{{double n}}")])]"#));
    folder.run(&["run", "t.ron", "-e", "(+ 1)"]).prints("2");
    folder.run(&["run", "t.ron", "-e", "(+ 7)"]).exits(2).says(&["{double 7}", "Twice"]);
}

#[test]
fn inherited_rules_see_the_extended_grammar() {
    let folder = Folder::new();
    folder.table(
        r#"extends: "minml", remove: (rules: ["If-False"]),
        grammar: {"e": ["....", "(neg e)"]}, runtime: {"E": ["....", "(neg E)"]},
        relations: [(name: "step", rules: [(name: "Neg", from: "(neg n)", to: "{- 0 n}")])]"#,
    );
    folder.run(&["run", "t.ron", "-e", "(apply (fun f (x int) int (neg (+ x 1))) (neg 5))"]).prints("4");
    folder.run(&["run", "t.ron", "-e", "(if false 1 2)"]).prints("stuck");
}
