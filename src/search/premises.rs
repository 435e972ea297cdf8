//! The searches behind `reaches`, `ends` and `answers`.

use super::{Exploration, Run};
use crate::engine::{Each, Engine, Limits, Reached, Searcher};
use crate::table::Semantics;
use crate::table::ir::{AnyRelation, RelationId};
use crate::term::{Term, Terms};
use crate::text::{Error, Result};

struct BreadthFirst;

impl Searcher for BreadthFirst {
    fn each_state<'s>(
        &self,
        engine: &mut Engine<'s>,
        relation: RelationId,
        start: Term,
        wanted: Reached,
        visit: Each<'_, 's>,
    ) -> Result<bool> {
        let mut search = Exploration::new(engine, relation, start, false);
        if wanted == Reached::NormalForms {
            let search = engine.opaquely(|engine| Run::of(engine, search))?.search;
            return each_found(engine, search.normal_forms.iter().map(|normal| normal.state), search.stop, visit);
        }
        for next in 0.. {
            while next == search.states.len() {
                if search.is_complete() {
                    return Ok(false);
                }
                search.expand_next(engine)?;
            }
            if visit(engine, search.states[next])? {
                break;
            }
        }
        Ok(true)
    }

    fn each_answer<'s>(
        &self,
        engine: &mut Engine<'s>,
        relation: AnyRelation,
        program: Term,
        visit: Each<'_, 's>,
    ) -> Result<bool> {
        let (answers, stop) = engine.answers_so_far(relation, program)?;
        each_found(engine, answers.into_iter(), stop, visit)
    }
}

fn each_found<'s>(
    engine: &mut Engine<'s>,
    found: impl Iterator<Item = Term>,
    stop: Option<Error>,
    visit: Each<'_, 's>,
) -> Result<bool> {
    for term in found {
        if visit(engine, term)? {
            return Ok(true);
        }
    }
    stop.map_or(Ok(false), Err)
}

impl<'s> Engine<'s> {
    /// An engine whose premises search breadth first.
    pub fn new(semantics: &'s Semantics, limits: &Limits) -> Engine<'s> {
        Engine::with_searcher(semantics, limits, &BreadthFirst)
    }

    /// The answers of a program that were found, and the limit that may hide others.
    pub fn answers_so_far(&mut self, relation: AnyRelation, program: Term) -> Result<(Terms, Option<Error>)> {
        let Some(table) = relation.table else {
            let start = self.load(relation.relation, program)?;
            let run = self.opaquely(|engine| engine.run(relation.relation, start))?;
            return Ok((run.answers(self), run.search.stop));
        };
        self.spend(self.store.size(program).into())?;
        self.with_used_table(table, |other, store| {
            let program = other.store.import(store, program, true);
            let (answers, stop) = other.answers_so_far(AnyRelation { table: None, ..relation }, program)?;
            Ok((answers.iter().map(|&answer| store.import(&other.store, answer, false)).collect(), stop))
        })
    }
}
