//! What the generators work out about a table once.

use super::anatomy::Layout;
use super::sketch::{Demand, Goal, Sketch, Sketcher};
use crate::table::Semantics;
use crate::table::ir::*;

/// The size of what has no finite term.
pub(super) const ENDLESS: i64 = 1 << 40;

pub(crate) struct Plans {
    pub(super) grammar: Vec<NonterminalPlan>,
    pub(super) functions: Vec<Vec<RulePlan>>,
    pub(super) judgments: Vec<Vec<RulePlan>>,
    /// The left sides of the reduction rules. Terms made of them run for longer than those that chance would make.
    pub(super) redexes: Vec<RedexPlan>,
    /// Whether the table gives some production no weight.
    pub(super) has_barred_productions: bool,
}

pub(super) struct RedexPlan {
    pub sketch: Sketch,
    pub ties: Vec<Vec<Slot>>,
    pub variables: Vec<Variable>,
    pub weight: f64,
    pub least: i64,
    /// Whether it is still tried in a place where a redex did not fit.
    pub is_optional: bool,
}

pub(super) struct NonterminalPlan {
    pub productions: Vec<ProductionPlan>,
    /// The fewest atoms of a term, without and with run-time productions.
    pub least: [i64; 2],
    /// Whether its terms come in many sizes.
    pub grows: bool,
    /// Whether its terms are all variables.
    pub is_name: bool,
}

pub(super) struct ProductionPlan {
    pub layout: Layout,
    pub sketch: Sketch,
    pub ties: Vec<Vec<Slot>>,
    pub least: [i64; 2],
    pub grows: bool,
}

pub(super) struct RulePlan {
    pub from: Sketch,
    pub given: Vec<Goal>,
    pub to: Sketch,
    pub ties: Vec<Vec<Slot>>,
    /// How many of its premises can lead back to its judgment. Backwards, those that repeat are left out.
    pub branches: usize,
    /// Whether any can.
    pub recurs: bool,
    pub weight: f64,
}

impl Plans {
    pub fn new(semantics: &Semantics) -> Plans {
        let mut productions = semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions);
        let mut plans = Plans {
            grammar: semantics.nonterminals.iter().map(nonterminal).collect(),
            functions: Vec::new(),
            judgments: Vec::new(),
            redexes: Vec::new(),
            has_barred_productions: productions.any(|production| production.weight == Some(0)),
        };
        while plans.measure(semantics) {}
        for (id, stated) in semantics.nonterminals.iter().enumerate() {
            let forms = stated
                .alternatives
                .iter()
                .map(|at| &semantics.nonterminals[at.nonterminal as usize].productions[at.production]);
            plans.grammar[id].is_name =
                !stated.alternatives.is_empty() && forms.into_iter().all(|form| plans.is_name(&form.matcher.pattern));
        }
        plans.functions =
            semantics.functions.iter().map(|function| function.clauses.iter().map(rule).collect()).collect();
        plans.judgments = (0..semantics.judgments.len()).map(|id| plans.judgment(semantics, id)).collect();
        plans.redexes = plans.redexes(semantics);
        plans
    }

    fn redexes(&self, semantics: &Semantics) -> Vec<RedexPlan> {
        let mut seen = rustc_hash::FxHashSet::default();
        let groups =
            semantics.relations.iter().filter(|relation| !relation.hidden).flat_map(|relation| &relation.groups);
        let rules = groups.flat_map(|group| &group.rules).map(|reduction| &reduction.rule);
        let plan = |pattern: &Pattern, variables: &[Variable], weight| {
            let mut sketcher = Sketcher { variables, ties: Vec::new() };
            let (sketch, least) = (sketcher.pattern(pattern), self.least(pattern, false));
            RedexPlan { sketch, ties: sketcher.ties, variables: variables.to_vec(), weight, least, is_optional: false }
        };
        let (mut plans, mut awaited) = (Vec::new(), Vec::new());
        for rule in rules.filter(|rule| matches!(rule.from.core(), Pattern::Group(_)) && seen.insert(rule.id)) {
            let weight = if rule.from.any(&mut |part| binds(semantics, part)) { 8.0 } else { 1.0 };
            plans.push(plan(&rule.from, &rule.variables, weight));
            awaited.extend(Mentions::of(|mentions| mentions.pattern(&rule.from)));
        }
        let redex_weight: f64 = plans.iter().map(|plan| plan.weight).sum();
        // The nested terms that a clause looks for, as an optimiser's do, are planted less often than redexes.
        let mut sought = Vec::new();
        for clause in semantics.functions.iter().flat_map(|function| &function.clauses) {
            let arguments = fixed_items(&clause.from).filter(|argument| self.least(argument, false) < ENDLESS);
            let nested = arguments.filter(|it| is_form(it) && fixed_items(it).any(is_form));
            sought.extend(nested.map(|argument| plan(argument, &clause.variables, 1.0)));
        }
        let weight = (redex_weight.max(1.0) / 4.0 / sought.len() as f64).min(4.0);
        plans.extend(sought.into_iter().map(|plan| RedexPlan { weight, is_optional: true, ..plan }));
        // Values that the rules wait for are planted too, where chance would seldom build them, as with a curried call.
        let is_curried = |pattern: &Pattern| matches!(pattern.core(), Pattern::Group(group) if matches!(group.items.first(), Some(Item::One(Pattern::Group(_)))));
        for (id, stated) in (0..).zip(&semantics.nonterminals) {
            let forms =
                stated.productions.iter().filter(|form| !form.runtime && awaited.contains(&Mention::Nonterminal(id)));
            let forms = forms.map(|form| &form.matcher).filter(|form| is_curried(&form.pattern));
            plans
                .extend(forms.map(|form| RedexPlan { is_optional: true, ..plan(&form.pattern, &form.variables, 1.0) }));
        }
        plans
    }

    /// One round towards the least sizes. Tells whether anything changed.
    fn measure(&mut self, semantics: &Semantics) -> bool {
        let mut changed = false;
        for (id, stated) in semantics.nonterminals.iter().enumerate() {
            for (position, production) in stated.productions.iter().enumerate() {
                let pattern = &production.matcher.pattern;
                let least = [false, true]
                    .map(|runtime| if production.runtime && !runtime { ENDLESS } else { self.least(pattern, runtime) });
                let (grows, plan) = (self.grows(pattern), &mut self.grammar[id]);
                let known = &mut plan.productions[position];
                changed |= (known.least, known.grows) != (least, grows);
                (known.least, known.grows) = (least, grows);
                plan.least = [0, 1].map(|mode| plan.least[mode].min(least[mode]));
                plan.grows |= grows || matches!(pattern.core(), Pattern::Group(_));
            }
        }
        changed
    }

    pub(super) fn least(&self, pattern: &Pattern, runtime: bool) -> i64 {
        match pattern.core() {
            Pattern::Sort(Sort::Nonterminal(id)) | Pattern::Same(_, Sort::Nonterminal(id)) => {
                self.grammar[*id as usize].least[usize::from(runtime)]
            }
            Pattern::Group(group) => {
                let fixed = group.items.iter().filter(|item| matches!(item, Item::One(_)));
                fixed.map(|item| self.least(item.pattern(), runtime)).sum::<i64>().clamp(1, ENDLESS)
            }
            Pattern::InHole(split) => {
                (self.least(&split.context, runtime) + self.least(&split.inner, runtime) - 1).min(ENDLESS)
            }
            _ => 1,
        }
    }

    fn grows(&self, pattern: &Pattern) -> bool {
        pattern.any(&mut |part| match part {
            Pattern::Sort(Sort::Nonterminal(id)) => self.grammar[*id as usize].grows,
            Pattern::Group(group) => group.items.len() > group.fixed,
            _ => false,
        })
    }

    pub(super) fn sort_grows(&self, sort: Sort) -> bool {
        matches!(sort, Sort::Nonterminal(id) if self.grammar[id as usize].grows)
    }

    pub(super) fn is_name(&self, pattern: &Pattern) -> bool {
        match pattern.core() {
            Pattern::Sort(Sort::Nonterminal(id)) => self.grammar[*id as usize].is_name,
            other => matches!(
                other,
                Pattern::Sort(Sort::Variable | Sort::Symbol) | Pattern::SymbolExcept(_) | Pattern::SymbolPrefix(_)
            ),
        }
    }

    fn judgment(&self, semantics: &Semantics, id: JudgmentId) -> Vec<RulePlan> {
        let judgment = &semantics.judgments[id];
        let mut plans: Vec<RulePlan> = judgment.rules.iter().map(rule).collect();
        let mut leads_back = rustc_hash::FxHashMap::default();
        let outlines: Vec<Vec<Mention>> =
            judgment.rules.iter().map(|rule| Mentions::of(|mentions| mentions.rule(rule))).collect();
        for ((plan, rule), outline) in plans.iter_mut().zip(&judgment.rules).zip(&outlines) {
            let mut recurs = |mention: &Mention| match *mention {
                Mention::Judgment(other) if semantics.judgments[other].generator == judgment.generator => *leads_back
                    .entry(other)
                    .or_insert_with(|| Mentions::closure(semantics, vec![*mention]).contains(&Mention::Judgment(id))),
                _ => false,
            };
            if judgment.generator {
                plan.branches = outline.iter().filter(|mention| recurs(mention)).count();
                continue;
            }
            for goal in plan.given.iter_mut().filter(|goal| goal.branches() > 0) {
                let mentions = Mentions::of(|mentions| mentions.premises(std::slice::from_ref(&goal.premise)));
                goal.is_auxiliary = !mentions.iter().any(&mut recurs);
                plan.recurs |= !goal.is_auxiliary;
                plan.branches +=
                    if goal.is_auxiliary || matches!(goal.demand, Demand::Each(..)) { 0 } else { goal.branches() };
            }
            plan.given.iter_mut().for_each(|goal| goal.is_auxiliary &= plan.recurs);
            if rule.weight.is_none() {
                // Rules that differ only in a keyword, as those for operators do, would crowd out the rest.
                plan.weight /= (outlines.iter().filter(|other| *other == outline).count() as f64).sqrt();
                let is_variable = |item: &Item| self.is_name(item.pattern());
                if matches!(rule.from.core(), Pattern::Group(inputs) if inputs.items.iter().any(is_variable)) {
                    plan.weight *= 8.0;
                }
                // An axiom that gives any result, as that for an error does, fits everywhere.
                let is_free = |piece: &Piece| matches!(piece, Piece::One(Template::Unknown(..)));
                if rule.given.is_empty()
                    && matches!(&rule.to, Template::Group(_, outputs) if outputs.iter().all(is_free))
                {
                    plan.weight *= 0.1;
                }
            }
        }
        plans
    }
}

fn fixed_items(pattern: &Pattern) -> impl Iterator<Item = &Pattern> {
    let items = if let Pattern::Group(group) = pattern.core() { &group.items[..] } else { &[] };
    items.iter().filter(|item| matches!(item, Item::One(_))).map(Item::pattern)
}

/// Whether it starts with a literal, or has such a list in a list of its own, as among the bindings of a `let`.
fn is_form(pattern: &Pattern) -> bool {
    let starts_with_literal = |it: &Pattern| matches!(fixed_items(it).next(), Some(Pattern::Literal(_)));
    starts_with_literal(pattern) || fixed_items(pattern).any(starts_with_literal)
}

/// Whether the pattern starts with the keyword of a binding form.
pub(super) fn binds(semantics: &Semantics, pattern: &Pattern) -> bool {
    let Pattern::Group(group) = pattern.core() else { return false };
    let head = if let Some(Item::One(Pattern::Literal(head))) = group.items.first() {
        semantics.seed.text(*head)
    } else {
        None
    };
    semantics.table.binders.iter().any(|binder| Some(binder.form.head()) == head)
}

fn nonterminal(stated: &Nonterminal) -> NonterminalPlan {
    let production = |production: &Production| {
        let mut sketcher = Sketcher { variables: &production.matcher.variables, ties: Vec::new() };
        ProductionPlan {
            layout: Layout::of(&production.matcher.pattern),
            sketch: sketcher.pattern(&production.matcher.pattern),
            ties: sketcher.ties,
            least: [ENDLESS; 2],
            grows: false,
        }
    };
    NonterminalPlan {
        productions: stated.productions.iter().map(production).collect(),
        least: [ENDLESS; 2],
        grows: false,
        is_name: false,
    }
}

fn rule(rule: &Rule) -> RulePlan {
    let mut sketcher = Sketcher { variables: &rule.variables, ties: Vec::new() };
    let (from, given, to) = (sketcher.pattern(&rule.from), sketcher.goals(&rule.given), sketcher.template(&rule.to));
    let weight = rule.weight.map_or(1.0, f64::from);
    RulePlan { from, given, to, ties: sketcher.ties, branches: 0, recurs: false, weight }
}
