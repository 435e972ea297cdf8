//! A failing case, shrunk and written out.

use super::CheckOptions;
use super::bench::Bench;
use super::block::Block;
use super::case::{Outcome, Refutation, run_case};
use super::claims::{Detail, Sought};
use super::plan::Plan;
use super::replay::run_saved;
use super::report::{Evidence, Trace};
use super::series::{BLOCK, Series};
use crate::engine::Engine;
use crate::generate::{Corpus, Drawn, Script, Shrinker, Supply, as_one};
use crate::search::{Edge, Exploration, StateId};
use crate::term::Term;

const SHOWN_BYTES: usize = 4000;
/// A candidate is given up once it has taken this much work, and this many times that of the last one to fail.
const LEAST_WORK: u64 = 50_000;
const SLOWEST: u64 = 10;

/// Runs the block of the failing case that is this far into the shard again, and shrinks the case.
pub(super) fn counterexample(plan: &Plan<'_>, options: &CheckOptions, corpus: &Corpus, own: u64) -> Option<Evidence> {
    let (mut series, mut found) = (Series::new(plan, options, corpus, None), None);
    series.bench.engine.budget.monitor = Default::default();
    let mut keep = |_: &mut Engine<'_>, outcome: &Outcome, drawn: &Drawn| {
        if let Outcome::Failed(refutation) = outcome {
            found = Some((refutation.clone(), drawn.clone()));
        }
        found.is_some()
    };
    Block::watch(&mut series, own / BLOCK, u64::MAX, &mut keep).ok()?;
    let ((first, drawn), mut bench) = (found?, series.bench);
    let has_made_nothing = drawn.values.is_empty() && bench.drawer.supply() != Supply::Single;
    let original = (drawn.choices.clone(), drawn.values.clone());
    let smallest = shrunk(&mut bench, drawn, &first.breach.manner);
    let explain = |choices| {
        bench.drawer.follow(Script::exact(choices));
        match bench.run(Detail::Reasons) {
            (Outcome::Failed(explained), drawn) if explained.breach.manner == first.breach.manner => {
                Some((explained, drawn.values))
            }
            _ => None,
        }
    };
    let (refutation, values) =
        [smallest.choices, original.0].into_iter().find_map(explain).unwrap_or((first, original.1));
    let (shown, term) = (evidence(&mut bench.engine, &refutation, &values), as_one(&mut bench.engine.store, &values));
    let is_in_generator =
        shown.is_fault && (has_made_nothing || !matches!(run_saved(&mut bench, term), Some(Outcome::Failed(_))));
    Some(Evidence { is_in_generator, ..shown })
}

/// A smaller case that fails in the same manner.
fn shrunk(bench: &mut Bench<'_>, drawn: Drawn, manner: &str) -> Drawn {
    let (Bench { engine, drawer, plan }, mut shrinker) = (bench, Shrinker::new(drawn));
    let mut work = None;
    let mut fails = |engine: &mut Engine<'_>| {
        let before = engine.budget.work_done();
        let outcome = run_case(engine, plan, Detail::Outcome, work);
        let is_alike = matches!(outcome, Outcome::Failed(failed) if failed.breach.manner == manner);
        is_alike.then(|| {
            work = Some(LEAST_WORK + SLOWEST * (engine.budget.work_done() - before));
            let mut drawn = drawer.finish();
            drawn.run = engine.observer.last_start();
            drawn
        })
    };
    while let Some(failing) = shrinker.next(engine, drawer, &mut fails) {
        shrinker.accept(engine, failing);
    }
    shrinker.best().clone()
}

pub(super) fn evidence(engine: &mut Engine<'_>, refutation: &Refutation, values: &[Term]) -> Evidence {
    let term = as_one(&mut engine.store, values);
    let shown = |(name, value): &(String, Term)| (name.clone(), engine.store.abridged(*value, SHOWN_BYTES));
    let bindings = refutation.bindings.iter().map(shown).collect();
    let traces = refutation.breach.runs.iter().map(|sought| trace(engine, sought, &refutation.bindings)).collect();
    Evidence {
        term: engine.store.abridged(term, 1 << 24),
        atoms: engine.store.size(term).into(),
        bindings,
        reason: refutation.breach.reason.clone(),
        is_fault: refutation.is_fault,
        is_in_generator: false,
        traces,
    }
}

/// The shortest run to the state sought; failing that, to the last one that the theorem names, or to an end.
fn trace(engine: &mut Engine<'_>, sought: &Sought, bindings: &[(String, Term)]) -> Trace {
    engine.budget.allow(20_000_000);
    let mut search = Exploration::new(engine, sought.relation, sought.start, true);
    // What was found before a fault or a limit is still worth showing.
    engine.unobserved(|engine| search.search(engine)).ok();
    let mut number = |wanted: Term| {
        search.states.iter().position(|&state| engine.store.equal(state, wanted)).map(|id| id as StateId)
    };
    let named = sought
        .target
        .and_then(&mut number)
        .or_else(|| bindings.iter().rev().find_map(|named| number(named.1).filter(|&id| id > 0)));
    let ends = || search.normal_forms.iter();
    let end = ends().find(|normal| sought.target.is_some() && normal.answer == sought.target).or(ends().next());
    let last = named.or(end.and_then(|normal| normal.id)).unwrap_or((search.states.len() as StateId - 1).min(20));
    let shown = |state: Term| engine.store.abridged(state, SHOWN_BYTES);
    let step =
        |edge: &Edge| (engine.semantics.rules[edge.rule as usize].name.clone(), shown(search.states[edge.to as usize]));
    Trace {
        relation: engine.semantics.relations[sought.relation].name.clone(),
        start: shown(sought.start),
        steps: search.path_to(last).iter().map(step).collect(),
    }
}
