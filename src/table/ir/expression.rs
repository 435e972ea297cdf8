//! Templates and premises.

use super::{FunctionId, Iteration, JudgmentId, Pattern, RelationId, Slot, Sort, Variable};
use crate::table::{Builtin, Text};
use crate::term::{Kind, Term, deep};
use crate::text::Place;

#[derive(Clone, Debug)]
pub(crate) enum Template {
    /// An atom, or a group that holds no names or calls.
    Literal(Term),
    Variable(Slot),
    /// In a judgment with unknowns, the first occurrence of a name that has no value yet.
    Unknown(Slot, Sort),
    Group(Kind, Vec<Piece>),
    /// A context and its filler, with the variables of the rule so far, whose sorts tell a context's own hole.
    Plug(Box<[Template; 2]>, Vec<Variable>),
    Call(FunctionId, Vec<Piece>),
    Builtin(Builtin, Vec<Piece>),
    If(Box<[Template; 3]>),
    And(Vec<Template>),
    Or(Vec<Template>),
    Holds(Vec<Premise>),
    All(Box<Template>, Vec<Premise>),
    First(Box<Template>, Vec<Premise>),
    Load(RelationId, Box<Template>),
    Observe(RelationId, Box<Template>),
    Answers(AnyRelation, Box<Template>),
}

/// What one place of a list template contributes.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    One(Template),
    /// `x ...`.
    Splice(Slot),
    Many(Box<Piece>, Iteration),
}

/// A relation of this table, or of one that it uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AnyRelation {
    /// An index into the table's `used`.
    pub table: Option<usize>,
    pub relation: RelationId,
}

#[derive(Clone, Debug)]
pub(crate) struct Premise {
    pub condition: Condition,
    /// The string that holds the premise, and its bytes there.
    pub text: Text,
    pub range: std::ops::Range<usize>,
}

impl Premise {
    /// The premises with each `and` opened, but none under `not`, `or` or an ellipsis.
    pub fn conjuncts(premises: &[Premise]) -> Vec<&Premise> {
        let parts = premises.iter().flat_map(|premise| match &premise.condition {
            Condition::And(parts) => deep(|| Premise::conjuncts(parts)),
            _ => vec![premise],
        });
        parts.collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// `inputs` builds a tuple, and `outputs` matches one.
    Judgment {
        judgment: JudgmentId,
        inputs: Template,
        outputs: Pattern,
    },
    Test(Template),
    Where(Pattern, Template),
    Not(Vec<Premise>),
    And(Vec<Premise>),
    Or(Vec<Premise>),
    Each(Box<Premise>, Iteration),
    /// Matches the pattern against a fresh symbol, or list of them, spelt like the template's value.
    Fresh(Pattern, Template),
    /// The terms in these slots, flattened, all differ: what `_!_` asks.
    Distinct(Vec<(Slot, usize)>),
    Step {
        relation: RelationId,
        rule: Pattern,
        from: Template,
        to: Pattern,
    },
    Reaches {
        relation: RelationId,
        from: Template,
        to: Pattern,
        normal_only: bool,
    },
    Answers {
        relation: AnyRelation,
        program: Template,
        answer: Pattern,
    },
    /// A premise that draws at random. Only theorems and generator judgments have these.
    Draw(Draw),
}

#[derive(Clone, Debug)]
pub(crate) enum Draw {
    Generate {
        pattern: Pattern,
        closed: bool,
        runtime: bool,
        exhaustive: bool,
        /// Those of the rule, as far as this premise.
        variables: Vec<Variable>,
    },
    Pick(Pattern, Template),
    /// A judgment run backwards. `arguments` matches the tuple of all its places, in the order of its form.
    Derive {
        judgment: JudgmentId,
        arguments: Pattern,
        variables: Vec<Variable>,
    },
    /// A `generator: true` judgment.
    Generator {
        judgment: JudgmentId,
        inputs: Template,
        outputs: Pattern,
    },
}

impl Premise {
    /// The premise as written, on one line.
    pub fn written(&self) -> String {
        self.text.with_value(self.text.as_str().get(self.range.clone()).unwrap_or_default()).one_line()
    }

    pub fn place(&self) -> Place {
        self.text.place_at(self.range.start)
    }
}
