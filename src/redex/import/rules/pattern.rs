//! Patterns.

use std::collections::BTreeSet;

use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, boolean, form, list, name, premises};
use crate::redex::import::escape::Use;
use crate::redex::import::grammar::stem;
use crate::redex::import::remark::{Attempt, Gap};
use crate::redex::import::scope::{Scope, Variable};
use crate::redex::import::source::{Datum, Value};
use crate::term::deep;

const UNMENTIONED: &str = "variable-not-otherwise-mentioned";

impl Translator<'_> {
    /// A pattern whose names that already have a value must match that value.
    pub(crate) fn pattern(&mut self, pattern: &Datum, scope: &mut Scope) -> Attempt<Code> {
        pattern.walk(&mut |part| {
            if let Some(("name", [given, _])) = part.headed() {
                scope.promised.insert(given.to_string());
            }
        });
        self.pattern_under(pattern, 0, scope)
    }

    /// The same in a rule, where it cannot fail.
    pub(crate) fn rule_pattern(&mut self, pattern: &Datum, scope: &mut Scope) -> Code {
        self.pattern(pattern, scope).unwrap_or_else(|gap| form("side-condition", [name("_"), self.lose(gap)]))
    }

    /// A pattern of Racket code, whose names shadow those around it.
    pub(crate) fn shadowing_pattern(&mut self, pattern: &Datum, scope: &mut Scope) -> Attempt<Code> {
        self.pattern_names(pattern, scope)
            .iter()
            .for_each(|shadowed| drop(scope.variables.shift_remove(&shadowed.key())));
        self.pattern(pattern, scope)
    }

    /// The names that a pattern gives.
    pub(crate) fn pattern_names(&self, pattern: &Datum, scope: &Scope) -> Vec<Datum> {
        let inside = |parts: &[Datum]| deep(|| parts.iter().flat_map(|part| self.pattern_names(part, scope)).collect());
        match pattern.headed() {
            Some(("name", [given, _])) => [vec![given.clone()], inside(&pattern.items()[2..])].concat(),
            Some(("side-condition", [_, _])) => inside(&pattern.items()[1..2]),
            Some(("variable-except" | "variable-prefix" | "cross" | "compatible-closure-context", _)) => Vec::new(),
            _ if self.is_metavariable(pattern, scope) || (pattern.is_ellipsis() && !pattern.is("...")) => {
                vec![pattern.clone()]
            }
            _ => inside(pattern.items()),
        }
    }

    fn is_metavariable(&self, symbol: &Datum, scope: &Scope) -> bool {
        scope.language.is_some_and(|language| self.languages[language].is_metavariable(symbol))
    }

    /// The table's spelling of a metavariable of the scope's language.
    pub(crate) fn spell(&self, metavariable: &str, scope: &Scope) -> String {
        scope
            .language
            .map_or(metavariable.to_owned(), |language| self.grammar.spell(metavariable, language, self.languages))
    }

    fn pattern_under(&mut self, pattern: &Datum, depth: usize, scope: &mut Scope) -> Attempt<Code> {
        match &pattern.value {
            Value::Symbol(symbol) if matches!(&**symbol, "_" | "hole" | "...") => Ok(name(symbol)),
            Value::Symbol(symbol) if pattern.is_ellipsis() || self.is_metavariable(pattern, scope) => {
                Ok(self.metavariable(pattern, symbol, depth, scope))
            }
            Value::List(items) => deep(|| self.list_pattern(pattern, items, depth, scope)),
            // No term equals a fraction or a character, so such a pattern matches nothing.
            _ => self.datum(pattern, scope).or_else(|gap| {
                self.absorb(Err(gap), scope)?;
                Ok(form("side-condition", [name("_")].into_iter().chain(premises(boolean(false)))))
            }),
        }
    }

    fn metavariable(&mut self, symbol: &Datum, written: &str, depth: usize, scope: &mut Scope) -> Code {
        let spelt = self.spell(written, scope);
        let is_distinct = written.contains("_!_");
        match self.narrower_sort(stem(written), scope) {
            Some(sort) if scope.in_grammar && !written.contains('_') => sort,
            Some(sort) if !is_distinct => {
                let wish = spelt.replacen(UNMENTIONED, "variable", 1);
                form("name", [bind(symbol, &wish, depth, scope), sort])
            }
            Some(sort) => form("name", [Code::Name(spelt.replacen(UNMENTIONED, "variable", 1)), sort]),
            None if is_distinct => Code::Name(spelt),
            None => bind(symbol, &spelt, depth, scope),
        }
    }

    /// The symbols of a built-in sort, if the table's sort of that name has others: the table has the keywords of all
    /// languages, and takes Racket's `#:keywords` for symbols.
    pub(crate) fn narrower_sort(&self, sort: &str, scope: &Scope) -> Option<Code> {
        let not_symbols = self.earlier.racket_keywords.borrow();
        let literals = match (sort, scope.language) {
            ("variable", _) if !not_symbols.is_empty() => BTreeSet::new(),
            (UNMENTIONED, Some(id)) if !not_symbols.is_empty() || self.grammar.fewer_keywords(id).is_some() => {
                self.languages[id].literals()
            }
            _ => return None,
        };
        let excepted =
            literals.union(&not_symbols).map(|literal| Code::Symbol { name: literal.clone(), quoted: false });
        Some(form("variable-except", excepted))
    }

    fn list_pattern(&mut self, pattern: &Datum, items: &[Datum], depth: usize, scope: &mut Scope) -> Attempt<Code> {
        Ok(match pattern.headed() {
            Some(("name", [symbol, inner])) if let Some(given) = symbol.symbol() => {
                let inner = self.pattern_under(inner, depth, scope)?;
                let wish = if matches!(given, "_" | "hole") {
                    "any_named".to_owned()
                } else {
                    self.spell(given.trim(), scope)
                };
                let given = bind(symbol, &wish, depth, scope);
                if given == inner { inner } else { form("name", [given, inner]) }
            }
            Some((word @ "in-hole", parts @ [_, _]) | (word @ "hide-hole", parts @ [_])) => form(
                word,
                parts.iter().map(|part| self.pattern_under(part, depth, scope)).collect::<Attempt<Vec<_>>>()?,
            ),
            Some(("side-condition", [inner, condition])) => {
                let pattern = self.pattern_under(inner, depth, scope)?;
                // The condition sees one element of each sequence that the whole pattern is repeated in.
                let mut inside = scope.clone();
                for own in self.pattern_names(inner, scope) {
                    inside
                        .variables
                        .entry(own.key())
                        .and_modify(|variable| variable.depth = variable.depth.saturating_sub(depth));
                }
                let test = self.escape(condition, Use::Test, &inside)?;
                form("side-condition", [pattern].into_iter().chain(premises(test)))
            }
            Some((word @ "variable-except", symbols) | (word @ "variable-prefix", symbols @ [_])) => {
                form(word, symbols.iter().map(|symbol| Code::Symbol { name: symbol.to_string(), quoted: false }))
            }
            Some(("cross" | "compatible-closure-context", [target @ root] | [root, _, target])) => {
                let [root, target] = [root, target].map(|sort| self.spell(&sort.to_string(), scope));
                match self.compatible_context(&root, &target) {
                    Some(context) => Code::Name(scope.claim(&context)),
                    // It must still be a context, or a search for a hole would pass it by and raise no error.
                    None => {
                        let gap = Gap::new(pattern, format!("this compatible closure of `{root}` is not translated"));
                        form("side-condition", [name("hole"), self.absorb(Err(gap), scope)?])
                    }
                }
            }
            Some((
                "name" | "in-hole" | "hide-hole" | "side-condition" | "variable-prefix" | "compatible-closure-context",
                _,
            )) => {
                return Err(Gap::malformed(pattern));
            }
            _ => {
                let mut parts = Vec::new();
                for (at, item) in items.iter().enumerate() {
                    let repeats = items.get(at + 1).is_some_and(Datum::is_ellipsis);
                    let part = self.pattern_under(item, depth + usize::from(repeats), scope)?;
                    parts.push(match items.get(at + 1).filter(|next| scope.counted.contains(&next.to_string())) {
                        Some(dots) if !scope.variables.contains_key(&counter(dots).key()) => {
                            form("name", [bind(&counter(dots), "any_each", depth + 1, scope), part])
                        }
                        _ => part,
                    });
                }
                list(parts)
            }
        })
    }
}

/// The variable that names each repetition of a named ellipsis, for a template that repeats as often.
pub(super) fn counter(ellipsis: &Datum) -> Datum {
    ellipsis.with_symbol(&format!(" each {ellipsis}"))
}

/// The table's name for a pattern variable: the one it has, or a new one like `wish`.
fn bind(written: &Datum, wish: &str, depth: usize, scope: &mut Scope) -> Code {
    let (key, spelling) = (written.key(), written.to_string());
    if !scope.variables.contains_key(&key) {
        // Within a rule Redex ties names by their spelling, whichever macro wrote them.
        let alike =
            scope.variables.iter().find(|(known, _)| scope.in_rule && known.split('\0').next() == Some(&spelling));
        let variable = alike.map(|(_, variable)| variable.clone());
        let variable = variable.unwrap_or_else(|| Variable { name: scope.claim(wish), depth });
        scope.variables.insert(key.clone(), variable);
    }
    name(&scope.variables[&key].name)
}
