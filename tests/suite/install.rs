//! Installing, completions and help.

use crate::support::{Folder, in_project, run};

/// The commands that `--help` lists.
pub fn commands() -> Vec<String> {
    let help = run(&["--help"]).exits(0).out;
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    listed.filter(|name| *name != "help").map(String::from).collect()
}

#[test]
fn each_command_has_an_example_that_works_and_is_completed() {
    let (completions, folder) = (run(&["completions", "bash"]).exits(0).out, Folder::new());
    folder.write("model.rkt", std::fs::read(in_project("tests/redex/forms.rkt")).unwrap());
    assert!(commands().len() > 15);
    for command in commands() {
        let help = run(&[&command, "--help"]).exits(0).out;
        let example = help.split_once("Example:\n").unwrap().1.trim();
        assert!(
            example.starts_with(&format!("contractum {command}"))
                && completions.contains(&format!("contractum,{command})"))
        );
        folder.shell(example).exits(0);
    }
}

fn cargo(folder: &Folder, arguments: &[&str]) {
    // One build folder, so that the dependencies are compiled once.
    let built = concat!(env!("CARGO_TARGET_TMPDIR"), "/install");
    folder.tool(env!("CARGO"), &[arguments, &["--locked", "--target-dir", built]].concat()).exits(0);
}

fn installs(folder: &Folder, root: &str, from: &[&str]) {
    cargo(folder, &[&["install", "--debug", "--root", root], from].concat());
    let (binary, empty) = (folder.path(root).join("bin/contractum").display().to_string(), Folder::new());
    empty.tool(&binary, &["run", "lambda-con", "models/lambda-con/higher-order.model"]).prints("(error \"g\")");
    empty.tool(&binary, &["test", "models/minml"]).exits(0);
}

#[test]
#[ignore = "needs git and the registry, and builds everything twice"]
fn it_installs_from_git_and_from_its_package() {
    let folder = Folder::new();
    // A repository of the files as they stand, since this checkout may be shallow, or no checkout at all.
    let git = [
        "--git-dir",
        "repository/.git",
        "--work-tree",
        &in_project(""),
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
    ];
    folder.tool("git", &["init", "repository"]).exits(0);
    folder.tool("git", &[&git[..], &["add", "--all"]].concat()).exits(0);
    folder.tool("git", &[&git[..], &["commit", "--no-gpg-sign", "--message", "All"]].concat()).exits(0);
    installs(&folder, "from-git", &["--git", &format!("file://{}", folder.path("repository").display()), "contractum"]);
    cargo(&folder, &["package", "--no-verify", "--allow-dirty", "--manifest-path", &in_project("Cargo.toml")]);
    let name = concat!("contractum-", env!("CARGO_PKG_VERSION"));
    folder.tool("tar", &["-xzf", &format!("{}/install/package/{name}.crate", env!("CARGO_TARGET_TMPDIR"))]).exits(0);
    installs(&folder, "from-package", &["--path", name]);
}
