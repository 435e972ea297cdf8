//! Random terms of the grammar, as values for unknowns.

use super::build::{Builder, Scope};
use super::plans::{ENDLESS, RedexPlan, binds};
use crate::engine::Frame;
use crate::table::ir::{NonterminalId, Pattern, Sort};
use crate::term::{Kind, Role, Term, Terms, deep};
use crate::text::Result;

const NAMES: [&str; 12] = ["x", "y", "z", "a", "b", "c", "f", "g", "h", "k", "u", "w"];
/// Few enough that binders often shadow each other.
const CLASHING_NAMES: usize = 3;
const INTEGERS: [i64; 12] = [0, 0, 0, 1, 1, 1, 2, 2, 3, -1, 5, -2];
const STRINGS: [&str; 4] = ["a", "a", "b", ""];

impl Builder<'_, '_> {
    /// The term with a random value for each unknown, about `size` atoms in all.
    pub fn grounded(&mut self, term: Term, size: i64) -> Result<Option<Term>> {
        let defers = std::mem::take(&mut self.defers_variables);
        let filled = self.fill(term, size);
        self.defers_variables = defers;
        Ok(filled?.then(|| self.engine.resolve(term)))
    }

    pub fn fill(&mut self, term: Term, mut size: i64) -> Result<bool> {
        let (term, mut unknowns) = (self.engine.resolve(term), Terms::new());
        self.engine.store.list_unknowns(term, &mut unknowns);
        let sorts: Vec<Sort> =
            unknowns.iter().filter_map(|&unknown| self.engine.store.as_unknown(unknown)).map(|known| known.1).collect();
        let (plans, runtime) = (self.plans, self.runtime);
        let grows = |sort: &Sort| plans.sort_grows(*sort);
        let least = |sort: &Sort| plans.least(&Pattern::Sort(*sort), runtime).min(ENDLESS >> 20);
        let mut growing = sorts.iter().filter(|sort| grows(sort)).count();
        size -= sorts.iter().map(least).sum::<i64>();
        for (&unknown, sort) in unknowns.iter().zip(&sorts) {
            let share = if grows(sort) { self.dice.share(size.max(0), growing) } else { 0 };
            (size, growing) = (size - share, growing - usize::from(grows(sort)));
            if self.engine.look_through(unknown) == unknown
                && !deep(|| self.fill_unknown(unknown, *sort, least(sort) + share, true))?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fill_unknown(&mut self, unknown: Term, sort: Sort, size: i64, may_be_variable: bool) -> Result<bool> {
        if let Some(term) = self.reused(sort, size).filter(|_| may_be_variable) {
            self.engine.assign(unknown, term);
            return Ok(true);
        }
        let value = match sort {
            Sort::Nonterminal(id) => return self.fill_nonterminal(unknown, id, size, may_be_variable),
            Sort::Integer => self.integer(),
            Sort::Natural => {
                let integer = self.integer();
                self.engine.builtin(crate::table::Builtin::Abs, &[integer])?.unwrap_or(integer)
            }
            Sort::String => self.engine.store.string(self.dice.element(&STRINGS).unwrap_or_default()),
            Sort::Boolean => Term::boolean(self.dice.one_in(2)),
            Sort::Symbol | Sort::Variable => self.name(""),
            Sort::Any => match self.dice.below(4) {
                0 => self.name(""),
                1 => Term::NIL,
                _ => self.integer(),
            },
        };
        self.engine.assign(unknown, value);
        Ok(true)
    }

    fn fill_nonterminal(&mut self, unknown: Term, id: NonterminalId, size: i64, may_be_variable: bool) -> Result<bool> {
        let (plan, stated) = (&self.plans.grammar[id as usize], &self.engine.semantics.nonterminals[id as usize]);
        let mode = usize::from(self.runtime);
        let (mut choices, moment) = (Vec::new(), self.engine.moment());
        if may_be_variable && plan.grows && self.plant_redex(unknown, size)? {
            let redex = self.engine.look_through(unknown);
            if self.fill(redex, size - 1)? {
                return Ok(true);
            }
            self.engine.undo(moment);
        }
        for (position, (production, written)) in plan.productions.iter().zip(&stated.productions).enumerate() {
            let is_variable = !plan.is_name && self.plans.is_name(&written.matcher.pattern);
            let weight = written.weight.map_or(if is_variable { 3.0 } else { 1.0 }, f64::from);
            let fit = match production.least[mode] {
                least if least >= ENDLESS || (is_variable && !may_be_variable) => 0.0,
                // Where no variable is in scope, only a binder can give the leaves something to be.
                _ if !may_be_variable && production.grows => {
                    let is_binder = binds(self.engine.semantics, &written.matcher.pattern);
                    1e-4f64.powi(i32::from(!is_binder) + (1 - size).clamp(0, 20) as i32)
                }
                _ if !may_be_variable => 1.0,
                least if least > size => 1e-4f64.powi((least - size).min(20) as i32),
                least if production.grows || size <= least + 1 => 1.0,
                least => 1.0 / (size - least).pow(2) as f64,
            };
            choices.push((
                weight * fit * self.dice.favour(u64::from(id) << 32 | position as u64),
                (position, is_variable),
            ));
        }
        while let Some((position, is_variable)) = self.dice.take(&mut choices).filter(|_| self.fuel > 0) {
            if is_variable && self.defers_variables {
                return Ok(true);
            }
            let (production, matcher) = (&plan.productions[position], &stated.productions[position].matcher);
            let moment = self.engine.moment();
            self.fuel -= 1;
            self.engine.tick()?;
            if let Some(term) =
                self.build(&production.sketch, &mut Scope::new(&matcher.variables, &production.ties, size))?
            {
                self.engine.assign(unknown, term);
                let mut keywords =
                    self.engine.store.items(term).iter().filter(|&&item| !self.engine.store.has_unknown(item)).count();
                keywords += usize::from(self.engine.store.items(term).len() == 1);
                if self.fill(term, size - keywords as i64)? {
                    let term = if matcher.pattern.has_ties() { self.engine.resolve(term) } else { return Ok(true) };
                    if self.engine.store.has_unknown(term) || self.engine.fits(matcher, term)? {
                        return Ok(true);
                    }
                }
            }
            self.engine.undo(moment);
        }
        Ok(false)
    }

    /// Now and then makes an unknown the left side of a reduction rule, and tells whether it did.
    pub fn plant_redex(&mut self, unknown: Term, size: i64) -> Result<bool> {
        let Some((_, sort)) = self.engine.store.as_unknown(unknown) else { return Ok(false) };
        let odds = 3.0 / self.dice.favour(u64::MAX).min(1.5);
        if size < 3 || !self.dice.one_in(odds as usize) {
            return Ok(false);
        }
        let small_enough = self.plans.redexes.iter().filter(|redex| redex.least <= size + 4);
        let mut choices = small_enough.map(|redex| (redex.weight, redex)).collect();
        let moment = self.engine.moment();
        while let Some(redex) = self.dice.take(&mut choices) {
            let mut scope = Scope::new(&redex.variables, &redex.ties, size);
            if let Some(term) = self.build(&redex.sketch, &mut scope)?.map(|term| self.near_miss(term, redex))
                && self.engine.with_source_only(!self.runtime, |engine| engine.is_sort(sort, term))?
            {
                self.engine.assign(unknown, term);
                return Ok(true);
            }
            self.engine.undo(moment);
            // No redex may fit here, but another planted term still might.
            choices.retain(|choice| choice.1.is_optional);
        }
        Ok(false)
    }

    /// Mostly the redex itself. Sometimes one compound part is left open, as any term of the sort of its last
    /// metavariable, since a rule may wait for the wrong thing.
    fn near_miss(&mut self, redex: Term, plan: &RedexPlan) -> Term {
        let redex = self.engine.resolve(redex);
        let items = self.engine.store.items(redex);
        let compound: Vec<usize> =
            (1..items.len()).filter(|&at| self.engine.store.kind(items[at]) == Kind::List).collect();
        match (self.dice.element(&compound), plan.variables.last()) {
            (Some(at), Some(last)) if self.dice.one_in(3) => {
                let open = self.engine.new_unknown(last.sort);
                self.engine.store.with_item(redex, at, open)
            }
            _ => redex,
        }
    }

    fn integer(&mut self) -> Term {
        let value = match self.dice.below(24) {
            0 => self.dice.below(2000) as i64 - 1000,
            1..4 => self.dice.below(12) as i64,
            _ => self.dice.element(&INTEGERS).unwrap_or(0),
        };
        self.engine.store.integer(value)
    }

    fn name(&mut self, prefix: &str) -> Term {
        let first = self.distinct_names.as_ref().map_or_else(|| self.dice.below(CLASHING_NAMES), |_| 0);
        for number in first.. {
            let (stem, round) = (NAMES[number % NAMES.len()], number / NAMES.len());
            let name = match (prefix, round) {
                ("", 0) => self.engine.store.symbol(stem),
                (_, 0) => self.engine.store.symbol(&format!("{prefix}{stem}")),
                _ => self.engine.store.symbol(&format!("{prefix}{stem}{round}")),
            };
            if self.engine.store.is_variable(name)
                && self.distinct_names.as_mut().is_none_or(|taken| taken.insert(name))
            {
                return name;
            }
        }
        Term::NIL
    }

    pub fn symbol_for(&mut self, pattern: &Pattern) -> Term {
        let prefix = if let Pattern::SymbolPrefix(prefix) = pattern { prefix.as_str() } else { "" };
        let mut name = self.name(prefix);
        while !self.engine.matches(pattern, name, Frame::NONE).unwrap_or(true) {
            name = self.engine.store.fresh(name, &mut self.engine.store.suffix(name));
        }
        name
    }

    /// The term with each use of a variable made one that is bound there, and other terms where none is.
    pub fn closed(&mut self, term: Term, bound: &mut Vec<Term>) -> Result<Option<Term>> {
        self.closed_under(term, bound, 1)
    }

    /// `size` falls within each term that stands in for a variable, since a `let` would else beget another without end.
    fn closed_under(&mut self, term: Term, bound: &mut Vec<Term>, size: i64) -> Result<Option<Term>> {
        if let Some((_, sort)) = self.engine.store.as_unknown(term) {
            let mut fitting = Terms::new();
            for &name in bound.iter() {
                fitting.extend(self.engine.is_sort(sort, name)?.then_some(name));
            }
            if let Some(name) = self.dice.element(&fitting) {
                return Ok(Some(name));
            }
            let other = self.engine.new_unknown(sort);
            let filled = self.fill_unknown(other, sort, size, false)?.then(|| self.engine.resolve(other));
            return filled.map_or(Ok(None), |filled| deep(|| self.closed_under(filled, bound, size - 1)));
        }
        if self.engine.store.is_variable(term) && !bound.contains(&term) {
            return Ok(self.dice.element(bound));
        }
        if let Some(mut opened) = self.engine.store.open(term) {
            for position in 0..opened.parts.len() {
                let (outer, (part, role)) = (bound.len(), opened.parts[position]);
                let part = match role {
                    Role::Binder(_) | Role::Fixed => self.grounded(part, 1)?,
                    Role::Outside => deep(|| self.closed_under(part, bound, size))?,
                    Role::Scoped(scope) => {
                        bound.extend(opened.names(scope));
                        deep(|| self.closed_under(part, bound, size))?
                    }
                };
                bound.truncate(outer);
                let Some(part) = part else { return Ok(None) };
                opened.parts[position].0 = part;
            }
            return Ok(Some(self.engine.store.close(&opened)));
        }
        let (kind, mut items) = (self.engine.store.kind(term), Terms::from_slice(self.engine.store.items(term)));
        for item in &mut items {
            let Some(closed) = deep(|| self.closed_under(*item, bound, size))? else { return Ok(None) };
            *item = closed;
        }
        Ok(Some(if kind >= Kind::List { self.engine.store.build(kind, &items) } else { term }))
    }
}
