//! What became of some cases of a theorem. Tallies add up, over blocks and over shards.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How many tested cases had each size in atoms, each number of steps, and each kind of answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Spread {
    pub sizes: BTreeMap<u64, u64>,
    pub steps: BTreeMap<u64, u64>,
    pub answers: BTreeMap<String, u64>,
}

/// The cases that were lost for one cause.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Loss {
    /// For discards, the premise. For limits, a phrase that says where they were reached.
    pub cause: String,
    pub count: u64,
    /// The smallest of them, unless nothing was drawn.
    pub example: Option<String>,
    pub atoms: u64,
    /// Its place among the premises, from 0. The conclusion comes after them.
    pub position: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Tally {
    pub discards: Vec<Loss>,
    pub overruns: Vec<Loss>,
    /// The undecided cases in which one of two runs that should agree ended.
    pub one_sided: u64,
    /// The undecided cases whose premises ran a program to its end, and whose conclusion ran into a limit.
    pub outlasting: u64,
    /// The tested cases that were more than atoms.
    pub compound: u64,
}

impl Spread {
    /// Keeps two leading digits, so that there are few entries.
    pub fn rounded(value: u64) -> u64 {
        let unit = 10u64.pow(value.max(1).ilog10().saturating_sub(1));
        value / unit * unit
    }

    pub(super) fn absorb(&mut self, other: Spread) {
        add_counts(&mut self.sizes, other.sizes);
        add_counts(&mut self.steps, other.steps);
        add_counts(&mut self.answers, other.answers);
    }
}

fn add_counts<K: Ord>(own: &mut BTreeMap<K, u64>, more: BTreeMap<K, u64>) {
    for (key, count) in more {
        let total = own.entry(key).or_default();
        *total = total.saturating_add(count);
    }
}

impl Loss {
    fn rank(&self) -> (bool, u64, Option<usize>, &Option<String>) {
        (self.example.is_none(), self.atoms, self.example.as_ref().map(String::len), &self.example)
    }

    /// Adds it to a list that is in order of position.
    pub(super) fn add_to(self, losses: &mut Vec<Loss>) {
        match losses.binary_search_by(|other| (other.position, &other.cause).cmp(&(self.position, &self.cause))) {
            Ok(at) => {
                let count = losses[at].count.saturating_add(self.count);
                if self.rank() < losses[at].rank() {
                    losses[at] = self;
                }
                losses[at].count = count;
            }
            Err(at) => losses.insert(at, self),
        }
    }
}

impl Tally {
    pub(super) fn absorb(&mut self, other: Tally) {
        other.discards.into_iter().for_each(|loss| loss.add_to(&mut self.discards));
        other.overruns.into_iter().for_each(|loss| loss.add_to(&mut self.overruns));
        self.one_sided = self.one_sided.saturating_add(other.one_sided);
        self.outlasting = self.outlasting.saturating_add(other.outlasting);
        self.compound = self.compound.saturating_add(other.compound);
    }
}
