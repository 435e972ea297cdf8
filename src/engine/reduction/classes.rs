//! A tree automaton, built as needed, for the patterns that decide where a relation's redexes are.
//!
//! A term's *class* is its state in the automaton: which of the patterns for items it matches. The classes of its own
//! items pick the *transition* that gives it, and decide the rules whose outline fits and the items that a hole may be
//! in. So after a change that keeps a subterm's class, nothing around it needs another look.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::walk::{Candidate, Candidates, Walk};
use crate::engine::matching::RouteState;
use crate::engine::{Engine, Frame};
use crate::table::Semantics;
use crate::table::ir::{InHole, Pattern, Reduction, Relation, RelationId, Route, RuleId, Sort, SpineId};
use crate::term::{Kind, Mark, Term};
use crate::text::Result;

/// A collection starts the automaton afresh once its transitions list more classes than this.
const MAX_TRANSITION_ITEMS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Known {
    pub transition: u32,
    pub class: u32,
}

const UNSEEN: Known = Known { transition: u32::MAX, class: 0 };

#[derive(Default)]
pub(super) struct Classes<'s> {
    patterns: Vec<Cow<'s, Pattern>>,
    /// The rules that may apply whatever the transition.
    unbounded: Vec<RuleId>,
    /// The small integers that some pattern spells, each with its class once it has been met.
    literals: Vec<(Term, Option<Known>)>,
    /// Whether some pattern looks at where a map's entries stand, or counts them.
    has_placed_entries: bool,
    has_prefixes: bool,
    classes: IndexSet<Vec<bool>, FxBuildHasher>,
    /// The kind and the items' classes, or for an atom its own class.
    transitions: FxHashMap<Box<[u32]>, Known>,
    transition_items: usize,
    of_nodes: Vec<Known>,
    /// Small integers that no pattern spells: the negative ones, and the others.
    of_integers: [Option<Known>; 2],
    /// Symbols that the table does not spell, unless some pattern asks how they begin.
    of_new_symbols: Option<Known>,
    candidates: FxHashMap<(RouteState, u32), Candidates>,
}

/// Whether a rule looks to any depth in a way that no class tells, so that no transition can rule it out.
fn is_unbounded(semantics: &Semantics, reduction: &Reduction) -> bool {
    let outline = &reduction.outline;
    outline.any(&mut |part| matches!(part, Pattern::InHole(_))) && !Classes::can_tell(semantics, outline)
}

/// The routes that lead on from some spines, unless one goes elsewhere than into lists.
fn routes(semantics: &Semantics, mut spines: Vec<SpineId>) -> Option<Vec<&Route>> {
    let (mut seen, mut routes) = (FxHashSet::default(), Vec::new());
    while let Some(spine) = spines.pop() {
        let route = &semantics.spines[spine as usize].route;
        match route {
            _ if !seen.insert(spine) => continue,
            Route::Item { kind: Kind::List, .. } | Route::Here | Route::Choice(_) | Route::Then(..) => {
                routes.push(route)
            }
            Route::Item { .. } | Route::Anywhere => return None,
        }
        spines.extend(route.parts());
    }
    Some(routes)
}

/// The patterns that a route asks of the items beside it.
fn beside(route: &Route) -> impl Iterator<Item = (&Pattern, bool)> {
    let sides = if let Route::Item { before, after, .. } = route { [&before[..], after] } else { [&[][..]; 2] };
    sides.into_iter().flatten().map(|item| (item.pattern(), true))
}

impl<'s> Classes<'s> {
    /// `None` if the relation's contexts or the nonterminals involved need more than a finite automaton.
    pub fn new(semantics: &'s Semantics, relation: &'s Relation, sorts: &[Pattern]) -> Option<Classes<'s>> {
        let (unbounded, rules): (Vec<_>, Vec<_>) =
            relation.reductions().partition(|rule| is_unbounded(semantics, rule));
        // Each pattern, with whether it is asked of a term for another's sake.
        let mut pending: Vec<(&Pattern, bool)> =
            rules.iter().map(|rule| (&rule.outline, !matches!(rule.outline, Pattern::Group(_)))).collect();
        let spines = relation.groups.iter().map(|group| group.spine).collect();
        pending.extend(routes(semantics, spines)?.into_iter().flat_map(beside));
        pending.extend(sorts.iter().map(|sort| (sort, true)));
        let Classes { patterns, literals, has_placed_entries, has_prefixes, .. } =
            Classes::telling(semantics, pending)?;
        Some(Classes {
            patterns: patterns.into_iter().map(|pattern| Cow::Owned(pattern.into_owned())).collect(),
            unbounded: unbounded.iter().map(|reduction| reduction.rule.id).collect(),
            literals,
            has_placed_entries,
            has_prefixes,
            ..Classes::default()
        })
    }

    /// Whether classes can tell which terms match a pattern.
    pub fn can_tell(semantics: &'s Semantics, pattern: &'s Pattern) -> bool {
        Classes::telling(semantics, vec![(pattern, true)]).is_some()
    }

    pub fn has_uniform_maps(&self) -> bool {
        !self.has_placed_entries
    }

    fn telling(semantics: &'s Semantics, mut pending: Vec<(&'s Pattern, bool)>) -> Option<Classes<'s>> {
        let (mut classes, mut seen) = (Classes::default(), FxHashSet::default());
        while let Some((pattern, is_item)) = pending.pop() {
            if pattern.has_ties() {
                return None;
            }
            if is_item && !seen.insert(format!("{pattern:?}")) {
                continue;
            }
            classes.patterns.extend(is_item.then_some(Cow::Borrowed(pattern)));
            match pattern {
                Pattern::Group(group) => {
                    classes.has_placed_entries |= group.kind == Kind::Map && (group.fixed > 0 || group.items.len() > 1);
                    pending.extend(group.items.iter().map(|item| (item.pattern(), true)));
                }
                Pattern::Sort(Sort::Nonterminal(id)) => {
                    let productions = semantics.nonterminals[*id as usize]
                        .productions
                        .iter()
                        .map(|production| &production.matcher.pattern);
                    pending.extend(
                        productions.map(|pattern| (pattern, matches!(pattern, Pattern::Sort(Sort::Nonterminal(_))))),
                    );
                }
                Pattern::Literal(atom) if atom.as_small().is_some() && !classes.literals.contains(&(*atom, None)) => {
                    classes.literals.push((*atom, None))
                }
                Pattern::HideHole(inner) => pending.push((inner, is_item)),
                // A term splits so if it matches the inner pattern, or if an item splits so along the rest of a route.
                Pattern::InHole(split) => {
                    let is_exact = semantics.spines[split.spine as usize].exact;
                    (is_exact && matches!(split.context, Pattern::Sort(_))).then_some(())?;
                    pending.push((&split.inner, true));
                    for route in routes(semantics, vec![split.spine])? {
                        pending.extend(beside(route));
                        let &Route::Item { inner: spine, .. } = route else {
                            (!matches!(route, Route::Then(..))).then_some(())?;
                            continue;
                        };
                        let (context, inner) = (Pattern::Sort(Sort::Any), split.inner.clone());
                        let rest = Pattern::InHole(Box::new(InHole { context, spine, inner }));
                        classes.patterns.extend(seen.insert(format!("{rest:?}")).then_some(Cow::Owned(rest)));
                    }
                }
                Pattern::SymbolPrefix(_) => classes.has_prefixes = true,
                Pattern::Bind(..) => return None,
                _ => {}
            }
        }
        Some(classes)
    }

    pub fn forget_terms_since(&mut self, mark: Mark) {
        self.of_nodes.truncate(mark.nodes);
        if self.transition_items > MAX_TRANSITION_ITEMS {
            let Classes { patterns, unbounded, literals, has_placed_entries, has_prefixes, .. } = std::mem::take(self);
            let literals = literals.into_iter().map(|literal| (literal.0, None)).collect();
            *self = Classes { patterns, unbounded, literals, has_placed_entries, has_prefixes, ..Classes::default() };
        }
    }

    #[inline(always)]
    pub fn known(&self, term: Term) -> Option<Known> {
        match (term.index(), term.as_small()) {
            (Some(index), _) => self.of_nodes.get(index).copied().filter(|known| known.transition != UNSEEN.transition),
            _ if let Some(literal) = self.literals.iter().find(|literal| literal.0 == term) => literal.1,
            (_, value) => self.of_integers[usize::from(value >= Some(0))],
        }
    }

    fn remember(&mut self, term: Term, known: Known) {
        match (term.index(), term.as_small()) {
            (Some(index), _) => {
                if index >= self.of_nodes.len() {
                    self.of_nodes.resize(index + 1024, UNSEEN);
                }
                self.of_nodes[index] = known;
            }
            _ if let Some(literal) = self.literals.iter_mut().find(|literal| literal.0 == term) => {
                literal.1 = Some(known)
            }
            (_, value) => self.of_integers[usize::from(value >= Some(0))] = Some(known),
        }
    }
}

impl<'s> Engine<'s> {
    /// Starts to learn what repays only many steps of a relation: its classes, and the steps of its branches.
    pub fn expect_many_steps(&mut self, id: RelationId) {
        let relation = &self.semantics.relations[id];
        let has_contexts = relation
            .groups
            .iter()
            .any(|group| !matches!(self.semantics.spines[group.spine as usize].route, Route::Here));
        if has_contexts && self.reduction.classes[id].is_none() {
            self.reduction.classes[id] = Classes::new(self.semantics, relation, &[]).map(Box::new);
        }
        if self.reduction.branches[id].is_none() {
            self.reduction.branches[id] = self.branches_of(relation);
        }
    }

    /// Runs `body` on the classes of a relation that has them. Their patterns run no rules, so nothing misses them.
    #[inline]
    fn with_classes<T>(&mut self, id: RelationId, body: impl FnOnce(&mut Self, &mut Classes<'s>) -> T) -> T {
        let mut classes = self.reduction.classes[id].take().unwrap_or_default();
        let result = body(self, &mut classes);
        self.reduction.classes[id] = Some(classes);
        result
    }

    pub(super) fn candidates_by_class(&mut self, walk: &Walk<'s>, term: Term, state: RouteState) -> Result<Candidates> {
        self.with_classes(walk.id, |engine, classes| {
            let key = (state, engine.classify(classes, term)?.transition);
            if let Some(Candidates { rules, openings }) = classes.candidates.get(&key) {
                return Ok(Candidates { rules: SmallVec::from_slice(rules), openings: SmallVec::from_slice(openings) });
            }
            let found = engine.candidates_by_outline(classes, walk, term, state)?;
            classes.candidates.insert(key, found.clone());
            Ok(found)
        })
    }

    pub(super) fn candidates_by_outline(
        &mut self,
        classes: &Classes<'s>,
        walk: &Walk<'s>,
        term: Term,
        state: RouteState,
    ) -> Result<Candidates> {
        let mut found = Candidates { rules: SmallVec::new(), openings: self.openings(state, term)? };
        for group in self.arrivals(state).to_vec() {
            let rules = (0..).zip(&walk.relation.groups[group as usize].rules);
            for (rule, reduction) in rules.filter(|rule| walk.allows(rule.1)) {
                if classes.unbounded.contains(&reduction.rule.id)
                    || self.matches(&reduction.outline, term, Frame::NONE)?
                {
                    found.rules.push(Candidate { group, rule });
                }
            }
        }
        Ok(found)
    }

    #[inline]
    pub(super) fn classify(&mut self, classes: &mut Classes<'s>, term: Term) -> Result<Known> {
        match classes.known(term) {
            Some(known) => Ok(known),
            None => self.descend(|engine| engine.classify_anew(classes, term)),
        }
    }

    #[inline(never)]
    fn classify_anew(&mut self, classes: &mut Classes<'s>, term: Term) -> Result<Known> {
        let (kind, span) = (self.store.kind(term), self.store.span(term));
        // No pattern spells an atom that is newer than the table, so it is like others of its kind.
        let is_new = term.index() >= Some(self.semantics.seed.len());
        let alike = match kind {
            Kind::Integer if is_new => classes.of_integers[usize::from(self.store.is_natural(term))],
            Kind::Symbol if is_new => classes.of_new_symbols,
            _ => None,
        };
        if let Some(known) = alike {
            classes.remember(term, known);
            return Ok(known);
        }
        let mut key: SmallVec<[u32; 12]> = smallvec::smallvec![kind as u32];
        if kind.has_items() {
            for position in 0..span.len() {
                key.push(self.classify(classes, self.store.at(span, position))?.class);
            }
        } else {
            key.push(self.find_class(classes, term)?);
        }
        let known = match classes.transitions.get(&key[..]) {
            Some(&known) => known,
            None => {
                let known =
                    Known { transition: classes.transitions.len() as u32, class: self.find_class(classes, term)? };
                classes.transition_items += key.len() + 16;
                classes.transitions.insert(key[..].into(), known);
                known
            }
        };
        if kind == Kind::Symbol && is_new && !classes.has_prefixes {
            classes.of_new_symbols = Some(known);
        }
        classes.remember(term, known);
        Ok(known)
    }

    #[inline(never)]
    fn find_class(&mut self, classes: &mut Classes<'s>, term: Term) -> Result<u32> {
        let matched =
            classes.patterns.iter().map(|pattern| self.matches(pattern, term, Frame::NONE)).collect::<Result<_>>()?;
        Ok(classes.classes.insert_full(matched).0 as u32)
    }
}
