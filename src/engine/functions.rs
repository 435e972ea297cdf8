//! Calling a table's functions, each at most once for the same arguments.

use rustc_hash::FxHashMap;

use super::Engine;
use crate::table::ir::{Function, FunctionId};
use crate::term::Term;
use crate::text::{Error, Result};

/// The result of `{discard}`. No other value is a tuple.
pub(super) const DISCARDED: Term = Term::UNIT;

/// Results by swaps, function and tuple of arguments.
pub(super) type Memo = FxHashMap<(u32, u32, Term), Term>;

impl Engine<'_> {
    /// Calls a function as a template does. `None` is a partial function's lack of a result.
    pub fn call(&mut self, function: FunctionId, arguments: &[Term]) -> Result<Option<Term>> {
        let arguments = self.store.tuple(arguments);
        let id = self.semantics.swaps[self.swaps].functions[function];
        match self.apply(id, arguments)? {
            None => self.explain_no_result(&self.semantics.functions[id], arguments),
            result => Ok(result),
        }
    }

    /// Calls a function that need not cover its argument, as `observe` need not.
    pub fn call_where_defined(&mut self, function: FunctionId, argument: Term) -> Result<Option<Term>> {
        let arguments = self.store.tuple(&[argument]);
        self.apply(self.semantics.swaps[self.swaps].functions[function], arguments)
    }

    /// Calls a function that must have a result, as `load` must.
    pub fn call_total(&mut self, function: FunctionId, argument: Term) -> Result<Term> {
        self.call(function, &[argument])?.ok_or_else(|| {
            let function = &self.semantics.functions[function];
            let message = format!("function `{}` has no result for {}", function.name, self.store.brief(argument));
            Error::fault(message).at(function.domain.text.place())
        })
    }

    #[inline]
    fn apply(&mut self, id: FunctionId, arguments: Term) -> Result<Option<Term>> {
        let key = (self.swaps as u32, id as u32, arguments);
        let known = self.calls.get(&key).copied();
        if let Some(profile) = &mut self.profile {
            profile.functions[id].note(known.is_some());
        }
        if let Some(result) = known {
            return Ok((result != Term::NONE).then_some(result));
        }
        let outer = self.goals.watch();
        let result = self.descend(|engine| engine.try_clauses(&engine.semantics.functions[id], arguments));
        let is_final = self.goals.unwatch(outer);
        if is_final && let Ok(result) = result {
            self.calls.insert(key, result.unwrap_or(Term::NONE));
        }
        result
    }

    fn try_clauses(&mut self, function: &Function, arguments: Term) -> Result<Option<Term>> {
        self.tick()?;
        if !self.fits(&function.domain, arguments)? {
            return Ok(None);
        }
        let arguments = self.renamed_apart_if(function.fresh_binders, arguments)?;
        for &candidate in function.index.candidates(&self.store, arguments) {
            let clause = &function.clauses[candidate as usize];
            let mut result = None;
            self.with_rule(clause, arguments, |engine, frame| {
                engine.each_match(&clause.from, arguments, frame, &mut |engine| {
                    engine.each_solution(&clause.given, frame, &mut |engine| {
                        result = engine.evaluate(&clause.to, frame)?;
                        result
                            .map_or(Ok(false), |result| engine.check_range(function, arguments, result).map(|()| true))
                    })
                })
            })?;
            if result.is_some() {
                self.fired[clause.id as usize] += 1;
                return Ok(result);
            }
        }
        Ok(None)
    }

    fn check_range(&mut self, function: &Function, arguments: Term, result: Term) -> Result<()> {
        match &function.range {
            Some(range) if result != DISCARDED && !self.fits(range, result)? => {
                let (call, result) = (self.call_text(function, arguments), self.store.brief(result));
                Err(Error::fault(format!(
                    "{call} gave {result}, which is outside its range `{}`",
                    range.text.one_line()
                )))
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn explain_no_result(&mut self, function: &Function, arguments: Term) -> Result<Option<Term>> {
        let message = if !self.fits(&function.domain, arguments)? {
            format!(
                "{} is outside the domain `{}`",
                self.call_text(function, arguments),
                function.domain.text.one_line()
            )
        } else if function.partial {
            return Ok(None);
        } else {
            format!("no clause of function `{}` matches {}", function.name, self.call_text(function, arguments))
        };
        Err(Error::fault(message).help(format!("`{}` is defined at {}", function.name, function.domain.text.place())))
    }

    fn call_text(&self, function: &Function, arguments: Term) -> String {
        let arguments: String =
            self.store.items(arguments).iter().map(|&term| format!(" {}", self.store.brief(term))).collect();
        format!("{{{}{arguments}}}", function.name)
    }
}
