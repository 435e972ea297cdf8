//! Which hole a template fills.

use super::names::Value;
use super::patterns::Subject;
use super::tree::Path;
use super::ways::{Outcome, fault};
use super::{Event, Reference, Tree};
use crate::table::ir::{Item, NonterminalId, Pattern, Sort};
use crate::term::Kind;

fn places_of(tree: &Tree, atoms: &[Tree]) -> Vec<Path> {
    tree.places().into_iter().filter(|place| atoms.contains(place.1)).map(|place| place.0).collect()
}

fn has_mark(tree: &Tree) -> bool {
    *tree == Tree::Marked || tree.items().iter().any(has_mark)
}

impl Reference<'_> {
    pub fn unmarked(self, tree: &Tree) -> Tree {
        if !has_mark(tree) {
            return tree.clone();
        }
        self.language.rebuilt(tree, &|atom| if *atom == Tree::Marked { Tree::Hole } else { atom.clone() })
    }

    pub fn all_marked(self, tree: &Tree) -> Tree {
        self.language.rebuilt(tree, &|atom| if *atom == Tree::Hole { Tree::Marked } else { atom.clone() })
    }

    /// A name's term, with the place of its split marked, or else the holes that its nonterminal leads to.
    pub fn marked(self, value: &Value) -> Outcome<Tree> {
        let Value::Term { tree, sort, split } = value else { panic!("a sequence stands for a term") };
        let mut marked = split.as_ref().unwrap_or(tree).clone();
        if split.is_none() && matches!(sort, Sort::Nonterminal(_)) {
            for path in places_of(tree, &[Tree::Hole]) {
                if self.belongs(Subject::context(tree, &path), *sort)? {
                    marked = marked.with(&path, Tree::Marked);
                }
            }
        }
        Ok(marked)
    }

    /// Fills a context in which the holes that its template points to are marked.
    pub fn plug(self, context: &Tree, filler: Tree) -> Outcome<Tree> {
        let (all, marked) = (places_of(context, &[Tree::Hole, Tree::Marked]), places_of(context, &[Tree::Marked]));
        if all.len() > 1 {
            self.note(Event::SeveralHoles);
        }
        let mut candidates = if marked.is_empty() { all } else { marked };
        if candidates.len() > 1 {
            let kept = candidates.into_iter().map(|path| Ok((!self.is_in_data(context, &path)?).then_some(path)));
            candidates = kept.filter_map(Result::transpose).collect::<Outcome<_>>()?;
        }
        match &candidates[..] {
            [path] => self.fill(context, path, filler),
            _ => fault(format!("{context} has {} holes to fill", candidates.len())),
        }
    }

    pub fn fill(self, context: &Tree, path: &[usize], filler: Tree) -> Outcome<Tree> {
        let (Tree::Group(kind, items), [position, rest @ ..]) = (context, path) else { return Ok(filler) };
        let mut filled: Vec<Tree> = items.iter().map(|item| self.unmarked(item)).collect();
        filled[*position] = self.fill(&items[*position], rest, filler)?;
        self.build(*kind, filled)
    }

    pub fn build(self, kind: Kind, items: Vec<Tree>) -> Outcome<Tree> {
        if kind == Kind::Map && items.iter().any(|item| item.entry().is_none()) {
            return fault("an entry of a map is no pair");
        }
        let tree = self.language.group(kind, items);
        self.bounded(tree.size() <= super::MAX_SIZE).map(|()| tree)
    }

    /// Whether a hole lies inside a proper subterm of some nonterminal that has terms without holes, and not `hole`.
    fn is_in_data(self, context: &Tree, hole: &[usize]) -> Outcome<bool> {
        for depth in 1..hole.len() {
            let subterm = self.unmarked(context.at(&hole[..depth]));
            for id in 0..self.table.nonterminals.len() as NonterminalId {
                let sort = Sort::Nonterminal(id);
                let has = |tree| self.belongs(Subject::term(tree), sort);
                if self.needs_no_hole(&Pattern::Sort(sort), &[]) && has(&subterm)? && !has(&Tree::Hole)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether some term without a hole matches, by a derivation that goes through none of the nonterminals `above`.
    fn needs_no_hole(self, pattern: &Pattern, above: &[NonterminalId]) -> bool {
        match pattern.core() {
            Pattern::Hole => false,
            Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => {
                let mut productions = self.table.nonterminals[*id as usize].productions.iter();
                !above.contains(id)
                    && productions.any(|it| self.needs_no_hole(&it.matcher.pattern, &[above, &[*id]].concat()))
            }
            Pattern::Group(group) => group
                .items
                .iter()
                .all(|item| matches!(item, Item::Many(_)) || self.needs_no_hole(item.pattern(), above)),
            Pattern::InHole(split) => self.needs_no_hole(&split.inner, above),
            _ => true,
        }
    }
}
