//! Racket functions as a table's. A local one takes as further arguments the names that it uses from around it.

use std::rc::Rc;

use super::Use;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, ellipsis, form, name, sequence};
use crate::redex::import::draft::{Function, Rule};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::{Local, Scope};
use crate::redex::import::source::{Datum, DefinitionId, Value};

pub(crate) struct Lifted {
    name: String,
    captured: Vec<Code>,
    arity: std::ops::RangeInclusive<usize>,
}

impl Lifted {
    fn new(name: String, captured: Vec<Code>, lambda: &Datum) -> Lifted {
        let parameters = &lambda.items()[1];
        let count = parameters.items().len();
        Lifted {
            name,
            captured,
            arity: if parameters.list().is_some() { count..=count } else { count.saturating_sub(1)..=usize::MAX },
        }
    }

    pub(super) fn call(&self, at: &Datum, arguments: Vec<Code>) -> Attempt<Code> {
        if !self.arity.contains(&arguments.len()) && !arguments.iter().any(Code::is_ellipsis) {
            return Err(Gap::new(at, format!("`{at}` with {} arguments is not translated", arguments.len())));
        }
        Ok(Code::Call(self.name.clone(), [self.captured.clone(), arguments].concat()))
    }
}

impl Translator<'_> {
    /// The call of a function of the file or the library, which is translated when first needed.
    pub(super) fn helper(&mut self, id: DefinitionId, at: &Datum, arguments: Vec<Code>) -> Attempt<Code> {
        let definition = &self.program.definitions[id];
        let lifted = Lifted::new(self.name_of(id), Vec::new(), &definition.form);
        if self.program.assigned.contains(&definition.name.to_string()) {
            return Err(Gap::new(at, format!("`{at}` is changed by `set!`")));
        }
        if self.helpers.insert(id) {
            self.function(&lifted, &definition.form, Scope::of_escape(definition.namespace))?;
        }
        lifted.call(at, arguments)
    }

    /// Makes a local function a function of the table, known in `scope` by its Racket name.
    pub(super) fn lift(&mut self, written: &Datum, lambda: &Datum, scope: &mut Scope) -> Attempt<()> {
        let variables = scope.variables.iter().filter(|(known, _)| lambda.mentions(known));
        let mut captured: Vec<Code> =
            variables.map(|(_, variable)| sequence(name(&variable.name), variable.depth)).collect();
        for (_, local) in scope.locals.iter().filter(|(known, _)| lambda.mentions(known)) {
            let codes = match local {
                Local::Value(code) => std::slice::from_ref(code),
                Local::Function(lifted) => &lifted.captured,
            };
            let new: Vec<Code> =
                codes.iter().filter(|code| code.as_term().is_none() && !captured.contains(code)).cloned().collect();
            captured.extend(new);
        }
        let lifted = Rc::new(Lifted::new(self.new_name(written.symbol().unwrap_or("local")), captured, lambda));
        scope.locals.insert(written.symbol().unwrap_or_default().to_owned(), Local::Function(lifted.clone()));
        self.function(&lifted, lambda, scope.clone())
    }

    fn function(&mut self, lifted: &Lifted, lambda: &Datum, mut scope: Scope) -> Attempt<()> {
        let as_pattern = |part: &Code| {
            part.name()
                .filter(|own| *own != "..." && !self.grammar.is_metavariable(own))
                .map(|_| form("name", [part.clone(), name("_")]))
        };
        let mut patterns: Vec<Code> = lifted.captured.iter().map(|code| code.rewrite(&as_pattern)).collect();
        let parameters = &lambda.items()[1];
        let names = if matches!(parameters.value, Value::Symbol(_)) {
            std::slice::from_ref(parameters)
        } else {
            parameters.items()
        };
        for (position, parameter) in names.iter().enumerate() {
            let written = parameter
                .symbol()
                .ok_or_else(|| Gap::new(parameter, "optional and keyword parameters are not translated"))?;
            let (own, is_rest) = (Code::Name(scope.claim_any(written)), position == *lifted.arity.start());
            patterns.extend([own.clone()].into_iter().chain(is_rest.then(ellipsis)));
            scope.locals.insert(written.to_owned(), Local::Value(sequence(own, is_rest.into())));
        }
        let (mut given, mut to) = (Vec::new(), self.body(&lambda.items()[2..], lambda, Use::Value, &scope)?);
        if let Code::Builtin("first", parts) = &mut to {
            (given, to) = (parts.split_off(1), parts.remove(0));
        }
        let domain =
            patterns.iter().map(|pattern| if pattern.is_ellipsis() { ellipsis() } else { name("any") }).collect();
        let clauses = vec![Rule::new(Code::Call(lifted.name.clone(), patterns), given, Some(to), &lambda.place)];
        self.draft.functions.push(Function {
            form: Code::Call(lifted.name.clone(), domain),
            result: None,
            about: None,
            fresh_binders: false,
            clauses,
        });
        Ok(())
    }
}
