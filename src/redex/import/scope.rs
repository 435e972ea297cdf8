//! The names in force at one point of a rule.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;

use super::draft::code::Code;
use super::escape::Lifted;
use super::grammar::LanguageId;
use super::source::{DefinitionId, Namespace};

/// A metavariable of the table, and how many ellipses it is under.
#[derive(Clone, PartialEq)]
pub(crate) struct Variable {
    pub name: String,
    pub depth: usize,
}

/// What a local Racket name stands for.
#[derive(Clone)]
pub(crate) enum Local {
    /// A metavariable or an atom.
    Value(Code),
    Function(Rc<Lifted>),
}

#[derive(Clone)]
pub(crate) struct Scope {
    pub namespace: Namespace,
    pub language: Option<LanguageId>,
    /// Redex's pattern variables.
    pub variables: IndexMap<String, Variable>,
    pub locals: IndexMap<String, Local>,
    /// The table's names that have a value. A table cannot shadow them, so an inner binding takes a new one.
    taken: BTreeSet<String>,
    /// Names that a `name` pattern is about to give.
    pub promised: BTreeSet<String>,
    /// In inherited clauses, calls of the definition they come from go to the one that extends it.
    pub redirects: Vec<(DefinitionId, DefinitionId)>,
    /// In a rule, a part with no translation becomes an error in its place. Elsewhere the whole is given up.
    pub in_rule: bool,
    /// In a production or a contract, where a name without a subscript names nothing.
    pub in_grammar: bool,
}

impl Scope {
    pub fn of_escape(namespace: Namespace) -> Scope {
        Scope {
            namespace,
            language: None,
            variables: IndexMap::new(),
            locals: IndexMap::new(),
            taken: BTreeSet::new(),
            promised: BTreeSet::new(),
            redirects: Vec::new(),
            in_rule: false,
            in_grammar: false,
        }
    }

    pub fn of_rule(namespace: Namespace, language: LanguageId) -> Scope {
        Scope { language: Some(language), in_rule: true, ..Scope::of_escape(namespace) }
    }

    pub fn of_production(namespace: Namespace, language: LanguageId) -> Scope {
        Scope { in_grammar: true, ..Scope::of_rule(namespace, language) }
    }

    /// The scope of Racket code that stands here.
    pub fn escaped(&self) -> Scope {
        Scope { in_rule: false, in_grammar: false, ..self.clone() }
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name) || self.promised.contains(name)
    }

    /// Takes a table name of the same sort as `wish`: `wish` itself if it is free.
    pub fn claim(&mut self, wish: &str) -> String {
        let joint = if wish.contains('_') { "" } else { "_" };
        let mut candidates = [wish.to_owned()].into_iter().chain((2..).map(|number| format!("{wish}{joint}{number}")));
        let name = candidates.find(|name| !self.taken.contains(name)).unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    /// Takes a name for any term, after a Racket name.
    pub fn claim_any(&mut self, hint: &str) -> String {
        let hint = hint.trim().trim_start_matches("any_").replace(['!', ' '], "");
        self.claim(&format!("any_{}", if hint.is_empty() { "it" } else { &hint }))
    }

    /// Keeps clear of the names that an inner scope took, whose premises are to join this one's.
    pub fn adopt_names(&mut self, inner: &Scope) {
        self.taken.extend(inner.taken.iter().cloned());
    }

    pub fn redirected(&self, definition: DefinitionId) -> DefinitionId {
        self.redirects.iter().find(|redirect| redirect.0 == definition).map_or(definition, |redirect| redirect.1)
    }
}
