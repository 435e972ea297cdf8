//! Highlights the marked parts of a block.

use super::Block;

/// Stands for the escape character until the text is printed, so that a user's own can be told from it.
pub(crate) const ESCAPE: char = '\u{FDD0}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Highlight {
    Redex,
    Contractum,
    /// The name of a rule.
    Rule,
    Faint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Palette {
    None,
    Terminal,
    /// LaTeX that needs no style file.
    Latex,
    /// The macros of the style file.
    Macros,
}

impl Palette {
    /// What turns a highlight on, and off again without ending any other.
    fn switches(self, highlight: Highlight) -> (&'static str, &'static str) {
        match (self, highlight) {
            (Palette::Terminal, Highlight::Redex) => ("\u{FDD0}[1;4m", "\u{FDD0}[22;24m"),
            (Palette::Terminal, Highlight::Contractum) => ("\u{FDD0}[32m", "\u{FDD0}[39m"),
            (Palette::Terminal, Highlight::Rule) => ("\u{FDD0}[36m", "\u{FDD0}[39m"),
            (Palette::Terminal, Highlight::Faint) => ("\u{FDD0}[2m", "\u{FDD0}[22m"),
            (Palette::Latex, Highlight::Redex) => (r"\underline{", "}"),
            (Palette::Macros, Highlight::Redex) => (r"\ctredex{", "}"),
            (Palette::Macros, Highlight::Contractum) => (r"\ctcontractum{", "}"),
            _ => ("", ""),
        }
    }

    pub fn word(self, highlight: Highlight, text: &str) -> String {
        let (on, off) = self.switches(highlight);
        format!("{on}{text}{off}")
    }

    /// The block's lines, each with its indentation apart, and with one highlight for each of its marks.
    fn lines(self, block: &Block, highlights: &[Highlight]) -> Vec<(usize, String)> {
        let mut marks: Vec<_> = block.marks.iter().zip(highlights).collect();
        // Marks are subterms, so they nest. The outer one opens first and closes last.
        marks.sort_by_key(|(range, _)| (range.start, usize::MAX - range.end));
        let mut next = 0;
        let paint = |line: &str| {
            let indent = line.len() - line.trim_start_matches(' ').len();
            let (start, end) = (next + indent, next + line.len());
            next = end + 1;
            let (mut opens, mut switches) = (Vec::new(), Vec::new());
            for (range, highlight) in marks.iter().filter(|(range, _)| range.start.max(start) < range.end.min(end)) {
                let (on, off) = self.switches(**highlight);
                opens.push((range.start.max(start), on));
                switches.insert(0, (range.end.min(end), off));
            }
            switches.extend(opens);
            switches.sort_by_key(|switch| switch.0);
            let (mut painted, mut at) = (String::new(), start);
            for (place, switch) in switches {
                painted.extend([&block.text[at..place], switch]);
                at = place;
            }
            (indent, painted + &block.text[at..end])
        };
        block.text.split('\n').map(paint).collect()
    }

    /// The lines of a block of LaTeX, each for text mode.
    pub fn math_lines(self, block: &Block, highlights: &[Highlight]) -> Vec<String> {
        let line = |(indent, math): (usize, String)| match indent {
            0 => format!("${math}$"),
            _ => format!(r"\hspace*{{{}em}}${math}$", indent as f64 / 2.0),
        };
        self.lines(block, highlights).into_iter().map(line).collect()
    }

    /// The block as terminal text, with `margin` more spaces before each line but the first.
    pub fn block(self, block: &Block, highlights: &[Highlight], margin: usize) -> String {
        let mut text = String::new();
        for (number, (indent, line)) in self.lines(block, highlights).into_iter().enumerate() {
            if number > 0 {
                text.push('\n');
                text.extend(std::iter::repeat_n(' ', margin + indent));
            }
            text.push_str(&line);
        }
        text
    }
}
