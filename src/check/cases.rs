//! Listing the cases that `check` tests a theorem on.

use std::sync::Arc;

use super::CheckOptions;
use super::block::Block;
use super::campaign::{HOPELESS, round_after};
use super::case::{Outcome, Overrun};
use super::plan::Plan;
use super::series::Series;
use crate::engine::Engine;
use crate::generate::{Corpus, Drawn, Plans, Supply, as_one};
use crate::table::Semantics;
use crate::table::ir::Theorem;
use crate::text::{Error, Result, StopReason};

/// Which of the cases that meet the premises are wanted.
pub(crate) struct Wanted {
    pub count: usize,
    pub min_atoms: u32,
}

/// Gives the text of each, as `--replay` takes it.
pub(crate) fn each_case(
    semantics: &Semantics,
    theorem: &Theorem,
    options: &CheckOptions,
    mut wanted: Wanted,
    give: &mut dyn FnMut(String),
) -> Result<()> {
    let plan = Plan::new(semantics, &Arc::new(Plans::new(semantics)), theorem, options.allowance);
    let (deadline, mut corpus) = (options.deadline(), Corpus::new(semantics));
    if Series::new(&plan, options, &corpus, deadline).bench.drawer.supply() == Supply::Single {
        return Err(theorem.stated.name.error(format!("theorem `{}` draws nothing", theorem.stated.name)));
    }
    let (mut misses, mut furthest) = (0, 0);
    // Tells whether that was the last.
    let mut list = |engine: &mut Engine<'_>, outcome: &Outcome, drawn: &Drawn| {
        let term = as_one(&mut engine.store, &drawn.values);
        misses += 1;
        match outcome {
            _ if wanted.count == 0 => {}
            Outcome::Failed(fault) if fault.is_fault && !fault.meets_premises => {
                return Err(Error::fault(fault.breach.reason.clone()));
            }
            Outcome::Discarded(position) => furthest = furthest.max(*position),
            Outcome::Undecided(Overrun::Premise(_)) | Outcome::Stopped(_) => {}
            _ if engine.store.size(term) < wanted.min_atoms => furthest = theorem.given.len(),
            _ => {
                give(engine.store.print(term)?);
                (wanted.count, misses) = (wanted.count - 1, 0);
            }
        }
        if misses >= HOPELESS {
            let what = theorem.given.get(furthest).map_or_else(
                || format!("had {} atoms", wanted.min_atoms),
                |premise| format!("met the premise `{}`", premise.written()),
            );
            return Err(Error::limit(StopReason::Work, format!("none of {HOPELESS} cases in a row {what}")));
        }
        Ok(wanted.count == 0)
    };
    let mut round = round_after(0);
    loop {
        let mut harvests = Vec::new();
        for number in round.clone() {
            let (mut series, mut is_done) = (Series::new(&plan, options, &corpus, deadline), Ok(false));
            let block = Block::watch(&mut series, number, u64::MAX, &mut |engine, outcome, drawn| {
                is_done = list(engine, outcome, drawn);
                !matches!(is_done, Ok(false))
            });
            let stopped = |reason| {
                Error::limit(reason, if reason == StopReason::Time { "the time ran out" } else { "interrupted" })
            };
            if is_done? || block.map_err(stopped)?.ran_out.is_some() {
                return Ok(());
            }
            harvests.push(series.into_harvest());
        }
        corpus.absorb(semantics, harvests);
        round = round_after(round.end);
    }
}
