//! An import means what the Redex model does, or says that it does not.

use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Folder, each, in_project};

/// Models whose tests pass under Redex.
fn cases() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(in_project("tests/redex/cases")).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.is_file()).collect()
}

fn imported(forms: &str) -> (Folder, Value) {
    let folder = Folder::new();
    folder.write("m.rkt", format!("#lang racket\n(require redex/reduction-semantics)\n{forms}"));
    let report = folder.run(&["import", "m.rkt", "-o", "m.ron", "--json"]).exits(0).json();
    (folder, report)
}

fn reasons(report: &Value, kind: &str) -> String {
    let remarks = report["remarks"].as_array().unwrap().iter().filter(|remark| remark["kind"] == kind);
    remarks.map(|remark| format!("{}: {}\n", remark["subject"], remark["reason"])).collect()
}

#[test]
fn each_case_imports_whole_and_its_tests_pass() {
    let folder = Folder::new();
    for case in cases() {
        let table = format!("{}.ron", case.file_stem().unwrap().display());
        let report = folder.run(&["import", case.to_str().unwrap(), "-o", &table, "--json"]).exits(0).json();
        let tests = std::fs::read_to_string(&case).unwrap().matches("(test-").count() as u64;
        assert!(report["lost"] == 0 && report["tests"].as_u64() >= Some(tests.max(1)), "{table}: {report}");
    }
    folder.run(&["test", "."]).exits(0);
}

#[test]
fn each_function_of_the_library_has_a_case() {
    let tested = std::fs::read_to_string(in_project("tests/redex/cases/library.rkt")).unwrap()
        + &std::fs::read_to_string(in_project("tests/redex/cases/racket-forms.rkt")).unwrap();
    let words: Vec<&str> = tested.split(|c: char| c.is_whitespace() || "()[]".contains(c)).collect();
    for file in std::fs::read_dir(in_project("src/redex/import/escape/library")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        for header in text.lines().filter_map(|line| line.strip_prefix("(define (")) {
            let name = header.split([' ', ')']).next().unwrap();
            let name = name.rsplit_once('/').filter(|(_, count)| count.len() == 1).map_or(name, |(name, _)| name);
            assert!(name.starts_with(':') || words.contains(&name), "`{name}` is not tested against Racket");
        }
    }
}

/// As in Redex, the call is an error, though nothing is lost.
fn raises(forms: &str, call: &str, message: &str) {
    let (folder, report) = imported(&format!("(define-language L) {forms}"));
    assert_eq!(report["lost"], 0, "{report}");
    folder.run(&["judge", "m.ron", &format!("(where any {call})")]).exits(2).says(&[message]);
}

each!(raises:
    an_ambiguous_clause("(define-metafunction L [(f any (_ ... (any any_v) _ ...)) any_v])", "{f a ((a 1) (a 2))}", "two ways"),
    a_broken_tie_in_a_contract("(define-metafunction L f : natural_1 -> natural_1 [(f natural) 0])", "{f 7}", "contract of f"),
    a_broken_postcondition(
        "(define-metafunction L f : natural_1 -> natural_2 #:post ,(> (term natural_2) (term natural_1)) [(f _) 3])",
        "{+ {f 2} {f 7}}",
        "((7) 3)"
    ),
    a_broken_invariant(
        "(define-judgment-form L #:mode (j I O) #:contract (j any_1 any_2) #:inv ,(equal? (term any_1) (term any_2)) [(j _ 1)])",
        "{and {holds (j 1 _)} {holds (j 2 _)}}",
        "(2 1)"
    ),
    a_failed_where_error("(define-metafunction L [(f any) any_b (where/error (any_a any_b) any)])", "{f (7 8 9)}", "(any_a any_b)"),
    an_ambiguous_redex_let(
        "(define-metafunction L [(f any) ,(redex-let L ([(_ ... any_1 _ ...) (term any)]) 1)])",
        "{f (1 1)}",
        "several ways"
    ),
    a_map_over_no_list("(define-metafunction L [(f any) ,(map add1 (term any))] [(f _) next])", "{f 1}", "needs a list"),
    a_symbol_for_a_string("(define-metafunction L [(f any) ,(string-append (term any))])", "{f a}", "not a string"),
    a_term_outside_a_closure_s_domain(
        "(define r (context-closure (reduction-relation L #:domain natural (--> 0 1)) L (s hole)))
         (define-metafunction L [(f any) ,(apply-reduction-relation* r (term any))])",
        "{append {f (s 0)} {f (s a)}}",
        "(s a)"
    ),
    an_inherited_contract(
        "(define-judgment-form L #:mode (j I) #:contract (j natural) [(j 0)])
         (define-extended-judgment-form L j #:mode (k I) [(k any)])",
        "{holds (k a)}",
        "outside the form"
    ),
    a_term_outside_the_domain(
        "(define r (reduction-relation L #:domain natural (--> 0 1)))
         (define-metafunction L [(f any) ,(apply-reduction-relation* r (term any))])",
        "{f a}",
        "natural"
    ),
);

fn is_lost(forms: &str, named: &str) {
    let report = imported(forms).1;
    assert!(reasons(&report, "lost").contains(named), "{report}");
}

fn escape_is_lost(expression: &str, named: &str) {
    is_lost(&format!("(define-language L) (define-metafunction L [(f any) ,{expression}])"), named);
}

each!(escape_is_lost:
    a_float("(floor (* 0.5 (term any)))", "floating-point number 0.5"),
    a_fraction("(* 1/2 (term any))", "fraction 1/2"),
    a_character("(list #\\a)", "character #\\\\a"),
    an_untested_number_of_arguments("(remove-duplicates (term any) eq?)", "`remove-duplicates`"),
    a_table_with_two_names("(let* ([h (make-hash)] [g h]) (hash-set! g 1 2) (hash-ref h 1))", "`make-hash`"),
    a_table_that_is_passed_on("(let ([h (make-hash)]) (hash-set! h 1 2) (list h))", "`make-hash`"),
    a_variable_that_a_function_keeps("(let ([n 0]) (define (get) n) (set! n 1) (get))", "`set!`"),
    a_name_that_redex_respells("(term a«1»)", "respells"),
    a_missing_function_and_not_its_argument("(build-vector 2 (λ (i) (random i)))", "`build-vector`"),
);

each!(is_lost:
    a_binding_form_with_no_keyword(
        "(define-language L (x variable) (p x (x => p)) #:binding-forms (x => p #:refers-to x))",
        "starts with no keyword"
    ),
    a_binding_pattern(
        "(define-language L (x variable) (p x (pair p p)) (e x (fn p e))
           #:binding-forms (fn p e #:refers-to p) (pair p_1 p_2) #:exports (shadow p_1 p_2))",
        "`#:exports`"
    ),
    a_union_with_two_rules_of_one_name(
        "(define-language L) (define r (reduction-relation L (--> 0 1 a))) (define both (union-reduction-relations r r))",
        "two rules named `a`"
    ),
    a_relation_that_is_made_of_itself(
        "(define-language L (n 0)) (define (more n) (union-reduction-relations (more n) (more n)))
         (define r (context-closure (more 1) L hole))",
        "`more`"
    ),
    a_relation_in_a_function_that_nothing_calls(
        "(define-language L) (define (r n) (reduction-relation L (--> 0 ,(random n))))",
        "`random`"
    ),
    a_binding_form_with_the_shape_of_another(
        "(define-language L (x variable) (e (tag x natural) (tag x x)) #:binding-forms (tag x natural #:refers-to x))",
        "(tag x x)"
    ),
    a_name_from_a_missing_module(
        "(require \"absent.rkt\") (define-language L) (define-metafunction L [(f any) (next any)])",
        "`next` may be defined by the module"
    ),
    a_name_from_a_macro_that_runs_racket(
        "(define-language L)
         (define-syntax (constant stx) #`(define-metafunction L [(#,(cadr (syntax->list stx))) 1]))
         (constant one)
         (define-metafunction L [(f any) (one)])",
        "`one` may be defined by the form"
    ),
    a_name_that_hides_one_of_racket_s(
        "(define-language L) (define-values (first) (values cadr)) (define-metafunction L [(f any) ,(first (term any))])",
        "`define-values`"
    ),
);

#[test]
fn printing_is_left_out_with_a_remark() {
    let (folder, report) =
        imported("(define-language L) (define-metafunction L [(f any) any (side-condition (displayln 1))])");
    assert!(reasons(&report, "changed").contains("`displayln` prints nothing"), "{report}");
    folder.run(&["judge", "m.ron", "(where 5 {f 5})"]).exits(0);
}

/// A test that fails under Racket is a case that fails.
fn fails(test: &str) {
    let (folder, report) = imported(&format!("(require rackunit) (define-language L) {test}"));
    assert_eq!(report["tests"], 1, "{report}");
    folder.run(&["test", "m.model"]).exits(1);
}

each!(fails:
    a_test_under_a_condition("(when (odd? 1) (test-equal 1 2))"),
    a_test_in_a_function_value("(for-each (λ (n) (check-true (odd? n))) '(1 2))"),
    a_check_of_one_s_own("(define-check (check-odd n) (unless (odd? n) (fail-check))) (check-odd 2)"),
);

#[test]
fn the_tables_of_redex_chk_become_cases() {
    let (folder, report) = imported(
        "(require redex-chk) (define-language L (n z (s n)))
         (define-relation L [(zero z)])
         (define-judgment-form L #:mode (pred I O) [(pred (s n) n)])
         (redex-chk #:lang L z z #:f z (s z) [#:t (zero z)] #:f #:m n s #:= (zero (s z)) #f)
         (redex-relation-chk zero [z] [#:f (s z)])
         (redex-judgment-holds-chk (pred (s z)) [z] [#:f (s z)] [#:t (s z)])",
    );
    assert_eq!(report["lost"], 0, "{report}");
    let done = folder.run(&["test", "m.model"]).exits(1);
    assert!(done.all().contains("9 of 10 cases passed"), "{}", done.all());
}

#[test]
fn a_redex_check_becomes_a_theorem() {
    let (folder, report) = imported(
        "(define-language L (n z (s n)))
         (define-metafunction L [(size z) 0] [(size (s n)) ,(+ 1 (term (size n)))])
         (define-judgment-form L #:mode (even I) #:contract (even n) [(even z)] [(even (s (s n))) (even n)])
         (redex-check L #:satisfying (even n) (even? (term (size n))) #:attempts 10)
         (redex-check L (n_1 n_2) (<= (term (size n_1)) (term (size n_2))))
         (redex-check L n (positive? (term (size n))) #:prepare (λ (n) `(s ,n)) #:attempts 10)",
    );
    assert_eq!(report["theorems"], 3, "{report}");
    folder.run(&["check", "m.ron", "line-6"]).exits(0);
    folder.run(&["check", "m.ron", "line-7"]).exits(1);
    folder.run(&["check", "m.ron", "line-8"]).exits(0);
}

#[test]
fn a_table_keeps_comments_and_repeats_no_rules() {
    let (folder, _) = imported(
        "(define-language L (e natural (s e)) (E hole (s E)))
         ;; One step.
         (define r
           (reduction-relation L
             ;; Zero goes up.
             (--> 0 1 up)))
         (define anywhere (context-closure r L E))",
    );
    let table = folder.read("m.ron");
    assert!(
        table.contains("// One step.\n        (name: \"r\"")
            && table.contains("// Zero goes up.\n            (name: \"up\"")
    );
    assert!(table.contains(r#"(name: "anywhere", extends: ["r"], within: "E")"#), "{table}");
}

/// Whether `(next 1)` is lost in a file that requires this module.
fn may_define_next(module: &str, is_lost: bool) {
    let folder = Folder::new();
    folder.write("part.rkt", format!("#lang racket (define one 1) {module}"));
    folder.write(
        "m.rkt",
        "#lang racket (require redex \"part.rkt\") (define-language L) (define-metafunction L [(f) (next 1)])",
    );
    folder.run(&["import", "m.rkt", "-o", "m.ron"]).exits(0).says(&[if is_lost { "1 lost" } else { "0 lost" }]);
}

each!(may_define_next:
    a_missing_module_that_is_passed_on("(require absent) (provide (all-from-out absent))", true),
    a_name_that_is_passed_on("(require absent) (provide next)", true),
    a_missing_module_that_is_kept("(require absent) (provide one (all-defined-out))", false),
    other_names_of_a_missing_module("(require (only-in absent other)) (provide (all-from-out racket))", false),
);

#[test]
fn a_package_is_found_by_its_collection() {
    let folder = Folder::new();
    folder.write("info.rkt", "#lang info (define collection \"sums\")");
    folder.write("base.rkt", "#lang racket (require redex) (provide L) (define-language L)");
    folder.write("m.rkt", "#lang racket (require redex sums/base) (define r (reduction-relation L (--> a b)))");
    folder.run(&["import", "m.rkt", "-o", "m.ron"]).exits(0).says(&["0 lost"]);
}

#[test]
fn binders_are_renamed_only_where_a_rule_can_tell() {
    let renames = |result: &str| {
        let language = "(define-language L (x variable-not-otherwise-mentioned) (e x (e e) (λ x e)) #:binding-forms (λ x e #:refers-to x))";
        let (folder, _) =
            imported(&format!("{language} (define r (reduction-relation L (--> ((λ x e) e_1) {result})))"));
        folder.read("m.ron").contains("fresh_binders")
    };
    assert!(!renames("(substitute e x e_1)") && renames("(e e_1)") && renames("(substitute e x x)"));
}

#[test]
fn a_file_that_only_requires_others_stands_for_them() {
    let folder = Folder::new();
    folder.write(
        "part.rkt",
        "#lang racket (require redex) (define-language L) (define r (reduction-relation L (--> a b)))",
    );
    folder
        .write("all.rkt", "#lang racket (require \"part.rkt\")")
        .run(&["import", "all.rkt", "-o", "all.ron"])
        .exits(0);
    folder.run(&["run", "all.ron", "-e", "a"]).prints("b");
}

#[test]
fn verifying_without_racket_is_an_error() {
    let (folder, _) = imported("(define-language L (e 1))");
    folder.shell("PATH=/nowhere contractum import m.rkt -o m.ron --verify").exits(2).says(&["needs Racket"]);
}

#[test]
#[ignore = "needs Racket"]
fn redex_passes_each_case() {
    let cases = cases();
    let requires: Vec<&str> = cases.iter().flat_map(|case| ["-t", case.to_str().unwrap()]).collect();
    let done = Folder::new().tool("racket", &requires).exits(0);
    assert!(!done.all().contains("FAIL"), "{}", done.all());
}

#[test]
#[ignore = "needs Racket"]
fn verifying_finds_agreement() {
    let arguments = ["import", &in_project("tests/redex/forms.rkt"), "-o", "m.ron", "--verify", "--json"];
    let report = Folder::new().run(&arguments).exits(0).json();
    assert!(report["verification"]["agreements"].as_u64() > Some(100), "{report}");
}

#[test]
#[ignore = "needs Racket"]
fn verifying_needs_no_display() {
    let folder = Folder::new();
    folder.write(
        "m.rkt",
        "#lang racket (require redex) (define-language L) (define r (reduction-relation L (--> a b))) (traces r 'a)",
    );
    folder.shell("DISPLAY= contractum import m.rkt -o m.ron --verify").exits(0).says(&["0 disagreements"]);
}

#[test]
#[ignore = "needs Racket"]
fn verifying_lists_each_disagreement() {
    // An import cannot see the assignment that this macro makes up.
    let (folder, _) = imported(
        "(define-language L) (define step 1)
         (define-syntax (again stx) (datum->syntax stx (list (string->symbol \"set!\") 'step 2))) (again)
         (define-metafunction L [(next natural) ,(+ step (term natural))])
         (test-equal (term (next 0)) 2)
         (test-equal (term (next 0)) 1)",
    );
    let done = folder.run(&["import", "m.rkt", "-o", "m.ron", "--verify"]).exits(1);
    done.says(&[
        "next on (0)\n  Redex: 2\n  table: 1",
        "m.rkt:6: disagreement: a test\n  Redex: it passes",
        "m.rkt:7: disagreement",
    ]);
}
