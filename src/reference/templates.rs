//! Templates and functions. `None` is the value of an undefined call, and of everything around it.

use super::names::{Names, Value};
use super::patterns::Subject;
use super::ways::{Outcome, Ways, fault};
use super::{Event, Reference, Tree};
use crate::table::ir::{FunctionId, Piece, Premise, Rule, Template};
use crate::table::schema::Matches;
use crate::term::Kind;

macro_rules! defined {
    ($value:expr) => {
        match $value? {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

/// What a term is built for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Value,
    /// To be plugged, so the holes that the template points to get marked.
    Context,
}

/// The value of `{discard}`.
pub(super) fn discarded() -> Tree {
    Tree::tuple([])
}

/// A value from a nested search. The fresh names that were made on the way to it are taken from then on.
fn adopt((value, inner): (Tree, Names), names: &Names) -> Tree {
    names.avoid(inner.taken());
    value
}

impl Reference<'_> {
    pub fn evaluate(self, template: &Template, names: &Names) -> Outcome<Option<Tree>> {
        self.evaluate_as(Purpose::Value, template, names)
    }

    pub fn evaluate_as(self, purpose: Purpose, template: &Template, names: &Names) -> Outcome<Option<Tree>> {
        let this = self.opaquely();
        Ok(Some(match template {
            Template::Literal(term) if purpose == Purpose::Context => this.all_marked(&this.language.literal(*term)),
            Template::Literal(term) => this.language.literal(*term),
            Template::Variable(slot) | Template::Unknown(slot, _) => this.term_of(purpose, names.value(*slot))?,
            Template::Group(kind, pieces) => this.build(*kind, defined!(this.pieces(purpose, pieces, names)))?,
            Template::Plug(parts, _) => {
                let context = defined!(this.evaluate_as(Purpose::Context, &parts[0], names));
                this.plug(&context, defined!(this.evaluate_as(purpose, &parts[1], names)))?
            }
            Template::Call(function, pieces) => {
                return this.call(*function, defined!(this.pieces(Purpose::Value, pieces, names)));
            }
            Template::Builtin(builtin, pieces) => {
                return this.builtin(*builtin, &defined!(this.pieces(Purpose::Value, pieces, names)));
            }
            Template::If(parts) => {
                let is_true = defined!(this.evaluate(&parts[0], names)).is_true();
                return this.evaluate(&parts[if is_true { 1 } else { 2 }], names);
            }
            Template::And(parts) | Template::Or(parts) => {
                let goes_on_if = matches!(template, Template::And(_));
                let mut value = Tree::Boolean(goes_on_if);
                for part in parts {
                    if value.is_true() == goes_on_if {
                        value = defined!(this.evaluate(part, names));
                    }
                }
                value
            }
            Template::Holds(premises) => Tree::Boolean(this.solve_all(premises, names.clone()).exists()?),
            Template::All(result, premises) => {
                let all = this.results(result, premises, names.clone()).all()?;
                this.build(Kind::Set, all.into_iter().map(|found| adopt(found, names)).collect())?
            }
            Template::First(result, premises) => {
                adopt(defined!(this.first_of(this.results(result, premises, names.clone()), |found| &found.0)), names)
            }
            Template::Load(relation, program) => this.load(*relation, defined!(this.evaluate(program, names)))?,
            Template::Observe(relation, state) => {
                return this.observe(*relation, defined!(this.evaluate(state, names)));
            }
            Template::Answers(relation, program) => {
                this.build(Kind::Set, this.answers(*relation, defined!(this.evaluate(program, names))).all()?)?
            }
        }))
    }

    fn term_of(self, purpose: Purpose, value: &Value) -> Outcome<Tree> {
        match value {
            Value::Term { tree, .. } if purpose == Purpose::Value => Ok(tree.clone()),
            _ => self.marked(value),
        }
    }

    fn pieces(self, purpose: Purpose, pieces: &[Piece], names: &Names) -> Outcome<Option<Vec<Tree>>> {
        let mut items = Vec::new();
        for piece in pieces {
            match piece {
                Piece::One(template) => items.push(defined!(self.evaluate_as(purpose, template, names))),
                Piece::Splice(slot) => {
                    for value in names.sequence(*slot) {
                        items.push(self.term_of(purpose, value)?);
                    }
                }
                Piece::Many(piece, iteration) => {
                    let Some(rows) = names.rows(iteration) else { return fault("sequences of different lengths") };
                    for row in 0..rows {
                        let row = names.row(iteration, row);
                        items.extend(defined!(self.pieces(purpose, std::slice::from_ref(piece), &row)));
                        names.avoid(row.taken());
                    }
                }
            }
        }
        Ok(Some(items))
    }

    /// The template's value for each solution of the premises.
    fn results(self, result: &Template, premises: &[Premise], names: Names) -> Ways<(Tree, Names)> {
        self.solve_all(premises, names).then(|names| self.values(result, names))
    }

    fn first_of<T: Clone>(self, results: Ways<T>, value: fn(&T) -> &Tree) -> Outcome<Option<T>> {
        if results.clone().distinct_by(|result| self.language.nameless(value(result))).0.len() > 1 {
            self.note(Event::FirstOfSeveral);
        }
        results.first()
    }

    /// What a clause or an inference rule gives.
    pub fn apply(self, rule: &Rule, arguments: &Tree) -> Ways<Tree> {
        let matches = self.matches(&rule.from, arguments, Names::avoiding(arguments));
        matches.then(|names| self.results(&rule.to, &rule.given, names)).map(|found| found.0)
    }

    pub fn call(self, id: FunctionId, arguments: Vec<Tree>) -> Outcome<Option<Tree>> {
        let (function, arguments) = (&self.table.functions[self.using.functions[id]], Tree::tuple(arguments));
        match self.first_clause(id, &arguments)? {
            None if !(function.partial && self.fits(&function.domain, Subject::term(&arguments))?) => {
                fault(format!("`{}` has no result for {arguments}", function.name))
            }
            result => Ok(result),
        }
    }

    /// The first result of the first clause that has one, if the arguments are in the domain.
    pub fn first_clause(self, id: FunctionId, arguments: &Tree) -> Outcome<Option<Tree>> {
        let (this, function) = (self.deeper()?.opaquely(), &self.table.functions[self.using.functions[id]]);
        if !this.fits(&function.domain, Subject::term(arguments))? {
            return Ok(None);
        }
        let arguments = this.apart_if(function.fresh_binders, arguments);
        for clause in &function.clauses {
            let results = this.apply(clause, &arguments);
            let Some(result) = this.first_of(results.clone(), |result| result)? else { continue };
            if function.matches == Some(Matches::Unique) && this.without_repeats(&results.all()?).len() > 1 {
                return fault(format!("`{}` has several results for {arguments}", function.name));
            }
            return match &function.range {
                Some(range) if result != discarded() && !this.fits(range, Subject::term(&result))? => {
                    fault(format!("{result} is outside the range of `{}`", function.name))
                }
                _ => Ok(Some(result)),
            };
        }
        Ok(None)
    }

    pub fn apart_if(self, fresh_binders: bool, tree: &Tree) -> Tree {
        if fresh_binders { self.language.rename_apart(tree) } else { tree.clone() }
    }
}
