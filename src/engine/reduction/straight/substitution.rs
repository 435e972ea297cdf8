//! Substitution that builds in the region. Where a binder might capture, the store's own does the work.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::dispatch::grown_to;
use super::region::{Cell, Form};
use super::{Attempt, Machine, Stop};
use crate::term::{BinderForm, BinderPattern, Kind, PartRole, Term, deep};

/// Variables, a bit each. All those after the first 63 share the last, which no binder takes away.
type Set = u64;
const OTHERS: Set = 1 << 63;

/// A substitution that builds more lists than this goes to the store, which shares its work.
const MOST_LISTS: u32 = 2000;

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

/// The pattern of each item of a list of this length.
fn spread(patterns: &[(BinderPattern, bool)], length: usize) -> Option<impl Iterator<Item = &BinderPattern>> {
    let fixed = patterns.iter().filter(|item| !item.1).count();
    let spare = length.checked_sub(fixed).filter(|&spare| spare == 0 || fixed < patterns.len())?;
    Some(
        patterns
            .iter()
            .flat_map(move |(pattern, repeats)| std::iter::repeat_n(pattern, if *repeats { spare } else { 1 })),
    )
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
        let mut wanted = 0;
        for &variable in pairs.iter().step_by(2) {
            variable.term().filter(|&variable| self.engine.store.is_variable(variable)).ok_or(Stop::Declined)?;
            wanted |= self.free(variable)?;
        }
        self.replace(body, wanted, &mut Substitution { pairs, lists: 0 })
    }

    #[inline]
    fn replace(&mut self, cell: Cell, wanted: Set, by: &mut Substitution<'_>) -> Attempt<Cell> {
        if self.free(cell)? & wanted == 0 {
            return Ok(cell);
        }
        if cell.term().is_some_and(|term| self.engine.store.kind(term) == Kind::Symbol) {
            return Ok(by.pairs.rchunks(2).find(|pair| pair[0] == cell).map_or(cell, |pair| pair[1]));
        }
        deep(|| self.replace_in_list(cell, wanted, by))
    }

    fn replace_in_list(&mut self, list: Cell, wanted: Set, by: &mut Substitution<'_>) -> Attempt<Cell> {
        by.lists += 1;
        self.length(list)?.filter(|_| by.lists <= MOST_LISTS).ok_or(Stop::Declined)?;
        let Some((form, bound)) = self.binding_form(list)? else {
            let mut items = self.items(list);
            for item in &mut items {
                *item = self.replace(*item, wanted, by)?;
            }
            return self.list(&items);
        };
        let mut incoming = wanted & OTHERS;
        for &value in by.pairs.iter().skip(1).step_by(2) {
            incoming |= self.free(value)?;
        }
        if bound.iter().any(|binders| binders & incoming != 0) {
            return Err(Stop::Declined);
        }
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
                for (pattern, item) in spread(patterns, items.len()).ok_or(Stop::Declined)?.zip(&mut items) {
                    let new = self.map_parts(form, pattern, *item, bound, change)?;
                    has_changed |= std::mem::replace(item, new) != new;
                }
                if has_changed { self.list(&items) } else { Ok(cell) }
            }
            _ => Ok(cell),
        }
    }

    /// The first binding form that a list fits, with what it binds.
    #[inline]
    fn binding_form(&mut self, list: Cell) -> Attempt<Option<(&'s BinderForm, Bound)>> {
        let head = self.item(list, 0)?;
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
        let length = self.length(cell)?;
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
                let Some(patterns) = length.and_then(|length| spread(patterns, length)) else { return Ok(false) };
                for (position, pattern) in patterns.enumerate() {
                    if !self.fits(pattern, self.item(cell, position)?, bound)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    #[inline]
    fn free(&mut self, cell: Cell) -> Attempt<Set> {
        match (cell.node(), cell.term().and_then(Term::index)) {
            (Some(node), _) if self.region.nodes[node].has_variables => Ok(self.region.nodes[node].bits),
            (Some(node), _) => deep(|| self.find_free(cell, node)),
            (_, Some(index)) if let Some(&Some(free)) = self.variables.of_terms.get(index) => Ok(free),
            (_, Some(index)) => self.intern(cell).map(|term| self.free_in_term(term, index)),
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

    fn find_free(&mut self, cell: Cell, node: usize) -> Attempt<Set> {
        let mut free = 0;
        let mut add = |machine: &mut Self, part: Cell, bound: Set| {
            machine.free(part).map(|own| free |= own & !bound).map(|()| part)
        };
        match if self.region.nodes[node].form == Form::List { self.binding_form(cell) } else { Err(Stop::Declined) } {
            Ok(Some((form, bound))) => drop(self.map_parts(form, &form.pattern, cell, &bound, &mut add)?),
            Ok(None) => self.items(cell).into_iter().try_for_each(|item| add(self, item, 0).map(drop))?,
            Err(_) => drop(self.intern(cell).and_then(|term| add(self, Cell::of(term), 0))?),
        }
        (self.region.nodes[node].has_variables, self.region.nodes[node].bits) = (true, free);
        Ok(free)
    }
}
