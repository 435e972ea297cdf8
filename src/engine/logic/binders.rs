//! Unification up to the names of bound variables.
//!
//! An unknown under a binder may come to hold the bound name. So where two forms spell their binders differently, each
//! part that is known is carried across to the other's names, and a pair of unknowns waits until one of them is known.

use super::constraints::Constraint;
use crate::engine::Engine;
use crate::table::ir::Sort;
use crate::term::{Kind, Role, Term, Terms};
use crate::text::Result;

/// What to do with two unknowns under binders of different names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Undetermined {
    Wait,
    /// Make them one, since nothing more will be learnt of them.
    Identify,
}

struct Descent {
    /// The binders passed on the left and on the right, the innermost last.
    binders: Vec<[Term; 2]>,
    undetermined: Undetermined,
    has_waited: bool,
    /// The two forms, until it is known that their unknowns can be given finite outlines.
    unchecked: Option<[Term; 2]>,
}

impl Engine<'_> {
    pub(super) fn unify_binding_forms(&mut self, a: Term, b: Term) -> Result<bool> {
        self.unify_renaming(a, b, Undetermined::Wait)
    }

    pub(super) fn unify_renaming(&mut self, a: Term, b: Term, undetermined: Undetermined) -> Result<bool> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        let mut descent = Descent { binders: Vec::new(), undetermined, has_waited: false, unchecked: Some([a, b]) };
        let fits = self.unify_lists([a, b], &mut descent)?;
        if descent.has_waited {
            self.logic.unifier.postpone(Constraint::same_form(a, b));
        }
        Ok(fits)
    }

    fn unify_lists(&mut self, lists: [Term; 2], descent: &mut Descent) -> Result<bool> {
        self.tick()?;
        let [Some(left), Some(right)] = lists.map(|list| self.store.open(list)) else {
            let [left, right] = lists.map(|list| self.store.span(list));
            for at in 0..left.len().min(right.len()) {
                if !self.unify_under([self.store.at(left, at), self.store.at(right, at)], descent)? {
                    return Ok(false);
                }
            }
            return Ok(left.len == right.len);
        };
        if !left.is_built_like(&right) {
            return self.unify_unlike_forms(lists, descent);
        }
        for (&(a, role), &(b, _)) in left.parts.iter().zip(&right.parts) {
            let outer = descent.binders.len();
            if let Role::Scoped(scope) = role {
                descent.binders.extend(left.names(scope).zip(right.names(scope)).map(<[Term; 2]>::from));
            }
            let fits = match role {
                Role::Binder(_) => true,
                Role::Fixed => self.descend(|engine| engine.unify(a, b))?,
                Role::Scoped(_) | Role::Outside => self.unify_under([a, b], descent)?,
            };
            descent.binders.truncate(outer);
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Two binding forms may still become one when an unknown stands where the other has more structure.
    fn unify_unlike_forms(&mut self, [a, b]: [Term; 2], descent: &mut Descent) -> Result<bool> {
        if descent.binders.is_empty() {
            return self.unify_items_of(a, b);
        }
        descent.has_waited = true;
        Ok(descent.undetermined == Undetermined::Wait || self.unify_items_of(a, b)?)
    }

    fn unify_under(&mut self, terms: [Term; 2], descent: &mut Descent) -> Result<bool> {
        if descent.binders.iter().all(|[left, right]| left == right) {
            return self.descend(|engine| engine.unify(terms[0], terms[1]));
        }
        let terms = terms.map(|term| self.resolve(term));
        if let Some(side) = (0..2).find(|&side| !self.store.has_unknown(terms[side])) {
            let Some(carried) = self.carry_across(terms[side], side, &descent.binders) else { return Ok(false) };
            return self.descend(|engine| engine.unify(carried, terms[1 - side]));
        }
        match terms.map(|term| self.store.kind(term)) {
            [Kind::List, Kind::List] => self.descend(|engine| engine.unify_lists(terms, descent)),
            kinds @ ([Kind::Unknown, Kind::List] | [Kind::List, Kind::Unknown]) => {
                let side = usize::from(kinds[1] == Kind::Unknown);
                if let Some(forms) = descent.unchecked.take()
                    && !self.have_finite_outlines(forms)?
                {
                    return Ok(false);
                }
                Ok(self.give_outline(terms[side], terms[1 - side], &descent.binders)?
                    && self.unify_under(terms, descent)?)
            }
            _ if descent.undetermined == Undetermined::Identify => self.unify(terms[0], terms[1]),
            [left, right] => {
                descent.has_waited = true;
                Ok(left == right || left == Kind::Unknown || right == Kind::Unknown)
            }
        }
    }

    /// The occurs check for unknowns that wait for each other: whether these forms and all that are waiting could unify
    /// if only their lists counted.
    fn have_finite_outlines(&mut self, forms: [Term; 2]) -> Result<bool> {
        let (mut pending, moment) = (self.waiting_forms(), self.moment());
        pending.push(forms);
        let mut is_finite = true;
        while let Some(pair) = pending.pop().filter(|_| is_finite) {
            self.tick()?;
            let [a, b] = pair.map(|term| self.look_through(term));
            let [unknown, other] = if self.store.kind(a) == Kind::Unknown { [a, b] } else { [b, a] };
            match [unknown, other].map(|term| self.store.kind(term)) {
                _ if a == b => {}
                [Kind::Unknown, _] if self.occurs(unknown, other)? => is_finite = false,
                [Kind::Unknown, _] => self.assign(unknown, other),
                [Kind::List, Kind::List] => {
                    pending.extend(self.store.items(a).iter().zip(self.store.items(b)).map(|(&a, &b)| [a, b]));
                }
                _ => {}
            }
        }
        self.undo(moment);
        Ok(is_finite)
    }

    /// Makes an unknown a list like another, of new unknowns.
    fn give_outline(&mut self, unknown: Term, list: Term, binders: &[[Term; 2]]) -> Result<bool> {
        let outline = match self.store.open(list) {
            Some(mut opened) => {
                // New names for its binders, so that they shadow none of those passed.
                let mut suffix = binders
                    .iter()
                    .flatten()
                    .fold(self.store.suffix(list), |most, &name| most.max(self.store.suffix(name)));
                for (part, role) in &mut opened.parts {
                    match role {
                        Role::Binder(_) => *part = self.store.fresh(*part, &mut suffix),
                        Role::Scoped(_) | Role::Outside => *part = self.new_unknown(Sort::Any),
                        Role::Fixed => {}
                    }
                }
                self.store.close(&opened)
            }
            None => {
                let mut items = Terms::from_slice(self.store.items(list));
                for item in &mut items {
                    *item = if self.store.is_keyword(*item) { *item } else { self.new_unknown(Sort::Any) };
                }
                self.store.list(&items)
            }
        };
        self.unify(unknown, outline)
    }

    /// A term without unknowns from one side, in the other side's names. `None` if a variable would be captured.
    fn carry_across(&mut self, term: Term, side: usize, binders: &[[Term; 2]]) -> Option<Term> {
        let binder_of = |name: Term, side: usize| binders.iter().rposition(|pair| pair[side] == name);
        let free = self.store.free(term);
        let rename = |&name: &Term| {
            let binder = binder_of(name, side);
            let other = binder.map_or(name, |binder| binders[binder][1 - side]);
            (binder_of(other, 1 - side) == binder).then_some((name, other))
        };
        let pairs: Vec<(Term, Term)> = self.store.items(free).iter().map(rename).collect::<Option<_>>()?;
        Some(self.store.substitute(term, &pairs))
    }
}
