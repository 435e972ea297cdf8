//! Checks a resolved table and compiles it. Every mistake that can be seen without running is caught here.

mod binders;
mod definitions;
mod grammar;
mod laws;
mod names;
mod pattern;
mod premise;
mod query;
mod relations;
mod scope;
mod spines;
mod template;
mod theorems;

use super::ir::{RuleId, RuleInfo, RuleKind, Spine};
use super::{Semantics, Table, Text};
use crate::term::Store;
use crate::text::Result;
pub(crate) use names::{Names, arity};
pub(crate) use query::Query;
use scope::Scope;
pub(crate) use template::SPECIAL_CALLS;

/// What compiling a table builds up as it goes.
struct Compiler {
    names: Names,
    store: Store,
    spines: Vec<Spine>,
    rules: Vec<RuleInfo>,
}

pub(super) fn compile(table: Table) -> Result<Semantics> {
    let written = grammar::gather(&table)?;
    let names = Names::declare(&table, &written)?;
    let mut store = Store::new();
    grammar::declare_keywords(&written, &names, &mut store);
    let binders =
        table.binders.iter().map(|binder| binders::compile(binder, &names, &mut store)).collect::<Result<_>>()?;
    store.declare_binders(binders);

    let mut compiler = Compiler { spines: spines::reserve(written.len()), names, store, rules: Vec::new() };
    let nonterminals = compiler.nonterminals(&written, &table)?;
    let functions = compiler.functions(&table)?;
    let judgments = table.judgments.iter().map(|judgment| compiler.judgment(judgment)).collect::<Result<_>>()?;
    let (relations, swaps) = compiler.relations(&table)?;
    let mut theorems = table.theorems.iter().map(|theorem| compiler.theorem(theorem)).collect::<Result<_>>()?;
    let laws = compiler.laws(&table, &mut theorems)?;
    for view in &table.views {
        compiler.names.unary_function(&view.function)?;
    }

    let used = table.used.iter().map(|_| Default::default()).collect();
    let Compiler { names, store: seed, spines, rules } = compiler;
    Ok(Semantics {
        table,
        seed,
        names,
        nonterminals,
        spines,
        functions,
        judgments,
        relations,
        swaps,
        theorems,
        laws,
        rules,
        used,
    })
}

impl Compiler {
    fn scope(&mut self, text: &Text) -> Scope<'_> {
        Scope::new(&self.names, &mut self.store, Some(&mut self.spines), text)
    }

    fn register(&mut self, kind: RuleKind, owner: &str, name: String, text: &Text) -> RuleId {
        self.rules.push(RuleInfo { name, kind, owner: owner.to_owned(), place: text.place() });
        self.rules.len() as RuleId - 1
    }
}
