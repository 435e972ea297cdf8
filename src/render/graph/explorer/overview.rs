//! The folded picture of a graph: straight runs as one box each or, where that leaves too many, whole bands of states.

use std::collections::VecDeque;
use std::hash::Hash;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use super::scene::Scene;
use crate::render::Block;
use crate::render::graph::diagram::{Arrow, Card, run_label};
use crate::render::graph::survey::Adjacency;
use crate::render::graph::{Diagram, Fate, Survey};

const MOST_BOXES: usize = 300;
const BANDS: usize = 12;
/// With more distinct answers, they too share a box.
const MOST_ANSWERS: usize = 24;

pub(super) fn overview(survey: &Survey, adjacency: &Adjacency, whole: &Diagram) -> Scene {
    let mut home = runs(survey, adjacency);
    if home.iter().any(|&group| group >= MOST_BOXES) {
        home = bands(survey, adjacency);
    }
    let mut members = vec![Vec::new(); home.iter().max().map_or(0, |last| last + 1)];
    home.iter().enumerate().for_each(|(state, &group)| members[group].push(state));

    let mut inside: Vec<Vec<Rc<str>>> = vec![Vec::new(); members.len()];
    let mut between: IndexMap<(usize, usize), IndexSet<Rc<str>>> = IndexMap::new();
    for edge in &survey.edges {
        let (from, to) = (home[edge.from], home[edge.to]);
        if from == to && members[from].len() > 1 {
            inside[from].extend_from_slice(&edge.rules);
        } else {
            between.entry((from, to)).or_default().extend(edge.rules.iter().cloned());
        }
    }
    let card = |(states, rules): (&Vec<usize>, &Vec<Rc<str>>)| {
        let first = &whole.cards[states[0]];
        let is_alike = states.iter().all(|&state| survey.states[state].fate == first.fate);
        let label = match states.len() {
            1 => first.label.clone(),
            count if rules.is_empty() => {
                Block::of_text(format!("{count} {}", if is_alike { "states" } else { "answers" }))
            }
            count => Block::of_text(format!("{count} states, {}", joined(rules))),
        };
        Card { label, fate: if is_alike { first.fate.clone() } else { Fate::Steps }, tooltip: None, ..*first }
    };
    let arrow = |(&(from, to), rules): (&(usize, usize), &IndexSet<Rc<str>>)| {
        let label =
            if rules.len() > 3 { format!("{} rules", rules.len()) } else { Vec::from_iter(rules.clone()).join("\n") };
        Arrow { from, to, label, is_folded: false }
    };
    let cards: Vec<Card> = members.iter().zip(&inside).map(card).collect();
    let diagram = Diagram::new(String::new(), cards, between.iter().map(arrow).collect());
    let mut scene = Scene::of(&diagram);
    let is_fold = |&group: &usize| members[group].len() > 1 && diagram.cards[group].fate == Fate::Steps;
    (0..members.len()).filter(is_fold).for_each(|group| scene.mark_as_fold(group));
    scene.home = Some(home);
    scene
}

fn joined(rules: &[Rc<str>]) -> String {
    let label = run_label(rules);
    if label == rules.join("\n") { format!("joined by\n{label}") } else { label }
}

/// Numbers the distinct keys in order of appearance.
fn numbered<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut seen = IndexSet::new();
    keys.map(|key| seen.insert_full(key).0).collect()
}

fn runs(survey: &Survey, adjacency: &Adjacency) -> Vec<usize> {
    let passing = survey.passing(adjacency);
    let mut first_of_run: Vec<usize> = (0..passing.len()).collect();
    for entry in survey.edges.iter().filter(|edge| !passing[edge.from]) {
        let mut state = entry.to;
        while passing[state] {
            first_of_run[state] = entry.to;
            state = survey.edges[adjacency.leaving[state][0]].to;
        }
    }
    numbered(first_of_run.into_iter())
}

/// States by their distance from the start; those that do not step, by their fate.
fn bands(survey: &Survey, adjacency: &Adjacency) -> Vec<usize> {
    let mut distance = vec![None; survey.states.len()];
    let mut pending = VecDeque::from([(0, 0usize)]);
    while let Some((state, steps)) = pending.pop_front() {
        if distance[state].is_none() {
            distance[state] = Some(steps);
            pending.extend(adjacency.leaving[state].iter().map(|&edge| (survey.edges[edge].to, steps + 1)));
        }
    }
    let band_depth = distance.iter().flatten().max().map_or(1, |deepest| deepest.div_ceil(BANDS).max(1));
    let answers_apart = survey.answers().len() <= MOST_ANSWERS;
    numbered(survey.states.iter().zip(distance).map(|(state, distance)| match &state.fate {
        Fate::Steps => (distance.unwrap_or(0).div_ceil(band_depth), "", None),
        fate => (0, fate.look(), fate.answer().filter(|_| answers_apart)),
    }))
}
