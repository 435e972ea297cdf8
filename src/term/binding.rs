//! Binding forms: which parts of a term bind, and over what.

use std::sync::Arc;

use smallvec::SmallVec;

use super::store::BINDER_HEAD;
use super::{Kind, Store, Term, Terms, deep};

/// A declared binding form.
#[derive(Clone, Debug)]
pub(crate) struct BinderForm {
    pub head: Term,
    pub pattern: BinderPattern,
    /// Each scope's binders, later ones shadowing earlier ones.
    pub scopes: Vec<Vec<BinderRef>>,
    /// Whether earlier binders shadow later ones instead.
    pub first_shadows: bool,
}

/// The binders of one name in a form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BinderRef {
    pub name: usize,
    /// How many enclosing repetitions a binder must share with the part that it scopes over.
    pub shared: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum BinderPattern {
    Keyword(Term),
    Part(PartRole),
    /// Items, each with whether it repeats.
    List(Vec<(BinderPattern, bool)>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum PartRole {
    Binder { name: usize },
    Scoped { scope: usize },
    Outside,
    Label,
}

/// What one part of an opened term is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// The binder with this index in [`Opened::binders`].
    Binder(u32),
    /// Under the scope with this index in [`Opened::scopes`].
    Scoped(u32),
    /// An ordinary subterm that none of these binders reach.
    Outside,
    /// A keyword or label.
    Fixed,
}

/// A term taken apart by its binding form.
#[derive(Default)]
pub(crate) struct Opened {
    pub parts: SmallVec<[(Term, Role); 8]>,
    pub binders: SmallVec<[Term; 4]>,
    pub scopes: SmallVec<[SmallVec<[u32; 4]>; 2]>,
    /// Each list of the form, innermost first: how many parts precede its end, and its length.
    lists: SmallVec<[(u32, u32); 4]>,
}

type Repetitions = SmallVec<[u32; 2]>;

/// The state of fitting a term to a pattern.
#[derive(Default)]
struct Fitting {
    parts: SmallVec<[(Term, PartRole, Repetitions); 8]>,
    lists: SmallVec<[(u32, u32); 4]>,
    repetitions: Repetitions,
}

impl Store {
    /// Declares the binding forms, before any list that starts with one of their keywords is built.
    pub fn declare_binders(&mut self, forms: Vec<BinderForm>) {
        for form in &forms {
            self.nodes[form.head.0 as usize].flags |= BINDER_HEAD;
        }
        self.binders = Arc::new(forms);
    }

    pub fn binding_forms(&self) -> &[BinderForm] {
        &self.binders
    }

    /// Takes apart a term that fits a binding form.
    #[inline]
    pub fn open(&self, term: Term) -> Option<Opened> {
        let span = self.span_if(term, Kind::List).filter(|span| span.len > 0)?;
        let head = self.at(span, 0);
        if !self.has_flag(head, BINDER_HEAD) {
            return None;
        }
        self.binders.iter().filter(|form| form.head == head).find_map(|form| {
            let mut fitting = Fitting::default();
            self.fit(&form.pattern, term, &mut fitting).then(|| form.assign_scopes(fitting))
        })
    }

    fn fit(&self, pattern: &BinderPattern, term: Term, fitting: &mut Fitting) -> bool {
        let (fits, role) = match pattern {
            BinderPattern::Keyword(keyword) => (*keyword == term, PartRole::Label),
            BinderPattern::Part(role @ PartRole::Binder { .. }) => {
                (self.is_variable(term) || self.kind(term) == Kind::Bound, *role)
            }
            BinderPattern::Part(role) => (true, *role),
            BinderPattern::List(patterns) => {
                let Some(span) = self.span_if(term, Kind::List) else { return false };
                let fits = self.fit_items(patterns, self.slice(span), fitting);
                fitting.lists.push((fitting.parts.len() as u32, span.len));
                return fits;
            }
        };
        fitting.parts.push((term, role, Repetitions::from_slice(&fitting.repetitions)));
        fits
    }

    fn fit_items(&self, patterns: &[(BinderPattern, bool)], items: &[Term], fitting: &mut Fitting) -> bool {
        let Some(((pattern, repeats), rest)) = patterns.split_first() else { return items.is_empty() };
        if !repeats {
            return !items.is_empty()
                && self.fit(pattern, items[0], fitting)
                && self.fit_items(rest, &items[1..], fitting);
        }
        let required = rest.iter().filter(|item| !item.1).count();
        for taken in 0..=items.len() {
            let (parts, lists) = (fitting.parts.len(), fitting.lists.len());
            let may_end = required < rest.len() || items.len() - taken == required;
            if may_end && self.fit_items(rest, &items[taken..], fitting) {
                return true;
            }
            fitting.parts.truncate(parts);
            fitting.lists.truncate(lists);
            fitting.repetitions.push(taken as u32);
            let fits = taken < items.len() && self.fit(pattern, items[taken], fitting);
            fitting.repetitions.pop();
            if !fits {
                break;
            }
        }
        false
    }

    /// Puts an opened term together again, from its parts as they now stand.
    pub fn close(&mut self, opened: &Opened) -> Term {
        let mut stack = Terms::new();
        let mut next = 0;
        for &(end, length) in &opened.lists {
            stack.extend(opened.parts[next..end as usize].iter().map(|part| part.0));
            next = end as usize;
            let start = stack.len() - length as usize;
            let list = self.list(&stack[start..]);
            stack.truncate(start);
            stack.push(list);
        }
        stack[0]
    }

    /// The free variables, as a tuple sorted by id.
    #[inline]
    pub fn free(&mut self, term: Term) -> Term {
        match self.node(term) {
            None => Term::UNIT,
            Some(node) if node.free != Term::NONE => node.free,
            Some(_) => {
                let free = deep(|| self.find_free(term));
                self.caching_node(term, free).free = free;
                free
            }
        }
    }

    pub fn is_free_in(&mut self, variable: Term, term: Term) -> bool {
        let free = self.free(term);
        self.items(free).binary_search(&variable).is_ok()
    }

    fn find_free(&mut self, term: Term) -> Term {
        if self.is_variable(term) {
            return self.tuple(&[term]);
        }
        let mut found = Terms::new();
        if let Some(opened) = self.open(term) {
            let mut bound: (u32, Terms) = (u32::MAX, Terms::new());
            for &(part, role) in &opened.parts {
                match role {
                    Role::Outside => {
                        let free = self.free(part);
                        found.extend_from_slice(self.items(free));
                    }
                    Role::Scoped(scope) => {
                        if bound.0 != scope {
                            bound = (scope, opened.names(scope).collect());
                            bound.1.sort_unstable();
                        }
                        let free = self.free(part);
                        found.extend(
                            self.items(free).iter().copied().filter(|name| bound.1.binary_search(name).is_err()),
                        );
                    }
                    Role::Binder(_) | Role::Fixed => {}
                }
            }
        } else {
            let mut first = Term::UNIT;
            for position in 0..self.items(term).len() {
                let free = self.free(self.items(term)[position]);
                if first == Term::UNIT {
                    first = free;
                } else if free != first {
                    found.extend_from_slice(self.items(free));
                }
            }
            if found.is_empty() {
                return first;
            }
            found.extend_from_slice(self.items(first));
        }
        found.sort();
        found.dedup();
        self.tuple(&found)
    }
}

impl Opened {
    /// Whether two terms have their lists, binders and scopes in the same places.
    pub fn is_built_like(&self, other: &Opened) -> bool {
        self.lists == other.lists
            && self.scopes == other.scopes
            && self.parts.iter().map(|part| part.1).eq(other.parts.iter().map(|part| part.1))
    }

    /// The names that a scope binds.
    pub fn names(&self, scope: u32) -> impl Iterator<Item = Term> + '_ {
        self.scopes[scope as usize].iter().map(|&binder| self.binders[binder as usize])
    }
}

impl BinderForm {
    fn assign_scopes(&self, fitting: Fitting) -> Opened {
        let mut opened = Opened { lists: fitting.lists, ..Opened::default() };
        let binders = || fitting.parts.iter().filter(|part| matches!(part.1, PartRole::Binder { .. }));
        // Neighbouring parts mostly share a scope, so the last one is kept to be used again.
        let mut last: Option<(usize, &[u32])> = None;
        for (term, role, repetitions) in &fitting.parts {
            let role = match *role {
                PartRole::Outside => Role::Outside,
                PartRole::Label => Role::Fixed,
                PartRole::Binder { .. } => {
                    opened.binders.push(*term);
                    Role::Binder(opened.binders.len() as u32 - 1)
                }
                PartRole::Scoped { scope } => {
                    let shared = self.scopes[scope].iter().map(|binder| binder.shared).max().unwrap_or(0);
                    let key = Some((scope, &repetitions[..shared]));
                    if last != key {
                        last = key;
                        let mut members = SmallVec::<[u32; 4]>::new();
                        for wanted in &self.scopes[scope] {
                            for (index, (_, role, at)) in binders().enumerate() {
                                let named = matches!(role, PartRole::Binder { name } if *name == wanted.name);
                                if named && at[..wanted.shared] == repetitions[..wanted.shared] {
                                    members.push(index as u32);
                                }
                            }
                        }
                        if self.first_shadows {
                            members.reverse();
                        }
                        opened.scopes.push(members);
                    }
                    Role::Scoped(opened.scopes.len() as u32 - 1)
                }
            };
            opened.parts.push((*term, role));
        }
        opened
    }
}
