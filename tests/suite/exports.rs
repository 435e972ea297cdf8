//! What is written for other tools, read by those tools.

use crate::support::{Folder, RACE, TABLES, in_project, run};

/// A string literal, as programs and our output spell it.
const AWKWARD: &str = r#""q\"b\\s</script><!--&amp;%_{^~$#\nend""#;

/// A table whose rule and program both hold what other formats treat as special.
fn awkward_graph(folder: &Folder, file: &str) {
    folder.table(
        r##"relations: [(name: "step", rules: [
        (name: r#"a"b\c</script>&%_{"#, from: "('50%_&<b> any)", to: "(done any)")])]"##,
    );
    folder
        .run(&["graph", "t.ron", "-e", &format!("(50%_&<b> {AWKWARD})"), "--label-width", "200", "-o", file])
        .exits(0);
}

fn compiles(folder: &Folder, file: &str) {
    folder.tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", file]).exits(0);
}

#[test]
fn json_keeps_text_as_it_is() {
    let folder = Folder::new();
    awkward_graph(&folder, "g.json");
    let graph: serde_json::Value = serde_json::from_str(&folder.read("g.json")).unwrap();
    assert_eq!(graph["nodes"][1]["term"], format!("(done {AWKWARD})"));
    assert_eq!(graph["edges"][0]["rule"], r#"a"b\c</script>&%_{"#);
}

#[test]
fn a_failed_export_leaves_the_file_alone() {
    let folder = Folder::new();
    folder.write("old.svg", "old").write("old.tex", "old");
    folder.run(&["graph", "threads", "-e", RACE, "--answer", "9", "-o", "old.svg"]).exits(2);
    folder.run(&["export", "minml", "no-such-rule", "--to", "latex", "-o", "old.tex"]).exits(2);
    assert_eq!([folder.read("old.svg"), folder.read("old.tex")], ["old", "old"]);
}

#[test]
fn the_summary_tells_of_confluence_and_cycles() {
    let summary = |table, program| {
        run(&["graph", table, "-e", program]).exits(0).out.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert!(summary("threads", RACE).contains("confluent no"));
    assert!(summary("lambda", "((λ (y) z) ((λ (x) (x x)) (λ (x) (x x))))").contains("cycles 1 confluent yes"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_reads_the_dot() {
    let folder = Folder::new();
    awkward_graph(&folder, "g.dot");
    let drawn =
        folder
            .tool("dot", &["-Tjson", "g.dot"])
            .exits(0)
            .says(&[&serde_json::to_string(&format!("(done {AWKWARD})")).unwrap().replace('/', "\\/")]);
    assert_eq!(drawn.err, "");
    folder.run(&["graph", "threads", "-e", RACE, "-o", "race.dot"]).exits(0);
    let states = run(&["run", "threads", "-e", RACE, "--json"]).json()["states"].to_string();
    assert_eq!(folder.tool("gc", &["-n", "race.dot"]).exits(0).out.split_whitespace().next(), Some(states.as_str()));
    folder
        .run(&["trace", "inter-union", "models/inter-union/figure-10.model", "--view", "constraints", "-o", "view.dot"])
        .exits(0);
    assert_eq!(folder.tool("dot", &["-Tsvg", "view.dot"]).exits(0).err, "");
}

#[test]
#[ignore = "needs xmllint"]
fn an_xml_parser_reads_the_graphml_and_svg() {
    let folder = Folder::new();
    for file in ["g.graphml", "g.svg"] {
        awkward_graph(&folder, file);
        folder
            .tool("xmllint", &["--nonet", "--xpath", "string(/)", file])
            .exits(0)
            .says(&[AWKWARD, r#"a"b\c</script>&%_{"#]);
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn pdflatex_compiles_every_table() {
    let folder = Folder::new();
    for table in TABLES {
        folder.run(&["export", table, "--to", "latex", "-o", &format!("{table}.tex")]).exits(0);
        compiles(&folder, &format!("{table}.tex"));
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn pdflatex_compiles_graphs_traces_and_derivations() {
    let folder = Folder::new();
    awkward_graph(&folder, "awkward.tex");
    folder.run(&["export", "t.ron", "--to", "latex", "-o", "table.tex"]).exits(0);
    folder.run(&["graph", "threads", "-e", RACE, "-o", "race.tex"]).exits(0);
    folder.run(&["trace", "lambda-con", "models/lambda-con/higher-order.model", "--fold", "-o", "trace.tex"]).exits(0);
    folder.run(&["judge", "minml", "(types () (if true (+ 1 2) 3) τ)", "-o", "derivation.tex"]).exits(0);
    ["awkward.tex", "table.tex", "race.tex", "trace.tex", "derivation.tex"]
        .iter()
        .for_each(|file| compiles(&folder, file));
}

#[test]
#[ignore = "needs Chromium, Node.js, and `npm ci` in tests/explorer"]
fn chromium_drives_the_explorer() {
    let (folder, driver) = (Folder::new(), in_project("tests/explorer/drive.js"));
    folder.run(&["graph", "threads", "-e", RACE, "-o", "race.html"]).exits(0);
    folder.tool("node", &[&driver, "race", "race.html"]).exits(0);
    awkward_graph(&folder, "text.html");
    folder.tool("node", &[&driver, "text", "text.html", AWKWARD]).exits(0);
    let large = format!("(0 {})", "(set (+ get 1)) ".repeat(5));
    folder.run(&["graph", "threads", "-e", &large, "--time", "200", "-o", "large.html"]).exits(0);
    folder.tool("node", &[&driver, "large", "large.html"]).exits(0);
}

#[test]
fn a_context_on_which_redex_would_not_finish_is_named() {
    for (production, is_named) in [("(in-hole E (box E))", true), ("(in-hole F (box E))", false)] {
        let folder = Folder::new();
        folder.table(&format!(
            r#"grammar: {{"F": ["hole", "(one F)"], "E": ["F", "{production}"]}},
               relations: [(name: "step", within: "E", rules: [(name: "Zero", from: "0", to: "1")])]"#
        ));
        let done = folder.run(&["export", "t.ron", "--to", "redex"]).exits(0);
        assert_eq!(done.all().contains("the context `E`"), is_named, "{}", done.all());
    }
}
