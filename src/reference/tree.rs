//! Terms as plain trees.

use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;

use crate::term::{Kind, write_string, write_symbol};

/// The derived order is the canonical one, once bound names are gone.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tree {
    Boolean(bool),
    Integer(BigInt),
    String(Rc<str>),
    Symbol(Rc<str>, Spelling),
    /// A bound variable without its name: how deep forms nest in the one that binds it, and which binder it is there.
    Bound(usize, usize),
    Hole,
    /// A hole that has been picked out from the others. No table ever sees one.
    Marked,
    Group(Kind, Rc<[Tree]>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spelling {
    Keyword,
    Variable,
}

/// The positions that lead from a tree to one of its subtrees.
pub(super) type Path = Vec<usize>;

impl Tree {
    pub fn list(items: impl IntoIterator<Item = Tree>) -> Tree {
        Tree::Group(Kind::List, items.into_iter().collect())
    }

    pub fn tuple(items: impl IntoIterator<Item = Tree>) -> Tree {
        Tree::Group(Kind::Tuple, items.into_iter().collect())
    }

    pub fn items(&self) -> &[Tree] {
        if let Tree::Group(_, items) = self { items } else { &[] }
    }

    pub fn text(&self) -> Option<&str> {
        if let Tree::String(text) | Tree::Symbol(text, _) = self { Some(text) } else { None }
    }

    pub fn is_variable(&self) -> bool {
        matches!(self, Tree::Symbol(_, Spelling::Variable))
    }

    pub fn is_true(&self) -> bool {
        *self != Tree::Boolean(false)
    }

    /// The key and value of a map's entry.
    pub fn entry(&self) -> Option<(&Tree, &Tree)> {
        match self {
            Tree::Group(Kind::List, items) if items.len() == 2 => Some((&items[0], &items[1])),
            _ => None,
        }
    }

    /// The number of atoms. An empty group counts as one.
    pub fn size(&self) -> usize {
        self.items().iter().map(Tree::size).sum::<usize>().max(1)
    }

    /// Every subtree with its path, outermost and leftmost first.
    pub fn places(&self) -> Vec<(Path, &Tree)> {
        let (mut found, mut pending) = (Vec::new(), vec![(Path::new(), self)]);
        while let Some((path, tree)) = pending.pop() {
            pending.extend(tree.items().iter().enumerate().rev().map(|(at, item)| ([&path[..], &[at]].concat(), item)));
            found.push((path, tree));
        }
        found
    }

    pub fn at(&self, path: &[usize]) -> &Tree {
        path.iter().fold(self, |tree, &position| &tree.items()[position])
    }

    /// The tree with one subtree replaced. Sets and maps are not put in order again, so paths stay valid.
    pub fn with(&self, path: &[usize], subtree: Tree) -> Tree {
        let (Tree::Group(kind, items), [position, rest @ ..]) = (self, path) else { return subtree };
        let mut items = items.to_vec();
        items[*position] = items[*position].with(rest, subtree);
        Tree::Group(*kind, items.into())
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        match self {
            Tree::Boolean(value) => text += if *value { "#t" } else { "#f" },
            Tree::Integer(value) => text = value.to_string(),
            Tree::String(string) => write_string(&mut text, string),
            Tree::Symbol(name, _) => write_symbol(&mut text, name),
            Tree::Bound(height, binder) => text = format!("#{height}.{binder}"),
            Tree::Hole | Tree::Marked => text += "hole",
            Tree::Group(kind, items) => {
                let items: Vec<String> = items.iter().map(Tree::to_string).collect();
                text = format!("{}{})", kind.opener(), items.join(" "));
            }
        }
        out.write_str(&text)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
