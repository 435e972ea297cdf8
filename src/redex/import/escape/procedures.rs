//! Functions as values. Each is a term that holds the name of a table's function and what that has captured, and one
//! function of the table calls them all.

use std::slice::from_ref;

use super::Use;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, ellipsis, integer, list, name, string};
use crate::redex::import::draft::{Function, Rule};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, Meaning, snippet};

const CALLER: &str = "call-procedure";

impl Translator<'_> {
    /// The value of a `lambda`, or of the name of a function or a relation.
    pub(super) fn procedure(&mut self, function: &Datum, scope: &Scope) -> Attempt<Code> {
        let lifted = match (self.known_function(function, scope)?, self.lambda(function, scope)) {
            (Some(lifted), _) => lifted,
            (_, Some(lambda)) => self.lift("lambda", &lambda, None, scope.clone())?,
            // A relation is the function that runs it.
            _ if self.is_relation(function, scope) => {
                let lambda =
                    snippet(function, "(lambda (%question %term) (:run $0 %question %term))", &[from_ref(function)]);
                self.lift("run", &lambda, None, scope.clone())?
            }
            _ if matches!(self.program.meaning(function, scope.namespace), Some(Meaning::External(_))) => {
                let own = self.primitive_function(function, scope)?;
                return self.closure(own, Vec::new(), function);
            }
            _ => return Err(Gap::new(function, format!("`{function}` as a value is not translated"))),
        };
        if !lifted.is_positional() {
            return Err(Gap::new(
                function,
                "a function with optional or keyword parameters is not translated as a value",
            ));
        }
        self.closure(lifted.name.clone(), lifted.captured.clone(), function)
    }

    fn closure(&mut self, function: String, captured: Vec<Code>, at: &Datum) -> Attempt<Code> {
        let parts = list([string("procedure"), list([string(&function)].into_iter().chain(captured))]);
        self.procedures.insert(function, at.place.clone());
        self.library(":value", at, vec![parts])
    }

    /// A function of the table for one of Racket's, with a clause for each number of arguments that is translated.
    fn primitive_function(&mut self, function: &Datum, scope: &Scope) -> Attempt<String> {
        let (own, is_new) = self.shared_name(&format!("{function}-value"));
        let (any_number, mut clauses, mut gaps) = (vec![name("any_rest"), ellipsis()], Vec::new(), Vec::new());
        let counted = (1..=3).map(|count| (1..=count).map(|at| name(&format!("any_{at}"))).collect::<Vec<_>>());
        for arguments in counted.chain([any_number.clone()]).filter(|_| is_new) {
            let scope = Scope::of_escape(scope.namespace);
            match self.tentatively(|this| this.apply(function, arguments.clone(), Use::Value, &scope)) {
                Ok(to) => {
                    clauses.push(Rule::new(Code::Call(own.clone(), arguments), Vec::new(), Some(to), &function.place))
                }
                Err(gap) => gaps.push(gap),
            }
        }
        if clauses.is_empty() {
            return gaps.into_iter().next().map_or(Ok(own), Err);
        }
        self.draft.functions.push(Function::new(Code::Call(own.clone(), any_number), clauses));
        Ok(own)
    }

    pub(super) fn call_procedure(&mut self, at: &Datum, procedure: Code, arguments: Vec<Code>) -> Attempt<Code> {
        let parts = self.library(":field", at, vec![string("procedure"), procedure, integer(1)])?;
        Ok(Code::Call(self.shared_name(CALLER).0, vec![parts, list(arguments)]))
    }

    /// Writes the function that calls values, once all of them are known.
    pub(crate) fn define_procedures(&mut self) {
        let (caller, false) = self.shared_name(CALLER) else { return };
        let [captured, arguments] = ["any_captured", "any_argument"].map(|each| vec![name(each), ellipsis()]);
        let clause = |(function, place): (&String, _)| {
            let from = vec![list([vec![string(function)], captured.clone()].concat()), list(arguments.clone())];
            let to = Code::Call(function.clone(), [&captured[..], &arguments].concat());
            Rule::new(Code::Call(caller.clone(), from), Vec::new(), Some(to), place)
        };
        let clauses = self.procedures.iter().map(clause).collect();
        self.draft.functions.push(Function::new(Code::Call(caller, vec![name("any"); 2]), clauses));
    }
}
