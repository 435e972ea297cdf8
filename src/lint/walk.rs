//! Everything that a compiled rule holds, however deep.

use crate::table::Semantics;
use crate::table::ir::{Claim, Condition, Draw, Pattern, Piece, Premise, Rule, Template, Theorem};
use crate::term::deep;

#[derive(Default)]
pub(super) struct Visitor<'r> {
    /// Whole patterns, and the parts of an `in-hole`, which an outline does not enter.
    pub patterns: Vec<&'r Pattern>,
    pub templates: Vec<&'r Template>,
    pub premises: Vec<&'r Premise>,
}

impl<'r> Visitor<'r> {
    pub fn of_rule(rule: &'r Rule) -> Visitor<'r> {
        let mut visitor = Visitor::default();
        visitor.pattern(&rule.from);
        visitor.premises(&rule.given);
        visitor.template(&rule.to);
        visitor
    }

    /// Each clause, inference rule and reduction rule, the last with the context that it builds.
    pub fn of_every_rule(semantics: &'r Semantics) -> impl Iterator<Item = (&'r Rule, Visitor<'r>)> {
        let clauses = semantics.functions.iter().flat_map(|function| &function.clauses);
        let inferences = semantics.judgments.iter().flat_map(|judgment| &judgment.rules);
        let reductions =
            semantics.relations.iter().flat_map(|relation| &relation.groups).flat_map(|group| &group.rules);
        let rules = clauses.chain(inferences).map(|rule| (rule, None));
        rules.chain(reductions.map(|reduction| (&reduction.rule, reduction.into.as_ref()))).map(|(rule, into)| {
            let mut inside = Visitor::of_rule(rule);
            into.into_iter().for_each(|into| inside.template(into));
            (rule, inside)
        })
    }

    pub fn of_theorem(theorem: &'r Theorem) -> Visitor<'r> {
        let mut visitor = Visitor::default();
        visitor.premises(&theorem.given);
        visitor.premises(&theorem.then);
        if let Some(Claim::Invariant { holds, .. }) = &theorem.claim {
            visitor.premises(holds);
        }
        visitor
    }

    pub fn pattern(&mut self, pattern: &'r Pattern) {
        self.patterns.push(pattern);
        self.inside(pattern);
    }

    fn inside(&mut self, pattern: &'r Pattern) {
        match pattern {
            Pattern::Bind(_, inner) | Pattern::HideHole(inner) => self.inside(inner),
            Pattern::Group(group) => group.items.iter().for_each(|item| deep(|| self.inside(item.pattern()))),
            Pattern::InHole(split) => [&split.context, &split.inner].into_iter().for_each(|part| self.pattern(part)),
            Pattern::Guarded(inner, premises) => {
                self.inside(inner);
                self.premises(premises);
            }
            Pattern::Equal(template) => self.template(template),
            _ => {}
        }
    }

    pub fn template(&mut self, template: &'r Template) {
        self.templates.push(template);
        deep(|| match template {
            Template::Group(_, pieces) | Template::Call(_, pieces) | Template::Builtin(_, pieces) => {
                pieces.iter().for_each(|piece| self.piece(piece));
            }
            Template::Plug(parts, _) => parts.iter().for_each(|part| self.template(part)),
            Template::If(parts) => parts.iter().for_each(|part| self.template(part)),
            Template::And(parts) | Template::Or(parts) => parts.iter().for_each(|part| self.template(part)),
            Template::Holds(premises) => self.premises(premises),
            Template::All(result, premises) | Template::First(result, premises) => {
                self.premises(premises);
                self.template(result);
            }
            Template::Load(_, inner) | Template::Observe(_, inner) | Template::Answers(_, inner) => {
                self.template(inner)
            }
            Template::Literal(_) | Template::Variable(_) | Template::Unknown(..) => {}
        });
    }

    fn piece(&mut self, piece: &'r Piece) {
        match piece {
            Piece::One(template) => self.template(template),
            Piece::Many(inner, _) => self.piece(inner),
            Piece::Splice(_) => {}
        }
    }

    fn premises(&mut self, premises: &'r [Premise]) {
        premises.iter().for_each(|premise| deep(|| self.premise(premise)));
    }

    fn premise(&mut self, premise: &'r Premise) {
        self.premises.push(premise);
        match &premise.condition {
            Condition::Judgment { inputs: template, outputs: pattern, .. }
            | Condition::Where(pattern, template)
            | Condition::Step { from: template, to: pattern, .. }
            | Condition::Reaches { from: template, to: pattern, .. }
            | Condition::Answers { program: template, answer: pattern, .. }
            | Condition::Draw(Draw::Pick(pattern, template))
            | Condition::Draw(Draw::Generator { inputs: template, outputs: pattern, .. }) => {
                self.template(template);
                self.pattern(pattern);
            }
            Condition::Test(template) => self.template(template),
            Condition::Not(premises) | Condition::And(premises) | Condition::Or(premises) => self.premises(premises),
            Condition::Each(premise, _) => self.premise(premise),
            Condition::Fresh(..) | Condition::Distinct(_) | Condition::Draw(_) => {}
        }
    }
}
