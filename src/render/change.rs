//! Where a step's contractum lands.

use crate::term::{Store, Term};

/// The subterm at a path of item positions, or the last one on the way that exists.
pub(crate) fn subterm(store: &Store, term: Term, path: &[usize]) -> Term {
    let step = |term: Term, &position: &usize| store.items(term).get(position).copied().ok_or(term);
    path.iter().try_fold(term, step).unwrap_or_else(|last| last)
}

/// The path in `after` of what replaced the redex at `redex` in `before`.
///
/// A rule may change its context too. The path is followed for as long as the two terms still look alike, so where a
/// context was discarded, it ends at what took that context's place.
pub(crate) fn contractum_path(store: &Store, mut before: Term, mut after: Term, redex: &[usize]) -> Vec<usize> {
    let mut path = Vec::new();
    for &position in redex {
        let (old, new) = (store.items(before), store.items(after));
        let is_keyword = |head: Option<&Term>| head.is_some_and(|&head| store.is_keyword(head));
        let other_form =
            position > 0 && old.first() != new.first() && (is_keyword(old.first()) || is_keyword(new.first()));
        let found = counterpart(old, new, position).filter(|_| store.kind(before) == store.kind(after) && !other_form);
        let Some(found) = found else { break };
        (before, after) = (old[position], new[found]);
        path.push(found);
    }
    path
}

/// Where the item at `position` went, when its neighbours may have come or gone.
fn counterpart(old: &[Term], new: &[Term], position: usize) -> Option<usize> {
    let (left, right) = (old.get(..position)?, old.get(position + 1..)?);
    let mut fresh = (0..new.len()).filter(|&at| !left.contains(&new[at]) && !right.contains(&new[at]));
    if new.len() == old.len() && (new.starts_with(left) && new.ends_with(right) || !old.contains(&new[position])) {
        Some(position)
    } else if new.len() > old.len() && new.ends_with(right) {
        Some(new.len() - right.len() - 1)
    } else if new.len() > old.len() && new.starts_with(left) {
        Some(position)
    } else {
        // A set puts a changed element elsewhere.
        fresh.next().filter(|_| fresh.next().is_none() && new.len() == old.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Dialect, read_one};

    fn contractum(before: &str, redex: &[usize], after: &str) -> String {
        let mut store = Store::new();
        ["program", "error"].iter().for_each(|keyword| store.declare_keyword(keyword, false));
        let mut read = |text| read_one(text, Dialect::Program).unwrap().to_term(&mut store, &Store::symbol).unwrap();
        let (before, after) = (read(before), read(after));
        store.brief(subterm(&store, after, &contractum_path(&store, before, after, redex)))
    }

    #[test]
    fn the_contractum_is_found_when_the_context_changes_too() {
        assert_eq!(contractum("(f (+ 1 2) 3)", &[1], "(f 3 3)"), "3");
        assert_eq!(contractum("((x 1) (f (set x)))", &[1, 1], "((x 2) (f done))"), "done");
        assert_eq!(contractum("(program a (f (new)))", &[2, 1], "(program a b (f c))"), "c");
        assert_eq!(contractum("(program (f (fail)))", &[1, 1], "(error (g h))"), "(error (g h))");
        assert_eq!(contractum("#set(5 (+ 1 2))", &[1], "#set(3 5)"), "3");
    }
}
