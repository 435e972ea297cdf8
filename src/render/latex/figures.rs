//! A table's listing, and derivations, as LaTeX.

use super::{escape, stack};
use crate::engine::Inference;
use crate::notation::Role;
use crate::render::listing::{Item, Section, Statement};
use crate::render::print::Palette;
use crate::render::{Block, Layout, Printer};
use crate::table::{Semantics, Text};
use crate::term::Store;
use crate::text::Result;

/// About how many columns a line of the page holds.
const PAGE: usize = 88;
/// A larger derivation is set as an indented list, since its tree would fit no page.
const LARGEST_TREE: usize = 14;

struct Setter<'a> {
    printer: &'a Printer<'a>,
}

/// Text-mode LaTeX, and about how many columns it takes.
type Set = (String, usize);

fn set(block: &Block) -> Set {
    (stack(&Palette::Latex.math_lines(block, &[])), block.columns)
}

/// As many to a line as fit.
fn flow(parts: impl Iterator<Item = Set>, separator: &str, room: usize) -> Vec<String> {
    let mut lines: Vec<Set> = Vec::new();
    for (text, columns) in parts {
        match lines.last_mut().filter(|line| line.1 + columns + 4 <= room) {
            Some(line) => *line = (format!("{}{separator}{text}", line.0), line.1 + columns + 4),
            None => lines.push((text, columns)),
        }
    }
    lines.into_iter().map(|line| line.0).collect()
}

fn inference(above: &[String], below: &[String], label: &str) -> String {
    let centred = |lines: &[String], side: char| {
        format!("\\begin{{tabular}}[{side}]{{@{{}}c@{{}}}}{}\\end{{tabular}}", lines.join(r"\\{}"))
    };
    format!("$\\dfrac{{\\mbox{{{}}}}}{{\\mbox{{{}}}}}$~{label}", centred(above, 'b'), centred(below, 't'))
}

fn small_label(label: &str) -> String {
    format!(r"\textsc{{\footnotesize {}}}", escape::text(label))
}

impl Setter<'_> {
    fn written(&self, text: &Text, width: usize) -> Set {
        let parts: Vec<Set> = self.printer.written(text, Role::Premise, width).iter().map(set).collect();
        (
            parts.iter().map(|part| part.0.as_str()).collect::<Vec<_>>().join("~"),
            parts.iter().map(|part| part.1 + 1).sum(),
        )
    }

    fn item(&self, item: &Item) -> String {
        let label = small_label(&item.label());
        let remarks = if item.remarks.is_empty() {
            String::new()
        } else {
            format!(r"{{\footnotesize\itshape {}}}", escape::text(&item.remarks.join("; ")))
        };
        let all =
            |texts: &[Text], width| texts.iter().map(|text| self.written(text, width)).collect::<Vec<_>>().into_iter();
        let two_sides = |left: &Text, sign: &str, right: &Text| {
            let (left, right) = (self.written(left, PAGE - 20), self.written(right, PAGE - 24));
            let mut lines = match left.1 + right.1 <= PAGE - 22 {
                true => vec![format!("{} ${sign}$ {}", left.0, right.0)],
                false => vec![left.0, format!(r"\quad ${sign}$ {}", right.0)],
            };
            let conditions = flow(all(&item.given, PAGE - 28), ", ", PAGE - 28).into_iter().enumerate();
            lines.extend(conditions.map(|(row, line)| {
                format!(r"\qquad\makebox[2em][l]{{{}}}{line}", if row == 0 { "if" } else { "and" })
            }));
            lines.extend((!remarks.is_empty()).then(|| format!(r"\qquad{remarks}")));
            format!(
                "\\parbox[t]{{0.79\\linewidth}}{{\\fit{{{}}}}}\\hfill\\parbox[t]{{0.2\\linewidth}}{{\\raggedleft {label}}}\n\n",
                stack(&lines)
            )
        };
        match &item.statement {
            Statement::Form(form) => format!("\\fit{{{}\\quad {remarks}}}\n\n", self.written(form, PAGE).0),
            Statement::Reduction(from, to) => two_sides(from, r"\longrightarrow", to),
            Statement::Equation(left, right) => two_sides(left, "=", right),
            Statement::Productions(written, productions) => {
                let names: Vec<String> = written.iter().map(|name| escape::metavariable(name)).collect();
                let lines = flow(all(productions, PAGE - 20), r" $\;\mid\;$ ", PAGE - 16).into_iter().enumerate();
                let lines: Vec<String> = lines
                    .map(|(row, line)| {
                        format!(r"\makebox[2.2em]{{${}$}}{line}", if row == 0 { "::=" } else { r"\mid" })
                    })
                    .collect();
                let (names, room) = (names.join(", "), written.join(", ").chars().count().div_ceil(2).max(6));
                format!("\\fit{{\\makebox[{room}em][r]{{${names}$}}{}}}\n\n", stack(&lines))
            }
            Statement::Conclusions(conclusions) => {
                let [above, below] =
                    [&item.given, conclusions].map(|texts| flow(all(texts, PAGE - 16), r"\qquad ", PAGE - 16));
                let rule = format!("\\fit{{{}}}", inference(&above, &below, &label));
                match remarks.is_empty() {
                    true => format!("{rule}\\hspace{{2.5em}}\n"),
                    false => format!("\\par\\parbox{{\\linewidth}}{{{rule}\\par\\smallskip {remarks}}}\n\n"),
                }
            }
        }
    }
}

/// The body of a document. The printer's style must be LaTeX.
pub(crate) fn sections(printer: &Printer<'_>, title: &str, sections: &[Section]) -> String {
    let (setter, mut out) = (
        Setter { printer },
        format!(
            "\\section*{{{}}}\n\\setlength{{\\lineskip}}{{1.2em}}\\setlength{{\\lineskiplimit}}{{0.2em}}\n",
            escape::text(title)
        ),
    );
    for section in sections {
        let name = section.form.as_ref().map_or(escape::text(&section.name), |form| setter.written(form, PAGE).0);
        out += &format!(
            "\n\\subsection*{{{}{} {{\\normalfont {name}}}}}\n",
            section.kind[..1].to_uppercase(),
            &section.kind[1..]
        );
        if !section.remarks.is_empty() {
            out += &format!("{{\\small {}}}\\nopagebreak\n\n", escape::text(&section.remarks.join("; ")));
        }
        out.extend(section.items.iter().map(|item| setter.item(item)));
    }
    out
}

/// The body of a document. The printer's style must be LaTeX.
pub(crate) fn derivation(
    printer: &Printer<'_>,
    semantics: &Semantics,
    store: &Store,
    lines: &[Inference],
) -> Result<String> {
    let conclusion = |line: &Inference| {
        Ok::<_, crate::Error>(set(&printer.term(store, line.conclusion, Layout::width(PAGE - 24))?).0)
    };
    let label = |line: &Inference| small_label(&semantics.rules[line.rule as usize].name);
    if lines.len() > LARGEST_TREE {
        let row = |line: &Inference| {
            Ok(format!("\\fit{{\\hspace*{{{}em}}{}\\quad {}}}\n\n", line.depth.min(30), conclusion(line)?, label(line)))
        };
        return lines.iter().map(row).collect();
    }
    // From the last line back, each takes as its premises the deeper trees that follow it.
    let mut trees: Vec<(usize, String)> = Vec::new();
    for line in lines.iter().rev() {
        let premises: Vec<String> =
            std::iter::from_fn(|| trees.pop_if(|tree| tree.0 > line.depth)).map(|tree| tree.1).collect();
        trees.push((line.depth, inference(&[premises.join(r"\quad ")], &[conclusion(line)?], &label(line))));
    }
    Ok(trees.iter().rev().map(|tree| format!("\\fit{{{}}}\n\n", tree.1)).collect())
}
