//! The search for redexes. It follows all of a relation's contexts at once, and skips subterms that are known to hold
//! no redex.

use smallvec::SmallVec;

use crate::engine::matching::{Openings, RouteState, Search};
use crate::engine::{Engine, Frame};
use crate::table::ir::{Reduction, Relation, RelationId, RuleId};
use crate::term::Term;
use crate::text::Result;

/// A rule, by its group and its position there.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub group: u32,
    pub rule: u32,
}

/// The rules that may apply at a node, and the items to go on into.
#[derive(Clone, Default)]
pub(super) struct Candidates {
    pub rules: SmallVec<[Candidate; 4]>,
    pub openings: Openings,
}

/// Which rules the relation's guard lets apply.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Allowed {
    All,
    Unguarded,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subterm {
    /// Nothing in it can step, whatever is around it.
    Dead,
    Live,
}

/// What a rule made at the end of a walk's path.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub rule: RuleId,
    pub contractum: Term,
    /// The whole next state, if it has been built.
    pub whole: Option<Term>,
}

/// Takes each rewrite, with the rule's frame if the walk explains.
pub(super) type Found<'k, 's> =
    &'k mut dyn FnMut(&mut Engine<'s>, &Walk<'s>, Rewrite, Option<(&Reduction, Frame)>) -> Result<()>;

/// A search for redexes, and the place that it has reached.
pub(super) struct Walk<'s> {
    pub id: RelationId,
    pub relation: &'s Relation,
    allowed: Allowed,
    /// Whether rules must really run, so that their bindings can be seen.
    pub explains: bool,
    pub start: RouteState,
    pub path: SmallVec<[(Term, u32); 16]>,
    /// The rules that have looked at their contexts, by [`Walk::bit`].
    pub readers: u64,
}

impl Walk<'_> {
    /// For a rule's position in its group. Late ones share a bit.
    pub fn bit(position: u32) -> u64 {
        1 << position.min(63)
    }

    pub fn allows(&self, reduction: &Reduction) -> bool {
        self.allowed == Allowed::All || reduction.unguarded
    }
}

impl<'s> Engine<'s> {
    pub(super) fn walk(&mut self, id: RelationId, allowed: Allowed) -> Walk<'s> {
        let relation = &self.semantics.relations[id];
        let search = (self.memo.scope().number() * self.semantics.relations.len() + id) * 2 + allowed as usize;
        let start = self.reduction.starts.get(search).copied().flatten().unwrap_or_else(|| {
            let start = self.start_routes(Search(search as u32), relation.groups.iter().map(|group| group.spine));
            let starts = &mut self.reduction.starts;
            starts.resize(starts.len().max(search + 1), None);
            *starts[search].insert(start)
        });
        Walk { id, relation, allowed, explains: false, start, path: SmallVec::new(), readers: 0 }
    }

    /// Reports each rewrite in `term`, which stands at the end of the walk's path.
    pub(super) fn visit(
        &mut self,
        walk: &mut Walk<'s>,
        term: Term,
        state: RouteState,
        found: Found<'_, 's>,
    ) -> Result<Subterm> {
        let stamp = self.memo.stamp();
        let Candidates { rules, openings } = if self.reduction.classes[walk.id].is_some() {
            self.candidates_by_class(walk, term, state)?
        } else {
            self.candidates_by_head(walk, term, state)?
        };
        if !openings.is_empty() && self.reduction.dead.get(state, term).is_some() {
            return Ok(Subterm::Dead);
        }
        let mut life =
            if rules.is_empty() { Subterm::Dead } else { self.rewrite_here(walk, term, state, &rules, found)? };
        if openings.is_empty() {
            return Ok(life);
        }
        self.tick()?;
        let (span, shared) = (self.store.span(term), self.shared_around(walk, term));
        for &(position, next) in &openings {
            let item = self.store.at(span, position as usize);
            walk.path.push((term, position));
            life = life.max(match shared {
                Some(shared) => self.visit_branch(walk, (next, item, shared), found)?,
                None => self.descend(|engine| engine.visit(walk, item, next, found))?,
            });
            walk.path.pop();
        }
        if life == Subterm::Dead && self.memo.is_final(stamp) {
            self.reduction.dead.put(state, term, ());
        }
        Ok(life)
    }

    #[inline(never)]
    fn candidates_by_head(&mut self, walk: &Walk<'s>, term: Term, state: RouteState) -> Result<Candidates> {
        let mut rules = SmallVec::new();
        for at in 0..self.arrivals(state).len() {
            let group = self.arrivals(state)[at];
            let own = &walk.relation.groups[group as usize];
            let allowed =
                own.index.candidates(&self.store, term).iter().filter(|&&rule| walk.allows(&own.rules[rule as usize]));
            rules.extend(allowed.map(|&rule| Candidate { group, rule }));
        }
        Ok(Candidates { rules, openings: self.openings(state, term)? })
    }
}
