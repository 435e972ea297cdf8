//! What is shown at the cursor: a nonterminal's productions, a definition, or the rule that the cursor is in.

use serde_json::{Value, json};

use super::family::Meaning;
use super::words::Kind;
use super::workspace::{Question, Workspace};
use crate::render::listing::{Detail, sections};
use crate::render::{Display, Palette, Printer, Style};
use crate::table::{Builtin, Semantics};

const WIDTH: usize = 80;
const MOST_LINES: usize = 40;

fn listing(semantics: &Semantics, kind: Kind, name: &str) -> Option<String> {
    // Productions are shown as they are written in patterns.
    let printer = Printer::new(semantics, if kind == Kind::Nonterminal { Style::Plain } else { Style::Text }).ok()?;
    let display = Display { semantics, printer, palette: Palette::None, width: WIDTH, folds: false };
    let sections = sections(semantics, &[name.to_owned()], Detail::Everything).ok()?;
    let shown = if kind == Kind::Rule { &sections[..sections.len().min(1)] } else { &sections };
    Some(shown.iter().map(|section| display.section(section)).collect::<Vec<_>>().join("\n\n"))
}

fn built_in(name: &str) -> String {
    let count = Builtin::named(name).map(Builtin::arity).map(|arity| match (arity.start(), arity.end()) {
        (least, most) if least == most => format!(", of {}", crate::render::report::counted(*least as u64, "argument")),
        (least, _) => format!(", of {least} or more arguments"),
    });
    format!("{{{name} …}} is built in{}", count.unwrap_or_default())
}

pub(super) fn hover(workspace: &mut Workspace, Question { file, lines, offset, family, .. }: &Question<'_>) -> Value {
    let word = file.word_at(*offset);
    let around = || {
        let innermost =
            file.definitions.iter().filter(|it| it.extent.contains(offset)).min_by_key(|it| it.extent.len());
        innermost.filter(|it| it.kind != Kind::Case).map(|it| Meaning::Defined(it.kind, file.text(&it.name).to_owned()))
    };
    let meaning = word.map(|word| family.meaning(file, word));
    let meaning = meaning.filter(|it| matches!(it, Meaning::Defined(..) | Meaning::BuiltInFunction)).or_else(around);
    let text = match (&meaning, word) {
        (Some(meaning @ Meaning::Defined(kind, name)), _) => {
            let semantics = family.files.first().and_then(|main| workspace.latest(&main.location));
            let as_written = || family.definitions(meaning).next().map(|(file, it)| file.text(&it.extent).to_owned());
            semantics.and_then(|semantics| listing(&semantics, *kind, name)).or_else(as_written)
        }
        (Some(_), Some(word)) => Some(built_in(file.text(&word.range))),
        _ => None,
    };
    let Some(text) = text else { return Value::Null };
    let more = if text.lines().nth(MOST_LINES).is_some() { "\n…" } else { "" };
    let shown = text.lines().take(MOST_LINES).collect::<Vec<_>>().join("\n");
    let range = lines.range(&word.map_or(*offset..*offset, |word| word.range.clone()));
    json!({"contents": {"kind": "markdown", "value": format!("```text\n{shown}{more}\n```")}, "range": range})
}
