//! The `exhaustive` draws among some premises. Each case gives them the next member of their one enumeration.

use super::Dice;
use super::enumerate::{Enumeration, Position};
use super::space::Productions;
use super::terms::Request;
use crate::engine::Engine;
use crate::table::Semantics;
use crate::table::ir::{Condition, Draw, Mention, Mentions, Pattern, Premise};
use crate::term::Term;

/// How the cases of some premises come about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Supply {
    /// Nothing is drawn, so there is one case.
    Single,
    /// Every draw is exhaustive, and the cases are finitely many.
    Finite,
    /// Every draw is exhaustive.
    Endless,
    Random,
}

pub(super) struct Exhaustive {
    pub supply: Supply,
    /// The address of each draw's pattern.
    draws: Vec<usize>,
    enumeration: Enumeration,
    position: Option<Position>,
}

/// Those that a case makes at most once each.
fn gather<'p>(premises: &'p [Premise], found: &mut Vec<(&'p Pattern, Productions)>) {
    for premise in premises {
        match &premise.condition {
            Condition::And(inner) | Condition::Or(inner) => gather(inner, found),
            Condition::Draw(Draw::Generate { pattern, runtime, exhaustive: true, .. }) => {
                found.push((pattern, Productions::allowing(*runtime)))
            }
            _ => {}
        }
    }
}

impl Exhaustive {
    pub fn new(semantics: &Semantics, premises: &[Premise]) -> Exhaustive {
        let mut patterns = Vec::new();
        gather(premises, &mut patterns);
        let mentions = Mentions::of(|mentions| mentions.premises(premises));
        let enumeration = Enumeration::new(semantics, &patterns);
        let supply = match mentions.iter().filter(|mention| matches!(mention, Mention::Draw { .. })).count() {
            0 => Supply::Single,
            draws if draws > patterns.len() => Supply::Random,
            _ if enumeration.is_finite() => Supply::Finite,
            _ => Supply::Endless,
        };
        let draws = patterns.iter().map(|draw| std::ptr::from_ref(draw.0).addr()).collect();
        Exhaustive { supply, draws, enumeration, position: None }
    }

    pub fn has_draws(&self) -> bool {
        !self.draws.is_empty()
    }

    /// Goes to the case with this number, and tells whether there is one. Beside random draws, the terms never run out.
    pub fn go_to(&mut self, number: u64) -> bool {
        self.position = match self.supply {
            Supply::Random => self.enumeration.find_cyclically(number),
            _ => self.enumeration.find(number).ok(),
        };
        self.position.is_some() || self.supply == Supply::Random
    }

    /// A draw that may be made many times in a case, as one in a generator may, takes an early term at random.
    pub fn term(&mut self, engine: &mut Engine<'_>, request: &Request<'_>, dice: &mut Dice, size: i64) -> Option<Term> {
        if let Some(at) = self.draws.iter().position(|&draw| draw == std::ptr::from_ref(request.pattern).addr()) {
            return Some(self.enumeration.terms(engine, self.position?)?[at]);
        }
        let mut own = Enumeration::new(engine.semantics, &[(request.pattern, Productions::allowing(request.runtime))]);
        let position = own.find_cyclically(dice.below((size.max(0) as usize + 2).pow(2)) as u64)?;
        Some(own.terms(engine, position)?[0])
    }
}
