//! Relations: finding redexes, one step, a straight run, and the two ends of a run.

mod branches;
mod classes;
mod program;
mod reach;
mod rewrite;
mod step;
mod straight;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use program::read_program;
pub(crate) use step::{ExplainedStep, Step};
pub(crate) use straight::Ending;

use super::matching::RouteState;
use super::memo::{Recent, Scope};
use crate::table::Semantics;
use crate::table::ir::{RelationId, RuleId};
use crate::term::{Mark, Term};

/// What is known of where redexes are. A route state belongs to one relation and one scope, so results are filed
/// under it alone.
pub(super) struct Reductions<'s> {
    starts: Vec<Option<RouteState>>,
    /// Subterms in which nothing can step, whatever is around them.
    dead: Recent<()>,
    /// Places where the subterm alone decides, and at most one rule applies.
    contracta: Recent<Option<(RuleId, Term)>>,
    /// For each relation, once a run has gone on long enough to repay them.
    classes: Vec<Option<Box<classes::Classes<'s>>>>,
    branches: Vec<Option<branches::Branches>>,
    /// For straight runs. One under way has taken its own out.
    dispatch: rustc_hash::FxHashMap<(RelationId, Scope), Box<straight::Dispatch<'s>>>,
}

impl Reductions<'_> {
    pub fn new(semantics: &Semantics) -> Self {
        let classes = semantics.relations.iter().map(|_| None).collect();
        Reductions {
            starts: Vec::new(),
            dead: Recent::default(),
            contracta: Recent::default(),
            classes,
            branches: semantics.relations.iter().map(|_| None).collect(),
            dispatch: Default::default(),
        }
    }

    pub fn forget_results(&mut self) {
        self.dead.clear();
        self.contracta.clear();
        self.branches.iter_mut().flatten().for_each(branches::Branches::forget);
    }

    pub fn forget_terms_since(&mut self, mark: Mark) {
        self.classes.iter_mut().flatten().for_each(|classes| classes.forget_terms_since(mark));
        self.dispatch.values_mut().for_each(|dispatch| dispatch.forget_terms_since(mark));
    }
}
