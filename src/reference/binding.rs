//! What a table's keywords and binders make of a tree: scope, substitution, equality, and the order of sets and maps.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::tree::{Path, Spelling, Tree};
use crate::table::Semantics;
use crate::table::ir::Pattern;
use crate::term::{BinderPattern, Kind, PartRole, Store, Term};

pub(super) struct Language<'a> {
    pub table: &'a Semantics,
    keywords: BTreeSet<&'a str>,
}

/// A place in a binding form, and which repetition it is in for each ellipsis around it.
#[derive(Clone)]
struct Part {
    role: PartRole,
    path: Path,
    rows: Vec<usize>,
}

/// A term that fits a binding form.
struct Form {
    binders: Vec<Path>,
    /// Each part that holds variables, with the binders over it. Later ones shadow earlier ones.
    bodies: Vec<(Path, Vec<usize>)>,
}

/// Gives the new name of a form's binder, from the form, the binder's number in it and its old name.
type Renamer<'r> = &'r mut dyn FnMut(&Tree, usize, &Tree) -> Tree;

/// A name without the digits that end it, and their value.
pub(super) fn stem_and_number(name: &str) -> (&str, BigUint) {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (stem, name[stem.len()..].parse().unwrap_or_default())
}

/// What a new name that is spelt like this term starts with.
pub(super) fn stem(like: &Tree) -> &str {
    like.text().map(|name| stem_and_number(name).0).filter(|stem| !stem.is_empty()).unwrap_or("x")
}

/// The highest number that ends a variable's name.
pub(super) fn highest_number(tree: &Tree) -> BigUint {
    match tree {
        Tree::Symbol(name, Spelling::Variable) => stem_and_number(name).1,
        _ => tree.items().iter().map(highest_number).max().unwrap_or_default(),
    }
}

/// Puts the sets and maps of a nameless tree in order.
fn sorted(tree: &Tree) -> Tree {
    let Tree::Group(kind, items) = tree else { return tree.clone() };
    let mut items: Vec<Tree> = items.iter().map(sorted).collect();
    if matches!(kind, Kind::Set | Kind::Map) {
        items.sort();
    }
    Tree::Group(*kind, items.into())
}

/// A term of a store as it stands. `unknown` gives what to put for each unknown.
pub(super) fn copy(store: &Store, term: Term, unknown: &mut dyn FnMut(Term) -> Tree) -> Tree {
    let text = || store.text(term).unwrap_or_default().into();
    match store.kind(term) {
        Kind::Boolean => Tree::Boolean(term == Term::TRUE),
        Kind::Integer => Tree::Integer(store.as_integer(term).unwrap_or_default()),
        Kind::String => Tree::String(text()),
        Kind::Symbol => {
            Tree::Symbol(text(), if store.is_keyword(term) { Spelling::Keyword } else { Spelling::Variable })
        }
        Kind::Hole => Tree::Hole,
        Kind::Unknown | Kind::Bound => unknown(term),
        kind => Tree::Group(kind, store.items(term).iter().map(|&item| copy(store, item, unknown)).collect()),
    }
}

impl<'a> Language<'a> {
    pub fn of(table: &'a Semantics) -> Language<'a> {
        let mut keywords = BTreeSet::new();
        for production in table.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions) {
            production.matcher.pattern.any(&mut |pattern| {
                if let Pattern::Literal(atom) = *pattern {
                    keywords.extend(table.seed.text(atom).filter(|_| table.seed.kind(atom) == Kind::Symbol));
                }
                false
            });
        }
        Language { table, keywords }
    }

    pub fn symbol(&self, name: &str) -> Tree {
        Tree::Symbol(name.into(), if self.keywords.contains(name) { Spelling::Keyword } else { Spelling::Variable })
    }

    /// A program cannot spell a keyword that only `runtime` has.
    pub fn program_symbol(&self, name: &str) -> Tree {
        let mut seed = self.table.seed.clone();
        let symbol = seed.program_symbol(name);
        copy(&seed, symbol, &mut |_| Tree::Hole)
    }

    /// A term that the table spells out.
    pub fn literal(&self, term: Term) -> Tree {
        self.rebuilt(&copy(&self.table.seed, term, &mut |_| panic!("a table spells no unknown")), &Tree::clone)
    }

    pub fn is_literal(&self, tree: &Tree, atom: Term) -> bool {
        let seed = &self.table.seed;
        match tree {
            Tree::Group(..) => false,
            Tree::Symbol(name, spelling) => {
                seed.text(atom) == Some(name)
                    && seed.kind(atom) == Kind::Symbol
                    && seed.is_keyword(atom) == (*spelling == Spelling::Keyword)
            }
            _ => seed.kind(atom) != Kind::Symbol && *tree == self.literal(atom),
        }
    }

    /// A list as given; a set in order, with the first of equal elements; a map in order, with the last for each key.
    pub fn group(&self, kind: Kind, mut items: Vec<Tree>) -> Tree {
        if kind == Kind::Map {
            items.reverse();
        }
        if matches!(kind, Kind::Set | Kind::Map) {
            let key =
                |item: &Tree| self.nameless(item.entry().filter(|_| kind == Kind::Map).map_or(item, |entry| entry.0));
            items.sort_by_cached_key(key);
            items.dedup_by_key(|item| key(item));
        }
        Tree::Group(kind, items.into())
    }

    /// The tree with each atom changed, and its sets and maps in order.
    pub fn rebuilt(&self, tree: &Tree, change: &dyn Fn(&Tree) -> Tree) -> Tree {
        match tree {
            Tree::Group(kind, items) => {
                self.group(*kind, items.iter().map(|item| self.rebuilt(item, change)).collect())
            }
            atom => change(atom),
        }
    }

    pub fn equal(&self, a: &Tree, b: &Tree) -> bool {
        a == b || self.nameless(a) == self.nameless(b)
    }

    pub fn nameless(&self, tree: &Tree) -> Tree {
        sorted(&self.replace(tree, &[], &mut |form, binder, _| Tree::Bound(self.height(form), binder)))
    }

    /// Every binder gets a new name, so nothing can be captured.
    pub fn substitute(&self, tree: &Tree, values: &[(Tree, Tree)]) -> Tree {
        let mut number = values.iter().map(|pair| highest_number(&pair.1)).fold(highest_number(tree), BigUint::max);
        self.rebuilt(&self.replace(tree, values, &mut |_, _, name| self.fresh(name, &mut number)), &Tree::clone)
    }

    /// A binder keeps its name unless a free variable or an earlier binder has it.
    pub fn rename_apart(&self, tree: &Tree) -> Tree {
        let (mut taken, mut number) = (self.free(tree), highest_number(tree));
        let renamed = self.replace(tree, &[], &mut |_, _, name| {
            if taken.insert(name.clone()) { name.clone() } else { self.fresh(name, &mut number) }
        });
        self.rebuilt(&renamed, &Tree::clone)
    }

    /// The variable that is spelt like `like` with the next number.
    pub fn fresh(&self, like: &Tree, number: &mut BigUint) -> Tree {
        *number += 1u8;
        let name = self.symbol(&format!("{}{number}", stem(like)));
        if name.is_variable() { name } else { self.fresh(like, number) }
    }

    pub fn free(&self, tree: &Tree) -> BTreeSet<Tree> {
        if tree.is_variable() {
            return BTreeSet::from([tree.clone()]);
        }
        let Some(Form { binders, bodies }) = self.form(tree) else {
            return tree.items().iter().flat_map(|item| self.free(item)).collect();
        };
        let free_in = |(path, scope): &(Path, Vec<usize>)| {
            &self.free(tree.at(path)) - &scope.iter().map(|&binder| tree.at(&binders[binder]).clone()).collect()
        };
        bodies.iter().flat_map(free_in).collect()
    }

    /// Replaces each free variable by its last value in `values`, and renames every binder. Sets and maps are
    /// left in their old order.
    fn replace(&self, tree: &Tree, values: &[(Tree, Tree)], rename: Renamer<'_>) -> Tree {
        let Tree::Group(kind, items) = tree else {
            return values
                .iter()
                .rfind(|pair| tree.is_variable() && pair.0 == *tree)
                .map_or(tree, |pair| &pair.1)
                .clone();
        };
        let Some(Form { binders, bodies }) = self.form(tree) else {
            return Tree::Group(*kind, items.iter().map(|item| self.replace(item, values, rename)).collect());
        };
        let (mut result, mut renamed) = (tree.clone(), Vec::new());
        for (binder, path) in binders.iter().enumerate() {
            let name = rename(tree, binder, tree.at(path));
            result = result.with(path, name.clone());
            renamed.push((tree.at(path).clone(), name));
        }
        for (path, scope) in bodies {
            let values: Vec<_> = values.iter().chain(scope.iter().map(|&binder| &renamed[binder])).cloned().collect();
            result = result.with(&path, self.replace(tree.at(&path), &values, rename));
        }
        result
    }

    /// How deep lists that start like a binding form nest.
    fn height(&self, tree: &Tree) -> usize {
        let starts_form = matches!(tree, Tree::Group(Kind::List, items) if items.first().is_some_and(|head| {
            self.table.seed.binding_forms().iter().any(|form| self.is_literal(head, form.head))
        }));
        usize::from(starts_form) + tree.items().iter().map(|item| self.height(item)).max().unwrap_or(0)
    }

    /// The first binding form that fits.
    fn form(&self, tree: &Tree) -> Option<Form> {
        let (head, whole) = (tree.items().first()?, Part { role: PartRole::Outside, path: vec![], rows: vec![] });
        let mut forms = self.table.seed.binding_forms().iter().filter(|form| self.is_literal(head, form.head));
        let (declared, parts) = forms.find_map(|form| Some((form, self.fit(&form.pattern, tree, &whole)?)))?;
        let binders: Vec<&Part> = parts.iter().filter(|part| matches!(part.role, PartRole::Binder { .. })).collect();
        let mut bodies = Vec::new();
        for part in &parts {
            let scope = match part.role {
                PartRole::Scoped { scope } => &declared.scopes[scope][..],
                PartRole::Outside => &[],
                PartRole::Binder { .. } | PartRole::Label => continue,
            };
            let mut over = Vec::new();
            for wanted in scope {
                over.extend((0..binders.len()).filter(|&binder| {
                    matches!(binders[binder].role, PartRole::Binder { name } if name == wanted.name)
                        && binders[binder].rows[..wanted.shared] == part.rows[..wanted.shared]
                }));
            }
            if declared.first_shadows {
                over.reverse();
            }
            bodies.push((part.path.clone(), over));
        }
        Some(Form { binders: binders.iter().map(|binder| binder.path.clone()).collect(), bodies })
    }

    fn fit(&self, pattern: &BinderPattern, tree: &Tree, here: &Part) -> Option<Vec<Part>> {
        match (pattern, tree) {
            (BinderPattern::Keyword(keyword), _) => self.is_literal(tree, *keyword).then(Vec::new),
            (BinderPattern::Part(PartRole::Binder { .. }), _) if !tree.is_variable() => None,
            (BinderPattern::Part(role), _) => Some(vec![Part { role: *role, ..here.clone() }]),
            (BinderPattern::List(patterns), Tree::Group(Kind::List, items)) => self.fit_items(patterns, items, 0, here),
            (BinderPattern::List(_), _) => None,
        }
    }

    /// An ellipsis takes as few items as it can.
    fn fit_items(
        &self,
        patterns: &[(BinderPattern, bool)],
        items: &[Tree],
        start: usize,
        list: &Part,
    ) -> Option<Vec<Part>> {
        let [(pattern, repeats), rest @ ..] = patterns else { return (start == items.len()).then(Vec::new) };
        let mut counts = if *repeats { 0..=items.len() - start } else { 1..=1 };
        counts.find_map(|count| {
            let mut parts = Vec::new();
            for row in 0..count {
                let mut item = list.clone();
                item.path.push(start + row);
                item.rows.extend(repeats.then_some(row));
                parts.extend(self.fit(pattern, items.get(start + row)?, &item)?);
            }
            parts.extend(self.fit_items(rest, items, start + count, list)?);
            Some(parts)
        })
    }
}
