//! Telling a context's own hole from the holes of the contexts that it holds as data.
//!
//! A split knows where it was made. Its context must match with the pattern's own hole at that very place, and each
//! name that takes in the place remembers it, for as long as the rule runs.

use rustc_hash::FxHashMap;

use crate::engine::memo::{self, Scope};
use crate::engine::{Engine, Frame, Then};
use crate::table::Semantics;
use crate::table::ir::{Group, InHole, Item, NonterminalId, Pattern, Slot, Sort};
use crate::term::{Positions, Term};
use crate::text::Result;

#[derive(Default)]
pub(super) struct Holes {
    /// The slots that hold a context from a split, each with the place of its own hole.
    places: Vec<(usize, Positions)>,
    data_sorts: Option<Vec<Sort>>,
    /// What `leads_to` has found, also by whether run-time productions were left out. Productions that overlap would
    /// otherwise double the work at each level.
    leads: FxHashMap<(NonterminalId, Scope, bool, Term, Positions), bool>,
}

impl Holes {
    pub fn len(&self) -> usize {
        self.leads.len()
    }

    pub fn forget(&mut self) {
        memo::empty(&mut self.leads);
    }
}

/// For each nonterminal, whether some term of it has no hole.
fn may_lack_holes(semantics: &Semantics) -> Vec<bool> {
    fn lacks(pattern: &Pattern, known: &[bool]) -> bool {
        match pattern.core() {
            Pattern::Hole => false,
            Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => known[*id as usize],
            Pattern::Group(group) => {
                group.items.iter().all(|item| matches!(item, Item::Many(_)) || lacks(item.pattern(), known))
            }
            Pattern::InHole(split) => lacks(&split.inner, known),
            _ => true,
        }
    }
    let mut known = vec![false; semantics.nonterminals.len()];
    let is_new = |known: &[bool], id: usize| {
        let productions = &semantics.nonterminals[id].productions;
        !known[id] && productions.iter().any(|production| lacks(&production.matcher.pattern, known))
    };
    while let Some(id) = (0..known.len()).find(|&id| is_new(&known, id)) {
        known[id] = true;
    }
    known
}

/// `any` is a context only where it stands alone before `in-hole`'s second pattern.
fn is_any(pattern: &Pattern) -> bool {
    matches!(pattern.core(), Pattern::Sort(Sort::Any) | Pattern::Same(_, Sort::Any))
}

impl<'s> Engine<'s> {
    /// Calls `then` for each match of a context that has the pattern's own hole at `place`.
    pub(super) fn each_match_around(
        &mut self,
        pattern: &Pattern,
        context: Term,
        place: &[u32],
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        match pattern {
            Pattern::Hole => Ok(place.is_empty() && then(self)?),
            Pattern::Sort(sort) => Ok(self.leads_to(*sort, context, place)? && then(self)?),
            Pattern::Same(slot, sort) => Ok(self.store.equal(self.term(frame, *slot), context)
                && self.leads_to(*sort, context, place)?
                && then(self)?),
            Pattern::Bind(slot, inner) => {
                self.bind(frame, *slot, context);
                self.with_place(frame, *slot, place, |engine| {
                    engine.each_match_around(inner, context, place, frame, then)
                })
            }
            Pattern::Guarded(inner, premises) => self.each_match_around(inner, context, place, frame, &mut |engine| {
                engine.each_side_solution(premises, frame, then)
            }),
            Pattern::Group(group) => {
                self.descend(|engine| engine.each_group_around(group, context, place, frame, then))
            }
            Pattern::InHole(split) => {
                self.descend(|engine| engine.each_split_around(split, context, place, frame, then))
            }
            _ => Ok(false),
        }
    }

    pub(super) fn with_place<T>(
        &mut self,
        frame: Frame,
        slot: Slot,
        place: &[u32],
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.matching.holes.places.push((frame.index(slot), Positions::from_slice(place)));
        let result = body(self);
        self.matching.holes.places.pop();
        result
    }

    fn each_group_around(
        &mut self,
        group: &Group,
        context: Term,
        place: &[u32],
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let (Some(span), Some((&position, below))) = (self.items_for(group, context), place.split_first()) else {
            return Ok(false);
        };
        let position = position as usize;
        let (before, inside, after) = (span.part(0, position), self.store.at(span, position), span.after(position + 1));
        for (index, item) in group
            .items
            .iter()
            .enumerate()
            .filter(|(_, item)| self.may_hold_own_hole(item.pattern()))
            .collect::<smallvec::SmallVec<[_; 2]>>()
        {
            let stop = match item {
                Item::One(pattern) => self.each_items(&group.items[..index], before, frame, &mut |engine| {
                    engine.each_match_around(pattern, inside, below, frame, &mut |engine| {
                        engine.each_items(&group.items[index + 1..], after, frame, then)
                    })
                })?,
                Item::Many(repeat) => self.each_items(&group.items, span, frame, &mut |engine| {
                    let outline = repeat.pattern.outline();
                    Ok(engine.each_match_around(&outline, inside, below, frame, &mut |_| Ok(true))? && then(engine)?)
                })?,
            };
            if stop {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(in crate::engine) fn may_hold_own_hole(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Hole => true,
            Pattern::Sort(sort) | Pattern::Same(_, sort) => self.context_of(*sort).is_some(),
            Pattern::Bind(_, inner) | Pattern::Guarded(inner, _) => self.may_hold_own_hole(inner),
            Pattern::Group(group) => group.items.iter().any(|item| self.may_hold_own_hole(item.pattern())),
            Pattern::InHole(split) => self.may_hold_own_hole(&split.inner),
            _ => false,
        }
    }

    /// Splits the context again, at each term on the way to its hole.
    fn each_split_around(
        &mut self,
        split: &InHole,
        context: Term,
        place: &[u32],
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let (mut path, mut inside) = (Vec::new(), context);
        while self.may_hold_own_hole(&split.inner) {
            self.tick()?;
            let below = &place[path.len()..];
            if self.each_match_around(&split.inner, inside, below, frame, &mut |engine| {
                let outer = engine.context_at(&path);
                engine.each_match_around(&split.context, outer.term, &outer.place(&engine.store), frame, then)
            })? {
                return Ok(true);
            }
            let Some(&position) = below.first() else { break };
            path.push((inside, position));
            inside = self.store.items(inside)[position as usize];
        }
        Ok(false)
    }

    fn context_of(&self, sort: Sort) -> Option<NonterminalId> {
        if let Sort::Nonterminal(id) = sort { self.semantics.names.is_context[id as usize].then_some(id) } else { None }
    }

    /// Whether a context is of a sort, with its own hole at `place`.
    fn leads_to(&mut self, sort: Sort, context: Term, place: &[u32]) -> Result<bool> {
        let Some(id) = self.context_of(sort) else { return Ok(sort == Sort::Any) };
        if self.store.holes(context) == 1 {
            return self.is_sort(sort, context);
        }
        if self.is_exact(id) {
            return self.spine_leads_to(id, context, place);
        }
        let key = (id, self.memo.scope(), self.matching.sorts.is_source_only(), context, Positions::from_slice(place));
        if let Some(&known) = self.matching.holes.leads.get(&key) {
            return Ok(known);
        }
        let stamp = self.memo.stamp();
        let leads = self.a_production_leads_to(id, context, place)?;
        if self.memo.is_final(stamp) {
            self.matching.holes.leads.insert(key, leads);
        }
        Ok(leads)
    }

    fn a_production_leads_to(&mut self, id: NonterminalId, context: Term, place: &[u32]) -> Result<bool> {
        for matcher in self.alternatives(id).filter(|matcher| !is_any(&matcher.pattern)) {
            self.tick()?;
            if self.with_frame(&matcher.variables, context, |engine, frame| {
                engine.opaquely(|engine| {
                    engine.each_match_around(&matcher.pattern, context, place, frame, &mut |_| Ok(true))
                })
            })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The places of the holes that a name's value has as its own: that of the split that bound it, or else those that
    /// the productions of its sort lead to.
    pub(in crate::engine) fn own_holes(
        &mut self,
        name: Option<usize>,
        sort: Sort,
        term: Term,
    ) -> Result<Vec<Positions>> {
        let mut remembered = self.matching.holes.places.iter().rev();
        if let Some((_, place)) = remembered.find(|(index, _)| Some(*index) == name)
            && self.store.subterm(term, place) == Some(Term::HOLE)
        {
            return Ok(vec![place.clone()]);
        }
        let (Some(id), mut found) = (self.context_of(sort), Vec::new()) else { return Ok(Vec::new()) };
        self.each_place(id, term, &mut |engine, path, subterm| {
            if subterm == Term::HOLE {
                let place: Positions = path.iter().map(|step| step.1).collect();
                found.extend((engine.is_exact(id) || engine.leads_to(sort, term, &place)?).then_some(place));
            }
            Ok(false)
        })?;
        Ok(found)
    }

    /// Whether a term with holes is of a nonterminal that is no context, as a value that holds a continuation is: one
    /// that has terms without holes, and does not have `hole` itself.
    pub(in crate::engine) fn is_data(&mut self, term: Term) -> Result<bool> {
        if self.matching.holes.data_sorts.is_none() {
            let mut sorts = Vec::new();
            for (id, may_lack) in (0..).zip(may_lack_holes(self.semantics)) {
                let sort = Sort::Nonterminal(id);
                sorts.extend((may_lack && !self.is_sort(sort, Term::HOLE)?).then_some(sort));
            }
            self.matching.holes.data_sorts = Some(sorts);
        }
        for sort in self.matching.holes.data_sorts.clone().unwrap_or_default() {
            if self.is_sort(sort, term)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
