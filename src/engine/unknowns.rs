//! Unification of terms that hold unknowns. An unknown has a number and a sort, and only takes values of that sort.

use super::Engine;
use crate::table::ir::{Group, Item, Pattern, Sort};
use crate::term::{Kind, Store, Term, Terms, deep};
use crate::text::Result;

const BUILT_IN_SORTS: [Sort; 7] =
    [Sort::Any, Sort::Integer, Sort::Natural, Sort::String, Sort::Boolean, Sort::Symbol, Sort::Variable];

/// The values of the unknowns of one goal.
#[derive(Default)]
pub(crate) struct Unifier {
    /// By number, from 1.
    values: Vec<Term>,
    bound: Vec<usize>,
    /// Memberships that too little is known to decide.
    doubts: Vec<(Term, Sort)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Moment(usize, usize, usize);

impl Unifier {
    /// One in which the unknowns of a term exist, and have no value.
    pub fn for_goal(store: &Store, term: Term) -> Unifier {
        let mut unknowns = Terms::new();
        store.list_unknowns(term, &mut unknowns);
        let highest = unknowns.iter().filter_map(|&unknown| store.as_unknown(unknown)).map(|unknown| unknown.0).max();
        Unifier { values: vec![Term::NONE; highest.unwrap_or(0)], ..Unifier::default() }
    }

    pub fn now(&self) -> Moment {
        Moment(self.values.len(), self.bound.len(), self.doubts.len())
    }

    pub fn undo(&mut self, Moment(values, bound, doubts): Moment) {
        self.bound.drain(bound..).for_each(|index| self.values[index] = Term::NONE);
        self.values.truncate(values);
        self.doubts.truncate(doubts);
    }
}

impl Store {
    fn unknown(&mut self, number: usize, sort: Sort) -> Term {
        let code = match sort {
            Sort::Nonterminal(id) => id as usize + BUILT_IN_SORTS.len(),
            _ => BUILT_IN_SORTS.iter().position(|known| *known == sort).unwrap_or(0),
        };
        self.intern(Kind::Unknown, &[Term::count(number), Term::count(code)])
    }

    /// The number and the sort of an unknown.
    #[inline]
    pub fn as_unknown(&self, term: Term) -> Option<(usize, Sort)> {
        let span = self.span_if(term, Kind::Unknown)?;
        let (number, code) = (self.at(span, 0).as_small()? as usize, self.at(span, 1).as_small()? as usize);
        let nonterminal = || Sort::Nonterminal((code - BUILT_IN_SORTS.len()) as u32);
        Some((number, BUILT_IN_SORTS.get(code).copied().unwrap_or_else(nonterminal)))
    }

    /// Adds the unknowns of a term that are not yet listed, in order of appearance.
    pub fn list_unknowns(&self, term: Term, found: &mut Terms) {
        if self.kind(term) == Kind::Unknown {
            found.extend((!found.contains(&term)).then_some(term));
        } else if self.has_unknown(term) {
            deep(|| self.items(term).iter().for_each(|&item| self.list_unknowns(item, found)));
        }
    }

    /// The term with each unknown changed.
    pub fn map_unknowns(&mut self, term: Term, change: &mut impl FnMut(&mut Store, Term) -> Term) -> Term {
        match self.kind(term) {
            Kind::Unknown => change(self, term),
            _ if self.has_unknown(term) => self.map_items(term, |store, item| store.map_unknowns(item, change)),
            _ => term,
        }
    }

    /// The term with its unknowns numbered by their places in `seen`, to which new ones are added.
    pub fn renumber(&mut self, term: Term, seen: &mut Terms) -> Term {
        self.list_unknowns(term, seen);
        self.map_unknowns(term, &mut |store, unknown| {
            let number = seen.iter().position(|&other| other == unknown).unwrap_or(0) + 1;
            store.unknown(number, store.as_unknown(unknown).map_or(Sort::Any, |unknown| unknown.1))
        })
    }

    /// Whether values for the unknowns of `general` make it `special`. They are added to `values`.
    pub fn specialise(&mut self, general: Term, special: Term, values: &mut Vec<(Term, Term)>) -> bool {
        if self.kind(general) == Kind::Unknown {
            let known = values.iter().find(|pair| pair.0 == general).map(|pair| pair.1);
            values.extend(known.is_none().then_some((general, special)));
            return known.is_none_or(|known| self.equal(known, special));
        }
        if !self.has_unknown(general) {
            return self.equal(general, special);
        }
        let (left, right) = (self.span(general), self.span(special));
        self.kind(general) == self.kind(special)
            && left.len == right.len
            && deep(|| (0..left.len()).all(|at| self.specialise(self.at(left, at), self.at(right, at), values)))
    }
}

fn resolve(values: &[Term], store: &mut Store, term: Term) -> Term {
    store.map_unknowns(term, &mut |store, unknown| match value(values, store, unknown) {
        Some(value) => deep(|| resolve(values, store, value)),
        None => unknown,
    })
}

#[inline]
fn value(values: &[Term], store: &Store, term: Term) -> Option<Term> {
    values.get(store.as_unknown(term)?.0 - 1).copied().filter(|&value| value != Term::NONE)
}

impl Engine<'_> {
    pub fn new_unknown(&mut self, sort: Sort) -> Term {
        self.unifier.values.push(Term::NONE);
        self.store.unknown(self.unifier.values.len(), sort)
    }

    /// Runs `body` with its own unknowns.
    pub fn with_unifier<T>(&mut self, unifier: Unifier, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.unifier, unifier);
        let result = body(self);
        self.unifier = outer;
        result
    }

    /// The term, or its value for as long as that is an unknown with one.
    #[inline]
    pub fn look_through(&self, mut term: Term) -> Term {
        while let Some(next) = value(&self.unifier.values, &self.store, term) {
            term = next;
        }
        term
    }

    /// The term with every value put in.
    #[inline]
    pub fn resolve(&mut self, term: Term) -> Term {
        if self.store.has_unknown(term) { resolve(&self.unifier.values, &mut self.store, term) } else { term }
    }

    /// Gives an unknown a value that is known to suit it.
    pub fn assign(&mut self, unknown: Term, value: Term) {
        let Some((number, _)) = self.store.as_unknown(unknown) else { return };
        if number > self.unifier.values.len() {
            self.unifier.values.resize(number, Term::NONE);
        }
        self.unifier.values[number - 1] = value;
        self.unifier.bound.push(number - 1);
    }

    /// Makes two terms equal. After a failure the caller must undo what was done.
    pub fn unify(&mut self, a: Term, b: Term) -> Result<bool> {
        let (a, b) = (self.look_through(a), self.look_through(b));
        if a == b || !(self.store.has_unknown(a) || self.store.has_unknown(b)) {
            return Ok(self.store.equal(a, b));
        }
        match (self.store.as_unknown(a), self.store.as_unknown(b)) {
            (Some((_, outer)), Some((_, inner))) if !self.includes(outer, inner)? => self.give_value(b, inner, a),
            (Some((_, sort)), _) => self.give_value(a, sort, b),
            (_, Some((_, sort))) => self.give_value(b, sort, a),
            (None, None) => {
                let (left, right) = (self.store.span(a), self.store.span(b));
                if self.store.kind(a) != self.store.kind(b) || left.len != right.len {
                    return Ok(false);
                }
                self.tick()?;
                for at in 0..left.len() {
                    let (a, b) = (self.store.at(left, at), self.store.at(right, at));
                    if a != b && !self.descend(|engine| engine.unify(a, b))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    fn give_value(&mut self, unknown: Term, sort: Sort, value: Term) -> Result<bool> {
        if self.occurs(unknown, value)? {
            return Ok(false);
        }
        self.assign(unknown, value);
        self.confine(value, sort)
    }

    fn occurs(&mut self, unknown: Term, term: Term) -> Result<bool> {
        let mut pending = Terms::from_slice(&[term]);
        while let Some(term) = pending.pop() {
            let term = self.look_through(term);
            if term == unknown {
                return Ok(true);
            }
            self.tick()?;
            pending.extend(self.store.items(term).iter().copied().filter(|&item| self.store.has_unknown(item)));
        }
        Ok(false)
    }

    /// Requires a term to be of a sort, narrowing the sorts of its unknowns where only one production can fit.
    pub fn confine(&mut self, term: Term, sort: Sort) -> Result<bool> {
        let term = self.look_through(term);
        if self.is_sort(sort, term)? {
            return Ok(true);
        }
        if let Some((_, own)) = self.store.as_unknown(term) {
            if self.includes(own, sort)? {
                let narrower = self.new_unknown(sort);
                self.assign(term, narrower);
                return Ok(true);
            }
            self.unifier.doubts.push((term, sort));
            return self.may_overlap(&Pattern::Sort(own), &Pattern::Sort(sort));
        }
        let mut fitting = Vec::new();
        for form in self.forms_of(sort) {
            let moment = self.unifier.now();
            if self.store.has_unknown(term) && self.descend(|engine| engine.confine_to_form(term, form, 1))? {
                fitting.push(form);
            }
            self.unifier.undo(moment);
        }
        match fitting[..] {
            [] => Ok(false),
            [only] => self.descend(|engine| engine.confine_to_form(term, only, usize::MAX)),
            _ => {
                self.unifier.doubts.push((term, sort));
                Ok(true)
            }
        }
    }

    /// Lists more than `depth` down are taken on trust.
    fn confine_to_form(&mut self, term: Term, form: &Pattern, depth: usize) -> Result<bool> {
        let term = self.look_through(term);
        match form.core() {
            Pattern::Literal(atom) => self.unify(term, *atom),
            _ if depth == 0 && self.store.has_unknown(term) && self.store.kind(term).has_items() => Ok(true),
            Pattern::Sort(sort) | Pattern::Same(_, sort) => self.confine(term, *sort),
            Pattern::Group(group) if self.store.kind(term) != Kind::Unknown => {
                let Some(forms) = self.forms_for_items(group, term) else {
                    return Ok(group.items.len() > group.fixed + 1 && self.store.kind(term) == group.kind);
                };
                for (at, form) in forms.into_iter().enumerate() {
                    if !self.confine_to_form(self.store.items(term)[at], form, depth.saturating_sub(1))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(!self.store.kind(term).has_items() || matches!(form.core(), Pattern::InHole(_))),
        }
    }

    /// The pattern of each item, where the length settles it.
    fn forms_for_items<'p>(&self, group: &'p Group, term: Term) -> Option<Vec<&'p Pattern>> {
        let spare = self.store.span_if(term, group.kind)?.len().checked_sub(group.fixed)?;
        let repeats = group.items.len() - group.fixed;
        let copies =
            |item: &'p Item| std::iter::repeat_n(item.pattern(), if let Item::One(_) = item { 1 } else { spare });
        (spare == 0 || repeats == 1).then(|| group.items.iter().flat_map(copies).collect())
    }

    /// Whether the memberships that were put off can still hold.
    pub fn doubts_allow(&mut self) -> Result<bool> {
        for at in 0..self.unifier.doubts.len() {
            let (term, sort) = self.unifier.doubts[at];
            let term = self.resolve(term);
            if !self.confine(term, sort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
