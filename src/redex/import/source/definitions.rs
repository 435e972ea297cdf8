//! What each of Racket's and Redex's defining forms defines.

use std::slice::from_ref;

use super::macros::Macro;
use super::program::Definition;
use super::rewrites::Rewrite;
use super::{Datum, Kind, Meaning, Namespace, Program, Value, snippet};

pub(crate) const RELATION_FORMS: [&str; 5] = [
    "reduction-relation",
    "extend-reduction-relation",
    "union-reduction-relations",
    "compatible-closure",
    "context-closure",
];

impl Program {
    /// Files a definition under its name in `owner`. What it says is read in `namespace`.
    pub(super) fn define(
        &mut self,
        word: &str,
        parts: &[Datum],
        whole: &Datum,
        namespace: Namespace,
        owner: Namespace,
    ) -> Option<()> {
        let mut form = whole.clone();
        let (kind, name) = match (word, parts) {
            ("define-language" | "define-extended-language" | "define-union-language", [name, ..]) => {
                (Kind::Language, name)
            }
            ("define-metafunction", [_, rest @ ..]) | ("define-metafunction/extension", [_, _, rest @ ..]) => {
                (Kind::Metafunction, subject(rest)?)
            }
            ("define-relation", [_, rest @ ..]) => (Kind::Judgment, subject(rest)?),
            ("define-judgment-form" | "define-extended-judgment-form" | "define-overriding-judgment-form", _) => {
                let option = parts.iter().position(|part| matches!(part.keyword(), Some("#:mode" | "#:contract")));
                let goal = match option {
                    Some(option) => parts.get(option + 1)?,
                    None => conclusion(parts.get(1..)?.last()?.items())?,
                };
                (Kind::Judgment, goal.items().first()?)
            }
            ("define-term", [name, _]) => (Kind::Term, name),
            ("define-syntax-rule", [pattern, template]) => {
                (Kind::Macro(Macro::of_rule(pattern, template)), pattern.items().first()?)
            }
            ("define-simple-macro" | "define-syntax-parse-rule", [pattern, template]) => (
                Macro::of_parse_rule(pattern, template).map_or(Kind::Transformer, Kind::Macro),
                pattern.items().first()?,
            ),
            ("define-rewrite", [name, rest @ ..]) => (Kind::Rewrites(vec![Rewrite::read(rest)?]), name),
            ("define-rewrite/compose", [name, parts @ ..]) => {
                (Kind::Rewrites(self.rewrites(parts, namespace).ok()?), name)
            }
            ("define-check" | "define-simple-check" | "define-test-suite", [header, body @ ..]) => {
                let text = match word {
                    "define-check" => "(test-begin $0)",
                    "define-simple-check" => "(check-not-false (let () $0))",
                    _ => "(test-suite #f $0)",
                };
                return self.define(
                    "define",
                    &[header.clone(), snippet(whole, text, &[body])],
                    whole,
                    namespace,
                    owner,
                );
            }
            ("define-syntax", [name, value])
                if let Some(("make-rename-transformer", [target])) = value.headed()
                    && let Some(("syntax" | "quote-syntax", [target])) = target.headed() =>
            {
                return self.alias(name, target, namespace, owner);
            }
            ("define-syntax", _) => {
                Macro::defined_by(parts).map(|(name, rules)| (rules.map_or(Kind::Transformer, Kind::Macro), name))?
            }
            ("define", [header, body @ ..]) | ("define/contract", [header, _, body @ ..]) => {
                let (name, value) = Datum::definition(header, body)?;
                form = self.expand(&value, namespace).unwrap_or(value);
                if self.definition(&form, namespace).is_some() {
                    return self.alias(name, &form, namespace, owner);
                }
                form = self.with_base_unfolded(&form, namespace, |_| false).unwrap_or(form);
                let kind = match self.external(&form, namespace) {
                    Some((word, _)) if RELATION_FORMS.contains(&word.as_str()) => Kind::Relation,
                    Some((word, parts)) if let Some(lambda) = form.as_lambda(&word, parts) => {
                        form = lambda;
                        Kind::Function
                    }
                    _ => Kind::Constant,
                };
                (kind, name)
            }
            _ => return None,
        };
        name.symbol()?;
        self.add(Definition { kind, name: name.clone(), form, namespace }, owner);
        Some(())
    }

    pub(super) fn add(&mut self, definition: Definition, owner: Namespace) {
        self.namespaces[owner.0].defined.insert(definition.name.key(), Meaning::Defined(self.definitions.len()));
        self.definitions.push(definition);
    }

    fn alias(&mut self, name: &Datum, target: &Datum, namespace: Namespace, owner: Namespace) -> Option<()> {
        let meaning = self.meaning(target, namespace)?;
        self.namespaces[owner.0].defined.insert(name.key(), meaning);
        Some(())
    }
}

/// The name of a metafunction or relation, from its contract or else its first clause.
fn subject(parts: &[Datum]) -> Option<&Datum> {
    let first = parts.first()?;
    if first.symbol().is_some() { Some(first) } else { first.items().first()?.items().first() }
}

/// It is below the rule's line if there is one, and else comes first.
fn conclusion(rule: &[Datum]) -> Option<&Datum> {
    if rule.iter().any(Datum::is_line) { rule.last() } else { rule.first() }
}

impl Datum {
    /// Whether this is the line of an inference rule.
    pub fn is_line(&self) -> bool {
        self.symbol().is_some_and(|text| !text.is_empty() && text.chars().all(|each| each == '-'))
    }

    /// The name and the expression of `(define header body ...)`.
    pub fn definition<'d>(header: &'d Datum, body: &[Datum]) -> Option<(&'d Datum, Datum)> {
        let Some((name, parameters)) = header.items().split_first() else {
            return Some((header, body.first()?.clone()));
        };
        let parameters = match (&header.value, parameters) {
            (Value::Dotted(_), [front @ .., rest]) => header.with_tail(front.to_vec(), rest.clone()),
            _ => header.with_items(parameters.to_vec()),
        };
        Datum::definition(name, &[snippet(header, "(lambda $0 $1)", &[&[parameters], body])])
    }

    /// The same for a whole form, if it is a `define`.
    pub fn as_definition(&self) -> Option<(&Datum, Datum)> {
        let ("define", [header, body @ ..]) = self.headed()? else { return None };
        Datum::definition(header, body)
    }

    /// This form, whose head is `word`, as a `lambda`, if it makes a function.
    pub fn as_lambda(&self, word: &str, parts: &[Datum]) -> Option<Datum> {
        Some(match (word, parts) {
            ("lambda" | "λ", [_, _, ..]) => self.clone(),
            ("redex-match" | "redex-match?", [_, _]) => snippet(self, "(lambda (%term) ($0 %term))", &[self.items()]),
            ("match-lambda", clauses) => snippet(self, "(lambda (%value) (match %value $0))", &[clauses]),
            ("negate", [_]) => snippet(self, "(lambda (%value) (not ($0 %value)))", &[parts]),
            ("thunk", [_, ..]) => snippet(self, "(lambda () $0)", &[parts]),
            ("compose" | "compose1" | "conjoin" | "disjoin", [_, ..]) => {
                let value = self.with_symbol(" value");
                let call = |argument: Datum, function: &Datum| self.with_items([function.clone(), argument]);
                let calls: Vec<Datum> = parts.iter().map(|function| call(value.clone(), function)).collect();
                match word {
                    "conjoin" => snippet(self, "(lambda (%value) (and $0))", &[&calls]),
                    "disjoin" => snippet(self, "(lambda (%value) (or $0))", &[&calls]),
                    _ => snippet(self, "(lambda (%value) $0)", &[&[parts.iter().rev().fold(value.clone(), call)]]),
                }
            }
            ("curry", [_, _, ..]) => snippet(self, "(lambda (%value) ($0 %value))", &[parts]),
            ("curryr", [_, _, ..]) => snippet(self, "(lambda (%value) ($0 %value $1))", &[&parts[..1], &parts[1..]]),
            ("const", [_]) => snippet(self, "(lambda %ignored $0)", &[parts]),
            ("term-match/single", [language, clauses @ ..]) => {
                let language = from_ref(language);
                let clause = |clause: &Datum| {
                    let (pattern, body) = clause.items().split_at_checked(1)?;
                    Some(snippet(
                        clause,
                        "[(redex-match? $0 $1 %term) (redex-let $0 ([$1 %term]) $2)]",
                        &[language, pattern, body],
                    ))
                };
                let clauses = clauses.iter().map(clause).collect::<Option<Vec<_>>>()?;
                let text = r#"(lambda (%term) (cond $0 [else (error "no pattern of term-match/single fits" %term)]))"#;
                snippet(self, text, &[&clauses])
            }
            _ => return None,
        })
    }
}
