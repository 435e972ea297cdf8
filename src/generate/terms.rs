//! The draws that make a whole term at once: from the grammar, or from a judgment run backwards.

use super::build::{Builder, Scope};
use super::sketch::Sketcher;
use super::{Choice, Dice, Drawer, as_one, as_tuple};
use crate::engine::{Engine, Frame, Then, Unifier};
use crate::table::ir::{Group, Item, JudgmentId, Mention, Mentions, Pattern, Variable};
use crate::term::{Kind, Term, Terms};
use crate::text::{ErrorKind, Result};

const ATTEMPTS: usize = 24;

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
struct Places {
    inputs: Pattern,
    outputs: Pattern,
    /// The inputs, by position among them, that are not known beforehand.
    open: Vec<usize>,
}

impl Places {
    fn new(arguments: &Pattern, is_input: &[bool]) -> Places {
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
            let mut builder = Builder {
                engine,
                plans: &self.plans,
                dice,
                fuel: 200 + 30 * size.max(0),
                runtime: request.runtime,
                defers_variables: request.closed,
                distinct_names: None,
                blocker: None,
                seeks_faults: false,
            };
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
        id: JudgmentId,
        request: &Request<'_>,
        then: Then<'_, 's>,
    ) -> Result<bool> {
        let places = Places::new(request.pattern, &engine.semantics.judgments[id].is_input);
        let Some(inputs) = self.aside(engine, |engine| self.find_inputs(engine, id, request, &places))? else {
            return Ok(false);
        };
        let open: Terms = places.open.iter().map(|&at| engine.store.items(inputs)[at]).collect();
        let value = as_one(&mut engine.store, &open);
        self.log.borrow_mut().push(Choice::Term(value));
        self.note(value);
        self.holds_of(engine, id, inputs, &places, request, then)
    }

    /// Inputs of which the judgment holds, or on which one of its rules is in error.
    fn find_inputs(
        &self,
        engine: &mut Engine<'_>,
        id: JudgmentId,
        request: &Request<'_>,
        places: &Places,
    ) -> Result<Option<Term>> {
        let judgment = &engine.semantics.judgments[id];
        let guidance = self.guide.borrow_mut().next(|choice| matches!(choice, Choice::Term(_)));
        let mut blocker = None;
        for attempt in 0..ATTEMPTS {
            let size = if guidance.is_some() { 0 } else { self.size.get() >> (attempt / 8) };
            let inputs = self.attempt(engine, request, size, |builder, skeleton| {
                let items = builder.engine.store.items(skeleton).to_vec();
                let side = |wanted| {
                    items.iter().zip(&judgment.is_input).filter(move |place| *place.1 == wanted).map(|place| *place.0)
                };
                let [inputs, outputs] =
                    [true, false].map(|wanted| builder.engine.store.tuple(&side(wanted).collect::<Terms>()));
                if let Some(Choice::Term(saved)) = guidance {
                    return restore(builder, inputs, saved, &places.open);
                }
                builder.seeks_faults = attempt == 0;
                let found = derive_inputs(builder, id, inputs, outputs, size)?;
                blocker = builder.blocker.map(|(rule, premise)| (rule, premise.written())).or(blocker.take());
                Ok(found)
            })?;
            if let Some(inputs) = inputs
                && engine.fits(&judgment.domain, inputs)?
                && engine.matches(&places.inputs.outline(), inputs, Frame::NONE)?
            {
                let holds = self.holds_of(engine, id, inputs, places, request, &mut |_| Ok(true));
                match holds.as_ref().map_err(|error| error.kind()) {
                    Ok(false) | Err(ErrorKind::Refused) => {}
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

/// The inputs, with the saved terms in their open places.
fn restore(builder: &mut Builder<'_, '_>, mut inputs: Term, saved: Term, open: &[usize]) -> Result<Option<Term>> {
    let store = &mut builder.engine.store;
    let saved = as_tuple(store, saved, open.len());
    if store.items(saved).len() != open.len() {
        return Ok(None);
    }
    for (position, &at) in open.iter().enumerate() {
        inputs = store.with_item(inputs, at, store.items(saved)[position]);
    }
    builder.grounded(inputs, 0)
}

fn derive_inputs(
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
