//! Finding every normal form of a state, by the cheapest means that the run allows.

use super::follow::Ending;
use super::{Engine, ExplainedStep, Exploration, NormalForm};
use crate::table::ir::{AnyRelation, RelationId};
use crate::term::{Term, Terms};
use crate::text::{Error, Result};

/// A run that has gone straight for this many steps is likely to go on so, and is followed without keeping its states.
const STRAIGHT_ENOUGH: usize = 200;
/// So is one whose states are so deep that keeping them has taken this many nodes.
const NODES_ENOUGH: usize = 50_000;

pub(crate) struct Run {
    /// The normal forms, the limit if one was reached, and those states that were kept.
    pub search: Exploration,
    pub states: u64,
    pub steps: u64,
}

/// Takes each of several terms. Its `true` stops the search.
type Each<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Term) -> Result<bool>;

impl Run {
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

impl<'s> Engine<'s> {
    /// Runs a state to all its answers. A limit is no error: the run tells of it, and keeps what it found.
    pub fn run(&mut self, relation: RelationId, start: Term) -> Result<Run> {
        self.run_observing(relation, start, true)
    }

    fn run_observing(&mut self, relation: RelationId, start: Term, observes: bool) -> Result<Run> {
        let mut search = Exploration::new(self, relation, start, observes);
        let mut followed = None;
        let outcome = self.run_straight(&mut search, &mut followed);
        search.keep_limit(outcome)?;
        if followed.is_none() && search.stop.is_none() {
            search.search(self)?;
        }
        let (states, steps) =
            followed.map_or((search.states.len() as u64, search.edge_count() as u64), |steps| (steps + 1, steps));
        Ok(Run { search, states, steps })
    }

    /// Leaves in `followed` the number of steps of a run that never forks or loops.
    fn run_straight(&mut self, search: &mut Exploration, followed: &mut Option<u64>) -> Result<()> {
        let nodes = self.store.len();
        while search.expanded() < STRAIGHT_ENOUGH && self.store.len() - nodes < NODES_ENOUGH {
            if !search.expand_next(self)?
                || (search.states.len(), search.edge_count()) != (search.expanded() + 1, search.expanded())
            {
                return Ok(());
            }
        }
        match self.follow(
            search.relation,
            search.states[search.expanded()],
            followed.insert(search.expanded() as u64),
        )? {
            Ending::Normal(state) => search.add_normal_form(self, None, state)?,
            Ending::Tangled => *followed = None,
        }
        Ok(())
    }

    /// Visits each state reachable from `start`, nearest first, or only the normal forms.
    pub fn each_reachable(
        &mut self,
        relation: RelationId,
        start: Term,
        normal_only: bool,
        visit: Each<'_, 's>,
    ) -> Result<bool> {
        if normal_only {
            let search = self.run_observing(relation, start, false)?.search;
            return self.each_found(search.normal_forms.iter().map(|normal| normal.state), search.stop, visit);
        }
        let mut search = Exploration::new(self, relation, start, false);
        for next in 0.. {
            while next == search.states.len() {
                if !search.expand_next(self)? {
                    return Ok(false);
                }
            }
            if visit(self, search.states[next])? {
                break;
            }
        }
        Ok(true)
    }

    /// Visits each answer of a program. If the search was cut short and none of them ends the visit, that is a limit.
    pub fn each_answer(&mut self, relation: AnyRelation, program: Term, visit: Each<'_, 's>) -> Result<bool> {
        let (answers, stop) = self.answers_so_far(relation, program)?;
        self.each_found(answers.into_iter(), stop, visit)
    }

    /// Every answer of a program.
    pub fn answers(&mut self, relation: AnyRelation, program: Term) -> Result<Terms> {
        let (answers, stop) = self.answers_so_far(relation, program)?;
        stop.map_or(Ok(answers), Err)
    }

    fn each_found(
        &mut self,
        found: impl Iterator<Item = Term>,
        stop: Option<Error>,
        visit: Each<'_, 's>,
    ) -> Result<bool> {
        for term in found {
            if visit(self, term)? {
                return Ok(true);
            }
        }
        stop.map_or(Ok(false), Err)
    }

    /// The answers of a program that were found, and the limit that may hide others.
    pub fn answers_so_far(&mut self, relation: AnyRelation, program: Term) -> Result<(Terms, Option<Error>)> {
        let Some(table) = relation.table else {
            let start = self.load(relation.relation, program)?;
            let run = self.run(relation.relation, start)?;
            return Ok((run.answers(self), run.search.stop));
        };
        let semantics = self.semantics.used(table)?;
        self.spend(self.store.size(program).into())?;
        let other = self.others[table].get_or_insert_with(|| Engine::new(semantics, &self.budget.limits));
        let program = other.store.import(&self.store, program, true);
        std::mem::swap(&mut other.budget, &mut self.budget);
        let outcome = other.answers_so_far(AnyRelation { table: None, ..relation }, program);
        std::mem::swap(&mut other.budget, &mut self.budget);
        let (answers, stop) = outcome?;
        Ok((answers.iter().map(|&answer| self.store.import(&other.store, answer, false)).collect(), stop))
    }
}
