//! Forms and productions reduced to their shapes, and the parts that a shape picks out of a node.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::node::{Bracket, Item, Node};
use crate::table::Semantics;
use crate::table::ir::Sort;
use crate::term::{Form, Store, Syntax, deep};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A symbol, and whether the table makes it a keyword.
    Word(String, bool),
    /// Any other atom, as spelt.
    Atom(String),
    /// A metavariable.
    Part(Sort),
    /// Each item, and whether it repeats.
    Group(Bracket, Vec<(Shape, bool)>),
}

/// A metavariable of a form, and how many ellipses it stands under.
pub(super) struct Name {
    pub name: String,
    pub depth: usize,
    pub sort: Sort,
}

/// What a metavariable matched.
#[derive(Clone)]
pub(crate) enum Capture<'a> {
    /// A node, and the positions that lead to it from the whole.
    One(Node<'a>, SmallVec<[usize; 2]>),
    /// Each element, with the ellipses after it.
    Many(Vec<(Capture<'a>, &'a [Syntax])>),
}

impl Capture<'_> {
    pub fn size(&self) -> usize {
        match self {
            Capture::One(node, _) => node.size(),
            Capture::Many(elements) => elements.iter().map(|(element, _)| element.size()).sum(),
        }
    }
}

pub(super) struct ShapeReader<'a> {
    semantics: &'a Semantics,
    store: &'a mut Store,
    /// The metavariables and the keywords read so far.
    pub names: Vec<Name>,
    pub keywords: FxHashSet<String>,
}

impl<'a> ShapeReader<'a> {
    pub fn new(semantics: &'a Semantics, store: &'a mut Store) -> ShapeReader<'a> {
        ShapeReader { semantics, store, names: Vec::new(), keywords: FxHashSet::default() }
    }

    pub fn read(&mut self, syntax: &Syntax, depth: usize) -> Shape {
        let node = Node::Written(syntax);
        if let Some(bracket) = node.bracket() {
            let item = |(position, item): (usize, &Item<'_>)| match item.node {
                Node::Written(head) if position == 0 && bracket == Bracket::Call => (self.word(head), false),
                Node::Written(inner) => {
                    let repeats = !item.dots.is_empty();
                    (deep(|| self.read(inner, depth + usize::from(repeats))), repeats)
                }
                Node::Term(..) => unreachable!("the items of syntax are syntax"),
            };
            return Shape::Group(bracket, node.items().iter().enumerate().map(item).collect());
        }
        match syntax.symbol().and_then(|name| Some((name, sort_of(self.semantics, name)?))) {
            Some((name, sort)) => self.part(name, sort, depth),
            None => self.word(syntax),
        }
    }

    /// As [`Self::read`], for a production, whose conditions and contexts are taken to allow anything.
    pub fn production(&mut self, syntax: &Syntax) -> Shape {
        match (syntax.headed(), &syntax.form) {
            (Some(("side-condition" | "hide-hole", [inner, ..]) | ("name", [_, inner])), _) => self.production(inner),
            (Some(("variable-except" | "variable-prefix", _)), _) => self.part("_", Sort::Symbol, 0),
            (Some(("in-hole", _)), _) | (_, Form::Call(_)) => self.part("_", Sort::Any, 0),
            (_, Form::Group(kind, items)) => {
                let repeats = |position: usize| items.get(position + 1).is_some_and(Syntax::is_ellipsis);
                let kept = items.iter().enumerate().filter(|(_, item)| !item.is_ellipsis());
                let items = kept.map(|(position, item)| (deep(|| self.production(item)), repeats(position)));
                Shape::Group(Bracket::Group(*kind), items.collect())
            }
            _ => self.read(syntax, 0),
        }
    }

    fn part(&mut self, name: &str, sort: Sort, depth: usize) -> Shape {
        self.names.push(Name { name: name.to_owned(), depth, sort });
        Shape::Part(sort)
    }

    fn word(&mut self, syntax: &Syntax) -> Shape {
        match Node::Written(syntax).symbol() {
            Some(name) if syntax.symbol() != Some("hole") => {
                let symbol = self.store.symbol(name);
                self.keywords.insert(name.to_owned());
                Shape::Word(name.to_owned(), self.store.is_keyword(symbol))
            }
            _ => Shape::Atom(syntax.to_string()),
        }
    }
}

/// The sort of a symbol of a rule, if it is a metavariable.
pub(super) fn sort_of(semantics: &Semantics, name: &str) -> Option<Sort> {
    if name == "_" { Some(Sort::Any) } else { semantics.names.sort_of(name) }
}

/// Decides whether a node may stand for a metavariable of a sort.
pub(super) type Admits<'t> = &'t dyn Fn(Node<'_>, Sort) -> bool;

impl Shape {
    /// The symbol that this is or starts with.
    pub fn keyword(&self) -> Option<&str> {
        match self {
            Shape::Word(name, _) => Some(name),
            Shape::Group(_, items) => match items.first() {
                Some((Shape::Word(name, _), false)) => Some(name),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn fits(&self, node: Node<'_>, admits: Admits<'_>) -> bool {
        match self {
            Shape::Word(name, keyword) => {
                // A program's variable may be spelt like a run-time keyword.
                let lookalike = matches!(node, Node::Term(store, term) if *keyword && !store.is_keyword(term));
                node.symbol() == Some(name) && !lookalike
            }
            Shape::Atom(spelling) => node.bracket().is_none() && node.spelling() == *spelling,
            Shape::Part(sort) => admits(node, *sort),
            Shape::Group(bracket, shapes) => {
                node.bracket() == Some(*bracket)
                    && self.keyword().is_none_or(|name| node.head().and_then(Node::symbol) == Some(name))
                    && deep(|| split(shapes, &node.items(), admits)).is_some()
            }
        }
    }

    /// What each metavariable matched, in order, in a node that [fits](Self::fits).
    pub(super) fn capture<'a>(&self, node: Node<'a>, admits: Admits<'_>, path: &[usize], out: &mut Vec<Capture<'a>>) {
        let shapes = match self {
            Shape::Part(..) => return out.push(Capture::One(node, path.into())),
            Shape::Group(_, shapes) => shapes,
            _ => return,
        };
        let items = node.items();
        let mut next = 0;
        for ((shape, repeats), count) in shapes.iter().zip(split(shapes, &items, admits).unwrap_or_default()) {
            let mut sequences = vec![Vec::new(); if *repeats { shape.parts() } else { 0 }];
            for (position, item) in items.iter().enumerate().skip(next).take(count) {
                let (path, start) = ([path, &[position]].concat(), out.len());
                deep(|| shape.capture(item.node, admits, &path, out));
                if *repeats {
                    let elements = sequences.iter_mut().zip(out.drain(start..));
                    elements.for_each(|(sequence, element)| sequence.push((element, item.dots)));
                }
            }
            out.extend(sequences.into_iter().map(Capture::Many));
            next += count;
        }
    }

    /// The number of metavariables.
    pub fn parts(&self) -> usize {
        match self {
            Shape::Part(..) => 1,
            Shape::Group(_, shapes) => deep(|| shapes.iter().map(|(shape, _)| shape.parts()).sum()),
            _ => 0,
        }
    }
}

/// How many of the items each shape takes. An ellipsis takes as many as it can.
fn split(shapes: &[(Shape, bool)], items: &[Item<'_>], admits: Admits<'_>) -> Option<Vec<usize>> {
    let Some(((shape, repeats), later)) = shapes.split_first() else { return items.is_empty().then(Vec::new) };
    let needed = later.iter().filter(|(_, repeats)| !repeats).count();
    let spare = items.len().checked_sub(needed)?;
    // After the last ellipsis, the number of items leaves no choice.
    let fewest = if needed == later.len() { spare } else { 0 };
    let (fewest, most) = if *repeats { (fewest, spare) } else { (fewest.max(1), spare.min(1)) };
    if fewest > most {
        return None;
    }
    let taken = |item: &&Item<'_>| (*repeats || item.dots.is_empty()) && shape.fits(item.node, admits);
    (fewest..=items[..most].iter().take_while(taken).count()).rev().find_map(|count| {
        let mut counts = split(later, &items[count..], admits)?;
        counts.insert(0, count);
        Some(counts)
    })
}
