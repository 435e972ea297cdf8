//! The ready claims about a reduction graph.

use super::simulation;
use crate::engine::Engine;
use crate::explain::Names;
use crate::search::ReductionGraph;
use crate::search::{Exploration, StateId};
use crate::table::ir::{AnyRelation, Claim, Premise, RelationId, Template};
use crate::term::Term;
use crate::text::{Error, ErrorKind, Result};

/// How a conclusion fails.
pub(crate) struct Breach {
    pub reason: String,
    /// Runs that show it.
    pub runs: Vec<Sought>,
}

/// A run to be shown: from a state to the first that is reached of some states, or of those with some answer.
pub(crate) struct Sought {
    pub relation: RelationId,
    pub start: Term,
    pub target: Option<Term>,
}

impl Breach {
    pub fn saying(reason: String) -> Breach {
        Breach { reason, runs: Vec::new() }
    }

    pub fn showing(mut self, relation: RelationId, start: Term, target: Option<Term>) -> Breach {
        self.runs.push(Sought { relation, start, target });
        self
    }

    pub fn of_premises(
        engine: &mut Engine<'_>,
        premises: &[Premise],
        names: Names<'_>,
        explains: bool,
    ) -> Result<Breach> {
        let run = engine.observer.last_start();
        let failure =
            if explains { engine.first_failure(premises, names, &mut |engine, then| then(engine))? } else { None };
        let breach = Breach::saying(
            failure.map_or_else(String::new, |failure| format!("`{}` fails: {}", failure.premise, failure.reason)),
        );
        Ok(run.into_iter().fold(breach, |breach, (relation, start)| breach.showing(relation, start, None)))
    }
}

/// A claim about an undefined term says nothing, so its case is discarded.
pub(super) fn value(engine: &mut Engine<'_>, template: &Template, names: Names<'_>) -> Result<Term> {
    engine
        .evaluate(template, names.frame)?
        .ok_or_else(|| Error::new(ErrorKind::Refused, "the claim's term is undefined"))
}

pub(super) fn breach_of(engine: &mut Engine<'_>, claim: &Claim, names: Names<'_>) -> Result<Option<Breach>> {
    match claim {
        Claim::Deterministic(relation, from) => every_state(engine, *relation, from, names, &mut |engine, state| {
            let steps = engine.explained_steps(*relation, state)?;
            let rules: Vec<&str> =
                steps.iter().map(|way| engine.semantics.rules[way.step.rule as usize].name.as_str()).collect();
            Ok((steps.len() > 1)
                .then(|| format!("the last state steps in {} ways: by {}", steps.len(), rules.join(", "))))
        }),
        Claim::Invariant { relation, from, state: pattern, holds } => {
            every_state(engine, *relation, from, names, &mut |engine, state| {
                let frame = names.frame;
                if engine.each_match(pattern, state, frame, &mut |engine| engine.holds(holds, frame))? {
                    return Ok(None);
                }
                Ok(Some(
                    match engine.first_failure(holds, names, &mut |engine, then| {
                        engine.each_match(pattern, state, frame, then)
                    })? {
                        Some(failure) => format!("in the last state, `{}` fails: {}", failure.premise, failure.reason),
                        None => engine.fit(pattern, state, names)?.fault.unwrap_or_default(),
                    },
                ))
            })
        }
        Claim::Confluent(relation, from) => {
            let (start, mut search) = explore(engine, *relation, from, names)?;
            let ends: Vec<StateId> = match search.stop.take() {
                None => ReductionGraph::of(&search).final_components(),
                Some(_) if search.normal_forms.len() > 1 => {
                    search.normal_forms.iter().filter_map(|normal| normal.id).collect()
                }
                Some(limit) => return Err(limit),
            };
            let breach = Breach::saying("the last states of these two runs can never be joined".to_owned());
            let show =
                |breach: Breach, &end: &StateId| breach.showing(*relation, start, Some(search.states[end as usize]));
            Ok((ends.len() > 1).then(|| ends[..2].iter().fold(breach, show)))
        }
        Claim::Terminates(relation, from) => {
            let (start, search) = explore(engine, *relation, from, names)?;
            let Some(cycle) = search.has_cycle().then(|| ReductionGraph::of(&search).cycles().swap_remove(0)) else {
                return search.stop.map_or(Ok(None), Err);
            };
            let breach = Breach::saying("the last state can reach itself".to_owned());
            Ok(Some(breach.showing(*relation, start, Some(search.states[cycle[0] as usize]))))
        }
        Claim::Answers { left, right, equal } => compare_answers(engine, [left, right], *equal, names),
        Claim::Simulation(claim) => simulation::breach_of(engine, claim, names),
    }
}

fn explore(
    engine: &mut Engine<'_>,
    relation: RelationId,
    from: &Template,
    names: Names<'_>,
) -> Result<(Term, Exploration)> {
    let start = value(engine, from, names)?;
    let mut search = Exploration::new(engine, relation, start, false);
    search.search(engine)?;
    Ok((start, search))
}

type Inspect<'k, 's> = &'k mut dyn FnMut(&mut Engine<'s>, Term) -> Result<Option<String>>;

fn every_state<'s>(
    engine: &mut Engine<'s>,
    relation: RelationId,
    from: &Template,
    names: Names<'_>,
    inspect: Inspect<'_, 's>,
) -> Result<Option<Breach>> {
    let (start, mut breach) = (value(engine, from, names)?, None);
    engine.each_reachable(relation, start, crate::engine::Reached::Every, &mut |engine, state| {
        breach = inspect(engine, state)?.map(|reason| Breach::saying(reason).showing(relation, start, Some(state)));
        Ok(breach.is_some())
    })?;
    Ok(breach)
}

fn compare_answers(
    engine: &mut Engine<'_>,
    sides: [&(AnyRelation, Template); 2],
    equal: bool,
    names: Names<'_>,
) -> Result<Option<Breach>> {
    let mut found = Vec::new();
    for (relation, program) in sides {
        let program = value(engine, program, names)?;
        let (answers, stop) = engine.answers_so_far(*relation, program)?;
        found.push((*relation, program, answers, stop));
    }
    let directions: &[(usize, usize)] = if equal { &[(0, 1), (1, 0)] } else { &[(0, 1)] };
    let mut open = None;
    for &(own, other) in directions {
        let lacks = |&answer: &Term| !found[other].2.iter().any(|&given| engine.store.equal(answer, given));
        let missing = found[own].2.iter().copied().find(lacks);
        match (missing, &found[other].3) {
            (None, _) => open = open.or(found[own].3.clone()),
            (Some(_), Some(limit)) => open = Some(limit.clone()),
            (Some(answer), None) => {
                let others: Vec<String> = found[other].2.iter().map(|&answer| engine.store.brief(answer)).collect();
                let others = if others.is_empty() { "no answer".to_owned() } else { others.join(", ") };
                let [own_side, other_side] = [own, other].map(|side| ["left", "right"][side]);
                let mut breach = Breach::saying(format!(
                    "the {own_side} side gives {}, and the {other_side} side gives {others}",
                    engine.store.brief(answer)
                ));
                for (relation, program, ..) in found.iter().filter(|side| side.0.table.is_none()) {
                    breach = breach.showing(relation.relation, engine.load(relation.relation, *program)?, Some(answer));
                }
                return Ok(Some(breach));
            }
        }
    }
    open.map_or(Ok(None), Err)
}
