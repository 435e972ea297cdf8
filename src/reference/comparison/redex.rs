//! PLT Redex as a third opinion on the steps of random tables.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::tests::setting;
use super::{Comparison, ON_RANDOM_TABLES, Tally, read};
use crate::redex::export::export;
use crate::reference::binding::Language;
use crate::reference::random::{Draft, Order, Task, drafts};
use crate::reference::{Event, Tree};
use crate::table::Semantics;

/// What the export names as left out, wherever it occurs; and machines, whose runs would take Redex long.
const WITHHELD: &[&str] = &["unknowns", "fresh_binders", "a machine"];

/// The export solves only positive cycles.
const NEGATIONS: &[&str] = &["negation", "otherwise", "calls in cycles"];

/// A state, with the name of each rule that steps it and the nameless result.
struct Question {
    relation: &'static str,
    state: Tree,
    steps: BTreeSet<Tree>,
}

/// The programs that have steps or are normal forms, and the first state that each steps to.
fn questions(draft: &Draft, table: &Semantics) -> Vec<Question> {
    let (language, mut tally, mut questions) = (Language::of(table), Tally::default(), Vec::new());
    let mut comparison = Comparison::new(&language, ON_RANDOM_TABLES, &mut tally);
    for case in draft.cases() {
        let Task::Program { relation, state } = case.task else { continue };
        let (id, mut next) = (table.relation_id(Some(relation)).unwrap(), Some(read(&language, &state)));
        for _ in 0..3 {
            let Some(state) = next.take() else { break };
            let Some(Ok(steps)) = comparison.ask(|reference| reference.steps(id, &state).all()) else { break };
            next = steps.first().map(|step| step.next.clone());
            let events = comparison.question.events.borrow();
            let needs_well_founded =
                events.contains(&Event::CyclicGoal) && NEGATIONS.iter().any(|name| draft.has(name));
            if !needs_well_founded && !events.contains(&Event::SeveralHoles) {
                let name = |rule: u32| Tree::String(table.rules[rule as usize].name.as_str().into());
                let steps = steps.iter().map(|step| Tree::list([name(step.rule), language.nameless(&step.next)]));
                questions.push(Question { relation, state, steps: steps.collect() });
            }
        }
    }
    questions
}

fn batch(module: &Path, questions: &[Question]) -> String {
    let written = |question: &Question| format!("({} {})", question.relation, question.state);
    let questions: String = questions.iter().map(written).collect();
    format!("({module:?} {})\n", questions.replace("#set(", "(#:set ").replace("#map(", "(#:map "))
}

#[test]
#[ignore = "needs Racket"]
fn redex_agrees_with_the_reference_on_random_tables() {
    let rng_seed = RngSeed::Fixed(setting("CONTRACTUM_SEED", 0));
    let (mut runner, strategy) = (TestRunner::new(Config { rng_seed, ..Config::default() }), drafts(WITHHELD));
    let (folder, mut batches, mut tables) = (tempfile::tempdir().unwrap(), String::new(), Vec::new());
    while (tables.len() as u64) < setting("CONTRACTUM_TABLES", 100) {
        let draft = strategy.new_tree(&mut runner).unwrap().current();
        let table = Semantics::from_ron(&draft.table(Order::AsDrawn)).unwrap();
        let (module, questions) = (export(&table, &table.seed, &[], 0).unwrap(), questions(&draft, &table));
        if module.left_out.is_empty() && questions.iter().filter(|question| !question.steps.is_empty()).count() > 20 {
            let path = folder.path().join(format!("{}.rkt", tables.len()));
            std::fs::write(&path, module.code).unwrap();
            batches += &batch(&path, &questions);
            tables.push((draft, table, questions));
        }
    }
    let [driver, input] = [("steps.rkt", include_str!("steps.rkt")), ("batches", &batches)].map(|(name, text)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    });
    let done = Command::new("racket").arg(driver).stdin(std::fs::File::open(input).unwrap()).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    let (output, mut failures, mut states) = (String::from_utf8(done.stdout).unwrap(), Vec::new(), 0);
    let mut lines = output.lines();
    for (draft, table, questions) in &tables {
        let (language, mut first) = (Language::of(table), None);
        for Question { relation, state, steps } in questions {
            let line = lines.next().expect("a line for each state");
            let found: BTreeSet<Tree> = read(&language, line).items().iter().map(|it| language.nameless(it)).collect();
            if !line.starts_with('(') || found != *steps {
                first.get_or_insert(format!("{relation} on {state}:\nthe reference has {steps:?}\nRedex has {line}"));
            }
        }
        failures.extend(first.map(|failure| format!("{failure}\n{}", draft.table(Order::AsDrawn))));
        states += questions.len();
    }
    println!("{states} states of {} tables", tables.len());
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
