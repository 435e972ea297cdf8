//! What is asked of the whole state at every step: a guard, a clean-up, and rules whose outline fits near the top.
//!
//! Mostly they look only at a store or the like. So their code is run on the top of the state, with a stand-in for all
//! that is deeper. If it looks into the stand-in it is declined, and only then is the whole state built.

use super::cell::Cell;
use super::code::Write;
use super::refocus::{Frame, TOP};
use super::region::Form;
use super::{Attempt, Machine, Stop};
use crate::engine::Shortcut;

impl Machine<'_, '_> {
    /// The terms from the top down, each with the next inside it, and last the stand-in or else the focus.
    fn top(&mut self) -> Attempt<smallvec::SmallVec<[Cell; TOP + 1]>> {
        let mut inner = match self.cursor.frames.get(TOP) {
            Some(deeper) => self.stand_in(deeper.parent)?,
            None => self.cursor.focus,
        };
        let mut terms = smallvec::smallvec![inner];
        for depth in (0..self.cursor.frames.len().min(TOP)).rev() {
            let Frame { parent, position, .. } = self.cursor.frames[depth];
            inner = self.with_item(parent, position, inner)?;
            terms.insert(0, inner);
        }
        Ok(terms)
    }

    /// Otherwise the general engine takes the step.
    #[inline(never)]
    pub fn surely_passes_guard(&mut self) -> Attempt<bool> {
        let Some(guard) = self.program.guard.filter(|_| self.cursor.runs_code) else { return Ok(false) };
        let verdict = self.top().and_then(|top| self.call_on(guard, top[0]));
        if verdict.is_ok() && self.cursor.frames.len() > TOP {
            self.engine.note_shortcut(Shortcut::GuardOnStandIn);
        }
        Ok(self
            .or_general(verdict)?
            .flatten()
            .is_some_and(|verdict| verdict.term().is_some() && verdict != Cell::FALSE))
    }

    #[inline(never)]
    pub fn clean_up(&mut self) -> Attempt<()> {
        let by_code = self.clean_up_by_code();
        if self.or_general(by_code)?.is_none() {
            let state = self.whole_state()?;
            let state = self.engine.clean_up(self.cursor.relation, state)?;
            self.restart(Cell::of(state));
        }
        Ok(())
    }

    /// It is declined, with nothing changed, unless the stand-in comes back in its place.
    fn clean_up_by_code(&mut self) -> Attempt<()> {
        let cleanup = self.program.cleanup.filter(|_| self.cursor.runs_code).ok_or(Stop::Declined)?;
        let top = self.top()?;
        let (mut new, mut writes) = (self.call_on(cleanup, top[0])?.ok_or(Stop::Declined)?, Vec::new());
        if top[top.len() - 1].node().is_none_or(|node| self.region.nodes[node].form != Form::StandIn) {
            self.restart(new);
            return Ok(());
        }
        for (depth, &old) in top.iter().enumerate() {
            if new == old {
                break;
            }
            let length = self.length(old)?.filter(|&length| self.length(new).is_ok_and(|other| other == Some(length)));
            let onwards = self.cursor.frames[depth].position as usize;
            for position in (0..length.ok_or(Stop::Declined)?).filter(|&position| position != onwards) {
                let value = self.item(new, position)?;
                if value != self.item(old, position)? {
                    // A summary can be had only of what holds no stand-in.
                    self.summary(value)?;
                    writes.push(Write { depth: depth as u8, position: position as u8, value });
                }
            }
            new = self.item(new, onwards)?;
        }
        self.engine.note_shortcut(Shortcut::CleanUpOnStandIn);
        let most = writes.into_iter().try_fold(usize::MAX, |most, write| self.write(write).map(|own| own.min(most)))?;
        self.settle(most)
    }

    /// Climbs to any frame at which a rule may now apply.
    #[inline(never)]
    pub fn look_after_watched(&mut self) -> Attempt<()> {
        let deep = self.cursor.watched.iter().copied().find(|&depth| depth >= TOP);
        self.settle(deep.unwrap_or(usize::MAX))?;
        let Some(&outermost) = self.cursor.watched.first() else { return Ok(()) };
        let is_quiet = self.is_top_quiet();
        if self.or_general(is_quiet)? == Some(true) { Ok(()) } else { self.settle(outermost) }
    }

    fn is_top_quiet(&mut self) -> Attempt<bool> {
        if self.cursor.frames.len() <= TOP || !self.cursor.runs_code {
            return Ok(false);
        }
        let top = self.top()?;
        for at in 0..self.cursor.watched.len() {
            let depth = self.cursor.watched[at];
            let plan = self.plan(top[depth], self.cursor.frames[depth].state)?;
            let site = if plan.is_compiled { self.run_rules(top[depth], plan)? } else { return Ok(false) };
            if site.rewrites > 0 || site.reads_context {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
