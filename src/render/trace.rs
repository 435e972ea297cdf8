//! A path through a reduction graph, as text or as LaTeX.

use super::change::contractum_path;
use super::latex::{Page, escape};
use super::print::{ESCAPE, Highlight, Palette, Subterms, columns};
use super::{Block, Layout, Printer, Style};
use crate::engine::ExplainedStep;
use crate::table::Semantics;
use crate::term::{Store, Term};
use crate::text::Result;

const MARGIN: usize = 4;

/// How terms are shown.
pub(crate) struct Display<'s> {
    pub semantics: &'s Semantics,
    pub printer: Printer<'s>,
    pub palette: Palette,
    pub width: usize,
    /// Whether what a step leaves unchanged is folded.
    pub folds: bool,
}

/// A state of a path.
#[derive(Clone, Copy)]
pub(crate) struct Stop<'a> {
    pub number: usize,
    pub state: Term,
    /// The state before, and the step from it.
    pub arrival: Option<(Term, &'a ExplainedStep)>,
    pub departure: Option<&'a ExplainedStep>,
}

pub(crate) fn redex_path(step: &ExplainedStep) -> Vec<usize> {
    step.path.iter().map(|&position| position as usize).collect()
}

/// Each state of a path, in order.
pub(crate) fn stops(start: Term, steps: &[ExplainedStep]) -> impl Iterator<Item = Stop<'_>> {
    let state = move |number: usize| number.checked_sub(1).map_or(start, |before| steps[before].step.next);
    (0..=steps.len()).map(move |number| Stop {
        number,
        state: state(number),
        arrival: number.checked_sub(1).map(|before| (state(before), &steps[before])),
        departure: steps.get(number),
    })
}

impl Display<'_> {
    /// A term whose lines after the first are indented by `margin`.
    pub fn term(&self, store: &Store, term: Term, margin: usize) -> Result<String> {
        let block = self.printer.term(store, term, Layout::width(self.width.saturating_sub(margin).max(20)))?;
        Ok(self.palette.block(&block, &[], margin))
    }

    /// A line of prose and short terms, broken at spaces to the width. A string stays whole.
    pub fn wrapped(&self, line: &str) -> String {
        let text = line.trim_start();
        let (indent, mut is_quoted, mut is_escaped) = (line.len() - text.len(), false, false);
        let words = text.split(|character| {
            is_quoted ^= character == '"' && !is_escaped;
            is_escaped = character == '\\' && !is_escaped;
            character == ' ' && !is_quoted
        });
        let (mut out, mut column) = (" ".repeat(indent), indent);
        for (number, word) in words.enumerate() {
            // A colour's switch runs from an escape to an `m`, and takes no room.
            let mut parts = word.split(ESCAPE);
            let width = parts.next().map_or(0, columns)
                + parts.map(|part| columns(part.split_once('m').map_or(part, |rest| rest.1))).sum::<usize>();
            if number > 0 && column + 1 + width > self.width.max(20) {
                column = indent + MARGIN;
                out += &format!("\n{:column$}", "");
            } else if number > 0 {
                column += 1;
                out.push(' ');
            }
            column += width;
            out += word;
        }
        out
    }

    fn block(&self, store: &Store, stop: Stop<'_>) -> Result<(Block, Vec<Highlight>)> {
        let contractum = stop.arrival.map(|(before, step)| {
            (contractum_path(store, before, stop.state, &redex_path(step)), Highlight::Contractum)
        });
        let redex = stop.departure.map(|step| (redex_path(step), Highlight::Redex));
        let (paths, highlights): (Vec<Vec<usize>>, Vec<Highlight>) = contractum.into_iter().chain(redex).unzip();
        let marks: Vec<&[usize]> = paths.iter().map(Vec::as_slice).collect();
        let unchanged = stop.arrival.filter(|_| self.folds).map(|(before, _)| Subterms::of(store, before));
        let layout = Layout {
            width: self.width.saturating_sub(MARGIN).max(20),
            marks: &marks,
            fold: unchanged.as_ref(),
            budget: None,
        };
        Ok((self.printer.term(store, stop.state, layout)?, highlights))
    }

    pub fn rule_name(&self, step: &ExplainedStep) -> &str {
        &self.semantics.rules[step.step.rule as usize].name
    }

    /// The rule that led to a state, on a line of its own, and then the state.
    pub fn stop(&self, store: &Store, stop: Stop<'_>) -> Result<String> {
        let (block, highlights) = self.block(store, stop)?;
        let heading = stop.arrival.map_or(String::new(), |(_, step)| {
            format!(
                "{} {}\n",
                self.palette.word(Highlight::Faint, &format!("{} →", stop.number)),
                self.palette.word(Highlight::Rule, self.rule_name(step))
            )
        });
        Ok(format!("{heading}{:MARGIN$}{}", "", self.palette.block(&block, &highlights, MARGIN)))
    }
}

/// A path as LaTeX. Each step is an arrow with its rule's name, and then the state.
pub(crate) fn latex_path(
    semantics: &Semantics,
    store: &Store,
    stops: &[Stop<'_>],
    folds: bool,
    page: Page,
) -> Result<String> {
    let (printer, palette) = (Printer::new(semantics, Style::Latex)?, Palette::Macros);
    let (display, mut out) = (Display { semantics, printer, palette, width: page.columns() - 1, folds }, String::new());
    for &stop in stops {
        let (block, highlights) = display.block(store, stop)?;
        let lines = palette.math_lines(&block, &highlights);
        let name = stop.arrival.map_or(String::new(), |(_, step)| escape::text(display.rule_name(step)));
        let arrow = if stop.arrival.is_some() { r"$\ctstep{\longrightarrow}$" } else { "" };
        let rest: String = lines[1..].iter().map(|line| format!("\n  \\ctline{{2.2}}{{{line}}}")).collect();
        out += &format!("\\ctrule{{{name}}}{{\\makebox[2.2em][l]{{{arrow}}}{}}}{{{rest}}}\n", lines[0]);
    }
    Ok(page.file(&out))
}
