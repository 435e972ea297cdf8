//! Listing the cases that `check` tests a theorem on.

use std::sync::Arc;

use super::CheckOptions;
use super::bench::{BLOCK, Bench};
use super::campaign::HOPELESS;
use super::case::{Extent, Outcome};
use super::plan::Plan;
use crate::generate::{Plans, Supply, as_one};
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
    let deadline = options.deadline();
    let (mut bench, mut misses, mut furthest) = (Bench::new(&plan, options, deadline), 0, 0);
    if bench.drawer.supply() == Supply::Single {
        return Err(theorem.stated.name.error(format!("theorem `{}` draws nothing", theorem.stated.name)));
    }
    for own in 0.. {
        if own > 0 && own % BLOCK == 0 {
            bench = Bench::new(&plan, options, deadline);
        }
        if wanted.count == 0 || !bench.begin(own) {
            break;
        }
        let (outcome, drawn) = bench.run(Extent::Premises);
        let term = as_one(&mut bench.engine.store, &drawn.values);
        misses += 1;
        match outcome {
            Outcome::Passed(_) if bench.engine.store.size(term) >= wanted.min_atoms => {
                give(bench.engine.store.print(term)?);
                (wanted.count, misses) = (wanted.count - 1, 0);
            }
            Outcome::Passed(_) => furthest = theorem.given.len(),
            Outcome::Discarded(position) => furthest = position.max(furthest),
            Outcome::Undecided(_) => {}
            Outcome::Failed(fault) => return Err(Error::fault(fault.breach.reason)),
            Outcome::Stopped(StopReason::Time) => return Err(Error::limit(StopReason::Time, "the time ran out")),
            Outcome::Stopped(reason) => return Err(Error::limit(reason, "interrupted")),
        }
        if misses >= HOPELESS {
            let what = theorem.given.get(furthest).map_or_else(
                || format!("had {} atoms", wanted.min_atoms),
                |premise| format!("met the premise `{}`", premise.written()),
            );
            return Err(Error::limit(StopReason::Work, format!("none of {HOPELESS} cases in a row {what}")));
        }
    }
    Ok(())
}
