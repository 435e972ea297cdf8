//! Whether a node looks like a term of a nonterminal. It tells forms of one shape apart, in rules as well as in terms,
//! so it looks only a few levels deep and gives the benefit of the doubt.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Stage;
use super::node::{Bracket, Node};
use super::shape::{Shape, ShapeReader, sort_of};
use crate::table::Semantics;
use crate::table::ir::{NonterminalId, Sort};
use crate::term::{Kind, Store, Syntax, Term, deep};
use crate::text::Result;

const DEPTH: u8 = 3;

/// What has been asked before. Those of nodes are asked to a depth.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// With the term's hash, since a store that rolls back uses an id again.
    Admits(Term, u32, Sort, u8),
    Includes(NonterminalId, Sort, u8),
    Covers(Shape, Shape),
    Overlaps(Shape, Shape),
}

pub(super) struct Sorts<'s> {
    semantics: &'s Semantics,
    /// Each nonterminal's alternatives.
    grammar: Vec<Vec<(Shape, Syntax)>>,
    pub keywords: FxHashSet<String>,
    verdicts: RefCell<FxHashMap<Question, bool>>,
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

    pub fn is_reserved(&self, name: &str) -> bool {
        let names = &self.semantics.names;
        self.keywords.contains(name) || names.judgments.contains_key(name) || names.relations.contains_key(name)
    }

    /// The ways to build a term of a shape, none of them a bare nonterminal. A list that starts with a choice of
    /// keywords, such as `(op e e)`, gives one for each, since each may have a notation of its own.
    pub fn forms(&self, shape: &Shape, stage: Stage) -> Vec<Shape> {
        let mut forms = Vec::new();
        for form in self.alternatives(shape, stage) {
            let heads = match form {
                Shape::Group(_, items) if items.first().is_some_and(|head| !head.1) => {
                    self.alternatives(&items[0].0, stage)
                }
                _ => Vec::new(),
            };
            match form {
                Shape::Group(bracket, items)
                    if !heads.is_empty() && heads.iter().all(|it| matches!(it, Shape::Word(..))) =>
                {
                    let headed =
                        |head: &Shape| Shape::Group(*bracket, [&[(head.clone(), false)], &items[1..]].concat());
                    forms.extend(heads.into_iter().map(headed));
                }
                _ => forms.push(form.clone()),
            }
        }
        forms
    }

    fn alternatives<'a>(&'a self, shape: &'a Shape, stage: Stage) -> Vec<&'a Shape> {
        let (mut reached, mut next) = (vec![shape], 0);
        while let Some(&shape) = reached.get(next) {
            next += 1;
            let &Shape::Part(Sort::Nonterminal(id)) = shape else { continue };
            let stated = &self.semantics.nonterminals[id as usize].alternatives;
            for ((inner, _), stated) in self.grammar[id as usize].iter().zip(stated) {
                if (stage == Stage::State || !stated.runtime) && !reached.contains(&inner) {
                    reached.push(inner);
                }
            }
        }
        reached.retain(|shape| !matches!(shape, Shape::Part(Sort::Nonterminal(_))));
        reached
    }

    /// Whether every term of a shape is an atom.
    pub fn is_atomic(&self, shape: &Shape) -> bool {
        !self.alternatives(shape, Stage::State).iter().any(|it| matches!(it, Shape::Group(..) | Shape::Part(Sort::Any)))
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
                let question = Question::Admits(term, store.nameless_hash(term), sort, depth);
                self.recalled(question, || self.is_built_as(node, sort, depth))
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
            Sort::Variable => {
                return match node {
                    Node::Term(store, term) => store.is_variable(term),
                    Node::Written(_) => node.symbol().is_some_and(|name| !self.is_reserved(name)),
                };
            }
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

    /// Whether a metavariable of sort `inner` may stand where `outer` is wanted. A context does if it looks like such a
    /// term with a hole in it.
    fn includes(&self, outer: Sort, inner: Sort, depth: u8) -> bool {
        match inner {
            Sort::Nonterminal(id) if outer != inner && self.semantics.names.is_context[id as usize] => {
                self.recalled(Question::Includes(id, outer, depth), || {
                    let mut frames = self.grammar[id as usize].iter().filter(|it| matches!(it.0, Shape::Group(..)));
                    frames.any(|(_, syntax)| self.within(Node::Written(syntax), outer, depth))
                })
            }
            _ => self.covers(&Shape::Part(outer), &Shape::Part(inner)),
        }
    }

    pub fn recalled(&self, key: Question, decide: impl FnOnce() -> bool) -> bool {
        if let Some(&verdict) = self.verdicts.borrow().get(&key) {
            return verdict;
        }
        // A production such as `(name x e)` can lead back to the same question.
        self.verdicts.borrow_mut().insert(key.clone(), true);
        let verdict = deep(decide);
        self.verdicts.borrow_mut().insert(key, verdict);
        verdict
    }
}
