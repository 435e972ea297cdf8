//! Nonterminals, functions, judgments and relations.

use super::{Condition, NonterminalId, Pattern, Premise, Slot, SpineId, Template, Variable};
use crate::table::schema::Matches;
use crate::table::{Index, Text};
use crate::text::Place;

pub(crate) type FunctionId = usize;
pub(crate) type JudgmentId = usize;
pub(crate) type RelationId = usize;
/// Identifies a rule or clause as written. Relations that inherit a rule share its id.
pub(crate) type RuleId = u32;

/// A pattern that stands alone, with the slots of its own names.
#[derive(Clone, Debug)]
pub(crate) struct Matcher {
    pub pattern: Pattern,
    pub variables: Vec<Variable>,
    pub text: Text,
}

#[derive(Debug)]
pub(crate) struct Nonterminal {
    /// The first of its names.
    pub name: String,
    pub productions: Vec<Production>,
    /// The productions of this nonterminal and of all that it includes whole, so that membership never loops.
    pub alternatives: Vec<Alternative>,
    /// Small integers have no node to remember their sorts in, so the common case is settled here.
    pub has_every_integer: bool,
    /// Whether membership may run a function, a judgment or a relation, which a `using` can change.
    pub runs_rules: bool,
    pub index: Index,
}

#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub matcher: Matcher,
    /// Whether programs cannot use it. In a nonterminal that is all run-time, none is marked.
    pub runtime: bool,
    pub weight: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub nonterminal: NonterminalId,
    pub production: usize,
    /// Whether it is reached only through a run-time production.
    pub runtime: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    Clause,
    Inference,
    Reduction,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleInfo {
    /// As stated; or, for a nameless one, its owner's name and its number, such as `lookup#2`.
    pub name: String,
    pub kind: RuleKind,
    /// The function, judgment or relation in which it is written.
    pub owner: String,
    pub place: Place,
}

/// A clause, an inference rule or the core of a reduction rule.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub id: RuleId,
    pub variables: Vec<Variable>,
    /// Matches the tuple of a function's arguments or a judgment's inputs, or a redex.
    pub from: Pattern,
    pub given: Vec<Premise>,
    /// Builds a function's result, the tuple of a judgment's outputs, or a contractum.
    pub to: Template,
    pub otherwise: bool,
    pub weight: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: String,
    /// Matches the tuple of arguments.
    pub domain: Matcher,
    pub range: Option<Matcher>,
    pub partial: bool,
    /// `None` takes the first match too, but lets `lint` and `check` tell of another.
    pub matches: Option<Matches>,
    /// Whether it sees its terms with every binder renamed apart.
    pub fresh_binders: bool,
    pub clauses: Vec<Rule>,
    pub index: Index,
}

#[derive(Debug)]
pub(crate) struct Judgment {
    pub name: String,
    /// For each place of the form, whether it is an input.
    pub is_input: Vec<bool>,
    /// These match the tuples of inputs and of outputs.
    pub domain: Matcher,
    pub range: Matcher,
    pub unknowns: bool,
    /// Whether it sees its terms with every binder renamed apart.
    pub fresh_binders: bool,
    pub generator: bool,
    /// For a generator whose results may be shrunk as terms: what must hold of its inputs and outputs.
    pub shrink_while: Option<Box<Invariant>>,
    pub rules: Vec<Rule>,
    pub index: Index,
}

#[derive(Debug)]
pub(crate) struct Invariant {
    pub variables: Vec<Variable>,
    pub inputs: Pattern,
    pub outputs: Pattern,
    pub given: Vec<Premise>,
}

#[derive(Debug)]
pub(crate) struct Relation {
    pub name: String,
    pub hidden: bool,
    /// Whether it sees its terms with every binder renamed apart.
    pub fresh_binders: bool,
    pub source: Option<Matcher>,
    /// What `check` and `test` require of the states on both sides of every step.
    pub states: Option<Matcher>,
    pub load: Option<FunctionId>,
    pub observe: Option<FunctionId>,
    pub describe: Option<FunctionId>,
    pub guard: Option<FunctionId>,
    pub cleanup: Option<FunctionId>,
    /// An index into the semantics' swaps. 0 swaps nothing.
    pub swaps: usize,
    pub groups: Vec<RuleGroup>,
}

/// What a relation's `using` puts in place of each function and judgment.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Swaps {
    pub functions: Vec<FunctionId>,
    pub judgments: Vec<JudgmentId>,
    /// Those that are said to stand for themselves, which undoes an outer swap.
    pub restored_functions: Vec<FunctionId>,
    pub restored_judgments: Vec<JudgmentId>,
}

/// The rules of one relation that share a `within`.
#[derive(Debug)]
pub(crate) struct RuleGroup {
    pub within: Text,
    pub spine: SpineId,
    /// Those marked `otherwise` come last.
    pub rules: Vec<Reduction>,
    pub index: Index,
}

#[derive(Debug)]
pub(crate) struct Reduction {
    pub rule: Rule,
    /// Matched after the redex and before the premises.
    pub within: Pattern,
    pub into: Option<Template>,
    /// The redex's pattern without names and conditions.
    pub outline: Pattern,
    /// Whether the redex alone decides the step, so that its contractum can be remembered.
    pub local: bool,
    /// Whether a side condition of the redex makes fresh names, which must avoid those of the context.
    pub redex_makes_names: bool,
    /// Whether any part of it does.
    pub makes_names: bool,
    pub unguarded: bool,
}

impl Judgment {
    pub fn output_count(&self) -> usize {
        self.is_input.iter().filter(|is_input| !**is_input).count()
    }
}

impl Swaps {
    /// Adds the swaps of a relation that runs inside. They win where both swap a name.
    pub fn add(&mut self, inner: &Swaps) {
        for (own, inner) in [(&mut self.functions, &inner.functions), (&mut self.judgments, &inner.judgments)] {
            inner.iter().enumerate().filter(|(old, new)| old != *new).for_each(|(old, &new)| own[old] = new);
        }
        inner.restored_functions.iter().for_each(|&id| self.functions[id] = id);
        inner.restored_judgments.iter().for_each(|&id| self.judgments[id] = id);
    }
}

impl Rule {
    /// False only if its pattern and premises never have more than one solution.
    pub fn may_match_twice(&self) -> bool {
        let has_one_way = |premise: &Premise| match &premise.condition {
            Condition::Test(_) | Condition::Not(_) | Condition::Fresh(..) => true,
            Condition::Where(pattern, _) => pattern.is_unique(),
            _ => false,
        };
        !self.from.is_unique() || !self.given.iter().all(has_one_way)
    }
}

impl Relation {
    pub fn reductions(&self) -> impl Iterator<Item = &Reduction> {
        self.groups.iter().flat_map(|group| &group.rules)
    }
}

impl RuleInfo {
    /// How a message names the rule.
    pub fn title(&self) -> String {
        match (self.kind, self.name.strip_prefix(&self.owner).and_then(|rest| rest.strip_prefix('#'))) {
            (RuleKind::Clause, Some(number)) => format!("clause {number} of function `{}`", self.owner),
            (RuleKind::Clause, None) => format!("clause `{}` of function `{}`", self.name, self.owner),
            (RuleKind::Inference, _) => format!("rule `{}` of judgment `{}`", self.name, self.owner),
            (RuleKind::Reduction, _) => format!("rule `{}`", self.name),
        }
    }
}

/// The slot of each name at the depth it ends with, in order of appearance.
pub(crate) fn named_slots(variables: &[Variable]) -> impl Iterator<Item = (Slot, &Variable)> {
    let is_final = |variable: &Variable| {
        !variables.iter().any(|other| other.name == variable.name && other.depth > variable.depth)
    };
    variables.iter().enumerate().filter(move |(_, variable)| !variable.name.starts_with(' ') && is_final(variable))
}
