//! From a relation's rules, and the functions that they call, to flat code. `None` is whatever may match in several
//! ways or needs more than the code can do.

use rustc_hash::FxHashMap;

use super::code::{Body, Callee, Code, OWN_REGISTERS, Op, Program, REGISTERS, Register, RuleCode, Sight, Write};
use crate::engine::Engine;
use crate::engine::reduction::classes::Classes;
use crate::engine::reduction::reach::{Effect, Reach};
use crate::table::Builtin;
use crate::table::ir::*;
use crate::term::{Kind, Term};

struct Compiler<'c, 's> {
    engine: &'c Engine<'s>,
    program: &'c mut Program,
    ops: Vec<Op>,
    registers: usize,
    slots: FxHashMap<Slot, Register>,
    /// Whether fresh names may be made here, and whether some are.
    may_make_names: bool,
    makes_names: bool,
}

/// Whether the automaton has already shown that a pattern's outline fits.
#[derive(Clone, Copy, PartialEq)]
enum Outline {
    Fits,
    Unknown,
}

fn single(item: &Item) -> Option<&Pattern> {
    if let Item::One(pattern) = item { Some(pattern) } else { None }
}

fn plain(piece: &Piece) -> Option<&Template> {
    if let Piece::One(template) = piece { Some(template) } else { None }
}

impl Program {
    pub fn of(engine: &Engine<'_>, id: RelationId) -> Program {
        let (relation, mut program) = (&engine.semantics.relations[id], Program::default());
        for group in &relation.groups {
            let is_exact = engine.semantics.spines[group.spine as usize].exact;
            let compile = |rule| Compiler::new(engine, &mut program, 1).rule(rule).filter(|_| is_exact);
            let rules = group.rules.iter().map(compile).collect();
            program.rules.push(rules);
        }
        for group in &relation.groups {
            let is_exact = engine.semantics.spines[group.spine as usize].exact;
            let sights = group.rules.iter().map(|rule| program.sight(engine, rule).filter(|_| is_exact)).collect();
            program.sights.push(sights);
        }
        [program.guard, program.cleanup] =
            [relation.guard, relation.cleanup].map(|function| program.callee(engine, function?, 1));
        let mut next = 0;
        while let Some(&Callee { id, arity, .. }) = program.functions.get(next) {
            program.functions[next].body = program.body(engine, &engine.semantics.functions[id], arity);
            next += 1;
        }
        program
    }

    fn sight<'s>(&mut self, engine: &Engine<'s>, reduction: &'s Reduction) -> Option<Sight> {
        if reduction.local {
            return Some(Sight { depth: 0, lists: Vec::new(), effect: Effect::Independent });
        }
        let (Reach { questions, depth, effect }, mut lists) = (engine.reach(reduction)?, Vec::new());
        for (depth, pattern) in questions {
            let sort = self.sort(engine, pattern)?;
            lists.extend(matches!(pattern, Pattern::Group(_)).then_some((depth, sort)));
        }
        Some(Sight { depth, lists, effect })
    }

    /// The place of a pattern's outline among the sorts.
    fn sort(&mut self, engine: &Engine<'_>, pattern: &Pattern) -> Option<u8> {
        let outline = pattern.outline();
        let is_same = |known: &Pattern| match (known, &outline) {
            (Pattern::Sort(a), Pattern::Sort(b)) => a == b,
            (Pattern::Sort(_), _) | (_, Pattern::Sort(_)) => false,
            _ => format!("{known:?}") == format!("{outline:?}"),
        };
        let position = self.sorts.iter().position(is_same).unwrap_or(self.sorts.len());
        if position == self.sorts.len() {
            (position < 64 && Classes::can_tell(engine.semantics, &outline)).then(|| self.sorts.push(outline))?;
        }
        Some(position as u8)
    }

    fn callee(&mut self, engine: &Engine<'_>, id: FunctionId, arity: usize) -> Option<u16> {
        let id = engine.function_meant(id);
        let known = self.functions.iter().position(|callee| (callee.id, callee.arity) == (id, arity));
        let position = known.unwrap_or(self.functions.len());
        self.functions.extend(known.is_none().then_some(Callee { id, arity, body: None }));
        position.try_into().ok()
    }

    fn body<'s>(&mut self, engine: &Engine<'s>, function: &'s Function, arity: usize) -> Option<Body> {
        let mut domain = Compiler::new(engine, self, arity);
        domain.arguments(&function.domain.pattern, arity).filter(|_| !function.fresh_binders)?;
        let domain = domain.finish(0, 0);
        let range = function.range.as_ref().map(|range| {
            let mut compiler = Compiler::new(engine, self, 1);
            compiler.pattern(&range.pattern, 0, Outline::Unknown).map(|()| compiler.finish(0, 0))
        });
        let range = range.map_or(Some(None), |range| range.map(Some))?;
        let has_other_arity = |clause: &&Rule| matches!(clause.from.core(), Pattern::Group(group) if group.fixed == group.items.len() && group.fixed != arity);
        let compile = |clause: &'s Rule| {
            let mut compiler = Compiler::new(engine, self, arity);
            if clause.from.any(&mut |part| matches!(part, Pattern::InHole(_))) {
                return compiler.outlines(&clause.from, arity).map(|()| compiler.finish(clause.id, 0));
            }
            compiler.arguments(&clause.from, arity)?;
            compiler.premises(&clause.given)?;
            compiler.template(&clause.to).map(|result| compiler.finish(clause.id, result))
        };
        let clauses =
            function.clauses.iter().filter(|clause| !has_other_arity(clause)).map(compile).collect::<Option<_>>()?;
        Some(Body { domain, range, clauses })
    }
}

impl<'c, 's> Compiler<'c, 's> {
    fn new(engine: &'c Engine<'s>, program: &'c mut Program, registers: usize) -> Self {
        let (ops, slots) = Default::default();
        Compiler { engine, program, ops, registers, slots, may_make_names: false, makes_names: false }
    }

    fn finish(self, rule: RuleId, result: Register) -> Code {
        Code { rule, ops: self.ops, result }
    }

    /// The first of so many new registers.
    fn reserve(&mut self, count: usize) -> Option<Register> {
        self.registers += count;
        (self.registers <= OWN_REGISTERS).then_some((self.registers - count) as Register)
    }

    /// Adds an operation that fills a new register.
    fn emit(&mut self, op: impl FnOnce(Register) -> Op) -> Option<Register> {
        let to = self.reserve(1)?;
        self.ops.push(op(to));
        Some(to)
    }

    fn rule(mut self, reduction: &'s Reduction) -> Option<RuleCode> {
        let rule = &reduction.rule;
        self.pattern(&rule.from, 0, Outline::Fits)?;
        let (mut way, mut hole) = (Vec::new(), None);
        if !reduction.local {
            hole = self.context(&reduction.within, &mut way)?;
        }
        self.may_make_names = true;
        self.premises(&rule.given)?;
        self.may_make_names = false;
        let result = self.template(&rule.to)?;
        let writes =
            reduction.into.as_ref().map_or(Some(Vec::new()), |into| self.writes(into, &rule.variables, &way, hole))?;
        let (reads_context, is_fallback) = (!reduction.local, rule.otherwise);
        Some(RuleCode { code: self.finish(rule.id, result), reads_context, is_fallback, writes })
    }

    /// Matches what stands beside the way down, in lists of fixed length, to a hole or to the name of a context. That
    /// name gets no value, so code that needs it is not made. `way` gets each list's registers, `None` for the way on.
    fn context(&mut self, pattern: &'s Pattern, way: &mut Vec<Vec<Option<Register>>>) -> Option<Option<Slot>> {
        let group = match pattern {
            Pattern::Hole | Pattern::Sort(_) => return Some(None),
            Pattern::Bind(slot, inner) if matches!(**inner, Pattern::Sort(_)) => return Some(Some(*slot)),
            Pattern::Group(group) if group.kind == Kind::List => group,
            _ => return None,
        };
        let items: Vec<&Pattern> = group.items.iter().map(single).collect::<Option<_>>()?;
        let holders: Vec<usize> = (0..items.len()).filter(|&at| self.engine.may_hold_own_hole(items[at])).collect();
        let ([onwards], depth) = (<[usize; 1]>::try_from(holders).ok()?, way.len().try_into().ok()?);
        let (of, mut registers) = (self.emit(|to| Op::Parent { to, depth })?, Vec::new());
        let first = self.unpack(of, items.len())?;
        for (position, &item) in items.iter().enumerate() {
            let register = (position != onwards).then_some(first + position as Register);
            register.map_or(Some(()), |register| self.pattern(item, register, Outline::Fits))?;
            registers.push(register);
        }
        way.push(registers);
        self.context(items[onwards], way)
    }

    /// An `into` that keeps the way down, as the items beside it that it replaces.
    fn writes(
        &mut self,
        mut into: &'s Template,
        variables: &[Variable],
        way: &[Vec<Option<Register>>],
        hole: Option<Slot>,
    ) -> Option<Vec<Write<Register>>> {
        let mut writes = Vec::new();
        for (depth, old) in way.iter().enumerate() {
            let Template::Group(Kind::List, pieces) = into else { return None };
            for (position, (piece, old)) in pieces.iter().zip(old).enumerate() {
                let Some(old) = *old else {
                    into = plain(piece)?;
                    continue;
                };
                let value = self.template(plain(piece).filter(|_| !self.engine.offers_hole(piece, variables))?)?;
                let (depth, position) = (depth.try_into().ok()?, position.try_into().ok()?);
                writes.extend((value != old).then_some(Write { depth, position, value }));
            }
            (pieces.len() == old.len()).then_some(())?;
        }
        matches!(into, Template::Variable(slot) if Some(*slot) == hole).then_some(writes)
    }

    fn unpack(&mut self, of: Register, length: usize) -> Option<Register> {
        let to = self.reserve(length)?;
        self.ops.push(Op::Unpack { to, of, length: length.try_into().ok()? });
        Some(to)
    }

    /// The tuple of arguments, which are in the first registers. An ellipsis that names nothing may take several.
    fn arguments(&mut self, pattern: &'s Pattern, arity: usize) -> Option<()> {
        let Pattern::Group(group) = pattern else { return None };
        let (spare, mut patterns) = (arity.checked_sub(group.fixed)?, Vec::new());
        for item in &group.items {
            match item {
                Item::One(pattern) => patterns.push(pattern),
                Item::Many(Repeat { pattern: sort @ Pattern::Sort(_), length: None, .. }) if group.unique => {
                    patterns.extend(std::iter::repeat_n(sort, spare));
                }
                Item::Many(_) => return None,
            }
        }
        (patterns.len() == arity && arity <= OWN_REGISTERS).then_some(())?;
        patterns
            .into_iter()
            .enumerate()
            .try_for_each(|(at, pattern)| self.pattern(pattern, at.try_into().ok()?, Outline::Unknown))
    }

    /// For a clause that searches its arguments: their classes tell where the search would find nothing.
    fn outlines(&mut self, pattern: &'s Pattern, arity: usize) -> Option<()> {
        let Pattern::Group(group) = pattern else { return None };
        (group.items.len() == arity).then_some(())?;
        for (of, item) in (0..=Register::MAX).zip(&group.items) {
            self.ops.push(Op::IsOf { of, sort: self.program.sort(self.engine, single(item)?)? });
        }
        self.ops.push(Op::Decline);
        Some(())
    }

    fn pattern(&mut self, pattern: &'s Pattern, of: Register, outline: Outline) -> Option<()> {
        let binds_nothing = || !pattern.any(&mut |part| matches!(part, Pattern::Bind(..) | Pattern::InHole(_)));
        let op = match pattern {
            Pattern::Sort(Sort::Any) => return Some(()),
            _ if outline == Outline::Fits && !pattern.has_ties() && binds_nothing() => return Some(()),
            Pattern::Sort(_) => Op::IsOf { of, sort: self.program.sort(self.engine, pattern)? },
            Pattern::Literal(atom) => Op::IsAtom { of, atom: *atom },
            Pattern::Hole => Op::IsAtom { of, atom: Term::HOLE },
            Pattern::Same(slot, _) => Op::AreEqual(*self.slots.get(slot)?, of),
            Pattern::Equal(template) => Op::AreEqual(self.template(template)?, of),
            Pattern::Bind(slot, inner) => {
                self.slots.insert(*slot, of);
                return self.pattern(inner, of, outline);
            }
            Pattern::HideHole(inner) => return self.pattern(inner, of, outline),
            Pattern::Guarded(inner, premises) => {
                return self.pattern(inner, of, outline).and_then(|()| self.premises(premises));
            }
            Pattern::Group(group) if group.kind == Kind::List => {
                let length = group.items.len().try_into().ok()?;
                self.ops.extend((outline == Outline::Unknown).then_some(Op::HasLength { of, length }));
                return self.items(group, of, outline);
            }
            _ => return None,
        };
        self.ops.push(op);
        Some(())
    }

    fn items(&mut self, group: &'s Group, of: Register, outline: Outline) -> Option<()> {
        let first = self.unpack(of, group.items.len())?;
        (first..).zip(&group.items).try_for_each(|(register, item)| self.pattern(single(item)?, register, outline))
    }

    fn premises(&mut self, premises: &'s [Premise]) -> Option<()> {
        premises.iter().try_for_each(|premise| self.condition(&premise.condition))
    }

    fn condition(&mut self, condition: &'s Condition) -> Option<()> {
        let op = match condition {
            Condition::Test(test) => Op::IsTrue(self.template(test)?),
            Condition::Not(premises) => Op::IsAtom { of: self.holds(premises)?, atom: Term::FALSE },
            Condition::And(premises) => return self.premises(premises),
            Condition::Where(pattern, value) => {
                return self.template(value).and_then(|value| self.pattern(pattern, value, Outline::Unknown));
            }
            Condition::Judgment { judgment, inputs, outputs: outputs @ Pattern::Group(group) } => {
                let engine = self.engine;
                (!engine.semantics.judgments[engine.judgment_meant(*judgment)].unknowns).then_some(())?;
                let any_will_do = outputs.names().is_empty()
                    && group.items.iter().all(|item| matches!(item.pattern(), Pattern::Sort(Sort::Any)));
                let (inputs, judgment) = (self.parts(inputs, Kind::Tuple)?, *judgment);
                let results = self.emit(|to| Op::Solve { to, judgment, inputs, any_will_do })?;
                return self.items(group, results, Outline::Unknown);
            }
            Condition::Fresh(Pattern::Group(names), Template::Literal(stems)) => return self.fresh(names, *stems),
            _ => return None,
        };
        self.ops.push(op);
        Some(())
    }

    fn fresh(&mut self, names: &'s Group, stems: Term) -> Option<()> {
        (self.may_make_names && names.kind == Kind::Tuple && !std::mem::replace(&mut self.makes_names, true))
            .then_some(())?;
        let stems: Box<[Term]> = self.engine.store.items(stems).into();
        let to = self.reserve(stems.len())?;
        self.ops.push(Op::Fresh { to, stems });
        (to..).zip(&names.items).try_for_each(|(name, item)| self.pattern(single(item)?, name, Outline::Unknown))
    }

    fn holds(&mut self, premises: &'s [Premise]) -> Option<Register> {
        let (outer, slots) = (std::mem::take(&mut self.ops), self.slots.clone());
        let may_make_names = std::mem::take(&mut self.may_make_names);
        self.premises(premises)?;
        let code = std::mem::replace(&mut self.ops, outer);
        (self.slots, self.may_make_names) = (slots, may_make_names);
        self.emit(|to| Op::Holds { to, code })
    }

    fn constant(&mut self, term: Term) -> Option<Register> {
        let register =
            OWN_REGISTERS + self.program.constants.get_index_of(&term).unwrap_or(self.program.constants.len());
        (register < REGISTERS).then(|| self.program.constants.insert(term)).map(|_| register as Register)
    }

    /// A register that starts with a constant and may be overwritten.
    fn variable(&mut self, term: Term) -> Option<Register> {
        self.constant(term).and_then(|from| self.emit(|to| Op::Copy { to, from }))
    }

    fn pieces(&mut self, pieces: &'s [Piece]) -> Option<Box<[Register]>> {
        pieces.iter().map(|piece| self.template(plain(piece)?)).collect()
    }

    /// The items of a list or a tuple that a template spells out.
    fn parts(&mut self, template: &'s Template, kind: Kind) -> Option<Box<[Register]>> {
        let store = &self.engine.store;
        match template {
            Template::Group(own, pieces) if *own == kind => self.pieces(pieces),
            Template::Literal(term) => {
                store.slice(store.span_if(*term, kind)?).iter().map(|&item| self.constant(item)).collect()
            }
            _ => None,
        }
    }

    fn template(&mut self, template: &'s Template) -> Option<Register> {
        match template {
            Template::Literal(term) => self.constant(*term),
            Template::Variable(slot) => self.slots.get(slot).copied(),
            Template::Group(kind, pieces) => {
                self.pieces(pieces).and_then(|items| self.emit(|to| Op::Group { to, kind: *kind, items }))
            }
            Template::Call(id, pieces) => {
                let (arguments, function) =
                    (self.pieces(pieces)?, self.program.callee(self.engine, *id, pieces.len())?);
                self.emit(|to| Op::Call { to, function, arguments })
            }
            Template::Builtin(Builtin::Subst, pieces) => {
                let (body, pairs) = pieces.split_first()?;
                let body = self.template(plain(body)?)?;
                let pairs =
                    pairs.iter().map(|pair| self.parts(plain(pair)?, Kind::List).filter(|pair| pair.len() == 2));
                let pairs = pairs.collect::<Option<Vec<_>>>()?.concat().into();
                self.emit(|to| Op::Substitute { to, body, pairs })
            }
            Template::Builtin(builtin, pieces) => self
                .pieces(pieces)
                .and_then(|arguments| self.emit(|to| Op::Builtin { to, builtin: *builtin, arguments })),
            Template::Holds(premises) => self.holds(premises),
            Template::If(parts) => {
                let (test, to) = (self.template(&parts[0])?, self.reserve(1)?);
                let ([then, otherwise], skips) =
                    ([self.branch(&parts[1], to)?, self.branch(&parts[2], to)?], |ops: &[Op]| {
                        u16::try_from(ops.len()).ok()
                    });
                self.ops.push(Op::SkipIf { test, is_true: false, count: skips(&then)?.checked_add(1)? });
                self.ops.extend(then.into_iter().chain([Op::Skip(skips(&otherwise)?)]).chain(otherwise));
                Some(to)
            }
            Template::And(parts) | Template::Or(parts) => {
                let is_or = matches!(template, Template::Or(_));
                let to = self.variable(Term::boolean(!is_or))?;
                for part in parts {
                    let ops = self.branch(part, to)?;
                    self.ops.push(Op::SkipIf { test: to, is_true: is_or, count: ops.len().try_into().ok()? });
                    self.ops.extend(ops);
                }
                Some(to)
            }
            _ => None,
        }
    }

    /// The operations that put a template's value in a register, which may be passed over.
    fn branch(&mut self, template: &'s Template, to: Register) -> Option<Vec<Op>> {
        let outer = std::mem::take(&mut self.ops);
        let from = self.template(template)?;
        self.ops.push(Op::Copy { to, from });
        Some(std::mem::replace(&mut self.ops, outer))
    }
}
