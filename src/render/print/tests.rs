use super::*;
use crate::term::{Dialect, read_one};

const TABLE: &str = r##"(
    version: 1, name: "shapes",
    grammar: {
        "e": ["x", "n", "(op e e)", "(e e)", "(-> e e)", "(let ((x e) ...) e)", "(do e ...)", "string"],
        "t": ["int", "(-> t t)"],
        "op": ["+", "*"], "n": ["integer"], "x": ["variable-not-otherwise-mentioned"],
    },
    runtime: {"e": ["(ob e e)"], "Γ": ["()", "(x t Γ)"], "E": ["hole", "(op E e)"]},
    notation: [
        (form: "(-> t_1 t_2)", text: "(«t_1» → «t_2»)", latex: r"(«t_1» \to «t_2»)"),
        (form: "(-> e_1 e_2)", text: "(«e_1» ↦ «e_2»)"),
        (form: "(op e_1 e_2)", text: "(«e_1» «op» «e_2»)"),
        (form: "(x t Γ)", text: "«Γ», «x»:«t»"),
        (form: "(let ((x e) ...) e_body)", text: "let ««x» = «e»|, » in «e_body»"),
        (form: "(do e ...)", text: "do «e|; » od"),
        (form: "(ob e e_c)", text: "«e»^(«e_c»)", latex: "{«e»}^{«e_c»}"),
    ],
)"##;

fn show(style: Style, term: &str, layout: Layout<'_>, before: Option<&str>) -> Block {
    let semantics = Semantics::from_ron(TABLE).unwrap();
    let mut store = semantics.seed.clone();
    let mut read = |text| read_one(text, Dialect::Program).unwrap().to_term(&mut store, &Store::symbol).unwrap();
    let (term, before) = (read(term), before.map(read));
    let fold = before.map(|before| Subterms::of(&store, before));
    Printer::new(&semantics, style).unwrap().term(&store, term, Layout { fold: fold.as_ref(), ..layout }).unwrap()
}

fn text(term: &str, width: usize) -> String {
    show(Style::Text, term, Layout::width(width), None).text
}

fn pattern(style: Style, written: &str) -> String {
    let semantics = Semantics::from_ron(TABLE).unwrap();
    Printer::new(&semantics, style).unwrap().pattern(&read_one(written, Dialect::Table).unwrap(), Role::Whole, 200).text
}

#[test]
fn nonterminals_tell_forms_of_one_shape_apart() {
    assert_eq!(text("((-> int int) (-> a 1))", 80), "((int → int) (a ↦ 1))");
    assert_eq!(text("((a int ()) (* a b) (f a b))", 80), "(((), a:int) (a * b) (f a b))");
    assert_eq!(pattern(Style::Text, "((-> t_1 t) (-> e n) (op E e))"), "((t_1 → t) (e ↦ n) (E op e))");
}

#[test]
fn sequences_repeat_in_terms_and_keep_their_ellipses_in_rules() {
    assert_eq!(text("(let ((a 1) (b 2)) (do a b 3))", 80), "let a = 1, b = 2 in do a; b; 3 od");
    assert_eq!(pattern(Style::Text, "(let ((x e) ... (x_1 n)) e_1)"), "let x = e …, x_1 = n in e_1");
    assert_eq!(pattern(Style::Text, "(in-hole E {subst e (x {f n 1})})"), "E[e[x := f⟦n, 1⟧]]");
}

#[test]
fn plain_layout_keeps_to_every_width_and_reads_back() {
    let term = "(let ((a (+ 1 (* 22 333))) (b \"x y\")) (do (a (a (a (a (a (a (a (a b)))))))) #set(1 2) |c d|))";
    for width in 12..100 {
        let block = show(Style::Plain, term, Layout::width(width), None);
        assert!(block.text.lines().all(|line| columns(line) <= width), "{width}:\n{}", block.text);
        assert_eq!(read_one(&block.text, Dialect::Table).unwrap().to_string(), term);
    }
}

#[test]
fn marks_follow_their_subterms_through_notation_and_line_breaks() {
    let marks: [&[usize]; 2] = [&[1, 1, 1], &[2]];
    let block =
        show(Style::Text, "(let ((a 1) (b (+ 2 3))) (* a b))", Layout { marks: &marks, ..Layout::width(24) }, None);
    assert_eq!(
        Palette::Terminal.block(&block, &[Highlight::Contractum, Highlight::Redex], 0),
        "let a = 1, b = \u{FDD0}[32m(2 + 3)\u{FDD0}[39m\n  in \u{FDD0}[1;4m(a * b)\u{FDD0}[22;24m"
    );
}

#[test]
fn unchanged_bulk_folds_unless_it_leads_to_a_mark() {
    let bulk = "(let ((a (+ 1 2)) (b (+ 3 4))) a)";
    let (before, after) = (format!("({bulk} (+ 1 1))"), format!("({bulk} 2)"));
    let fold =
        |marks: &[&[usize]]| show(Style::Plain, &after, Layout { marks, ..Layout::width(80) }, Some(&before)).text;
    assert_eq!(fold(&[&[1]]), "((let … a) 2)");
    assert_eq!(fold(&[&[0, 2]]), "((let (…) a) 2)");
}

#[test]
fn a_budget_cuts_the_text_and_keeps_it_balanced() {
    let block = show(Style::Plain, "(a (b (c (d e) f) g) h)", Layout { budget: Some(8), ..Layout::width(80) }, None);
    assert_eq!((block.text.as_str(), block.cut), ("(a (b (c …) …) …)", true));
}

#[test]
fn latex_never_breaks_inside_a_script() {
    let latex = |term: &str, width| show(Style::Latex, term, Layout::width(width), None).text;
    assert_eq!(latex("(ob a (-> int int))", 80), r"{a}^{(\texttt{int} \to \texttt{int})}");
    let long = latex(&format!("(ob (do {0}) (do {0}))", "a ".repeat(40)), 30);
    assert!(long.lines().count() > 4);
    assert!(long.lines().all(|line| line.matches('{').count() == line.matches('}').count()), "{long}");
}

#[test]
fn a_very_deep_term_takes_room_in_proportion() {
    let depth = 50_000;
    let printed = text(&format!("{}0{}", "(+ 1 ".repeat(depth), ")".repeat(depth)), 80);
    assert_eq!(printed.matches('+').count(), depth);
    assert!(printed.len() < 60 * depth && printed.lines().all(|line| line.len() <= 80));
}

#[test]
fn a_mistake_in_a_notation_is_located() {
    for (wrong, message) in [("«e_d»", "not a metavariable"), ("«e_c", "do not pair"), ("«e_c|,»", "no separator")]
    {
        let semantics = Semantics::from_ron(&TABLE.replace("(«e_c»)", wrong)).unwrap();
        let error = Printer::new(&semantics, Style::Text).err().unwrap().to_string();
        assert!(error.contains(message) && error.contains("<table>:16:"), "{error}");
    }
}
