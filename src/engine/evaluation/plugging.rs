//! `in-hole` in a template. Where the context has several holes, the way that it is written says which is its own.

use super::templates::defined;
use crate::engine::{Engine, Frame};
use crate::table::ir::{Piece, Template, Variable};
use crate::term::{Positions, Term, Terms};
use crate::text::{Error, Result};

/// A value, with the places of the holes that its template has as its own.
struct Marked {
    term: Term,
    holes: Vec<Positions>,
}

impl Engine<'_> {
    /// Fills the hole of a context that a template has built.
    pub(in crate::engine) fn plug_built(
        &mut self,
        template: &Template,
        variables: &[Variable],
        frame: Frame,
        [context, filler]: [Term; 2],
    ) -> Result<Term> {
        let place = self.hole_to_fill(template, variables, frame, context)?;
        if let Some(parent) = place.split_last().and_then(|(_, above)| self.store.subterm(context, above)) {
            self.check_item(self.store.kind(parent), filler)?;
        }
        Ok(self.store.with_subterm(context, &place, filler))
    }

    /// Fills the hole of a context of which nothing else is known.
    pub fn plug(&mut self, context: Term, filler: Term) -> Result<Term> {
        self.plug_built(&Template::Literal(Term::NIL), &[], Frame::NONE, [context, filler])
    }

    fn hole_to_fill(
        &mut self,
        template: &Template,
        variables: &[Variable],
        frame: Frame,
        context: Term,
    ) -> Result<Positions> {
        let mut holes = match self.store.holes(context) {
            0 => return Err(Error::fault(format!("{} has no hole to fill", self.store.brief(context)))),
            1 => return Ok(self.store.first_hole(context)),
            _ => self.descend(|engine| engine.mark(template, variables, frame))?.map_or_else(Vec::new, |own| own.holes),
        };
        holes.retain(|place| self.store.subterm(context, place) == Some(Term::HOLE));
        holes.sort();
        holes.dedup();
        if holes.len() != 1 {
            let outside = self.holes_outside_data(context)?;
            holes = outside.into_iter().filter(|place| holes.is_empty() || holes.contains(place)).collect();
        }
        holes.pop().filter(|_| holes.is_empty()).ok_or_else(|| {
            Error::fault(format!("{} has several holes, and nothing says which to fill", self.store.brief(context)))
                .help("name the context by its nonterminal, and wrap the contexts that it holds in `hide-hole`")
        })
    }

    fn holes_outside_data(&mut self, context: Term) -> Result<Vec<Positions>> {
        self.holes_where(context, |engine, subterm| Ok(!engine.is_data(subterm)?))
    }

    /// The holes that can be reached through proper subterms that pass the test.
    fn holes_where(&mut self, term: Term, test: fn(&mut Self, Term) -> Result<bool>) -> Result<Vec<Positions>> {
        let (mut found, mut pending) = (Vec::new(), vec![(term, Positions::new())]);
        while let Some((term, place)) = pending.pop() {
            self.spend(1 + place.len() as u64)?;
            if term == Term::HOLE {
                found.push(place);
            } else if self.store.holes(term) > 0 && (place.is_empty() || test(self, term)?) {
                let below = |(position, &item)| (item, place.iter().copied().chain([position]).collect());
                pending.extend((0..).zip(self.store.items(term)).map(below));
            }
        }
        Ok(found)
    }

    fn mark(&mut self, template: &Template, variables: &[Variable], frame: Frame) -> Result<Option<Marked>> {
        Ok(Some(match template {
            Template::Literal(term) => Marked { term: *term, holes: self.holes_where(*term, |_, _| Ok(true))? },
            Template::Variable(slot) => {
                let term = self.term(frame, *slot);
                Marked { term, holes: self.own_holes(Some(frame.index(*slot)), variables[*slot].sort, term)? }
            }
            Template::Group(kind, pieces) => {
                let mut items = Vec::new();
                for piece in pieces {
                    defined!(self.mark_piece(piece, variables, frame, &mut items));
                }
                let term = self.build(*kind, &items.iter().map(|item| item.term).collect::<Terms>())?;
                let mut holes = Vec::new();
                for (position, item) in items.iter().enumerate() {
                    if let Some(position) = self.store.position_after_building(term, item.term, position) {
                        holes.extend(item.holes.iter().map(|place| [position].iter().chain(place).copied().collect()));
                    }
                }
                Marked { term, holes }
            }
            Template::Plug(parts, _) => {
                let context = defined!(self.evaluate(&parts[0], frame));
                let inner = defined!(self.mark(&parts[1], variables, frame));
                let place = self.hole_to_fill(&parts[0], variables, frame, context)?;
                let holes = inner.holes.iter().map(|below| place.iter().chain(below).copied().collect()).collect();
                Marked { term: self.store.with_subterm(context, &place, inner.term), holes }
            }
            _ => Marked { term: defined!(self.evaluate(template, frame)), holes: Vec::new() },
        }))
    }

    fn mark_piece(
        &mut self,
        piece: &Piece,
        variables: &[Variable],
        frame: Frame,
        items: &mut Vec<Marked>,
    ) -> Result<Option<()>> {
        match piece {
            Piece::One(template) => items.push(defined!(self.mark(template, variables, frame))),
            Piece::Splice(slot) => {
                for term in self.store.slice(self.sequence(frame, *slot)).to_vec() {
                    items.push(Marked { term, holes: self.own_holes(None, variables[*slot].sort, term)? });
                }
            }
            Piece::Many(piece, iteration) => {
                for position in 0..self.repetitions(iteration, frame)? {
                    defined!(self.with_element(&iteration.reads, position, frame, |engine| {
                        engine.mark_piece(piece, variables, frame, items)
                    }));
                }
            }
        }
        Ok(Some(()))
    }
}
