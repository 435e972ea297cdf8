//! Damaged files get an answer or a message, never a panic or a hang. The damage is seeded.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::{Folder, RACE, each, in_project};

const STRAYS: [&str; 24] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "\"",
    "\\",
    " ... ",
    " hole ",
    " _ ",
    "#",
    "#|",
    "#;",
    "'",
    ",",
    ",@",
    ".",
    "\0",
    "λ",
    "-",
    " () ",
    " (in-hole any any) ",
    " 99999999999999999999 ",
    "\n",
];

/// Words are moved about as well as broken, so that much of the damage gets past the reader.
fn damaged(text: &str) -> impl Strategy<Value = String> {
    let is_word = |c: char| !c.is_whitespace() && !"()[]{}\",:".contains(c);
    let characters: Vec<char> = text.chars().collect();
    let pieces: Vec<String> = characters.chunk_by(|&a, &b| is_word(a) && is_word(b)).map(String::from_iter).collect();
    let words: Vec<usize> = (0..pieces.len()).filter(|&at| pieces[at].starts_with(is_word)).collect();
    prop::collection::vec((0..8, any::<Index>(), any::<Index>()), 1..3).prop_map(move |changes| {
        let mut pieces = pieces.clone();
        for (kind, place, other) in changes {
            let (word, anywhere) = (*place.get(&words), place.index(pieces.len()));
            match kind {
                0 => pieces[anywhere].clear(),
                1 => pieces[anywhere].push_str(other.get::<&str>(&STRAYS)),
                2 => pieces[word] = (*other.get(&STRAYS)).to_owned(),
                3 => pieces[word].clear(),
                _ => pieces[word] = pieces[*other.get(&words)].clone(),
            }
        }
        pieces.concat()
    })
}

fn survives(sample: &str, cases: u32, commands: &[&[&str]]) {
    let text = std::fs::read_to_string(in_project(sample)).unwrap();
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 20, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let (folder, refused) = (Folder::new(), Cell::new(0));
    let outcome = runner.run(&damaged(&text), |text| {
        folder.write("damaged.ron", text);
        for (at, command) in commands.iter().enumerate() {
            let done = folder.run(command);
            prop_assert!(
                matches!(done.status, Some(0..=3)) && !done.err.contains("panicked"),
                "{command:?}: {}",
                done.err
            );
            if at == 0 && done.status == Some(2) {
                prop_assert!(done.err.contains("damaged.ron"), "no place is named: {}", done.err);
                refused.set(refused.get() + 1);
                break;
            }
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!((1..cases).contains(&refused.get()), "the damage is all of one kind");
}

const TABLE: &str = "damaged.ron";

fn table_survives(sample: &str, program: &str) {
    let commands: [&[&str]; 7] = [
        &["show", TABLE],
        &["lint", TABLE],
        &["graph", TABLE, "-e", program, "--time", "1", "--max-states", "50", "--format", "svg"],
        &["why", TABLE, "-e", program, "--time", "1", "--max-states", "50"],
        &["check", TABLE, "--cases", "10", "--time", "0.2", "--jobs", "1"],
        &["export", TABLE, "--to", "latex"],
        &["export", TABLE, "--to", "redex"],
    ];
    survives(sample, 150, &commands);
}

each!(survives:
    programs("models/unit-contracts/combine.model", 150, &[&["run", "unit-contracts", TABLE, "--max-steps", "300"]]),
    models("models/minml/evaluation.model", 150, &[&["test", TABLE, "--max-steps", "300"]]),
    racket_files("tests/redex/forms.rkt", 200, &[&["import", TABLE, "-o", "imported.ron"], &["test", "imported.model", "--time", "0.2"]]),
);
each!(table_survives:
    the_starter_table("semantics/templates/starter.ron", "(let (x (+ 1 2)) (if (zero? x) true (+ x false)))"),
    the_threads_table("semantics/threads.ron", RACE),
    the_features_table("tests/tables/features.ron", "(+ 1 (+ 2 x) (λ (y) y))"),
);
