//! Running a command several times, and reading figures out of what it prints.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A command is run again until it has taken this long in all, up to [`MOST_RUNS`] times.
const ENOUGH_SECONDS: f64 = 20.0;
const MOST_RUNS: usize = 5;

pub struct Measured {
    /// The median, by the wall clock.
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

pub fn in_bench(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("bench").join(file)
}

pub fn scratch(file: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(file)
}

pub fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").stdin(Stdio::null()).output().is_ok()
}

pub fn once(program: &str, arguments: &[&str], input: &str) -> Measured {
    let (memory, has_time) = (scratch("memory"), Path::new("/usr/bin/time").exists());
    let mut command = Command::new(if has_time { "/usr/bin/time" } else { program });
    if has_time {
        command.args(["-f", "%M", "-o"]).arg(&memory).arg(program);
    }
    let start = Instant::now();
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect(program);
    child.stdin.take().expect("a pipe").write_all(input.as_bytes()).expect("the input is read");
    let done = child.wait_with_output().expect(program);
    let seconds = start.elapsed().as_secs_f64();
    let kibibytes = std::fs::read_to_string(memory).ok().and_then(|text| text.lines().last()?.parse::<f64>().ok());
    let output = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    Measured { seconds, megabytes: kibibytes.filter(|_| has_time).map_or(f64::NAN, |size| size * 1024.0 / 1e6), output }
}

pub fn median(program: &str, arguments: &[&str], input: &str) -> Measured {
    let mut runs: Vec<Measured> = Vec::new();
    while runs.len() < MOST_RUNS && runs.iter().map(|run| run.seconds).sum::<f64>() < ENOUGH_SECONDS {
        runs.push(once(program, arguments, input));
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

pub fn ours(arguments: &[&str], input: &str) -> Measured {
    median(env!("CARGO_BIN_EXE_contractum"), arguments, input)
}

impl Measured {
    /// The first number after a label.
    pub fn after(&self, label: &str) -> f64 {
        let rest = self.output.split_once(label).unwrap_or_else(|| panic!("no `{label}` in: {}", self.output)).1;
        let digits: String =
            rest.chars().skip_while(|c| !c.is_ascii_digit()).take_while(char::is_ascii_digit).collect();
        digits.parse().unwrap_or_else(|_| panic!("no number after `{label}` in: {}", self.output))
    }
}
