//! Substitution that builds in the region. Where a binder might capture, the store's own does the work.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cell::Cell;
use super::dispatch::grown_to;
use super::region::{Form, MOST_ITEMS};
use super::{Attempt, Machine, Stop};
use crate::engine::Shortcut;
use crate::term::{BinderForm, BinderPattern, Kind, PartRole, Term, deep};

/// Variables, a bit each. All those after the first 63 share the last, which no binder takes away.
type Set = u64;
const OTHERS: Set = 1 << 63;

/// A substitution that builds more lists than this goes to the store, which shares its work.
const MOST_LISTS: u32 = 2000;
/// One that has built fewer need not look at how much stack is left.
const FEW_LISTS: u32 = 32;

/// The variables at each binding place of a form, by the place's number.
type Bound = SmallVec<[Set; 8]>;

#[derive(Default)]
pub(super) struct Variables {
    bits: FxHashMap<Term, Set>,
    /// The free variables of interned terms.
    of_terms: Vec<Option<Set>>,
}

struct Substitution<'p> {
    /// Variables and their values in turn.
    pairs: &'p [Cell],
    /// The free variables of the values.
    incoming: Set,
    lists: u32,
}

/// Whether a list fits a form in at most one way, and every scope has whole sequences of binders.
fn is_plain(form: &BinderForm) -> bool {
    fn has_one_way(pattern: &BinderPattern) -> bool {
        let BinderPattern::List(items) = pattern else { return true };
        items.iter().filter(|item| item.1).count() <= 1 && items.iter().all(|item| has_one_way(&item.0))
    }
    has_one_way(&form.pattern) && form.scopes.iter().flatten().all(|binder| binder.shared == 0)
}

/// Gives the pattern at each position of a list of this length.
#[inline]
fn spread<'p>(patterns: &'p [(BinderPattern, bool)], length: usize) -> Option<impl Fn(usize) -> &'p BinderPattern> {
    let (repeated, count) = match patterns.iter().position(|item| item.1) {
        Some(repeated) => (repeated, (length + 1).checked_sub(patterns.len())?),
        None => (length == patterns.len()).then_some((length, 1))?,
    };
    Some(move |at: usize| &patterns[if at < repeated + count { at.min(repeated) } else { at + 1 - count }].0)
}

impl<'s> Machine<'_, 's> {
    pub fn substitute(&mut self, body: Cell, pairs: &[Cell]) -> Attempt<Cell> {
        match self.substitute_here(body, pairs) {
            Err(Stop::Declined) => {}
            outcome => return outcome,
        }
        let (body, pairs) = (self.intern(body)?, self.intern_all(pairs)?);
        let pairs = pairs.chunks(2).map(|pair| self.engine.store.list(pair));
        let arguments: crate::term::Terms = [body].into_iter().chain(pairs).collect();
        Ok(Cell::of(self.engine.builtin(crate::table::Builtin::Subst, &arguments)?.ok_or(Stop::Declined)?))
    }

    fn substitute_here(&mut self, body: Cell, pairs: &[Cell]) -> Attempt<Cell> {
        let (mut wanted, mut incoming) = (0, 0);
        for pair in pairs.chunks_exact(2) {
            pair[0].term().filter(|&variable| self.engine.store.is_variable(variable)).ok_or(Stop::Declined)?;
            (wanted, incoming) = (wanted | self.free(pair[0])?, incoming | self.free(pair[1])?);
        }
        self.replace(body, wanted, &mut Substitution { pairs, incoming, lists: 0 })
    }

    #[inline(always)]
    fn replace(&mut self, cell: Cell, wanted: Set, by: &mut Substitution<'_>) -> Attempt<Cell> {
        let free = self.free(cell)?;
        if free & wanted == 0 {
            return Ok(cell);
        }
        if cell.term().is_some_and(|term| self.engine.store.kind(term) == Kind::Symbol) {
            return Ok(by.pairs.rchunks_exact(2).find(|pair| pair[0] == cell).map_or(cell, |pair| pair[1]));
        }
        by.lists += 1;
        let new = match by.lists {
            ..FEW_LISTS => self.replace_in_list(cell, wanted, by)?,
            FEW_LISTS..=MOST_LISTS => deep(|| self.replace_in_list(cell, wanted, by))?,
            _ => return Err(Stop::Declined),
        };
        if let Some(node) = new.node().filter(|_| by.incoming == 0 && free & wanted & OTHERS == 0) {
            let node = &mut self.region.nodes[node];
            (node.has_variables, node.bits) = (true, free & !wanted);
        }
        Ok(new)
    }

    fn replace_in_list(&mut self, list: Cell, wanted: Set, by: &mut Substitution<'_>) -> Attempt<Cell> {
        let (mut room, length) = ([Cell::FALSE; MOST_ITEMS], self.length(list)?.ok_or(Stop::Declined)?);
        let items = room.get_mut(..length).ok_or(Stop::Declined)?;
        self.unpack(list, items)?;
        let Some((form, bound)) = self.binding_form(list, items[0])? else {
            for item in items.iter_mut() {
                *item = self.replace(*item, wanted, by)?;
            }
            return self.list(items.iter().copied());
        };
        if bound.iter().any(|binders| binders & (by.incoming | wanted & OTHERS) != 0) {
            return Err(Stop::Declined);
        }
        self.engine.note_shortcut(Shortcut::SubstitutionUnderBinder);
        self.map_parts(form, &form.pattern, list, &bound, &mut |machine, part, bound| {
            machine.replace(part, wanted & !bound, by)
        })
    }

    /// The list with each part that may hold variables changed, by what is bound over that part.
    fn map_parts(
        &mut self,
        form: &BinderForm,
        pattern: &BinderPattern,
        cell: Cell,
        bound: &Bound,
        change: &mut impl FnMut(&mut Self, Cell, Set) -> Attempt<Cell>,
    ) -> Attempt<Cell> {
        match pattern {
            BinderPattern::Part(PartRole::Outside) => change(self, cell, 0),
            BinderPattern::Part(PartRole::Scoped { scope }) => {
                let over = form.scopes[*scope].iter().fold(0, |all, binder| all | bound.get(binder.name).unwrap_or(&0));
                change(self, cell, over & !OTHERS)
            }
            BinderPattern::List(patterns) => {
                let (mut items, mut has_changed) = (self.items(cell), false);
                let pattern = spread(patterns, items.len()).ok_or(Stop::Declined)?;
                for (position, item) in items.iter_mut().enumerate() {
                    if !matches!(pattern(position), BinderPattern::Keyword(_)) {
                        let new = self.map_parts(form, pattern(position), *item, bound, change)?;
                        has_changed |= std::mem::replace(item, new) != new;
                    }
                }
                if has_changed { self.list(items.iter().copied()) } else { Ok(cell) }
            }
            _ => Ok(cell),
        }
    }

    /// The first binding form that a list fits, with what it binds.
    #[inline(always)]
    fn binding_form(&mut self, list: Cell, head: Cell) -> Attempt<Option<(&'s BinderForm, Bound)>> {
        for form in self.engine.semantics.seed.binding_forms().iter().filter(|form| Cell::of(form.head) == head) {
            let mut bound = Bound::new();
            if !is_plain(form) {
                return Err(Stop::Declined);
            }
            if self.fits(&form.pattern, list, &mut bound)? {
                return Ok(Some((form, bound)));
            }
        }
        Ok(None)
    }

    fn fits(&mut self, pattern: &BinderPattern, cell: Cell, bound: &mut Bound) -> Attempt<bool> {
        match pattern {
            BinderPattern::Keyword(keyword) => Ok(cell == Cell::of(*keyword)),
            BinderPattern::Part(PartRole::Binder { name }) => {
                let is_variable = cell.term().is_some_and(|term| self.engine.store.is_variable(term));
                bound.resize(bound.len().max(name + 1), 0);
                bound[*name] |= if is_variable { self.free(cell)? } else { 0 };
                Ok(is_variable)
            }
            BinderPattern::Part(_) => Ok(true),
            BinderPattern::List(patterns) => {
                let Some(length) = self.length(cell)? else { return Ok(false) };
                let Some(pattern) = spread(patterns, length) else { return Ok(false) };
                for position in 0..length {
                    if !self.fits(pattern(position), self.item(cell, position)?, bound)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    #[inline(always)]
    fn free(&mut self, cell: Cell) -> Attempt<Set> {
        match (cell.node(), cell.term().and_then(Term::index)) {
            (Some(node), _) if self.region.nodes[node].has_variables => Ok(self.region.nodes[node].bits),
            (Some(node), _) => self.find_free(cell, node),
            (_, Some(index)) if let Some(&Some(free)) = self.variables.of_terms.get(index) => Ok(free),
            (_, Some(index)) => Ok(self.free_in_term(cell.stored(), index)),
            (None, None) => Ok(0),
        }
    }

    #[cold]
    fn free_in_term(&mut self, term: Term, index: usize) -> Set {
        let (free, Variables { bits, of_terms }) = (self.engine.store.free(term), &mut self.variables);
        let bit = |&variable: &Term| {
            let next = 1 << bits.len().min(63);
            *bits.entry(variable).or_insert(next)
        };
        *grown_to(of_terms, index).insert(self.engine.store.items(free).iter().map(bit).fold(0, |all, bit| all | bit))
    }

    #[inline(never)]
    fn find_free(&mut self, cell: Cell, node: usize) -> Attempt<Set> {
        let mut free = 0;
        let mut add = |machine: &mut Self, part: Cell, bound: Set| {
            deep(|| machine.free(part)).map(|own| free |= own & !bound).map(|()| part)
        };
        match if self.region.nodes[node].form == Form::List {
            self.binding_form(cell, self.item(cell, 0)?)
        } else {
            Err(Stop::Declined)
        } {
            Ok(Some((form, bound))) => drop(self.map_parts(form, &form.pattern, cell, &bound, &mut add)?),
            Ok(None) => self.items(cell).into_iter().try_for_each(|item| add(self, item, 0).map(drop))?,
            Err(_) => drop(self.intern(cell).and_then(|term| add(self, Cell::of(term), 0))?),
        }
        (self.region.nodes[node].has_variables, self.region.nodes[node].bits) = (true, free);
        Ok(free)
    }
}
