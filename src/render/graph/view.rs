//! What a view's function returns, as a diagram and as text.

use indexmap::IndexMap;

use super::Fate;
use super::diagram::{Arrow, Card, Diagram};
use crate::render::latex::escape;
use crate::render::print::Palette;
use crate::render::{Block, Layout, Printer, Style};
use crate::table::schema::View;
use crate::term::{Kind, Store, Term};
use crate::text::{Error, Result};

const LABEL_WIDTH: usize = 56;
const LABEL_BUDGET: usize = 40 * LABEL_WIDTH;
/// A deeper tree is not indented further, so that its text grows only in proportion.
const MAX_MARGIN: usize = 400;

impl Diagram {
    /// `value` is `(((id label) ...) ((from to label) ...))`. An id that only edges mention is its own label.
    pub fn of_view(view: &View, store: &Store, value: Term, printer: &Printer<'_>) -> Result<Diagram> {
        let malformed = |part: Term, expected: &str| {
            let message = format!("view `{}` gave {} where it must give {expected}", view.name, store.brief(part));
            Error::fault(message).at(view.function.place())
        };
        let entries = |term: Term, expected: &str| match store.kind(term).has_items() {
            true => Ok(store.items(term)),
            false => Err(malformed(term, expected)),
        };
        let &[nodes, edges] = store.items(value) else { return Err(malformed(value, "`(nodes edges)`")) };
        let string = |term: Term| store.text(term).filter(|_| store.kind(term) == Kind::String);

        let mut labels: IndexMap<Term, Term> = IndexMap::new();
        for &node in entries(nodes, "a list of nodes")? {
            let &[id, label] = store.items(node) else { return Err(malformed(node, "a node `(id label)`")) };
            labels.insert(id, label);
        }
        let mut arrows = Vec::new();
        for &edge in entries(edges, "a list of edges")? {
            let &[from, to, label] = store.items(edge) else {
                return Err(malformed(edge, "an edge `(from to label)`"));
            };
            let [from, to] = [from, to].map(|id| {
                labels.entry(id).or_insert(id);
                labels.get_index_of(&id).unwrap_or_default()
            });
            let label = match (string(label), printer.style()) {
                (Some(text), _) => text.to_owned(),
                (None, Style::Latex) => store.abridged(label, LABEL_WIDTH),
                (None, _) => printer.short(store, label, LABEL_WIDTH).text,
            };
            arrows.push(Arrow { from, to, label, is_folded: false });
        }
        let card = |&label: &Term| {
            let label = match string(label) {
                Some(text) if printer.style() == Style::Latex => {
                    let lines: Vec<String> = text.split('\n').map(escape::verbatim).collect();
                    Block { text: lines.join("\n"), ..Block::of_text(text.to_owned()) }
                }
                Some(text) => Block::of_text(text.to_owned()),
                None => {
                    printer.term(store, label, Layout { budget: Some(LABEL_BUDGET), ..Layout::width(LABEL_WIDTH) })?
                }
            };
            Ok(Card { label, fate: Fate::Steps, is_start: false, has_caption: true, tooltip: None })
        };
        Ok(Diagram::new(view.name.to_string(), labels.values().map(card).collect::<Result<_>>()?, arrows))
    }

    /// The diagram as indented trees. A node that is reached again is named, and not expanded.
    pub fn outline(&self) -> String {
        let mut leaving = vec![Vec::new(); self.cards.len()];
        let mut is_root = vec![true; self.cards.len()];
        for arrow in &self.arrows {
            leaving[arrow.from].push(arrow);
            is_root[arrow.to] = false;
        }
        let (mut lines, mut shown) = (Vec::new(), vec![false; self.cards.len()]);
        let roots = (0..self.cards.len()).filter(|&card| is_root[card]).chain(0..self.cards.len());
        for root in roots {
            // Each card to show, with what starts its first line and its later ones.
            let mut pending = if shown[root] { Vec::new() } else { vec![(root, String::new(), String::new())] };
            while let Some((card, first, margin)) = pending.pop() {
                let label = Palette::None.block(&self.cards[card].label, &[], 0);
                if std::mem::replace(&mut shown[card], true) {
                    lines.push(format!("{first}{} (above)", label.lines().next().unwrap_or_default()));
                    continue;
                }
                let stem = if leaving[card].is_empty() { "  " } else { "│ " };
                lines.push(format!("{first}{}", label.replace('\n', &format!("\n{margin}{stem}"))));
                for (from_last, arrow) in leaving[card].iter().rev().enumerate() {
                    let (branch, stem) = if from_last == 0 { ("└─", "   ") } else { ("├─", "│  ") };
                    let name = if arrow.label.is_empty() { String::new() } else { format!("{}: ", arrow.label) };
                    let stem = if margin.len() < MAX_MARGIN { stem } else { "" };
                    pending.push((arrow.to, format!("{margin}{branch} {name}"), format!("{margin}{stem}")));
                }
            }
        }
        if lines.is_empty() { "(empty)".to_owned() } else { lines.join("\n") }
    }
}
