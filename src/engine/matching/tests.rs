use crate::engine::testing::{engine, table};

const SUMS: &str = r#"grammar: {
    "n": ["integer"], "x": ["variable-not-otherwise-mentioned"],
    "v": ["n", "(k (hide-hole E))"], "e": ["v", "x", "(+ e e)"], "E": ["hole", "(+ E e)", "(+ v E)"],
    "twin": ["(e_1 e_1)"], "R": ["hole", "(in-hole R (box hole))"],
},"#;

#[test]
fn ellipses_take_as_little_as_they_can_first() {
    let sums = table(SUMS);
    let mut engine = engine(&sums);
    assert_eq!(engine.ask("(where (n_1 ... n_2 ...) (1 2))"), "() (1 2) | (1) (2) | (1 2) ()");
    assert_eq!(engine.ask("(where (n_1 ..._k n_2 ..._k) (1 2 3 4))"), "(1 2) (3 4)");
    assert_eq!(engine.ask("(where ((n ...) ...) ((1) () (2 3)))"), "((1) () (2 3))");
    assert_eq!(engine.ask("(where (n ... n ...) (1 2 1 3))"), "no");
}

#[test]
fn names_tie_and_mismatch() {
    let sums = table(SUMS);
    let mut engine = engine(&sums);
    assert_eq!(engine.ask("(where twin (1 1))"), "(1 1)");
    assert_eq!(engine.ask("(where twin (1 2))"), "no");
    assert_eq!(engine.ask("(where (n_!_1 ...) (1 2 3))"), "yes");
    assert_eq!(engine.ask("(where (n_!_1 ...) (1 2 1))"), "no");
}

#[test]
fn splits_come_outermost_first_and_follow_the_grammar() {
    let sums = table(SUMS);
    let mut engine = engine(&sums);
    assert_eq!(engine.ask("(where (in-hole E e) (+ a 2))"), "(+ a 2) hole | a (+ hole 2)");
    assert_eq!(engine.ask("(where (in-hole R n) (box (box 1)))"), "1 (box (box hole))");
}

#[test]
fn a_context_has_its_own_hole_where_it_was_split() {
    let sums = table(SUMS);
    let mut engine = engine(&sums);
    assert_eq!(engine.ask("(where (in-hole (any_1 ... E any_2 ...) n) (hole 1))"), "1 (hole) hole ()");
    assert_eq!(engine.ask("(where (in-hole E n) (+ (k (+ 1 hole)) 2))"), "2 (+ (k (+ 1 hole)) hole)");
    assert_eq!(engine.ask("(where (in-hole (R_1 any) n) ((box 1) (box hole)))"), "1 (box hole) (box hole)");
}

#[test]
fn a_name_from_a_split_remembers_the_place() {
    let sums = table(SUMS);
    let mut engine = engine(&sums);
    let plugged = engine.value("{all (in-hole any_C 0) (where (in-hole any_C n) (hole 1 hole))}");
    assert_eq!(plugged, "#set((hole 0 hole))");
    let reordered = engine.value("{all (in-hole any_C 0) (where (in-hole any_C 5) #set(5 a (k hole)))}");
    assert_eq!(reordered, "#set(#set(0 a (k hole)))");
}

#[test]
fn sorts_compare() {
    let sums = table(SUMS);
    let mut engine = engine(&sums);
    let [n, v, e] = ["n", "v", "e"].map(|name| sums.names.sort_of(name).unwrap());
    assert!(engine.includes(e, v).unwrap() && engine.includes(v, n).unwrap() && !engine.includes(v, e).unwrap());
}

#[test]
fn membership_follows_the_using_in_force() {
    let swapped = table(
        r#"grammar: {"n": ["integer"], "ok": ["(side-condition (num n_1) {small n_1})"], "C": ["hole", "(ok C)"]},
        functions: [
            (form: "{small n}", clauses: [(from: "{small n}", to: "{< n 10}")]),
            (form: "{large n}", clauses: [(from: "{large n}", to: "{> n 10}")]),
        ],
        relations: [
            (name: "plain", rules: [(name: "F", from: "(f ok)", to: "yes"), (name: "G", from: "(in-hole C go)", to: "yes")]),
            (name: "swapped", extends: ["plain"], using: {"small": "large"}),
        ],"#,
    );
    for order in [["plain", "swapped"], ["swapped", "plain"]] {
        let mut engine = engine(&swapped);
        for relation in order {
            for state in ["(f (num 1))", "((num 1) go)"] {
                assert_eq!(engine.next(relation, state), if relation == "plain" { "yes" } else { "" }, "{state}");
            }
        }
    }
}

#[test]
fn an_item_is_found_by_its_key_without_trying_every_split() {
    let sums = table(SUMS);
    let work = |length: usize| {
        let (mut engine, entries) = (engine(&sums), (0..length).map(|at| format!("(a{at} {at})")).collect::<String>());
        let twice = format!("(where (_ ... (x n_1) _ ... (x n_2) _ ...) ({entries} b (a7 -1) (a3 -2) (a7 -3)))");
        assert_eq!(engine.ask(&twice), "a3 3 -2 | a7 7 -1 | a7 7 -3 | a7 -1 -3");
        engine.budget.work_done()
    };
    let (short, long) = (work(200), work(2000));
    assert!(long < 12 * short, "{short} and {long}");
}

#[test]
fn productions_that_overlap_do_not_double_the_work_at_each_level_of_a_context() {
    let lists = table(
        r#"grammar: {"e": ["integer", "(k E)", "(seq e ...)"],
                     "E": ["hole", "(seq e ... E e ...)", "(seq e ..._1 E e ..._1)", "(in-hole E (box hole))"]},"#,
    );
    let nested = |inside| format!("{}{inside} (k hole){}", "(seq ".repeat(40), ")".repeat(40));
    let mut engine = engine(&lists);
    assert_eq!(engine.ask(&format!("(where (in-hole E natural) {})", nested("1"))).split(' ').next(), Some("1"));
    assert_eq!(engine.ask(&format!("(where (in-hole E natural) {})", nested("1 stray"))), "no");
}
