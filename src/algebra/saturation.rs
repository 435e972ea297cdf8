//! Applying laws round by round, until the goal is met, nothing is new, or a limit is reached.

use rustc_hash::FxHashMap;

use super::classes::{Classes, Members};
use super::hygiene::Globals;
use super::rewrite::Rewrite;
use super::spellings::Spellings;
use crate::engine::Engine;
use crate::term::{Store, Term};
use crate::text::{Error, Result};

/// How many new equalities one reading of a law may add in the first round. It grows by half each round, so a law
/// that applies everywhere cannot use up the nodes before the others have had their turn.
const FIRST_QUOTA: usize = 32;
/// How many matches of one reading a round looks at, for each node allowed.
const MATCHES_PER_NODE: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub nodes: usize,
    pub rounds: usize,
}

/// Why a search ended.
pub(crate) enum Stop {
    Proved,
    /// No law gives anything new.
    Saturated,
    Nodes,
    Rounds,
    /// One of the engine's limits, such as time.
    Limit(Error),
}

pub(crate) struct Effort {
    pub stop: Stop,
    pub nodes: usize,
    pub rounds: usize,
}

pub(super) struct Saturation<'s> {
    pub classes: Classes,
    /// Two terms to be shown equal, or one to be explored.
    terms: Vec<Term>,
    rewrites: Vec<Rewrite<'s>>,
    spellings: Spellings,
    globals: Globals,
}

impl<'s> Saturation<'s> {
    pub fn new(engine: &mut Engine<'s>, terms: &[Term]) -> Saturation<'s> {
        let store = &mut engine.store;
        let mut classes = Classes::new();
        for &term in terms {
            classes.add(store, term);
        }
        if let [a, b] = *terms
            && store.equal(a, b)
        {
            classes.equate(store, a, b, None);
        }
        classes.graph.rebuild();
        let mut rewrites = Vec::new();
        for (number, law) in engine.semantics.laws.iter().enumerate() {
            rewrites.extend(law.readings.iter().filter_map(|reading| Rewrite::new(store, number, law, reading)));
        }
        let (spellings, globals) = (Spellings::new(store, terms), Globals::of(store, terms));
        Saturation { classes, terms: terms.to_vec(), rewrites, spellings, globals }
    }

    pub fn run(&mut self, engine: &mut Engine<'s>, bounds: Bounds) -> Result<Effort> {
        let (mut rounds, mut quota, mut more_to_do) = (0, FIRST_QUOTA, true);
        let stop = loop {
            if self.is_proved(&mut engine.store) {
                break Stop::Proved;
            } else if self.classes.len() >= bounds.nodes {
                break Stop::Nodes;
            } else if !more_to_do {
                break Stop::Saturated;
            } else if rounds == bounds.rounds {
                break Stop::Rounds;
            }
            let outcome = self.round(engine, quota, bounds);
            self.classes.graph.rebuild();
            (rounds, quota) = (rounds + 1, quota.saturating_add(quota / 2));
            match outcome {
                Ok(more) => more_to_do = more,
                Err(error) if error.stop_reason().is_none() => return Err(error),
                Err(limit) => break if self.is_proved(&mut engine.store) { Stop::Proved } else { Stop::Limit(limit) },
            }
        };
        Ok(Effort { stop, nodes: self.classes.len(), rounds })
    }

    fn is_proved(&mut self, store: &mut Store) -> bool {
        matches!(*self.terms, [a, b] if self.classes.same(store, a, b))
    }

    /// Says whether another round might add something.
    fn round(&mut self, engine: &mut Engine<'s>, quota: usize, bounds: Bounds) -> Result<bool> {
        let members = self.classes.members(&mut engine.store);
        let limit = bounds.nodes.saturating_mul(MATCHES_PER_NODE);
        let mut more_to_do = false;
        let mut candidates = Vec::new();
        for rewrite in &self.rewrites {
            let matches = rewrite.outline.matches(&self.classes, limit);
            more_to_do |= matches.len() == limit;
            let mut instances = Vec::new();
            for found in &matches {
                engine.begin_step()?;
                instances.extend(rewrite.outline.instances(engine, &members, found)?);
            }
            instances.retain(|instance| !rewrite.tried.contains(instance));
            instances.sort_by_key(|&instance| (engine.store.size(instance), instance));
            instances.dedup();
            candidates.push(instances);
        }

        more_to_do |= self.rename(&mut engine.store, &members);
        for (rewrite, instances) in self.rewrites.iter_mut().zip(candidates) {
            let mut news = 0;
            for instance in instances {
                if news >= quota || self.classes.len() >= bounds.nodes {
                    break;
                }
                rewrite.tried.insert(instance);
                for result in rewrite.apply(engine, instance, &self.globals)? {
                    let (left, right) = if rewrite.reading.backward { (result, instance) } else { (instance, result) };
                    news += usize::from(self.classes.equate(&mut engine.store, left, right, Some(rewrite.number)));
                }
            }
            more_to_do |= news > 0;
        }
        Ok(more_to_do)
    }

    /// Equates each binding form with its standard spelling, so that those which differ in bound names only meet.
    fn rename(&mut self, store: &mut Store, members: &Members) -> bool {
        let mut forms: Vec<Term> = members.values().flatten().copied().collect();
        forms.retain(|&term| store.open(term).is_some_and(|opened| !opened.binders.is_empty()));
        forms.sort();
        let mut news = false;
        // Where the standard spelling would capture, forms still meet the first that is equal to them.
        let mut firsts = FxHashMap::default();
        for form in forms {
            let first = *firsts.entry(store.canonical(form)).or_insert(form);
            news |= self.classes.equate(store, form, first, None);
            if let Some(respelt) = self.spellings.respelt(store, form).filter(|&respelt| respelt != form) {
                news |= self.classes.equate(store, form, respelt, None);
            }
        }
        news
    }
}
