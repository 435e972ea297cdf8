//! Comparing outlines. Each test errs on the side that raises no alarm.

use rustc_hash::FxHashSet;

use super::outline::{Id, Outline, Outlines, Part};
use crate::table::ir::Sort;
use crate::term::{Kind, Term, deep};

/// How many pairs one test of covering may look at before it gives up.
const COVER_EFFORT: usize = 20_000;

/// The pairs taken to hold while they are being tested, which is sound because terms are finite.
struct Covering {
    assumed: Vec<(Id, Id)>,
    effort: usize,
}

impl Outlines<'_> {
    /// False only if no term belongs to both.
    pub fn may_overlap(&mut self, a: Id, b: Id) -> bool {
        // Most pairs differ at once, and remembering those would take memory for every two rules.
        if self.differ_in_keyword(a, b) {
            return false;
        }
        let key = (a.min(b), a.max(b));
        if let Some(&known) = self.overlapping.get(&key) {
            return known;
        }
        self.overlapping.insert(key, true);
        let found = a == b || deep(|| self.find_overlap(a, b));
        self.overlapping.insert(key, found);
        found
    }

    /// Whether two atoms differ, or two groups in an atom at the same distance from their starts.
    fn differ_in_keyword(&self, a: Id, b: Id) -> bool {
        match (self.core(a), self.core(b)) {
            (Outline::Atom(a), Outline::Atom(b)) => a != b,
            (Outline::Group(_, a), Outline::Group(_, b)) => (a.iter().zip(b))
                .take_while(|(a, b)| !a.1 && !b.1)
                .any(|(a, b)| deep(|| self.differ_in_keyword(a.0, b.0))),
            _ => false,
        }
    }

    fn find_overlap(&mut self, a: Id, b: Id) -> bool {
        match (self.core(a).clone(), self.core(b).clone()) {
            (Outline::Sort(Sort::Any), _) | (_, Outline::Sort(Sort::Any)) => true,
            (Outline::Sort(Sort::Nonterminal(id)), _) => {
                self.alternatives[id as usize].clone().into_iter().any(|production| self.may_overlap(production, b))
            }
            (_, Outline::Sort(Sort::Nonterminal(_))) => self.find_overlap(b, a),
            (Outline::Sort(a), Outline::Sort(b)) => includes(a, b) || includes(b, a),
            (Outline::Sort(sort), Outline::Atom(atom)) | (Outline::Atom(atom), Outline::Sort(sort)) => {
                self.has(sort, atom)
            }
            (Outline::Atom(a), Outline::Atom(b)) => a == b,
            (Outline::Group(kind, a), Outline::Group(other, b)) => kind == other && self.parts_overlap(&a, &b),
            _ => false,
        }
    }

    /// Walks both lists at once, as two automata.
    fn parts_overlap(&mut self, a: &[Part], b: &[Part]) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(0, 0)];
        while let Some((left, right)) = pending.pop() {
            if (left, right) == (a.len(), b.len()) {
                return true;
            }
            if !seen.insert((left, right)) {
                continue;
            }
            pending.extend(a.get(left).filter(|part| part.1).map(|_| (left + 1, right)));
            pending.extend(b.get(right).filter(|part| part.1).map(|_| (left, right + 1)));
            if let (Some(&(first, first_repeats)), Some(&(second, second_repeats))) = (a.get(left), b.get(right))
                && self.may_overlap(first, second)
            {
                pending.push((left + usize::from(!first_repeats), right + usize::from(!second_repeats)));
            }
        }
        false
    }

    fn has(&self, sort: Sort, atom: Term) -> bool {
        match (sort, self.store.kind(atom)) {
            (Sort::Natural, Kind::Integer) => !self.store.brief(atom).starts_with('-'),
            (Sort::Variable, _) => self.store.is_variable(atom),
            (Sort::Integer, Kind::Integer) | (Sort::String, Kind::String) => true,
            (Sort::Boolean, Kind::Boolean) | (Sort::Symbol, Kind::Symbol) => true,
            _ => false,
        }
    }

    /// True only if every term of `part` belongs to `whole`.
    pub fn covers(&self, whole: Id, part: Id) -> bool {
        self.covers_within(whole, part, &mut Covering { assumed: Vec::new(), effort: COVER_EFFORT })
    }

    fn covers_within(&self, whole: Id, part: Id, covering: &mut Covering) -> bool {
        if covering.assumed.contains(&(whole, part)) {
            return true;
        }
        let Some(effort) = covering.effort.checked_sub(1) else { return false };
        covering.effort = effort;
        let assumed = covering.assumed.len();
        let covered = deep(|| match (&self[whole], self.core(part)) {
            (Outline::SomeOf(_), _) => false,
            (Outline::Sort(Sort::Any), _) => true,
            (Outline::Sort(a), Outline::Sort(b)) if includes(*a, *b) => true,
            (_, &Outline::Sort(Sort::Nonterminal(id))) => {
                covering.assumed.push((whole, part));
                self.alternatives[id as usize].iter().all(|&production| self.covers_within(whole, production, covering))
            }
            (&Outline::Sort(Sort::Nonterminal(id)), _) => {
                self.alternatives[id as usize].iter().any(|&production| self.covers_within(production, part, covering))
            }
            (Outline::Sort(sort), Outline::Atom(atom)) => self.has(*sort, *atom),
            (Outline::Atom(a), Outline::Atom(b)) => a == b,
            (Outline::Group(kind, a), Outline::Group(other, b)) => kind == other && self.parts_cover(a, b, covering),
            _ => false,
        });
        if !covered {
            covering.assumed.truncate(assumed);
        }
        covered
    }

    fn parts_cover(&self, whole: &[Part], parts: &[Part], covering: &mut Covering) -> bool {
        let Some((&(outer, repeats), rest)) = whole.split_first() else { return parts.is_empty() };
        let takes_first = |covering: &mut Covering| {
            parts.first().is_some_and(|&(inner, many)| (repeats || !many) && self.covers_within(outer, inner, covering))
        };
        deep(|| {
            (takes_first(covering) && self.parts_cover(if repeats { whole } else { rest }, &parts[1..], covering))
                || (repeats && covering.effort > 0 && self.parts_cover(rest, parts, covering))
        })
    }

    /// For each nonterminal, whether it has a finite term.
    pub fn inhabited(&self) -> Vec<bool> {
        let mut known = vec![false; self.alternatives.len()];
        let is_new = |known: &[bool], id: usize| {
            !known[id] && self.alternatives[id].iter().any(|&production| self.has_a_term(production, known))
        };
        loop {
            let found: Vec<usize> = (0..known.len()).filter(|&id| is_new(&known, id)).collect();
            if found.is_empty() {
                return known;
            }
            found.into_iter().for_each(|id| known[id] = true);
        }
    }

    fn has_a_term(&self, id: Id, inhabited: &[bool]) -> bool {
        match self.core(id) {
            Outline::Sort(Sort::Nonterminal(id)) => inhabited[*id as usize],
            Outline::Group(_, parts) => {
                parts.iter().all(|&(part, repeats)| repeats || deep(|| self.has_a_term(part, inhabited)))
            }
            _ => true,
        }
    }
}

fn includes(whole: Sort, part: Sort) -> bool {
    whole == part || matches!((whole, part), (Sort::Integer, Sort::Natural) | (Sort::Symbol, Sort::Variable))
}
