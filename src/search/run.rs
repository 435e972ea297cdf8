//! Finding every normal form of a state, by the cheapest means that the run allows.

use super::{Exploration, NormalForm};
use crate::engine::{Ending, Engine, ExplainedStep};
use crate::table::ir::RelationId;
use crate::term::{Term, Terms};
use crate::text::Result;

/// A run that has gone straight for this many steps is likely to go on so, and is followed without keeping its states.
const STRAIGHT_ENOUGH: usize = 200;
/// So is one whose states are so large that keeping them has taken this many bytes.
const BYTES_ENOUGH: usize = 4 << 20;

pub(crate) struct Run {
    /// The normal forms, the limit if one was reached, and those states that were kept.
    pub search: Exploration,
    pub states: u64,
    pub steps: u64,
}

impl Run {
    /// Runs a search that has not begun. A limit is no error: the run tells of it, and keeps what it found.
    pub fn of(engine: &mut Engine<'_>, mut search: Exploration) -> Result<Run> {
        let mut followed = None;
        let outcome = run_straight(engine, &mut search, &mut followed);
        search.keep_limit(outcome)?;
        if followed.is_none() && search.stop.is_none() {
            search.search(engine)?;
        }
        let (states, steps) =
            followed.map_or((search.states.len() as u64, search.edge_count() as u64), |steps| (steps + 1, steps));
        Ok(Run { search, states, steps })
    }

    /// The text of each answer, in order, with the normal forms that give it, the nearest first.
    pub fn printed_answers(&self, engine: &mut Engine<'_>) -> Result<Vec<(String, Vec<NormalForm>)>> {
        let (mut texts, mut ends) =
            (rustc_hash::FxHashMap::default(), std::collections::BTreeMap::<String, Vec<_>>::new());
        for (normal, answer) in self.search.normal_forms.iter().filter_map(|normal| Some((normal, normal.answer?))) {
            let text: &String = match texts.entry(engine.store.canonical(answer)) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                std::collections::hash_map::Entry::Vacant(new) => new.insert(engine.store.print(answer)?),
            };
            ends.entry(text.clone()).or_default().push(*normal);
        }
        Ok(ends.into_iter().collect())
    }

    /// A shortest path to a normal form. That of a run whose states were not kept is taken again.
    pub fn path_to(&self, engine: &mut Engine<'_>, end: &NormalForm) -> Result<Vec<ExplainedStep>> {
        let (mut edges, mut path) = (end.id.map(|id| self.search.path_to(id).into_iter()), Vec::new());
        let mut state = self.search.states[0];
        loop {
            let (ways, edge) =
                (engine.explained_steps(self.search.relation, state)?, edges.as_mut().and_then(Iterator::next));
            let target = edge.map(|edge| (edge.rule, self.search.states[edge.to as usize]));
            let leads_there = |way: &ExplainedStep| {
                target.is_none_or(|(rule, next)| way.step.rule == rule && engine.store.equal(way.step.next, next))
            };
            let Some(way) = ways.into_iter().find(leads_there) else { return Ok(path) };
            state = way.step.next;
            engine.budget.other_bytes += 4 * way.path.len() + 200;
            path.push(way);
        }
    }

    /// The answers found, without repeats.
    pub fn answers(&self, engine: &mut Engine<'_>) -> Terms {
        engine.without_repeats(&self.search.normal_forms.iter().filter_map(|normal| normal.answer).collect::<Vec<_>>())
    }
}

/// Leaves in `followed` the number of steps of a run that never forks or loops.
fn run_straight(engine: &mut Engine<'_>, search: &mut Exploration, followed: &mut Option<u64>) -> Result<()> {
    let bytes = engine.store.bytes();
    while search.expanded() < STRAIGHT_ENOUGH && engine.store.bytes() < bytes + BYTES_ENOUGH {
        search.expand_next(engine)?;
        if (search.states.len(), search.edge_count()) != (search.expanded() + 1, search.expanded()) {
            return Ok(());
        }
    }
    let steps = followed.insert(search.expanded() as u64);
    match engine.follow(search.relation, search.states[search.expanded()], steps)? {
        Ending::Normal(state) => search.add_normal_form(engine, None, state)?,
        Ending::Tangled => *followed = None,
    }
    Ok(())
}

impl Engine<'_> {
    /// Runs a state to all its answers, on one thread.
    pub fn run(&mut self, relation: RelationId, start: Term) -> Result<Run> {
        let search = Exploration::new(self, relation, start, true);
        Run::of(self, search)
    }
}
