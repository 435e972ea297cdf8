//! Escapes to Racket, where they are pure, as a table's templates. `library/` defines Racket's functions.

mod calls;
mod derived;
mod helpers;
mod loops;
mod matching;
mod mutation;
mod procedures;
mod redex;
mod relations;

use std::slice::from_ref;

use super::Translator;
use super::draft::code::{Code, boolean, builtin, first, form, list, name, negation};
use super::remark::{Attempt, Gap};
use super::rules::{Piece, joined};
use super::scope::{Local, Scope};
use super::source::{Datum, Kind, Meaning, snippet};
pub(crate) use helpers::Lifted;

/// Functions that only write to the terminal.
const PRINTING: &str = "printf eprintf display displayln print println write writeln pretty-print pretty-write newline";

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Value,
    /// Only whether it is `#f` matters.
    Test,
    /// A list of results is needed for its elements, and not for their order or their repeats.
    Elements,
}

/// Gives a Racket name a value, with the premise that does so unless the value is as short as a name.
fn bind(written: &Datum, value: Code, scope: &mut Scope, premises: &mut Vec<Code>) -> Attempt<()> {
    let key = written.key();
    let written = written.symbol().ok_or_else(|| Gap::new(written, "only a plain name is translated here"))?;
    let local = if value.is_atomic() {
        value
    } else {
        let own = Code::Name(scope.claim_any(written));
        premises.push(form("where", [own.clone(), value]));
        own
    };
    scope.locals.insert(key, Local::Value(local));
    Ok(())
}

impl Translator<'_> {
    pub(crate) fn escape(&mut self, expression: &Datum, usage: Use, scope: &Scope) -> Attempt<Code> {
        let code = self.tentatively(|this| this.expression(expression, usage, &scope.escaped()));
        self.absorb(code, scope)
    }

    fn value(&mut self, expression: &Datum, scope: &Scope) -> Attempt<Code> {
        self.expression(expression, Use::Value, scope)
    }

    fn values(&mut self, expressions: &[Datum], scope: &Scope) -> Attempt<Vec<Code>> {
        expressions.iter().map(|expression| self.value(expression, scope)).collect()
    }

    fn expression(&mut self, expression: &Datum, usage: Use, scope: &Scope) -> Attempt<Code> {
        let Some((head, arguments)) = expression.list().and_then(<[Datum]>::split_first) else {
            return self.atom(expression, scope);
        };
        let is_local = scope.local(head).is_some();
        if !is_local
            && self
                .program
                .definition(head, scope.namespace)
                .is_some_and(|found| matches!(found.1.kind, Kind::Macro(_) | Kind::Transformer))
        {
            let expanded = self.program.expand(expression, scope.namespace)?;
            return crate::term::deep(|| self.expression(&expanded, usage, scope));
        }
        crate::term::deep(|| {
            if let Some((word, parts)) = self.program.external(expression, scope.namespace).filter(|_| !is_local) {
                if let Some(plainer) = derived::rewritten(&word, parts, expression)? {
                    return self.expression(&plainer, usage, scope);
                }
                if let Some(assertion) = self.assertion(&word, expression)? {
                    return self.expression(&assertion, usage, scope);
                }
                let forms = [Self::core_form, Self::redex_form, Self::relation_form, Self::loop_form];
                if let Some(code) = forms
                    .iter()
                    .find_map(|translate| translate(self, &word, parts, expression, usage, scope).transpose())
                {
                    return code;
                }
            }
            self.call_expression(head, arguments, usage, scope)
        })
    }

    fn atom(&mut self, atom: &Datum, scope: &Scope) -> Attempt<Code> {
        if atom.symbol().is_none() {
            return match atom.keyword() {
                Some(keyword) => Err(Gap::new(atom, format!("the keyword argument `{keyword}` is not translated"))),
                None => self.datum(atom, scope),
            };
        }
        match (scope.local(atom), self.program.meaning(atom, scope.namespace)) {
            (Some(Local::Value(code)), _) => Ok(code.clone()),
            (None, Some(Meaning::Defined(id))) if matches!(self.program.definitions[id].kind, Kind::Constant) => {
                self.constant(id)
            }
            (None, Some(Meaning::External(word))) if matches!(word.as_str(), "null" | "empty") => Ok(list([])),
            (None, Some(Meaning::External(word))) if matches!(word.as_str(), "true" | "false") => {
                Ok(boolean(word == "true"))
            }
            _ => self.procedure(atom, scope),
        }
    }

    fn core_form(
        &mut self,
        word: &str,
        parts: &[Datum],
        whole: &Datum,
        usage: Use,
        scope: &Scope,
    ) -> Attempt<Option<Code>> {
        Ok(Some(match (word, parts) {
            ("quote", [datum]) => self.datum(datum, scope)?,
            ("quasiquote", [template]) => self.quasiquoted(template, scope)?,
            ("if", [test, then, otherwise]) => builtin(
                "if",
                [
                    self.expression(test, Use::Test, scope)?,
                    self.expression(then, usage, scope)?,
                    self.expression(otherwise, usage, scope)?,
                ],
            ),
            ("not", [test]) => negation(self.expression(test, Use::Test, scope)?),
            ("and" | "or", _) => {
                let part = |(at, part)| {
                    self.expression(part, if word == "and" && at + 1 < parts.len() { Use::Test } else { usage }, scope)
                };
                Code::Builtin(
                    if word == "and" { "and" } else { "or" },
                    parts.iter().enumerate().map(part).collect::<Attempt<_>>()?,
                )
            }
            ("cond", clauses) => self.cond(clauses, whole, usage, scope)?,
            ("begin", body) => self.body(body, whole, usage, scope)?,
            ("let" | "let*", [bindings, body @ ..]) if bindings.list().is_some() => {
                let (mut inner, mut premises, mut body) = (scope.clone(), Vec::new(), body.to_vec());
                for (at, binding) in bindings.items().iter().enumerate() {
                    let [written, value] = binding.items() else { return Err(Gap::malformed(whole)) };
                    let (mut value, later) = (value.clone(), &bindings.items()[at + 1..]);
                    if !later.iter().any(|binding| binding.keys().contains(&written.key()))
                        && let Some(unchanging) = self.unchanging(written, &value, &body, scope)
                    {
                        (value, body) = unchanging;
                    }
                    let outer = if word == "let" { scope } else { &inner }.clone();
                    self.define(written, &value, Some(outer), &mut inner, &mut premises)?;
                }
                sequenced(premises, self.body(&body, whole, usage, &inner)?)
            }
            (":changed", [reason, value]) if let Some(reason) = reason.string() => {
                self.change(whole, reason);
                self.expression(value, usage, scope)?
            }
            _ if PRINTING.split(' ').any(|known| known == word) => {
                self.change(whole, format!("`{word}` prints nothing, and its arguments are not evaluated"));
                self.library("void", whole, Vec::new())?
            }
            ("struct-copy", [title, old, changes @ ..])
                if let Some(structure) = self.program.structure(title, scope.namespace) =>
            {
                let field = |(at, field): (usize, &String)| {
                    let is_own = !structure.fields[at + 1..].contains(field);
                    let new = changes.iter().find(|change| is_own && change.headed().is_some_and(|it| it.0 == field));
                    let kept = || {
                        snippet(whole, &format!("(:instance-field $0 %old {})", at + 1), &[from_ref(&structure.tag)])
                    };
                    new.and_then(|change| change.items().get(1).cloned()).unwrap_or_else(kept)
                };
                if changes.iter().any(|change| change.items().len() != 2) {
                    return Err(Gap::malformed(whole));
                }
                let fields: Vec<Datum> = structure.fields.iter().enumerate().map(field).collect();
                self.value(
                    &snippet(whole, "(let ([%old $0]) ($1 $2))", &[from_ref(old), from_ref(title), &fields]),
                    scope,
                )?
            }
            ("match", [subject, clauses @ ..]) => self.racket_match(subject, clauses, usage, scope)?,
            ("error" | "raise-user-error" | "raise-argument-error", [_, ..]) => {
                builtin("error", self.values(parts, scope)?)
            }
            ("null?" | "empty?" | "pair?" | "cons?" | "list->set" | "built-in-set", [items]) => {
                let items = self.expression(items, Use::Elements, scope)?;
                self.apply(&whole.items()[0], vec![items], usage, scope)?
            }
            _ if whole.as_lambda(word, parts).is_some() => self.procedure(whole, scope)?,
            _ => return Ok(None),
        }))
    }

    /// Gives a name to a value or to a function. That is worked out in `outer` if it is given, and else may use itself.
    fn define(
        &mut self,
        written: &Datum,
        value: &Datum,
        outer: Option<Scope>,
        scope: &mut Scope,
        premises: &mut Vec<Code>,
    ) -> Attempt<()> {
        let own = outer.is_none().then_some(written);
        let mut seen = outer.unwrap_or_else(|| scope.clone());
        seen.adopt_names(scope);
        if let Some(lambda) = self.lambda(value, &seen) {
            let lifted = self.lift(&written.to_string(), &lambda, own, seen)?;
            scope.locals.insert(written.key(), Local::Function(lifted));
            return Ok(());
        }
        bind(written, self.value(value, &seen)?, scope, premises)
    }

    /// Definitions and expressions in a row.
    fn body(&mut self, forms: &[Datum], whole: &Datum, usage: Use, scope: &Scope) -> Attempt<Code> {
        let mut forms = derived::body(forms)?;
        for at in (0..forms.len()).rev() {
            if let Some((written, value)) = forms[at].as_definition()
                && let Some((value, rest)) = self.unchanging(written, &value, &forms[at + 1..], scope)
            {
                let definition = snippet(&forms[at], "(define $0 $1)", &[from_ref(written), &[value]]);
                forms.splice(at.., [definition].into_iter().chain(rest));
            }
        }
        let (last, earlier) = forms.split_last().ok_or_else(|| Gap::malformed(whole))?;
        let (mut scope, mut premises) = (scope.clone(), Vec::new());
        let definitions: Vec<_> = earlier.iter().map(Datum::as_definition).collect();
        scope.locals.extend(definitions.iter().flatten().map(|(written, _)| (written.key(), Local::Later)));
        for (statement, definition) in earlier.iter().zip(definitions) {
            match definition {
                Some((written, value)) => self.define(written, &value, None, &mut scope, &mut premises)?,
                None => premises.push(form("where", [name("_"), self.value(statement, &scope)?])),
            }
        }
        Ok(sequenced(premises, self.expression(last, usage, &scope)?))
    }

    fn cond(&mut self, clauses: &[Datum], whole: &Datum, usage: Use, scope: &Scope) -> Attempt<Code> {
        let Some((clause, rest)) = clauses.split_first() else { return self.library("void", whole, Vec::new()) };
        let otherwise = |this: &mut Self| crate::term::deep(|| this.cond(rest, whole, usage, scope));
        Ok(match clause.items() {
            [test, body @ ..] if test.is("else") => self.body(body, clause, usage, scope)?,
            [test] => builtin("or", [self.expression(test, usage, scope)?, otherwise(self)?]),
            [test, arrow, receiver] if arrow.is("=>") => {
                let parts = [from_ref(test), from_ref(receiver), rest];
                self.expression(
                    &snippet(clause, "(let ([%found $0]) (if %found ($1 %found) (cond $2)))", &parts),
                    usage,
                    scope,
                )?
            }
            [test, body @ ..] => builtin(
                "if",
                [self.expression(test, Use::Test, scope)?, self.body(body, clause, usage, scope)?, otherwise(self)?],
            ),
            [] => return Err(Gap::new(clause, "this is not a clause")),
        })
    }

    fn quasiquoted(&mut self, template: &Datum, scope: &Scope) -> Attempt<Code> {
        match (template.headed(), template.list()) {
            (Some(("unquote", [expression])), _) => self.value(expression, scope),
            _ if let Some((front, tail)) = template.unquoted_tail() => {
                let front: Vec<Datum> = front.iter().map(|item| snippet(item, "`($0)", &[from_ref(item)])).collect();
                self.value(&snippet(template, "(foldr cons $1 (append $0))", &[&front, from_ref(tail)]), scope)
            }
            (Some(("quasiquote", _)), _) => Err(Gap::new(template, "a quasiquote inside another is not translated")),
            (_, Some(items)) => {
                let piece = |item: &Datum| match item.headed() {
                    Some(("unquote-splicing", [expression])) => self.value(expression, scope).map(Piece::Splice),
                    _ => crate::term::deep(|| self.quasiquoted(item, scope)).map(Piece::Item),
                };
                Ok(joined(items.iter().map(piece).collect::<Attempt<_>>()?))
            }
            _ => self.datum(template, scope),
        }
    }
}

/// A value after some premises, as one `first`.
fn sequenced(mut premises: Vec<Code>, value: Code) -> Code {
    match value {
        Code::Builtin("first", mut parts) => {
            premises.extend(parts.drain(1..));
            first(parts.remove(0), premises)
        }
        value => first(value, premises),
    }
}
