//! Each model file as a named test.

use std::process::Command;

use libtest_mimic::{Arguments, Trial};

fn contractum(arguments: &[&str]) -> (bool, String) {
    let done = Command::new(env!("CARGO_BIN_EXE_contractum")).args(arguments).output().expect("the binary runs");
    (done.status.success(), String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned())
}

fn main() {
    let trial = |path: &str| {
        let file = path.to_owned();
        Trial::test(path, move || match contractum(&["test", &file, "--max-states", "1000000"]) {
            (true, _) => Ok(()),
            (false, report) => Err(report.into()),
        })
    };
    let trials: Vec<Trial> = contractum(&["list", "--models"]).1.lines().map(trial).collect();
    assert!(trials.len() > 100, "the models are not listed");
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
