//! The productions that a theorem's cases could contain, and those that they do.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::engine::{Engine, Frame};
use crate::table::Semantics;
use crate::table::ir::*;
use crate::term::Term;
use crate::text::Result;

/// A name that a draw gives its value.
pub(super) struct DrawnName {
    pub slot: Slot,
    pub depth: usize,
    pub nonterminal: NonterminalId,
    /// The last later name of the same nonterminal that is worked out, and not drawn.
    pub successor: Option<Slot>,
    /// Whether run-time productions are drawn too.
    runtime: bool,
}

pub(super) fn drawn_names(semantics: &Semantics, theorem: &Theorem) -> Vec<DrawnName> {
    let (mut pending, mut found): (Vec<&Premise>, _) = (theorem.given.iter().collect(), Vec::new());
    while let Some(premise) = pending.pop() {
        let (patterns, runtime) = match &premise.condition {
            Condition::Draw(Draw::Generate { pattern, runtime, .. }) => (vec![pattern], *runtime),
            Condition::Draw(Draw::Generator { outputs, .. }) => (vec![outputs], false),
            Condition::Draw(Draw::Derive { judgment, arguments, .. })
                if let Pattern::Group(places) = arguments.core() =>
            {
                let places = places.items.iter().zip(&semantics.judgments[*judgment].is_input);
                (places.filter(|place| *place.1).map(|place| place.0.pattern()).collect(), false)
            }
            Condition::And(inner) | Condition::Or(inner) => {
                pending.extend(inner);
                continue;
            }
            Condition::Each(inner, _) => {
                pending.push(inner);
                continue;
            }
            _ => continue,
        };
        for bound in patterns.into_iter().flat_map(Pattern::names).filter(|name| name.binds) {
            let name = &theorem.variables[bound.slot].name;
            if let Some((slot, variable)) = named_slots(&theorem.variables).find(|named| named.1.name == *name)
                && let Sort::Nonterminal(nonterminal) = variable.sort
            {
                found.push(DrawnName { slot, depth: variable.depth, nonterminal, successor: None, runtime });
            }
        }
    }
    let drawn: Vec<Slot> = found.iter().map(|name| name.slot).collect();
    for name in found.iter_mut().filter(|name| name.depth == 0) {
        let follows = |(slot, variable): &(Slot, &Variable)| {
            (variable.depth, variable.sort) == (0, Sort::Nonterminal(name.nonterminal)) && !drawn.contains(slot)
        };
        name.successor = named_slots(&theorem.variables).filter(follows).last().map(|named| named.0);
    }
    found
}

/// The nonterminals that a production's terms are made of. Those of an `in-hole` are not followed.
fn parts(pattern: &Pattern) -> Vec<NonterminalId> {
    match pattern.core() {
        Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => vec![*id],
        Pattern::Group(group) => group.items.iter().flat_map(|item| parts(item.pattern())).collect(),
        _ => Vec::new(),
    }
}

/// Leaves out the `excused` ones, and those that only they lead to.
pub(super) fn possible(semantics: &Semantics, names: &[DrawnName], excused: &[Target]) -> BTreeSet<Target> {
    let mut pending: Vec<_> = names.iter().map(|name| (name.nonterminal, name.runtime)).collect();
    let (mut found, mut seen) = (BTreeSet::new(), FxHashSet::default());
    while let Some((id, runtime)) = pending.pop() {
        let productions = &semantics.nonterminals[id as usize].productions;
        for (position, production) in
            productions.iter().enumerate().filter(|(_, production)| runtime || !production.runtime)
        {
            let (target, pattern) = (Target::Production(id, position), &production.matcher.pattern);
            if !excused.contains(&target) {
                // One that includes another nonterminal whole is accounted for by that one's productions.
                found.extend((!matches!(pattern, Pattern::Sort(Sort::Nonterminal(_)))).then_some(target));
                pending
                    .extend(parts(pattern).into_iter().map(|part| (part, runtime)).filter(|part| seen.insert(*part)));
            }
        }
    }
    found
}

/// Whether a drawn name's terms nest directly in one another, so that its atoms say little about it.
pub(super) fn nest(semantics: &Semantics, names: &[DrawnName], possible: &BTreeSet<Target>) -> bool {
    names.iter().any(|name| {
        semantics.nonterminals[name.nonterminal as usize].alternatives.iter().any(|at| {
            let production = &semantics.nonterminals[at.nonterminal as usize].productions[at.production];
            possible.contains(&Target::Production(at.nonterminal, at.production))
                && parts(&production.matcher.pattern).contains(&name.nonterminal)
        })
    })
}

/// Strikes from `missing` each production that these terms use, in any way of parsing them.
pub(super) fn strike(
    engine: &mut Engine<'_>,
    mut pending: Vec<(NonterminalId, Term)>,
    missing: &mut BTreeSet<Target>,
) -> Result<()> {
    let (all, mut seen) = (&engine.semantics.nonterminals, FxHashSet::default());
    while let Some((id, term)) = pending.pop().filter(|_| matches!(missing.last(), Some(Target::Production(..)))) {
        if !seen.insert((id, term)) {
            continue;
        }
        for &candidate in all[id as usize].index.candidates(&engine.store, term) {
            let at = all[id as usize].alternatives[candidate as usize];
            let matcher = &all[at.nonterminal as usize].productions[at.production].matcher;
            if engine.fits(matcher, term)? {
                missing.remove(&Target::Production(at.nonterminal, at.production));
                add_parts(engine, &matcher.pattern, term, &mut pending)?;
            }
        }
    }
    Ok(())
}

fn add_parts(
    engine: &mut Engine<'_>,
    pattern: &Pattern,
    term: Term,
    found: &mut Vec<(NonterminalId, Term)>,
) -> Result<()> {
    match pattern.core() {
        Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => found.push((*id, term)),
        Pattern::Group(group) => {
            let items = engine.store.items(term).to_vec();
            if let Some(patterns) = aligned(group, items.len()) {
                return patterns
                    .into_iter()
                    .zip(items)
                    .try_for_each(|(part, item)| add_parts(engine, part, item, found));
            }
            for part in group.items.iter().map(Item::pattern) {
                let outline = part.outline();
                for &item in &items {
                    if engine.matches(&outline, item, Frame::NONE)? {
                        add_parts(engine, part, item, found)?;
                    }
                }
            }
        }
        _ => {}
    }
    Ok(())
}

/// The pattern for each of so many items, where their number alone decides it.
pub(super) fn aligned(group: &Group, length: usize) -> Option<Vec<&Pattern>> {
    let spare = length.checked_sub(group.fixed)?;
    let times = |item: &Item| if let Item::One(_) = item { 1 } else { spare };
    let patterns: Vec<&Pattern> =
        group.items.iter().flat_map(|item| std::iter::repeat_n(item.pattern(), times(item))).collect();
    (patterns.len() == length).then_some(patterns)
}
