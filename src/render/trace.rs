//! A path through a reduction graph, as text or as LaTeX.

use super::change::contractum_path;
use super::latex::{escape, stack};
use super::print::{Highlight, Palette, Subterms};
use super::{Block, Layout, Printer};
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

    /// The body of a LaTeX document. The printer's style must be LaTeX.
    pub fn latex_path(&self, store: &Store, start: Term, steps: &[ExplainedStep]) -> Result<String> {
        let mut out = String::new();
        for stop in stops(start, steps) {
            let (block, highlights) = self.block(store, stop)?;
            let arrow = stop.arrival.map_or(String::new(), |(_, step)| {
                format!(r"$\longrightarrow$ \textsc{{\footnotesize {}}}", escape::text(self.rule_name(step)))
            });
            out += &format!(
                "\\fit{{\\parbox[t]{{10em}}{{\\raggedright {arrow}\\strut}}{}}}\n\n",
                stack(&Palette::Latex.math_lines(&block, &highlights))
            );
        }
        Ok(out)
    }
}
