//! Names that a theorem's conclusion uses once. Each means "there exists", which a slip makes easy to satisfy.

use super::written::{Definition, Role, Written};
use super::{Category, Finding};
use crate::table::ir::Sort;
use crate::table::{Semantics, Text};
use crate::term::Syntax;

/// One occurrence of a metavariable.
struct Use<'t> {
    name: &'t str,
    sort: Sort,
    text: &'t Text,
    start: usize,
    role: Role,
    /// The head of the list that holds it, and its position there.
    place: (&'t str, usize),
    /// Whether it is in a call or a negation, whose names are not seen afterwards.
    is_enclosed: bool,
}

pub(super) fn find<'t>(semantics: &Semantics, definitions: &'t [Definition<'t>]) -> Vec<Finding> {
    let mut findings = Vec::new();
    for rule in definitions.iter().flat_map(|definition| &definition.rules) {
        let uses = uses(semantics, rule);
        let named = |name| uses.iter().filter(move |other| other.name == name);
        for loose in uses.iter().filter(|loose| loose.role == Role::Claimed && named(loose.name).count() == 1) {
            let is_forgotten = |bound: &&Use<'t>| {
                bound.sort == loose.sort
                    && !bound.is_enclosed
                    && named(bound.name).all(|other| matches!(other.role, Role::Premises | Role::Pattern))
            };
            let forgotten = || uses.iter().filter(is_forgotten);
            let in_same_place = forgotten().find(|bound| bound.place == loose.place);
            if let Some(meant) = in_same_place.or_else(|| forgotten().find(|bound| named(bound.name).count() == 1)) {
                let message = format!(
                    "`{}` occurs only once, so any term will do for it, and nothing is claimed of `{}`",
                    loose.name, meant.name
                );
                let help = format!("did you mean `{}`? If any term will do, write `_` for one of the two", meant.name);
                findings.push(Finding::new(Category::Misspelt, loose.text.place_at(loose.start), message).help(help));
            }
        }
    }
    findings
}

fn uses<'t>(semantics: &Semantics, rule: &'t Written<'t>) -> Vec<Use<'t>> {
    let mut found = Vec::new();
    for passage in rule.passages.iter().filter(|passage| passage.role != Role::Name) {
        let mut pending: Vec<(&Syntax, _, _)> = passage.terms.iter().rev().map(|term| (term, ("", 0), false)).collect();
        while let Some((term, place, is_enclosed)) = pending.pop() {
            if let Some(name) = term.symbol().filter(|name| !name.contains("_!_"))
                && let Some(sort) = semantics.names.sort_of(name)
            {
                let (text, role) = (passage.text, passage.role);
                found.push(Use { name, sort, text, start: term.start, role, place, is_enclosed });
            }
            let head = term.items().first().and_then(Syntax::symbol).unwrap_or_default();
            let is_enclosed = is_enclosed || matches!(head, "not" | "holds" | "all" | "first");
            let items = term.items().iter().enumerate().rev();
            pending.extend(items.map(|(position, item)| (item, (head, position), is_enclosed)));
        }
    }
    found
}
