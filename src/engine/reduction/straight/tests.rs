//! Long runs must end as the general engine's own steps do.

use super::Ending;
use crate::engine::testing::{engine, table};
use crate::table::Semantics;

const GRAMMAR: &str = r##"grammar: {
    "n": ["integer"], "x": ["variable-not-otherwise-mentioned"],
    "v": ["n", "(λ (x ...) e)", "(loc x)"],
    "e": ["v", "x", "(e e)", "(+ e e)", "(if0 e e e)", "(new e)", "(get e)", "(set e e)", "(free e)", "(count e)"],
    "σ": ["#map((x v) ...)"],
    "E": ["hole", "(E e)", "(v E)", "(+ E e)", "(+ v E)", "(if0 E e e)", "(new E)", "(get E)", "(set E e)", "(set v E)", "(free E)", "(count E)"],
},
binders: [(form: "(λ (x ...) e)", bind: "x ...", over: "e")],
functions: [
    (form: "{depth n}", clauses: [(from: "{depth 0}", to: "0"), (from: "{depth n}", to: "{+ 1 {depth {- n 1}}}")]),
    (form: "{fuelled (σ n e)}", clauses: [(from: "{fuelled (σ n _)}", to: "{> n 0}")]),
    (form: "{burn (σ n e)}", clauses: [(from: "{burn (σ n e)}", to: "(σ {- n 1} e)")]),
    (form: "{size-up any}", clauses: [(from: "{size-up (σ n e)}", to: "(σ {+ n {size e}} e)")]),
],
relations: [
    (name: "step", within: "(σ n_fuel E)", rules: [
        (name: "Beta", from: "((λ (x) e) v)", to: "{subst e (x v)}"),
        (name: "Add", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"),
        (name: "Zero", from: "(if0 0 e_1 e_2)", to: "e_1"),
        (name: "Other", otherwise: true, from: "(if0 v e_1 e_2)", to: "e_2"),
        (name: "New", from: "(new v)", given: ["(fresh x)"], to: "(loc x)", into: "({put σ x v} n_fuel E)"),
        (name: "Get", from: "(get (loc x))", to: "{get σ x}"),
        (name: "Set", from: "(set (loc x) v)", given: ["{has σ x}"], to: "(loc x)", into: "({put σ x v} n_fuel E)"),
        (name: "Free", from: "(free (loc x))", to: "0", into: "({delete σ x} n_fuel E)"),
        (name: "Count", from: "(count n)", to: "{depth n}"),
    ]),
    (name: "fuelled", extends: ["step"], guard: "fuelled", cleanup: "burn", rules: [
        (name: "Halt", unguarded: true, within: "hole", from: "(σ 0 e)", to: "(σ -1 e)"),
    ]),
    (name: "measured", extends: ["step"], cleanup: "size-up"),
]"##;

#[test]
fn a_rule_that_asks_the_sort_of_its_context_sees_all_of_it() {
    let semantics = table(
        r#"grammar: {"e": ["integer", "ask", "(one e)", "(two e)"],
            "E": ["hole", "(one E)", "(two E)"], "F": ["hole", "(one F)"]},
        relations: [(name: "step", within: "E", rules: [(name: "Ask", from: "ask", given: ["(where F E)"], to: "0")])]"#,
    );
    assert_eq!(ends_as_stepping_does(&semantics, "step", "(one (two (two (one ask))))"), 0);
    assert_eq!(ends_as_stepping_does(&semantics, "step", "(one (one (one (one ask))))"), 1);
}

/// `body` runs with `k` from `turns` down to 1, each time deeper in a sum.
fn repeating(turns: u32, fuel: u32, body: &str) -> String {
    let own = format!("(λ (f) (λ (k) (if0 k 0 (+ {body} ((f f) (+ k -1))))))");
    format!("(#map() {fuel} (({own} {own}) {turns}))")
}

/// A turn takes five steps besides those of its body, and the two ends take three.
fn steps_of(turns: u64, body: u64) -> u64 {
    turns * (5 + body) + 3
}

/// Gives the number of steps.
#[track_caller]
fn ends_as_stepping_does(semantics: &Semantics, relation: &str, state: &str) -> u64 {
    let (id, mut stepping) = (semantics.relation_id(Some(relation)).unwrap(), engine(semantics));
    let (mut last, mut count) = (stepping.read(state), 0);
    while let [only] = stepping.steps(id, last).unwrap()[..] {
        (last, count) = (only.next, count + 1);
    }
    for forgetful in [None, Some(1)] {
        let (mut following, mut steps) = (engine(semantics), 0);
        following.be_forgetful(forgetful);
        let start = following.read(state);
        let Ending::Normal(end) = following.follow(id, start, &mut steps).unwrap() else { panic!("tangled") };
        assert_eq!((following.store.print(end).unwrap(), steps), (stepping.store.print(last).unwrap(), count));
    }
    count
}

#[test]
fn a_store_is_read_written_and_freed_from_deep_inside() {
    let semantics = table(GRAMMAR);
    for (body, steps) in [
        ("(get (set (new k) (+ k k)))", 4),
        ("(free (new k))", 2),
        ("((λ (a) (+ (get (new 1)) (free a))) (new (λ (y) k)))", 6),
    ] {
        assert_eq!(ends_as_stepping_does(&semantics, "step", &repeating(40, 0, body)), steps_of(40, steps));
    }
}

#[test]
fn a_guard_and_a_clean_up_see_the_state_as_it_is() {
    let semantics = table(GRAMMAR);
    assert_eq!(ends_as_stepping_does(&semantics, "fuelled", &repeating(40, 150, "(get (new k))")), 151);
    assert_eq!(ends_as_stepping_does(&semantics, "fuelled", &repeating(20, 1000, "(get (new k))")), steps_of(20, 2));
    assert_eq!(ends_as_stepping_does(&semantics, "measured", &repeating(20, 0, "k")), steps_of(20, 0));
}

#[test]
fn substitution_shadows_and_renames_as_the_stores_does() {
    let semantics = table(GRAMMAR);
    let many: String = (0..70).map(|number| format!(" a{number}")).collect();
    let crowded = format!(
        "((λ (z) (λ ({many}) (λ (w) (z (a69 (k w)))))) (λ (u) {}u{}))",
        many.replace(' ', " ("),
        ")".repeat(70)
    );
    for body in ["((λ (x) (λ (k) (x k))) (λ (y) k))", "((λ (x) (λ (y y1) (x y))) (λ (z) (y k)))", &crowded] {
        ends_as_stepping_does(&semantics, "step", &repeating(5, 0, &format!("(if0 (new {body}) 0 1)")));
    }
}

#[test]
fn a_long_call_is_left_to_the_engine_that_remembers() {
    let semantics = table(GRAMMAR);
    ends_as_stepping_does(&semantics, "step", &repeating(5, 0, "(count (+ k 61))"));
}

#[test]
fn the_work_of_a_step_does_not_grow_with_its_depth_or_its_store() {
    let semantics = table(GRAMMAR);
    let work = |turns| {
        let (mut engine, mut steps) = (engine(&semantics), 0);
        engine.budget.limits.states = u64::MAX;
        let start = engine.read(&repeating(turns, 1_000_000, "(get (set (new k) k))"));
        engine.follow(1, start, &mut steps).ok().unwrap();
        engine.budget.work_done()
    };
    let (short, long) = (work(200), work(2000));
    assert!(long < 12 * short, "{short} and {long}");
}

const DEFINITIONS: &str = r##"grammar: {
    "n": ["integer"], "x": ["variable-not-otherwise-mentioned"], "v": ["n", "(λ (x) e)"],
    "e": ["v", "x", "(e e)", "(+ e e)", "(if0 e e e)", "(note e)", "(mark e)"], "d": ["(define x v)"],
    "E": ["hole", "(E e)", "(v E)", "(+ E e)", "(+ v E)", "(if0 E e e)", "(note E)", "(mark E)"],
    "P": ["(program d ... E)"],
},
binders: [(form: "(λ (x) e)", bind: "x", over: "e")],
functions: [(form: "{single any}", clauses: [
    (from: "{single (n (in-hole P (mark (mark _))))}", to: "#f"), (from: "{single any}", to: "#t"),
])],
relations: [(name: "step", within: "(n_notes P)", guard: "single", rules: [
    (name: "Beta", from: "((λ (x) e) v)", to: "{subst e (x v)}"),
    (name: "Add", from: "(+ n_1 n_2)", to: "{+ n_1 n_2}"),
    (name: "If", from: "(if0 n e_1 e_2)", to: "{if {= n 0} e_1 e_2}"),
    (name: "Name", from: "x", given: ["(where (program _ ... (define x v) _ ...) P)"], to: "v"),
    (name: "Note", from: "(note n ...)", to: "{+ n ...}", into: "({+ n_notes 1} P)"),
    (name: "Unmark", from: "(mark v)", to: "v"),
    (name: "Merge", unguarded: true, from: "(mark (mark e))", to: "(mark e)"),
])]"##;

/// Each of the definitions adds 1 to what the one before gives.
fn chain(length: u32) -> String {
    let definition = |at| format!("(define f{at} (λ (k) (+ (note 1) (mark (f{} k)))))", at - 1);
    let definitions: String = (1..=length).map(definition).collect();
    format!("(0 (program (define f0 (λ (k) (mark k))) {definitions} (f{length} 0)))")
}

#[test]
fn rules_that_look_up_a_definition_see_it_from_any_depth() {
    let semantics = table(DEFINITIONS);
    assert_eq!(ends_as_stepping_does(&semantics, "step", &chain(20)), 20 * 5 + 3);
}

#[test]
fn the_work_of_a_step_does_not_grow_with_its_depth_or_the_definitions() {
    let semantics = table(&DEFINITIONS.replace(r#"guard: "single","#, ""));
    let work = |length| {
        let (mut engine, mut steps) = (engine(&semantics), 0);
        engine.budget.limits.states = u64::MAX;
        let start = engine.read(&chain(length).replace("(mark k)", "k"));
        let Ok(Ending::Normal(end)) = engine.follow(0, start, &mut steps) else { panic!("no end") };
        assert_eq!(engine.store.items(end)[0].as_small(), Some(length.into()));
        engine.budget.work_done()
    };
    let (short, long) = (work(200), work(2000));
    assert!(long < 12 * short, "{short} and {long}");
}

#[test]
fn a_long_cycle_is_noticed() {
    let semantics = table(
        r#"grammar: {"n": ["integer"]},
        relations: [(name: "step", rules: [(name: "Next", from: "(at n)", to: "(at {modulo {+ n 1} 4099})")])]"#,
    );
    for states in [4099, u64::MAX] {
        let mut engine = engine(&semantics);
        engine.budget.limits.states = states;
        let start = engine.read("(at 0)");
        assert!(matches!(engine.follow(0, start, &mut 0), Ok(Ending::Tangled)));
    }
}
