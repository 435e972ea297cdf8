//! A table's models as the module's tests.

use super::definitions::Translation;
use super::plan::Plan;
use super::sexp::{Sexp, list};
use super::template::datum;
use crate::table::ir::RelationId;
use crate::term::{Store, Term};

pub(crate) struct Case {
    pub title: String,
    pub relation: RelationId,
    pub program: Term,
    pub expectation: Expectation,
}

pub(crate) enum Expectation {
    Answers(Vec<Term>),
    /// An answer, and whether it must be among the program's.
    Answer(Term, bool),
    Refused,
}

pub(super) fn tests(plan: &Plan<'_>, store: &Store, cases: &[Case]) -> Translation {
    let quoted = |term: Term| datum(store, term, &Sexp::symbol).quoted();
    let test = |case: &Case| {
        let (run, program) = (plan.companion(case.relation, "run"), quoted(case.program));
        let answers = list!["outcome-answers", list![run.as_str(), program.clone()]];
        let (holds, wanted) = match &case.expectation {
            Expectation::Answers(all) => {
                (list!["same-terms?", answers, Sexp::call("list", all.iter().map(|&term| quoted(term)))], true)
            }
            Expectation::Answer(one, wanted) => (list!["among-terms?", list!["list", quoted(*one)], answers], *wanted),
            Expectation::Refused => (list!["string?", list!["refusal-of", run, program]], true),
        };
        let title = Sexp::string(&case.title);
        list!["test-equal", list!["cons", title.clone(), holds], list!["cons", title, if wanted { "#t" } else { "#f" }]]
    };
    let body = cases.iter().map(test).chain([list!["test-results"]]).collect();
    let forms = if cases.is_empty() {
        Vec::new()
    } else {
        vec![Sexp::Block { head: vec!["module+".into(), "test".into()], body }]
    };
    Translation { forms, ..Translation::default() }
}
