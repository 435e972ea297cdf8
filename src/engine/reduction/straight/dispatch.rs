//! The class of each term as it is built, and what its transition says may happen there.
//!
//! What is met for the first time is worked out by the general engine, on a small interned term of the same classes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::code::{Program, Registers};
use super::region::Form;
use super::{Attempt, Machine, Stop};
use crate::engine::matching::RouteState;
use crate::engine::reduction::classes::{Classes, Known};
use crate::engine::reduction::walk::Candidate;
use crate::engine::{Engine, Frame};
use crate::table::ir::RelationId;
use crate::term::{Kind, Mark, Term, Terms, deep};

/// Where some items stand in one of the lists of a [`Dispatch`].
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    start: u32,
    end: u32,
}

impl Stretch {
    fn added<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Stretch {
        let start = list.len() as u32;
        list.extend(items);
        Stretch { start, end: list.len() as u32 }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub fn positions(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What may happen at a node: the rules whose outline fits, and the items to go on into.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub rules: Stretch,
    pub openings: Stretch,
    /// Whether each of the rules has code.
    pub is_compiled: bool,
}

const RECENT_LISTS: usize = 512;

/// The transitions of short lists by the classes of their items, each overwriting whatever had its place.
pub(super) struct RecentLists(Box<[(u64, Known); RECENT_LISTS]>);

impl Default for RecentLists {
    fn default() -> RecentLists {
        RecentLists(Box::new([(0, Known { transition: 0, class: 0 }); RECENT_LISTS]))
    }
}

impl RecentLists {
    /// A byte for each class after a leading 1, with its place.
    #[inline(always)]
    fn key(items: &[Cell]) -> Option<(u64, usize)> {
        let items = Some(items).filter(|items| items.len() < 8)?;
        let key = items.iter().try_fold(1, |key: u64, item| Some(key << 8 | u64::from(item.carried()?.class)))?;
        Some((key, (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RECENT_LISTS.ilog2())) as usize))
    }

    #[inline(always)]
    pub fn get(&self, items: &[Cell]) -> Option<Known> {
        let (key, place) = RecentLists::key(items)?;
        Some(self.0[place].1).filter(|_| self.0[place].0 == key)
    }

    fn put(&mut self, items: &[Cell], known: Known) {
        RecentLists::key(items).into_iter().for_each(|(key, place)| self.0[place] = (key, known));
    }
}

/// What is known by the numbers of classes and transitions.
#[derive(Default)]
pub(super) struct Tables {
    /// By the classes of a list's items, a byte each.
    lists: FxHashMap<u128, Known>,
    pub recent_lists: RecentLists,
    /// By the classes of a map's entries, a bit each.
    maps: FxHashMap<u64, Known>,
    /// The class that each of those bits stands for, with an entry that has it.
    entries: Vec<(u32, Term)>,
    examples: FxHashMap<u32, Term>,
    /// For each class, which of the program's sorts it is of.
    sorts: Vec<Option<u64>>,
    /// By route state and transition.
    plans: Vec<Vec<Option<Plan>>>,
    /// Those not in use, which hold the program's constants.
    pub registers: Vec<Box<Registers>>,
    pub rules: Vec<Candidate>,
    pub openings: Vec<(u32, RouteState)>,
}

/// What the runs of one relation in one scope have learnt.
pub(in crate::engine::reduction) struct Dispatch<'s> {
    program: Rc<Program>,
    classes: Classes<'s>,
    /// Otherwise no automaton can classify its terms, and each step is the general engine's.
    is_finite: bool,
    has_uniform_maps: bool,
    pub(super) tables: Tables,
}

impl<'s> Dispatch<'s> {
    pub(super) fn new(engine: &Engine<'s>, id: RelationId) -> Dispatch<'s> {
        let program = Program::of(engine, id);
        let classes = Classes::new(engine.semantics, &engine.semantics.relations[id], &program.sorts);
        let (is_finite, classes) = (classes.is_some(), classes.unwrap_or_default());
        let has_uniform_maps = classes.has_uniform_maps();
        Dispatch { program: Rc::new(program), classes, is_finite, has_uniform_maps, tables: Tables::default() }
    }

    pub(super) fn program(&self) -> &Rc<Program> {
        &self.program
    }

    /// A term's cell, with its class if that is known.
    #[inline(always)]
    pub(super) fn cell(&self, term: Term) -> Cell {
        self.classes.known(term).map_or(Cell::of(term), |known| Cell::of(term).carrying(known))
    }

    pub(super) fn is_finite(&self) -> bool {
        self.is_finite
    }

    /// Whether the classes that a map's entries have decide its own, whatever their order and number.
    pub(super) fn has_uniform_maps(&self) -> bool {
        self.has_uniform_maps
    }

    /// No node of a region may outlive this.
    pub fn forget_terms_since(&mut self, mark: Mark) {
        self.classes.forget_terms_since(mark);
        self.tables = Tables::default();
    }
}

impl Machine<'_, '_> {
    #[inline(always)]
    pub fn known(&mut self, cell: Cell) -> Attempt<Known> {
        cell.carried().map_or_else(|| self.look_up(cell), Ok)
    }

    #[inline(never)]
    fn look_up(&mut self, cell: Cell) -> Attempt<Known> {
        match cell.node() {
            Some(node) => Ok(self.region.nodes[node].known),
            None => Ok(self.engine.classify(&mut self.dispatch.classes, cell.stored())?),
        }
    }

    /// The cell with its class.
    #[inline(always)]
    pub fn classified(&mut self, cell: Cell) -> Attempt<Cell> {
        if cell.carried().is_some() { Ok(cell) } else { Ok(cell.carrying(self.look_up(cell)?)) }
    }

    /// Gives the items their classes too.
    pub fn known_for_list(&mut self, items: &mut [Cell]) -> Attempt<Known> {
        let (mut key, mut highest) = (1u128, 0);
        for item in items.iter_mut() {
            *item = self.classified(*item)?;
            let class = self.known(*item)?.class;
            (key, highest) = (key << 8 | u128::from(class as u8), highest | class);
        }
        let known = match self.dispatch.tables.lists.get(&key) {
            Some(&known) if highest < 256 => known,
            _ => self.classify_list(items, (highest < 256).then_some(key))?,
        };
        self.dispatch.tables.recent_lists.put(items, known);
        Ok(known)
    }

    #[cold]
    fn classify_list(&mut self, items: &[Cell], key: Option<u128>) -> Attempt<Known> {
        let example = self.example_list(items)?;
        let known = self.known(Cell::of(example))?;
        self.dispatch.tables.lists.extend(key.map(|key| (key, known)));
        Ok(known)
    }

    fn example_list(&mut self, items: &[Cell]) -> Attempt<Term> {
        let items: Terms = deep(|| items.iter().map(|&item| self.example(item)).collect::<Attempt<_>>())?;
        Ok(self.engine.store.list(&items))
    }

    /// An interned term of the same class.
    fn example(&mut self, cell: Cell) -> Attempt<Term> {
        let Some(node) = cell.node() else { return self.intern(cell) };
        let class = self.region.nodes[node].known.class;
        if let Some(&example) = self.dispatch.tables.examples.get(&class) {
            return Ok(example);
        }
        let example = self.example_of_transition(cell)?;
        self.dispatch.tables.examples.insert(class, example);
        Ok(example)
    }

    fn example_of_transition(&mut self, cell: Cell) -> Attempt<Term> {
        let Some(node) = cell.node() else { return self.intern(cell) };
        let first = self.region.items(node)[0];
        match self.region.nodes[node].form {
            Form::StandIn => self.example_of_transition(first),
            Form::Map => Ok(self.example_map(first.node().map_or(0, |root| self.region.nodes[root].bits))),
            _ => self.example_list(&self.items(cell)),
        }
    }

    /// It may repeat a key, which classifying does not mind.
    fn example_map(&mut self, classes: u64) -> Term {
        let entries = self.dispatch.tables.entries.iter().enumerate().filter(|(bit, _)| classes >> bit & 1 == 1);
        self.engine.store.intern(Kind::Map, &entries.map(|(_, entry)| entry.1).collect::<Terms>())
    }

    pub fn known_for_map(&mut self, classes: u64) -> Attempt<Known> {
        if let Some(&known) = self.dispatch.tables.maps.get(&classes) {
            return Ok(known);
        }
        let example = self.example_map(classes);
        let known = self.known(Cell::of(example))?;
        self.dispatch.tables.maps.insert(classes, known);
        Ok(known)
    }

    #[inline]
    pub fn bit_of_entry(&mut self, entry: Cell) -> Attempt<u64> {
        let (class, entries) = (self.known(entry)?.class, &self.dispatch.tables.entries);
        match entries.iter().position(|known| known.0 == class) {
            Some(bit) => Ok(1 << bit),
            None if entries.len() == 64 => Err(Stop::Declined),
            None => {
                let example = self.example(entry)?;
                self.dispatch.tables.entries.push((class, example));
                Ok(1 << (self.dispatch.tables.entries.len() - 1))
            }
        }
    }

    /// Whether a term is of one of the program's sorts.
    #[inline(always)]
    pub fn is_of(&mut self, sort: u8, cell: Cell) -> Attempt<bool> {
        let class = self.known(cell)?.class as usize;
        let sorts = match self.dispatch.tables.sorts.get(class) {
            Some(&Some(sorts)) => sorts,
            _ => self.find_sorts(class, cell)?,
        };
        Ok(sorts >> sort & 1 == 1)
    }

    #[cold]
    fn find_sorts(&mut self, class: usize, cell: Cell) -> Attempt<u64> {
        let (example, mut sorts) = (self.example(cell)?, 0);
        for (bit, sort) in self.program.sorts.iter().enumerate() {
            sorts |= u64::from(self.engine.matches(sort, example, Frame::NONE)?) << bit;
        }
        *grown_to(&mut self.dispatch.tables.sorts, class) = Some(sorts);
        Ok(sorts)
    }

    #[inline(always)]
    pub fn plan(&mut self, cell: Cell, state: RouteState) -> Attempt<Plan> {
        let transition = self.known(cell)?.transition as usize;
        match self.dispatch.tables.plans.get(state as usize).and_then(|plans| plans.get(transition)) {
            Some(&Some(plan)) => Ok(plan),
            _ => self.find_plan(cell, state, transition),
        }
    }

    #[cold]
    fn find_plan(&mut self, cell: Cell, state: RouteState, transition: usize) -> Attempt<Plan> {
        let example = self.example_of_transition(cell)?;
        let found = self.engine.candidates_by_outline(&self.dispatch.classes, &self.search.walk, example, state)?;
        let (is_compiled, tables) =
            (found.rules.iter().all(|&rule| self.program.rule(rule).is_some()), &mut self.dispatch.tables);
        let (rules, openings) =
            (Stretch::added(&mut tables.rules, found.rules), Stretch::added(&mut tables.openings, found.openings));
        let plan = Plan { rules, openings, is_compiled };
        *grown_to(grown_to(&mut tables.plans, state as usize), transition) = Some(plan);
        Ok(plan)
    }
}

pub(super) fn grown_to<T: Default>(list: &mut Vec<T>, position: usize) -> &mut T {
    list.resize_with(list.len().max(position + 1), T::default);
    &mut list[position]
}
