//! How much of its context a rule can see, worked out from the way that it is written.

use rustc_hash::FxHashSet;

use crate::engine::Engine;
use crate::table::Semantics;
use crate::table::ir::*;
use crate::term::Kind;

/// One of the lists that a `within` spells out on the way to its hole.
pub(super) struct Level<'s> {
    pub items: &'s [Item],
    /// The one item that may hold the hole.
    pub onwards: usize,
}

/// What a rule's `into` does to the way down to its redex.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    /// It has no `into`, or one that makes no use of the old way down.
    Independent,
    /// It keeps the way, and replaces items beside its first so many lists.
    Beside(usize),
}

/// A rule that sees of the way down to its redex only whether some patterns match there.
pub(super) struct Reach<'s> {
    /// The sorts and lists in those patterns, each with how deep in the context it may be tried.
    pub questions: Vec<(usize, &'s Pattern)>,
    /// How many lists its `within` spells out.
    pub depth: usize,
    pub effect: Effect,
}

pub(super) fn reads(gather: impl FnOnce(&mut Mentions), slots: &[Slot]) -> bool {
    Mentions::of(gather).iter().any(|mention| matches!(mention, Mention::Reads(slot) if slots.contains(slot)))
}

/// Whether no term of a sort has a hole.
fn lacks_holes(semantics: &Semantics, sort: Sort) -> bool {
    let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
    while let Some(sort) = pending.pop() {
        let Sort::Nonterminal(id) = sort else {
            if sort == Sort::Any {
                return false;
            }
            continue;
        };
        let mut admits_holes = |part: &Pattern| {
            if let Pattern::Sort(sort) | Pattern::Same(_, sort) = part {
                pending.extend(seen.insert(*sort).then_some(*sort));
            }
            matches!(part, Pattern::Hole | Pattern::InHole(_) | Pattern::Equal(_))
        };
        let productions = &semantics.nonterminals[id as usize].productions;
        if productions.iter().any(|production| production.matcher.pattern.any(&mut admits_holes)) {
            return false;
        }
    }
    true
}

/// Follows the names that may hold the hole through a rule's premises.
struct Tracer<'s> {
    semantics: &'s Semantics,
    variables: &'s [Variable],
    /// The name that `within` gives to the rest of the way, and how deep that begins.
    way: (Slot, usize),
    /// That name, and those that patterns bind to parts of it.
    holders: Vec<Slot>,
    questions: Vec<(usize, &'s Pattern)>,
}

impl<'s> Tracer<'s> {
    fn premises(&mut self, premises: &'s [Premise]) -> Option<()> {
        premises.iter().try_for_each(|premise| match &premise.condition {
            Condition::Not(inner) | Condition::And(inner) | Condition::Or(inner) => self.premises(inner),
            Condition::Where(pattern, Template::Variable(slot)) if *slot == self.way.0 => {
                self.pattern(pattern, self.way.1)
            }
            _ => (!reads(|all| all.premises(std::slice::from_ref(premise)), &self.holders)).then_some(()),
        })
    }

    fn pattern(&mut self, pattern: &'s Pattern, depth: usize) -> Option<()> {
        // The top list of a context is always at hand, but a sort asks about all that is under it too.
        if matches!((pattern, depth), (Pattern::Sort(_), _) | (Pattern::Group(_), 1..)) {
            self.questions.push((depth, pattern));
        }
        match pattern {
            Pattern::Sort(_) | Pattern::Literal(_) => Some(()),
            Pattern::Same(slot, sort) => {
                (!self.holders.contains(slot) && lacks_holes(self.semantics, *sort)).then_some(())
            }
            Pattern::Bind(slot, inner) => {
                self.holders.extend((!lacks_holes(self.semantics, self.variables[*slot].sort)).then_some(*slot));
                self.pattern(inner, depth)
            }
            Pattern::Group(group) => group.items.iter().try_for_each(|item| {
                self.pattern(item.pattern(), depth + 1)?;
                let Item::Many(Repeat { iteration, .. }) = item else { return Some(()) };
                for link in &iteration.collects {
                    self.holders.extend(self.holders.contains(&link.element).then_some(link.sequence));
                }
                iteration.reads.iter().all(|link| !self.holders.contains(&link.sequence)).then_some(())
            }),
            _ => None,
        }
    }
}

impl<'s> Engine<'s> {
    /// The list that a context's pattern starts with, if just one of its items may hold the hole.
    pub(super) fn level(&self, pattern: &'s Pattern) -> Option<Level<'s>> {
        let Pattern::Group(group) = pattern else { return None };
        let mut holders = (0..group.items.len()).filter(|&at| self.may_hold_own_hole(group.items[at].pattern()));
        let onwards = holders.next().filter(|_| group.kind == Kind::List && holders.next().is_none())?;
        matches!(group.items[onwards], Item::One(_)).then_some(Level { items: &group.items, onwards })
    }

    /// Whether a part of an `into` may have a hole of its own, which could be the one that is filled.
    pub(super) fn offers_hole(&self, piece: &Piece, variables: &[Variable]) -> bool {
        match piece {
            Piece::One(Template::Variable(slot)) | Piece::Splice(slot) => {
                self.may_hold_own_hole(&Pattern::Sort(variables[*slot].sort))
            }
            Piece::One(Template::Literal(term)) => self.store.holes(*term) > 0,
            Piece::One(Template::Group(_, pieces)) => pieces.iter().any(|piece| self.offers_hole(piece, variables)),
            Piece::One(template) => matches!(template, Template::Plug(..)),
            Piece::Many(piece, _) => self.offers_hole(piece, variables),
        }
    }

    /// `None` for a rule that may need its whole context.
    pub(super) fn reach(&self, reduction: &'s Reduction) -> Option<Reach<'s>> {
        let (rule, mut rest, mut levels) = (&reduction.rule, &reduction.within, Vec::new());
        while let Some(level) = self.level(rest) {
            rest = level.items[level.onwards].pattern();
            levels.push(level);
        }
        let way = match rest {
            _ if reduction.makes_names => return None,
            Pattern::Bind(slot, inner) if matches!(**inner, Pattern::Sort(_)) => *slot,
            Pattern::Sort(_) | Pattern::Hole => Slot::MAX,
            _ => return None,
        };
        let (semantics, variables, depth) = (self.semantics, &rule.variables, levels.len());
        let mut tracer = Tracer { semantics, variables, way: (way, depth), holders: vec![way], questions: Vec::new() };
        tracer.premises(&rule.given)?;
        let Tracer { holders, questions, .. } = tracer;
        if reads(|all| all.pattern(&reduction.within), &holders) || reads(|all| all.template(&rule.to), &holders) {
            return None;
        }
        let Some(mut into) = reduction.into.as_ref().filter(|into| reads(|all| all.template(into), &holders)) else {
            return Some(Reach { questions, depth, effect: Effect::Independent });
        };
        for Level { items, onwards } in levels {
            let Template::Group(Kind::List, pieces) = into else { return None };
            (pieces.len() == items.len() && items.len() <= u8::MAX.into()).then_some(())?;
            for (position, pair) in items.iter().zip(pieces).enumerate() {
                match pair {
                    (Item::One(_), Piece::One(template)) if position == onwards => into = template,
                    (Item::One(_), piece @ Piece::One(template))
                        if !reads(|all| all.template(template), &holders) && !self.offers_hole(piece, variables) => {}
                    _ => return None,
                }
            }
        }
        let keeps_way = matches!(into, Template::Variable(slot) if *slot == way);
        keeps_way.then_some(Reach { questions, depth, effect: Effect::Beside(depth) })
    }
}
