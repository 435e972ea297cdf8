//! Running a few cases in a row on one engine, and counting what becomes of them.

use std::collections::{BTreeMap, BTreeSet};

use super::bench::Bench;
use super::case::{Outcome, Overrun};
use super::productions;
use super::series::{BLOCK, Series};
use super::tally::{Loss, Spread, Tally};
use crate::engine::Engine;
use crate::generate::{Drawn, Harvest, Supply, as_one};
use crate::table::ir::{NonterminalId, RuleId, Target};
use crate::term::{Kind, Term};
use crate::text::StopReason;

const EXAMPLE_BYTES: usize = 4000;

pub(super) type Watcher<'k> = &'k mut dyn FnMut(&mut Engine<'_>, &Outcome, &Drawn) -> bool;

/// What became of one block of cases, or of several in a row.
#[derive(Default)]
pub(super) struct Block {
    pub tested: u64,
    pub discarded: u64,
    pub undecided: u64,
    pub work: u64,
    pub spread: Spread,
    pub tally: Tally,
    /// How many cases had a draw that made nothing.
    pub blocked: u64,
    /// Why the furthest such draw did, with its premise's position.
    pub blocker: Option<(usize, String)>,
    /// The theorem's targets that no tested case reached.
    pub missing: BTreeSet<Target>,
    /// The rules that any case used, tested or not.
    pub fired: BTreeSet<RuleId>,
    /// For each clause that has matched in two ways with different results, a sentence about it.
    pub ambiguities: BTreeMap<RuleId, String>,
    /// How far into the shard the first failing case is.
    pub failure: Option<u64>,
    /// If the cases have run out, how they came about.
    pub ran_out: Option<Supply>,
}

impl Block {
    /// Runs the block with this number, or as much of it as gives `most` tested cases.
    pub fn run(mut series: Series<'_>, number: u64, most: u64) -> Result<(Block, Harvest), StopReason> {
        let block =
            Block::watch(&mut series, number, most, &mut |_, outcome, _| matches!(outcome, Outcome::Failed(_)))?;
        Ok((block, series.into_harvest()))
    }

    /// The same, showing each case to `ends`, which tells whether it is the last.
    pub fn watch(series: &mut Series<'_>, number: u64, most: u64, ends: Watcher<'_>) -> Result<Block, StopReason> {
        let mut has_ended = false;
        let mut block = Block { missing: series.bench.plan.targets.clone(), ..Block::default() };
        for own in number * BLOCK.. {
            let is_over = own == (number + 1) * BLOCK || block.tested >= most || has_ended;
            if !series.begin(own) {
                block.ran_out = Some(series.bench.drawer.supply());
            }
            let Some((outcome, drawn)) = (!is_over).then(|| series.run(own)).flatten() else { break };
            has_ended = ends(&mut series.bench.engine, &outcome, &drawn);
            block.count(&mut series.bench, own, outcome, drawn)?;
        }
        let engine = &series.bench.engine;
        block.ambiguities = engine.observer.ambiguities().map(|(rule, call)| (rule, call.to_owned())).collect();
        block.work = engine.budget.work_done();
        Ok(block)
    }

    fn count(&mut self, bench: &mut Bench<'_>, own: u64, outcome: Outcome, drawn: Drawn) -> Result<(), StopReason> {
        let (engine, given) = (&mut bench.engine, &bench.plan.theorem.given);
        let fired: Vec<RuleId> =
            (0..).zip(engine.observer.fired()).filter(|rule| *rule.1 > 0).map(|rule| rule.0).collect();
        self.fired.extend(&fired);
        self.blocked += u64::from(drawn.blocker.is_some());
        match outcome {
            Outcome::Stopped(reason) => return Err(reason),
            Outcome::Failed(_) => (self.tested, self.failure) = (self.tested + 1, Some(own)),
            Outcome::Discarded(position) => {
                self.discarded += 1;
                loss(engine, position, given[position].written(), &drawn).add_to(&mut self.tally.discards);
                self.note_blocker(drawn.blocker.map(|blocker| (position, blocker)));
            }
            Outcome::Undecided(overrun) => {
                self.undecided += 1;
                self.tally.one_sided += u64::from(matches!(overrun, Overrun::OneSide(lag) if lag.is_suspect));
                let (position, cause) = match overrun {
                    Overrun::Premise(premise) => (0, format!("in `{premise}`")),
                    Overrun::Conclusion if bench.plan.assumes_ending => {
                        self.tally.outlasting += 1;
                        (given.len(), "in the conclusion while the run in the premises ended".to_owned())
                    }
                    Overrun::Conclusion => (given.len(), "in the conclusion".to_owned()),
                    Overrun::OneSide(lag) => (given.len(), format!("on the {} side while the other ended", lag.side)),
                };
                loss(engine, position, cause, &drawn).add_to(&mut self.tally.overruns);
            }
            Outcome::Passed(passing) => {
                fired.into_iter().for_each(|rule| _ = self.missing.remove(&Target::Rule(rule)));
                self.count_passed(engine, passing.terms, &drawn);
            }
        }
        Ok(())
    }

    fn count_passed(&mut self, engine: &mut Engine<'_>, terms: Vec<(NonterminalId, Term)>, drawn: &Drawn) {
        let spread = &mut self.spread;
        self.tested += 1;
        *spread.sizes.entry(Spread::rounded(atoms(engine, drawn))).or_default() += 1;
        *spread.steps.entry(Spread::rounded(engine.observer.steps())).or_default() += 1;
        self.tally.compound += u64::from(terms.iter().any(|term| !engine.store.items(term.1).is_empty()));
        // The case is decided. A limit met in describing it only leaves something uncounted.
        super::allowance::renew_work(engine, None);
        engine.unobserved(|engine| {
            if let Some((relation, state)) = engine.observer.first_ending()
                && let Ok(Some(answer)) = engine.observe(relation, state)
            {
                *spread.answers.entry(kind_of(engine, answer)).or_default() += 1;
            }
            productions::strike(engine, terms, &mut self.missing).ok();
        });
    }

    fn note_blocker(&mut self, blocker: Option<(usize, String)>) {
        let position = |blocker: &Option<(usize, String)>| blocker.as_ref().map(|blocker| blocker.0);
        if position(&blocker) >= position(&self.blocker) {
            self.blocker = blocker;
        }
    }

    /// Adds the block that comes next.
    pub fn absorb(&mut self, next: Block) {
        self.tested += next.tested;
        self.discarded += next.discarded;
        self.undecided += next.undecided;
        self.blocked += next.blocked;
        self.work += next.work;
        self.spread.absorb(next.spread);
        self.tally.absorb(next.tally);
        self.note_blocker(next.blocker);
        self.missing.retain(|target| next.missing.contains(target));
        self.fired.extend(next.fired);
        next.ambiguities.into_iter().for_each(|(rule, call)| _ = self.ambiguities.entry(rule).or_insert(call));
        (self.failure, self.ran_out) = (next.failure, next.ran_out);
    }
}

fn atoms(engine: &Engine<'_>, drawn: &Drawn) -> u64 {
    drawn.values.iter().map(|&value| u64::from(engine.store.size(value))).sum()
}

fn loss(engine: &mut Engine<'_>, position: usize, cause: String, drawn: &Drawn) -> Loss {
    let term = as_one(&mut engine.store, &drawn.values);
    let example = (!drawn.values.is_empty()).then(|| engine.store.abridged(term, EXAMPLE_BYTES));
    Loss { cause, count: 1, example, atoms: atoms(engine, drawn), position }
}

/// An answer without its particulars.
fn kind_of(engine: &Engine<'_>, answer: Term) -> String {
    let store = &engine.store;
    match (store.kind(answer), store.items(answer).first()) {
        (Kind::Integer, _) => "integer".to_owned(),
        (Kind::String, _) => "string".to_owned(),
        (_, Some(&head)) if store.kind(head) == Kind::Symbol => format!("({} …)", store.brief(head)),
        (_, Some(_)) => "(…)".to_owned(),
        _ => store.brief(answer),
    }
}
