//! Running the case that a saved term stands for.

use std::sync::Arc;

use super::bench::Bench;
use super::case::Outcome;
use super::claims::Detail;
use super::counterexample::evidence;
use super::plan::Plan;
use super::{CheckOptions, Evidence};
use crate::generate::{Choice, Plans, Script, as_one, as_tuple};
use crate::table::Semantics;
use crate::table::ir::Theorem;
use crate::term::{Syntax, Term};
use crate::text::{Result, Source, StopReason};

/// What became of a saved case.
pub(crate) enum Replayed {
    Refutes(Evidence),
    Holds,
    /// With the premise that is false, if the term is one that the premises could draw.
    Discarded(Option<String>),
    Undecided(StopReason),
}

impl Replayed {
    pub fn text(&self) -> String {
        match self {
            Replayed::Refutes(_) => "this case refutes the theorem".to_owned(),
            Replayed::Holds => "the theorem holds of this case".to_owned(),
            Replayed::Discarded(premise) => {
                let premise = premise.as_ref().map(|premise| format!(": `{premise}` is false")).unwrap_or_default();
                format!("this case does not meet the theorem's premises{premise}")
            }
            Replayed::Undecided(_) => "this case runs into a limit".to_owned(),
        }
    }
}

pub(crate) fn replay(
    semantics: &Semantics,
    theorem: &Theorem,
    (source, syntax): (&Arc<Source>, &Syntax),
    options: &CheckOptions,
) -> Result<Replayed> {
    let plan = Plan::new(semantics, &Arc::new(Plans::new(semantics)), theorem, options.allowance);
    let mut bench = Bench::new(&plan, options, options.deadline());
    let saved = bench.engine.state_term(source, syntax)?;
    Ok(match run_saved(&mut bench, saved) {
        Some(Outcome::Failed(refutation)) => Replayed::Refutes(evidence(&mut bench.engine, &refutation, &[saved])),
        Some(Outcome::Passed(_)) => Replayed::Holds,
        Some(Outcome::Discarded(position)) => Replayed::Discarded(Some(theorem.given[position].written())),
        Some(Outcome::Undecided(_)) => Replayed::Undecided(StopReason::States),
        Some(Outcome::Stopped(reason)) => Replayed::Undecided(reason),
        None => Replayed::Discarded(None),
    })
}

/// One term stands for itself and several for a list, and only running the premises tells how many they draw.
pub(super) fn run_saved(bench: &mut Bench<'_>, saved: Term) -> Option<Outcome> {
    let several = as_tuple(&mut bench.engine.store, saved, 0);
    let mut found = None;
    for values in [vec![saved], bench.engine.store.items(several).to_vec()] {
        let count = values.len();
        bench.drawer.follow(Script::exact(values.into_iter().map(Choice::Term).collect()));
        let (outcome, drawn) = bench.run(Detail::Reasons);
        let is_drawn = drawn.choices.len() == count && as_one(&mut bench.engine.store, &drawn.values) == saved;
        match outcome {
            Outcome::Discarded(_) if is_drawn => found = Some(outcome),
            Outcome::Stopped(_) => return Some(outcome),
            _ if is_drawn => return Some(outcome),
            // A limit may have come before all was drawn.
            Outcome::Undecided(_) if drawn.choices.len() < count => found = found.or(Some(outcome)),
            _ => {}
        }
    }
    found
}
