//! Going to a definition, finding uses, and the outline.

use std::ops::Range;

use serde_json::{Value, json};

use super::family::{Family, Meaning, neighbours};
use super::index::{Definition, File};
use super::words::{Kind, Role};
use super::workspace::{Question, Workspace};
use crate::table::Location;

fn places<'r>(
    workspace: &mut Workspace,
    file: &File,
    ranges: impl IntoIterator<Item = &'r Range<usize>>,
) -> Vec<Value> {
    let mut ranges = ranges.into_iter().peekable();
    let Some(uri) = ranges.peek().and_then(|_| workspace.uri(&file.location)) else { return Vec::new() };
    let lines = workspace.lines(&file.location, &file.source);
    ranges.map(|range| json!({"uri": uri, "range": lines.range(range)})).collect()
}

pub(super) fn definition(workspace: &mut Workspace, Question { file, offset, family, .. }: &Question<'_>) -> Value {
    let Some(word) = file.word_at(*offset) else { return Value::Null };
    if word.role == Role::File {
        let name = file.text(&word.range);
        let is_included = file.includes.iter().any(|part| part == name);
        let named =
            if is_included { Ok(file.location.sibling(name)) } else { Location::of_table(name, Some(&file.location)) };
        return json!(named.ok().as_ref().and_then(File::read).map(|named| places(workspace, &named, [&(0..0)])));
    }
    let meaning = family.meaning(file, word);
    if let Meaning::Keyword(name) = &meaning {
        let (number, range) = &family.keywords[name];
        return places(workspace, &family.files[*number], [range]).into();
    }
    let mut found: Vec<_> = family.definitions(&meaning).collect();
    found.dedup_by(|later, first| std::ptr::eq(later.0, first.0) && later.1.extent == first.1.extent);
    found.into_iter().flat_map(|(file, definition)| places(workspace, file, [&definition.name])).collect()
}

/// In the table's own files and its ancestors', and in the tables nearby that extend it.
pub(super) fn uses(workspace: &mut Workspace, Question { file, offset, family, params, .. }: &Question<'_>) -> Value {
    let meaning = file.word_at(*offset).map(|word| family.meaning(file, word));
    let (Some(meaning @ (Meaning::Defined(..) | Meaning::Keyword(_))), Location::Disk(path)) =
        (meaning, &file.location)
    else {
        return Value::Null;
    };
    let has_this_file = |heir: &Family| heir.files.iter().any(|own| own.location.is_same_file(&file.location));
    let may_extend =
        |other: &Location| File::read(other).is_some_and(|other| !other.is_model && !other.parents.is_empty());
    let others = workspace.open_files().into_iter().chain(neighbours(path)).filter(may_extend);
    let heirs: Vec<Family> = others.map(|other| Family::of(Some(other))).filter(has_this_file).collect();
    let with_definitions = params["context"]["includeDeclaration"] != false;
    let (mut seen, mut found): (Vec<&Location>, _) = (Vec::new(), Vec::new());
    let all = [family].into_iter().chain(&heirs).flat_map(|family| family.files.iter().map(move |own| (family, own)));
    for (family, own) in [(family, file)].into_iter().chain(all) {
        if seen.iter().all(|other| !other.is_same_file(&own.location)) {
            let is_wanted =
                |range: &&Range<usize>| with_definitions || own.definitions.iter().all(|it| it.name != **range);
            let words = own.words.iter().filter(|word| family.meaning(own, word) == meaning);
            found.extend(places(workspace, own, words.map(|word| &word.range).filter(is_wanted)));
            seen.push(&own.location);
        }
    }
    found.into()
}

/// The protocol's number for a kind of symbol.
fn symbol_kind(kind: Kind) -> u8 {
    match kind {
        Kind::Relation => 5,
        Kind::Judgment => 6,
        Kind::Function => 12,
        Kind::Rule => 22,
        Kind::Nonterminal => 23,
        Kind::Theorem | Kind::Other | Kind::Case => 24,
    }
}

pub(super) fn outline(_: &mut Workspace, Question { file, lines, .. }: &Question<'_>) -> Value {
    let symbol = |Definition { kind, name, extent }: &Definition, children: Vec<Value>| {
        let (range, selection) = (lines.range(&(extent.start..extent.end.max(name.end))), lines.range(name));
        let (name, detail) = (file.text(name), format!("{kind:?}").to_lowercase());
        let detail = if *kind == Kind::Other { "" } else { &detail };
        json!({"name": name, "detail": detail, "kind": symbol_kind(*kind), "range": range, "selectionRange": selection, "children": children})
    };
    let (rules, owners): (Vec<&Definition>, Vec<_>) = file.definitions.iter().partition(|it| it.kind == Kind::Rule);
    let with_rules = |owner: &Definition| {
        let after = &rules[rules.partition_point(|rule| rule.name.start < owner.extent.start)..];
        symbol(
            owner,
            after
                .iter()
                .take_while(|rule| rule.name.start < owner.extent.end)
                .map(|rule| symbol(rule, Vec::new()))
                .collect(),
        )
    };
    owners.into_iter().map(with_rules).collect()
}
