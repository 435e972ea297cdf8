//! Where the time goes, rule by rule.

use std::time::{Duration, Instant};

use crate::table::Semantics;
use crate::table::ir::RuleId;

#[derive(Clone, Copy, Default)]
pub(crate) struct Calls {
    pub calls: u64,
    /// The calls that were answered from memory.
    pub hits: u64,
}

pub(crate) struct Profile {
    pub functions: Vec<Calls>,
    pub judgments: Vec<Calls>,
    /// For a rule, a call is an attempt, or the use of a remembered contractum.
    pub rules: Vec<Calls>,
    /// The time in each rule, without that in the rules that it called.
    pub times: Vec<Duration>,
    running: Vec<RuleId>,
    since: Instant,
}

impl Calls {
    #[inline]
    pub fn note(&mut self, hit: bool) {
        self.calls += 1;
        self.hits += u64::from(hit);
    }
}

impl Profile {
    pub fn new(semantics: &Semantics) -> Box<Profile> {
        Box::new(Profile {
            functions: vec![Calls::default(); semantics.functions.len()],
            judgments: vec![Calls::default(); semantics.judgments.len()],
            rules: vec![Calls::default(); semantics.rules.len()],
            times: vec![Duration::ZERO; semantics.rules.len()],
            running: Vec::new(),
            since: Instant::now(),
        })
    }

    #[cold]
    pub(super) fn enter(&mut self, rule: RuleId) {
        self.settle();
        self.rules[rule as usize].note(false);
        self.running.push(rule);
    }

    #[cold]
    pub(super) fn leave(&mut self) {
        self.settle();
        self.running.pop();
    }

    fn settle(&mut self) {
        let since = std::mem::replace(&mut self.since, Instant::now());
        if let Some(&rule) = self.running.last() {
            self.times[rule as usize] += self.since - since;
        }
    }
}
