//! Rules and clauses as flat code over registers. It never backtracks: a test that fails ends it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cell::Cell;
use crate::engine::reduction::reach::Effect;
use crate::engine::reduction::walk::Candidate;
use crate::table::Builtin;
use crate::table::ir::{FunctionId, JudgmentId, Pattern, RuleId};
use crate::term::{Kind, Term};

pub(super) type Register = u16;

/// Code has so many registers of its own. The rest hold the program's constants.
pub(super) const OWN_REGISTERS: usize = 256;
pub(super) const REGISTERS: usize = 1024;
pub(super) type Registers = [Cell; REGISTERS];

pub(super) enum Op {
    Copy {
        to: Register,
        from: Register,
    },
    /// The items of a list or a tuple, into the registers from `to` on.
    Unpack {
        to: Register,
        of: Register,
        length: u8,
    },
    /// The term of the context at this depth. Its item on the way to the redex is out of date.
    Parent {
        to: Register,
        depth: u8,
    },
    HasLength {
        of: Register,
        length: u8,
    },
    IsAtom {
        of: Register,
        atom: Term,
    },
    /// By its place among the program's sorts.
    IsOf {
        of: Register,
        sort: u8,
    },
    AreEqual(Register, Register),
    IsTrue(Register),
    /// Leaves the rest to the general engine.
    Decline,
    /// Passes over this many operations: always, or if a register is `#f`, or if it is not.
    Skip(u16),
    SkipIf {
        test: Register,
        is_true: bool,
        count: u16,
    },
    Group {
        to: Register,
        kind: Kind,
        items: Box<[Register]>,
    },
    Builtin {
        to: Register,
        builtin: Builtin,
        arguments: Box<[Register]>,
    },
    /// The pairs are variables and their values in turn.
    Substitute {
        to: Register,
        body: Register,
        pairs: Box<[Register]>,
    },
    /// By its place among the program's functions.
    Call {
        to: Register,
        function: u16,
        arguments: Box<[Register]>,
    },
    /// Gives the tuple of outputs. Several results are declined, unless nothing looks at them.
    Solve {
        to: Register,
        judgment: JudgmentId,
        inputs: Box<[Register]>,
        any_will_do: bool,
    },
    /// Gives whether the code runs to its end.
    Holds {
        to: Register,
        code: Vec<Op>,
    },
    /// Names that occur nowhere in the state, in the registers from `to` on.
    Fresh {
        to: Register,
        stems: Box<[Term]>,
    },
}

/// Its arguments, or its redex, are in the first registers.
pub(super) struct Code {
    pub rule: RuleId,
    pub ops: Vec<Op>,
    pub result: Register,
}

/// Replaces an item of a term of the context.
#[derive(Clone, Copy)]
pub(super) struct Write<T> {
    pub depth: u8,
    pub position: u8,
    pub value: T,
}

pub(super) struct RuleCode {
    pub code: Code,
    pub reads_context: bool,
    pub is_fallback: bool,
    pub writes: Vec<Write<Register>>,
}

/// How far a rule sees into its context.
pub(super) struct Sight {
    /// How many frames it always needs.
    pub depth: usize,
    /// The lists that it may open, each with its depth and its place among the program's sorts.
    pub lists: Vec<(usize, u8)>,
    pub effect: Effect,
}

/// A function for one number of arguments.
pub(super) struct Callee {
    pub id: FunctionId,
    pub arity: usize,
    /// `None` if the general engine must call it.
    pub body: Option<Body>,
}

pub(super) struct Body {
    pub domain: Code,
    pub range: Option<Code>,
    pub clauses: Vec<Code>,
}

#[derive(Default)]
pub(super) struct Program {
    /// By group and position.
    pub rules: Vec<Vec<Option<RuleCode>>>,
    /// In the same way, for the rules that need only the top of their contexts.
    pub sights: Vec<Vec<Option<Sight>>>,
    pub functions: Vec<Callee>,
    /// The sorts and other outlines that the code asks about, which the classes must tell.
    pub sorts: Vec<Pattern>,
    pub constants: IndexSet<Term, FxBuildHasher>,
    pub guard: Option<u16>,
    pub cleanup: Option<u16>,
}

impl Program {
    #[inline]
    pub fn rule(&self, candidate: Candidate) -> Option<&RuleCode> {
        self.rules[candidate.group as usize][candidate.rule as usize].as_ref()
    }
}
