//! The derivations behind facts, kept only on request.

use rustc_hash::FxHashMap;

use super::{Goal, Unifier};
use crate::engine::Engine;
use crate::table::ir::RuleId;
use crate::term::{Term, Terms};
use crate::text::Result;

/// The first rule to give a fact. Its unknowns are its own.
struct Reason {
    rule: RuleId,
    conclusion: Term,
    premises: Vec<Term>,
}

#[derive(Default)]
pub(super) struct Derivations {
    /// By fact, if they are kept.
    reasons: Option<FxHashMap<Term, Reason>>,
    /// The facts that the rule under way has relied on, each paired with the instance of it that was used.
    trail: Vec<Term>,
}

impl Derivations {
    #[inline]
    pub fn are_kept(&self) -> bool {
        self.reasons.is_some()
    }
}

/// One line of a derivation, which lists a conclusion before its premises.
#[derive(Clone)]
pub(crate) struct Inference {
    pub depth: usize,
    pub rule: RuleId,
    pub conclusion: Term,
}

impl Engine<'_> {
    pub fn keep_derivations(&mut self) {
        self.forget_results();
        self.logic.derivations.reasons.get_or_insert_default();
    }

    /// Keeps them only while `body` runs.
    pub fn with_derivations<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.logic.derivations);
        self.keep_derivations();
        let result = body(self);
        self.logic.derivations = outer;
        result
    }

    #[inline]
    pub(in crate::engine) fn trail_length(&self) -> usize {
        self.logic.derivations.trail.len()
    }

    #[inline]
    pub(in crate::engine) fn cut_trail(&mut self, length: usize) {
        self.logic.derivations.trail.truncate(length);
    }

    /// What has been relied on since the trail had this length, if derivations are kept.
    #[inline]
    pub(in crate::engine) fn trail_since(&self, length: usize) -> Option<&[Term]> {
        self.logic.derivations.are_kept().then(|| &self.logic.derivations.trail[length..])
    }

    pub(in crate::engine) fn extend_trail(&mut self, used: &[Term]) {
        self.logic.derivations.trail.extend_from_slice(used);
    }

    fn fact(&mut self, goal: Goal, result: Term) -> Term {
        self.store.tuple(&[Term::count(goal.scope.number()), Term::count(goal.judgment()), goal.inputs, result])
    }

    /// Notes that the rule under way uses a remembered result, at these inputs and outputs.
    #[inline]
    pub(super) fn rely_on(&mut self, goal: Goal, result: Term, (inputs, outputs): (Term, Term)) {
        if self.logic.derivations.are_kept() {
            let judgment = &self.semantics.judgments[goal.judgment()];
            let used = [self.fact(goal, result), self.fact_term(judgment, inputs, Some(outputs))];
            self.logic.derivations.trail.push(self.store.tuple(&used));
        }
    }

    /// Records why a result holds: by this rule, from what was relied on since `trail`.
    pub(super) fn justify(&mut self, goal: Goal, result: Term, outputs: Term, rule: RuleId, trail: usize) {
        let judgment = &self.semantics.judgments[goal.judgment()];
        let (fact, mut numbering) = (self.fact(goal, result), Terms::new());
        let mut settled = |engine: &mut Self, term: Term| match judgment.unknowns {
            true => {
                let term = engine.resolve(term);
                engine.store.renumber(term, &mut numbering)
            }
            false => term,
        };
        let conclusion = self.fact_term(judgment, goal.inputs, Some(outputs));
        let conclusion = settled(self, conclusion);
        let mut premises = self.logic.derivations.trail[trail..].to_vec();
        for used in &mut premises {
            let instance = settled(self, self.store.items(*used)[1]);
            *used = self.store.with_item(*used, 1, instance);
        }
        self.logic.derivations.reasons.get_or_insert_default().entry(fact).or_insert(Reason {
            rule,
            conclusion,
            premises,
        });
    }

    /// The derivations of what the solution under way relies on, up to this many lines.
    pub fn derivations(&mut self, most: usize) -> Result<Vec<Inference>> {
        let mut pending: Vec<(usize, Term)> =
            self.logic.derivations.trail.iter().rev().map(|&used| (0, used)).collect();
        pending.iter_mut().for_each(|(_, used)| {
            let instance = self.resolve(self.store.items(*used)[1]);
            *used = self.store.with_item(*used, 1, instance);
        });
        let all = self.store.tuple(&pending.iter().map(|entry| entry.1).collect::<Terms>());
        self.with_unifier(Unifier::for_goal(&self.store, all), |engine| {
            let (mut lines, mut numbering) = (Vec::new(), Terms::new());
            while let Some((depth, used)) = pending.pop().filter(|_| lines.len() < most) {
                engine.tick()?;
                let (fact, instance) = (engine.store.items(used)[0], engine.store.items(used)[1]);
                let Some(reason) = engine.logic.derivations.reasons.as_ref().and_then(|reasons| reasons.get(&fact))
                else {
                    continue;
                };
                let (rule, general, premises, mut values) =
                    (reason.rule, reason.conclusion, reason.premises.clone(), Vec::new());
                engine.store.specialise(general, instance, &mut values);
                lines.push(Inference { depth, rule, conclusion: engine.store.renumber(instance, &mut numbering) });
                for &used in premises.iter().rev() {
                    let instance = engine.with_new_unknowns(engine.store.items(used)[1], &mut values);
                    pending.push((depth + 1, engine.store.with_item(used, 1, instance)));
                }
            }
            Ok(lines)
        })
    }
}
