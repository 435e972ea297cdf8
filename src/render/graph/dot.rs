//! A diagram for Graphviz.

use super::diagram::{ARROW, Diagram, INK, LOOKS, RULE};

pub(crate) fn dot(diagram: &Diagram) -> String {
    let mut out = format!("digraph {} {{\n", quoted(&diagram.title, " "));
    out += &format!("  node [shape=box, fontname=\"monospace\", fontsize=11, fontcolor=\"#{INK}\"];\n");
    out += &format!("  edge [fontname=\"monospace\", fontsize=10, color=\"#{ARROW}\", fontcolor=\"#{RULE}\"];\n");
    for (number, card) in diagram.cards.iter().enumerate() {
        let (look, border, fill) = LOOKS.into_iter().find(|look| look.0 == card.look()).unwrap_or(LOOKS[0]);
        let caption = card.caption().map_or(String::new(), |caption| caption + "\n");
        let label = quoted(&format!("{}\n{caption}", card.label.text), r"\l");
        let style = match look {
            "failure" => r#""filled", peripheries=2"#,
            "answer" => r#""rounded,filled", peripheries=2"#,
            "stuck" => r#""diagonals,filled""#,
            "frontier" => r#""rounded,filled,dashed""#,
            "discarded" => r#""rounded,filled,dotted""#,
            _ => r#""rounded,filled""#,
        };
        let weight = if card.is_start { ", penwidth=2.5" } else { "" };
        out += &format!(
            "  {number} [label={label}, color=\"#{border}\", fillcolor=\"#{fill}\", style={style}{weight}];\n"
        );
    }
    for arrow in &diagram.arrows {
        let style = if arrow.is_folded { ", style=dashed" } else { "" };
        out += &format!("  {} -> {} [label={}{style}];\n", arrow.from, arrow.to, quoted(&arrow.label, r"\n"));
    }
    out + "}\n"
}

/// Graphviz reads no string longer than 16 KiB, but joins shorter ones.
const LONGEST_STRING: usize = 8000;

fn quoted(text: &str, line_end: &str) -> String {
    let (mut out, mut start) = (String::from('"'), 0);
    for character in text.chars() {
        if out.len() - start > LONGEST_STRING {
            out += "\" + \"";
            start = out.len();
        }
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '&' => out += "&amp;",
            '\n' => out += line_end,
            _ if character.is_control() => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out + "\""
}
