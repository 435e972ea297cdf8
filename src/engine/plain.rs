//! The plain stepper: every rule at every subterm, with each context built and matched. It is the specification that
//! the fast steppers are tested against.

use super::follow::Ending;
use super::{Engine, Step};
use crate::table::ir::{Reduction, RelationId};
use crate::term::Term;
use crate::text::Result;

impl Engine<'_> {
    pub fn plain_steps(&mut self, id: RelationId, state: Term) -> Result<Vec<Step>> {
        let state = self.renamed_apart_if(self.semantics.relations[id].fresh_binders, state)?;
        self.under(id, |engine| {
            let guarded = engine.passes_guard(id, state)?;
            let mut steps = Vec::new();
            let mut places = vec![(Vec::new(), state)];
            while let Some((path, redex)) = places.pop() {
                for group in &engine.semantics.relations[id].groups {
                    let mut applied = false;
                    for reduction in group.rules.iter().filter(|reduction| guarded || reduction.unguarded) {
                        if !(reduction.rule.otherwise && applied) {
                            let results = engine.apply_plainly(reduction, &path, redex, state)?;
                            applied |= !reduction.rule.otherwise && !results.is_empty();
                            for next in results {
                                steps.push(Step { rule: reduction.rule.id, next: engine.clean_up(id, next)? });
                            }
                        }
                    }
                }
                for (position, &item) in engine.store.items(redex).iter().enumerate().rev() {
                    places.push(([&path[..], &[(redex, position as u32)]].concat(), item));
                }
            }
            engine.drop_repeated_steps(&mut steps);
            Ok(steps)
        })
    }

    /// The end of a run that neither forks nor loops, reached by refocusing from its first step.
    pub fn follow_to_the_end(&mut self, id: RelationId, start: Term, steps: &mut u64) -> Result<Option<Term>> {
        Ok(match self.follow(id, start, steps)? {
            Ending::Normal(state) => Some(state),
            Ending::Tangled => None,
        })
    }

    fn apply_plainly(
        &mut self,
        reduction: &Reduction,
        path: &[(Term, u32)],
        redex: Term,
        state: Term,
    ) -> Result<Vec<Term>> {
        let (rule, mut results) = (&reduction.rule, Vec::new());
        self.with_rule(rule, state, |engine, frame| {
            engine.each_match(&rule.from, redex, frame, &mut |engine| {
                let context = engine.context_at(path, redex);
                engine.each_match(&reduction.within, context, frame, &mut |engine| {
                    engine.each_solution(&rule.given, frame, &mut |engine| {
                        results.extend(
                            engine.conclude(reduction, Some(context), frame)?.and_then(|rewrite| rewrite.whole),
                        );
                        Ok(false)
                    })
                })
            })
        })?;
        Ok(results)
    }
}
