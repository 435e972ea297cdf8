//! Relations: finding redexes, one step, a straight run, and the two ends of a run.

mod classes;
mod follow;
mod generations;
mod landmarks;
mod program;
mod refocus;
mod rewrite;
mod step;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use follow::Ending;
pub(crate) use program::read_program;
pub(crate) use step::{ExplainedStep, Step};

use super::matching::RouteState;
use super::memo::Recent;
use crate::table::Semantics;
use crate::table::ir::RuleId;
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
}

impl Reductions<'_> {
    pub fn new(semantics: &Semantics) -> Self {
        let classes = semantics.relations.iter().map(|_| None).collect();
        Reductions { starts: Vec::new(), dead: Recent::default(), contracta: Recent::default(), classes }
    }

    pub fn forget_results(&mut self) {
        self.dead.clear();
        self.contracta.clear();
    }

    pub fn forget_terms_since(&mut self, mark: Mark) {
        self.classes.iter_mut().flatten().for_each(|classes| classes.forget_terms_since(mark));
    }
}
