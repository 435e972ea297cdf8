//! Running a command several times, and reading figures out of what it prints.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A command is run again until it has taken this long in all, up to [`MOST_RUNS`] times.
const ENOUGH_SECONDS: f64 = 5.0;
const MOST_RUNS: usize = 5;

pub struct Measured {
    /// The processor's time, on all threads.
    pub seconds: f64,
    pub wall_seconds: f64,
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
    // The shell tells the processor's time to the millisecond, and `time` tells the memory.
    let mut command = Command::new("bash");
    command.env("LC_NUMERIC", "C").args(["-c", r#"TIMEFORMAT=$'\n%3U %3S'; time "$@""#, "bash"]);
    if has_time {
        command.args(["/usr/bin/time", "-f", "%M", "-o"]).arg(&memory);
    }
    command.arg(program);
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
    let wall_seconds = start.elapsed().as_secs_f64();
    let kibibytes = std::fs::read_to_string(memory).ok().and_then(|text| text.lines().last()?.parse::<f64>().ok());
    let output = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    let (output, times) = output.trim_end().rsplit_once('\n').expect("the times");
    let seconds = times.split(' ').map(|time| time.parse::<f64>().expect("a time")).sum();
    let megabytes = kibibytes.filter(|_| has_time).map_or(f64::NAN, |size| size * 1024.0 / 1e6);
    Measured { seconds, wall_seconds, megabytes, output: output.to_owned() }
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

fn run_arguments<'a>(table: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["run", table, "-", "--json", "--max-states", "1000000000"], more].concat()
}

/// A whole process, start-up included.
pub fn run(table: &str, program: &str) -> Measured {
    let measured = ours(&run_arguments(table, &[]), program);
    assert!(measured.output.contains("\"complete\""), "{}", measured.output);
    measured
}

/// The percentage of the calls of rules, functions and judgments that a run answers from memory.
pub fn hit_rate(table: &str, program: &str) -> f64 {
    let output = once(env!("CARGO_BIN_EXE_contractum"), &run_arguments(table, &["--profile"]), program).output;
    let report = serde_json::Deserializer::from_str(&output).into_iter::<serde_json::Value>().next();
    let report = report.and_then(Result::ok).unwrap_or_else(|| panic!("no report in: {output}"));
    let rows = report["profile"].as_array().expect("a profile");
    let total = |field: &str| rows.iter().filter_map(|row| row[field].as_f64()).sum::<f64>();
    100.0 * total("hits") / total("calls")
}

pub fn redex(file: &str, arguments: &[&str]) -> Option<Measured> {
    let file = in_bench("peers").join(file).display().to_string();
    is_installed("racket").then(|| once("racket", &[&[file.as_str()], arguments].concat(), ""))
}

pub fn maude(file: &str, command: &str) -> Option<Measured> {
    let file = in_bench("peers").join(file).display().to_string();
    is_installed("maude").then(|| median("maude", &["-no-banner", &file], command))
}

/// A program under a table's export to Redex.
pub fn redex_on_export(table: &str, relation: &str, program: &str) -> Option<Measured> {
    let module = scratch("exported.rkt").display().to_string();
    is_installed("racket").then(|| {
        once(env!("CARGO_BIN_EXE_contractum"), &["export", table, "--to", "redex", "-o", &module], "");
        once("racket", &[&module, "--relation", relation], program)
    })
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
