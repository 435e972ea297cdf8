//! Fresh names, and equality up to the names of bound variables.

use rustc_hash::FxHashSet;

use super::binding::Role;
use super::store::BINDER_HEAD;
use super::{Kind, Store, Term, Terms, deep};

/// The number that ends a name.
pub(crate) type Suffix = num_bigint::BigUint;

/// A name's stem and the number that ends it, which saturates.
pub(crate) fn split_suffix(name: &str) -> (&str, u32) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem, if stem.len() == name.len() { 0 } else { name[stem.len()..].parse().unwrap_or(u32::MAX) })
}

impl Store {
    #[inline]
    pub fn saturated_suffix(&self, term: Term) -> u32 {
        self.node(term).map_or(0, |node| node.suffix)
    }

    /// The highest number that ends a variable's name in `term`. Any higher one makes a fresh name.
    pub fn suffix(&self, term: Term) -> Suffix {
        match self.saturated_suffix(term) {
            u32::MAX => {
                let symbols = self.symbols(term).into_iter().filter(|&symbol| self.is_variable(symbol));
                let names = symbols.filter_map(|symbol| self.text(symbol));
                names.filter_map(|name| name[split_suffix(name).0.len()..].parse().ok()).max().unwrap_or_default()
            }
            suffix => suffix.into(),
        }
    }

    /// Of two terms, the one whose suffix is higher.
    #[inline]
    pub fn with_higher_suffix(&self, a: Term, b: Term) -> Term {
        let is_first = match (self.saturated_suffix(a), self.saturated_suffix(b)) {
            (u32::MAX, u32::MAX) => self.suffix(a) >= self.suffix(b),
            (first, second) => first >= second,
        };
        if is_first { a } else { b }
    }

    /// A variable spelt like `base` and numbered above `suffix`, which is moved up to it.
    pub fn fresh(&mut self, base: Term, suffix: &mut Suffix) -> Term {
        let stem =
            self.text(base).map(|name| split_suffix(name).0).filter(|stem| !stem.is_empty()).unwrap_or("x").to_owned();
        loop {
            *suffix += 1u32;
            let name = self.symbol(&format!("{stem}{suffix}"));
            if !self.is_keyword(name) {
                return name;
            }
        }
    }

    /// Whether the term starts with the keyword of a binding form.
    #[inline]
    pub fn may_bind(&self, term: Term) -> bool {
        self.items(term).first().is_some_and(|&head| self.has_flag(head, BINDER_HEAD))
    }

    /// Whether two terms are equal up to bound names.
    #[inline]
    pub fn equal(&mut self, a: Term, b: Term) -> bool {
        a == b || (self.nameless_hash(a) == self.nameless_hash(b) && self.canonical(a) == self.canonical(b))
    }

    /// The one term that stands for all those equal to this one up to bound names.
    #[inline]
    pub fn canonical(&mut self, term: Term) -> Term {
        match self.node(term) {
            Some(node) if node.nesting > 0 && node.canonical == Term::NONE => self.find_canonical(term),
            Some(node) if node.nesting > 0 => node.canonical,
            _ => term,
        }
    }

    fn find_canonical(&mut self, term: Term) -> Term {
        // An unknown may come to hold a bound name, so the binders over one keep their names.
        let canonical =
            if self.may_bind(term) && !self.has_unknown(term) { deep(|| self.canonical_form(term)) } else { None };
        let canonical = canonical.unwrap_or_else(|| self.map_items(term, Store::canonical));
        self.caching_node(term, canonical).canonical = canonical;
        self.nodes[canonical.0 as usize].canonical = canonical;
        canonical
    }

    /// Binders are named by how deep binding forms nest below them. That needs nothing from above, so the result holds
    /// wherever the subterm is shared.
    #[inline(never)]
    fn canonical_form(&mut self, term: Term) -> Option<Term> {
        let mut opened = self.open(term)?;
        let level = Term::count(self.nodes[term.0 as usize].nesting as usize);
        let names: Terms =
            (0..opened.binders.len()).map(|index| self.intern(Kind::Bound, &[level, Term::count(index)])).collect();
        for (part, _) in &mut opened.parts {
            *part = self.canonical(*part);
        }
        self.rename_binders(&mut opened, &names);
        Some(self.close(&opened))
    }

    /// An equal term in which no binder has the name of another, or of a free variable.
    pub fn rename_apart(&mut self, term: Term) -> Term {
        let free = self.free(term);
        let mut taken = self.items(free).iter().copied().collect();
        let mut suffix = self.suffix(term);
        self.rename_apart_from(term, &mut taken, &mut suffix)
    }

    fn rename_apart_from(&mut self, term: Term, taken: &mut FxHashSet<Term>, suffix: &mut Suffix) -> Term {
        if self.node(term).is_none_or(|node| node.nesting == 0) {
            return term;
        }
        let Some(mut opened) = self.open(term) else {
            return self.map_items(term, |store, item| store.rename_apart_from(item, taken, suffix));
        };
        let mut names = Terms::from_slice(&opened.binders);
        for name in &mut names {
            while !taken.insert(*name) {
                *name = self.fresh(*name, suffix);
            }
        }
        self.rename_binders(&mut opened, &names);
        for (part, role) in &mut opened.parts {
            if matches!(role, Role::Scoped(_) | Role::Outside) {
                *part = deep(|| self.rename_apart_from(*part, taken, suffix));
            }
        }
        self.close(&opened)
    }

    /// Every symbol in a term, bound or not.
    pub fn symbols(&self, term: Term) -> FxHashSet<Term> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                pending.extend_from_slice(self.items(term));
            }
        }
        seen.retain(|&term| self.kind(term) == Kind::Symbol);
        seen
    }
}
