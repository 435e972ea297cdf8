//! Nothing is lost, and no failure passes for success.

use crate::support::{Folder, each};

const RULE: &str = r#"relations: [(name: "step", rules: [(name: "Go", from: "go", to: "done")])]"#;
const RACKET: &str = "#lang racket\n(require redex)\n(define-language L (e (+ number number)))
(define step (reduction-relation L (--> (+ number_1 number_2) number_1 \"Left\")))\n(test-->> step (term (+ 1 2)) 1)\n";

fn keeps_its_input(line: &str, file: &str) {
    let folder = Folder::new();
    folder.table(r#"include: ["part"]"#).write("part", format!("({RULE})")).write("p", "go").write("r", RACKET);
    folder.shell("ln -s p link").exits(0);
    let before = folder.read(file);
    folder.shell(line).says(&["inputs"]);
    assert_eq!(folder.read(file), before);
}

each!(keeps_its_input:
    a_program("contractum trace t.ron p -o ./p", "p"),
    a_program_by_a_link("contractum trace t.ron p -o link", "p"),
    an_included_file("contractum export t.ron --to redex -o part", "part"),
    a_racket_file("contractum import r -o r", "r"),
    the_steppers_program("echo 'save p' | contractum step t.ron p", "p"),
);

#[test]
fn what_a_person_edited_is_kept_under_a_numbered_name() {
    let folder = Folder::new();
    let import = || folder.run(&["import", "m.rkt", "-o", "m.ron"]).exits(0);
    folder.write("m.rkt", RACKET);
    assert!(!import().all().contains("kept") && !import().all().contains("kept"));
    for (number, edit) in [(1, "first"), (2, "second")] {
        let [table, model] =
            [("m.ron", "//"), ("m.model", ";;")].map(|(file, mark)| format!("{}{mark} {edit}\n", folder.read(file)));
        folder.write("m.ron", &table).write("m.model", &model);
        let copies = [format!("m.ron.{number}"), format!("m.model.{number}")];
        import().says(&[&copies[0], &copies[1]]);
        assert_eq!(copies.map(|copy| folder.read(&copy)), [table, model]);
    }
    folder.run(&["export", "m.ron", "--to", "redex", "-o", "m.rkt"]).exits(0).says(&["m.rkt.1"]);
    assert_eq!(folder.read("m.rkt.1"), RACKET);
}

#[test]
fn a_closed_pipe_does_not_change_a_verdict() {
    let folder = Folder::new();
    let cases: String = (0..3000).map(|number| format!(";! answer: 0\n(+ 1 {number})\n")).collect();
    folder.write("bad.model", format!(";! version: 1\n;! table: minml\n{cases}"));
    folder.table(r#"theorems: [(name: "T", then: ["{= 1 2}"])]"#);
    for (command, status) in [("test bad.model", "1"), ("check t.ron", "1"), ("gen minml e -n 100000000", "0")] {
        folder.shell(&format!("{{ sleep 0.2; contractum {command}; echo $? > status; }} | true")).exits(0);
        assert_eq!(folder.read("status").trim(), status, "{command}");
    }
}

#[test]
fn extensions_are_matched_in_any_case() {
    let folder = Folder::new();
    folder.write("m/WRONG.MODEL", ";! version: 1\n;! table: minml\n;! answer: 4\n(+ 1 2)\n");
    folder.run(&["test", "m"]).exits(1);
    folder.run(&["new", "Mine.RON"]).prints("wrote Mine.RON");
}

#[test]
fn an_extension_that_a_command_cannot_write_is_refused() {
    let folder = Folder::new();
    folder.table(RULE).write("m.rkt", RACKET);
    for line in [
        "trace t.ron -e go",
        "graph t.ron -e go --format dot",
        "judge t.ron '{= 1 1}'",
        "export t.ron --to latex",
        "import m.rkt",
    ] {
        folder.shell(&format!("contractum {line} -o out.PDF")).exits(2).says(&["cannot write .pdf"]);
    }
    folder.feed(&["step", "t.ron", "-e", "go"], "save out.PDF\n").says(&["cannot write .pdf"]);
    assert!(!folder.path("out.PDF").exists());
    folder.run(&["trace", "t.ron", "-e", "go", "-o", "out.log"]).exits(0);
}

#[test]
fn the_memory_limit_holds_within_one_step() {
    let folder = Folder::new();
    folder.write("wide.scm", format!("(0{})", " (+ 1 1)".repeat(300_000)));
    let line = "ulimit -v 2000000; contractum run threads wide.scm --jobs 1 --max-memory 50 --time 300";
    folder.shell(line).exits(3).says(&["memory limit"]);
}

#[test]
fn control_characters_are_spelt_out() {
    let folder = Folder::new();
    folder.table(
        r#"relations: [(name: "step", rules: [
        (name: "a\u{1b}[31mb", from: "go", to: "done"), (name: "No", from: "(no any)", to: "{refuse any}"),
    ])]"#,
    );
    folder.write("n.model", ";! version: 1\n;! table: minml\n;! name: a\x1b[31mb\n;! answer: 4\n(+ 1 2)\n");
    for arguments in [
        &["trace", "t.ron", "-e", "go"][..],
        &["run", "t.ron", "-e", "|a\x1b[31mb|"],
        &["run", "t.ron", "-e", "(no \"a\x1b[31mb\u{9b}\x07\")"],
        &["test", "n.model"],
    ] {
        let said = folder.run(arguments).says(&["a\\u001B[31mb"]).all();
        assert!(!said.contains(|c: char| c.is_control() && c != '\n'), "{said:?}");
    }
}
