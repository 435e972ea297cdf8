//! Semantic tokens: a colour for each word inside the strings.

use serde_json::{Value, json};

use super::family::Meaning;
use super::words::{Kind, Role};
use super::workspace::{Question, Workspace};

/// The protocol's own names, which every theme has colours for.
const LEGEND: [&str; 12] = [
    "keyword",
    "parameter",
    "function",
    "method",
    "class",
    "type",
    "macro",
    "enumMember",
    "variable",
    "number",
    "string",
    "comment",
];

pub(super) fn legend() -> Value {
    json!(LEGEND)
}

fn colour(role: Role, meaning: &Meaning) -> &'static str {
    match (role, meaning) {
        (Role::Number, _) => "number",
        (Role::String | Role::File, _) => "string",
        (Role::Comment, _) => "comment",
        (Role::Directive, _) | (_, Meaning::Syntax) => "macro",
        (_, Meaning::Keyword(_)) => "keyword",
        (Role::Term, Meaning::Defined(..) | Meaning::BuiltInSort) => "parameter",
        (Role::Called, _) | (_, Meaning::Defined(Kind::Function, _)) => "function",
        (_, Meaning::Defined(Kind::Relation, _)) => "class",
        (Role::Premise, _) | (_, Meaning::Defined(Kind::Judgment, _)) => "method",
        (_, Meaning::Defined(Kind::Nonterminal, _)) => "type",
        (_, Meaning::Defined(..)) => "enumMember",
        _ => "variable",
    }
}

pub(super) fn tokens(_: &mut Workspace, Question { file, lines, family, .. }: &Question<'_>) -> Value {
    let (mut data, mut last) = (Vec::new(), (0, 0));
    for word in &file.words {
        let colour = colour(word.role, &family.meaning(file, word));
        let number = LEGEND.iter().position(|known| *known == colour).unwrap_or(0) as u32;
        let mut start = word.range.start;
        // A token may not span lines.
        for line in file.text(&word.range).split('\n') {
            let (from, to) = (lines.position(start), lines.position(start + line.len()));
            if to > from && from >= last {
                data.extend([
                    from.0 - last.0,
                    from.1 - if from.0 == last.0 { last.1 } else { 0 },
                    to.1 - from.1,
                    number,
                    0,
                ]);
                last = from;
            }
            start += line.len() + 1;
        }
    }
    json!({"data": data})
}
