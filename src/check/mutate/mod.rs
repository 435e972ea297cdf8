//! Planting small bugs in a table, to see which its theorems and models notice.

mod changes;
mod mutants;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::campaign::{Campaign, Until};
use super::{CheckOptions, Verdict};
use crate::generate::{Dice, Plans};
use crate::search::Pool;
use crate::table::Semantics;
use crate::table::ir::Theorem;
use crate::table::schema::Expectation;
pub(crate) use mutants::{Mutant, mutants};

/// Every theorem is first tried on a few cases, since most bugs show at once.
const FIRST_ROUND: u64 = 25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    KilledByModel,
    KilledByTheorem,
    Survived,
}

/// Shuffles the mutants, so that any first part of them is a fair sample.
pub(crate) fn shuffle(mutants: &mut [Mutant], seed: u64) {
    let mut dice = Dice::new(seed);
    (1..mutants.len()).rev().for_each(|last| mutants.swap(last, dice.below(last + 1)));
}

/// The theorems that should hold and do not. They can tell nothing about a mutant.
fn unsound<'s>(semantics: &'s Semantics, options: &CheckOptions, deadline: Option<Instant>) -> Vec<&'s str> {
    let plans = Arc::new(Plans::new(semantics));
    let fails = |theorem: &&Theorem| verdict(semantics, &plans, theorem, options, deadline) != Some(Verdict::Held);
    expected_to_hold(semantics).filter(fails).map(|theorem| theorem.stated.name.as_str()).collect()
}

fn expected_to_hold(semantics: &Semantics) -> impl Iterator<Item = &Theorem> {
    semantics.theorems.iter().filter(|theorem| theorem.stated.expect == Expectation::Held)
}

pub(crate) struct Trial<'a> {
    /// Of each mutant that was tried.
    pub fates: Vec<(&'a Mutant, Fate)>,
    pub theorems_left_out: Vec<&'a str>,
}

/// Tries the first `most` mutants that compile, or those that there is time for.
pub(crate) fn judge<'m>(
    original: &'m Semantics,
    mutants: &'m [Mutant],
    most: usize,
    options: &CheckOptions,
    passes_models: &(dyn Fn(&Semantics) -> bool + Sync),
) -> Trial<'m> {
    let deadline = options.deadline();
    let left_out = unsound(original, options, deadline);
    let rounds = [Some(FIRST_ROUND), options.cases].map(|cases| CheckOptions { cases, jobs: 1, ..options.clone() });
    let fate_of = |mutated: &Semantics| {
        if !passes_models(mutated) {
            return Some(Fate::KilledByModel);
        }
        let plans = Arc::new(Plans::new(mutated));
        for (round, options) in rounds.iter().enumerate() {
            for theorem in expected_to_hold(mutated).filter(|theorem| !left_out.contains(&theorem.stated.name.as_str()))
            {
                match verdict(mutated, &plans, theorem, options, deadline)? {
                    Verdict::Held => {}
                    Verdict::Inconclusive if round == 0 => {}
                    _ => return Some(Fate::KilledByTheorem),
                }
            }
        }
        Some(Fate::Survived)
    };
    let (next, counted, fates) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(Vec::new()));
    let is_over = || {
        options.monitor.interrupted.load(Ordering::Relaxed)
            || deadline.is_some_and(|deadline| Instant::now() > deadline)
    };
    Pool::new(options.jobs).on_each_thread(|| {
        while counted.load(Ordering::Relaxed) < most && !is_over() {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(mutant) = mutants.get(position) else { return };
            let Some(mutated) = mutant.compile(original) else { continue };
            counted.fetch_add(1, Ordering::Relaxed);
            let fate = fate_of(&mutated).filter(|_| !is_over());
            fates.lock().unwrap_or_else(PoisonError::into_inner).extend(fate.map(|fate| (position, fate)));
            options.monitor.states.fetch_add(1, Ordering::Relaxed);
        }
    });
    let mut fates = fates.into_inner().unwrap_or_else(PoisonError::into_inner);
    fates.sort_by_key(|entry| entry.0);
    let fates = fates.into_iter().take(most).map(|(position, fate)| (&mutants[position], fate)).collect();
    Trial { fates, theorems_left_out: left_out }
}

/// `None` if the time ran out.
fn verdict(
    semantics: &Semantics,
    plans: &Arc<Plans>,
    theorem: &Theorem,
    options: &CheckOptions,
    deadline: Option<Instant>,
) -> Option<Verdict> {
    let mut campaign = Campaign::new(semantics, plans, theorem, options);
    campaign.advance(Until::Wanted, deadline);
    campaign.is_finished(Until::Wanted).then(|| campaign.summary().verdict)
}
