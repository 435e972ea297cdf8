//! Macros that only fill in templates, as those of `syntax-rules` do.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::read::MAX_NESTING;
use super::{Datum, Namespace, Value, repetitions};
use crate::redex::import::remark::{Attempt, Gap};
use crate::term::deep;

/// How many forms all expansions together may make, so that a macro that never ends is reported.
pub(super) const EXPANSION_BUDGET: usize = 500_000;

#[derive(Clone)]
pub(crate) struct Macro {
    literals: Vec<Datum>,
    /// Each pattern with its template.
    rules: Vec<(Datum, Datum)>,
}

#[derive(Clone)]
enum Match {
    One(Datum),
    Many(Vec<Match>),
}

type Matches = FxHashMap<String, Match>;

impl Macro {
    /// The name that a `define-syntax-rule` or `define-syntax` form defines, and its macro if it is made of rules.
    pub(super) fn defined_by(parts: &[Datum]) -> Option<(&Datum, Option<Macro>)> {
        let header = parts.first()?;
        let name = header.items().first().unwrap_or(header);
        let rules = match (header.items(), &parts[1..]) {
            ([_, input], [body]) => Macro::of_cases(input, body),
            ([], [value]) => match value.headed() {
                Some(("syntax-rules", [literals, rules @ ..])) => {
                    Macro::of_rules(literals, rules, |it| Some(it.clone()))
                }
                Some(("lambda" | "λ", [inputs, body])) if let [input] = inputs.items() => Macro::of_cases(input, body),
                _ => None,
            },
            _ => None,
        };
        Some((name, rules))
    }

    /// A `syntax-case` over the macro's input, if each clause is a pattern and a template.
    fn of_cases(input: &Datum, body: &Datum) -> Option<Macro> {
        match body.headed().filter(|(_, parts)| parts.first().is_some_and(|subject| subject.key() == input.key()))? {
            ("syntax-case", [_, literals, clauses @ ..]) => Macro::of_rules(literals, clauses, template_of),
            ("syntax-parse", [_, only]) if let [pattern, result] = only.items() => {
                Macro::of_parse_rule(pattern, &template_of(result)?)
            }
            _ => None,
        }
    }

    /// One rule of `syntax-parse`. With no other to choose, the plain classes of its names need no check.
    pub(super) fn of_parse_rule(pattern: &Datum, template: &Datum) -> Option<Macro> {
        let is_plain = Cell::new(true);
        let pattern = pattern.rewrite(&|part| {
            let word = part.symbol()?;
            let (name, class) = word.split_once(':').unwrap_or((word, "expr"));
            let is_known = matches!(class, "expr" | "id" | "identifier" | "str" | "nat" | "number" | "integer");
            is_plain.set(is_plain.get() && is_known && !name.is_empty() && !name.starts_with('~'));
            Some(Datum { value: Value::Symbol(if name == "...+" { "..." } else { name }.into()), ..part.clone() })
        });
        is_plain.get().then(|| Macro::of_rule(&pattern, template))
    }

    pub(super) fn with_literals(self, literals: Vec<Datum>) -> Macro {
        Macro { literals, ..self }
    }

    /// What a rule makes of a form that it fits, with no hygiene.
    pub(super) fn replace(&self, form: &Datum) -> Option<Datum> {
        self.rules.iter().find_map(|(pattern, template)| {
            let mut matches = Matches::default();
            self.fits(pattern, form, &mut matches).then(|| fill(template, &matches))?
        })
    }

    fn of_rules(literals: &Datum, rules: &[Datum], template: fn(&Datum) -> Option<Datum>) -> Option<Macro> {
        let pair = |rule: &Datum| match rule.items() {
            [pattern, result] => Some((pattern.clone(), template(result)?)),
            _ => None,
        };
        Some(Macro { literals: literals.items().to_vec(), rules: rules.iter().map(pair).collect::<Option<_>>()? })
    }

    pub(super) fn of_rule(pattern: &Datum, template: &Datum) -> Macro {
        Macro { literals: Vec::new(), rules: vec![(pattern.clone(), template.clone())] }
    }

    /// `number` and `home` make the mark of the symbols that the template brings in.
    pub(super) fn expand(&self, call: &Datum, number: usize, home: Namespace, budget: &Cell<usize>) -> Attempt<Datum> {
        for (pattern, template) in &self.rules {
            let (pattern, mut matches) = (pattern.marked(number, Some(home)), Matches::default());
            let head = pattern.items().first().map(Datum::key).unwrap_or_default();
            if self.fits(&pattern, call, &mut matches) {
                matches.remove(&head);
                let expansion = fill(&template.marked(number, Some(home)), &matches)
                    .ok_or_else(|| Gap::new(template, "this macro misuses an ellipsis"))?;
                let fits = spend(&expansion, 0, budget);
                return if fits {
                    Ok(expansion)
                } else {
                    Err(Gap::new(call, "macro expansion does not come to an end"))
                };
            }
        }
        Err(Gap::new(call, "no rule of the macro fits this use"))
    }

    fn fits(&self, pattern: &Datum, form: &Datum, matches: &mut Matches) -> bool {
        match &pattern.value {
            Value::Symbol(name) if self.literals.iter().any(|literal| literal.is(name)) => form.is(name),
            Value::Symbol(name) => {
                if &**name != "_" {
                    matches.insert(pattern.key(), Match::One(form.clone()));
                }
                true
            }
            Value::List(patterns) => form.list().is_some_and(|forms| deep(|| self.all_fit(patterns, forms, matches))),
            Value::Dotted(patterns) => {
                form.list().and_then(|forms| forms.split_at_checked(patterns.len() - 1)).is_some_and(|(front, rest)| {
                    let forms = [front, &[form.with_items(rest.to_vec())]].concat();
                    deep(|| self.all_fit(patterns, &forms, matches))
                })
            }
            _ => form.items().is_empty() && pattern.to_string() == form.to_string(),
        }
    }

    fn all_fit(&self, patterns: &[Datum], mut forms: &[Datum], matches: &mut Matches) -> bool {
        let fixed = repetitions(patterns).filter(|(_, ellipses)| *ellipses == 0).count();
        let Some(spare) = forms.len().checked_sub(fixed) else { return false };
        for (pattern, ellipses) in repetitions(patterns) {
            let Some((taken, rest)) = forms.split_at_checked(if ellipses == 0 { 1 } else { spare }) else {
                return false;
            };
            forms = rest;
            let mut each = vec![Matches::default(); taken.len()];
            if !taken.iter().zip(&mut each).all(|(form, found)| self.fits(pattern, form, found)) {
                return false;
            }
            if ellipses == 0 {
                matches.extend(each.remove(0));
                continue;
            }
            pattern.walk(&mut |part| {
                let is_variable = |name: &&str| {
                    !matches!(*name, "_" | "...") && !self.literals.iter().any(|literal| literal.is(name))
                };
                if part.symbol().filter(is_variable).is_some() {
                    let all = each.iter().filter_map(|found| found.get(&part.key()).cloned()).collect();
                    matches.insert(part.key(), Match::Many(all));
                }
            });
        }
        forms.is_empty()
    }
}

/// The template of an expression that only quotes syntax, perhaps in pieces.
fn template_of(result: &Datum) -> Option<Datum> {
    match result.headed()? {
        ("syntax", [template]) | ("syntax/loc", [_, template]) => Some(template.clone()),
        ("quasisyntax", [template]) | ("quasisyntax/loc", [_, template]) => {
            let template = template.rewrite(&|part| match part.headed()? {
                ("unsyntax", [piece]) => deep(|| template_of(piece)),
                _ => None,
            });
            (!template.mentions("unsyntax") && !template.mentions("unsyntax-splicing")).then_some(template)
        }
        _ => None,
    }
}

fn spend(form: &Datum, depth: usize, budget: &Cell<usize>) -> bool {
    budget.set(budget.get().saturating_sub(1));
    budget.get() > 0 && depth < MAX_NESTING && deep(|| form.items().iter().all(|item| spend(item, depth + 1, budget)))
}

fn fill(template: &Datum, matches: &Matches) -> Option<Datum> {
    match (&template.value, template.headed()) {
        (Value::Symbol(_), _) => match matches.get(&template.key()) {
            Some(Match::One(form)) => Some(form.clone()),
            Some(Match::Many(_)) => None,
            None => Some(template.clone()),
        },
        (_, Some(("...", [escaped]))) => Some(escaped.rewrite(&|part| part.symbol().and_then(|_| fill(part, matches)))),
        (Value::List(items) | Value::Dotted(items), _) => {
            let mut filled = Vec::new();
            for chunk in items.chunk_by(|_, next| next.is("...")) {
                deep(|| repeat(&chunk[0], chunk.len() - 1, matches, &mut filled))?;
            }
            let tail = if template.list().is_some() { template.with_items([]) } else { filled.pop()? };
            Some(template.with_tail(filled, tail))
        }
        _ => Some(template.clone()),
    }
}

fn repeat(template: &Datum, ellipses: usize, matches: &Matches, filled: &mut Vec<Datum>) -> Option<()> {
    if ellipses == 0 {
        filled.push(fill(template, matches)?);
        return Some(());
    }
    let keys = template.keys();
    let used: Matches = matches
        .iter()
        .filter(|(name, _)| keys.contains(*name))
        .map(|(name, found)| (name.clone(), found.clone()))
        .collect();
    let length = used.values().find_map(|found| if let Match::Many(each) = found { Some(each.len()) } else { None })?;
    for position in 0..length {
        let element = |(name, found): (&String, &Match)| match found {
            Match::Many(each) => Some((name.clone(), each.get(position)?.clone())),
            Match::One(_) => Some((name.clone(), found.clone())),
        };
        repeat(template, ellipses - 1, &used.iter().map(element).collect::<Option<_>>()?, filled)?;
    }
    Some(())
}
