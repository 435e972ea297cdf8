//! A table's notation, printed and read.

use crate::support::{Folder, run};

const SUMS: &str = r#"grammar: {"e": ["integer", "(+ e e)", "(box e)", "(wrap e)", "(pair e e)"]},
    relations: [(name: "step", source: "e", rules: [(name: "Open", from: "(box e)", to: "e")])],"#;

#[test]
fn every_command_that_takes_a_program_reads_notation() {
    let ask = |command| run(&[command, "minml", "--syntax", "notation", "-e", "2 * (1 + 2)"]).exits(0);
    ask("run").prints("6");
    ask("trace").says(&["(* 2 (+ 1 2))"]);
    ask("step").says(&["(* 2 (+ 1 2))"]);
    ask("graph").says(&["answers    6"]);
    run(&["why", "minml", "--syntax", "notation", "-e", "1 + true"]).says(&["(+ 1 true)"]);
    let state = r#"(λx. x)^(contract(λx. false), "p", "n")"#;
    run(&["run", "lambda-con", "--syntax", "notation", "--state", "-e", state]).prints(r#"(error "p")"#);
    run(&["run", "lambda-con", "--syntax", "notation", "-e", state]).exits(2).says(&["expected"]);
}

#[test]
fn a_model_says_that_it_is_in_notation() {
    run(&["run", "lambda-con", "models/lambda-con/higher-order-in-notation.model"]).prints(r#"(error "g")"#);
    let folder = Folder::new();
    let model = ";! version: 1\n;! syntax: notation\n;! table: minml\n;! answer: 7\n1 +\n  2 * 3\n\n;; Next.\n;! answer: 9\n(1 + 2) * 3\n";
    folder.write("a.model", model).run(&["test", "a.model"]).exits(0).says(&["2 of 2"]);
    folder
        .write("a.model", model.replace("2) *", "2 *"))
        .run(&["test", "a.model"])
        .exits(2)
        .says(&["a.model:10:", "`)`"]);
    folder
        .write("a.model", model.replace("answer: 9", "holds"))
        .run(&["test", "a.model"])
        .exits(2)
        .says(&["S-expression"]);
    folder
        .write("a.model", model.replace(": notation", ": latex"))
        .run(&["test", "a.model"])
        .exits(2)
        .says(&["a.model:2:"]);
}

#[test]
fn a_notation_without_precedence_prints_parentheses_and_refuses_to_guess() {
    let folder = Folder::new();
    folder.table(&format!(r#"{SUMS} notation: [(form: "(+ e_1 e_2)", text: "«e_1» + «e_2»")]"#));
    folder.run(&["trace", "t.ron", "--notation", "-e", "(+ (+ 1 2) 3)"]).exits(0).says(&["(1 + 2) + 3"]);
    let read = |text| folder.run(&["run", "t.ron", "--syntax", "notation", "-e", text]);
    read("(box (1 + (2 + 3)))").prints("(+ 1 (+ 2 3))");
    read("1 + 2 + 3").exits(2).says(&["(+ (+ 1 2) 3)", "(+ 1 (+ 2 3))"]);
}

#[test]
fn lint_finds_notation_that_never_applies_or_loses_something() {
    let lint = |entries: &str| Folder::new().table(&format!("{SUMS} notation: [{entries}]")).run(&["lint", "t.ron"]);
    let boxed = r#"(form: "(box e)", text: "[«e»]"),"#;
    lint(boxed).exits(0);
    let bag =
        r##"grammar: {"e": ["integer", "(box e)", "(bag #set(e ...))"]}, relations: [(name: "step", source: "e")]"##;
    Folder::new().table(&format!("{bag}, notation: [{boxed}]")).run(&["lint", "t.ron"]).exits(0);
    lint(r#"(form: "(box e_1 e_2)", text: "[«e_1» «e_2»]")"#).exits(1).says(&["never applies"]);
    lint(&format!(r#"{boxed} (form: "(box any)", text: "<«any»>")"#)).exits(1).says(&["`(box any)` never applies"]);
    lint(r#"(form: "(pair e_1 e_2)", text: "<«e_1»>")"#).exits(1).says(&["leaves out `e_2`"]);
    lint(r#"(form: "(pair e _)", text: "<«e»>")"#).exits(0);
    lint(&format!(r#"{boxed} (form: "(wrap e)", text: "[«e»]")"#)).exits(1).says(&["(box 1)", "(wrap 1)", "`[1]`"]);
    lint(&format!(r#"{boxed} (form: "(wrap e)", text: "<«e»>", latex: "[«e»]")"#))
        .exits(1)
        .says(&["different `latex`"]);
}

#[test]
fn rules_keep_their_ellipses() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"x": ["variable-not-otherwise-mentioned"], "e": ["x", "(fn (x ...) e)"]},
        binders: [(form: "(fn (x ...) e)", bind: "x ...", over: "e")],
        relations: [(name: "step", rules: [
            (name: "Same", from: "(cmp (e_1 ..._k) (e_2 ..._k))", to: "same"),
            (name: "Differ", from: "(cmp (e_1 ..._!_k) (e_2 ..._!_k))", to: "differ")])]"#,
    );
    folder.run(&["show", "t.ron"]).says(&["binds x ...", "e_1 ..._k", "e_1 ..._!_k"]);
    folder.run(&["show", "t.ron", "--notation"]).says(&["e_1 ..._k", "e_1 ..._!_k"]);
    folder.run(&["export", "t.ron", "--to", "latex"]).says(&[r"\ldots_{k}", r"\ldots_{\neq k}"]);
}

#[test]
fn shipped_notation_says_what_the_table_says() {
    let flat = "(@ 1 l (flat (λ (x) true)))";
    run(&["trace", "inter-union", "--notation", "-e", flat]).says(&["l ◂ 0 : (), 1 @0 flat(λx. true)"]);
    run(&["show", "inter-union", "Activate", "--notation"]).says(&["ς, E[V @♭ C] → ♭ ◂ ι : ς, E[V @ι C]"]);
    run(&["show", "symbolic-contracts", "Flat", "C", "--notation"]).says(&["(pred any)", "o? | (pred x)"]);
    run(&["show", "lambda-con", "E", "beta", "dom", "--notation"]).says(&[
        "| E e | V E |",
        "(λx. e) V →",
        "V_1 arrow V_2",
    ]);
    let latex = |name| run(&["export", "lambda-con", "--to", "latex", name]).exits(0).out;
    assert!(latex("V").contains(r"[\,]") && !latex("E").contains(r"[\,]") && latex("E").contains(r"\square"));
}

#[test]
fn printing_keeps_signs_comparisons_and_added_productions_apart() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"n": ["integer"], "e": ["n", "(pow e e)"]}, runtime: {"e": ["(cell n)"]},
        notation: [(form: "(pow e_1 e_2)", text: "«e_1» ^ «e_2»")],
        relations: [(name: "step", rules: [
            (name: "Same", from: "(cell n)", given: ["{= {< n 0} {< 1 n}}"], to: "{- n}")])]"#,
    );
    folder.run(&["trace", "t.ron", "--notation", "-e", "(pow -2 -3)"]).says(&["(-2) ^ -3"]);
    folder.run(&["show", "t.ron", "--notation"]).says(&["(n < 0) = (1 < n)", "⟦-n⟧", "e ::= … | (cell n)"]);
}

#[test]
fn a_table_may_print_plugging_and_substitution_in_its_own_way() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"x": ["variable-not-otherwise-mentioned"], "e": ["x", "(let x e e)"], "E": ["hole", "(let x E e)"]},
        notation: [(form: "(in-hole any_1 any_2)", text: "«any_1»⟨«any_2»⟩"),
                   (form: "{subst any (any_1 any_2) ...}", text: "[«any_2»/«any_1»]«any»")],
        relations: [(name: "step", rules: [
            (name: "Let", from: "(in-hole E (let x x_1 e))", to: "(in-hole E {subst e (x x_1)})")])]"#,
    );
    folder.run(&["show", "t.ron", "Let", "--notation"]).says(&["E⟨[x_1/x]e⟩"]);
}
