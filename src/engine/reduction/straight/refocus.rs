//! Stepping a run without going back to the top of its state each time.
//!
//! The context is kept as a stack, and the search resumes at the last redex. Every term on the stack is known to have no
//! other redex in it, and holds an old item of the same class as the new one.

use super::abridging::Abridgements;
use super::cell::Cell;
use super::code::Write;
use super::dispatch::Dispatch;
use super::redexes::Change;
use super::{Attempt, Ending, Machine};
use crate::engine::matching::RouteState;
use crate::engine::{Engine, Shortcut};
use crate::table::ir::RelationId;
use crate::term::Term;

/// After each so many steps, refocusing is dropped if it has had to be given up for most of them.
const TRIAL_STEPS: u32 = 1024;

/// How many frames count as the top of a state, where a store or the like may stand. Tests have shallow states.
pub(super) const TOP: usize = if cfg!(test) { 2 } else { 4 };

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub parent: Cell,
    pub position: u32,
    pub state: RouteState,
    /// That of the item on the way down.
    pub class: u32,
    /// Whether the outline of some rule fits the parent. Its premises may see any change below.
    pub has_candidates: bool,
}

/// A state, as a subterm in focus and the way down to it.
pub(super) struct Cursor {
    pub relation: RelationId,
    pub frames: Vec<Frame>,
    pub focus: Cell,
    pub state: RouteState,
    /// The depths of the frames that have candidates.
    pub watched: Vec<usize>,
    /// For some of the frames below the top, in order: the highest suffix beside the way from the top down to it.
    suffixes: Vec<u32>,
    pub abridgements: Abridgements,
    /// Otherwise something needs the whole state at each step, and the focus stays at the top.
    refocuses: bool,
    pub runs_code: bool,
    /// In this trial: the steps, and those of them that took the whole state.
    steps: u32,
    whole_steps: u32,
}

impl Cursor {
    pub fn new(
        engine: &Engine<'_>,
        dispatch: &Dispatch<'_>,
        relation: RelationId,
        start: Term,
        state: RouteState,
    ) -> Cursor {
        let is_checked =
            engine.observer.step_check_for(relation).is_some_and(|it| it.needs_every_step(engine, relation));
        let needs_whole_states = engine.semantics.relations[relation].fresh_binders || is_checked;
        // Code keeps no account of negations, which an unfinished goal would need.
        let runs_code = !engine.has_open_goals();
        let (frames, watched, focus) = (Vec::new(), Vec::new(), Cell::of(start));
        let refocuses = dispatch.is_finite() && !needs_whole_states;
        Cursor {
            relation,
            frames,
            focus,
            state,
            watched,
            suffixes: Vec::new(),
            abridgements: Abridgements::default(),
            refocuses,
            runs_code,
            steps: 0,
            whole_steps: 0,
        }
    }

    /// Forgets what was worked out for the frames from this depth on.
    #[inline]
    pub fn forget_from(&mut self, depth: usize) {
        self.suffixes.truncate(depth.saturating_sub(TOP));
        self.abridgements.forget_from(depth);
    }

    #[inline]
    fn count_step(&mut self) {
        self.steps += 1;
        if self.steps == TRIAL_STEPS {
            self.refocuses &= self.whole_steps < TRIAL_STEPS / 2;
            (self.steps, self.whole_steps) = (0, 0);
        }
    }
}

impl Machine<'_, '_> {
    /// Takes the one step that there is, or tells how the straight run ends.
    #[inline]
    pub fn advance(&mut self) -> Attempt<Option<Ending>> {
        self.cursor.count_step();
        self.engine.begin_step()?;
        if !self.cursor.refocuses || (self.search.walk.relation.guard.is_some() && !self.surely_passes_guard()?) {
            return self.step_whole();
        }
        self.search.writes.clear();
        loop {
            self.search_focus()?;
            match self.search.found {
                Some(_) if self.search.rewrites > 1 => return self.step_whole(),
                Some((change, state)) => return self.apply_change(change, state).map(|()| None),
                None if self.cursor.frames.is_empty() => {
                    return Ok(Some(Ending::Normal(self.intern(self.cursor.focus)?)));
                }
                None => self.climb()?,
            }
        }
    }

    #[inline(never)]
    fn step_whole(&mut self) -> Attempt<Option<Ending>> {
        if self.cursor.whole_steps == 0 && self.dispatch.is_finite() {
            self.engine.expect_many_steps(self.cursor.relation);
        }
        self.cursor.whole_steps += 1;
        let state = self.whole_state()?;
        Ok(match self.engine.steps(self.cursor.relation, state)?[..] {
            [] => Some(Ending::Normal(state)),
            [only] => {
                self.restart(Cell::of(only.next));
                None
            }
            _ => Some(Ending::Tangled),
        })
    }

    /// Moves the focus to the top, and interns it.
    pub fn whole_state(&mut self) -> Attempt<Term> {
        self.settle(0)?;
        self.intern(self.cursor.focus)
    }

    pub fn restart(&mut self, state: Cell) {
        self.cursor.frames.clear();
        self.cursor.watched.clear();
        self.cursor.forget_from(0);
        (self.cursor.focus, self.cursor.state) = (state, self.search.start());
    }

    #[inline(always)]
    fn apply_change(&mut self, change: Change, state: RouteState) -> Attempt<()> {
        match change {
            Change::Whole(next) => self.restart(Cell::of(next)),
            Change::Here(contractum, rule) => {
                if let Some(rule) = rule {
                    self.engine.observer.note_fired(rule);
                    self.engine.note_shortcut(Shortcut::RuleByCode);
                }
                let cursor = &mut self.cursor;
                for &frame in &self.search.way_down {
                    cursor.watched.extend(frame.has_candidates.then_some(cursor.frames.len()));
                    cursor.frames.push(frame);
                }
                (cursor.focus, cursor.state) = (contractum, state);
                let mut most = if self.search.awaits_context { 0 } else { usize::MAX };
                for at in 0..self.search.writes.len() {
                    most = most.min(self.write(self.search.writes[at])?);
                }
                self.settle(most)?;
            }
        }
        if self.search.walk.relation.cleanup.is_some() {
            self.clean_up()?;
        }
        if self.cursor.watched.is_empty() { Ok(()) } else { self.look_after_watched() }
    }

    /// Replaces an item beside the way down, and gives how many frames may stay on the stack after that.
    pub fn write(&mut self, Write { depth, position, value }: Write<Cell>) -> Attempt<usize> {
        let (Frame { parent, state, .. }, position) = (self.cursor.frames[depth as usize], u32::from(position));
        self.cursor.forget_from(if usize::from(depth) < TOP { usize::MAX } else { depth.into() });
        self.engine.note_shortcut(Shortcut::WriteBesideTheWay);
        let old = self.item(parent, position as usize)?;
        let openings = self.plan(parent, state)?.openings.positions();
        let may_step = self.dispatch.tables.openings[openings].iter().any(|opening| opening.0 == position);
        self.cursor.frames[depth as usize].parent = self.with_item(parent, position, value)?;
        Ok(if may_step || self.known(old)?.class != self.known(value)?.class { depth.into() } else { usize::MAX })
    }

    /// Climbs until at most this many frames are left, and nothing further up can tell that the focus has changed.
    #[inline]
    pub fn settle(&mut self, most: usize) -> Attempt<()> {
        while let Some(&Frame { class, .. }) = self.cursor.frames.last() {
            if self.cursor.frames.len() <= most && class == self.known(self.cursor.focus)?.class {
                break;
            }
            self.climb()?;
        }
        Ok(())
    }

    #[inline]
    fn climb(&mut self) -> Attempt<()> {
        if let Some(Frame { parent, position, state, .. }) = self.cursor.frames.pop() {
            self.engine.budget.charge(1);
            self.cursor.forget_from(self.cursor.frames.len());
            (self.cursor.focus, self.cursor.state) = (self.with_item(parent, position, self.cursor.focus)?, state);
            self.cursor.watched.pop_if(|depth| *depth == self.cursor.frames.len());
        }
        Ok(())
    }

    /// The highest number that ends a name beside the way down.
    pub fn suffix_of_context(&mut self) -> Attempt<u32> {
        let mut highest = 0;
        for depth in 0..self.cursor.frames.len().min(TOP) {
            highest = highest.max(self.suffix_beside(depth)?);
        }
        while let depth = TOP + self.cursor.suffixes.len()
            && depth < self.cursor.frames.len()
        {
            let own = self.suffix_beside(depth)?;
            self.cursor.suffixes.push(own.max(self.cursor.suffixes.last().copied().unwrap_or(0)));
        }
        Ok(highest.max(self.cursor.suffixes.last().copied().unwrap_or(0)))
    }

    fn suffix_beside(&mut self, depth: usize) -> Attempt<u32> {
        let Frame { parent, position, .. } = self.cursor.frames[depth];
        let mut beside = (0..).zip(self.items(parent)).filter(|item| item.0 != position);
        beside.try_fold(0, |highest, (_, item)| Ok(self.summary(item)?.suffix.max(highest)))
    }
}
