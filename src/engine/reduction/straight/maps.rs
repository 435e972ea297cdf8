//! Maps as persistent trees, so that `put` copies one path and not every entry.
//!
//! A tree is a treap in the canonical order of its keys. A branch is a node of the region whose items are an entry, the
//! trees before and after it, and its key, interned. `#f` is the empty tree.

use std::cmp::Ordering;

use super::cell::{Cell, Cells};
use super::region::Form;
use super::{Attempt, Machine, Stop};
use crate::engine::Shortcut;
use crate::engine::reduction::classes::Known;
use crate::term::{Kind, Term, hash_of_element};

const EMPTY: Cell = Cell::FALSE;

#[derive(Clone, Copy)]
struct Branch {
    entry: Cell,
    sides: [Cell; 2],
    key: Cell,
    /// No branch under it has a higher one.
    priority: u32,
}

impl Machine<'_, '_> {
    #[inline]
    fn branch(&self, tree: Cell) -> Option<Branch> {
        let node = tree.node()?;
        let &[entry, before, after, key] = self.region.items(node) else { return None };
        Some(Branch { entry, sides: [before, after], key, priority: self.region.nodes[node].known.transition })
    }

    fn classes_in(&self, tree: Cell) -> u64 {
        tree.node().map_or(0, |node| self.region.nodes[node].bits)
    }

    fn tree(&mut self, Branch { entry, sides, key, priority }: Branch) -> Attempt<Cell> {
        let classes = self.bit_of_entry(entry)? | self.classes_in(sides[0]) | self.classes_in(sides[1]);
        let tree =
            self.region.add(Form::Branch, Known { transition: priority, class: 0 }, &[entry, sides[0], sides[1], key]);
        self.region.nodes.last_mut().into_iter().for_each(|node| node.bits = classes);
        Ok(tree)
    }

    /// In order.
    pub fn entries(&self, mut tree: Cell) -> Cells {
        let (mut entries, mut above) = (Cells::new(), Vec::new());
        while let Some(branch) = self.branch(tree).or_else(|| above.pop()) {
            if tree == EMPTY {
                entries.push(branch.entry);
                tree = branch.sides[1];
            } else {
                above.push(branch);
                tree = branch.sides[0];
            }
        }
        entries
    }

    /// The tree of a map, made from its entries if it is interned.
    fn tree_of(&mut self, map: Cell) -> Attempt<Cell> {
        match (map.node(), map.term().and_then(|map| self.engine.store.span_if(map, Kind::Map))) {
            (Some(node), _) if self.region.nodes[node].form == Form::Map => Ok(self.region.items(node)[0]),
            (_, Some(span)) if self.dispatch.has_uniform_maps() => {
                let entries = self.engine.store.slice(span).to_vec();
                self.engine.spend(entries.len() as u64)?;
                self.balanced(&entries, u32::MAX)
            }
            _ => Err(Stop::Declined),
        }
    }

    fn balanced(&mut self, entries: &[Term], priority: u32) -> Attempt<Cell> {
        let (before, [entry, after @ ..]) = entries.split_at(entries.len() / 2) else { return Ok(EMPTY) };
        let sides = [self.balanced(before, priority - 1)?, self.balanced(after, priority - 1)?];
        let key = Cell::of(self.engine.store.items(*entry)[0]);
        self.tree(Branch { entry: Cell::of(*entry), sides, key, priority })
    }

    fn map_of(&mut self, tree: Cell) -> Attempt<Cell> {
        self.engine.note_shortcut(Shortcut::MapAsTree);
        let known = self.known_for_map(self.classes_in(tree))?;
        Ok(self.region.add(Form::Map, known, &[tree]))
    }

    /// The side of a branch on which a key belongs, or `None` if it is the branch's own.
    #[inline]
    fn side(&mut self, key: Term, branch: &Branch) -> Attempt<Option<usize>> {
        let order = match (key.as_small(), branch.key.as_small()) {
            (Some(key), Some(own)) => key.cmp(&own),
            _ => self.intern(branch.key).map(|own| self.engine.store.compare(key, own))?,
        };
        Ok((order != Ordering::Equal).then_some(usize::from(order == Ordering::Greater)))
    }

    /// The value at a key.
    pub fn get(&mut self, map: Cell, key: Cell) -> Attempt<Option<Cell>> {
        let (key, mut tree) = (self.intern(key)?, self.tree_of(map)?);
        while let Some(branch) = self.branch(tree) {
            let Some(side) = self.side(key, &branch)? else { return self.item(branch.entry, 1).map(Some) };
            tree = branch.sides[side];
        }
        Ok(None)
    }

    pub fn put(&mut self, map: Cell, key: Cell, value: Cell) -> Attempt<Cell> {
        let (tree, entry, key) = (self.tree_of(map)?, self.list([key, value].into_iter())?, self.intern(key)?);
        self.puts = self.puts.wrapping_add(1);
        let priority = hash_of_element(hash_of_element(self.puts));
        let new = Branch { entry, sides: [EMPTY; 2], key: Cell::of(key), priority };
        let root = self.insert(tree, key, new)?;
        let tree = self.tree(root)?;
        self.map_of(tree)
    }

    /// The new root, which is not built yet, since the branch above may have to turn it.
    fn insert(&mut self, tree: Cell, key: Term, new: Branch) -> Attempt<Branch> {
        let Some(mut branch) = self.branch(tree) else { return Ok(new) };
        let Some(side) = self.side(key, &branch)? else {
            return Ok(Branch { entry: new.entry, key: new.key, ..branch });
        };
        let mut below = self.insert(branch.sides[side], key, new)?;
        if below.priority <= branch.priority {
            branch.sides[side] = self.tree(below)?;
            return Ok(branch);
        }
        branch.sides[side] = below.sides[1 - side];
        below.sides[1 - side] = self.tree(branch)?;
        Ok(below)
    }

    pub fn delete(&mut self, map: Cell, key: Cell) -> Attempt<Cell> {
        let (tree, key) = (self.tree_of(map)?, self.intern(key)?);
        let tree = self.without(tree, key)?;
        self.map_of(tree)
    }

    fn without(&mut self, tree: Cell, key: Term) -> Attempt<Cell> {
        let Some(mut branch) = self.branch(tree) else { return Ok(EMPTY) };
        let Some(side) = self.side(key, &branch)? else { return self.joined(branch.sides) };
        branch.sides[side] = self.without(branch.sides[side], key)?;
        self.tree(branch)
    }

    fn joined(&mut self, trees: [Cell; 2]) -> Attempt<Cell> {
        match trees.map(|tree| self.branch(tree)) {
            [Some(first), Some(second)] if first.priority >= second.priority => {
                let after = self.joined([first.sides[1], trees[1]])?;
                self.tree(Branch { sides: [first.sides[0], after], ..first })
            }
            [Some(_), Some(second)] => {
                let before = self.joined([trees[0], second.sides[0]])?;
                self.tree(Branch { sides: [before, second.sides[1]], ..second })
            }
            [first, _] => Ok(trees[usize::from(first.is_none())]),
        }
    }
}
