//! What ten times the work costs.

use crate::measure::{Measured, hit_rate, ours, run, scratch};
use crate::programs::*;

fn row(name: &str, size: u32, [small, large]: [Measured; 2], remark: &str) {
    let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
    let (seconds, megabytes) = (large.seconds, large.megabytes);
    println!("{name:34}{size:>8}{seconds:>8.2} s (×{time:4.1}){megabytes:>6.0} MB (×{memory:4.1})  {remark}");
}

pub fn measure(is_wanted: &dyn Fn(&str) -> bool) {
    type Program = fn(u32) -> String;
    let cases: [(&str, &str, Program, u32); 9] = [
        ("growth-depth", "minml", deep, 1_000_000),
        ("growth-store", &cek(), heap, 100_000),
        ("growth-contracted-loop", "lambda-con", contracted_loop, 100_000),
        ("growth-depth-inter-union", "inter-union", deep_for_inter_union, 100_000),
        ("growth-depth-abstract", "symbolic-contracts", deep_for_abstract, 100_000),
        ("growth-definitions", "lambda-con", |n| chain("val-rec", n), 10_000),
        ("growth-definitions-units", "units", |n| chain("define", n), 10_000),
        ("growth-definitions-contracted", "lambda-con", contracted_definitions, 10_000),
        ("growth-calls", "inter-union", |n| from_file("programs/inter-union-calls.scm", n), 10_000),
    ];
    for (name, table, program, size) in cases.into_iter().filter(|case| is_wanted(case.0)) {
        let runs = [size / 10, size].map(|size| run(table, &program(size)));
        row(name, size, runs, &format!("{:.1}% hits at {}", hit_rate(table, &program(size / 10)), size / 10));
    }
    if is_wanted("growth-lint") {
        let lint = |size| {
            let file = scratch("many.ron");
            std::fs::write(&file, many_rules(size)).expect("the table is written");
            let measured = ours(&["lint", &file.display().to_string()], "");
            assert!(measured.output.contains("0 findings"), "{}", measured.output);
            measured
        };
        row("growth-lint", 2000, [200, 2000].map(lint), "");
    }
}
