//! Solving goals that depend on each other through negation, `otherwise`, calls or steps: the alternating fixed point
//! of Van Gelder, *The Alternating Fixpoint of Logic Programs with Negation*.
//!
//! With some results *assumed* wherever a goal is negated, the rules have a least model. That model is assumed next,
//! and so on until the models repeat. A goal has an answer if it is the same in all those that repeat. Each round tries
//! every goal on the results of the round before, so neither the order of rules nor that of questions matters.

use indexmap::IndexMap;

use super::Goal;
use super::rules::{Attempt, Tried};
use super::tabling::Entry;
use crate::engine::Engine;
use crate::table::ir::RuleId;
use crate::term::{Kind, Term, Terms};
use crate::text::{Error, Result};

/// The one open goal, in which each member in turn gathers its results.
const SCRATCH: usize = 0;

/// How a call, a step or the like sees the goals.
#[derive(Clone, Copy, Default, PartialEq)]
enum Opaque {
    /// As a plain premise does. That is right for as long as no round loses a result.
    #[default]
    Growing,
    /// As a negation does.
    Assumed,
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
    indirect_reads: u64,
    /// Whether the results being found are true, so that their derivations may be kept.
    are_true: bool,
}

impl<'s> Engine<'s> {
    fn estimates(&mut self) -> &mut Estimates {
        self.logic.estimates.get_or_insert_default()
    }

    /// Whether the rule under way is a member's, with no goal being tabled above it.
    pub(super) fn is_estimating(&self) -> bool {
        self.logic.estimates.is_some() && self.logic.table.open.len() == SCRATCH + 1
    }

    pub(super) fn is_only_guessing(&self) -> bool {
        self.is_estimating()
            && self
                .logic
                .estimates
                .as_ref()
                .is_some_and(|estimates| !estimates.are_true || self.logic.reading.is_negated)
    }

    pub(super) fn read_estimate(&mut self, member: usize) -> Term {
        self.memo.note_estimate_read();
        let reading = self.logic.reading;
        let estimates = self.estimates();
        estimates.indirect_reads += u64::from(reading.is_negated || reading.is_opaque);
        let is_assumed = reading.is_negated || (reading.is_opaque && estimates.opaque == Opaque::Assumed);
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

    /// The models that repeat. It starts again whenever a new member is met, so that none joins late.
    fn find_period(&mut self) -> Result<Vec<Model>> {
        loop {
            let members = self.estimates().members.len();
            let period = self.alternate()?;
            let estimates = self.estimates();
            match period {
                _ if estimates.members.len() > members => estimates.opaque = Opaque::Growing,
                None => estimates.opaque = Opaque::Assumed,
                Some(period) => return self.justify_period(&period).map(|()| period),
            }
        }
    }

    /// `None` if a new member is met, or if a round loses a result.
    fn alternate(&mut self) -> Result<Option<Vec<Model>>> {
        let members = self.estimates().members.len();
        let mut seen: IndexMap<Vec<Term>, Model> = IndexMap::new();
        self.estimates().assumed.clear();
        while let Some(model) = self.least_model()?.filter(|model| model.results.len() == members) {
            self.reserve(16 * members * seen.len())?;
            self.estimates().assumed.clone_from(&model.results);
            let key = model.results.iter().map(|&set| self.store.canonical(set)).collect();
            if let (first, Some(_)) = seen.insert_full(key, model) {
                return Ok(Some(seen.into_values().skip(first).collect()));
            }
        }
        Ok(None)
    }

    /// Derives the true results once more, from the largest of the models, if their derivations are wanted.
    fn justify_period(&mut self, period: &[Model]) -> Result<()> {
        let size = |model: &&Model| model.results.iter().map(|&set| self.store.items(set).len()).sum::<usize>();
        if let Some(largest) = period.iter().max_by_key(size).filter(|_| self.logic.derivations.are_kept()) {
            let estimates = self.estimates();
            (estimates.assumed, estimates.are_true) = (largest.results.clone(), true);
            self.least_model()?;
        }
        Ok(())
    }

    /// `None` if a round loses a result.
    fn least_model(&mut self) -> Result<Option<Model>> {
        let empty = self.store.build(Kind::Set, &[]);
        self.estimates().growing.clear();
        loop {
            let (mut next, mut has_grown) = (Model::default(), false);
            while next.results.len() < self.estimates().members.len() {
                let member = next.results.len();
                let mut results = self.estimate(member, &mut next.fault)?;
                let (found, earlier) = (results.len(), self.estimates().growing.get(member).copied().unwrap_or(empty));
                results.insert_from_slice(0, self.store.items(earlier));
                let set = self.build(Kind::Set, &results)?;
                if self.store.items(set).len() > found && self.estimates().opaque == Opaque::Growing {
                    return Ok(None);
                }
                has_grown |= set != earlier;
                next.results.push(set);
            }
            if !has_grown {
                return Ok(Some(next));
            }
            self.estimates().growing = next.results;
        }
    }

    /// What a member's rules give from the present estimates.
    fn estimate(&mut self, member: usize, fault: &mut Option<Error>) -> Result<Terms> {
        let goal = self.estimates().members[member].goal;
        self.logic.table.open[SCRATCH].goal = goal;
        self.in_scope(goal.scope, |engine| {
            engine.with_attempt(SCRATCH, |engine, attempt| {
                let falls_back = !attempt.fallbacks.is_empty()
                    && engine.negatively(|engine| engine.try_on_estimates(member, attempt, attempt.ordinary, fault))?
                        == Tried::Nothing;
                engine.logic.table.open[SCRATCH].results.clear();
                engine.try_on_estimates(member, attempt, attempt.ordinary, fault)?;
                engine.try_on_estimates(member, attempt, if falls_back { attempt.fallbacks } else { &[] }, fault)
            })
        })?;
        Ok(self.logic.table.open[SCRATCH].results.drain(..).collect())
    }

    /// A wrong estimate may lead a rule into a fault, so a fault counts only if it is still there at the end.
    fn try_on_estimates(
        &mut self,
        member: usize,
        attempt: &Attempt<'s>,
        rules: &[u32],
        fault: &mut Option<Error>,
    ) -> Result<Tried> {
        let mut tried = Tried::Nothing;
        for &rule in rules {
            let reads = self.estimates().indirect_reads;
            match self.try_rules(attempt, &[rule]) {
                Ok(now) => tried = tried.max(now),
                Err(limit) if limit.stop_reason().is_some() => return Err(limit),
                Err(error) => *fault = fault.take().or(Some(error)),
            }
            let estimates = self.estimates();
            if estimates.indirect_reads > reads {
                estimates.members[member].culprit.get_or_insert(attempt.judgment.rules[rule as usize].id);
            }
            if tried == Tried::Proved {
                break;
            }
        }
        Ok(tried)
    }
}
