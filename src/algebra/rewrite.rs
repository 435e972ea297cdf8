//! One use of a law on one term, under the names that `hygiene` gives it.

use rustc_hash::FxHashSet;

use super::hygiene::{self, Globals, Marker, Renaming};
use super::node::replace;
use super::outline::Outline;
use crate::engine::Engine;
use crate::table::Semantics;
use crate::table::ir::{Law, Pattern, Reading};
use crate::term::{Store, Term};
use crate::text::Result;

/// A reading of a law, ready to be searched for.
pub(super) struct Rewrite<'s> {
    pub number: usize,
    law: &'s Law,
    pub reading: &'s Reading,
    pub outline: Outline,
    pub tried: FxHashSet<Term>,
}

/// A term that the law applies to, and what it makes of it.
struct Use {
    subject: Term,
    results: Vec<Term>,
}

impl<'s> Rewrite<'s> {
    pub fn new(store: &mut Store, number: usize, law: &'s Law, reading: &'s Reading) -> Option<Rewrite<'s>> {
        Some(Rewrite {
            number,
            law,
            reading,
            outline: Outline::new(store, &reading.from)?,
            tried: FxHashSet::default(),
        })
    }

    /// What the law makes of a term, without capturing or freeing a variable.
    pub fn apply(&self, engine: &mut Engine, instance: Term, globals: &Globals) -> Result<Vec<Term>> {
        engine.begin_step()?;
        let mut marker = Marker::default();
        let Some(plain) = self.with_binders_marked(engine, instance, &mut marker)? else { return Ok(Vec::new()) };
        let free = hygiene::free(&mut engine.store, instance);
        let mut marks: Renaming = free.iter().map(|&name| (name, marker.mark(&mut engine.store, name))).collect();
        marks.retain(|&(name, _)| !(globals.has(name) && is_matched(engine.semantics, name)));
        let marked = self.with_free_marked(engine, &plain, &mut marks, globals)?;

        let store = &mut engine.store;
        let unmarks: Renaming = marks.iter().map(|&(name, mark)| (mark, name)).collect();
        let given = hygiene::free(store, marked.subject);
        let mut results = Vec::new();
        for result in marked.results {
            let bound = hygiene::binders(store, result);
            let is_in_scope = |name: &Term| given.contains(name) || (globals.has(*name) && free.contains(name));
            if given.iter().any(|name| bound.contains(name)) || !hygiene::free(store, result).iter().all(is_in_scope) {
                continue;
            }
            // Substitution renames the binders that would capture, and leaves labels to the plain replacement.
            let restored = store.substitute(result, &unmarks);
            let (restored, careless) = (replace(store, restored, &unmarks), replace(store, result, &unmarks));
            // A result counts only if the marks changed no decision of the law's.
            if plain.results.iter().any(|&other| store.equal(other, restored) || store.equal(other, careless)) {
                results.push(hygiene::unmark_binders(store, restored, globals));
            }
        }
        Ok(results)
    }

    /// Binders share a name only where the law needs them to.
    fn with_binders_marked(&self, engine: &mut Engine, instance: Term, marker: &mut Marker) -> Result<Option<Use>> {
        let (apart, binders) = marker.mark_binders(&mut engine.store, instance);
        let attempt = |engine: &mut Engine, ties: &[(Term, Term)]| {
            let subject = replace(&mut engine.store, apart, ties);
            match hygiene::tied_for(&mut engine.store, &self.reading.from, subject) {
                Some(subject) => self.run(engine, subject).map(|used| Some(used).filter(Use::applies)),
                None => Ok(None),
            }
        };
        if let Some(used) = attempt(engine, &[])? {
            return Ok(Some(used));
        }
        // A premise or a function may ask for binders that are spelt alike. Those that it does not need are then parted.
        let mut ties = spelt_alike(&mut engine.store, &binders, marker);
        let mut used = if ties.is_empty() { None } else { attempt(engine, &ties)? };
        for at in (0..if used.is_some() { ties.len() } else { 0 }).rev() {
            let tie = ties.remove(at);
            match attempt(engine, &ties)? {
                None => ties.insert(at, tie),
                looser => used = looser,
            }
        }
        Ok(used)
    }

    /// Drops from `marks` the globals without whose own names the law does not apply.
    fn with_free_marked(
        &self,
        engine: &mut Engine,
        plain: &Use,
        marks: &mut Renaming,
        globals: &Globals,
    ) -> Result<Use> {
        let attempt = |engine: &mut Engine, marks: &[(Term, Term)]| {
            let subject = replace(&mut engine.store, plain.subject, marks);
            if marks.is_empty() {
                return Ok(Use { subject, results: plain.results.clone() });
            }
            match self.run(engine, subject) {
                // A function need not cover a name that the term does not have.
                Err(fault) if fault.stop_reason().is_none() => Ok(Use { subject, results: Vec::new() }),
                other => other,
            }
        };
        let used = attempt(engine, marks)?;
        if used.applies() {
            return Ok(used);
        }
        for at in (0..marks.len()).rev() {
            if globals.has(marks[at].0) && !attempt(engine, &marks[at..=at])?.applies() {
                marks.remove(at);
            }
        }
        attempt(engine, marks)
    }

    fn run(&self, engine: &mut Engine, subject: Term) -> Result<Use> {
        let (reading, mut results) = (self.reading, Vec::new());
        let searched = engine.with_frame(&reading.variables, subject, |engine, frame| {
            engine.each_match(&reading.from, subject, frame, &mut |engine| {
                engine.each_solution(&reading.given, frame, &mut |engine| {
                    results.extend(engine.evaluate(&reading.to, frame)?);
                    Ok(false)
                })
            })
        });
        let name = &self.law.stated.name;
        searched.map_err(|error| error.during(|| (format!("law `{name}`"), name.place())))?;
        Ok(Use { subject, results })
    }
}

impl Use {
    fn applies(&self) -> bool {
        !self.results.is_empty()
    }
}

/// One new name for each group of marked binders that were spelt alike.
fn spelt_alike(store: &mut Store, binders: &[Term], marker: &mut Marker) -> Renaming {
    let mut spelt: Renaming = binders.iter().map(|&binder| (binder, hygiene::unmarked(store, binder))).collect();
    spelt.sort_by_key(|pair| pair.1);
    let mut ties = Renaming::new();
    for group in spelt.chunk_by(|a, b| a.1 == b.1).filter(|group| group.len() > 1) {
        let shared = marker.mark(store, group[0].1);
        ties.extend(group.iter().map(|pair| (pair.0, shared)));
    }
    ties
}

/// Whether some law, clause or inference rule tells this name from others.
fn is_matched(semantics: &Semantics, name: Term) -> bool {
    let of_laws = semantics.laws.iter().flat_map(|law| &law.readings).map(|reading| &reading.from);
    let clauses = semantics.functions.iter().flat_map(|function| &function.clauses);
    let rules = clauses.chain(semantics.judgments.iter().flat_map(|judgment| &judgment.rules));
    let mut is_name = |part: &Pattern| matches!(part, Pattern::Literal(atom) if *atom == name);
    of_laws.chain(rules.map(|rule| &rule.from)).any(|pattern| pattern.any(&mut is_name))
}
