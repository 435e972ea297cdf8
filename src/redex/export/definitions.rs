//! Functions as metafunctions, and judgments as judgment forms.

use super::names::Definition;
use super::pattern::Matching;
use super::plan::{Plan, Uses};
use super::premise::{judgment_form, places};
use super::scope::{Bound, Clause, Host, Scope, search};
use super::sexp::{Sexp, list};
use super::support::words;
use crate::table::ir::{Condition, FunctionId, JudgmentId, Matcher, Premise, Rule, Sort};

/// The forms that one definition becomes.
#[derive(Default)]
pub(super) struct Translation {
    pub forms: Vec<Sexp>,
    pub uses: Uses,
}

impl Translation {
    /// Translates one rule of the definition.
    pub fn rule<'a, T>(&mut self, mut scope: Scope<'a>, translation: impl Fn(&mut Scope<'a>) -> T) -> T {
        let result = scope.translate(translation);
        self.uses.add(scope.uses);
        result
    }

    /// A declared domain or range, without the ties that a Redex contract cannot state.
    fn contract(&mut self, plan: &Plan<'_>, matcher: &Matcher) -> Sexp {
        let outline = matcher.pattern.outline();
        self.rule(Scope::new(plan, &matcher.variables, 0, Host::Grammar), |scope| scope.closed_pattern(&outline))
    }
}

/// Redex wants all the ways through a metafunction's clause to agree, so it is given only clauses with one way.
fn has_one_way(plan: &Plan<'_>, premise: &Premise) -> bool {
    match &premise.condition {
        Condition::Test(_) | Condition::Not(_) | Condition::Distinct(_) => true,
        Condition::Where(pattern, _) | Condition::Fresh(pattern, _) => pattern.is_unique(),
        Condition::Judgment { judgment, .. } => !plan.semantics.judgments[*judgment].is_input.contains(&false),
        Condition::And(premises) => premises.iter().all(|premise| has_one_way(plan, premise)),
        Condition::Each(premise, _) => has_one_way(plan, premise),
        _ => false,
    }
}

/// The clause that names a supply of fresh names, which avoid these terms.
fn supply(name: &str, avoided: Vec<Sexp>) -> Clause {
    let value = list!["name-supply", Sexp::List(avoided).into_expression()].unquoted();
    Clause::Where { pattern: name.into(), value, order: Vec::new() }
}

impl Scope<'_> {
    /// The premises of a rule whose left side has been matched, after that side's own `checks`.
    pub fn conditions(&mut self, checks: Vec<Clause>, given: &[Premise]) -> Vec<Clause> {
        let Some(first) = self.supply.clone() else { return [checks, self.premises(given)].concat() };
        let matched = self.bound.iter().filter(|bound| !bound.late).map(Bound::template).collect();
        let (mut clauses, mut taken) = ([vec![supply(&first, matched)], checks].concat(), vec![first.into()]);
        // A supply counts up as it is used, so each premise gets its own, and backtracking leaves no trace.
        for premise in Premise::conjuncts(given) {
            let (name, bound) = (self.new_name(Sort::Any, "supply"), self.bound.len());
            self.supply = Some(name.clone());
            let own = self.premises(std::slice::from_ref(premise));
            if words(&search("and", [], own.clone()).flat()).any(|word| word == name) {
                clauses.push(supply(&name, taken.clone()));
                taken.extend(self.bound[bound..].iter().filter(|bound| !bound.auxiliary).map(Bound::template));
            }
            clauses.extend(own);
        }
        let last = self.new_name(Sort::Any, "supply");
        clauses.push(supply(&last, taken));
        self.supply = Some(last);
        clauses
    }

    fn clause(&mut self, name: &str, rule: &Rule) -> Sexp {
        let body = |scope: &mut Self, checks: Vec<Clause>| {
            let mut clauses = scope.conditions(checks, &rule.given);
            (scope.defined(&rule.to, "result", &mut clauses), clauses)
        };
        let (arguments, (result, clauses)) = if rule.from.is_unique() {
            let Matching { pattern, checks, .. } = self.matching(&rule.from);
            if rule.given.iter().all(|premise| has_one_way(self.plan, premise)) {
                (places(pattern), body(self, checks))
            } else {
                let (searched, _) = self.searching(true, |scope| body(scope, checks));
                (places(pattern), self.first_solution(searched))
            }
        } else {
            let arguments = vec![self.new_name(Sort::Any, "argument").into(), "...".into()];
            let (searched, _) = self.searching(true, |scope| {
                let mut matched = scope.where_clauses(&rule.from, Sexp::List(arguments.clone()));
                let (result, clauses) = body(scope, matched.split_off(1));
                (result, [matched, clauses].concat())
            });
            (arguments, self.first_solution(searched))
        };
        let clauses = clauses.into_iter().map(|clause| clause.written_in(Host::Function));
        let items: Vec<Sexp> = [Sexp::call(name, arguments), result].into_iter().chain(clauses).collect();
        Sexp::Clause { tall: items.len() > 2, items }
    }

    fn first_solution(&mut self, (result, clauses): (Sexp, Vec<Clause>)) -> (Sexp, Vec<Clause>) {
        let name = Sexp::from(self.new_name(Sort::Any, "first"));
        let value = search("first-solution", [result.into_expression()], clauses).unquoted();
        (name.clone(), vec![Clause::Where { pattern: list![name], value, order: Vec::new() }])
    }
}

pub(super) fn function(plan: &Plan<'_>, id: FunctionId, swaps: usize) -> Translation {
    let function = &plan.semantics.functions[id];
    let name = plan.own_name(Definition::Function(id), swaps, "");
    let mut translation = Translation::default();
    let mut contract = vec![name.as_str().into(), ":".into()];
    contract.extend(places(translation.contract(plan, &function.domain)));
    contract
        .extend(["->".into(), function.range.as_ref().map_or("any".into(), |range| translation.contract(plan, range))]);
    // Redex finds the end of the domain by its arrow.
    let arrows = contract.iter().filter(|item| item.is("->")).count();
    let mut body: Vec<Sexp> = (arrows == 1)
        .then(|| contract.iter().map(Sexp::flat).collect::<Vec<_>>().join(" ").into())
        .into_iter()
        .collect();
    for rule in &function.clauses {
        body.push(
            translation
                .rule(Scope::new(plan, &rule.variables, swaps, Host::Function), |scope| scope.clause(&name, rule)),
        );
    }
    let fallback = |result: Sexp| Sexp::clause(vec![list![name.as_str(), "_", "..."], result.unquoted()]);
    if plan.is_partial(id, 0) {
        body.push(fallback(list!["undefined"]));
    } else if function.clauses.is_empty() {
        body.push(fallback(list!["fault", Sexp::string(&format!("function `{}` has no clause", function.name))]));
    }
    translation.forms.push(Sexp::Block { head: vec!["define-metafunction".into(), "language".into()], body });
    translation
}

/// Premises over a line over a conclusion.
pub(super) fn inference(premises: Vec<Clause>, name: Option<&str>, conclusion: Sexp) -> Sexp {
    let premises: Vec<Sexp> = premises.into_iter().map(|clause| clause.written_in(Host::Judgment)).collect();
    let width = premises.iter().chain([&conclusion]).map(|line| line.flat().chars().count()).max().unwrap_or(0);
    let line =
        "-".repeat(width.clamp(3, 70)) + &name.map_or(String::new(), |name| format!(" {}", Sexp::string(name).flat()));
    Sexp::Clause { items: premises.into_iter().chain([line.into(), conclusion]).collect(), tall: true }
}

pub(super) fn judgment_definition(name: &str, is_input: &[bool], contract: Option<Sexp>, mut rules: Vec<Sexp>) -> Sexp {
    let mode = Sexp::call(name, is_input.iter().map(|&is_input| if is_input { "I" } else { "O" }.into()));
    let mut body = vec![format!("#:mode {}", mode.flat()).into()];
    body.extend(contract.map(|contract| format!("#:contract {}", contract.flat()).into()));
    if rules.is_empty() {
        let places = is_input.iter().map(|&is_input| if is_input { "_" } else { "#f" }.into());
        rules.push(inference(vec![Clause::Test("#f".into())], None, Sexp::call(name, places)));
    }
    body.extend(rules);
    Sexp::Block { head: vec!["define-judgment-form".into(), "language".into()], body }
}

pub(super) fn judgment(plan: &Plan<'_>, id: JudgmentId, swaps: usize) -> Translation {
    let judgment = &plan.semantics.judgments[id];
    let is_input = &judgment.is_input;
    let [name, ordinary] = ["", "ordinary"].map(|role| plan.own_name(Definition::Judgment(id), swaps, role));
    let has_fallback = judgment.rules.iter().any(|rule| rule.otherwise);
    let mut translation = Translation::default();
    let [domain, range] =
        [&judgment.domain, &judgment.range].map(|matcher| places(translation.contract(plan, matcher)));
    let (mut own, mut others) = (Vec::new(), Vec::new());
    for rule in &judgment.rules {
        let (owner, rules) = if has_fallback && !rule.otherwise { (&ordinary, &mut others) } else { (&name, &mut own) };
        rules.push(translation.rule(Scope::new(plan, &rule.variables, swaps, Host::Judgment), |scope| {
            let Matching { pattern, mut checks, .. } = scope.matching(&rule.from);
            let mut inputs = places(pattern);
            scope.goal = Some((id, inputs.clone()));
            if rule.otherwise {
                let names;
                (inputs, names) = inputs
                    .into_iter()
                    .map(|input| scope.named(input, "input"))
                    .map(|(input, name)| (input, name.into()))
                    .unzip();
                let goal = judgment_form(ordinary.as_str().into(), is_input, names, vec!["_".into(); is_input.len()]);
                checks.push(Clause::Test(list!["not", list!["judgment-holds", goal]]));
            }
            let mut premises = scope.conditions(checks, &rule.given);
            let outputs = scope.tuple(&rule.to, "output", &mut premises);
            let title = &plan.semantics.rules[rule.id as usize].name;
            inference(premises, Some(title), judgment_form(owner.as_str().into(), is_input, inputs, outputs))
        }));
    }
    if has_fallback {
        translation.forms.push(judgment_definition(&ordinary, is_input, None, others));
        let form = |name: &str| Sexp::call(name, (1..=is_input.len()).map(|place| format!("any_{place}").into()));
        own.insert(0, inference(vec![Clause::Judgment(form(&ordinary))], None, form(&name)));
    }
    let contract = judgment_form(name.as_str().into(), is_input, domain, range);
    translation.forms.push(judgment_definition(&name, is_input, Some(contract), own));
    translation
}
