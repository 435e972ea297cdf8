//! A reduction graph in petgraph, and what can be asked of it: cycles, confluence, the uses of rules.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Exploration, StateId};
use crate::table::ir::RuleId;
use crate::term::Term;

/// Node `n` is state `n` of the search.
pub(crate) struct ReductionGraph {
    pub graph: DiGraph<Term, RuleId>,
    /// The states from this one on were found and not expanded.
    expanded: usize,
}

impl ReductionGraph {
    pub fn of(search: &Exploration) -> ReductionGraph {
        let mut graph = DiGraph::with_capacity(search.states.len(), search.edge_count());
        for &state in &search.states {
            graph.add_node(state);
        }
        for from in 0..search.expanded() as StateId {
            for edge in search.edges(from) {
                graph.add_edge(from.into(), edge.to.into(), edge.rule);
            }
        }
        ReductionGraph { graph, expanded: search.expanded() }
    }

    /// The largest sets of states that can all reach each other, each sorted, in order of their first states.
    fn components(&self) -> Vec<Vec<NodeIndex>> {
        let mut components = kosaraju_scc(&self.graph);
        components.iter_mut().for_each(|component| component.sort_unstable());
        components.sort_unstable_by_key(|component| component[0]);
        components
    }

    /// The components in which a state can reach itself.
    pub fn cycles(&self) -> Vec<Vec<StateId>> {
        let loops =
            |component: &Vec<NodeIndex>| component.len() > 1 || self.graph.contains_edge(component[0], component[0]);
        self.components()
            .into_iter()
            .filter(loops)
            .map(|component| component.iter().map(|node| node.index() as StateId).collect())
            .collect()
    }

    /// A state of each component that no step leaves. No two of them can be joined.
    pub fn final_components(&self) -> Vec<StateId> {
        let is_final = |component: &Vec<NodeIndex>| {
            let stays =
                |node: &NodeIndex| self.graph.neighbors(*node).all(|next| component.binary_search(&next).is_ok());
            component.iter().all(|node| node.index() < self.expanded && stays(node))
        };
        self.components().into_iter().filter(is_final).map(|component| component[0].index() as StateId).collect()
    }

    /// `None` if the search stopped too soon to tell. Every state can reach a final component, so one is enough.
    pub fn is_confluent(&self) -> Option<bool> {
        let is_split = self.final_components().len() > 1;
        (is_split || self.expanded == self.graph.node_count()).then_some(!is_split)
    }

    /// How many edges each rule labels, the commonest first.
    pub fn rule_uses(&self) -> Vec<(RuleId, usize)> {
        let mut uses = std::collections::BTreeMap::new();
        self.graph.edge_weights().for_each(|&rule| *uses.entry(rule).or_insert(0) += 1);
        let mut uses: Vec<(RuleId, usize)> = uses.into_iter().collect();
        uses.sort_by_key(|entry| std::cmp::Reverse(entry.1));
        uses
    }
}
