//! Calling a table's functions, each at most once for the same arguments.

use crate::engine::Engine;
use crate::table::ir::{Function, FunctionId, Rule};
use crate::table::schema::Matches;
use crate::term::Term;
use crate::text::{Error, Result};

/// The result of `{discard}`. No other value is a tuple.
pub(in crate::engine) const DISCARDED: Term = Term::UNIT;

/// The work allowed for a second match that is looked for only to warn of it.
const WORK_FOR_A_WARNING: u64 = 10_000;

impl Engine<'_> {
    /// Calls a function as a template does. `None` is a partial function's lack of a result.
    pub fn call(&mut self, function: FunctionId, arguments: &[Term]) -> Result<Option<Term>> {
        self.call_exactly(self.function_meant(function), arguments)
    }

    /// The same for a function that has already been swapped.
    #[inline]
    pub(in crate::engine) fn call_exactly(&mut self, id: FunctionId, arguments: &[Term]) -> Result<Option<Term>> {
        let arguments = self.store.tuple(arguments);
        match self.apply(id, arguments)? {
            None => self.explain_no_result(id, arguments),
            result => Ok(result),
        }
    }

    /// Calls a function that need not cover its argument, as `observe` need not.
    pub fn call_where_defined(&mut self, function: FunctionId, argument: Term) -> Result<Option<Term>> {
        let arguments = self.store.tuple(&[argument]);
        self.apply(self.function_meant(function), arguments)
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
        let key = (self.memo.scope(), id as u32, arguments);
        let known = self.evaluation.calls.get(&key).copied();
        self.observer.with_profile(|profile| profile.functions[id].note(known.is_some()));
        if let Some(result) = known {
            return Ok((result != Term::NONE).then_some(result));
        }
        let (function, stamp) = (&self.semantics.functions[id], self.memo.stamp());
        let result = self.descend(|engine| engine.opaquely(|engine| engine.try_clauses(function, arguments)))?;
        if self.memo.is_final(stamp) {
            self.evaluation.calls.insert(key, result.unwrap_or(Term::NONE));
        }
        Ok(result)
    }

    fn try_clauses(&mut self, function: &Function, arguments: Term) -> Result<Option<Term>> {
        self.tick()?;
        if !self.fits(&function.domain, arguments)? {
            return Ok(None);
        }
        let arguments = self.renamed_apart_if(function.fresh_binders, arguments)?;
        for &candidate in function.index.candidates(&self.store, arguments) {
            let clause = &function.clauses[candidate as usize];
            let in_range = |engine: &mut Self, result| engine.check_range(function, arguments, result).map(|()| true);
            if let Some(result) = self.find_result(clause, arguments, in_range)? {
                self.observer.note_fired(clause.id);
                match function.matches {
                    Some(Matches::Unique) => self.require_one_result(function, clause, arguments, result)?,
                    None if self.observer.seeks_ambiguity_of(clause.id) => {
                        self.observe_other_results(function, clause, arguments, result)?
                    }
                    _ => {}
                }
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// The first result of a clause that passes the test.
    #[inline]
    fn find_result(
        &mut self,
        clause: &Rule,
        arguments: Term,
        test: impl Fn(&mut Self, Term) -> Result<bool>,
    ) -> Result<Option<Term>> {
        let mut result = None;
        let is_found = self.with_rule(clause, arguments, |engine, frame| {
            engine.each_match(&clause.from, arguments, frame, &mut |engine| {
                engine.each_solution(&clause.given, frame, &mut |engine| {
                    result = engine.conclusion(&clause.to, frame)?;
                    result.map_or(Ok(false), |result| test(engine, result))
                })
            })
        })?;
        Ok(result.filter(|_| is_found))
    }

    /// A sentence about the call, if the clause has a result other than its first.
    fn ambiguity(
        &mut self,
        function: &Function,
        clause: &Rule,
        arguments: Term,
        first: Term,
    ) -> Result<Option<String>> {
        if !clause.may_match_twice() {
            return Ok(None);
        }
        let other = self.find_result(clause, arguments, |engine, other| Ok(!engine.store.equal(first, other)))?;
        Ok(other.map(|other| {
            let (call, [first, other]) =
                (self.call_text(function, arguments), [first, other].map(|it| self.store.brief(it)));
            format!("{call} matches in two ways, giving {first} and {other}")
        }))
    }

    #[cold]
    fn require_one_result(&mut self, function: &Function, clause: &Rule, arguments: Term, first: Term) -> Result<()> {
        let Some(sentence) = self.ambiguity(function, clause, arguments, first)? else { return Ok(()) };
        let info = &self.semantics.rules[clause.id as usize];
        let error = Error::fault(sentence).help(format!("`{}` has `matches: Unique`", function.name));
        Err(error.during(|| (info.title(), info.place.clone())))
    }

    /// The run would not have made this search, so neither its work nor its errors count.
    #[cold]
    fn observe_other_results(
        &mut self,
        function: &Function,
        clause: &Rule,
        arguments: Term,
        first: Term,
    ) -> Result<()> {
        match self.free_of_charge(WORK_FOR_A_WARNING, |engine| engine.ambiguity(function, clause, arguments, first)) {
            Ok(Some(sentence)) => self.observer.note_ambiguity(clause.id, sentence),
            Err(error) if self.is_abandoning_goals() => return Err(error),
            _ => {}
        }
        Ok(())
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
    fn explain_no_result(&mut self, id: FunctionId, arguments: Term) -> Result<Option<Term>> {
        let function = &self.semantics.functions[id];
        let is_in_domain = self.fits(&function.domain, arguments)?;
        let message = if !is_in_domain {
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
        let explain = self.explain_call.filter(|_| is_in_domain);
        let more = explain.and_then(|explain| explain(self, id, arguments)).unwrap_or_default();
        let help = format!("`{}` is defined at {}{more}", function.name, function.domain.text.place());
        Err(Error::fault(message).help(help))
    }

    fn call_text(&self, function: &Function, arguments: Term) -> String {
        let arguments: String =
            self.store.items(arguments).iter().map(|&term| format!(" {}", self.store.brief(term))).collect();
        format!("{{{}{arguments}}}", function.name)
    }
}
