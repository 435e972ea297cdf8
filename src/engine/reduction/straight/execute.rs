//! Running flat code.

use super::cell::{Cell, Cells};
use super::code::{Body, Code, OWN_REGISTERS, Op, REGISTERS, Register, Registers};
use super::{Attempt, Machine, Stop};
use crate::engine::Shortcut;
use crate::engine::evaluation::DISCARDED;
use crate::table::Builtin;
use crate::table::ir::JudgmentId;
use crate::term::{Kind, Suffix, Term};

/// Code remembers no results. A call that takes more calls than this is left to the general engine, which does, and so
/// is every later call of its function from a rule.
const MOST_CALLS: u32 = 64;

#[derive(Default)]
pub(super) struct Calls {
    /// Those made so far for the outermost one, if one is under way.
    made: u32,
    /// By the functions' places in the program.
    is_costly: Vec<bool>,
}

#[inline(always)]
pub(super) fn read(registers: &Registers, register: Register) -> Cell {
    registers[usize::from(register) % REGISTERS]
}

#[inline(always)]
fn each<'r>(registers: &'r Registers, some: &'r [Register]) -> impl Iterator<Item = Cell> + 'r {
    some.iter().map(|&register| read(registers, register))
}

impl Machine<'_, '_> {
    /// Runs `body` with registers that nothing else uses.
    #[inline(always)]
    pub fn with_registers<T>(&mut self, body: impl FnOnce(&mut Self, &mut Registers) -> Attempt<T>) -> Attempt<T> {
        let mut registers = self.dispatch.tables.registers.pop().map_or_else(|| self.new_registers(), Ok)?;
        let outcome = body(self, &mut registers);
        self.dispatch.tables.registers.push(registers);
        outcome
    }

    #[cold]
    fn new_registers(&mut self) -> Attempt<Box<Registers>> {
        let mut registers = Box::new([Cell::FALSE; REGISTERS]);
        for (register, &constant) in registers[OWN_REGISTERS..].iter_mut().zip(&self.program.constants) {
            *register = self.classified(Cell::of(constant))?;
        }
        Ok(registers)
    }

    /// The result of a rule or a clause whose redex or arguments are in the first registers.
    #[inline(always)]
    pub fn run_rule(&mut self, code: &Code, registers: &mut Registers) -> Attempt<Option<Cell>> {
        self.engine.observer.with_profile(|profile| profile.enter(code.rule));
        let is_through = self.run(&code.ops, registers);
        self.engine.observer.with_profile(|profile| profile.leave());
        Ok(is_through?.then(|| read(registers, code.result)))
    }

    /// Whether every test has passed and every call is defined.
    fn run(&mut self, ops: &[Op], registers: &mut Registers) -> Attempt<bool> {
        let mut ops = ops.iter();
        while let Some(op) = ops.next() {
            let (to, value) = match *op {
                Op::Copy { to, from } => (to, read(registers, from)),
                Op::Unpack { to, of, length } => {
                    self.unpack(read(registers, of), &mut registers[to.into()..][..length.into()])?;
                    continue;
                }
                Op::Parent { to, depth } => (to, self.cursor.frames[usize::from(depth)].parent),
                Op::HasLength { of, length } if self.length(read(registers, of))? == Some(length.into()) => continue,
                Op::IsAtom { of, atom } if read(registers, of) == Cell::of(atom) => continue,
                Op::IsOf { of, sort } if self.is_of(sort, read(registers, of))? => continue,
                Op::AreEqual(a, b) if self.equal(read(registers, a), read(registers, b))? => continue,
                Op::IsTrue(test) if read(registers, test) != Cell::FALSE => continue,
                Op::HasLength { .. } | Op::IsAtom { .. } | Op::IsOf { .. } | Op::AreEqual(..) | Op::IsTrue(_) => {
                    return Ok(false);
                }
                Op::SkipIf { test, is_true, .. } if (read(registers, test) != Cell::FALSE) != is_true => continue,
                Op::Skip(count) | Op::SkipIf { count, .. } => {
                    ops = ops.as_slice()[count.into()..].iter();
                    continue;
                }
                Op::Group { to, kind: Kind::List, ref items } => (to, self.list(each(registers, items))?),
                Op::Builtin { to, builtin, ref arguments }
                    if let [a, b] = **arguments
                        && let Some(value) = self.arithmetic(builtin, read(registers, a), read(registers, b)) =>
                {
                    (to, value)
                }
                Op::Call { to, function, ref arguments } => match self.call(function, registers, arguments)? {
                    Some(value) => (to, value),
                    None => return Ok(false),
                },
                _ if self.run_long(op, registers)? => continue,
                _ => return Ok(false),
            };
            registers[usize::from(to) % REGISTERS] = value;
        }
        Ok(true)
    }

    /// The operations that take long anyway, kept apart so that the loop over the others stays small.
    #[inline(never)]
    fn run_long(&mut self, op: &Op, registers: &mut Registers) -> Attempt<bool> {
        let gather = |some: &[Register]| each(registers, some).collect::<Cells>();
        let (to, value) = match *op {
            Op::Group { to, kind, ref items } => {
                let items = self.intern_all(&gather(items))?;
                (to, Some(Cell::of(self.engine.build(kind, &items)?)))
            }
            Op::Substitute { to, body, ref pairs } => {
                (to, Some(self.substitute(read(registers, body), &gather(pairs))?))
            }
            Op::Builtin { to, builtin, ref arguments } => (to, self.builtin(builtin, &gather(arguments))?),
            Op::Solve { to, judgment, ref inputs, any_will_do } => {
                (to, self.solve(judgment, &gather(inputs), any_will_do)?)
            }
            Op::Holds { to, ref code } => (to, Some(Cell::of(Term::boolean(self.run(code, registers)?)))),
            Op::Fresh { to, ref stems } => {
                return self.fresh(stems, registers[0], &mut registers[to.into()..]).map(|()| true);
            }
            _ => return Err(Stop::Declined),
        };
        let Some(value) = value else { return Ok(false) };
        registers[usize::from(to)] = value.term().map_or(value, |term| self.dispatch.cell(term));
        Ok(true)
    }

    /// The commonest operations on integers.
    #[inline(always)]
    fn arithmetic(&mut self, builtin: Builtin, a: Cell, b: Cell) -> Option<Cell> {
        let store = &mut self.engine.store;
        let (a, b) = (store.as_modest(a.term()?)?, store.as_modest(b.term()?)?);
        Some(self.dispatch.cell(match builtin {
            Builtin::Add => store.integer(a + b),
            Builtin::Subtract => store.integer(a - b),
            Builtin::Less => Term::boolean(a < b),
            Builtin::Equal => Term::boolean(a == b),
            _ => return None,
        }))
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Cell]) -> Attempt<Option<Cell>> {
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

    /// Calls a guard or a clean-up.
    pub fn call_on(&mut self, function: u16, state: Cell) -> Attempt<Option<Cell>> {
        self.with_registers(|machine, registers| {
            registers[0] = state;
            machine.call(function, registers, &[0])
        })
    }

    /// `None` is a partial function's lack of a result.
    #[inline(never)]
    fn call(&mut self, function: u16, outer: &Registers, arguments: &[Register]) -> Attempt<Option<Cell>> {
        let callee = &self.program.functions[usize::from(function)];
        let is_outermost = self.calls.made == 0;
        let is_costly = is_outermost && self.calls.is_costly.get(usize::from(function)) == Some(&true);
        if let Some(body) = callee.body.as_ref().filter(|_| !is_costly) {
            self.calls.made += 1;
            let result = self.with_registers(|machine, registers| {
                registers.iter_mut().zip(each(outer, arguments)).for_each(|(register, argument)| *register = argument);
                if machine.calls.made > MOST_CALLS { Err(Stop::Declined) } else { machine.apply(body, registers) }
            });
            if is_outermost && std::mem::take(&mut self.calls.made) > MOST_CALLS {
                *super::dispatch::grown_to(&mut self.calls.is_costly, function.into()) = true;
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
        let arguments = self.intern_all(&each(outer, arguments).collect::<Cells>())?;
        Ok(self.engine.call_exactly(callee.id, &arguments)?.map(|result| self.dispatch.cell(result)))
    }

    #[inline(always)]
    fn apply(&mut self, body: &Body, registers: &mut Registers) -> Attempt<Option<Cell>> {
        self.run(&body.domain.ops, registers)?.then_some(()).ok_or(Stop::Declined)?;
        for clause in &body.clauses {
            if let Some(result) = self.run_rule(clause, registers)? {
                if let Some(range) = body.range.as_ref().filter(|_| result != Cell::of(DISCARDED)) {
                    registers[0] = result;
                    self.run(&range.ops, registers)?.then_some(()).ok_or(Stop::Declined)?;
                }
                self.engine.note_shortcut(Shortcut::CallByCode);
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

    fn fresh(&mut self, stems: &[Term], redex: Cell, names: &mut [Cell]) -> Attempt<()> {
        let mut highest = self.summary(redex)?.suffix.max(self.suffix_of_context()?);
        highest = stems.iter().map(|&stem| self.engine.store.saturated_suffix(stem)).fold(highest, u32::max);
        let mut suffix = Suffix::from(Some(highest).filter(|&highest| highest < u32::MAX).ok_or(Stop::Declined)?);
        self.engine.note_shortcut(Shortcut::FreshNameByCode);
        for (name, &stem) in names.iter_mut().zip(stems) {
            *name = Cell::of(self.engine.store.fresh(stem, &mut suffix));
        }
        Ok(())
    }
}
