//! Whether a node looks like a term of a nonterminal. It tells forms of one shape apart, in rules as well as in terms,
//! so it looks only a few levels deep and gives the benefit of the doubt.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Bracket, Node};
use super::shape::{Shape, ShapeReader, sort_of};
use crate::table::Semantics;
use crate::table::ir::{NonterminalId, Sort};
use crate::term::{Kind, Store, Syntax, Term};
use crate::text::Result;

const DEPTH: u8 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    /// With the term's hash, since a store that rolls back uses an id again.
    Term(Term, u32),
    Nonterminal(NonterminalId),
}

pub(super) struct Sorts<'s> {
    semantics: &'s Semantics,
    /// Each nonterminal's alternatives.
    grammar: Vec<Vec<(Shape, Syntax)>>,
    pub keywords: FxHashSet<String>,
    verdicts: RefCell<FxHashMap<(Subject, Sort, u8), bool>>,
}

impl<'s> Sorts<'s> {
    pub fn new(semantics: &'s Semantics, store: &mut Store) -> Result<Sorts<'s>> {
        let mut reader = ShapeReader::new(semantics, store);
        let mut grammar = Vec::new();
        for nonterminal in &semantics.nonterminals {
            let mut alternatives = Vec::new();
            for alternative in &nonterminal.alternatives {
                let owner = &semantics.nonterminals[alternative.nonterminal as usize];
                let syntax = owner.productions[alternative.production].matcher.text.read()?;
                alternatives.push((reader.production(&syntax), syntax));
            }
            grammar.push(alternatives);
        }
        Ok(Sorts { semantics, grammar, keywords: reader.keywords, verdicts: RefCell::default() })
    }

    pub fn admits(&self, node: Node<'_>, sort: Sort) -> bool {
        self.within(node, sort, DEPTH)
    }

    fn within(&self, node: Node<'_>, sort: Sort, depth: u8) -> bool {
        let computed = node.bracket() == Some(Bracket::Call)
            || matches!(node, Node::Written(syntax) if matches!(syntax.headed(), Some(("in-hole" | "name", _))));
        if depth == 0 || sort == Sort::Any || computed || matches!(node.kind(), Some(Kind::Hole | Kind::Unknown)) {
            return true;
        }
        match node {
            Node::Term(store, term) => {
                let subject = Subject::Term(term, store.shape_hash(term));
                self.remembered((subject, sort, depth), || self.is_built_as(node, sort, depth))
            }
            Node::Written(syntax) => match syntax.symbol().and_then(|name| sort_of(self.semantics, name)) {
                Some(own) => self.includes(sort, own, depth),
                None => self.is_built_as(node, sort, depth),
            },
        }
    }

    fn is_built_as(&self, node: Node<'_>, sort: Sort, depth: u8) -> bool {
        let kind = match sort {
            Sort::Any => return true,
            Sort::Integer | Sort::Natural => Kind::Integer,
            Sort::String => Kind::String,
            Sort::Boolean => Kind::Boolean,
            Sort::Symbol => Kind::Symbol,
            Sort::Variable => return matches!(node, Node::Term(store, term) if store.is_variable(term)),
            Sort::Nonterminal(id) => {
                return self.grammar[id as usize].iter().any(|(shape, _)| match shape {
                    Shape::Part(Sort::Nonterminal(_)) => false,
                    Shape::Part(sort) => self.is_built_as(node, *sort, depth),
                    _ => shape.fits(node, &|part, sort| self.within(part, sort, depth - 1)),
                });
            }
        };
        node.kind() == Some(kind)
    }

    /// Whether a metavariable of sort `inner` may stand where `outer` is wanted.
    fn includes(&self, outer: Sort, inner: Sort, depth: u8) -> bool {
        match (outer, inner) {
            _ if outer == inner => true,
            (_, Sort::Any) | (Sort::Integer, Sort::Natural) | (Sort::Symbol, Sort::Variable) => true,
            (_, Sort::Nonterminal(id)) => self.remembered((Subject::Nonterminal(id), outer, depth), || {
                self.grammar[id as usize].iter().all(|(shape, syntax)| match shape {
                    Shape::Part(Sort::Nonterminal(_)) => true,
                    Shape::Part(sort) => self.includes(outer, *sort, depth),
                    _ => self.within(Node::Written(syntax), outer, depth),
                })
            }),
            (Sort::Nonterminal(id), _) => self.grammar[id as usize].iter().any(|(shape, _)| match shape {
                Shape::Part(Sort::Nonterminal(_)) => false,
                Shape::Part(sort) => *sort == Sort::Any || self.includes(*sort, inner, depth),
                _ => false,
            }),
            _ => false,
        }
    }

    fn remembered(&self, key: (Subject, Sort, u8), decide: impl FnOnce() -> bool) -> bool {
        if let Some(&verdict) = self.verdicts.borrow().get(&key) {
            return verdict;
        }
        // A production such as `(name x e)` can lead back to the same question.
        self.verdicts.borrow_mut().insert(key, true);
        let verdict = decide();
        self.verdicts.borrow_mut().insert(key, verdict);
        verdict
    }
}
