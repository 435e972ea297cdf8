//! Judgments marked `generator: true`, which try their rules in random order and keep the first result.

use super::Drawer;
use super::choice::{Choice, Guide};
use crate::engine::Engine;
use crate::table::ir::{Judgment, JudgmentId};
use crate::term::Term;
use crate::text::Result;

/// How far below size 0 a generator may go in search of an end.
const OVERDRAFT: i64 = 24;

/// Whether a saved or shrunk result is of the generator's form, and keeps what the table says it must.
fn could_have_made(engine: &mut Engine<'_>, judgment: &Judgment, inputs: Term, outputs: Term) -> Result<bool> {
    let Some(invariant) = &judgment.shrink_while else { return engine.fits(&judgment.range, outputs) };
    engine.with_frame(&invariant.variables, outputs, |engine, frame| {
        Ok(engine.matches(&invariant.inputs, inputs, frame)?
            && engine.with_source_only(true, |engine| engine.matches(&invariant.outputs, outputs, frame))?
            && engine.holds(&invariant.given, frame)?)
    })
}

impl Drawer {
    /// One tuple of outputs.
    pub(super) fn run_generator(&self, engine: &mut Engine<'_>, id: JudgmentId, inputs: Term) -> Result<Option<Term>> {
        let judgment = &engine.semantics.judgments[id];
        let suits = |choice: &Choice| match choice {
            Choice::Rule { judgment, .. } => *judgment == id,
            other => self.depth.get() == 0 && matches!(other, Choice::Term(_)),
        };
        let guidance = self.guide.borrow_mut().next(suits);
        let (plans, size) = (&self.plans.judgments[id], self.size.get());
        let candidates = judgment.index.candidates(&engine.store, inputs).iter().map(|&position| position as usize);
        let mut candidates: Vec<usize> =
            candidates.filter(|&at| size > -OVERDRAFT || plans[at].branches == 0).collect();
        let is_random = guidance.is_none();
        let mut script = Vec::new();
        match guidance {
            Some(Choice::Term(saved)) => {
                let outputs = super::as_tuple(
                    &mut engine.store,
                    saved,
                    judgment.is_input.iter().filter(|input| !**input).count(),
                );
                self.log.borrow_mut().push(Choice::Term(saved));
                return match could_have_made(engine, judgment, inputs, outputs) {
                    // The table has not said that it admits this term.
                    Err(error) if self.is_loose.get() && error.stop_reason().is_none() => Ok(None),
                    is_admitted => Ok(is_admitted?.then_some(outputs)),
                };
            }
            Some(Choice::Rule { position, inner, .. }) => {
                candidates.sort_by_key(|&at| (at != position, plans[at].branches));
                script = inner;
            }
            Some(_) => candidates.sort_by_key(|&at| plans[at].branches),
            None => {
                let weigh =
                    |&at: &usize| (plans[at].weight * if size <= 0 && plans[at].branches > 0 { 1e-9 } else { 1.0 }, at);
                let mut choices = candidates.iter().map(weigh).collect();
                candidates = std::iter::from_fn(|| self.dice.borrow_mut().take(&mut choices)).collect();
            }
        }
        candidates.sort_by_key(|&at| judgment.rules[at].otherwise);
        for position in candidates {
            let rule = &judgment.rules[position];
            let inner_size = match plans[position].branches as i64 {
                0 => size,
                _ if !is_random && self.is_loose.get() => size,
                _ if size <= 0 || !is_random => size - 1,
                1 => size - 1,
                branches => (size - 1) * (2 + self.dice.borrow_mut().below(5) as i64) / (4 * branches),
            };
            let guide = match std::mem::take(&mut script).into() {
                _ if is_random => Guide::Random,
                script if self.is_loose.get() => Guide::Loose(script),
                script => Guide::Script(script),
            };
            let outer = (self.guide.replace(guide), self.log.take(), self.size.replace(inner_size));
            self.depth.set(self.depth.get() + 1);
            let mut outputs = None;
            let outcome = engine.descend(|engine| {
                engine.with_rule(rule, inputs, |engine, frame| {
                    engine.each_match(&rule.from, inputs, frame, &mut |engine| {
                        let found = engine.each_solution(&rule.given, frame, &mut |engine| {
                            outputs = engine.evaluate(&rule.to, frame)?;
                            Ok(outputs.is_some())
                        })?;
                        self.blocked_rule.set(self.blocked_rule.get().or(Some(rule.id)).filter(|_| !found));
                        Ok(found)
                    })
                })
            });
            self.depth.set(self.depth.get() - 1);
            self.size.set(outer.2);
            self.guide.replace(outer.0);
            let inner = self.log.replace(outer.1);
            if outcome? {
                self.log.borrow_mut().push(Choice::Rule { judgment: id, position, inner });
                return Ok(outputs);
            }
        }
        Ok(None)
    }
}
