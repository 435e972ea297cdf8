//! How sorts compare. Both tests are approximate, each erring on the side that its users can afford.

use rustc_hash::FxHashMap;

use crate::engine::memo::Scope;
use crate::engine::{Engine, Frame};
use crate::table::ir::{Item, Pattern, Sort};
use crate::term::Term;
use crate::text::Result;

#[derive(Default)]
pub(super) struct Inclusions {
    known: FxHashMap<(Scope, Sort, Sort), bool>,
    /// Those being worked out, which are taken to hold meanwhile.
    assumed: Vec<(Sort, Sort)>,
}

impl<'s> Engine<'s> {
    /// The productions of a nonterminal and of those it includes whole. A built-in sort has none.
    pub fn forms_of(&self, sort: Sort) -> impl Iterator<Item = &'s Pattern> + use<'s> {
        let all = &self.semantics.nonterminals;
        let alternatives = if let Sort::Nonterminal(id) = sort { &all[id as usize].alternatives[..] } else { &[] };
        alternatives.iter().map(|at| &all[at.nonterminal as usize].productions[at.production].matcher.pattern)
    }

    /// Whether every term of `inner` is surely one of `outer`.
    pub fn includes(&mut self, outer: Sort, inner: Sort) -> Result<bool> {
        match (outer, inner) {
            _ if outer == inner => return Ok(true),
            (Sort::Any, _) | (Sort::Integer, Sort::Natural) | (Sort::Symbol, Sort::Variable) => return Ok(true),
            _ if let Some(&known) = self.matching.inclusions.known.get(&(self.memo.scope(), outer, inner)) => {
                return Ok(known);
            }
            _ if self.matching.inclusions.assumed.contains(&(outer, inner)) => return Ok(true),
            _ => {}
        }
        self.matching.inclusions.assumed.push((outer, inner));
        let stamp = self.memo.stamp();
        let included = self.descend(|engine| engine.includes_forms(outer, inner));
        self.matching.inclusions.assumed.pop();
        let included = included?;
        if (!included || self.matching.inclusions.assumed.is_empty()) && self.memo.is_final(stamp) {
            self.matching.inclusions.known.insert((self.memo.scope(), outer, inner), included);
        }
        Ok(included)
    }

    fn includes_forms(&mut self, outer: Sort, inner: Sort) -> Result<bool> {
        self.tick()?;
        if !matches!(inner, Sort::Nonterminal(_)) {
            return self.any_form_covers(outer, &Pattern::Sort(inner));
        }
        for form in self.forms_of(inner) {
            if !self.covers(&Pattern::Sort(outer), form)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn any_form_covers(&mut self, outer: Sort, inner: &Pattern) -> Result<bool> {
        for form in self.forms_of(outer).filter(|form| !form.has_ties()) {
            if self.covers(form, inner)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn covers(&mut self, outer: &Pattern, inner: &Pattern) -> Result<bool> {
        Ok(match (outer.core(), inner.core()) {
            (Pattern::Sort(Sort::Any), _) | (Pattern::Hole, Pattern::Hole) => true,
            (Pattern::Sort(outer), Pattern::Sort(inner) | Pattern::Same(_, inner)) => self.includes(*outer, *inner)?,
            (outer, Pattern::Literal(atom)) => self.matches(&outer.outline(), *atom, Frame::NONE)?,
            (Pattern::Sort(Sort::Symbol), Pattern::SymbolExcept(_) | Pattern::SymbolPrefix(_)) => true,
            (Pattern::Sort(outer), inner) => self.any_form_covers(*outer, inner)?,
            (Pattern::SymbolExcept(outer), Pattern::SymbolExcept(inner)) => outer.iter().all(|n| inner.contains(n)),
            (Pattern::Group(outer), Pattern::Group(inner)) => {
                if outer.kind != inner.kind || outer.items.len() != inner.items.len() {
                    return Ok(false);
                }
                for (outer, inner) in outer.items.iter().zip(&inner.items) {
                    let alike = matches!(outer, Item::One(_)) == matches!(inner, Item::One(_));
                    if !alike || !self.covers(outer.pattern(), inner.pattern())? {
                        return Ok(false);
                    }
                }
                true
            }
            _ => false,
        })
    }

    /// Whether two patterns might match one term, judging by their outermost forms.
    pub fn may_overlap(&mut self, a: &Pattern, b: &Pattern) -> Result<bool> {
        Ok(match (a.core(), b.core()) {
            (Pattern::Literal(atom), other) | (other, Pattern::Literal(atom)) => self.admits_atom(other, *atom)?,
            (Pattern::Sort(sort @ Sort::Nonterminal(_)), other)
            | (other, Pattern::Sort(sort @ Sort::Nonterminal(_))) => {
                for form in self.forms_of(*sort) {
                    if self.may_overlap(form, other)? {
                        return Ok(true);
                    }
                }
                false
            }
            (Pattern::Sort(a), Pattern::Sort(b)) => self.includes(*a, *b)? || self.includes(*b, *a)?,
            (Pattern::Sort(sort), Pattern::Group(_)) | (Pattern::Group(_), Pattern::Sort(sort)) => *sort == Sort::Any,
            (Pattern::Group(a), Pattern::Group(b)) => match (a.items.first(), b.items.first()) {
                (Some(Item::One(Pattern::Literal(a))), Some(Item::One(Pattern::Literal(b)))) => a == b,
                _ => a.kind == b.kind,
            },
            _ => true,
        })
    }

    fn admits_atom(&mut self, pattern: &Pattern, atom: Term) -> Result<bool> {
        self.matches(&pattern.outline(), atom, Frame::NONE)
    }
}
