//! The ways to make a case from another.

use super::anatomy::Anatomy;
use super::edit::{Editor, Outputs};
use super::enumerate::Enumeration;
use super::space::Productions;
use super::specimen::Specimen;
use super::{Choice, Dice, Drawer, Script};
use crate::engine::Engine;
use crate::term::{Store, Term};
use crate::text::Result;

/// An enumerated term is among the first 2^n, for some n below this.
const ENUMERATED_SCALES: usize = 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    /// One subderivation, for the same goal.
    Regrow,
    Replace,
    Wrap,
    Copy,
    Rename,
    Insert,
    Rearrange,
    Twin,
    /// To a state that its run passed through.
    Advance,
    /// One choice that a generator judgment made.
    Rechoose,
    /// The later draws, given the earlier ones.
    Redraw,
    /// One draw's whole term, from the grammar.
    FromGrammar,
    /// The same, from the enumeration by size.
    Enumerate,
}

pub(super) struct Changer<'a, 's> {
    pub engine: &'a mut Engine<'s>,
    pub drawer: &'a Drawer,
    pub dice: &'a mut Dice,
    pub case: &'a Specimen,
    pub donor: &'a Specimen,
    /// The size of a whole draw. New parts are smaller.
    pub size: i64,
}

/// Each use of a generator's rule, and each choice in one, by its positions.
pub(super) fn nodes(choices: &[Choice]) -> Vec<(Vec<usize>, &Choice)> {
    let mut found: Vec<_> = choices.iter().enumerate().map(|(at, choice)| (vec![at], choice)).collect();
    let mut next = 0;
    while let Some((path, choice)) = found.get(next).cloned() {
        if let Choice::Rule { inner, .. } = choice {
            found.extend(inner.iter().enumerate().map(|(at, choice)| ([&path[..], &[at]].concat(), choice)));
        }
        next += 1;
    }
    found
}

pub(super) fn choice_at<'c>(choices: &'c mut [Choice], path: &[usize]) -> &'c mut Choice {
    path[1..].iter().fold(&mut choices[path[0]], |choice, &at| match choice {
        Choice::Rule { inner, .. } => &mut inner[at],
        other => other,
    })
}

/// Pairs the places of two states, down to the terms that are `wanted`.
fn correspond(store: &Store, old: Term, new: Term, wanted: &dyn Fn(Term) -> bool, pairs: &mut Vec<(Term, Term)>) {
    let mut pending = vec![(old, new)];
    while let Some((old, new)) = pending.pop() {
        if wanted(old) {
            pairs.push((old, new));
        } else if old != new && store.items(old).len() == store.items(new).len() {
            pending.extend(store.items(old).iter().copied().zip(store.items(new).iter().copied()));
        }
    }
}

impl<'s> Changer<'_, 's> {
    /// `None` if the change does not apply to this case. The script may well not meet the premises.
    pub fn propose(&mut self, change: Change) -> Result<Option<Script>> {
        let most = self.dice.below(self.size.max(1) as usize);
        let (mut size, anatomy) = (1 + self.dice.below(most + 1) as i64, &self.case.anatomy);
        let choices = match change {
            Change::Rechoose => self.rechoose(),
            Change::Redraw | Change::FromGrammar | Change::Enumerate => {
                size = self.size;
                self.redraw(change)?
            }
            _ => {
                let mut whole = self.edit(change, anatomy, size)?;
                // Some cases are two edits away, with none between that meets the premises.
                if let Some(first) = whole.filter(|_| self.dice.one_in(if change == Change::Twin { 1 } else { 6 })) {
                    let sites = self.drawer.sites_of(&self.case.drawn);
                    let halfway = Anatomy::of(self.engine, &self.drawer.plans, &sites, first)?;
                    let second = [Change::Replace, Change::Copy, Change::Insert, Change::Rearrange][self.dice.below(4)];
                    whole = self.edit(second, &halfway, 1 + size / 2)?.or(whole);
                }
                whole.filter(|&whole| whole != anatomy.whole).map(|whole| self.choices_for(whole))
            }
        };
        Ok(choices.map(|choices| Script::loose(choices, self.dice.seed(), size)))
    }

    /// Now and then the draws after the first that changed are made again, since they may depend on it.
    fn choices_for(&mut self, whole: Term) -> Vec<Choice> {
        let mut choices = self.case.choices_for(self.engine, whole);
        let kept = self.engine.store.items(whole).iter().zip(&self.case.drawn.values).take_while(|(a, b)| a == b);
        if self.dice.one_in(4) {
            choices.truncate(kept.count() + 1);
        }
        choices
    }

    fn editor<'e>(&'e mut self, anatomy: &'e Anatomy, size: i64) -> Editor<'e, 's> {
        let (plans, donor) = (&*self.drawer.plans, &self.donor.anatomy);
        Editor { engine: self.engine, plans, dice: self.dice, anatomy, donor, size }
    }

    fn edit(&mut self, change: Change, anatomy: &Anatomy, size: i64) -> Result<Option<Term>> {
        match change {
            Change::Regrow => {
                let facts = self.case.facts(self.engine, self.drawer);
                let Some(fact) = facts.get(self.dice.below(facts.len())) else { return Ok(None) };
                let outputs = match self.dice.below(8) {
                    0 => Outputs::Free,
                    1 => Outputs::Followed,
                    _ => Outputs::Kept,
                };
                let reuses = !self.dice.one_in(3);
                self.editor(anatomy, size).regrow(facts, fact, outputs, reuses)
            }
            Change::Replace => self.editor(anatomy, size).replace(),
            Change::Wrap => self.editor(anatomy, size).wrap(),
            Change::Copy => self.editor(anatomy, size).copy(),
            Change::Rename => self.editor(anatomy, size).rename(),
            Change::Insert => self.editor(anatomy, size).insert(),
            Change::Rearrange => self.editor(anatomy, size).rearrange(),
            Change::Twin => Ok(self.editor(anatomy, size).twin()),
            Change::Advance => self.advance(),
            Change::Rechoose | Change::Redraw | Change::FromGrammar | Change::Enumerate => Ok(None),
        }
    }

    fn advance(&mut self) -> Result<Option<Term>> {
        let (drawn, anatomy) = (&self.case.drawn, &self.case.anatomy);
        let roots = || anatomy.parts.iter().filter(|part| part.is_root);
        let mut pairs = drawn.successors.clone();
        if let Some((relation, start)) = drawn.run.filter(|_| pairs.is_empty() || self.dice.one_in(2)) {
            let (mut state, most) = (start, self.dice.below(12));
            for _ in 0..=self.dice.below(most + 1) {
                let steps = self.engine.steps(relation, state)?;
                state = steps.get(self.dice.below(steps.len())).map_or(state, |step| step.next);
            }
            pairs.clear();
            correspond(&self.engine.store, start, state, &|term| roots().any(|root| root.term == term), &mut pairs);
        }
        let mut whole = Some(anatomy.whole);
        for root in roots() {
            for &(_, new) in pairs.iter().filter(|pair| pair.0 == root.term) {
                if self.engine.is_sort(root.sort, new)? {
                    whole = whole.and_then(|whole| root.replaced_by(new).apply(&mut self.engine.store, whole));
                    break;
                }
            }
        }
        Ok(whole)
    }

    /// Leaves one choice to chance again, or takes it from another use of the same generator.
    fn rechoose(&mut self) -> Option<Vec<Choice>> {
        let mut own = nodes(&self.case.drawn.choices);
        own.retain(|(path, choice)| path.len() > 1 || !matches!(choice, Choice::Term(_)));
        let (path, old) = own.get(self.dice.below(own.len()))?;
        let source = if self.dice.one_in(2) { self.donor } else { self.case };
        let mut others = if self.dice.one_in(3) { nodes(&source.drawn.choices) } else { Vec::new() };
        others.retain(|(_, other)| match (old, other) {
            (Choice::Rule { judgment, .. }, Choice::Rule { judgment: other, .. }) => judgment == other,
            _ => false,
        });
        let mut choices = self.case.drawn.choices.clone();
        *choice_at(&mut choices, path) =
            others.get(self.dice.below(others.len())).map_or(Choice::Random, |other| other.1.clone());
        Some(choices)
    }

    /// Keeps the draws before one, and leaves those after it to chance.
    fn redraw(&mut self, change: Change) -> Result<Option<Vec<Choice>>> {
        let drawn = &self.case.drawn;
        let at = self.dice.below(drawn.choices.len());
        let mut choices = drawn.choices[..at].to_vec();
        if change == Change::Redraw {
            choices.extend(drawn.choices.get(at).cloned());
            return Ok((at + 1 < self.drawer.draws.max(drawn.choices.len())).then_some(choices));
        }
        let Some(site) = drawn.sites.get(at).copied().flatten().map(|site| &self.drawer.sites[site]) else {
            return Ok(None);
        };
        let term = if change == Change::FromGrammar {
            let nothing = &Anatomy { whole: Term::UNIT, parts: Vec::new(), runs: Vec::new() };
            let size = self.size;
            Editor { donor: nothing, ..self.editor(nothing, size) }.make(&site.sketch, site.manner, &[], size)?
        } else if self.drawer.plans.has_barred_productions {
            None
        } else {
            let productions = Productions::allowing(site.manner.runtime);
            let mut all = Enumeration::new(self.engine.semantics, &[(&site.outline, productions)]);
            let scale = self.dice.below(ENUMERATED_SCALES);
            let position = all.find_up_to(self.dice.below(1 << scale) as u64, self.size as usize).ok();
            self.engine.budget.charge(all.effort());
            position.and_then(|position| all.terms(self.engine, position)).map(|terms| terms[0])
        };
        choices.extend(term.map(Choice::Term));
        Ok(term.map(|_| choices))
    }
}
