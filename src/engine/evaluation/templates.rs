//! Building terms. `None` is the value of an undefined call, and of everything around it.

use crate::engine::{Engine, Frame};
use crate::table::ir::{FRESH_SLOT, Piece, Premise, Template};
use crate::term::{Kind, Term, Terms};
use crate::text::{Error, Result, StopReason};

/// The value of a template, or else an early return of `None`.
macro_rules! defined {
    ($value:expr) => {
        match $value? {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
pub(super) use defined;

impl Engine<'_> {
    #[inline]
    pub fn evaluate(&mut self, template: &Template, frame: Frame) -> Result<Option<Term>> {
        match template {
            Template::Literal(term) => Ok(Some(*term)),
            Template::Variable(slot) => Ok(Some(self.term(frame, *slot))),
            _ => self.evaluate_compound(template, frame),
        }
    }

    /// Evaluates what one solution gives, leaving no trace for the next.
    #[inline]
    pub(in crate::engine) fn conclusion(&mut self, template: &Template, frame: Frame) -> Result<Option<Term>> {
        self.releasing_names(frame, |engine| engine.evaluate(template, frame))
    }

    fn evaluate_compound(&mut self, template: &Template, frame: Frame) -> Result<Option<Term>> {
        match template {
            Template::Group(kind, pieces) => {
                let items = defined!(self.evaluate_pieces(pieces, frame));
                self.build(*kind, &items).map(Some)
            }
            Template::Call(function, pieces) => {
                let arguments = defined!(self.arguments(pieces, frame));
                self.call(*function, &arguments)
            }
            Template::Builtin(builtin, pieces) => {
                let arguments = defined!(self.arguments(pieces, frame));
                self.builtin(*builtin, &arguments)
            }
            Template::If(parts) => {
                let test = defined!(self.evaluate(&parts[0], frame));
                self.evaluate(&parts[if test == Term::FALSE { 2 } else { 1 }], frame)
            }
            _ => self.evaluate_special(template, frame),
        }
    }

    /// Kept apart so that the common forms, which recur deeply, have a small stack frame.
    #[inline(never)]
    fn evaluate_special(&mut self, template: &Template, frame: Frame) -> Result<Option<Term>> {
        Ok(Some(match template {
            Template::Plug(parts, variables) => {
                let (context, filler) =
                    (defined!(self.evaluate(&parts[0], frame)), defined!(self.evaluate(&parts[1], frame)));
                self.plug_built(&parts[0], variables, frame, [context, filler])?
            }
            Template::And(parts) | Template::Or(parts) => {
                let is_and = matches!(template, Template::And(_));
                let mut value = Term::boolean(is_and);
                for part in parts {
                    value = defined!(self.evaluate(part, frame));
                    if (value == Term::FALSE) == is_and {
                        break;
                    }
                }
                value
            }
            Template::Holds(premises) => Term::boolean(self.opaquely(|engine| engine.has_solution(premises, frame))?),
            Template::All(result, premises) => {
                let found = self.results(result, premises, frame, usize::MAX)?;
                self.store.build(Kind::Set, &found)
            }
            Template::First(result, premises) => return Ok(self.results(result, premises, frame, 1)?.first().copied()),
            Template::Load(relation, program) => {
                let program = defined!(self.evaluate(program, frame));
                self.load(*relation, program)?
            }
            Template::Observe(relation, state) => {
                let state = defined!(self.evaluate(state, frame));
                return self.observe(*relation, state);
            }
            Template::Answers(relation, program) => {
                let program = defined!(self.evaluate(program, frame));
                let mut answers = Terms::new();
                self.each_answer(*relation, program, &mut |_, answer| {
                    answers.push(answer);
                    Ok(false)
                })?;
                self.store.build(Kind::Set, &answers)
            }
            Template::Unknown(slot, sort) => {
                let unknown = self.new_unknown(*sort);
                self.bind(frame, *slot, unknown);
                unknown
            }
            _ => return self.evaluate(template, frame),
        }))
    }

    fn results(&mut self, result: &Template, premises: &[Premise], frame: Frame, most: usize) -> Result<Vec<Term>> {
        let mut found = indexmap::IndexSet::<Term, rustc_hash::FxBuildHasher>::default();
        let mut made = Term::UNIT;
        self.opaquely(|engine| {
            engine.each_solution(premises, frame, &mut |engine| {
                let (value, names) = engine
                    .releasing_names(frame, |engine| (engine.evaluate(result, frame), engine.term(frame, FRESH_SLOT)));
                let value = value?;
                made = value.map_or(made, |_| engine.store.with_higher_suffix(made, names));
                found.extend(value.map(|value| if frame.unifies { engine.resolve(value) } else { value }));
                Ok(found.len() >= most)
            })
        })?;
        self.avoid(frame, made);
        Ok(found.into_iter().collect())
    }

    /// A list, set or map that a table asks for.
    #[inline]
    pub fn build(&mut self, kind: Kind, items: &[Term]) -> Result<Term> {
        items.iter().try_for_each(|&item| self.check_item(kind, item))?;
        self.spend(items.len() as u64 / 4)?;
        Ok(self.store.build(kind, items))
    }

    /// Checks that a term may stand in a group of this kind.
    #[inline]
    pub(in crate::engine) fn check_item(&self, kind: Kind, item: Term) -> Result<()> {
        if kind != Kind::Map || self.store.span_if(item, Kind::List).is_some_and(|span| span.len == 2) {
            return Ok(());
        }
        Err(Error::fault(format!("an entry of a map is `(key value)`, and {} is not", self.store.brief(item))))
    }

    /// Refuses a term so large that its size can no longer be counted. Sharing makes one in a few dozen steps.
    #[inline]
    pub fn countable(&self, term: Term) -> Result<Term> {
        match self.store.size(term) {
            u32::MAX => {
                Err(Error::limit(StopReason::Work, format!("a term grew past the limit of {} atoms", u32::MAX)))
            }
            _ => Ok(term),
        }
    }

    /// Functions know nothing of the values of unknowns, so those are put in.
    #[inline]
    pub fn arguments(&mut self, pieces: &[Piece], frame: Frame) -> Result<Option<Terms>> {
        let mut arguments = self.evaluate_pieces(pieces, frame);
        if frame.unifies
            && let Ok(Some(arguments)) = &mut arguments
        {
            arguments.iter_mut().for_each(|argument| *argument = self.resolve(*argument));
        }
        arguments
    }

    #[inline]
    pub fn evaluate_pieces(&mut self, pieces: &[Piece], frame: Frame) -> Result<Option<Terms>> {
        let mut items = Terms::new();
        for piece in pieces {
            match piece {
                Piece::One(template) => items.push(defined!(self.evaluate(template, frame))),
                _ => defined!(self.add_piece(piece, frame, &mut items)),
            }
        }
        Ok(Some(items))
    }

    fn add_piece(&mut self, piece: &Piece, frame: Frame, items: &mut Terms) -> Result<Option<()>> {
        match piece {
            Piece::One(template) => items.push(defined!(self.evaluate(template, frame))),
            Piece::Splice(slot) => {
                let sequence = self.sequence(frame, *slot);
                if sequence.len > 1024 {
                    self.reserve(4 * (items.len() + sequence.len()) * size_of::<Term>())?;
                }
                items.extend_from_slice(self.store.slice(sequence));
            }
            Piece::Many(piece, iteration) => {
                for position in 0..self.repetitions(iteration, frame)? {
                    self.tick()?;
                    defined!(self.with_element(&iteration.reads, position, frame, |engine| {
                        engine.add_piece(piece, frame, items)
                    }));
                }
            }
        }
        Ok(Some(()))
    }
}
