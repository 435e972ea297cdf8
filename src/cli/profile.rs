//! The report of `--profile`.

use std::time::Duration;

use serde_json::{Value, json};

use crate::engine::{Calls, Engine};
use crate::render::report::grouped;
use crate::table::ir::{Rule, RuleKind};

pub(super) struct Row {
    kind: &'static str,
    name: String,
    time: Duration,
    calls: Calls,
}

/// Each function, judgment and rule that was used, the slowest first.
pub(super) fn rows(engine: &Engine<'_>) -> Vec<Row> {
    let (Some(profile), semantics) = (engine.observer.profile(), engine.semantics) else { return Vec::new() };
    let row = |kind, name: &String, rules: &[Rule], calls: &Calls| Row {
        kind,
        name: name.clone(),
        time: rules.iter().map(|rule| profile.times[rule.id as usize]).sum(),
        calls: *calls,
    };
    let functions = semantics
        .functions
        .iter()
        .zip(&profile.functions)
        .map(|(function, calls)| row("function", &function.name, &function.clauses, calls));
    let judgments = semantics
        .judgments
        .iter()
        .zip(&profile.judgments)
        .map(|(judgment, calls)| row("judgment", &judgment.name, &judgment.rules, calls));
    let rules = semantics.rules.iter().enumerate().filter(|(_, rule)| rule.kind != RuleKind::Clause);
    let rules = rules.map(|(id, rule)| Row {
        kind: "rule",
        name: rule.name.clone(),
        time: profile.times[id],
        calls: profile.rules[id],
    });
    let mut rows: Vec<Row> = functions.chain(judgments).chain(rules).filter(|row| row.calls.calls > 0).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.time));
    rows
}

pub(super) fn json(rows: &[Row]) -> Value {
    rows.iter().map(|row| json!({"kind": row.kind, "name": row.name, "seconds": row.time.as_secs_f64(), "calls": row.calls.calls, "hits": row.calls.hits})).collect()
}

pub(super) fn text(rows: &[Row]) -> String {
    let line = |row: &Row| {
        format!(
            "\n{:>10.2} {:>14} {:>14}  {} {}",
            row.time.as_secs_f64() * 1e3,
            grouped(row.calls.calls),
            grouped(row.calls.hits),
            row.kind,
            row.name
        )
    };
    format!("{:>10} {:>14} {:>14}{}", "time, ms", "calls", "cache hits", rows.iter().map(line).collect::<String>())
}
