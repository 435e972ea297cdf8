//! A table as it is written. `docs/table-format.md` says what each field means.

use serde::Deserialize;

use super::Text;

/// A RON map in the order written, repeated keys included.
#[derive(Clone, Debug)]
pub(crate) struct Entries<V>(pub Vec<(Text, V)>);

impl<V> Default for Entries<V> {
    fn default() -> Self {
        Entries(Vec::new())
    }
}

/// One file or, once includes and extension are resolved, a whole table.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Table {
    pub version: Option<u32>,
    pub name: Option<Text>,
    pub about: Option<Text>,
    pub include: Vec<Text>,
    pub extends: Option<Text>,
    pub remove: Removals,
    pub uses: Vec<Text>,
    pub grammar: Entries<Vec<Text>>,
    pub runtime: Entries<Vec<Text>>,
    pub aliases: Entries<Text>,
    pub binders: Vec<Binder>,
    pub constants: Entries<Text>,
    pub functions: Vec<Function>,
    pub judgments: Vec<Judgment>,
    pub relations: Vec<Relation>,
    pub theorems: Vec<Theorem>,
    pub weights: Entries<Entries<u32>>,
    pub algebra: Algebra,
    pub notation: Vec<Notation>,
    pub failures: Vec<Text>,
    pub views: Vec<View>,
    /// A hash of the text of every file that went into it.
    #[serde(skip)]
    pub digest: u64,
    /// The tables that `uses` names, resolved.
    #[serde(skip)]
    pub used: Vec<Table>,
    /// Mistakes that extension has found and gone past, to be told with those that compiling finds.
    #[serde(skip)]
    pub errors: Vec<crate::text::Error>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Removals {
    pub productions: Entries<Vec<Text>>,
    pub rules: Vec<Text>,
    pub clauses: Vec<Text>,
    pub functions: Vec<Text>,
    pub judgments: Vec<Text>,
    pub relations: Vec<Text>,
    pub binders: Vec<Text>,
    pub theorems: Vec<Text>,
    pub laws: Vec<Text>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Binder {
    pub form: Text,
    pub bind: Option<Text>,
    pub over: Option<Text>,
    #[serde(default)]
    pub scopes: Entries<Text>,
    pub labels: Option<Text>,
    #[serde(default)]
    pub first_shadows: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Function {
    pub form: Text,
    pub result: Option<Text>,
    pub about: Option<Text>,
    pub cite: Option<Text>,
    pub partial: Option<bool>,
    pub matches: Option<Matches>,
    pub fresh_binders: Option<bool>,
    #[serde(default)]
    pub replace: bool,
    #[serde(default)]
    pub clauses: Vec<Clause>,
}

/// What it means that a clause matches in two ways with different results.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) enum Matches {
    First,
    /// It is a fault of the table.
    Unique,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Clause {
    pub name: Option<Text>,
    pub cite: Option<Text>,
    pub from: Text,
    #[serde(default)]
    pub given: Vec<Text>,
    pub to: Text,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Judgment {
    pub form: Text,
    pub mode: Option<Text>,
    pub about: Option<Text>,
    pub cite: Option<Text>,
    pub unknowns: Option<bool>,
    pub fresh_binders: Option<bool>,
    pub generator: Option<bool>,
    pub shrink_while: Option<Vec<Text>>,
    #[serde(default)]
    pub replace: bool,
    #[serde(default)]
    pub rules: Vec<Inference>,
}

/// A rule of a judgment.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inference {
    pub name: Option<Text>,
    pub cite: Option<Text>,
    #[serde(default)]
    pub given: Vec<Text>,
    pub then: Text,
    #[serde(default)]
    pub otherwise: bool,
    pub weight: Option<u32>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Relation {
    pub name: Text,
    pub about: Option<Text>,
    pub cite: Option<Text>,
    pub source: Option<Text>,
    pub states: Option<Text>,
    pub load: Option<Text>,
    pub observe: Option<Text>,
    pub describe: Option<Text>,
    pub guard: Option<Text>,
    pub cleanup: Option<Text>,
    pub within: Option<Text>,
    #[serde(default)]
    pub extends: Vec<Text>,
    #[serde(default)]
    pub without: Vec<Text>,
    #[serde(default)]
    pub using: Entries<Text>,
    pub hidden: Option<bool>,
    pub fresh_binders: Option<bool>,
    #[serde(default)]
    pub replace: bool,
    #[serde(default)]
    pub rules: Vec<Reduction>,
}

/// A rule of a relation.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reduction {
    pub name: Text,
    pub cite: Option<Text>,
    pub within: Option<Text>,
    pub from: Text,
    #[serde(default)]
    pub given: Vec<Text>,
    pub to: Text,
    pub into: Option<Text>,
    #[serde(default)]
    pub otherwise: bool,
    #[serde(default)]
    pub unguarded: bool,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub(crate) enum Expectation {
    #[default]
    Held,
    Refuted,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Theorem {
    pub name: Text,
    pub cite: Option<Text>,
    pub about: Option<Text>,
    #[serde(default)]
    pub given: Vec<Text>,
    #[serde(default)]
    pub then: Vec<Text>,
    pub claim: Option<Claim>,
    #[serde(default)]
    pub expect: Expectation,
    pub cases: Option<u64>,
    pub size: Option<u32>,
    pub max_steps: Option<u64>,
    pub max_states: Option<u64>,
    #[serde(default)]
    pub unreached: Unreached,
}

/// The rules and productions that a theorem knows its cases not to reach.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Vec<Text>")]
pub(crate) struct Unreached {
    pub own: Vec<Text>,
    /// These may name what an extension has removed.
    pub inherited: Vec<Text>,
}

impl From<Vec<Text>> for Unreached {
    fn from(own: Vec<Text>) -> Unreached {
        Unreached { own, inherited: Vec::new() }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Claim {
    Deterministic {
        relation: Text,
        from: Text,
    },
    Confluent {
        relation: Text,
        from: Text,
    },
    Terminates {
        relation: Text,
        from: Text,
    },
    Invariant {
        relation: Text,
        from: Text,
        state: Text,
        holds: Vec<Text>,
    },
    SameAnswers {
        left: Text,
        right: Text,
        program: Text,
        right_program: Option<Text>,
    },
    IncludedAnswers {
        left: Text,
        right: Text,
        program: Text,
        right_program: Option<Text>,
    },
    Simulation {
        left: Text,
        right: Text,
        from: Text,
        right_from: Option<Text>,
        related: Text,
        steps: Text,
        finally: Option<Text>,
        measure: Option<Text>,
    },
}

/// `docs/algebra.md` says what these fields mean.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Algebra {
    pub assuming: Option<Text>,
    pub laws: Vec<Law>,
    pub generators: Entries<Text>,
    pub test: Option<LawTest>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Law {
    pub name: Text,
    pub cite: Option<Text>,
    pub left: Text,
    pub right: Text,
    #[serde(default)]
    pub given: Vec<Text>,
    #[serde(default)]
    pub generate: Vec<Text>,
}

/// The theorem that each law becomes, once its two sides have values.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LawTest {
    pub sides: Text,
    #[serde(default)]
    pub given: Vec<Text>,
    #[serde(default)]
    pub then: Vec<Text>,
    pub claim: Option<Claim>,
    pub cases: Option<u64>,
    pub size: Option<u32>,
    pub max_steps: Option<u64>,
    pub max_states: Option<u64>,
    #[serde(default)]
    pub unreached: Unreached,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Notation {
    pub form: Text,
    pub text: Option<Text>,
    pub latex: Option<Text>,
    pub precedence: Option<u16>,
    pub associativity: Option<Associativity>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) enum Associativity {
    Left,
    Right,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct View {
    pub name: Text,
    pub about: Option<Text>,
    pub function: Text,
}

impl Table {
    pub fn name(&self) -> &str {
        self.name.as_ref().map_or("", Text::as_str)
    }
}
