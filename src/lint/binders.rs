//! Binder forms that can never be used.

use super::outline::{Id, Outline, Outlines};
use super::{Category, Finding};
use crate::term::{Form, Store, Syntax, deep};

pub(super) fn find(outlines: &mut Outlines<'_>) -> Vec<Finding> {
    let lists = outlines.lists_of_grammar();
    let mut findings = Vec::new();
    let mut earlier: Vec<Id> = Vec::new();
    for binder in &outlines.semantics.table.binders {
        let Ok(form) = binder.form.read() else { continue };
        let binds = binder.bind.iter().chain(binder.scopes.0.iter().map(|scope| &scope.1));
        let binds: Vec<&str> = binds.flat_map(|names| names.as_str().split_whitespace()).collect();
        let shape = shape(outlines, &form, &binds);
        let finding =
            |problem: &str| Finding::new(Category::Binder, binder.form.place(), format!("the form `{form}` {problem}"));
        if !lists.iter().any(|&list| outlines.may_overlap(shape, list)) {
            let productions = outlines.semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions);
            let alike =
                productions.map(|production| &production.matcher.text).find(|text| text.head() == binder.form.head());
            let help = alike.map(|text| format!("the grammar has `{}`", text.one_line()));
            findings.push(Finding { help, ..finding("fits no production, so it binds nothing") });
        } else if earlier.iter().any(|&other| outlines.covers(other, shape)) {
            findings.push(finding("is never used: an earlier form fits whatever it fits"));
        }
        earlier.push(shape);
    }
    findings
}

/// A form is recognised by its lists and keywords, and by a variable at each binding place.
pub(super) fn shape(outlines: &mut Outlines<'_>, form: &Syntax, binds: &[&str]) -> Id {
    match &form.form {
        Form::Symbol(name) if binds.contains(&name.as_str()) => {
            outlines.add(Outline::Sort(crate::table::ir::Sort::Variable))
        }
        Form::Symbol(name) if name == "_" || outlines.semantics.names.sort_of(name).is_some() => outlines.any(),
        Form::Group(..) if matches!(form.headed(), Some(("in-hole", _))) => outlines.any(),
        Form::Group(kind, items) => {
            let repeated = items.chunk_by(|_, next| next.is_ellipsis());
            let parts = repeated.map(|item| (deep(|| shape(outlines, &item[0], binds)), item.len() > 1)).collect();
            outlines.add(Outline::Group(*kind, parts))
        }
        _ => match form.to_term(&mut outlines.store, &Store::symbol) {
            Ok(atom) => outlines.add(Outline::Atom(atom)),
            Err(_) => outlines.any(),
        },
    }
}
