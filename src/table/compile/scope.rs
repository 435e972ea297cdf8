//! The names of one rule: which have values, under how many ellipses, and in which slots.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Names;
use crate::table::Text;
use crate::table::ir::{Iteration, Link, Matcher, Pattern, Slot, Sort, Spine, Template, Variable};
use crate::term::{Store, Syntax};
use crate::text::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Binding {
    pub depth: usize,
    pub sort: Sort,
    /// How many ellipses are open around the place that binds it.
    level: usize,
}

pub(super) type Bindings = FxHashMap<String, Binding>;

/// Compiles the patterns, templates and premises of one rule, in the order in which they will run.
pub(super) struct Scope<'a> {
    pub names: &'a Names,
    pub store: &'a mut Store,
    /// Absent once the table is finished, as for a goal from the command line.
    pub spines: Option<&'a mut Vec<Spine>>,
    /// The string being compiled, for errors.
    pub text: Text,
    pub variables: Vec<Variable>,
    pub bound: Bindings,
    /// The names whose values something has asked for.
    pub used: FxHashSet<String>,
    slots: FxHashMap<(String, usize), Slot>,
    ellipses: Vec<Iteration>,
    /// Each `_!_` name of the pattern being compiled, with the private name of one occurrence.
    pub mismatches: Vec<(String, String)>,
    /// As in a production or a form: a name without a subscript ties nothing.
    pub bare_names_are_sorts: bool,
    /// Whether a name with no value stands for an unknown.
    pub unknowns: bool,
    /// Whether premises may draw at random.
    pub draws: bool,
    /// As in a goal that a user types, whose programs may well have variables named `x` or `e`.
    pub unbound_names_are_symbols: bool,
    pub makes_fresh_names: bool,
    /// Whether templates are now a premise's inputs, which changes how a missing value is explained.
    pub in_premise: bool,
}

impl<'a> Scope<'a> {
    pub fn new(names: &'a Names, store: &'a mut Store, spines: Option<&'a mut Vec<Spine>>, text: &Text) -> Scope<'a> {
        Scope {
            names,
            store,
            spines,
            text: text.clone(),
            variables: vec![Variable { name: " fresh".into(), depth: 0, sort: Sort::Natural, is_enclosed: false }],
            bound: Bindings::default(),
            used: FxHashSet::default(),
            slots: FxHashMap::default(),
            ellipses: Vec::new(),
            mismatches: Vec::new(),
            bare_names_are_sorts: false,
            unknowns: false,
            draws: false,
            unbound_names_are_symbols: false,
            makes_fresh_names: false,
            in_premise: false,
        }
    }

    /// Moves on to another string of the rule, which holds a pattern.
    pub fn pattern_in(&mut self, text: &Text) -> Result<Pattern> {
        self.text = text.clone();
        self.pattern(&text.read()?)
    }

    /// Moves on to another string of the rule, which holds a template.
    pub fn template_in(&mut self, text: &Text) -> Result<Template> {
        self.text = text.clone();
        self.template(&text.read()?)
    }

    /// Compiles a pattern that stands alone, as a production does.
    pub fn matcher(mut self, compile: impl FnOnce(&mut Scope<'a>) -> Result<Pattern>) -> Result<Matcher> {
        self.bare_names_are_sorts = true;
        let pattern = compile(&mut self)?;
        let pattern = if pattern.has_ties() { pattern } else { pattern.unnamed() };
        Ok(Matcher { pattern, variables: self.variables, text: self.text })
    }

    pub fn error(&self, syntax: &Syntax, message: impl Into<String>) -> Error {
        self.text.error_at(syntax, message)
    }

    pub fn locate<T>(&self, syntax: &Syntax, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.text.place_at(syntax.start)))
    }

    pub fn slot(&mut self, name: &str, depth: usize, sort: Sort) -> Slot {
        *self.slots.entry((name.to_owned(), depth)).or_insert_with(|| {
            self.variables.push(Variable { name: name.to_owned(), depth, sort, is_enclosed: false });
            self.variables.len() - 1
        })
    }

    /// A name that no table can write.
    pub fn private_name(&self) -> String {
        format!(" {}", self.variables.len())
    }

    pub fn bind(&mut self, name: &str, sort: Sort) -> Slot {
        self.bound.insert(name.to_owned(), Binding { depth: 0, sort, level: self.ellipses.len() });
        if self.slots.contains_key(&(name.to_owned(), 0)) {
            self.note_enclosed();
        }
        self.slot(name, 0, sort)
    }

    /// To be called when names have gone out of scope, or come back.
    pub fn note_enclosed(&mut self) {
        self.variables.iter_mut().for_each(|variable| variable.is_enclosed = !self.bound.contains_key(&variable.name));
    }

    /// The slot that holds a bound name's value here, making the innermost ellipses go through it if it is a sequence.
    pub fn value_of(&mut self, name: &str, syntax: &Syntax) -> Result<Option<(Slot, Sort)>> {
        let Some(&Binding { depth, sort, level }) = self.bound.get(name) else { return Ok(None) };
        let available = self.ellipses.len() - level;
        if depth > available {
            let message =
                format!("wrong ellipsis depth: `{}` is bound under {depth} and used under {available}", name.trim());
            return Err(self.error(syntax, message).help(format!("write `{} ...`", name.trim())));
        }
        self.used.insert(name.to_owned());
        for inner in 0..depth {
            let link = self.link(name, inner, sort);
            let position = self.ellipses.len() - 1 - inner;
            if !self.ellipses[position].reads.contains(&link) {
                self.ellipses[position].reads.push(link);
            }
        }
        Ok(Some((self.slot(name, 0, sort), sort)))
    }

    fn link(&mut self, name: &str, depth: usize, sort: Sort) -> Link {
        Link { element: self.slot(name, depth, sort), sequence: self.slot(name, depth + 1, sort), nested: depth > 0 }
    }

    /// Compiles what an ellipsis repeats. The names it binds come out one level deeper.
    pub fn repeated<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Iteration)> {
        self.ellipses.push(Iteration::default());
        let made_names = std::mem::take(&mut self.makes_fresh_names);
        let compiled = compile(self)?;
        let mut iteration = self.ellipses.pop().unwrap_or_default();
        iteration.makes_names = self.makes_fresh_names;
        self.makes_fresh_names |= made_names;
        let level = self.ellipses.len();
        let mut inner: Vec<(String, Binding)> = self
            .bound
            .iter()
            .filter(|entry| entry.1.level > level)
            .map(|(name, binding)| (name.clone(), *binding))
            .collect();
        inner.sort_by(|a, b| a.0.cmp(&b.0));
        for (name, Binding { depth, sort, .. }) in inner {
            iteration.collects.push(self.link(&name, depth, sort));
            self.bound.insert(name, Binding { depth: depth + 1, sort, level });
        }
        Ok((compiled, iteration))
    }

    /// Compiles something whose names are not seen afterwards.
    pub fn enclosed<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.bound.clone();
        let compiled = compile(self);
        self.bound = outer;
        self.note_enclosed();
        compiled
    }

    /// The sort of a symbol that is a metavariable, or `None` for one that stands for itself.
    pub fn metavariable(&self, name: &str, syntax: &Syntax) -> Result<Option<Sort>> {
        match (self.names.sort_of(name), name.split_once('_')) {
            (None, Some((stem, _))) if !stem.is_empty() => {
                let error = Error::unknown("nonterminal", stem, self.names.sorts.keys()).and(&format!(" in `{name}`"));
                self.locate(
                    syntax,
                    Err(error.suggest(name, self.bound.keys()).help(format!("for the symbol itself, write '{name}"))),
                )
            }
            (sort, _) => Ok(sort),
        }
    }
}

impl Pattern {
    /// The pattern without its names, which nothing reads. Unlike its outline, it still hides its hidden holes.
    fn unnamed(self) -> Pattern {
        if self.any(&mut |pattern| matches!(pattern, Pattern::HideHole(_))) { self } else { self.outline() }
    }
}
