//! The terms of patterns' outlines, as sums and products that can be counted by size.

use rustc_hash::FxHashMap;

use super::atoms::Family;
use crate::table::Semantics;
use crate::table::ir::{Item, NonterminalId, Pattern, Sort};
use crate::term::{Kind, Term, deep};

pub(super) type NodeId = usize;

/// A set of sequences of terms. Most hold only sequences of one.
#[derive(Clone)]
pub(super) enum Node {
    /// The empty sequence.
    Nothing,
    Atom(Term),
    Atoms(Family),
    Either(Vec<NodeId>),
    /// One term, and then a sequence.
    Then(NodeId, NodeId),
    /// A sequence made one term. It counts one more than its items, so that there are finitely many of each size.
    Group(Kind, NodeId),
    /// A context and a term, made one term.
    Plug(NodeId),
}

/// Which productions a term may use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Productions {
    Source,
    All,
}

impl Productions {
    pub fn allowing(runtime: bool) -> Productions {
        if runtime { Productions::All } else { Productions::Source }
    }
}

#[derive(Default)]
pub(super) struct Space {
    pub nodes: Vec<Node>,
    /// For each node, a size that none of its members exceeds, if they are finitely many.
    pub largest: Vec<Option<usize>>,
    nonterminals: FxHashMap<(NonterminalId, Productions), NodeId>,
    any: Option<NodeId>,
}

impl Space {
    pub fn add(&mut self, node: Node) -> NodeId {
        let id = self.reserve();
        self.define(id, node)
    }

    /// A node that others may refer to before it is defined. Those that do are recursive, and so endless.
    fn reserve(&mut self) -> NodeId {
        self.nodes.push(Node::Nothing);
        self.largest.push(None);
        self.nodes.len() - 1
    }

    fn define(&mut self, id: NodeId, node: Node) -> NodeId {
        let largest = |id: &NodeId| self.largest[*id];
        self.largest[id] = match &node {
            Node::Nothing => Some(0),
            Node::Atom(_) => Some(1),
            Node::Atoms(_) => None,
            Node::Either(ways) => ways.iter().try_fold(0, |most, way| Some(largest(way)?.max(most))),
            Node::Then(first, rest) => largest(first).zip(largest(rest)).and_then(|(a, b)| a.checked_add(b)),
            Node::Group(_, items) => largest(items).and_then(|size| size.checked_add(1)),
            Node::Plug(parts) => largest(parts),
        };
        self.nodes[id] = node;
        id
    }

    pub fn sequence(&mut self, terms: &[NodeId]) -> NodeId {
        let nothing = self.add(Node::Nothing);
        terms.iter().rfold(nothing, |rest, &first| self.add(Node::Then(first, rest)))
    }

    fn repeated(&mut self, item: NodeId, rest: NodeId) -> NodeId {
        let id = self.reserve();
        let again = self.add(Node::Then(item, id));
        self.define(id, Node::Either(vec![rest, again]))
    }

    pub fn pattern(&mut self, semantics: &Semantics, pattern: &Pattern, productions: Productions) -> NodeId {
        let node = match pattern.core() {
            Pattern::Sort(sort) | Pattern::Same(_, sort) => return self.sort(semantics, *sort, productions),
            Pattern::Literal(atom) => Node::Atom(*atom),
            Pattern::Hole => Node::Atom(Term::HOLE),
            Pattern::SymbolExcept(_) => Node::Atoms(Family::Names(String::new())),
            Pattern::SymbolPrefix(prefix) => Node::Atoms(Family::Names(prefix.clone())),
            Pattern::Group(group) => {
                let mut rest = self.add(Node::Nothing);
                for item in group.items.iter().rev() {
                    let first = self.pattern(semantics, item.pattern(), productions);
                    rest = match item {
                        Item::One(_) => self.add(Node::Then(first, rest)),
                        Item::Many(_) => self.repeated(first, rest),
                    };
                }
                Node::Group(group.kind, rest)
            }
            Pattern::InHole(split) => {
                let parts = [&split.context, &split.inner].map(|part| self.pattern(semantics, part, productions));
                Node::Plug(self.sequence(&parts))
            }
            _ => return self.any(semantics),
        };
        self.add(node)
    }

    fn sort(&mut self, semantics: &Semantics, sort: Sort, productions: Productions) -> NodeId {
        let node = match sort {
            Sort::Nonterminal(id) => return self.nonterminal(semantics, id, productions),
            Sort::Any => return self.any(semantics),
            Sort::Integer => Node::Atoms(Family::Integers),
            Sort::Natural => Node::Atoms(Family::Naturals),
            Sort::String => Node::Atoms(Family::Strings),
            Sort::Symbol | Sort::Variable => Node::Atoms(Family::Names(String::new())),
            Sort::Boolean => Node::Either([Term::FALSE, Term::TRUE].map(|value| self.add(Node::Atom(value))).into()),
        };
        self.add(node)
    }

    fn nonterminal(&mut self, semantics: &Semantics, id: NonterminalId, productions: Productions) -> NodeId {
        if let Some(&known) = self.nonterminals.get(&(id, productions)) {
            return known;
        }
        let (node, all) = (self.reserve(), &semantics.nonterminals);
        self.nonterminals.insert((id, productions), node);
        let usable = all[id as usize].alternatives.iter().filter(|at| productions == Productions::All || !at.runtime);
        let forms = usable.map(|at| &all[at.nonterminal as usize].productions[at.production].matcher.pattern);
        let ways = forms.map(|form| deep(|| self.pattern(semantics, form, productions))).collect();
        self.define(node, Node::Either(ways))
    }

    /// Atoms, and lists of these.
    fn any(&mut self, semantics: &Semantics) -> NodeId {
        if let Some(known) = self.any {
            return known;
        }
        let (node, nothing) = (self.reserve(), self.add(Node::Nothing));
        self.any = Some(node);
        let atoms = [Sort::Integer, Sort::Symbol, Sort::String, Sort::Boolean];
        let mut ways = Vec::from(atoms.map(|sort| self.sort(semantics, sort, Productions::All)));
        let items = self.repeated(node, nothing);
        ways.push(self.add(Node::Group(Kind::List, items)));
        self.define(node, Node::Either(ways))
    }
}
