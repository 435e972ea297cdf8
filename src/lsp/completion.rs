//! What may be typed at the cursor.

use serde_json::{Value, json};

use super::family::{Meaning, PATTERN_WORDS};
use super::index::{content_of, content_of_directive};
use super::words::{Content, Kind, Role, words_in};
use super::workspace::{Question, Workspace};
use crate::model::directive_names;
use crate::table::scan::Scan;
use crate::table::{BUILT_IN_SORTS, Builtin, PREMISE_WORDS, SPECIAL_CALLS, shipped_tables, words_after};

/// The protocol's numbers for kinds of item.
const METHOD: u8 = 2;
const FUNCTION: u8 = 3;
const FIELD: u8 = 5;
const VARIABLE: u8 = 6;
const CLASS: u8 = 7;
const KEYWORD: u8 = 14;
const FILE: u8 = 17;
const MEMBER: u8 = 20;

/// Words, each with its kind, to replace the text from a byte to the cursor.
type Offers = (usize, Vec<(String, u8)>);

fn each<'w>(kind: u8, words: impl IntoIterator<Item = &'w str>) -> Vec<(String, u8)> {
    words.into_iter().map(|word| (word.to_owned(), kind)).collect()
}

pub(super) fn complete(_: &mut Workspace, question: &Question<'_>) -> Value {
    let (start, mut offers) = if question.file.is_model { in_model(question) } else { in_table(question) };
    offers.sort();
    offers.dedup_by(|later, first| later.0 == first.0);
    let range = question.lines.range(&(start..question.offset));
    let item = |(label, kind)| json!({"label": label, "kind": kind, "textEdit": {"range": range, "newText": label}});
    offers.into_iter().map(item).collect()
}

fn in_model(question: &Question<'_>) -> Offers {
    let (before, offset) = (&question.file.source.text[..question.offset], question.offset);
    let line = before.rsplit('\n').next().unwrap_or_default();
    match line.trim_start().strip_prefix(";!").map(|rest| (rest, rest.split_once(':'))) {
        Some((word, None)) => (offset - word.trim_start().len(), each(FIELD, directive_names())),
        Some((_, Some((word, value)))) => {
            in_text(question, offset - value.trim_start().len(), content_of_directive(word.trim()), false)
        }
        None => in_text(question, offset - line.len(), Content::Programs, false),
    }
}

fn in_table(question: &Question<'_>) -> Offers {
    let (text, offset) = (&question.file.source.text, question.offset);
    let scan = Scan::of(text);
    if let Some(string) = scan.strings.iter().find(|string| (string.range.start..=string.range.end).contains(&offset)) {
        return in_text(question, string.range.start, content_of(&scan, string).0, string.has_escapes);
    }
    let without_word = |text: &str| text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
    let start = without_word(&text[..offset]);
    if scan.comments.iter().any(|comment| comment.start < offset && offset <= comment.end) {
        return (start, Vec::new());
    }
    // The schema itself is asked, on a file that has only the brackets around the cursor.
    let mut opening: Vec<String> = Vec::new();
    for bracket in scan.ancestry(scan.bracket_at(offset)).take(16) {
        let field = bracket.field.map(|field| format!("{field}: ")).unwrap_or_default();
        let key = if bracket.opener == '{' { "\"\": " } else { "" };
        opening.insert(0, format!("{field}{}{}{key}", bracket.word.unwrap_or_default(), bracket.opener));
    }
    let field = text[..start].trim_end().strip_suffix(':').map(|before| &before[without_word(before)..]);
    opening.extend(field.map(|field| format!("{field}: ")));
    (start, each(if field.is_some() { MEMBER } else { FIELD }, words_after(&opening.concat()).iter().copied()))
}

/// Inside a text that starts at this byte.
fn in_text(
    Question { file, offset, family, .. }: &Question<'_>,
    start: usize,
    content: Content,
    has_escapes: bool,
) -> Offers {
    // One more letter makes a word at the cursor, if none has been begun.
    let typed = format!("{}x", &file.source.text[start..*offset]);
    let Some(word) = words_in(&typed, start, content, has_escapes).pop() else { return (*offset, Vec::new()) };
    let named = |kinds: &[Kind]| {
        let kind_of = |kind| match kind {
            Kind::Function => FUNCTION,
            Kind::Judgment | Kind::Relation => METHOD,
            Kind::Nonterminal => CLASS,
            _ => MEMBER,
        };
        family.names(kinds).map(|(name, kind)| (name.to_owned(), kind_of(kind))).collect::<Vec<_>>()
    };
    let keywords = || each(KEYWORD, family.keywords.keys().map(String::as_str));
    let offers = match word.role {
        Role::Name(kinds) => named(kinds),
        Role::File => each(FILE, shipped_tables()),
        Role::Program => keywords(),
        Role::Called => {
            let built_in = Builtin::ALL.iter().map(|builtin| builtin.name()).chain(SPECIAL_CALLS);
            [named(&[Kind::Function]), each(FUNCTION, built_in)].concat()
        }
        Role::Premise => [named(&[Kind::Judgment, Kind::Relation]), each(KEYWORD, PREMISE_WORDS)].concat(),
        Role::Term => {
            let rule = file.definitions.iter().filter(|it| it.extent.contains(offset)).min_by_key(|it| it.extent.len());
            let is_nearby = |at: usize| at != word.range.start && rule.is_some_and(|rule| rule.extent.contains(&at));
            let nearby = file.words.iter().filter(|other| other.role == Role::Term && is_nearby(other.range.start));
            let names = nearby
                .filter(|other| matches!(family.meaning(file, other), Meaning::Defined(..) | Meaning::BuiltInSort));
            let names = each(VARIABLE, names.map(|other| file.text(&other.range)));
            let built_in = [each(CLASS, BUILT_IN_SORTS.map(|sort| sort.0)), each(KEYWORD, PATTERN_WORDS)].concat();
            [names, named(&[Kind::Nonterminal]), keywords(), built_in].concat()
        }
        _ => Vec::new(),
    };
    (word.range.start.min(*offset), offers)
}
