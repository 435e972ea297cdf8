//! LaTeX for pdflatex. Figures are written in the macros of `contractum.sty`.

mod derivation;
pub(crate) mod escape;
mod glyphs;
mod rules;

pub(crate) use derivation::derivation;
pub(crate) use rules::{definitions, rules};

use super::{Block, Palette};

pub(crate) const STYLE: &str = include_str!("contractum.sty");

/// The mean width of a column of mathematics at 9 pt. A line that is all typewriter takes a tenth more, and is shrunk.
const POINTS_PER_COLUMN: f64 = 4.3;

/// The space that a figure is set in.
#[derive(Clone, Copy)]
pub(crate) struct Page {
    /// In points.
    pub width: f64,
    /// Whether it is a part of someone's paper, and no document of its own.
    pub is_fragment: bool,
}

impl Page {
    /// Without a width, that of the article class for a fragment, and of A4 with narrow margins for a document.
    pub fn new(width: Option<f64>, is_fragment: bool) -> Page {
        Page { width: width.unwrap_or(if is_fragment { 345.0 } else { 480.0 }), is_fragment }
    }

    pub fn columns(self) -> usize {
        (self.width / POINTS_PER_COLUMN) as usize
    }

    /// The file that holds a figure.
    pub fn file(self, figure: &str) -> String {
        let figure = format!("\\begin{{ctfigure}}\n{}\n\\end{{ctfigure}}\n", figure.trim_end());
        if self.is_fragment {
            return format!(
                "% Written by contractum for a width of {} pt. It needs contractum.sty.\n{figure}",
                self.width.round()
            );
        }
        let macros = STYLE.split_once('\n').map_or(STYLE, |(_, rest)| rest);
        self.document(&format!("\\makeatletter\n{macros}\\makeatother\n"), &figure)
    }

    pub fn document(self, preamble: &str, body: &str) -> String {
        let (width, paper) = (self.width, (self.width + 114.0).max(597.5));
        format!(
            "\\documentclass{{article}}\n\
             \\usepackage[paperwidth={paper:.1}pt,paperheight=297mm,textwidth={width:.1}pt,vmargin=2cm]{{geometry}}\n\
             {preamble}\\begin{{document}}\n{}\n\\end{{document}}\n",
            body.trim_end()
        )
    }
}

/// Text-mode LaTeX, and about how many columns it takes.
#[derive(Clone, Default)]
struct Line {
    text: String,
    columns: usize,
}

impl Line {
    fn new(text: impl Into<String>, columns: usize) -> Line {
        Line { text: text.into(), columns }
    }

    fn then(&self, next: &Line) -> Line {
        Line::new(format!("{}{}", self.text, next.text), self.columns + next.columns)
    }

    /// The lines of a block. Each is taken to be as wide as the widest.
    fn all_of(block: &Block) -> Vec<Line> {
        Palette::Macros.math_lines(block, &[]).into_iter().map(|text| Line::new(text, block.columns)).collect()
    }

    /// Lines as one box, by `\ctstack` or `\ctrows`.
    fn boxed(command: &str, lines: &[Line]) -> Line {
        let columns = lines.iter().map(|line| line.columns).max().unwrap_or(0);
        let texts: Vec<&str> = lines.iter().map(|line| line.text.as_str()).collect();
        match texts[..] {
            [] | [_] => Line::new(texts.concat(), columns),
            _ => Line::new(format!("\\{command}{{{}}}", texts.join("\\\\\n  {}")), columns),
        }
    }
}

/// Parts with as many to a line as fit. One that has several lines shares none of them.
fn flow(parts: impl IntoIterator<Item = Vec<Line>>, separator: &Line, room: usize) -> Vec<Vec<Line>> {
    let mut rows: Vec<Vec<Line>> = Vec::new();
    for part in parts {
        match (rows.last_mut().map(Vec::as_mut_slice), &part[..]) {
            (Some([last]), [only]) if last.columns + separator.columns + only.columns <= room => {
                *last = last.then(separator).then(only);
            }
            _ => rows.push(part),
        }
    }
    rows
}

/// A rule's name is in small capitals, which are wider than a column.
fn name_columns(name: &str) -> usize {
    (name.chars().count() * 6).div_ceil(5) + 1
}

fn inference(name: &str, above: &Line, below: &Line) -> Line {
    let text = format!("\\ctinfer{{{}}}\n  {{{}}}\n  {{{}}}", escape::text(name), above.text, below.text);
    Line::new(text, above.columns.max(below.columns) + name_columns(name))
}
