//! What the entries of a theorem's `unreached` name.

use crate::table::ir::{RuleKind, Sort, Target};
use crate::table::{Semantics, Text};
use crate::text::{Error, Result};

pub(super) fn resolve(semantics: &mut Semantics) -> Result<()> {
    let lists = || semantics.theorems.iter().map(|theorem| &theorem.stated.unreached);
    if lists().all(|list| list.own.is_empty() && list.inherited.is_empty()) {
        return Ok(());
    }
    let spellings = spellings(semantics);
    let named = |entry: &Text| -> Vec<Target> {
        let entry = entry.one_line();
        spellings.iter().filter(|spelling| spelling.0 == entry).map(|spelling| spelling.1).collect()
    };
    for theorem in &mut semantics.theorems {
        let listed = &theorem.stated.unreached;
        if let Some(entry) = listed.own.iter().find(|entry| named(entry).is_empty()) {
            let known = spellings.iter().map(|spelling| &spelling.0);
            return Err(Error::unknown("rule or production", entry.as_str(), known)
                .help("`unreached` lists rules, productions, judgments, relations and nonterminals")
                .at(entry.place()));
        }
        theorem.unreached = listed.own.iter().chain(&listed.inherited).flat_map(named).collect();
    }
    Ok(())
}

/// Each way to name each rule and production, alone or as part of a whole.
fn spellings(semantics: &Semantics) -> Vec<(String, Target)> {
    let mut found = Vec::new();
    for (id, rule) in (0..).zip(&semantics.rules).filter(|(_, rule)| rule.kind != RuleKind::Clause) {
        let names = [rule.name.clone(), format!("{}/{}", rule.owner, rule.name), rule.owner.clone()];
        found.extend(names.map(|name| (name, Target::Rule(id))));
    }
    for relation in &semantics.relations {
        found.extend(relation.reductions().map(|reduction| (relation.name.clone(), Target::Rule(reduction.rule.id))));
    }
    for (name, sort) in &semantics.names.sorts {
        let Sort::Nonterminal(id) = *sort else { continue };
        let nonterminal = &semantics.nonterminals[id as usize];
        for (position, production) in nonterminal.productions.iter().enumerate() {
            let text = production.matcher.text.one_line();
            let names = [format!("{name} ::= {text}"), text, name.clone()];
            found.extend(names.map(|name| (name, Target::Production(id, position))));
        }
    }
    found
}
