//! Solving judgments by tabling. A goal's results are all found and then remembered. Goals that depend on each other
//! are solved together, round after round, until a round finds nothing new: the least fixed point.
//!
//! That is sound only while more results can take none away. So a goal that is met again unfinished under `not`,
//! `otherwise`, a call or a step abandons all open goals to `well_founded`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Goal;
use super::rules::Tried;
use crate::engine::{Engine, memo};
use crate::table::ir::JudgmentId;
use crate::term::{Term, Terms};
use crate::text::{Error, Result};

/// Depends on no open goal.
const INDEPENDENT: usize = usize::MAX;

#[derive(Clone, Copy)]
pub(super) enum Entry {
    /// A tuple of the tuples of outputs.
    Solved(Term),
    /// With its place among the open goals.
    Open(usize),
    /// With its place among the estimates.
    Estimated(usize),
}

pub(super) struct OpenGoal {
    pub goal: Goal,
    pub results: IndexSet<Term, FxBuildHasher>,
    /// The oldest open goal that it was seen to depend on.
    depends_on: usize,
    /// Whether it has yet to be tried in this round.
    stale: bool,
}

/// What stands between the premise under way and the rules of the open goals.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// The open goals before this one are behind a negation or an opaque use.
    barrier: u32,
    /// Whether there is an odd number of negations.
    pub is_negated: bool,
    /// Whether there is a call or the like, which may do anything with a result.
    pub is_opaque: bool,
}

/// How the rounds that a goal led have ended.
#[derive(Clone, Copy, PartialEq)]
enum Rounds {
    /// The last found nothing new, so the goals that it tried are solved too.
    Settled,
    /// Only the goal itself is solved, or an older goal leads.
    CutShort,
}

pub(super) struct Table {
    pub entries: FxHashMap<Goal, Entry>,
    pub open: Vec<OpenGoal>,
    /// The oldest open goal whose unfinished results the work under way has used.
    depends_on: usize,
    pub results_found: u64,
    /// While an error is abandoning the open goals: those that it has closed.
    pub abandoned: Vec<Goal>,
}

impl Default for Table {
    fn default() -> Table {
        let (entries, open, abandoned) = Default::default();
        Table { entries, open, depends_on: INDEPENDENT, results_found: 0, abandoned }
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn forget_solved(&mut self) {
        if self.open.is_empty() {
            memo::empty(&mut self.entries);
        } else {
            self.entries.retain(|_, entry| !matches!(entry, Entry::Solved(_)));
        }
    }

    pub fn push(&mut self, goal: Goal) -> usize {
        self.open.push(OpenGoal { goal, results: IndexSet::default(), depends_on: INDEPENDENT, stale: false });
        self.open.len() - 1
    }

    /// The error that abandons the open goals. It never reaches a user.
    fn abandon(&mut self, goal: Goal) -> Error {
        self.abandoned.push(goal);
        Error::fault("an unfinished goal was met again")
    }
}

impl Engine<'_> {
    /// Runs a search for solutions whose absence will count.
    #[inline]
    pub(in crate::engine) fn negatively<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.behind_barrier(Reading { is_negated: !self.logic.reading.is_negated, ..self.logic.reading }, body)
    }

    /// Runs something whose result may change in any way when a goal gains a result.
    #[inline]
    pub fn opaquely<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.behind_barrier(Reading { is_opaque: true, ..self.logic.reading }, body)
    }

    /// Runs something that gains results as goals do, but may remember them, as the search for redexes does.
    #[inline]
    pub(in crate::engine) fn indirectly<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.behind_barrier(self.logic.reading, body)
    }

    #[inline]
    fn behind_barrier<T>(&mut self, reading: Reading, body: impl FnOnce(&mut Self) -> T) -> T {
        let barrier = self.logic.table.open.len() as u32;
        let outer = std::mem::replace(&mut self.logic.reading, Reading { barrier, ..reading });
        let result = body(self);
        self.logic.reading = outer;
        result
    }

    pub(in crate::engine) fn has_open_goals(&self) -> bool {
        !self.logic.table.open.is_empty()
    }

    /// Whether the error on its way up is abandoning goals, so that nothing may swallow it.
    pub(in crate::engine) fn is_abandoning_goals(&self) -> bool {
        !self.logic.table.abandoned.is_empty()
    }

    /// Every result of a judgment for a tuple of inputs, as a tuple of the tuples of outputs.
    pub fn solve(&mut self, judgment: JudgmentId, inputs: Term) -> Result<Term> {
        let goal = self.goal(judgment, inputs);
        let results = self.results_of(goal)?;
        if !self.semantics.judgments[goal.judgment()].unknowns {
            return Ok(results);
        }
        let outputs = self.semantics.judgments[judgment].output_count();
        Ok(self.store.map_items(results, |store, result| store.tuple_of_span(store.span(result).part(0, outputs))))
    }

    #[inline]
    pub(super) fn goal(&self, judgment: JudgmentId, inputs: Term) -> Goal {
        Goal { scope: self.memo.scope(), judgment: self.judgment_meant(judgment) as u32, inputs }
    }

    /// A tuple of the goal's results, as they are remembered.
    pub(super) fn results_of(&mut self, goal: Goal) -> Result<Term> {
        let known = self.logic.table.entries.get(&goal).copied();
        let is_solved = matches!(known, Some(Entry::Solved(_)));
        self.observer.with_profile(|profile| profile.judgments[goal.judgment()].note(is_solved));
        match known {
            Some(Entry::Solved(results)) => Ok(results),
            Some(Entry::Open(index)) if index >= self.logic.reading.barrier as usize => self.revisit(index),
            Some(Entry::Estimated(member)) if self.is_estimating() => Ok(self.read_estimate(member)),
            Some(_) => Err(self.logic.table.abandon(goal)),
            None => match self.open_goal(goal) {
                Err(error) if self.is_abandoning_goals() => self.take_up_abandoned(goal, error),
                outcome => outcome,
            },
        }
    }

    fn revisit(&mut self, index: usize) -> Result<Term> {
        if std::mem::take(&mut self.logic.table.open[index].stale) {
            let outer = std::mem::replace(&mut self.logic.table.depends_on, INDEPENDENT);
            let tried = self.descend(|engine| engine.round(index));
            let table = &mut self.logic.table;
            table.open[index].depends_on = table.open[index].depends_on.min(table.depends_on);
            table.depends_on = table.depends_on.min(outer);
            tried?;
        }
        let table = &mut self.logic.table;
        table.depends_on = table.depends_on.min(table.open[index].depends_on).min(index);
        Ok(self.results_so_far(index))
    }

    fn open_goal(&mut self, goal: Goal) -> Result<Term> {
        let index = self.logic.table.push(goal);
        self.logic.table.entries.insert(goal, Entry::Open(index));
        let outer = std::mem::replace(&mut self.logic.table.depends_on, INDEPENDENT);
        let rounds = self.descend(|engine| engine.iterate(index));
        let results = self.results_so_far(index);
        let table = &mut self.logic.table;
        let leader = std::mem::replace(&mut table.depends_on, outer);
        if rounds.is_ok() && leader < index {
            (table.open[index].depends_on, table.depends_on) = (leader, leader.min(outer));
        } else {
            self.close_goals(index, rounds.as_ref().ok().copied());
        }
        rounds.map(|_| results)
    }

    /// Tries the rules until nothing changes, unless an older goal leads the rounds.
    fn iterate(&mut self, index: usize) -> Result<Rounds> {
        self.check_domain(self.logic.table.open[index].goal)?;
        loop {
            let found = self.logic.table.results_found;
            let tried = self.round(index)?;
            let table = &mut self.logic.table;
            if tried != Tried::Proved && found == table.results_found {
                return Ok(Rounds::Settled);
            }
            if tried == Tried::Proved || table.depends_on != index {
                return Ok(Rounds::CutShort);
            }
            table.open[index + 1..].iter_mut().for_each(|goal| goal.stale = true);
        }
    }

    fn round(&mut self, index: usize) -> Result<Tried> {
        self.with_attempt(index, |engine, attempt| {
            let tried = engine.try_rules(attempt, attempt.ordinary)?;
            if tried != Tried::Nothing || attempt.fallbacks.is_empty() {
                return Ok(tried);
            }
            if engine.logic.table.depends_on != INDEPENDENT {
                return Err(engine.logic.table.abandon(engine.logic.table.open[index].goal));
            }
            engine.try_rules(attempt, attempt.fallbacks)
        })
    }

    /// Closes a goal and those that it led. After an error there are no rounds, and nothing can be kept.
    fn close_goals(&mut self, index: usize, rounds: Option<Rounds>) {
        for position in (index..self.logic.table.open.len()).rev() {
            let OpenGoal { goal, stale, .. } = self.logic.table.open[position];
            if rounds.is_some_and(|rounds| position == index || (rounds == Rounds::Settled && !stale)) {
                let results = self.results_so_far(position);
                self.logic.table.entries.insert(goal, Entry::Solved(results));
            } else {
                let is_abandoned = self.is_abandoning_goals();
                self.logic.table.entries.remove(&goal);
                self.logic.table.abandoned.extend(is_abandoned.then_some(goal));
            }
        }
        self.logic.table.open.truncate(index);
    }

    fn results_so_far(&mut self, index: usize) -> Term {
        let results: Terms = self.logic.table.open[index].results.iter().copied().collect();
        self.budget.charge(results.len() as u64);
        self.store.tuple(&results)
    }
}
