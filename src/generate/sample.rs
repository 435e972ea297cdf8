//! Random terms for a goal that a user states: a pattern, or premises such as a judgment with open places.

use std::rc::Rc;
use std::sync::Arc;

use super::{Drawer, Drawn, Plans, Shrinker, as_one, scramble};
use crate::engine::{Engine, Limits};
use crate::table::ir::{Mention, Mentions, Premise};
use crate::table::{Query, Semantics};
use crate::term::Term;
use crate::text::{Error, Result, StopReason};

/// How often a draw may make nothing, for each term.
const BLOCKED_ATTEMPTS: u64 = 200;
/// How often a later premise may reject what was drawn.
const ATTEMPTS: u64 = 5000;
const ENUMERATED_ATTEMPTS: u64 = 200_000;
/// Small terms may never meet the later premises, so the size grows by one after this many attempts.
const ATTEMPTS_PER_SIZE: u64 = 100;
const WORK_PER_ATTEMPT: u64 = 2_000_000;
const MAX_BYTES_KEPT: usize = 1 << 20;

pub(crate) struct Sampler<'s> {
    pub engine: Engine<'s>,
    drawer: Rc<Drawer>,
    goal: Query<Vec<Premise>>,
    start: crate::term::Mark,
    /// How many cases have been drawn, which numbers an enumeration.
    drawn: u64,
}

impl<'s> Sampler<'s> {
    /// `options` are those of `generate`, for a goal that is a pattern.
    pub fn new(semantics: &'s Semantics, goal: &str, options: &str, limits: &Limits) -> Result<Sampler<'s>> {
        let mut engine = Engine::new(semantics, limits);
        let goal = super::goal::compile(semantics, &mut engine.store, goal, options)?;
        let drawer = Drawer::install(&mut engine, &Arc::new(Plans::new(semantics)), &goal.compiled, &goal.variables);
        Ok(Sampler { start: engine.store.mark(), engine, drawer, goal, drawn: 0 })
    }

    pub fn enumerates(&self) -> bool {
        Mentions::of(|mentions| mentions.premises(&self.goal.compiled)).contains(&Mention::Draw { exhaustive: true })
    }

    /// Goes to a batch of random terms that no other batch overlaps.
    pub fn start_batch(&mut self, batch: u64) {
        self.drawn = batch << 32;
    }

    /// The next term, which lasts until the one after; `None` once an enumeration has run out.
    pub fn next(&mut self, seed: u64, size: u64) -> Result<Option<Term>> {
        if self.engine.bytes() > MAX_BYTES_KEPT {
            self.engine.roll_back(self.start);
        }
        Ok(self.draw(seed, size)?.map(|drawn| self.value(&drawn)))
    }

    pub(super) fn value(&mut self, drawn: &Drawn) -> Term {
        as_one(&mut self.engine.store, &drawn.values)
    }

    pub(super) fn draw(&mut self, seed: u64, size: u64) -> Result<Option<Drawn>> {
        let enumerates = self.enumerates();
        let (mut blocker, mut blocked) = (None, 0);
        for attempt in 0..if enumerates { ENUMERATED_ATTEMPTS } else { ATTEMPTS } {
            let size = size + (attempt - blocked).min(ATTEMPTS) / ATTEMPTS_PER_SIZE;
            if !self.drawer.begin(scramble(seed) ^ self.drawn, size as i64, self.drawn) {
                return Ok(None);
            }
            self.drawn += 1;
            match (solve(&mut self.engine, &self.goal)?, self.drawer.finish()) {
                (true, drawn) => return Ok(Some(drawn)),
                (false, Drawn { blocker: None, choices, .. }) if !choices.is_empty() => {}
                (false, drawn) => (blocker, blocked) = (drawn.blocker.or(blocker), blocked + 1),
            }
            if blocked >= BLOCKED_ATTEMPTS && !enumerates {
                break;
            }
        }
        let why = blocker.unwrap_or_else(|| "the premises never held".to_owned());
        Err(Error::limit(StopReason::Work, format!("nothing could be generated: {why}")))
    }

    /// The shrinker's next candidate that meets the goal.
    pub(super) fn simpler(&mut self, shrinker: &mut Shrinker) -> Option<Drawn> {
        let Sampler { engine, drawer, goal, .. } = self;
        shrinker.next(engine, drawer, &mut |engine| solve(engine, goal).unwrap_or(false).then(|| drawer.finish()))
    }
}

fn solve(engine: &mut Engine<'_>, goal: &Query<Vec<Premise>>) -> Result<bool> {
    engine.budget.allow(WORK_PER_ATTEMPT);
    match engine.with_frame(&goal.variables, Term::UNIT, |engine, frame| engine.holds(&goal.compiled, frame)) {
        Err(error)
            if matches!(
                error.kind(),
                crate::ErrorKind::Refused
                    | crate::ErrorKind::Limit(StopReason::Work | StopReason::Steps | StopReason::States)
            ) =>
        {
            Ok(false)
        }
        other => other,
    }
}
