//! The runs of the comparison.

use std::cell::RefCell;

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

use super::{Fast, Tally, compare};
use crate::reference::random::{FEATURES, drafts};

/// The kinds of answer that a run must have compared.
const ANSWERS: &[&str] = &[
    "a step",
    "a normal form",
    "a fault",
    "a straight run",
    "a long straight run",
    "a run that forks",
    "a run without end",
    "a goal that holds",
    "a goal that fails",
    "a goal without an answer",
    "CyclicGoal",
    "NestedUsing",
    "SeveralHoles",
    "GuardFailed",
];

pub(super) fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// `CONTRACTUM_CASES` and `CONTRACTUM_SEED` make a longer run, or another one.
#[test]
fn the_engine_agrees_with_the_reference_on_random_tables() {
    let (cases, rng_seed) = (setting("CONTRACTUM_CASES", 4000), RngSeed::Fixed(setting("CONTRACTUM_SEED", 0)));
    let config = Config { cases: 1, failure_persistence: None, max_shrink_iters: 4000, rng_seed, ..Config::default() };
    let (mut runner, tally) = (TestRunner::new(config), RefCell::new(Tally::default()));
    let strategy = drafts(&[]);
    while (tally.borrow().cases as u64) < cases {
        let before = tally.borrow().cases;
        // A runner counts its successes, so each table has one of its own.
        let mut runner = TestRunner::new_with_rng(runner.config().clone(), runner.new_rng());
        let outcome =
            runner.run(&strategy, |draft| compare(&draft, &mut tally.borrow_mut()).map_err(TestCaseError::fail));
        outcome.unwrap_or_else(|failure| panic!("in the table that came after {before} cases: {failure}"));
    }
    let tally = tally.into_inner();
    println!("{tally:#?}");
    let features = FEATURES.iter().filter(|feature| !feature.markers.is_empty()).map(|feature| feature.name);
    let shortcuts = Fast::shortcuts();
    let wanted = features.chain(ANSWERS.iter().copied()).map(String::from).chain(shortcuts);
    let rare: Vec<String> = wanted.filter(|what| !tally.seen.contains_key(what)).collect();
    assert!(rare.is_empty(), "the random tables never exercised {rare:?}");
}
