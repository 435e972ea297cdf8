//! Membership of nonterminals, worked out when first asked and then kept with the node.

use rustc_hash::FxHashMap;

use crate::engine::memo::{self, Scope};
use crate::engine::{Engine, Frame};
use crate::table::ir::{Matcher, NonterminalId, Sort};
use crate::term::{Kind, Term};
use crate::text::Result;

/// How many nonterminals a node has room for.
const KEPT_IN_NODE: NonterminalId = 64;

#[derive(Default)]
pub(super) struct Memberships {
    /// Whether run-time productions are left out, as when a program is checked.
    source_only: bool,
    /// What the nodes have no room for, by nonterminal, scope and [`Self::source_only`].
    elsewhere: FxHashMap<(NonterminalId, Scope, bool, Term), bool>,
}

impl Memberships {
    pub fn is_source_only(&self) -> bool {
        self.source_only
    }

    pub fn len(&self) -> usize {
        self.elsewhere.len()
    }

    pub fn forget(&mut self) {
        memo::empty(&mut self.elsewhere);
    }
}

impl Engine<'_> {
    #[inline]
    pub fn is_sort(&mut self, sort: Sort, term: Term) -> Result<bool> {
        Ok(match sort {
            Sort::Any => true,
            Sort::Nonterminal(id) => {
                let in_node =
                    id < KEPT_IN_NODE && !self.matching.sorts.source_only && self.scope_of(id) == Scope::PLAIN;
                match if in_node { self.store.cached_sort(term, id) } else { None } {
                    Some(member) => member,
                    None => return self.find_membership(id, term, in_node),
                }
            }
            _ if self.store.has_unknown(term) => return self.is_unknown_of(sort, term),
            Sort::Integer => self.store.kind(term) == Kind::Integer,
            Sort::Natural => self.store.is_natural(term),
            Sort::String => self.store.kind(term) == Kind::String,
            Sort::Boolean => self.store.kind(term) == Kind::Boolean,
            Sort::Symbol => self.store.kind(term) == Kind::Symbol,
            Sort::Variable => self.store.is_variable(term),
        })
    }

    /// The scope that membership depends on.
    #[inline]
    fn scope_of(&self, id: NonterminalId) -> Scope {
        let scope = self.memo.scope();
        if scope != Scope::PLAIN && self.semantics.nonterminals[id as usize].runs_rules { scope } else { Scope::PLAIN }
    }

    #[cold]
    fn is_unknown_of(&mut self, sort: Sort, term: Term) -> Result<bool> {
        self.store.as_unknown(term).map_or(Ok(false), |(_, own)| self.includes(sort, own))
    }

    fn find_membership(&mut self, id: NonterminalId, term: Term, in_node: bool) -> Result<bool> {
        if term.as_small().is_some() && self.semantics.nonterminals[id as usize].has_every_integer {
            return Ok(true);
        }
        let key = (id, self.scope_of(id), self.matching.sorts.source_only, term);
        if !in_node && let Some(&member) = self.matching.sorts.elsewhere.get(&key) {
            return Ok(member);
        }
        let stamp = self.memo.stamp();
        let member = self.descend(|engine| engine.opaquely(|engine| engine.fits_a_production(id, term)))?;
        if !self.memo.is_final(stamp) {
            return Ok(member);
        }
        if in_node {
            self.store.cache_sort(term, id, member);
        } else {
            self.matching.sorts.elsewhere.insert(key, member);
        }
        Ok(member)
    }

    fn fits_a_production(&mut self, id: NonterminalId, term: Term) -> Result<bool> {
        if let Some((_, sort)) = self.store.as_unknown(term) {
            return self.includes(Sort::Nonterminal(id), sort);
        }
        let nonterminals = &self.semantics.nonterminals;
        let nonterminal = &nonterminals[id as usize];
        for &candidate in nonterminal.index.candidates(&self.store, term) {
            let alternative = nonterminal.alternatives[candidate as usize];
            let production = &nonterminals[alternative.nonterminal as usize].productions[alternative.production];
            if !(alternative.runtime && self.matching.sorts.source_only) && self.fits(&production.matcher, term)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a pattern that stands alone matches.
    #[inline]
    pub fn fits(&mut self, matcher: &Matcher, term: Term) -> Result<bool> {
        if matcher.variables.len() == 1 {
            return self.matches(&matcher.pattern, term, Frame::NONE);
        }
        self.with_frame(&matcher.variables, term, |engine, frame| engine.matches(&matcher.pattern, term, frame))
    }

    /// Runs `body` with the run-time productions left out, or put back.
    pub fn with_source_only<T>(&mut self, source_only: bool, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.matching.sorts.source_only, source_only);
        let result = body(self);
        self.matching.sorts.source_only = outer;
        result
    }
}
