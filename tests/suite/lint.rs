//! What `lint` finds, and what it lets be.

use crate::support::{Folder, each};

#[test]
fn lint_finds_each_kind_of_slip() {
    let folder = Folder::new();
    folder.table(r#"grammar: {"expr": ["integer", "(+ expr expr)", "(let x expr expr)"], "spare": ["string"], "x": ["variable-not-otherwise-mentioned"]},
        binders: [(form: "(let (x expr_1) expr_2)", bind: "x", over: "expr_2")],
        functions: [(form: "{idle expr}", clauses: [(from: "{idle expr}", to: "0"), (name: "hidden", from: "{idle 1}", to: "1")])],
        relations: [(name: "step", source: "expr", rules: [
            (name: "Three", from: "(+ expr_1 expr_2 expr_3)", to: "0"),
            (name: "Slip", from: "(+ expr 0)", to: "exrp"),
        ])]"#);
    folder.run(&["lint", "t.ron"]).exits(1).says(&[
        "`spare`",
        "`idle`",
        "`hidden`",
        "`Three`",
        "`exrp`",
        "(let (x expr_1) expr_2)",
    ]);
}

const TYPED: &str = r#"
grammar: {"e": ["x", "v", "(+ e e)", "(let (x e) e)"], "v": ["n"], "n": ["integer"], "x": ["variable-not-otherwise-mentioned"]},
runtime: {"E": ["hole", "(+ E e)", "(+ v E)", "(let (x E) e)"], "τ σ": ["int"]},
binders: [(form: "(let (x e_1) e_2)", bind: "x", over: "e_2")],
constants: {"ZERO": "0"},
functions: [
    (form: "{twice e}", about: "Doubles.", clauses: [(from: "{twice e}", to: "(+ {ZERO} (+ e e))")]),
    (form: "{answer e}", clauses: [(from: "{answer v}", to: "v")]),
],
judgments: [(form: "(types e τ)", mode: "in out", rules: [(name: "T", then: "(types e int)")])],
relations: [(name: "step", source: "e", within: "E", observe: "answer", rules: [
    (name: "Add", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"),
    (name: "Let", from: "(let (x v) e)", to: "{subst e (x v)}"),
])],
theorems: [(name: "kept", given: ["(types e τ)", "(step e e_next)"], then: ["(types e_next τ)"])]"#;

/// Lints `TYPED` with one text replaced. Exactly one finding must stand where `‸` does, or none if there is no `‸`.
fn finds(old: &str, new: &str, says: &str) {
    assert!(TYPED.contains(old));
    let (folder, marked) = (Folder::new(), TYPED.replacen(old, new, 1));
    let report = folder.table(&marked.replace('‸', "")).run(&["lint", "t.ron", "--json"]).json();
    let Some((before, _)) = marked.split_once('‸') else {
        return assert_eq!(report["findings"], serde_json::json!([]));
    };
    let place = format!("t.ron:{}:{}", before.lines().count() + 1, before.lines().last().unwrap().chars().count() + 1);
    let there: Vec<_> = report["findings"].as_array().unwrap().iter().filter(|found| found["place"] == place).collect();
    assert!(matches!(there[..], [found] if found.to_string().contains(says)), "{place}: {report:#}");
}

each!(finds:
    a_loose_type("(types e_next τ)", "(types e_next ‸τ_1)", "did you mean `τ`"),
    a_loose_name_of_the_same_nonterminal("(types e_next τ)", "(types e_next ‸σ)", "did you mean `τ`"),
    a_loose_name_beside_one_used_twice(
        r#""(step e e_next)"], then: ["(types e_next τ)"#,
        r#""(types e_2 τ)"], then: ["(types (+ e e_2) ‸τ_1)"#,
        "did you mean `τ`"),
    a_loose_name_in_an_invariant(
        r#"then: ["(types e_next τ)"]"#,
        r#"claim: Invariant(relation: "step", from: "e_next", state: "e_now", holds: ["(types e_now ‸τ_now)"])"#,
        "did you mean `τ`"),
    any_term_will_do("(types e_next τ)", "(types e_next _)", ""),
    some_step_exists("(types e_next τ)", "(or (where v e_next) (step e_next e_2))", ""),

    a_number_without_its_underscore(r#"e_next)"], then: ["(types e_next"#, r#"‸e2)"], then: ["(types e2"#, "`e_2`"),
    a_lowered_number("(types e_next τ)", "(types ‸e₂ τ)", "`e_2`"),
    a_prime("(types e_next τ)", "(types ‸e′ τ)", "no metavariable"),
    a_capital_in_a_premise("(types e_next τ)", "(ends step e_next ‸V)", "`v`"),
    a_capital_in_a_result("{subst e (x v)}", "{subst e (x ‸V)}", "`v`"),
    a_capital_in_a_production(r#""(+ v E)""#, r#""(+ ‸V E)""#, "`v`"),
    a_capital_in_a_form("{answer e}", "{answer ‸V}", "`v`"),
    a_number_in_a_binder("(x e_1) e_2", "(x ‸e1) e_2", "`e_1`"),
    a_letter_that_was_never_declared(r#"from: "{twice e}""#, r#"from: "{twice (let (‸y 0) e)}""#, "matches only itself"),
    a_quoted_lookalike("{subst e (x v)}", "{subst e (x 'V)}", ""),
    a_variable_that_a_rule_binds("(+ e e))", "(let (x1 e) (+ x1 x1)))", ""),

    a_built_in_in_parentheses("{subst e (x v)}", "‸(subst e (x v))", "{subst …}"),
    a_function_in_parentheses("{subst e (x v)}", "(+ ‸(twice e) v)", "{twice …}"),
    a_special_call_in_parentheses("{subst e (x v)}", "‸(if {= v 0} e v)", "{if …}"),
    a_function_in_a_premise("(types e_next τ)", "(types ‸(twice e_next) τ)", "{twice …}"),
    a_judgment_as_a_term("{subst e (x v)}", "{if ‸(types e int) e v}", "{holds (types …)}"),
    a_bare_constant("{ZERO}", "‸ZERO", "{ZERO}"),
    a_keyword_as_an_operand("{+ n_1 n_2}", "{+ ‸(+ n_1 0) n_2}", "{+ …}"),
    a_rule_that_steps_to_its_redex("{+ n_1 n_2}", "‸(+ n_1 n_2)", "to itself"),
    a_form_that_users_type(r#"rules: [
    (name: "Add""#, r#"rules: [(name: "Get", within: "hole", from: "(get x v)", to: "v"),
    (name: "Add", to: "(get x 0)", from: "(+ x 0)"), (name: "Sum""#, ""),
    a_quoted_head("{subst e (x v)}", "('subst e (x v))", ""),
    an_answer_named_like_a_built_in(r#"to: "v")"#, r#"to: "(error v)")"#, ""),

    two_holes("(+ v E)", "‸(+ E E)", "more than one hole"),
    a_hole_beside_a_context("(+ v E)", "‸(+ hole E)", "more than one hole"),
    holes_under_an_ellipsis("(+ v E)", "‸(+ E ...)", "more than one hole"),
    two_holes_in_another_context(r#""(let (x E) e)"]"#, r#""(in-hole F E)"], "F": ["‸(let (x hole) hole)"]"#, "more than one"),
    a_second_hole_in_data(r#""τ σ""#, r#""v": ["‸(cont E)"], "τ σ""#, "hide-hole"),
    a_hidden_hole(r#""τ σ""#, r#""v": ["(cont (hide-hole E))"], "τ σ""#, ""),
    two_holes_in_a_rule_s_context(r#"within: "E""#, r#"within: "‸(+ E_1 E_2)""#, "more than one hole"),
    no_hole("(+ v E)", "‸(+ v e)", "no hole"),
);

/// Lints a function `f` of one clause. It must show a call that has two results, or nothing.
fn is_ambiguous(form: &str, clause: &str, expected: bool) {
    let table = |fields: &str| {
        format!(
            r#"grammar: {{"x": ["variable-not-otherwise-mentioned"], "e": ["x", "integer", "(+ e e)", "(neg e)"],
                "σ": ["((x e) ...)"], "K": ["(class x (e ...))"], "C": ["hole", "(+ C e)", "(+ e C)"]}},
            functions: [(form: "{form}", partial: true, {fields} clauses: [({clause})])]"#
        )
    };
    let folder = Folder::new();
    let report = folder.table(&table("")).run(&["lint", "t.ron", "--json"]).exits(expected.into()).json();
    if expected {
        // The call shown is one that `Unique` refuses.
        let message = report["findings"][0]["message"].as_str().unwrap();
        let call = &message[message.find('{').unwrap()..=message.find('}').unwrap()];
        folder.write("a.model", format!(";! version: 1\n;! table: ./t.ron\n;! holds\n{call}"));
        folder.table(&table("matches: Unique,")).run(&["test", "a.model"]).says(&["matches in two ways"]);
        folder.run(&["lint", "t.ron"]).exits(0);
        folder.table(&table("matches: First,")).run(&["lint", "t.ron"]).exits(0);
    }
}

each!(is_ambiguous:
    a_key_twice("{f any any}", r#"from: "{f any (_ ... (any any_v) _ ...)}", to: "any_v""#, true),
    a_key_twice_in_a_domain("{f σ x}", r#"from: "{f (_ ... (x any) _ ...) x}", to: "any""#, true),
    a_tagged_entry_twice("{f (K ...) x}", r#"from: "{f (_ ... (class x any) _ ...) x}", to: "any""#, true),
    a_key_twice_in_a_premise("{f σ x}", r#"from: "{f σ x}", given: ["(where (_ ... (x e) _ ...) σ)"], to: "e""#, true),
    a_list_cut_anywhere("{f any}", r#"from: "{f (any_1 ... any_2 ...)}", to: "(any_1 ...)""#, true),
    two_neighbours("{f any}", r#"from: "{f (_ ... 'mark any _ ...)}", to: "any""#, true),
    an_element_of_a_set("{f any}", r#"from: "{f #set(_ ... string _ ...)}", to: "string""#, true),
    a_context_that_splits_twice("{f e}", r#"from: "{f (in-hole C (neg e))}", to: "e""#, true),
    a_term_anywhere("{f any}", r#"from: "{f (in-hole any (neg e))}", to: "e""#, true),
    two_alternatives("{f e e}", r#"from: "{f e_1 e_2}", given: ["(or (where e e_1) (where e e_2))"], to: "e""#, true),
    one_result_either_way("{f σ x}", r#"from: "{f (_ ... (x _) _ ...) x}", to: "x""#, false),
    a_key_of_a_map("{f any x}", r#"from: "{f #map(_ ... (x e) _ ...) x}", to: "e""#, false),
    the_first_by_a_premise(
        "{f σ x}", r#"from: "{f ((x_1 _) ... (x e) _ ...) x}", given: ["(not {member x (x_1 ...)})"], to: "e""#, false),
);
