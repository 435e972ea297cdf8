//! What the comparisons of a run have covered.

use std::collections::BTreeMap;

use crate::reference::random::FEATURES;
use crate::table::Semantics;

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub tables: usize,
    pub cases: usize,
    /// How often each kind of answer was compared, and in how many tables a rule with each feature applied.
    pub seen: BTreeMap<String, usize>,
}

impl Tally {
    pub fn note(&mut self, what: &str) {
        *self.seen.entry(what.to_owned()).or_default() += 1;
    }

    /// A random table has each rule on a line of its own, below one with the fields of its definition.
    pub fn add_table(&mut self, table: &Semantics, rules_used: impl Iterator<Item = usize>) {
        self.tables += 1;
        let lines = |rule: usize| {
            let place = &table.rules[rule].place;
            let (before, after) = place.source.text.split_at(place.offset);
            let fields = before.lines().rfind(|line| line.starts_with("    ("));
            [fields, before.lines().last(), after.lines().next()].into_iter().flatten()
        };
        let used: String = rules_used.flat_map(lines).collect();
        for feature in FEATURES.iter().filter(|feature| feature.markers.iter().any(|marker| used.contains(marker))) {
            self.note(feature.name);
        }
    }
}
