//! The premises that a theorem concludes. An undefined argument makes a premise fail, so under `not`, `holds` or `all`
//! it could make a conclusion true for no reason. There it is compiled to a refusal, which refutes.

use super::Scope;
use crate::table::ir::{Condition, Pattern, Piece, Premise, Sort, Template};
use crate::table::{Builtin, Text};
use crate::term::deep;
use crate::text::Result;

/// What a premise's failure does to the conclusion.
#[derive(Clone, Copy, PartialEq)]
enum Failing {
    Harms,
    MayHelp,
}

impl Scope<'_> {
    pub(super) fn conclusion(&mut self, texts: &[Text]) -> Result<Vec<Premise>> {
        let mut premises = self.given(texts)?;
        self.guard_premises(&mut premises, Failing::Harms);
        Ok(premises)
    }

    fn guard_premises(&mut self, premises: &mut [Premise], failing: Failing) {
        for premise in premises {
            let site = Premise {
                condition: Condition::And(Vec::new()),
                text: premise.text.clone(),
                range: premise.range.clone(),
            };
            match &mut premise.condition {
                Condition::Not(inner) => self.guard_premises(inner, Failing::MayHelp),
                Condition::And(inner) | Condition::Or(inner) => self.guard_premises(inner, failing),
                Condition::Each(inner, _) => self.guard_premises(std::slice::from_mut(inner), failing),
                Condition::Test(value) | Condition::Where(_, value) => self.guard_within(value, failing, &site),
                Condition::Judgment { inputs: input, .. }
                | Condition::Step { from: input, .. }
                | Condition::Reaches { from: input, .. }
                | Condition::Answers { program: input, .. } => self.guard_argument(input, failing, &site),
                Condition::Fresh(..) | Condition::Distinct(_) | Condition::Draw(_) => {}
            }
        }
    }

    /// Guards the arguments in a template whose own value may be undefined, as that of `{f x}` in `(not {f x})` may.
    fn guard_within(&mut self, template: &mut Template, failing: Failing, site: &Premise) {
        deep(|| match template {
            Template::Call(_, pieces) | Template::Builtin(_, pieces) => {
                pieces.iter_mut().filter_map(template_of).for_each(|part| self.guard_argument(part, failing, site))
            }
            Template::Load(_, part) | Template::Observe(_, part) | Template::Answers(_, part) => {
                self.guard_argument(part, failing, site)
            }
            Template::Group(_, pieces) => {
                pieces.iter_mut().filter_map(template_of).for_each(|part| self.guard_within(part, failing, site))
            }
            Template::Plug(parts, _) => parts.iter_mut().for_each(|part| self.guard_within(part, failing, site)),
            Template::If(parts) => parts.iter_mut().for_each(|part| self.guard_within(part, failing, site)),
            Template::And(parts) | Template::Or(parts) => {
                parts.iter_mut().for_each(|part| self.guard_within(part, failing, site))
            }
            Template::Holds(premises) => self.guard_premises(premises, Failing::MayHelp),
            Template::All(result, premises) | Template::First(result, premises) => {
                self.guard_premises(premises, Failing::MayHelp);
                self.guard_within(result, Failing::MayHelp, site);
            }
            Template::Literal(_) | Template::Variable(_) | Template::Unknown(..) => {}
        })
    }

    /// Where failing may help, makes `t` into `{first any (or (where any t) {refuse …})}`.
    fn guard_argument(&mut self, argument: &mut Template, failing: Failing, site: &Premise) {
        if let Template::Group(_, pieces) = argument {
            return pieces.iter_mut().filter_map(template_of).for_each(|part| self.guard_argument(part, failing, site));
        }
        self.guard_within(argument, failing, site);
        if failing == Failing::Harms || matches!(argument, Template::Literal(_) | Template::Variable(_)) {
            return;
        }
        let slot = self.slot(&self.private_name(), 0, Sort::Any);
        let message = self.store.string(&format!("a call in `{}` is undefined", site.written()));
        let value = std::mem::replace(argument, Template::Variable(slot));
        let ways = [
            Condition::Where(Pattern::Bind(slot, Box::new(Pattern::Sort(Sort::Any))), value),
            Condition::Test(Template::Builtin(Builtin::Refuse, vec![Piece::One(Template::Literal(message))])),
        ];
        let premise = |condition| Premise { condition, ..site.clone() };
        let either = premise(Condition::Or(ways.map(premise).into()));
        *argument = Template::First(Box::new(Template::Variable(slot)), vec![either]);
    }
}

fn template_of(piece: &mut Piece) -> Option<&mut Template> {
    match piece {
        Piece::One(template) => Some(template),
        Piece::Many(inner, _) => template_of(inner),
        Piece::Splice(_) => None,
    }
}
