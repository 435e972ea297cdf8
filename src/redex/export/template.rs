//! Templates, as Redex terms and as Racket expressions.

use super::names::{Definition, collection_tag, needs_escape};
use super::scope::{Clause, Scope, search};
use super::sexp::{Sexp, list};
use crate::table::Builtin;
use crate::table::ir::{AnyRelation, Piece, Premise, Template};
use crate::term::{Kind, Store, Term, deep};

/// Below this depth a term is kept as text, so that neither laying it out nor dropping it recurs further.
const MAX_STRUCTURE: usize = 60;

/// The Racket function, or the start of a call, that does a built-in's work.
fn racket_function(builtin: Builtin) -> &'static str {
    use Builtin::*;
    match builtin {
        Equal | Instance => "same?",
        Different => "different?",
        Identical => "identical?",
        Size => "size-of",
        Before => "before?",
        Not | Add | Subtract | Multiply | Min | Max | Abs | Less | AtMost | Greater | AtLeast | Range | Unique
        | Subst | RenameApart | Refuse | Discard => builtin.name(),
        Union => "union-of",
        Intersection => "intersection-of",
        Difference => "difference-of",
        Quotient => "divide quotient",
        Remainder => "divide remainder",
        Modulo => "divide modulo",
        String => "text-of",
        StringLength => "text-length",
        Substring => "slice",
        StringToSymbol => "text->symbol",
        StringToInteger => "parse-integer",
        Length => "count-of",
        Member => "member?",
        Distinct => "distinct?",
        Subset => "all-members?",
        Remove => "without",
        Append => "join",
        Reverse => "reversed",
        Nth => "item-at",
        Sort => "sorted",
        Elements => "items-of",
        Set => "make-set",
        Get => "map-get",
        Has => "map-has?",
        Put => "map-put",
        Delete => "map-delete",
        Keys => "map-keys",
        Values => "map-values",
        Restrict => "map-restrict",
        Free => "free-variables",
        VariableNotIn => "name-not-in",
        VariablesNotIn => "names-not-in",
        Unknown => "unknown?",
        Error => "fault",
    }
}

/// A term as Racket data. `symbol` writes each symbol.
pub(super) fn datum(store: &Store, term: Term, symbol: &impl Fn(&str) -> Sexp) -> Sexp {
    fn at(store: &Store, term: Term, symbol: &impl Fn(&str) -> Sexp, depth: usize) -> Sexp {
        match store.kind(term) {
            Kind::Symbol => symbol(store.text(term).unwrap_or_default()),
            Kind::String => Sexp::string(store.text(term).unwrap_or_default()),
            Kind::Integer => store.as_integer(term).unwrap_or_default().to_string().into(),
            kind if kind.has_items() => {
                let items = store.items(term).iter().map(|&item| deep(|| at(store, item, symbol, depth + 1)));
                let group = Sexp::List(collection_tag(kind).into_iter().map(Sexp::from).chain(items).collect());
                if depth > MAX_STRUCTURE { Sexp::Atom(group.flat()) } else { group }
            }
            _ => store.brief(term).into(),
        }
    }
    at(store, term, symbol, 0)
}

impl Scope<'_> {
    fn literal(&self, term: Term) -> Sexp {
        let symbol = |name: &str| match Sexp::symbol(name) {
            symbol if self.plan.is_defined(&symbol) => symbol.quoted().unquoted(),
            symbol if needs_escape(self.plan.semantics, name) || self.names.is_taken(name) => {
                symbol.quoted().unquoted()
            }
            symbol => symbol,
        };
        datum(self.store, term, &symbol)
    }

    /// What stands inside `(term …)`.
    pub fn template(&mut self, template: &Template) -> Sexp {
        match template {
            Template::Literal(term) => self.literal(*term),
            Template::Variable(slot) => self.name(*slot).into(),
            Template::Group(Kind::List | Kind::Tuple, pieces) => Sexp::List(self.pieces(pieces)),
            Template::Plug(parts, _) => match [self.template(&parts[0]), self.template(&parts[1])] {
                [context, filler] if context.is("hole") => filler,
                [context, filler] => list!["in-hole", context, filler],
            },
            Template::Call(function, pieces) => {
                Sexp::call(self.callee(Definition::Function(*function)), self.pieces(pieces))
            }
            _ => self.expression(template).unquoted(),
        }
    }

    pub fn expression(&mut self, template: &Template) -> Sexp {
        match template {
            Template::Group(kind @ (Kind::Set | Kind::Map), pieces) => {
                let maker = if *kind == Kind::Set { "make-set" } else { "make-map" };
                list![maker, Sexp::List(self.pieces(pieces)).into_expression()]
            }
            Template::Builtin(builtin, pieces) => {
                let function = racket_function(*builtin).split(' ').map(Sexp::from);
                let single = |piece: &Piece| matches!(piece, Piece::One(_));
                let pieces_are_arguments = pieces.iter().all(single);
                let pieces = self.pieces(pieces);
                if pieces_are_arguments {
                    return Sexp::List(function.chain(pieces.into_iter().map(Sexp::into_expression)).collect());
                }
                Sexp::call("apply", function.chain([Sexp::List(pieces).into_expression()]))
            }
            Template::If(parts) => self.special("if", &parts[..]),
            Template::And(parts) => self.special("and", parts),
            Template::Or(parts) => self.special("or", parts),
            Template::Holds(premises) => {
                let (clauses, _) = self.searching(false, |scope| scope.premises(premises));
                search("holds?", [], clauses)
            }
            Template::All(result, premises) => list!["make-set", self.results("solutions", result, premises)],
            Template::First(result, premises) => list!["the", self.results("first-solution", result, premises)],
            Template::Load(relation, program) => self.of_relation("load", *relation, program),
            Template::Observe(relation, state) => list!["the", self.of_relation("observe", *relation, state)],
            Template::Answers(relation, program) => list!["make-set", self.answers(*relation, program)],
            Template::Unknown(..) => self.not_exported("an unknown".into()),
            _ => self.template(template).into_expression(),
        }
    }

    fn special(&mut self, form: &str, parts: &[Template]) -> Sexp {
        Sexp::call(form, parts.iter().map(|part| self.expression(part)).collect::<Vec<_>>())
    }

    fn results(&mut self, helper: &str, result: &Template, premises: &[Premise]) -> Sexp {
        let ((result, clauses), _) = self.searching(helper == "first-solution", |scope| {
            let mut clauses = scope.premises(premises);
            (scope.defined(result, "result", &mut clauses), clauses)
        });
        search(helper, [result.into_expression()], clauses)
    }

    /// A call of one of the Racket functions that come with a relation.
    fn of_relation(&mut self, role: &str, relation: usize, argument: &Template) -> Sexp {
        self.uses.calls.push(Definition::Relation(relation));
        self.uses.run.push(relation);
        list![self.plan.companion(relation, role), self.expression(argument)]
    }

    /// The list of a program's answers.
    pub fn answers(&mut self, relation: AnyRelation, program: &Template) -> Sexp {
        let Some(table) = relation.table else {
            let id = relation.relation;
            let start = self.of_relation("load", id, program);
            let parts =
                [self.plan.name(Definition::Relation(id), 0).into(), start, self.plan.companion(id, "observe").into()];
            return list!["outcome-answers", Sexp::call("run-from", parts)];
        };
        let table = &self.plan.semantics.table.used[table];
        self.not_exported(format!(
            "the relation `{}/{}` of another table",
            table.name(),
            table.relations[relation.relation].name
        ))
    }

    /// A template for a value that may be undefined. A clause then comes first, which fails if it is.
    pub fn defined(&mut self, template: &Template, hint: &str, clauses: &mut Vec<Clause>) -> Sexp {
        if !self.may_be_undefined(template) {
            return self.template(template);
        }
        let value = self.expression(template);
        self.if_defined(value, hint, clauses)
    }

    pub fn if_defined(&mut self, expression: Sexp, hint: &str, clauses: &mut Vec<Clause>) -> Sexp {
        let name = self.auxiliary(crate::table::ir::Sort::Any, hint);
        let value = list!["if-defined", expression].unquoted();
        clauses.push(Clause::Where { pattern: list![name.as_str()], value, order: Vec::new() });
        name.into()
    }

    /// A test that is false where `template`, which it evaluates, is undefined.
    pub fn test_of(&self, test: Sexp, template: &Template) -> Sexp {
        if self.may_be_undefined(template) { list!["true?", test] } else { test }
    }

    pub fn may_be_undefined(&self, template: &Template) -> bool {
        use Builtin::*;
        let any_of = |parts: &[Template]| parts.iter().any(|part| self.may_be_undefined(part));
        let any_piece = |pieces: &[Piece]| pieces.iter().filter_map(core).any(|part| self.may_be_undefined(part));
        match template {
            Template::Builtin(Quotient | Remainder | Modulo | Substring | Nth | Get, _) => true,
            Template::First(..) | Template::Observe(..) => true,
            Template::Call(function, pieces) => self.plan.is_partial(*function, self.swaps) || any_piece(pieces),
            Template::Group(_, pieces) | Template::Builtin(_, pieces) => any_piece(pieces),
            Template::Plug(parts, _) => any_of(&parts[..]),
            Template::If(parts) => any_of(&parts[..]),
            Template::And(parts) | Template::Or(parts) => any_of(parts),
            Template::Load(_, part) | Template::Answers(_, part) => self.may_be_undefined(part),
            Template::Literal(_) | Template::Variable(_) | Template::Unknown(..) => false,
            Template::Holds(_) | Template::All(..) => false,
        }
    }

    fn pieces(&mut self, pieces: &[Piece]) -> Vec<Sexp> {
        pieces.iter().flat_map(|piece| self.piece(piece)).collect()
    }

    fn piece(&mut self, piece: &Piece) -> Vec<Sexp> {
        match piece {
            Piece::One(template) => vec![self.template(template)],
            Piece::Splice(slot) => vec![self.sequence_name(*slot).into(), "...".into()],
            Piece::Many(inner, iteration) => {
                let (mut items, repetition) = self.repeating(&iteration.reads, |scope| scope.piece(inner));
                if repetition.copies.is_empty() && !items.iter().any(Sexp::escapes) {
                    items.push("...".into());
                    return items;
                }
                let elements = Sexp::List(repetition.elements());
                let each = match **inner {
                    Piece::One(_) => list!["each", elements, items.remove(0).into_expression()],
                    _ => list!["apply", "append", list!["each", elements, Sexp::List(items).into_expression()]],
                };
                vec![Sexp::Prefixed(",@", Box::new(repetition.around(each)))]
            }
        }
    }
}

/// The template inside any ellipses.
fn core(piece: &Piece) -> Option<&Template> {
    match piece {
        Piece::One(template) => Some(template),
        Piece::Splice(_) => None,
        Piece::Many(inner, _) => core(inner),
    }
}
