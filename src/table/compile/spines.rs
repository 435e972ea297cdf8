//! Turns context patterns into routes to their holes.

use super::Names;
use crate::table::ir::{Item, Pattern, Route, Sort, Spine, SpineId};

/// Empty spines for the nonterminals, then the two that every table has.
pub(super) fn reserve(nonterminals: usize) -> Vec<Spine> {
    let mut spines = vec![Spine { route: Route::Choice(Vec::new()), exact: true }; nonterminals];
    spines.extend([Spine { route: Route::Here, exact: true }, Spine { route: Route::Anywhere, exact: false }]);
    spines
}

pub(super) fn here(names: &Names) -> SpineId {
    names.is_context.len() as SpineId
}

pub(super) fn anywhere(names: &Names) -> SpineId {
    here(names) + 1
}

/// The spine of a pattern, or `None` if its terms have no hole.
pub(super) fn of_pattern(pattern: &Pattern, names: &Names, spines: &mut Vec<Spine>) -> Option<SpineId> {
    let id = route_of(pattern, names, spines)?;
    Some(if pattern.has_ties() { add(spines, Route::Choice(vec![id]), false) } else { id })
}

fn route_of(pattern: &Pattern, names: &Names, spines: &mut Vec<Spine>) -> Option<SpineId> {
    match pattern {
        Pattern::Hole => Some(here(names)),
        Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => {
            names.is_context[*id as usize].then_some(*id)
        }
        Pattern::Bind(_, inner) | Pattern::Guarded(inner, _) => route_of(inner, names, spines),
        Pattern::InHole(split) => {
            let inner = route_of(&split.inner, names, spines)?;
            Some(add(spines, Route::Then(split.spine, inner), true))
        }
        Pattern::Group(group) => {
            let mut routes = Vec::new();
            for (position, item) in group.items.iter().enumerate() {
                if let Some(inner) = route_of(item.pattern(), names, spines) {
                    // In `C ...` the hole is in one repetition, with any number of others on each side.
                    let repeats = usize::from(matches!(item, Item::Many(_)));
                    let before = group.items[..position + repeats].iter().map(Item::outline).collect();
                    let after = group.items[position + 1 - repeats..].iter().map(Item::outline).collect();
                    routes.push(add(spines, Route::Item { kind: group.kind, before, inner, after }, true));
                }
            }
            if routes.len() > 1 { Some(add(spines, Route::Choice(routes), true)) } else { routes.pop() }
        }
        _ => None,
    }
}

fn add(spines: &mut Vec<Spine>, route: Route, exact: bool) -> SpineId {
    let exact = exact && route.parts().iter().all(|&part| spines[part as usize].exact);
    spines.push(Spine { route, exact });
    spines.len() as SpineId - 1
}

impl Route {
    /// The spines that this route goes on along.
    pub fn parts(&self) -> Vec<SpineId> {
        match self {
            Route::Here | Route::Anywhere => Vec::new(),
            Route::Choice(routes) => routes.clone(),
            Route::Item { inner, .. } => vec![*inner],
            Route::Then(outer, inner) => vec![*outer, *inner],
        }
    }
}

/// Finishes the grammar's spines, which may refer to each other in cycles.
pub(super) fn settle(spines: &mut [Spine]) {
    for id in 0..spines.len() {
        // Following `C ::= (in-hole C F)` from the top would pile up routes without end.
        if matches!(spines[id].route, Route::Then(outer, _) if reachable(spines, outer).contains(&(id as SpineId))) {
            spines[id] = Spine { route: Route::Anywhere, exact: false };
        }
    }
    let is_spoilt = |spines: &[Spine], id: usize| {
        spines[id].exact && spines[id].route.parts().iter().any(|&part| !spines[part as usize].exact)
    };
    while let Some(id) = (0..spines.len()).find(|&id| is_spoilt(spines, id)) {
        spines[id].exact = false;
    }
}

pub(super) fn reachable(spines: &[Spine], start: SpineId) -> Vec<SpineId> {
    let mut seen = vec![false; spines.len()];
    let (mut found, mut pending) = (Vec::new(), vec![start]);
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut seen[id as usize], true) {
            found.push(id);
            pending.extend(spines[id as usize].route.parts());
        }
    }
    found
}
