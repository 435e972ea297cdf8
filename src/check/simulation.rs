//! Step-wise simulation: each step on the left is answered on the right, so that the states stay related.
//!
//! Every related answer is followed, and both searches go a whole layer at a time, so that the order of the rules
//! decides nothing.

use rustc_hash::FxHashSet;

use super::claims::{Breach, value};
use crate::engine::{Engine, Step};
use crate::explain::Names;
use crate::table::ir::{JudgmentId, Measure, Simulation};
use crate::term::Term;
use crate::text::{Error, Result, StopReason};

const SHOWN_BYTES: usize = 1200;
/// With no bound on the right side's steps, layers beyond the nearest answer are searched up to about this many states.
const FURTHER_STATES: usize = 64;

#[derive(Clone, Copy)]
struct Pair {
    left: Term,
    right: Term,
}

struct Search<'a> {
    claim: &'a Simulation,
    first: Pair,
    /// A limit that has left a square open.
    open: Option<Error>,
}

fn relates(engine: &mut Engine<'_>, judgment: JudgmentId, pair: Pair) -> Result<bool> {
    let pair = engine.store.tuple(&[pair.left, pair.right]);
    Ok(engine.solve(judgment, pair)? != Term::UNIT)
}

pub(super) fn breach_of(engine: &mut Engine<'_>, claim: &Simulation, names: Names<'_>) -> Result<Option<Breach>> {
    let first = Pair { left: value(engine, &claim.left.1, names)?, right: value(engine, &claim.right.1, names)? };
    let mut search = Search { claim, first, open: None };
    if !relates(engine, claim.related, first)? {
        let name = &engine.semantics.judgments[claim.related].name;
        return Ok(Some(search.breach("start", format!("the first states are not related by `{name}`"), first)));
    }
    let (mut layer, mut seen) = (vec![first], FxHashSet::default());
    while !layer.is_empty() {
        layer.retain(|pair| seen.insert([pair.left, pair.right].map(|state| engine.store.canonical(state))));
        if seen.len() as u64 > engine.budget.limits.states {
            return Err(engine.budget.out_of_states());
        }
        for pair in std::mem::take(&mut layer) {
            if let Some(breach) = search.expand(engine, pair, &mut layer)? {
                return Ok(Some(breach));
            }
        }
    }
    search.open.map_or(Ok(None), Err)
}

impl Search<'_> {
    fn breach(&self, manner: &str, reason: String, at: Pair) -> Breach {
        Breach::new(manner, reason).showing(self.claim.left.0, self.first.left, Some(at.left)).showing(
            self.claim.right.0,
            self.first.right,
            Some(at.right),
        )
    }

    /// Closes each square below a related pair, and adds the pairs that close them to `next`.
    fn expand(&mut self, engine: &mut Engine<'_>, pair: Pair, next: &mut Vec<Pair>) -> Result<Option<Breach>> {
        let steps = engine.steps(self.claim.left.0, pair.left)?;
        engine.observer.note_steps(steps.len() as u64);
        if steps.is_empty() {
            engine.observer.note_ending(self.claim.left.0, pair.left);
            if let Some(finally) = self.claim.finally
                && !relates(engine, finally, pair)?
            {
                let name = &engine.semantics.judgments[finally].name;
                let reason = format!("the left side has ended, and `{name}` does not hold of the last two states");
                return Ok(Some(self.breach("end", reason, pair)));
            }
        }
        for step in steps {
            match self.answers(engine, pair, step.next) {
                Ok(answers) if answers.is_empty() => return self.open_square(engine, pair, step).map(Some),
                Ok(answers) => next.extend(answers.into_iter().map(|right| Pair { left: step.next, right })),
                Err(limit) if limit.stop_reason() == Some(StopReason::States) => self.open = Some(limit),
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    /// The states related to `left` that the pair's right side can reach in an allowed number of steps.
    fn answers(&self, engine: &mut Engine<'_>, pair: Pair, left: Term) -> Result<Vec<Term>> {
        let (least, most) = (*self.claim.steps.start(), *self.claim.steps.end());
        let (mut layer, mut seen, mut found) = (vec![pair.right], FxHashSet::default(), Vec::new());
        let mut enough = usize::MAX;
        for steps in 0.. {
            for &right in layer.iter().filter(|_| steps >= least) {
                let next = Pair { left, right };
                if relates(engine, self.claim.related, next)? && (steps > 0 || self.may_stutter(engine, pair, next)?) {
                    found.push(right);
                }
            }
            if most == u64::MAX && !found.is_empty() {
                enough = enough.min(seen.len() + FURTHER_STATES).min(engine.budget.limits.states as usize);
            }
            if layer.is_empty() || steps == most || seen.len() >= enough {
                break;
            }
            if seen.len() as u64 > engine.budget.limits.states {
                return Err(engine.budget.out_of_states());
            }
            for state in std::mem::take(&mut layer) {
                let next = engine.steps(self.claim.right.0, state)?.into_iter().map(|step| step.next);
                layer.extend(next.filter(|&next| seen.insert((engine.store.canonical(next), (steps + 1).min(least)))));
            }
        }
        Ok(found)
    }

    fn may_stutter(&self, engine: &mut Engine<'_>, before: Pair, after: Pair) -> Result<bool> {
        let Some(measure) = self.claim.measure else { return Ok(true) };
        let (before, after) = (measured(engine, measure, before)?, measured(engine, measure, after)?);
        Ok(engine.store.as_integer(after) < engine.store.as_integer(before))
    }

    fn open_square(&self, engine: &mut Engine<'_>, pair: Pair, step: Step) -> Result<Breach> {
        let (semantics, after) = (engine.semantics, Pair { left: step.next, ..pair });
        let (rule, related) =
            (&semantics.rules[step.rule as usize].name, &semantics.judgments[self.claim.related].name);
        let relation = &semantics.relations[self.claim.right.0].name;
        let (manner, problem) = match self.claim.measure {
            Some(measure) if self.claim.steps.contains(&0) && relates(engine, self.claim.related, after)? => {
                let values = [measured(engine, measure, pair)?, measured(engine, measure, after)?];
                let [old, new] = values.map(|value| engine.store.brief(value));
                let problem = format!(
                    "only R itself is related to L', and the measure goes from {old} to {new}, so it does not fall"
                );
                ("stutter", problem)
            }
            _ => {
                ("square", format!("no state that R reaches by {} of `{relation}` is related to L'", self.steps_text()))
            }
        };
        let [left, right, next] =
            [pair.left, pair.right, step.next].map(|state| engine.store.abridged(state, SHOWN_BYTES));
        let square = format!(
            "this square does not close:\n  L ──{related}── R\n  │ {rule}\n  ▼\n  L'\n\
             {problem}, where\n  L  = {left}\n  R  = {right}\n  L' = {next}"
        );
        Ok(self.breach(&format!("{manner} {rule}"), square, pair))
    }

    fn steps_text(&self) -> String {
        match (*self.claim.steps.start(), *self.claim.steps.end()) {
            (1, 1) => "one step".to_owned(),
            (least, u64::MAX) => format!("{least} or more steps"),
            (least, most) => format!("{least} to {most} steps"),
        }
    }
}

fn measured(engine: &mut Engine<'_>, measure: Measure, pair: Pair) -> Result<Term> {
    let (id, states) = match measure {
        Measure::OfLeft(id) => (id, &[pair.left][..]),
        Measure::OfBoth(id) => (id, &[pair.left, pair.right][..]),
    };
    engine.call(id, states)?.filter(|&value| engine.store.is_natural(value)).ok_or_else(|| {
        let (function, left) = (&engine.semantics.functions[id], engine.store.brief(pair.left));
        Error::fault(format!("the measure `{}` gives no natural number for {left}", function.name))
            .at(function.domain.text.place())
    })
}
