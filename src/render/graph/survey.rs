//! A reduction graph as it is shown, and the ways to make it smaller.

use std::rc::Rc;

use crate::term::Term;

/// State 0 is the start.
pub(crate) struct Survey {
    pub title: String,
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    /// Whether the search ended by itself.
    pub complete: bool,
}

#[derive(Clone)]
pub(crate) struct State {
    pub term: Term,
    pub fate: Fate,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fate {
    Steps,
    Answer(String),
    /// An answer that the table lists under `failures`.
    Failure(String),
    Stuck,
    /// A normal form that the table gives no answer for.
    Discarded,
    /// The search stopped before it took this state's steps.
    Frontier,
}

#[derive(Clone)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    /// One rule, or those of a folded run.
    pub rules: Vec<Rc<str>>,
    /// The paths of the first step's redex in its source, and of the last one's contractum in its target.
    pub redex: Vec<usize>,
    pub contractum: Vec<usize>,
}

impl Fate {
    pub fn answer(&self) -> Option<&str> {
        match self {
            Fate::Answer(answer) | Fate::Failure(answer) => Some(answer),
            Fate::Stuck => Some("stuck"),
            _ => None,
        }
    }

    /// How it is drawn.
    pub fn look(&self) -> &'static str {
        if let Fate::Failure(_) = self { "failure" } else { self.name() }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Fate::Steps => "inner",
            Fate::Answer(_) | Fate::Failure(_) => "answer",
            Fate::Stuck => "stuck",
            Fate::Discarded => "discarded",
            Fate::Frontier => "frontier",
        }
    }
}

/// The numbers of the edges that leave and enter each state.
pub(super) struct Adjacency {
    pub leaving: Vec<Vec<usize>>,
    pub entering: Vec<Vec<usize>>,
}

impl Survey {
    pub(super) fn adjacency(&self) -> Adjacency {
        let (mut leaving, mut entering) = (vec![Vec::new(); self.states.len()], vec![Vec::new(); self.states.len()]);
        for (number, edge) in self.edges.iter().enumerate() {
            leaving[edge.from].push(number);
            entering[edge.to].push(number);
        }
        Adjacency { leaving, entering }
    }

    /// Sorted, without repeats.
    pub fn answers(&self) -> Vec<&str> {
        let mut answers: Vec<&str> = self.states.iter().filter_map(|state| state.fate.answer()).collect();
        answers.sort_unstable();
        answers.dedup();
        answers
    }

    /// Only the states from which this answer can be reached. Some state must give it.
    pub fn paths_to(&self, answer: &str) -> Survey {
        let entering = self.adjacency().entering;
        let mut kept: Vec<bool> = self.states.iter().map(|state| state.fate.answer() == Some(answer)).collect();
        let mut pending: Vec<usize> = (0..kept.len()).filter(|&state| kept[state]).collect();
        while let Some(state) = pending.pop() {
            let sources = entering[state].iter().map(|&edge| self.edges[edge].from);
            pending.extend(sources.filter(|&source| !std::mem::replace(&mut kept[source], true)));
        }
        self.restricted(&kept, self.edges.iter().filter(|edge| kept[edge.to]).cloned().collect())
    }

    /// For each state, whether one step leads in and one out.
    pub(super) fn passing(&self, adjacency: &Adjacency) -> Vec<bool> {
        let passes = |state: usize| adjacency.entering[state].len() == 1 && adjacency.leaving[state].len() == 1;
        (0..self.states.len())
            .map(|state| state > 0 && self.states[state].fate == Fate::Steps && passes(state))
            .collect()
    }

    /// Each straight run of steps as one edge.
    pub fn folded(&self) -> Survey {
        let adjacency = self.adjacency();
        let kept: Vec<bool> = self.passing(&adjacency).into_iter().map(|passes| !passes).collect();
        let run = |first: &Edge| {
            let mut run = first.clone();
            while !kept[run.to] {
                let next = &self.edges[adjacency.leaving[run.to][0]];
                run.rules.extend_from_slice(&next.rules);
                (run.to, run.contractum) = (next.to, next.contractum.clone());
            }
            run
        };
        self.restricted(&kept, self.edges.iter().filter(|edge| kept[edge.from]).map(run).collect())
    }

    fn restricted(&self, kept: &[bool], mut edges: Vec<Edge>) -> Survey {
        let (mut states, mut numbers) = (Vec::new(), Vec::new());
        for (state, &is_kept) in self.states.iter().zip(kept) {
            numbers.push(states.len());
            states.extend(is_kept.then(|| state.clone()));
        }
        edges.iter_mut().for_each(|edge| (edge.from, edge.to) = (numbers[edge.from], numbers[edge.to]));
        Survey { title: self.title.clone(), states, edges, complete: self.complete }
    }
}
