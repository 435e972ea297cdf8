//! Names for the table's definitions and metavariables that mean nothing else to Racket or Redex.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sexp::spell;
use super::support;
use crate::table::Semantics;
use crate::table::ir::{FunctionId, JudgmentId, RelationId, Sort};
use crate::term::Kind;

/// The Racket and Redex names that translated rules use.
const RULE_WORDS: &str = "term term-let where among side-condition judgment-holds not and or if let apply append list \
    cons length range quote equal? memq eq? string-length string->symbol min max abs quotient remainder modulo \
    + - * < <= > >= = λ lambda --> language source-language binding-language keywords aliases runtime-keywords \
    binding-forms reduction-relation extend-reduction-relation apply-reduction-relation redex-match? \
    apply-reduction-relation/tag-with-names";

/// Those that only the module's outer forms use, and those that Redex reads in a definition.
const MODULE_WORDS: &str = "define define-language define-extended-language define-metafunction define-judgment-form \
    module+ provide require all-defined-out test-equal test-results string-contains? program state max-states fresh with \
    : -> ::= .... ∨ ∪ shadow nothing";

/// Symbols that have a meaning in Redex's patterns or templates.
const TERM_WORDS: &str = "any number natural integer real string boolean variable variable-except variable-prefix \
    variable-not-otherwise-mentioned hole in-hole hide-hole name side-condition cross compatible-closure-context \
    substitute mf-apply unquote unquote-splicing ~? ~@ ::= ....";

fn is_among(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

/// Whether a pattern variable of this name would hide something that a rule calls.
fn is_called_in_rules(name: &str) -> bool {
    static HELPERS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| support::helper_names().collect());
    is_among(RULE_WORDS, name) || HELPERS.contains(name)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Definition {
    Function(FunctionId),
    Judgment(JudgmentId),
    Relation(RelationId),
}

impl Definition {
    pub fn name(self, semantics: &Semantics) -> &str {
        match self {
            Definition::Function(id) => &semantics.functions[id].name,
            Definition::Judgment(id) => &semantics.judgments[id].name,
            Definition::Relation(id) => &semantics.relations[id].name,
        }
    }

    pub fn kind(self) -> &'static str {
        match self {
            Definition::Function(_) => "function",
            Definition::Judgment(_) => "judgment",
            Definition::Relation(_) => "relation",
        }
    }
}

/// Hands out the module's top-level names.
pub(super) struct Namer {
    taken: FxHashSet<String>,
}

impl Namer {
    /// `spoken` are the symbols and metavariables of the rules: Redex would read a definition's name there as a call.
    pub fn new(spoken: impl IntoIterator<Item = String>) -> Namer {
        let words = [RULE_WORDS, MODULE_WORDS, TERM_WORDS].into_iter().flat_map(str::split_whitespace);
        // `I` and `O` spell the modes of judgments.
        let words = words.chain(["I", "O"]).chain(support::free_names());
        Namer { taken: words.map(str::to_owned).chain(spoken).collect() }
    }

    /// `wanted` if it is free, or else with primes after it. It is ready for Racket's reader.
    pub fn name(&mut self, wanted: &str) -> String {
        let mut name = wanted.replace('_', "-").replace("...", "…");
        while !self.taken.insert(name.clone()) {
            name.push('′');
        }
        spell(&name)
    }
}

/// A nonterminal's name, changed if Redex has a pattern of that name.
pub(super) fn nonterminal(name: &str) -> String {
    if is_among(TERM_WORDS, name) { format!("{name}′") } else { name.to_owned() }
}

pub(super) fn sort_name(semantics: &Semantics, sort: Sort) -> String {
    match sort {
        Sort::Any => "any".into(),
        Sort::Integer => "integer".into(),
        Sort::Natural => "natural".into(),
        Sort::String => "string".into(),
        Sort::Boolean => "boolean".into(),
        Sort::Symbol => "variable".into(),
        Sort::Variable => "variable-not-otherwise-mentioned".into(),
        Sort::Nonterminal(id) => nonterminal(&semantics.nonterminals[id as usize].name),
    }
}

/// Whether Redex, in a pattern or a template, would take this symbol for something other than itself.
pub(super) fn needs_escape(semantics: &Semantics, symbol: &str) -> bool {
    symbol.contains('_')
        || symbol.starts_with("...")
        || is_among(TERM_WORDS, symbol)
        || semantics.names.sort_of(symbol).is_some()
}

/// The pattern variables of one rule.
#[derive(Default)]
pub(super) struct Metavariables {
    chosen: FxHashMap<String, String>,
    /// Each name in use, with the sort that Redex gives it.
    taken: FxHashMap<String, Option<Sort>>,
    /// In a production Redex binds only names with a subscript.
    pub always_subscript: bool,
}

impl Metavariables {
    pub fn reserving<'a>(written: impl Iterator<Item = &'a str>) -> Metavariables {
        Metavariables { taken: written.map(|name| (name.to_owned(), None)).collect(), ..Metavariables::default() }
    }

    /// The name for a metavariable of the table, or for one of the compiler's own, which start with a space.
    pub fn written(&mut self, semantics: &Semantics, name: &str, sort: Sort) -> String {
        if let Some(known) = self.chosen.get(name) {
            return known.clone();
        }
        let (stem, subscript) = name.split_once('_').map_or((name, None), |(stem, rest)| (stem, Some(rest)));
        let own_sort = semantics.names.sort_of(name);
        let renamed = matches!(own_sort, Some(Sort::Nonterminal(_))) && is_among(TERM_WORDS, stem);
        let unsuitable = match subscript {
            _ if name.starts_with(' ') || renamed => true,
            Some(subscript) => own_sort.is_none() || subscript.is_empty() || subscript.contains('_'),
            None => {
                self.always_subscript || is_called_in_rules(name) || (own_sort.is_none() && is_among(TERM_WORDS, name))
            }
        };
        let chosen = if unsuitable {
            self.new_name(semantics, sort, "")
        } else {
            self.taken.insert(spell(name), own_sort);
            spell(name)
        };
        self.chosen.insert(name.to_owned(), chosen.clone());
        chosen
    }

    /// A name of that sort which the rule does not use.
    pub fn new_name(&mut self, semantics: &Semantics, sort: Sort, hint: &str) -> String {
        let stem = sort_name(semantics, sort);
        let candidate = |number: usize| match (number, hint) {
            (1, "") | (2.., _) => spell(&format!("{stem}_{hint}{number}")),
            _ => spell(&format!("{stem}_{hint}")),
        };
        let name = (1..).map(candidate).find(|name| !self.taken.contains_key(name)).unwrap_or_default();
        self.taken.insert(name.clone(), Some(sort));
        name
    }

    /// Whether Redex reads the name alone as a pattern for that sort.
    pub fn stands_for(&self, name: &str, sort: Sort) -> bool {
        self.taken.get(name) == Some(&Some(sort))
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains_key(name)
    }
}

/// What stands first in a list that represents a set or a map.
pub(super) fn collection_tag(kind: Kind) -> Option<&'static str> {
    match kind {
        Kind::Set => Some("#:set"),
        Kind::Map => Some("#:map"),
        _ => None,
    }
}
