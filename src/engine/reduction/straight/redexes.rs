//! Finding the rewrites under the focus, by code where the rules have it and by the general engine where not.

use smallvec::SmallVec;

use super::cell::Cell;
use super::code::Write;
use super::dispatch::Plan;
use super::execute::read;
use super::refocus::Frame;
use super::{Attempt, Machine, Stop};
use crate::engine::Engine;
use crate::engine::matching::RouteState;
use crate::engine::memo::Stamp;
use crate::engine::reduction::reach::Effect;
use crate::engine::reduction::walk::{Allowed, Candidate, Rewrite, Subterm, Walk};
use crate::table::ir::{RelationId, RuleId};
use crate::term::{Term, deep};

/// So few levels of a search need no look at how much stack is left.
const SHALLOW: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A contractum, with the rule if it has yet to be counted.
    Here(Cell, Option<RuleId>),
    Whole(Term),
}

/// What the rules have made at one place.
#[derive(Default)]
pub(super) struct Site {
    pub rewrites: usize,
    pub latest: Option<Change>,
    pub reads_context: bool,
}

pub(super) struct Search<'s> {
    /// Lends the general engine the path.
    pub walk: Walk<'s>,
    stamp: Stamp,
    pub rewrites: usize,
    /// The latest rewrite, the route state there, the frames from the focus down to it, and what it writes.
    pub found: Option<(Change, RouteState)>,
    pub way_down: Vec<Frame>,
    pub writes: Vec<Write<Cell>>,
    /// Whether a rule has failed somewhere for the sake of its context, which the step may change.
    pub awaits_context: bool,
    focus_depth: usize,
}

impl<'s> Search<'s> {
    pub fn new(engine: &mut Engine<'s>, id: RelationId) -> Search<'s> {
        let (walk, stamp, (way_down, writes)) =
            (engine.walk(id, Allowed::All), engine.memo.stamp(), Default::default());
        Search { walk, stamp, rewrites: 0, found: None, way_down, writes, awaits_context: false, focus_depth: 0 }
    }

    pub fn start(&self) -> RouteState {
        self.walk.start
    }
}

impl Machine<'_, '_> {
    #[inline(always)]
    pub fn search_focus(&mut self) -> Attempt<()> {
        let search = &mut self.search;
        (search.rewrites, search.found, search.awaits_context) = (0, None, false);
        search.focus_depth = self.cursor.frames.len();
        let plan = self.plan(self.cursor.focus, self.cursor.state)?;
        self.visit(self.cursor.focus, self.cursor.state, plan).map(drop)
    }

    fn visit(&mut self, cell: Cell, state: RouteState, plan: Plan) -> Attempt<Subterm> {
        let is_dead = |machine: &Self| match cell.node() {
            Some(node) => machine.region.nodes[node].dead_in == state,
            None => cell.term().is_some_and(|term| machine.engine.reduction.dead.get(state, term).is_some()),
        };
        if !plan.openings.is_empty() && is_dead(self) {
            return Ok(Subterm::Dead);
        }
        let mut life = if plan.rules.is_empty() { Subterm::Dead } else { self.try_rules(cell, state, plan)? };
        if plan.openings.is_empty() {
            return Ok(life);
        }
        self.engine.tick()?;
        for opening in plan.openings.positions() {
            let (position, next) = self.dispatch.tables.openings[opening];
            let item = self.item(cell, position as usize)?;
            let below = self.plan(item, next)?;
            if !below.rules.is_empty() || !below.openings.is_empty() {
                let (class, has_candidates) = (self.known(item)?.class, !plan.rules.is_empty());
                self.cursor.frames.push(Frame { parent: cell, position, state, class, has_candidates });
                life = life.max(match self.cursor.frames.len() - self.search.focus_depth {
                    ..SHALLOW => self.visit(item, next, below)?,
                    _ => deep(|| self.visit(item, next, below))?,
                });
                self.cursor.frames.pop();
                self.cursor.forget_from(self.cursor.frames.len());
            }
        }
        match (cell.node(), cell.term()) {
            _ if life == Subterm::Live => {}
            (Some(node), _) => self.region.nodes[node].dead_in = state,
            (_, Some(term)) if self.engine.memo.is_final(self.search.stamp) => {
                self.engine.reduction.dead.put(state, term, ())
            }
            _ => {}
        }
        Ok(life)
    }

    #[inline(always)]
    fn try_rules(&mut self, redex: Cell, state: RouteState, plan: Plan) -> Attempt<Subterm> {
        let by_code = if plan.is_compiled && self.cursor.runs_code {
            let site = self.run_rules(redex, plan);
            self.or_general(site)?
        } else {
            None
        };
        let Site { rewrites, latest, reads_context } =
            by_code.map_or_else(|| self.ask_engine(redex, state, plan), Ok)?;
        let search = &mut self.search;
        search.rewrites += rewrites;
        search.awaits_context |= reads_context && rewrites == 0;
        if let Some(change) = latest {
            search.found = Some((change, state));
            search.way_down.clear();
            self.cursor.frames[search.focus_depth..].iter().for_each(|&frame| search.way_down.push(frame));
        }
        Ok(if rewrites > 0 || reads_context { Subterm::Live } else { Subterm::Dead })
    }

    /// For a plan whose rules all have code.
    #[inline(always)]
    pub fn run_rules(&mut self, redex: Cell, plan: Plan) -> Attempt<Site> {
        let writes = self.search.writes.len();
        let site = self.with_registers(|machine, registers| {
            let (mut site, mut applied_in) = (Site::default(), None);
            registers[0] = redex;
            for position in plan.rules.positions() {
                let candidate @ Candidate { group, .. } = machine.dispatch.tables.rules[position];
                let rule = machine.program.rule(candidate).ok_or(Stop::Declined)?;
                if rule.is_fallback && applied_in == Some(group) {
                    continue;
                }
                site.reads_context |= rule.reads_context;
                let Some(contractum) = machine.run_rule(&rule.code, registers)? else { continue };
                for &Write { depth, position, value } in &rule.writes {
                    machine.search.writes.push(Write { depth, position, value: read(registers, value) });
                }
                (site.rewrites, site.latest) =
                    (site.rewrites + 1, Some(Change::Here(contractum, Some(rule.code.rule))));
                applied_in = if rule.is_fallback { applied_in } else { Some(group) };
            }
            Ok(site)
        });
        site.inspect_err(|_| self.search.writes.truncate(writes))
    }

    #[inline(never)]
    fn ask_engine(&mut self, redex: Cell, state: RouteState, plan: Plan) -> Attempt<Site> {
        let rules: SmallVec<[Candidate; 4]> = SmallVec::from_slice(&self.dispatch.tables.rules[plan.rules.positions()]);
        let (groups, program) = (&self.search.walk.relation.groups, self.program);
        let reduction = |rule: &Candidate| &groups[rule.group as usize].rules[rule.rule as usize];
        let sight = |rule: &Candidate| program.sights[rule.group as usize][rule.rule as usize].as_ref();
        if rules.iter().all(|rule| reduction(rule).local) {
            // Such rules ask only whether there is a context.
            self.search.walk.path.clear();
            self.search.walk.path.extend(self.cursor.frames.last().map(|_| (Term::NIL, 0)));
        } else if let Some(sights) = rules.iter().map(sight).collect::<Option<SmallVec<[_; 4]>>>() {
            self.lend_abridged(&sights, state)?;
        } else {
            self.lend_frames(self.cursor.frames.len())?;
        }
        let (redex, mut rewrites, mut latest, walk) = (self.intern(redex)?, 0, None, &mut self.search.walk);
        walk.readers = 0;
        self.engine.rewrite_here(walk, redex, state, &rules, &mut |_, _, rewrite, _| {
            (rewrites, latest) = (rewrites + 1, Some(rewrite));
            Ok(())
        })?;
        let reads_context = walk.readers != 0;
        let latest = latest.map(|Rewrite { rule, contractum, whole }| {
            let effect = rules.iter().find(|it| reduction(it).rule.id == rule).and_then(sight).map(|it| it.effect);
            match (whole, effect) {
                (Some(whole), Some(Effect::Beside(depth))) => self.note_writes(whole, depth),
                (Some(whole), _) => return Change::Whole(whole),
                (None, _) => {}
            }
            Change::Here(Cell::of(contractum), None)
        });
        Ok(Site { rewrites, latest, reads_context })
    }

    /// Notes where the first lists of a new state differ from those of the walk's path, beside the way down.
    fn note_writes(&mut self, mut new: Term, depth: usize) {
        let (store, Search { walk, writes, .. }) = (&self.engine.store, &mut self.search);
        for (depth, &(old, onwards)) in (0..=u8::MAX).zip(&walk.path[..depth]) {
            let pairs = (0..=u8::MAX).zip(store.items(old).iter().zip(store.items(new)));
            let changed = pairs.filter(|&(position, (old, new))| u32::from(position) != onwards && old != new);
            writes.extend(changed.map(|(position, (_, &new))| Write { depth, position, value: Cell::of(new) }));
            new = store.items(new)[onwards as usize];
        }
    }
}
