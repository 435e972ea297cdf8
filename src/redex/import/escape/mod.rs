//! Escapes to Racket, where they are pure and first-order, as a table's templates.

mod calls;
mod helpers;
mod loops;
mod matching;
mod redex;

use std::slice::from_ref;

use super::Translator;
use super::draft::code::{Code, boolean, builtin, first, form, list, name, negation};
use super::remark::{Attempt, Gap};
use super::rules::{Piece, joined};
use super::scope::{Local, Scope};
use super::source::{Datum, Kind, Meaning, snippet};
pub(crate) use helpers::Lifted;

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Value,
    /// Only whether it is `#f` matters.
    Test,
}

/// Racket's `void`, which is no term.
fn void() -> Code {
    Code::Symbol { name: "void".to_owned(), quoted: true }
}

/// Gives a Racket name a value, with the premise that does so unless the value is as short as a name.
fn bind(written: &Datum, value: Code, scope: &mut Scope, premises: &mut Vec<Code>) -> Attempt<()> {
    let written = written.symbol().ok_or_else(|| Gap::new(written, "only a plain name is translated here"))?;
    let local = if value.is_atomic() {
        value
    } else {
        let own = Code::Name(scope.claim_any(written));
        premises.push(form("where", [own.clone(), value]));
        own
    };
    scope.locals.insert(written.to_owned(), Local::Value(local));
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
        let is_local = head.symbol().is_some_and(|name| scope.locals.contains_key(name));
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
                let forms = [Self::core_form, Self::redex_form, Self::loop_form];
                if let Some(code) = forms
                    .iter()
                    .find_map(|translate| translate(self, &word, parts, expression, usage, scope).transpose())
                {
                    return code;
                }
            }
            let arguments = self.values(arguments, scope)?;
            self.apply(head, arguments, usage, scope)
        })
    }

    fn atom(&mut self, atom: &Datum, scope: &Scope) -> Attempt<Code> {
        let Some(written) = atom.symbol() else {
            return if atom.keyword().is_some() {
                Err(Gap::new(atom, "keyword arguments are not translated"))
            } else {
                self.datum(atom, scope)
            };
        };
        match (scope.locals.get(written), self.program.meaning(atom, scope.namespace)) {
            (Some(Local::Value(code)), _) => Ok(code.clone()),
            (None, Some(Meaning::Defined(id))) if matches!(self.program.definitions[id].kind, Kind::Constant) => {
                self.constant(id)
            }
            (None, Some(Meaning::External(word))) if matches!(word.as_str(), "null" | "empty") => Ok(list([])),
            (None, Some(Meaning::External(word))) if matches!(word.as_str(), "true" | "false") => {
                Ok(boolean(word == "true"))
            }
            _ => Err(Gap::new(atom, format!("`{written}` is used as a value, and is no term"))),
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
            ("when", [test, body @ ..]) => {
                builtin("if", [self.expression(test, Use::Test, scope)?, self.body(body, whole, usage, scope)?, void()])
            }
            ("unless", [test, body @ ..]) => {
                builtin("if", [self.expression(test, Use::Test, scope)?, void(), self.body(body, whole, usage, scope)?])
            }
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
            ("implies", [test, then]) => {
                self.expression(&snippet(whole, "(if $0 $1 #t)", &[from_ref(test), from_ref(then)]), usage, scope)?
            }
            ("cond", clauses) => self.cond(clauses, usage, scope)?,
            ("case", [subject, clauses @ ..]) => {
                let clause = |clause: &Datum| match clause.items().split_first() {
                    Some((keys, body)) if !keys.is("else") => {
                        snippet(clause, "[(member %key (quote $0)) $1]", &[from_ref(keys), body])
                    }
                    _ => clause.clone(),
                };
                self.expression(
                    &snippet(
                        whole,
                        "(let ([%key $0]) (cond $1))",
                        &[from_ref(subject), &clauses.iter().map(clause).collect::<Vec<_>>()],
                    ),
                    usage,
                    scope,
                )?
            }
            ("begin", body) => self.body(body, whole, usage, scope)?,
            ("let", [title, bindings, body @ ..]) if title.symbol().is_some() => {
                let column = |at: usize| {
                    bindings.items().iter().filter_map(|binding| binding.items().get(at).cloned()).collect::<Vec<_>>()
                };
                let (arguments, mut inner) = (self.values(&column(1), scope)?, scope.clone());
                self.lift(title, &snippet(whole, "(lambda ($0) $1)", &[&column(0), body]), &mut inner)?;
                self.apply(title, arguments, usage, &inner)?
            }
            ("let" | "let*" | "letrec", [bindings, body @ ..]) => {
                let (mut inner, mut premises) = (scope.clone(), Vec::new());
                for binding in bindings.items() {
                    let [written, value] = binding.items() else { return Err(Gap::malformed(whole)) };
                    self.define(written, value, (word == "let").then_some(scope), &mut inner, &mut premises)?;
                }
                sequenced(premises, self.body(body, whole, usage, &inner)?)
            }
            ("match", [subject, clauses @ ..]) => self.racket_match(subject, clauses, usage, scope)?,
            ("error" | "raise-user-error" | "raise-argument-error", _) => builtin("error", self.values(parts, scope)?),
            ("format", [template, arguments @ ..]) if let Some(text) = template.string() => {
                self.value(&calls::formatted(template, text, arguments)?, scope)?
            }
            ("regexp-match" | "regexp-match?", [expression, subject])
                if let Some(test) = calls::anchored(expression, subject) =>
            {
                self.value(&test, scope)?
            }
            _ => return Ok(None),
        }))
    }

    /// Gives a name to a value or to a function. The value is worked out in `outer`, if that is given.
    fn define(
        &mut self,
        written: &Datum,
        value: &Datum,
        outer: Option<&Scope>,
        scope: &mut Scope,
        premises: &mut Vec<Code>,
    ) -> Attempt<()> {
        if self.program.assigned.contains(&written.to_string()) {
            return Err(Gap::new(written, format!("`{written}` is changed by `set!`")));
        }
        if let Some(lambda) =
            self.program.external(value, scope.namespace).and_then(|(word, parts)| value.as_lambda(&word, parts))
        {
            return self.lift(written, &lambda, scope);
        }
        let mut seen = outer.unwrap_or(scope).clone();
        seen.adopt_names(scope);
        bind(written, self.value(value, &seen)?, scope, premises)
    }

    /// Definitions and expressions in a row.
    fn body(&mut self, forms: &[Datum], whole: &Datum, usage: Use, scope: &Scope) -> Attempt<Code> {
        let (last, earlier) = forms.split_last().ok_or_else(|| Gap::malformed(whole))?;
        let (mut scope, mut premises) = (scope.clone(), Vec::new());
        for statement in earlier {
            match statement.headed() {
                Some(("define", [header, body @ ..])) => {
                    let (written, value) = Datum::definition(header, body).ok_or_else(|| Gap::malformed(statement))?;
                    self.define(written, &value, None, &mut scope, &mut premises)?;
                }
                _ => premises.push(form("where", [name("_"), self.value(statement, &scope)?])),
            }
        }
        Ok(sequenced(premises, self.expression(last, usage, &scope)?))
    }

    fn cond(&mut self, clauses: &[Datum], usage: Use, scope: &Scope) -> Attempt<Code> {
        let Some((clause, rest)) = clauses.split_first() else { return Ok(void()) };
        let otherwise = |this: &mut Self| crate::term::deep(|| this.cond(rest, usage, scope));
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
