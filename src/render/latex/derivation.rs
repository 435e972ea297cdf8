//! A derivation as trees that fit a page. What would make a tree too large is set apart under a name.

use super::{Line, Page, flow, inference, name_columns};
use crate::engine::Inference;
use crate::render::{Layout, Printer};
use crate::table::Semantics;
use crate::term::Store;
use crate::text::Result;

/// The columns that a part's name takes, with an equals sign and alone.
const NAMING: usize = 7;
const NAME: usize = 4;
const BETWEEN: usize = 3;
const MOST_ROWS: usize = 24;

struct Tree<'a> {
    rule: &'a str,
    conclusion: Vec<Line>,
    premises: Vec<usize>,
    columns: usize,
    rows: usize,
    /// Its number, if it is set apart.
    part: Option<usize>,
}

impl Tree<'_> {
    /// Its columns and rows as a premise.
    fn size(&self) -> (usize, usize) {
        if self.part.is_some() { (NAME, 1) } else { (self.columns, self.rows) }
    }
}

/// The printer's style must be LaTeX.
pub(crate) fn derivation(
    printer: &Printer<'_>,
    semantics: &Semantics,
    store: &Store,
    lines: &[Inference],
    page: Page,
) -> Result<String> {
    let room = page.columns().saturating_sub(NAMING);
    // From the last line back, each takes as its premises the deeper trees that follow it.
    let (mut trees, mut roots): (Vec<Tree<'_>>, Vec<(usize, usize)>) = Default::default();
    for line in lines.iter().rev() {
        let rule = semantics.rules[line.rule as usize].name.as_str();
        let inside = room.saturating_sub(name_columns(rule)).max(room / 2);
        let block = printer.term(store, line.conclusion, Layout::width(inside))?;
        let premises: Vec<usize> =
            std::iter::from_fn(|| roots.pop_if(|root| root.0 > line.depth)).map(|root| root.1).collect();
        let (columns, rows) = make_room(&mut trees, &premises, inside);
        let (columns, rows) = (columns.max(block.columns) + name_columns(rule), rows + block.rows());
        roots.push((line.depth, trees.len()));
        trees.push(Tree { rule, conclusion: Line::all_of(&block), premises, columns, rows, part: None });
    }
    for (number, part) in (1..).zip(trees.iter_mut().rev().filter_map(|tree| tree.part.as_mut())) {
        *part = number;
    }
    let shown = |(id, tree): (usize, &Tree<'_>)| {
        let name = match tree.part {
            Some(number) => format!("$\\ctpart{{{number}}} = {{}}$"),
            None => roots.iter().any(|root| root.1 == id).then(String::new)?,
        };
        Some(format!("\\ctdisplay{{{name}{}}}\\par\n", set(&trees, tree, room).text))
    };
    Ok(trees.iter().enumerate().rev().filter_map(shown).collect())
}

/// Sets premises apart, the largest first, until the rest fit in a row. Gives the columns and rows that they take.
fn make_room(trees: &mut [Tree<'_>], premises: &[usize], room: usize) -> (usize, usize) {
    for &tall in premises {
        trees[tall].part = (trees[tall].rows >= MOST_ROWS).then_some(0);
    }
    loop {
        let sizes = || premises.iter().map(|&id| trees[id].size());
        let columns = sizes().map(|size| size.0 + BETWEEN).sum::<usize>().saturating_sub(BETWEEN);
        let widest = premises.iter().filter(|&&id| trees[id].part.is_none()).max_by_key(|&&id| trees[id].columns);
        match widest.filter(|_| columns > room) {
            Some(&id) => trees[id].part = Some(0),
            None => return (columns.min(room), sizes().map(|size| size.1).max().unwrap_or(0)),
        }
    }
}

fn set(trees: &[Tree<'_>], tree: &Tree<'_>, room: usize) -> Line {
    let premise = |&id: &usize| match trees[id].part {
        Some(number) => vec![Line::new(format!("$\\ctpart{{{number}}}$"), NAME)],
        None => vec![set(trees, &trees[id], room)],
    };
    let inside = room.saturating_sub(name_columns(tree.rule));
    let rows = flow(tree.premises.iter().map(premise), &Line::new(r"\quad ", BETWEEN), inside).concat();
    inference(tree.rule, &Line::boxed("ctrows", &rows), &Line::boxed("ctstack", &tree.conclusion))
}
