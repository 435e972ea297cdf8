//! Remembering the steps of one thread among many.
//!
//! A `within` such as `(σ (e_1 ... E e_2 ...))` has its hole in any *branch* of a sequence. Mostly a rule reads and writes
//! only its own branch and the fixed items around the sequence, which are *shared*. The steps of a branch are then filed
//! under those, and a search need only build the lists above it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::reach::{Level, reads};
use super::walk::{Found, Rewrite, Subterm, Walk};
use crate::engine::matching::RouteState;
use crate::engine::{Engine, Shortcut, memo};
use crate::table::ir::*;
use crate::term::{Kind, Term, Terms};
use crate::text::Result;

/// After this many branches, the steps of no more are remembered unless one in four was known.
const TRIAL: u64 = 1 << 12;
const MOST_REMEMBERED: usize = 1 << 18;

/// How many items at the start and at the end of each list are shared, down to the one with the sequence.
type Layout = SmallVec<[[usize; 2]; 2]>;

pub(super) struct Branches {
    layout: Layout,
    /// The rules that may see or change other branches, by [`Walk::bit`].
    intruders: u64,
    /// By the route state, the branch and the tuple of what is shared. For each step in turn, the tuple has its rule, its
    /// contractum, the new branch and the new tuple.
    steps: FxHashMap<(RouteState, Term, Term), Term>,
    asked: u64,
    known: u64,
}

impl Branches {
    pub fn forget(&mut self) {
        memo::empty(&mut self.steps);
    }

    /// The places in a list of this depth and length that are shared.
    fn places(&self, depth: usize, length: usize) -> impl Iterator<Item = usize> + use<> {
        let [first, last] = self.layout[depth];
        (0..first).chain(length - last..length)
    }
}

/// The slot of a sequence such as `e ...`, if it is named.
fn sequence_of(repeat: &Repeat) -> Option<Option<Slot>> {
    let is_plain = matches!(repeat.pattern.core(), Pattern::Sort(_)) && repeat.length.is_none();
    match repeat.iteration.collects[..] {
        [] if is_plain => Some(None),
        [link] if is_plain => Some(Some(link.sequence)),
        _ => None,
    }
}

/// Whether an `into` has a template for each item of a list, and puts each sequence back. Gives the one on the way down.
fn keeps_shape<'t>(into: &'t Template, level: &Level<'_>, others: &[Slot]) -> Option<&'t Template> {
    let Template::Group(Kind::List, pieces) = into else { return None };
    let mut onwards = None;
    for (position, pair) in level.items.iter().zip(pieces).enumerate() {
        match pair {
            (Item::One(_), Piece::One(template)) if position == level.onwards => onwards = Some(template),
            (Item::One(_), Piece::One(template)) if !reads(|all| all.template(template), others) => {}
            (Item::Many(repeat), Piece::Splice(slot)) if sequence_of(repeat)? == Some(*slot) => {}
            _ => return None,
        }
    }
    onwards.filter(|_| pieces.len() == level.items.len())
}

impl<'s> Engine<'s> {
    /// The lists of a `within`, down to the first that has sequences beside the way down.
    fn levels_to_branches(&self, mut within: &'s Pattern) -> Option<(Vec<Level<'s>>, Layout)> {
        let (mut levels, mut layout) = (Vec::new(), Layout::new());
        loop {
            let level @ Level { items, onwards } = self.level(within)?;
            let is_fixed = |item: &&Item| matches!(item, Item::One(_));
            let (before, after) = (&items[..onwards], &items[onwards + 1..]);
            let ends = [before.iter().take_while(is_fixed).count(), after.iter().rev().take_while(is_fixed).count()];
            let sequences = [before.len() - ends[0], after.len() - ends[1]];
            levels.push(level);
            layout.push(ends);
            match sequences {
                [0, 0] => within = items[onwards].pattern(),
                [0 | 1, 0 | 1] => return Some((levels, layout)),
                _ => return None,
            }
        }
    }

    /// `None` unless the rule sees and changes nothing but its own branch and what is shared.
    fn keeps_to_branch(&self, reduction: &'s Reduction) -> Option<()> {
        let (levels, _) = self.levels_to_branches(&reduction.within)?;
        let mut others = Vec::new();
        for item in levels.iter().flat_map(|level| level.items) {
            others.extend(if let Item::Many(repeat) = item { sequence_of(repeat)? } else { None });
        }
        if reduction.makes_names || reduction.within.has_ties() || reads(|all| all.rule(&reduction.rule), &others) {
            return None;
        }
        let Some(into) = &reduction.into else { return Some(()) };
        let branch = levels.iter().try_fold(into, |into, level| keeps_shape(into, level, &others))?;
        (!reads(|all| all.template(branch), &others)).then_some(())
    }

    /// `None` unless just one of the relation's contexts goes below the top, and that one into branches.
    pub(super) fn branches_of(&self, relation: &'s Relation) -> Option<Branches> {
        let spine = |group: &RuleGroup| &self.semantics.spines[group.spine as usize];
        let mut deep = relation.groups.iter().filter(|group| !matches!(spine(group).route, Route::Here));
        let group = deep.next().filter(|group| spine(group).exact && deep.next().is_none())?;
        let (_, layout) = self.levels_to_branches(&group.rules.first()?.within)?;
        let intruders = (0..).zip(&group.rules).filter(|(_, rule)| self.keeps_to_branch(rule).is_none());
        let intruders = intruders.fold(0, |all, (position, _)| all | Walk::bit(position));
        Some(Branches { layout, intruders, steps: FxHashMap::default(), asked: 0, known: 0 })
    }

    /// Whether nearly all the steps of a relation's branches have been found in memory.
    pub fn knows_most_branches(&self, id: RelationId) -> bool {
        self.reduction.branches[id].as_ref().is_some_and(|branches| branches.known * 10 > branches.asked * 9)
    }

    /// The tuple of what is shared, if the items of the term at the end of the path are branches to be remembered.
    #[inline]
    pub(super) fn shared_around(&mut self, walk: &Walk<'s>, term: Term) -> Option<Term> {
        let branches = self.reduction.branches[walk.id].as_ref()?;
        let pays = branches.asked < TRIAL || branches.known * 4 > branches.asked;
        let state = walk.path.first().map_or(term, |step| step.0);
        // Among several holes, the other branches may help to decide which one an `into` fills.
        if branches.layout.len() != walk.path.len() + 1 || walk.explains || !pays || self.store.holes(state) > 0 {
            return None;
        }
        let mut shared = Terms::new();
        for (depth, list) in walk.path.iter().map(|step| step.0).chain([term]).enumerate() {
            let items = self.store.items(list);
            shared.extend(branches.places(depth, items.len()).map(|place| items[place]));
        }
        Some(self.store.tuple(&shared))
    }

    /// Like [`Self::visit`], for a branch.
    pub(super) fn visit_branch(
        &mut self,
        walk: &mut Walk<'s>,
        key @ (state, branch, _): (RouteState, Term, Term),
        found: Found<'_, 's>,
    ) -> Result<Subterm> {
        let Some(branches) = &mut self.reduction.branches[walk.id] else {
            return self.visit(walk, branch, state, found);
        };
        let (known, intruders) = (branches.steps.get(&key).copied(), branches.intruders);
        (branches.asked, branches.known) = (branches.asked + 1, branches.known + u64::from(known.is_some()));
        if let Some(steps) = known {
            return self.repeat_steps(walk, steps, found);
        }
        let (depth, stamp, mut steps) = (walk.path.len(), self.memo.stamp(), Terms::new());
        let outer = std::mem::take(&mut walk.readers);
        let life = self.visit(walk, branch, state, &mut |engine, walk, rewrite, running| {
            let next = rewrite.whole.unwrap_or_else(|| engine.rebuild(&walk.path, rewrite.contractum));
            steps.extend([Term::count(rewrite.rule as usize), rewrite.contractum, next]);
            found(engine, walk, Rewrite { whole: Some(next), ..rewrite }, running)
        })?;
        if walk.readers & intruders == 0 && self.memo.is_final(stamp) {
            self.remember_steps(walk.id, &walk.path[..depth], key, &steps);
        }
        walk.readers |= outer;
        Ok(life)
    }

    /// Each step is a rule, a contractum and a whole state.
    fn remember_steps(&mut self, id: RelationId, path: &[(Term, u32)], key: (RouteState, Term, Term), steps: &[Term]) {
        let (Some(branches), store) = (&mut self.reduction.branches[id], &mut self.store) else { return };
        let mut parts = Terms::new();
        for step in steps.chunks(3) {
            let (mut inside, mut shared) = (step[2], Terms::new());
            for (depth, &(_, position)) in path.iter().enumerate() {
                let items = store.items(inside);
                shared.extend(branches.places(depth, items.len()).map(|place| items[place]));
                inside = items[position as usize];
            }
            parts.extend([step[0], step[1], inside, store.tuple(&shared)]);
        }
        if branches.steps.len() == MOST_REMEMBERED {
            branches.forget();
        }
        branches.steps.insert(key, store.tuple(&parts));
    }

    #[inline]
    fn repeat_steps(&mut self, walk: &Walk<'s>, steps: Term, found: Found<'_, 's>) -> Result<Subterm> {
        let steps = self.store.span(steps);
        for first in (0..steps.len()).step_by(4) {
            let [rule, contractum, mut next, shared] = [0, 1, 2, 3].map(|part| self.store.at(steps, first + part));
            let (rule, shared) = (rule.as_small().unwrap_or_default() as RuleId, self.store.span(shared));
            let mut unused = shared.len();
            for (depth, &(parent, position)) in walk.path.iter().enumerate().rev() {
                let mut items = Terms::from_slice(self.store.items(parent));
                let Some(branches) = &self.reduction.branches[walk.id] else { break };
                unused -= branches.layout[depth].iter().sum::<usize>();
                for (at, place) in (unused..).zip(branches.places(depth, items.len())) {
                    items[place] = self.store.at(shared, at);
                }
                items[position as usize] = next;
                next = self.store.list(&items);
            }
            self.spend(walk.path.len() as u64)?;
            self.note_shortcut(Shortcut::RememberedBranch);
            self.observer.note_fired(rule);
            self.observer.with_profile(|profile| profile.rules[rule as usize].note(true));
            found(self, walk, Rewrite { rule, contractum, whole: Some(self.countable(next)?) }, None)?;
        }
        // Its rules may have failed for the sake of what is shared.
        Ok(Subterm::Live)
    }
}
