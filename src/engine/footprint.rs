//! What the rules do during one run, as a set of small facts by which runs can be told apart.

use fixedbitset::FixedBitSet;

use crate::table::Semantics;
use crate::table::ir::{RuleId, RuleKind};

const BITS: u32 = 20;
/// Stands where there is no rule.
const NONE: RuleId = RuleId::MAX;
/// The later premises of a rule are not told from this one.
const LAST_PREMISE: u32 = 3;

/// The hash of something that a run did. A collision only hides a novelty.
pub(crate) type Behaviour = u32;

#[derive(Clone, Copy)]
enum Deed {
    /// A rule applied for the sake of another's premise.
    Nested,
    /// A rule applied, or failed, once another had applied inside it.
    Ended,
    /// A rule applied after a step by another.
    Followed,
    /// A rule applied about this often.
    Repeated,
    /// About this many steps were taken.
    Ran,
}

/// A rule that is being tried.
struct Open {
    rule: RuleId,
    has_applied: bool,
    inner_count: u32,
    last_inner: RuleId,
}

pub(super) struct Footprint {
    is_reduction: Vec<bool>,
    seen: FixedBitSet,
    behaviours: Vec<Behaviour>,
    open: Vec<Open>,
    last_reduction: RuleId,
}

fn behaviour(deed: Deed, parts: [u32; 3]) -> Behaviour {
    let mix = |hash: u64, part: u32| (hash.rotate_left(26) ^ u64::from(part)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (parts.into_iter().fold(mix(1, deed as u32), mix) >> (64 - BITS)) as Behaviour
}

impl Footprint {
    pub fn new(semantics: &Semantics) -> Box<Footprint> {
        Box::new(Footprint {
            is_reduction: semantics.rules.iter().map(|rule| rule.kind == RuleKind::Reduction).collect(),
            seen: FixedBitSet::with_capacity(1 << BITS),
            behaviours: Vec::new(),
            open: Vec::new(),
            last_reduction: NONE,
        })
    }

    pub fn clear(&mut self) {
        self.behaviours.drain(..).for_each(|behaviour| self.seen.remove(behaviour as usize));
        self.last_reduction = NONE;
    }

    fn note(&mut self, deed: Deed, parts: [u32; 3]) {
        let behaviour = behaviour(deed, parts);
        if !self.seen.put(behaviour as usize) {
            self.behaviours.push(behaviour);
        }
    }

    pub fn enter(&mut self, rule: RuleId) {
        self.open.push(Open { rule, has_applied: false, inner_count: 0, last_inner: NONE });
    }

    pub fn leave(&mut self) {
        if let Some(open) = self.open.pop() {
            self.note(Deed::Ended, [open.rule, open.last_inner, open.has_applied.into()]);
        }
    }

    pub fn apply(&mut self, rule: RuleId) {
        // A rule may be reported from within its own attempt, or just after it.
        let mut open = self.open.iter_mut().rev().peekable();
        if let Some(own) = open.next_if(|own| own.rule == rule) {
            own.has_applied = true;
        }
        let (outer, premise) = open.next().map_or((NONE, 0), |outer| {
            (outer.inner_count, outer.last_inner) = (outer.inner_count + 1, rule);
            (outer.rule, outer.inner_count.min(LAST_PREMISE))
        });
        self.note(Deed::Nested, [outer, premise, rule]);
        self.note(Deed::Followed, [self.last_reduction, rule, 0]);
        if self.is_reduction[rule as usize] {
            self.last_reduction = rule;
        }
    }

    /// `fired` counts the uses of each rule.
    pub fn behaviours(&self, fired: &[u64], steps: u64) -> Vec<Behaviour> {
        let repeated = (0..).zip(fired).filter(|(_, count)| **count > 1);
        let repeated = repeated.map(|(rule, count)| behaviour(Deed::Repeated, [rule, count.ilog2().min(4), 0]));
        let ran = steps.checked_ilog2().map(|scale| behaviour(Deed::Ran, [scale, 0, 0]));
        self.behaviours.iter().copied().chain(repeated).chain(ran).collect()
    }
}
