//! Unification of terms that hold unknowns. An unknown has a number and a sort, and only takes values of that sort.

use super::constraints::Constraint;
use crate::engine::Engine;
use crate::table::ir::{Group, Item, Pattern, Sort};
use crate::term::{Kind, Term, Terms};
use crate::text::Result;

/// Whether a term is of a form as soon as each of its items is of the sort at its place.
fn is_settled_by_items(form: &Pattern) -> bool {
    let is_flat = |item: &Item| matches!(item.pattern(), Pattern::Sort(_) | Pattern::Literal(_));
    matches!(form, Pattern::Group(group)
        if group.kind == Kind::List && group.unique && group.items.iter().all(is_flat) && !form.has_ties())
}

impl Engine<'_> {
    /// Makes two terms equal, perhaps under new constraints. After a failure the caller must undo what was done.
    pub fn unify(&mut self, a: Term, b: Term) -> Result<bool> {
        let (a, b) = (self.look_through(a), self.look_through(b));
        if a == b || !(self.store.has_unknown(a) || self.store.has_unknown(b)) {
            return Ok(self.store.equal(a, b));
        }
        match (self.store.as_unknown(a), self.store.as_unknown(b), self.store.kind(a)) {
            (Some((_, outer)), Some((_, inner)), _) if !self.includes(outer, inner)? => self.give_value(b, inner, a),
            (Some((_, sort)), ..) => self.give_value(a, sort, b),
            (_, Some((_, sort)), _) => self.give_value(b, sort, a),
            (.., kind) if kind != self.store.kind(b) => Ok(false),
            (.., Kind::Set | Kind::Map) => self.unify_collections(a, b),
            _ if self.store.may_bind(a) || self.store.may_bind(b) => self.unify_binding_forms(a, b),
            _ => self.unify_items_of(a, b),
        }
    }

    pub(super) fn unify_items_of(&mut self, a: Term, b: Term) -> Result<bool> {
        let (left, right) = (self.store.span(a), self.store.span(b));
        if left.len != right.len {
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

    fn unify_collections(&mut self, a: Term, b: Term) -> Result<bool> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if !self.store.has_open_order(a)
            && !self.store.has_open_order(b)
            && self.store.span(a).len == self.store.span(b).len
        {
            return self.unify_items_of(a, b);
        }
        self.logic.unifier.postpone(Constraint::same_elements(a, b));
        Ok(self.store.has_open_order(a) || self.store.has_open_order(b))
    }

    fn give_value(&mut self, unknown: Term, sort: Sort, value: Term) -> Result<bool> {
        if self.occurs(unknown, value)? {
            return Ok(false);
        }
        self.assign(unknown, value);
        self.confine(value, sort)
    }

    pub(super) fn occurs(&mut self, unknown: Term, term: Term) -> Result<bool> {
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
            self.logic.unifier.postpone(Constraint::member(term, sort));
            return self.may_overlap(&Pattern::Sort(own), &Pattern::Sort(sort));
        }
        let mut fitting = Vec::new();
        for form in self.forms_of(sort) {
            let moment = self.moment();
            if self.store.has_unknown(term) && self.descend(|engine| engine.confine_to_form(term, form, 1))? {
                fitting.push(form);
            }
            self.undo(moment);
        }
        if fitting.len() > 1 || !fitting.iter().all(|form| is_settled_by_items(form)) {
            self.logic.unifier.postpone(Constraint::member(term, sort));
        }
        match fitting[..] {
            [only] => self.descend(|engine| engine.confine_to_form(term, only, usize::MAX)),
            _ => Ok(!fitting.is_empty()),
        }
    }

    /// Lists more than `depth` down are taken on trust, as is whatever has no fixed places.
    fn confine_to_form(&mut self, term: Term, form: &Pattern, depth: usize) -> Result<bool> {
        let term = self.look_through(term);
        let kind = self.store.kind(term);
        match form.core() {
            Pattern::Literal(atom) => self.unify(term, *atom),
            _ if depth == 0 && self.store.has_unknown(term) && kind.has_items() => Ok(true),
            Pattern::Sort(sort) | Pattern::Same(_, sort) => self.confine(term, *sort),
            Pattern::Group(group) if self.store.has_open_order(term) && !matches!(group.items[..], [Item::Many(_)]) => {
                Ok(kind == group.kind)
            }
            Pattern::Group(group) if kind != Kind::Unknown => {
                let Some(forms) = self.forms_for_items(group, term) else {
                    return Ok(group.items.len() > group.fixed + 1 && kind == group.kind);
                };
                for (at, form) in forms.into_iter().enumerate() {
                    if !self.confine_to_form(self.store.items(term)[at], form, depth.saturating_sub(1))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(!kind.has_items() || matches!(form.core(), Pattern::InHole(_) | Pattern::Equal(_))),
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
}
