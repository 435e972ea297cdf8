//! Figures for a paper: what is typeset, and that it fits.

use crate::support::{Folder, RACE, TABLES, run};

const FACTORIAL: &str = "(types () (fun f (x int) int (if (= x 0) 1 (* x (apply f (- x 1))))) τ)";

fn latex(arguments: &[&str]) -> String {
    run(&[&["export", "--to", "latex"], arguments].concat()).exits(0).out
}

#[test]
fn only_the_calculus_is_typeset_unless_more_is_asked_for() {
    let folder = Folder::new();
    folder.table(
        r#"grammar: {"e": ["integer", "(inc e)", "(dec e)"], "E": ["hole", "(inc E)"]},
        functions: [(form: "{answer e}", clauses: [(from: "{answer e}", to: "e")]),
                    (form: "{seed}", clauses: [(from: "{seed}", to: "4711")])],
        judgments: [(form: "(drawn e)", mode: "out", generator: true, rules: [(name: "Draw", then: "(drawn {seed})")])],
        relations: [
            (name: "shared", hidden: true, observe: "answer", within: "E", rules: [
                (name: "Inc", cite: "Figure 1", from: "(inc integer)", to: "{+ integer 1}")]),
            (name: "first", extends: ["shared"], hidden: false, rules: [(name: "Dec", from: "(dec e)", to: "e")]),
            (name: "second", extends: ["shared"], hidden: false, rules: [(name: "Top", within: "hole", from: "0", to: "1")])]"#,
    );
    let set =
        |more: &[&str]| folder.run(&[&["export", "t.ron", "--to", "latex", "--fragment"], more].concat()).exits(0).out;
    let (calculus, all) = (set(&[]), set(&["--all"]));
    for extra in ["observe answer", "on the whole state", "Relation shared", "Draw", "4711", "Figure 1"] {
        assert!(all.contains(extra) && !calculus.contains(extra), "{extra}\n{calculus}");
    }
    assert_eq!(
        [&calculus, &all, &set(&["Inc"]), &set(&["second"])].map(|text| text.matches("{Inc").count()),
        [1, 3, 1, 1]
    );
    assert!(
        calculus.contains("with the rules of first other than Dec") && calculus.contains("{Dec}{$E["),
        "{calculus}"
    );
    assert!(set(&["drawn"]).contains("Draw") && !calculus.contains("documentclass"));
}

#[test]
fn definitions_name_each_rule() {
    let definitions = latex(&["lambda-con", "--definitions"]);
    for name in ["hoc", "fh/hoc", "fw", "grammar", "E"] {
        assert!(definitions.contains(&format!("\\ctdefine{{lambda-con}}{{{name}}}")), "{name}");
    }
}

#[test]
fn a_wide_derivation_splits_into_parts_that_lose_no_inference() {
    let inferences =
        run(&["judge", "minml", FACTORIAL, "--json"]).json()["solutions"][0]["derivation"].as_array().unwrap().len();
    let parts = ["241", "5000"].map(|width| {
        let text = run(&["judge", "minml", FACTORIAL, "--fragment", "--page-width", width]).exits(0).out;
        let parts = text.matches("= {}$").count();
        assert_eq!((text.matches("\\ctinfer").count(), text.matches("\\ctpart").count()), (inferences, 2 * parts));
        parts
    });
    assert!(parts[0] > 2 && parts[1] == 0, "{parts:?}");
}

#[test]
fn a_picture_fits_its_width_or_says_that_it_cannot() {
    let drawn = |program, width| run(&["graph", "threads", "-e", program, "--format", "svg", "--page-width", width]);
    for width in ["180", "241", "396", "900"] {
        let picture = drawn(RACE, width).exits(0).out;
        let pixels: f64 = picture.split("width=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap();
        assert!(pixels * 0.75 <= width.parse().unwrap(), "{pixels} px for {width} pt");
    }
    let large = format!("(0 {})", "(set (+ get 1)) ".repeat(3));
    drawn(&large, "241").exits(2).says(&["cannot be set 241 pt wide"]);
    drawn(RACE, "3").exits(2).says(&["from 144pt"]);
    run(&["trace", "minml", "-e", "1", "--json", "--fragment"]).exits(2).says(&["for LaTeX"]);
}

#[test]
fn plain_applies_to_tikz() {
    let tikz =
        |more: &[&str]| run(&[&["graph", "minml", "-e", "(+ 1 2)", "--format", "tikz"], more].concat()).exits(0).out;
    assert!(tikz(&[]).contains("{1} + {2}") && tikz(&["--plain"]).contains(r"(\texttt{+}\;{1}\;{2})"));
}

#[test]
fn a_failure_is_not_drawn_as_a_success() {
    let drawn = |program, format| run(&["graph", "lambda-con", "-e", program, "--format", format]).exits(0);
    let (failing, passing) = ("(program (hd nil))", "(program (+ 1 2))");
    assert!(drawn(failing, "svg").out.contains("node failure") && !drawn(failing, "svg").out.contains("node answer"));
    assert!(drawn(passing, "svg").out.contains("node answer") && !drawn(passing, "svg").out.contains("node failure"));
    assert_eq!(drawn(failing, "json").json()["nodes"][1]["kind"], "answer");
}

#[test]
fn a_shortened_label_holds_the_next_redex() {
    let bulk = "(if true (* 1000000 (* 2000000 3000000)) (* 4000000 (* 5000000 6000000)))";
    let program = format!("(+ (+ 1 2) (+ (* 41 42) (+ {bulk} {bulk})))");
    let dot =
        run(&["graph", "minml", "-e", &program, "--format", "dot", "--label-width", "16", "--label-lines", "1"]).out;
    assert!(dot.lines().any(|line| line.starts_with("  1 [") && line.contains("(* 41 42)")), "{dot}");
}

/// Compiles a file, and checks that nothing sticks out or is too small.
#[track_caller]
fn fits(folder: &Folder, name: &str) {
    folder.tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", name]).exits(0);
    let log = String::from_utf8_lossy(&std::fs::read(folder.path(&format!("{name}.log"))).unwrap()).into_owned();
    let overfull: Vec<&str> = log.lines().filter(|line| line.starts_with("Overfull")).collect();
    assert!(overfull.is_empty(), "{name}: {overfull:#?}");
}

/// The smallest size, to a third of a point and after scaling, at which a PDF has type of a font that is used for no scripts.
fn smallest_type(folder: &Folder, name: &str) -> f64 {
    let xml = folder.tool(
        "pdftohtml",
        &["-xml", "-stdout", "-i", "-zoom", "3", "-noroundcoord", "-fontfullname", &format!("{name}.pdf")],
    );
    let attribute =
        |line: &str, name: &str| Some(line.split(&format!("{name}=\"")).nth(1)?.split('"').next()?.to_owned());
    let is_text =
        |line: &&str| attribute(line, "family").is_some_and(|font| font.ends_with('9') || font.contains("CSC"));
    let sizes = xml.out.lines().filter(is_text).filter_map(|line| attribute(line, "size")?.parse::<f64>().ok());
    sizes.reduce(f64::min).unwrap() / 3.0
}

#[test]
#[ignore = "needs pdflatex and pdftohtml"]
fn a_short_paper_fits_one_column_and_two() {
    for width in ["396pt", "241pt"] {
        let folder = Folder::new();
        let write = |file: &str, arguments: &[&str]| {
            folder.run(&[arguments, &["--page-width", width, "-o", file]].concat()).exits(0);
        };
        let example = "models/lambda-con/higher-order.model";
        folder.run(&["style", "-o", "contractum.sty"]).exits(0);
        write("con.tex", &["export", "lambda-con", "--to", "latex", "--definitions"]);
        write("kt.tex", &["export", "inter-union", "det", "nondet", "--to", "latex", "--fragment"]);
        write("theorems.tex", &["export", "minml", "theorems", "--to", "latex", "--fragment"]);
        write("typing.tex", &["judge", "minml", FACTORIAL, "--fragment"]);
        write("trace.tex", &["trace", "lambda-con", example, "--fold", "--fragment"]);
        write("race.tikz", &["graph", "threads", "-e", RACE]);
        write("blame.tikz", &["graph", "lambda-con", example]);
        let shown = ["grammar", "V", "E", "P", "fh", "fw/wrap", "types"]
            .map(|name| format!("\\ctshow{{lambda-con}}{{{name}}}"));
        let input =
            ["kt", "theorems", "typing", "trace", "race.tikz", "blame.tikz"].map(|file| format!("\\input{{{file}}}"));
        let paper = format!(
            "\\documentclass{{article}}\\usepackage[textwidth={width},textheight=600pt]{{geometry}}\n\
             \\usepackage{{contractum,tikz}}\\input{{con}}\n\\begin{{document}}\n{}\n\\end{{document}}\n",
            [&shown[..], &input[..]].concat().join("\n\n\\bigskip ")
        );
        fits(folder.write("paper.tex", &paper), "paper");
        assert!(smallest_type(&folder, "paper") >= 7.0, "{}", smallest_type(&folder, "paper"));
        folder.write("paper.tex", paper.replace("fw/wrap", "fw/absent"));
        folder.tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "paper"]).exits(1).says(&["fw/absent"]);
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn every_table_fits_a_narrow_column() {
    let folder = Folder::new();
    for table in TABLES {
        fits(folder.write(&format!("{table}.tex"), latex(&[table, "--page-width", "241"])), table);
    }
}

#[test]
#[ignore = "needs pdflatex and pdftohtml"]
fn huge_atoms_and_wide_derivations_stay_legible() {
    let folder = Folder::new();
    folder.run(&["trace", "minml", "-e", &format!("(+ 1 {})", "9".repeat(4000)), "-o", "long.tex"]).exits(0);
    folder.run(&["judge", "minml", FACTORIAL, "-o", "wide.tex"]).exits(0);
    for name in ["long", "wide"] {
        fits(&folder, name);
        assert!(smallest_type(&folder, name) >= 7.0);
    }
}
