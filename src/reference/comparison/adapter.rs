//! The engine, asked and answering in trees. No other file here knows it.

use super::{Graph, Run};
use crate::engine::{Ending, Engine, Limits, Shortcut};
use crate::reference::binding::copy;
use crate::reference::tree::{Spelling, Tree};
use crate::reference::ways::{Outcome, Stop};
use crate::search::Exploration;
use crate::table::Semantics;
use crate::table::ir::{JudgmentId, Pattern, RelationId, RuleId, Sort, Template};
use crate::term::{Mark, Term, Terms};
use crate::text::Error;

/// Far more than the engine needs for whatever the reference finishes.
const WORK: u64 = 300_000;

pub(super) struct Fast<'s> {
    engine: Engine<'s>,
    marks: Vec<Mark>,
    chance: u64,
}

fn stop(error: Error) -> Stop {
    match error.message() {
        _ if error.stop_reason().is_some() => Stop::OutOfFuel,
        message if message.contains("depends on its own failure") => Stop::Unsettled,
        message => Stop::Fault(message.to_owned()),
    }
}

impl<'s> Fast<'s> {
    pub fn new(table: &'s Semantics) -> Fast<'s> {
        let engine = Engine::new(table, &Limits { work: WORK, steps: 2000, states: 2000, ..Limits::default() });
        Fast { marks: vec![engine.store.mark()], engine, chance: 0 }
    }

    fn term(&mut self, tree: &Tree) -> Term {
        let items: Terms = tree.items().iter().map(|item| self.term(item)).collect();
        let store = &mut self.engine.store;
        match tree {
            Tree::Boolean(value) => Term::boolean(*value),
            Tree::Integer(value) => store.big_integer(value.clone()),
            Tree::String(text) => store.string(text),
            Tree::Symbol(name, Spelling::Keyword) => store.symbol(name),
            Tree::Symbol(name, Spelling::Variable) => store.program_symbol(name),
            Tree::Group(kind, _) => store.build(*kind, &items),
            Tree::Hole | Tree::Marked | Tree::Bound(..) => Term::HOLE,
        }
    }

    fn tree(&self, term: Term) -> Tree {
        copy(&self.engine.store, term, &mut |unknown| Tree::String(self.engine.store.brief(unknown).into()))
    }

    /// For half of all seeds, makes the engine forget results and collect terms at random moments as it works.
    pub fn unsettle(&mut self, seed: u64) {
        self.chance = seed;
        self.engine.be_forgetful((seed >> 63 == 1).then_some(seed));
    }

    /// Now and then frees the terms made since some earlier moment, but for one that moves.
    pub fn disturb(&mut self, kept: &Tree) {
        self.chance = self.chance.rotate_right(5);
        let chance = self.chance;
        match chance % 8 {
            0 | 1 => self.marks.push(self.engine.store.mark()),
            2 => self.marks.push(self.engine.store.settle()),
            3 => {
                self.marks.truncate(1 + (chance / 8) as usize % self.marks.len());
                let mut roots = [self.term(kept)];
                self.engine.collect(self.marks[self.marks.len() - 1], &mut roots);
                assert_eq!(roots[0], self.term(kept), "a collection changed {kept}");
            }
            _ => {}
        }
    }

    pub fn rules_used(&self) -> impl Iterator<Item = usize> {
        self.engine.observer.fired().iter().enumerate().filter(|(_, count)| **count > 0).map(|(rule, _)| rule)
    }

    pub fn shortcuts_taken(&self) -> impl Iterator<Item = String> {
        self.engine.shortcuts_taken().map(|shortcut| format!("{shortcut:?}"))
    }

    /// The names of all that there are.
    pub fn shortcuts() -> Vec<String> {
        Shortcut::ALL.iter().map(|shortcut| format!("{shortcut:?}")).collect()
    }

    pub fn steps(&mut self, relation: RelationId, state: &Tree) -> Outcome<Vec<(RuleId, Tree)>> {
        let state = self.term(state);
        let steps = self.engine.steps(relation, state).map_err(stop)?;
        Ok(steps.iter().map(|step| (step.rule, self.tree(step.next))).collect())
    }

    pub fn load(&mut self, relation: RelationId, program: &Tree) -> Outcome<Tree> {
        let program = self.term(program);
        self.engine.load(relation, program).map(|start| self.tree(start)).map_err(stop)
    }

    /// The steps as a trace finds them, once for each redex.
    pub fn explained_steps(&mut self, relation: RelationId, state: &Tree) -> Outcome<Vec<(RuleId, Tree)>> {
        let state = self.term(state);
        let steps = self.engine.explained_steps(relation, state).map_err(stop)?;
        Ok(steps.iter().map(|way| (way.step.rule, self.tree(way.step.next))).collect())
    }

    /// A search that expands so many states, or else all of them.
    pub fn graph(&mut self, relation: RelationId, start: &Tree, states: Option<usize>, jobs: usize) -> Outcome<Graph> {
        let start = self.term(start);
        let mut search = Exploration::new(&mut self.engine, relation, start, false).on_threads(jobs).in_small_shares();
        let outcome = match states {
            Some(states) => (0..states).try_for_each(|_| search.expand_next(&mut self.engine)),
            None => search.search(&mut self.engine),
        };
        outcome.map_err(stop)?;
        let edges = |state| search.edges(state as u32).iter().map(|edge| (edge.rule, edge.to as usize)).collect();
        let states = search.states.iter().map(|&state| self.tree(state)).collect();
        Ok(Graph { states, edges: (0..search.expanded()).map(edges).collect() })
    }

    /// The end of a run that neither forks nor loops and its length, found by refocusing from the first step on.
    pub fn straight_run(&mut self, relation: RelationId, start: &Tree) -> Outcome<Option<(Tree, usize)>> {
        let (start, mut steps) = (self.term(start), 0);
        Ok(match self.engine.follow(relation, start, &mut steps).map_err(stop)? {
            Ending::Normal(end) => Some((self.tree(end), steps as usize)),
            Ending::Tangled => None,
        })
    }

    pub fn run(&mut self, relation: RelationId, start: &Tree) -> Outcome<Run> {
        let start = self.term(start);
        let run = self.engine.run(relation, start).map_err(stop)?;
        let answers = run.answers(&mut self.engine).iter().map(|&answer| self.tree(answer)).collect();
        let (states, steps) = (run.states as usize, run.steps as usize);
        run.search.stop.map_or(Ok(Run { answers, states, steps }), |limit| Err(stop(limit)))
    }

    /// The tuples of outputs of a goal. One with unknowns stands for each choice of `values` that its constraints allow.
    pub fn results(&mut self, id: JudgmentId, inputs: &Tree, values: &dyn Fn(Sort) -> Vec<Tree>) -> Outcome<Vec<Tree>> {
        let inputs = self.term(inputs);
        self.engine.budget.allow(WORK);
        let results = self.instances(id, inputs, values).map_err(stop);
        self.engine.budget.allow(u64::MAX);
        results
    }

    fn instances(
        &mut self,
        id: JudgmentId,
        inputs: Term,
        values: &dyn Fn(Sort) -> Vec<Tree>,
    ) -> Result<Vec<Tree>, Error> {
        let (results, mut found) = (self.engine.solve(id, inputs)?, Vec::new());
        for result in self.engine.store.items(results).to_vec() {
            let (store, mut unknowns, mut choices) = (&self.engine.store, Terms::new(), vec![Vec::new()]);
            store.list_unknowns(result, &mut unknowns);
            for (_, sort) in unknowns.iter().filter_map(|&unknown| store.as_unknown(unknown)) {
                let extended = |value: Tree| {
                    choices.iter().map(move |choice| [&choice[..], std::slice::from_ref(&value)].concat())
                };
                choices = values(sort).into_iter().flat_map(extended).collect();
            }
            let position = |unknown| unknowns.iter().position(|&other| other == unknown).unwrap_or_default();
            for choice in choices {
                let instance = copy(&self.engine.store, result, &mut |unknown| choice[position(unknown)].clone());
                let outputs = self.term(&instance);
                if unknowns.is_empty() || self.gives(id, inputs, outputs)? {
                    found.push(self.tree(outputs));
                }
            }
        }
        Ok(found)
    }

    /// Whether a premise with these outputs holds.
    fn gives(&mut self, id: JudgmentId, inputs: Term, outputs: Term) -> Result<bool, Error> {
        let outputs = Pattern::Equal(Box::new(Template::Literal(outputs)));
        let variables = &self.engine.semantics.judgments[id].domain.variables;
        self.engine.with_frame(variables, inputs, |engine, frame| {
            engine.each_result(id, inputs, &outputs, frame, &mut |_| Ok(true))
        })
    }
}
