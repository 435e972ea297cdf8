//! A table's generators as proptest strategies.

use std::cell::RefCell;
use std::rc::Rc;

use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::Sampler;
use super::shrink::{candidates, is_simpler, places};
use super::{Choice, Drawn};
use crate::engine::Limits;
use crate::table::Semantics;
use crate::text::Result;

/// A proptest [`Strategy`] for the terms that meet a goal, as text. Shrinking keeps to the goal.
///
/// ```
/// use std::sync::LazyLock;
///
/// use contractum::{Runner, Semantics};
/// use proptest::prelude::*;
///
/// static MINML: LazyLock<Semantics> = LazyLock::new(|| Semantics::load("minml").unwrap());
///
/// proptest! {
///     fn typed_programs_are_never_stuck(program in MINML.terms("(types () e int)").unwrap()) {
///         let mut runner = Runner::new(&MINML, None).unwrap();
///         runner.limits.steps = 1000;
///         prop_assert!(runner.run(&program).unwrap().answers.iter().all(|answer| answer != "stuck"));
///     }
/// }
/// typed_programs_are_never_stuck();
/// ```
#[derive(Clone)]
pub struct Terms<'s> {
    sampler: Rc<RefCell<Sampler<'s>>>,
    largest: u64,
}

impl Semantics {
    /// A strategy for a goal, as `contractum gen` takes it: a pattern such as `e`, or a judgment with metavariables
    /// among its inputs, such as `(types () e τ)`. Several open inputs come as a list.
    pub fn terms(&self, goal: &str) -> Result<Terms<'_>> {
        Ok(Terms { sampler: Rc::new(RefCell::new(Sampler::new(self, goal, "", &Limits::default())?)), largest: 30 })
    }
}

impl Terms<'_> {
    /// Sets about how large the largest terms are. The default is 30.
    pub fn up_to(self, size: u32) -> Self {
        Terms { largest: size.max(1).into(), ..self }
    }
}

impl std::fmt::Debug for Terms<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Terms").field("largest", &self.largest).finish_non_exhaustive()
    }
}

impl<'s> Strategy for Terms<'s> {
    type Tree = Box<dyn ValueTree<Value = String> + 's>;
    type Value = String;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let (seed, size) = (runner.rng().next_u64(), runner.rng().next_u64() % self.largest + 1);
        let drawn = self.sampler.borrow_mut().draw(seed, size).map_err(|error| error.to_string())?;
        let failing = drawn.ok_or("the terms have run out")?;
        Ok(Box::new(Tree { sampler: self.sampler.clone(), failing, trial: None, place: 0, untried: Vec::new() }))
    }
}

struct Tree<'s> {
    sampler: Rc<RefCell<Sampler<'s>>>,
    /// The smallest case known to fail, and the smaller one on trial.
    failing: Drawn,
    trial: Option<Drawn>,
    place: usize,
    untried: Vec<Vec<Choice>>,
}

impl Tree<'_> {
    fn next_trial(&mut self) -> bool {
        let sampler = &mut *self.sampler.borrow_mut();
        loop {
            while let Some(choices) = self.untried.pop() {
                self.trial =
                    sampler.follow(choices).filter(|drawn| is_simpler(&mut sampler.engine, drawn, &self.failing));
                if self.trial.is_some() {
                    return true;
                }
            }
            let places = places(&sampler.engine, &self.failing.choices);
            let Some(place) = places.get(self.place) else { return false };
            self.untried = candidates(&mut sampler.engine, &self.failing.choices, place);
            self.untried.reverse();
            self.place += 1;
        }
    }
}

impl ValueTree for Tree<'_> {
    type Value = String;

    fn current(&self) -> String {
        let sampler = &mut *self.sampler.borrow_mut();
        let term = sampler.value(self.trial.as_ref().unwrap_or(&self.failing));
        sampler.engine.store.abridged(term, usize::MAX)
    }

    fn simplify(&mut self) -> bool {
        if let Some(smaller) = self.trial.take() {
            (self.failing, self.place, self.untried) = (smaller, 0, Vec::new());
        }
        self.next_trial()
    }

    fn complicate(&mut self) -> bool {
        self.trial.take().is_some() && self.next_trial()
    }
}
