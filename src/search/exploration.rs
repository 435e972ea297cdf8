//! The breadth-first search of a relation's states.

use std::rc::Rc;

use super::Pool;
use super::numbering::Numbering;
use super::parallel::Grain;
use crate::engine::{Budget, Engine, Step};
use crate::table::ir::{RelationId, RuleId};
use crate::term::Term;
use crate::text::{Error, Result};

/// Enough for a small graph to be searched whole, so that its other answers are told too.
const STATES_AFTER_SOUGHT: u64 = 20_000;

/// A search that has expanded this many states will repay what the engine can learn about its relation.
const MANY_STATES: usize = 1024;

/// Tells the answers that settle a search.
pub(crate) type Sought = dyn Fn(&mut Engine<'_>, Term) -> Result<bool>;

/// A state's place in the order of discovery. The first state is 0.
pub(crate) type StateId = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    pub to: StateId,
    pub rule: RuleId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NormalForm {
    /// `None` for the end of a run that was followed without keeping its states.
    pub id: Option<StateId>,
    pub state: Term,
    /// `None` if the table discards it, or if the search does not observe.
    pub answer: Option<Term>,
}

/// The states found so far, distinct up to bound names, and the edges out of the first [`Self::expanded`] of them.
pub(crate) struct Exploration {
    pub relation: RelationId,
    pub states: Vec<Term>,
    pub normal_forms: Vec<NormalForm>,
    /// The limit that cut the search short.
    pub stop: Option<Error>,
    observes: bool,
    pub(super) jobs: usize,
    pub(super) grain: Grain,
    is_sought: Option<Rc<Sought>>,
    /// Where the search stops, once it has found an answer that it sought.
    most_states: u64,
    numbering: Numbering,
    edges: Vec<Edge>,
    /// Where each expanded state's edges end.
    ends: Vec<u32>,
    scratch: Vec<Step>,
}

impl Exploration {
    /// With `observes`, each normal form gets its answer as it is found.
    pub fn new(engine: &mut Engine<'_>, relation: RelationId, start: Term, observes: bool) -> Exploration {
        engine.observer.note_search(relation, start);
        let mut numbering = Numbering::new(&engine.store);
        numbering.number(&mut engine.store, start, 0);
        let (normal_forms, edges, ends, scratch) = Default::default();
        Exploration {
            relation,
            states: vec![start],
            normal_forms,
            stop: None,
            observes,
            jobs: 1,
            grain: Grain::USUAL,
            is_sought: None,
            most_states: u64::MAX,
            numbering,
            edges,
            ends,
            scratch,
        }
    }

    /// Lets a large search use this many threads.
    pub fn on_threads(self, jobs: usize) -> Exploration {
        Exploration { jobs, ..self }
    }

    /// Makes the search go on only a little longer once it has found one of these answers.
    pub fn seeking(self, is_sought: Option<Rc<Sought>>) -> Exploration {
        Exploration { is_sought, ..self }
    }

    pub fn has_found_what_it_sought(&self) -> bool {
        self.most_states != u64::MAX
    }

    /// Whether every state that has been found is expanded.
    pub fn is_complete(&self) -> bool {
        self.expanded() == self.states.len()
    }

    pub fn expanded(&self) -> usize {
        self.ends.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The edges out of a state; none if it is not expanded.
    pub fn edges(&self, state: StateId) -> &[Edge] {
        let start =
            state.checked_sub(1).and_then(|before| self.ends.get(before as usize)).map_or(0, |&end| end as usize);
        self.ends.get(state as usize).map_or(&[], |&end| &self.edges[start..end as usize])
    }

    /// Searches to the end. A limit is kept in [`Self::stop`], with all that was found before it; a fault is an error.
    pub fn search(&mut self, engine: &mut Engine<'_>) -> Result<()> {
        let (mut outcome, mut pool) = (Ok(()), None);
        while outcome.is_ok() && !self.is_complete() {
            outcome = if self.is_wide(engine) {
                self.expand_in_rounds(engine, pool.get_or_insert_with(|| Pool::new(self.jobs)))
            } else {
                self.expand_next(engine)
            };
        }
        self.keep_limit(outcome)
    }

    pub(super) fn keep_limit(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if error.stop_reason().is_some() => self.stop = Some(error),
            other => return other,
        }
        Ok(())
    }

    /// Expands the oldest state that awaits it, if any. After an error the search cannot go on.
    pub fn expand_next(&mut self, engine: &mut Engine<'_>) -> Result<()> {
        let Some(&state) = self.states.get(self.expanded()) else { return Ok(()) };
        if (self.expanded() == MANY_STATES && engine.is_outermost()) || (self.expanded() == 0 && engine.is_eager()) {
            engine.expect_many_steps(self.relation);
        }
        let mut steps = std::mem::take(&mut self.scratch);
        steps.clear();
        engine.add_steps(self.relation, state, &mut steps)?;
        self.record(engine, &steps)?;
        self.scratch = steps;
        Ok(())
    }

    /// Takes the steps of the oldest state that awaits them: all, or at a limit none.
    pub(super) fn record(&mut self, engine: &mut Engine<'_>, steps: &[Step]) -> Result<()> {
        let (id, states, edges) = (self.expanded(), self.states.len(), self.edges.len());
        if steps.is_empty() {
            self.add_normal_form(engine, Some(id as StateId), self.states[id])?;
        }
        if (edges + steps.len()) as u64 > engine.budget.limits.steps.min(u32::MAX.into()) {
            return Err(engine.budget.out_of_steps());
        }
        for step in steps {
            let to = self.numbering.number(&mut engine.store, step.next, self.states.len() as StateId);
            if to as usize == self.states.len() {
                self.states.push(step.next);
            }
            self.edges.push(Edge { to, rule: step.rule });
        }
        let most_states = self.most_states.min(engine.budget.limits.states);
        if self.states.len() as u64 > most_states {
            self.states.truncate(states);
            self.edges.truncate(edges);
            return Err(Budget::more_states_than(most_states));
        }
        self.ends.push(self.edges.len() as u32);
        engine.observer.note_steps(steps.len() as u64);
        if id % 256 == 255 && engine.is_outermost() {
            engine.budget.other_bytes = 16 * self.states.len() + size_of::<Edge>() * self.edges.len();
            engine.budget.report(self.states.len() as u64, self.edges.len() as u64);
        }
        Ok(())
    }

    pub(super) fn add_normal_form(&mut self, engine: &mut Engine<'_>, id: Option<StateId>, state: Term) -> Result<()> {
        let answer = if self.observes { engine.observe(self.relation, state)? } else { None };
        if let Some((is_sought, answer)) = self.is_sought.as_ref().zip(answer)
            && is_sought(engine, answer)?
        {
            self.most_states = self.most_states.min(self.states.len() as u64 + STATES_AFTER_SOUGHT);
        }
        engine.observer.note_ending(self.relation, state);
        self.normal_forms.push(NormalForm { id, state, answer });
        Ok(())
    }

    /// Whether the edges found so far form a cycle.
    pub fn has_cycle(&self) -> bool {
        let sources = 0..self.expanded() as StateId;
        if sources.clone().all(|from| self.edges(from).iter().all(|edge| edge.to > from)) {
            return false;
        }
        let mut incoming = vec![0u32; self.states.len()];
        self.edges.iter().for_each(|edge| incoming[edge.to as usize] += 1);
        let mut free: Vec<StateId> = sources.filter(|&state| incoming[state as usize] == 0).collect();
        while let Some(state) = free.pop() {
            for edge in self.edges(state) {
                incoming[edge.to as usize] -= 1;
                free.extend((incoming[edge.to as usize] == 0).then_some(edge.to));
            }
        }
        incoming.iter().any(|&count| count > 0)
    }

    /// The edges of a shortest path from the first state. In breadth-first order the first edge to a state lies on one.
    pub fn path_to(&self, mut state: StateId) -> Vec<Edge> {
        let mut first_edges: Vec<(StateId, RuleId)> = vec![(0, 0)];
        for from in 0..state {
            for edge in self.edges(from) {
                first_edges.extend((edge.to as usize == first_edges.len()).then_some((from, edge.rule)));
            }
        }
        let mut path = Vec::new();
        while state != 0 {
            let (from, rule) = first_edges[state as usize];
            path.push(Edge { to: state, rule });
            state = from;
        }
        path.reverse();
        path
    }
}
