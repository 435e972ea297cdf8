//! From a search to a survey, with its summary and its views.

use std::rc::Rc;

use indexmap::IndexMap;
use serde::Serialize;

use super::{Diagram, Edge, Fate, ShownView, State, Survey};
use crate::engine::Engine;
use crate::render::Printer;
use crate::render::change::contractum_path;
use crate::render::report::grouped;
use crate::render::trace::redex_path;
use crate::search::{Exploration, ReductionGraph, StateId};
use crate::table::ir::Matcher;
use crate::table::schema::View;
use crate::term::Term;
use crate::text::Result;

#[derive(Serialize)]
pub(crate) struct Summary {
    states: usize,
    edges: usize,
    answers: Vec<String>,
    stuck: usize,
    cycles: usize,
    confluent: Option<bool>,
    frontier: usize,
    rules: IndexMap<String, usize>,
}

impl Summary {
    pub fn of(engine: &Engine<'_>, search: &Exploration, survey: &Survey) -> Summary {
        let (graph, mut rules) = (ReductionGraph::of(search), IndexMap::new());
        graph.rule_uses().into_iter().for_each(|(rule, uses)| {
            *rules.entry(engine.semantics.rules[rule as usize].name.clone()).or_default() += uses
        });
        Summary {
            states: search.states.len(),
            edges: search.edge_count(),
            answers: survey.answers().into_iter().map(str::to_owned).collect(),
            stuck: survey.states.iter().filter(|state| state.fate == Fate::Stuck).count(),
            cycles: if search.has_cycle() { graph.cycles().len() } else { 0 },
            confluent: graph.is_confluent(),
            frontier: search.states.len() - search.expanded(),
            rules,
        }
    }

    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let number = |count: usize| grouped(count as u64);
        let list = |items: Vec<String>| if items.is_empty() { "none".to_owned() } else { items.join(", ") };
        let mut rows = vec![
            ("states", number(self.states)),
            ("edges", number(self.edges)),
            ("answers", list(self.answers.clone())),
            ("stuck", number(self.stuck)),
            ("cycles", number(self.cycles)),
            (
                "confluent",
                self.confluent.map_or("unknown", |confluent| if confluent { "yes" } else { "no" }).to_owned(),
            ),
            ("rules", list(self.rules.iter().map(|(rule, uses)| format!("{rule} ×{}", number(*uses))).collect())),
        ];
        rows.extend((self.frontier > 0).then(|| ("unexplored", number(self.frontier))));
        rows
    }
}

impl Survey {
    /// With `locates`, each edge gets the places of its redex and contractum, which means taking its step again.
    pub fn of(engine: &mut Engine<'_>, search: &Exploration, locates: bool) -> Result<Survey> {
        let state = |(id, &term): (usize, &Term)| State {
            term,
            fate: if id < search.expanded() { Fate::Steps } else { Fate::Frontier },
        };
        let mut states: Vec<State> = search.states.iter().enumerate().map(state).collect();
        let failures = engine.semantics.table.failures.iter();
        let failures: Vec<Matcher> =
            failures.map(|text| Matcher::compile(engine.semantics, &mut engine.store, text)).collect::<Result<_>>()?;
        let is_failure = |engine: &mut Engine<'_>, answer| {
            failures
                .iter()
                .try_fold(false, |found, pattern| Ok::<_, crate::Error>(found || engine.fits(pattern, answer)?))
        };
        for (normal, id) in search.normal_forms.iter().filter_map(|normal| Some((normal, normal.id?))) {
            states[id as usize].fate = match normal.answer {
                Some(answer) if answer == engine.stuck() => Fate::Stuck,
                Some(answer) if is_failure(engine, answer)? => Fate::Failure(engine.store.print(answer)?),
                Some(answer) => Fate::Answer(engine.store.print(answer)?),
                None => Fate::Discarded,
            };
        }
        let names: Vec<Rc<str>> = engine.semantics.rules.iter().map(|rule| rule.name.as_str().into()).collect();
        let mut edges = Vec::with_capacity(search.edge_count());
        for from in 0..search.expanded() {
            let ways = if locates { engine.explained_steps(search.relation, search.states[from])? } else { Vec::new() };
            for edge in search.edges(from as StateId) {
                let (before, after) = (search.states[from], search.states[edge.to as usize]);
                let way =
                    ways.iter().find(|way| way.step.rule == edge.rule && engine.store.equal(way.step.next, after));
                let redex = way.map(redex_path).unwrap_or_default();
                let contractum = contractum_path(&engine.store, before, after, &redex);
                edges.push(Edge {
                    from,
                    to: edge.to as usize,
                    rules: vec![names[edge.rule as usize].clone()],
                    redex,
                    contractum,
                });
            }
        }
        let title = format!("{} · {}", engine.semantics.name(), engine.semantics.relations[search.relation].name);
        Ok(Survey { title, states, edges, complete: search.stop.is_none() })
    }

    pub fn views(&self, engine: &mut Engine<'_>, printer: &Printer<'_>) -> Result<Vec<ShownView>> {
        let mut shown = Vec::new();
        for view in &engine.semantics.table.views {
            let (mut values, mut of_state) = (indexmap::IndexSet::new(), Vec::new());
            for state in &self.states {
                of_state.push(view_value(engine, view, state.term)?.map(|value| values.insert_full(value).0));
            }
            let pictures = values
                .iter()
                .map(|&value| Diagram::of_view(view, &engine.store, value, printer))
                .collect::<Result<_>>()?;
            shown.push(ShownView { name: view.name.to_string(), pictures, of_state });
        }
        Ok(shown)
    }
}

fn view_value(engine: &mut Engine<'_>, view: &View, state: Term) -> Result<Option<Term>> {
    engine.begin_step()?;
    engine.call_where_defined(engine.semantics.names.unary_function(&view.function)?, state)
}

/// The picture that the view of that name gives of a state, if it gives one.
pub(crate) fn view(engine: &mut Engine<'_>, name: &str, state: Term, printer: &Printer<'_>) -> Result<Option<Diagram>> {
    let views = &engine.semantics.table.views;
    let Some(view) = views.iter().find(|view| view.name.as_str() == name) else {
        let names: Vec<&str> = views.iter().map(|view| view.name.as_str()).collect();
        return Err(crate::Error::unknown("view", name, &names).help(format!(
            "the table's views: {}",
            if names.is_empty() { "none".to_owned() } else { names.join(", ") }
        )));
    };
    view_value(engine, view, state)?.map(|value| Diagram::of_view(view, &engine.store, value, printer)).transpose()
}
