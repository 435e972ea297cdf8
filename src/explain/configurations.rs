//! Following a stuck state into the smaller ones that its rules step by a premise, as a rule for `(σ (+ e_1 e_2))`
//! steps `(σ e_1)`.

use std::collections::VecDeque;

use super::why::Site;
use crate::engine::{Engine, Frame};
use crate::table::ir::{Condition, Item, Pattern, Reduction, RelationId, Template};
use crate::term::{Term, deep};
use crate::text::Result;

/// A state without a step, which a premise has built around a part of a larger one.
pub(super) struct Configuration {
    pub relation: RelationId,
    pub state: Term,
    /// Where the part stands: among this state's items, and in the outermost state.
    position: usize,
    pub site: Site,
}

/// The premises that step a state which they build, each with its position.
pub(super) fn built_steps(reduction: &Reduction) -> impl Iterator<Item = (usize, RelationId, &Template)> {
    reduction.rule.given.iter().enumerate().filter_map(|(position, premise)| match &premise.condition {
        Condition::Step { relation, from: from @ Template::Group(..), .. } => Some((position, *relation, from)),
        _ => None,
    })
}

impl Engine<'_> {
    /// The innermost and leftmost one that some axiom is about. One that none is about is finished.
    pub(super) fn blocked_configuration(
        &mut self,
        id: RelationId,
        state: Term,
        at: &Site,
    ) -> Result<Option<Configuration>> {
        for inner in self.under(id, |engine| engine.configurations(id, state, at))? {
            let further = deep(|| self.blocked_configuration(inner.relation, inner.state, &inner.site))?;
            if further.is_some() || self.has_axiom(&inner)? {
                return Ok(further.or(Some(inner)));
            }
        }
        Ok(None)
    }

    fn configurations(&mut self, id: RelationId, state: Term, at: &Site) -> Result<Vec<Configuration>> {
        let mut built = Vec::new();
        for reduction in self.semantics.relations[id].reductions() {
            let rule = &reduction.rule;
            for (position, relation, from) in built_steps(reduction) {
                self.with_rule(rule, state, |engine, frame| {
                    engine.each_match(&rule.from, state, frame, &mut |engine| {
                        engine.each_solution(&rule.given[..position], frame, &mut |engine| {
                            built.extend(engine.evaluate(from, frame)?.map(|inner| (relation, inner)));
                            Ok(false)
                        })
                    })
                })?;
            }
        }
        let mut found: Vec<Configuration> = Vec::new();
        for (relation, inner) in built {
            let is_new = !found.iter().any(|known| (known.relation, known.state) == (relation, inner));
            // What is handed on unchanged, such as a store, is not the part.
            let parts =
                self.store.items(inner).iter().enumerate().filter(|part| !self.store.items(state).contains(part.1));
            let part = parts.filter_map(|(position, &part)| Some((position, self.site_of(part, at)?))).next_back();
            if let Some((position, site)) = part.filter(|_| is_new)
                && self.steps(relation, inner)?.is_empty()
            {
                found.push(Configuration { relation, state: inner, position, site });
            }
        }
        Ok(found)
    }

    /// The shallowest place strictly inside a site that holds the term, if it is near enough for a pattern to name.
    fn site_of(&self, term: Term, inside: &Site) -> Option<Site> {
        const MOST_PLACES: usize = 2000;
        let mut pending = VecDeque::from([Site::whole(inside.term)]);
        for _ in 0..MOST_PLACES {
            let site = pending.pop_front()?;
            let items = self.store.items(site.term);
            if let Some(position) = items.iter().position(|&item| item == term) {
                return Some(Site { path: [&inside.path[..], &site.item(position, term).path].concat(), term });
            }
            pending
                .extend(items.iter().enumerate().take(MOST_PLACES).map(|(position, &item)| site.item(position, item)));
        }
        None
    }

    /// Whether a rule that is no congruence has the part's form in the part's place.
    fn has_axiom(&mut self, inner: &Configuration) -> Result<bool> {
        let (items, part) = (self.store.items(inner.state).len(), inner.site.term);
        for reduction in self.semantics.relations[inner.relation].reductions() {
            let Pattern::Group(state) = &reduction.outline else { continue };
            let Some(Item::One(pattern)) = state.items.get(inner.position).filter(|_| state.items.len() == items)
            else {
                continue;
            };
            let is_alike = match (pattern, self.store.items(part).first()) {
                (Pattern::Group(form), Some(&head)) => match form.items.first().map(Item::pattern) {
                    Some(Pattern::Literal(keyword)) => *keyword == head,
                    _ => !self.store.is_keyword(head),
                },
                _ => self.matches(pattern, part, Frame::NONE)?,
            };
            if is_alike && built_steps(reduction).all(|step| step.1 != inner.relation) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
