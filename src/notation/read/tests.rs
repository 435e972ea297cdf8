use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::*;
use crate::engine::{Engine, Limits};
use crate::notation::Role;
use crate::render::{Layout, Printer, Style};
use crate::table::shipped_tables;
use crate::term::{Dialect, Store, read_one};

/// Mixfix forms of every kind, with and without precedence.
const MIXFIX: &str = r##"(
    version: 1, name: "mixfix",
    grammar: {
        "e": ["x", "n", "string", "boolean", "unit", "(e e)", "(op e e)", "(neg e)", "(fact e)", "(pow e e)", "(fn x t e)",
              "(let ((x e) ...) e)", "(tuple e ...)", "(call e (e ...))", "(matrix (n ...) ...)", "(then e e)", "(plain e e ...)",
              "(as e t)", "(tight e e)", "#set(e ...)", "#map((x e) ...)", "(case e (n e) ...)", "(quote x)"],
        "t": ["int", "(-> t t)", "(list t)"],
        "op": ["+", "-", "*"], "n": ["integer"], "x": ["variable-not-otherwise-mentioned"],
    },
    relations: [(name: "step", source: "e", rules: [])],
    notation: [
        (form: "(fn x t e)", text: "λ«x»:«t». «e»", precedence: 1),
        (form: "(let ((x e) ...) e_body)", text: "let ««x» = «e»| and » in «e_body»"),
        (form: "(then e_1 e_2)", text: "«e_1» ≫ «e_2»"),
        (form: "(as e t)", text: "«e» as «t»"),
        (form: "(+ e_1 e_2)", text: "«e_1» + «e_2»", precedence: 5, associativity: Left),
        (form: "(- e_1 e_2)", text: "«e_1»-«e_2»", precedence: 5, associativity: Left),
        (form: "(op e_1 e_2)", text: "«e_1» «op» «e_2»", precedence: 6, associativity: Left),
        (form: "(neg e)", text: "¬«e»", precedence: 7),
        (form: "(pow e_1 e_2)", text: "«e_1»^«e_2»", precedence: 8, associativity: Right),
        (form: "(e_1 e_2)", text: "«e_1» «e_2»", precedence: 9, associativity: Left),
        (form: "(fact e)", text: "«e»!", precedence: 10),
        (form: "(call e (e_1 ...))", text: "«e»[«e_1|, »]", precedence: 10),
        (form: "(tight e_1 e_2)", text: "(«e_1» % «e_2»)"),
        (form: "(tuple e ...)", text: "⟨«e|, »⟩"),
        (form: "(matrix (n ...) ...)", text: "rows «⟦«n|, »⟧» end"),
        (form: "(case e (n e_arm) ...)", text: "case «e» of «| «n» ⇒ «e_arm»» esac"),
        (form: "(quote x)", text: "q«x»"),
        (form: "(-> t_1 t_2)", text: "«t_1» → «t_2»", precedence: 2, associativity: Right),
        (form: "(list t)", text: "«t» list", precedence: 3),
    ],
)"##;

fn read_as(semantics: &Semantics, stage: Stage, text: &str) -> std::result::Result<String, String> {
    let (source, relation) = (Source::new("<text>", text), semantics.relation_id(None).unwrap());
    let syntax = read_term(semantics, relation, stage, &source, 0..source.text.len());
    syntax.map(|syntax| syntax.to_string()).map_err(|error| error.to_string())
}

fn read(table: &str, text: &str) -> std::result::Result<String, String> {
    read_as(&Semantics::load(table).unwrap(), Stage::Program, text)
}

fn printed(semantics: &Semantics, term: &str) -> String {
    let mut store = semantics.seed.clone();
    let term = read_one(term, Dialect::Program).unwrap().to_term(&mut store, &Store::program_symbol).unwrap();
    Printer::new(semantics, Style::Text).unwrap().term(&store, term, Layout::width(200)).unwrap().text
}

fn source_of(semantics: &Semantics) -> (RelationId, &Matcher) {
    let relation = semantics.relation_id(None).unwrap();
    (relation, semantics.relations[relation].source.as_ref().unwrap())
}

fn reader_of(semantics: &Semantics, matcher: &Matcher, stage: Stage) -> Reader {
    let goal = ShapeReader::new(semantics, &mut semantics.seed.clone()).production(&matcher.text.read().unwrap());
    Reader::new(&Notation::new(semantics).unwrap(), &[goal], stage)
}

fn programs(semantics: &Semantics, count: usize) -> Vec<String> {
    let terms = semantics.terms(source_of(semantics).1.text.as_str()).unwrap().up_to(60);
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| terms.new_tree(&mut runner).unwrap().current()).collect()
}

fn round_trip(semantics: &Semantics, count: usize) {
    let (printer, mut store) = (Printer::new(semantics, Style::Text).unwrap(), semantics.seed.clone());
    let reader = reader_of(semantics, source_of(semantics).1, Stage::Program);
    for (program, width) in programs(semantics, count).iter().zip([1000, 70, 24].into_iter().cycle()) {
        let term = read_one(program, Dialect::Program).unwrap().to_term(&mut store, &Store::program_symbol).unwrap();
        let text = printer.term(&store, term, Layout::width(width)).unwrap().text;
        let back = reader.read(0, &text, 0..text.len()).unwrap_or_else(|why| {
            panic!("{program}\n{text}\n{}", why.located(&Source::new(semantics.name(), &text)));
        });
        assert_eq!(back.to_term(&mut store, &Store::program_symbol).unwrap(), term, "{program}\n{text}\n{back}");
    }
}

#[test]
fn generated_programs_of_every_shipped_table_read_back() {
    shipped_tables().into_iter().for_each(|name| round_trip(&Semantics::load(name).unwrap(), 300));
}

#[test]
fn generated_programs_with_every_kind_of_mixfix_form_read_back() {
    round_trip(&Semantics::from_ron(MIXFIX).unwrap(), 1500);
}

#[test]
fn the_states_of_runs_read_back() {
    for name in ["lambda-con", "inter-union", "minml-errors", "threads"] {
        let semantics = Semantics::load(name).unwrap();
        let (printer, relation) = (Printer::new(&semantics, Style::Text).unwrap(), source_of(&semantics).0);
        let (mut engine, mut states) = (Engine::new(&semantics, &Limits::default()), 0);
        for program in programs(&semantics, 40) {
            let mut state = engine.load_source(relation, &Source::new("", &program)).ok();
            for _ in 0..4 {
                let Some(term) = state else { break };
                let text = printer.term(&engine.store, term, Layout::width(60)).unwrap().text;
                assert_eq!(read_as(&semantics, Stage::State, &text), Ok(engine.store.print(term).unwrap()), "{text}");
                state = engine.steps(relation, term).unwrap().first().map(|step| step.next);
                states += 1;
            }
        }
        assert!(states > 20, "{name}");
    }
}

#[test]
fn only_needed_parentheses_are_printed() {
    let mixfix = Semantics::from_ron(MIXFIX).unwrap();
    for (term, text) in [
        ("(+ (+ a (* b c)) (+ d e))", "a + b * c + (d + e)"),
        ("(pow (pow a b) (pow c d))", "(a^b)^c^d"),
        ("((f (g a)) (fn y int (+ y 1)))", "f (g a) (λy:int. y + 1)"),
        ("(fn y (-> (-> int int) (list (list int))) (f -1))", "λy:(int → int) → int list list. f (-1)"),
        ("(then (then a b) (let ((y (then a b))) y))", "(a ≫ b) ≫ let y = a ≫ b in y"),
        ("(tight (+ a b) (fact (neg c)))", "((a + b) % ((¬c)!))"),
        ("(plain (+ a b) (tuple (+ a b)))", "(plain (a + b) ⟨a + b⟩)"),
        ("(tuple in a+b add-one |a b| (- a b) (quote y))", "⟨`in`, `a+b`, add-one, `a b`, a- b, q y⟩"),
    ] {
        assert_eq!(printed(&mixfix, term), text);
        assert_eq!(read_as(&mixfix, Stage::Program, text).unwrap(), term);
    }
    let lambda_con = Semantics::load("lambda-con").unwrap();
    assert_eq!(printed(&lambda_con, "(contract (λ (x) (>= x 9)))"), "contract(λx. x ≥ 9)");
    assert_eq!(printed(&lambda_con, "(val-rec g (= a b) (= c d))"), "val rec g : (a = b) = c = d");
}

#[test]
fn a_program_may_be_typed_in_ascii_with_spare_parentheses_and_without_semicolons() {
    let wanted = "(program (val-rec g (-> (-> a b) (->d c d)) (λ (f) (f 0))) (g (λ (x) (>= (- x 1) -2))))";
    for text in [
        "val rec g : (a ↦ b) ↦ c ↦ᵈ d = λf. f 0; g (λx. x - 1 ≥ -2)",
        "val rec g : ((a -> b) |-> c ->d d) =\n  \\f. f(0) ;; a comment\ng (lambda x.((x-1))>=-2)",
    ] {
        assert_eq!(read("lambda-con", text).unwrap(), wanted);
    }
}

#[test]
fn an_error_gives_the_place_and_what_was_expected() {
    for (text, parts) in [
        ("if a then b", &["`else`", "the text ends", ":1:12"][..]),
        ("val rec f = 1;\n  f + * 2", &["expected a term of `e`, but found `*`", ":2:7"]),
        ("λ1. x", &["expected a name, but found `1`"]),
        ("f λx. x", &["found `λ`", "needs parentheses"]),
        ("n -1", &["found `-1`", "put a space after the sign"]),
        ("a < b", &["found `<`"]),
        ("f 1.5", &["found `.`"]),
        ("f \"open", &["never closed", ":1:3"]),
        (";; nothing", &["no term here"]),
    ] {
        let error = read("lambda-con", text).unwrap_err();
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn ambiguous_text_shows_both_readings() {
    let mixfix = Semantics::from_ron(MIXFIX).unwrap();
    let error = read_as(&mixfix, Stage::Program, "⟨1, a ≫ b ≫ c⟩").unwrap_err();
    for part in ["`a ≫ b ≫ c` is ambiguous", "(then (then a b) c)", "(then a (then b c))", ":1:5"] {
        assert!(error.contains(part), "{error}");
    }
    let error = read_as(&mixfix, Stage::Program, &["a"; 3000].join(" ≫ ")).unwrap_err();
    assert!(error.contains("too ambiguous"), "{error}");
    // A form that prints as its part alone can be wrapped around anything, any number of times.
    let silent = Semantics::from_ron(&MIXFIX.replace("¬«e»", "«e»").replace("precedence: 7", "")).unwrap();
    assert!(read_as(&silent, Stage::Program, "a").unwrap_err().contains("(neg a)"));
}

#[test]
fn the_chart_grows_in_proportion_to_the_text() {
    let semantics = Semantics::load("lambda-con").unwrap();
    let reader = reader_of(&semantics, source_of(&semantics).1, Stage::Program);
    for piece in ["val rec f : a ↦ b = λx. if x ≥ 0 then f (x - 1) else hd(x)\n", "1 :: ", "1 + ", "λx. ", "f "] {
        let items = [300, 3000].map(|count| {
            let text = piece.repeat(count) + "x";
            let tokens = tokens::of(&reader.0, &text, 0..text.len()).unwrap();
            let chart = Chart::parse(&reader.0, 0, &text, &tokens, Manner::Exact).unwrap();
            forest::only_term(&chart, &text).unwrap();
            chart.items.len()
        });
        assert!(items[1] < 11 * items[0], "{piece}: {items:?}");
    }
}

#[test]
fn premises_are_mathematics_even_where_their_words_are_keywords() {
    let semantics = Semantics::load("inter-union").unwrap();
    let printer = Printer::new(&semantics, Style::Text).unwrap();
    let set = |role, text| printer.pattern(&read_one(text, Dialect::Table).unwrap(), role, 200).text;
    assert_eq!(set(Role::Premise, "(not (comp ς E ι))"), "¬(comp[ς](E, ι))");
    assert_eq!(
        set(Role::Premise, "(or (fresh x) (not {member x {free M}}) {!= M (not N)})"),
        "(x fresh ∨ x ∉ fv(M) ∨ M ≠ (not N))"
    );
    assert_eq!(set(Role::Whole, "{subst (M N) (x V)}"), "(M N)[x := V]");
}

/// Damages printed programs. Whatever still reads must print and read back as itself.
fn damage(rounds: usize, seed: u8) {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let tables = shipped_tables().into_iter().map(|name| Semantics::load(name).unwrap());
    for semantics in tables.chain([Semantics::from_ron(MIXFIX).unwrap()]) {
        let (printer, mut store) = (Printer::new(&semantics, Style::Text).unwrap(), semantics.seed.clone());
        let reader = reader_of(&semantics, source_of(&semantics).1, Stage::Program);
        let mut texts: Vec<Vec<char>> =
            programs(&semantics, 40).iter().map(|it| printed(&semantics, it).chars().collect()).collect();
        texts.push("`\"\\;\n()[]{}-−#|'\0é𝒦 \u{301}\u{FEFF}\\u0060 ;; 1.5 -> ".chars().collect());
        for _ in 0..rounds {
            let mut below = |limit: usize| random.next_u32() as usize % limit;
            let mut text = texts[below(texts.len())].clone();
            for _ in 0..=below(3) {
                let (other, at) =
                    (&texts[if below(3) == 0 { texts.len() - 1 } else { below(texts.len()) }], below(text.len() + 1));
                let (from, end) = (below(other.len()), text.len().min(at + below(4)));
                text.splice(at..end, other[from..other.len().min(from + below(8))].iter().copied());
            }
            let source = Source::new("", &text.into_iter().collect::<String>());
            match reader.read(0, &source.text, 0..source.text.len()) {
                Err(why) => assert!(why.located(&source).to_string().contains("-->")),
                Ok(syntax) => {
                    let term = syntax.to_term(&mut store, &Store::program_symbol).unwrap();
                    let text = printer.term(&store, term, Layout::width(50)).unwrap().text;
                    let back = reader
                        .read(0, &text, 0..text.len())
                        .map(|it| it.to_term(&mut store, &Store::program_symbol).unwrap());
                    assert!(
                        back.as_ref().is_ok_and(|&back| back == term),
                        "{:?}\n{syntax}\n{text}\n{back:?}",
                        source.text
                    );
                }
            }
        }
    }
}

#[test]
fn damaged_text_is_refused_or_read_consistently() {
    damage(1000, 0);
}

#[test]
#[ignore = "takes a minute"]
fn much_damaged_text_is_refused_or_read_consistently() {
    (1..=4).for_each(|seed| damage(25_000, seed));
}
