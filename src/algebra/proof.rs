//! egg's explanation of an equality, as a chain of whole terms.

use egg::FlatTerm;

use super::classes::Classes;
use super::node::{Node, join};
use crate::term::{Store, Term, Terms};

/// One use of a law, and the term that it leads to.
pub(crate) struct Link {
    /// An index into the semantics' laws.
    pub law: usize,
    /// Whether the law is read from right to left.
    pub backward: bool,
    pub term: Term,
}

impl Classes {
    /// The links from one term to another of its class, with renamings and detours left out.
    pub fn chain(&mut self, store: &mut Store, from: Term, to: Term) -> Option<Vec<Link>> {
        if !self.same(store, from, to) {
            return None;
        }
        let (start, end) = (self.add(store, from), self.add(store, to));
        let mut explanation = self.graph.explain_id_equivalence(start, end);
        let mut chain: Vec<Link> = Vec::new();
        for step in explanation.make_flat_explanation() {
            let Some((law, backward)) = law_used(step) else { continue };
            let term = whole_term(store, step);
            let mut passed = [from].into_iter().chain(chain.iter().map(|link| link.term));
            match passed.position(|earlier| store.equal(earlier, term)) {
                Some(links) => chain.truncate(links),
                None => chain.push(Link { law, backward, term }),
            }
        }
        if let Some(last) = chain.last_mut() {
            last.term = to;
        }
        Some(chain)
    }
}

fn law_used(step: &FlatTerm<Node>) -> Option<(usize, bool)> {
    match step.forward_rule.or(step.backward_rule) {
        Some(reason) => Some((reason.as_str().parse().ok()?, step.forward_rule.is_none())),
        None => step.children.iter().find_map(law_used),
    }
}

fn whole_term(store: &mut Store, step: &FlatTerm<Node>) -> Term {
    let parts: Terms = step.children.iter().map(|child| whole_term(store, child)).collect();
    join(store, step.node.label, &parts)
}
