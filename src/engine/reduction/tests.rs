use std::rc::Rc;

use crate::engine::testing::{engine, table};
use crate::engine::{Engine, Limits, Step, StepCheck};
use crate::term::Term;
use crate::text::{Error, Result, StopReason};

const CONTINUATIONS: &str = r##"grammar: {
    "n": ["integer"], "x": ["variable-not-otherwise-mentioned"],
    "e": ["v", "x", "(e e)", "(+ e e)", "(callcc e)", "(same e e)", "(save x)", "(abort e)"],
    "v": ["n", "(λ (x) e)", "(cont (hide-hole E))"],
    "σ": ["#map((x (hide-hole E)) ...)"],
    "E": ["hole", "(E e)", "(v E)", "(+ E e)", "(+ v E)", "(callcc E)", "(same E e)", "(same v E)", "(abort E)"],
},
binders: [(form: "(λ (x) e)", bind: "x", over: "e")],
relations: [(name: "step", within: "(σ E)", rules: [
    (name: "Beta", from: "((λ (x) e) v)", to: "{subst e (x v)}"),
    (name: "Add", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"),
    (name: "Same", from: "(same v_1 v_2)", to: "{if {= v_1 v_2} 1 0}"),
    (name: "Capture", from: "(callcc v)", to: "(v (cont E))"),
    (name: "Throw", from: "((cont E_1) v)", to: "v", into: "(σ E_1)"),
    (name: "Save", from: "(save x)", to: "0", into: "({put σ x E} E)"),
    (name: "Abort", from: "(abort v)", to: "v", into: "(σ hole)"),
])],"##;

#[test]
fn a_result_never_goes_into_a_stored_context() {
    let semantics = table(CONTINUATIONS);
    let mut engine = engine(&semantics);
    assert_eq!(engine.ends("(#map((k (+ 1 hole))) (+ 2 (abort 7)))"), "(#map((k (+ 1 hole))) 7)");
    assert_eq!(engine.ends("(#map() (+ 1 (save k)))"), "(#map((k (+ 1 hole))) 1)");
    assert_eq!(engine.next("step", "(#map() ((cont (same (cont hole) hole)) 1))"), "(#map() (same (cont hole) 1))");
}

#[test]
fn continuations_that_print_alike_are_equal() {
    let semantics = table(CONTINUATIONS);
    let mut engine = engine(&semantics);
    assert_eq!(engine.ends("(#map() (callcc (λ (j) (callcc (λ (k) (same j k))))))"), "(#map() 1)");
    let (start, printed) =
        ("(#map() (same (cont hole) (callcc 1)))", "(#map() (same (cont hole) (1 (cont (same (cont hole) hole)))))");
    let (start, printed) = (engine.read(start), engine.read(printed));
    assert_eq!(engine.steps(0, start).unwrap()[0].next, printed);

    let again = "(λ (s) (λ (j) (callcc (λ (k) ((λ (d) ((s s) k)) j)))))";
    let start = engine.read(&format!("(#map() (({again} {again}) 0))"));
    let run = engine.run(0, start).unwrap();
    assert_eq!((run.states, run.search.has_cycle()), (10, true));
}

#[test]
fn within_and_from_are_one_pattern() {
    let semantics = table(
        r#"grammar: {"x": ["variable-not-otherwise-mentioned"], "e": ["(get x)", "(new)"], "E": ["hole", "(box E)"]},
        relations: [
            (name: "differ", rules: [(name: "G", within: "(x_!_1 E)", from: "(get x_!_1)", to: "other")]),
            (name: "side", within: "(x_0 E)", rules: [(name: "N", from: "(side-condition (new) (fresh x))", to: "x")]),
            (name: "spaced", rules: [
                (name: "A", within: "(x E)", from: "(new)", to: "a"),
                (name: "B", within: "[x  E]", otherwise: true, from: "(new)", to: "b"),
            ]),
        ]"#,
    );
    let mut engine = engine(&semantics);
    assert_eq!([engine.next("differ", "(a (get a))"), engine.next("differ", "(b (get a))")], ["", "(b other)"]);
    assert_eq!(engine.next("side", "(x1 (box (new)))"), "(x1 (box x2))");
    assert_eq!(engine.next("spaced", "(a (new))"), "(a a)");
}

#[test]
fn an_inner_using_adds_to_the_outer_one() {
    let semantics = table(
        r#"constants: {"a": "1", "a2": "2", "a3": "3", "b": "10", "b2": "20"},
        relations: [
            (name: "inner", within: "(box hole)", using: {"b": "b2"}, rules: [(name: "I", from: "go", to: "{+ {a} {b}}")]),
            (name: "own", extends: ["inner"], using: {"a": "a3"}),
            (name: "plain", extends: ["inner"], using: {"a": "a"}),
            (name: "undone", using: {"a": "a2"}, rules: [(name: "U", from: "go", given: ["(plain (box go) any)"], to: "(any {a})")]),
            (name: "outer", using: {"a": "a2"}, rules: [
                (name: "O", from: "go", given: ["(inner (box go) any_1)", "(own (box go) any_2)"], to: "(any_1 any_2 {b})"),
            ]),
        ]"#,
    );
    let mut engine = engine(&semantics);
    assert_eq!(engine.next("inner", "(box go)"), "(box 21)");
    assert_eq!(engine.next("outer", "go"), "((box 22) (box 23) 10)");
    assert_eq!(engine.next("undone", "go"), "((box 21) 2)");
    assert_eq!(engine.next("inner", "(box go)"), "(box 21)");
}

/// Counts up to `last`, and goes on from `first`.
fn lasso(first: u64, last: u64) -> crate::Semantics {
    table(&format!(
        r#"grammar: {{"n": ["integer"], "E": ["hole", "(box E)"]}},
        relations: [(name: "step", within: "E", rules: [(name: "Next", from: "n", to: "{{if {{= n {last}}} {first} {{+ n 1}}}}")])]"#
    ))
}

#[test]
fn a_run_reaches_its_limit_only_if_it_has_more_states() {
    for (first, states) in
        [(0, 600), (0, 1000), (150, 1000), (700, 1000), (990, 1000), (999, 1000), (0, 1001), (990, 1001)]
    {
        let semantics = lasso(first, states - 1);
        let mut engine = Engine::new(&semantics, &Limits { states: 1000, ..Limits::default() });
        let start = engine.read("(box 0)");
        let run = engine.run(0, start).unwrap();
        let stop = run.search.stop.as_ref().and_then(Error::stop_reason);
        assert_eq!((run.states, stop), (states.min(1000), (states > 1000).then_some(StopReason::States)), "{first}");
    }
}

#[test]
fn a_step_check_sees_the_whole_states_of_a_long_run() {
    struct Forbid(Term);
    impl StepCheck for Forbid {
        fn check(&self, _: &mut Engine<'_>, _: usize, _: Term, step: Step) -> Result<()> {
            if step.next == self.0 { Err(Error::fault("forbidden")) } else { Ok(()) }
        }
    }
    let semantics = lasso(0, 2000);
    let mut engine = engine(&semantics);
    let forbidden = engine.read("(box 1500)");
    engine.observer.check_steps(Rc::new(Forbid(forbidden)));
    assert_eq!(engine.ends("(box 0)"), "error: forbidden");
    assert_eq!(engine.unobserved(|engine| engine.ends("(box 0)")), "");
}

#[test]
fn only_a_pair_may_take_the_place_of_an_entry() {
    let semantics = table(
        r#"relations: [
            (name: "local", within: "any", rules: [(name: "Drop", from: "(key any_1)", to: "any_1")]),
            (name: "into", within: "any", rules: [(name: "Drop", from: "(key any_1)", to: "any_1", into: "any")]),
            (name: "read", within: "any", rules: [(name: "Keys", from: "(key _)", to: "(key {keys any})")]),
        ]"#,
    );
    for relation in ["local", "into"] {
        assert_eq!(engine(&semantics).next(relation, "#map((key (a b)))"), "#map((a b))");
        assert!(engine(&semantics).next(relation, "#map((key 1))").starts_with("error: an entry of a map is"));
    }
    assert!(engine(&semantics).next("read", "#map((key 1))").starts_with("error: `keys` needs a map"));
}
