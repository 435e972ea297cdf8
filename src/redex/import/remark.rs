//! What the import could not carry over as it was.

use std::fmt;

use super::source::Datum;
use crate::text::Place;

/// How the error of a lost part starts.
pub(super) const NOT_IMPORTED: &str = "not imported from";

/// Something in the Racket source that has no translation.
#[derive(Clone)]
pub(crate) struct Gap {
    pub place: Place,
    pub reason: String,
}

pub(crate) type Attempt<T> = Result<T, Gap>;

impl Gap {
    pub(super) fn new(at: &Datum, reason: impl Into<String>) -> Gap {
        Gap { place: at.place.clone(), reason: reason.into() }
    }

    /// What a rule that has lost this part says if a run reaches it.
    pub(super) fn complaint(&self) -> String {
        format!("{NOT_IMPORTED} {}: {}", self.place.briefly(), self.reason)
    }

    pub(super) fn malformed(form: &Datum) -> Gap {
        Gap::new(form, format!("this use of `{}` is not understood", form.items().first().unwrap_or(form)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    /// A rule lost a part, and raises an error there.
    Lost,
    /// It was translated, with the difference stated.
    Changed,
    /// It is not in the table or the model file, and no rule needs it.
    Skipped,
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Severity::Lost => "lost",
            Severity::Changed => "changed",
            Severity::Skipped => "skipped",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Remark {
    pub severity: Severity,
    /// The rule, test or other form, as a phrase.
    pub subject: String,
    pub gap: Gap,
}

impl Remark {
    /// For a comment in the table, which should not depend on where the file was.
    pub(super) fn brief(&self) -> String {
        format!("{}, {}: {}: {}", self.gap.place.briefly(), self.severity.word(), self.subject, self.gap.reason)
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Remark { severity, subject, gap: Gap { place, reason } } = self;
        write!(out, "{}:{}: {}: {subject}: {reason}", place.source.name, place.line(), severity.word())
    }
}

#[derive(Clone, Default)]
pub(crate) struct Remarks(Vec<Remark>);

impl Remarks {
    pub(super) fn add(&mut self, severity: Severity, subject: impl Into<String>, gap: Gap) {
        self.0.push(Remark { severity, subject: subject.into(), gap });
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    /// The gravest first, then by place, without the repeats that come of inherited rules.
    pub(super) fn sorted(mut self) -> Vec<Remark> {
        let key = |remark: &Remark| {
            (
                remark.severity,
                remark.gap.place.source.name.clone(),
                remark.gap.place.offset,
                remark.subject.clone(),
                remark.gap.reason.clone(),
            )
        };
        self.0.sort_by_cached_key(key);
        self.0.dedup_by_key(|remark| key(remark));
        self.0
    }
}
