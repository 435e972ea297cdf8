//! Makes a graph fit a page: narrower labels, then folded runs, then numbers with a legend, then on its side.

use super::diagram::{COLUMN_POINTS, Card, Diagram, LEGEND_MARGIN};
use super::{Fate, LabelSize, Survey};
use crate::render::{Block, Printer};
use crate::term::Store;
use crate::text::{Error, Result};

/// The height of a page's text, in points.
const PAGE_HEIGHT: f64 = 540.0;
/// The smallest type in a picture is 7.9 pt, and must not fall below 7.
const LEAST_SCALE: f64 = 0.9;
const NARROWER_LABELS: [usize; 3] = [36, 28, 20];
/// No page holds more boxes than this.
const MOST_STATES: usize = 600;

impl Survey {
    /// The first diagram that fits a width in points.
    pub fn fitted(&self, store: &Store, printer: &Printer<'_>, labels: LabelSize, width: f64) -> Result<Diagram> {
        let folded = self.folded();
        let mut surveys = vec![self];
        surveys.extend((folded.states.len() < self.states.len()).then_some(&folded));
        surveys.retain(|survey| survey.states.len() <= MOST_STATES);
        let widths =
            || [labels.columns].into_iter().chain(NARROWER_LABELS.into_iter().filter(|&it| it < labels.columns));
        let legend = ((width / COLUMN_POINTS) as usize).saturating_sub(LEGEND_MARGIN).max(8);
        let mut narrowest = None::<f64>;
        let mut fit = |mut diagram: Diagram, ways: &[bool]| {
            let fits = |&is_turned: &bool| {
                diagram.is_turned = is_turned;
                let size = diagram.points();
                diagram.scale = (width / size.width).min(PAGE_HEIGHT / size.height).min(1.0);
                if size.height * LEAST_SCALE <= PAGE_HEIGHT {
                    narrowest = Some(narrowest.unwrap_or(f64::MAX).min(size.width * LEAST_SCALE));
                }
                diagram.scale >= LEAST_SCALE
            };
            ways.iter().any(fits).then_some(diagram)
        };
        for (survey, columns) in surveys.iter().flat_map(|survey| widths().map(move |columns| (survey, columns))) {
            if let Some(diagram) = fit(survey.diagram(store, printer, LabelSize { columns, ..labels })?, &[false]) {
                return Ok(diagram);
            }
        }
        for survey in &surveys {
            let diagram = survey.diagram(store, printer, LabelSize { columns: legend, ..labels })?;
            if let Some(diagram) = fit(diagram.numbered(), &[false, true]) {
                return Ok(diagram);
            }
        }
        let needs =
            narrowest.map_or("it is too large for any page".to_owned(), |it| format!("it needs {} pt", it.ceil()));
        let help = "--answer and --max-states draw a part of it; without --page-width it is drawn at full size";
        Err(Error::input(format!("this graph cannot be set {width:.0} pt wide in type of 7 pt: {needs}")).help(help))
    }
}

impl Diagram {
    /// With numbers for labels. The labels go to the legend.
    fn numbered(mut self) -> Diagram {
        for (number, card) in (1..).zip(&mut self.cards) {
            let label = Block::of_text(number.to_string());
            let short = Card { label, fate: card.fate.clone(), tooltip: None, has_caption: false, ..*card };
            self.legend.push(std::mem::replace(card, short));
            card.has_caption = card.is_start && card.fate == Fate::Steps;
        }
        self
    }
}
