//! Judgments, by the well-founded semantics.
//!
//! The answer is approached in stages. Each stage is a least fixed point, in which a positive premise reads the stage
//! itself and any other reads the stage before. Before the first, everything is unsettled. What a stage finds to
//! be true or false stays so, and what is still undefined when two stages agree has no answer.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::patterns::Subject;
use super::ways::{Outcome, Stop, Truth, Ways, fault};
use super::{Event, Reference, Tree};
use crate::table::ir::{JudgmentId, Swaps};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Goal {
    judgment: JudgmentId,
    inputs: Tree,
    /// The `using` under which it is asked.
    functions: Vec<usize>,
    judgments: Vec<usize>,
}

/// The tuples of outputs of every goal that has been asked.
type Stage = BTreeMap<Goal, Ways<Tree>>;

/// What more results for a goal do to the rule that asks it.
#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    Positive,
    /// Under an odd number of negations.
    Negative,
    /// Inside a call or a production, which may do anything with them.
    Mixed,
}

#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    current: &'a RefCell<Stage>,
    previous: &'a Stage,
    polarity: Polarity,
    /// The goals that are being derived, outermost first.
    open: &'a [&'a Goal],
}

fn is_settled(results: &Ways<Tree>) -> bool {
    results.0.iter().all(|way| !matches!(way, Ok((_, Truth::Undefined)) | Err(Stop::Unsettled)))
}

impl<'a> Reference<'a> {
    /// For premises whose failure counts for something.
    pub fn negatively(self) -> Reference<'a> {
        self.with_polarity(|outer| match outer {
            Polarity::Positive => Polarity::Negative,
            Polarity::Negative => Polarity::Positive,
            Polarity::Mixed => Polarity::Mixed,
        })
    }

    /// For what gives a value, and not a truth that can grow.
    pub fn opaquely(self) -> Reference<'a> {
        self.with_polarity(|_| Polarity::Mixed)
    }

    fn with_polarity(self, change: fn(Polarity) -> Polarity) -> Reference<'a> {
        Reference { reading: self.reading.map(|outer| Reading { polarity: change(outer.polarity), ..outer }), ..self }
    }

    /// What the rules without `otherwise` give, and if that is nothing, what those with it give.
    pub fn with_fallbacks<T: Clone>(self, has_any: bool, by_rules: impl Fn(Reference<'_>, bool) -> Ways<T>) -> Ways<T> {
        let ordinary = by_rules(self, false);
        if !has_any {
            return ordinary;
        }
        let negated = if self.reading.is_some() { by_rules(self.negatively(), false) } else { ordinary.clone() };
        ordinary.or(negated.unless(()).then(|()| by_rules(self, true)))
    }

    /// The tuples of outputs that a judgment gives for a tuple of inputs.
    pub fn judge(self, id: JudgmentId, inputs: Tree) -> Ways<Tree> {
        let (functions, judgments) = (self.using.functions.clone(), self.using.judgments.clone());
        let goal = Goal { judgment: judgments[id], inputs, functions, judgments };
        let Some(reading) = self.reading else { return self.well_founded(&goal) };
        if reading.open.contains(&&goal) {
            self.note(Event::CyclicGoal);
        }
        if !reading.current.borrow().contains_key(&goal) {
            self.improve(&goal, reading);
        }
        if reading.polarity == Polarity::Positive {
            reading.current.borrow()[&goal].clone()
        } else {
            reading.previous.get(&goal).cloned().unwrap_or_else(|| Ways::of(Err(Stop::Unsettled)))
        }
    }

    fn well_founded(self, goal: &Goal) -> Ways<Tree> {
        let mut previous = Stage::new();
        while self.tick().is_ok() {
            let stage = self.least_fixed_point(goal, &previous);
            if stage.values().all(is_settled) {
                return stage[goal].clone();
            }
            if self.facts(&stage) == self.facts(&previous) {
                self.note(Event::UnsettledGoal);
                return stage[goal].clone();
            }
            previous = stage;
        }
        Ways::of(Err(Stop::OutOfFuel))
    }

    fn least_fixed_point(self, goal: &Goal, previous: &Stage) -> Stage {
        let current = RefCell::new(Stage::new());
        let reading = Reading { current: &current, previous, polarity: Polarity::Positive, open: &[] };
        self.improve(goal, reading);
        loop {
            let before = current.borrow().clone();
            before.keys().for_each(|goal| self.improve(goal, reading));
            if self.facts(&before) == self.facts(&current.borrow()) || self.tick().is_err() {
                return current.into_inner();
            }
        }
    }

    /// A stage apart from the order and spelling of its results, and the wording of its faults.
    fn facts(self, stage: &Stage) -> BTreeMap<Goal, BTreeSet<Outcome<(Tree, Truth)>>> {
        let fact = |way: &Outcome<(Tree, Truth)>| match way {
            Ok((result, truth)) => Ok((self.language.nameless(result), *truth)),
            Err(Stop::Fault(_)) => fault(""),
            Err(stop) => Err(stop.clone()),
        };
        stage.iter().map(|(goal, results)| (goal.clone(), results.0.iter().map(fact).collect())).collect()
    }

    /// Applies every rule to a goal once. One that is new has no results meanwhile.
    fn improve(self, goal: &Goal, reading: Reading<'_>) {
        reading.current.borrow_mut().entry(goal.clone()).or_insert_with(Ways::none);
        let using = Swaps { functions: goal.functions.clone(), judgments: goal.judgments.clone(), ..Swaps::default() };
        let reading = Reading { polarity: Polarity::Positive, open: &[reading.open, &[goal]].concat(), ..reading };
        let inside = Reference { using: &using, reading: Some(reading), ..self };
        let results = Ways::of(inside.deeper()).then(|inside| inside.derive(goal));
        reading.current.borrow_mut().insert(goal.clone(), results.distinct_by(|result| self.language.nameless(result)));
    }

    fn derive(self, goal: &Goal) -> Ways<Tree> {
        let judgment = &self.table.judgments[goal.judgment];
        let checked = |form, tree: &Tree| match self.fits(form, Subject::term(tree)) {
            Ok(false) => Ways::of(fault(format!("{tree} is outside the form of `{}`", judgment.name))),
            outcome => Ways::of(outcome.map(|_| tree.clone())),
        };
        let inputs = self.apart_if(judgment.fresh_binders, &goal.inputs);
        let by_rules = |this: Reference<'_>, otherwise: bool| {
            let rules = judgment.rules.iter().filter(|rule| rule.otherwise == otherwise);
            Ways::each(rules).then(|rule| this.apply(rule, &inputs))
        };
        let has_fallbacks = judgment.rules.iter().any(|rule| rule.otherwise);
        let results = checked(&judgment.domain, &goal.inputs).then(|_| self.with_fallbacks(has_fallbacks, by_rules));
        // One proof settles a goal that has no outputs.
        if !judgment.is_input.contains(&false) && results.clone().exists() == Ok(true) {
            return Ways::one(Tree::tuple([]));
        }
        results.then(|outputs| checked(&judgment.range, &outputs))
    }
}
