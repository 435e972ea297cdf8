//! Why a state is stuck, or why one rule does not apply to it.

use std::cmp::Reverse;

use super::configurations::built_steps;
use super::demands::{splits, stepped_items};
use super::mismatch::Names;
use super::obstacles::Obstacle;
use crate::engine::{Engine, Then};
use crate::table::ir::{Reduction, RelationId, RuleId};
use crate::term::Term;
use crate::text::Result;

/// A subterm of a state, with the way down to it.
#[derive(Clone)]
pub(crate) struct Site {
    pub path: Vec<(Term, u32)>,
    pub term: Term,
}

/// How near a rule came to applying at a site.
pub(crate) struct Miss {
    pub rule: RuleId,
    pub site: Site,
    pub reason: String,
    pub obstacles: Vec<Obstacle>,
    /// How many of its pattern, context and premises hold; then how much of the pattern fits.
    pub nearness: (usize, usize),
}

/// Looking at a site costs as much as its depth.
const MAX_SITES: usize = 2000;

impl<'s> Engine<'s> {
    /// The subterm that holds a state up, with each rule's miss there, nearest first. Of several such subterms, it is the
    /// first at which a rule gets furthest.
    pub fn why_stuck(&mut self, id: RelationId, state: Term) -> Result<(Site, Vec<Miss>)> {
        match self.blocked_configuration(id, state, &Site::whole(state))? {
            Some(inner) => Ok((inner.site, self.why_stuck_here(inner.relation, inner.state)?.1)),
            None => self.why_stuck_here(id, state),
        }
    }

    fn why_stuck_here(&mut self, id: RelationId, state: Term) -> Result<(Site, Vec<Miss>)> {
        let mut explained = Vec::new();
        for site in self.under(id, |engine| engine.blockers(id, state))? {
            let mut misses = Vec::new();
            for group in &self.semantics.relations[id].groups {
                let place = if self.is_whole_state(group.spine) { Site::whole(state) } else { site.clone() };
                for reduction in &group.rules {
                    // A rule that splits the state itself, or steps a part of it by a premise, is still about the subterm.
                    let splits = !splits(&reduction.rule.from).is_empty();
                    let steps = !stepped_items(reduction).is_empty() || built_steps(reduction).any(|step| step.1 == id);
                    let is_aimed = splits && self.is_whole_state(group.spine);
                    let place = match (self.steps_by_premises(id) && !is_aimed, self.is_whole_state(group.spine)) {
                        // A premise steps the part as a state of its own.
                        (true, true) => Site::whole(site.term),
                        (true, false) => site.clone(),
                        (false, _) => place.clone(),
                    };
                    let mut miss = self.miss(id, reduction, &place, state, is_aimed.then_some(site.term))?;
                    miss.nearness = if steps { (0, miss.nearness.1 / 2) } else { miss.nearness };
                    misses.push(((is_aimed || place.term == site.term) && miss.nearness > (0, 0), miss));
                }
            }
            misses.sort_by_key(|(is_there, miss)| Reverse((*is_there, miss.nearness)));
            let stage = misses.first().map(|(is_there, miss)| (*is_there, miss.nearness.0));
            explained.push((stage, site, misses.into_iter().map(|miss| miss.1).collect()));
        }
        let best = explained.into_iter().min_by_key(|found| Reverse(found.0));
        Ok(best.map_or((Site::whole(state), Vec::new()), |(_, site, misses)| (site, misses)))
    }

    fn steps_by_premises(&self, id: RelationId) -> bool {
        let mut reductions = self.semantics.relations[id].groups.iter().flat_map(|group| &group.rules);
        reductions.any(|reduction| !stepped_items(reduction).is_empty())
    }

    /// The nearest miss of one rule, anywhere in the state.
    pub fn why_not(&mut self, id: RelationId, reduction: &Reduction, state: Term) -> Result<Miss> {
        let mut pending = vec![Site::whole(state)];
        let mut nearest = self.miss(id, reduction, &pending[0], state, None)?;
        for _ in 0..MAX_SITES {
            let Some(site) = pending.pop() else { break };
            let miss = self.miss(id, reduction, &site, state, None)?;
            nearest = if miss.nearness > nearest.nearness { miss } else { nearest };
            for (position, &term) in self.store.items(site.term).iter().enumerate().rev() {
                pending.push(site.item(position, term));
            }
        }
        Ok(nearest)
    }

    /// `focus` is the only subterm to try in the hole of an `in-hole`.
    fn miss(
        &mut self,
        id: RelationId,
        reduction: &Reduction,
        site: &Site,
        state: Term,
        focus: Option<Term>,
    ) -> Result<Miss> {
        let rule = &reduction.rule;
        self.under(id, |engine| {
            engine.with_rule(rule, state, |engine, frame| {
                let names = Names { variables: &rule.variables, frame };
                let fit = engine.fit_at(&rule.from, site.term, names, focus)?;
                let miss = |stage, reason, obstacles| {
                    Ok(Miss { rule: rule.id, site: site.clone(), reason, obstacles, nearness: (stage, fit.score) })
                };
                if let Some(fault) = fit.fault.clone() {
                    return miss(0, fault, Vec::new());
                }
                let context = engine.context_at(&site.path);
                let mut enter = |engine: &mut Self, then: Then<'_, 's>| {
                    engine.each_match(&rule.from, site.term, frame, &mut |engine| {
                        engine.each_match_of_context(&reduction.within, &context, frame, then)
                    })
                };
                if !enter(engine, &mut |_| Ok(true))? {
                    engine.matches(&rule.from, site.term, frame)?;
                    let fault = engine.fit(&reduction.within, context.term, names)?.fault.unwrap_or_default();
                    return miss(1, format!("the pattern matches, but its context does not: {fault}"), Vec::new());
                }
                if let Some(failure) = engine.first_failure(&rule.given, names, &mut enter)? {
                    return miss(2 + failure.position, failure.summary(), engine.obstacles(&failure)?);
                }
                let reason = match () {
                    _ if !reduction.unguarded && !engine.passes_guard(id, state)? => {
                        "the relation's guard rules it out"
                    }
                    _ if rule.otherwise => "it is marked `otherwise`, and another rule applies here",
                    _ if let Some(failure) = engine.undefined_result(rule, names, &mut enter)? => {
                        return miss(2 + failure.position, failure.summary(), engine.obstacles(&failure)?);
                    }
                    _ => "its result is undefined",
                };
                miss(2 + rule.given.len(), reason.to_owned(), Vec::new())
            })
        })
    }
}
