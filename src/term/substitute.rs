//! Simultaneous, capture-avoiding substitution.

use smallvec::SmallVec;

use super::binding::{Opened, Role};
use super::store::mix;
use super::{Kind, Store, Term, Terms, deep};

type Pairs = SmallVec<[(Term, Term); 4]>;

/// Variables sorted by id, and their values, as two tuples.
#[derive(Clone, Copy, PartialEq)]
struct Substitution {
    variables: Term,
    values: Term,
}

/// Recent results, each overwriting whatever had its place. It grows with the store, up to a fixed size.
#[derive(Clone, Default)]
pub(super) struct SubstitutionCache(Vec<(Term, Substitution, Term)>);

impl SubstitutionCache {
    const EMPTY: (Term, Substitution, Term) =
        (Term::NONE, Substitution { variables: Term::NONE, values: Term::NONE }, Term::NONE);

    pub fn clear(&mut self) {
        self.0.fill(Self::EMPTY);
    }

    fn fit(&mut self, nodes: usize) {
        let wanted = nodes.next_power_of_two().clamp(1 << 10, 1 << 17);
        if self.0.len() < wanted {
            self.0 = vec![Self::EMPTY; wanted];
        }
    }

    #[inline]
    fn entry(&mut self, term: Term, by: Substitution) -> &mut (Term, Substitution, Term) {
        let position = (mix(mix(mix(0, term.0), by.variables.0), by.values.0) >> 32) as usize & (self.0.len() - 1);
        &mut self.0[position]
    }
}

impl Store {
    /// Replaces free variables by their values. Of two pairs for one variable the later counts.
    pub fn substitute(&mut self, term: Term, pairs: &[(Term, Term)]) -> Term {
        let by = self.substitution(pairs.iter().copied().filter(|pair| !self.is_keyword(pair.0)).collect());
        self.substitutions.fit(self.nodes.len());
        self.apply(term, by)
    }

    fn substitution(&mut self, mut pairs: Pairs) -> Substitution {
        pairs.reverse();
        pairs.sort_by_key(|pair| pair.0);
        pairs.dedup_by_key(|pair| pair.0);
        let (variables, values): (Terms, Terms) = pairs.into_iter().unzip();
        Substitution { variables: self.tuple(&variables), values: self.tuple(&values) }
    }

    #[inline]
    fn value_of(&self, variable: Term, by: Substitution) -> Option<Term> {
        let position = self.items(by.variables).binary_search(&variable).ok()?;
        Some(self.items(by.values)[position])
    }

    #[inline]
    fn overlap(&self, a: Term, b: Term) -> bool {
        let (a, b) = (self.items(a), self.items(b));
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        short.iter().any(|variable| long.binary_search(variable).is_ok())
    }

    fn apply(&mut self, term: Term, by: Substitution) -> Term {
        match self.kind(term) {
            Kind::Symbol => return self.value_of(term, by).unwrap_or(term),
            kind if !kind.has_items() => return term,
            _ => {}
        }
        let free = self.free(term);
        if !self.overlap(free, by.variables) {
            return term;
        }
        let &mut (cached_term, cached_by, result) = self.substitutions.entry(term, by);
        if (cached_term, cached_by) == (term, by) {
            return result;
        }
        let result =
            if self.may_bind(term) { deep(|| self.apply_to_form(term, by)) } else { self.apply_to_items(term, by) };
        *self.substitutions.entry(term, by) = (term, by, result);
        result
    }

    fn apply_to_items(&mut self, term: Term, by: Substitution) -> Term {
        self.map_items(term, |store, item| store.apply(item, by))
    }

    #[inline(never)]
    fn apply_to_form(&mut self, term: Term, by: Substitution) -> Term {
        let Some(mut opened) = self.open(term) else { return self.apply_to_items(term, by) };
        let incoming = self.free(by.values);
        let clashes =
            |binder: &Term| self.value_of(*binder, by).is_some() || self.items(incoming).binary_search(binder).is_ok();
        let (binders, inner) = if opened.binders.iter().any(clashes) {
            self.avoid_capture(term, &opened, by)
        } else {
            (Terms::from_slice(&opened.binders), opened.scopes.iter().map(|_| by).collect())
        };
        for (part, role) in &mut opened.parts {
            *part = match *role {
                Role::Binder(index) => binders[index as usize],
                Role::Scoped(scope) => self.apply(*part, inner[scope as usize]),
                Role::Outside => self.apply(*part, by),
                Role::Fixed => *part,
            };
        }
        self.close(&opened)
    }

    /// The form's binders, with those renamed that would capture, and the substitution to use in each scope.
    fn avoid_capture(&mut self, term: Term, opened: &Opened, by: Substitution) -> (Terms, SmallVec<[Substitution; 2]>) {
        let mut suffix = self.suffix(term).max(self.suffix(by.values)).max(self.suffix(by.variables));
        let mut binders = Terms::from_slice(&opened.binders);
        let mut scopes: SmallVec<[Pairs; 2]> = opened.scopes.iter().map(|_| Pairs::new()).collect();
        for &(part, role) in &opened.parts {
            if let Role::Scoped(scope) = role {
                let free = self.free(part);
                let pairs =
                    self.items(free).iter().filter_map(|&variable| Some((variable, self.value_of(variable, by)?)));
                scopes[scope as usize].extend(pairs.filter(|pair| opened.names(scope).all(|name| name != pair.0)));
            }
        }
        for (members, pairs) in opened.scopes.iter().zip(&scopes) {
            let values: Terms = pairs.iter().map(|pair| pair.1).collect();
            let values = self.tuple(&values);
            for index in members.iter().map(|&index| index as usize) {
                let name = opened.binders[index];
                if binders[index] == name && self.is_free_in(name, values) {
                    binders[index] = self.fresh(name, &mut suffix);
                }
            }
        }
        for (members, pairs) in opened.scopes.iter().zip(&mut scopes) {
            pairs.extend(members.iter().map(|&index| (opened.binders[index as usize], binders[index as usize])));
        }
        let inner = scopes.into_iter().map(|pairs| self.substitution(pairs)).collect();
        (binders, inner)
    }

    /// Gives an opened term's binders new names throughout their scopes.
    pub fn rename_binders(&mut self, opened: &mut Opened, names: &[Term]) {
        self.substitutions.fit(self.nodes.len());
        let mut renamings: SmallVec<[Substitution; 2]> = SmallVec::new();
        for members in &opened.scopes {
            let pairs = members.iter().map(|&index| (opened.binders[index as usize], names[index as usize]));
            renamings.push(self.substitution(pairs.collect()));
        }
        for (part, role) in &mut opened.parts {
            match *role {
                Role::Binder(index) => *part = names[index as usize],
                Role::Scoped(scope) => *part = self.apply(*part, renamings[scope as usize]),
                Role::Outside | Role::Fixed => {}
            }
        }
    }
}
