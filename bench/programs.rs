//! The programs that are timed, each for a size.

use crate::measure::in_bench;

pub fn from_file(file: &str, n: u32) -> String {
    std::fs::read_to_string(in_bench(file)).expect(file).replace("«N»", &n.to_string())
}

pub fn fib(n: u32) -> String {
    format!("(apply (fun f (n int) int (if (< n 2) n (+ (apply f (- n 1)) (apply f (- n 2))))) {n})")
}

pub fn deep(n: u32) -> String {
    format!("(apply (fun f (n int) int (if (= n 0) 0 (+ n (apply f (- n 1))))) {n})")
}

pub fn countdown(n: u32) -> String {
    format!("(apply (fun f (n int) int (if (= n 0) 0 (apply f (- n 1)))) {n})")
}

pub fn accumulate(n: u32) -> String {
    let inner = "(fun g (a int) int (if (= n 0) a (apply (apply f (- n 1)) (+ a n))))";
    format!("(apply (apply (fun f (n int) (-> int int) {inner}) {n}) 0)")
}

/// The table of the next two.
pub fn cek() -> String {
    in_bench("programs/cek.ron").display().to_string()
}

pub fn sum(n: u32) -> String {
    format!("(((fun f n (fun g a (if0 n a ((f (- n 1)) (+ a n))))) {n}) 0)")
}

pub fn heap(n: u32) -> String {
    format!("(((fun f n (fun g a (if0 n a ((f (- n 1)) (+ a (read (new n))))))) {n}) 0)")
}

/// For `lambda-con`. Each turn leaves a check on the stack.
pub fn contracted_loop(n: u32) -> String {
    let nat = "(val-rec nat (contract (λ (x) (>= x 0))))";
    format!("(program {nat} (val-rec f (-> nat nat) (λ (n) (if (= n 0) 0 (f (- n 1))))) (f {n}))")
}

/// Definitions that each call the one before. `keyword` starts a definition.
pub fn chain(keyword: &str, n: u32) -> String {
    let definitions: String = (1..=n).map(|at| format!("({keyword} f{at} (λ (x) (f{} x)))\n", at - 1)).collect();
    format!("(program ({keyword} f0 (λ (x) x)) {definitions} (f{n} 1))")
}

/// For `lambda-con`. Each contract takes steps to become a value.
pub fn contracted_definitions(n: u32) -> String {
    let definitions: String = (1..=n).map(|at| format!("(val-rec f{at} (-> c c) (λ (x) x))\n")).collect();
    format!("(program (val-rec c (contract (λ (z) true))) {definitions} (f1 1))")
}

pub fn deep_for_inter_union(n: u32) -> String {
    format!("((λ (loop) ((loop loop) {n})) (λ (loop) (λ (n) (if (= n 0) 0 (+ 1 ((loop loop) (- n 1)))))))")
}

pub fn deep_for_abstract(n: u32) -> String {
    format!("(program ((λ f (n) (if (zero? n) 0 (add1 (f (sub1 n))))) {n}))")
}

/// A table with a form and a rule for each number.
pub fn many_rules(n: u32) -> String {
    let forms: String = (0..n).map(|at| format!("\"(op{at} e)\", ")).collect();
    let rule = |at| format!("(name: \"r{at}\", from: \"(op{at} n)\", to: \"(op{} {{+ n 1}})\"),\n", (at + 1) % n);
    let rules: String = (0..n).map(rule).collect();
    format!(
        r#"(version: 1, name: "many", grammar: {{"n": ["integer"], "e": [{forms} "n"]}},
            relations: [(name: "step", source: "e", rules: [{rules}])])"#
    )
}
