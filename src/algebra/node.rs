//! Terms as egg sees them.

use egg::{Id, Language};
use smallvec::SmallVec;

use crate::term::{Kind, Role, Store, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Label {
    /// An atom, or a set or map, which no law enters.
    Atom(Term),
    /// A binder, label or keyword of a binding form. It is no subterm, so no law applies to it.
    Name(Term),
    List(usize),
    /// A binding form, flattened so that its inner lists are no subterms either. The term keeps their nesting.
    Form(Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Node {
    pub label: Label,
    pub children: SmallVec<[Id; 4]>,
}

impl Node {
    pub fn leaf(label: Label) -> Node {
        Node { label, children: SmallVec::new() }
    }
}

impl Language for Node {
    type Discriminant = Label;

    fn discriminant(&self) -> Label {
        self.label
    }

    fn matches(&self, other: &Node) -> bool {
        self.label == other.label
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// A term's label and parts.
pub(super) fn split(store: &mut Store, term: Term) -> (Label, Vec<(Term, Role)>) {
    if let Some(mut opened) = store.open(term) {
        let parts = opened.parts.to_vec();
        opened.parts.iter_mut().for_each(|part| part.0 = Term::FALSE);
        return (Label::Form(store.close(&opened)), parts);
    }
    if store.kind(term) != Kind::List {
        return (Label::Atom(term), Vec::new());
    }
    let items = store.items(term);
    (Label::List(items.len()), items.iter().map(|&item| (item, Role::Outside)).collect())
}

pub(super) fn is_name(role: Role) -> bool {
    matches!(role, Role::Binder(_) | Role::Fixed)
}

/// The inverse of [`split`].
pub(super) fn join(store: &mut Store, label: Label, parts: &[Term]) -> Term {
    match label {
        Label::Atom(term) | Label::Name(term) => term,
        Label::List(_) => store.list(parts),
        Label::Form(nesting) => fill(store, nesting, &mut parts.iter().copied()),
    }
}

fn fill(store: &mut Store, nesting: Term, parts: &mut impl Iterator<Item = Term>) -> Term {
    if nesting == Term::FALSE {
        return parts.next().unwrap_or(nesting);
    }
    let items: Terms = Terms::from_slice(store.items(nesting)).iter().map(|&item| fill(store, item, parts)).collect();
    store.list(&items)
}

/// The term with each of these atoms replaced wherever it stands, whether free, bound or binding.
pub(super) fn replace(store: &mut Store, term: Term, pairs: &[(Term, Term)]) -> Term {
    match pairs.iter().find(|pair| pair.0 == term) {
        Some(pair) => pair.1,
        None if store.items(term).is_empty() || store.kind(term) == Kind::Unknown => term,
        None => store.map_items(term, |store, item| replace(store, item, pairs)),
    }
}
