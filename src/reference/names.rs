//! The names of one use of a rule, and how they pass through an ellipsis.

use std::cell::RefCell;
use std::rc::Rc;

use super::Tree;
use super::binding::highest_number;
use super::ways::Ways;
use crate::table::ir::{Iteration, Slot, Sort};

#[derive(Clone)]
pub(super) enum Value {
    Term {
        tree: Tree,
        sort: Sort,
        /// For a name that a split bound: the term with the place of the split marked.
        split: Option<Tree>,
    },
    Sequence(Rc<[Value]>),
}

impl Value {
    /// The terms in it, at any depth.
    pub fn flattened(&self) -> Vec<Tree> {
        match self {
            Value::Term { tree, .. } => vec![tree.clone()],
            Value::Sequence(values) => values.iter().flat_map(Value::flattened).collect(),
        }
    }

    /// What a sequence keeps of it.
    fn as_element(&self) -> Value {
        match self {
            Value::Term { tree, sort, .. } => Value::Term { tree: tree.clone(), sort: *sort, split: None },
            sequence => sequence.clone(),
        }
    }
}

/// An association list, newest first.
#[derive(Clone)]
pub(super) struct Names {
    newest: Option<Rc<(Slot, Value, Names)>>,
    /// What a fresh name is numbered above: the state or the arguments, or a name made on the way here.
    /// A template may add to it, through `{all …}` or `{first …}`.
    taken: RefCell<Tree>,
}

impl Names {
    pub fn avoiding(taken: &Tree) -> Names {
        Names { newest: None, taken: taken.clone().into() }
    }

    pub fn with(self, slot: Slot, value: Value) -> Names {
        Names { taken: self.taken.clone(), newest: Some(Rc::new((slot, value, self))) }
    }

    pub fn taken(&self) -> Tree {
        self.taken.borrow().clone()
    }

    pub fn avoid(&self, tree: Tree) {
        let mut taken = self.taken.borrow_mut();
        if highest_number(&tree) > highest_number(&taken) {
            *taken = tree;
        }
    }

    pub fn value(&self, slot: Slot) -> &Value {
        let (named, value, older) = &**self.newest.as_ref().expect("a name is bound before it is used");
        if *named == slot { value } else { older.value(slot) }
    }

    pub fn tree(&self, slot: Slot) -> &Tree {
        let Value::Term { tree, .. } = self.value(slot) else { panic!("a sequence stands for a term") };
        tree
    }

    pub fn sequence(&self, slot: Slot) -> &[Value] {
        let Value::Sequence(values) = self.value(slot) else { panic!("a term stands for a sequence") };
        values
    }

    /// Whether each sequence that an ellipsis goes through has this length.
    pub fn has_rows(&self, iteration: &Iteration, count: usize) -> bool {
        iteration.reads.iter().all(|link| self.sequence(link.sequence).len() == count)
    }

    /// The common length of those sequences, if they have one.
    pub fn rows(&self, iteration: &Iteration) -> Option<usize> {
        Some(self.sequence(iteration.reads.first()?.sequence).len()).filter(|&count| self.has_rows(iteration, count))
    }

    /// The names as one repetition sees them.
    pub fn row(&self, iteration: &Iteration, row: usize) -> Names {
        let reads = iteration.reads.iter();
        reads.fold(self.clone(), |names, link| names.with(link.element, self.sequence(link.sequence)[row].clone()))
    }

    /// Solves each of `count` repetitions in turn, and gathers what they name into sequences.
    pub fn repeat(
        self,
        iteration: &Iteration,
        count: usize,
        solve: impl Fn(usize, Names) -> Ways<Names>,
    ) -> Ways<Names> {
        let mut ways = Ways::one(Vec::<Names>::new());
        let taken_after = |rows: &[Names]| rows.last().unwrap_or(&self).taken.clone();
        for row in 0..count {
            ways = ways.then(|rows| {
                let names = Names { taken: taken_after(&rows), ..self.row(iteration, row) };
                solve(row, names).map(|solved| [&rows[..], &[solved]].concat())
            });
        }
        ways.map(|rows| {
            iteration.collects.iter().fold(Names { taken: taken_after(&rows), ..self.clone() }, |names, link| {
                let column = rows.iter().map(|row| row.value(link.element).as_element()).collect();
                names.with(link.sequence, Value::Sequence(column))
            })
        })
    }
}
