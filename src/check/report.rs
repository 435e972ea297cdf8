//! What a check found. Reports of shards can be merged.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::text::{Error, Result};

/// The outcome of testing one theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Enough cases met the premises, and none broke the conclusion.
    Held,
    /// A counterexample was found.
    Refuted,
    /// Too few cases were decided to say.
    Inconclusive,
}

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
    /// Which parts of the campaign it covers, from 1, and how many there are.
    pub(crate) shards: Vec<u64>,
    pub(crate) shard_count: u64,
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
    pub(crate) spread: Spread,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Evidence {
    #[serde(skip)]
    pub term: String,
    pub atoms: u64,
    pub bindings: Vec<(String, String)>,
    pub reason: String,
    pub is_fault: bool,
    pub traces: Vec<Trace>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trace {
    pub relation: String,
    pub start: String,
    /// Each rule, and the state that it leads to.
    pub steps: Vec<(String, String)>,
}

/// How many tested cases had each size in atoms, each number of steps, and each kind of answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Spread {
    pub sizes: BTreeMap<u64, u64>,
    pub steps: BTreeMap<u64, u64>,
    pub answers: BTreeMap<String, u64>,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Verdict::Held => "held",
            Verdict::Refuted => "refuted",
            Verdict::Inconclusive => "inconclusive",
        }
    }
}

impl Spread {
    /// Keeps two leading digits, so that there are few entries.
    pub fn rounded(value: u64) -> u64 {
        let unit = 10u64.pow(value.max(1).ilog10().saturating_sub(1));
        value / unit * unit
    }

    pub fn absorb(&mut self, other: &Spread) {
        other.sizes.iter().for_each(|(size, count)| *self.sizes.entry(*size).or_default() += count);
        other.steps.iter().for_each(|(steps, count)| *self.steps.entry(*steps).or_default() += count);
        other.answers.iter().for_each(|(answer, count)| *self.answers.entry(answer.clone()).or_default() += count);
    }
}

impl TheoremReport {
    /// Whether the verdict is the one that the table states. A fault of the table never is.
    pub fn is_as_expected(&self) -> bool {
        self.verdict == self.expected && !self.evidence.as_ref().is_some_and(|evidence| evidence.is_fault)
    }

    fn absorb(&mut self, other: TheoremReport) {
        (self.tested, self.discarded) = (self.tested + other.tested, self.discarded + other.discarded);
        self.undecided += other.undecided;
        self.spread.absorb(&other.spread);
        let atoms = |report: &TheoremReport| report.evidence.as_ref().map_or(u64::MAX, |evidence| evidence.atoms);
        if atoms(&other) < atoms(self) {
            (self.verdict, self.counterexample, self.evidence, self.note) =
                (other.verdict, other.counterexample, other.evidence, None);
        } else if self.verdict == Verdict::Held {
            (self.verdict, self.note) = (other.verdict, other.note);
        }
    }
}

/// What a shard says of a theorem that should be refuted and that another shard may yet refute.
pub(super) const LEFT_TO_OTHER_SHARDS: &str = "this shard found no counterexample";

impl Report {
    /// Joins the reports of different shards of one campaign.
    pub(crate) fn merge(mut self, other: Report) -> Result<Report> {
        let names = |report: &Report| report.theorems.iter().map(|theorem| theorem.name.clone()).collect::<Vec<_>>();
        if (&self.table, self.seed, self.shard_count, names(&self))
            != (&other.table, other.seed, other.shard_count, names(&other))
        {
            return Err(Error::input("these reports differ in their table, seed, theorems or number of shards"));
        }
        if let Some(shard) = other.shards.iter().find(|shard| self.shards.contains(shard)) {
            return Err(Error::input(format!("shard {shard} is given twice")));
        }
        self.shards.extend(other.shards);
        self.shards.sort_unstable();
        self.unfired.retain(|rule| other.unfired.contains(rule));
        let is_whole = self.shards.len() as u64 == self.shard_count;
        for (own, other) in self.theorems.iter_mut().zip(other.theorems) {
            if own.note.as_deref() == Some(LEFT_TO_OTHER_SHARDS) && other.verdict == Verdict::Inconclusive {
                own.note.clone_from(&other.note);
            }
            own.absorb(other);
            if is_whole && own.note.take_if(|note| note == LEFT_TO_OTHER_SHARDS).is_some() {
                own.verdict = Verdict::Held;
            }
        }
        Ok(self)
    }
}
