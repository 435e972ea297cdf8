//! Every way to give terms to several patterns at once, in order of their total size.

use rustc_hash::FxHashMap;

use super::space::{Node, NodeId, Productions, Space};
use crate::engine::Engine;
use crate::table::Semantics;
use crate::table::ir::Pattern;
use crate::term::{Kind, Term, Terms, deep};

/// No larger terms than this are tried.
const LARGEST: usize = 4096;

pub(super) struct Enumeration {
    space: Space,
    root: NodeId,
    /// By node and size.
    counts: FxHashMap<(NodeId, usize), u64>,
}

/// A member of an enumeration: its size, and its place among those of that size.
#[derive(Clone, Copy)]
pub(super) struct Position {
    size: usize,
    index: u64,
}

impl Enumeration {
    pub fn new(semantics: &Semantics, patterns: &[(&Pattern, Productions)]) -> Enumeration {
        let mut space = Space::default();
        let parts: Vec<NodeId> =
            patterns.iter().map(|&(pattern, productions)| space.pattern(semantics, pattern, productions)).collect();
        Enumeration { root: space.sequence(&parts), space, counts: FxHashMap::default() }
    }

    /// Whether running out means that every member has been given.
    pub fn is_finite(&self) -> bool {
        self.space.largest[self.root].is_some_and(|size| size <= LARGEST)
    }

    /// The member with this number, or else how many there are.
    pub fn find(&mut self, number: u64) -> Result<Position, u64> {
        self.find_up_to(number, LARGEST)
    }

    /// About how much work has gone into it.
    pub fn effort(&self) -> u64 {
        (self.space.nodes.len() + self.counts.len()) as u64
    }

    /// The member with this number, among those of at most this size.
    pub fn find_up_to(&mut self, number: u64, largest: usize) -> Result<Position, u64> {
        let mut index = number;
        for size in 0..=self.space.largest[self.root].unwrap_or(LARGEST).min(largest).min(LARGEST) {
            match index.checked_sub(self.count(self.root, size)) {
                Some(later) => index = later,
                None => return Ok(Position { size, index }),
            }
        }
        Err(number - index)
    }

    /// The member with this number, starting again after the last.
    pub fn find_cyclically(&mut self, number: u64) -> Option<Position> {
        self.find(number).or_else(|total| self.find(number % total.max(1))).ok()
    }

    /// A term for each pattern. `None` if an outline is no term, as with a context that has no hole.
    pub fn terms(&mut self, engine: &mut Engine<'_>, position: Position) -> Option<Terms> {
        self.build(engine, self.root, position)
    }

    /// The sizes that the first term of a sequence of this size may have.
    fn splits(&self, first: NodeId, rest: NodeId, size: usize) -> std::ops::RangeInclusive<usize> {
        let [first, rest] = [first, rest].map(|node| self.space.largest[node].unwrap_or(size));
        size.saturating_sub(rest).max(1)..=size.min(first)
    }

    fn count(&mut self, node: NodeId, size: usize) -> u64 {
        if let Some(&known) = self.counts.get(&(node, size)) {
            return known;
        }
        // A nonterminal may name itself as a whole, so a count may meet itself.
        self.counts.insert((node, size), 0);
        let count = deep(|| match self.space.nodes[node].clone() {
            Node::Nothing => u64::from(size == 0),
            Node::Atom(_) => u64::from(size == 1),
            Node::Atoms(family) => family.smaller_than(size + 1) - family.smaller_than(size),
            Node::Either(ways) => ways.into_iter().fold(0, |sum: u64, way| sum.saturating_add(self.count(way, size))),
            Node::Then(first, rest) => self.splits(first, rest, size).fold(0, |sum: u64, own| {
                sum.saturating_add(self.count(first, own).saturating_mul(self.count(rest, size - own)))
            }),
            Node::Group(_, items) => size.checked_sub(1).map_or(0, |size| self.count(items, size)),
            Node::Plug(parts) => self.count(parts, size),
        });
        self.counts.insert((node, size), count);
        count
    }

    fn build(&mut self, engine: &mut Engine<'_>, node: NodeId, position: Position) -> Option<Terms> {
        let Position { size, mut index } = position;
        let mut skip = |count: u64| index.checked_sub(count).inspect(|later| index = *later).is_some();
        let term = match self.space.nodes[node].clone() {
            Node::Nothing => return Some(Terms::new()),
            Node::Atom(atom) => atom,
            Node::Atoms(family) => family.nth(&mut engine.store, family.smaller_than(size) + position.index),
            Node::Either(ways) => {
                let way = ways.into_iter().find(|&way| way != node && !skip(self.count(way, size)))?;
                return deep(|| self.build(engine, way, Position { size, index }));
            }
            Node::Then(first, rest) => {
                let own = self
                    .splits(first, rest, size)
                    .find(|&own| !skip(self.count(first, own).saturating_mul(self.count(rest, size - own))))?;
                let tails = self.count(rest, size - own);
                let mut terms = self.build(engine, first, Position { size: own, index: index / tails })?;
                terms.extend(deep(|| self.build(engine, rest, Position { size: size - own, index: index % tails }))?);
                return Some(terms);
            }
            Node::Group(kind, items) => {
                let items = self.build(engine, items, Position { size: size - 1, ..position })?;
                let is_entry = |item: &Term| engine.store.span_if(*item, Kind::List).is_some_and(|span| span.len == 2);
                (kind != Kind::Map || items.iter().all(is_entry)).then(|| engine.store.build(kind, &items))?
            }
            Node::Plug(parts) => {
                let parts = self.build(engine, parts, position)?;
                engine.plug(parts[0], parts[1]).ok()?
            }
        };
        Some(Terms::from_slice(&[term]))
    }
}
