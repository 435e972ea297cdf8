//! Where a running rule keeps the values of its names.

use super::Engine;
use super::footprint::Footprint;
use super::profile::Profile;
use crate::table::ir::{FRESH_SLOT, Rule, Slot, Variable, named_slots};
use crate::term::{Span, Term};
use crate::text::Result;

/// What to do with each match or solution. Its `true` stops the search, and is handed back to the caller.
pub(crate) type Then<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>) -> Result<bool>;

/// The slots of one use of a rule.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    base: u32,
    /// Whether its patterns unify, as in a judgment with unknowns.
    pub unifies: bool,
}

/// A slot's content: a term at depth 0, otherwise a sequence. The items of a nested sequence are tuples.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub term: Term,
    pub sequence: Span,
}

pub(super) struct Slots {
    values: Vec<Value>,
    used: usize,
}

const EMPTY: Value = Value { term: Term::UNIT, sequence: Span::UNSET };

impl Default for Slots {
    /// Even [`Frame::NONE`] has a slot for fresh names.
    fn default() -> Slots {
        Slots { values: vec![EMPTY], used: 0 }
    }
}

impl Frame {
    /// For patterns that name nothing.
    pub const NONE: Frame = Frame { base: 0, unifies: false };

    /// Tells a slot of this frame from those of all others in use.
    pub(super) fn index(self, slot: Slot) -> usize {
        self.base as usize + slot
    }

    pub fn unifying(self, unifies: bool) -> Frame {
        Frame { unifies, ..self }
    }
}

impl Engine<'_> {
    /// Runs `body` with slots for these variables. Fresh names made in it avoid every name in `avoid`.
    #[inline]
    pub fn with_frame<T>(
        &mut self,
        variables: &[Variable],
        avoid: Term,
        body: impl FnOnce(&mut Self, Frame) -> T,
    ) -> T {
        let frame = Frame { base: self.slots.used as u32, unifies: false };
        self.slots.used += variables.len();
        if self.slots.used > self.slots.values.len() {
            self.slots.values.resize(self.slots.used * 2, Value { term: Term::UNIT, sequence: Span::default() });
        }
        self.bind(frame, FRESH_SLOT, avoid);
        let result = body(self, frame);
        self.slots.used = frame.base as usize;
        result
    }

    /// The same for a rule, which is named in any fault or limit that arises.
    #[inline]
    pub fn with_rule<T>(
        &mut self,
        rule: &Rule,
        avoid: Term,
        body: impl FnOnce(&mut Self, Frame) -> Result<T>,
    ) -> Result<T> {
        self.observer.with_profile(|profile| profile.enter(rule.id));
        self.observer.with_footprint(|footprint| footprint.enter(rule.id));
        let result = self.with_frame(&rule.variables, avoid, body);
        self.observer.with_footprint(Footprint::leave);
        self.observer.with_profile(Profile::leave);
        result.map_err(|error| {
            let info = &self.semantics.rules[rule.id as usize];
            error.during(|| (info.title(), info.place.clone()))
        })
    }

    /// Whether no rule is running.
    #[inline]
    pub fn is_outermost(&self) -> bool {
        self.slots.used == 0
    }

    #[inline]
    pub fn slot(&mut self, frame: Frame, slot: Slot) -> &mut Value {
        &mut self.slots.values[frame.base as usize + slot]
    }

    #[inline]
    pub fn term(&self, frame: Frame, slot: Slot) -> Term {
        self.slots.values[frame.base as usize + slot].term
    }

    #[inline]
    pub fn sequence(&self, frame: Frame, slot: Slot) -> Span {
        self.slots.values[frame.base as usize + slot].sequence
    }

    #[inline]
    pub fn bind(&mut self, frame: Frame, slot: Slot, term: Term) {
        self.slot(frame, slot).term = term;
    }

    /// A slot's content, with a sequence as a tuple.
    pub fn packed(&mut self, frame: Frame, slot: Slot, is_sequence: bool) -> Term {
        if is_sequence { self.store.tuple_of_span(self.sequence(frame, slot)) } else { self.term(frame, slot) }
    }

    pub fn unpack(&mut self, frame: Frame, slot: Slot, term: Term) {
        *self.slot(frame, slot) = Value { term, sequence: self.store.span(term) };
    }

    /// A slot's content as one term, with a sequence made a list.
    pub fn value_as_term(&mut self, frame: Frame, slot: Slot, depth: usize) -> Term {
        if depth == 0 { self.term(frame, slot) } else { self.nested_list(self.sequence(frame, slot), depth) }
    }

    fn nested_list(&mut self, sequence: Span, depth: usize) -> Term {
        let mut items = self.store.slice(sequence).to_vec();
        for item in items.iter_mut().filter(|_| depth > 1) {
            *item = self.nested_list(self.store.span(*item), depth - 1);
        }
        self.store.list(&items)
    }

    /// Empties a frame, so that [`Engine::bindings`] can tell which names get a value.
    pub fn unbind_all(&mut self, frame: Frame, variables: &[Variable]) {
        for slot in FRESH_SLOT + 1..variables.len() {
            *self.slot(frame, slot) = EMPTY;
        }
    }

    /// The names that have got a value since [`Engine::unbind_all`], a sequence's with its ellipses.
    pub fn bindings(&mut self, frame: Frame, variables: &[Variable]) -> Vec<(String, Term)> {
        let mut found = Vec::new();
        for (slot, variable) in named_slots(variables).filter(|(_, variable)| !variable.is_enclosed) {
            let value = *self.slot(frame, slot);
            if if variable.depth == 0 { value.term != Term::UNIT } else { value.sequence != Span::UNSET } {
                let name = format!("{}{}", variable.name, " ...".repeat(variable.depth));
                found.push((name, self.value_as_term(frame, slot, variable.depth)));
            }
        }
        found
    }
}
