//! Feeds libFuzzer's inputs to the reader that the variable `READER` names: `program`, `notation`, `table` or `racket`.
#![no_main]

use std::sync::LazyLock;

use contractum::{Runner, Semantics};

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("READER").unwrap_or_default());
static LAMBDA_CON: LazyLock<Semantics> = LazyLock::new(|| Semantics::load("lambda-con").expect("it is shipped"));

fn run(semantics: &Semantics, program: &str) {
    if let Ok(mut runner) = Runner::new(semantics, None) {
        (runner.limits.states, runner.limits.work, runner.limits.memory) = (50, 20_000, 32 << 20);
        runner.run(program).map_err(|error| error.to_string()).ok();
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    match READER.as_str() {
        "program" => run(&LAMBDA_CON, &text),
        "notation" => contractum::read_notation_for_fuzzing(&LAMBDA_CON, &text),
        "table" => match Semantics::from_ron(&text) {
            Ok(semantics) => {
                ["(+ 1 2)", "((λ (x) x) y)", "(0 (set get))"].iter().for_each(|program| run(&semantics, program))
            }
            Err(error) => drop(error.to_string()),
        },
        _ => contractum::import_for_fuzzing(bytes),
    }
});
