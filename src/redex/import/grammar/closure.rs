//! The contexts of `compatible-closure`.

use indexmap::{IndexMap, IndexSet};

use super::{BUILT_IN_SORTS, stem};
use crate::redex::import::Translator;
use crate::redex::import::draft::Nonterminal;
use crate::redex::import::draft::code::{Code, ellipsis, list, name};
use crate::term::deep;

/// For each nonterminal whose terms can hold the target, by any of its names, the name of its contexts.
type Contexts = IndexMap<String, String>;

impl Translator<'_> {
    /// The nonterminal for terms of `root` with a hole in place of any one `target` inside.
    pub(crate) fn compatible_context(&mut self, root: &str, target: &str) -> Option<String> {
        let grammar = &self.draft.grammar;
        let position =
            |sort: &str| grammar.iter().position(|nonterminal| nonterminal.names.iter().any(|each| each == sort));
        let (top, start) = (position(root)?, position(target)?);
        if let Some(known) = self.compatible_contexts.get(&(top, start)) {
            return Some(known.clone());
        }
        let mentioned = |at: usize| {
            let mut found = Vec::new();
            let mut visit = |part: &Code| found.extend(part.name().map(stem).and_then(position));
            grammar[at].productions.iter().for_each(|production| production.walk(&mut visit));
            found
        };
        let mentions: Vec<Vec<usize>> = (0..grammar.len()).map(mentioned).collect();
        let below = closure(top, |at| mentions[at].clone());
        let between =
            closure(start, |at| below.iter().copied().filter(|&outer| mentions[outer].contains(&at)).collect());

        // Redex also looks inside a stored context, and a nonterminal that is not written yet may lead to the target.
        let mut is_unsure = false;
        let leads_there =
            |part: &Code| part.name().map(stem).and_then(position).is_some_and(|at| between.contains(&at));
        for production in below.iter().flat_map(|&at| &grammar[at].productions) {
            production.walk(&mut |part| match (part.name().map(stem), part.headed()) {
                (_, Some(("hide-hole" | "in-hole", _))) => part.walk(&mut |inner| is_unsure |= leads_there(inner)),
                (Some(sort), _) if self.grammar.is_metavariable(sort) && !BUILT_IN_SORTS.contains(&sort) => {
                    is_unsure |= position(sort).is_none()
                }
                _ => {}
            });
        }
        if is_unsure || !between.contains(&top) {
            return None;
        }

        let mut contexts = Contexts::new();
        for &at in &between {
            let outer = &grammar[at].names[0];
            let context = self.grammar.new_sort(&if at == start {
                format!("{target}-context")
            } else {
                format!("{target}-in-{outer}")
            });
            contexts.extend(grammar[at].names.iter().map(|each| (each.clone(), context.clone())));
        }
        let context = |&at: &usize| {
            let inner = grammar[at].productions.iter().flat_map(|production| with_one_hole(production, &contexts));
            let productions = (at == start).then(|| name("hole")).into_iter().chain(inner).collect();
            Nonterminal { names: vec![contexts[&grammar[at].names[0]].clone()], productions, comment: None }
        };
        let new: Vec<Nonterminal> = between.iter().map(context).collect();
        self.draft.grammar.extend(new);
        self.compatible_contexts.insert((top, start), contexts[root].clone());
        Some(contexts[root].clone())
    }
}

fn closure(start: usize, neighbours: impl Fn(usize) -> Vec<usize>) -> IndexSet<usize> {
    let mut reached = IndexSet::from([start]);
    let mut next = 0;
    while let Some(&at) = reached.get_index(next) {
        reached.extend(neighbours(at));
        next += 1;
    }
    reached
}

/// Each way to make one nonterminal of the pattern a context.
fn with_one_hole(pattern: &Code, contexts: &Contexts) -> Vec<Code> {
    let items = match pattern {
        Code::Name(sort) => return contexts.get(stem(sort)).map(|context| name(context)).into_iter().collect(),
        Code::List(items) => items,
        _ => return Vec::new(),
    };
    let places = match pattern.headed() {
        Some(("side-condition", _)) => return with_one_hole(&items[1], contexts),
        Some(("hide-hole" | "in-hole" | "variable-except" | "variable-prefix", _)) => 0..0,
        Some(("name", _)) => 2..3,
        _ => 0..items.len(),
    };
    let mut found = Vec::new();
    for at in places {
        // One element of a sequence holds the hole, so the sequence no longer has a length to tie.
        let (repeated, after) = match items.get(at + 1) {
            Some(next) if next.is_ellipsis() => (vec![untied(&items[at]), ellipsis()], &items[at + 2..]),
            _ => (Vec::new(), &items[at + 1..]),
        };
        let item = repeated.first().unwrap_or(&items[at]);
        for context in deep(|| with_one_hole(item, contexts)) {
            found.push(list([&items[..at], &repeated, &[context], &repeated, after].concat()));
        }
    }
    found
}

fn untied(pattern: &Code) -> Code {
    pattern
        .rewrite(&|part| part.name().filter(|each| !each.contains("_!_") && *each != "_").map(|each| name(stem(each))))
}
