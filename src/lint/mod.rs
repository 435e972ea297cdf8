//! Likely mistakes in a table, found without running a program. Where an analysis cannot be sure, it says nothing.
//!
//! `outline` and `compare` reason about the terms that patterns and templates stand for; `dead` and `binders` use them.
//! `unused`, `spelling`, `loose` and `brackets` work on the text, which `written` gathers and `occurrences` takes apart.
//! `ambiguous` calls functions on the arguments that `witness` makes up.

mod ambiguous;
mod binders;
mod brackets;
mod compare;
mod dead;
pub(crate) mod holes;
mod loose;
mod notation;
mod occurrences;
mod outline;
mod spelling;
mod unused;
mod walk;
mod witness;
mod written;

use std::fmt;

use crate::table::{Location, Semantics, Table};
use crate::text::{Place, Result, excerpt};
use outline::Outlines;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Category {
    NeverFires,
    NeverFits,
    Unused,
    Binder,
    Brackets,
    Misspelt,
    Notation,
    Holes,
    Ambiguous,
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Category::NeverFires => "never-fires",
            Category::NeverFits => "never-fits",
            Category::Unused => "unused",
            Category::Binder => "binder",
            Category::Misspelt => "misspelt",
            Category::Notation => "notation",
            Category::Brackets => "brackets",
            Category::Holes => "holes",
            Category::Ambiguous => "ambiguous",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Finding {
    pub category: Category,
    pub message: String,
    pub place: Place,
    pub help: Option<String>,
}

impl Finding {
    fn new(category: Category, place: Place, message: String) -> Finding {
        Finding { category, message, place, help: None }
    }

    fn help(self, help: impl Into<String>) -> Finding {
        Finding { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}{}", self.category.name(), self.message, excerpt(Some(&self.place), self.help.as_deref()))
    }
}

/// The findings for a shipped table or one at a path, in the order of their places.
pub(crate) fn lint(name_or_path: &str) -> Result<Vec<Finding>> {
    findings(&Semantics::load(name_or_path)?, &Location::of_table(name_or_path, None)?)
}

/// The same for a table that has been loaded from this main file.
pub(crate) fn findings(semantics: &Semantics, location: &Location) -> Result<Vec<Finding>> {
    let parent = semantics.table.extends.as_ref().map(|name| Table::load(name.as_str(), Some(location))).transpose()?;
    let definitions = written::definitions(&semantics.table);
    let mut outlines = Outlines::new(semantics);

    let mut findings = dead::find(&mut outlines);
    findings.extend(binders::find(&mut outlines));
    findings.extend(unused::find(semantics, &definitions, parent.as_ref()));
    findings.extend(spelling::find(semantics, &definitions));
    findings.extend(loose::find(semantics, &definitions));
    findings.extend(brackets::find(&mut outlines, &definitions));
    findings.extend(holes::find(semantics));
    findings.extend(ambiguous::find(semantics));
    findings.extend(notation::find(semantics, &definitions)?);
    // Relations that inherit a rule each come upon its faults.
    let order = |finding: &Finding| (finding.place.source.name.clone(), finding.place.offset, finding.category);
    findings.sort_by_key(order);
    findings.dedup_by_key(|finding| order(finding));
    Ok(findings)
}
