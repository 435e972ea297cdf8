//! From what became of a theorem's cases to its verdict. A merge of shards goes the same way as a campaign.

use serde::{Deserialize, Serialize};

use super::TheoremReport;

/// A theorem about runs says too little if fewer than one case in this many takes a step.
const STEPPING_ODDS: u64 = 50;
/// Fewer tested cases than this, for each whose conclusion outlasts the run in its premises, leave a theorem in doubt.
const TESTED_PER_OUTLASTING: u64 = 9;
/// What a shard says of a theorem that should be refuted and that another shard may yet refute.
const LEFT_TO_OTHER_SHARDS: &str = "this shard found no counterexample";

/// The outcome of testing one theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Enough cases met the premises, and none broke the conclusion.
    Held,
    /// A counterexample was found.
    Refuted,
    /// Too few cases were decided to say, or they were trivial.
    Inconclusive,
}

/// What a verdict rests on, besides the counts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Basis {
    /// How many cases had to be tested.
    pub wanted: u64,
    /// Why the search ended before it was settled.
    pub cut_short: Option<String>,
    /// Why a premise that draws made nothing.
    pub blocker: Option<String>,
    /// Whether no case is left to draw.
    pub exhausted: bool,
    pub needs_steps: bool,
    pub needs_compounds: bool,
}

/// How much of a campaign a report covers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Whole,
    Shards,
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

impl Basis {
    /// For a saved report that states none, whose note is all that is known.
    pub(super) fn of_note(note: Option<&str>) -> Basis {
        Basis { cut_short: note.filter(|note| *note != LEFT_TO_OTHER_SHARDS).map(str::to_owned), ..Basis::default() }
    }

    pub(super) fn and(self, other: Basis) -> Basis {
        Basis {
            wanted: self.wanted.saturating_add(other.wanted),
            cut_short: self.cut_short.or(other.cut_short),
            blocker: self.blocker.or(other.blocker),
            exhausted: self.exhausted && other.exhausted,
            needs_steps: self.needs_steps && other.needs_steps,
            needs_compounds: self.needs_compounds && other.needs_compounds,
        }
    }
}

impl TheoremReport {
    /// Sets the verdict of a theorem that no case has refuted.
    pub(super) fn judge(&mut self, basis: Basis, part: Part) {
        let is_refuted = self.verdict == Verdict::Refuted;
        self.note = if is_refuted { None } else { self.why_inconclusive(&basis, part) };
        if !is_refuted {
            self.verdict = if self.note.is_some() { Verdict::Inconclusive } else { Verdict::Held };
        }
        self.complete = self.verdict == Verdict::Held && basis.exhausted && self.undecided == 0;
        self.basis = Some(basis);
    }

    fn why_inconclusive(&self, basis: &Basis, part: Part) -> Option<String> {
        let (tested, tally) = (self.tested, &self.tally);
        let stepped = tested.saturating_sub(self.spread.steps.get(&0).copied().unwrap_or(0));
        // A shard of a small enumeration may have had nothing to test. The merge decides.
        let is_empty_share = part == Part::Shards && basis.exhausted;
        Some(match () {
            _ if basis.cut_short.is_some() => return basis.cut_short.clone(),
            _ if tally.one_sided > 0 || tally.outlasting.saturating_mul(TESTED_PER_OUTLASTING) > tested => {
                "one side exceeds its budget where the other ends".to_owned()
            }
            _ if self.undecided > tested => "most cases ran into a limit".to_owned(),
            _ if tested == 0 && !is_empty_share => self.why_no_case(basis),
            _ if tested < basis.wanted => {
                format!("only {tested} of the {} cases wanted met the premises", basis.wanted)
            }
            _ if basis.needs_steps && !basis.exhausted && stepped.saturating_mul(STEPPING_ODDS) < tested => {
                format!("the cases were trivial: {stepped} of {tested} took a step")
            }
            _ if basis.needs_compounds && !basis.exhausted && tally.compound == 0 => {
                "the cases were trivial: each was an atom".to_owned()
            }
            _ if self.expected == Verdict::Refuted && part == Part::Shards => LEFT_TO_OTHER_SHARDS.to_owned(),
            _ => return None,
        })
    }

    fn why_no_case(&self, basis: &Basis) -> String {
        let Some(furthest) = self.tally.discards.last() else { return "there is no case to test".to_owned() };
        let blocker = basis.blocker.as_ref().map(|blocker| format!(": {blocker}")).unwrap_or_default();
        format!("no case met the premise `{}`{blocker}", furthest.cause)
    }
}
