//! Files of the first release still open, with the same results.
//!
//! Its tables and models come from git. `tests/released` holds what its binary saved with `check --save` and
//! `check --shard I/2 --cases 40 --json`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::json;

use crate::support::{Folder, in_project, run};

const RELEASE: &str = "a4f4c3e";

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn release() -> Folder {
    let folder = Folder::new();
    let archive = folder.path("release.tar").display().to_string();
    folder.tool("git", &["-C", &in_project(""), "archive", "-o", &archive, RELEASE, "semantics", "models"]).exits(0);
    folder.tool("tar", &["-xf", &archive]).exits(0);
    folder
}

fn tables(release: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(release.path("semantics")).unwrap().map(|entry| entry.unwrap().path());
    let names = entries.map(|path| path.file_stem().unwrap().to_string_lossy().into_owned());
    names.filter(|name| name != "templates").collect()
}

/// Makes each bare name of a table, which would mean today's, mean the released one.
fn pinned(release: Folder) -> Folder {
    let (names, root) = (tables(&release), release.path("semantics").display().to_string());
    for file in ["semantics", "models"].into_iter().flat_map(|part| files_under(&release.path(part))) {
        let mut text = std::fs::read_to_string(&file).unwrap();
        for (before, after) in [(";! table: ", "\n"), ("extends: \"", "\""), ("uses: [\"", "\"")] {
            for name in &names {
                text = text.replace(&format!("{before}{name}{after}"), &format!("{before}{root}/{name}{after}"));
            }
        }
        std::fs::write(file, text).unwrap();
    }
    release
}

fn passes_its_models(release: &Folder) {
    release.run(&["test", "./models", "--max-states", "1000000"]).exits(0).says(&["631 of 631"]);
}

#[test]
#[ignore = "needs the git history"]
fn released_tables_pass_their_models() {
    let release = pinned(release());
    passes_its_models(&release);
    for variant in
        files_under(&release.path("semantics")).iter().filter(|file| file.parent().unwrap().ends_with("variants"))
    {
        release.run(&["show", variant.to_str().unwrap()]).exits(0);
    }
}

#[test]
#[ignore = "needs the git history"]
fn the_shipped_tables_pass_the_released_models() {
    passes_its_models(&release());
}

/// What `show` does not name: the clauses, and how many places a function or a judgment has.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Definitions {
    extends: String,
    include: Vec<String>,
    functions: Vec<Definition>,
    judgments: Vec<Definition>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Definition {
    form: String,
    mode: String,
    name: String,
    clauses: Vec<Definition>,
}

/// `{f (a b) c ...}` as `f _ _ ...`.
fn signature(form: &str) -> String {
    let mut depth = 0;
    let outermost = form.chars().filter(|&c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 1
    });
    let words = outermost.skip(1).collect::<String>();
    let place = |(at, word)| if at == 0 || word == "..." { word } else { "_" };
    words.split_whitespace().enumerate().map(place).collect::<Vec<_>>().join(" ")
}

fn add_signatures(tables: &Path, file: &Path, names: &mut BTreeSet<String>) {
    let read: Definitions = ron::from_str(&std::fs::read_to_string(file).unwrap()).unwrap();
    for definition in read.functions.iter().chain(&read.judgments) {
        let signature = signature(&definition.form);
        names.extend(definition.clauses.iter().map(|clause| format!("clause {}", clause.name)));
        names.extend([format!("{signature} {}", definition.mode), format!("{signature} ")]);
    }
    read.include.iter().for_each(|part| add_signatures(tables, &file.with_file_name(part), names));
    if !read.extends.is_empty() {
        add_signatures(tables, &main_file(tables, read.extends.trim_start_matches("../")), names);
    }
}

fn main_file(tables: &Path, name: &str) -> PathBuf {
    Some(tables.join(name).join("table.ron")).filter(|file| file.exists()).unwrap_or(tables.join(format!("{name}.ron")))
}

/// Everything that a table extending this one can refer to.
fn names_in(tables: &Path, table: &str) -> BTreeSet<String> {
    let (file, mut names) = (main_file(tables, table), BTreeSet::new());
    add_signatures(tables, &file, &mut names);
    let shown = run(&["show", file.to_str().unwrap(), "--json"]).exits(0).json();
    for section in shown["sections"].as_array().unwrap() {
        for item in section["items"].as_array().unwrap() {
            match (section["kind"].as_str().unwrap(), item["text"].as_str().unwrap().split_once("::=")) {
                ("grammar" | "runtime", Some((own, _))) => {
                    names.extend(own.split(',').map(|name| format!("nonterminal {}", name.trim())));
                }
                (kind, _) => names.extend([format!("{kind} {} {}", section["name"], item["name"])]),
            }
        }
    }
    names
}

#[test]
#[ignore = "needs the git history"]
fn every_released_name_is_still_defined() {
    let release = pinned(release());
    let (tables, mut count) = (tables(&release), 0);
    for table in &tables {
        let (old, new) =
            (names_in(&release.path("semantics"), table), names_in(in_project("semantics").as_ref(), table));
        // A rule that had no name may have gained one.
        let is_named = |name: &&String| !name.ends_with(" null") && *name != "clause ";
        let lost: Vec<&String> = old.difference(&new).filter(is_named).collect();
        assert!(lost.is_empty(), "{table} has lost {lost:#?}");
        count += old.len();
    }
    assert!(tables.len() == 9 && count > 1500, "{count} names in {tables:?}");
}

#[test]
fn saved_counterexamples_still_refute() {
    run(&["test", &in_project("tests/released/counterexamples")]).exits(0).says(&["43 of 43"]);
}

#[test]
fn saved_shards_still_merge_and_replay() {
    let shards = |name: &str| ["1", "2"].map(|part| in_project(&format!("tests/released/shards/{name}-{part}.json")));
    let [first, second] = shards("threads");
    let merged = run(&["check", "--json", "--merge", &first, &second]).exits(0).json();
    let theorems = merged["theorems"].as_array().unwrap();
    let counts: Vec<_> = theorems.iter().map(|theorem| json!([theorem["verdict"], theorem["tested"]])).collect();
    assert_eq!(json!(counts), json!([["held", 40], ["held", 40], ["held", 40], ["refuted", 69]]));
    assert_eq!(theorems[0]["spread"]["sizes"], json!({"1": 10, "2": 26, "3": 4}));
    let race = theorems[3]["counterexample"].as_str().unwrap();
    run(&["check", "threads", "no-races", "--replay", race]).says(&["refuted", "never be joined"]);

    let [first, second] = shards("unchecked-if");
    let case = "(if false false 0)";
    run(&["check", "--merge", &second, &first]).exits(1).says(&[
        case,
        "18 discarded",
        "[If-False]",
        "both bool and int",
    ]);
    run(&["check", "minml/variants/unchecked-if", "preservation", "--replay", case]).exits(1).says(&["[If-False]"]);
}
