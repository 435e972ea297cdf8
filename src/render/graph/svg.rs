//! A diagram as SVG.

use super::data::{XML_DECLARATION, xml};
use super::diagram::{ARROW, Card, Diagram, FONT, INK, LINE, LOOKS, PADDING, REDEX, RULE, SMALL_FONT, SMALL_LINE};
use crate::render::draw::{Point, Rectangle, Route};

pub(crate) fn svg(diagram: &Diagram) -> String {
    let drawing = diagram.drawing();
    let (width, height) = (drawing.size.width.ceil(), drawing.size.height.ceil());
    let mut out = format!(
        "{XML_DECLARATION}<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n<style>\n{}</style>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
        xml(&diagram.title),
        style(),
    );
    for (arrow, route) in diagram.arrows.iter().zip(&drawing.routes) {
        out += &format!("<g class=\"edge{}\">{}", if arrow.is_folded { " folded" } else { "" }, line(route));
        if !arrow.label.is_empty() {
            out += &rectangle(&route.label, 0.0, 4.0);
        }
        for (row, text) in arrow.label.lines().enumerate() {
            let y = route.label.top() + (row as f64 + 0.75) * SMALL_LINE;
            out += &text_at(Point { y, ..route.label.centre }, "", &xml(text));
        }
        out += "</g>\n";
    }
    for (card, place) in diagram.cards.iter().zip(&drawing.boxes) {
        out += &node(card, place);
    }
    out + "</svg>\n"
}

fn style() -> String {
    let mut style = format!(
        "text {{ font-family: 'DejaVu Sans Mono', Menlo, Consolas, monospace; font-size: {FONT}px; fill: #{INK}; \
         white-space: pre }}\n\
         .redex {{ fill: #{REDEX} }}\n\
         .caption {{ font-size: {SMALL_FONT}px; font-weight: bold }}\n\
         .edge text {{ font-size: {SMALL_FONT}px; fill: #{RULE}; text-anchor: middle }}\n\
         .edge path {{ fill: none; stroke: #{ARROW}; stroke-width: 1.2 }}\n\
         .edge polygon {{ fill: #{ARROW} }}\n\
         .edge rect {{ fill: #fff }}\n\
         .folded path, .frontier rect {{ stroke-dasharray: 5 3 }}\n\
         .discarded rect {{ stroke-dasharray: 1 3 }}\n\
         .start rect, .stuck rect {{ stroke-width: 2.2 }}\n"
    );
    for (look, border, fill) in LOOKS {
        style +=
            &format!(".{look} rect {{ stroke: #{border}; fill: #{fill} }} .{look} .caption {{ fill: #{border} }}\n");
    }
    style
}

fn pair(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

fn line(route: &Route) -> String {
    let curve = |(start, points): (&Point, [Point; 3])| match points {
        [first, _, end] if first.x == start.x && end.x == start.x => format!("V{:.1}", end.y),
        _ => format!("C{}", points.map(pair).join(" ")),
    };
    let curves: String = route.points.iter().zip(route.curves()).map(curve).collect();
    let head = route.head().map(|corners| format!("<polygon points=\"{}\"/>", corners.map(pair).join(" ")));
    format!("<path d=\"M{}{curves}\"/>{}", pair(route.points[0]), head.unwrap_or_default())
}

fn rectangle(place: &Rectangle, inset: f64, radius: f64) -> String {
    let (width, height) = (place.size.width - 2.0 * inset, place.size.height - 2.0 * inset);
    let (x, y) = (place.left() + inset, place.top() + inset);
    format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>")
}

fn text_at(Point { x, y }: Point, attributes: &str, markup: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\"{attributes} xml:space=\"preserve\">{markup}</text>")
}

fn node(card: &Card, place: &Rectangle) -> String {
    let mut out = format!("<g class=\"node {}\">", card.look());
    out.extend(card.tooltip.as_ref().map(|term| format!("<title>{}</title>", xml(term))));
    // The looks differ in outline too, for print without colour.
    out += &match card.look() {
        "answer" => rectangle(place, 0.0, 9.0) + &rectangle(place, 2.5, 6.5),
        "stuck" => rectangle(place, 0.0, 0.0),
        _ => rectangle(place, 0.0, 7.0),
    };
    let mut at = Point { x: place.left() + PADDING.width, y: place.top() + PADDING.height - 0.25 * LINE };
    let mut start = 0;
    for line in card.label.text.split('\n') {
        let (end, mut markup) = (start + line.len(), String::new());
        for mark in &card.label.marks {
            let (from, to) = (mark.start.max(start), mark.end.min(end));
            if from < to {
                let (before, redex) = (xml(&card.label.text[start..from]), xml(&card.label.text[from..to]));
                markup += &format!("{before}<tspan class=\"redex\">{redex}</tspan>");
                start = to;
            }
        }
        at.y += LINE;
        out += &text_at(at, "", &(markup + &xml(&card.label.text[start..end])));
        start = end + 1;
    }
    at.y += SMALL_LINE;
    out.extend(card.caption().map(|caption| text_at(at, " class=\"caption\"", &xml(&caption))));
    out + "</g>\n"
}
