//! Racket functions as a table's. A local one takes as further arguments the names that it uses from around it, and an
//! optional argument is passed as a list of one value or none.

use std::rc::Rc;
use std::slice::from_ref;

use super::Use;
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, ellipsis, form, list, name, sequence};
use crate::redex::import::draft::{Function, Rule};
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::{Local, Scope};
use crate::redex::import::source::{Datum, DefinitionId, snippet};

pub(crate) struct Lifted {
    pub(super) name: String,
    pub captured: Vec<Code>,
    parameters: Vec<Parameter>,
    rest: Option<Datum>,
}

struct Parameter {
    name: Datum,
    keyword: Option<String>,
    default: Option<Datum>,
}

impl Lifted {
    fn new(name: String, captured: Vec<Code>, lambda: &Datum) -> Attempt<Lifted> {
        let header = &lambda.items()[1];
        let (rest, mut written) = match (header.list(), header.items().split_last()) {
            (Some(all), _) => (None, all),
            (None, Some((last, front))) => (Some(last.clone()), front),
            (None, None) => (Some(header.clone()), &[][..]),
        };
        let mut parameters = Vec::new();
        while let Some(first) = written.first() {
            let keyword = first.keyword().map(str::to_owned);
            let (own, after) =
                written[usize::from(keyword.is_some())..].split_first().ok_or_else(|| Gap::malformed(lambda))?;
            let (name, default) = match own.items() {
                [name, default] => (name.clone(), Some(default.clone())),
                _ => (own.clone(), None),
            };
            name.symbol().ok_or_else(|| Gap::new(own, "this is not a parameter"))?;
            parameters.push(Parameter { name, keyword, default });
            written = after;
        }
        Ok(Lifted { name, captured, parameters, rest })
    }

    /// Whether the table's function takes its arguments just as Racket's does.
    pub(super) fn is_positional(&self) -> bool {
        self.parameters.iter().all(|parameter| parameter.keyword.is_none() && parameter.default.is_none())
    }

    pub(super) fn call(&self, at: &Datum, arguments: Vec<Code>, mut keywords: Vec<(&str, Code)>) -> Attempt<Code> {
        let misfit = || Gap::new(at, format!("`{at}` is not translated for these arguments"));
        let mut all = self.captured.clone();
        if arguments.iter().any(Code::is_ellipsis) {
            let call = Code::Call(self.name.clone(), [all, arguments].concat());
            return if self.is_positional() { Ok(call) } else { Err(misfit()) };
        }
        let mut arguments = arguments.into_iter();
        for parameter in &self.parameters {
            let given = match &parameter.keyword {
                Some(keyword) => keywords.iter().position(|it| it.0 == keyword).map(|at| keywords.remove(at).1),
                None => arguments.next(),
            };
            all.push(if parameter.default.is_some() { list(given) } else { given.ok_or_else(misfit)? });
        }
        if !keywords.is_empty() || (self.rest.is_none() && arguments.len() > 0) {
            return Err(misfit());
        }
        Ok(Code::Call(self.name.clone(), all.into_iter().chain(arguments).collect()))
    }
}

impl Translator<'_> {
    /// A function of the file or the library, which is translated when first needed.
    pub(crate) fn helper(&mut self, id: DefinitionId, at: &Datum) -> Attempt<Rc<Lifted>> {
        let definition = &self.program.definitions[id];
        let lifted = Lifted::new(self.name_of(id), Vec::new(), &definition.form)?;
        if self.program.assigned.contains(&definition.name.to_string()) && !self.program.is_in_library(&definition.name)
        {
            return Err(Gap::new(at, format!("`{at}` is changed by `set!`")));
        }
        self.once(id, |this| this.function(&lifted, &definition.form, Scope::of_escape(definition.namespace)))?;
        Ok(Rc::new(lifted))
    }

    /// The expression as a `lambda`, if it makes a function where it is written.
    pub(super) fn lambda(&self, expression: &Datum, scope: &Scope) -> Option<Datum> {
        let (word, parts) = self.program.external(expression, scope.namespace)?;
        expression.as_lambda(&word, parts).filter(|_| scope.local(&expression.items()[0]).is_none())
    }

    /// Makes a local function a function of the table. It may call itself by its `own` name.
    pub(super) fn lift(
        &mut self,
        wish: &str,
        lambda: &Datum,
        own: Option<&Datum>,
        mut scope: Scope,
    ) -> Attempt<Rc<Lifted>> {
        let lifted = Rc::new(Lifted::new(self.new_name(wish), scope.used_by(lambda), lambda)?);
        scope.narrow_to(lambda);
        scope.locals.extend(own.map(|own| (own.key(), Local::Function(lifted.clone()))));
        self.function(&lifted, lambda, scope)?;
        Ok(lifted)
    }

    pub(super) fn call_with_keywords(
        &mut self,
        lifted: &Lifted,
        at: &Datum,
        written: &[Datum],
        scope: &Scope,
    ) -> Attempt<Code> {
        let (mut arguments, mut keywords, mut written) = (Vec::new(), Vec::new(), written.iter());
        while let Some(argument) = written.next() {
            match argument.keyword() {
                Some(keyword) => keywords.push((keyword, self.value(written.next().unwrap_or(argument), scope)?)),
                None => arguments.push(self.value(argument, scope)?),
            }
        }
        lifted.call(at, arguments, keywords)
    }

    /// Patterns that give the names in these templates their values again.
    pub(crate) fn patterns_for(&self, templates: &[Code]) -> Vec<Code> {
        let as_pattern = |part: &Code| {
            part.name()
                .filter(|own| *own != "..." && !self.grammar.is_metavariable(own))
                .map(|_| form("name", [part.clone(), name("_")]))
        };
        templates.iter().map(|code| code.rewrite(&as_pattern)).collect()
    }

    fn function(&mut self, lifted: &Lifted, lambda: &Datum, mut scope: Scope) -> Attempt<()> {
        let (mut patterns, mut defaults) = (self.patterns_for(&lifted.captured), Vec::new());
        let names =
            lifted.parameters.iter().map(|parameter| (&parameter.name, 0)).chain(lifted.rest.iter().map(|it| (it, 1)));
        for (written, depth) in names {
            let own = Code::Name(scope.claim_any(&written.to_string()));
            patterns.extend([own.clone()].into_iter().chain(vec![ellipsis(); depth]));
            scope.locals.insert(written.key(), Local::Value(sequence(own, depth)));
        }
        for Parameter { name, default, .. } in &lifted.parameters {
            let choice =
                |default| snippet(name, "[$0 (if (null? $0) $1 (car $0))]", &[from_ref(name), from_ref(default)]);
            defaults.extend(default.as_ref().map(choice));
        }
        let body = snippet(lambda, "(let* ($0) $1)", &[&defaults, &lambda.items()[2..]]);
        let (mut given, mut to) = (Vec::new(), self.expression(&body, Use::Value, &scope)?);
        if let Code::Builtin("first", parts) = &mut to {
            (given, to) = (parts.split_off(1), parts.remove(0));
        }
        let domain =
            patterns.iter().map(|pattern| if pattern.is_ellipsis() { ellipsis() } else { name("any") }).collect();
        let clauses = vec![Rule::new(Code::Call(lifted.name.clone(), patterns), given, Some(to), &lambda.place)];
        self.draft.functions.push(Function::new(Code::Call(lifted.name.clone(), domain), clauses));
        Ok(())
    }
}
