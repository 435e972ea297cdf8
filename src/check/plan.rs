//! What is worked out about a theorem once, for all its cases.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Allowance;
use super::assumptions::Assumptions;
use super::productions::{self, DrawnName};
use super::uses::{Uses, mentioned_by};
use crate::generate::Plans;
use crate::table::Semantics;
use crate::table::ir::{Condition, Premise, RelationId, Target, Theorem};

pub(super) struct Plan<'a> {
    pub semantics: &'a Semantics,
    pub generators: Arc<Plans>,
    pub theorem: &'a Theorem,
    pub allowance: Allowance,
    pub assumptions: Assumptions<'a>,
    pub drawn_names: Vec<DrawnName>,
    /// The rules and productions that its cases should reach.
    pub targets: BTreeSet<Target>,
    /// The relations that it steps or runs itself.
    pub relations: BTreeSet<RelationId>,
    /// Whether its premises run a program to its end, which a run in its conclusion should then match.
    pub assumes_ending: bool,
    /// Whether a case that takes no step says little.
    pub needs_steps: bool,
    /// Whether a case of atoms alone says little.
    pub needs_compounds: bool,
}

impl<'a> Plan<'a> {
    pub fn new(semantics: &'a Semantics, generators: &Arc<Plans>, theorem: &'a Theorem, allowance: Allowance) -> Self {
        let uses = Uses::of(semantics, mentioned_by(theorem), &theorem.unreached);
        let drawn_names = productions::drawn_names(semantics, theorem);
        let mut targets = productions::possible(semantics, &drawn_names, &theorem.unreached);
        let needs_compounds = productions::nest(semantics, &drawn_names, &targets);
        targets.extend(uses.rules.iter().copied().map(Target::Rule));
        let is_step = |condition: &Condition| {
            let Condition::Step { relation, .. } = *condition else { return false };
            semantics.relations[relation].reductions().any(|reduction| uses.rules.contains(&reduction.rule.id))
        };
        let is_ending = |condition: &Condition| {
            matches!(condition, Condition::Reaches { normal_only: true, .. } | Condition::Answers { .. })
        };
        let needs_steps =
            uses.has_runs || has_premise(&theorem.given, &is_step) || has_premise(&theorem.then, &is_step);
        Plan {
            semantics,
            generators: generators.clone(),
            theorem,
            allowance,
            assumptions: Assumptions::new(semantics, theorem),
            drawn_names,
            targets,
            relations: uses.outermost,
            assumes_ending: has_premise(&theorem.given, &is_ending),
            needs_steps,
            needs_compounds,
        }
    }
}

/// Those that are denied do not count: "values do not step" asks for no step.
fn has_premise(premises: &[Premise], test: &impl Fn(&Condition) -> bool) -> bool {
    premises.iter().any(|premise| match &premise.condition {
        Condition::And(inner) | Condition::Or(inner) => has_premise(inner, test),
        other => test(other),
    })
}
