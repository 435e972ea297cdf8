//! Checks a resolved table and compiles it. Every mistake that can be seen without running is caught here.

mod binders;
mod conclusion;
mod definitions;
mod errors;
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
mod unreached;

use super::ir::{RuleId, RuleInfo, RuleKind, Spine};
use super::{Semantics, Table, Text};
use crate::term::Store;
use crate::text::Result;
use errors::Errors;
pub(crate) use names::{BUILT_IN_SORTS, Names, arity};
pub(crate) use premise::PREMISE_WORDS;
pub(crate) use query::Query;
use scope::Scope;
pub(crate) use template::SPECIAL_CALLS;

/// What compiling a table builds up as it goes.
struct Compiler {
    names: Names,
    store: Store,
    spines: Vec<Spine>,
    rules: Vec<RuleInfo>,
    errors: Errors,
}

pub(super) fn compile(mut table: Table) -> Result<Semantics> {
    let mut errors = Errors::new(std::mem::take(&mut table.errors));
    let written = grammar::gather(&table, &mut errors);
    let names = Names::declare(&table, &written, &mut errors);
    let mut store = Store::new();
    grammar::declare_keywords(&written, &names, &mut store);
    let binders = table.binders.iter().filter_map(|binder| errors.keep(binders::compile(binder, &names, &mut store)));
    let binders = binders.collect();
    store.declare_binders(binders);

    let mut compiler = Compiler { spines: spines::reserve(written.len()), names, store, rules: Vec::new(), errors };
    let nonterminals = compiler.nonterminals(&written, &table);
    let functions = compiler.functions(&table);
    let judgments = compiler.each(&table.judgments, Compiler::judgment).into_iter().flatten().collect();
    let (relations, swaps) = compiler.attempt(|compiler| compiler.relations(&table)).unwrap_or_default();
    let mut theorems = compiler.each(&table.theorems, Compiler::theorem);
    let laws = compiler.laws(&table, &mut theorems);
    compiler.each(&table.views, |compiler, view| compiler.names.unary_function(&view.function));

    let used = table.used.iter().map(|_| Default::default()).collect();
    let Compiler { names, store: seed, spines, rules, errors } = compiler;
    errors.finish()?;
    let mut semantics = Semantics {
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
    };
    unreached::resolve(&mut semantics)?;
    Ok(semantics)
}

impl Compiler {
    /// Compiles something whose mistake does not keep the rest from being checked.
    fn attempt<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let outcome = compile(self);
        self.errors.keep(outcome)
    }

    fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut compile: impl FnMut(&mut Self, I) -> Result<T>,
    ) -> Vec<T> {
        items.into_iter().filter_map(|item| self.attempt(|compiler| compile(compiler, item))).collect()
    }

    fn scope(&mut self, text: &Text) -> Scope<'_> {
        Scope::new(&self.names, &mut self.store, Some(&mut self.spines), text)
    }

    fn register(&mut self, kind: RuleKind, owner: &str, name: String, text: &Text) -> RuleId {
        self.rules.push(RuleInfo { name, kind, owner: owner.to_owned(), place: text.place() });
        self.rules.len() as RuleId - 1
    }
}
