//! The grammar that text is read by. Each rule is a small automaton, so a sequence is a loop and costs linear time.

use std::ops::RangeInclusive;

use fixedbitset::FixedBitSet;

use crate::notation::Shape;
use crate::notation::fixity::Level;
use crate::notation::words::{Lexicon, Terminal};

pub(super) type SymbolId = usize;
pub(super) type StateId = usize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Manner {
    /// As terms are printed.
    Exact,
    /// Also with parentheses around what could never need them, and with keywords where any symbol may stand.
    Liberal,
}

/// A term of a symbol, by a rule at one of these levels.
#[derive(Clone, PartialEq)]
pub(super) struct Wanted {
    pub symbol: SymbolId,
    pub levels: RangeInclusive<Level>,
}

pub(super) enum Step {
    Token(Terminal),
    /// The part with this number.
    Part(usize, Wanted),
    Fork,
    /// A sequence starts, has one more element of each of these parts, or ends.
    Enter,
    Element(Vec<usize>),
    Leave,
    Done,
}

pub(super) struct State {
    pub step: Step,
    pub next: Vec<StateId>,
    pub rule: usize,
}

/// The term that a rule gives.
pub(super) enum Action {
    /// The atom that its token spells.
    Atom,
    /// A shape, filled with parts that stand under these numbers of ellipses.
    Fill(Shape, Vec<usize>),
}

pub(super) struct Rule {
    pub symbol: SymbolId,
    pub level: Level,
    pub manner: Manner,
    pub start: StateId,
    pub action: Action,
}

#[derive(Default)]
pub(super) struct Symbol {
    /// The nonterminal, if a message had better name it than list how its terms start.
    pub name: Option<String>,
    pub rules: Vec<usize>,
}

pub(super) struct Grammar {
    pub lexicon: Lexicon,
    pub symbols: Vec<Symbol>,
    pub rules: Vec<Rule>,
    pub states: Vec<State>,
    /// For each goal, the state that starts a whole text.
    pub goals: Vec<StateId>,
    /// For each state, the tokens that may come next. Without them, a chain such as `a :: b :: …` costs quadratic time.
    pub ahead: Vec<FixedBitSet>,
}

impl Grammar {
    pub fn rules_for(&self, wanted: &Wanted) -> impl Iterator<Item = &Rule> {
        let rules = self.symbols[wanted.symbol].rules.iter().map(|&rule| &self.rules[rule]);
        rules.filter(|rule| wanted.levels.contains(&rule.level))
    }

    /// Fills in [`Grammar::ahead`].
    pub fn look_ahead(&mut self) {
        let mut ahead = vec![FixedBitSet::with_capacity(self.lexicon.terminals()); self.states.len()];
        let mut ends = vec![0; self.rules.len()];
        for (id, state) in self.states.iter().enumerate().filter(|(_, state)| matches!(state.step, Step::Done)) {
            ends[state.rule] = id;
        }
        // For each state, those that may go on with whatever it may.
        let mut heirs: Vec<Vec<StateId>> = vec![Vec::new(); self.states.len()];
        let mut changed = Vec::new();
        for (id, state) in self.states.iter().enumerate() {
            match &state.step {
                Step::Token(terminal) => {
                    ahead[id].insert(*terminal);
                    changed.push(id);
                }
                Step::Part(_, wanted) => {
                    for rule in self.rules_for(wanted) {
                        heirs[rule.start].push(id);
                        heirs[state.next[0]].push(ends[self.states[rule.start].rule]);
                    }
                }
                _ => state.next.iter().for_each(|&next| heirs[next].push(id)),
            }
        }
        while let Some(id) = changed.pop() {
            let tokens = ahead[id].clone();
            for &heir in &heirs[id] {
                if !tokens.is_subset(&ahead[heir]) {
                    ahead[heir].union_with(&tokens);
                    changed.push(heir);
                }
            }
        }
        self.ahead = ahead;
    }

    /// For each terminal, the tokens that may come right after it.
    pub fn followers(&self) -> Vec<FixedBitSet> {
        let mut followers = vec![FixedBitSet::with_capacity(self.lexicon.terminals()); self.lexicon.terminals()];
        for state in &self.states {
            if let Step::Token(terminal) = state.step {
                followers[terminal].union_with(&self.ahead[state.next[0]]);
            }
        }
        followers
    }
}
