//! Where a context may put its hole. All the spines that lead to a place are followed at once, as one state of an
//! automaton that is built as needed, so an ambiguous grammar still visits each place once.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::engine::{Engine, Frame};
use crate::table::Semantics;
use crate::table::ir::{Item, Pattern, Route, SpineId};
use crate::term::{Span, Term};
use crate::text::Result;

pub(in crate::engine) type RouteState = u32;
/// The items that a hole may be in, by position, each with the state there.
pub(in crate::engine) type Openings = SmallVec<[(u32, RouteState); 4]>;

/// Tells apart searches that must share no state, so that a state is enough to file their results under.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::engine) struct Search(pub u32);

impl Search {
    pub const OF_PATTERNS: Search = Search(u32::MAX);
}

/// A spine being followed, and what follows at its hole.
type Thread = (SpineId, Continuation);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Continuation {
    /// The hole of one of a search's contexts.
    Arrive { search: Search, context: u32 },
    /// Another thread, by its index.
    Follow(u32),
}

#[derive(Clone, Copy)]
struct Move<'s> {
    route: &'s Route,
    /// The keyword that a term must start with.
    head: Option<Term>,
    next: RouteState,
}

#[derive(Default)]
struct State<'s> {
    threads: Vec<Thread>,
    expanded: bool,
    arrivals: Vec<u32>,
    moves: Vec<Move<'s>>,
}

#[derive(Default)]
pub(super) struct Routes<'s> {
    states: Vec<State<'s>>,
    numbers: FxHashMap<Vec<Thread>, RouteState>,
    unions: FxHashMap<(RouteState, RouteState), RouteState>,
    continuations: indexmap::IndexSet<Thread>,
}

impl<'s> Routes<'s> {
    /// The state at the top of a term, for several contexts that are numbered in order.
    pub fn start(&mut self, search: Search, spines: impl IntoIterator<Item = SpineId>) -> RouteState {
        self.state(spines.into_iter().zip((0..).map(|context| Continuation::Arrive { search, context })).collect())
    }

    fn state(&mut self, mut threads: Vec<Thread>) -> RouteState {
        threads.sort_unstable();
        threads.dedup();
        *self.numbers.entry(threads).or_insert_with_key(|threads| {
            self.states.push(State { threads: threads.clone(), ..State::default() });
            self.states.len() as RouteState - 1
        })
    }

    fn union(&mut self, a: RouteState, b: RouteState) -> RouteState {
        if a == b {
            return a;
        }
        if let Some(&known) = self.unions.get(&(a, b)) {
            return known;
        }
        let union =
            self.state([a, b].iter().flat_map(|&state| &self.states[state as usize].threads).copied().collect());
        self.unions.insert((a, b), union);
        union
    }

    #[inline]
    fn expanded(&mut self, semantics: &'s Semantics, state: RouteState) -> &State<'s> {
        if !self.states[state as usize].expanded {
            self.expand(semantics, state);
        }
        &self.states[state as usize]
    }

    #[cold]
    fn expand(&mut self, semantics: &'s Semantics, state: RouteState) {
        let mut pending = self.states[state as usize].threads.clone();
        let (mut seen, mut arrivals, mut moves) = (FxHashSet::default(), Vec::new(), Vec::new());
        while let Some((spine, continuation)) = pending.pop() {
            if !seen.insert((spine, continuation)) {
                continue;
            }
            let route = &semantics.spines[spine as usize].route;
            match route {
                Route::Here => {}
                Route::Anywhere => {
                    moves.push(Move { route, head: None, next: self.state(vec![(spine, continuation)]) })
                }
                Route::Choice(spines) => pending.extend(spines.iter().map(|&spine| (spine, continuation))),
                Route::Then(outer, inner) => pending.push((
                    *outer,
                    Continuation::Follow(self.continuations.insert_full((*inner, continuation)).0 as u32),
                )),
                Route::Item { before, inner, .. } => {
                    let head =
                        if let Some(Item::One(Pattern::Literal(head))) = before.first() { Some(*head) } else { None };
                    moves.push(Move { route, head, next: self.state(vec![(*inner, continuation)]) });
                }
            }
            match (route, continuation) {
                (Route::Here | Route::Anywhere, Continuation::Arrive { context, .. }) => arrivals.push(context),
                (Route::Here | Route::Anywhere, Continuation::Follow(thread)) => {
                    pending.push(self.continuations[thread as usize])
                }
                _ => {}
            }
        }
        arrivals.sort_unstable();
        arrivals.dedup();
        let state = &mut self.states[state as usize];
        (state.expanded, state.arrivals, state.moves) = (true, arrivals, moves);
    }
}

fn is_fixed(items: &[Item]) -> bool {
    items.iter().all(|item| matches!(item, Item::One(_)))
}

impl Engine<'_> {
    pub(in crate::engine) fn start_routes(
        &mut self,
        search: Search,
        spines: impl IntoIterator<Item = SpineId>,
    ) -> RouteState {
        self.matching.routes.start(search, spines)
    }

    /// The contexts whose hole may be at a place in this state.
    #[inline]
    pub(in crate::engine) fn arrivals(&mut self, state: RouteState) -> &[u32] {
        &self.matching.routes.expanded(self.semantics, state).arrivals
    }

    /// The items of a term that the hole may be in, from left to right.
    pub(in crate::engine) fn openings(&mut self, state: RouteState, term: Term) -> Result<Openings> {
        let mut found = Openings::new();
        let Some(&first) = self.store.items(term).first() else { return Ok(found) };
        let (span, term_kind) = (self.store.span(term), self.store.kind(term));
        for index in 0..self.matching.routes.expanded(self.semantics, state).moves.len() {
            let Move { route, head, next } = self.matching.routes.states[state as usize].moves[index];
            match route {
                _ if head.is_some_and(|head| head != first) => {}
                Route::Item { kind, .. } if *kind != term_kind => {}
                Route::Item { before, after, .. } if is_fixed(before) && is_fixed(after) => {
                    if span.len() == before.len() + 1 + after.len()
                        && self.fits_fixed(before, span)?
                        && self.fits_fixed(after, span.after(before.len() + 1))?
                    {
                        found.push((before.len() as u32, next));
                    }
                }
                Route::Item { before, after, .. } => {
                    let prefixes = self.fitting_lengths(before.iter(), span, false)?;
                    if prefixes.contains(&true) {
                        let suffixes = self.fitting_lengths(after.iter().rev(), span, true)?;
                        let fits = |&position: &usize| prefixes[position] && suffixes[span.len() - 1 - position];
                        found.extend((0..span.len()).filter(fits).map(|position| (position as u32, next)));
                    }
                }
                _ => found.extend((0..span.len).map(|position| (position, next))),
            }
        }
        if found.len() > 1 {
            found.sort_unstable();
            found.dedup_by(|later, kept| {
                if later.0 == kept.0 {
                    kept.1 = self.matching.routes.union(kept.1, later.1);
                }
                later.0 == kept.0
            });
        }
        Ok(found)
    }

    #[inline]
    fn fits_fixed(&mut self, items: &[Item], span: Span) -> Result<bool> {
        for (position, item) in items.iter().enumerate() {
            if !self.matches(item.pattern(), self.store.at(span, position), Frame::NONE)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For each length short of the whole, whether that many terms from one end match the items.
    fn fitting_lengths<'p>(
        &mut self,
        items: impl Iterator<Item = &'p Item>,
        span: Span,
        from_end: bool,
    ) -> Result<SmallVec<[bool; 32]>> {
        self.spend(span.len as u64 / 4)?;
        let mut fits: SmallVec<[bool; 32]> = smallvec![false; span.len()];
        fits[0] = true;
        for item in items {
            let mut extends = |length: usize| {
                let term = self.store.at(span, if from_end { span.len() - length } else { length - 1 });
                self.matches(item.pattern(), term, Frame::NONE)
            };
            if let Item::Many(_) = item {
                for length in 1..span.len() {
                    fits[length] = fits[length] || (fits[length - 1] && extends(length)?);
                }
            } else {
                for length in (0..span.len()).rev() {
                    fits[length] = length > 0 && fits[length - 1] && extends(length)?;
                }
            }
        }
        Ok(fits)
    }
}
