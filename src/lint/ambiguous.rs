//! Clauses that match in two ways with different results. Each finding shows a call that does.

use super::witness::Witnesses;
use super::{Category, Finding};
use crate::engine::{Engine, Limits};
use crate::table::Semantics;
use crate::term::{Term, Terms};

/// How many calls are tried for each clause, and how much work each may take.
const ATTEMPTS: usize = 300;
const WORK: u64 = 20_000;
/// A clause is given up once this many calls have run out of work.
const MAX_OVERRUNS: usize = 5;

pub(super) fn find(semantics: &Semantics) -> Vec<Finding> {
    let mut engine = Engine::new(semantics, &Limits::default());
    engine.observer.look_for_ambiguities();
    let mut witnesses = Witnesses::new(semantics, &mut engine.store);
    for (id, function) in semantics.functions.iter().enumerate().filter(|(_, function)| function.matches.is_none()) {
        for clause in function.clauses.iter().filter(|clause| clause.may_match_twice()) {
            let mut overruns = 0;
            let store = &mut engine.store;
            let mut calls: Vec<Term> =
                (0..ATTEMPTS).filter_map(|attempt| witnesses.arguments(store, function, clause, attempt)).collect();
            calls.sort_by_key(|&arguments| store.size(arguments));
            for arguments in calls {
                if overruns == MAX_OVERRUNS || engine.observer.ambiguities().any(|found| found.0 == clause.id) {
                    break;
                }
                let arguments = Terms::from_slice(engine.store.items(arguments));
                engine.budget.allow(WORK);
                // Arguments that no run would give may well be faults.
                overruns += usize::from(engine.call(id, &arguments).is_err_and(|error| error.stop_reason().is_some()));
            }
        }
    }
    let finding = |(clause, sentence): (u32, &str)| {
        let info = &semantics.rules[clause as usize];
        let help = "the first counts. Give the function `matches: First` if that is meant, or `matches: Unique` to make such a call an error";
        Finding::new(Category::Ambiguous, info.place.clone(), format!("in {}, {sentence}", info.title())).help(help)
    };
    engine.observer.ambiguities().map(finding).collect()
}
