//! The draws that make a whole term at once: from the grammar, or from a judgment run backwards.

use super::anatomy::Anatomy;
use super::build::{Builder, Scope};
use super::edit::Editor;
use super::sketch::Sketcher;
use super::{Choice, Dice, Drawer, as_one, as_tuple};
use crate::engine::{Engine, Frame, Then, Unifier};
use crate::table::ir::{Draw, Group, Item, JudgmentId, Mention, Mentions, Pattern, Variable};
use crate::term::{Kind, Store, Term, Terms};
use crate::text::{ErrorKind, Result};

const ATTEMPTS: usize = 24;
/// A structure is grown to at most this many atoms, from elements of up to this size, and within this much work.
const MOST_GROWN: i64 = 60;
const ELEMENT_SIZE: usize = 6;
const WORK_TO_GROW: u64 = 20_000;
/// What the first attempts to run a judgment backwards may take: so much, and so much for each rule asked for.
const WORK_PER_ATTEMPT: u64 = 20_000;
const WORK_PER_RULE: u64 = 1000;

/// A pattern to make a term for. Its names that already have values keep them.
pub(super) struct Request<'a> {
    pub pattern: &'a Pattern,
    pub variables: &'a [Variable],
    pub frame: Frame,
    pub closed: bool,
    pub runtime: bool,
}

impl Request<'_> {
    fn is_met_by(&self, engine: &mut Engine<'_>, term: Term) -> Result<bool> {
        Ok((!self.closed || engine.store.free(term) == Term::UNIT)
            && engine.with_source_only(!self.runtime, |engine| engine.matches(self.pattern, term, self.frame))?)
    }
}

/// A judgment's places, sorted out.
pub(super) struct Places {
    pub inputs: Pattern,
    outputs: Pattern,
    /// The inputs, by position among them, that are not known beforehand.
    pub open: Vec<usize>,
}

impl Places {
    pub fn new(arguments: &Pattern, is_input: &[bool]) -> Places {
        let items = if let Pattern::Group(group) = arguments.core() { &group.items[..] } else { &[] };
        let side = |wanted: bool| {
            items.iter().zip(is_input).filter(move |place| *place.1 == wanted).map(|place| place.0.clone())
        };
        let is_open = |item: &Item| item.pattern().any(&mut |part| matches!(part, Pattern::Sort(_)));
        let open = side(true).enumerate().filter(|(_, item)| is_open(item)).map(|(at, _)| at).collect();
        let [inputs, outputs] =
            [true, false].map(|wanted| Pattern::Group(Box::new(Group::new(Kind::Tuple, side(wanted).collect()))));
        Places { inputs, outputs, open }
    }

    /// The open inputs, as one term.
    fn value(&self, store: &mut Store, inputs: Term) -> Term {
        let open: Terms = self.open.iter().map(|&at| store.items(inputs)[at]).collect();
        as_one(store, &open)
    }

    /// The inputs, with the terms of `value` in their open places.
    fn with_value(&self, store: &mut Store, inputs: Term, value: Term) -> Option<Term> {
        let terms = as_tuple(store, value, self.open.len());
        (store.items(terms).len() == self.open.len()).then(|| {
            let places = self.open.iter().enumerate();
            places.fold(inputs, |inputs, (position, &at)| store.with_item(inputs, at, store.items(terms)[position]))
        })
    }
}

impl Drawer {
    /// Runs `body` on a term of the request's pattern that has an unknown for each name without a value.
    fn attempt<'s, T>(
        &self,
        engine: &mut Engine<'s>,
        request: &Request<'_>,
        size: i64,
        body: impl FnOnce(&mut Builder<'_, 's>, Term) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let mut sketcher = Sketcher { variables: request.variables, ties: Vec::new() };
        let sketch = sketcher.pattern(request.pattern);
        let mut scope = Scope::new(request.variables, &sketcher.ties, size);
        let mentions = Mentions::of(|mentions| mentions.pattern(request.pattern));
        let mut renaming = Vec::new();
        engine.with_unifier(Unifier::default(), |engine| {
            for (slot, variable) in request.variables.iter().enumerate() {
                if mentions.contains(&Mention::Reads(slot)) && !mentions.contains(&Mention::Binds(slot)) {
                    let value = engine.packed(request.frame, slot, variable.depth > 0);
                    scope.values[slot] = engine.with_new_unknowns(value, &mut renaming);
                }
            }
            let dice: &mut Dice = &mut self.dice.borrow_mut();
            let mut builder = Builder::new(engine, &self.plans, dice, size);
            (builder.runtime, builder.defers_variables) = (request.runtime, request.closed);
            builder.build(&sketch, &mut scope)?.map_or(Ok(None), |skeleton| body(&mut builder, skeleton))
        })
    }

    pub(super) fn generate(
        &self,
        engine: &mut Engine<'_>,
        request: &Request<'_>,
        exhaustive: bool,
    ) -> Result<Option<Term>> {
        let guidance = self.guide.borrow_mut().next(|choice| matches!(choice, Choice::Term(_)));
        let size = if guidance.is_some() { 0 } else { self.size.get() };
        for _ in 0..ATTEMPTS {
            let term = match guidance {
                Some(Choice::Term(term)) => Some(term),
                None if exhaustive => {
                    self.exhaustive.borrow_mut().term(engine, request, &mut self.dice.borrow_mut(), size)
                }
                _ => self.attempt(engine, request, size, |builder, skeleton| {
                    let filled = builder.fill(skeleton, size)?.then(|| builder.engine.resolve(skeleton));
                    filled.map_or(Ok(None), |term| {
                        if request.closed { builder.closed(term, &mut Vec::new()) } else { Ok(Some(term)) }
                    })
                })?,
            };
            if let Some(term) = term
                && request.is_met_by(engine, term)?
            {
                self.log.borrow_mut().push(Choice::Term(term));
                return Ok(Some(term));
            }
            if exhaustive || matches!(guidance, Some(Choice::Term(_))) {
                break;
            }
        }
        Ok(None)
    }

    pub(super) fn derive<'s>(
        &self,
        engine: &mut Engine<'s>,
        draw: &Draw,
        id: JudgmentId,
        request: &Request<'_>,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let places = Places::new(request.pattern, &engine.semantics.judgments[id].is_input);
        let Some(inputs) = self.aside(engine, |engine| self.find_inputs(engine, draw, id, request, &places))? else {
            return Ok(false);
        };
        let value = places.value(&mut engine.store, inputs);
        self.log.borrow_mut().push(Choice::Term(value));
        self.note(draw, value);
        self.holds_of(engine, id, inputs, &places, request, then)
    }

    /// Inputs of which the judgment holds, or on which one of its rules is in error.
    fn find_inputs(
        &self,
        engine: &mut Engine<'_>,
        draw: &Draw,
        id: JudgmentId,
        request: &Request<'_>,
        places: &Places,
    ) -> Result<Option<Term>> {
        let judgment = &engine.semantics.judgments[id];
        let guidance = self.guide.borrow_mut().next(|choice| matches!(choice, Choice::Term(_)));
        let (mut blocker, mut allowance) = (None, WORK_PER_ATTEMPT + WORK_PER_RULE * self.size.get().max(0) as u64);
        for attempt in 0..ATTEMPTS {
            let size = if guidance.is_some() { 0 } else { self.size.get() >> (attempt / 4) };
            let make = |builder: &mut Builder<'_, '_>, skeleton| {
                let items = builder.engine.store.items(skeleton).to_vec();
                let side = |wanted| {
                    items.iter().zip(&judgment.is_input).filter(move |place| *place.1 == wanted).map(|place| *place.0)
                };
                let [inputs, outputs] =
                    [true, false].map(|wanted| builder.engine.store.tuple(&side(wanted).collect::<Terms>()));
                if let Some(Choice::Term(saved)) = guidance {
                    let inputs = places.with_value(&mut builder.engine.store, inputs, saved);
                    return inputs.map_or(Ok(None), |inputs| builder.grounded(inputs, 0));
                }
                builder.seeks_faults = attempt == 0;
                let found = derive_inputs(builder, id, inputs, outputs, size)?;
                blocker = builder.blocker.map(|(rule, premise)| (rule, premise.written())).or(blocker.take());
                Ok(found)
            };
            // Half-made inputs may set a judgment an endless task. If it is only a long one, a later attempt gets through.
            let made = engine.within_work(allowance, |engine| self.attempt(engine, request, size, make))?;
            allowance = if made.is_none() { allowance.saturating_mul(3) } else { allowance };
            if let Some(inputs) = made.flatten()
                && engine.fits(&judgment.domain, inputs)?
                && engine.matches(&places.inputs.outline(), inputs, Frame::NONE)?
            {
                if guidance.is_some() && self.is_loose.get() {
                    return Ok(Some(inputs));
                }
                let holds = self.holds_of(engine, id, inputs, places, request, &mut |_| Ok(true));
                match holds.as_ref().map_err(|error| error.kind()) {
                    Ok(false) | Err(ErrorKind::Refused) => {}
                    Ok(true) if guidance.is_none() && judgment.output_count() == 0 => {
                        return Ok(Some(self.grown(engine, draw, id, inputs, places, request)));
                    }
                    // The case that is made of these inputs meets the same fault, or limit, and shows them.
                    Ok(true) | Err(_) => return Ok(Some(inputs)),
                }
            }
            if matches!(guidance, Some(Choice::Term(_))) {
                break;
            }
        }
        self.blocked(|| match blocker {
            Some((rule, premise)) => format!(
                "`{}` could not be derived: {} is blocked by its premise `{premise}`",
                judgment.name,
                engine.semantics.rules[rule as usize].title()
            ),
            None => format!("`{}` could not be derived: no rule concludes such a goal", judgment.name),
        });
        Ok(None)
    }

    /// A judgment without outputs often checks a whole structure, whose elements refer to one another. Backwards, only
    /// the emptiest of those come out right, so elements are added one at a time for as long as it still holds.
    fn grown(
        &self,
        engine: &mut Engine<'_>,
        draw: &Draw,
        id: JudgmentId,
        mut inputs: Term,
        places: &Places,
        request: &Request<'_>,
    ) -> Term {
        let (Some(site), size) = (self.site_of(draw), self.size.get().min(MOST_GROWN)) else { return inputs };
        let (sites, dice) = ([Some(&self.sites[site])], &mut self.dice.borrow().aside(site as u64));
        let (mut known, domain) = (None, &engine.semantics.judgments[id].domain);
        let mut grow = |engine: &mut Engine<'_>| -> Result<bool> {
            let value = places.value(&mut engine.store, inputs);
            let whole = engine.store.tuple(&[value]);
            let anatomy: &Anatomy = match &mut known {
                Some(anatomy) => anatomy,
                unknown => unknown.insert(Anatomy::of(engine, &self.plans, &sites, whole)?),
            };
            if anatomy.runs.is_empty() || i64::from(engine.store.size(value)) >= size {
                return Ok(false);
            }
            let size = 1 + dice.below(ELEMENT_SIZE) as i64;
            let larger = Editor { engine, plans: &self.plans, dice, anatomy, donor: anatomy, size }.insert()?;
            if let Some(value) = larger.map(|larger| engine.store.items(larger)[0])
                && let Some(larger) = places.with_value(&mut engine.store, inputs, value)
                && engine.fits(domain, larger)?
                && self.holds_of(engine, id, larger, places, request, &mut |_| Ok(true))?
            {
                (inputs, known) = (larger, None);
            }
            Ok(true)
        };
        // A fault or a limit ends the growth. The changes of kept cases will come upon it as a case.
        let all = |engine: &mut Engine<'_>| Ok((0..size).take_while(|_| grow(engine).unwrap_or(false)).count());
        engine.within_work(WORK_TO_GROW, all).ok();
        inputs
    }

    /// The forward check, which also gives the pattern's names their values.
    fn holds_of<'s>(
        &self,
        engine: &mut Engine<'s>,
        id: JudgmentId,
        inputs: Term,
        places: &Places,
        request: &Request<'_>,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let (frame, judgment) = (request.frame, &engine.semantics.judgments[id]);
        if judgment.is_input.is_sorted_by(|earlier, later| earlier >= later)
            && !matches!(request.pattern, Pattern::Guarded(..))
        {
            return engine.each_match(&places.inputs, inputs, frame, &mut |engine| {
                engine.each_result(id, inputs, &places.outputs, frame, then)
            });
        }
        let results = engine.solve(id, inputs)?;
        for result in engine.store.items(results).to_vec() {
            let fact = engine.fact_term(judgment, inputs, Some(result));
            let arguments = engine.store.tuple_of_span(engine.store.span(fact).after(1));
            if engine.each_match(request.pattern, arguments, frame, then)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub(super) fn derive_inputs(
    builder: &mut Builder<'_, '_>,
    id: JudgmentId,
    inputs: Term,
    outputs: Term,
    size: i64,
) -> Result<Option<Term>> {
    // A rule whose conclusion is outside the judgment's form fits no goal, so only a forward run can meet it.
    if builder.finds_fault(inputs, |engine, guessed| engine.solve(id, guessed))? {
        return Ok(Some(builder.engine.resolve(inputs)));
    }
    builder.distinct_names = Some(builder.engine.store.symbols(inputs));
    if !builder.derive(id, inputs, outputs, size)? || !builder.engine.constraints_hold()? {
        return Ok(None);
    }
    builder.fuel += 200;
    // Names that clash put shadowing to the test, but may spoil the derivation.
    if builder.dice.one_in(4) {
        let (moment, taken) = (builder.engine.moment(), builder.distinct_names.take());
        if let Some(clashing) = builder.grounded(inputs, size / 2)?
            && builder.engine.solve(id, clashing).is_ok_and(|results| results != Term::UNIT)
        {
            return Ok(Some(clashing));
        }
        builder.engine.undo(moment);
        builder.distinct_names = taken;
    }
    builder.grounded(inputs, size / 2)
}
