//! From a chart to the term that it holds. Several ways to read a text are no ambiguity if they give one term.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Misreading;
use super::chart::{Chart, ItemId, Link};
use super::grammar::{Action, Step};
use crate::notation::{Bracket, Shape};
use crate::term::{Dialect, Form, Kind, ReadError, Syntax, deep, read_one};

/// The most steps that may be gone over again, beyond a few for each item, to compare readings.
const WORK: usize = 20_000_000;

type Read<T> = Result<T, Misreading>;
type ValueId = usize;
/// Equal for equal terms, and for equal lists of what was read, wherever they stand in the text.
type Identity = usize;

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Atom(String),
    Group(Kind, Vec<Identity>),
    /// What was read before, the state that went on, and the part that it read.
    Step(Option<Identity>, u32, Option<Identity>),
}

struct Value {
    identity: Identity,
    /// A group has no items of its own.
    syntax: Syntax,
    items: Vec<ValueId>,
}

/// What a part of a rule has read.
#[derive(Clone)]
enum Held {
    One(ValueId),
    Many(Vec<Held>),
}

struct Forest<'c, 'a> {
    chart: &'c Chart<'a>,
    text: &'c str,
    values: Vec<Value>,
    identities: FxHashMap<Key, Identity>,
    /// By first links: the term of each finished item, and the identity of what any item has read.
    terms: FxHashMap<ItemId, ValueId>,
    histories: FxHashMap<ItemId, Option<Identity>>,
    work_left: usize,
}

pub(super) fn only_term(chart: &Chart<'_>, text: &str) -> Read<Syntax> {
    let (values, identities, terms, histories) = Default::default();
    let work_left = WORK + 4 * chart.items.len();
    let mut forest = Forest { chart, text, values, identities, terms, histories, work_left };
    let whole = chart.items.len() as ItemId - 1;
    let term = forest.term(whole)?;
    let (mut pending, mut seen) = (vec![whole], FxHashSet::default());
    while let Some(done) = pending.pop().filter(|_| !chart.other_links.is_empty()) {
        forest.compare_readings(done, &mut seen, &mut pending)?;
    }
    Ok(forest.syntax(term))
}

impl Forest<'_, '_> {
    fn identity(&mut self, key: Key) -> Identity {
        let next = self.identities.len();
        *self.identities.entry(key).or_insert(next)
    }

    fn syntax(&self, value: ValueId) -> Syntax {
        let mut syntax = self.values[value].syntax.clone();
        if let Form::Group(_, items) = &mut syntax.form {
            items.extend(self.values[value].items.iter().map(|&item| deep(|| self.syntax(item))));
        }
        syntax
    }

    fn value(&mut self, form: Form, items: Vec<ValueId>, done: ItemId) -> ValueId {
        let (tokens, origin) = (self.chart.tokens, self.chart.items[done as usize].origin as usize);
        let start = tokens[origin].bytes.start;
        let end = tokens[origin..self.chart.end(done)].last().map_or(start, |last| last.bytes.end);
        let syntax = Syntax { form, start, end };
        let identity = self.identity(match syntax.form {
            Form::Group(kind, _) => Key::Group(kind, items.iter().map(|&item| self.values[item].identity).collect()),
            _ => Key::Atom(syntax.to_string()),
        });
        self.values.push(Value { identity, syntax, items });
        self.values.len() - 1
    }

    fn term(&mut self, done: ItemId) -> Read<ValueId> {
        if let Some(&known) = self.terms.get(&done) {
            return Ok(known);
        }
        let term = deep(|| self.term_by(done, vec![self.chart.items[done as usize].link]))?;
        self.terms.insert(done, term);
        Ok(term)
    }

    /// The term of a finished item, by these links back from it and then by first links.
    fn term_by(&mut self, done: ItemId, mut links: Vec<Link>) -> Read<ValueId> {
        let chart = self.chart;
        while let Some(before) = links.last().and_then(|link| chart.items.get(link.before as usize)) {
            links.push(before.link);
        }
        links.pop();
        let item = chart.items[done as usize];
        let refuse = |message: &str| ReadError::new(chart.tokens[item.origin as usize].bytes.start, message).into();
        self.work_left = self.work_left.checked_sub(links.len()).ok_or_else(|| refuse("this has too many readings"))?;
        let Action::Fill(shape, depths) = &chart.grammar.rules[chart.grammar.states[item.state as usize].rule].action
        else {
            let atom = chart.tokens[links[0].read as usize].atom(self.text)?;
            return Ok(self.value(atom, Vec::new(), done));
        };
        let disagreement = || refuse("parts of this form must be equal, or equally many, and are not");
        let (mut parts, mut counts) = (vec![Held::Many(Vec::new()); depths.len()], Vec::new());
        for link in links.iter().rev() {
            match chart.step(link.before) {
                Step::Enter => counts.push(0),
                Step::Leave => drop(counts.pop()),
                Step::Element(numbers) => {
                    counts.last_mut().into_iter().for_each(|count| *count += 1);
                    numbers.iter().for_each(|&number| _ = parts[number].at(&counts));
                }
                Step::Part(number, _) => {
                    let term = self.term(link.read)?;
                    let held = parts[*number].at(&counts[..depths[*number]]);
                    if matches!(*held, Held::One(old) if self.values[old].identity != self.values[term].identity) {
                        return Err(disagreement());
                    }
                    *held = Held::One(term);
                }
                _ => {}
            }
        }
        self.fill(shape, &parts.iter().collect::<Vec<_>>(), done).ok_or_else(disagreement)
    }

    fn fill(&mut self, shape: &Shape, mut parts: &[&Held], done: ItemId) -> Option<ValueId> {
        let (form, shapes) = match shape {
            Shape::Part(_) => return if let Held::One(value) = parts[0] { Some(*value) } else { None },
            Shape::Word(name, _) => (Form::Symbol(name.clone()), &[][..]),
            Shape::Atom(text) => (read_one(text, Dialect::Program).ok()?.form.clone(), &[][..]),
            Shape::Group(Bracket::Group(kind), shapes) => (Form::Group(*kind, Vec::new()), &shapes[..]),
            Shape::Group(Bracket::Call, _) => return None,
        };
        let mut items = Vec::new();
        for (shape, repeats) in shapes {
            let own;
            (own, parts) = parts.split_at(shape.parts());
            if !repeats {
                items.push(self.fill(shape, own, done)?);
                continue;
            }
            for index in 0..own.iter().map(|held| held.elements().len()).max()? {
                let row: Option<Vec<&Held>> = own.iter().map(|held| held.elements().get(index)).collect();
                items.push(self.fill(shape, &row?, done)?);
            }
        }
        Some(self.value(form, items, done))
    }

    /// The identity of all that a rule has read, up to and with a link.
    fn history(&mut self, link: Link) -> Read<Option<Identity>> {
        let Some(before) = self.chart.items.get(link.before as usize) else { return Ok(None) };
        let earlier = match self.histories.get(&link.before) {
            Some(&known) => known,
            None => deep(|| self.history(before.link))?,
        };
        self.histories.insert(link.before, earlier);
        let key = match self.chart.step(link.before) {
            Step::Fork | Step::Token(_) => return Ok(earlier),
            Step::Part(number, _) => {
                let term = self.term(link.read)?;
                Key::Step(earlier, *number as u32, Some(self.values[term].identity))
            }
            _ => Key::Step(earlier, before.state, None),
        };
        Ok(Some(self.identity(key)))
    }

    /// Goes back over every way to a finished item, and fails if one gives another term. Its parts become `pending`.
    fn compare_readings(&mut self, done: ItemId, seen: &mut FxHashSet<ItemId>, pending: &mut Vec<ItemId>) -> Read<()> {
        let chart = self.chart;
        // Each item to visit, with the link that led to it and the number of links before that one.
        let (mut visits, mut path) = (vec![(done, None, 0)], Vec::new());
        while let Some((item, arrival, length)) = visits.pop() {
            path.truncate(length);
            path.extend(arrival);
            if !seen.insert(item) {
                continue;
            }
            let (first, others) = (chart.items[item as usize].link, chart.other_links.get(&item));
            for &other in others.into_iter().flatten() {
                if self.history(first)? != self.history(other)? {
                    self.compare(done, &path, [first, other])?;
                }
            }
            for &link in others.into_iter().flatten().chain([&first]).filter(|&&link| link != Link::START) {
                visits.push((link.before, Some(link), path.len()));
                pending.extend(matches!(chart.step(link.before), Step::Part(..)).then_some(link.read));
            }
        }
        Ok(())
    }

    fn compare(&mut self, done: ItemId, path: &[Link], links: [Link; 2]) -> Read<()> {
        let mut terms = [0; 2];
        for (term, link) in terms.iter_mut().zip(links) {
            *term = self.term_by(done, [path, &[link]].concat())?;
        }
        if self.values[terms[0]].identity == self.values[terms[1]].identity {
            return Ok(());
        }
        // If only one part differs, the rest of the form is beside the point.
        if links[0].before == links[1].before {
            terms = [self.term(links[0].read)?, self.term(links[1].read)?];
        }
        Err(Misreading::Ambiguous(Box::new(terms.map(|term| self.syntax(term)))))
    }
}

impl Held {
    fn elements(&self) -> &[Held] {
        if let Held::Many(elements) = self { elements } else { &[] }
    }

    /// The latest element of sequences that have come to these lengths.
    fn at(&mut self, counts: &[usize]) -> &mut Held {
        counts.iter().fold(self, |held, &count| match held {
            Held::Many(elements) => {
                elements.resize(elements.len().max(count), Held::Many(Vec::new()));
                &mut elements[count - 1]
            }
            one => one,
        })
    }
}
