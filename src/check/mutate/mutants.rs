//! Every mutant of a table.

use rustc_hash::FxHashSet;

use super::changes::changes;
use crate::table::ir::{Mention, Mentions, Sort};
use crate::table::{Semantics, Table, Text};

type Edit = Box<dyn Fn(&mut Table) + Send + Sync>;

/// A table with one bug planted.
pub(crate) struct Mutant {
    /// The rule, clause or nonterminal that is changed.
    pub rule: String,
    pub change: String,
    edit: Edit,
}

impl Mutant {
    /// `None` if the change makes the table malformed, which is no bug that could go unnoticed.
    pub fn compile(&self, original: &Semantics) -> Option<Semantics> {
        let mut table = original.table.clone();
        table.inherit_unreached();
        (self.edit)(&mut table);
        Semantics::compile(table).ok()
    }
}

/// The calculus itself: its relations, the judgments that theorems assume, and all that those use. What serves only to
/// generate cases or to state conclusions is part of the tests.
fn subjects(semantics: &Semantics) -> FxHashSet<Mention> {
    let relations = semantics.relations.iter().enumerate().filter(|(_, relation)| !relation.hidden);
    let assumed =
        Mentions::of(|mentions| semantics.theorems.iter().for_each(|theorem| mentions.premises(&theorem.given)));
    let is_cited = |id: usize| {
        let judgment = &semantics.table.judgments[id];
        judgment.cite.is_some() || judgment.rules.iter().any(|rule| rule.cite.is_some())
    };
    let any_cited = (0..semantics.judgments.len()).any(is_cited);
    let is_subject = |mention: &Mention| matches!(*mention, Mention::Judgment(id) if !semantics.judgments[id].generator && (is_cited(id) || !any_cited));
    Mentions::closure(
        semantics,
        relations.map(|(id, _)| Mention::Relation(id)).chain(assumed.into_iter().filter(is_subject)).collect(),
    )
}

/// The parts of one rule that can be changed.
type Parts = for<'t> fn(&'t mut Table, usize, usize) -> (&'t mut Vec<Text>, &'t mut Text);

struct Planter<'a> {
    semantics: &'a Semantics,
    table: Table,
    mutants: Vec<Mutant>,
}

impl Planter<'_> {
    fn plant(&mut self, rule: &str, change: String, edit: impl Fn(&mut Table) + Send + Sync + 'static) {
        self.mutants.push(Mutant { rule: rule.to_owned(), change, edit: Box::new(edit) });
    }

    fn rule(&mut self, name: &str, (owner, at): (usize, usize), parts: Parts, remove: fn(&mut Table, usize, usize)) {
        self.plant(name, "drop it".to_owned(), move |table| remove(table, owner, at));
        let (given, result) = parts(&mut self.table, owner, at);
        let (given, result) = (given.clone(), result.clone());
        for change in changes(self.semantics, &result) {
            self.plant(name, change.description, move |table| *parts(table, owner, at).1 = change.text.clone());
        }
        for (position, premise) in given.iter().enumerate() {
            self.plant(name, format!("drop the premise `{}`", premise.one_line()), move |table| {
                drop(parts(table, owner, at).0.remove(position))
            });
            for change in changes(self.semantics, premise) {
                self.plant(name, change.description, move |table| {
                    parts(table, owner, at).0[position] = change.text.clone()
                });
            }
        }
    }
}

pub(crate) fn mutants(semantics: &Semantics) -> Vec<Mutant> {
    let (subjects, table) = (subjects(semantics), &semantics.table);
    let mut planter = Planter { semantics, table: table.clone(), mutants: Vec::new() };
    let name_of = |id: u32| semantics.rules[id as usize].name.as_str();
    let relations = semantics.relations.iter().enumerate().filter(|(id, _)| subjects.contains(&Mention::Relation(*id)));
    let reductions = relations.flat_map(|(_, relation)| &relation.groups).flat_map(|group| &group.rules);
    let in_use: FxHashSet<(&str, &str)> = reductions
        .map(|reduction| &semantics.rules[reduction.rule.id as usize])
        .map(|rule| (rule.owner.as_str(), rule.name.as_str()))
        .collect();
    for (owner, relation) in table.relations.iter().enumerate() {
        for (at, rule) in relation
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| in_use.contains(&(relation.name.as_str(), rule.name.as_str())))
        {
            let parts: Parts = |table, owner, at| {
                let rule = &mut table.relations[owner].rules[at];
                (&mut rule.given, &mut rule.to)
            };
            planter.rule(rule.name.as_str(), (owner, at), parts, |table, owner, at| {
                drop(table.relations[owner].rules.remove(at))
            });
        }
    }
    for (owner, judgment) in
        table.judgments.iter().enumerate().filter(|(id, _)| subjects.contains(&Mention::Judgment(*id)))
    {
        for (at, rule) in judgment.rules.iter().enumerate() {
            let name =
                rule.name.as_ref().map_or_else(|| format!("{}#{}", judgment.form.head(), at + 1), Text::to_string);
            let parts: Parts = |table, owner, at| {
                let rule = &mut table.judgments[owner].rules[at];
                (&mut rule.given, &mut rule.then)
            };
            planter.rule(&name, (owner, at), parts, |table, owner, at| drop(table.judgments[owner].rules.remove(at)));
        }
    }
    for (id, function) in semantics
        .functions
        .iter()
        .enumerate()
        .skip(table.constants.0.len())
        .filter(|(id, _)| subjects.contains(&Mention::Function(*id)))
    {
        for (at, clause) in function.clauses.iter().enumerate() {
            let parts: Parts = |table, owner, at| {
                let clause = &mut table.functions[owner].clauses[at];
                (&mut clause.given, &mut clause.to)
            };
            let owner = id - table.constants.0.len();
            planter.rule(name_of(clause.id), (owner, at), parts, |table, owner, at| {
                drop(table.functions[owner].clauses.remove(at))
            });
        }
    }
    for (runtime, section) in [(false, &table.grammar), (true, &table.runtime)] {
        for (owner, (key, productions)) in section.0.iter().enumerate() {
            let name = key.as_str().split_whitespace().next().unwrap_or_default();
            if !matches!(semantics.names.sort_of(name), Some(Sort::Nonterminal(id)) if subjects.contains(&Mention::Nonterminal(id)))
            {
                continue;
            }
            for (at, production) in productions.iter().enumerate() {
                planter.plant(name, format!("drop the production `{}`", production.one_line()), move |table| {
                    if runtime { &mut table.runtime } else { &mut table.grammar }.0[owner].1.remove(at);
                });
            }
        }
    }
    planter.mutants
}
