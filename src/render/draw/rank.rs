//! Gives each box a rank, so that every edge but those that close a cycle points down.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::Link;

pub(super) fn rank(boxes: usize, links: &[Link]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(boxes, links.len());
    (0..boxes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(links.iter().map(|link| (link.from as u32, link.to as u32)));

    // In reverse postorder, only the edges that close a cycle lead back.
    let mut search = DfsPostOrder::empty(&graph);
    let mut order = Vec::with_capacity(boxes);
    for root in graph.node_indices() {
        search.move_to(root);
        order.extend(std::iter::from_fn(|| search.next(&graph)).map(NodeIndex::index));
    }
    order.reverse();
    let mut position = vec![0; boxes];
    order.iter().enumerate().for_each(|(at, &node)| position[node] = at);

    let mut ranks = vec![0; boxes];
    for &node in &order {
        for next in graph.neighbors(NodeIndex::new(node)).map(NodeIndex::index) {
            if position[next] > position[node] {
                ranks[next] = ranks[next].max(ranks[node] + 1);
            }
        }
    }
    ranks
}
