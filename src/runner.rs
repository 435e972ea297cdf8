//! The library's way to step, run and explore programs. Terms come and go as text.

use petgraph::graph::DiGraph;

use crate::engine::{Engine, Limits, read_program};
use crate::search::{Exploration, ReductionGraph};
use crate::table::Semantics;
use crate::table::ir::RelationId;
use crate::term::Term;
use crate::text::{Error, Result, Source, StopReason};

/// Runs programs under one relation of a table.
#[derive(Debug)]
pub struct Runner<'s> {
    /// The bounds on each call.
    pub limits: Limits,
    semantics: &'s Semantics,
    relation: RelationId,
}

/// One step out of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The name of the rule.
    pub rule: String,
    /// The state that it leads to.
    pub state: String,
}

/// What a run found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Sorted, with no repeats.
    pub answers: Vec<String>,
    /// The number of distinct states, up to bound names.
    pub states: u64,
    /// The number of edges followed.
    pub steps: u64,
    /// Whether the search finished, or which limit it reached.
    pub stop: StopReason,
}

/// A state in a [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// The whole term.
    pub term: String,
    /// Its answer, if it is a normal form that has one.
    pub answer: Option<String>,
}

/// A program's reduction graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph {
    /// Node 0 is the first state, and each edge has its rule's name.
    pub graph: DiGraph<State, String>,
    /// Whether the search finished, or which limit it reached.
    pub stop: StopReason,
}

fn reason(stop: &Option<Error>) -> StopReason {
    stop.as_ref().and_then(Error::stop_reason).unwrap_or(StopReason::Complete)
}

impl<'s> Runner<'s> {
    /// A runner for the relation of that name, or for the table's first.
    pub fn new(semantics: &'s Semantics, relation: Option<&str>) -> Result<Runner<'s>> {
        Ok(Runner { limits: Limits::default(), semantics, relation: semantics.relation_id(relation)? })
    }

    fn start(&self, program: &str) -> Result<(Engine<'s>, Term)> {
        let mut engine = Engine::new(self.semantics, &self.limits);
        let start = engine.load_source(self.relation, &Source::new("<program>", program))?;
        Ok((engine, start))
    }

    /// The first state of a program.
    pub fn load(&self, program: &str) -> Result<String> {
        self.start(program).and_then(|(engine, start)| engine.store.print(start))
    }

    /// Every step out of a state.
    ///
    /// ```
    /// let minml = contractum::Semantics::load("minml")?;
    /// let runner = contractum::Runner::new(&minml, None)?;
    /// let steps = runner.step(&runner.load("(if (< 1 2) 3 4)")?)?;
    /// assert_eq!((steps[0].rule.as_str(), steps[0].state.as_str()), ("Less", "(if true 3 4)"));
    /// # Ok::<(), contractum::Error>(())
    /// ```
    pub fn step(&self, state: &str) -> Result<Vec<Step>> {
        let (mut engine, source) = (Engine::new(self.semantics, &self.limits), Source::new("<state>", state));
        let state = engine.state_term(&source, &read_program(&source)?)?;
        let steps = engine.steps(self.relation, state)?;
        let name = |rule: u32| self.semantics.rules[rule as usize].name.clone();
        steps.iter().map(|step| Ok(Step { rule: name(step.rule), state: engine.store.print(step.next)? })).collect()
    }

    /// Every answer that a program can reach. Reaching a limit is no error: see [`Outcome::stop`].
    pub fn run(&self, program: &str) -> Result<Outcome> {
        let (mut engine, start) = self.start(program)?;
        let run = engine.run(self.relation, start)?;
        let answers = run.printed_answers(&mut engine)?.into_iter().map(|answer| answer.0).collect();
        Ok(Outcome { answers, states: run.states, steps: run.steps, stop: reason(&run.search.stop) })
    }

    /// The whole reduction graph of a program.
    ///
    /// ```
    /// let lambda = contractum::Semantics::load("lambda")?;
    /// let omega = contractum::Runner::new(&lambda, Some("beta"))?.explore("((λ (x) (x x)) (λ (x) (x x)))")?;
    /// assert!(contractum::petgraph::algo::is_cyclic_directed(&omega.graph));
    /// # Ok::<(), contractum::Error>(())
    /// ```
    pub fn explore(&self, program: &str) -> Result<Graph> {
        let (mut engine, start) = self.start(program)?;
        let mut search = Exploration::new(&mut engine, self.relation, start, true);
        search.search(&mut engine)?;
        let (found, mut bytes) = (ReductionGraph::of(&search).graph, 0);
        let name = |_, &rule: &u32| self.semantics.rules[rule as usize].name.clone();
        let mut graph = found.map(|_, _| State { term: String::new(), answer: None }, name);
        for (node, &term) in graph.node_weights_mut().zip(&search.states) {
            node.term = engine.store.print(term)?;
            bytes += node.term.len();
            engine.reserve(bytes)?;
        }
        for (id, answer) in search.normal_forms.iter().filter_map(|normal| normal.id.zip(normal.answer)) {
            graph[petgraph::graph::NodeIndex::from(id)].answer = Some(engine.store.print(answer)?);
        }
        Ok(Graph { graph, stop: reason(&search.stop) })
    }
}
