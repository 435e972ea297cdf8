use std::ops::RangeInclusive;

use super::Scope;
use super::names::{arity, split_form};
use crate::table::Builtin;
use crate::table::ir::{Piece, Template};
use crate::term::{Form, Kind, Syntax, Term, Terms};
use crate::text::{Error, Result};

pub(crate) const SPECIAL_CALLS: [&str; 9] = ["if", "and", "or", "holds", "all", "first", "load", "observe", "answers"];

impl Scope<'_> {
    pub fn template(&mut self, syntax: &Syntax) -> Result<Template> {
        match (&syntax.form, syntax.headed()) {
            _ if syntax.is_ellipsis() => {
                Err(self.error(syntax, "an ellipsis must follow the template that it repeats"))
            }
            (Form::Symbol(name), _) => self.symbol_template(name, syntax),
            (Form::Call(_), _) => self.call(syntax),
            (_, Some(("in-hole", [context, inner]))) => {
                let parts = [self.template(context)?, self.template(inner)?];
                Ok(Template::Plug(Box::new(parts), self.variables.clone()))
            }
            (_, Some(("in-hole", _))) => Err(self.error(syntax, "`in-hole` takes a context and a term")),
            (Form::Group(kind, items), _) => self.group_template(*kind, items),
            _ => self.atom(syntax).map(Template::Literal),
        }
    }

    pub fn group_template<'s>(&mut self, kind: Kind, items: impl IntoIterator<Item = &'s Syntax>) -> Result<Template> {
        let pieces = self.pieces(items)?;
        let literal = |piece: &Piece| if let Piece::One(Template::Literal(term)) = piece { Some(*term) } else { None };
        Ok(match pieces.iter().map(literal).collect::<Option<Terms>>() {
            Some(items) if kind != Kind::Map => Template::Literal(self.store.build(kind, &items)),
            _ => Template::Group(kind, pieces),
        })
    }

    fn symbol_template(&mut self, name: &str, syntax: &Syntax) -> Result<Template> {
        if let Some((slot, _)) = self.value_of(name, syntax)? {
            return Ok(Template::Variable(slot));
        }
        if self.unbound_names_are_symbols && !matches!(name, "hole" | "_") {
            return Ok(Template::Literal(self.store.symbol(self.names.aliases.get(name).map_or(name, String::as_str))));
        }
        match self.metavariable(name, syntax)? {
            None if name == "hole" => Ok(Template::Literal(Term::HOLE)),
            None if name == "_" && self.in_premise => {
                Err(self.error(syntax, "this premise needs a value here, and `_` has none"))
            }
            None => self.atom(syntax).map(Template::Literal),
            Some(sort) if self.unknowns => Ok(Template::Unknown(self.bind(name, sort), sort)),
            Some(_) => {
                let (message, help) = if self.in_premise {
                    (
                        format!("this premise needs the value of `{name}`, which is not yet known"),
                        "an earlier pattern or premise must name it".into(),
                    )
                } else {
                    (
                        format!("unbound template variable `{name}`"),
                        format!("no pattern names it; for the symbol itself, write '{name}"),
                    )
                };
                Err(self.error(syntax, message).suggest(name, self.bound.keys()).help(help))
            }
        }
    }

    fn pieces<'s>(&mut self, items: impl IntoIterator<Item = &'s Syntax>) -> Result<Vec<Piece>> {
        let mut pieces = Vec::new();
        let mut items = items.into_iter().peekable();
        while let Some(item) = items.next() {
            let ellipses: Vec<&Syntax> = std::iter::from_fn(|| items.next_if(|next| next.is_ellipsis())).collect();
            pieces.push(self.piece(item, &ellipses)?);
        }
        Ok(pieces)
    }

    fn piece(&mut self, item: &Syntax, ellipses: &[&Syntax]) -> Result<Piece> {
        let Some((outermost, inner)) = ellipses.split_last() else { return self.template(item).map(Piece::One) };
        let (piece, iteration) = self.repeated(|scope| crate::term::deep(|| scope.piece(item, inner)))?;
        match (&piece, &iteration.reads[..]) {
            (_, []) => Err(self
                .error(outermost, format!("wrong ellipsis depth: nothing in `{item}` is a sequence to repeat over"))),
            (Piece::One(Template::Variable(_)), [link]) => Ok(Piece::Splice(link.sequence)),
            _ => Ok(Piece::Many(Box::new(piece), iteration)),
        }
    }

    fn call(&mut self, syntax: &Syntax) -> Result<Template> {
        let (name, arguments) = split_form(&self.text, syntax, true)?;
        if let Some((id, accepted)) = self.names.functions.get(name) {
            self.check_arity(name, accepted, arguments, syntax)?;
            return Ok(Template::Call(*id, self.pieces(arguments)?));
        }
        if let Some(builtin) = Builtin::named(name) {
            self.check_arity(name, &builtin.arity(), arguments, syntax)?;
            return Ok(Template::Builtin(builtin, self.pieces(arguments)?));
        }
        if SPECIAL_CALLS.contains(&name) {
            // Parts of these may not run, so they can make no unknown that is seen afterwards.
            return self.enclosed(|scope| scope.special_call(name, arguments, syntax));
        }
        let known =
            self.names.functions.keys().map(String::as_str).chain(Builtin::ALL.iter().map(|builtin| builtin.name()));
        let mut error = Error::unknown("function", name, known.chain(SPECIAL_CALLS));
        if self.names.judgments.contains_key(name) {
            error = error.and(": that is a judgment, written in parentheses");
        }
        self.locate(&syntax.items()[0], Err(error))
    }

    fn special_call(&mut self, name: &str, arguments: &[Syntax], syntax: &Syntax) -> Result<Template> {
        Ok(match (name, arguments) {
            ("if", [test, then, otherwise]) => {
                Template::If(Box::new([self.template(test)?, self.template(then)?, self.template(otherwise)?]))
            }
            ("and", parts) => Template::And(parts.iter().map(|part| self.template(part)).collect::<Result<_>>()?),
            ("or", parts) => Template::Or(parts.iter().map(|part| self.template(part)).collect::<Result<_>>()?),
            ("holds", premises) => Template::Holds(self.premises(premises)?),
            ("all" | "first", [result, premises @ ..]) => {
                let premises = self.premises(premises)?;
                (if name == "all" { Template::All } else { Template::First })(
                    Box::new(self.template(result)?),
                    premises,
                )
            }
            ("load", [relation, program]) => {
                Template::Load(self.relation(relation)?, Box::new(self.template(program)?))
            }
            ("observe", [relation, state]) => {
                Template::Observe(self.relation(relation)?, Box::new(self.template(state)?))
            }
            ("answers", [relation, program]) => {
                Template::Answers(self.any_relation(relation)?, Box::new(self.template(program)?))
            }
            _ => {
                return Err(
                    self.error(syntax, format!("wrong arity: `{name}` cannot take {} arguments", arguments.len()))
                );
            }
        })
    }

    pub fn check_arity(
        &self,
        name: &str,
        accepted: &RangeInclusive<usize>,
        arguments: &[Syntax],
        syntax: &Syntax,
    ) -> Result<()> {
        let given = arity(arguments);
        if given.start() <= accepted.end() && given.end() >= accepted.start() {
            return Ok(());
        }
        let (least, at_least) = (accepted.start(), if accepted.start() == accepted.end() { "" } else { "at least " });
        let plural = if *least == 1 { "" } else { "s" };
        Err(self.error(
            syntax,
            format!("wrong arity: `{name}` takes {at_least}{least} argument{plural}, and is given {}", given.start()),
        ))
    }
}
