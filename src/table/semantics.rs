use std::sync::{Arc, OnceLock};

use super::compile::{Names, compile};
use super::ir::{Function, Judgment, Law, Nonterminal, Relation, RelationId, RuleInfo, Spine, Swaps, Theorem};
use super::{Location, Table};
use crate::term::Store;
use crate::text::{Error, Result, Source};

/// A table, checked and compiled. It never changes, so threads can share it.
pub struct Semantics {
    /// What it was compiled from, with extension resolved.
    pub(crate) table: Table,
    /// Holds the literals of the rules. Every engine starts from a copy.
    pub(crate) seed: Store,
    pub(crate) names: Names,
    pub(crate) nonterminals: Vec<Nonterminal>,
    pub(crate) spines: Vec<Spine>,
    /// Constants first, then the functions in the table's order.
    pub(crate) functions: Vec<Function>,
    pub(crate) judgments: Vec<Judgment>,
    pub(crate) relations: Vec<Relation>,
    pub(crate) swaps: Vec<Swaps>,
    /// Those stated, then one for each law.
    pub(crate) theorems: Vec<Theorem>,
    pub(crate) laws: Vec<Law>,
    pub(crate) rules: Vec<RuleInfo>,
    /// The tables in `uses`, compiled when first needed.
    pub(crate) used: Vec<OnceLock<Result<Arc<Semantics>>>>,
}

impl Semantics {
    /// Loads a shipped table by name, or a table by the path of its file or folder.
    pub fn load(name_or_path: &str) -> Result<Semantics> {
        Semantics::compile(Table::load(name_or_path, None)?)
    }

    /// Loads a table from RON text. Paths in it are relative to the current folder.
    pub fn from_ron(text: &str) -> Result<Semantics> {
        let name = "<table>";
        Semantics::compile(Table::from_source(&Source::new(name, text), &Location::Disk(name.into()))?)
    }

    pub(crate) fn compile(table: Table) -> Result<Semantics> {
        compile(table)
    }

    /// The table's name.
    pub fn name(&self) -> &str {
        self.table.name()
    }

    /// The names of the relations that programs can be run under. The first is the default.
    pub fn relations(&self) -> impl Iterator<Item = &str> {
        self.relations.iter().filter(|relation| !relation.hidden).map(|relation| relation.name.as_str())
    }

    /// The relation of that name, or the default one.
    pub(crate) fn relation_id(&self, name: Option<&str>) -> Result<RelationId> {
        let Some(name) = name.or_else(|| self.relations().next()) else {
            return Err(Error::input(format!("the table `{}` has no relation to run", self.name())));
        };
        self.relations.iter().position(|relation| relation.name == name).ok_or_else(|| {
            let all = self.relations().collect::<Vec<_>>().join(", ");
            Error::unknown("relation", name, self.relations()).help(format!("`{}` has: {all}", self.name()))
        })
    }

    pub(crate) fn used(&self, table: usize) -> Result<&Semantics> {
        // A used table's theorems are not needed, and may speak of tables that were not loaded for it.
        let without_theorems =
            || Table { theorems: Vec::new(), algebra: Default::default(), ..self.table.used[table].clone() };
        let compiled = self.used[table].get_or_init(|| Semantics::compile(without_theorems()).map(Arc::new));
        compiled.as_deref().map_err(Error::clone)
    }
}

impl std::fmt::Debug for Semantics {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Semantics").field("name", &self.name()).finish_non_exhaustive()
    }
}
