//! The e-graph: classes of terms known to be equal, with the reason for each union.

use egg::{CostFunction, EGraph, Extractor, Id, Language};
use rustc_hash::FxHashMap;

use super::node::{Label, Node, is_name, join, split};
use crate::term::{Store, Term, Terms};

/// The reason given for a union that only renames bound variables. Any other is a law's number.
const RENAMING: &str = "renaming";

pub(super) struct Classes {
    pub graph: EGraph<Node, ()>,
    /// egg's id for exactly this term, rather than for its class, which is what a proof needs.
    ids: FxHashMap<Term, Id>,
}

/// For each class, one term for each of its nodes, made of the smallest parts. The smallest comes first.
pub(super) type Members = FxHashMap<Id, Vec<Term>>;

/// Atoms, and then lists, so that a term always costs more than its parts.
struct Size;

impl CostFunction<Node> for Size {
    type Cost = (u64, u64);

    fn cost<C: FnMut(Id) -> (u64, u64)>(&mut self, node: &Node, mut costs: C) -> (u64, u64) {
        let own = if node.is_leaf() { (1, 0) } else { (0, 1) };
        node.fold(own, |sum, child| {
            let cost = costs(child);
            (sum.0.saturating_add(cost.0), sum.1.saturating_add(cost.1))
        })
    }
}

impl Classes {
    pub fn new() -> Classes {
        Classes { graph: EGraph::default().with_explanations_enabled(), ids: FxHashMap::default() }
    }

    pub fn add(&mut self, store: &mut Store, term: Term) -> Id {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let (label, parts) = split(store, term);
        let add_part = |(part, role)| {
            if is_name(role) {
                self.graph.add_uncanonical(Node::leaf(Label::Name(part)))
            } else {
                self.add(store, part)
            }
        };
        let children = parts.into_iter().map(add_part).collect();
        let id = self.graph.add_uncanonical(Node { label, children });
        self.ids.insert(term, id);
        id
    }

    /// Records that the terms are the two sides of a law, or without one that they differ in bound names only.
    /// Says whether that is news.
    pub fn equate(&mut self, store: &mut Store, left: Term, right: Term, law: Option<usize>) -> bool {
        let (left, right) = (self.add(store, left), self.add(store, right));
        self.graph.union_trusted(left, right, law.map_or_else(|| RENAMING.to_owned(), |law| law.to_string()))
    }

    pub fn same(&mut self, store: &mut Store, a: Term, b: Term) -> bool {
        let (a, b) = (self.add(store, a), self.add(store, b));
        self.graph.find(a) == self.graph.find(b)
    }

    /// How many nodes have been made, counting those since found equal.
    pub fn len(&self) -> usize {
        self.graph.nodes().len()
    }

    pub fn members(&self, store: &mut Store) -> Members {
        let extractor = Extractor::new(&self.graph, Size);
        let cost = |id| extractor.find_best_cost(id);
        let mut classes: Vec<_> = self.graph.classes().collect();
        classes.sort_by_key(|class| (cost(class.id), class.id));

        // Of two terms of one size the older wins, so what the user wrote is kept where nothing is gained.
        let mut smallest: FxHashMap<Id, Term> = FxHashMap::default();
        let build = |store: &mut Store, smallest: &FxHashMap<Id, Term>, node: &Node| {
            let parts: Terms = node.children.iter().map(|&child| smallest[&self.graph.find(child)]).collect();
            join(store, node.label, &parts)
        };
        for class in &classes {
            let cheapest = class.iter().filter(|node| Size.cost(node, cost) == cost(class.id));
            let oldest = cheapest.map(|node| build(store, &smallest, node)).min();
            smallest.extend(oldest.map(|term| (class.id, term)));
        }
        let mut members = Members::default();
        for class in classes {
            let mut terms: Vec<Term> = class.iter().map(|node| build(store, &smallest, node)).collect();
            terms.sort_by_key(|&term| (store.size(term), term));
            members.insert(class.id, terms);
        }
        members
    }

    /// The members of a term's class.
    pub fn equals(&mut self, store: &mut Store, term: Term) -> Vec<Term> {
        let id = self.add(store, term);
        self.members(store).remove(&self.graph.find(id)).unwrap_or_default()
    }
}
