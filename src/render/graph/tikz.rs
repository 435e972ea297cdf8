//! A diagram as a TikZ picture. Its cards' labels are LaTeX.

use super::diagram::{ARROW, Card, Diagram, LOOKS, PADDING, POINTS_PER_PIXEL, RULE, TRIM};
use crate::render::draw::{Point, Rectangle};
use crate::render::latex::{Page, escape};
use crate::render::print::{Highlight, Palette};

/// No length in TeX exceeds 16,383 points.
const LARGEST_SIDE: f64 = 14_000.0;

/// Widths are only estimates until TeX sets the text, so `\within` shrinks what turns out too wide.
const STYLES: &str = r"\def\within#1#2{\sbox0{#2}\ifdim\wd0>#1\resizebox{#1}{!}{\usebox0}\else\usebox0\fi}
\def\rows#1#2{\begin{tabular}{@{}#1@{}}#2\end{tabular}}
\tikzset{
  words/.style={inner sep=0pt, font=\fontsize{9}{12}\selectfont},
  rule/.style={words, font=\fontsize{8}{10}\selectfont, text=rule, fill=white},
  edge/.style={draw=edge}, folded/.style={edge, dashed}, head/.style={fill=edge},
  inner/.style={draw=inner, fill=inner fill, rounded corners=\corner},
  start/.style={inner, draw=start, fill=start fill, very thick},
  answer/.style={inner, draw=answer, fill=answer fill, double},
  failure/.style={draw=failure, fill=failure fill, double},
  stuck/.style={draw=stuck, fill=stuck fill, very thick},
  discarded/.style={inner, draw=discarded, fill=discarded fill, dotted},
  frontier/.style={inner, draw=frontier, fill=frontier fill, dashed},
}
";

/// A `tikzpicture` that needs only the package `tikz` and the symbols of its labels.
pub(crate) fn tikz(diagram: &Diagram) -> String {
    let drawing = diagram.drawing();
    let scale = (LARGEST_SIDE / POINTS_PER_PIXEL / drawing.size.width.max(drawing.size.height)).min(diagram.scale);
    let unit = scale * POINTS_PER_PIXEL;
    let at = |point: Point| format!("({:.2},{:.2})", point.x * unit, point.y * unit);
    let words = |style: &str, place: &Rectangle, margin: f64, align: char, rows: Vec<String>| {
        let (width, rows) = ((place.size.width - margin) * POINTS_PER_PIXEL, rows.join(r"\\{}"));
        format!("\\node[{style}] at {} {{\\within{{{width:.1}pt}}{{\\rows {align}{{{rows}}}}}}};\n", at(place.centre))
    };

    let mut out = format!("\\noindent\\begin{{tikzpicture}}[x=1pt, y=-1pt, every node/.style={{scale={scale:.4}}}]\n");
    let colour = |name: &str, value: &str| format!("\\definecolor{{{name}}}{{HTML}}{{{value}}}");
    for (look, border, fill) in LOOKS {
        out += &format!("{}{}\n", colour(look, border), colour(&format!("{look} fill"), fill));
    }
    out += &format!("{}{}\\def\\corner{{{:.2}pt}}\n{STYLES}", colour("edge", ARROW), colour("rule", RULE), 5.0 * scale);
    out += &format!(
        "\\useasboundingbox {} rectangle {};\n",
        at(Point { x: TRIM + 0.1, y: TRIM }),
        at(Point { x: drawing.size.width - TRIM, y: drawing.size.height - TRIM })
    );
    for (arrow, route) in diagram.arrows.iter().zip(&drawing.routes) {
        let curve = |(start, [a, b, end]): (&Point, [Point; 3])| match a.x == start.x && end.x == start.x {
            true => format!("\n  -- {}", at(end)),
            false => format!("\n  .. controls {} and {} .. {}", at(a), at(b), at(end)),
        };
        let curves: String = route.points.iter().zip(route.curves()).map(curve).collect();
        out +=
            &format!("\\path[{}] {}{curves};\n", if arrow.is_folded { "folded" } else { "edge" }, at(route.points[0]));
        out.extend(route.head().map(|corners| format!("\\path[head] {} -- cycle;\n", corners.map(at).join(" -- "))));
        if !arrow.label.is_empty() {
            let rows = arrow.label.lines().map(|line| format!(r"\strut {}", escape::text(line))).collect();
            out += &words("rule", &route.label, 0.0, 'c', rows);
        }
    }
    for (card, place) in diagram.cards.iter().zip(&drawing.boxes) {
        let corner = Point { x: place.left(), y: place.top() };
        let opposite = Point { x: corner.x + place.size.width, y: corner.y + place.size.height };
        out += &format!("\\path[{}] {} rectangle {};\n", card.look(), at(corner), at(opposite));
        let mut rows = label(card);
        rows.extend(card.caption().map(|caption| format!(r"\textcolor{{{}}}{{{}}}", card.look(), small(&caption))));
        out += &words("words", place, PADDING.width, 'l', rows);
    }
    out + "\\end{tikzpicture}" + &legend(diagram)
}

fn label(card: &Card) -> Vec<String> {
    Palette::Latex.math_lines(&card.label, &vec![Highlight::Redex; card.label.marks.len()])
}

fn small(caption: &str) -> String {
    format!(r"\fontsize{{8}}{{10}}\selectfont{}", escape::verbatim(caption))
}

/// The numbered states, as lines of text after the picture.
fn legend(diagram: &Diagram) -> String {
    let entry = |(number, card): (usize, &Card)| {
        let mut lines = label(card);
        lines.extend(card.caption().map(|caption| format!("{{{}}}", small(&caption))));
        format!("\\makebox[2.5em][l]{{{number}}}\\mbox{{{}}}\\par\n", lines.join("}\\\\\\hspace*{2.5em}\\mbox{"))
    };
    match (1..).zip(&diagram.legend).map(entry).collect::<String>() {
        entries if entries.is_empty() => entries,
        entries => {
            format!("\\par\\medskip\n{{\\fontsize{{9}}{{11}}\\selectfont\\raggedright\\parskip=0pt\n{entries}}}")
        }
    }
}

/// A document. Without a width, it is one page of the picture's size.
pub(crate) fn tikz_document(diagram: &Diagram, width: Option<f64>) -> String {
    let page = r"\pdfpagewidth=\dimexpr\wd\graphbox+24pt \pdfpageheight=\dimexpr\ht\graphbox+24pt
\hoffset=\dimexpr12pt-1in\relax \voffset=\hoffset \shipout\box\graphbox";
    let body = match width {
        Some(_) => tikz(diagram),
        None => {
            format!("\\newsavebox\\graphbox\n\\begin{{lrbox}}\\graphbox\n{}\n\\end{{lrbox}}\n{page}", tikz(diagram))
        }
    };
    Page::new(width, false).document("\\usepackage{amsmath,amssymb,tikz}\n", &body)
}
