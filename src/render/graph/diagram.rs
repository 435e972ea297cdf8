//! Labelled boxes and arrows: what DOT, SVG, TikZ and the explorer show of a reduction graph or a view.

use std::rc::Rc;

use indexmap::IndexMap;

use super::Fate;
use crate::render::Block;
use crate::render::draw::{Drawing, Link, Size, draw};
use crate::render::print::columns;

/// Sizes in pixels, for monospaced fonts. Small type is for captions and arrows.
pub(super) const FONT: f64 = 12.0;
pub(super) const SMALL_FONT: f64 = 10.5;
pub(super) const LINE: f64 = 16.0;
pub(super) const SMALL_LINE: f64 = 14.0;
pub(super) const PADDING: Size = Size { width: 11.0, height: 7.0 };
const ADVANCE: f64 = 0.61;

pub(super) const POINTS_PER_PIXEL: f64 = 0.75;
pub(super) const COLUMN_POINTS: f64 = FONT * ADVANCE * POINTS_PER_PIXEL;
/// The columns for a state's number in a legend.
pub(super) const LEGEND_MARGIN: usize = 5;

/// How much of a drawing's margin a page leaves off, in pixels.
pub(super) const TRIM: f64 = 17.0;

const CAPTION_COLUMNS: usize = 36;
/// An arrow names at most this many rules.
const RULES_NAMED: usize = 4;

pub(crate) struct Diagram {
    pub title: String,
    pub cards: Vec<Card>,
    pub arrows: Vec<Arrow>,
    /// The cards in full, if those that are drawn hold only numbers.
    pub legend: Vec<Card>,
    /// Whether it runs from left to right.
    pub is_turned: bool,
    pub scale: f64,
}

pub(crate) struct Card {
    /// Its marks are highlighted. They are in order and do not overlap.
    pub label: Block,
    pub fate: Fate,
    pub is_start: bool,
    pub has_caption: bool,
    /// The whole term, where the label may not show it.
    pub tooltip: Option<String>,
}

pub(crate) struct Arrow {
    pub from: usize,
    pub to: usize,
    /// Plain text.
    pub label: String,
    /// Whether it stands for a run of steps.
    pub is_folded: bool,
}

impl Card {
    /// The line under the label, as plain text.
    pub fn caption(&self) -> Option<String> {
        let fate = match &self.fate {
            _ if !self.has_caption => return None,
            Fate::Steps => return self.is_start.then(|| "start".to_owned()),
            Fate::Answer(answer) if *answer == self.label.text => "answer".to_owned(),
            Fate::Failure(answer) if *answer == self.label.text => "failure".to_owned(),
            Fate::Answer(answer) | Fate::Failure(answer) => {
                format!("⇒ {}", clipped(&answer.replace('\n', " "), CAPTION_COLUMNS))
            }
            Fate::Stuck => "stuck".to_owned(),
            Fate::Discarded => "no answer".to_owned(),
            Fate::Frontier => "not explored".to_owned(),
        };
        Some(if self.is_start { format!("start, {fate}") } else { fate })
    }

    /// Which look it has: that of its fate, or of the start.
    pub fn look(&self) -> &'static str {
        if self.is_start && self.fate == Fate::Steps { "start" } else { self.fate.look() }
    }

    fn size(&self) -> Size {
        let caption = self.caption().map_or(Size::default(), |caption| small_size(&caption));
        let width = (self.label.columns as f64 * FONT * ADVANCE).max(caption.width) + 2.0 * PADDING.width;
        let height = self.label.rows() as f64 * LINE + caption.height + 2.0 * PADDING.height;
        Size { width: width.ceil(), height }
    }
}

fn small_size(text: &str) -> Size {
    let width = text.lines().map(columns).max().unwrap_or(0) as f64 * SMALL_FONT * ADVANCE;
    Size { width: width.ceil(), height: text.lines().count() as f64 * SMALL_LINE }
}

pub(super) fn clipped(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters - 1).filter(|_| text.chars().nth(characters).is_some()) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The label of a run: a few rules in order, or the number of steps and the commonest rules.
pub(super) fn run_label(rules: &[Rc<str>]) -> String {
    if rules.len() <= RULES_NAMED {
        return rules.join("\n");
    }
    let mut uses: IndexMap<&str, usize> = IndexMap::new();
    rules.iter().for_each(|rule| *uses.entry(rule).or_default() += 1);
    uses.sort_by(|_, a, _, b| b.cmp(a));
    let named = uses.iter().take(RULES_NAMED - 1).map(|(rule, count)| format!("\n{rule} ×{count}"));
    format!("{} steps{}{}", rules.len(), named.collect::<String>(), if uses.len() >= RULES_NAMED { "\n…" } else { "" })
}

impl Diagram {
    pub(super) fn new(title: String, cards: Vec<Card>, arrows: Vec<Arrow>) -> Diagram {
        Diagram { title, cards, arrows, legend: Vec::new(), is_turned: false, scale: 1.0 }
    }

    /// Its size on paper before scaling, without margins or legend.
    pub(super) fn points(&self) -> Size {
        let Size { width, height } = self.drawing().size;
        let [width, height] = [width, height].map(|pixels| (pixels - 2.0 * TRIM) * POINTS_PER_PIXEL);
        Size { width, height }
    }

    pub(super) fn drawing(&self) -> Drawing {
        let upright = |size: Size| if self.is_turned { size.turned() } else { size };
        let link = |arrow: &Arrow| {
            let size = small_size(&arrow.label);
            Link { from: arrow.from, to: arrow.to, label: upright(Size { width: size.width + 6.0, ..size }) }
        };
        let boxes: Vec<Size> = self.cards.iter().map(|card| upright(card.size())).collect();
        let drawing = draw(&boxes, &self.arrows.iter().map(link).collect::<Vec<_>>());
        if self.is_turned { drawing.turned() } else { drawing }
    }
}

/// The border and the fill of each look, in the light.
pub(super) const LOOKS: [(&str, &str, &str); 7] = [
    ("inner", "A5AFC0", "F8FAFC"),
    ("start", "4F46E5", "EEF0FF"),
    ("answer", "0B8457", "E6F8EF"),
    ("failure", "9D2A8F", "FBEDF9"),
    ("stuck", "D1293D", "FFEEF0"),
    ("discarded", "6B7585", "E9ECF1"),
    ("frontier", "B26A00", "FFF8E6"),
];
pub(super) const INK: &str = "1C2433";
pub(super) const ARROW: &str = "8893A7";
pub(super) const RULE: &str = "4A5670";
pub(super) const REDEX: &str = "C2410C";
