//! Keeps a law from capturing or freeing a variable.
//!
//! A law sees its term with every variable under a *marked* name, which no table can write and no fresh name can
//! meet. Whatever its premises and functions then move or bind, no two variables are confused. Its result is spelt
//! back one binder at a time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::replace;
use crate::table::ir::{Item, Pattern, Slot};
use crate::term::{Role, Store, Term, Terms, deep};

/// Stands around the number that ends a marked name. The name keeps its start, for `variable-prefix`.
const MARK: char = '\u{1f}';

/// Names, each with what stands for it.
pub(super) type Renaming = Vec<(Term, Term)>;

/// The variables that the terms under study leave free and nowhere bind. No binder ever gets such a name, so a law
/// may depend on one, as on `car`.
pub(super) struct Globals(FxHashSet<Term>);

impl Globals {
    pub fn of(store: &mut Store, terms: &[Term]) -> Globals {
        let all = store.tuple(terms);
        let bound = binders(store, all);
        Globals(free(store, all).into_iter().filter(|name| !bound.contains(name)).collect())
    }

    pub fn has(&self, name: Term) -> bool {
        self.0.contains(&name)
    }
}

pub(super) fn free(store: &mut Store, term: Term) -> Terms {
    let free = store.free(term);
    Terms::from_slice(store.items(free))
}

pub(super) fn binders(store: &Store, term: Term) -> FxHashSet<Term> {
    let (mut found, mut seen, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![term]);
    while let Some(term) = pending.pop() {
        if store.has_binders(term) && seen.insert(term) {
            found.extend(store.open(term).into_iter().flat_map(|opened| opened.binders));
            pending.extend_from_slice(store.items(term));
        }
    }
    found
}

/// Whether `after` has no free variable that `before` lacks.
pub(super) fn frees_nothing(store: &mut Store, before: Term, after: Term) -> bool {
    free(store, after).into_iter().all(|variable| store.is_free_in(variable, before))
}

/// Makes marked names, no two alike.
#[derive(Default)]
pub(super) struct Marker(usize);

impl Marker {
    pub fn mark(&mut self, store: &mut Store, name: Term) -> Term {
        self.0 += 1;
        store.symbol(&format!("{}{MARK}{}{MARK}", store.text(name).unwrap_or_default(), self.0))
    }

    /// An equal term in which each binder has a marked name of its own, and those names in order.
    pub fn mark_binders(&mut self, store: &mut Store, term: Term) -> (Term, Vec<Term>) {
        let mut names = Vec::new();
        let marked = rebind(store, term, &mut |store, name, _| {
            names.push(self.mark(store, name));
            names[names.len() - 1]
        });
        (marked, names)
    }
}

/// A name without its mark, or any number that a fresh name put after it.
pub(super) fn unmarked(store: &mut Store, name: Term) -> Term {
    match store.text(name).and_then(|text| text.split_once(MARK)).map(|parts| parts.0.to_owned()) {
        Some(text) => store.program_symbol(&text),
        None => name,
    }
}

/// An equal term whose binders have their plain names, or fresh ones where those would capture.
pub(super) fn unmark_binders(store: &mut Store, term: Term, globals: &Globals) -> Term {
    rebind(store, term, &mut |store, name, in_use| {
        let mut plain = unmarked(store, name);
        let mut suffix = store.suffix(plain);
        while in_use.contains(&plain) || globals.has(plain) {
            plain = store.fresh(plain, &mut suffix);
        }
        plain
    })
}

/// Renames each binder, from the outside in. `choose` is told the names that the binder's scope already needs.
fn rebind(store: &mut Store, term: Term, choose: &mut dyn FnMut(&mut Store, Term, &[Term]) -> Term) -> Term {
    if !store.has_binders(term) {
        return term;
    }
    let Some(mut opened) = store.open(term) else {
        return store.map_items(term, |store, item| rebind(store, item, choose));
    };
    let mut names = Terms::from_slice(&opened.binders);
    for (index, binder) in (0..).zip(opened.binders.clone()) {
        let mut in_use = Terms::new();
        for &(part, role) in &opened.parts {
            let Role::Scoped(scope) = role else { continue };
            let members = &opened.scopes[scope as usize];
            if members.contains(&index) {
                in_use.extend(free(store, part).into_iter().filter(|&name| opened.names(scope).all(|own| own != name)));
                in_use.extend(members.iter().filter(|&&other| other < index).map(|&other| names[other as usize]));
            }
        }
        names[index as usize] = choose(store, binder, &in_use);
    }
    store.rename_binders(&mut opened, &names);
    for (part, role) in &mut opened.parts {
        if matches!(role, Role::Scoped(_) | Role::Outside) {
            *part = deep(|| rebind(store, *part, choose));
        }
    }
    store.close(&opened)
}

/// An equal term whose binders have the names that the pattern asks for: the same as another's, or one that it spells.
pub(super) fn tied_for(store: &mut Store, pattern: &Pattern, term: Term) -> Option<Term> {
    let mut ties = Renaming::new();
    find_ties(store, pattern, term, &mut FxHashMap::default(), &mut ties);
    ties.retain(|(old, new)| old != new);
    if ties.is_empty() {
        return Some(term);
    }
    let tied = replace(store, term, &ties);
    store.equal(tied, term).then_some(tied)
}

fn find_ties(store: &Store, pattern: &Pattern, term: Term, named: &mut FxHashMap<Slot, Term>, ties: &mut Renaming) {
    let wanted = match pattern {
        Pattern::Bind(slot, inner) => {
            named.insert(*slot, term);
            return find_ties(store, inner, term, named, ties);
        }
        Pattern::Guarded(inner, _) => return find_ties(store, inner, term, named, ties),
        Pattern::Group(group) if group.fixed == group.items.len() => {
            let parts = group.items.iter().map(Item::pattern).zip(store.items(term));
            return parts.for_each(|(pattern, &term)| find_ties(store, pattern, term, named, ties));
        }
        Pattern::Same(slot, _) => named.get(slot).copied(),
        Pattern::Literal(atom) => Some(*atom),
        _ => None,
    };
    ties.extend(wanted.filter(|&name| store.is_variable(name) && store.is_variable(term)).map(|name| (term, name)));
}
