//! The part of a law's pattern that egg can search for, and the whole terms that a match stands for.

use egg::{ENodeOrVar, Id, PatternAst, Searcher, Subst, Var};

use super::classes::{Classes, Members};
use super::node::{Label, Node, is_name, replace, split};
use crate::engine::Engine;
use crate::table::ir::{Item, Pattern, Slot, Sort};
use crate::term::{Kind, Role, Store, Term, Terms};
use crate::text::Result;

/// How many terms one match may stand for.
const MAX_INSTANCES: usize = 1000;

/// Where the pattern has a metavariable, or a part beyond egg, such as a list with an ellipsis.
struct Gap {
    /// The symbol that marks it.
    marker: Term,
    slot: Option<Slot>,
    /// If all terms of a sort fit, one of them is enough. Otherwise each member of the class is tried.
    sort: Option<Sort>,
    variable: Var,
}

pub(super) struct Outline {
    /// The pattern as a term, with a marker in each gap.
    marked: Term,
    gaps: Vec<Gap>,
    search: egg::Pattern<Node>,
}

#[derive(Default)]
struct Builder {
    gaps: Vec<Gap>,
    nodes: PatternAst<Node>,
}

impl Outline {
    /// `None` for a bare metavariable: a law read from there would apply to every term, and only make it larger.
    pub fn new(store: &mut Store, pattern: &Pattern) -> Option<Outline> {
        if matches!(pattern.core(), Pattern::Sort(_)) {
            return None;
        }
        let mut builder = Builder::default();
        let marked = builder.mark(store, pattern);
        builder.add(store, marked, Role::Outside);
        let Builder { gaps, nodes } = builder;
        Some(Outline { marked, gaps, search: egg::Pattern::new(nodes) })
    }

    /// Up to `limit` ways in which the outline fits the classes.
    pub fn matches(&self, classes: &Classes, limit: usize) -> Vec<Subst> {
        self.search.search_with_limit(&classes.graph, limit).into_iter().flat_map(|found| found.substs).collect()
    }

    /// The terms of a match, with the smallest fitting member in each gap.
    pub fn instances(&self, engine: &mut Engine, members: &Members, found: &Subst) -> Result<Vec<Term>> {
        let mut fillings: Vec<Vec<(Term, Term)>> = vec![Vec::new()];
        for gap in &self.gaps {
            let mut choices = members[&found[gap.variable]].as_slice();
            if let Some(sort) = gap.sort {
                while !choices.is_empty() && !engine.is_sort(sort, choices[0])? {
                    choices = &choices[1..];
                }
                choices = &choices[..choices.len().min(1)];
            }
            let extended = fillings.iter().flat_map(|filling| {
                choices.iter().map(move |&choice| [filling.as_slice(), &[(gap.marker, choice)]].concat())
            });
            fillings = extended.take(MAX_INSTANCES).collect();
        }
        Ok(fillings.iter().map(|filling| replace(&mut engine.store, self.marked, filling)).collect())
    }
}

impl Builder {
    fn mark(&mut self, store: &mut Store, pattern: &Pattern) -> Term {
        let (slot, sort) = match (pattern, pattern.core()) {
            (_, Pattern::Literal(atom)) if !store.is_variable(*atom) => return *atom,
            (_, Pattern::Group(group)) if group.kind == Kind::List && group.fixed == group.items.len() => {
                let items: Terms = group.items.iter().map(Item::pattern).map(|item| self.mark(store, item)).collect();
                return store.list(&items);
            }
            (Pattern::Bind(slot, _), Pattern::Sort(sort)) | (_, Pattern::Same(slot, sort)) => {
                (Some(*slot), Some(*sort))
            }
            (_, Pattern::Sort(sort)) => (None, Some(*sort)),
            _ => (None, None),
        };
        let marker = store.symbol(&format!(" gap {}", self.gaps.len()));
        self.gaps.push(Gap { marker, slot, sort, variable: Var::from_u32(self.gaps.len() as u32) });
        marker
    }

    fn add(&mut self, store: &mut Store, term: Term, role: Role) -> Id {
        let node = if let Some(at) = self.gaps.iter().position(|gap| gap.marker == term) {
            // A name is in no class with the variable that it binds, and two binders may differ in name only.
            let slot = self.gaps[at].slot.filter(|_| !is_name(role));
            self.gaps[at].slot = slot;
            if let Some(first) = self.gaps[..at].iter().find(|gap| slot.is_some() && gap.slot == slot) {
                self.gaps[at].variable = first.variable;
            }
            ENodeOrVar::Var(self.gaps[at].variable)
        } else if is_name(role) {
            ENodeOrVar::ENode(Node::leaf(Label::Name(term)))
        } else {
            let (label, parts) = split(store, term);
            let children = parts.into_iter().map(|(part, role)| self.add(store, part, role)).collect();
            ENodeOrVar::ENode(Node { label, children })
        };
        self.nodes.add(node)
    }
}
