//! Patterns.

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
        self.pattern_names(pattern, scope).iter().for_each(|shadowed| drop(scope.variables.shift_remove(shadowed)));
        self.pattern(pattern, scope)
    }

    /// The names that a pattern gives.
    pub(crate) fn pattern_names(&self, pattern: &Datum, scope: &Scope) -> Vec<String> {
        let inside = |parts: &[Datum]| deep(|| parts.iter().flat_map(|part| self.pattern_names(part, scope)).collect());
        match pattern.headed() {
            Some(("name", [given, _])) => [vec![given.to_string()], inside(&pattern.items()[2..])].concat(),
            Some(("side-condition", [_, _])) => inside(&pattern.items()[1..2]),
            Some(("variable-except" | "variable-prefix" | "cross" | "compatible-closure-context", _)) => Vec::new(),
            _ if self.is_metavariable(pattern, scope) || (pattern.is_ellipsis() && !pattern.is("...")) => {
                vec![pattern.to_string()]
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
                Ok(self.metavariable(symbol, depth, scope))
            }
            Value::List(items) => deep(|| self.list_pattern(pattern, items, depth, scope)),
            // No term equals a fraction or a character, so such a pattern matches nothing.
            _ => self.datum(pattern, scope).or_else(|gap| {
                self.absorb(Err(gap), scope)?;
                Ok(form("side-condition", [name("_")].into_iter().chain(premises(boolean(false)))))
            }),
        }
    }

    fn metavariable(&mut self, written: &str, depth: usize, scope: &mut Scope) -> Code {
        let spelt = self.spell(written, scope);
        let literals = scope.language.and_then(|language| self.grammar.fewer_keywords(language));
        match literals.filter(|_| stem(written) == UNMENTIONED) {
            Some(literals) => {
                let symbols = literals.iter().map(|literal| Code::Symbol { name: literal.clone(), quoted: false });
                let except = form("variable-except", symbols);
                if scope.in_grammar && written == UNMENTIONED {
                    except
                } else {
                    form("name", [bind(written, &spelt, depth, scope), except])
                }
            }
            None if written.contains("_!_") => Code::Name(spelt),
            None => bind(written, &spelt, depth, scope),
        }
    }

    fn list_pattern(&mut self, pattern: &Datum, items: &[Datum], depth: usize, scope: &mut Scope) -> Attempt<Code> {
        Ok(match pattern.headed() {
            Some(("name", [given, inner])) if let Some(given) = given.symbol() => {
                let inner = self.pattern_under(inner, depth, scope)?;
                let wish = if matches!(given, "_" | "hole") {
                    "any_named".to_owned()
                } else {
                    self.spell(given.trim(), scope)
                };
                let given = bind(given, &wish, depth, scope);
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
                        .entry(own)
                        .and_modify(|variable| variable.depth = variable.depth.saturating_sub(depth));
                }
                let test = self.escape(condition, Use::Test, &inside)?;
                form("side-condition", [pattern].into_iter().chain(premises(test)))
            }
            Some((word @ "variable-except", symbols) | (word @ "variable-prefix", symbols @ [_])) => {
                form(word, symbols.iter().map(|symbol| Code::Symbol { name: symbol.to_string(), quoted: false }))
            }
            Some(("cross" | "compatible-closure-context", [sort])) => {
                let context = self.compatible_context(&self.spell(&sort.to_string(), scope));
                Code::Name(
                    scope.claim(
                        &context.ok_or_else(|| Gap::new(sort, format!("`{sort}` has no compatible closure here")))?,
                    ),
                )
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
                    parts.push(self.pattern_under(item, depth + usize::from(repeats), scope)?);
                }
                list(parts)
            }
        })
    }
}

/// The table's name for a pattern variable: the one it has, or a new one like `wish`.
fn bind(written: &str, wish: &str, depth: usize, scope: &mut Scope) -> Code {
    if !scope.variables.contains_key(written) {
        let variable = Variable { name: scope.claim(wish), depth };
        scope.variables.insert(written.to_owned(), variable);
    }
    name(&scope.variables[written].name)
}
