//! Every slip of one edit in a table's rules that changes what a program does is noticed without running that program.

use std::collections::BTreeSet;
use std::ops::Range;

use contractum::{Runner, Semantics, StopReason};
use rayon::prelude::*;

use crate::support::{Folder, in_project};

/// A table and its models, as paths and texts.
type Files = Vec<(String, String)>;

/// Some bytes of a file, and what is written in their place.
type Edit = (Range<usize>, String);

const SEED: &str = "7";
/// With a fifth of the usual cases, to save time.
const CHECK: [&str; 7] = ["check", "table.ron", "--strict", "--cases", "200", "--jobs", "1"];

/// The strings of a RON text that hold terms or name definitions, without their quotes.
fn strings(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut offset) = (Vec::new(), 0);
    for line in text.split_inclusive('\n').take_while(|line| !line.contains("theorems:") && !line.contains("notation:"))
    {
        let quotes: Vec<usize> = line.match_indices('"').map(|quote| quote.0).collect();
        for pair in quotes.chunks_exact(2).filter(|_| !line.trim_start().starts_with("//")) {
            if !["name: ", "cite: ", "about: "].iter().any(|field| line[..pair[0]].ends_with(field)) {
                found.push(offset + pair[0] + 1..offset + pair[1]);
            }
        }
        offset += line.len();
    }
    found
}

fn words(text: &str, string: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let words = text[string].split(|c| " (){}".contains(c)).filter(|word| !word.is_empty());
    words.map(|word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        start..start + word.len()
    })
}

/// The place of the bracket that closes the one at `open`.
fn closer(text: &str, open: usize) -> usize {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0
    };
    open + text[open..].find(closes).unwrap()
}

/// The other kind of brackets, none, or the closing one a place too early.
fn wrong_brackets(text: &str, string: Range<usize>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (offset, opener) in text[string.clone()].match_indices(['(', '{']) {
        let (open, close) = (string.start + offset, closer(text, string.start + offset));
        let (inside, own) = (&text[open + 1..close], &text[close..=close]);
        let other = if opener == "(" { format!("{{{inside}}}") } else { format!("({inside})") };
        let early = inside.rsplit_once(' ').map(|(first, last)| format!("{opener}{first}{own} {last}"));
        edits.extend([other, inside.to_owned()].into_iter().chain(early).map(|new| (open..close + 1, new)));
    }
    edits
}

/// A word left out; a metavariable with another subscript, nonterminal or spelling.
fn wrong_words(text: &str, string: Range<usize>, nonterminals: &[&str]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for at in words(text, string) {
        let word = &text[at.clone()];
        let (stem, subscript) = word.split_at(word.find('_').unwrap_or(word.len()));
        let mut others = BTreeSet::from([String::new()]);
        if nonterminals.contains(&stem) {
            others.extend(["", "_1", "_2"].map(|other| format!("{stem}{other}")));
            others.extend(nonterminals.iter().map(|other| format!("{other}{subscript}")));
            others.extend([word.replace('_', ""), word.to_uppercase()]);
        }
        edits.extend(others.into_iter().filter(|other| other != word).map(|other| (at.clone(), other)));
    }
    edits
}

/// A production, a premise or a field left out, with its comma; for a binder's form, the whole binder.
fn omission(text: &str, string: Range<usize>) -> Edit {
    let mut whole = string.start - 1..string.end + 1;
    if let Some(field) = text[..whole.start].strip_suffix(": ") {
        whole.start = field.trim_end_matches(char::is_alphabetic).len();
    }
    if text[..whole.start].ends_with("binders: [(") {
        whole = whole.start - 1..closer(text, whole.start - 1) + 1;
    }
    (whole.start..whole.end + usize::from(text[whole.end..].starts_with(',')), String::new())
}

fn slips(text: &str, nonterminals: &[&str]) -> Vec<Edit> {
    let of_string = |at: Range<usize>| {
        [wrong_brackets(text, at.clone()), wrong_words(text, at.clone(), nonterminals), vec![omission(text, at)]]
    };
    strings(text).into_iter().flat_map(of_string).flatten().collect()
}

fn folder_of(files: &Files) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(path, text)| _ = folder.write(path, text));
    folder
}

/// Generated programs, typed or not, as a model that states the answers and the types that they have under the table.
fn behaviour(folder: &Folder) -> String {
    let semantics = Semantics::load(folder.path("table.ron").to_str().unwrap()).unwrap();
    let mut runner = Runner::new(&semantics, None).unwrap();
    runner.limits.steps = 200;
    let mut model = ";! version: 1\n;! table: ./table.ron\n".to_owned();
    for (goal, count) in [("(types () e τ)", "300"), ("e", "100"), ("(generate e closed)", "200")] {
        let programs =
            folder.run(&["gen", "table.ron", goal, "-n", count, "--size", "20", "--seed", SEED]).exits(0).out;
        for program in programs.lines().collect::<BTreeSet<_>>() {
            let outcome = runner.run(program).unwrap();
            if let (StopReason::Complete, [answer]) = (outcome.stop, &outcome.answers[..]) {
                model += &format!(";! answer: {answer}\n{program}\n");
            }
            let typing = folder.run(&["judge", "table.ron", &format!("(types () {program} τ)"), "--json"]).json();
            let own = typing["solutions"][0]["bindings"]["τ"].as_str().unwrap_or_default();
            model += &format!(";! equals: #set({own})\n{{all any_type (types () {program} any_type)}}\n");
        }
    }
    model
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Refused,
    Linted,
    FailsAModel,
    /// None of the generated programs has another answer or type.
    Harmless,
    FailsACheck,
    Escapes,
}

fn fate(folder: &Folder) -> Fate {
    let status = |arguments: &[&str]| {
        let done = folder.run(arguments);
        assert!(matches!(done.status, Some(0..=3)), "{arguments:?}: {:.2000}", done.all());
        done.status.unwrap()
    };
    let fails = |models| status(&["test", models, "--max-steps", "10000", "--max-memory", "200"]) != 0;
    match status(&["lint", "table.ron"]) {
        2 => Fate::Refused,
        1 => Fate::Linted,
        _ if folder.path("models").exists() && fails("./models") => Fate::FailsAModel,
        _ if !fails("behaviour.model") => Fate::Harmless,
        _ if status(&CHECK) != 0 => Fate::FailsACheck,
        _ => Fate::Escapes,
    }
}

fn no_slip_escapes(mut files: Files, nonterminals: &[&str]) {
    let folder = folder_of(&files);
    files.push(("behaviour.model".into(), behaviour(&folder)));
    // Nothing is said of the table as it stands, so whatever is said of a slip is owed to the slip.
    assert_eq!(fate(&folder_of(&files)), Fate::Harmless);
    folder.run(&CHECK).exits(0);

    let tables = files.iter().filter(|file| file.0.ends_with(".ron"));
    let all: Vec<_> =
        tables.flat_map(|file| slips(&file.1, nonterminals).into_iter().map(move |edit| (file, edit))).collect();
    let try_slip = |((path, text), (at, new)): &(&(String, String), Edit)| {
        let slipped = [&text[..at.start], new, &text[at.end..]].concat();
        let line = slipped.lines().nth(text[..at.start].matches('\n').count()).unwrap().trim();
        (
            fate(folder_of(&files).write(path, &slipped)),
            format!("{path}: `{}` became `{new}` in {line}", &text[at.clone()]),
        )
    };
    let fates: Vec<(Fate, String)> = all.par_iter().map(try_slip).collect();
    let with = |wanted| fates.iter().filter(move |fate| fate.0 == wanted).map(|fate| fate.1.as_str());
    let counts = [Fate::Refused, Fate::Linted, Fate::FailsAModel, Fate::Harmless, Fate::FailsACheck, Fate::Escapes]
        .map(|fate| (fate, with(fate).count()));
    println!("{} slips: {counts:?}", fates.len());
    assert!(with(Fate::FailsAModel).chain(with(Fate::FailsACheck)).count() >= 100, "too few slips are hard to notice");
    assert!(with(Fate::Escapes).next().is_none(), "{}", with(Fate::Escapes).collect::<Vec<_>>().join("\n"));
}

#[test]
#[ignore = "takes a minute"]
fn in_the_starter_table() {
    let folder = Folder::new();
    folder.run(&["new", "table"]).exits(0);
    no_slip_escapes(vec![("table.ron".into(), folder.read("table.ron"))], &["e", "v", "n", "x", "y", "E", "τ", "Γ"]);
}

#[test]
#[ignore = "takes a minute"]
fn in_minml() {
    let mut files = Files::new();
    for (from, to) in [("semantics/minml", ""), ("models/minml", "models/")] {
        for entry in
            std::fs::read_dir(in_project(from)).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file())
        {
            let text =
                std::fs::read_to_string(entry.path()).unwrap().replace("table: minml\n", "table: ../table.ron\n");
            files.push((format!("{to}{}", entry.file_name().display()), text));
        }
    }
    files.sort();
    no_slip_escapes(files, &["e", "v", "n", "o", "x", "y", "f", "E", "τ", "Γ"]);
}
