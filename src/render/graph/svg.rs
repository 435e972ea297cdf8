//! A diagram as SVG.

use super::data::{XML_DECLARATION, xml};
use super::diagram::{
    ARROW, COLUMN_POINTS, Card, Diagram, FONT, INK, LEGEND_MARGIN, LINE, LOOKS, PADDING, POINTS_PER_PIXEL, REDEX, RULE,
    SMALL_FONT, SMALL_LINE, TRIM,
};
use crate::render::draw::{Point, Rectangle, Route};
use crate::render::print::columns;

pub(crate) fn svg(diagram: &Diagram) -> String {
    let drawing = diagram.drawing();
    let (mut legend, mut bottom, mut right) = (String::new(), drawing.size.height, drawing.size.width);
    let column = COLUMN_POINTS / POINTS_PER_PIXEL;
    for (number, card) in (1..).zip(&diagram.legend) {
        let mut at = Point { x: TRIM + LEGEND_MARGIN as f64 * column, y: bottom };
        let number = text_at(Point { x: TRIM, y: bottom + LINE }, "", &number.to_string());
        legend += &format!("<g class=\"{}\">{number}{}</g>\n", card.look(), words(card, &mut at));
        let columns = card.label.columns.max(card.caption().map_or(0, |caption| columns(&caption) * 7 / 8));
        (bottom, right) = (at.y + 4.0, right.max(at.x + columns as f64 * column + TRIM));
    }
    let (width, height) =
        ((right - 2.0 * TRIM).ceil(), (bottom - if legend.is_empty() { 2.0 * TRIM } else { TRIM }).ceil());
    let [shown_width, shown_height] = [width, height].map(|length| (length * diagram.scale).floor());
    let mut out = format!(
        "{XML_DECLARATION}<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{shown_width}\" height=\"{shown_height}\" \
         viewBox=\"{TRIM} {TRIM} {width} {height}\">\n<title>{}</title>\n<style>\n{}</style>\n\
         <rect x=\"{TRIM}\" y=\"{TRIM}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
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
    out + &legend + "</svg>\n"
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
        "failure" => rectangle(place, 0.0, 0.0) + &rectangle(place, 2.5, 0.0),
        "stuck" => rectangle(place, 0.0, 0.0),
        _ => rectangle(place, 0.0, 7.0),
    };
    let mut at = Point { x: place.left() + PADDING.width, y: place.top() + PADDING.height - 0.25 * LINE };
    out + &words(card, &mut at) + "</g>\n"
}

/// A card's label and caption, on the lines below a point, which moves down with them.
fn words(card: &Card, at: &mut Point) -> String {
    let (mut out, mut start) = (String::new(), 0);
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
        out += &text_at(*at, "", &(markup + &xml(&card.label.text[start..end])));
        start = end + 1;
    }
    if let Some(caption) = card.caption() {
        at.y += SMALL_LINE;
        out += &text_at(*at, " class=\"caption\"", &xml(&caption));
    }
    out
}
