use crate::Semantics;
use crate::engine::testing::{engine, table};

/// A graph's edges, the function `loses`, and these judgments.
fn graph(edges: &str, judgments: &str) -> Semantics {
    table(&format!(
        r##"grammar: {{"x": ["variable"]}},
        functions: [(form: "{{loses x}}", clauses: [
            (from: "{{loses x}}", given: ["(wins x)"], to: "#f"), (from: "{{loses x}}", to: "#t"),
        ])],
        judgments: [
            (form: "(edge x x)", mode: "in out", rules: [
                (given: ["(where (_ ... (x x_1) _ ...) ({edges}))"], then: "(edge x x_1)"),
            ]),
            {judgments}
        ]"##
    ))
}

fn game(edges: &str, opponent_loses: &str) -> Semantics {
    let rule = format!(r#"(name: "Move", given: ["(edge x x_1)", "{opponent_loses}"], then: "(wins x)")"#);
    graph(edges, &format!(r#"(form: "(wins x)", mode: "in", rules: [{rule}])"#))
}

/// Each goal must get its answer alone, and after the others in either order.
#[track_caller]
fn answers(semantics: &Semantics, wanted: &[(&str, &str)]) {
    let (mut forwards, mut backwards) = (engine(semantics), engine(semantics));
    for (&(goal, answer), &(other, its_answer)) in wanted.iter().zip(wanted.iter().rev()) {
        let found = [engine(semantics).ask(goal), forwards.ask(goal), backwards.ask(other)];
        let found =
            found.map(|found| if found.contains("depends on its own failure") { "fault".into() } else { found });
        assert_eq!(found, [answer, answer, its_answer], "{goal}, {other}");
    }
}

const WAYS_TO_LOSE: [&str; 3] = ["(not (wins x_1))", "{not {holds (wins x_1)}}", "{loses x_1}"];

#[test]
fn a_positive_cycle_has_its_least_fixed_point() {
    let reaches = graph(
        "(a b) (b a) (b c)",
        r#"(form: "(wins x)", mode: "in", rules: [(given: ["(wins x)"], then: "(wins x)")]),
        (form: "(path x x)", mode: "in out", rules: [
            (given: ["(path x x_1)", "(edge x_1 x_2)"], then: "(path x x_2)"), (then: "(path x x)"),
        ])"#,
    );
    answers(&reaches, &[("(path a x)", "a | b | c"), ("(path c x)", "c"), ("(wins a)", "no")]);
}

#[test]
fn a_game_with_a_way_out_of_its_cycle_has_a_winner() {
    for loses in WAYS_TO_LOSE {
        let semantics = game("(a b) (b c) (c a) (c d)", loses);
        answers(&semantics, &[("(wins a)", "yes"), ("(wins b)", "no"), ("(wins c)", "yes"), ("(wins d)", "no")]);
    }
}

#[test]
fn a_normal_form_negates_the_goals_of_its_steps() {
    for ends in ["(ends hop (one a) (one _))", "(answers hop (one a) (one _))"] {
        let semantics = table(&format!(
            r#"judgments: [(form: "(rests any)", mode: "in", rules: [(given: ["{ends}"], then: "(rests a)")]),
                (form: "(also any)", mode: "in", rules: [(given: ["(rests any)"], then: "(also any)")])],
            relations: [(name: "hop", rules: [
                (name: "Hop", from: "(one any)", given: ["(rests any)", "(not (also a))"], to: "any")])]"#
        ));
        answers(&semantics, &[("(also a)", "fault"), ("(rests a)", "fault"), ("(rests b)", "no")]);
    }
}

#[test]
fn a_goal_that_needs_its_own_failure_is_a_fault() {
    for loses in WAYS_TO_LOSE {
        let semantics = game("(a b) (b a) (self self) (c a) (c d)", loses);
        answers(
            &semantics,
            &[("(wins a)", "fault"), ("(wins c)", "yes"), ("(wins b)", "fault"), ("(wins self)", "fault")],
        );
    }
    let fault = "error: the goal (wins a) has no answer, since it depends on its own failure, in rule `Move` of judgment `wins`";
    assert_eq!(engine(&game("(a a)", WAYS_TO_LOSE[0])).ask("(wins a)"), fault);
}

#[test]
fn a_fact_settles_a_cycle_that_is_both_positive_and_negative() {
    for loses in WAYS_TO_LOSE {
        let rules = format!(
            r#"(given: ["(wins a)"], then: "(wins a)"), (given: ["(edge a x_1)", "{loses}"], then: "(wins a)"),
            (given: ["(wins a)"], then: "(wins b)"), (then: "(wins b)")"#
        );
        let semantics = graph("(a b)", &format!(r#"(form: "(wins x)", mode: "in", rules: [{rules}])"#));
        answers(&semantics, &[("(wins a)", "no"), ("(wins b)", "yes")]);
    }
}

#[test]
fn a_cycle_through_a_call_or_two_negations_is_still_positive() {
    for wins in ["{holds (wins x_1)}", "{not {loses x_1}}", "(not (not (wins x_1)))"] {
        let rules = format!(r#"(given: ["(edge x x_1)", "{wins}"], then: "(wins x)"), (then: "(wins goal)")"#);
        let semantics =
            graph("(a b) (b a) (b goal) (c d) (d c)", &format!(r#"(form: "(wins x)", mode: "in", rules: [{rules}])"#));
        answers(&semantics, &[("(wins a)", "yes"), ("(wins c)", "no"), ("(wins b)", "yes"), ("(wins d)", "no")]);
    }
}

#[test]
fn otherwise_waits_for_the_whole_cycle() {
    let semantics = graph(
        "(a b) (b a) (a exit) (c d) (d c)",
        r#"(form: "(wins x)", mode: "in", rules: []),
        (form: "(escape x any)", mode: "in out", rules: [
            (given: ["(edge x x_1)", "(escape x_1 free)"], then: "(escape x free)"),
            (then: "(escape exit free)"),
            (otherwise: true, then: "(escape x trapped)"),
        ])"#,
    );
    answers(&semantics, &[("(escape a any)", "free"), ("(escape c any)", "trapped"), ("(escape b any)", "free")]);
}

#[test]
fn steps_taken_for_an_unfinished_goal_are_not_remembered() {
    let semantics = table(
        r#"grammar: {"x": ["variable-not-otherwise-mentioned"], "e": ["(ref x)", "(val x)", "(box e)"], "E": ["hole", "(box E)"]},
        judgments: [(form: "(may-be x x)", mode: "in out", rules: [
            (given: ["(step (box (ref p)) (box (val x)))", "(where x_1 {get #map((a b) (b c)) x})"], then: "(may-be p x_1)"),
            (then: "(may-be p a)"),
        ])],
        relations: [(name: "step", within: "E", rules: [(name: "Read", from: "(ref x)", given: ["(may-be x x_1)"], to: "(val x_1)")])]"#,
    );
    assert_eq!(engine(&semantics).ends("(ref p)"), "(val a) | (val b) | (val c)");
    assert_eq!(engine(&semantics).ends("(box (ref p))"), "(box (val a)) | (box (val b)) | (box (val c))");
}

#[test]
fn a_derivation_through_a_cycle_uses_only_true_facts() {
    let semantics = game("(a b) (b a) (a c) (b d)", WAYS_TO_LOSE[0]);
    let mut engine = engine(&semantics);
    engine.keep_derivations();
    let (inputs, mut lines) = (engine.read("a"), Vec::new());
    let (inputs, any) = (engine.store.tuple(&[inputs]), crate::table::ir::Pattern::Sort(crate::table::ir::Sort::Any));
    let found = engine.each_result(1, inputs, &any, crate::engine::Frame::NONE, &mut |engine| {
        lines = engine.derivations(10)?.iter().map(|line| engine.store.brief(line.conclusion)).collect();
        Ok(true)
    });
    assert!(found.unwrap());
    assert_eq!(lines, ["(wins a)", "(edge a c)"]);
}

#[test]
fn what_a_call_gave_on_an_early_estimate_does_not_go_on_to_prove_itself() {
    for itself in ["(p x)", "{holds (p x)}"] {
        let semantics = graph(
            "",
            &format!(
                r#"(form: "(p x)", mode: "in", rules: [
                    (given: ["{itself}"], then: "(p x)"), (given: ["{{loses x}}"], then: "(p x)"),
                ]),
                (form: "(wins x)", mode: "in", rules: [(given: ["(p x)"], then: "(wins x)"), (then: "(wins x)")])"#
            ),
        );
        answers(&semantics, &[("(p a)", "no"), ("(wins a)", "yes")]);
    }
}

#[test]
fn a_normal_form_or_a_fallback_step_is_a_negation() {
    let by = |premise: &str| {
        table(&format!(
            r#"judgments: [(form: "(p any)", mode: "in", rules: [(given: ["{premise}"], then: "(p any)")])],
            relations: [(name: "step", rules: [
                (name: "Go", from: "(at any)", given: ["(p any)"], to: "on"),
                (name: "Halt", otherwise: true, from: "(at halting)", to: "off"),
            ])]"#
        ))
    };
    answers(&by("(ends step (at any) (at _))"), &[("(p a)", "fault")]);
    answers(&by("(step (at any) off)"), &[("(p halting)", "fault"), ("(p a)", "no")]);
    answers(&by("(step (at any) on)"), &[("(p halting)", "no"), ("(p a)", "no")]);
    answers(&by("(not (step (at any) off))"), &[("(p halting)", "no"), ("(p a)", "yes")]);
}
