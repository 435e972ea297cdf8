//! The source keeps to the order of parts that the code map gives.

use std::fs::{read_dir, read_to_string};
use std::path::{Path, PathBuf};

use crate::support::in_project;

fn sources(path: &Path) -> Vec<PathBuf> {
    match read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.to_owned())),
    }
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

#[test]
fn each_part_imports_only_from_those_above_it() {
    let (map, root) = (read_to_string(in_project("docs/code-map.md")).unwrap(), PathBuf::from(in_project("src")));
    let rows = map.split_once("| In `src/`").unwrap().1.split("\n\n").next().unwrap();
    let parts: Vec<&str> = rows.lines().filter_map(|row| row.strip_prefix("| `")).map(first_word).collect();
    let rank = |part: &str| parts.iter().position(|known| *known == part);
    let mut imports = 0;
    for file in sources(&root) {
        let name = file.strip_prefix(&root).unwrap().to_str().unwrap();
        let text = read_to_string(&file).unwrap();
        if ["lib.rs", "main.rs"].contains(&name) || text.contains("#[test]") && !text.contains("#[cfg(test)]") {
            continue;
        }
        let own = rank(first_word(name)).unwrap_or_else(|| panic!("the code map has no row for {name}"));
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for used in code.split("crate::").skip(1).map(first_word).filter_map(rank) {
            assert!(used <= own, "{name} imports from `{}`, which stands below it", parts[used]);
            imports += 1;
        }
    }
    assert!(imports > 500, "only {imports} imports were seen");
}
