//! The report of a check, as text.

use std::collections::BTreeMap;

use crate::check::{Evidence, Loss, Report, Spread, TheoremReport, Verdict};

/// Of a long trace, this many steps are shown at each end.
const TRACE_ENDS: usize = 8;
const ANSWERS_SHOWN: usize = 4;
const EXAMPLE_CHARACTERS: usize = 200;

/// A number with its thousands apart.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Such as "1 step" or "2,000 steps".
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// The least, the median and the greatest.
fn range(counts: &BTreeMap<u64, u64>) -> Option<String> {
    let (total, mut seen) = (counts.values().sum::<u64>(), 0);
    let median = counts.iter().find(|entry| {
        seen += entry.1;
        2 * seen >= total
    })?;
    let most = *counts.last_key_value()?.0;
    (most > 0).then(|| format!("{}–{most} (median {})", counts.keys().next().unwrap_or(&0), median.0))
}

fn spread(spread: &Spread) -> String {
    let mut answers: Vec<(&String, &u64)> = spread.answers.iter().collect();
    answers.sort_by_key(|entry| std::cmp::Reverse(entry.1));
    let total: u64 = spread.answers.values().sum();
    let shares: Vec<String> = answers
        .iter()
        .take(ANSWERS_SHOWN)
        .map(|(kind, count)| format!("{kind} {}%", (100 * **count + total / 2) / total))
        .collect();
    let parts = [
        ("atoms", range(&spread.sizes)),
        ("steps", range(&spread.steps)),
        ("answers", Some(shares.join(", ")).filter(|text| !text.is_empty())),
    ];
    parts.into_iter().filter_map(|(name, value)| Some(format!("{name} {}", value?))).collect::<Vec<_>>().join("; ")
}

fn loss(loss: &Loss, fate: &str, introduction: &str) -> String {
    let example = loss.example.as_ref().map(|example| match example.char_indices().nth(EXAMPLE_CHARACTERS) {
        Some((end, _)) => format!("{introduction} {}…", &example[..end]),
        None => format!("{introduction} {example}"),
    });
    format!("{} {fate}{}", grouped(loss.count), example.unwrap_or_default())
}

/// What the cases were like, and what they left untested.
fn grounds(report: &TheoremReport, whole: &Report) -> Vec<String> {
    let mut lines = vec![spread(&report.spread)];
    if report.complete {
        let scope = if whole.is_whole() { "" } else { " in this part" };
        lines.push(format!("complete: every case{scope} was tested"));
    }
    let tally = &report.tally;
    lines.extend(tally.discards.iter().map(|lost| loss(lost, &format!("discarded by `{}`", lost.cause), ", such as")));
    lines.extend(
        tally.overruns.iter().map(|lost| loss(lost, &format!("reached a limit {}", lost.cause), "; the smallest is")),
    );
    if let Some(unreached) = report.unreached.as_ref().filter(|_| report.tested > 0) {
        let lists = [
            ("rules not exercised", &unreached.rules),
            ("productions in no case", &unreached.productions),
            ("stated to be out of reach", &unreached.known),
        ];
        lines.extend(
            lists.iter().filter(|list| !list.1.is_empty()).map(|(title, list)| format!("{title}: {}", list.join(", "))),
        );
    }
    lines.into_iter().filter(|line| !line.is_empty()).map(|line| format!("    {line}")).collect()
}

/// The verdict and counts, then the grounds or the counterexample.
pub(crate) fn theorem(report: &TheoremReport, whole: &Report) -> String {
    let cite = if report.cite.is_empty() { String::new() } else { format!(" ({})", report.cite) };
    let expectation = match (report.expected, report.is_as_expected()) {
        (Verdict::Refuted, true) => ", as expected",
        (Verdict::Refuted, false) => ", but it should be refuted by a counterexample",
        _ => "",
    };
    let counts = format!(
        "{} tested, {} discarded, {} undecided",
        grouped(report.tested),
        grouped(report.discarded),
        grouped(report.undecided)
    );
    let mut lines =
        vec![format!("{}{cite}: {}{expectation}", report.name, report.verdict.name()), format!("    {counts}")];
    lines.extend(report.note.as_ref().map(|note| format!("    {note}")));
    match &report.counterexample {
        Some(term) => lines.push(format!("    counterexample: {term}")),
        None => lines.extend(grounds(report, whole)),
    }
    lines.join("\n")
}

pub(crate) fn evidence(evidence: &Evidence) -> String {
    let mut lines: Vec<String> = evidence.bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    for trace in &evidence.traces {
        lines.push(format!("under `{}`:\n     {}", trace.relation, trace.start));
        for (position, (rule, state)) in trace.steps.iter().enumerate() {
            if position < TRACE_ENDS || position + TRACE_ENDS >= trace.steps.len() {
                lines.push(format!("  →  {state}    [{rule}]"));
            } else if position == TRACE_ENDS {
                lines.push(format!("  …  {}", counted((trace.steps.len() - 2 * TRACE_ENDS) as u64, "more step")));
            }
        }
    }
    lines.push(format!("{}{}", if evidence.is_fault { "the table fails: " } else { "" }, evidence.reason));
    lines.extend(
        evidence.is_in_generator.then(|| "this arose in making the case, so only the same seed repeats it".to_owned()),
    );
    format!("    {}", lines.join("\n").replace('\n', "\n    "))
}
