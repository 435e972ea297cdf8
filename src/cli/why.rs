use serde_json::json;

use super::Status;
use super::arguments::{Bounds, Looks, Program, status_after};
use super::terminal::say;
use crate::engine::Engine;
use crate::explain::Miss;
use crate::render::Display;
use crate::table::Semantics;
use crate::table::ir::RelationId;
use crate::term::Term;
use crate::text::{Error, Result};

const RULES_SHOWN: usize = 3;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Say why this rule does not apply to the first state
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    looks: Looks,
}

/// What there is to say about one state.
pub(super) struct Explanation {
    state: Term,
    heading: String,
    /// The subterm that it concerns.
    subject: Option<Term>,
    misses: Vec<Miss>,
}

impl Explanation {
    pub fn of_stuck(engine: &mut Engine<'_>, relation: RelationId, state: Term) -> Result<Explanation> {
        let (site, mut misses) = engine.why_stuck(relation, state)?;
        let nearest = misses.first().map_or((0, 0), |miss| miss.nearness);
        // A rule that shares nothing with the subterm is no help beside one that does.
        misses.retain(|miss| miss.nearness.0 > 0 || 2 * miss.nearness.1 >= nearest.1);
        misses.truncate(RULES_SHOWN);
        Ok(Explanation { state, heading: "No rule applies to".to_owned(), subject: Some(site.term), misses })
    }

    pub fn of_rule(engine: &mut Engine<'_>, relation: RelationId, state: Term, name: &str) -> Result<Explanation> {
        let semantics = engine.semantics;
        let reductions = || semantics.relations[relation].groups.iter().flat_map(|group| &group.rules);
        let name_of = |rule: u32| semantics.rules[rule as usize].name.as_str();
        let reduction = reductions().find(|reduction| name_of(reduction.rule.id) == name);
        let reduction = reduction
            .ok_or_else(|| Error::unknown("rule", name, reductions().map(|reduction| name_of(reduction.rule.id))))?;
        if let Some(way) =
            engine.explained_steps(relation, state)?.iter().find(|way| way.step.rule == reduction.rule.id)
        {
            return Ok(Explanation {
                state,
                heading: format!("`{name}` does apply, to"),
                subject: engine.store.subterm(state, &way.path),
                misses: Vec::new(),
            });
        }
        let miss = engine.why_not(relation, reduction, state)?;
        Ok(Explanation {
            state,
            heading: format!("`{name}` does not apply. It comes nearest at"),
            subject: Some(miss.site.term),
            misses: vec![miss],
        })
    }

    pub fn text(&self, engine: &Engine<'_>, display: &Display<'_>) -> Result<String> {
        let mut lines = vec![self.heading.clone()];
        if let Some(subject) = self.subject {
            lines.push(format!("    {}", display.term(&engine.store, subject, 4)?));
            if subject != self.state {
                lines.push(format!("in the state\n    {}", display.term(&engine.store, self.state, 4)?));
            }
        }
        lines.extend(
            (!self.misses.is_empty())
                .then(|| if self.misses.len() > 1 { "The nearest rules:" } else { "The rule:" }.to_owned()),
        );
        lines.extend(self.misses.iter().map(|miss| display.miss(&engine.store, miss)));
        Ok(lines.join("\n"))
    }
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let semantics = Semantics::load(&self.program.table)?;
        let mut engine = self.bounds.engine(&semantics, 250_000_000);
        let (relation, start) = self.program.start(&mut engine)?;
        let (explanation, status) = match &self.rule {
            Some(name) => (Explanation::of_rule(&mut engine, relation, start, name)?, Status::Done),
            None => explain_run(&mut engine, relation, start)?,
        };
        if self.json {
            let miss = |miss: &Miss| json!({"rule": semantics.rules[miss.rule as usize].name, "reason": miss.reason});
            let (state, subterm) = (
                engine.store.print(explanation.state)?,
                explanation.subject.map(|term| engine.store.print(term)).transpose()?,
            );
            say(
                json!({"summary": explanation.heading, "state": state, "subterm": subterm, "rules": explanation.misses.iter().map(miss).collect::<Vec<_>>()}),
            );
        } else {
            say(explanation.text(&engine, &self.looks.display(&semantics)?)?);
        }
        Ok(status)
    }
}

/// Explains the nearest stuck state. Without an `observe`, a table calls none stuck, so any normal form is explained.
fn explain_run(engine: &mut Engine<'_>, relation: RelationId, start: Term) -> Result<(Explanation, Status)> {
    let (run, stuck) = (engine.run(relation, start)?, engine.stuck());
    super::arguments::wind_down(engine);
    let observes = engine.semantics.relations[relation].observe.is_some();
    if let Some(end) = run.search.normal_forms.iter().find(|normal| !observes || normal.answer == Some(stuck)) {
        return Ok((Explanation::of_stuck(engine, relation, end.state)?, Status::Done));
    }
    let answers: Vec<String> = run.printed_answers(engine)?.into_iter().map(|answer| answer.0).collect();
    let answers = if answers.is_empty() { "none".to_owned() } else { answers.join(", ") };
    let verdict = if run.search.stop.is_some() {
        "No stuck state was found before the limit"
    } else {
        "The program is not stuck"
    };
    let explanation = Explanation {
        state: start,
        heading: format!("{verdict}. Its answers: {answers}"),
        subject: None,
        misses: Vec::new(),
    };
    Ok((explanation, status_after(engine, run.search.stop.as_ref())))
}
