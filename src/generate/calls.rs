//! Running calls backwards: finding arguments that are likely to give a result.

use super::build::Builder;
use super::derive::Trial;
use super::sketch::Callee;
use crate::engine::Engine;
use crate::table::Builtin;
use crate::table::ir::FunctionId;
use crate::term::{Kind, Term, Terms, deep};
use crate::text::{ErrorKind, Result};

/// How often random arguments are tried on a built-in function.
const GUESSES: usize = 8;
/// One in this many of the calls and goals that may hide a fault is tried on random arguments.
const PROBE_ODDS: usize = 4;
const PROBE_SIZE: i64 = 5;

/// What the engine made of guessed terms.
pub(super) enum Guess<T> {
    Gave(T),
    Bad,
    /// A rule is in error on them. Only the forward check can tell whether a real case comes to that.
    Faulty,
}

impl<'s> Builder<'_, 's> {
    pub fn guess<T>(&mut self, run: impl FnOnce(&mut Engine<'s>) -> Result<T>) -> Result<Guess<T>> {
        match run(self.engine) {
            Err(error) if error.kind() == ErrorKind::Fault && self.seeks_faults => Ok(Guess::Faulty),
            Err(error) if error.stop_reason().is_none() => Ok(Guess::Bad),
            other => other.map(Guess::Gave),
        }
    }

    /// Unifies a term with the value of a call.
    pub fn agrees(&mut self, term: Term, value: Guess<Option<Term>>) -> Result<bool> {
        match value {
            Guess::Gave(Some(value)) => self.engine.unify(term, value),
            Guess::Gave(None) | Guess::Bad => Ok(false),
            Guess::Faulty => Ok(true),
        }
    }

    /// Gives values to unknowns so that the call is likely to have this result.
    pub fn call(&mut self, callee: Callee, arguments: &[Term], result: Term) -> Result<bool> {
        let arguments: Terms = arguments.iter().map(|&argument| self.engine.resolve(argument)).collect();
        let is_open = arguments.iter().any(|&argument| self.engine.store.has_unknown(argument));
        let value = match callee {
            Callee::Function(id) if is_open => return self.narrow(id, &arguments, result),
            Callee::Builtin(builtin) if is_open => return self.narrow_builtin(builtin, &arguments, result),
            Callee::Function(id) => self.guess(|engine| engine.call(id, &arguments))?,
            Callee::Builtin(builtin) => self.guess(|engine| engine.builtin(builtin, &arguments))?,
        };
        self.agrees(result, value)
    }

    fn narrow(&mut self, id: FunctionId, arguments: &[Term], result: Term) -> Result<bool> {
        let arguments = self.engine.store.tuple(arguments);
        let call = |engine: &mut Engine<'s>, guessed| engine.call(id, &Terms::from_slice(engine.store.items(guessed)));
        if !self.engine.semantics.functions[id].partial && self.finds_fault(arguments, call)? {
            return Ok(true);
        }
        let mut choices = Vec::new();
        for (clause, plan) in self.engine.semantics.functions[id].clauses.iter().zip(&self.plans.functions[id]) {
            choices.push((1.0, (clause, plan)));
            let surely_applies = |engine: &mut Engine<'s>, frame| engine.matches(&clause.from, arguments, frame);
            if clause.given.is_empty()
                && matches!(
                    self.guess(|engine| engine.with_frame(&clause.variables, arguments, surely_applies))?,
                    Guess::Gave(true)
                )
            {
                break;
            }
        }
        while let Some((clause, plan)) = self.dice.take(&mut choices).filter(|_| self.fuel > 0) {
            if deep(|| self.try_rule(clause, plan, arguments, result, 1))? == Trial::Holds {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Working backwards never makes the arguments that no clause covers, or that are outside a judgment's form, so now
    /// and then random ones are tried. They are kept only if `run` is then an error. If not, the attempt goes on as if
    /// they had never been tried.
    pub fn finds_fault<T>(
        &mut self,
        arguments: Term,
        run: impl FnOnce(&mut Engine<'s>, Term) -> Result<T>,
    ) -> Result<bool> {
        if !self.seeks_faults {
            return Ok(false);
        }
        let mut dice = self.dice.aside(self.fuel as u64);
        if !dice.one_in(PROBE_ODDS) {
            return Ok(false);
        }
        let (moment, fuel, names) = (self.engine.moment(), self.fuel, self.distinct_names.take());
        std::mem::swap(self.dice, &mut dice);
        let guessed =
            self.grounded(arguments, PROBE_SIZE + i64::from(self.engine.store.size(arguments)).min(PROBE_SIZE));
        (*self.dice, self.fuel, self.distinct_names) = (dice, fuel, names);
        if let Some(guessed) = guessed?
            && let Guess::Faulty = self.guess(|engine| run(engine, guessed))?
        {
            return Ok(true);
        }
        self.engine.undo(moment);
        Ok(false)
    }

    fn narrow_builtin(&mut self, builtin: Builtin, arguments: &[Term], result: Term) -> Result<bool> {
        let (wanted, store) = (self.engine.look_through(result), &self.engine.store);
        match (builtin, arguments) {
            (Builtin::Equal, &[a, b]) if wanted == Term::TRUE => return self.engine.unify(a, b),
            (Builtin::Different, &[a, b]) if wanted == Term::TRUE => return Ok(a != b),
            (Builtin::Distinct | Builtin::Not, _) if wanted == Term::TRUE => return Ok(true),
            (Builtin::Member, &[item, list]) if wanted == Term::TRUE && store.kind(list).has_items() => {
                return self.choose(item, list);
            }
            (Builtin::Get, &[map, key]) if store.kind(map) == Kind::Map => {
                let entry = self.engine.store.list(&[key, result]);
                return self.choose(entry, map);
            }
            _ => {}
        }
        let moment = self.engine.moment();
        for _ in 0..GUESSES {
            // These look at keys and spines alone, so the rest can stay open.
            let is_needed = |builder: &Self, at: usize| match builtin {
                Builtin::Put if at > 0 => at == 1,
                Builtin::Put | Builtin::Append | Builtin::Reverse | Builtin::Length | Builtin::Nth => {
                    builder.engine.store.kind(arguments[at]) == Kind::Unknown
                }
                _ => true,
            };
            let mut guessed = Terms::new();
            for (at, &argument) in arguments.iter().enumerate() {
                guessed.extend(if is_needed(self, at) { self.grounded(argument, 3)? } else { Some(argument) });
            }
            let value = self.guess(|engine| engine.builtin(builtin, &guessed))?;
            if self.agrees(result, value)? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        Ok(false)
    }

    /// Unifies a term with a random item of a collection.
    fn choose(&mut self, term: Term, collection: Term) -> Result<bool> {
        let (span, moment) = (self.engine.store.span(collection), self.engine.moment());
        let first = self.dice.below(span.len());
        for at in (first..span.len()).chain(0..first) {
            if self.engine.unify(term, self.engine.store.at(span, at))? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        Ok(false)
    }
}
