//! A table's generators as proptest strategies.

use std::cell::RefCell;
use std::rc::Rc;

use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::{Drawn, Sampler, Shrinker};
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
    type Tree = Box<TermTree<'s>>;
    type Value = String;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let (seed, size) = (runner.rng().next_u64(), runner.rng().next_u64() % self.largest + 1);
        let drawn = self.sampler.borrow_mut().draw(seed, size).map_err(|error| error.to_string())?;
        let failing = drawn.ok_or("the terms have run out")?;
        Ok(Box::new(TermTree { sampler: self.sampler.clone(), shrinker: Shrinker::new(failing), trial: None }))
    }
}

/// One generated term, and the simpler ones that meet the same goal.
#[derive(Clone)]
pub struct TermTree<'s> {
    sampler: Rc<RefCell<Sampler<'s>>>,
    /// Holds the simplest case known to fail.
    shrinker: Shrinker,
    /// The simpler one on trial.
    trial: Option<Drawn>,
}

impl std::fmt::Debug for TermTree<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("TermTree").field(&self.current()).finish()
    }
}

impl ValueTree for TermTree<'_> {
    type Value = String;

    fn current(&self) -> String {
        let sampler = &mut *self.sampler.borrow_mut();
        let term = sampler.value(self.trial.as_ref().unwrap_or(self.shrinker.best()));
        sampler.engine.store.abridged(term, usize::MAX)
    }

    fn simplify(&mut self) -> bool {
        let sampler = &mut *self.sampler.borrow_mut();
        if let Some(failing) = self.trial.take() {
            self.shrinker.accept(&mut sampler.engine, failing);
        }
        self.trial = sampler.simpler(&mut self.shrinker);
        self.trial.is_some()
    }

    /// Going back to the failing case is a change too. Whatever holds this tree learns of it only so.
    fn complicate(&mut self) -> bool {
        let had_trial = self.trial.is_some();
        if had_trial {
            self.trial = self.sampler.borrow_mut().simpler(&mut self.shrinker);
        }
        had_trial
    }
}
