//! The 50 bugs of Redex's benchmark, read where Racket has them installed. Each buggy model is imported, given its
//! property from `properties/`, and checked on one thread. No generator is written for it.

use crate::measure::{Measured, in_bench, is_installed, once, scratch};

const SECONDS: f64 = 10.0;
const SEEDS: [&str; 3] = ["0", "1", "2"];

struct Model {
    /// Its bugs are the modules of this name with a number, in `redex/benchmark/models`.
    stem: &'static str,
    bugs: &'static [u32],
    /// The modules of the model without a bug.
    sound: &'static str,
    /// What a bug's module does not itself bring in.
    besides: &'static str,
    property: &'static str,
}

const fn model(stem: &'static str, bugs: &'static [u32], sound: &'static str, property: &'static str) -> Model {
    Model { stem, bugs, sound, besides: "", property }
}

const NINE: &[u32] = &[1, 2, 3, 4, 5, 6, 7, 8, 9];
const MODELS: [Model; 8] = [
    model("stlc+lists/stlc", NINE, "redex/examples/stlc+lists", "one-step"),
    model("poly-stlc/poly-stlc", NINE, "redex/examples/poly-stlc", "one-step"),
    model("stlc-subst/stlc-sub", NINE, "redex/examples/stlc+lists+subst", "substitution"),
    model("let-poly/let-poly", &[1, 2, 3, 4, 5, 6, 7], "redex/examples/let-poly", "let-poly"),
    model(
        "list-machine/list-machine",
        &[1, 2, 3],
        "redex/examples/list-machine/list-machine redex/examples/list-machine/list-machine-typing",
        "list-machine",
    ),
    model("rbtrees/rbtrees", &[1, 2, 3], "redex/examples/rbtrees", "insertion"),
    model("delim-cont/delim-cont", &[1, 2, 3], "redex/benchmark/models/delim-cont/delim-cont", "continuations"),
    Model {
        besides: "redex/examples/racket-machine/reduction",
        ..model("rvm/rvm", &[2, 3, 4, 5, 6, 14, 15], "redex/examples/racket-machine/verification", "bytecode")
    },
];

fn contractum(arguments: &[&str]) -> Measured {
    once(env!("CARGO_BIN_EXE_contractum"), arguments, "")
}

fn helper(arguments: &[&str]) -> String {
    once("racket", &[&[in_bench("peers/bugs.rkt").display().to_string().as_str()], arguments].concat(), "").output
}

impl Model {
    fn bug_modules(&self) -> impl Iterator<Item = String> {
        self.bugs.iter().map(|number| format!("redex/benchmark/models/{}-{number}", self.stem))
    }

    /// Imports the modules, and gives the table that states the property of them.
    fn prepare(&self, modules: &str) -> String {
        let [source, table, property] =
            ["buggy.rkt", "buggy.ron", "property.ron"].map(|name| scratch(name).display().to_string());
        std::fs::write(&source, format!("#lang racket\n(require {modules} {})\n", self.besides)).expect(&source);
        std::fs::copy(in_bench(&format!("properties/{}.ron", self.property)), &property).expect(&property);
        std::fs::remove_file(&table).ok();
        let imported = contractum(&["import", &source, "-o", &table]).output;
        assert!(imported.lines().last().is_some_and(|line| line.starts_with("0 lost")), "{modules}: {imported}");
        property
    }
}

/// A shrunk counterexample, with the time that the whole process took.
fn search(table: &str, seed: &str) -> Option<(String, f64)> {
    let limit = SECONDS.to_string();
    let done =
        contractum(&["check", table, "property", "--jobs", "1", "--seed", seed, "--for", &limit, "--time", &limit]);
    let found = done.output.lines().find_map(|line| line.trim().strip_prefix("counterexample: "));
    assert!(found.is_some() || done.output.contains(" tested, "), "{}", done.output);
    found.map(|term| (term.to_owned(), done.seconds))
}

fn within(times: &[f64], limit: f64) -> usize {
    times.iter().filter(|&&time| time <= limit).count()
}

pub fn hunt(is_wanted: &dyn Fn(&str) -> bool) {
    let wanted = |part: &str| Vec::from_iter(MODELS.iter().filter(|it| is_wanted(&format!("{part}-{}", it.stem))));
    let (own, peer) = (wanted("bugs-found"), wanted("bugs-beside"));
    if !(own.is_empty() && peer.is_empty() || is_installed("racket")) {
        return println!("bugs: Racket is not installed");
    }
    let mut times = SEEDS.map(|_| Vec::new());
    for model in &own {
        assert_eq!(search(&model.prepare(model.sound), SEEDS[0]), None, "{} has no bug", model.sound);
        for module in model.bug_modules() {
            let found = SEEDS.map(|seed| search(&model.prepare(&module), seed));
            let terms: Vec<&str> = found.iter().flatten().map(|found| found.0.as_str()).collect();
            let refused = helper(&[&["confirm", &module], &terms[..]].concat());
            refused.lines().for_each(|term| println!("{module}: not counted, as the benchmark's check passes {term}"));
            let confirmed = |found: &&(String, f64)| !refused.lines().any(|term| term == found.0);
            let seconds = found.each_ref().map(|it| it.as_ref().filter(confirmed).map_or(f64::INFINITY, |it| it.1));
            times.iter_mut().zip(seconds).for_each(|(times, seconds)| times.push(seconds));
            println!("{module:52}{seconds:6.2?}  {:.80}", terms.first().unwrap_or(&""));
        }
    }
    for (seed, times) in SEEDS.iter().zip(&times).filter(|_| !own.is_empty()) {
        let [quickly, found] = [1.0, SECONDS].map(|limit| within(times, limit));
        println!("seed {seed}: {found} of {} within {SECONDS} s, {quickly} within 1 s", times.len());
    }
    beside(&peer);
}

/// Redex's grammar and typed generators, of which the quicker counts.
fn beside(models: &[&Model]) {
    let mut times = Vec::new();
    for module in models.iter().flat_map(|model| model.bug_modules()) {
        let output = helper(&["search", &module, &SECONDS.to_string()]);
        times.push(output.split_whitespace().filter_map(|word| word.parse().ok()).fold(f64::INFINITY, f64::min));
        println!("{module:52}{output}");
    }
    if !models.is_empty() {
        let [quickly, found] = [1.0, SECONDS].map(|limit| within(&times, limit));
        println!("Redex: {found} of {} within {SECONDS} s, {quickly} within 1 s", times.len());
    }
}
