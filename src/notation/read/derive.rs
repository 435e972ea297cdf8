//! From a table's productions and notation to the grammar that text is read by.

use indexmap::IndexSet;

use super::Stage;
use super::grammar::{Action, Grammar, Manner, Rule, State, StateId, Step, Symbol, SymbolId, Wanted};
use crate::notation::fixity::{CLOSED, Level};
use crate::notation::overlap::Use;
use crate::notation::words::{END, KEYWORD, Lexicon, NAME, NATURAL, NEGATIVE, STRING, Terminal, split};
use crate::notation::{Bracket, Notation, Piece, Shape, template};
use crate::table::ir::Sort;
use crate::term::Kind;

const ANY: Shape = Shape::Part(Sort::Any);

/// The right side of a rule, before its words have numbers.
enum Phrase {
    /// A word of the notation.
    Mark(String),
    /// An atom of the grammar.
    Keyword(String),
    Class(Terminal),
    /// A part by its number, and what it may be.
    Part(usize, Vec<Wanted>),
    Sequence {
        parts: Vec<usize>,
        body: Vec<Phrase>,
        separator: Vec<Phrase>,
        may_be_empty: bool,
    },
}

struct Draft {
    rule: Rule,
    phrases: Vec<Phrase>,
}

struct Deriver<'n, 's> {
    notation: &'n Notation<'s>,
    stage: Stage,
    /// What each symbol stands for.
    symbols: IndexSet<Shape>,
    drafts: Vec<Draft>,
}

fn mark(word: &str) -> Phrase {
    Phrase::Mark(word.to_owned())
}

/// The action of a rule that gives its only part.
fn same() -> Action {
    Action::Fill(ANY, vec![0])
}

pub(super) fn grammar(notation: &Notation<'_>, goals: &[Shape], stage: Stage) -> Grammar {
    let mut deriver = Deriver { notation, stage, symbols: IndexSet::new(), drafts: Vec::new() };
    for goal in goals {
        let whole = vec![deriver.part(0, goal, 0), Phrase::Class(END)];
        deriver.add(SymbolId::MAX, CLOSED, whole, same());
    }
    let mut symbol = 0;
    while let Some(shape) = deriver.symbols.get_index(symbol).cloned() {
        deriver.define(symbol, &shape);
        symbol += 1;
    }
    deriver.assemble(goals.len())
}

impl Deriver<'_, '_> {
    fn wanted(&mut self, shape: &Shape, least: Level) -> Wanted {
        Wanted { symbol: self.symbols.insert_full(shape.clone()).0, levels: least..=CLOSED }
    }

    fn part(&mut self, number: usize, shape: &Shape, least: Level) -> Phrase {
        Phrase::Part(number, vec![self.wanted(shape, least)])
    }

    fn add(&mut self, symbol: SymbolId, level: Level, phrases: Vec<Phrase>, action: Action) -> &mut Rule {
        let position = self.drafts.len();
        self.drafts.push(Draft { rule: Rule { symbol, level, manner: Manner::Exact, start: 0, action }, phrases });
        &mut self.drafts[position].rule
    }

    fn define(&mut self, symbol: SymbolId, shape: &Shape) {
        let first = self.drafts.len();
        for production in self.notation.sorts.forms(shape, self.stage) {
            let uses = self.notation.uses(&production);
            let mut is_spelt_out = !uses.are_complete || !matches!(production, Shape::Group(..));
            for found in &uses.entries {
                is_spelt_out |= !self.notated(symbol, found);
            }
            if is_spelt_out {
                self.spelt_out(symbol, &production);
            }
        }
        let grouped = |levels| vec![mark("("), Phrase::Part(0, vec![Wanted { symbol, levels }]), mark(")")];
        if self.drafts[first..].iter().any(|draft| draft.rule.level < CLOSED) {
            self.add(symbol, CLOSED, grouped(0..=CLOSED - 1), same());
        }
        self.add(symbol, CLOSED, grouped(CLOSED..=CLOSED), same()).manner = Manner::Liberal;
    }

    /// Adds the rule for an entry, and tells whether there is one. Text that leaves out a part cannot be read.
    fn notated(&mut self, symbol: SymbolId, found: &Use<'_>) -> bool {
        let entry = found.entry;
        let is_whole = entry.omitted().next().is_none() && !repeats_only_words(&entry.shape);
        let Some(pieces) = entry.text.as_deref().filter(|_| is_whole) else { return false };
        let (phrases, depths) = (self.phrases(pieces, found, 0), entry.parts.iter().map(|part| part.depth).collect());
        self.add(symbol, entry.fixity.level, phrases, Action::Fill(entry.shape.clone(), depths));
        true
    }

    fn phrases(&mut self, pieces: &[Piece], found: &Use<'_>, depth: usize) -> Vec<Phrase> {
        let mut phrases = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Literal(text, _) => phrases.extend(split(text).into_iter().map(mark)),
                Piece::Space(..) => {}
                Piece::Part(number, _) => {
                    let least = found.entry.fixity.slots[*number].least;
                    let shapes = found.parts[*number].iter();
                    phrases.push(Phrase::Part(*number, shapes.map(|shape| self.wanted(shape, least)).collect()));
                }
                Piece::Repeat(repeat) => {
                    let mut parts = template::parts(&repeat.body);
                    parts.retain(|&number| found.entry.parts[number].depth > depth);
                    let [body, separator] =
                        [&repeat.body, &repeat.separator].map(|pieces| self.phrases(pieces, found, depth + 1));
                    phrases.push(Phrase::Sequence { parts, body, separator, may_be_empty: true });
                }
            }
        }
        phrases
    }

    /// Adds the rules for a production as it is printed where no entry applies.
    fn spelt_out(&mut self, symbol: SymbolId, production: &Shape) {
        let classes: &[Terminal] = match production {
            Shape::Word(text, _) | Shape::Atom(text) => {
                self.add(symbol, CLOSED, vec![Phrase::Keyword(text.clone())], Action::Fill(production.clone(), vec![]));
                return;
            }
            Shape::Group(Bracket::Group(Kind::List), items) => return self.list(symbol, items),
            Shape::Group(bracket, items) => return self.collection(symbol, *bracket, items),
            Shape::Part(Sort::Integer) => &[NATURAL, NEGATIVE],
            Shape::Part(Sort::Natural) => &[NATURAL],
            Shape::Part(Sort::String) => &[STRING],
            Shape::Part(Sort::Variable) => &[NAME],
            Shape::Part(Sort::Symbol) => &[NAME, KEYWORD],
            Shape::Part(Sort::Any) => &[NATURAL, NEGATIVE, STRING, NAME, KEYWORD],
            Shape::Part(Sort::Boolean | Sort::Nonterminal(_)) => &[],
        };
        for &class in classes {
            let level = if class == NEGATIVE { self.notation.negative } else { CLOSED };
            let manner = if class == KEYWORD { Manner::Liberal } else { Manner::Exact };
            self.add(symbol, level, vec![Phrase::Class(class)], Action::Atom).manner = manner;
        }
        if matches!(production, Shape::Part(Sort::Boolean | Sort::Any)) {
            ["#t", "#f"].into_iter().for_each(|truth| self.spelt_out(symbol, &Shape::Atom(truth.to_owned())));
        }
        for kind in [Kind::List, Kind::Set, Kind::Map].into_iter().filter(|_| *production == ANY) {
            self.spelt_out(symbol, &Shape::Group(Bracket::Group(kind), vec![(ANY, true)]));
        }
    }

    fn list(&mut self, symbol: SymbolId, items: &[(Shape, bool)]) {
        // Square brackets do for round ones, as in an S-expression, unless the notation has a use for them.
        let mut texts = self.notation.stated().iter().filter_map(|entry| entry.text.as_deref());
        let are_free = !texts.any(|pieces| template::words(pieces).first() == Some(&"["));
        for (opener, closer) in [("(", ")")].into_iter().chain((are_free && !items.is_empty()).then_some(("[", "]"))) {
            let mut phrases = vec![mark(opener)];
            for (number, (item, repeats)) in items.iter().enumerate() {
                let part = self.part(number, item, CLOSED);
                phrases.push(match repeats {
                    true => Phrase::Sequence {
                        parts: vec![number],
                        body: vec![part],
                        separator: Vec::new(),
                        may_be_empty: true,
                    },
                    false => part,
                });
            }
            phrases.push(mark(closer));
            let shape = Shape::Group(Bracket::Group(Kind::List), items.iter().map(|item| (ANY, item.1)).collect());
            self.add(symbol, CLOSED, phrases, Action::Fill(shape, items.iter().map(|it| it.1.into()).collect()));
        }
    }

    /// A set or a map, whose elements may come in any order.
    fn collection(&mut self, symbol: SymbolId, bracket: Bracket, items: &[(Shape, bool)]) {
        let shapes = items.iter().map(|item| &item.0);
        let is_map = bracket == Bracket::Group(Kind::Map);
        let (element, body) = if is_map {
            let (mut keys, mut values) = (Vec::new(), Vec::new());
            let (sorts, stage) = (&self.notation.sorts, self.stage);
            for entry in shapes.flat_map(|shape| sorts.forms(shape, stage)) {
                let (key, value) = match &entry {
                    Shape::Group(_, pair) if pair.len() == 2 => (&pair[0].0, &pair[1].0),
                    _ => (&ANY, &ANY),
                };
                keys.push(self.wanted(key, CLOSED));
                values.push(self.wanted(value, 0));
            }
            let pair = Shape::Group(Bracket::Group(Kind::List), vec![(ANY, false), (ANY, false)]);
            (pair, vec![Phrase::Part(0, keys), Phrase::Keyword("↦".to_owned()), Phrase::Part(1, values)])
        } else {
            (ANY, vec![Phrase::Part(0, shapes.map(|shape| self.wanted(shape, 0)).collect())])
        };
        let count = element.parts();
        let separator = vec![mark(",")];
        let sequence = Phrase::Sequence { parts: (0..count).collect(), body, separator, may_be_empty: !is_map };
        if is_map {
            let empty = Action::Fill(Shape::Group(bracket, Vec::new()), Vec::new());
            self.add(symbol, CLOSED, vec![mark("{"), Phrase::Keyword("↦".to_owned()), mark("}")], empty);
        }
        let action = Action::Fill(Shape::Group(bracket, vec![(element, true)]), vec![1; count]);
        self.add(symbol, CLOSED, vec![mark("{"), sequence, mark("}")], action);
    }

    fn assemble(self, goals: usize) -> Grammar {
        let (semantics, sorts) = (self.notation.semantics, &self.notation.sorts);
        let (mut marks, mut keywords) = (Vec::new(), Vec::new());
        self.drafts.iter().for_each(|draft| gather_words(&draft.phrases, &mut marks, &mut keywords));
        let mut store = semantics.seed.clone();
        keywords.extend(sorts.keywords.iter().map(String::as_str).filter(|keyword| {
            let symbol = store.program_symbol(keyword);
            self.stage == Stage::State || store.is_keyword(symbol)
        }));
        let lexicon = Lexicon::new(self.notation, marks.into_iter(), keywords.into_iter());
        let named = |shape: &Shape| match shape {
            Shape::Part(Sort::Nonterminal(id)) if !sorts.is_atomic(shape) => {
                Some(format!("a term of `{}`", semantics.nonterminals[*id as usize].name))
            }
            _ => (*shape == ANY).then(|| "a term".to_owned()),
        };
        let symbols = self.symbols.iter().map(|shape| Symbol { name: named(shape), rules: Vec::new() }).collect();
        let (rules, states, ahead) = Default::default();
        let mut grammar = Grammar { lexicon, symbols, rules, states, goals: Vec::new(), ahead };
        for (number, Draft { rule, phrases }) in self.drafts.into_iter().enumerate() {
            let done = grammar.state(Step::Done, Vec::new());
            let start = grammar.chain(&phrases, done);
            match number < goals {
                true => grammar.goals.push(start),
                false => grammar.symbols[rule.symbol].rules.push(number),
            }
            grammar.rules.push(Rule { start, ..rule });
        }
        grammar.look_ahead();
        grammar
    }
}

/// Whether the form has a sequence whose length no part tells.
fn repeats_only_words(shape: &Shape) -> bool {
    let Shape::Group(_, items) = shape else { return false };
    items.iter().any(|(item, repeats)| *repeats && item.parts() == 0 || repeats_only_words(item))
}

fn gather_words<'p>(phrases: &'p [Phrase], marks: &mut Vec<&'p str>, keywords: &mut Vec<&'p str>) {
    for phrase in phrases {
        match phrase {
            Phrase::Mark(word) => marks.push(word),
            Phrase::Keyword(word) => keywords.push(word),
            Phrase::Sequence { body, separator, .. } => {
                [body, separator].into_iter().for_each(|inner| gather_words(inner, marks, keywords));
            }
            Phrase::Class(_) | Phrase::Part(..) => {}
        }
    }
}

impl Grammar {
    /// A state of the rule that is being added.
    fn state(&mut self, step: Step, next: Vec<StateId>) -> StateId {
        self.states.push(State { step, next, rule: self.rules.len() });
        self.states.len() - 1
    }

    /// The state that reads the phrases and goes on to `then`.
    fn chain(&mut self, phrases: &[Phrase], then: StateId) -> StateId {
        phrases.iter().rev().fold(then, |then, phrase| match phrase {
            Phrase::Mark(word) | Phrase::Keyword(word) => {
                let terminal = self.lexicon.terminal(word).expect("the lexicon was made from these phrases");
                self.state(Step::Token(terminal), vec![then])
            }
            Phrase::Class(class) => self.state(Step::Token(*class), vec![then]),
            Phrase::Part(number, choices) => {
                let choices = choices.iter().map(|wanted| self.state(Step::Part(*number, wanted.clone()), vec![then]));
                match choices.collect::<Vec<_>>() {
                    only if only.len() == 1 => only[0],
                    several => self.state(Step::Fork, several),
                }
            }
            Phrase::Sequence { parts, body, separator, may_be_empty } => {
                let leave = self.state(Step::Leave, vec![then]);
                let between = self.state(Step::Fork, vec![leave]);
                let body = self.chain(body, between);
                let element = self.state(Step::Element(parts.clone()), vec![body]);
                let again = self.chain(separator, element);
                self.states[between].next.push(again);
                self.state(Step::Enter, [element].into_iter().chain(may_be_empty.then_some(leave)).collect())
            }
        })
    }
}
