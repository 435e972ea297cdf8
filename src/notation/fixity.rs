//! Precedence: how tightly a form holds together, and what each of its parts must be to stand without parentheses.

use super::shape::{Name, Shape};
use super::sorts::Sorts;
use super::template::{Piece, words};
use super::words::split;
use super::{Entry, Node, Notation, Subject};
use crate::table::ir::Sort;
use crate::table::schema::{self, Associativity};
use crate::text::Result;

/// A stated precedence, or one of the two levels above them all.
pub(super) type Level = u32;

/// Of a form that starts or ends with a part and states no precedence.
const UNRANKED: Level = Level::MAX - 1;
/// Of an atom, a list, or a form with words at both ends.
pub(super) const CLOSED: Level = Level::MAX;

#[derive(Clone, Default)]
pub(super) struct Slot {
    /// The lowest level that may stand here.
    pub least: Level,
    is_first: bool,
    is_last: bool,
    /// Whether only space parts it from another part.
    is_juxtaposed: bool,
    /// The words that may come right after it.
    followers: Vec<String>,
    /// Whether one of those is another form's operator.
    meets_operator: bool,
}

pub(crate) struct Fixity {
    pub(super) level: Level,
    pub(super) slots: Vec<Slot>,
    /// The sorts of the parts that it may start with, and end with.
    first: Vec<Sort>,
    last: Vec<Sort>,
}

/// What a node stands in.
#[derive(Clone, Copy)]
pub(crate) enum Surround<'n, 'a> {
    /// Nothing that could run together with it.
    Free,
    /// An S-expression.
    List,
    /// A part, by its number, of the entry for a node.
    Part(&'n Entry, usize, Node<'a>),
}

#[derive(Clone, Copy, PartialEq)]
enum Neighbour<'p> {
    Edge,
    Part,
    Word(&'p str),
}

#[derive(Clone, Copy)]
enum Side {
    Before,
    After,
}

/// What may come first on that side of a part, when these pieces stand there and `beyond` comes after them.
fn nearest<'p>(pieces: &'p [Piece], side: Side, beyond: &[Neighbour<'p>]) -> Vec<Neighbour<'p>> {
    let mut found = Vec::new();
    for step in 0..pieces.len() {
        let outwards = |length: usize, step: usize| if let Side::After = side { step } else { length - 1 - step };
        let solid = match &pieces[outwards(pieces.len(), step)] {
            Piece::Part(..) => Some(Neighbour::Part),
            Piece::Literal(text, _) => {
                let words = split(text);
                (!words.is_empty()).then(|| Neighbour::Word(words[outwards(words.len(), 0)]))
            }
            Piece::Repeat(repeat) => {
                found.extend(nearest(&repeat.body, side, &[]));
                None
            }
            Piece::Space(..) => None,
        };
        if let Some(solid) = solid {
            found.push(solid);
            return found;
        }
    }
    found.extend(beyond);
    found
}

fn survey<'p>(pieces: &'p [Piece], before: &[Neighbour<'p>], after: &[Neighbour<'p>], slots: &mut [Slot]) {
    for (position, piece) in pieces.iter().enumerate() {
        let mut before = nearest(&pieces[..position], Side::Before, before);
        let mut after = nearest(&pieces[position + 1..], Side::After, after);
        match piece {
            Piece::Part(number, _) => {
                let slot = &mut slots[*number];
                slot.is_first |= before.contains(&Neighbour::Edge);
                slot.is_last |= after.contains(&Neighbour::Edge);
                slot.is_juxtaposed |= before.contains(&Neighbour::Part) || after.contains(&Neighbour::Part);
                for neighbour in after {
                    if let Neighbour::Word(word) = neighbour {
                        slot.followers.push(word.to_owned());
                    }
                }
            }
            Piece::Repeat(repeat) => {
                for (side, neighbours) in [(Side::Before, &mut before), (Side::After, &mut after)] {
                    neighbours.extend(nearest(&repeat.separator, side, &nearest(&repeat.body, side, &[])));
                }
                survey(&repeat.body, &before, &after, slots);
            }
            _ => {}
        }
    }
}

/// The parts that stand right inside the parentheses of a text such as `(«a» + «b»)`. Those are its operands, and the
/// reader of `(1 + 2 * 3)` must not have to guess.
fn bracketed_operands(pieces: &[Piece]) -> Vec<usize> {
    let is = |piece: &Piece, bracket: &str| matches!(piece, Piece::Literal(text, _) if text == bracket);
    let is_enclosed = {
        let words = words(pieces);
        let inside = words.strip_prefix(&["("]).and_then(|rest| rest.strip_suffix(&[")"]));
        inside.is_some_and(|inside| !inside.contains(&",") && inside.iter().find(|w| "()".contains(**w)) != Some(&")"))
    };
    let opened = match pieces {
        [open, Piece::Part(number, _), _, _, ..] if is(open, "(") => Some(*number),
        _ => None,
    };
    let closed = match pieces {
        [.., _, _, Piece::Part(number, _), close] if is(close, ")") => Some(*number),
        _ => None,
    };
    opened.into_iter().chain(closed).filter(|_| is_enclosed).collect()
}

impl Fixity {
    pub(super) fn of(stated: &schema::Notation, pieces: &[Piece], parts: &[Name], sorts: &Sorts<'_>) -> Result<Fixity> {
        if stated.associativity.is_some() && stated.precedence.is_none() {
            return Err(stated.form.error("this notation has an `associativity`, so it needs a `precedence`"));
        }
        let mut slots = vec![Slot::default(); parts.len()];
        survey(pieces, &[Neighbour::Edge], &[Neighbour::Edge], &mut slots);
        let sorts_at = |is_at: fn(&Slot) -> bool| -> Vec<Sort> {
            slots.iter().zip(parts).filter(|(slot, _)| is_at(slot)).map(|(_, part)| part.sort).collect()
        };
        let (first, last) = (sorts_at(|slot| slot.is_first), sorts_at(|slot| slot.is_last));
        // An atom at an end is as good as a word there.
        let is_word = |(slot, part): (&Slot, &Name)| {
            stated.precedence.is_none()
                && part.depth == 0
                && !slot.is_juxtaposed
                && sorts.is_atomic(&Shape::Part(part.sort))
        };
        let is_closed = slots.iter().zip(parts).filter(|(slot, _)| slot.is_first || slot.is_last).all(is_word);
        let level = if is_closed { CLOSED } else { stated.precedence.map_or(UNRANKED, Level::from) };
        // A prefix or a suffix can nest in only one way.
        let leaning = stated.associativity.or(match (first.is_empty(), last.is_empty()) {
            (true, _) => Some(Associativity::Right),
            (_, true) => Some(Associativity::Left),
            _ => None,
        });
        for (slot, part) in slots.iter_mut().zip(parts).filter(|_| level < UNRANKED) {
            slot.least = match (slot.is_first, slot.is_last, leaning) {
                (true, false, Some(Associativity::Left)) | (false, true, Some(Associativity::Right))
                    if part.depth == 0 =>
                {
                    level
                }
                (false, false, _) if !slot.is_juxtaposed => 0,
                _ => level + 1,
            };
        }
        bracketed_operands(pieces).into_iter().for_each(|number| slots[number].least = CLOSED);
        Ok(Fixity { level, slots, first, last })
    }

    /// Whether it writes one term right after another, as an application does.
    pub(super) fn juxtaposes(&self) -> bool {
        let juxtaposed = || self.slots.iter().filter(|slot| slot.is_juxtaposed);
        // In `«a» «op» «b»` the part in the middle does for a word.
        juxtaposed().any(|slot| slot.is_first) && juxtaposed().all(|slot| slot.is_first || slot.is_last)
    }
}

/// Works out what depends on all the entries together.
pub(super) fn settle(notation: &mut Notation<'_>) {
    let ranked = || notation.of_terms().map(|entry| &entry.fixity).filter(|fixity| fixity.level < UNRANKED);
    let mut operators: Vec<(String, Level)> = Vec::new();
    for fixity in ranked() {
        let words = fixity.slots.iter().filter(|slot| slot.is_first).flat_map(|slot| &slot.followers);
        operators.extend(words.map(|word| (word.clone(), fixity.level)));
    }
    // `f -1` would be an application that looks like a subtraction.
    if operators.iter().any(|(word, _)| word == "-") {
        notation.negative = ranked().filter(|it| it.juxtaposes()).map(|it| it.level).min().unwrap_or(CLOSED);
    }
    // In `-2 ^ 2` the sign must hold no tighter than the table's own does.
    let starts_with_sign = |entry: &&Entry| {
        entry.fixity.first.is_empty() && entry.text.as_deref().is_some_and(|text| words(text) == ["-"])
    };
    let signs = notation.of_terms().filter(starts_with_sign).map(|entry| entry.fixity.level);
    notation.negative = signs.filter(|&level| level < UNRANKED).fold(notation.negative, Level::min);
    // In `def x : a = b`, where `=` is an operator too, `a` ends at the first `=`.
    for entry in notation.entries.iter_mut().filter(|entry| entry.subject == Subject::Term) {
        let is_ranked = entry.fixity.level < UNRANKED;
        for slot in entry.fixity.slots.iter_mut().filter(|slot| !(is_ranked && slot.is_first)) {
            for (_, level) in operators.iter().filter(|(word, _)| slot.followers.contains(word)) {
                (slot.least, slot.meets_operator) = (slot.least.max(level + 1), true);
            }
        }
    }
}

impl Notation<'_> {
    /// Whether a node that is printed by this entry needs parentheses.
    pub fn needs_parentheses(&self, entry: &Entry, surround: Surround<'_, '_>) -> bool {
        let inner = &entry.fixity;
        let (outer, slot, node) = match surround {
            _ if inner.level == CLOSED => return false,
            Surround::Free => return false,
            Surround::List => return true,
            Surround::Part(outer, number, node) => (outer, &outer.fixity.slots[number], node),
        };
        let (is_ranked, is_in_ranked) = (inner.level < UNRANKED, outer.fixity.level < UNRANKED);
        if inner.level < slot.least || is_ranked && is_in_ranked {
            return inner.level < slot.least;
        }
        // With no precedence to go by, they are needed if the outer form could be taken for a part of the inner one.
        let takes_outer = |sorts: &[Sort]| {
            sorts.iter().any(|&sort| match sort {
                Sort::Any => {
                    outer.subject == Subject::Term || is_in_ranked || entry.subject == Subject::Pattern && !is_ranked
                }
                _ => self.sorts.admits(node, sort),
            })
        };
        let on_either_side = (is_ranked || is_in_ranked) && (slot.is_first || slot.is_last);
        slot.is_juxtaposed
            || slot.meets_operator && !is_ranked
            || (slot.is_first || on_either_side) && takes_outer(&inner.last)
            || (slot.is_last || on_either_side) && takes_outer(&inner.first)
    }

    /// Whether a negative number needs parentheses.
    pub fn negative_needs_parentheses(&self, surround: Surround<'_, '_>) -> bool {
        match surround {
            Surround::Free => false,
            Surround::List => self.negative < CLOSED,
            Surround::Part(outer, number, _) => {
                let slot = &outer.fixity.slots[number];
                // Readers take −2² for −(2²), whether or not the table has a negation.
                self.negative < slot.least || slot.followers.iter().any(|word| ["^", "**"].contains(&word.as_str()))
            }
        }
    }
}
