//! The record of what a case drew, from which it can be replayed or shrunk.

use std::collections::VecDeque;

use crate::table::ir::JudgmentId;
use crate::term::{Store, Term};

#[derive(Clone, Debug)]
pub(crate) enum Choice {
    /// A term that is checked against its premise when replayed, so any smaller one may be tried.
    Term(Term),
    /// An element, and the list or set that it came from.
    Pick(Term, Term),
    /// A use of a generator's rule. Only its own choices can be changed, so its result stays one that it can make.
    Rule { judgment: JudgmentId, position: usize, inner: Vec<Choice> },
    /// Whatever comes first.
    Simplest,
    /// Whatever chance gives.
    Random,
}

/// The choices of a whole case.
#[derive(Clone)]
pub(crate) struct Script {
    pub(super) choices: Vec<Choice>,
    /// The seed and the size for what it leaves open. Without them, the simplest choices are made.
    pub(super) chance: Option<(u64, i64)>,
}

impl Choice {
    pub(super) fn map_terms(&self, change: &mut impl FnMut(Term) -> Term) -> Choice {
        match self {
            Choice::Term(term) => Choice::Term(change(*term)),
            Choice::Pick(element, options) => Choice::Pick(change(*element), change(*options)),
            Choice::Rule { judgment, position, inner } => {
                let inner = crate::term::deep(|| inner.iter().map(|choice| choice.map_terms(change)).collect());
                Choice::Rule { judgment: *judgment, position: *position, inner }
            }
            Choice::Simplest | Choice::Random => self.clone(),
        }
    }
}

impl Script {
    pub fn exact(choices: Vec<Choice>) -> Script {
        Script { choices, chance: None }
    }

    pub(super) fn loose(choices: Vec<Choice>, seed: u64, size: i64) -> Script {
        Script { choices, chance: Some((seed, size)) }
    }

    /// The atoms of the terms that it gives outright.
    pub(super) fn known_atoms(&self, store: &Store) -> u64 {
        let atoms = |choice: &Choice| if let Choice::Term(term) = choice { store.size(*term).into() } else { 0u64 };
        self.choices.iter().map(atoms).sum()
    }
}

/// Where the choices at one level come from.
pub(super) enum Guide {
    Random,
    /// Once it has no choice of the right kind, the simplest is made.
    Script(VecDeque<Choice>),
    /// Once it has no choice of the right kind, a random one is made.
    Loose(VecDeque<Choice>),
}

impl Guide {
    /// `None` if the choice is to be random.
    pub fn next(&mut self, suits: impl Fn(&Choice) -> bool) -> Option<Choice> {
        let (script, fallback) = match self {
            Guide::Random => return None,
            Guide::Script(script) => (script, Choice::Simplest),
            Guide::Loose(script) => (script, Choice::Random),
        };
        let position =
            script.iter().position(|choice| matches!(choice, Choice::Simplest | Choice::Random) || suits(choice));
        Some(position.and_then(|position| script.remove(position)).unwrap_or(fallback))
            .filter(|choice| !matches!(choice, Choice::Random))
    }
}
