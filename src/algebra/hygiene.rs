//! Keeps a law from capturing or freeing a variable, and finds the terms that differ in bound names only.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::replace;
use crate::table::ir::{Item, Pattern, Piece, Reading, Slot, Template};
use crate::term::{Kind, Store, Term, Terms};

/// Whether `after` has no free variable that `before` lacks.
pub(super) fn frees_nothing(store: &mut Store, before: Term, after: Term) -> bool {
    let (before, after) = (store.free(before), store.free(after));
    store.items(after).iter().all(|variable| store.items(before).contains(variable))
}

/// An equal term whose binders have the same name only where the pattern asks for that, and never the name of a
/// free variable or one in `avoid`. Moving a part under one of them then captures nothing.
pub(super) fn named_for(store: &mut Store, pattern: &Pattern, term: Term, avoid: &[Term]) -> Option<Term> {
    let together = store.tuple(&[&[term], avoid].concat());
    let together = store.rename_apart(together);
    let apart = store.items(together)[0];
    let mut ties = Vec::new();
    find_ties(store, pattern, apart, &mut FxHashMap::default(), &mut ties);
    let tied = replace(store, apart, &ties);
    store.equal(tied, term).then_some(tied)
}

fn find_ties(
    store: &Store,
    pattern: &Pattern,
    term: Term,
    named: &mut FxHashMap<Slot, Term>,
    ties: &mut Vec<(Term, Term)>,
) {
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

/// The variables that a law spells out in its result, where they might bind what the law moves.
pub(super) fn spelt_out(store: &Store, reading: &Reading) -> Vec<Term> {
    let mut found = Vec::new();
    find_spelt_out(store, &reading.to, &mut found);
    found.retain(|&name| !reading.from.any(&mut |part| matches!(part, Pattern::Literal(atom) if *atom == name)));
    found.sort();
    found
}

fn find_spelt_out(store: &Store, template: &Template, found: &mut Vec<Term>) {
    match template {
        Template::Literal(term) => {
            found.extend(store.symbols(*term).into_iter().filter(|&name| store.is_variable(name)))
        }
        Template::Group(_, pieces) | Template::Call(_, pieces) | Template::Builtin(_, pieces) => {
            for mut piece in pieces {
                while let Piece::Many(inner, _) = piece {
                    piece = inner;
                }
                if let Piece::One(template) = piece {
                    find_spelt_out(store, template, found);
                }
            }
        }
        Template::Plug(parts) => parts.iter().for_each(|part| find_spelt_out(store, part, found)),
        Template::If(parts) => parts.iter().for_each(|part| find_spelt_out(store, part, found)),
        _ => {}
    }
}

/// Pairs each of these names that is free in the term with a fresh one, to stand in for it while a law applies.
pub(super) fn stand_ins(store: &mut Store, names: &[Term], term: Term) -> Vec<(Term, Term)> {
    let free: Vec<Term> = names.iter().copied().filter(|&name| store.is_free_in(name, term)).collect();
    let mut suffix = names.iter().map(|&name| store.suffix(name)).fold(store.suffix(term), u32::max);
    free.into_iter().map(|name| (name, store.fresh(name, &mut suffix))).collect()
}

/// One spelling for each of the store's canonical binders: the first that the user gave it, where that is not taken.
pub(super) struct Spellings {
    chosen: FxHashMap<Term, Term>,
    taken: FxHashSet<Term>,
    suffix: u32,
}

impl Spellings {
    pub fn new(store: &mut Store, terms: &[Term]) -> Spellings {
        let all = store.tuple(terms);
        let free = store.free(all);
        let taken = store.items(free).iter().copied().collect();
        let mut spellings = Spellings { chosen: FxHashMap::default(), taken, suffix: store.suffix(all) };
        for &term in terms {
            spellings.respelt(store, term);
        }
        spellings
    }

    /// The term with its binders so spelt, unless one of them would capture a variable.
    pub fn respelt(&mut self, store: &mut Store, term: Term) -> Option<Term> {
        let canonical = store.canonical(term);
        let respelt = self.spell(store, term, canonical);
        store.equal(respelt, term).then_some(respelt)
    }

    fn spell(&mut self, store: &mut Store, term: Term, canonical: Term) -> Term {
        match store.kind(canonical) {
            _ if term == canonical => term,
            Kind::Bound => *self.chosen.entry(canonical).or_insert_with(|| {
                let mut name = term;
                while !self.taken.insert(name) {
                    name = store.fresh(term, &mut self.suffix);
                }
                name
            }),
            Kind::List => {
                let pairs: Vec<(Term, Term)> =
                    store.items(term).iter().copied().zip(store.items(canonical).iter().copied()).collect();
                let items: Terms =
                    pairs.into_iter().map(|(item, canonical)| self.spell(store, item, canonical)).collect();
                store.list(&items)
            }
            _ => term,
        }
    }
}
