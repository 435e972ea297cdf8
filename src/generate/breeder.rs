//! Makes cases from those kept, on one engine, and notes which of them are worth keeping.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::change::Changer;
use super::corpus::{Corpus, Harvest, Kept, SOURCES};
use super::specimen::Specimen;
use super::{Choice, Dice, Drawer, Drawn, Script, scramble};
use crate::engine::{Behaviour, Engine};
use crate::term::{Term, Terms, Transfer};
use crate::text::Result;

/// About how many attempts start from one kept case, or from what has been made of it.
const ATTEMPTS_PER_PARENT: usize = 12;
/// A case that takes this many times the usual work is not built on, unless it is kept.
const SLOW: u64 = 6;
/// A change is given up once it has taken this much work, and this many times the usual.
const LEAST_ALLOWANCE: u64 = 20_000;
const SLOWEST: u64 = 25;

/// Where a case comes from.
#[derive(Clone, Copy)]
pub(crate) struct Source(usize);

impl Source {
    /// The premises' own draws.
    pub const DRAWN: Source = Source(0);

    pub fn is_drawn(self) -> bool {
        SOURCES[self.0].0.is_none()
    }
}

/// How far a case got.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// This many premises held.
    Premises(usize),
    Undecided,
    Tested,
}

pub(crate) struct Breeder<'c> {
    corpus: &'c Corpus,
    import: Transfer,
    export: Transfer,
    parent: Option<Rc<Specimen>>,
    donor: Option<Rc<Specimen>>,
    /// A tested case that is to be the next parent.
    heir: Option<Drawn>,
    /// The terms of the scripts given so far.
    proposed: FxHashSet<Term>,
    /// For each behaviour that this harvest has an example of, the fewest atoms.
    smallest: FxHashMap<Behaviour, u64>,
    harvest: Harvest,
    /// The engine's work when the last attempt ended.
    accounted: u64,
    /// The size that the premises' draws climb to.
    full_size: u64,
}

impl<'c> Breeder<'c> {
    pub fn new(engine: &mut Engine<'_>, corpus: &'c Corpus, full_size: u64) -> Breeder<'c> {
        engine.observer.start_footprint(engine.semantics);
        let transfer = || Transfer::new(engine.semantics.seed.mark());
        Breeder {
            corpus,
            import: transfer(),
            export: transfer(),
            parent: None,
            donor: None,
            heir: None,
            proposed: FxHashSet::default(),
            smallest: FxHashMap::default(),
            harvest: Harvest::default(),
            accounted: engine.budget.work_done(),
            full_size,
        }
    }

    /// For when the engine has freed its terms.
    pub fn forget_terms(&mut self, engine: &Engine<'_>) {
        [self.import, self.export] = [(); 2].map(|()| Transfer::new(engine.semantics.seed.mark()));
        (self.parent, self.donor, self.heir) = (None, None, None);
        self.proposed.clear();
    }

    pub fn into_harvest(self) -> Harvest {
        self.harvest
    }

    /// The work that a change may take to make, and to run. Many quick cases find more than a few slow ones.
    pub fn allowance(&self) -> u64 {
        LEAST_ALLOWANCE + SLOWEST * self.corpus.usual_work
    }

    pub fn pick_source(&self, dice: &mut Dice) -> Source {
        if self.corpus.is_empty() { Source::DRAWN } else { Source(self.corpus.pick_source(dice)) }
    }

    /// A script from that source, which [`Self::record`] must be told the fate of.
    pub fn propose(
        &mut self,
        engine: &mut Engine<'_>,
        drawer: &Drawer,
        source: Source,
        dice: &mut Dice,
    ) -> Option<Script> {
        engine.budget.allow(self.allowance());
        // A limit or a fault here is no case's. If the whole search must stop, the next case will.
        let script = engine.unobserved(|engine| self.change(engine, drawer, source, dice)).ok().flatten();
        let script = script.filter(|script| self.is_worth_running(engine, drawer, script));
        if script.is_none() {
            self.account(engine, source);
        }
        script
    }

    fn change(
        &mut self,
        engine: &mut Engine<'_>,
        drawer: &Drawer,
        source: Source,
        dice: &mut Dice,
    ) -> Result<Option<Script>> {
        if let Some(heir) = self.heir.take() {
            self.parent = Some(Rc::new(Specimen::new(engine, drawer, heir)?));
        } else if self.parent.is_none() || dice.one_in(ATTEMPTS_PER_PARENT) {
            let Some(kept) = self.corpus.pick_case(dice) else { return Ok(None) };
            let drawn = kept.drawn.map_terms(&mut |term| self.import.copy(&self.corpus.store, &mut engine.store, term));
            self.donor = self.parent.replace(Rc::new(Specimen::new(engine, drawer, drawn)?));
        }
        let (Some(case), Some(change)) = (&self.parent, SOURCES[source.0].0) else { return Ok(None) };
        let (donor, size) = (self.donor.as_ref().unwrap_or(case), 1 + dice.below(self.full_size as usize) as i64);
        Changer { engine, drawer, dice, case, donor, size }.propose(change)
    }

    /// Not if it has been run here already, or has grown far beyond what the premises draw.
    fn is_worth_running(&mut self, engine: &mut Engine<'_>, drawer: &Drawer, script: &Script) -> bool {
        let as_term = |choice: &Choice| if let Choice::Term(term) = choice { Some(*term) } else { None };
        let terms: Terms = script.choices.iter().filter_map(as_term).collect();
        let whole = engine.store.tuple(&terms);
        let is_settled = terms.len() >= drawer.draws.max(script.choices.len());
        u64::from(engine.store.size(whole)) <= self.corpus.largest.max(2 * self.full_size)
            && (!is_settled || self.proposed.insert(whole))
    }

    /// Charges the work since the last attempt to this one, and gives it.
    fn account(&mut self, engine: &Engine<'_>, source: Source) -> u64 {
        let work = engine.budget.work_done() - std::mem::replace(&mut self.accounted, engine.budget.work_done());
        let own = &mut self.harvest.yields[source.0];
        (own.attempts, own.work) = (own.attempts + 1.0, own.work + work as f64);
        work
    }

    /// Takes note of the case that has just been run.
    pub fn record(&mut self, engine: &mut Engine<'_>, source: Source, reach: Reach, drawn: &Drawn, dice: &mut Dice) {
        let work = self.account(engine, source);
        self.harvest.yields[source.0].proposals += 1.0;
        let mut behaviours = match reach {
            _ if drawn.values.is_empty() => return,
            Reach::Tested => engine.observer.behaviours(),
            Reach::Premises(_) if self.corpus.wants_near_misses() => engine.observer.behaviours(),
            _ => return,
        };
        // Getting this far is a behaviour too, and what a near miss does is kept apart from what a tested case does.
        behaviours.push(0);
        if let Reach::Premises(held) = reach {
            behaviours.iter_mut().for_each(|behaviour| *behaviour ^= scramble(held as u64) as Behaviour);
        }
        let atoms = drawn.values.iter().map(|&value| u64::from(engine.store.size(value))).sum();
        let mut is_new = false;
        behaviours.retain(|&behaviour| {
            *self.harvest.counts.entry(behaviour).or_default() += 1;
            let smallest = self.smallest.get(&behaviour).copied().or_else(|| self.corpus.smallest(behaviour));
            is_new |= smallest.is_none();
            smallest.is_none_or(|smallest| atoms < smallest)
        });
        self.harvest.yields[source.0].finds += f64::from(u8::from(is_new));
        if reach == Reach::Tested {
            self.harvest.largest = self.harvest.largest.max(if source.is_drawn() { atoms } else { 0 });
            // A walk through cases that do nothing new can still end at one that does.
            let is_followed =
                dice.one_in(if source.is_drawn() { 6 } else { 3 }) && work <= SLOW * self.corpus.usual_work;
            if !self.corpus.is_empty() && (is_followed || (is_new && !source.is_drawn())) {
                self.heir = Some(drawn.clone());
            }
        }
        if !behaviours.is_empty() {
            self.smallest.extend(behaviours.iter().map(|&behaviour| (behaviour, atoms)));
            let store = self.harvest.store.get_or_insert_with(|| engine.semantics.seed.clone());
            let drawn = drawn.map_terms(&mut |term| self.export.copy(&engine.store, store, term));
            self.harvest.cases.push(Kept { drawn, atoms, work, meets_premises: reach == Reach::Tested, behaviours });
        }
    }
}
