//! Redex's benchmark of planted bugs in `stlc+lists.rkt` and `poly-stlc.rkt`, read where Racket has them installed.
//! Each buggy model is imported, given the one theorem below, and checked. No generator is written for it.

use crate::measure::{in_bench, is_installed, once, ours, scratch};

/// The benchmark's own property: a typed term is a value, or takes one step, to an error or to a term of its type.
const THEOREM: &str = r##"(
    version: 1, name: "soundness", extends: "./buggy.ron",
    theorems: [(
        name: "soundness", cases: 1000000,
        given: ["(typeof • M τ)"],
        then: [r#"(or (where v M)
                      (and (where #set(any) {all any (red M any)}) (or (where "error" any) (typeof • any τ))))"#],
    )],
)"##;

pub fn hunt() {
    if !is_installed("racket") {
        return println!("bugs: Racket is not installed");
    }
    let [helper, model, table, theorem] =
        [in_bench("peers/bugs.rkt"), scratch("buggy.rkt"), scratch("buggy.ron"), scratch("soundness.ron")]
            .map(|path| path.display().to_string());
    std::fs::write(&theorem, THEOREM).expect("the scratch folder can be written");
    for (family, bug) in
        ["stlc", "poly-stlc"].into_iter().flat_map(|family| (0..=9).map(move |bug| (family, bug.to_string())))
    {
        let planted = once("racket", &[&helper, "plant", family, &bug, &model], "");
        assert!(planted.output.is_empty(), "{}", planted.output);
        once(env!("CARGO_BIN_EXE_contractum"), &["import", &model, "-o", &table], "");
        if bug == "0" {
            let sound = once(env!("CARGO_BIN_EXE_contractum"), &["check", &theorem, "--cases", "20000"], "");
            assert!(sound.output.contains("soundness: held"), "the model without a bug: {}", sound.output);
            continue;
        }
        let own = ours(&["check", &theorem, "--time", "4"], "");
        let found = own.output.lines().find_map(|line| line.trim().strip_prefix("counterexample: "));
        let term = found.unwrap_or("not found");
        let peer = once("racket", &[&helper, "search", family, &bug, found.unwrap_or("#f")], "");
        println!(
            "{:12}{:>8.0} ms  {term:64} Redex: {}",
            format!("{family} {bug}"),
            own.wall_seconds * 1e3,
            peer.output.trim()
        );
    }
}
