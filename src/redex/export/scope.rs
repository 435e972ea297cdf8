//! The state of translating one rule, and the clauses that its premises become.

use rustc_hash::FxHashMap;

use super::names::{Definition, Metavariables};
use super::plan::{Plan, Uses};
use super::sexp::{Sexp, list};
use crate::table::ir::{JudgmentId, Link, Slot, Sort, Variable};
use crate::term::Store;

/// The form that holds a clause.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Host {
    Relation,
    Function,
    Judgment,
    /// One of the helper macros, which match each pattern apart from the others.
    Search,
    /// A production or a contract.
    Grammar,
}

#[derive(Clone, Debug)]
pub(super) enum Clause {
    Where {
        pattern: Sexp,
        value: Sexp,
        order: Vec<Sexp>,
    },
    /// Matches the pattern against each element of a Racket list.
    Among {
        pattern: Sexp,
        candidates: Sexp,
        order: Vec<Sexp>,
    },
    Test(Sexp),
    Judgment(Sexp),
    /// Repeats the judgment before it.
    Ellipsis,
}

impl Clause {
    pub fn written_in(self, host: Host) -> Sexp {
        let searching = matches!(host, Host::Search | Host::Grammar);
        match self {
            Clause::Where { pattern, value, order } => Sexp::call("where", [pattern, value].into_iter().chain(order)),
            Clause::Among { pattern, candidates, order } if searching => {
                Sexp::call("among", [pattern, candidates].into_iter().chain(order))
            }
            Clause::Among { pattern, candidates, .. } => {
                list!["where", list!["_", "...", pattern, "_", "..."], candidates.unquoted()]
            }
            Clause::Test(test) if host == Host::Judgment => list!["side-condition", test.unquoted()],
            Clause::Test(test) => list!["side-condition", test],
            Clause::Judgment(form) if searching => list!["side-condition", list!["judgment-holds", form]],
            Clause::Judgment(form) if host == Host::Judgment => form,
            Clause::Judgment(form) => list!["judgment-holds", form],
            Clause::Ellipsis => "...".into(),
        }
    }
}

/// A call of a helper macro whose last arguments are premises.
pub(super) fn search(name: &str, arguments: impl IntoIterator<Item = Sexp>, clauses: Vec<Clause>) -> Sexp {
    Sexp::call(name, arguments.into_iter().chain(clauses.into_iter().map(|clause| clause.written_in(Host::Search))))
}

/// A pattern variable that has a value.
#[derive(Clone, PartialEq)]
pub(super) struct Bound {
    pub name: String,
    pub depth: usize,
    pub sort: Sort,
    /// Made up by the translation, so no later premise reads it.
    pub auxiliary: bool,
    /// Bound by a `side-condition` pattern's premise, and so only after the pattern.
    pub late: bool,
}

impl Bound {
    pub fn template(&self) -> Sexp {
        Sexp::from(self.name.as_str()).sequence(self.depth)
    }
}

/// An open ellipsis.
pub(super) struct Repetition {
    /// The slot of each sequence that it goes through, and a template for one element.
    reads: Vec<(Slot, Sexp)>,
    /// Other names for those sequences, for use inside it, where their own names mean an element.
    pub copies: Vec<Sexp>,
}

impl Repetition {
    pub fn elements(&self) -> Vec<Sexp> {
        self.reads.iter().map(|read| read.1.clone()).collect()
    }

    /// Puts the copies in scope around an expression.
    pub fn around(self, expression: Sexp) -> Sexp {
        if self.copies.is_empty() { expression } else { list!["term-let", Sexp::List(self.copies), expression] }
    }
}

pub(super) struct Scope<'a> {
    pub plan: &'a Plan<'a>,
    pub store: &'a Store,
    pub variables: &'a [Variable],
    /// The relation's `using` that is in force.
    pub swaps: usize,
    pub host: Host,
    pub names: Metavariables,
    pub uses: Uses,
    pub bound: Vec<Bound>,
    /// The names that Redex would itself compare if they occurred again, each with its number of ellipses.
    pub ties: FxHashMap<String, usize>,
    /// Whether the first solution counts, so that the order of matches does.
    pub ordered: bool,
    /// Whether lengths are compared by premises, since `..._n` does not reach beyond one pattern.
    pub explicit_lengths: bool,
    /// The name of the rule's supply of fresh names, once it needs one.
    pub supply: Option<String>,
    /// In a judgment's rule: the judgment, and the patterns of its inputs.
    pub goal: Option<(JudgmentId, Vec<Sexp>)>,
    repetitions: Vec<Repetition>,
    elements: FxHashMap<Slot, String>,
}

impl<'a> Scope<'a> {
    pub fn new(plan: &'a Plan<'a>, variables: &'a [Variable], swaps: usize, host: Host) -> Scope<'a> {
        let mut names = Metavariables::reserving(variables.iter().map(|variable| variable.name.as_str()));
        names.always_subscript = host == Host::Grammar;
        Scope {
            plan,
            store: &plan.semantics.seed,
            variables,
            swaps,
            host,
            names,
            uses: Uses::default(),
            bound: Vec::new(),
            ties: FxHashMap::default(),
            ordered: false,
            explicit_lengths: false,
            supply: None,
            goal: None,
            repetitions: Vec::new(),
            elements: FxHashMap::default(),
        }
    }

    /// Runs a translation, and runs it again if it turns out to need explicit lengths or fresh names.
    pub fn translate<T>(&mut self, translation: impl Fn(&mut Scope<'a>) -> T) -> T {
        let host = self.host;
        let result = translation(self);
        if !self.explicit_lengths && self.supply.is_none() {
            return result;
        }
        let fresh = Scope::new(self.plan, self.variables, self.swaps, host);
        let needs_supply = self.supply.is_some();
        *self = Scope { store: self.store, explicit_lengths: self.explicit_lengths, ..fresh };
        self.supply = needs_supply.then(|| self.new_name(Sort::Any, "supply"));
        translation(self)
    }

    pub fn name(&mut self, slot: Slot) -> String {
        let Variable { name, sort, .. } = &self.variables[slot];
        let element = self.elements.get(&slot).cloned();
        element.unwrap_or_else(|| self.names.written(self.plan.semantics, name, *sort))
    }

    pub fn new_name(&mut self, sort: Sort, hint: &str) -> String {
        self.names.new_name(self.plan.semantics, sort, hint)
    }

    /// The name of a whole sequence, even inside an ellipsis that goes through it.
    pub fn sequence_name(&mut self, slot: Slot) -> String {
        let name = self.name(slot);
        let reads_it = |repetition: &Repetition| repetition.reads.iter().any(|read| read.0 == slot);
        let Some(outer) = self.repetitions.iter().position(reads_it) else { return name };
        let Variable { depth, sort, .. } = self.variables[slot];
        let copy = self.new_name(sort, "all");
        let [new, old] = [&copy, &name].map(|name| Sexp::from(name.as_str()).sequence(depth));
        self.repetitions[outer].copies.push(Sexp::clause(vec![new, old.into_expression()]));
        copy
    }

    /// Translates what an ellipsis repeats.
    pub fn repeating<T>(&mut self, reads: &[Link], inside: impl FnOnce(&mut Self) -> T) -> (T, Repetition) {
        let names: Vec<String> = reads.iter().map(|link| self.sequence_name(link.sequence)).collect();
        let outer = self.elements.clone();
        let mut repetition = Repetition { reads: Vec::new(), copies: Vec::new() };
        for (link, name) in reads.iter().zip(names) {
            let element = Sexp::from(name.as_str()).sequence(self.variables[link.element].depth);
            repetition.reads.push((link.sequence, element));
            self.elements.insert(link.element, name);
        }
        self.repetitions.push(repetition);
        let result = inside(self);
        self.elements = outer;
        (result, self.repetitions.pop().expect("pushed above"))
    }

    /// Translates premises for a helper macro. Gives also the names that they bind, which are not seen afterwards.
    pub fn searching<T>(&mut self, ordered: bool, inside: impl FnOnce(&mut Self) -> T) -> (T, Vec<Bound>) {
        let outer = (self.host, self.ordered, std::mem::take(&mut self.ties), self.bound.len());
        (self.host, self.ordered) = (Host::Search, ordered);
        let result = inside(self);
        (self.host, self.ordered, self.ties) = (outer.0, outer.1, outer.2);
        (result, self.bound.split_off(outer.3))
    }

    /// The name to call a definition by, noting the call.
    pub fn callee(&mut self, definition: Definition) -> Sexp {
        self.uses.calls.push(definition);
        self.uses.unshrinking.push(definition);
        self.plan.name(definition, self.swaps).into()
    }

    /// An expression that stops a run which reaches something that Redex cannot express.
    pub fn not_exported(&mut self, what: String) -> Sexp {
        let expression = list!["not-exported", Sexp::string(&what)];
        self.uses.missing.push(what);
        expression
    }
}
