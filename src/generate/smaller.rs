//! The moves that may simplify a case, and the candidates that each gives.

use rustc_hash::FxHashSet;

use super::anatomy::{Anatomy, Part, Run, replace_all};
use super::change::{choice_at, nodes};
use super::edit::{Editor, Outputs};
use super::enumerate::Enumeration;
use super::shrink::is_simpler;
use super::space::Productions;
use super::specimen::Specimen;
use super::{Choice, Dice, Drawer};
use crate::engine::Engine;
use crate::table::ir::{Pattern, Sort};
use crate::term::{Kind, Positions, Store, Term, Terms};
use crate::text::Result;

/// How many subterms, inner choices or elements are tried in the place of one.
const MAX_HOISTED: usize = 24;
/// How many of a sort's smallest terms are tried, and how large they may be.
const SMALLEST: u64 = 12;
const SMALLEST_SIZE: usize = 24;
const MOST_SUBTERMS: usize = 4096;

pub(super) enum Move {
    /// Another rule or element, for one choice of a generator.
    Choice(Vec<usize>),
    /// A simpler term of a part's sort, there or for all its copies.
    Part(usize),
    /// Dropping an element of a run, alone or with what depends on it.
    Element { run: usize, element: usize },
    /// A small derivation for a fact's goal, or for one with other outputs.
    Fact(usize),
    /// Any simpler term, for a subterm of one choice.
    Subterm { choice: Vec<usize>, path: Positions },
}

/// The choices, with terms for all that a site drew.
fn as_terms(case: &Specimen) -> Vec<Choice> {
    let mut choices = case.drawn.choices.clone();
    for ((choice, site), &value) in choices.iter_mut().zip(&case.drawn.sites).zip(&case.drawn.values) {
        if site.is_some() {
            *choice = Choice::Term(value);
        }
    }
    choices
}

impl Move {
    /// Those that may remove the most come first.
    pub fn parsed(engine: &mut Engine<'_>, drawer: &Drawer, case: &Specimen) -> Vec<Move> {
        let Anatomy { parts, runs, .. } = &case.anatomy;
        let choices = nodes(&case.drawn.choices).into_iter().filter(|node| !matches!(node.1, Choice::Term(_)));
        let mut moves: Vec<(usize, Move)> =
            (0..).zip(parts).map(|(at, part)| (part.path.len(), Move::Part(at))).collect();
        for (at, run) in runs.iter().enumerate() {
            moves.extend((0..run.items.len()).map(|element| (run.path.len(), Move::Element { run: at, element })));
        }
        let facts = case.facts(engine, drawer).iter().enumerate();
        moves.extend(facts.map(|(at, fact)| (parts[fact.subjects[0].part].path.len() + 1, Move::Fact(at))));
        moves.sort_by_key(|entry| entry.0);
        choices.map(|node| Move::Choice(node.0)).chain(moves.into_iter().map(|entry| entry.1)).collect()
    }

    pub fn blind(engine: &Engine<'_>, case: &Specimen) -> Vec<Move> {
        let mut moves = Vec::new();
        for (choice, node) in nodes(&as_terms(case)) {
            let Choice::Term(term) = *node else { continue };
            let (mut subterms, mut next) = (vec![(Positions::new(), term)], 0);
            while let Some((path, term)) = subterms.get(next).cloned().filter(|_| next < MOST_SUBTERMS) {
                let inner = (0..).zip(engine.store.items(term));
                subterms.extend(inner.map(|(at, &item)| (path.iter().copied().chain([at]).collect(), item)));
                moves.push(Move::Subterm { choice: choice.clone(), path });
                next += 1;
            }
        }
        moves
    }
}

pub(super) struct Simplifier<'a, 's> {
    pub engine: &'a mut Engine<'s>,
    pub drawer: &'a Drawer,
    pub dice: &'a mut Dice,
    pub case: &'a Specimen,
}

impl Simplifier<'_, '_> {
    pub fn candidates(&mut self, chosen: &Move) -> Result<Vec<Vec<Choice>>> {
        let anatomy = &self.case.anatomy;
        let mut wholes = match chosen {
            Move::Choice(path) => return Ok(self.other_choices(path)),
            Move::Subterm { choice, path } => return Ok(self.other_subterms(choice, path)),
            Move::Part(at) => self.other_parts(&anatomy.parts[*at]),
            Move::Element { run, element } => self.without(&anatomy.runs[*run], *element),
            Move::Fact(at) => self.derived_again(*at)?,
        };
        let mut seen = FxHashSet::default();
        wholes.retain(|&whole| seen.insert(whole) && is_simpler(self.engine, whole, anatomy.whole));
        Ok(wholes.into_iter().map(|whole| self.case.choices_for(self.engine, whole)).collect())
    }

    fn other_choices(&mut self, path: &[usize]) -> Vec<Vec<Choice>> {
        let mut choices = self.case.drawn.choices.clone();
        let options: Vec<Choice> = match choice_at(&mut choices, path).clone() {
            Choice::Pick(element, options) => {
                let others = self.engine.without_repeats(&Terms::from_slice(self.engine.store.items(options)));
                let others = others.into_iter().filter(|&other| other != element).take(MAX_HOISTED);
                others.map(|other| Choice::Pick(other, options)).collect()
            }
            Choice::Rule { judgment, position, inner } => {
                let is_alike = |node: &&Choice| matches!(node, Choice::Rule { judgment: own, .. } if *own == judgment);
                let hoisted = nodes(&inner).into_iter().map(|node| node.1).filter(is_alike).take(MAX_HOISTED).cloned();
                let rules = (0..self.engine.semantics.judgments[judgment].rules.len()).filter(|&at| at != position);
                let others = rules.map(|position| Choice::Rule { judgment, position, inner: inner.clone() });
                [Choice::Simplest].into_iter().chain(hoisted).chain(others).collect()
            }
            _ => Vec::new(),
        };
        with_each(choices, path, options)
    }

    fn other_parts(&mut self, part: &Part) -> Vec<Term> {
        let (anatomy, engine) = (&self.case.anatomy, &mut *self.engine);
        let productions = Productions::allowing(part.manner.runtime);
        let mut all = Enumeration::new(engine.semantics, &[(&Pattern::Sort(part.sort), productions)]);
        let mut others = Terms::new();
        for number in 0..SMALLEST {
            let Ok(position) = all.find_up_to(number, SMALLEST_SIZE) else { break };
            others.extend(all.terms(engine, position).into_iter().flatten());
        }
        engine.budget.charge(all.effort() + anatomy.parts.len() as u64);
        let (mut seen, size) = (FxHashSet::from_iter([part.term]), engine.store.size(part.term));
        for is_inside in [true, false] {
            let near = anatomy.parts.iter().filter(|other| other.path.starts_with(&part.path) == is_inside);
            let suits = |other: &&Part| {
                engine.store.size(other.term) <= size
                    && other.can_stand_for(engine, part.sort)
                    && seen.insert(other.term)
            };
            let mut near: Terms = near.filter(suits).map(|other| other.term).take(8 * MAX_HOISTED).collect();
            if !is_inside {
                near.sort_by_key(|&term| engine.store.size(term));
                near.truncate(MAX_HOISTED / 2);
            }
            others.extend(near);
        }
        others.sort_by_key(|&term| engine.store.size(term));
        others.extend(contracted(engine, part.term));
        let store = &mut engine.store;
        // Two drawn terms that must stay alike change together.
        let twins: Vec<Positions> = (0..store.items(anatomy.whole).len() as u32)
            .map(|drawn| [drawn].into_iter().chain(part.path.iter().skip(1).copied()).collect())
            .filter(|path: &Positions| store.subterm(anatomy.whole, path) == Some(part.term))
            .collect();
        let ways = |other| {
            [
                part.replaced_by(other).apply(store, anatomy.whole),
                (twins.len() > 1)
                    .then(|| twins.iter().fold(anatomy.whole, |whole, path| store.with_subterm(whole, path, other))),
                Some(replace_all(store, anatomy.whole, &[(part.term, other)])),
            ]
        };
        others.into_iter().flat_map(ways).flatten().collect()
    }

    fn without(&mut self, run: &Run, element: usize) -> Vec<Term> {
        let (anatomy, store) = (&self.case.anatomy, &mut self.engine.store);
        let (own, length) = (run.path_of(element), run.items.len());
        let Some(dropped) = dropping(store, anatomy.whole, vec![own.clone()]) else { return Vec::new() };
        let mut groups = Vec::new();
        if length > 3 && element.is_multiple_of(length / 2) {
            groups.push((element..length.min(element + length / 2)).map(|at| run.path_of(at)).collect());
        }
        groups.push(vec![own.clone()]);
        // Sequences that correspond, as parameters and arguments do, lose the same position.
        let others = || anatomy.runs.iter().filter(|other| other.path != run.path && !other.path.starts_with(&own));
        let alike = || others().filter(|other| other.items.len() == length);
        groups.push(alike().map(|other| other.path_of(element)).chain([own.clone()]).collect());
        for other in alike().take(MAX_HOISTED / 2) {
            let kindred = others().filter(|third| third.items == other.items || third.path == other.path);
            groups.push(kindred.map(|third| third.path_of(element)).chain([own.clone()]).collect());
        }
        let pairs = others().flat_map(|other| (0..other.items.len()).map(|at| other.path_of(at)));
        groups.extend(pairs.take(MAX_HOISTED).map(|other| vec![own.clone(), other]));
        // What the element declares goes with the elements that mention it, or its uses go to another.
        let atoms = anatomy.within(&own).filter(|part| !store.kind(part.term).has_items());
        let (declared, mut redirected): (Vec<&Part>, _) = (atoms.take(2).collect(), Vec::new());
        for name in declared {
            let uses = anatomy.parts.iter().filter(|part| part.term == name.term);
            let elements: Vec<(usize, Positions)> = uses.filter_map(|used| element_around(anatomy, used)).collect();
            groups.push(elements.iter().filter(|found| found.0 <= 1).map(|found| found.1.clone()).collect());
            groups.push(elements.into_iter().map(|found| found.1).collect());
            let mut seen = FxHashSet::from_iter([name.term]);
            let heirs = anatomy.parts.iter().filter(|part| part.sort == name.sort && seen.insert(part.term)).take(4);
            redirected.extend(heirs.map(|heir| replace_all(store, dropped, &[(name.term, heir.term)])));
        }
        groups.into_iter().filter_map(|paths| dropping(store, anatomy.whole, paths)).chain(redirected).collect()
    }

    fn derived_again(&mut self, at: usize) -> Result<Vec<Term>> {
        let (facts, anatomy) = (self.case.facts(self.engine, self.drawer), &self.case.anatomy);
        let mut wholes = Vec::new();
        for size in 1..=3 {
            let (engine, plans, dice) = (&mut *self.engine, &*self.drawer.plans, &mut *self.dice);
            let mut editor = Editor { engine, plans, dice, anatomy, donor: anatomy, size };
            for outputs in [Outputs::Kept, Outputs::Followed] {
                wholes.extend(editor.regrow(facts, &facts[at], outputs, false)?);
            }
        }
        Ok(wholes)
    }

    fn other_subterms(&mut self, choice: &[usize], path: &[u32]) -> Vec<Vec<Choice>> {
        let mut choices = as_terms(self.case);
        let Choice::Term(whole) = *choice_at(&mut choices, choice) else { return Vec::new() };
        let options = smaller_terms(self.engine, whole, path).into_iter().map(Choice::Term).collect();
        with_each(choices, choice, options)
    }
}

fn with_each(mut choices: Vec<Choice>, path: &[usize], options: Vec<Choice>) -> Vec<Vec<Choice>> {
    let with = |option| {
        *choice_at(&mut choices, path) = option;
        choices.clone()
    };
    options.into_iter().map(with).collect()
}

/// The innermost element of a run that holds the part, and how far down the part is in it.
fn element_around(anatomy: &Anatomy, part: &Part) -> Option<(usize, Positions)> {
    let holds = |run: &&Run| {
        let at = part.path.strip_prefix(&run.path[..]).and_then(|rest| rest.first());
        at.is_some_and(|&at| (run.start..run.start + run.items.len()).contains(&(at as usize)))
    };
    let length = anatomy.runs.iter().filter(holds).map(|run| run.path.len() + 1).max()?;
    Some((part.path.len() - length, part.path[..length].into()))
}

/// The term without the elements at these paths.
fn dropping(store: &mut Store, whole: Term, mut paths: Vec<Positions>) -> Option<Term> {
    paths.sort_unstable();
    paths.dedup();
    // The last goes first, so that the others keep their positions.
    paths.iter().rev().try_fold(whole, |whole, path| {
        let (&at, outer) = path.split_last()?;
        let range = at as usize..at as usize + 1;
        super::anatomy::Splice { path: outer.into(), range, items: Terms::new() }.apply(store, whole)
    })
}

fn smaller_terms(engine: &mut Engine<'_>, whole: Term, path: &[u32]) -> Vec<Term> {
    let Some(term) = engine.store.subterm(whole, path) else { return Vec::new() };
    let mut replacements = leaves(engine, whole);
    let mut inner = Terms::from_slice(engine.store.items(term));
    for next in 0..MAX_HOISTED {
        let Some(&part) = inner.get(next) else { break };
        inner.extend_from_slice(engine.store.items(part));
    }
    replacements.extend(inner.into_iter().take(2 * MAX_HOISTED));
    let (kind, items) = (engine.store.kind(term), Terms::from_slice(engine.store.items(term)));
    for at in 0..items.len().min(MAX_HOISTED) {
        replacements.push(engine.store.build(kind, &[&items[..at], &items[at + 1..]].concat()));
    }
    if let Some(value) = term.as_small() {
        replacements.extend([value / 2, -value, value - value.signum()].map(|value| engine.store.integer(value)));
    }
    let outer = path.split_last().and_then(|(_, outer)| engine.store.subterm(whole, outer));
    let is_entry = outer.is_some_and(|outer| engine.store.kind(outer) == Kind::Map);
    replacements.retain(|other| *other != term && (!is_entry || engine.store.items(*other).len() == 2));
    let mut found = Vec::new();
    for other in engine.without_repeats(&replacements) {
        found.push(engine.store.with_subterm(whole, path, other));
        found.extend((!is_entry).then(|| replace_all(&mut engine.store, whole, &[(term, other)])));
    }
    found.dedup();
    found.retain(|&other| is_simpler(engine, other, whole));
    found
}

/// What the default relation makes of a term, which often keeps a fault while it removes a binder.
fn contracted(engine: &mut Engine<'_>, term: Term) -> Vec<Term> {
    let steps = engine.free_of_charge(10_000, |engine| {
        engine.semantics.relation_id(None).and_then(|relation| engine.steps(relation, term))
    });
    steps.unwrap_or_default().iter().take(4).map(|step| step.next).collect()
}

/// The atoms that are whole terms of the grammar, and the variables of this term.
fn leaves(engine: &mut Engine<'_>, whole: Term) -> Terms {
    let mut leaves = Terms::from_slice(&[Term::count(0), Term::count(1)]);
    for production in engine.semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions) {
        match production.matcher.pattern.core() {
            Pattern::Literal(atom) => leaves.push(*atom),
            Pattern::Group(group) if group.fixed == 0 => leaves.push(engine.store.build(group.kind, &[])),
            Pattern::Sort(Sort::Boolean) => leaves.extend([Term::FALSE, Term::TRUE]),
            Pattern::Sort(Sort::String) => leaves.push(engine.store.string("")),
            _ => {}
        }
    }
    let mut names: Vec<Term> =
        engine.store.symbols(whole).into_iter().filter(|&name| engine.store.is_variable(name)).collect();
    engine.store.sort(&mut names);
    leaves.extend(names.into_iter().take(6));
    leaves
}
