use rustc_hash::FxHashMap;

use super::Compiler;
use crate::table::ir::*;
use crate::table::{Index, Table, Text, schema};
use crate::text::{Error, Result};

/// The id of each rule compiled so far, by its file and offset.
type Inherited = FxHashMap<(String, usize), RuleId>;

impl Compiler {
    pub(super) fn relations(&mut self, table: &Table) -> Result<(Vec<Relation>, Vec<Swaps>)> {
        let identity = Swaps {
            functions: (0..table.constants.0.len() + table.functions.len()).collect(),
            judgments: (0..table.judgments.len()).collect(),
            ..Swaps::default()
        };
        let mut swaps = vec![identity];
        let mut ids = Inherited::default();
        for relation in &table.relations {
            for rule in &relation.rules {
                let id = self.register(RuleKind::Reduction, relation.name.as_str(), rule.name.to_string(), &rule.name);
                ids.insert(origin(rule), id);
            }
        }
        let mut relations: Vec<Relation> = Vec::new();
        for stated in table.resolved_relations()? {
            let groups = self.groups(&stated, &ids);
            let [guard, cleanup, load, observe, describe] =
                [&stated.guard, &stated.cleanup, &stated.load, &stated.observe, &stated.describe]
                    .map(|name| self.each(name, |compiler, name| compiler.names.unary_function(name)).pop());
            let source = self.each(&stated.source, Compiler::source).pop();
            let states = self.each(&stated.states, Compiler::source).pop();
            let swaps = self.attempt(|compiler| compiler.swaps(&stated, &mut swaps)).unwrap_or(0);
            let (name, hidden) = (stated.name.to_string(), stated.hidden == Some(true));
            relations.push(Relation {
                name,
                hidden,
                fresh_binders: stated.fresh_binders == Some(true),
                source,
                states,
                load,
                observe,
                describe,
                guard,
                cleanup,
                swaps,
                groups,
            });
        }
        Ok((relations, swaps))
    }

    fn source(&mut self, text: &Text) -> Result<Matcher> {
        let matcher = self.matcher(text)?;
        if matches!(matcher.pattern, Pattern::Literal(_)) {
            return Err(Error::unknown("nonterminal", text.as_str(), self.names.sorts.keys()).at(text.place()));
        }
        Ok(matcher)
    }

    fn swaps(&self, relation: &schema::Relation, all: &mut Vec<Swaps>) -> Result<usize> {
        if relation.using.0.is_empty() {
            return Ok(0);
        }
        let (functions, judgments) = (&self.names.functions, &self.names.judgments);
        let mut swaps = all[0].clone();
        for (old, new) in &relation.using.0 {
            if let Some(name) = [old, new]
                .into_iter()
                .find(|name| !functions.contains_key(name.as_str()) && !judgments.contains_key(name.as_str()))
            {
                return Err(Error::unknown(
                    "function or judgment",
                    name.as_str(),
                    functions.keys().chain(judgments.keys()),
                )
                .at(name.place()));
            }
            match (
                [old, new].map(|name| functions.get(name.as_str())),
                [old, new].map(|name| judgments.get(name.as_str())),
            ) {
                ([Some(old), Some(new)], _) if old.0 == new.0 => swaps.restored_functions.push(old.0),
                (_, [Some(old), Some(new)]) if old.id == new.id => swaps.restored_judgments.push(old.id),
                ([Some(old), Some(new)], _) if old.1 == new.1 => swaps.functions[old.0] = new.0,
                (_, [Some(old), Some(new)]) if old.is_input == new.is_input => swaps.judgments[old.id] = new.id,
                _ => {
                    return Err(
                        new.error(format!("`{new}` cannot stand for `{old}`: they differ in kind, arity or mode"))
                    );
                }
            }
        }
        all.push(swaps);
        Ok(all.len() - 1)
    }

    fn groups(&mut self, relation: &schema::Relation, ids: &Inherited) -> Vec<RuleGroup> {
        let (mut groups, mut spellings): (Vec<RuleGroup>, Vec<String>) = Default::default();
        self.each(&relation.rules, |compiler, rule| {
            let within =
                rule.within.clone().or(relation.within.clone()).unwrap_or_else(|| rule.name.with_value("hole"));
            let spelling = within.read()?.to_string();
            let position = match spellings.iter().position(|known| *known == spelling) {
                Some(position) => position,
                None => {
                    let (mut scope, syntax) = (compiler.scope(&within), within.read()?);
                    let pattern = scope.pattern(&syntax)?;
                    let spine = scope.spine(&pattern, &syntax)?;
                    spellings.push(spelling);
                    groups.push(RuleGroup {
                        within: within.clone(),
                        spine,
                        rules: Vec::new(),
                        index: Index::default(),
                    });
                    groups.len() - 1
                }
            };
            let exact = compiler.spines[groups[position].spine as usize].exact;
            groups[position].rules.push(compiler.reduction(rule, ids[&origin(rule)], &within, exact)?);
            Ok(())
        });
        for group in &mut groups {
            group.rules.sort_by_key(|reduction| reduction.rule.otherwise);
            group.index = Index::of_terms(group.rules.iter().map(|reduction| &reduction.rule.from));
        }
        groups
    }

    fn reduction(&mut self, stated: &schema::Reduction, id: RuleId, within: &Text, exact: bool) -> Result<Reduction> {
        let mut scope = self.scope(&stated.from);
        let (from, mismatches) = scope.first_half(&stated.from)?;
        let (of_redex, redex_makes_names) = (scope.bound.clone(), scope.makes_fresh_names);
        let within = scope.second_half(within, mismatches)?;
        let of_context: Vec<String> =
            scope.bound.keys().filter(|name| !of_redex.contains_key(*name)).cloned().collect();
        let given = scope.given(&stated.given)?;
        let to = scope.template_in(&stated.to)?;
        let into = stated.into.as_ref().map(|into| scope.template_in(into)).transpose()?;
        // At the top the redex is the whole state, which is all that a fresh name must avoid.
        let makes_names = scope.makes_fresh_names;
        let needs_state = makes_names && !matches!(within, Pattern::Hole);
        let local = exact
            && into.is_none()
            && !needs_state
            && !within.has_ties()
            && !of_context.iter().any(|name| scope.used.contains(name));
        let outline = from.outline();
        let rule = Rule { id, variables: scope.variables, from, given, to, otherwise: stated.otherwise, weight: None };
        Ok(Reduction {
            rule,
            within,
            into,
            outline,
            local,
            redex_makes_names,
            makes_names,
            unguarded: stated.unguarded,
        })
    }
}

fn origin(rule: &schema::Reduction) -> (String, usize) {
    let place = rule.name.place();
    (format!("{} {}", place.source.name, rule.name), place.offset)
}
