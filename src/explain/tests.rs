use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::engine::{Engine, Limits, read_program};
use crate::table::{Semantics, shipped_tables};
use crate::term::Term;
use crate::text::Source;

fn term(engine: &mut Engine<'_>, text: &str) -> Term {
    let source = Source::new("<term>", text);
    engine.state_term(&source, &read_program(&source).unwrap()).unwrap()
}

/// Puts each stuck subterm in place of a redex, in the states that generated programs pass through. Where that leaves
/// the state with no step, the subterm must be named.
fn finds_planted(semantics: &Semantics, plants: &[&str]) {
    let programs = semantics.relations.iter().find_map(|relation| relation.source.as_ref()).unwrap();
    let (programs, mut runner) = (semantics.terms(programs.text.as_str()).unwrap(), TestRunner::deterministic());
    let mut engine = Engine::new(semantics, &Limits::default());
    let (relation, mut planted) = (semantics.relation_id(None).unwrap(), 0);
    for plant in plants.iter().cycle().take(4000) {
        let (program, stuck) = (programs.new_tree(&mut runner).unwrap().current(), term(&mut engine, plant));
        let Ok(mut state) = engine.load_source(relation, &Source::new("", &program)) else { continue };
        for _ in 0..3 {
            let [way] = &engine.explained_steps(relation, state).unwrap()[..] else { break };
            let (mut path, mut redex) = (Vec::new(), state);
            for &position in &way.path {
                path.push((redex, position));
                redex = engine.store.items(redex)[position as usize];
            }
            let broken = engine.rebuild(&path, stuck);
            // A step of the whole state has no redex that an expression could stand for.
            if !path.is_empty() && engine.steps(relation, broken).is_ok_and(|steps| steps.is_empty()) {
                let found = engine.why_stuck(relation, broken).unwrap().0.term;
                assert_eq!(engine.store.brief(found), *plant, "in {}", engine.store.brief(broken));
                planted += 1;
            }
            state = way.step.next;
        }
        if planted >= 40 {
            return;
        }
    }
    panic!("only {planted} subterms were planted in {}", semantics.name());
}

#[test]
fn a_planted_subterm_is_found_in_every_shipped_table() {
    for name in shipped_tables() {
        let plants: &[&str] = match name {
            "lambda-con" => {
                &["(+ 1 true)", "(hd 5)", "(5 nil)", "(if (λ (x) x) 1 2)", "undeclared", "(pred (cons 1 nil))"]
            }
            "inter-union" => &["(- 1 true)", "(5 6)", "undeclared", "(mod 1 0)", "(< (λ (x) x) 1)"],
            "minml" | "minml-errors" => &["(+ 1 true)", "(if 5 1 2)", "(apply 1 2)", "undeclared"],
            "units" | "unit-contracts" => &["(+ 1 #t)", "(5 6)", "(invoke-unit 3)", "undeclared"],
            "symbolic-contracts" => &["undeclared", r#"(ref "absent" "top")"#],
            // Every term of these can step or is finished, so only a state that no program reaches is stuck.
            "threads" => &["(absent 1)"],
            "control" => &["(+ 1 (λ (x) x))", "(5 6)", "(get 3)", "undeclared"],
            // Its contexts reach everywhere, and every normal form is an answer.
            "lambda" => continue,
            other => panic!("{other} has no stuck subterms listed"),
        };
        finds_planted(&Semantics::load(name).unwrap(), plants);
    }
}

/// One language, with no nonterminal named for values, whose order of evaluation is stated in each way that the format has.
#[test]
fn the_blocker_is_found_however_the_order_of_evaluation_is_stated() {
    let axioms = [("(+ k_1 k_2)", "{+ k_1 k_2}"), ("(fst (pair w_1 w_2))", "w_1"), ("(if #t t_1 t_2)", "t_1")];
    let rules = |from: &str, to: &str| -> String {
        let rule = |(left, right): (&str, &str)| {
            format!(r#"(name: "{left}", from: "{}", to: "{}"),"#, from.replace('@', left), to.replace('@', right))
        };
        axioms.map(rule).concat()
    };
    let congruences = ["(+ @ t)", "(+ w @)", "(fst @)", "(pair @ t)", "(pair w @)", "(if @ t t_2)"].map(|frame| {
        let [from, to] = ["t_in", "t_out"].map(|part| frame.replace('@', part));
        format!(r#"(name: "{frame}", from: "{from}", given: ["(step t_in t_out)"], to: "{to}"),"#)
    });
    for (relation, state) in [
        (format!(r#"within: "K", rules: [{}]"#, rules("@", "@")), "@"),
        (format!("rules: [{}]", rules("(in-hole K @)", "(in-hole K @)")), "@"),
        (format!("rules: [{}]", rules("(any ... (in-hole K @) k)", "(any ... (in-hole K @) k)")), "(1 (pair 1 2) @ 0)"),
        (format!("rules: [{}{}]", rules("@", "@"), congruences.concat()), "@"),
    ] {
        let semantics = Semantics::from_ron(&format!(
            r#"(version: 1, name: "t", relations: [(name: "step", {relation})], grammar: {{
                "t": ["k", "boolean", "string", "variable-not-otherwise-mentioned", "(+ t t)", "(pair t t)", "(fst t)", "(if t t t)"],
                "w": ["k", "boolean", "(pair w w)"], "k": ["integer"],
                "K": ["hole", "(+ K t)", "(+ w K)", "(pair K t)", "(pair w K)", "(fst K)", "(if K t t)"]}})"#
        ))
        .unwrap();
        let mut engine = Engine::new(&semantics, &Limits::default());
        for (program, blocker, rule) in [
            ("(pair 1 (+ 2 (pair 3 4)))", "(+ 2 (pair 3 4))", "(+ k_1 k_2)"),
            ("(+ (pair 1 2) (if (fst #t) (fst 1) 2))", "(fst #t)", "(fst (pair w_1 w_2))"),
            (r#"(fst (if "text" 1 2))"#, r#"(if "text" 1 2)"#, "(if #t t_1 t_2)"),
            ("(+ 1 (fst y))", "y", ""),
        ] {
            let state = term(&mut engine, &state.replace('@', program));
            let (site, misses) = engine.why_stuck(0, state).unwrap();
            assert_eq!(engine.store.brief(site.term), blocker, "{relation}");
            let nearest = &semantics.rules[misses[0].rule as usize].name;
            assert!(rule.is_empty() || nearest == rule, "{program}: {nearest}\n{relation}");
        }
    }
}

#[test]
fn congruence_rules_are_followed_with_or_without_a_store() {
    for state in ["@", "(any @)", "(@ any)"] {
        let at = |term: &str| state.replace('@', term);
        let axioms = [("(/ k_1 k_2)", "{quotient k_1 k_2}"), ("(fst (pair w_1 w_2))", "w_1")]
            .map(|(from, to)| format!(r#"(name: "{from}", from: "{}", to: "{}"),"#, at(from), at(to)));
        let congruences = ["(/ @ t)", "(/ w @)", "(fst @)", "(pair @ t)", "(pair w @)"].map(|frame| {
            let [from, to] = ["t_in", "t_out"].map(|part| at(&frame.replace('@', part)));
            format!(
                r#"(name: "{frame}", from: "{from}", given: ["(step {} {})"], to: "{to}"),"#,
                at("t_in"),
                at("t_out")
            )
        });
        let semantics = Semantics::from_ron(&format!(
            r#"(version: 1, name: "t", relations: [(name: "step", rules: [{}{}])], grammar: {{
                "t": ["k", "(/ t t)", "(pair t t)", "(fst t)"], "w": ["k", "(pair w w)"], "k": ["integer"]}})"#,
            axioms.concat(),
            congruences.concat()
        ))
        .unwrap();
        let mut engine = Engine::new(&semantics, &Limits::default());
        for (program, blocker, reason) in [
            ("(pair 1 (/ (/ 1 0) 2))", "(/ 1 0)", "{quotient 1 0} is undefined"),
            ("(pair (pair 1 2) (fst (fst 3)))", "(fst 3)", "does not match 3"),
            ("(fst (/ 1 (pair 2 3)))", "(/ 1 (pair 2 3))", "(pair 2 3)"),
        ] {
            let state = term(&mut engine, &at(program).replace("any", "(cells)"));
            let (site, misses) = engine.why_stuck(0, state).unwrap();
            assert_eq!(engine.store.brief(site.term), blocker, "{}", at(program));
            assert!(misses[0].reason.contains(reason), "{}: {}", at(program), misses[0].reason);
        }
    }
}
