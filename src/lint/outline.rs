//! Sets of terms, described well enough to compare: patterns, templates and productions without their names.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::walk::Visitor;
use crate::table::Semantics;
use crate::table::ir::{Item, NonterminalId, Pattern, Piece, Repeat, Sort, Template, Variable};
use crate::term::{Kind, Store, Term, deep};

pub(super) type Id = usize;
/// An item of a group, and whether it repeats.
pub(super) type Part = (Id, bool);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outline {
    Sort(Sort),
    Atom(Term),
    Group(Kind, Vec<Part>),
    /// Some of the terms of another outline: what a condition or a tie leaves.
    SomeOf(Id),
}

pub(super) struct Outlines<'s> {
    pub semantics: &'s Semantics,
    pub store: Store,
    all: IndexSet<Outline, FxBuildHasher>,
    /// For each nonterminal, its productions and those of the nonterminals that it includes.
    pub alternatives: Vec<Vec<Id>>,
    pub overlapping: FxHashMap<(Id, Id), bool>,
}

impl std::ops::Index<Id> for Outlines<'_> {
    type Output = Outline;

    fn index(&self, id: Id) -> &Outline {
        &self.all[id]
    }
}

impl<'s> Outlines<'s> {
    pub fn new(semantics: &'s Semantics) -> Outlines<'s> {
        let mut outlines = Outlines {
            semantics,
            store: semantics.seed.clone(),
            all: IndexSet::default(),
            alternatives: Vec::new(),
            overlapping: FxHashMap::default(),
        };
        for nonterminal in &semantics.nonterminals {
            let productions = nonterminal.alternatives.iter().map(|at| {
                outlines.of_pattern(
                    &semantics.nonterminals[at.nonterminal as usize].productions[at.production].matcher.pattern,
                )
            });
            let productions = productions.collect();
            outlines.alternatives.push(productions);
        }
        outlines
    }

    pub fn add(&mut self, outline: Outline) -> Id {
        self.all.insert_full(outline).0
    }

    pub fn any(&mut self) -> Id {
        self.add(Outline::Sort(Sort::Any))
    }

    fn some_of(&mut self, sort: Sort) -> Id {
        let whole = self.add(Outline::Sort(sort));
        self.add(Outline::SomeOf(whole))
    }

    /// The outline inside any conditions.
    pub fn core(&self, id: Id) -> &Outline {
        match &self[id] {
            Outline::SomeOf(whole) => self.core(*whole),
            other => other,
        }
    }

    pub fn of_pattern(&mut self, pattern: &Pattern) -> Id {
        match pattern {
            Pattern::Sort(sort) => self.add(Outline::Sort(*sort)),
            Pattern::Literal(atom) => self.add(Outline::Atom(*atom)),
            Pattern::Hole => self.add(Outline::Atom(Term::HOLE)),
            Pattern::Bind(_, inner) | Pattern::HideHole(inner) => self.of_pattern(inner),
            Pattern::Same(_, sort) => self.some_of(*sort),
            Pattern::SymbolExcept(_) | Pattern::SymbolPrefix(_) => self.some_of(Sort::Symbol),
            Pattern::InHole(_) | Pattern::Equal(_) => self.some_of(Sort::Any),
            Pattern::Guarded(inner, _) => {
                let whole = self.of_pattern(inner);
                self.add(Outline::SomeOf(whole))
            }
            Pattern::Group(group) => {
                let part = |item: &Item| (deep(|| self.of_pattern(item.pattern())), matches!(item, Item::Many(_)));
                let parts = group.items.iter().map(part).collect();
                let whole = self.add(Outline::Group(group.kind, parts));
                let is_tied = |item: &Item| matches!(item, Item::Many(Repeat { length: Some(_), .. }));
                if group.items.iter().any(is_tied) { self.add(Outline::SomeOf(whole)) } else { whole }
            }
        }
    }

    fn of_term(&mut self, term: Term) -> Id {
        let kind = self.store.kind(term);
        if !kind.has_items() {
            return self.add(Outline::Atom(term));
        }
        let items = self.store.items(term).to_vec();
        let parts = items.into_iter().map(|item| (deep(|| self.of_term(item)), false)).collect();
        self.add(Outline::Group(kind, parts))
    }

    /// At least every term that the template can build.
    pub fn of_template(&mut self, template: &Template, variables: &[Variable]) -> Id {
        match template {
            Template::Literal(term) => self.of_term(*term),
            Template::Variable(slot) => self.add(Outline::Sort(variables[*slot].sort)),
            Template::Group(kind @ (Kind::List | Kind::Tuple), pieces) => self.of_pieces(*kind, pieces, variables),
            // A set or a map puts its items in its own order, and may drop some.
            Template::Group(kind, _) => {
                let parts = vec![(self.any(), true)];
                self.add(Outline::Group(*kind, parts))
            }
            _ => self.any(),
        }
    }

    pub fn of_pieces(&mut self, kind: Kind, pieces: &[Piece], variables: &[Variable]) -> Id {
        let parts = pieces.iter().map(|piece| deep(|| self.of_piece(piece, variables))).collect();
        self.add(Outline::Group(kind, parts))
    }

    fn of_piece(&mut self, piece: &Piece, variables: &[Variable]) -> Part {
        match piece {
            Piece::One(template) => (self.of_template(template, variables), false),
            Piece::Splice(slot) => (self.add(Outline::Sort(variables[*slot].sort)), true),
            Piece::Many(inner, _) => (self.of_piece(inner, variables).0, true),
        }
    }

    /// The lists that an outline spells out, itself included.
    pub fn lists_in(&self, id: Id, found: &mut Vec<Id>) {
        if let Outline::Group(kind, parts) = self.core(id) {
            found.extend((*kind == Kind::List).then_some(id));
            parts.iter().for_each(|part| deep(|| self.lists_in(part.0, found)));
        }
    }

    /// The lists that the productions spell out.
    pub fn lists_of_grammar(&mut self) -> Vec<Id> {
        let mut found = Vec::new();
        for production in self.semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions) {
            let mut patterns = Visitor::default();
            patterns.pattern(&production.matcher.pattern);
            for pattern in patterns.patterns {
                let outline = self.of_pattern(pattern);
                self.lists_in(outline, &mut found);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether a nonterminal is a mere list of keywords, such as the operators.
    pub fn are_keywords(&self, nonterminal: NonterminalId) -> bool {
        self.alternatives[nonterminal as usize].iter().all(|&production| matches!(self[production], Outline::Atom(_)))
    }

    /// The symbol that a list must start with.
    pub fn head(&self, id: Id) -> Option<Term> {
        let Outline::Group(Kind::List, parts) = self.core(id) else { return None };
        match parts.first().map(|&(head, repeats)| (self.core(head), repeats)) {
            Some((&Outline::Atom(head), false)) if self.store.kind(head) == Kind::Symbol => Some(head),
            _ => None,
        }
    }
}
