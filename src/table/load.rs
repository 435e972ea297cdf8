//! A table's files gathered into one [`Table`].

use super::parse::parse;
use super::schema::Removals;
use super::{Location, Table, Text};
use crate::text::{Error, Result, Source};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::sync::Arc;

/// How long a chain of extensions may be.
const MAX_ANCESTORS: usize = 64;

impl Table {
    /// Reads a shipped table or one at a path, with its includes, its ancestors and the tables it uses.
    pub fn load(name: &str, mentioned_in: Option<&Location>) -> Result<Table> {
        let location = Location::of_table(name, mentioned_in)?;
        Table::from_source(&location.read()?, &location)
    }

    /// The same for a main file already read. `location` anchors its relative paths.
    pub fn from_source(source: &Arc<Source>, location: &Location) -> Result<Table> {
        resolve(source, location, &mut Vec::new(), true)
    }

    /// Adds an included file.
    fn absorb(&mut self, part: Table) {
        let Removals { productions, rules, clauses, functions, judgments, relations, binders, theorems, laws } =
            part.remove;
        self.digest = FxBuildHasher.hash_one((self.digest, part.digest));
        self.remove.productions.0.extend(productions.0);
        self.remove.rules.extend(rules);
        self.remove.clauses.extend(clauses);
        self.remove.functions.extend(functions);
        self.remove.judgments.extend(judgments);
        self.remove.relations.extend(relations);
        self.remove.binders.extend(binders);
        self.remove.theorems.extend(theorems);
        self.remove.laws.extend(laws);
        self.uses.extend(part.uses);
        self.grammar.0.extend(part.grammar.0);
        self.runtime.0.extend(part.runtime.0);
        self.aliases.0.extend(part.aliases.0);
        self.binders.extend(part.binders);
        self.constants.0.extend(part.constants.0);
        self.functions.extend(part.functions);
        self.judgments.extend(part.judgments);
        self.relations.extend(part.relations);
        self.theorems.extend(part.theorems);
        self.weights.0.extend(part.weights.0);
        self.algebra.assuming = part.algebra.assuming.or(self.algebra.assuming.take());
        self.algebra.laws.extend(part.algebra.laws);
        self.algebra.generators.0.extend(part.algebra.generators.0);
        self.algebra.test = part.algebra.test.or(self.algebra.test.take());
        self.notation.extend(part.notation);
        self.failures.extend(part.failures);
        self.views.extend(part.views);
    }
}

/// A used table only answers programs, so its own `uses` are not followed; that lets two tables use each other.
fn resolve(
    source: &Arc<Source>,
    location: &Location,
    heirs: &mut Vec<(Location, String)>,
    follow_uses: bool,
) -> Result<Table> {
    let mut table = read_with_includes(source, location)?;
    for name in table.uses.iter().filter(|_| follow_uses) {
        let (source, location) = open(name, location)?;
        let mut used = resolve(&source, &location, &mut Vec::new(), false)?;
        table.errors.append(&mut used.errors);
        table.used.push(used);
    }
    let mut base = Table::default();
    if let Some(parent) = table.extends.clone() {
        heirs.push((location.clone(), table.name().to_owned()));
        let (source, location) = open(&parent, location)?;
        if let Some(start) = heirs.iter().position(|heir| heir.0.is_same_file(&location)) {
            let names: Vec<&str> = heirs[start..].iter().chain([&heirs[start]]).map(|heir| heir.1.as_str()).collect();
            return Err(parent.error(format!("a cycle of extensions: {}", names.join(" extends "))));
        }
        if heirs.len() > MAX_ANCESTORS {
            return Err(parent.error(format!("extensions go deeper than the limit of {MAX_ANCESTORS}")));
        }
        base = resolve(&source, &location, heirs, follow_uses)?;
        // Tables that others have written extend the shipped ones, and may give their relations states of any shape.
        if matches!(location, Location::Shipped(_)) {
            base.relations.iter_mut().for_each(|relation| relation.states = None);
        }
    }
    let digests: Vec<u64> = [&base, &table].into_iter().chain(&table.used).map(|table| table.digest).collect();
    Ok(Table { digest: FxBuildHasher.hash_one(digests), ..base.extended_by(table)? })
}

fn open(name: &Text, mentioned_in: &Location) -> Result<(Arc<Source>, Location)> {
    let location = Location::of_table(name.as_str(), Some(mentioned_in)).map_err(|error| error.at(name.place()))?;
    Ok((location.read().map_err(|error| error.at(name.place()))?, location))
}

fn read(source: &Arc<Source>) -> Result<Table> {
    Ok(Table { digest: FxBuildHasher.hash_one(source.text.lines().collect::<Vec<_>>()), ..parse(source)? })
}

fn read_with_includes(source: &Arc<Source>, location: &Location) -> Result<Table> {
    let mut table = read(source)?;
    for (field, missing) in [("version: 1", table.version.is_none()), ("name: \"…\"", table.name.is_none())] {
        if missing {
            return Err(Error::input(format!("a table's main file must state `{field}`")).at(source.place(0)));
        }
    }
    let mut errors = Vec::new();
    for file in std::mem::take(&mut table.include) {
        read_part(&file, location).map_or_else(|error| errors.push(error), |part| table.absorb(part));
    }
    Error::of_all(errors).map_or(Ok(table), Err)
}

fn read_part(file: &Text, main: &Location) -> Result<Table> {
    let part = read(&main.sibling(file.as_str()).read().map_err(|error| error.at(file.place()))?)?;
    match part.include.first().or(part.extends.as_ref()).or(part.name.as_ref()) {
        Some(misplaced) => Err(misplaced.error("`name`, `include` and `extends` belong in the table's main file")),
        None => Ok(part),
    }
}
