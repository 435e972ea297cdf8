//! What a compiled pattern, template or premise refers to.

use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mention {
    Reads(Slot),
    Binds(Slot),
    Nonterminal(NonterminalId),
    Function(FunctionId),
    Judgment(JudgmentId),
    Relation(RelationId),
    /// Follows each `Relation` in a template or premise, and says what is asked of it.
    Asks(RelationId, Request),
    /// A premise that draws at random, and whether it enumerates.
    Draw {
        exhaustive: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Request {
    Load,
    Observe,
    /// One step from a state.
    Step,
    /// Every state that a state reaches.
    Run,
    /// To load a program, run it and observe its ends.
    Answers,
}

/// Gathers mentions in the order in which they run.
#[derive(Default)]
pub(crate) struct Mentions(pub Vec<Mention>);

impl Mentions {
    pub fn of(gather: impl FnOnce(&mut Mentions)) -> Vec<Mention> {
        let mut mentions = Mentions::default();
        gather(&mut mentions);
        mentions.0
    }

    pub fn rule(&mut self, rule: &Rule) {
        self.pattern(&rule.from);
        self.premises(&rule.given);
        self.template(&rule.to);
    }

    pub fn reduction(&mut self, reduction: &Reduction) {
        self.rule(&reduction.rule);
        self.pattern(&reduction.within);
        reduction.into.iter().for_each(|into| self.template(into));
    }

    pub fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Sort(Sort::Nonterminal(id)) => self.0.push(Mention::Nonterminal(*id)),
            Pattern::Bind(slot, inner) => {
                self.0.push(Mention::Binds(*slot));
                self.pattern(inner);
            }
            Pattern::Same(slot, _) => self.0.push(Mention::Reads(*slot)),
            Pattern::Group(group) => group.items.iter().for_each(|item| {
                if let Item::Many(repeat) = item {
                    self.iteration(&repeat.iteration);
                    repeat.length.iter().for_each(|length| self.pattern(length));
                }
                self.pattern(item.pattern());
            }),
            Pattern::InHole(split) => [&split.inner, &split.context].into_iter().for_each(|part| self.pattern(part)),
            Pattern::HideHole(inner) => self.pattern(inner),
            Pattern::Guarded(inner, premises) => {
                self.pattern(inner);
                self.premises(premises);
            }
            Pattern::Equal(template) => self.template(template),
            _ => {}
        }
    }

    fn iteration(&mut self, iteration: &Iteration) {
        self.0.extend(
            iteration.reads.iter().flat_map(|link| [Mention::Reads(link.sequence), Mention::Binds(link.element)]),
        );
        self.0.extend(iteration.collects.iter().map(|link| Mention::Binds(link.sequence)));
    }

    pub fn template(&mut self, template: &Template) {
        match template {
            Template::Call(id, _) => self.0.push(Mention::Function(*id)),
            Template::Load(id, _) => self.relation(*id, Request::Load),
            Template::Observe(id, _) => self.relation(*id, Request::Observe),
            Template::Answers(relation, _) => self.any_relation(*relation),
            _ => {}
        }
        match template {
            Template::Literal(_) => {}
            Template::Variable(slot) => self.0.push(Mention::Reads(*slot)),
            Template::Unknown(slot, _) => self.0.push(Mention::Binds(*slot)),
            Template::Group(_, pieces) | Template::Call(_, pieces) | Template::Builtin(_, pieces) => {
                pieces.iter().for_each(|piece| self.piece(piece))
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
        }
    }

    fn piece(&mut self, piece: &Piece) {
        match piece {
            Piece::One(template) => self.template(template),
            Piece::Splice(slot) => self.0.push(Mention::Reads(*slot)),
            Piece::Many(piece, iteration) => {
                self.iteration(iteration);
                self.piece(piece);
            }
        }
    }

    pub fn relation(&mut self, relation: RelationId, request: Request) {
        self.0.extend([Mention::Relation(relation), Mention::Asks(relation, request)]);
    }

    pub fn any_relation(&mut self, relation: AnyRelation) {
        if relation.table.is_none() {
            self.relation(relation.relation, Request::Answers);
        }
    }

    fn both(&mut self, mention: impl IntoIterator<Item = Mention>, template: &Template, pattern: &Pattern) {
        self.0.extend(mention);
        self.template(template);
        self.pattern(pattern);
    }

    pub fn premises(&mut self, premises: &[Premise]) {
        for premise in premises {
            match &premise.condition {
                Condition::Judgment { judgment, inputs, outputs } => {
                    self.both([Mention::Judgment(*judgment)], inputs, outputs)
                }
                Condition::Test(test) => self.template(test),
                Condition::Where(pattern, value) | Condition::Fresh(pattern, value) => self.both([], value, pattern),
                Condition::Not(inner) | Condition::And(inner) | Condition::Or(inner) => self.premises(inner),
                Condition::Each(inner, iteration) => {
                    self.iteration(iteration);
                    self.premises(std::slice::from_ref(inner));
                }
                Condition::Distinct(slots) => self.0.extend(slots.iter().map(|slot| Mention::Reads(slot.0))),
                Condition::Step { relation, rule, from, to } => {
                    self.relation(*relation, Request::Step);
                    self.both([], from, rule);
                    self.pattern(to);
                }
                Condition::Reaches { relation, from, to, .. } => {
                    self.relation(*relation, Request::Run);
                    self.both([], from, to);
                }
                Condition::Answers { relation, program, answer } => {
                    self.any_relation(*relation);
                    self.both([], program, answer);
                }
                Condition::Draw(draw) => self.draw(draw),
            }
        }
    }

    fn draw(&mut self, draw: &Draw) {
        self.0.push(Mention::Draw { exhaustive: matches!(draw, Draw::Generate { exhaustive: true, .. }) });
        match draw {
            Draw::Generate { pattern, .. } => self.pattern(pattern),
            Draw::Pick(pattern, choices) => self.both([], choices, pattern),
            Draw::Derive { judgment, arguments, .. } => {
                self.0.push(Mention::Judgment(*judgment));
                self.pattern(arguments);
            }
            Draw::Generator { judgment, inputs, outputs } => self.both([Mention::Judgment(*judgment)], inputs, outputs),
        }
    }

    /// The rules or productions of a definition.
    fn definition(&mut self, semantics: &crate::table::Semantics, definition: Mention) {
        match definition {
            Mention::Nonterminal(id) => semantics.nonterminals[id as usize]
                .productions
                .iter()
                .for_each(|production| self.pattern(&production.matcher.pattern)),
            Mention::Function(id) => semantics.functions[id].clauses.iter().for_each(|clause| self.rule(clause)),
            Mention::Judgment(id) => semantics.judgments[id].rules.iter().for_each(|rule| self.rule(rule)),
            Mention::Relation(id) => {
                let relation = &semantics.relations[id];
                let Swaps { functions, judgments, .. } = &semantics.swaps[relation.swaps];
                let swapped =
                    |all: &[usize]| (0..).zip(all.to_vec()).filter(|(old, new)| old != new).map(|pair| pair.1);
                let fields = [relation.load, relation.observe, relation.guard, relation.cleanup];
                self.0.extend(fields.into_iter().flatten().chain(swapped(functions)).map(Mention::Function));
                self.0.extend(swapped(judgments).map(Mention::Judgment));
                relation.source.iter().for_each(|source| self.pattern(&source.pattern));
                relation.reductions().for_each(|reduction| self.reduction(reduction));
            }
            _ => {}
        }
    }

    /// These definitions and all that they depend on.
    pub fn closure(semantics: &crate::table::Semantics, roots: Vec<Mention>) -> rustc_hash::FxHashSet<Mention> {
        let (mut pending, mut reached) = (Mentions(roots), rustc_hash::FxHashSet::default());
        while let Some(mention) = pending.0.pop() {
            if reached.insert(mention) {
                pending.definition(semantics, mention);
            }
        }
        reached
    }
}
