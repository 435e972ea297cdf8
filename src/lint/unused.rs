//! Definitions that no relation, judgment, theorem, law or view leads to.

use rustc_hash::FxHashSet;

use super::written::{self, Definition, Role, Species, parts, word};
use super::{Category, Finding};
use crate::table::{Semantics, Table};
use crate::term::{Form, Syntax};

/// What the definitions reached so far mention.
#[derive(Default)]
struct Mentions {
    functions: FxHashSet<String>,
    /// Symbols, without their subscripts.
    words: FxHashSet<String>,
    /// The symbols of productions.
    declared: FxHashSet<String>,
}

impl Mentions {
    fn add(&mut self, definition: &Definition<'_>) {
        let fields: Vec<Syntax> =
            definition.fields.iter().flat_map(|field| field.read_all().unwrap_or_default()).collect();
        self.functions.extend(fields.iter().filter_map(word).map(str::to_owned));
        let passages = definition.rules.iter().flat_map(|rule| &rule.passages);
        self.functions.extend(passages.filter(|it| it.role == Role::Name).map(|it| it.text.as_str().to_owned()));
        let in_rules = definition.rules.iter().flat_map(|rule| rule.parts().map(|part| part.1));
        for part in fields.iter().flat_map(parts).chain(in_rules) {
            if let Form::Call(items) = &part.form {
                self.functions.extend(items.first().and_then(word).map(str::to_owned));
            } else if let Some(name) = word(part) {
                self.words.extend([name, name.split('_').next().unwrap_or(name)].map(str::to_owned));
                self.declared.extend((definition.species == Species::Nonterminal).then(|| name.to_owned()));
            }
        }
    }

    fn reach(&self, definition: &Definition<'_>) -> bool {
        let is_function = matches!(definition.species, Species::Constant | Species::Function);
        let mentioned = if is_function { &self.functions } else { &self.words };
        definition.is_public || definition.names.iter().any(|&name| mentioned.contains(name))
    }

    /// Whether a nonterminal is what makes a keyword of some word that the rules use.
    fn need_keywords_of(&self, definition: &Definition<'_>) -> bool {
        let mut words = definition.rules.iter().flat_map(|rule| rule.parts()).filter(|part| !part.1.is_ellipsis());
        definition.species == Species::Nonterminal
            && words.any(|part| word(part.1).is_some_and(|name| self.is_undeclared_keyword(name)))
    }

    fn is_undeclared_keyword(&self, name: &str) -> bool {
        self.words.contains(name) && !self.declared.contains(name)
    }
}

/// What a `parent` defines is its own business: an extension need not use all of it.
pub(super) fn find(semantics: &Semantics, definitions: &[Definition<'_>], parent: Option<&Table>) -> Vec<Finding> {
    // A table of nothing but grammar and functions is there for others to use.
    if semantics.relations.is_empty() && semantics.judgments.is_empty() && semantics.theorems.is_empty() {
        return Vec::new();
    }
    let mut mentions = Mentions::default();
    // Only keywords count as undeclared.
    mentions.declared.extend(semantics.names.sorts.keys().cloned().chain(["hole", "in-hole", "_"].map(str::to_owned)));
    let mut unused: Vec<&Definition<'_>> = definitions.iter().collect();
    loop {
        let mut reached: Vec<_> = unused.extract_if(.., |definition| mentions.reach(definition)).collect();
        if reached.is_empty() {
            reached.extend(unused.extract_if(.., |definition| mentions.need_keywords_of(definition)));
        }
        if reached.is_empty() {
            break;
        }
        reached.into_iter().for_each(|definition| mentions.add(definition));
    }

    let inherited = parent.map(written::definitions).unwrap_or_default();
    let is_inherited = |own: &Definition<'_>| {
        inherited.iter().any(|old| old.species == own.species && old.names.iter().any(|name| own.names.contains(name)))
    };
    unused.into_iter().filter(|definition| !is_inherited(definition)).map(report).collect()
}

fn report(definition: &Definition<'_>) -> Finding {
    let what = match definition.species {
        Species::Nonterminal => "nonterminal",
        Species::Constant => "constant",
        Species::Relation => "hidden relation",
        _ => "function",
    };
    let message = format!("{what} `{}` is never used", definition.names.join(" "));
    let finding = Finding::new(Category::Unused, definition.at.place(), message);
    match definition.species {
        Species::Function | Species::Relation => {
            finding.help("if it is meant for models or other tables, give it an `about`")
        }
        _ => finding,
    }
}
