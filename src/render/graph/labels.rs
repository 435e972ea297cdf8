//! A reduction graph as a diagram, with each state's label cut to a size.

use std::ops::Range;

use super::diagram::{Arrow, Card, Diagram, run_label};
use super::survey::{Edge, Survey};
use crate::render::change::subterm;
use crate::render::print::Subterms;
use crate::render::{Block, Layout, Printer, Style};
use crate::term::{Store, Term};
use crate::text::Result;

const TOOLTIP_BYTES: usize = 2000;

#[derive(Clone, Copy)]
pub(crate) struct LabelSize {
    pub columns: usize,
    /// Without a limit, a label is the whole term.
    pub rows: Option<usize>,
}

impl Survey {
    pub fn diagram(&self, store: &Store, printer: &Printer<'_>, size: LabelSize) -> Result<Diagram> {
        let adjacency = self.adjacency();
        let labeller = Labeller { store, printer, size };
        let mut cards = Vec::with_capacity(self.states.len());
        for (number, state) in self.states.iter().enumerate() {
            let redexes: Vec<&[usize]> =
                adjacency.leaving[number].iter().map(|&edge| &self.edges[edge].redex[..]).collect();
            let arrival = adjacency.entering[number].first().filter(|_| number > 0).map(|&edge| &self.edges[edge]);
            let arrival = arrival.map(|edge| (self.states[edge.from].term, edge));
            let label = labeller.label(state.term, &redexes, arrival)?;
            let tooltip = Some(store.abridged(state.term, TOOLTIP_BYTES));
            cards.push(Card { label, fate: state.fate.clone(), is_start: number == 0, has_caption: true, tooltip });
        }
        let arrow = |edge: &Edge| Arrow {
            from: edge.from,
            to: edge.to,
            label: run_label(&edge.rules),
            is_folded: edge.rules.len() > 1,
        };
        Ok(Diagram::new(self.title.clone(), cards, self.edges.iter().map(arrow).collect()))
    }
}

struct Labeller<'a> {
    store: &'a Store,
    printer: &'a Printer<'a>,
    size: LabelSize,
}

impl Labeller<'_> {
    /// The whole term if it fits. Failing that, as much as fits around the next redex, or else around the last change,
    /// with the unchanged bulk folded.
    fn label(&self, term: Term, redexes: &[&[usize]], arrival: Option<(Term, &Edge)>) -> Result<Block> {
        let Some(rows) = self.size.rows else { return self.print(term, redexes, None, None, None) };
        let room = rows * self.size.columns;
        let fits = |block: &Block| !block.cut && block.rows() <= rows && block.columns <= self.size.columns;
        let whole = self.print(term, redexes, None, None, Some(room))?;
        if fits(&whole) {
            return Ok(whole);
        }
        let unchanged = Subterms::of(self.store, arrival.map_or(term, |(before, _)| before));
        let focus = redexes.first().copied().or(arrival.map(|(_, edge)| &edge.contractum[..])).unwrap_or_default();
        let around = |depth: usize, room: usize| {
            let (outside, inside) = focus.split_at(depth);
            let redexes: Vec<&[usize]> = redexes.iter().filter_map(|redex| redex.strip_prefix(outside)).collect();
            let part = subterm(self.store, term, outside);
            self.print(part, &redexes, Some(inside), Some(&unchanged), Some(room))
        };
        let folded = around(0, room)?;
        if fits(&folded) {
            return Ok(folded);
        }
        // The first row of a part also holds the `…` that says there is more around it.
        let fits_part = |block: &Block| fits(block) && block.columns + 2 <= self.size.columns;
        let mut best = None;
        for depth in (1..=focus.len()).rev() {
            let block = around(depth, room)?;
            if !fits_part(&block) {
                break;
            }
            best = Some(block);
        }
        if let Some(block) = best {
            return Ok(self.as_part(block));
        }
        let (mut room, margin) = (room, if focus.is_empty() { 0 } else { 2 });
        loop {
            let block = around(focus.len(), room)?;
            if room == 1 || block.rows() <= rows && block.columns + margin <= self.size.columns {
                return Ok(if focus.is_empty() { block } else { self.as_part(block) });
            }
            room = (room * 3 / 4).max(1);
        }
    }

    fn print(
        &self,
        term: Term,
        redexes: &[&[usize]],
        focus: Option<&[usize]>,
        fold: Option<&Subterms>,
        budget: Option<usize>,
    ) -> Result<Block> {
        let marks: Vec<&[usize]> = redexes.iter().copied().chain(focus).collect();
        let width = self.size.columns - if focus.is_some() { 2 } else { 0 };
        let mut block = self.printer.term(self.store, term, Layout { width, marks: &marks, fold, budget })?;
        block.marks.truncate(redexes.len());
        // A redex that is the whole label needs no pointing out.
        let whole = 0..block.text.len();
        block.marks = innermost(block.marks.into_iter().filter(|mark| *mark != whole).collect());
        Ok(block)
    }

    fn as_part(&self, block: Block) -> Block {
        let dots = if self.printer.style() == Style::Latex { r"\ldots\," } else { "… " };
        let moved = |at: usize| dots.len() + at + 2 * block.text[..at].matches('\n').count();
        Block {
            text: format!("{dots}{}", block.text.replace('\n', "\n  ")),
            columns: block.columns + 2,
            marks: block.marks.iter().map(|mark| moved(mark.start)..moved(mark.end)).collect(),
            cut: true,
        }
    }
}

/// Of nested ranges, those that hold no other, in order.
fn innermost(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| (range.end, usize::MAX - range.start));
    ranges.dedup_by(|later, earlier| later.start < earlier.end);
    ranges
}
