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
            let name = name.rsplit_once('/').map_or(name, |(name, _)| name);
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
    a_missing_function_and_not_its_argument("(build-vector 2 (λ (i) (random i)))", "`build-vector`"),
);

each!(is_lost:
    a_binding_form_with_no_keyword(
        "(define-language L (q all some) (x variable) (p x (q x p)) #:binding-forms (q x p #:refers-to x))",
        "starts with no keyword"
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
fn the_order_of_repeated_binders_is_remarked_on() {
    let report = imported("(define-language L (x variable) (e x (fn (x ...) e)) #:binding-forms (fn (x ...) e #:refers-to (shadow x ...)))").1;
    assert!(reasons(&report, "changed").contains("the last binds"), "{report}");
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
