//! Writing a table: the language server in a real editor, and `--watch`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{BINARY, Folder, in_project};

const DRIVER: &str = r#"
local function at(line, column) vim.api.nvim_win_set_cursor(0, { line, column }) end
local function ask(method)
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000))).result
end
vim.cmd("edit t.ron")
assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end))
local problem, line = vim.diagnostic.get(0)[1], vim.fn.getline(2)
local seen = { marked = line:sub(problem.col + 1, problem.end_col), line = problem.lnum }

at(2, line:find("𝒦") - 1)
seen.hover = ask("hover").contents.value
at(2, problem.col)
seen.offers = vim.tbl_map(function(item) return item.label end, ask("completion"))

vim.api.nvim_buf_set_text(0, 1, problem.col, 1, problem.end_col, { "double" })
assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end))
at(2, problem.col)
vim.lsp.util.jump_to_location(ask("definition")[1], "utf-16")
seen.jump = vim.fn.expand("%:t") .. " " .. vim.fn.expand("<cword>")
io.write(vim.fn.json_encode(seen))
"#;

#[test]
#[ignore = "needs Neovim"]
fn neovim_is_served_with_the_set_up_of_the_manual() {
    let manual = std::fs::read_to_string(in_project("docs/editors.md")).unwrap();
    let set_up = manual.split("```lua\n").nth(1).unwrap().split("```").next().unwrap();
    let folder = Folder::new();
    folder
        .write("init.lua", set_up.replace(r#"{ "contractum","#, &format!("{{ {BINARY:?},")))
        .write("driver.lua", DRIVER)
        .table(r#"include: ["part.ron"], relations: [(name: "step", rules: [(name: "A", within: "(Γ 𝒦)", from: "n", to: "{doubel n}")])]"#)
        .write(
            "part.ron",
            r#"(grammar: {"n": ["integer"], "Γ": ["(n ...)"], "𝒦": ["hole", "(box 𝒦)"]},
            functions: [(form: "{double n}", clauses: [(from: "{double n}", to: "{* 2 n}")])])"#,
        );
    let mut neovim =
        folder.command("nvim", &["--headless", "-n", "-i", "NONE", "-u", "init.lua", "+luafile driver.lua", "+qa!"]);
    let done: crate::support::Done = neovim.env("XDG_CACHE_HOME", folder.path("cache")).output().unwrap().into();
    let seen = done.json();
    assert_eq!(
        (&seen["marked"], &seen["line"], &seen["jump"]),
        (&"doubel".into(), &1.into(), &"part.ron double".into())
    );
    assert!(seen["hover"].as_str().unwrap().contains("(box 𝒦)"), "{seen}");
    assert!(
        ["double", "subst"].iter().all(|name| seen["offers"].as_array().unwrap().contains(&(*name).into())),
        "{seen}"
    );
}

/// What each run says, as the included file is broken and then changed.
fn watched(command: &[&str]) -> Vec<String> {
    let folder = Folder::new();
    let rule = |to: &str| format!(r#"(relations: [(name: "step", rules: [(name: "A", from: "go", to: "{to}")])])"#);
    folder
        .table(r#"include: ["part.ron"], theorems: [(name: "T", then: ["(step go 1)"])]"#)
        .write("part.ron", rule("1"));
    folder.write("models/m.model", ";! version: 1\n;! table: ../t.ron\n;! answer: 1\ngo");
    let (reader, writer) = std::io::pipe().unwrap();
    let mut child = folder
        .command(BINARY, command)
        .stdin(Stdio::null())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(reader).lines().map(Result::unwrap);
    let mut run_then_save = |next: &&str| {
        let said: Vec<String> = lines.by_ref().take_while(|line| !line.starts_with("watching")).collect();
        folder.write("part.ron", rule(next));
        said.join("\n")
    };
    let runs = ["{nothing}", "22", "1"].iter().map(&mut run_then_save).collect();
    child.kill().and_then(|()| child.wait()).unwrap();
    runs
}

#[test]
fn watch_runs_again_when_an_included_file_is_saved() {
    for (command, wanted) in [
        (&["test", "--watch"][..], ["1 of 1", "unknown function", "0 of 1"]),
        (&["check", "--watch", "t.ron"], ["held", "unknown function", "refuted"]),
    ] {
        let runs = watched(command);
        assert!(runs.iter().zip(wanted).all(|(run, wanted)| run.contains(wanted)), "{runs:#?}");
    }
}
