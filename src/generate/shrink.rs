//! Making a failing case smaller. Each candidate is run as a case of its own, so it must meet the premises again.

use super::{Choice, Drawn};
use crate::engine::Engine;
use crate::table::ir::{Pattern, Sort};
use crate::term::{Kind, Term, Terms};

const MAX_ATTEMPTS: usize = 30_000;
const MAX_WORK: u64 = 25_000_000;
/// How many subterms or inner choices are tried in the place of one.
const MAX_HOISTED: usize = 24;

/// Runs the case that follows these choices, and gives what it drew if it still fails.
pub(crate) type Fails<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Vec<Choice>) -> Option<Drawn>;

pub(crate) fn shrink<'s>(engine: &mut Engine<'s>, mut best: Drawn, fails: Fails<'_, 's>) -> Drawn {
    let (last_work, mut attempts) = (engine.budget.work_done() + MAX_WORK, 0);
    let (mut place, mut quiet_places) = (0, 0);
    loop {
        let places = places(engine, &best.choices);
        if quiet_places >= places.len() {
            return best;
        }
        place %= places.len();
        let mut improved = false;
        for candidate in candidates(engine, &best.choices, &places[place]) {
            attempts += 1;
            if attempts > MAX_ATTEMPTS || engine.budget.work_done() > last_work {
                return best;
            }
            if let Some(drawn) = fails(engine, candidate).filter(|drawn| is_simpler(engine, drawn, &best)) {
                (best, improved) = (drawn, true);
                break;
            }
        }
        (place, quiet_places) = if improved { (place, 0) } else { (place + 1, quiet_places + 1) };
    }
}

/// Fewer atoms; then less to read; then earlier in the canonical order.
pub(crate) fn is_simpler(engine: &mut Engine<'_>, new: &Drawn, old: &Drawn) -> bool {
    let [new, old] = [new, old].map(|drawn| engine.store.tuple(&drawn.values));
    let digits =
        |term| engine.store.abridged(term, 1 << 16).chars().filter(|c| c.is_ascii_digit() || *c == '-').count();
    let order = engine.store.size(new).cmp(&engine.store.size(old)).then_with(|| digits(new).cmp(&digits(old)));
    order.then_with(|| engine.store.compare(new, old)).is_lt()
}

/// A choice, by its positions among the choices, and within a term a subterm, by its positions among items.
pub(crate) struct Place {
    choice: Vec<usize>,
    subterm: Vec<u32>,
}

/// Outermost first.
pub(crate) fn places(engine: &Engine<'_>, choices: &[Choice]) -> Vec<Place> {
    let mut found = Vec::new();
    let mut pending: std::collections::VecDeque<_> =
        choices.iter().enumerate().map(|(at, choice)| (vec![at], choice)).collect();
    while let Some((path, choice)) = pending.pop_front() {
        let mut subterms = vec![(Vec::new(), if let Choice::Term(term) = choice { *term } else { Term::NIL })];
        let mut next = 0;
        while let Some((subterm, term)) = subterms.get(next).cloned().filter(|_| next < 4096) {
            subterms
                .extend((0..).zip(engine.store.items(term)).map(|(at, &item)| ([&subterm[..], &[at]].concat(), item)));
            found.push(Place { choice: path.clone(), subterm });
            next += 1;
        }
        if let Choice::Rule { inner, .. } = choice {
            pending.extend(inner.iter().enumerate().map(|(at, choice)| ([&path[..], &[at]].concat(), choice)));
        }
    }
    found
}

fn choice_at<'c>(choices: &'c mut [Choice], path: &[usize]) -> &'c mut Choice {
    path[1..].iter().fold(&mut choices[path[0]], |choice, &at| match choice {
        Choice::Rule { inner, .. } => &mut inner[at],
        other => other,
    })
}

/// The choices with one place changed, in each way that may help.
pub(crate) fn candidates(engine: &mut Engine<'_>, choices: &[Choice], place: &Place) -> Vec<Vec<Choice>> {
    let mut choices = choices.to_vec();
    let options: Vec<Choice> = match choice_at(&mut choices, &place.choice).clone() {
        Choice::Term(term) => smaller_terms(engine, term, &place.subterm).into_iter().map(Choice::Term).collect(),
        Choice::Pick(element, options) => {
            let others = engine.without_repeats(&Terms::from_slice(engine.store.items(options)));
            others
                .into_iter()
                .filter(|&other| other != element)
                .take(MAX_HOISTED)
                .map(|other| Choice::Pick(other, options))
                .collect()
        }
        Choice::Rule { judgment, position, inner } => {
            let (mut hoisted, mut pending) = (Vec::new(), std::collections::VecDeque::from_iter(&inner));
            while let Some(choice) = pending.pop_front() {
                if let Choice::Rule { judgment: own, inner, .. } = choice {
                    hoisted.extend((*own == judgment && hoisted.len() < MAX_HOISTED).then(|| choice.clone()));
                    pending.extend(inner);
                }
            }
            let rules = (0..engine.semantics.judgments[judgment].rules.len()).filter(|&other| other != position);
            let others = rules.map(|position| Choice::Rule { judgment, position, inner: inner.clone() });
            [Choice::Simplest].into_iter().chain(hoisted).chain(others).collect()
        }
        Choice::Simplest => Vec::new(),
    };
    let with = |option| {
        *choice_at(&mut choices, &place.choice) = option;
        choices.clone()
    };
    options.into_iter().map(with).collect()
}

fn smaller_terms(engine: &mut Engine<'_>, whole: Term, path: &[u32]) -> Vec<Term> {
    let mut way = Vec::new();
    let term = path.iter().fold(whole, |term, &at| {
        way.push((term, at));
        engine.store.items(term)[at as usize]
    });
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
    let is_entry = way.last().is_some_and(|&(parent, _)| engine.store.kind(parent) == Kind::Map);
    replacements.retain(|other| *other != term && (!is_entry || engine.store.items(*other).len() == 2));
    let mut found = Vec::new();
    for other in engine.without_repeats(&replacements) {
        found.push(engine.rebuild(&way, other));
        // A type or a name must often change everywhere at once.
        found.extend((!is_entry).then(|| replace_all(engine, whole, term, other)));
    }
    found.extend(contracted(engine, term).into_iter().map(|other| engine.rebuild(&way, other)).filter(|_| !is_entry));
    found.dedup();
    found.retain(|other| engine.store.size(*other) <= engine.store.size(whole));
    found
}

/// What the default relation makes of a term, which often keeps a fault while it removes a binder.
fn contracted(engine: &mut Engine<'_>, term: Term) -> Vec<Term> {
    engine.budget.allow(10_000);
    let steps = engine.semantics.relation_id(None).and_then(|relation| engine.steps(relation, term));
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

fn replace_all(engine: &mut Engine<'_>, whole: Term, old: Term, new: Term) -> Term {
    fn replace(store: &mut crate::term::Store, term: Term, old: Term, new: Term) -> Term {
        match term == old {
            true => new,
            false if store.kind(term) == Kind::Map => term,
            false => store.map_items(term, |store, item| replace(store, item, old, new)),
        }
    }
    replace(&mut engine.store, whole, old, new)
}
