//! Rules without a direction. Running one backwards, a pattern and a template are both just a term to be built or fitted.

use crate::table::Builtin;
use crate::table::ir::*;
use crate::term::{Kind, Term};

pub(super) enum Sketch {
    Literal(Term),
    Sort(Sort),
    Name(Slot),
    Named(Slot, Box<Sketch>),
    /// A symbol that the pattern restricts.
    Symbol(Pattern),
    Group(Kind, Vec<Part>),
    Plug(Box<[Sketch; 2]>),
    Call(Callee, Vec<Part>),
    If(Box<[Sketch; 3]>),
    Guarded(Box<Sketch>, Vec<Goal>),
    /// Only the engine can work it out, from the values of these slots.
    Opaque(Template, Vec<Slot>),
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Function(FunctionId),
    Builtin(Builtin),
}

pub(super) enum Part {
    One(Sketch),
    Many(Box<Part>, Repetition),
}

pub(super) struct Repetition {
    pub links: Vec<Link>,
    pub length: Option<Slot>,
}

pub(super) struct Goal {
    pub demand: Demand,
    pub premise: Premise,
    /// Whether it is about a judgment that cannot lead back to that of its rule, while another premise can.
    pub is_auxiliary: bool,
}

pub(super) enum Demand {
    Judgment(JudgmentId, Sketch, Sketch),
    Where(Sketch, Sketch),
    Test(Sketch),
    And(Vec<Goal>),
    Or(Vec<Goal>),
    Each(Box<Goal>, Repetition),
    Fresh(Sketch),
    /// Only the engine can solve it, from the values of these slots.
    Opaque(Vec<Slot>),
}

/// Converts the parts of one rule.
pub(super) struct Sketcher<'a> {
    pub variables: &'a [Variable],
    /// Sets of sequences that must have one length.
    pub ties: Vec<Vec<Slot>>,
}

/// The slots whose values are needed from outside.
fn needs(gather: impl FnOnce(&mut Mentions)) -> Vec<Slot> {
    let mentions = Mentions::of(gather);
    let needed = |mention: &Mention| match mention {
        Mention::Reads(slot) if !mentions.contains(&Mention::Binds(*slot)) => Some(*slot),
        _ => None,
    };
    mentions.iter().filter_map(needed).collect()
}

impl Sketcher<'_> {
    pub fn pattern(&mut self, pattern: &Pattern) -> Sketch {
        match pattern {
            Pattern::Sort(sort) => Sketch::Sort(*sort),
            Pattern::Literal(atom) => Sketch::Literal(*atom),
            Pattern::Hole => Sketch::Literal(Term::HOLE),
            Pattern::Bind(slot, inner) if matches!(**inner, Pattern::Sort(sort) if sort == self.variables[*slot].sort) => {
                Sketch::Name(*slot)
            }
            Pattern::Bind(slot, inner) => Sketch::Named(*slot, Box::new(self.pattern(inner))),
            Pattern::Same(slot, _) => Sketch::Name(*slot),
            Pattern::SymbolExcept(_) | Pattern::SymbolPrefix(_) => Sketch::Symbol(pattern.clone()),
            Pattern::Group(group) => {
                Sketch::Group(group.kind, group.items.iter().map(|item| self.item(item)).collect())
            }
            Pattern::InHole(split) => {
                Sketch::Plug(Box::new([self.pattern(&split.context), self.pattern(&split.inner)]))
            }
            Pattern::HideHole(inner) => self.pattern(inner),
            Pattern::Guarded(inner, premises) => Sketch::Guarded(Box::new(self.pattern(inner)), self.goals(premises)),
            Pattern::Equal(template) => self.template(template),
        }
    }

    fn item(&mut self, item: &Item) -> Part {
        let part = Part::One(self.pattern(item.pattern()));
        let Item::Many(repeat) = item else { return part };
        let length = match repeat.length {
            Some(Pattern::Bind(slot, _) | Pattern::Same(slot, _)) => Some(slot),
            _ => None,
        };
        Part::Many(Box::new(part), self.repetition(&repeat.iteration, length))
    }

    fn repetition(&mut self, iteration: &Iteration, length: Option<Slot>) -> Repetition {
        let links: Vec<Link> = iteration.reads.iter().chain(&iteration.collects).copied().collect();
        let mut tied: Vec<Slot> = links.iter().map(|link| link.sequence).chain(length).collect();
        let (joined, apart): (Vec<_>, _) =
            self.ties.drain(..).partition(|tie| tie.iter().any(|slot| tied.contains(slot)));
        tied.extend(joined.concat());
        self.ties = apart;
        self.ties.push(tied);
        Repetition { links, length }
    }

    pub fn template(&mut self, template: &Template) -> Sketch {
        match template {
            Template::Literal(term) => Sketch::Literal(*term),
            Template::Variable(slot) | Template::Unknown(slot, _) => Sketch::Name(*slot),
            Template::Group(kind, pieces) => Sketch::Group(*kind, self.parts(pieces)),
            Template::Plug(parts, _) => Sketch::Plug(Box::new(parts.each_ref().map(|part| self.template(part)))),
            Template::Call(id, pieces) => Sketch::Call(Callee::Function(*id), self.parts(pieces)),
            Template::Builtin(builtin, pieces) => Sketch::Call(Callee::Builtin(*builtin), self.parts(pieces)),
            Template::If(parts) => Sketch::If(Box::new(parts.each_ref().map(|part| self.template(part)))),
            _ => Sketch::Opaque(template.clone(), needs(|mentions| mentions.template(template))),
        }
    }

    fn parts(&mut self, pieces: &[Piece]) -> Vec<Part> {
        pieces.iter().map(|piece| self.part(piece)).collect()
    }

    fn part(&mut self, piece: &Piece) -> Part {
        match piece {
            Piece::One(template) => Part::One(self.template(template)),
            Piece::Many(piece, iteration) => Part::Many(Box::new(self.part(piece)), self.repetition(iteration, None)),
            Piece::Splice(sequence) => {
                let name = &self.variables[*sequence].name;
                let element =
                    self.variables.iter().position(|other| other.name == *name && other.depth == 0).unwrap_or(0);
                let links = vec![Link { sequence: *sequence, element, nested: false }];
                Part::Many(Box::new(Part::One(Sketch::Name(element))), Repetition { links, length: None })
            }
        }
    }

    pub fn goals(&mut self, premises: &[Premise]) -> Vec<Goal> {
        premises.iter().map(|premise| self.goal(premise)).collect()
    }

    fn goal(&mut self, premise: &Premise) -> Goal {
        let demand = match &premise.condition {
            Condition::Judgment { judgment, inputs, outputs } => {
                Demand::Judgment(*judgment, self.template(inputs), self.pattern(outputs))
            }
            Condition::Where(pattern, value) => Demand::Where(self.pattern(pattern), self.template(value)),
            Condition::Test(Template::Holds(premises)) | Condition::And(premises) => Demand::And(self.goals(premises)),
            Condition::Test(test) => Demand::Test(self.template(test)),
            Condition::Or(premises) => Demand::Or(self.goals(premises)),
            Condition::Each(inner, iteration) => {
                Demand::Each(Box::new(self.goal(inner)), self.repetition(iteration, None))
            }
            Condition::Fresh(pattern, _) => Demand::Fresh(self.pattern(pattern)),
            _ => Demand::Opaque(needs(|mentions| mentions.premises(std::slice::from_ref(premise)))),
        };
        Goal { demand, premise: premise.clone(), is_auxiliary: false }
    }
}

impl Goal {
    /// About how many derivations stand on it.
    pub fn branches(&self) -> usize {
        match &self.demand {
            Demand::Judgment(..) => 1,
            Demand::And(goals) => goals.iter().map(Goal::branches).sum(),
            Demand::Or(goals) => goals.iter().map(Goal::branches).min().unwrap_or(0),
            Demand::Each(goal, _) => 2 * goal.branches(),
            _ => 0,
        }
    }
}
