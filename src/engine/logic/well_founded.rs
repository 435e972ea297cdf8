//! Solving goals that depend on each other through negation, `otherwise`, calls or steps: the alternating fixed point
//! of Van Gelder, *The Alternating Fixpoint of Logic Programs with Negation*.
//!
//! With some results *assumed* wherever a goal is negated, the rules have a least model. Assuming a lower bound gives an
//! upper bound, and assuming that gives a better lower bound, until they repeat. A goal has an answer if its bounds agree.
//! Each round tries every goal on the results of the round before, so neither the order of rules nor that of questions
//! matters.
//!
//! A call may use a goal either way, so a rule that makes one is tried twice: with the call seeing the results so far,
//! and with it seeing the assumed ones. A lower bound takes what both give, and an upper bound what either gives.

use indexmap::IndexMap;

use super::Goal;
use super::rules::Attempt;
use super::tabling::Entry;
use crate::engine::Engine;
use crate::table::ir::RuleId;
use crate::term::{Kind, Term, Terms};
use crate::text::{Error, Result};

/// The one open goal, in which each member in turn gathers its results.
const SCRATCH: usize = 0;

/// Which results a call sees.
#[derive(Clone, Copy, Default, PartialEq)]
enum Opaque {
    #[default]
    Growing,
    Assumed,
}

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Lower,
    Upper,
}

struct Member {
    goal: Goal,
    /// The first of its rules to use a member through more than plain premises.
    culprit: Option<RuleId>,
}

/// A set of results for each member, and the first fault that a rule met in giving them.
#[derive(Clone, Default)]
struct Model {
    results: Vec<Term>,
    fault: Option<Error>,
}

#[derive(Default)]
pub(super) struct Estimates {
    members: Vec<Member>,
    growing: Vec<Term>,
    assumed: Vec<Term>,
    opaque: Opaque,
    negated_reads: u64,
    opaque_reads: u64,
    /// Whether the results being found are true, so that their derivations may be kept.
    are_true: bool,
}

impl<'s> Engine<'s> {
    fn estimates(&mut self) -> &mut Estimates {
        self.logic.estimates.get_or_insert_default()
    }

    /// Whether the rule under way is a member's, with no goal being tabled above it.
    pub(in crate::engine) fn is_estimating(&self) -> bool {
        self.logic.estimates.is_some() && self.logic.table.open.len() == SCRATCH + 1
    }

    pub(super) fn is_only_guessing(&self) -> bool {
        let is_true = |estimates: &Estimates| estimates.are_true && estimates.opaque == Opaque::Growing;
        self.is_estimating() && (self.logic.reading.is_negated || !self.logic.estimates.as_deref().is_some_and(is_true))
    }

    pub(super) fn read_estimate(&mut self, member: usize) -> Term {
        self.memo.note_estimate_read();
        let reading = self.logic.reading;
        let estimates = self.estimates();
        estimates.negated_reads += u64::from(reading.is_negated);
        estimates.opaque_reads += u64::from(reading.is_opaque);
        let is_assumed = if reading.is_opaque { estimates.opaque == Opaque::Assumed } else { reading.is_negated };
        let set = if is_assumed { &estimates.assumed } else { &estimates.growing }.get(member).copied();
        set.map_or(Term::UNIT, |set| self.store.tuple_of_span(self.store.span(set)))
    }

    /// Takes over from tabling once `error` has closed all the goals that were open, of which `goal` was the oldest.
    #[cold]
    pub(super) fn take_up_abandoned(&mut self, goal: Goal, error: Error) -> Result<Term> {
        if self.is_estimating() {
            self.enlist_abandoned();
            return self.results_of(goal);
        }
        if !self.logic.table.open.is_empty() {
            return Err(error);
        }
        self.enlist_abandoned();
        self.logic.table.push(goal);
        let outer = std::mem::take(&mut self.logic.reading);
        let period = self.descend(Self::find_period);
        self.logic.reading = outer;
        self.logic.table.open.clear();
        let members = self.logic.estimates.take().map_or_else(Vec::new, |estimates| estimates.members);
        for member in &members {
            self.logic.table.entries.remove(&member.goal);
        }
        self.answer_from(&period?, &members, goal)
    }

    fn enlist_abandoned(&mut self) {
        for goal in std::mem::take(&mut self.logic.table.abandoned).into_iter().rev() {
            if !self.logic.table.entries.contains_key(&goal) {
                let entry = Entry::Estimated(self.estimates().members.len());
                self.logic.table.entries.insert(goal, entry);
                self.estimates().members.push(Member { goal, culprit: None });
            }
        }
    }

    /// Remembers each member that has an answer, and gives that of `goal`.
    fn answer_from(&mut self, period: &[Model], members: &[Member], goal: Goal) -> Result<Term> {
        if let Some(fault) = period.iter().find_map(|model| model.fault.clone()) {
            return Err(fault);
        }
        let mut undecided = None;
        for (at, member) in members.iter().enumerate() {
            let set = period[0].results[at];
            if period.iter().all(|model| self.store.equal(model.results[at], set)) {
                let results = self.store.tuple_of_span(self.store.span(set));
                self.logic.table.entries.insert(member.goal, Entry::Solved(results));
            } else {
                undecided = undecided.or(member.culprit.map(|rule| (member.goal, rule)));
            }
        }
        if let Some(&Entry::Solved(results)) = self.logic.table.entries.get(&goal) {
            return Ok(results);
        }
        let shown = self.fact_text(undecided.map_or(goal, |(goal, _)| goal), None);
        let error = Error::fault(format!("the goal {shown} has no answer, since it depends on its own failure"))
            .help("it is asked again under `not`, before an `otherwise`, or by a call or a step that needs it to fail");
        Err(match undecided.map(|(_, rule)| &self.semantics.rules[rule as usize]) {
            Some(rule) => error.during(|| (rule.title(), rule.place.clone())),
            None => error.at(self.semantics.judgments[goal.judgment()].domain.text.place()),
        })
    }

    /// The bounds that repeat. It starts again whenever a new member is met, so that none joins late.
    fn find_period(&mut self) -> Result<Vec<Model>> {
        loop {
            if let Some(period) = self.alternate()? {
                return self.justify_period(&period).map(|()| period);
            }
        }
    }

    /// An upper and a lower bound in turn, or `None` if a new member is met.
    fn alternate(&mut self) -> Result<Option<Vec<Model>>> {
        let members = self.estimates().members.len();
        let (mut seen, mut lower) = (IndexMap::<Vec<Term>, [Model; 2]>::new(), Model::default());
        loop {
            let upper = self.least_model(Bound::Upper, &lower)?;
            lower = self.least_model(Bound::Lower, &upper)?;
            if lower.results.len() > members {
                return Ok(None);
            }
            self.reserve(32 * members * seen.len())?;
            let key = lower.results.iter().map(|&set| self.store.canonical(set)).collect();
            if let (first, Some(_)) = seen.insert_full(key, [upper, lower.clone()]) {
                return Ok(Some(seen.into_values().skip(first).flatten().collect()));
            }
        }
    }

    /// Derives the true results once more, if their derivations are wanted.
    fn justify_period(&mut self, period: &[Model]) -> Result<()> {
        if self.logic.derivations.are_kept() {
            self.estimates().are_true = true;
            self.least_model(Bound::Lower, &period[0])?;
        }
        Ok(())
    }

    /// One bound, from the other. An upper bound grows from the lower one.
    fn least_model(&mut self, bound: Bound, other: &Model) -> Result<Model> {
        let (empty, estimates) = (self.store.build(Kind::Set, &[]), self.estimates());
        estimates.assumed.clone_from(&other.results);
        estimates.growing = if bound == Bound::Upper { other.results.clone() } else { Vec::new() };
        loop {
            let (mut next, mut has_grown) = (Model::default(), false);
            while next.results.len() < self.estimates().members.len() {
                let member = next.results.len();
                let mut results = self.estimate(member, bound, &mut next.fault)?;
                let earlier = self.estimates().growing.get(member).copied().unwrap_or(empty);
                results.insert_from_slice(0, self.store.items(earlier));
                let set = self.build(Kind::Set, &results)?;
                has_grown |= set != earlier;
                next.results.push(set);
            }
            if !has_grown {
                return Ok(next);
            }
            self.estimates().growing = next.results;
        }
    }

    /// What a member's rules give from the present estimates.
    fn estimate(&mut self, member: usize, bound: Bound, fault: &mut Option<Error>) -> Result<Terms> {
        let goal = self.estimates().members[member].goal;
        let opposite = if bound == Bound::Lower { Bound::Upper } else { Bound::Lower };
        self.logic.table.open[SCRATCH].goal = goal;
        self.in_scope(goal.scope, |engine| {
            engine.with_attempt(SCRATCH, |engine, attempt| {
                let mut by = |engine: &mut Self, rules, bound| engine.by_rules(member, attempt, rules, bound, fault);
                let mut results = by(engine, attempt.ordinary, bound)?;
                if !attempt.fallbacks.is_empty()
                    && engine.negatively(|engine| by(engine, attempt.ordinary, opposite))?.is_empty()
                {
                    results.extend(by(engine, attempt.fallbacks, bound)?);
                }
                Ok(results)
            })
        })
    }

    fn by_rules(
        &mut self,
        member: usize,
        attempt: &Attempt<'s>,
        rules: &[u32],
        bound: Bound,
        fault: &mut Option<Error>,
    ) -> Result<Terms> {
        let mut results = Terms::new();
        for &rule in rules {
            let Estimates { negated_reads, opaque_reads, are_true, .. } = *self.estimates();
            let mut found = self.by_rule(attempt, rule, Opaque::Assumed, fault)?;
            let estimates = self.estimates();
            let has_calls = estimates.opaque_reads > opaque_reads;
            if has_calls || estimates.negated_reads > negated_reads {
                estimates.members[member].culprit.get_or_insert(attempt.judgment.rules[rule as usize].id);
            }
            if has_calls && bound == Bound::Upper {
                found.extend(self.by_rule(attempt, rule, Opaque::Growing, fault)?);
            } else if (has_calls || are_true) && !found.is_empty() {
                let others = self.by_rule(attempt, rule, Opaque::Growing, fault)?;
                let others = self.build(Kind::Set, &others)?;
                found.retain(|result| self.store.search(others, *result).is_ok());
            }
            results.extend(found);
            if attempt.needs_one_result() && !results.is_empty() {
                break;
            }
        }
        Ok(results)
    }

    /// A wrong estimate may lead a rule into a fault, so a fault counts only if it is still there at the end.
    fn by_rule(
        &mut self,
        attempt: &Attempt<'s>,
        rule: u32,
        calls_see: Opaque,
        fault: &mut Option<Error>,
    ) -> Result<Terms> {
        self.estimates().opaque = calls_see;
        match self.try_rules(attempt, &[rule]) {
            Ok(_) => {}
            Err(limit) if limit.stop_reason().is_some() => return Err(limit),
            Err(error) => *fault = fault.take().or(Some(error)),
        }
        Ok(self.logic.table.open[SCRATCH].results.drain(..).collect())
    }
}
