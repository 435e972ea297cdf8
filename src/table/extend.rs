//! Extension: one table on top of another, and one relation on top of others.

use rustc_hash::FxHashMap;

use super::schema::{Algebra, Entries, Function, Judgment, Relation, Removals, Theorem};
use super::{Table, Text};
use crate::text::{Error, Result};

/// Among a nonterminal's productions, the inherited ones.
const INHERITED: &str = "....";

/// An error for each name that is stated twice.
fn repeats<'a>(what: &str, names: impl IntoIterator<Item = (&'a str, &'a Text)>) -> Vec<Error> {
    let mut seen: FxHashMap<&str, &Text> = FxHashMap::default();
    let repeat = |(name, text): (&'a str, &'a Text)| {
        let help = format!("the first is at {}", seen.insert(name, text)?.place());
        Some(text.error(format!("duplicate {what} name `{name}`")).help(help))
    };
    names.into_iter().filter_map(repeat).collect()
}

fn named(text: &Text) -> (&str, &Text) {
    (text.as_str(), text)
}

/// Puts each new item in place of the old one with its key, through `merge`, and gives back those that have none.
fn overlay<T>(old: &mut [T], new: Vec<T>, key: impl Fn(&T) -> Option<String>, merge: impl Fn(&mut T, T)) -> Vec<T> {
    let positions: FxHashMap<String, usize> =
        old.iter().enumerate().filter_map(|(at, item)| Some((key(item)?, at))).collect();
    let mut added = Vec::new();
    for item in new {
        match key(&item).and_then(|key| positions.get(&key)) {
            Some(&at) => merge(&mut old[at], item),
            None => added.push(item),
        }
    }
    added
}

fn merge_by<T>(old: &mut Vec<T>, new: Vec<T>, key: impl Fn(&T) -> Option<String>, merge: impl Fn(&mut T, T)) {
    let added = overlay(old, new, key, merge);
    old.extend(added);
}

fn replace_by<T>(old: &mut Vec<T>, new: Vec<T>, key: impl Fn(&T) -> Option<String>) {
    merge_by(old, new, key, |old, new| *old = new);
}

fn replace_entries<V>(old: &mut Entries<V>, new: Entries<V>) {
    replace_by(&mut old.0, new.0, |entry| Some(entry.0.to_string()));
}

/// Drops from every list the items that go by each name, which must be found in at least one.
fn remove<T>(
    what: &str,
    names: &[Text],
    mut lists: Vec<&mut Vec<T>>,
    key: impl Fn(&T) -> Option<String>,
) -> Result<()> {
    for name in names {
        let wanted = Some(name.one_line());
        if !lists.iter().any(|list| list.iter().any(|item| key(item) == wanted)) {
            let known = lists.iter().flat_map(|list| list.iter().filter_map(&key));
            return Err(Error::unknown(what, name.as_str(), known).and(" to remove").at(name.place()));
        }
        lists.iter_mut().for_each(|list| list.retain(|item| key(item) != wanted));
    }
    Ok(())
}

fn share_a_name(a: &Text, b: &Text) -> bool {
    a.as_str().split_whitespace().any(|name| b.as_str().split_whitespace().any(|other| other == name))
}

impl Table {
    pub(super) fn extended_by(mut self, heir: Table) -> Result<Table> {
        self.inherit_unreached();
        let unknown = self.drop_named(&heir.remove, &heir.theorems).err();
        self.errors.extend(heir.repeated_names().into_iter().chain(unknown).chain(heir.errors));
        let keys = |section: &Entries<Vec<Text>>| section.0.iter().map(|entry| entry.0.clone()).collect::<Vec<Text>>();
        extend_grammar(&mut self.grammar, heir.grammar, &keys(&self.runtime))?;
        extend_grammar(&mut self.runtime, heir.runtime, &keys(&self.grammar))?;
        replace_entries(&mut self.aliases, heir.aliases);
        replace_entries(&mut self.constants, heir.constants);
        replace_entries(&mut self.weights, heir.weights);
        replace_by(&mut self.binders, heir.binders, |binder| Some(binder.form.one_line()));
        self.failures.extend(heir.failures);
        replace_by(&mut self.notation, heir.notation, |notation| Some(notation.form.one_line()));
        replace_by(&mut self.views, heir.views, |view| Some(view.name.to_string()));
        merge_by(&mut self.functions, heir.functions, |function| Some(function.form.head().into()), Function::merge);
        merge_by(&mut self.judgments, heir.judgments, |judgment| Some(judgment.form.head().into()), Judgment::merge);
        merge_by(&mut self.relations, heir.relations, |relation| Some(relation.name.to_string()), Relation::merge);
        merge_by(&mut self.theorems, heir.theorems, |theorem| Some(theorem.name.to_string()), Theorem::merge);
        self.algebra.merge(heir.algebra);
        replace_by(&mut self.used, heir.used, |table| Some(table.name().into()));
        self.uses.extend(heir.uses);
        Ok(Table { version: heir.version, name: heir.name, about: heir.about, extends: heir.extends, ..self })
    }

    /// Readies the table to lose rules and productions that its theorems list as `unreached`.
    pub fn inherit_unreached(&mut self) {
        let of_laws = self.algebra.test.iter_mut().map(|test| &mut test.unreached);
        for listed in self.theorems.iter_mut().map(|theorem| &mut theorem.unreached).chain(of_laws) {
            listed.inherited.append(&mut listed.own);
        }
    }

    fn repeated_names(&self) -> Vec<Error> {
        let nonterminals =
            self.grammar.0.iter().flat_map(|entry| entry.0.as_str().split_whitespace().map(|name| (name, &entry.0)));
        let functions = self.functions.iter().map(|function| (function.form.head(), &function.form));
        let judgments = self.judgments.iter().map(|judgment| (judgment.form.head(), &judgment.form));
        let mut found = vec![
            repeats("nonterminal", nonterminals),
            repeats("function", self.constants.0.iter().map(|entry| named(&entry.0)).chain(functions)),
            repeats("judgment or relation", judgments.chain(self.relations.iter().map(|it| named(&it.name)))),
            repeats("theorem", self.theorems.iter().map(|theorem| named(&theorem.name))),
            repeats("law", self.algebra.laws.iter().map(|law| named(&law.name))),
            repeats("view", self.views.iter().map(|view| named(&view.name))),
        ];
        for function in &self.functions {
            found.push(repeats("clause", function.clauses.iter().filter_map(|clause| clause.name.as_ref().map(named))));
        }
        for judgment in &self.judgments {
            found.push(repeats("rule", judgment.rules.iter().filter_map(|rule| rule.name.as_ref().map(named))));
        }
        found.extend(self.relations.iter().map(|it| repeats("rule", it.rules.iter().map(|rule| named(&rule.name)))));
        found.concat()
    }

    fn drop_named(&mut self, names: &Removals, restated: &[Theorem]) -> Result<()> {
        for (nonterminal, productions) in &names.productions.0 {
            let entries = self.grammar.0.iter_mut().chain(&mut self.runtime.0);
            let lists = entries.filter(|entry| share_a_name(&entry.0, nonterminal)).map(|entry| &mut entry.1);
            remove("production", productions, lists.collect(), |production| Some(production.one_line()))?;
        }
        for name in names.rules.chunks(1) {
            let inferences = self.judgments.iter_mut().map(|judgment| &mut judgment.rules).collect();
            let inferences = remove("rule", name, inferences, |rule| rule.name.as_ref().map(Text::one_line));
            let reductions = self.relations.iter_mut().map(|relation| &mut relation.rules).collect();
            remove("rule", name, reductions, |rule| Some(rule.name.one_line()))
                .or_else(|error| inferences.map_err(|_| error))?;
            self.relations.iter_mut().for_each(|relation| relation.without.retain(|rule| *rule != name[0]));
        }
        let clauses = self.functions.iter_mut().map(|function| &mut function.clauses).collect();
        remove("clause", &names.clauses, clauses, |clause| clause.name.as_ref().map(Text::one_line))?;
        remove("function", &names.functions, vec![&mut self.functions], |function| Some(function.form.head().into()))?;
        remove("judgment", &names.judgments, vec![&mut self.judgments], |judgment| Some(judgment.form.head().into()))?;
        remove("relation", &names.relations, vec![&mut self.relations], |relation| Some(relation.name.one_line()))?;
        remove("binder form", &names.binders, vec![&mut self.binders], |binder| Some(binder.form.one_line()))?;
        remove("law", &names.laws, vec![&mut self.algebra.laws], |law| Some(law.name.one_line()))?;
        if names.theorems.iter().any(|name| name.as_str() == "*") {
            self.theorems.retain(|theorem| restated.iter().any(|other| other.name == theorem.name));
            return Ok(());
        }
        remove("theorem", &names.theorems, vec![&mut self.theorems], |theorem| Some(theorem.name.one_line()))
    }

    /// Every relation with the rules and fields of those it extends worked in.
    pub fn resolved_relations(&self) -> Result<Vec<Relation>> {
        let mut resolved: Vec<Option<Relation>> = vec![None; self.relations.len()];
        for position in 0..self.relations.len() {
            self.resolve_relation(position, &mut resolved, &mut Vec::new())?;
        }
        Ok(resolved.into_iter().flatten().collect())
    }

    fn resolve_relation(
        &self,
        position: usize,
        resolved: &mut [Option<Relation>],
        heirs: &mut Vec<usize>,
    ) -> Result<Relation> {
        if let Some(done) = &resolved[position] {
            return Ok(done.clone());
        }
        let own = &self.relations[position];
        let mut inherited: Option<Relation> = None;
        heirs.push(position);
        for name in &own.extends {
            let known = self.relations.iter().map(|relation| &relation.name);
            let parent = known.clone().position(|other| other == name);
            let parent = parent.ok_or_else(|| Error::unknown("relation", name.as_str(), known).at(name.place()))?;
            if heirs.contains(&parent) {
                return Err(name.error(format!("a cycle of extensions: relation `{name}` extends itself")));
            }
            let mut parent = crate::term::deep(|| self.resolve_relation(parent, resolved, heirs))?;
            // Parents may differ in their contexts, and each rule keeps its own unless the heir states one.
            if own.within.is_none() && inherited.as_ref().is_some_and(|earlier| earlier.within != parent.within) {
                for relation in inherited.iter_mut().chain([&mut parent]) {
                    let within = relation.within.clone().unwrap_or_else(|| name.with_value("hole"));
                    relation
                        .rules
                        .iter_mut()
                        .filter(|rule| rule.within.is_none())
                        .for_each(|rule| rule.within = Some(within.clone()));
                }
            }
            match &mut inherited {
                Some(earlier) => earlier.overlay(parent),
                None => inherited = Some(parent),
            }
        }
        heirs.pop();
        let mut relation = match inherited {
            Some(mut relation) => {
                relation.overlay(own.clone());
                let Relation { name, about, cite, extends, without, hidden, .. } = own.clone();
                Relation { name, about, cite, extends, without, hidden, ..relation }
            }
            None => own.clone(),
        };
        remove("rule", &own.without, vec![&mut relation.rules], |rule| Some(rule.name.one_line()))?;
        Ok(resolved[position].insert(relation).clone())
    }
}

/// `known` lists the nonterminals of the other section, for which `....` makes sense too.
fn extend_grammar(section: &mut Entries<Vec<Text>>, new: Entries<Vec<Text>>, known: &[Text]) -> Result<()> {
    let mut stated: Vec<usize> = Vec::new();
    for (names, productions) in new.0 {
        let position = section.0.iter().position(|entry| share_a_name(&entry.0, &names));
        let marker = productions.iter().find(|production| production.as_str() == INHERITED);
        if let Some(marker) =
            marker.filter(|_| position.is_none() && !known.iter().any(|other| share_a_name(other, &names)))
        {
            return Err(marker.error(format!("`{INHERITED}` stands for inherited productions, and `{names}` has none")));
        }
        let position = position.unwrap_or_else(|| {
            section.0.push((names.clone(), Vec::new()));
            section.0.len() - 1
        });
        let (key, current) = &mut section.0[position];
        for name in names.as_str().split_whitespace() {
            if !key.as_str().split_whitespace().any(|other| other == name) {
                *key = key.with_value(&format!("{key} {name}"));
            }
        }
        // Several files of one table may each add run-time forms to a nonterminal.
        let mut inherited = if stated.contains(&position) { Vec::new() } else { std::mem::take(current) };
        for production in productions {
            if production.as_str() == INHERITED { current.append(&mut inherited) } else { current.push(production) }
        }
        stated.push(position);
    }
    Ok(())
}

/// Takes each optional field that the new item states.
macro_rules! restate {
    ($old:ident, $new:ident: $($field:ident),*) => { $( $old.$field = $new.$field.or($old.$field.take()); )* };
}

impl Function {
    fn merge(&mut self, new: Function) {
        if new.replace {
            return *self = new;
        }
        self.form = new.form;
        restate!(self, new: result, about, cite, partial, matches, fresh_binders);
        let added = overlay(
            &mut self.clauses,
            new.clauses,
            |clause| clause.name.as_ref().map(Text::to_string),
            |old, new| *old = new,
        );
        self.clauses.splice(0..0, added);
    }
}

impl Judgment {
    fn merge(&mut self, new: Judgment) {
        if new.replace {
            return *self = new;
        }
        self.form = new.form;
        restate!(self, new: mode, about, cite, unknowns, generator, shrink_while, fresh_binders);
        replace_by(&mut self.rules, new.rules, |rule| rule.name.as_ref().map(Text::to_string));
    }
}

impl Relation {
    fn merge(&mut self, mut new: Relation) {
        if new.replace {
            return *self = new;
        }
        self.extends.append(&mut new.extends);
        self.without.append(&mut new.without);
        self.overlay(new);
    }

    fn overlay(&mut self, new: Relation) {
        restate!(self, new: about, cite, source, states, load, observe, describe, guard, cleanup, within, hidden, fresh_binders);
        replace_entries(&mut self.using, new.using);
        replace_by(&mut self.rules, new.rules, |rule| Some(rule.name.to_string()));
    }
}

impl Algebra {
    fn merge(&mut self, new: Algebra) {
        restate!(self, new: assuming, test);
        replace_by(&mut self.laws, new.laws, |law| Some(law.name.to_string()));
        replace_entries(&mut self.generators, new.generators);
    }
}

impl Theorem {
    fn merge(&mut self, new: Theorem) {
        if !new.then.is_empty() || new.claim.is_some() {
            return *self = new;
        }
        if !new.given.is_empty() {
            self.given = new.given;
        }
        self.expect = new.expect;
        self.unreached.own = new.unreached.own;
        restate!(self, new: cite, about, cases, size, max_steps, max_states);
    }
}
