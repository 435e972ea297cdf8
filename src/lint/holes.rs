//! Contexts that can have several holes, or none. A term splits only around one.

use rustc_hash::FxHashSet;

use super::walk::Visitor;
use super::{Category, Finding};
use crate::table::ir::{Item, NonterminalId, Pattern, Sort, Template};
use crate::table::{Semantics, Text};
use crate::term::deep;
use crate::text::Place;

/// A part of a pattern where a hole may be.
#[derive(Clone, Copy)]
struct Holder {
    /// `None` for `hole` itself.
    nonterminal: Option<NonterminalId>,
    repeats: bool,
}

struct Search<'s> {
    semantics: &'s Semantics,
    /// For each nonterminal, whether it is meant as a context. Others may hold contexts as data.
    is_meant: Vec<bool>,
    seen_as_context: FxHashSet<NonterminalId>,
    seen_as_data: FxHashSet<NonterminalId>,
    findings: Vec<Finding>,
}

pub(crate) fn find(semantics: &Semantics) -> Vec<Finding> {
    let mut search = Search {
        semantics,
        is_meant: meant_as_contexts(semantics),
        seen_as_context: FxHashSet::default(),
        seen_as_data: FxHashSet::default(),
        findings: Vec::new(),
    };
    for group in semantics.relations.iter().flat_map(|relation| &relation.groups) {
        group
            .rules
            .iter()
            .for_each(|reduction| search.context(&reduction.within, Some(&group.within), group.within.place()));
    }
    for (rule, inside) in Visitor::of_every_rule(semantics) {
        for pattern in inside.patterns {
            pattern.any(&mut |part| {
                if let Pattern::InHole(split) = part {
                    search.context(&split.context, None, semantics.rules[rule.id as usize].place.clone());
                }
                false
            });
        }
        for template in inside.templates {
            if let Template::Plug(parts, _) = template
                && let Template::Variable(slot) = parts[0]
                && let Sort::Nonterminal(id) = rule.variables[slot].sort
                && search.is_meant[id as usize]
            {
                search.nonterminal(id);
            }
        }
    }
    search.findings
}

fn holders(semantics: &Semantics, pattern: &Pattern) -> Vec<Holder> {
    match pattern {
        Pattern::Hole => vec![Holder { nonterminal: None, repeats: false }],
        Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id))
            if semantics.names.is_context[*id as usize] =>
        {
            vec![Holder { nonterminal: Some(*id), repeats: false }]
        }
        Pattern::Bind(_, inner) | Pattern::Guarded(inner, _) => holders(semantics, inner),
        Pattern::InHole(split) => holders(semantics, &split.inner),
        Pattern::Group(group) => {
            let of_item = |item: &Item| {
                let is_many = matches!(item, Item::Many(_));
                let inner = deep(|| holders(semantics, item.pattern()));
                inner.into_iter().map(move |holder| Holder { repeats: holder.repeats || is_many, ..holder })
            };
            group.items.iter().flat_map(of_item).collect()
        }
        _ => Vec::new(),
    }
}

fn are_several(holders: &[Holder]) -> bool {
    holders.len() > 1 || holders.iter().any(|holder| holder.repeats)
}

/// Those that write `hole`, and those of which every production has a context.
fn meant_as_contexts(semantics: &Semantics) -> Vec<bool> {
    let of_productions = |id: usize| -> Vec<Vec<Holder>> {
        let productions = semantics.nonterminals[id].productions.iter();
        productions.map(|production| holders(semantics, &production.matcher.pattern)).collect()
    };
    let all: Vec<_> = (0..semantics.nonterminals.len()).map(of_productions).collect();
    let mut is_meant = semantics.names.is_context.clone();
    let is_data = |is_meant: &[bool], id: usize| {
        let is_sure = |holder: &Holder| !holder.repeats && holder.nonterminal.is_some_and(|id| is_meant[id as usize]);
        all[id].iter().flatten().all(|holder| holder.nonterminal.is_some())
            && !all[id].iter().all(|production| production.iter().any(is_sure))
    };
    while let Some(id) = (0..all.len()).find(|&id| is_meant[id] && is_data(&is_meant, id)) {
        is_meant[id] = false;
    }
    is_meant
}

impl Search<'_> {
    fn is_own(&self, holder: &Holder) -> bool {
        holder.nonterminal.is_none_or(|id| self.is_meant[id as usize])
    }

    fn report(&mut self, place: Place, message: String, help: &str) {
        self.findings.push(Finding::new(Category::Holes, place, message).help(help));
    }

    fn context(&mut self, pattern: &Pattern, text: Option<&Text>, place: Place) {
        let all = holders(self.semantics, pattern);
        let (mut own, mut others): (Vec<Holder>, Vec<Holder>) = all.into_iter().partition(|holder| self.is_own(holder));
        if own.is_empty() {
            own = std::mem::take(&mut others);
        }
        if are_several(&own) {
            let what =
                text.map_or("a context of this rule".to_owned(), |text| format!("the context `{}`", text.one_line()));
            let help = "a term splits around exactly one hole: write each way as a context of its own, as in `(e ... E e ...)`";
            self.report(place, format!("{what} can have more than one hole"), help);
        }
        own.iter().filter_map(|holder| holder.nonterminal).for_each(|id| deep(|| self.nonterminal(id)));
        others.iter().filter_map(|holder| holder.nonterminal).for_each(|id| self.data(id));
    }

    fn nonterminal(&mut self, id: NonterminalId) {
        if !self.seen_as_context.insert(id) {
            return;
        }
        let nonterminal = &self.semantics.nonterminals[id as usize];
        for production in &nonterminal.productions {
            let (pattern, text) = (&production.matcher.pattern, &production.matcher.text);
            let is_open = pattern.any(&mut |part| matches!(part, Pattern::Sort(Sort::Any)));
            if self.is_meant[id as usize] && !is_open && holders(self.semantics, pattern).is_empty() {
                let message = format!("`{}` has no hole, so no term splits by it", text.one_line());
                self.report(text.place(), message, &format!("write `{}` where the hole may be", nonterminal.name));
            }
            self.context(pattern, Some(text), text.place());
            if let Pattern::InHole(split) = pattern.core() {
                self.context(&split.context, Some(text), text.place());
            }
        }
    }

    /// A nonterminal that stands beside a context's hole, and may bring another.
    fn data(&mut self, id: NonterminalId) {
        if !self.seen_as_data.insert(id) {
            return;
        }
        for production in &self.semantics.nonterminals[id as usize].productions {
            let text = &production.matcher.text;
            for holder in holders(self.semantics, &production.matcher.pattern) {
                match holder.nonterminal.filter(|_| !self.is_own(&holder)) {
                    Some(inner) => deep(|| self.data(inner)),
                    None => {
                        let message = format!("`{}` gives a second hole to the contexts that hold it", text.one_line());
                        self.report(text.place(), message, "put a context that is held as data in `(hide-hole …)`");
                    }
                }
            }
        }
    }
}
