//! contractum beside PLT Redex and Maude. `cargo bench -- WORD...` runs only the parts with those words in their names.
//! A peer that is not installed is left out. Any disagreement on an answer or a count ends the run.

mod bugs;
mod measure;
mod workloads;

use std::time::Instant;

use contractum::{Runner, Semantics};
use measure::{Measured, in_bench, is_installed, median, ours, scratch};
use workloads::{beta, threads};

fn fib(n: u32) -> String {
    format!("(apply (fun f (n int) int (if (< n 2) n (+ (apply f (- n 1)) (apply f (- n 2))))) {n})")
}

fn deep(n: u32) -> String {
    format!("(apply (fun f (n int) int (if (= n 0) 0 (+ n (apply f (- n 1))))) {n})")
}

fn program(file: &str, n: u32) -> String {
    std::fs::read_to_string(in_bench(file)).expect(file).replace("«N»", &n.to_string())
}

/// A whole process, start-up included.
fn run(table: &str, program: &str) -> Measured {
    let measured = ours(&["run", table, "-", "--json", "--max-states", "1000000000"], program);
    assert!(measured.output.contains("\"complete\""), "{}", measured.output);
    measured
}

/// The median time to read and run a program on one thread, with the table already loaded; and what it gave.
fn without_start_up(table: &str, relation: Option<&str>, program: &str) -> (f64, contractum::Outcome) {
    let semantics = Semantics::load(table).expect(table);
    let runner = Runner::new(&semantics, relation).expect("a relation");
    let timed = |_| {
        let start = Instant::now();
        let outcome = runner.run(program).expect("the program runs");
        (start.elapsed().as_secs_f64(), outcome)
    };
    let mut runs: Vec<_> = (0..5).map(timed).collect();
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    runs.swap_remove(2)
}

fn redex(file: &str, arguments: &[&str]) -> Option<Measured> {
    let file = in_bench("peers").join(file).display().to_string();
    is_installed("racket").then(|| median("racket", &[&[file.as_str()], arguments].concat(), ""))
}

fn maude(file: &str, command: &str) -> Option<Measured> {
    let file = in_bench("peers").join(file).display().to_string();
    is_installed("maude").then(|| median("maude", &["-no-banner", &file], command))
}

fn row(work: &str, ours: f64, peer: Option<(&str, f64)>, remark: &str) {
    let peer = peer.map_or(String::new(), |(name, seconds)| format!("{name} {seconds:.2} s, ×{:.1}", seconds / ours));
    println!("{work:32}{:>10.1} ms  {peer:28}{remark}", ours * 1e3);
}

fn fibonacci() {
    let own = run("minml", &fib(25));
    let (steps, peer) = (own.after("\"steps\""), maude("minml.maude", "red run(fib(25), 0) ."));
    peer.iter().for_each(|peer| assert!(peer.output.contains(&format!("done({}, {steps})", own.after("\"answers\"")))));
    row("fib 25", own.seconds, peer.map(|peer| ("Maude", peer.seconds)), &format!("{steps} steps"));
    if let Some(peer) = redex("minml.rkt", &["fib", "14"]) {
        let small = run("minml", &fib(14));
        assert_eq!((peer.after("answer"), peer.after("steps")), (small.after("\"answers\""), small.after("\"steps\"")));
        let (rate, peer_rate) = (steps / own.seconds, peer.after("steps") / peer.after("cpu-ms") * 1e3);
        println!("  {rate:.0} steps a second; Redex {peer_rate:.0} on fib 14, ×{:.0}", rate / peer_rate);
    }
}

fn depth() {
    if let Some(peer) = redex("minml.rkt", &["deep", "200"]) {
        let (seconds, outcome) = without_start_up("minml", None, &deep(200));
        assert_eq!(
            (peer.after("answer").to_string(), peer.after("steps") as u64),
            (outcome.answers[0].clone(), outcome.steps)
        );
        row("deep 200", seconds, Some(("Redex", peer.after("cpu-ms") / 1e3)), "");
    }
    if let Some(peer) = maude("minml.maude", "red run(deep(4000), 0) .") {
        let own = run("minml", &deep(4000));
        assert!(peer.output.contains(&format!("done({}, {})", own.after("\"answers\""), own.after("\"steps\""))));
        row("deep 4000", own.seconds, Some(("Maude", peer.seconds)), "");
    }
    let mut earlier: Option<f64> = None;
    for n in [10_000, 100_000, 1_000_000] {
        let own = run("minml", &deep(n));
        let growth = earlier
            .replace(own.seconds)
            .map_or(String::new(), |earlier| format!(", ×{:.1} the time", own.seconds / earlier));
        row(&format!("deep {n}"), own.seconds, None, &format!("{:.0} MB{growth}", own.megabytes));
    }
}

fn countdown() {
    let own = run("minml", "(apply (fun f (n int) int (if (= n 0) 0 (apply f (- n 1)))) 25000000)");
    row("countdown", own.seconds, None, &format!("{} steps, {:.0} MB", own.after("\"steps\""), own.megabytes));
}

fn races(n: usize) {
    let own = run("threads", &threads(n));
    let (work, states) = (format!("threads {n}"), own.after("\"states\""));
    row(&work, own.seconds, None, &format!("{states} states, {:.0} MB", own.megabytes));
    if let Some(peer) = maude("threads.maude", &format!("search start({n}) =>* stop .")) {
        assert_eq!(peer.after("states:"), states);
        row(&work, own.seconds, Some(("Maude", peer.seconds)), &format!("Maude {:.0} MB", peer.megabytes));
    }
    if let Some(peer) = (n <= 4).then(|| redex("threads.rkt", &[&n.to_string()])).flatten() {
        assert_eq!(peer.after("states"), states);
        row(&work, own.seconds, Some(("Redex", peer.after("cpu-ms") / 1e3)), "");
    }
}

fn church() {
    let ((seconds, outcome), peer) = (without_start_up("lambda", None, &beta(3, 2)), redex("beta.rkt", &["3", "2"]));
    peer.iter().for_each(|peer| assert_eq!(peer.after("states") as u64, outcome.states));
    row(
        "beta 3 2",
        seconds,
        peer.map(|peer| ("Redex", peer.after("cpu-ms") / 1e3)),
        &format!("{} states", outcome.states),
    );
    let (seconds, outcome) = without_start_up("lambda", None, &beta(4, 2));
    row("beta 4 2", seconds, None, &format!("{} states", outcome.states));
}

/// The same program under a table and under its export to Redex.
fn exported(work: &str, table: &str, relation: &str, program: &str) {
    let (seconds, outcome) = without_start_up(table, Some(relation), program);
    let module = scratch(&format!("{table}.rkt")).display().to_string();
    let peer = is_installed("racket").then(|| {
        ours(&["export", table, "--to", "redex", "-o", &module], "");
        let peer = measure::once("racket", &[&module, "--relation", relation], program);
        let expected = format!("(complete (answers {}) (states {})", outcome.answers.join(" "), outcome.states);
        assert!(peer.output.contains(&expected), "{expected} is not in: {}", peer.output);
        ("Redex", peer.after("cpu-ms") / 1e3)
    });
    row(work, seconds, peer, &format!("{} states", outcome.states));
}

fn contracted_calls() {
    let [few, many] =
        [100, 1000].map(|n| without_start_up("inter-union", None, &program("programs/inter-union-calls.scm", n)).0);
    row("inter-union, 100 calls", few, None, "");
    row("inter-union, 1000 calls", many, None, &format!("×{:.1} the time", many / few));
}

fn checking() {
    let [one, two] = ["1", "2"].map(|jobs| ours(&["check", "unit-contracts", "--jobs", jobs], "").seconds);
    row("check unit-contracts, 1 job", one, None, "");
    row("check unit-contracts, 2 jobs", two, None, &format!("×{:.2} the rate", one / two));
}

/// The expressions in a MinML program. A `fun` has a name, a parameter and two types that are none.
fn nodes(program: &str) -> usize {
    let count = |word: &str| program.split(['(', ')', ' ']).filter(|atom| *atom == word).count();
    let atoms = program.split(['(', ')', ' ']).filter(|atom| !atom.is_empty()).count();
    atoms - count("int") - count("bool") - count("->") - 2 * count("fun")
}

fn generating() {
    let own = ours(&["gen", "minml", "(types () e int)", "-n", "50000", "--size", "28"], "");
    let large = own.output.lines().filter(|program| nodes(program) >= 20).count();
    let remark = format!("{large} have 20 nodes or more: {:.0} a second", large as f64 / own.seconds);
    row("gen, 50,000 typed programs", own.seconds, None, &remark);
}

fn loading() {
    let tables = [
        ("lambda", "x"),
        ("threads", "(0)"),
        ("minml", "1"),
        ("minml-errors", "1"),
        ("lambda-con", "(program 1)"),
        ("inter-union", "1"),
        ("units", "(program 1)"),
        ("unit-contracts", "(program 1)"),
        ("symbolic-contracts", "(program 1)"),
    ];
    tables.iter().for_each(|(table, program)| row(&format!("load {table}"), run(table, program).seconds, None, ""));
}

fn main() {
    let parts: [(&str, &dyn Fn()); 14] = [
        ("fib", &fibonacci),
        ("deep", &depth),
        ("countdown", &countdown),
        ("threads-4", &|| races(4)),
        ("threads-5", &|| races(5)),
        ("beta", &church),
        ("lambda-con", &|| {
            exported("λCON, contracted fib 12", "lambda-con", "fh", &program("programs/lambda-con-fib.scm", 12))
        }),
        ("nondet", &|| {
            exported(
                "inter-union, nondet graph",
                "inter-union",
                "nondet",
                &program("programs/inter-union-graph.scm", 0),
            )
        }),
        ("units", &|| {
            exported(
                "20 linked units",
                "unit-contracts",
                "step",
                &program("../models/unit-contracts/chain-of-twenty.model", 0),
            )
        }),
        ("calls", &contracted_calls),
        ("jobs", &checking),
        ("gen", &generating),
        ("load", &loading),
        ("bugs", &bugs::hunt),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    parts
        .iter()
        .filter(|part| wanted.is_empty() || wanted.iter().any(|word| part.0.contains(word)))
        .for_each(|part| part.1());
}
