//! Calls written without their braces, which load as plain lists and symbols.

use rustc_hash::FxHashSet;

use super::binders::shape;
use super::occurrences::{Occurrence, Position, Side, occurrences};
use super::outline::{Id, Outlines};
use super::written::{Definition, Role, Species, Written, word};
use super::{Category, Finding};
use crate::table::{Builtin, SPECIAL_CALLS, Semantics, arity};
use crate::term::Syntax;

struct Search<'o, 's> {
    outlines: &'o mut Outlines<'s>,
    lists_of_grammar: Vec<Id>,
    /// The symbols that patterns match, and those that templates build. One that is both is a tag of the table's data.
    written: FxHashSet<(&'s str, Side)>,
}

pub(super) fn find<'s>(outlines: &mut Outlines<'s>, definitions: &'s [Definition<'s>]) -> Vec<Finding> {
    let semantics = outlines.semantics;
    let rules = || {
        let owners = definitions.iter().filter(|owner| owner.species != Species::Nonterminal);
        owners.flat_map(|owner| owner.rules.iter().map(move |rule| (owner, rule, occurrences(semantics, rule))))
    };
    let written = rules().flat_map(|rule| rule.2).filter_map(|at| Some((word(at.term)?, at.side))).collect();
    let mut search = Search { lists_of_grammar: outlines.lists_of_grammar(), outlines, written };
    let mut findings = Vec::new();
    for (owner, rule, terms) in rules() {
        let is_shown = |at: &Occurrence<'_>| at.position == Position::Whole && is_for_reading(semantics, owner);
        findings.extend(terms.iter().filter(|at| !is_shown(at)).filter_map(|at| search.missing_braces(at)));
        findings.extend(idle_step(semantics, rule).filter(|_| owner.species == Species::Relation));
    }
    findings
}

/// Whether a function's results go to the user, so that `(error …)` may well be one.
fn is_for_reading(semantics: &Semantics, owner: &Definition<'_>) -> bool {
    let table = &semantics.table;
    let of_relations = table.relations.iter().flat_map(|relation| relation.observe.iter().chain(&relation.describe));
    let mut shown = of_relations.chain(table.views.iter().map(|view| &view.function));
    owner.species == Species::Function && shown.any(|name| owner.names.contains(&name.as_str()))
}

/// What a list with this head and these items would do if it were written as meant, and how to write that.
fn meaning(semantics: &Semantics, name: &str, items: &[Syntax]) -> Option<(&'static str, String)> {
    let (names, given) = (&semantics.names, arity(items));
    let takes =
        |wanted: &std::ops::RangeInclusive<usize>| given.start() <= wanted.end() && given.end() >= wanted.start();
    let call = format!("{{{name}{}}}", if items.is_empty() { "" } else { " …" });
    if let Some((_, wanted)) = names.functions.get(name) {
        return takes(wanted).then_some(("call the function", call));
    }
    if let Some(signature) = names.judgments.get(name) {
        let places = signature.is_input.len();
        return takes(&(places..=places)).then(|| ("ask the judgment", format!("{{holds ({name} …)}}")));
    }
    let is_built_in = Builtin::named(name).map_or(SPECIAL_CALLS.contains(&name), |builtin| takes(&builtin.arity()));
    is_built_in.then_some(("call the built-in function", call))
}

impl Search<'_, '_> {
    fn missing_braces(&mut self, at: &Occurrence<'_>) -> Option<Finding> {
        let semantics = self.outlines.semantics;
        let is_constant = |name: &&str| semantics.table.constants.0.iter().any(|constant| constant.0.as_str() == *name);
        // A pattern's list may be one that users type.
        let list = at.term.headed().filter(|_| at.side == Side::Template);
        let (name, items) = list.or_else(|| Some((at.term.symbol().filter(is_constant)?, &[][..])))?;
        let (action, call) = meaning(semantics, name, items)?;
        if at.position != Position::Operand && self.is_data(name, at.term) {
            return None;
        }
        let what = if at.term.symbol().is_some() {
            format!("`{name}` is a plain symbol")
        } else {
            format!("`({name} …)` is a plain list")
        };
        let finding = Finding::new(
            Category::Brackets,
            at.text.place_at(at.term.start),
            format!("{what}, so it does not {action}"),
        );
        Some(finding.help(format!("did you mean `{call}`? For the symbol itself, write '{name}")))
    }

    fn is_data(&mut self, name: &str, term: &Syntax) -> bool {
        let is_tag = [Side::Pattern, Side::Template].iter().all(|&side| self.written.contains(&(name, side)));
        let head = self.outlines.store.symbol(name);
        if !self.outlines.store.is_keyword(head) {
            return is_tag || self.outlines.semantics.names.sort_of(name).is_some();
        }
        // A keyword may stand first in any list, so only a function of the table's own raises a doubt.
        let list = shape(self.outlines, term, &[]);
        term.symbol().is_some()
            || !self.outlines.semantics.names.functions.contains_key(name)
            || self.lists_of_grammar.iter().any(|&other| self.outlines.may_overlap(list, other))
    }
}

/// A reduction rule that gives back its redex, as `(+ n_1 n_2)` for `{+ n_1 n_2}` does.
fn idle_step(semantics: &Semantics, rule: &Written<'_>) -> Option<Finding> {
    let [from, to, rest @ ..] = &rule.passages[..] else { return None };
    let (redex, result) = (from.terms.first()?, to.terms.first()?);
    let (name, items) = result.headed()?;
    let (_, call) = meaning(semantics, name, items)?;
    let keeps_context = rest.iter().all(|passage| passage.role != Role::Template);
    (keeps_context && redex.to_string() == result.to_string()).then(|| {
        let message = format!("`({name} …)` is a plain list, so this rule steps a term to itself");
        Finding::new(Category::Brackets, to.text.place_at(result.start), message)
            .help(format!("did you mean `{call}`?"))
    })
}
