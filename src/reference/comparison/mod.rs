//! The engine against the reference, one program or goal at a time.

mod adapter;
mod redex;
mod shipped;
mod tally;
mod tests;

use std::collections::BTreeSet;
use std::fmt::Debug;

use super::binding::Language;
use super::patterns::Subject;
use super::random::{Case, Draft, Order, Task};
use super::ways::{Outcome, Stop};
use super::{Event, Question, Reference, Tree};
use crate::table::Semantics;
use crate::table::ir::{JudgmentId, RelationId, RuleId};
use crate::term::{Dialect, Form, Syntax, read_one};
use adapter::Fast;
use tally::Tally;

/// How far one case is taken.
#[derive(Clone, Copy)]
struct Effort {
    /// What the reference may spend on one state or goal.
    fuel: usize,
    /// How many states of a graph are compared, and how large they may be.
    states: usize,
    atoms: usize,
}

const ON_RANDOM_TABLES: Effort = Effort { fuel: 3000, states: 6, atoms: 40 };
const ON_MACHINES: Effort = Effort { fuel: 100_000, states: 20, atoms: 150 };

/// States in the order of a breadth-first search, and the edges out of the first few.
#[derive(Debug, PartialEq)]
struct Graph {
    states: Vec<Tree>,
    edges: Vec<Vec<(RuleId, usize)>>,
}

#[derive(Debug, PartialEq)]
struct Run {
    answers: BTreeSet<Tree>,
    states: usize,
    steps: usize,
}

/// What the two sides said.
type Disagreement = String;

/// Both sides, for one table. The engine keeps what it remembers from case to case.
struct Comparison<'a> {
    language: &'a Language<'a>,
    fast: Fast<'a>,
    question: Question,
    tally: &'a mut Tally,
    effort: Effort,
    /// Whether goals may depend on themselves through calls. Where the reference finds no answer to such a goal, the
    /// engine may: it also looks for a least fixed point through the calls.
    has_calls_in_cycles: bool,
}

fn read(language: &Language<'_>, text: &str) -> Tree {
    fn tree(language: &Language<'_>, syntax: &Syntax) -> Tree {
        match &syntax.form {
            Form::Boolean(value) => Tree::Boolean(*value),
            Form::Integer(value) => Tree::Integer(value.clone()),
            Form::String(text) => Tree::String(text.as_str().into()),
            Form::Symbol(name) if name == "hole" => Tree::Hole,
            Form::Symbol(name) | Form::Quoted(name) => language.symbol(name),
            Form::Group(kind, items) => language.group(*kind, items.iter().map(|item| tree(language, item)).collect()),
            Form::Call(_) => panic!("a program has no calls"),
        }
    }
    tree(language, &read_one(text, Dialect::Program).unwrap())
}

/// Compares every case of a random table.
fn compare(draft: &Draft, tally: &mut Tally) -> Result<(), Disagreement> {
    let load =
        |order| Semantics::from_ron(&draft.table(order)).map_err(|error| format!("the table is refused: {error}"));
    let (table, reversed) =
        (load(Order::AsDrawn)?, draft.has("cyclic goals").then(|| load(Order::Reversed)).transpose()?);
    let (language, mut reversed) = (Language::of(&table), reversed.as_ref().map(Fast::new));
    let effort = if draft.has("a machine") { ON_MACHINES } else { ON_RANDOM_TABLES };
    let mut comparison = Comparison::new(&language, effort, tally);
    comparison.has_calls_in_cycles = draft.has("calls in cycles");
    comparison.question.universe = read(&language, draft.universe()).items().to_vec();
    for Case { task, seed } in draft.cases() {
        comparison.fast.unsettle(seed);
        comparison.tally.cases += 1;
        let outcome = match &task {
            Task::Program { relation, state } => {
                comparison.program(table.relation_id(Some(relation)).unwrap(), read(&language, state))
            }
            Task::Goal { judgment, input } => {
                let (id, inputs) = (table.names.judgments[*judgment].id, Tree::tuple([read(&language, input)]));
                comparison.goal(id, &inputs, reversed.as_mut(), draft)
            }
        };
        outcome.map_err(|disagreement| format!("{disagreement}\nin {task:?}"))?;
    }
    comparison.tally.add_table(&table, comparison.fast.rules_used());
    comparison.fast.shortcuts_taken().for_each(|shortcut| comparison.tally.note(&shortcut));
    Ok(())
}

impl<'a> Comparison<'a> {
    fn new(language: &'a Language<'a>, effort: Effort, tally: &'a mut Tally) -> Comparison<'a> {
        Comparison {
            language,
            fast: Fast::new(language.table),
            question: Question::default(),
            tally,
            effort,
            has_calls_in_cycles: false,
        }
    }

    /// What the reference says, unless that takes it too long or the format leaves it open.
    fn ask<T>(&mut self, question: impl FnOnce(Reference<'_>) -> Outcome<T>) -> Option<Outcome<T>> {
        self.question.fuel.set(self.effort.fuel);
        self.question.events.borrow_mut().clear();
        let answer = question(Reference::new(self.language, &self.question));
        if self.question.fuel.get() == 0 {
            self.tally.note("too long for the reference");
            return None;
        }
        let events = self.question.events.borrow();
        if events.contains(&Event::CyclicGoal) && events.contains(&Event::FirstOfSeveral) {
            self.tally.note("the order of a cycle's results may matter");
            return None;
        }
        events.iter().for_each(|event| self.tally.note(&format!("{event:?}")));
        Some(answer)
    }

    /// Any fault will do for another.
    fn agree<T: Debug + PartialEq>(
        &self,
        what: &str,
        wanted: &Outcome<T>,
        found: &Outcome<T>,
    ) -> Result<(), Disagreement> {
        match (wanted, found) {
            (Ok(wanted), Ok(found)) if wanted == found => Ok(()),
            (Err(_), Err(Stop::Fault(_) | Stop::Unsettled)) => Ok(()),
            (Err(Stop::Unsettled), Ok(_)) if self.has_calls_in_cycles => Ok(()),
            _ => Err(format!("{what}:\nthe reference has {wanted:?}\nthe engine has    {found:?}")),
        }
    }

    /// A step stops at the first goal without an answer that it asks, needed or not. The engine looks at a context
    /// before its redex, so it may ask a goal of a production that the reference never comes to.
    fn is_excused<T>(&self, found: &Outcome<T>) -> bool {
        let table = self.language.table;
        let mut contexts =
            table.nonterminals.iter().zip(&table.names.is_context).filter(|(_, is_context)| **is_context);
        matches!(found, Err(Stop::Unsettled))
            && (self.question.events.borrow().contains(&Event::UnsettledGoal) || contexts.any(|(it, _)| it.runs_rules))
    }

    /// Up to bound names, and in no order.
    fn as_set(&self, steps: &Outcome<Vec<(RuleId, Tree)>>) -> Outcome<Vec<(&'a str, Tree)>> {
        let name = |rule: RuleId| self.language.table.rules[rule as usize].name.as_str();
        let mut steps: Vec<_> =
            steps.clone()?.iter().map(|step| (name(step.0), self.language.nameless(&step.1))).collect();
        steps.sort();
        Ok(steps)
    }

    /// The steps of a state, if both sides find them. They are spelt as the engine spells them, since no other spelling
    /// of bound names need lead to the same fresh names later.
    fn steps(&mut self, relation: RelationId, state: &Tree) -> Result<Option<Vec<(RuleId, Tree)>>, Disagreement> {
        let question =
            |reference: Reference<'_>| reference.steps(relation, state).map(|step| (step.rule, step.next)).all();
        let Some(wanted) = self.ask(question) else { return Ok(None) };
        self.fast.disturb(state);
        let (wanted, found) = (self.as_set(&wanted), self.fast.steps(relation, state));
        if wanted.is_ok() && self.is_excused(&found) {
            self.tally.note("a needless goal without an answer");
            return Ok(None);
        }
        self.agree(&format!("the steps of {state}"), &wanted, &self.as_set(&found))?;
        let explained = self.fast.explained_steps(relation, state);
        let mut explained = self.as_set(&explained);
        explained.iter_mut().for_each(Vec::dedup);
        self.agree(&format!("the explained steps of {state}"), &wanted, &explained)?;
        self.tally
            .note(found.as_ref().map_or("a fault", |steps| if steps.is_empty() { "a normal form" } else { "a step" }));
        for (_, next) in found.iter().flatten() {
            self.agree("the order of a set or map", &Ok(self.language.rebuilt(next, &Tree::clone)), &Ok(next.clone()))?;
        }
        Ok(found.ok())
    }

    fn program(&mut self, relation: RelationId, start: Tree) -> Result<(), Disagreement> {
        let mut graph = Graph { states: vec![start.clone()], edges: Vec::new() };
        let mut known = vec![self.language.nameless(&start)];
        while let Some(state) = graph.states.get(graph.edges.len()).filter(|state| state.size() <= self.effort.atoms)
            && graph.edges.len() < self.effort.states * if graph.edges.len() + 1 == graph.states.len() { 2 } else { 1 }
            && let Some(steps) = self.steps(relation, &state.clone())?
        {
            let mut edge = |(rule, next): (RuleId, Tree)| {
                let key = self.language.nameless(&next);
                let to = known.iter().position(|other| *other == key).unwrap_or(known.len());
                if to == known.len() {
                    known.push(key);
                    graph.states.push(next);
                }
                (rule, to)
            };
            let edges = steps.into_iter().map(&mut edge).collect();
            graph.edges.push(edges);
        }
        self.searches(relation, graph)
    }

    /// Each way of going through many states, against a graph whose every step has been compared.
    fn searches(&mut self, relation: RelationId, graph: Graph) -> Result<(), Disagreement> {
        let (start, states, expanded) = (graph.states[0].clone(), graph.states.len(), graph.edges.len());
        let is_whole = expanded == states;
        for jobs in [1, 2].into_iter().filter(|&jobs| jobs == 1 || (is_whole && states > 2)) {
            self.fast.disturb(&start);
            let found = self.fast.graph(relation, &start, (!is_whole).then_some(expanded), jobs);
            self.agree(&format!("the graph on {jobs} threads"), &Ok(&graph), &found.as_ref().map_err(Stop::clone))?;
        }
        if !is_whole {
            return Ok(());
        }
        let ends: Vec<&Tree> =
            (0..states).filter(|&at| graph.edges[at].is_empty()).map(|at| &graph.states[at]).collect();
        let (steps, language) = (graph.edges.iter().map(Vec::len).sum::<usize>(), self.language);
        let is_straight = steps + 1 == states && ends.len() == 1;
        self.tally.note(match ends[..] {
            [] => "a run without end",
            _ if !is_straight => "a run that forks",
            _ if steps == 0 => "a program that takes no step",
            _ if steps > 9 => "a long straight run",
            _ if steps > 2 => "a straight run",
            _ => "a short run",
        });
        self.fast.disturb(&start);
        let found = self
            .fast
            .straight_run(relation, &start)
            .map(|run| run.map(|(end, steps)| (language.nameless(&end), steps)));
        self.agree("the straight run", &Ok(is_straight.then(|| (language.nameless(ends[0]), steps))), &found)?;
        let Some(wanted) = self.ask(|reference| {
            let answers = ends.iter().filter_map(|&end| reference.observe(relation, end.clone()).transpose());
            Ok(Run {
                answers: answers.map(|answer| Ok(language.nameless(&answer?))).collect::<Outcome<_>>()?,
                states,
                steps,
            })
        }) else {
            return Ok(());
        };
        let nameless =
            |run: Run| Run { answers: run.answers.iter().map(|answer| language.nameless(answer)).collect(), ..run };
        let found = self.fast.run(relation, &start).map(nameless);
        self.agree("the run", &wanted, &found)
    }

    /// Asks an engine that has answered other goals, a new one, and one whose rules and premises stand in another order.
    fn goal(
        &mut self,
        id: JudgmentId,
        inputs: &Tree,
        reversed: Option<&mut Fast<'_>>,
        draft: &Draft,
    ) -> Result<(), Disagreement> {
        let (language, judgment) = (self.language, &self.language.table.judgments[id]);
        let as_set = |results: Outcome<Vec<Tree>>| {
            results.map(|all| all.iter().map(|it| language.nameless(it)).collect::<BTreeSet<_>>())
        };
        let Some(wanted) = self.ask(|reference| as_set(reference.judge(id, inputs.clone()).all())) else {
            return Ok(());
        };
        self.tally.note(match &wanted {
            Ok(results) if results.is_empty() => "a goal that fails",
            Ok(_) => "a goal that holds",
            Err(Stop::Unsettled) => "a goal without an answer",
            Err(_) => "a fault",
        });
        self.fast.disturb(inputs);
        let question = &self.question;
        let values = |sort| {
            question.fuel.set(usize::MAX);
            let fits = |tree: &&Tree| Reference::new(language, question).belongs(Subject::term(tree), sort) == Ok(true);
            let parts = wanted.iter().flatten().flat_map(|result| result.places()).map(|place| place.1);
            question.universe.iter().chain(parts).filter(fits).cloned().collect::<BTreeSet<_>>().into_iter().collect()
        };
        let mut answers = vec![("after other goals", as_set(self.fast.results(id, inputs, &values)))];
        answers.push(("asked first", as_set(Fast::new(language.table).results(id, inputs, &values))));
        answers.extend(reversed.map(|fast| ("in reverse order", as_set(fast.results(id, inputs, &values)))));
        let is_unbounded = judgment.unknowns && draft.has("recursive types");
        let first = answers[0].1.clone();
        for (how, found) in answers {
            let what = format!("the goal {how}");
            if wanted == Err(Stop::Unsettled) && first.as_ref().ok() != found.as_ref().ok() {
                return Err(format!("{what} gives {found:?}, and after other goals {first:?}"));
            }
            match (&wanted, found) {
                // The universe holds only some of the types, so the engine may know more.
                (Ok(wanted), Ok(found)) if is_unbounded && wanted.is_subset(&found) => {}
                (Ok(_), Err(Stop::OutOfFuel)) if is_unbounded => {}
                (_, found) => self.agree(&what, &wanted, &found)?,
            }
        }
        Ok(())
    }
}
