//! Premises, as the clauses of a Redex rule.

use super::names::Definition;
use super::pattern::{Matching, conjunction};
use super::scope::{Bound, Clause, Host, Repetition, Scope, search};
use super::sexp::{Sexp, list};
use super::support::words;
use crate::table::ir::{Condition, Item, Iteration, JudgmentId, Pattern, Piece, Premise, Slot, Sort, Template};
use crate::term::Kind;

/// The items of a tuple's pattern or template.
pub(super) fn places(tuple: Sexp) -> Vec<Sexp> {
    match tuple {
        Sexp::List(items) => items,
        other => vec![other],
    }
}

/// A judgment's form, from its inputs and its outputs.
pub(super) fn judgment_form(name: Sexp, is_input: &[bool], inputs: Vec<Sexp>, outputs: Vec<Sexp>) -> Sexp {
    let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
    Sexp::call(name, is_input.iter().filter_map(|&is_input| if is_input { inputs.next() } else { outputs.next() }))
}

impl Scope<'_> {
    pub fn premises(&mut self, premises: &[Premise]) -> Vec<Clause> {
        premises.iter().flat_map(|premise| self.premise(premise)).collect()
    }

    fn premise(&mut self, premise: &Premise) -> Vec<Clause> {
        let mut clauses = Vec::new();
        let last = match &premise.condition {
            Condition::Test(test) => {
                let expression = self.expression(test);
                vec![Clause::Test(self.test_of(expression, test))]
            }
            Condition::Where(pattern, value) if self.may_be_undefined(value) => {
                let value = list!["if-defined", self.expression(value)].unquoted();
                self.where_clauses(&Pattern::group(Kind::Tuple, vec![Item::One(pattern.clone())]), value)
            }
            Condition::Where(pattern, value) => {
                let value = self.template(value);
                self.where_clauses(pattern, value)
            }
            Condition::Judgment { judgment, inputs, outputs } => self.judgment(*judgment, inputs, outputs),
            Condition::Not(premises) => {
                let (clauses, _) = self.searching(false, |scope| scope.premises(premises));
                let holds = conjunction(clauses);
                vec![Clause::Test(list!["not", if self.plan.has_tabling() { list!["settled", holds] } else { holds }])]
            }
            Condition::And(premises) => self.premises(premises),
            Condition::Or(alternatives) => vec![self.alternatives(alternatives)],
            Condition::Each(premise, iteration) => self.each(premise, iteration),
            Condition::Fresh(pattern, like) => {
                let like = self.defined(like, "like", &mut clauses).into_expression();
                let supply = self.supply.clone().unwrap_or_else(|| self.new_name(Sort::Any, "supply"));
                let names = list!["fresh-like", like, list!["term", self.supply.insert(supply).as_str()]];
                self.where_clauses(pattern, names.unquoted())
            }
            Condition::Distinct(slots) => vec![Clause::Test(self.distinct(slots))],
            Condition::Step { relation, rule, from, to } => {
                let from = self.defined(from, "state", &mut clauses).into_expression();
                let relation = self.callee(Definition::Relation(*relation));
                match rule {
                    Pattern::Sort(Sort::Any) => self.among(to, list!["apply-reduction-relation", relation, from]),
                    _ => {
                        let step = Pattern::group(Kind::Tuple, [rule, to].map(|part| Item::One(part.clone())).into());
                        self.among(&step, list!["apply-reduction-relation/tag-with-names", relation, from])
                    }
                }
            }
            Condition::Reaches { relation, from, to, normal_only } => {
                let from = self.defined(from, "state", &mut clauses).into_expression();
                let helper = if *normal_only { "final-states" } else { "reachable-states" };
                let states = list![helper, self.callee(Definition::Relation(*relation)), from];
                self.among(to, states)
            }
            Condition::Answers { relation, program, answer } => {
                let mut answers = self.answers(*relation, program);
                if self.may_be_undefined(program) {
                    answers = list!["apply", "append", list!["if-defined", answers]];
                }
                self.among(answer, answers)
            }
            // Only generators and theorems draw, and neither is translated.
            Condition::Draw(_) => vec![Clause::Test(self.not_exported(format!("the premise `{}`", premise.written())))],
        };
        clauses.extend(last);
        clauses
    }

    pub fn where_clauses(&mut self, pattern: &Pattern, value: Sexp) -> Vec<Clause> {
        let Matching { pattern, checks, order } = self.matching(pattern);
        [Clause::Where { pattern, value, order }].into_iter().chain(checks).collect()
    }

    fn among(&mut self, pattern: &Pattern, candidates: Sexp) -> Vec<Clause> {
        let Matching { pattern, checks, order } = self.matching(pattern);
        [Clause::Among { pattern, candidates, order }].into_iter().chain(checks).collect()
    }

    fn distinct(&mut self, slots: &[(Slot, usize)]) -> Sexp {
        let mut terms = Vec::new();
        for &(slot, depth) in slots {
            terms.push(self.name(slot).into());
            terms.extend(std::iter::repeat_n(Sexp::from("..."), depth));
        }
        list!["distinct?", Sexp::List(terms).into_expression()]
    }

    /// The templates for a tuple's places. Clauses that fail where one is undefined go to `clauses`.
    pub fn tuple(&mut self, tuple: &Template, hint: &str, clauses: &mut Vec<Clause>) -> Vec<Sexp> {
        let Template::Group(_, pieces) = tuple else { return places(self.template(tuple)) };
        let place =
            |piece: &Piece| if let Piece::One(place) = piece { Some(self.defined(place, hint, clauses)) } else { None };
        pieces.iter().filter_map(place).collect()
    }

    fn judgment(&mut self, id: JudgmentId, inputs: &Template, outputs: &Pattern) -> Vec<Clause> {
        let definition = self.plan.swapped(Definition::Judgment(id), self.swaps);
        let is_input = &self.plan.semantics.judgments[id].is_input;
        if self.plan.left_out(definition).is_some() {
            let missing = self.not_exported(format!("the judgment `{}`", definition.name(self.plan.semantics)));
            return self.among(outputs, missing);
        }
        let mut clauses = Vec::new();
        let inputs = self.tuple(inputs, "input", &mut clauses);
        let name = self.callee(Definition::Judgment(id));
        if self.shrinks(id, &inputs) {
            self.uses.unshrinking.pop();
        }
        let is_tabled = self.plan.is_tabled(definition);
        if !is_tabled && (!is_input.contains(&false) || !matches!(self.host, Host::Search | Host::Grammar)) {
            let Matching { pattern, checks, .. } = self.matching(outputs);
            clauses.push(Clause::Judgment(judgment_form(name, is_input, inputs, places(pattern))));
            clauses.extend(checks);
            return clauses;
        }
        let names: Vec<Sexp> =
            is_input.iter().filter(|&&is_input| !is_input).map(|_| self.new_name(Sort::Any, "output").into()).collect();
        let goal = Sexp::List(inputs.clone()).into_expression();
        let mut results =
            list!["judgment-holds", judgment_form(name.clone(), is_input, inputs, names.clone()), Sexp::List(names)];
        if is_tabled {
            results = list!["least-fixed-point", list!["cons", name.quoted(), goal], list!["λ", list![], results]];
        }
        self.uses.takes_first_result |= self.ordered && is_input.contains(&false);
        clauses.extend(self.among(outputs, results));
        clauses
    }

    /// Whether some input of a premise is a proper part of the rule's own input.
    fn shrinks(&self, judgment: JudgmentId, inputs: &[Sexp]) -> bool {
        let Some((owner, patterns)) = &self.goal else { return false };
        let is_part = |(input, pattern): (&Sexp, &Sexp)| {
            let (input, pattern) = (input.flat(), pattern.flat());
            let mut rest: Vec<&str> = words(&pattern).collect();
            let take = |word| rest.iter().position(|other| *other == word).map(|at| rest.swap_remove(at)).is_some();
            !pattern.starts_with("(name ") && words(&input).all(take) && !rest.is_empty()
        };
        if *owner == judgment {
            return inputs.iter().zip(patterns).any(is_part);
        }
        inputs.iter().any(|input| patterns.iter().any(|pattern| is_part((input, pattern))))
    }

    fn alternatives(&mut self, alternatives: &[Premise]) -> Clause {
        let translate = |alternative| self.searching(self.ordered, |scope| scope.premise(alternative));
        let (alternatives, bound): (Vec<Vec<Clause>>, Vec<Vec<Bound>>) = alternatives.iter().map(translate).unzip();
        let everywhere = |first: &&Bound| {
            !first.auxiliary
                && bound.iter().all(|all| all.iter().any(|it| it.name == first.name && it.depth == first.depth))
        };
        let common: Vec<Bound> = bound.first().into_iter().flatten().filter(everywhere).cloned().collect();
        if common.is_empty() {
            return Clause::Test(Sexp::call("or", alternatives.into_iter().map(conjunction)));
        }
        let row = Sexp::List(common.iter().map(Bound::template).collect()).into_expression();
        let rows = alternatives.into_iter().map(|clauses| search("solutions", [row.clone()], clauses));
        let pattern = Sexp::List(common.into_iter().map(|bound| self.binder(bound)).collect());
        Clause::Among { pattern, candidates: Sexp::call("append", rows), order: Vec::new() }
    }

    fn each(&mut self, premise: &Premise, iteration: &Iteration) -> Vec<Clause> {
        // Redex has an ellipsis for a judgment, but there it is an error if two lengths differ.
        if let (Host::Judgment, Condition::Judgment { outputs, .. }, [_]) =
            (self.host, &premise.condition, &iteration.reads[..])
            && !outputs.has_ties()
        {
            let first = self.bound.len();
            let (mut clauses, repetition) = self.repeating(&iteration.reads, |scope| scope.premise(premise));
            let mut bound = self.bound.split_off(first);
            self.ties.retain(|name, _| bound.iter().all(|bound| bound.name != *name));
            if matches!(&clauses[..], [Clause::Judgment(form)] if !form.escapes()) && repetition.copies.is_empty() {
                bound.iter_mut().for_each(|bound| bound.depth += 1);
                self.bound.extend(bound);
                clauses.push(Clause::Ellipsis);
                return clauses;
            }
        }
        let translate = |scope: &mut Self| scope.searching(scope.ordered, |scope| scope.premise(premise));
        let ((clauses, bound), repetition) = self.repeating(&iteration.reads, translate);
        vec![self.for_every(repetition.elements(), repetition, clauses, bound)]
    }

    /// One clause that solves `clauses` for every element, and binds a sequence for each name that they bind.
    pub fn for_every(
        &mut self,
        mut elements: Vec<Sexp>,
        repetition: Repetition,
        clauses: Vec<Clause>,
        mut bound: Vec<Bound>,
    ) -> Clause {
        let mut seen = Vec::new();
        elements.retain(|element| {
            !seen.contains(element) && {
                seen.push(element.clone());
                true
            }
        });
        bound.retain(|bound| !bound.auxiliary);
        let elements = Sexp::List(elements);
        if bound.is_empty() {
            return Clause::Test(repetition.around(search("every", [elements], clauses)));
        }
        let row = Sexp::List(bound.iter().map(Bound::template).collect()).into_expression();
        let candidates = repetition.around(search("solutions-for-every", [elements, row], clauses));
        let first = self.bound.len();
        let pattern = Sexp::List(bound.into_iter().map(|bound| self.binder(bound)).collect()).sequence(1);
        self.bound[first..].iter_mut().for_each(|bound| bound.depth += 1);
        Clause::Among { pattern, candidates, order: Vec::new() }
    }
}
