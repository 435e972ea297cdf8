//! Patterns against terms. One that can match in only one way gives a boolean; the others call back for each match.

use std::ops::RangeInclusive;

use smallvec::{SmallVec, smallvec};

use super::{Repetition, Rows};
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{Group, Item, Pattern, Premise, Repeat, Slot, Sort};
use crate::term::{Kind, Span, Term};
use crate::text::Result;

impl Repeat {
    /// For `e ...` and `_ ...`, whose sequence is just a part of the list: the sort, and the slot if it is named.
    #[inline]
    fn as_plain(&self) -> Option<(Sort, Option<Slot>)> {
        match &self.pattern {
            Pattern::Sort(sort) => Some((*sort, None)),
            Pattern::Bind(_, inner) if let Pattern::Sort(sort) = **inner => {
                Some((sort, Some(self.iteration.collects[0].sequence)))
            }
            _ => None,
        }
    }
}

impl<'s> Engine<'s> {
    /// Whether the pattern matches. The frame is left with the first match.
    #[inline]
    pub fn matches(&mut self, pattern: &Pattern, term: Term, frame: Frame) -> Result<bool> {
        match pattern {
            Pattern::Sort(sort) => self.is_sort(*sort, term),
            Pattern::Literal(atom) => Ok(*atom == term),
            Pattern::Bind(slot, inner) if let Pattern::Sort(sort) = **inner => {
                self.bind(frame, *slot, term);
                self.is_sort(sort, term)
            }
            _ => self.matches_compound(pattern, term, frame),
        }
    }

    fn matches_compound(&mut self, pattern: &Pattern, term: Term, frame: Frame) -> Result<bool> {
        match pattern {
            Pattern::Group(group) if group.unique => match self.items_for(group, term) {
                Some(span) => self.matches_items(group, span, frame),
                None => Ok(false),
            },
            Pattern::Group(_) | Pattern::InHole(_) | Pattern::Guarded(..) => {
                self.each_match(pattern, term, frame, &mut |_| Ok(true))
            }
            Pattern::Bind(slot, inner) => {
                self.bind(frame, *slot, term);
                self.matches(inner, term, frame)
            }
            Pattern::Same(slot, _) => Ok(self.store.equal(self.term(frame, *slot), term)),
            Pattern::Hole => Ok(term == Term::HOLE),
            Pattern::HideHole(inner) => self.matches(inner, term, frame),
            Pattern::SymbolExcept(names) => Ok(self.store.kind(term) == Kind::Symbol && !names.contains(&term)),
            Pattern::SymbolPrefix(prefix) => Ok(self.store.kind(term) == Kind::Symbol
                && self.store.text(term).is_some_and(|name| name.starts_with(prefix))),
            Pattern::Equal(template) => {
                let value = self.with_source_only(false, |engine| engine.evaluate(template, frame))?;
                Ok(value.is_some_and(|value| self.store.equal(value, term)))
            }
            Pattern::Sort(_) | Pattern::Literal(_) => self.matches(pattern, term, frame),
        }
    }

    /// The term's items, if their kind and number suit the group.
    #[inline]
    pub(super) fn items_for(&self, group: &Group, term: Term) -> Option<Span> {
        let span = self.store.span_if(term, group.kind)?;
        (span.len() == group.fixed || (span.len() > group.fixed && group.items.len() > group.fixed)).then_some(span)
    }

    #[inline]
    fn matches_items(&mut self, group: &Group, span: Span, frame: Frame) -> Result<bool> {
        let mut position = 0;
        for item in &group.items {
            let (matched, taken) = match item {
                Item::One(pattern) => (self.matches(pattern, self.store.at(span, position), frame)?, 1),
                Item::Many(repeat) => {
                    let taken = span.len() - group.fixed;
                    (self.matches_all(repeat, span.part(position, taken), frame)?, taken)
                }
            };
            if !matched {
                return Ok(false);
            }
            position += taken;
        }
        Ok(true)
    }

    #[inline(never)]
    fn matches_all(&mut self, repeat: &Repeat, span: Span, frame: Frame) -> Result<bool> {
        self.each_split(repeat, &[], span, frame, &mut |_| Ok(true))
    }

    /// Calls `then` for each match, until it gives `true`.
    #[inline]
    pub fn each_match(&mut self, pattern: &Pattern, term: Term, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        if frame.unifies {
            self.each_unifier(pattern, term, frame, then)
        } else if pattern.is_unique() {
            Ok(self.matches(pattern, term, frame)? && then(self)?)
        } else {
            self.search(pattern, term, frame, then)
        }
    }

    fn search(&mut self, pattern: &Pattern, term: Term, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        match pattern {
            Pattern::Group(group) => match self.items_for(group, term) {
                Some(span) => self.descend(|engine| engine.each_items(&group.items, span, frame, then)),
                None => Ok(false),
            },
            Pattern::InHole(split) => self.descend(|engine| engine.each_decomposition(split, term, frame, then)),
            Pattern::Guarded(inner, premises) => {
                self.each_match(inner, term, frame, &mut |engine| engine.each_side_solution(premises, frame, then))
            }
            Pattern::Bind(slot, inner) => {
                self.bind(frame, *slot, term);
                self.each_match(inner, term, frame, then)
            }
            Pattern::HideHole(inner) => self.each_match(inner, term, frame, then),
            _ => Ok(self.matches(pattern, term, frame)? && then(self)?),
        }
    }

    /// A side condition sees the whole grammar, even where the pattern around it sees only that of programs.
    pub(super) fn each_side_solution(
        &mut self,
        premises: &[Premise],
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let source_only = self.matching.sorts.is_source_only();
        let mut resume = |engine: &mut Self| engine.with_source_only(source_only, &mut *then);
        self.with_source_only(false, |engine| engine.each_solution(premises, frame, &mut resume))
    }

    pub(super) fn each_items(
        &mut self,
        items: &[Item],
        mut span: Span,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        for (position, item) in items.iter().enumerate() {
            let rest = &items[position + 1..];
            let pattern = match item {
                Item::Many(repeat) => return self.each_split(repeat, rest, span, frame, then),
                Item::One(_) if span.len == 0 => return Ok(false),
                Item::One(pattern) => pattern,
            };
            let term = self.store.at(span, 0);
            span = span.after(1);
            if !pattern.is_unique() {
                return self.search(pattern, term, frame, &mut |engine| engine.each_items(rest, span, frame, then));
            }
            if !self.matches(pattern, term, frame)? {
                return Ok(false);
            }
        }
        Ok(span.len == 0 && then(self)?)
    }

    /// Tries each number of repetitions, from the least, and goes on with the items after them.
    fn each_split(
        &mut self,
        repeat: &Repeat,
        rest: &[Item],
        span: Span,
        frame: Frame,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let fixed = rest.iter().filter(|item| matches!(item, Item::One(_))).count();
        let Some(mut most) = span.len().checked_sub(fixed) else { return Ok(false) };
        let mut least = if fixed == rest.len() { most } else { 0 };
        for link in &repeat.iteration.reads {
            let length = self.sequence(frame, link.sequence).len();
            (least, most) = (least.max(length), most.min(length));
        }
        if least > most {
            return Ok(false);
        }
        let mut go_on = |engine: &mut Self, taken: usize| {
            if let Some(length) = &repeat.length
                && !engine.matches(length, Term::count(taken), frame)?
            {
                return Ok(false);
            }
            engine.descend(|engine| engine.each_items(rest, span.after(taken), frame, then))
        };
        let plain = repeat.as_plain();
        if let Some((sort, slot)) = plain
            && let Some(lengths) = self.promising_lengths(rest, span, least..=most, frame)
        {
            let mut checked = 0;
            self.spend(1 + lengths.len() as u64)?;
            for taken in lengths.into_iter().map(|taken| taken as usize) {
                if !self.are_all_of(sort, span.part(checked, taken - checked))? {
                    break;
                }
                slot.inspect(|&slot| self.slot(frame, slot).sequence = span.part(0, taken));
                if go_on(self, taken)? {
                    return Ok(true);
                }
                checked = taken;
            }
            return Ok(false);
        }
        self.spend(1 + most as u64 / 4)?;
        if repeat.iteration.makes_names {
            let one: Repetition<'_, 's> =
                &|engine, at, then| engine.each_match(&repeat.pattern, engine.store.at(span, at), frame, then);
            for taken in least..=most {
                if self.in_turn(&repeat.iteration, 0..taken, &mut Vec::new(), frame, one, &mut |engine| {
                    go_on(engine, taken)
                })? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        let mut rows = Rows::default();
        for taken in 0..=most {
            if taken >= least && self.may_start(rest, span.after(taken)) {
                let stop = if let Some((_, slot)) = plain {
                    slot.inspect(|&slot| self.slot(frame, slot).sequence = span.part(0, taken));
                    go_on(self, taken)?
                } else {
                    self.each_choice(&rows, &repeat.iteration, frame, &mut |engine| go_on(engine, taken))?
                };
                if stop {
                    return Ok(true);
                }
            }
            if taken == most {
                break;
            }
            let term = self.store.at(span, taken);
            let extended = match plain {
                Some((sort, _)) => self.is_sort(sort, term)?,
                None => {
                    self.add_row(&mut rows, &repeat.iteration, frame, |engine, found| {
                        engine.each_match(&repeat.pattern, term, frame, found)
                    })?;
                    rows.is_last_possible()
                }
            };
            if !extended {
                break;
            }
        }
        Ok(false)
    }

    /// The few numbers of repetitions after which the rest may match, if they are known without trying each.
    #[inline]
    fn promising_lengths(
        &mut self,
        rest: &[Item],
        span: Span,
        lengths: RangeInclusive<usize>,
        frame: Frame,
    ) -> Option<SmallVec<[u32; 4]>> {
        match rest.first() {
            _ if lengths.start() == lengths.end() => Some(smallvec![*lengths.start() as u32]),
            Some(Item::One(next)) if !frame.unifies => {
                let mut positions = self.positions_by_key(next, span, frame)?;
                positions.retain(|position| lengths.contains(&(*position as usize)));
                Some(positions)
            }
            _ => None,
        }
    }

    #[inline]
    fn are_all_of(&mut self, sort: Sort, span: Span) -> Result<bool> {
        if sort == Sort::Any {
            return Ok(true);
        }
        self.budget.charge(u64::from(span.len) / 4);
        for position in 0..span.len() {
            if !self.is_sort(sort, self.store.at(span, position))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A quick look at the next item, which saves gathering sequences for a split that cannot succeed.
    #[inline]
    fn may_start(&self, items: &[Item], span: Span) -> bool {
        let Some(Item::One(pattern)) = items.first() else { return true };
        let term = self.store.at(span, 0);
        match pattern {
            Pattern::Literal(atom) => *atom == term,
            Pattern::Group(group) => self.items_for(group, term).is_some_and(|span| match group.items.first() {
                Some(Item::One(Pattern::Literal(head))) => *head == self.store.at(span, 0),
                _ => true,
            }),
            _ => true,
        }
    }
}
