//! What a check found. Reports of shards can be merged.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::tally::{Spread, Tally};
use super::verdict::{Basis, Part};
use super::{Allowance, Verdict};
use crate::table::ir::{RuleKind, Target, Theorem};
use crate::table::{Semantics, Text};
use crate::text::{Error, Result};

/// The outcome of testing a table's theorems.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The seed that gives this report again.
    pub seed: u64,
    /// The reduction and inference rules that no case used.
    pub unfired: Vec<String>,
    /// One entry for each theorem tested.
    pub theorems: Vec<TheoremReport>,
    pub(crate) table: String,
    /// Tells one text of the table from another. This and the path are absent from some saved reports.
    pub(crate) digest: Option<String>,
    /// The table as the command named it.
    pub(crate) path: Option<String>,
    /// Which parts of the campaign it covers, from 1, and how many there are.
    pub(crate) shards: Vec<u64>,
    pub(crate) shard_count: u64,
    #[serde(default)]
    pub(crate) limits: Allowance,
    #[serde(default)]
    pub(crate) warnings: Vec<Warning>,
}

/// A likely mistake in the table, which decides no verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Warning {
    pub kind: String,
    pub message: String,
    pub place: String,
    pub help: Option<String>,
}

/// The outcome of testing one theorem, with its counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TheoremReport {
    /// The theorem's name.
    pub name: String,
    /// Where it comes from; empty if the table does not say.
    pub cite: String,
    /// What the table says the verdict should be.
    pub expected: Verdict,
    /// What was found.
    pub verdict: Verdict,
    /// The cases that met the premises and were decided.
    pub tested: u64,
    /// The cases that did not meet the premises.
    pub discarded: u64,
    /// The cases that ran into a limit.
    pub undecided: u64,
    /// What the premises drew in the smallest failing case: one term, or a list of several.
    pub counterexample: Option<String>,
    pub(crate) evidence: Option<Evidence>,
    /// Why the verdict is inconclusive.
    pub(crate) note: Option<String>,
    /// Whether it held of every case that there is.
    #[serde(default)]
    pub(crate) complete: bool,
    pub(crate) spread: Spread,
    #[serde(flatten)]
    pub(crate) tally: Tally,
    /// These two are absent from some saved reports.
    pub(crate) unreached: Option<Unreached>,
    pub(crate) basis: Option<Basis>,
}

/// What a theorem uses and no tested case reached.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Unreached {
    pub rules: Vec<String>,
    pub productions: Vec<String>,
    /// What the theorem itself lists as out of reach, which is no gap.
    pub known: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Evidence {
    #[serde(skip)]
    pub term: String,
    pub atoms: u64,
    pub bindings: Vec<(String, String)>,
    pub reason: String,
    pub is_fault: bool,
    /// Whether it arose while the case was being made, so that no term stands for it.
    #[serde(default)]
    pub is_in_generator: bool,
    pub traces: Vec<Trace>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub relation: String,
    pub start: String,
    /// Each rule, and the state that it leads to.
    pub steps: Vec<(String, String)>,
}

impl Unreached {
    pub(super) fn new(semantics: &Semantics, theorem: &Theorem, missing: &BTreeSet<Target>) -> Unreached {
        let listed = &theorem.stated.unreached;
        let known = listed.inherited.iter().chain(&listed.own).map(Text::one_line).collect();
        let mut unreached = Unreached { rules: Vec::new(), productions: Vec::new(), known };
        for target in missing {
            match *target {
                Target::Rule(id) => {
                    let rule = &semantics.rules[id as usize];
                    let namesakes = semantics
                        .rules
                        .iter()
                        .filter(|other| other.kind != RuleKind::Clause && other.name == rule.name);
                    let owner = if namesakes.count() > 1 { format!("{}/", rule.owner) } else { String::new() };
                    unreached.rules.push(owner + &rule.name);
                }
                Target::Production(id, position) => {
                    let nonterminal = &semantics.nonterminals[id as usize];
                    let text = nonterminal.productions[position].matcher.text.one_line();
                    unreached.productions.push(format!("{} ::= {text}", nonterminal.name));
                }
            }
        }
        unreached
    }

    fn in_both(mut self, other: Unreached) -> Unreached {
        self.rules.retain(|rule| other.rules.contains(rule));
        self.productions.retain(|production| other.productions.contains(production));
        self
    }
}

impl TheoremReport {
    /// Whether the verdict is the one that the table states. A fault of the table never is.
    pub fn is_as_expected(&self) -> bool {
        self.verdict == self.expected && !self.evidence.as_ref().is_some_and(|evidence| evidence.is_fault)
    }

    /// Whether it held, and yet some rule or production that it should have reached is not known to have been.
    pub(crate) fn has_gaps(&self) -> bool {
        let is_empty = |unreached: &Unreached| unreached.rules.is_empty() && unreached.productions.is_empty();
        self.verdict == Verdict::Held && !self.unreached.as_ref().is_some_and(is_empty)
    }

    /// The counterexample, if it is one that can be run again by itself.
    pub(crate) fn replayable(&self) -> Option<&String> {
        self.counterexample
            .as_ref()
            .filter(|_| !self.evidence.as_ref().is_some_and(|evidence| evidence.is_in_generator))
    }

    fn take_basis(&mut self) -> Basis {
        self.basis.take().unwrap_or_else(|| Basis::of_note(self.note.as_deref()))
    }

    fn absorb(&mut self, mut other: TheoremReport, part: Part) {
        let basis = self.take_basis().and(other.take_basis());
        self.tested = self.tested.saturating_add(other.tested);
        self.discarded = self.discarded.saturating_add(other.discarded);
        self.undecided = self.undecided.saturating_add(other.undecided);
        let atoms = |report: &TheoremReport| {
            (report.verdict != Verdict::Refuted, report.evidence.as_ref().map_or(u64::MAX, |evidence| evidence.atoms))
        };
        if atoms(&other) < atoms(self) {
            (self.verdict, self.counterexample, self.evidence) = (other.verdict, other.counterexample, other.evidence);
        }
        self.spread.absorb(other.spread);
        self.tally.absorb(other.tally);
        self.unreached = self.unreached.take().into_iter().chain(other.unreached).reduce(Unreached::in_both);
        self.judge(basis, part);
    }
}

impl Report {
    /// Joins the reports of different shards of one campaign.
    pub(crate) fn merge(mut self, other: Report) -> Result<Report> {
        let names = |report: &Report| report.theorems.iter().map(|theorem| theorem.name.clone()).collect::<Vec<_>>();
        if (&self.table, self.seed, self.shard_count, names(&self))
            != (&other.table, other.seed, other.shard_count, names(&other))
        {
            return Err(Error::input("these reports differ in their table, seed, theorems or number of shards"));
        }
        if self.digest.iter().zip(&other.digest).any(|(own, other)| own != other) {
            return Err(Error::input("the table was edited between these reports"));
        }
        (self.digest, self.path) = (self.digest.or(other.digest), self.path.or(other.path));
        if let Some(shard) = other.shards.iter().find(|shard| self.shards.contains(shard)) {
            return Err(Error::input(format!("shard {shard} is given twice")));
        }
        self.shards.extend(other.shards);
        self.shards.sort_unstable();
        self.unfired.retain(|rule| other.unfired.contains(rule));
        if !self.limits.is_set() {
            self.limits = other.limits;
        }
        for warning in other.warnings {
            if !self.warnings.iter().any(|own| (&own.kind, &own.place) == (&warning.kind, &warning.place)) {
                self.warnings.push(warning);
            }
        }
        let part = if self.is_whole() { Part::Whole } else { Part::Shards };
        self.theorems.iter_mut().zip(other.theorems).for_each(|(own, other)| own.absorb(other, part));
        Ok(self)
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.shards.len() as u64 >= self.shard_count
    }
}
