//! Small arguments that are likely to match a clause, and in more than one way.
//!
//! They are drawn from few atoms, so that parts agree, and what a pattern looks for is also put among what it skips.

use rustc_hash::FxHashMap;

use crate::generate::Dice;
use crate::table::Semantics;
use crate::table::ir::{Condition, Function, Group, Item, Pattern, Rule, Slot, Sort, Template};
use crate::term::{Kind, Store, Term, Terms, deep};

/// How many small terms are kept for each nonterminal.
const STOCK: usize = 4;
/// How many parts one set of arguments may have. What repeats or recurs stops once they are used up.
const PARTS: usize = 200;

pub(super) struct Witnesses<'s> {
    semantics: &'s Semantics,
    dice: Dice,
    /// For each nonterminal, some of its smallest terms.
    stock: Vec<Vec<Term>>,
    parts_left: usize,
    /// The clause's premises that take one of its names apart.
    shapes: FxHashMap<Slot, &'s Pattern>,
    values: FxHashMap<Slot, Term>,
}

#[derive(Clone, Copy, Default)]
struct Wanted<'s> {
    /// What the function's domain asks for at this place.
    domain: Option<&'s Pattern>,
    /// What the context being made is to hold.
    filler: Option<&'s Pattern>,
    /// How many more productions may be unfolded.
    depth: usize,
    /// Whether the names are a production's, and not the clause's.
    is_production: bool,
}

impl<'s> Witnesses<'s> {
    pub fn new(semantics: &'s Semantics, store: &mut Store) -> Witnesses<'s> {
        let (stock, shapes, values) =
            (vec![Vec::new(); semantics.nonterminals.len()], FxHashMap::default(), FxHashMap::default());
        let mut witnesses = Witnesses { semantics, dice: Dice::new(0), stock, parts_left: 0, shapes, values };
        while witnesses.restock(store) {}
        witnesses
    }

    /// Says whether it found a term worth keeping.
    fn restock(&mut self, store: &mut Store) -> bool {
        let mut news = false;
        for (id, nonterminal) in self.semantics.nonterminals.iter().enumerate() {
            for production in &nonterminal.productions {
                self.parts_left = PARTS;
                let wanted = Wanted { is_production: true, ..Wanted::default() };
                let term = self.term(store, &production.matcher.pattern, wanted);
                let stock = &mut self.stock[id];
                if let Some(term) = term.filter(|term| !stock.contains(term)) {
                    let place = stock.partition_point(|&other| store.size(other) <= store.size(term));
                    stock.insert(place, term);
                    stock.truncate(STOCK);
                    news |= place < STOCK;
                }
            }
        }
        news
    }

    /// A tuple. Later attempts give larger terms.
    pub fn arguments(
        &mut self,
        store: &mut Store,
        function: &'s Function,
        clause: &'s Rule,
        attempt: usize,
    ) -> Option<Term> {
        let shape = |condition: &'s Condition| match condition {
            Condition::Where(pattern, Template::Variable(slot)) => Some((*slot, pattern)),
            _ => None,
        };
        self.shapes = clause.given.iter().filter_map(|premise| shape(&premise.condition)).collect();
        self.values.clear();
        self.parts_left = PARTS;
        let wanted =
            Wanted { domain: Some(&function.domain.pattern), depth: (attempt / 75).min(3), ..Wanted::default() };
        self.term(store, &clause.from, wanted)
    }

    fn term(&mut self, store: &mut Store, pattern: &'s Pattern, wanted: Wanted<'s>) -> Option<Term> {
        self.parts_left = self.parts_left.saturating_sub(1);
        deep(|| match pattern {
            Pattern::Literal(atom) => Some(*atom),
            Pattern::Hole => match wanted.filler {
                Some(filler) => self.term(store, filler, Wanted::default()),
                None => Some(Term::HOLE),
            },
            Pattern::Bind(slot, inner) if !wanted.is_production => self.named(store, *slot, inner, wanted),
            Pattern::Same(slot, _) if !wanted.is_production && self.values.contains_key(slot) => {
                Some(self.values[slot])
            }
            Pattern::Bind(_, inner) | Pattern::Guarded(inner, _) => self.term(store, inner, wanted),
            Pattern::HideHole(inner) => self.term(store, inner, Wanted { filler: None, ..wanted }),
            Pattern::Sort(sort) | Pattern::Same(_, sort) => self.of_sort(store, *sort, wanted),
            Pattern::SymbolExcept(_) => self.of_sort(store, Sort::Variable, wanted),
            Pattern::SymbolPrefix(prefix) => Some(store.symbol(&format!("{prefix}{}", self.dice.below(2)))),
            Pattern::Equal(_) => self.of_sort(store, Sort::Any, wanted),
            Pattern::InHole(split) => {
                self.term(store, &split.context, Wanted { filler: Some(&split.inner), domain: None, ..wanted })
            }
            Pattern::Group(group) => self.group(store, group, wanted),
        })
    }

    /// A name met again, under an ellipsis or in a borrowed part, keeps its value half of the time.
    fn named(&mut self, store: &mut Store, slot: Slot, pattern: &'s Pattern, wanted: Wanted<'s>) -> Option<Term> {
        if let Some(&value) = self.values.get(&slot).filter(|_| self.dice.one_in(2)) {
            return Some(value);
        }
        let value = match self.shapes.remove(&slot) {
            Some(shape) if matches!(pattern, Pattern::Sort(Sort::Any)) => self.term(store, shape, wanted),
            Some(shape) => self.term(store, shape, Wanted { domain: Some(pattern), ..wanted }),
            None => self.term(store, pattern, wanted),
        }?;
        self.values.entry(slot).or_insert(value);
        Some(value)
    }

    fn of_sort(&mut self, store: &mut Store, sort: Sort, wanted: Wanted<'s>) -> Option<Term> {
        let which = self.dice.below(2);
        let is_context = matches!(sort, Sort::Nonterminal(id) if self.semantics.names.is_context[id as usize]);
        match (sort, wanted.filler, wanted.domain) {
            // `any` as a context, or a neighbour of the hole, holds what the pattern looks for too.
            (Sort::Any, Some(filler), _) if !wanted.is_production => {
                let items: Option<Terms> = (0..2).map(|_| self.term(store, filler, Wanted::default())).collect();
                Some(store.list(&items?))
            }
            (_, Some(filler), _) if !is_context && which == 0 => self.term(store, filler, Wanted::default()),
            (Sort::Any, _, Some(domain)) => {
                self.term(store, domain, Wanted { domain: None, is_production: true, ..wanted })
            }
            (Sort::Nonterminal(id), ..) => {
                let unfolds = self.parts_left > 0 && (wanted.depth > 0 || (is_context && wanted.filler.is_some()));
                if !unfolds {
                    return self.dice.element(&self.stock[id as usize]);
                }
                let production = self.dice.element(&self.productions(id))?;
                let depth = wanted.depth.saturating_sub(1);
                self.term(store, production, Wanted { domain: None, depth, is_production: true, ..wanted })
            }
            (Sort::Any | Sort::Integer | Sort::Natural, ..) => Some(Term::count(self.dice.below(3))),
            (Sort::Boolean, ..) => Some(Term::boolean(which == 0)),
            (Sort::String, ..) => Some(store.string(["a", "b"][which])),
            (Sort::Symbol | Sort::Variable, ..) => {
                let names: Terms = ('a'..='z').map(|letter| store.symbol(&letter.to_string())).collect();
                names.into_iter().filter(|&name| store.is_variable(name)).nth(which)
            }
        }
    }

    fn productions(&self, id: u32) -> Vec<&'s Pattern> {
        let all = &self.semantics.nonterminals;
        let alternatives = all[id as usize].alternatives.iter();
        alternatives.map(|at| &all[at.nonterminal as usize].productions[at.production].matcher.pattern).collect()
    }

    /// A group that the domain allows where the pattern has this one.
    fn counterpart(&mut self, group: &Group, domain: &'s Pattern) -> Option<&'s Group> {
        let forms = match domain.core() {
            Pattern::Sort(Sort::Nonterminal(id)) => self.productions(*id),
            other => vec![other],
        };
        let head = |group: &Group| match group.items.first() {
            Some(Item::One(Pattern::Literal(head))) => Some(*head),
            _ => None,
        };
        let is_alike =
            |other: &Group| other.kind == group.kind && head(group).is_none_or(|own| head(other) == Some(own));
        let alike = forms.into_iter().filter_map(|form| match form.core() {
            Pattern::Group(other) if is_alike(other) => Some(&**other),
            _ => None,
        });
        self.dice.element(&alike.collect::<Vec<_>>())
    }

    fn group(&mut self, store: &mut Store, group: &'s Group, wanted: Wanted<'s>) -> Option<Term> {
        let counterpart = wanted.domain.and_then(|domain| self.counterpart(group, domain));
        let wanted_at =
            |at| Wanted { domain: counterpart.and_then(|other| item_for(other, at, group.items.len())), ..wanted };
        let mut items = Terms::new();
        for (at, item) in group.items.iter().enumerate() {
            let repeats = |item: &Item| matches!(item, Item::Many(_));
            let count = if !repeats(item) {
                1
            } else if self.parts_left > 0 {
                self.dice.below(3)
            } else {
                0
            };
            // The items that this ellipsis is there to skip to.
            let sought = at + 1..at + 1 + group.items[at + 1..].iter().take_while(|next| !repeats(next)).count();
            for _ in 0..count {
                let borrows =
                    repeats(item) && !wanted.is_production && sought.end < group.items.len() && self.dice.one_in(2);
                for place in if borrows { sought.clone() } else { at..at + 1 } {
                    items.push(self.term(store, group.items[place].pattern(), wanted_at(place))?);
                }
            }
        }
        let is_entry = |&item: &Term| store.kind(item) == Kind::List && store.items(item).len() == 2;
        (group.kind != Kind::Map || items.iter().all(is_entry)).then(|| store.build(group.kind, &items))
    }
}

/// The item of a group that answers to place `at` among `length`: counted from the nearer end, or else its ellipsis.
fn item_for(group: &Group, at: usize, length: usize) -> Option<&Pattern> {
    let items = &group.items;
    let place = match items.iter().position(|item| matches!(item, Item::Many(_))) {
        Some(first) if at > first => (items.len() + at).saturating_sub(length).max(first),
        _ => at,
    };
    items.get(place).map(Item::pattern)
}
