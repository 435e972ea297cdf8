//! The draws among some premises that take any term which passes their test, so that their terms may be edited.

use super::anatomy::{Layout, sketch_of};
use super::sketch::Sketch;
use super::terms::Places;
use crate::table::Semantics;
use crate::table::ir::{Condition, Draw, Item, Pattern, Premise};
use crate::term::Kind;

/// How terms are made for a draw.
#[derive(Clone, Copy, Default)]
pub(super) struct Manner {
    pub closed: bool,
    pub runtime: bool,
}

pub(super) struct Site {
    /// The address of its draw.
    pub draw: usize,
    /// Of its value: one term, or a list of several.
    pub outline: Pattern,
    pub layout: Layout,
    pub sketch: Sketch,
    pub manner: Manner,
}

pub(super) fn address(draw: &Draw) -> usize {
    std::ptr::from_ref(draw).addr()
}

fn items(pattern: &Pattern) -> &[Item] {
    if let Pattern::Group(group) = pattern.core() { &group.items } else { &[] }
}

fn as_one(items: Vec<Item>) -> Pattern {
    if let [Item::One(only)] = &items[..] { only.clone() } else { Pattern::group(Kind::List, items) }
}

impl Site {
    fn of(semantics: &Semantics, draw: &Draw) -> Option<Site> {
        let (pattern, manner) = match draw {
            Draw::Generate { pattern, closed, runtime, .. } => {
                (pattern.clone(), Manner { closed: *closed, runtime: *runtime })
            }
            Draw::Derive { judgment, arguments, .. } => {
                let places = Places::new(arguments, &semantics.judgments[*judgment].is_input);
                (as_one(places.open.iter().map(|&at| items(&places.inputs)[at].clone()).collect()), Manner::default())
            }
            Draw::Generator { judgment, .. } if semantics.judgments[*judgment].shrink_while.is_some() => {
                (as_one(items(&semantics.judgments[*judgment].range.pattern).to_vec()), Manner::default())
            }
            Draw::Generator { .. } | Draw::Pick(..) => return None,
        };
        let outline = pattern.outline();
        Some(Site { draw: address(draw), layout: Layout::of(&outline), sketch: sketch_of(&outline), outline, manner })
    }

    pub fn gather(semantics: &Semantics, premises: &[Premise], found: &mut Vec<Site>) {
        for premise in premises {
            match &premise.condition {
                Condition::And(inner) | Condition::Or(inner) => Site::gather(semantics, inner, found),
                Condition::Each(inner, _) => Site::gather(semantics, std::slice::from_ref(inner), found),
                Condition::Draw(draw) => found.extend(Site::of(semantics, draw)),
                _ => {}
            }
        }
    }
}
