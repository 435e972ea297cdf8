//! Running flat code.

use super::code::{Body, Code, Op, Register};
use super::region::{Cell, Cells};
use super::{Attempt, Machine, Stop};
use crate::engine::evaluation::DISCARDED;
use crate::table::Builtin;
use crate::table::ir::JudgmentId;
use crate::term::{Kind, Suffix, Term};

/// Code remembers no results. A call that takes more calls than this is left to the general engine, which does, and so
/// is every later call of its function from a rule.
const MOST_CALLS: u32 = 64;

#[derive(Default)]
pub(super) struct Registers {
    cells: Vec<Cell>,
    /// Where the registers of the next call begin.
    used: usize,
    /// The calls made so far for the outermost one, if one is under way.
    calls: u32,
    /// By their places in the program.
    is_costly: Vec<bool>,
    /// Gives the priorities of branches.
    pub puts: u32,
}

impl Machine<'_, '_> {
    /// Runs code on its arguments, and gives what `then` makes of its registers if no test fails.
    #[inline]
    pub fn run<T>(&mut self, code: &Code, arguments: &[Cell], then: impl FnOnce(&[Cell]) -> T) -> Attempt<Option<T>> {
        let (base, registers) = (self.registers.used, &mut self.registers);
        registers.used += code.registers;
        if registers.cells.len() < registers.used {
            registers.cells.resize(2 * registers.used, Cell::FALSE);
        }
        arguments.iter().zip(&mut registers.cells[base..]).for_each(|(argument, register)| *register = *argument);
        let is_through = self.run_ops(&code.ops, base);
        self.registers.used = base;
        Ok(is_through?.then(|| then(&self.registers.cells[base..])))
    }

    /// The same for the code of a rule or a clause, which a profile counts.
    #[inline]
    pub fn run_rule<T>(
        &mut self,
        code: &Code,
        arguments: &[Cell],
        then: impl FnOnce(&[Cell]) -> T,
    ) -> Attempt<Option<T>> {
        self.engine.observer.with_profile(|profile| profile.enter(code.rule));
        let outcome = self.run(code, arguments, then);
        self.engine.observer.with_profile(|profile| profile.leave());
        outcome
    }

    #[inline]
    fn gather(&self, base: usize, registers: &[Register]) -> Cells {
        registers.iter().map(|&register| self.registers.cells[base + register as usize]).collect()
    }

    /// Whether every test has passed and every call is defined.
    fn run_ops(&mut self, ops: &[Op], base: usize) -> Attempt<bool> {
        let mut next = 0;
        while let Some(op) = ops.get(next) {
            next += 1;
            let read = |machine: &Self, register: &Register| machine.registers.cells[base + *register as usize];
            let (to, value) = match op {
                Op::Constant { to, term } => (to, Cell::of(*term)),
                Op::Copy { to, from } => (to, read(self, from)),
                Op::Item { to, of, position } => (to, self.item(read(self, of), *position as usize)?),
                Op::Parent { to, depth } => (to, self.cursor.frames[*depth as usize].parent),
                Op::HasLength { of, length } if self.length(read(self, of))? == Some(*length as usize) => continue,
                Op::IsAtom { of, atom } if self.is_atom(read(self, of), *atom)? => continue,
                Op::IsOf { of, sort } if self.is_of(*sort, read(self, of))? => continue,
                Op::AreEqual(a, b) if self.equal(read(self, a), read(self, b))? => continue,
                Op::IsTrue(test) if !self.is_atom(read(self, test), Term::FALSE)? => continue,
                Op::HasLength { .. } | Op::IsAtom { .. } | Op::IsOf { .. } | Op::AreEqual(..) | Op::IsTrue(_) => {
                    return Ok(false);
                }
                Op::Decline => return Err(Stop::Declined),
                Op::Skip(count) => {
                    next += *count as usize;
                    continue;
                }
                Op::SkipIf { test, is_true, count } => {
                    next += if self.is_atom(read(self, test), Term::FALSE)? != *is_true { *count as usize } else { 0 };
                    continue;
                }
                Op::Group { to, kind: Kind::List, items } => (to, self.list(&self.gather(base, items))?),
                Op::Group { to, kind, items } => {
                    let items = self.intern_all(&self.gather(base, items))?;
                    (to, Cell::of(self.engine.build(*kind, &items)?))
                }
                Op::Substitute { to, body, pairs } => {
                    (to, self.substitute(read(self, body), &self.gather(base, pairs))?)
                }
                Op::Holds { to, code } => (to, Cell::of(Term::boolean(self.run_ops(code, base)?))),
                Op::Builtin { to, builtin, arguments } => {
                    let Some(value) = self.builtin(*builtin, &self.gather(base, arguments))? else { return Ok(false) };
                    (to, value)
                }
                Op::Call { to, function, arguments } => {
                    let Some(value) = self.call(*function, &self.gather(base, arguments))? else { return Ok(false) };
                    (to, value)
                }
                Op::Solve { to, judgment, inputs, any_will_do } => {
                    let Some(value) = self.solve(*judgment, &self.gather(base, inputs), *any_will_do)? else {
                        return Ok(false);
                    };
                    (to, value)
                }
                Op::Fresh { to, stems } => {
                    self.fresh(stems, base, base + *to as usize)?;
                    continue;
                }
            };
            self.registers.cells[base + *to as usize] = value;
        }
        Ok(true)
    }

    /// A stand-in may stand for an atom too.
    #[inline]
    fn is_atom(&self, cell: Cell, atom: Term) -> Attempt<bool> {
        if cell.node().is_some() { self.length(cell).map(|_| false) } else { Ok(cell == Cell::of(atom)) }
    }

    #[inline]
    fn builtin(&mut self, builtin: Builtin, arguments: &[Cell]) -> Attempt<Option<Cell>> {
        let truth = |truth: bool| Ok(Some(Cell::of(Term::boolean(truth))));
        if let [a, b] = *arguments
            && let (Some(a), Some(b)) = (a.as_small(), b.as_small())
        {
            // Small integers have 31 bits, so nothing here overflows.
            let mut number = |value: i64| Ok(Some(Cell::of(self.engine.store.integer(value))));
            match builtin {
                Builtin::Add => return number(a + b),
                Builtin::Subtract => return number(a - b),
                Builtin::Less => return truth(a < b),
                Builtin::Equal => return truth(a == b),
                _ => {}
            }
        }
        self.other_builtin(builtin, arguments)
    }

    fn other_builtin(&mut self, builtin: Builtin, arguments: &[Cell]) -> Attempt<Option<Cell>> {
        let truth = |truth: bool| Some(Cell::of(Term::boolean(truth)));
        Ok(match (builtin, arguments) {
            (Builtin::Equal, &[a, b]) => truth(self.equal(a, b)?),
            (Builtin::Different, &[a, b]) => truth(!self.equal(a, b)?),
            (Builtin::Get, &[map, key]) if map.node().is_some() => self.get(map, key)?,
            (Builtin::Has, &[map, key]) if map.node().is_some() => truth(self.get(map, key)?.is_some()),
            (Builtin::Put, &[map, key, value]) if self.dispatch.has_uniform_maps() => Some(self.put(map, key, value)?),
            (Builtin::Delete, &[map, key]) if self.dispatch.has_uniform_maps() => Some(self.delete(map, key)?),
            _ => {
                let arguments = self.intern_all(arguments)?;
                self.engine.builtin(builtin, &arguments)?.map(Cell::of)
            }
        })
    }

    /// `None` is a partial function's lack of a result.
    pub fn call(&mut self, function: u16, arguments: &[Cell]) -> Attempt<Option<Cell>> {
        let callee = &self.program.functions[function as usize];
        let is_outermost = self.registers.calls == 0;
        let is_costly = is_outermost && self.registers.is_costly.get(function as usize) == Some(&true);
        if let Some(body) = callee.body.as_ref().filter(|_| !is_costly) {
            self.registers.calls += 1;
            let result =
                if self.registers.calls > MOST_CALLS { Err(Stop::Declined) } else { self.apply(body, arguments) };
            if is_outermost && std::mem::take(&mut self.registers.calls) > MOST_CALLS {
                *super::dispatch::grown_to(&mut self.registers.is_costly, function as usize) = true;
            }
            match result {
                Ok(None) if !self.engine.semantics.functions[callee.id].partial => {}
                Err(Stop::Declined) if is_outermost => {}
                result => {
                    self.engine.observer.with_profile(|profile| profile.functions[callee.id].note(false));
                    return result;
                }
            }
        }
        let arguments = self.intern_all(arguments)?;
        Ok(self.engine.call_exactly(callee.id, &arguments)?.map(Cell::of))
    }

    fn apply(&mut self, body: &Body, arguments: &[Cell]) -> Attempt<Option<Cell>> {
        self.run(&body.domain, arguments, |_| ())?.ok_or(Stop::Declined)?;
        for clause in &body.clauses {
            if let Some(result) = self.run_rule(clause, arguments, |registers| registers[clause.result as usize])? {
                if let Some(range) = body.range.as_ref().filter(|_| result != Cell::of(DISCARDED)) {
                    self.run(range, &[result], |_| ())?.ok_or(Stop::Declined)?;
                }
                self.engine.observer.note_fired(clause.rule);
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn solve(&mut self, judgment: JudgmentId, inputs: &[Cell], any_will_do: bool) -> Attempt<Option<Cell>> {
        let inputs = self.intern_all(inputs)?;
        let inputs = self.engine.store.tuple(&inputs);
        let results = self.engine.solve(judgment, inputs)?;
        match self.engine.store.items(results) {
            [_, _, ..] if !any_will_do => Err(Stop::Declined),
            results => Ok(results.first().map(|&result| Cell::of(result))),
        }
    }

    /// The redex is in the register at `base`.
    #[inline(never)]
    fn fresh(&mut self, stems: &[Term], base: usize, to: usize) -> Attempt<()> {
        let mut highest = self.summary(self.registers.cells[base])?.suffix.max(self.suffix_of_context()?);
        highest = stems.iter().map(|&stem| self.engine.store.saturated_suffix(stem)).fold(highest, u32::max);
        let mut suffix = Suffix::from(Some(highest).filter(|&highest| highest < u32::MAX).ok_or(Stop::Declined)?);
        for (register, &stem) in (to..).zip(stems) {
            self.registers.cells[register] = Cell::of(self.engine.store.fresh(stem, &mut suffix));
        }
        Ok(())
    }
}
