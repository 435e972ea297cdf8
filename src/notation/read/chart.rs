//! Earley's algorithm: every way in which the rules can have read the text so far.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::grammar::{Grammar, Manner, StateId, Step, Wanted};
use super::tokens::Token;
use super::{Misreading, abridged};
use crate::notation::fixity::CLOSED;
use crate::notation::words::{END, NEGATIVE, Terminal};
use crate::term::ReadError;

pub(super) type ItemId = u32;

/// An unambiguous text takes a few dozen units of work a token. An ambiguous one can take a number that grows as its square.
const WORK: usize = 4_000_000;
const WORK_PER_TOKEN: usize = 600;
const MOST_ITEMS: usize = 80_000_000;
const MOST_EXPECTED: usize = 14;

/// How an item came to be.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    /// The item one step earlier in the same rule.
    pub before: ItemId,
    /// What that step read: the number of a token, or a finished item.
    pub read: u32,
}

impl Link {
    pub const START: Link = Link { before: ItemId::MAX, read: 0 };
}

/// A rule that started at the token `origin` and has got to a state.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub state: u32,
    pub origin: u32,
    /// The first way found, which leads only to earlier items.
    pub link: Link,
}

pub(super) struct Chart<'a> {
    pub grammar: &'a Grammar,
    pub tokens: &'a [Token],
    pub items: Vec<Item>,
    pub other_links: FxHashMap<ItemId, Vec<Link>>,
    manner: Manner,
    /// The items that wait for a part.
    waiting: Vec<ItemId>,
    /// For each position, where its items and its waiting items start.
    sets: Vec<(usize, usize)>,
    /// The items of the last position, by state and origin.
    known: FxHashMap<(u32, u32), ItemId>,
    /// The next token. Items that cannot go on with it are left out.
    next: Option<&'a [Terminal]>,
    work_left: usize,
}

impl<'a> Chart<'a> {
    /// If the tokens are a term of the goal, the last item is the one that says so.
    pub fn parse(
        grammar: &'a Grammar,
        goal: usize,
        text: &str,
        tokens: &'a [Token],
        manner: Manner,
    ) -> Result<Chart<'a>, Misreading> {
        let (items, other_links, waiting, sets, known) = Default::default();
        let work_left = WORK + WORK_PER_TOKEN * tokens.len();
        let mut chart =
            Chart { grammar, tokens, items, other_links, manner, waiting, sets, known, next: None, work_left };
        let mut seeds = vec![Item { state: grammar.goals[goal] as u32, origin: 0, link: Link::START }];
        for (position, token) in tokens.iter().enumerate() {
            chart.sets.push((chart.items.len(), chart.waiting.len()));
            chart.fill(&seeds, Some(&token.terminals));
            if chart.work_left == 0 || chart.items.len() > MOST_ITEMS {
                let error =
                    ReadError::new(token.bytes.start, "the text up to here is too long or too ambiguous to read");
                let hint = "add parentheses, or give the table's notation a `precedence` and an `associativity`";
                return Err(Misreading::Malformed(error, Some(hint.to_owned())));
            }
            let scanned = chart.scan(position);
            if scanned.is_empty() {
                chart.fill(&seeds, None);
                return Err(chart.unexpected(text, token));
            }
            seeds = scanned;
        }
        chart.sets.push((chart.items.len(), chart.waiting.len()));
        chart.fill(&seeds, None);
        Ok(chart)
    }

    pub fn step(&self, item: ItemId) -> &'a Step {
        &self.grammar.states[self.items[item as usize].state as usize].step
    }

    /// The number of tokens that come before the end of an item.
    pub fn end(&self, item: ItemId) -> usize {
        self.sets.partition_point(|set| set.0 <= item as usize) - 1
    }

    fn add(&mut self, state: StateId, origin: u32, link: Link) {
        if self.next.is_some_and(|next| !next.iter().any(|&terminal| self.grammar.ahead[state][terminal])) {
            return;
        }
        self.work_left = self.work_left.saturating_sub(1);
        let (state, new) = (state as u32, self.items.len() as ItemId);
        match *self.known.entry((state, origin)).or_insert(new) {
            id if id == new => self.items.push(Item { state, origin, link }),
            _ if link == Link::START => {}
            id => self.other_links.entry(id).or_default().push(link),
        }
    }

    /// Works out the items of the last position afresh.
    fn fill(&mut self, seeds: &[Item], next: Option<&'a [Terminal]>) {
        let (grammar, position) = (self.grammar, self.sets.len() - 1);
        let (mut id, first_waiting) = self.sets[position];
        self.items.truncate(id);
        self.waiting.truncate(first_waiting);
        self.known.clear();
        self.next = next;
        seeds.iter().for_each(|seed| self.add(seed.state as usize, seed.origin, seed.link));
        // What has been predicted here, and the finished items that read nothing.
        let (mut predicted, mut empty): (Vec<&Wanted>, Vec<ItemId>) = Default::default();
        while let Some(&item) = self.items.get(id).filter(|_| self.work_left > 0) {
            let (state, this) = (&grammar.states[item.state as usize], id as ItemId);
            id += 1;
            match &state.step {
                Step::Token(_) => {}
                Step::Part(_, wanted) => {
                    self.waiting.push(this);
                    empty.iter().for_each(|&done| self.advance(this, done));
                    if !predicted.contains(&wanted) {
                        predicted.push(wanted);
                        let manner = self.manner;
                        for rule in grammar.rules_for(wanted).filter(|rule| rule.manner <= manner) {
                            self.add(rule.start, position as u32, Link::START);
                        }
                    }
                }
                Step::Done => {
                    let origin = item.origin as usize;
                    let end = self.sets.get(origin + 1).map_or(self.waiting.len(), |set| set.1);
                    (self.sets[origin].1..end).for_each(|at| self.advance(self.waiting[at], this));
                    empty.extend((origin == position).then_some(this));
                }
                _ => state.next.iter().for_each(|&next| self.add(next, item.origin, Link { before: this, read: 0 })),
            }
        }
    }

    /// Takes a waiting item past a finished one, if that is what it waits for.
    fn advance(&mut self, waiting: ItemId, done: ItemId) {
        let (states, item) = (&self.grammar.states, self.items[waiting as usize]);
        let rule = &self.grammar.rules[states[self.items[done as usize].state as usize].rule];
        self.work_left = self.work_left.saturating_sub(1);
        if let Step::Part(_, wanted) = self.step(waiting)
            && wanted.symbol == rule.symbol
            && wanted.levels.contains(&rule.level)
        {
            self.add(states[item.state as usize].next[0], item.origin, Link { before: waiting, read: done });
        }
    }

    fn scan(&self, position: usize) -> Vec<Item> {
        let past = |id: usize| {
            let (item, link) = (self.items[id], Link { before: id as ItemId, read: position as u32 });
            let state = &self.grammar.states[item.state as usize];
            matches!(state.step, Step::Token(terminal) if self.tokens[position].terminals.contains(&terminal))
                .then(|| Item { state: state.next[0] as u32, origin: item.origin, link })
        };
        (self.sets[position].0..self.items.len()).filter_map(past).collect()
    }

    /// Says what could have stood in place of a token.
    fn unexpected(&self, text: &str, token: &Token) -> Misreading {
        let (grammar, position) = (self.grammar, self.sets.len() - 1);
        let is_under_way = |&id: &usize| id == 0 || (self.items[id].origin as usize) < position;
        let mut under_way: Vec<usize> = (self.sets[position].0..self.items.len()).filter(is_under_way).collect();
        // What would finish a form comes before the operators that could start one more.
        let is_operator = |id: usize| {
            self.items.get(self.items[id].link.before as usize).is_some_and(|before| before.link == Link::START)
        };
        under_way.sort_by_key(|&id| is_operator(id));
        let (mut expected, mut hint) = (IndexSet::new(), None);
        let starts_here = |state: StateId| token.terminals.iter().any(|&terminal| grammar.ahead[state][terminal]);
        for id in under_way {
            match self.step(id as ItemId) {
                Step::Token(terminal) => drop(expected.insert(grammar.lexicon.describe(*terminal))),
                Step::Part(_, wanted) => {
                    let exact = grammar.rules_for(wanted).filter(|rule| rule.manner == Manner::Exact);
                    let starts = exact.flat_map(|rule| grammar.ahead[rule.start].ones());
                    match &grammar.symbols[wanted.symbol].name {
                        Some(name) => drop(expected.insert(name.clone())),
                        None => expected.extend(starts.map(|terminal| grammar.lexicon.describe(terminal))),
                    }
                    if grammar.rules_for(&Wanted { levels: 0..=CLOSED, ..*wanted }).any(|rule| starts_here(rule.start))
                    {
                        hint = Some(match token.terminals.contains(&NEGATIVE) {
                            true => {
                                "put a negative number in parentheses here; to subtract, put a space after the sign"
                            }
                            false => "the form that starts here needs parentheses around it",
                        });
                    }
                }
                _ => {}
            }
        }
        let mut expected: Vec<String> = expected.into_iter().collect();
        if expected.len() > MOST_EXPECTED {
            expected.splice(MOST_EXPECTED - 1.., ["the like".to_owned()]);
        }
        let last = expected.pop().unwrap_or_else(|| "nothing".to_owned());
        let expected = if expected.is_empty() { last } else { format!("{} or {last}", expected.join(", ")) };
        let found = match &text[token.bytes.clone()] {
            "" if token.terminals.contains(&END) => "the text ends".to_owned(),
            "" => "the line ends, and the next is not indented".to_owned(),
            spelt => format!("found `{}`", abridged(spelt, 40).replace(char::is_control, "\u{FFFD}")),
        };
        let error = ReadError::new(token.bytes.start, format!("expected {expected}, but {found}"));
        Misreading::Malformed(error, hint.map(str::to_owned))
    }
}
