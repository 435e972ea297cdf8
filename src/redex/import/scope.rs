//! The names in force at one point of a rule.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;

use super::draft::code::{Code, name, sequence};
use super::escape::Lifted;
use super::grammar::LanguageId;
use super::source::{Datum, DefinitionId, Namespace};

/// A metavariable of the table, and how many ellipses it is under.
#[derive(Clone, PartialEq)]
pub(crate) struct Variable {
    pub name: String,
    pub depth: usize,
}

impl Variable {
    /// A template for all that it names.
    pub fn value(&self) -> Code {
        sequence(name(&self.name), self.depth)
    }
}

/// What a local Racket name stands for.
#[derive(Clone)]
pub(crate) enum Local {
    /// A metavariable or an atom.
    Value(Code),
    Function(Rc<Lifted>),
    /// A name that the same body defines further down.
    Later,
}

#[derive(Clone)]
pub(crate) struct Scope {
    pub namespace: Namespace,
    pub language: Option<LanguageId>,
    /// Redex's pattern variables. These and the locals are filed under [`Datum::key`].
    pub variables: IndexMap<String, Variable>,
    pub locals: IndexMap<String, Local>,
    /// The table's names that have a value. A table cannot shadow them, so an inner binding takes a new one.
    taken: BTreeSet<String>,
    /// Names that a `name` pattern is about to give.
    pub promised: BTreeSet<String>,
    /// The named ellipses that templates use.
    pub counted: BTreeSet<String>,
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
            counted: BTreeSet::new(),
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

    /// Notes the named ellipses of templates, before the patterns that give them their lengths are translated.
    pub fn count_for<'d>(&mut self, templates: impl IntoIterator<Item = &'d Datum>) {
        let mut note =
            |part: &Datum| self.counted.extend((part.is_ellipsis() && !part.is("...")).then(|| part.to_string()));
        for template in templates {
            match template.headed() {
                Some(("where" | "where/hidden" | "where/error", [_, term])) => term.walk(&mut note),
                _ => template.walk(&mut note),
            }
        }
    }

    pub fn local(&self, symbol: &Datum) -> Option<&Local> {
        symbol.symbol().and_then(|_| self.locals.get(&symbol.key()))
    }

    pub fn variable(&self, symbol: &Datum) -> Option<&Variable> {
        symbol.symbol().and_then(|_| self.variables.get(&symbol.key()))
    }

    /// Templates for all that the pattern variables name.
    pub fn values(&self) -> Vec<Code> {
        self.values_since(0)
    }

    /// The same for all but the first few variables.
    pub fn values_since(&self, known: usize) -> Vec<Code> {
        let variables = self.variables.values().skip(known).filter(|variable| !variable.name.starts_with("..."));
        variables.map(Variable::value).collect()
    }

    /// Whether some code mentions a name of this scope.
    pub fn is_used_by(&self, code: &Datum) -> bool {
        code.keys().iter().any(|key| self.locals.contains_key(key) || self.variables.contains_key(key))
    }

    /// Templates for the values that some code needs from this scope, literal ones apart.
    pub fn used_by(&self, code: &Datum) -> Vec<Code> {
        let keys = code.keys();
        let variables = self.variables.iter().filter(|(key, _)| keys.contains(*key) && !key.starts_with("..."));
        let locals = self.locals.iter().filter(|(key, _)| keys.contains(*key)).flat_map(|(_, local)| match local {
            Local::Value(code) => vec![code.clone()],
            Local::Function(lifted) => lifted.captured.clone(),
            Local::Later => Vec::new(),
        });
        let mut used = Vec::new();
        for code in variables.map(|(_, variable)| variable.value()).chain(locals) {
            if code.as_term().is_none() && !used.contains(&code) {
                used.push(code);
            }
        }
        used
    }

    /// Forgets the names that some code does not mention, which a function made of it is not given.
    pub fn narrow_to(&mut self, code: &Datum) {
        let keys = code.keys();
        self.locals.retain(|key, _| keys.contains(key));
        self.variables.retain(|key, _| keys.contains(key));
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
