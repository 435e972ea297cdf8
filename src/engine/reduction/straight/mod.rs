//! Following a run for as long as it neither forks nor loops, in memory that follows the live term.
//!
//! Most terms of such a run die a step after they are made, so they are built in a `region`, unhashed, and interned
//! only where their identity is needed. Each gets its class as it is built (`dispatch`), which picks the rules whose
//! outline fits with no matching at all. Rules that match in one way run as flat `code`. Whatever that cannot do, and
//! any error, it leaves to the general engine, which tries the same place again. `refocus` keeps the context as a stack.

mod abridging;
mod cell;
mod code;
mod compile;
mod dispatch;
mod execute;
mod generations;
mod landmarks;
mod maps;
mod redexes;
mod refocus;
mod region;
mod substitution;
#[cfg(test)]
mod tests;
mod whole_state;

use std::rc::Rc;

use crate::engine::Engine;
use crate::table::ir::RelationId;
use crate::term::Term;
use crate::text::{Error, Result};
pub(super) use dispatch::Dispatch;
use generations::Generations;
use landmarks::Landmarks;
use region::Region;

pub(crate) enum Ending {
    Normal(Term),
    /// The run forks or loops, so only a search can count its states.
    Tangled,
}

/// Why something was not done here.
enum Stop {
    /// It needs the general engine, or more of the state than it was given.
    Declined,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

type Attempt<T> = std::result::Result<T, Stop>;

struct Machine<'e, 's> {
    engine: &'e mut Engine<'s>,
    program: &'e code::Program,
    dispatch: &'e mut Dispatch<'s>,
    region: Region,
    calls: execute::Calls,
    /// How many entries have been put into maps, which gives each its priority.
    puts: u32,
    variables: substitution::Variables,
    cursor: refocus::Cursor,
    search: redexes::Search<'s>,
}

impl<'s> Engine<'s> {
    /// Adds each step to `steps`, which counts from the start of the whole run.
    pub fn follow(&mut self, id: RelationId, start: Term, steps: &mut u64) -> Result<Ending> {
        self.under(id, |engine| {
            let key = (id, engine.memo.scope());
            let known = engine.reduction.dispatch.remove(&key);
            let mut dispatch = known.unwrap_or_else(|| Box::new(Dispatch::new(engine, id)));
            let (program, other_bytes) = (Rc::clone(dispatch.program()), engine.budget.other_bytes);
            let search = redexes::Search::new(engine, id);
            let mut machine = Machine {
                cursor: refocus::Cursor::new(engine, &dispatch, id, start, search.start()),
                search,
                region: Region::default(),
                calls: Default::default(),
                puts: 0,
                variables: Default::default(),
                program: &program,
                dispatch: &mut dispatch,
                engine,
            };
            let ending = machine.follow(steps);
            engine.budget.other_bytes = other_bytes;
            engine.reduction.dispatch.insert(key, dispatch);
            match ending {
                Ok(ending) => engine.confirm(id, start, ending),
                Err(Stop::Failed(error)) => Err(error),
                // Whatever is declined is tried again where it arises. A search can take any run, though.
                Err(Stop::Declined) if cfg!(test) => panic!("a straight run was declined"),
                Err(Stop::Declined) => Ok(Ending::Tangled),
            }
        })
    }

    /// A search checks every step, so a run that the observer's check cannot vouch for is left to one.
    fn confirm(&mut self, id: RelationId, start: Term, ending: Ending) -> Result<Ending> {
        match (self.observer.step_check_for(id), &ending) {
            (Some(check), &Ending::Normal(end))
                if self.unobserved(|engine| check.needs_rerun(engine, id, start, end))? =>
            {
                Ok(Ending::Tangled)
            }
            _ => Ok(ending),
        }
    }
}

impl Machine<'_, '_> {
    fn follow(&mut self, steps: &mut u64) -> Attempt<Ending> {
        let limits = &self.engine.budget.limits;
        let mut landmarks = Landmarks::new(&self.cursor, *steps, limits.steps.min(limits.states.saturating_sub(1)));
        let mut generations = Generations::new(self.engine);
        loop {
            if let Some(ending) = self.advance()? {
                return Ok(ending);
            }
            if landmarks.is_at_latest(self, *steps + 1)? {
                return Ok(Ending::Tangled);
            }
            if let Err(limit) = self.count_step(steps) {
                let was_muted = self.engine.observer.mute(true);
                let ending = self.overrun(&mut landmarks, &mut generations, limit);
                self.engine.observer.mute(was_muted);
                return ending;
            }
            landmarks.note_step(&self.cursor, *steps);
            generations.collect_if_due(self, &mut landmarks)?;
        }
    }

    #[inline]
    fn count_step(&mut self, steps: &mut u64) -> Result<()> {
        let engine = &mut *self.engine;
        if *steps >= engine.budget.limits.steps {
            return Err(engine.budget.out_of_steps());
        }
        if *steps + 1 >= engine.budget.limits.states {
            return Err(engine.budget.out_of_states());
        }
        *steps += 1;
        engine.observer.note_steps(1);
        if steps.is_multiple_of(4096) && engine.is_outermost() {
            engine.budget.report(*steps + 1, *steps);
        }
        Ok(())
    }

    /// Goes a little past a limit, which a run that has gone round a cycle has not really reached.
    #[cold]
    fn overrun(&mut self, landmarks: &mut Landmarks, generations: &mut Generations, limit: Error) -> Attempt<Ending> {
        for _ in 0..landmarks.longest_gap() {
            if landmarks.is_at_any(self)? {
                return Ok(Ending::Tangled);
            }
            match self.advance() {
                Ok(None) => generations.collect_if_due(self, landmarks)?,
                Err(stop) if self.engine.is_abandoning_goals() => return Err(stop),
                _ => break,
            }
        }
        Err(limit.into())
    }

    /// `None` if the general engine must do it, as it must to report an error properly.
    #[inline(always)]
    fn or_general<T>(&self, attempt: Attempt<T>) -> Attempt<Option<T>> {
        match attempt {
            Err(stop) if self.engine.is_abandoning_goals() => Err(stop),
            _ => Ok(attempt.ok()),
        }
    }
}
