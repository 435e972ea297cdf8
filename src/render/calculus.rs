//! Cuts a listing down to the calculus, as a paper would give it.

use rustc_hash::FxHashSet;

use super::listing::{Item, Section, Statement};
use crate::table::{Semantics, Text};

impl Item {
    fn texts(&self) -> Vec<&Text> {
        let stated = match &self.statement {
            Statement::Productions(_, texts) | Statement::Conclusions(texts) => texts.iter().collect(),
            Statement::Reduction(left, right) | Statement::Equation(left, right) => vec![left, right],
            Statement::Form(form) => vec![form],
        };
        self.given.iter().chain(stated).collect()
    }

    fn is_same_as(&self, other: &Item) -> bool {
        self.name == other.name && self.texts() == other.texts()
    }
}

/// The sections that these lead to by naming them, and so on, without going through any that `stops`.
fn reached(sections: &[Section], mut pending: Vec<usize>, stops: impl Fn(usize) -> bool) -> FxHashSet<usize> {
    let mut found: FxHashSet<usize> = pending.iter().copied().collect();
    while let Some(section) = pending.pop() {
        let texts = sections[section].items.iter().flat_map(Item::texts);
        let words: FxHashSet<&str> =
            texts.flat_map(|text| text.as_str().split(|c: char| c.is_whitespace() || "()[]{}".contains(c))).collect();
        let is_named = |&other: &usize| sections[other].form.is_some() && words.contains(sections[other].name.as_str());
        pending.extend((0..sections.len()).filter(is_named).filter(|&other| !stops(other) && found.insert(other)));
    }
    found
}

/// For each section, whether it is only there to run the table: a hidden relation, a view, a generator, or a function or
/// judgment that only generators use.
pub(super) fn scaffolding(semantics: &Semantics, sections: &[Section]) -> Vec<bool> {
    let is_generator = |number: usize| {
        let Section { kind, name, .. } = &sections[number];
        *kind == "judgment" && semantics.names.judgments.get(name).is_some_and(|judgment| judgment.generator)
    };
    let all = || 0..sections.len();
    let generating = reached(sections, all().filter(|&number| is_generator(number)).collect(), |_| false);
    let needed = reached(sections, all().filter(|number| !generating.contains(number)).collect(), is_generator);
    let is_hidden = |section: &Section| {
        section.kind == "relation" && semantics.relations.iter().any(|it| it.hidden && it.name == section.name)
    };
    all().map(|it| !needed.contains(&it) || is_hidden(&sections[it]) || sections[it].kind == "views").collect()
}

/// Leaves each rule under the first relation that has it. A later one says which rules it shares.
pub(super) fn without_repeats(sections: &mut [Section]) {
    for later in (0..sections.len()).rev().filter(|&number| sections[number].kind == "relation").collect::<Vec<_>>() {
        let (earlier, [section, ..]) = sections.split_at_mut(later) else { continue };
        let has = |section: &Section, rule: &Item| section.items.iter().any(|item| item.is_same_as(rule));
        let shared = |other: &&Section| other.items.iter().filter(|rule| has(section, rule)).count();
        let Some(closest) = earlier.iter().rev().max_by_key(shared).filter(|other| shared(other) > 0) else { continue };
        let names = |rules: Vec<&Item>| rules.iter().flat_map(|rule| rule.names()).collect::<Vec<_>>().join(", ");
        let is_shown = |rule: &Item| earlier.iter().any(|other| has(other, rule));
        let lacking = names(closest.items.iter().filter(|rule| !has(section, rule)).collect());
        let others = names(section.items.iter().filter(|rule| is_shown(rule) && !has(closest, rule)).collect());
        let mut remark = format!("with the rules of {}", closest.name);
        for (words, list) in [(" other than", lacking), (", and with", others)].iter().filter(|it| !it.1.is_empty()) {
            remark += &format!("{words} {list}");
        }
        section.remarks.insert(0, remark);
        section.items.retain(|rule| !is_shown(rule));
    }
}
