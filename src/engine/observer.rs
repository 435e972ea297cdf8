//! All that a campaign or a command learns from a run besides its result.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::footprint::{Behaviour, Footprint};
use super::profile::Profile;
use super::{Engine, Step};
use crate::table::Semantics;
use crate::table::ir::{RelationId, RuleId};
use crate::term::Term;
use crate::text::Result;

/// Looks at whole states as they step. Its error ends the run.
pub(crate) trait StepCheck {
    /// A relation that is not watched need not build its whole states.
    fn watches(&self, _relation: RelationId) -> bool {
        true
    }

    /// If not, a long straight run builds no whole states, and only its two ends are shown to [`Self::needs_rerun`].
    fn needs_every_step(&self, _engine: &Engine<'_>, _relation: RelationId) -> bool {
        true
    }

    /// Whether a straight run must be taken again, with every step checked.
    fn needs_rerun(&self, _engine: &mut Engine<'_>, _relation: RelationId, _start: Term, _end: Term) -> Result<bool> {
        Ok(false)
    }

    /// It may use the engine, unobserved.
    fn check(&self, engine: &mut Engine<'_>, relation: RelationId, from: Term, step: Step) -> Result<()>;

    /// The same, for a state that has no step.
    fn check_normal_form(&self, _engine: &mut Engine<'_>, _relation: RelationId, _state: Term) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct Observer {
    is_muted: bool,
    fired: Vec<u64>,
    steps: u64,
    first_ending: Option<(RelationId, Term)>,
    last_start: Option<(RelationId, Term)>,
    profile: Option<Box<Profile>>,
    footprint: Option<Box<Footprint>>,
    step_check: Option<Rc<dyn StepCheck>>,
    /// If they are looked for: a call for each clause that has matched in two ways with different results.
    ambiguities: Option<BTreeMap<RuleId, String>>,
}

impl Observer {
    pub(super) fn new(semantics: &Semantics) -> Observer {
        Observer {
            is_muted: false,
            fired: vec![0; semantics.rules.len()],
            steps: 0,
            first_ending: None,
            last_start: None,
            profile: None,
            footprint: None,
            step_check: None,
            ambiguities: None,
        }
    }

    /// How often each rule and clause has applied. A remembered result is not counted again.
    pub fn fired(&self) -> &[u64] {
        &self.fired
    }

    /// How many steps all runs and searches have followed.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The first normal form that a search has met.
    pub fn first_ending(&self) -> Option<(RelationId, Term)> {
        self.first_ending
    }

    /// The state from which the last search, or else the first premise about a step, began.
    pub fn last_start(&self) -> Option<(RelationId, Term)> {
        self.last_start
    }

    pub fn profile(&self) -> Option<&Profile> {
        self.profile.as_deref()
    }

    pub fn start_profile(&mut self, semantics: &Semantics) {
        self.profile = Some(Profile::new(semantics));
    }

    pub fn start_footprint(&mut self, semantics: &Semantics) {
        self.footprint = Some(Footprint::new(semantics));
    }

    /// What the rules have done since the counts began, if a footprint is kept.
    pub fn behaviours(&self) -> Vec<Behaviour> {
        self.footprint.as_ref().map(|footprint| footprint.behaviours(&self.fired, self.steps)).unwrap_or_default()
    }

    pub fn check_steps(&mut self, check: Rc<dyn StepCheck>) {
        self.step_check = Some(check);
    }

    /// Makes the clauses of functions that do not say `matches` try their other matches too.
    pub fn look_for_ambiguities(&mut self) {
        self.ambiguities.get_or_insert_default();
    }

    /// Each clause that has matched in two ways with different results, with a sentence about the first such call.
    pub fn ambiguities(&self) -> impl Iterator<Item = (RuleId, &str)> {
        self.ambiguities.iter().flatten().map(|(&clause, call)| (clause, call.as_str()))
    }

    /// Whether it must see each thing as it happens, and so on one thread.
    pub fn needs_one_thread(&self) -> bool {
        self.profile.is_some() || self.step_check.is_some() || self.ambiguities.is_some()
    }

    /// Starts the counts again, and forgets the runs.
    pub fn reset(&mut self) {
        self.fired.fill(0);
        self.footprint.iter_mut().for_each(|footprint| footprint.clear());
        self.steps = 0;
        self.forget_runs();
    }

    /// Tells whether it was muted before.
    pub(super) fn mute(&mut self, is_muted: bool) -> bool {
        std::mem::replace(&mut self.is_muted, is_muted)
    }

    /// Forgets the first ending and the last start.
    pub(super) fn forget_runs(&mut self) {
        (self.first_ending, self.last_start) = (None, None);
    }

    pub(super) fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps)
    }

    #[inline]
    pub(super) fn note_fired(&mut self, rule: RuleId) {
        self.fired[rule as usize] += u64::from(!self.is_muted);
        self.with_footprint(|footprint| footprint.apply(rule));
    }

    #[inline]
    pub(super) fn with_footprint(&mut self, note: impl FnOnce(&mut Footprint)) {
        if let Some(footprint) = &mut self.footprint
            && !self.is_muted
        {
            note(footprint);
        }
    }

    /// Counts what another thread's engine has fired for this one.
    pub fn note_all_fired(&mut self, fired: &[u64]) {
        if !self.is_muted {
            self.fired.iter_mut().zip(fired).for_each(|(total, more)| *total += more);
        }
    }

    #[inline]
    pub fn note_steps(&mut self, steps: u64) {
        self.steps += if self.is_muted { 0 } else { steps };
    }

    pub fn note_search(&mut self, relation: RelationId, start: Term) {
        self.last_start = if self.is_muted { self.last_start } else { Some((relation, start)) };
    }

    pub(super) fn note_step_premise(&mut self, relation: RelationId, start: Term) {
        self.last_start = self.last_start.or((!self.is_muted).then_some((relation, start)));
    }

    pub fn note_ending(&mut self, relation: RelationId, state: Term) {
        self.first_ending = self.first_ending.or((!self.is_muted).then_some((relation, state)));
    }

    #[inline]
    pub(super) fn with_profile(&mut self, note: impl FnOnce(&mut Profile)) {
        if let Some(profile) = &mut self.profile {
            note(profile);
        }
    }

    #[inline]
    pub(super) fn step_check_for(&self, relation: RelationId) -> Option<Rc<dyn StepCheck>> {
        self.step_check.as_ref().filter(|check| !self.is_muted && check.watches(relation)).cloned()
    }

    #[inline]
    pub(super) fn seeks_ambiguity_of(&self, clause: RuleId) -> bool {
        self.ambiguities.as_ref().is_some_and(|found| !self.is_muted && !found.contains_key(&clause))
    }

    pub(super) fn note_ambiguity(&mut self, clause: RuleId, call: String) {
        self.ambiguities.get_or_insert_default().insert(clause, call);
    }
}

impl Engine<'_> {
    /// Runs `body` with nothing counted or checked. What it remembers is not counted when used later, either:
    /// see [`Engine::forget_results`].
    pub fn unobserved<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.observer.mute(true);
        let result = body(self);
        self.observer.mute(outer);
        result
    }
}
