//! Files as people save them, and programs with slips in them.

use crate::support::{Folder, each, run};

const TABLE: &str = r#"(version: 1, name: "cafe",
    // Orders.
    grammar: {"e": ["(café integer)", "integer"]},
    relations: [(name: "step", source: "e", rules: [(name: "Serve", from: "(café
        integer)", to: "(servé integer)")])])
"#;
const PROGRAM: &str = "; One, please.\n(café\n  1)\n";
const MODEL: &str = ";; An order.\n;! version: 1\n;! table: ./t.ron\n;! answer: (servé 1)\n(café 1)\n";
const RACKET: &str = "#lang racket\n; Orders.\n(require redex)\n(define-language L (e (café number)))
(define step (reduction-relation L (--> (café number) (servé number) \"Serve\")))\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn reads_alike(saved: fn(&str) -> Vec<u8>) {
    let folder = Folder::new();
    let [table, program, model, racket] =
        ["t.ron", "p.scm", "m.model", "r.rkt"].map(|name| format!("мои файлы/{name}"));
    folder
        .write(&table, saved(TABLE))
        .write(&program, saved(PROGRAM))
        .write(&model, saved(MODEL))
        .write(&racket, saved(RACKET));
    folder.write("plain.ron", TABLE);
    folder.run(&["run", &table, "-e", "(café 1)"]).prints("(servé 1)");
    folder.run(&["run", "plain.ron", &program]).prints("(servé 1)");
    folder.run(&["test", &model]).exits(0).says(&["1 of 1 case passed"]);
    folder.run(&["import", &racket, "-o", "imported.ron"]).exits(0);
    folder.run(&["run", "imported.ron", "-e", "(café 1)"]).prints("(servé 1)");
}

each!(reads_alike:
    byte_order_mark(|text| format!("\u{feff}{text}").into()),
    utf16_little_endian(|text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    utf16_big_endian(|text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    utf16_unmarked(|text| utf16(text, u16::to_le_bytes)),
    crlf(|text| text.replace('\n', "\r\n").into()),
    cr(|text| text.replace('\n', "\r").into()),
    tabs(|text| text.replace(' ', "\t").into()),
    no_final_newline(|text| text.trim_end().into()),
    no_break_spaces(|text| text.replace(' ', "\u{a0}").into()),
    decomposed_accents(|text| text.replace('é', "e\u{301}").into()),
);

#[test]
fn programs_may_be_spelt_as_in_racket() {
    run(&["run", "minml", "-e", "(+ #| a #| nested |# comment |# +5 #;(ignored 1) [+ 1 2]) ; the end"]).prints("8");
    run(&["run", "lambda", "-e", "((lambda (x) x) y)"]).prints("y");
    run(&["run", "symbolic-contracts", "-e", "(program (if #true (if #false 1 2) 3))"]).prints("2");
}

fn is_refused(program: &[u8], says: &[&str]) {
    Folder::new().write("p.scm", program).run(&["run", "minml", "p.scm"]).exits(2).says(says);
}

each!(is_refused:
    curly_quotes("(+ 1\n “two”)".as_bytes(), &["p.scm:2:2", "curly"]),
    legacy_code_page(b"(+ 1\n caf\xe9)", &["p.scm:2:5", "UTF-8"]),
    empty_file(b"", &["p.scm", "empty"]),
    only_comments(b"; nothing\n", &["p.scm", "only comments"]),
    two_programs(b"(+ 1 2)\n(+ 3 4)", &["p.scm:2:1", "second"]),
    mismatched_brackets(b"(+ 1 2]", &["p.scm:1:7", "`]`"]),
    unclosed_bracket(b"(+ 1\n (+ 2 3)", &["p.scm:1:1", "clos"]),
    fraction(b"(+ 1 1.5)", &["p.scm:1:6", "integer"]),
    table_for_a_program(TABLE.as_bytes(), &["p.scm", "table"]),
    outside_the_grammar(b"(+ 1\n (if true 2))", &["p.scm:2:2", "(if e e e)"]),
);

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    run(&["run", "lamda-con", "-e", "1"]).exits(2).says(&["`lambda-con`"]);
    run(&["run", "lambda-con", "-r", "compield", "-e", "1"]).exits(2).says(&["`compiled`"]);
    run(&["check", "minml", "progres"]).exits(2).says(&["`progress`"]);
}

#[test]
fn new_keeps_an_existing_file() {
    let folder = Folder::new();
    folder.write("mine.ron", "my work").run(&["new", "mine"]).exits(2).says(&["mine.ron"]);
    assert_eq!(folder.read("mine.ron"), "my work");
}
