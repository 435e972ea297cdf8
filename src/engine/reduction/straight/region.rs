//! Terms that are not hash-consed, in the order in which they were made.

use smallvec::SmallVec;

use super::cell::{Cell, Cells};
use super::{Attempt, Machine, Stop};
use crate::engine::reduction::classes::Known;
use crate::term::{Kind, Term, Terms, deep, hash_of_element, hash_of_items};

/// A longer list is interned at once.
pub(super) const MOST_ITEMS: usize = 15;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    List,
    /// Its one item is the root of a tree of branches.
    Map,
    /// See `maps`.
    Branch,
    /// Stands for a part of the state that is not at hand. Its one item is an older term of the same class.
    StandIn,
}

/// What is the same for a term and its interned twin.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub hash: u32,
    pub suffix: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    start: u32,
    length: u8,
    pub form: Form,
    has_summary: bool,
    pub has_variables: bool,
    pub known: Known,
    interned: Term,
    /// A route state in which nothing inside can step.
    pub dead_in: u32,
    summary: Summary,
    /// The free variables of a list, or the classes of the entries under a branch.
    pub bits: u64,
}

#[derive(Default)]
pub(super) struct Region {
    pub nodes: Vec<Node>,
    items: Vec<Cell>,
}

impl Region {
    #[inline]
    pub fn add(&mut self, form: Form, known: Known, items: &[Cell]) -> Cell {
        let start = self.items.len();
        self.items.extend_from_slice(items);
        self.close(form, known, start)
    }

    /// Makes a node of the items from `start` on.
    #[inline(always)]
    fn close(&mut self, form: Form, known: Known, start: usize) -> Cell {
        let (start, length, summary) = (start as u32, (self.items.len() - start) as u8, Summary { hash: 0, suffix: 0 });
        let (has_summary, has_variables, interned, dead_in) = (false, false, Term::NONE, u32::MAX);
        self.nodes.push(Node {
            start,
            length,
            form,
            has_summary,
            has_variables,
            known,
            interned,
            dead_in,
            summary,
            bits: 0,
        });
        Cell::of_node(self.nodes.len() - 1).carrying(known)
    }

    #[inline(always)]
    pub fn items(&self, node: usize) -> &[Cell] {
        let Node { start, length, .. } = self.nodes[node];
        &self.items[start as usize..][..length as usize]
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<Node>() + self.items.len() * size_of::<Cell>()
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.items.clear();
    }

    /// Frees the nodes that the roots do not hold, and updates the roots. A list that has been interned gives way to
    /// its twin. A node is younger than its items, so one pass marks and one moves.
    pub fn collect(&mut self, roots: &mut [&mut Cell]) {
        const LIVE: Cell = Cell::of(Term::TRUE);
        let mut moved = vec![Cell::FALSE; self.nodes.len()];
        roots.iter().filter_map(|root| root.node()).for_each(|node| moved[node] = LIVE);
        let has_twin = |node: &Node| node.form == Form::List && node.interned != Term::NONE;
        for node in (0..moved.len()).rev() {
            if moved[node] == LIVE && !has_twin(&self.nodes[node]) {
                self.items(node).iter().filter_map(|item| item.node()).for_each(|item| moved[item] = LIVE);
            }
        }
        let (mut nodes, mut items) = (0, 0);
        for old in 0..moved.len() {
            if moved[old] != LIVE {
                continue;
            }
            let node = self.nodes[old];
            if has_twin(&node) {
                moved[old] = Cell::of(node.interned);
                continue;
            }
            for at in 0..node.length as usize {
                let item = self.items[node.start as usize + at];
                self.items[items + at] = item.node().map_or(item, |node| item.moved_to(moved[node]));
            }
            (self.nodes[nodes], moved[old]) = (Node { start: items as u32, ..node }, Cell::of_node(nodes));
            (nodes, items) = (nodes + 1, items + node.length as usize);
        }
        self.nodes.truncate(nodes);
        self.items.truncate(items);
        roots.iter_mut().for_each(|root| **root = root.node().map_or(**root, |node| root.moved_to(moved[node])));
    }
}

impl Machine<'_, '_> {
    /// How many items a list has, or `None` for anything else.
    #[inline(always)]
    pub fn length(&self, cell: Cell) -> Attempt<Option<usize>> {
        match cell.node().map(|node| &self.region.nodes[node]) {
            None => Ok(self.engine.store.span_if(cell.stored(), Kind::List).map(|span| span.len())),
            Some(Node { form: Form::List, length, .. }) => Ok(Some(*length as usize)),
            Some(Node { form: Form::StandIn, .. }) => Err(Stop::Declined),
            Some(_) => Ok(None),
        }
    }

    /// An item of a list or a tuple that is known to have it.
    #[inline(always)]
    pub fn item(&self, cell: Cell, position: usize) -> Attempt<Cell> {
        let store = &self.engine.store;
        match cell.node().map(|node| &self.region.nodes[node]) {
            None => Ok(self.dispatch.cell(store.at(store.span(cell.stored()), position))),
            Some(Node { form: Form::List, start, .. }) => Ok(self.region.items[*start as usize + position]),
            Some(_) => Err(Stop::Declined),
        }
    }

    /// Copies the items of a list or a tuple that is known to have so many.
    #[inline(always)]
    pub fn unpack(&self, cell: Cell, places: &mut [Cell]) -> Attempt<()> {
        match cell.node().map(|node| &self.region.nodes[node]) {
            None => {
                let items = self.engine.store.items(cell.stored());
                places.iter_mut().zip(items).for_each(|(place, &item)| *place = self.dispatch.cell(item));
            }
            Some(&Node { form: Form::List, start, .. }) => {
                places.iter_mut().zip(&self.region.items[start as usize..]).for_each(|(place, &item)| *place = item);
            }
            Some(_) => return Err(Stop::Declined),
        }
        Ok(())
    }

    /// The items of a list.
    pub fn items(&self, list: Cell) -> Cells {
        match list.node() {
            Some(node) => Cells::from_slice(self.region.items(node)),
            None => self.engine.store.items(list.stored()).iter().map(|&item| self.dispatch.cell(item)).collect(),
        }
    }

    #[inline(always)]
    pub fn list(&mut self, items: impl Iterator<Item = Cell>) -> Attempt<Cell> {
        let start = self.region.items.len();
        self.region.items.extend(items);
        self.close_list(start)
    }

    /// Makes a list of the region's items from `start` on.
    #[inline(always)]
    fn close_list(&mut self, start: usize) -> Attempt<Cell> {
        match self.dispatch.tables.recent_lists.get(&self.region.items[start..]) {
            Some(known) => Ok(self.region.close(Form::List, known, start)),
            None => self.close_unusual_list(start),
        }
    }

    #[inline(never)]
    fn close_unusual_list(&mut self, start: usize) -> Attempt<Cell> {
        let mut items: Cells = self.region.items.drain(start..).collect();
        if items.is_empty() || items.len() > MOST_ITEMS {
            let items = self.intern_all(&items)?;
            return Ok(Cell::of(self.engine.build(Kind::List, &items)?));
        }
        let known = self.known_for_list(&mut items)?;
        Ok(self.region.add(Form::List, known, &items))
    }

    #[inline(always)]
    pub fn with_item(&mut self, list: Cell, position: u32, item: Cell) -> Attempt<Cell> {
        let start = self.region.items.len();
        match list.node().map(|node| &self.region.nodes[node]) {
            Some(&Node { start: first, length, .. }) => {
                self.region.items.extend_from_within(first as usize..first as usize + usize::from(length))
            }
            None if self.engine.store.span(list.stored()).len() > MOST_ITEMS => {
                return self.wide_with_item(list.stored(), position, item);
            }
            None => {
                let items = self.engine.store.items(list.stored());
                self.region.items.extend(items.iter().map(|&item| self.dispatch.cell(item)));
            }
        }
        if std::mem::replace(&mut self.region.items[start + position as usize], item) == item {
            self.region.items.truncate(start);
            return Ok(list);
        }
        self.close_list(start)
    }

    #[inline(never)]
    fn wide_with_item(&mut self, list: Term, position: u32, item: Cell) -> Attempt<Cell> {
        let item = self.intern(item)?;
        self.engine.spend(u64::from(self.engine.store.span(list).len) / 4)?;
        Ok(Cell::of(self.engine.rebuild(&[(list, position)], item)))
    }

    pub fn stand_in(&mut self, older: Cell) -> Attempt<Cell> {
        let known = self.known(older)?;
        Ok(self.region.add(Form::StandIn, known, &[older]))
    }

    #[inline]
    pub fn intern(&mut self, cell: Cell) -> Attempt<Term> {
        match cell.node() {
            None => Ok(cell.stored()),
            Some(node) if self.region.nodes[node].interned != Term::NONE => Ok(self.region.nodes[node].interned),
            Some(node) => deep(|| self.intern_node(node)),
        }
    }

    pub fn intern_all(&mut self, cells: &[Cell]) -> Attempt<Terms> {
        cells.iter().map(|&cell| self.intern(cell)).collect()
    }

    fn intern_node(&mut self, node: usize) -> Attempt<Term> {
        let (kind, items) = match self.region.nodes[node].form {
            Form::List => (Kind::List, Cells::from_slice(self.region.items(node))),
            Form::Map => (Kind::Map, self.entries(self.region.items(node)[0])),
            Form::Branch | Form::StandIn => return Err(Stop::Declined),
        };
        let items = self.intern_all(&items)?;
        self.engine.budget.charge(items.len() as u64 / 4);
        self.region.nodes[node].interned = self.engine.store.intern(kind, &items);
        Ok(self.region.nodes[node].interned)
    }

    #[inline]
    pub fn summary(&mut self, cell: Cell) -> Attempt<Summary> {
        let (store, term) = (&self.engine.store, cell.stored());
        match cell.node() {
            None => Ok(Summary { hash: store.nameless_hash(term), suffix: store.saturated_suffix(term) }),
            Some(node) if self.region.nodes[node].has_summary => Ok(self.region.nodes[node].summary),
            Some(node) => deep(|| self.summarise(node)),
        }
    }

    fn summarise(&mut self, node: usize) -> Attempt<Summary> {
        let (mut hashes, mut suffix) = (SmallVec::<[u32; MOST_ITEMS]>::new(), 0);
        let form = self.region.nodes[node].form;
        for at in 0..self.region.items(node).len() {
            let item = self.region.items(node)[at];
            let is_absent = form != Form::List && item == Cell::FALSE;
            let summary = if is_absent { Summary { hash: 0, suffix: 0 } } else { self.summary(item)? };
            hashes.push(summary.hash);
            suffix = suffix.max(summary.suffix);
        }
        let hash = match form {
            Form::List => hash_of_items(Kind::List, hashes.into_iter()),
            Form::Map => hashes[0].wrapping_add(Kind::Map as u32),
            Form::Branch => hash_of_element(hashes[0]).wrapping_add(hashes[1]).wrapping_add(hashes[2]),
            Form::StandIn => return Err(Stop::Declined),
        };
        let node = &mut self.region.nodes[node];
        (node.has_summary, node.summary) = (true, Summary { hash, suffix });
        Ok(node.summary)
    }

    /// Whether two terms are equal up to bound names.
    #[inline(always)]
    pub fn equal(&mut self, a: Cell, b: Cell) -> Attempt<bool> {
        let is_atom = |cell: Cell| cell.term().is_some_and(|term| !self.engine.store.kind(term).has_items());
        if a == b || is_atom(a) { Ok(a == b) } else { self.are_alike(a, b) }
    }

    #[inline(never)]
    fn are_alike(&mut self, a: Cell, b: Cell) -> Attempt<bool> {
        if self.summary(a)?.hash != self.summary(b)?.hash {
            return Ok(false);
        }
        let (a, b) = (self.intern(a)?, self.intern(b)?);
        Ok(self.engine.store.equal(a, b))
    }
}
