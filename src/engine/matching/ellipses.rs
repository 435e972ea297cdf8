//! Carrying names through an ellipsis, in patterns, templates and premises alike.

use smallvec::SmallVec;

use crate::engine::{Engine, Frame, Then, Value};
use crate::table::ir::{Iteration, Link};
use crate::term::{Term, Terms};
use crate::text::{Error, Result};

/// Solves the repetition at a position.
pub(in crate::engine) type Repetition<'k, 's> = &'k dyn Fn(&mut Engine<'s>, usize, Then<'_, 's>) -> Result<bool>;

/// Every way in which each repetition so far can bind its names.
#[derive(Default)]
pub(in crate::engine) struct Rows {
    /// For each way, the values of the collected names in order.
    values: SmallVec<[Term; 16]>,
    /// For each repetition, its first way and how many it has.
    ways: SmallVec<[(u32, u32); 8]>,
    /// The judgments that the repetitions relied on, where derivations are being kept.
    evidence: Vec<Vec<Term>>,
}

impl Rows {
    /// Whether the latest repetition has any way.
    pub fn is_last_possible(&self) -> bool {
        self.ways.last().is_some_and(|ways| ways.1 > 0)
    }
}

impl<'s> Engine<'s> {
    /// The common length of the sequences that an ellipsis goes through.
    pub fn repetitions(&self, iteration: &Iteration, frame: Frame) -> Result<usize> {
        let mut lengths = iteration.reads.iter().map(|link| self.sequence(frame, link.sequence).len());
        let first = lengths.next().unwrap_or(0);
        match lengths.find(|&length| length != first) {
            None => Ok(first),
            Some(other) => {
                Err(Error::fault(format!("sequences of {first} and of {other} terms stand under one ellipsis")))
            }
        }
    }

    /// Runs `body` with each sequence's name standing for one element. An outer ellipsis may be using the same slots.
    #[inline]
    pub fn with_element<T>(
        &mut self,
        reads: &[Link],
        position: usize,
        frame: Frame,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut outer: SmallVec<[Value; 4]> = SmallVec::new();
        let elements: Terms =
            reads.iter().map(|link| self.store.at(self.sequence(frame, link.sequence), position)).collect();
        for (link, term) in reads.iter().zip(elements) {
            let value = Value { term, sequence: if link.nested { self.store.span(term) } else { Default::default() } };
            outer.push(std::mem::replace(self.slot(frame, link.element), value));
        }
        let result = body(self);
        reads.iter().zip(outer).rev().for_each(|(link, value)| *self.slot(frame, link.element) = value);
        result
    }

    /// Adds a repetition with each solution that `solve` reports.
    pub(in crate::engine) fn add_row(
        &mut self,
        rows: &mut Rows,
        iteration: &Iteration,
        frame: Frame,
        solve: impl FnOnce(&mut Self, Then<'_, 's>) -> Result<bool>,
    ) -> Result<()> {
        let first = rows.ways.last().map_or(0, |last| last.0 + last.1);
        let (position, mut count, trail) = (rows.ways.len(), 0, self.trail_length());
        let mut record = |engine: &mut Self| {
            for link in &iteration.collects {
                let value = *engine.slot(frame, link.element);
                rows.values.push(if link.nested { engine.store.tuple_of_span(value.sequence) } else { value.term });
            }
            rows.evidence.extend(engine.trail_since(trail).map(<[Term]>::to_vec));
            count += 1;
            engine.budget_row(rows.values.len())?;
            // With no names to tell them apart, one solution is as good as many.
            Ok(iteration.collects.is_empty())
        };
        self.with_element(&iteration.reads, position, frame, |engine| solve(engine, &mut record))?;
        rows.ways.push((first, count));
        Ok(())
    }

    /// Solves repetitions one inside the other, where each sees the unknowns or the fresh names of those before.
    pub(in crate::engine) fn in_turn(
        &mut self,
        iteration: &Iteration,
        mut remaining: std::ops::Range<usize>,
        collected: &mut Vec<Term>,
        frame: Frame,
        one: Repetition<'_, 's>,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let Some(position) = remaining.next() else {
            for (column, link) in iteration.collects.iter().enumerate() {
                let items: Terms = collected.iter().copied().skip(column).step_by(iteration.collects.len()).collect();
                let tuple = self.store.tuple(&items);
                self.slot(frame, link.sequence).sequence = self.store.span(tuple);
            }
            return then(self);
        };
        let outside: Vec<_> =
            iteration.reads.iter().map(|link| (link.element, *self.slot(frame, link.element))).collect();
        self.with_element(&iteration.reads, position, frame, |engine| {
            one(engine, position, &mut |engine| {
                for link in &iteration.collects {
                    let value = *engine.slot(frame, link.element);
                    collected.push(if link.nested { engine.store.tuple_of_span(value.sequence) } else { value.term });
                }
                let swap =
                    |engine: &mut Self, &(slot, value)| (slot, std::mem::replace(engine.slot(frame, slot), value));
                let inside: Vec<_> = outside.iter().map(|entry| swap(engine, entry)).collect();
                let stop =
                    engine.descend(|engine| engine.in_turn(iteration, remaining.clone(), collected, frame, one, then));
                inside.into_iter().for_each(|(slot, value)| *engine.slot(frame, slot) = value);
                collected.truncate(collected.len() - iteration.collects.len());
                stop
            })
        })
    }

    fn budget_row(&mut self, values: usize) -> Result<()> {
        self.reserve(values * size_of::<Term>())?;
        self.tick()
    }

    /// Gathers the collected names into sequences, for each choice of one way for every repetition.
    pub(in crate::engine) fn each_choice(
        &mut self,
        rows: &Rows,
        iteration: &Iteration,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let mut chosen: SmallVec<[u32; 8]> = rows.ways.iter().map(|ways| ways.0).collect();
        loop {
            self.spend(1 + chosen.len() as u64 / 4)?;
            for (column, link) in iteration.collects.iter().enumerate() {
                let items: Terms =
                    chosen.iter().map(|&way| rows.values[way as usize * iteration.collects.len() + column]).collect();
                let tuple = self.store.tuple(&items);
                self.slot(frame, link.sequence).sequence = self.store.span(tuple);
            }
            let trail = self.trail_length();
            if !rows.evidence.is_empty() {
                chosen.iter().for_each(|&way| self.extend_trail(&rows.evidence[way as usize]));
            }
            let stop = then(self);
            self.cut_trail(trail);
            if stop? {
                return Ok(true);
            }
            let has_next = |row: &usize| chosen[*row] + 1 < rows.ways[*row].0 + rows.ways[*row].1;
            let Some(row) = (0..chosen.len()).rev().find(has_next) else { return Ok(false) };
            chosen[row] += 1;
            (row + 1..chosen.len()).for_each(|later| chosen[later] = rows.ways[later].0);
        }
    }
}
