//! Every term of a pattern's outline, in order of size, by counting. Integers, strings and names take a few values each.

use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::table::ir::{Item, Pattern, Sort};
use crate::term::{Term, Terms};
use crate::text::Result;

/// No more atoms than this are tried before the terms are taken to have run out.
const LARGEST: usize = 48;

pub(super) struct Enumeration<'a, 's> {
    engine: &'a mut Engine<'s>,
    runtime: bool,
    /// By the address of a pattern or of a list's remaining items, and by size.
    counts: FxHashMap<(usize, bool, usize), u64>,
}

impl<'a, 's> Enumeration<'a, 's> {
    pub fn new(engine: &'a mut Engine<'s>, runtime: bool) -> Self {
        Enumeration { engine, runtime, counts: FxHashMap::default() }
    }

    /// The term at this place in the order, if there are so many.
    pub fn nth(&mut self, pattern: &Pattern, mut index: u64) -> Result<Option<Term>> {
        for size in 1..=LARGEST {
            match index.checked_sub(self.count(pattern, size)?) {
                Some(later) => index = later,
                None => return self.term(pattern, size, index).map(Some),
            }
        }
        Ok(None)
    }

    fn forms(&self, id: u32) -> Vec<&'s Pattern> {
        let all = &self.engine.semantics.nonterminals;
        let usable = all[id as usize].alternatives.iter().filter(|at| self.runtime || !at.runtime);
        usable.map(|at| &all[at.nonterminal as usize].productions[at.production].matcher.pattern).collect()
    }

    fn atoms(&mut self, pattern: &Pattern) -> Terms {
        let store = &mut self.engine.store;
        let mut names = |prefix: &str| -> Terms {
            let all = ["x", "y", "z", "a", "b"].map(|name| store.symbol(&format!("{prefix}{name}")));
            all.into_iter().filter(|&name| store.is_variable(name)).take(2).collect()
        };
        match pattern {
            Pattern::Literal(atom) => Terms::from_slice(&[*atom]),
            Pattern::Hole => Terms::from_slice(&[Term::HOLE]),
            Pattern::SymbolPrefix(prefix) => names(prefix),
            Pattern::SymbolExcept(_) | Pattern::Sort(Sort::Symbol | Sort::Variable) => names(""),
            Pattern::Sort(Sort::Boolean) => Terms::from_slice(&[Term::FALSE, Term::TRUE]),
            Pattern::Sort(Sort::String) => ["", "a"].iter().map(|text| store.string(text)).collect(),
            _ => [0, 1].into_iter().map(Term::count).collect(),
        }
    }

    fn remembered(&mut self, key: (usize, bool, usize), count: impl FnOnce(&mut Self) -> Result<u64>) -> Result<u64> {
        if let Some(&known) = self.counts.get(&key) {
            return Ok(known);
        }
        // A list of one item is no larger than the item, so a count may meet itself.
        self.counts.insert(key, 0);
        self.engine.tick()?;
        let count = crate::term::deep(|| count(self))?;
        self.counts.insert(key, count);
        Ok(count)
    }

    /// A list counts one more than its items, so that there are finitely many of each size.
    fn count(&mut self, pattern: &Pattern, size: usize) -> Result<u64> {
        self.remembered((std::ptr::from_ref(pattern).addr(), false, size), |this| match pattern.core() {
            _ if size == 0 => Ok(0),
            Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => {
                this.forms(*id).into_iter().try_fold(0u64, |sum, form| Ok(sum.saturating_add(this.count(form, size)?)))
            }
            Pattern::Group(group) => this.count_items(&group.items, size - 1),
            Pattern::InHole(split) => (1..=size).try_fold(0u64, |sum, outer| {
                Ok(sum.saturating_add(
                    this.count(&split.context, outer)?.saturating_mul(this.count(&split.inner, size + 1 - outer)?),
                ))
            }),
            atom => Ok(if size == 1 { this.atoms(atom).len() as u64 } else { 0 }),
        })
    }

    fn count_items(&mut self, items: &[Item], size: usize) -> Result<u64> {
        let Some((first, rest)) = items.split_first() else { return Ok(u64::from(size == 0)) };
        self.remembered((items.as_ptr().addr(), true, size), |this| {
            let (mut sum, after) =
                if let Item::Many(_) = first { (this.count_items(rest, size)?, items) } else { (0, rest) };
            for own in 1..=size {
                sum = sum.saturating_add(
                    this.count(first.pattern(), own)?.saturating_mul(this.count_items(after, size - own)?),
                );
            }
            Ok(sum)
        })
    }

    fn term(&mut self, pattern: &Pattern, size: usize, mut index: u64) -> Result<Term> {
        match pattern.core() {
            Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => {
                for form in self.forms(*id) {
                    match index.checked_sub(self.count(form, size)?) {
                        Some(later) => index = later,
                        None => return self.term(form, size, index),
                    }
                }
            }
            Pattern::Group(group) => {
                let mut items = Terms::new();
                self.add_items(&group.items, size - 1, index, &mut items)?;
                return self.engine.build(group.kind, &items);
            }
            Pattern::InHole(split) => {
                for outer in 1..=size {
                    let inners = self.count(&split.inner, size + 1 - outer)?;
                    if let Some(later) = index.checked_sub(self.count(&split.context, outer)?.saturating_mul(inners)) {
                        index = later;
                        continue;
                    }
                    let context = self.term(&split.context, outer, index / inners)?;
                    let inner = self.term(&split.inner, size + 1 - outer, index % inners)?;
                    return self.engine.plug(context, inner);
                }
            }
            atom => return Ok(self.atoms(atom).get(index as usize).copied().unwrap_or(Term::NIL)),
        }
        Ok(Term::NIL)
    }

    fn add_items(&mut self, items: &[Item], size: usize, mut index: u64, built: &mut Terms) -> Result<()> {
        let Some((first, rest)) = items.split_first() else { return Ok(()) };
        let after = if let Item::Many(_) = first { items } else { rest };
        if let Item::Many(_) = first {
            match index.checked_sub(self.count_items(rest, size)?) {
                Some(later) => index = later,
                None => return self.add_items(rest, size, index, built),
            }
        }
        for own in 1..=size {
            let tails = self.count_items(after, size - own)?;
            if let Some(later) = index.checked_sub(self.count(first.pattern(), own)?.saturating_mul(tails)) {
                index = later;
                continue;
            }
            built.push(self.term(first.pattern(), own, index / tails)?);
            return self.add_items(after, size - own, index % tails, built);
        }
        Ok(())
    }
}
