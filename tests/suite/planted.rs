//! Bugs planted in the shipped calculi, each with the theorem that must notice it.

use crate::support::{Folder, each, run};

/// `change` holds the fields of a table that extends `table`.
fn is_refuted(table: &str, theorem: &str, change: &str) {
    let folder = Folder::new();
    folder.table(&format!("extends: {table:?},\n{change}"));
    let report = folder.run(&["check", "t.ron", theorem, "--json"]).exits(1).json();
    let case = report["theorems"][0]["counterexample"].as_str().unwrap();
    assert_eq!(report["theorems"][0]["evidence"]["is_fault"], false, "a planted bug must be more than an error");
    run(&["check", table, theorem, "--replay", case]).says(&["not refuted"]);
}

fn rule(relation: &str, name: &str, fields: &str) -> String {
    format!("relations: [(name: {relation:?}, rules: [(name: {name:?}, {fields})])]")
}

fn inference(form: &str, name: &str, fields: &str) -> String {
    format!("judgments: [(form: {form:?}, rules: [(name: {name:?}, {fields})])]")
}

/// A clause that is tried before those of the function.
fn clause(form: &str, from: &str, to: &str) -> String {
    format!("functions: [(form: {form:?}, clauses: [(from: {from:?}, to: {to:?})])]")
}

fn without(rule: &str) -> String {
    format!("remove: (rules: [{rule:?}])")
}

#[test]
fn a_name_defined_twice_does_not_refute_preservation() {
    for program in [r#"(program (val-rec a "") (val-rec a a) "")"#, "(program (val-rec a true) (val-rec a 1) (+ a 1))"]
    {
        let replay = run(&["check", "lambda-con", "preservation", "--replay", program]);
        assert_ne!(replay.status, Some(1), "{}", replay.all());
    }
}

mod lambda_con {
    use super::*;

    fn refutes(theorem: &str, change: String) {
        is_refuted("lambda-con", theorem, &change);
    }

    each!(refutes:
        no_predicate_runs("even-odd", rule("core-and-flat", "flat", r#"from: "(o V_1 (contract V_2) s_p s_n)", to: "V_1""#)),
        no_obligation_is_inserted("even-odd", clause("{Ie e H s}", "{Ie e H s}", "e")),
        a_definition_uses_itself_unchecked("references-are-guarded",
            clause("{Id d H}", "{Id (val-rec x e ...) (any_1 ... (x _) any_2 ...)}",
                   "(val-rec x {Ie e (any_1 ... any_2 ...) {string x}} ...)")),
        a_contract_uses_names_unchecked("references-are-guarded",
            clause("{contracts H d ...}", "{contracts H (val-rec x e_contract e) d ...}",
                   "{contracts {append H ((x e_contract))} d ...}")),
    );
}

mod unit_contracts {
    use super::*;

    fn lets_a_violation_through(change: String) {
        is_refuted("unit-contracts", "violations-are-blamed", &change);
    }

    fn guard(name: &str, from: &str, to: &str) -> String {
        rule("step", name, &format!("from: {from:?}, to: {to:?}"))
    }

    const SIGMA: &str = "{Σ any #map((x c) ...) e e}";
    const ARROW: &str = "(guard (name v (λ (x) e)) (-> c_1 c_2) s_p s_n)";

    each!(lets_a_violation_through:
        no_predicate_runs(guard("FO-Guard", "(guard v e s_p s_n)", "v")),
        the_result_of_a_predicate_is_ignored(guard("FO-Guard", "(guard v e s_p s_n)", "(begin (e v) v)")),
        a_predicate_tests_another_value(guard("FO-Guard", "(guard v e s_p s_n)", "(if (e 1) v (error s_p))")),
        arguments_are_unchecked(guard("HO-λ", ARROW, "(λ (x) (guard (v x) c_2 s_p s_n))")),
        results_are_unchecked(guard("HO-λ", ARROW, "(λ (x) (v (guard x c_1 s_n s_p)))")),
        anything_is_a_function(rule("step", "HO-Notλ",
            r#"from: "(guard v (-> _ _) s_p s_n)", given: ["(not (where (λ _ _) v))"], to: "v""#)),
        anything_is_a_unit(rule("step", "UC-NotUnit",
            r#"from: "(guard v (unit/c _ _) s_p s_n)", given: ["(not (where uv v))"], to: "v""#)),
        imports_of_a_unit_contract_are_unchecked(clause("{guard-import x c s s}", "{guard-import x c s_p s_n}", "x")),
        exports_are_unchecked(clause("{ρc x x c e e}", "{ρc x_n x c e_p e_n}", "(define x_n x)")),
        imports_are_unchecked(clause(SIGMA, "{Σ any _ _ _}", "any")),
        imports_in_contracts_are_unchecked(clause(SIGMA, "{Σ c _ _ _}", "c")),
    );
}

mod inter_union {
    use super::*;

    fn refutes(theorem: &str, change: String) {
        is_refuted("inter-union", theorem, &change);
    }

    each!(refutes:
        no_predicate_runs("blame-completeness", rule("shared", "I-Flat", r#"from: "(@ V ι (flat M))", to: "V""#)),
        every_check_passes("blame-completeness", clause("{CT any}", "{CT (flat W)}", "(#t #t)")),
        a_frame_without_a_split_rule("every-frame-splits", r#"grammar: {"M": ["....", "(seq M M)"]},
            runtime: {"E": ["....", "(seq E M)"]}"#.to_owned()),
        a_split_that_swaps_sides("every-frame-splits",
            rule("nondet-steps", "D-Split-App", r#"from: "((∥ κ L M) N)", to: "(∥ κ (M N) (L N))""#)),
    );

    fn is_missed(split: &str) {
        refutes("nondet-goes-on", without(split));
        refutes("every-frame-splits", without(split));
    }

    each!(is_missed:
        split_function("D-Split-App"),
        split_argument("D-App-Split"),
        split_operand("D-Split-Op"),
        split_monitor("D-Split-Con"),
        split_check("D-Split-Check"),
        split_test("D-Split-If"),
    );
}

mod symbolic_contracts {
    use super::*;

    fn refutes(theorem: &str, change: String) {
        is_refuted("symbolic-contracts", theorem, &change);
    }

    const DELTA: &str = "(δ ℓ o (V ...) E)";

    fn on_unknown_numbers(result: &str) -> String {
        inference(
            DELTA,
            "δ-Abstract-Numbers",
            &format!(
                r#"given: ["(where nat? {{wants o}})", "{{member • ({{bare V}} ...)}}", "(is V nat? #t) ..."],
               then: "(δ ℓ o (V ...) {result})""#
            ),
        )
    }

    fn check(name: &str, from: &str, to: &str) -> String {
        rule(
            "core",
            name,
            &format!(r#"from: "(⇐ (name C_all {from}) π V)", given: ["{{higher-order C_all}}"], to: {to:?}"#),
        )
    }

    each!(refutes:
        sums_are_booleans("primitives", on_unknown_numbers("{SOME-BOOLEAN}")),
        comparisons_are_numbers("primitives", on_unknown_numbers("{SOME-NUMBER}")),
        comparisons_are_false("primitives", on_unknown_numbers("{if {member o (= <= zero?)} (/ • #set((pred false?))) •}")),
        sums_keep_the_contracts_of_an_operand("primitives",
            on_unknown_numbers("{if {member o (= <= zero?)} {SOME-BOOLEAN} {extend • {known {nth (V ...) 0}}}}")),
        undecided_tests_are_numbers("primitives", inference(DELTA, "δ-Undecided-Predicate",
            r#"given: ["(is V o? #t)", "(is V o? #f)"], then: "(δ ℓ o? (V) {SOME-NUMBER})""#)),
        the_cdr_has_the_contract_of_the_car("primitives",
            clause("{project o V}", "{project cdr (name V (/ • K))}", "{project car V}")),
        an_unknown_function_returns_a_number("soundness",
            clause("{promised σ U V ...}", "{promised σ U V ...}", "{SOME-NUMBER}")),
        a_split_keeps_one_side("splitting", inference("(splits V V)", "Split-Or",
            r#"given: ["(where (C _) {choice V})", "(splits {extend V {consequences C}} U)"], then: "(splits V U)""#)),

        addresses_are_fresh("finite-machine", clause("{alloc-0cfa σ any}", "{alloc-0cfa σ any}", "(address {size σ})")),
        an_address_holds_its_whole_store("finite-machine",
            clause("{alloc-0cfa σ any}", "{alloc-0cfa σ (car any)}", "(address (car any {keys σ}))")),
        an_address_holds_the_continuation("finite-machine", rule("cesk", "Push",
            r#"from: "(any_1 ... E any_2 ...)", to: "E", into: "(machine Δ hole (φ α) σ_new)",
               given: ["(not (where V E))", "(where φ (any_1 ... □ any_2 ...))", "(where (σ_new α) {allocate σ ((φ κ) κ)})"]"#)),
        numbers_are_exact("finite-machine", clause("{widen-to-nat n}", "{widen-to-nat n}", "n")),
        pairs_nest("finite-machine", rule("cesk", "New-Pair", r#"from: "(new any V_1 V_2)", to: "(cons V_1 V_2)""#)),
        blessed_functions_nest("finite-machine", rule("cesk", "Check-Function",
            r#"from: "(⇐ Arrow π V)", given: ["(takes V {arity Arrow} #t)"],
               to: "(blessed Arrow π {narrow V {procedure/c {arity Arrow}}})""#)),
        contracts_hold_values("finite-machine",
            clause("{argument-by-reference σ V E}", "{argument-by-reference σ V E}", "(held V)")),

        no_predicate_runs("violations-are-blamed", rule("core", "Check-Flat", r#"from: "(⇐ Flat π V)", to: "V""#)),
        references_are_unchecked("violations-are-blamed", rule("core", "Reference",
            r#"from: "(ref ℓ_f ℓ_g)", given: ["{!= ℓ_f ℓ_g}", "(where (C V) {definition Δ ℓ_f})"], to: "V""#)),
        parties_do_not_swap("violations-are-blamed", clause("{swap π}", "{swap π}", "π")),
        results_are_unchecked("violations-are-blamed", clause("{codomain Arrow E ...}", "{codomain _ _ ...}", "any/c")),
        half_a_conjunction("violations-are-blamed", check("Check-And", "(and/c C D)", "(⇐ D π V)")),
        half_a_flat_conjunction("violations-are-blamed", clause("{FC Flat}", "{FC (and/c C D)}", "{FC C}")),
        a_disjunction_always_holds("violations-are-blamed", check("Check-Or", "(or/c C D)", "V")),
    );
}
