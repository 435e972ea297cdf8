//! The cases that are kept for what they did, and what each source of cases has yielded.

use rustc_hash::FxHashMap;

use super::change::Change;
use super::{Dice, Drawn};
use crate::engine::Behaviour;
use crate::table::Semantics;
use crate::term::{Store, Transfer};

/// The sources, each with the share of the work that it starts with. `None` is the premises' own draws.
pub(super) const SOURCES: [(Option<Change>, f64); 14] = [
    (None, 8.0),
    (Some(Change::Regrow), 6.0),
    (Some(Change::Replace), 3.0),
    (Some(Change::Wrap), 2.0),
    (Some(Change::Copy), 3.0),
    (Some(Change::Rename), 1.5),
    (Some(Change::Insert), 3.0),
    (Some(Change::Rearrange), 1.0),
    (Some(Change::Twin), 1.5),
    (Some(Change::Advance), 1.5),
    (Some(Change::Rechoose), 4.0),
    (Some(Change::Redraw), 3.0),
    (Some(Change::FromGrammar), 1.0),
    (Some(Change::Enumerate), 0.5),
];
/// Novelty is only a sign of being near a bug, so no source's share moves by more than this factor.
const MOST_BOOST: f64 = 3.0;
const DEAR: f64 = 5.0;
/// How much of what a source has yielded is remembered from one round to the next.
const MEMORY: f64 = 0.9;
/// Once this many kept cases meet the premises, those that do not are of no more use.
const ENOUGH_MET: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Yield {
    pub attempts: f64,
    /// The attempts that gave something to run.
    pub proposals: f64,
    pub work: f64,
    /// The cases that did something new.
    pub finds: f64,
}

pub(super) struct Kept {
    pub drawn: Drawn,
    pub atoms: u64,
    pub work: u64,
    pub meets_premises: bool,
    /// Those of which it may be the smallest example.
    pub behaviours: Vec<Behaviour>,
}

/// What some cases in a row have to add to the corpus.
#[derive(Default)]
pub(crate) struct Harvest {
    /// Holds the terms of the cases, if there are any.
    pub(super) store: Option<Store>,
    pub(super) cases: Vec<Kept>,
    /// How many cases showed each behaviour.
    pub(super) counts: FxHashMap<Behaviour, u64>,
    pub(super) yields: [Yield; SOURCES.len()],
    /// The atoms of the largest case that the premises drew themselves.
    pub(super) largest: u64,
}

#[derive(Default)]
struct Record {
    count: u64,
    /// The smallest case that shows it.
    example: Option<usize>,
}

/// It changes only between rounds, so that no case depends on which thread was first.
pub(crate) struct Corpus {
    pub(super) store: Store,
    cases: Vec<Kept>,
    met: usize,
    records: FxHashMap<Behaviour, Record>,
    /// The cases that are the example of something, with a running total of their weights.
    chances: Vec<(f64, usize)>,
    yields: [Yield; SOURCES.len()],
    shares: [f64; SOURCES.len()],
    pub(super) largest: u64,
    /// The work of a middling kept case.
    pub(super) usual_work: u64,
}

impl Yield {
    fn add(&mut self, other: Yield) {
        self.attempts += other.attempts;
        self.proposals += other.proposals;
        self.work += other.work;
        self.finds += other.finds;
    }
}

impl Harvest {
    /// What the cases that met the premises did.
    pub fn behaviours(&self) -> impl Iterator<Item = Behaviour> {
        self.cases.iter().filter(|case| case.meets_premises).flat_map(|case| &case.behaviours).copied()
    }
}

impl Corpus {
    pub fn new(semantics: &Semantics) -> Corpus {
        Corpus {
            store: semantics.seed.clone(),
            cases: Vec::new(),
            met: 0,
            records: FxHashMap::default(),
            chances: Vec::new(),
            yields: Default::default(),
            shares: SOURCES.map(|source| source.1),
            largest: 0,
            usual_work: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.chances.is_empty()
    }

    /// Whether a draw of the premises costs far more than a change.
    pub fn are_draws_dear(&self) -> bool {
        let cost = |yields: &[Yield]| {
            yields.iter().map(|own| own.work).sum::<f64>() / yields.iter().map(|own| own.proposals).sum::<f64>()
        };
        cost(&self.yields[..1]) > DEAR * cost(&self.yields[1..])
    }

    pub(super) fn wants_near_misses(&self) -> bool {
        self.met < ENOUGH_MET
    }

    /// The atoms of the smallest kept case that shows the behaviour.
    pub(super) fn smallest(&self, behaviour: Behaviour) -> Option<u64> {
        Some(self.cases[self.records.get(&behaviour)?.example?].atoms)
    }

    pub(super) fn pick_case(&self, dice: &mut Dice) -> Option<&Kept> {
        let point = dice.fraction() * self.chances.last()?.0;
        let at = self.chances.partition_point(|chance| chance.0 <= point).min(self.chances.len() - 1);
        Some(&self.cases[self.chances[at].1])
    }

    /// A position among the [`SOURCES`].
    pub(super) fn pick_source(&self, dice: &mut Dice) -> usize {
        dice.take(&mut self.shares.into_iter().zip(0..).collect()).unwrap_or(0)
    }

    /// Takes in the harvests of one round, in order.
    pub fn absorb(&mut self, semantics: &Semantics, harvests: impl IntoIterator<Item = Harvest>) {
        for own in &mut self.yields {
            let Yield { attempts, proposals, work, finds } = *own;
            let [attempts, proposals, work, finds] = [attempts, proposals, work, finds].map(|sum| sum * MEMORY);
            *own = Yield { attempts, proposals, work, finds };
        }
        for harvest in harvests {
            self.largest = self.largest.max(harvest.largest);
            self.yields.iter_mut().zip(harvest.yields).for_each(|(own, more)| own.add(more));
            for (behaviour, count) in harvest.counts {
                self.records.entry(behaviour).or_default().count += count;
            }
            let Some(store) = harvest.store else { continue };
            let mut transfer = Transfer::new(semantics.seed.mark());
            harvest.cases.into_iter().for_each(|case| self.keep(case, &store, &mut transfer));
        }
        self.weigh_cases();
        self.weigh_sources();
    }

    fn keep(&mut self, mut case: Kept, from: &Store, transfer: &mut Transfer) {
        let mut behaviours = std::mem::take(&mut case.behaviours);
        behaviours.retain(|&behaviour| self.smallest(behaviour).is_none_or(|atoms| case.atoms < atoms));
        if behaviours.is_empty() {
            return;
        }
        for behaviour in behaviours {
            self.records.entry(behaviour).or_default().example = Some(self.cases.len());
        }
        case.drawn = case.drawn.map_terms(&mut |term| transfer.copy(from, &mut self.store, term));
        self.met += usize::from(case.meets_premises);
        self.cases.push(case);
    }

    /// A case counts for more the rarer the things that it is the example of, and for less if it is slow.
    fn weigh_cases(&mut self) {
        let mut rarities = vec![0.0; self.cases.len()];
        for record in self.records.values() {
            record.example.into_iter().for_each(|at| rarities[at] += 1.0 / record.count.max(1) as f64);
        }
        let is_useful = |&at: &usize| rarities[at] > 0.0 && (self.cases[at].meets_premises || self.wants_near_misses());
        let useful: Vec<usize> = (0..self.cases.len()).filter(is_useful).collect();
        let mut works: Vec<u64> = useful.iter().map(|&at| self.cases[at].work).collect();
        works.sort_unstable();
        self.usual_work = works.get(works.len() / 2).copied().unwrap_or(0);
        let mut total = 0.0;
        let chance = |at: usize| {
            total += f64::sqrt(rarities[at]) / (1.0 + self.cases[at].work as f64 / (1 + self.usual_work) as f64);
            (total, at)
        };
        self.chances = useful.into_iter().map(chance).collect();
    }

    /// A source's share of the work follows its finds, so one whose attempts are cheap gets more of them.
    fn weigh_sources(&mut self) {
        let mut all = Yield::default();
        self.yields.iter().for_each(|&own| all.add(own));
        let (rate, cost) = ((all.finds + 1.0) / (all.work + 1.0), (all.work + 1.0) / (all.proposals + 1.0));
        for ((share, own), (_, base)) in self.shares.iter_mut().zip(&self.yields).zip(SOURCES) {
            let boost = ((own.finds + 2.0) / (own.work * rate + 2.0)).clamp(1.0 / MOST_BOOST, MOST_BOOST);
            let cheapness = (cost * (own.proposals + 1.0) / (own.work + cost)).clamp(1.0 / 32.0, 4.0);
            let aptness = ((own.proposals + 1.0) / (own.attempts + 1.0)).max(0.02);
            *share = base * boost * cheapness * aptness;
        }
    }
}
