//! The manual is run. On each page, in one folder, a block marked `ron FILE` or `scheme FILE` is written to that file, and
//! each `$` line of a `console` block must print what follows it. A line `…` stands for any lines.

use crate::support::{Folder, in_project};

fn fits(wanted: &[&str], found: &[&str]) -> bool {
    match wanted {
        [] => found.is_empty(),
        [first, rest @ ..] if first.trim() == "…" => (0..=found.len()).any(|skipped| fits(rest, &found[skipped..])),
        [first, rest @ ..] => found.first().is_some_and(|line| line.trim_end() == *first) && fits(rest, &found[1..]),
    }
}

fn pages() -> Vec<(String, String)> {
    let in_folder = |folder| {
        std::fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path().display().to_string())
    };
    let files = ["", "docs", "docs/calculi"].into_iter().flat_map(in_folder).filter(|file| file.ends_with(".md"));
    files.map(|file| (std::fs::read_to_string(&file).unwrap(), file)).collect()
}

#[test]
fn the_commands_print_what_the_pages_show() {
    let (mut count, mut stale) = (0, Vec::new());
    for (text, file) in pages() {
        let folder = Folder::new();
        for (mark, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if let Some((_, name)) = mark.split_once(' ') {
                folder.write(name, block);
            }
            for exchange in format!("\n{block}").split("\n$ ").skip(1).filter(|_| mark == "console") {
                let lines: Vec<&str> = exchange.lines().collect();
                let done = folder.shell(&format!("exec 2>&1; {}", lines[0]));
                count += 1;
                if !fits(&lines[1..], &done.out.lines().collect::<Vec<_>>()) {
                    stale.push(format!("{file}\n$ {}\n{:.3000}", lines[0], done.out));
                }
            }
        }
    }
    assert!(count > 30 && stale.is_empty(), "{}", stale.join("\n"));
}

#[test]
fn links_lead_somewhere() {
    for (text, file) in pages() {
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.starts_with("https:") || std::path::Path::new(&file).with_file_name(link).exists(),
                "{file}: {link}"
            );
        }
    }
}

#[test]
fn the_command_reference_has_every_command_and_flag() {
    let page = std::fs::read_to_string(in_project("docs/commands.md")).unwrap();
    for command in crate::install::commands() {
        let help = Folder::new().run(&[&command, "--help"]).out;
        let flags = help
            .lines()
            .filter(|line| line.trim().starts_with('-'))
            .filter_map(|line| line.split([' ', ',']).find(|word| word.starts_with("--")));
        flags
            .chain([format!("`{command}").as_str()])
            .for_each(|word| assert!(page.contains(word), "{command}: {word}"));
    }
}

#[test]
fn the_picture_is_what_the_tool_draws() {
    let drawn =
        Folder::new().run(&["graph", "threads", "models/threads/lost-update.model", "--format", "svg"]).exits(0).out;
    assert!(drawn.trim() == std::fs::read_to_string(in_project("docs/race.svg")).unwrap().trim());
}
