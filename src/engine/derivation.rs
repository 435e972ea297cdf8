//! The derivations behind facts, kept only on request.

use rustc_hash::FxHashMap;

use super::Engine;
use super::unknowns::Unifier;
use crate::table::ir::{JudgmentId, RuleId};
use crate::term::{Term, Terms};
use crate::text::Result;

/// The first rule to give a fact. Its unknowns are its own.
pub(super) struct Reason {
    rule: RuleId,
    conclusion: Term,
    premises: Vec<Term>,
}

pub(super) type Reasons = FxHashMap<Term, Reason>;

/// One line of a derivation, which lists a conclusion before its premises.
pub(crate) struct Inference {
    pub depth: usize,
    pub rule: RuleId,
    pub conclusion: Term,
}

impl Engine<'_> {
    pub fn keep_derivations(&mut self) {
        self.goals.forget_solved();
        self.goals.reasons.get_or_insert_default();
    }

    fn fact(&mut self, judgment: JudgmentId, (goal, result): (Term, Term)) -> Term {
        self.store.tuple(&[Term::count(judgment), goal, result])
    }

    /// Notes that the rule under way uses a remembered result, at these inputs and outputs.
    pub(super) fn rely_on(&mut self, judgment: JudgmentId, remembered: (Term, Term), (inputs, outputs): (Term, Term)) {
        let id = self.semantics.swaps[self.swaps].judgments[judgment];
        let used = [self.fact(id, remembered), self.fact_term(&self.semantics.judgments[id], inputs, Some(outputs))];
        let used = self.store.tuple(&used);
        self.goals.trail.push(used);
    }

    /// Records why a result holds: by this rule, from what was relied on since `trail`.
    pub(super) fn justify(
        &mut self,
        id: JudgmentId,
        remembered: (Term, Term),
        outputs: Term,
        rule: RuleId,
        trail: usize,
    ) {
        let judgment = &self.semantics.judgments[id];
        let (fact, mut numbering) = (self.fact(id, remembered), Terms::new());
        let mut settled = |engine: &mut Self, term: Term| match judgment.unknowns {
            true => {
                let term = engine.resolve(term);
                engine.store.renumber(term, &mut numbering)
            }
            false => term,
        };
        let conclusion = self.fact_term(judgment, remembered.0, Some(outputs));
        let conclusion = settled(self, conclusion);
        let mut premises = self.goals.trail[trail..].to_vec();
        for used in &mut premises {
            let instance = settled(self, self.store.items(*used)[1]);
            *used = self.store.with_item(*used, 1, instance);
        }
        self.goals.reasons.get_or_insert_default().entry(fact).or_insert(Reason { rule, conclusion, premises });
    }

    /// The derivations of what the solution under way relies on, up to this many lines.
    pub fn derivations(&mut self, most: usize) -> Result<Vec<Inference>> {
        let mut pending: Vec<(usize, Term)> = self.goals.trail.iter().rev().map(|&used| (0, used)).collect();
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
                let Some(reason) = engine.goals.reasons.as_ref().and_then(|reasons| reasons.get(&fact)) else {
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
