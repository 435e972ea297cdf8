//! contractum beside PLT Redex and Maude. `cargo bench -- WORD...` runs only the parts with those words in their names.
//! A peer that is not installed is left out. Any disagreement on an answer or a count ends the run.

mod beside_maude;
mod bugs;
mod by_hand;
mod editor;
mod growth;
mod measure;
mod programs;
mod workloads;

use std::time::Instant;

use contractum::{Runner, Semantics};
use measure::{hit_rate, maude, ours, redex, redex_on_export, run};
use programs::{deep, from_file};
use workloads::beta;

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

fn row(work: &str, ours: f64, peer: Option<(&str, f64)>, remark: &str) {
    let peer = peer.map_or(String::new(), |(name, seconds)| format!("{name} {seconds:.2} s, ×{:.1}", seconds / ours));
    println!("{work:32}{:>10.1} ms  {peer:28}{remark}", ours * 1e3);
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
        row(
            "deep 4000",
            own.seconds,
            Some(("Maude", peer.seconds)),
            &format!("{:.1}% hits", hit_rate("minml", &deep(4000))),
        );
    }
}

fn long_countdown() {
    let own = run("minml", &programs::countdown(25_000_000));
    row("long countdown", own.seconds, None, &format!("{} steps, {:.0} MB", own.after("\"steps\""), own.megabytes));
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
    let peer = redex_on_export(table, relation, program).map(|peer| {
        let expected = format!("(complete (answers {}) (states {})", outcome.answers.join(" "), outcome.states);
        assert!(peer.output.contains(&expected), "{expected} is not in: {}", peer.output);
        ("Redex", peer.after("cpu-ms") / 1e3)
    });
    row(work, seconds, peer, &format!("{} states", outcome.states));
}

fn checking() {
    let [one, two] = ["1", "2"].map(|jobs| ours(&["check", "unit-contracts", "--jobs", jobs], "").wall_seconds);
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
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let [by_hand::COMMAND, name, size] = wanted.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        return by_hand::main(name, size.parse().expect("a size"));
    }
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| name.contains(word));
    beside_maude::compare(&is_wanted);
    growth::measure(&is_wanted);
    let parts: [(&str, &dyn Fn()); 10] = [
        ("contexts", &depth),
        ("endurance", &long_countdown),
        ("beta", &church),
        ("lambda-con", &|| {
            exported("λCON, contracted fib 12", "lambda-con", "fh", &from_file("programs/lambda-con-fib.scm", 12))
        }),
        ("nondet", &|| {
            exported(
                "inter-union, nondet graph",
                "inter-union",
                "nondet",
                &from_file("programs/inter-union-graph.scm", 0),
            )
        }),
        ("units", &|| {
            exported(
                "20 linked units",
                "unit-contracts",
                "step",
                &from_file("../models/unit-contracts/chain-of-twenty.model", 0),
            )
        }),
        ("editor", &editor::diagnose),
        ("jobs", &checking),
        ("gen", &generating),
        ("load", &loading),
    ];
    parts.iter().filter(|part| is_wanted(part.0)).for_each(|part| part.1());
    bugs::hunt(&is_wanted);
}
