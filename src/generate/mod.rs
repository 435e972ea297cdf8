//! Makes cases. The [`Drawer`] solves the premises that draw, at random or by a [`Script`], and keeps a record of what
//! was drawn. The [`Breeder`] writes scripts by changing the cases of a [`Corpus`], and the [`Shrinker`] by simplifying one.

mod anatomy;
mod atoms;
mod breeder;
mod build;
mod calls;
mod change;
mod choice;
mod corpus;
mod derive;
mod dice;
mod edit;
mod enumerate;
mod exhaustive;
mod forwards;
mod goal;
mod grammar;
mod plans;
mod sample;
mod shrink;
mod sites;
mod sketch;
mod smaller;
mod space;
mod specimen;
pub(crate) mod strategy;
mod terms;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use crate::engine::{Chance, Engine, Frame, Then};
use crate::table::ir::{Draw, Mention, Mentions, Pattern, Premise, RelationId, Request, RuleId, Variable};
use crate::term::{Store, Term, Terms};
use crate::text::Result;
pub(crate) use breeder::{Breeder, Reach, Source};
use choice::Guide;
pub(crate) use choice::{Choice, Script};
pub(crate) use corpus::{Corpus, Harvest};
pub(crate) use dice::{Dice, scramble};
use exhaustive::Exhaustive;
pub(crate) use exhaustive::Supply;
pub(crate) use plans::Plans;
pub(crate) use sample::Sampler;
pub(crate) use shrink::Shrinker;
use sites::Site;

/// The size that a replayed generator starts with. It bounds only the depth of the simplest choices.
const REPLAY_SIZE: i64 = 100;

pub(crate) struct Drawer {
    plans: Arc<Plans>,
    sites: Vec<Site>,
    /// How many of the premises draw.
    draws: usize,
    /// The premises before the first that runs a relation, and their names.
    judged: Vec<Premise>,
    variables: Vec<Variable>,
    dice: RefCell<Dice>,
    /// Whether the case follows a script that leaves things to chance.
    is_loose: Cell<bool>,
    size: Cell<i64>,
    guide: RefCell<Guide>,
    log: RefCell<Vec<Choice>>,
    /// How many generators' rules are under way.
    depth: Cell<usize>,
    /// What the outermost premises drew.
    values: RefCell<Vec<(Term, Option<usize>)>>,
    exhaustive: RefCell<Exhaustive>,
    blocked_rule: Cell<Option<RuleId>>,
    blocker: RefCell<Option<String>>,
}

/// What one case drew.
#[derive(Clone, Default)]
pub(crate) struct Drawn {
    pub choices: Vec<Choice>,
    pub values: Terms,
    /// Why a premise made nothing.
    pub blocker: Option<String>,
    /// For each value that may be edited as a term, its position among the drawer's sites.
    sites: Vec<Option<usize>>,
    /// Drawn terms, each with one that the case worked out and that might stand in its place.
    pub successors: Vec<(Term, Term)>,
    /// The state from which the case ran a relation.
    pub run: Option<(RelationId, Term)>,
}

impl Drawn {
    fn map_terms(&self, change: &mut impl FnMut(Term) -> Term) -> Drawn {
        Drawn {
            choices: self.choices.iter().map(|choice| choice.map_terms(change)).collect(),
            values: self.values.iter().map(|&value| change(value)).collect(),
            blocker: None,
            sites: self.sites.clone(),
            successors: self.successors.iter().map(|&(old, new)| (change(old), change(new))).collect(),
            run: self.run.map(|(relation, start)| (relation, change(start))),
        }
    }
}

/// Several terms are shown and saved as a list, and one as itself.
pub(crate) fn as_one(store: &mut Store, terms: &[Term]) -> Term {
    if let [only] = terms { *only } else { store.list(terms) }
}

pub(crate) fn as_tuple(store: &mut Store, term: Term, count: usize) -> Term {
    if count == 1 {
        store.tuple(&[term])
    } else {
        store.tuple_of_span(store.span_if(term, crate::term::Kind::List).unwrap_or_default())
    }
}

impl Drawer {
    /// Makes one for these premises, and lets the engine use it.
    pub fn install(
        engine: &mut Engine<'_>,
        plans: &Arc<Plans>,
        premises: &[Premise],
        variables: &[Variable],
    ) -> Rc<Drawer> {
        let mentions = |premises| Mentions::of(|mentions| mentions.premises(premises));
        let runs = |premise| {
            let is_run = |mention: &Mention| matches!(mention, Mention::Asks(_, Request::Run | Request::Answers));
            mentions(std::slice::from_ref(premise)).iter().any(is_run)
        };
        let mut sites = Vec::new();
        Site::gather(engine.semantics, premises, &mut sites);
        let drawer = Rc::new(Drawer {
            plans: plans.clone(),
            sites,
            draws: mentions(premises).iter().filter(|mention| matches!(mention, Mention::Draw { .. })).count(),
            judged: premises.iter().take_while(|premise| !runs(premise)).cloned().collect(),
            variables: variables.to_vec(),
            is_loose: Cell::new(false),
            dice: RefCell::new(Dice::new(0)),
            size: Cell::new(0),
            guide: RefCell::new(Guide::Random),
            log: RefCell::default(),
            depth: Cell::new(0),
            values: RefCell::default(),
            exhaustive: RefCell::new(Exhaustive::new(engine.semantics, premises)),
            blocked_rule: Cell::new(None),
            blocker: RefCell::default(),
        });
        engine.draw_with(drawer.clone());
        drawer
    }

    pub fn supply(&self) -> Supply {
        self.exhaustive.borrow().supply
    }

    /// Starts a new case, unless the enumeration has none of this number.
    pub fn begin(&self, seed: u64, size: i64, number: u64) -> bool {
        self.start(Guide::Random, seed, size);
        self.exhaustive.borrow_mut().go_to(number)
    }

    /// Whether some draw takes its terms in order, so that no case may be left out for another.
    pub fn enumerates(&self) -> bool {
        self.exhaustive.borrow().has_draws()
    }

    /// Starts a case that follows a script.
    pub fn follow(&self, script: Script) {
        match script.chance {
            Some((seed, size)) => self.start(Guide::Loose(script.choices.into()), seed, size),
            None => self.start(Guide::Script(script.choices.into()), 0, REPLAY_SIZE),
        }
    }

    fn start(&self, guide: Guide, seed: u64, size: i64) {
        self.finish();
        self.is_loose.set(matches!(guide, Guide::Loose(_)));
        self.guide.replace(guide);
        self.dice.replace(Dice::new(seed));
        self.size.set(size);
    }

    pub fn finish(&self) -> Drawn {
        self.blocked_rule.set(None);
        let (values, sites) = self.values.take().into_iter().unzip();
        Drawn { choices: self.log.take(), values, sites, blocker: self.blocker.take(), ..Drawn::default() }
    }

    fn site_of(&self, draw: &Draw) -> Option<usize> {
        self.sites.iter().position(|site| site.draw == sites::address(draw))
    }

    fn note(&self, draw: &Draw, value: Term) {
        if self.depth.get() == 0 {
            self.values.borrow_mut().push((value, self.site_of(draw)));
        }
    }

    /// What is worked out to make a term is no part of the case, so it is neither observed nor remembered.
    fn aside<'s, T>(&self, engine: &mut Engine<'s>, make: impl FnOnce(&mut Engine<'s>) -> T) -> T {
        if self.depth.get() > 0 {
            return make(engine);
        }
        let made = engine.unobserved(make);
        engine.forget_results();
        made
    }

    fn blocked(&self, why: impl FnOnce() -> String) {
        if self.depth.get() == 0 {
            self.blocker.replace(Some(why()));
        }
    }

    fn pick(&self, engine: &mut Engine<'_>, pattern: &Pattern, options: Term, frame: Frame) -> Result<Option<Term>> {
        let (span, is_outermost) = (engine.store.span(options), self.depth.get() == 0);
        let suits =
            |choice: &Choice| matches!(choice, Choice::Pick(..)) || (is_outermost && matches!(choice, Choice::Term(_)));
        let first = match self.guide.borrow_mut().next(suits) {
            Some(Choice::Pick(earlier, _) | Choice::Term(earlier)) => {
                engine.store.slice(span).iter().position(|&item| item == earlier).unwrap_or(0)
            }
            Some(_) => 0,
            None => self.dice.borrow_mut().below(span.len()),
        };
        for at in (first..span.len()).chain(0..first) {
            let element = engine.store.at(span, at);
            if engine.matches(pattern, element, frame)? {
                self.log.borrow_mut().push(Choice::Pick(element, options));
                return Ok(Some(element));
            }
        }
        Ok(None)
    }
}

impl Chance for Drawer {
    fn draw<'s>(&self, engine: &mut Engine<'s>, draw: &Draw, frame: Frame, then: Then<'_, 's>) -> Result<bool> {
        match draw {
            Draw::Generate { pattern, closed, runtime, exhaustive, variables } => {
                let request = terms::Request { pattern, variables, frame, closed: *closed, runtime: *runtime };
                let Some(term) = self.aside(engine, |engine| self.generate(engine, &request, *exhaustive))? else {
                    self.blocked(|| format!("no term was found for `{}`", engine.pattern_text(pattern, variables)));
                    return Ok(false);
                };
                self.note(draw, term);
                engine.each_match(pattern, term, frame, then)
            }
            Draw::Derive { judgment, arguments, variables } => {
                let request = terms::Request { pattern: arguments, variables, frame, closed: false, runtime: false };
                self.derive(engine, draw, *judgment, &request, then)
            }
            Draw::Pick(pattern, options) => {
                let Some(options) = engine.evaluate(options, frame)? else { return Ok(false) };
                let Some(element) = self.pick(engine, pattern, options, frame)? else { return Ok(false) };
                self.note(draw, element);
                then(engine)
            }
            Draw::Generator { judgment, inputs, outputs } => {
                let Some(inputs) = engine.evaluate(inputs, frame)? else { return Ok(false) };
                let Some(result) = self.aside(engine, |engine| self.run_generator(engine, *judgment, inputs))? else {
                    let (name, rule) = (&engine.semantics.judgments[*judgment].name, self.blocked_rule.get());
                    let rule = rule.map(|rule| {
                        format!(": the premises of {} fail", engine.semantics.rules[rule as usize].title())
                    });
                    self.blocked(|| format!("generator `{name}` made nothing{}", rule.unwrap_or_default()));
                    return Ok(false);
                };
                let results = Terms::from_slice(engine.store.items(result));
                let value = as_one(&mut engine.store, &results);
                self.note(draw, value);
                engine.each_match(outputs, result, frame, then)
            }
        }
    }
}
