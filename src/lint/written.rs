//! A table's definitions as they were written: who says what.

use crate::table::schema::{Claim, Inference, Judgment, Relation};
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

/// How the terms of a text are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Pattern,
    Template,
    /// A name and patterns: the call that a clause matches, or a declared form.
    Call,
    /// The `then` of an inference rule.
    Conclusion,
    Premises,
    /// The premises that a theorem claims.
    Claimed,
    /// The name of a relation, a judgment or a function.
    Name,
}

pub(super) struct Passage<'t> {
    pub text: &'t Text,
    pub role: Role,
    pub terms: Vec<Syntax>,
}

/// Texts that share their metavariables.
pub(super) struct Written<'t> {
    pub passages: Vec<Passage<'t>>,
}

fn each<'t>(role: Role, texts: impl IntoIterator<Item = &'t Text>) -> impl Iterator<Item = (Role, &'t Text)> {
    texts.into_iter().map(move |text| (role, text))
}

impl<'t> Written<'t> {
    fn of(texts: impl IntoIterator<Item = (Role, &'t Text)>) -> Written<'t> {
        let passage =
            |(role, text): (Role, &'t Text)| Passage { text, role, terms: text.read_all().unwrap_or_default() };
        Written { passages: texts.into_iter().map(passage).collect() }
    }

    fn rule(from: (Role, &'t Text), to: &'t Text, given: &'t [Text]) -> Written<'t> {
        Written::of([from, (Role::Template, to)].into_iter().chain(each(Role::Premises, given)))
    }

    fn and(mut self, role: Role, texts: impl IntoIterator<Item = &'t Text>) -> Written<'t> {
        self.passages.extend(Written::of(each(role, texts)).passages);
        self
    }

    /// Every part of every text.
    pub fn parts(&self) -> impl Iterator<Item = (&'t Text, &Syntax)> {
        self.passages.iter().flat_map(|passage| passage.terms.iter().flat_map(parts).map(|part| (passage.text, part)))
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
        let rules = productions.iter().map(|production| Written::of([(Role::Pattern, production)])).collect();
        all.push(Definition::new(Species::Nonterminal, names.as_str(), names, rules));
    }
    for (name, value) in &table.constants.0 {
        all.push(Definition::new(Species::Constant, name.as_str(), name, vec![Written::of([(Role::Template, value)])]));
    }
    for function in &table.functions {
        let clauses =
            function.clauses.iter().map(|clause| Written::rule((Role::Call, &clause.from), &clause.to, &clause.given));
        let form = Written::of([(Role::Call, &function.form)]).and(Role::Pattern, &function.result);
        all.push(Definition {
            is_public: function.about.is_some(),
            ..Definition::new(Species::Function, function.form.head(), &function.form, clauses.chain([form]).collect())
        });
    }
    all.extend(table.judgments.iter().map(judgment));
    all.extend(table.relations.iter().map(relation));
    for theorem in &table.theorems {
        let statement = statement(&theorem.given, &theorem.then, theorem.claim.as_ref());
        all.push(Definition::new(Species::Other, "", &theorem.name, vec![statement]));
    }
    for law in &table.algebra.laws {
        let sides = Written::rule((Role::Pattern, &law.left), &law.right, &law.given);
        all.push(Definition::new(Species::Other, "", &law.name, vec![sides.and(Role::Premises, &law.generate)]));
    }
    if let Some(test) = &table.algebra.test {
        let statement = statement(&test.given, &test.then, test.claim.as_ref()).and(Role::Pattern, [&test.sides]);
        all.push(Definition::new(Species::Other, "", &test.sides, vec![statement]));
    }
    for field in table.views.iter().map(|view| &view.function) {
        all.push(Definition { fields: vec![field], ..Definition::new(Species::Other, "", field, Vec::new()) });
    }
    for form in table.binders.iter().map(|binder| &binder.form) {
        all.push(Definition::new(Species::Other, "", form, vec![Written::of([(Role::Pattern, form)])]));
    }
    all
}

/// Any judgment may be asked for by `judge` or `gen`, so each is public.
fn judgment<'t>(judgment: &'t Judgment) -> Definition<'t> {
    let rule = |rule: &'t Inference| Written::of([(Role::Conclusion, &rule.then)]).and(Role::Premises, &rule.given);
    let rules = judgment.rules.iter().map(rule).chain([Written::of([(Role::Call, &judgment.form)])]).collect();
    let definition = Definition::new(Species::Judgment, judgment.form.head(), &judgment.form, rules);
    Definition { is_public: true, fields: judgment.shrink_while.iter().flatten().collect(), ..definition }
}

fn relation(relation: &Relation) -> Definition<'_> {
    let Relation { source, states, load, observe, describe, guard, cleanup, within, .. } = relation;
    let fields = [source, states, load, observe, describe, guard, cleanup, within].into_iter().flatten();
    let swaps = relation.using.0.iter().flat_map(|(old, new)| [old, new]);
    let rules = relation.rules.iter().map(|rule| {
        Written::rule((Role::Pattern, &rule.from), &rule.to, &rule.given)
            .and(Role::Pattern, rule.within.as_ref().or(within.as_ref()))
            .and(Role::Template, &rule.into)
    });
    Definition {
        is_public: relation.hidden != Some(true) || relation.about.is_some(),
        fields: fields.chain(&relation.extends).chain(swaps).collect(),
        ..Definition::new(Species::Relation, relation.name.as_str(), &relation.name, rules.collect())
    }
}

fn statement<'t>(given: &'t [Text], then: &'t [Text], claim: Option<&'t Claim>) -> Written<'t> {
    let written = Written::of(each(Role::Premises, given)).and(Role::Claimed, then);
    match claim {
        None => written,
        Some(
            Claim::Deterministic { relation, from }
            | Claim::Confluent { relation, from }
            | Claim::Terminates { relation, from },
        ) => written.and(Role::Name, [relation]).and(Role::Template, [from]),
        Some(Claim::Invariant { relation, from, state, holds }) => written
            .and(Role::Name, [relation])
            .and(Role::Template, [from])
            .and(Role::Pattern, [state])
            .and(Role::Claimed, holds),
        Some(
            Claim::SameAnswers { left, right, program, right_program }
            | Claim::IncludedAnswers { left, right, program, right_program },
        ) => written.and(Role::Name, [left, right]).and(Role::Template, [program].into_iter().chain(right_program)),
        Some(Claim::Simulation { left, right, from, right_from, related, finally, measure, .. }) => written
            .and(Role::Name, [left, right, related].into_iter().chain(finally).chain(measure))
            .and(Role::Template, [from].into_iter().chain(right_from)),
    }
}
