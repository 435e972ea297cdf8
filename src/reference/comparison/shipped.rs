//! The same comparison on the shipped tables.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::{Comparison, Effort, Tally, read};
use crate::reference::binding::Language;
use crate::reference::tree::{Spelling, Tree};
use crate::table::Semantics;

const EFFORT: Effort = Effort { fuel: 50_000, states: 10, atoms: 150 };

/// Compares programs under every relation. The goal makes them, and `part` is where they stand in what it makes.
fn agrees_on_programs(table: &str, goal: &str, part: &[usize]) {
    let (table, mut tally, mut runner) =
        (Semantics::load(table).unwrap(), Tally::default(), TestRunner::deterministic());
    let (language, programs) = (Language::of(&table), table.terms(goal).unwrap().up_to(14));
    let mut comparison = Comparison::new(&language, EFFORT, &mut tally);
    for seed in 0..12u64 {
        let text = programs.new_tree(&mut runner).unwrap().current();
        let spelt = |atom: &Tree| match atom {
            Tree::Symbol(name, Spelling::Keyword) => language.program_symbol(name),
            _ => atom.clone(),
        };
        let program = language.rebuilt(read(&language, &text).at(part), &spelt);
        comparison.fast.unsettle(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        for name in table.relations() {
            let relation = table.relation_id(Some(name)).unwrap();
            if let Ok(start) = comparison.fast.load(relation, &program) {
                comparison.program(relation, start).unwrap_or_else(|why| panic!("{name} on {text}: {why}"));
            }
        }
    }
    assert!(tally.seen["a step"] >= 5, "{tally:?}");
}

macro_rules! tables {
    ($($test:ident($table:literal, $goal:literal, $part:expr),)*) => {
        $(#[test]
        fn $test() {
            agrees_on_programs($table, $goal, &$part);
        })*
    };
}

tables! {
    lambda("lambda", "(e_1 e_2)", []),
    threads("threads", "p", []),
    minml("minml", "(types () e τ)", []),
    minml_errors("minml-errors", "(types () e τ)", []),
    lambda_con("lambda-con", "(a-program p)", []),
    inter_union("inter-union", "(a-program risky 1 M)", []),
    units("units", "(a-careless-program p)", []),
    unit_contracts("unit-contracts", "(a-careless-program p)", []),
    symbolic_contracts("symbolic-contracts", "(a-program rich P _)", [0]),
}
