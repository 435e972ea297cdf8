//! Building and fitting sketches, with an unknown wherever a name has no value yet.

use super::dice::Dice;
use super::plans::Plans;
use super::sketch::{Callee, Part, Repetition, Sketch};
use crate::engine::Engine;
use crate::table::ir::{Slot, Sort, Variable};
use crate::term::{Kind, Span, Term, Terms};
use crate::text::Result;

/// One sequence in this many may take up the whole size. The rest leave room for their elements.
const LONG_ODDS: usize = 10;

/// One attempt to make a term.
pub(super) struct Builder<'a, 's> {
    pub engine: &'a mut Engine<'s>,
    pub plans: &'a Plans,
    pub dice: &'a mut Dice,
    /// How many more rules, clauses and productions may be tried.
    pub fuel: i64,
    /// Whether run-time productions may be used.
    pub runtime: bool,
    /// Whether uses of variables are left as unknowns, to be chosen once the binders are known.
    pub defers_variables: bool,
    /// The names given out so far, while each is to be new.
    pub distinct_names: Option<rustc_hash::FxHashSet<Term>>,
    /// The rule and premise that last failed.
    pub blocker: Option<(crate::table::ir::RuleId, &'a crate::table::ir::Premise)>,
    /// Whether a guess on which a rule is in error is kept, for the forward check to judge.
    pub seeks_faults: bool,
    pub stock: Stock<'a>,
    /// Whether a rule has been tried, so that the goal in hand is a premise of one.
    pub is_nested: bool,
}

/// Parts of earlier cases, which a new term may take in.
#[derive(Clone, Copy, Default)]
pub(super) struct Stock<'a> {
    pub parts: &'a [super::anatomy::Part],
    /// One that is taken as often as all the rest.
    pub favourite: Option<&'a super::anatomy::Part>,
}

/// The values of one rule's names. A sequence is a tuple, and `Term::NONE` is no value.
pub(super) struct Scope<'a> {
    pub variables: &'a [Variable],
    pub ties: &'a [Vec<Slot>],
    pub values: Terms,
    /// The size of the term being made, which bounds its sequences.
    pub size: i64,
    /// While a conclusion is fitted: its calls, with their arguments and results, to be made after the premises.
    pub postponed: Option<Vec<(Callee, Terms, Term)>>,
}

impl<'a> Scope<'a> {
    pub fn new(variables: &'a [Variable], ties: &'a [Vec<Slot>], size: i64) -> Scope<'a> {
        Scope { variables, ties, values: smallvec::smallvec![Term::NONE; variables.len()], size, postponed: None }
    }
}

impl<'a, 's> Builder<'a, 's> {
    pub fn new(engine: &'a mut Engine<'s>, plans: &'a Plans, dice: &'a mut Dice, size: i64) -> Self {
        Builder {
            engine,
            plans,
            dice,
            fuel: 200 + 30 * size.max(0),
            runtime: false,
            defers_variables: false,
            distinct_names: None,
            blocker: None,
            seeks_faults: false,
            stock: Stock::default(),
            is_nested: false,
        }
    }

    /// A term of the sketch, or `None` if a call in it can have no result.
    pub fn build(&mut self, sketch: &'a Sketch, scope: &mut Scope<'_>) -> Result<Option<Term>> {
        Ok(match sketch {
            Sketch::Literal(term) => Some(*term),
            Sketch::Sort(sort) => Some(self.engine.new_unknown(*sort)),
            Sketch::Name(slot) => Some(self.value(*slot, scope)),
            Sketch::Symbol(pattern) => Some(self.symbol_for(pattern)),
            Sketch::Group(kind, parts) => self.build_parts(parts, scope)?.map(|items| self.group(*kind, &items)),
            Sketch::Plug(parts) => {
                let (Some(context), Some(inner)) = (self.build(&parts[0], scope)?, self.build(&parts[1], scope)?)
                else {
                    return Ok(None);
                };
                self.grounded(context, scope.size / 2)?.and_then(|context| self.engine.plug(context, inner).ok())
            }
            Sketch::Named(slot, inner) => match self.build(inner, scope)? {
                Some(term) if self.fit_name(*slot, term, scope)? => Some(term),
                _ => None,
            },
            Sketch::Guarded(inner, goals) => match self.build(inner, scope)? {
                Some(term) if scope.postponed.is_some() || self.meet_all(goals, scope, 0)?.is_none() => Some(term),
                _ => None,
            },
            Sketch::Call(..) | Sketch::If(_) | Sketch::Opaque(..) => {
                let result = self.engine.new_unknown(Sort::Any);
                self.fit(sketch, result, scope)?.then(|| self.engine.look_through(result))
            }
        })
    }

    fn group(&mut self, kind: Kind, items: &[Term]) -> Term {
        let is_entry = |item: &Term| self.engine.store.items(*item).len() == 2;
        let kind = if kind == Kind::Map && !items.iter().all(is_entry) { Kind::List } else { kind };
        self.engine.store.build(kind, items)
    }

    pub fn value(&mut self, slot: Slot, scope: &mut Scope<'_>) -> Term {
        if scope.values[slot] == Term::NONE {
            let Variable { depth, sort, .. } = scope.variables[slot];
            scope.values[slot] = if depth == 0 { self.engine.new_unknown(sort) } else { Term::UNIT };
        }
        scope.values[slot]
    }

    pub fn build_parts(&mut self, parts: &'a [Part], scope: &mut Scope<'_>) -> Result<Option<Terms>> {
        let mut items = Terms::new();
        for part in parts {
            if !self.build_part(part, scope, &mut items)? {
                return Ok(None);
            }
        }
        Ok(Some(items))
    }

    fn build_part(&mut self, part: &'a Part, scope: &mut Scope<'_>, items: &mut Terms) -> Result<bool> {
        match part {
            Part::One(sketch) => Ok(self.build(sketch, scope)?.map(|term| items.push(term)).is_some()),
            Part::Many(part, repetition) => {
                let count = self.count(repetition, scope);
                self.repeat(repetition, count, scope, &mut |builder, _, scope| builder.build_part(part, scope, items))
            }
        }
    }

    /// The length that something has fixed for a repetition.
    fn known_count(&self, repetition: &Repetition, scope: &Scope<'_>) -> Option<usize> {
        let own = || repetition.links.iter().map(|link| link.sequence).chain(repetition.length);
        let tied = scope.ties.iter().filter(|tie| own().any(|slot| tie.contains(&slot))).flatten().copied();
        let value = own().chain(tied).map(|slot| scope.values[slot]).find(|&value| value != Term::NONE)?;
        Some(value.as_small().map_or(self.engine.store.items(value).len(), |count| count as usize))
    }

    pub fn count(&mut self, repetition: &Repetition, scope: &Scope<'_>) -> usize {
        self.known_count(repetition, scope).unwrap_or_else(|| {
            let size = scope.size.max(0) as usize;
            let most = if self.dice.one_in(LONG_ODDS) { size } else { size.isqrt().min(5) };
            self.dice.below(most + 1).max(self.dice.below(most.min(2) + 1))
        })
    }

    /// Runs `body` for each repetition, with the sequences' names standing for one element.
    pub fn repeat(
        &mut self,
        repetition: &Repetition,
        count: usize,
        scope: &mut Scope<'_>,
        body: &mut dyn FnMut(&mut Self, usize, &mut Scope<'_>) -> Result<bool>,
    ) -> Result<bool> {
        let links = &repetition.links;
        let sequences: Terms = links.iter().map(|link| scope.values[link.sequence]).collect();
        let length = repetition.length.map(|slot| std::mem::replace(&mut scope.values[slot], Term::count(count)));
        let differs = |&sequence: &Term| sequence != Term::NONE && self.engine.store.items(sequence).len() != count;
        if sequences.iter().any(differs)
            || length.is_some_and(|length| length != Term::NONE && length != Term::count(count))
        {
            return Ok(false);
        }
        let outer: Terms = links.iter().map(|link| scope.values[link.element]).collect();
        let mut columns = vec![Terms::new(); links.len()];
        for position in 0..count {
            for (link, &sequence) in links.iter().zip(&sequences) {
                scope.values[link.element] =
                    self.engine.store.items(sequence).get(position).copied().unwrap_or(Term::NONE);
            }
            if !body(self, position, scope)? {
                return Ok(false);
            }
            links.iter().zip(&mut columns).for_each(|(link, column)| column.push(self.value(link.element, scope)));
        }
        links.iter().zip(outer).for_each(|(link, value)| scope.values[link.element] = value);
        links
            .iter()
            .zip(columns)
            .for_each(|(link, column)| scope.values[link.sequence] = self.engine.store.tuple(&column));
        Ok(true)
    }

    /// Unifies a term with a sketch, taking one random way where there are several.
    pub fn fit(&mut self, sketch: &'a Sketch, term: Term, scope: &mut Scope<'_>) -> Result<bool> {
        let term = self.engine.look_through(term);
        match sketch {
            Sketch::Sort(sort) => self.engine.confine(term, *sort),
            Sketch::Name(slot) => self.fit_name(*slot, term, scope),
            Sketch::Named(slot, inner) => Ok(self.fit_name(*slot, term, scope)? && self.fit(inner, term, scope)?),
            Sketch::Symbol(_) => self.engine.confine(term, Sort::Symbol),
            Sketch::Guarded(inner, goals) => Ok(self.fit(inner, term, scope)?
                && (scope.postponed.is_some() || self.meet_all(goals, scope, 0)?.is_none())),
            Sketch::Group(kind, parts) if self.engine.store.kind(term) != Kind::Unknown => {
                match self.engine.store.span_if(term, *kind) {
                    Some(span) => self.fit_parts(parts, span, scope),
                    None => Ok(false),
                }
            }
            Sketch::Call(callee, parts) => match (self.build_parts(parts, scope)?, &mut scope.postponed) {
                (Some(arguments), Some(postponed)) => {
                    postponed.push((*callee, arguments, term));
                    Ok(true)
                }
                (Some(arguments), None) => self.call(*callee, &arguments, term),
                (None, _) => Ok(false),
            },
            // What they need is not known until the premises are met. The final check decides.
            Sketch::If(_) | Sketch::Opaque(..) if scope.postponed.is_some() => Ok(true),
            Sketch::If(parts) => match self.build(&parts[0], scope)? {
                Some(test) => self.fit(&parts[if test == Term::FALSE { 2 } else { 1 }], term, scope),
                None => Ok(false),
            },
            Sketch::Opaque(template, needs) => {
                let value = self.with_engine_frame(needs, scope, |engine, frame| engine.evaluate(template, frame))?;
                self.agrees(term, value)
            }
            _ => self.build(sketch, scope)?.map_or(Ok(false), |built| self.engine.unify(term, built)),
        }
    }

    fn fit_name(&mut self, slot: Slot, term: Term, scope: &mut Scope<'_>) -> Result<bool> {
        if scope.values[slot] != Term::NONE {
            return self.engine.unify(term, scope.values[slot]);
        }
        scope.values[slot] = term;
        self.engine.confine(term, scope.variables[slot].sort)
    }

    fn fit_parts(&mut self, parts: &'a [Part], mut span: Span, scope: &mut Scope<'_>) -> Result<bool> {
        for (position, part) in parts.iter().enumerate() {
            let rest = &parts[position + 1..];
            let fixed = rest.iter().filter(|part| matches!(part, Part::One(_))).count();
            let Some(most) = span.len().checked_sub(fixed) else { return Ok(false) };
            let taken = match part {
                Part::One(_) => 1,
                Part::Many(..) if fixed == rest.len() => most,
                Part::Many(_, repetition) => {
                    self.known_count(repetition, scope).unwrap_or_else(|| self.dice.below(most + 1))
                }
            };
            let fits = taken <= most
                && match part {
                    Part::One(sketch) => self.fit(sketch, self.engine.store.at(span, 0), scope)?,
                    Part::Many(inner, repetition) => {
                        self.repeat(repetition, taken, scope, &mut |builder, at, scope| {
                            builder.fit_parts(std::slice::from_ref(inner), span.part(at, 1), scope)
                        })?
                    }
                };
            if !fits {
                return Ok(false);
            }
            span = span.after(taken);
        }
        Ok(span.len == 0)
    }
}
