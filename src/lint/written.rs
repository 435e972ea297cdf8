//! A table's definitions as they were written: who says what.

use crate::table::schema::{Claim, Judgment, Relation, Theorem};
use crate::table::{Table, Text};
use crate::term::{Form, Syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Species {
    Nonterminal,
    Constant,
    Function,
    Judgment,
    Relation,
    /// Nothing refers to these: theorems, laws, views and binder forms.
    Other,
}

pub(super) struct Definition<'t> {
    pub species: Species,
    pub names: Vec<&'t str>,
    pub at: &'t Text,
    /// Whether it is there for users, so that nothing in the table need refer to it.
    pub is_public: bool,
    /// The texts that stand outside its rules, such as its form. In these a bare name may be a function's.
    pub fields: Vec<&'t Text>,
    pub rules: Vec<Written<'t>>,
}

/// Texts that share their metavariables.
#[derive(Default)]
pub(super) struct Written<'t> {
    pub texts: Vec<(&'t Text, Vec<Syntax>)>,
    /// The patterns that decide whether it applies.
    pub patterns: Vec<(&'t Text, Syntax)>,
}

impl<'t> Written<'t> {
    fn of(texts: impl IntoIterator<Item = &'t Text>) -> Written<'t> {
        let texts: Vec<_> = texts.into_iter().map(|text| (text, text.read_all().unwrap_or_default())).collect();
        let mut patterns = Vec::new();
        for (text, terms) in &texts {
            for premise in terms {
                if let Some(("where", [pattern, _])) = premise.headed() {
                    patterns.push((*text, pattern.clone()));
                }
            }
        }
        Written { texts, patterns }
    }

    /// Adds the places of the first text that `is_pattern` picks; or, for `None`, all of it.
    fn matching(mut self, is_pattern: Option<&dyn Fn(usize) -> bool>) -> Written<'t> {
        let (text, terms) = &self.texts[0];
        let places = |term: &Syntax| match is_pattern {
            Some(picks) => (term.items().iter().skip(1).enumerate())
                .filter(|place| picks(place.0))
                .map(|place| place.1.clone())
                .collect(),
            None => vec![term.clone()],
        };
        self.patterns.extend(terms.iter().flat_map(places).map(|pattern| (*text, pattern)));
        self
    }

    /// Every part of every text.
    pub fn parts(&self) -> impl Iterator<Item = (&'t Text, &Syntax)> {
        self.texts.iter().flat_map(|(text, terms)| terms.iter().flat_map(parts).map(|part| (*text, part)))
    }
}

/// A term and everything in it, in the order written.
pub(super) fn parts(term: &Syntax) -> impl Iterator<Item = &Syntax> {
    let mut pending = vec![term];
    std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.items().iter().rev())))
}

/// The name of a symbol, quoted or not.
pub(super) fn word(term: &Syntax) -> Option<&str> {
    match &term.form {
        Form::Symbol(name) | Form::Quoted(name) => Some(name),
        _ => None,
    }
}

impl<'t> Definition<'t> {
    fn new(species: Species, name: &'t str, at: &'t Text, rules: Vec<Written<'t>>) -> Definition<'t> {
        let is_public = species == Species::Other;
        Definition { species, names: name.split_whitespace().collect(), at, is_public, fields: Vec::new(), rules }
    }
}

pub(super) fn definitions(table: &Table) -> Vec<Definition<'_>> {
    let mut all = Vec::new();
    for (names, productions) in table.grammar.0.iter().chain(&table.runtime.0) {
        let rules = productions.iter().map(|production| Written::of([production])).collect();
        all.push(Definition::new(Species::Nonterminal, names.as_str(), names, rules));
    }
    for (name, value) in &table.constants.0 {
        all.push(Definition::new(Species::Constant, name.as_str(), name, vec![Written::of([value])]));
    }
    for function in &table.functions {
        let clauses = function.clauses.iter().map(|clause| {
            Written::of([&clause.from, &clause.to].into_iter().chain(&clause.given)).matching(Some(&|_| true))
        });
        all.push(Definition {
            is_public: function.about.is_some(),
            fields: [&function.form].into_iter().chain(&function.result).collect(),
            ..Definition::new(Species::Function, function.form.head(), &function.form, clauses.collect())
        });
    }
    all.extend(table.judgments.iter().map(judgment));
    all.extend(table.relations.iter().map(relation));
    all.extend(table.theorems.iter().map(theorem));
    let views = table.views.iter().map(|view| &view.function);
    for field in views.chain(table.binders.iter().map(|binder| &binder.form)) {
        all.push(Definition { fields: vec![field], ..Definition::new(Species::Other, "", field, Vec::new()) });
    }
    all
}

/// Any judgment may be asked for by `judge` or `gen`, so each is public.
fn judgment(judgment: &Judgment) -> Definition<'_> {
    let mode: Vec<&str> = judgment.mode.iter().flat_map(|mode| mode.as_str().split_whitespace()).collect();
    let is_input = |place: usize| mode.get(place) == Some(&"in");
    let rules = judgment.rules.iter().map(|rule| Written::of([&rule.then].into_iter().chain(&rule.given)));
    let rules = rules.map(|rule| rule.matching(Some(&is_input))).collect();
    let definition = Definition::new(Species::Judgment, judgment.form.head(), &judgment.form, rules);
    Definition {
        is_public: true,
        fields: [&judgment.form].into_iter().chain(judgment.shrink_while.iter().flatten()).collect(),
        ..definition
    }
}

fn relation(relation: &Relation) -> Definition<'_> {
    let Relation { source, load, observe, describe, guard, cleanup, within, .. } = relation;
    let fields = [source, load, observe, describe, guard, cleanup, within].into_iter().flatten();
    let swaps = relation.using.0.iter().flat_map(|(old, new)| [old, new]);
    let rules = relation.rules.iter().map(|rule| {
        let contexts = rule.within.iter().chain(within.iter().filter(|_| rule.within.is_none())).chain(&rule.into);
        Written::of([&rule.from, &rule.to].into_iter().chain(&rule.given).chain(contexts)).matching(None)
    });
    Definition {
        is_public: relation.hidden != Some(true) || relation.about.is_some(),
        fields: fields.chain(&relation.extends).chain(swaps).collect(),
        ..Definition::new(Species::Relation, relation.name.as_str(), &relation.name, rules.collect())
    }
}

fn theorem(theorem: &Theorem) -> Definition<'_> {
    let claim: Vec<&Text> = match &theorem.claim {
        None => Vec::new(),
        Some(
            Claim::Deterministic { relation, from }
            | Claim::Confluent { relation, from }
            | Claim::Terminates { relation, from },
        ) => vec![relation, from],
        Some(Claim::Invariant { relation, from, state, holds }) => {
            [relation, from, state].into_iter().chain(holds).collect()
        }
        Some(
            Claim::SameAnswers { left, right, program, right_program }
            | Claim::IncludedAnswers { left, right, program, right_program },
        ) => [left, right, program].into_iter().chain(right_program).collect(),
        Some(Claim::Simulation { left, right, from, right_from, related, finally, .. }) => {
            [left, right, from, related].into_iter().chain(right_from).chain(finally).collect()
        }
    };
    let texts = Written::of(theorem.given.iter().chain(&theorem.then).chain(claim));
    Definition::new(Species::Other, "", &theorem.name, vec![texts])
}
