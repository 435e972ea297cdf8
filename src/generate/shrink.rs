//! Making a failing case smaller. Each candidate is run as a case of its own, so it must meet the premises again.

use super::change::{Change, Changer};
use super::smaller::{Move, Simplifier};
use super::specimen::Specimen;
use super::{Dice, Drawer, Drawn, Script};
use crate::engine::Engine;
use crate::term::Term;

const MAX_ATTEMPTS: usize = 60_000;
const MAX_WORK: u64 = 50_000_000;
const WORK_PER_MOVE: u64 = 400_000;
/// How many random changes in a row may fail to remove an atom: this many for each atom, up to a bound.
const WANDERINGS_PER_ATOM: usize = 100;
const MOST_WANDERINGS: usize = 4000;
const WANDERING_SIZE: usize = 8;
const WANDERINGS: [Change; 12] = [
    Change::Regrow,
    Change::Regrow,
    Change::Replace,
    Change::Replace,
    Change::Copy,
    Change::Copy,
    Change::Rename,
    Change::Rearrange,
    Change::Advance,
    Change::Rechoose,
    Change::Redraw,
    Change::FromGrammar,
];

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Moves that keep to the grammar, and take along what depends on the thing moved.
    Parsed,
    /// Moves on any subterm, for what the grammar does not describe.
    Blind,
    /// Random changes that add no atom. They lead out of a case that no one move can simplify.
    Wandering,
    Done,
}

/// Offers candidates one at a time, and is told which of them fail.
#[derive(Clone)]
pub(crate) struct Shrinker {
    /// The simplest case known to fail.
    best: Drawn,
    /// What is worked out about it, when first needed.
    survey: Option<std::rc::Rc<(Specimen, Vec<Move>)>>,
    stage: Stage,
    untried: Vec<Script>,
    /// The move that gave them.
    position: usize,
    /// How many moves or changes in a row have not helped.
    idle: usize,
    /// Whether the case has changed since the first stage last ended.
    is_stale: bool,
    may_wander: bool,
    attempts: usize,
    work: u64,
}

fn whole(engine: &mut Engine<'_>, drawn: &Drawn) -> Term {
    engine.store.tuple(&drawn.values)
}

/// Fewer atoms; then less to read; then earlier in the canonical order.
pub(super) fn is_simpler(engine: &mut Engine<'_>, new: Term, old: Term) -> bool {
    let digits =
        |term| engine.store.abridged(term, 1 << 16).chars().filter(|c| c.is_ascii_digit() || *c == '-').count();
    let order = engine.store.size(new).cmp(&engine.store.size(old)).then_with(|| digits(new).cmp(&digits(old)));
    order.then_with(|| engine.store.compare(new, old)).is_lt()
}

impl Shrinker {
    pub fn new(failing: Drawn) -> Shrinker {
        Shrinker {
            best: failing,
            survey: None,
            stage: Stage::Parsed,
            untried: Vec::new(),
            position: 0,
            idle: 0,
            is_stale: false,
            may_wander: true,
            attempts: 0,
            work: 0,
        }
    }

    pub fn best(&self) -> &Drawn {
        &self.best
    }

    /// The next case that is worth testing. `run` gives what a script draws, if that meets the premises.
    pub fn next<'s>(
        &mut self,
        engine: &mut Engine<'s>,
        drawer: &Drawer,
        run: &mut dyn FnMut(&mut Engine<'s>) -> Option<Drawn>,
    ) -> Option<Drawn> {
        while self.stage != Stage::Done && self.attempts < MAX_ATTEMPTS && self.work < MAX_WORK {
            let before = engine.budget.work_done();
            let found = match self.untried.pop() {
                Some(script) => {
                    self.attempts += 1;
                    drawer.follow(script);
                    run(engine).filter(|drawn| self.is_progress(engine, drawn))
                }
                None => {
                    engine.budget.allow(WORK_PER_MOVE);
                    engine.unobserved(|engine| self.refill(engine, drawer));
                    None
                }
            };
            self.work += engine.budget.work_done() - before;
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// Goes on from a case that [`Self::next`] gave, and that fails.
    pub fn accept(&mut self, engine: &mut Engine<'_>, failing: Drawn) {
        let [new, old] = [&failing, &self.best].map(|drawn| whole(engine, drawn));
        let is_smaller = engine.store.size(new) < engine.store.size(old);
        (self.best, self.survey, self.is_stale) = (failing, None, true);
        self.untried.clear();
        self.may_wander |= is_smaller;
        match self.stage {
            Stage::Wandering if is_smaller => self.begin(Stage::Parsed),
            Stage::Wandering => {}
            // The same move may help again.
            _ => (self.position, self.idle) = (self.position.saturating_sub(1), 0),
        }
    }

    fn is_progress(&self, engine: &mut Engine<'_>, drawn: &Drawn) -> bool {
        let [new, old] = [drawn, &self.best].map(|drawn| whole(engine, drawn));
        match self.stage {
            Stage::Wandering => new != old && engine.store.size(new) <= engine.store.size(old),
            _ => is_simpler(engine, new, old),
        }
    }

    fn begin(&mut self, stage: Stage) {
        (self.stage, self.survey, self.position, self.idle) = (stage, None, 0, 0);
    }

    fn end_stage(&mut self) {
        self.is_stale &= self.stage != Stage::Parsed;
        self.may_wander &= self.stage != Stage::Wandering;
        self.begin(match self.stage {
            Stage::Parsed => Stage::Blind,
            _ if self.is_stale => Stage::Parsed,
            _ if self.may_wander => Stage::Wandering,
            _ => Stage::Done,
        });
    }

    /// A move that runs into a limit or a fault just offers nothing.
    fn refill(&mut self, engine: &mut Engine<'_>, drawer: &Drawer) {
        if self.survey.is_none() {
            let Ok(case) = Specimen::new(engine, drawer, self.best.clone()) else { return self.begin(Stage::Done) };
            let moves = match self.stage {
                Stage::Parsed => Move::parsed(engine, drawer, &case),
                Stage::Blind => Move::blind(engine, &case),
                _ => Vec::new(),
            };
            self.survey = Some(std::rc::Rc::new((case, moves)));
        }
        let Some(survey) = self.survey.clone() else { return };
        let ((case, moves), atoms) = (&*survey, engine.store.size(survey.0.anatomy.whole));
        let patience = match self.stage {
            Stage::Wandering => ((atoms as usize).saturating_sub(1) * WANDERINGS_PER_ATOM).min(MOST_WANDERINGS),
            _ => moves.len(),
        };
        if self.idle >= patience {
            return self.end_stage();
        }
        let dice = &mut Dice::new((self.attempts as u64) << 32 | self.idle as u64);
        self.idle += 1;
        if self.stage == Stage::Wandering {
            let (change, size) = (WANDERINGS[dice.below(WANDERINGS.len())], 1 + dice.below(WANDERING_SIZE) as i64);
            let script = Changer { engine, drawer, dice, case, donor: case, size }.propose(change).ok().flatten();
            self.untried.extend(script.filter(|script| script.known_atoms(&engine.store) <= u64::from(atoms)));
        } else {
            self.position = self.position % moves.len() + 1;
            let choices = Simplifier { engine, drawer, dice, case }.candidates(&moves[self.position - 1]);
            self.untried.extend(choices.unwrap_or_default().into_iter().rev().map(Script::exact));
        }
    }
}
