//! Why a state is stuck, or why one rule does not apply to it.

use super::failure::Obstacle;
use super::mismatch::Names;
use crate::engine::{Engine, Frame, Then};
use crate::table::ir::{Item, Pattern, Reduction, RelationId, Route, RuleId, Sort};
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
    /// The innermost subterm that the contexts reach and that is no value, with each rule's miss there, nearest first.
    pub fn why_stuck(&mut self, id: RelationId, state: Term) -> Result<(Site, Vec<Miss>)> {
        let relation = &self.semantics.relations[id];
        let ((expressions, values), mut blocker) = (self.expression_sorts(id)?, (0, state, Vec::new()));
        for group in &relation.groups {
            self.each_place(group.spine, state, &mut |engine, path, term| {
                let is_expression = expressions.is_empty() || engine.is_any_of(&expressions, term)?;
                if path.len() > blocker.0 && is_expression && !engine.is_any_of(&values, term)? {
                    // Places come outermost first, so most of the path is there already.
                    let shared = if blocker.2.last() == path.get(blocker.0.wrapping_sub(1)) { blocker.0 } else { 0 };
                    blocker.2.truncate(shared);
                    blocker.2.extend_from_slice(&path[shared..]);
                    (blocker.0, blocker.1) = (path.len(), term);
                }
                Ok(false)
            })?;
        }
        let site = Site { path: blocker.2, term: blocker.1 };
        let mut misses = Vec::new();
        for group in &relation.groups {
            let is_at_top = matches!(self.semantics.spines[group.spine as usize].route, Route::Here);
            let place = if is_at_top { Site { path: Vec::new(), term: state } } else { site.clone() };
            for reduction in &group.rules {
                misses.push(self.miss(id, reduction, &place, state)?);
            }
        }
        misses.sort_by_key(|miss| {
            std::cmp::Reverse((miss.site.term == site.term && miss.nearness > (0, 0), miss.nearness))
        });
        Ok((site, misses))
    }

    /// The nearest miss of one rule, anywhere in the state.
    pub fn why_not(&mut self, id: RelationId, reduction: &Reduction, state: Term) -> Result<Miss> {
        let mut pending = vec![Site { path: Vec::new(), term: state }];
        let mut nearest = self.miss(id, reduction, &pending[0], state)?;
        for _ in 0..MAX_SITES {
            let Some(site) = pending.pop() else { break };
            let miss = self.miss(id, reduction, &site, state)?;
            nearest = if miss.nearness > nearest.nearness { miss } else { nearest };
            for (position, &term) in self.store.items(site.term).iter().enumerate().rev() {
                pending.push(Site { path: [&site.path[..], &[(site.term, position as u32)]].concat(), term });
            }
        }
        Ok(nearest)
    }

    fn miss(&mut self, id: RelationId, reduction: &Reduction, site: &Site, state: Term) -> Result<Miss> {
        let rule = &reduction.rule;
        self.under(id, |engine| {
            engine.with_rule(rule, state, |engine, frame| {
                let names = Names { variables: &rule.variables, frame };
                let fit = engine.fit(&rule.from, site.term, names)?;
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
                    _ => "its result is undefined",
                };
                miss(2 + rule.given.len(), reason.to_owned(), Vec::new())
            })
        })
    }

    fn is_any_of(&mut self, sorts: &[Sort], term: Term) -> Result<bool> {
        sorts.iter().try_fold(false, |found, &sort| Ok(found || self.matches(&Pattern::Sort(sort), term, Frame::NONE)?))
    }

    /// The sorts of expressions, and of values. No table says which those are: expressions are taken to be the lists
    /// that stand beside a hole, and values what is strictly inside such a sort, variables apart.
    fn expression_sorts(&mut self, id: RelationId) -> Result<(Vec<Sort>, Vec<Sort>)> {
        let sort_of = |item: &Item| if let Pattern::Sort(sort) = item.pattern().core() { Some(*sort) } else { None };
        let mut beside = Vec::new();
        for spine in &self.semantics.spines {
            if let Route::Item { before, after, .. } = &spine.route {
                beside.extend(before.iter().chain(after).filter_map(sort_of).filter(|sort| *sort != Sort::Any));
            }
        }
        let mut candidates = beside.clone();
        if let Some(Sort::Nonterminal(named)) = ["v", "V"].iter().find_map(|name| self.semantics.names.sort_of(name)) {
            candidates.push(Sort::Nonterminal(named));
        }
        for reduction in self.semantics.relations[id].groups.iter().flat_map(|group| &group.rules) {
            if let Pattern::Group(group) = reduction.rule.from.core() {
                candidates.extend(group.items.iter().filter_map(sort_of));
            }
        }
        let mut values = Vec::new();
        for (inner, outer) in candidates.iter().flat_map(|&inner| beside.iter().map(move |&outer| (inner, outer))) {
            let is_new = !values.contains(&inner) && !self.includes(Sort::Symbol, inner)?;
            if is_new && self.includes(outer, inner)? && !self.includes(inner, outer)? {
                values.push(inner);
            }
        }
        beside.retain(|&sort| self.forms_of(sort).any(|form| matches!(form.core(), Pattern::Group(_))));
        Ok((beside, values))
    }
}
