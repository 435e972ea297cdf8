//! A failing case, shrunk and written out.

use super::case::{Outcome, Refutation, run_case};
use super::claims::Sought;
use super::report::{Evidence, Trace};
use crate::engine::Engine;
use crate::generate::shrink;
use crate::generate::{Choice, Drawer, Drawn, as_one, as_tuple};
use crate::search::{Exploration, StateId};
use crate::table::ir::Theorem;
use crate::term::Term;

const SHOWN_BYTES: usize = 4000;

pub(super) fn shrunk(
    engine: &mut Engine<'_>,
    drawer: &Drawer,
    theorem: &Theorem,
    drawn: Drawn,
    is_fault: bool,
) -> Drawn {
    let mut fails = |engine: &mut Engine<'_>, choices| {
        drawer.replay(choices);
        let outcome = run_case(engine, theorem, false);
        matches!(outcome, Outcome::Failed(failed) if failed.is_fault == is_fault).then(|| drawer.finish())
    };
    let drawn = shrink(engine, drawn, &mut fails);
    let is_free = |choice: &Choice| matches!(choice, Choice::Rule { judgment, .. } if engine.semantics.judgments[*judgment].shrink_while.is_some());
    if !drawn.choices.iter().any(is_free) {
        return drawn;
    }
    let as_term =
        |(choice, &value): (&Choice, &Term)| if is_free(choice) { Choice::Term(value) } else { choice.clone() };
    let choices = drawn.choices.iter().zip(&drawn.values).map(as_term).collect();
    fails(engine, choices).map_or(drawn, |as_terms| shrink(engine, as_terms, &mut fails))
}

/// Runs a case from the term that was saved for it.
pub(crate) fn replay_saved(engine: &mut Engine<'_>, drawer: &Drawer, theorem: &Theorem, saved: Term) -> Outcome {
    // One term stands for itself and several for a list, and only running the premises tells how many they draw.
    let several = as_tuple(&mut engine.store, saved, 0);
    let mut outcome = Outcome::Discarded;
    for values in [vec![saved], engine.store.items(several).to_vec()] {
        let count = values.len();
        drawer.replay(values.into_iter().map(Choice::Term).collect());
        let own = run_case(engine, theorem, true);
        let drawn = drawer.finish();
        if matches!(outcome, Outcome::Discarded)
            && drawn.choices.len() == count
            && as_one(&mut engine.store, &drawn.values) == saved
        {
            outcome = own;
        }
    }
    outcome
}

pub(crate) fn evidence(engine: &mut Engine<'_>, refutation: &Refutation, values: &[Term]) -> Evidence {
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
        traces,
    }
}

/// The shortest run to the state sought; failing that, to the last one that the theorem names, or to an end.
fn trace(engine: &mut Engine<'_>, sought: &Sought, bindings: &[(String, Term)]) -> Trace {
    engine.budget.allow(20_000_000);
    let mut search = Exploration::new(engine, sought.relation, sought.start, true);
    // What was found before a fault or a limit is still worth showing.
    search.search(engine).ok();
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
    let step = |edge: &crate::search::Edge| {
        (engine.semantics.rules[edge.rule as usize].name.clone(), shown(search.states[edge.to as usize]))
    };
    Trace {
        relation: engine.semantics.relations[sought.relation].name.clone(),
        start: shown(sought.start),
        steps: search.path_to(last).iter().map(step).collect(),
    }
}
