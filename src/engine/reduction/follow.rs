//! Following a run for as long as it neither forks nor loops, in memory that follows the live term.

use super::generations::Generations;
use super::landmarks::Landmarks;
use super::refocus::Cursor;
use crate::engine::Engine;
use crate::table::ir::RelationId;
use crate::term::Term;
use crate::text::{Error, Result};

pub(crate) enum Ending {
    Normal(Term),
    /// The run forks or loops, so only a search can count its states.
    Tangled,
}

struct Follower<'s> {
    cursor: Cursor<'s>,
    landmarks: Landmarks,
    generations: Generations,
}

impl<'s> Engine<'s> {
    /// Adds each step to `steps`, which counts from the start of the whole run.
    pub fn follow(&mut self, id: RelationId, start: Term, steps: &mut u64) -> Result<Ending> {
        self.under(id, |engine| {
            let cursor = engine.cursor(id, start);
            let most = engine.budget.limits.steps.min(engine.budget.limits.states.saturating_sub(1));
            let landmarks = Landmarks::new(&cursor, *steps, most);
            let mut follower = Follower { cursor, landmarks, generations: Generations::new(engine) };
            loop {
                if let Some(ending) = engine.advance(&mut follower.cursor)? {
                    return engine.unless_doubted(id, start, ending);
                }
                if follower.landmarks.is_at_latest(engine, &follower.cursor) {
                    return Ok(Ending::Tangled);
                }
                if let Err(limit) = engine.count_step(steps) {
                    return engine.unobserved(|engine| engine.overrun(&mut follower, limit));
                }
                follower.landmarks.note_step(&follower.cursor, *steps);
                engine.collect_if_due(&mut follower);
            }
        })
    }

    /// A search checks every step, so a run that the observer's check cannot vouch for is left to one.
    fn unless_doubted(&mut self, id: RelationId, start: Term, ending: Ending) -> Result<Ending> {
        match (self.observer.step_check_for(id), &ending) {
            (Some(check), &Ending::Normal(end))
                if self.unobserved(|engine| check.needs_rerun(engine, id, start, end))? =>
            {
                Ok(Ending::Tangled)
            }
            _ => Ok(ending),
        }
    }

    #[inline]
    fn count_step(&mut self, steps: &mut u64) -> Result<()> {
        if *steps >= self.budget.limits.steps {
            return Err(self.budget.out_of_steps());
        }
        if *steps + 1 >= self.budget.limits.states {
            return Err(self.budget.out_of_states());
        }
        *steps += 1;
        self.observer.note_steps(1);
        if steps.is_multiple_of(4096) && self.is_outermost() {
            self.budget.report(*steps + 1, *steps);
        }
        Ok(())
    }

    /// Goes a little past a limit, which a run that has gone round a cycle has not really reached.
    #[cold]
    fn overrun(&mut self, follower: &mut Follower<'s>, limit: Error) -> Result<Ending> {
        for _ in 0..follower.landmarks.longest_gap() {
            if follower.landmarks.is_at_any(self, &follower.cursor) {
                return Ok(Ending::Tangled);
            }
            match self.advance(&mut follower.cursor) {
                Ok(None) => self.collect_if_due(follower),
                Err(error) if self.is_abandoning_goals() => return Err(error),
                _ => break,
            }
        }
        Err(limit)
    }

    #[inline]
    fn collect_if_due(&mut self, follower: &mut Follower<'s>) {
        if let Some(collection) = follower.generations.due(self) {
            let Follower { cursor, landmarks, generations } = follower;
            let mut places = cursor.roots(collection);
            landmarks.add_roots(collection, &mut places);
            let mut roots: Vec<Term> = places.iter().map(|place| **place).collect();
            generations.collect(self, collection, &mut roots);
            places.into_iter().zip(roots).for_each(|(place, root)| *place = root);
        }
    }
}
