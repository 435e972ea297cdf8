//! The rules that premises and claims may come to use, with each relation's `using` taken into account.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::table::Semantics;
use crate::table::ir::{Claim, Measure, Mention, Mentions, RelationId, Request, RuleId, Swaps, Target, Theorem};

#[derive(Default)]
pub(super) struct Uses {
    /// The reduction and inference rules.
    pub rules: BTreeSet<RuleId>,
    /// The relations that are stepped or run other than by another relation's rules.
    pub outermost: BTreeSet<RelationId>,
    /// Whether a relation is followed for more than one step.
    pub has_runs: bool,
    /// Each combination of `using` that comes into force.
    swaps: IndexSet<Swaps>,
}

/// How a mention is reached.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Setting {
    swaps: usize,
    is_within_relation: bool,
}

impl Uses {
    /// Generators make the cases, so they are left out. So are the `excused` rules, and what only they use.
    pub fn of(semantics: &Semantics, roots: Vec<Mention>, excused: &[Target]) -> Uses {
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, Setting::default())).collect();
        let (mut uses, mut seen) = (Uses::default(), FxHashSet::default());
        uses.swaps.insert(semantics.swaps[0].clone());
        while let Some((mention, mut setting)) = pending.pop() {
            if seen.insert((mention, setting)) {
                let next = Mentions::of(|next| uses.enter(semantics, mention, &mut setting, excused, next));
                pending.extend(next.into_iter().map(|mention| (mention, setting)));
            }
        }
        uses
    }

    fn enter(
        &mut self,
        semantics: &Semantics,
        mention: Mention,
        setting: &mut Setting,
        excused: &[Target],
        next: &mut Mentions,
    ) {
        let swaps = &self.swaps[setting.swaps];
        let counts = |rule: RuleId| !excused.contains(&Target::Rule(rule));
        match mention {
            Mention::Function(id) => {
                semantics.functions[swaps.functions[id]].clauses.iter().for_each(|clause| next.rule(clause))
            }
            Mention::Judgment(id) if !semantics.judgments[id].generator => {
                for rule in semantics.judgments[swaps.judgments[id]].rules.iter().filter(|rule| counts(rule.id)) {
                    self.rules.insert(rule.id);
                    next.rule(rule);
                }
            }
            Mention::Asks(id, request) => {
                let relation = &semantics.relations[id];
                let fields = match request {
                    Request::Load => vec![relation.load],
                    Request::Observe => vec![relation.observe],
                    Request::Step | Request::Run => vec![relation.guard, relation.cleanup],
                    Request::Answers => vec![relation.load, relation.observe, relation.guard, relation.cleanup],
                };
                next.0.extend(fields.into_iter().flatten().map(Mention::Function));
                if !matches!(request, Request::Load | Request::Observe) {
                    self.outermost.extend((!setting.is_within_relation).then_some(id));
                    for reduction in relation.reductions().filter(|reduction| counts(reduction.rule.id)) {
                        self.has_runs |= request != Request::Step && !setting.is_within_relation;
                        self.rules.insert(reduction.rule.id);
                        next.reduction(reduction);
                    }
                }
                let mut swaps = swaps.clone();
                swaps.add(&semantics.swaps[relation.swaps]);
                *setting = Setting { swaps: self.swaps.insert_full(swaps).0, is_within_relation: true };
            }
            _ => {}
        }
    }
}

pub(super) fn mentioned_by(theorem: &Theorem) -> Vec<Mention> {
    Mentions::of(|mentions| {
        mentions.premises(&theorem.given);
        mentions.premises(&theorem.then);
        theorem.claim.iter().for_each(|claim| mention_claim(mentions, claim));
    })
}

fn mention_claim(mentions: &mut Mentions, claim: &Claim) {
    let mut run = |relation, from| {
        mentions.relation(relation, Request::Run);
        mentions.template(from);
    };
    match claim {
        Claim::Deterministic(relation, from) | Claim::Confluent(relation, from) | Claim::Terminates(relation, from) => {
            run(*relation, from)
        }
        Claim::Invariant { relation, from, state, holds } => {
            run(*relation, from);
            mentions.pattern(state);
            mentions.premises(holds);
        }
        Claim::Answers { left, right, .. } => {
            for (relation, program) in [left, right] {
                mentions.any_relation(*relation);
                mentions.template(program);
            }
        }
        Claim::Simulation(claim) => {
            [&claim.left, &claim.right].into_iter().for_each(|(relation, from)| run(*relation, from));
            mentions.0.extend([claim.related].into_iter().chain(claim.finally).map(Mention::Judgment));
            mentions.0.extend(claim.measure.map(|(Measure::OfLeft(id) | Measure::OfBoth(id))| Mention::Function(id)));
        }
    }
}

/// The rules of the table that some case could fire: all but those that serve only generators, or no relation.
pub(super) fn testable_rules(semantics: &Semantics) -> BTreeSet<RuleId> {
    let rules_of = |roots| Uses::of(semantics, roots, &[]).rules;
    let (generators, judgments): (Vec<_>, Vec<_>) = semantics.judgments.iter().partition(|judgment| judgment.generator);
    let generating = generators.iter().flat_map(|generator| &generator.rules);
    let generating = rules_of(Mentions::of(|mentions| generating.for_each(|rule| mentions.rule(rule))));
    let shown = semantics.relations.iter().enumerate().filter(|(_, relation)| !relation.hidden);
    let roots = shown.map(|(id, _)| Mention::Asks(id, Request::Answers));
    let tested = rules_of(roots.chain(semantics.theorems.iter().flat_map(mentioned_by)).collect());
    let inferences = judgments.iter().flat_map(|judgment| &judgment.rules);
    let reductions =
        semantics.relations.iter().flat_map(|relation| relation.reductions()).map(|reduction| &reduction.rule);
    inferences
        .chain(reductions)
        .map(|rule| rule.id)
        .filter(|id| tested.contains(id) || !generating.contains(id))
        .collect()
}
