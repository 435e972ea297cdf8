//! The record of what a case drew, from which it can be replayed or shrunk.

use std::collections::VecDeque;

use crate::table::ir::JudgmentId;
use crate::term::Term;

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
}

/// Where the choices at one level come from.
pub(super) enum Guide {
    Random,
    /// Once it has no choice of the right kind, the simplest is made.
    Script(VecDeque<Choice>),
}

impl Guide {
    /// `None` if the choice is to be random.
    pub fn next(&mut self, suits: impl Fn(&Choice) -> bool) -> Option<Choice> {
        let Guide::Script(script) = self else { return None };
        let position = script.iter().position(|choice| matches!(choice, Choice::Simplest) || suits(choice));
        Some(position.and_then(|position| script.remove(position)).unwrap_or(Choice::Simplest))
    }
}
