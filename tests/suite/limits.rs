//! Large inputs work, and endless ones end with the name of what is responsible.

use std::fmt::Write;

use crate::support::{BINARY, Done, Folder, each};

/// Under a memory cap of 1 GB, where the system has one.
fn capped(folder: &Folder, arguments: &[&str]) -> Done {
    match cfg!(target_os = "linux") {
        true => folder.tool("sh", &[&["-c", "ulimit -v 1000000; exec \"$@\"", "sh", BINARY], arguments].concat()),
        false => folder.run(arguments),
    }
}

fn nested(depth: usize) -> String {
    format!("{}0{}", "(+ 1 ".repeat(depth), ")".repeat(depth))
}

#[test]
fn a_program_may_be_nested_100_000_deep() {
    let folder = Folder::new();
    folder.write("sum.scm", nested(100_000));
    capped(&folder, &["run", "minml", "sum.scm", "--time", "200"]).prints("100000");
    let normal_form = format!("{}x{}", "(λ (x) ".repeat(100_000), ")".repeat(100_000));
    capped(folder.write("lambdas.scm", &normal_form), &["run", "lambda", "lambdas.scm", "--time", "200"])
        .prints(&normal_form);
}

#[test]
fn a_list_may_have_100_000_elements() {
    let folder = Folder::new();
    folder.table(r#"grammar: {"n": ["integer"]}, relations: [(name: "step", rules: [
        (name: "Square", from: "(squares n ...)", to: "(sum {* n n} ...)"), (name: "Sum", from: "(sum n ...)", to: "{+ n ...}")])]"#);
    folder.write("long.scm", format!("(squares {})", "3 ".repeat(100_000)));
    capped(&folder, &["run", "t.ron", "long.scm"]).prints("900000");
}

#[test]
fn a_table_may_have_2000_rules() {
    let (folder, mut rules) = (Folder::new(), String::new());
    (0..2000).for_each(|at| {
        writeln!(rules, r#"(name: "R{at}", from: "(op{at} integer)", to: "(op{} {{+ integer 1}})"),"#, at + 1).unwrap()
    });
    folder.table(&format!(r#"relations: [(name: "step", rules: [{rules}])]"#));
    capped(&folder, &["run", "t.ron", "-e", "(op0 0)"]).prints("(op2000 2000)");
}

fn is_refused(program: &str, says: &str) {
    let done =
        capped(Folder::new().write("p.scm", program), &["run", "minml", "p.scm"]).exits(2).says(&["p.scm", says]);
    assert!(done.err.len() < 2000, "the message holds the whole line");
}

each!(is_refused:
    too_large_a_file(&" ".repeat(17 << 20), "16 MiB"),
    too_deep_a_program(&nested(400_001), "400"),
    too_long_an_integer(&"9".repeat(300_001), "300"),
);

const ENDLESS: &str = r#"grammar: {"n": ["integer"]},
functions: [
    (form: "{climb n}", clauses: [(from: "{climb n}", to: "{+ 1 {climb {+ n 1}}}")]),
    (form: "{spin n}", clauses: [(from: "{spin n}", to: "{spin n}")]),
],
judgments: [
    (form: "(above n n)", mode: "in out", rules: [
        (name: "Further", given: ["(above n n_1)"], then: "(above n {+ n_1 1})"), (name: "Same", then: "(above n n)")]),
    (form: "(falls n)", mode: "in", rules: [(name: "Fall", given: ["(falls {- n 1})"], then: "(falls n)")]),
],
relations: [(name: "step", rules: [
    (name: "A", from: "(climb n)", to: "{climb n}"),
    (name: "B", from: "(spin n)", to: "{spin n}"),
    (name: "C", from: "(above n)", given: ["(above n -1)"], to: "n"),
    (name: "D", from: "(falls n)", given: ["(falls n)"], to: "n"),
    (name: "Splits", from: "(split (n_1 ... n_2 ...) ...)", given: ["{= (n_1 ... ...) (1)}"], to: "0"),
    (name: "Double", from: "(double any)", to: "(double (any any))"),
    (name: "Tower", from: "(tower n any)", to: "{if {= n 0} any (tower {- n 1} (any any))}"),
    (name: "Square", from: "(square n)", to: "(square {* n n})"),
    (name: "Lengthen", from: "(lengthen any ...)", to: "(lengthen any ... any ...)"),
    (name: "Echo", from: "(echo string)", to: "(echo {string string string})"),
    (name: "Left", from: "(fork any)", to: "(fork (left any))"),
    (name: "Right", from: "(fork any)", to: "(fork (right any))"),
])]"#;

fn ends_at_a_limit(command: &str, program: &str, responsible: &str) {
    capped(Folder::new().table(ENDLESS), &[command, "t.ron", "-e", program, "--time", "4"])
        .exits(3)
        .says(&[responsible]);
}

each!(ends_at_a_limit:
    a_function_that_climbs("run", "(climb 0)", "climb"),
    a_function_that_spins("run", "(spin 0)", "spin"),
    a_left_recursive_judgment("run", "(above 0)", "above"),
    a_judgment_that_falls("run", "(falls 0)", "falls"),
    exponentially_many_matches("run", &format!("(split {})", "(0 0 0) ".repeat(40)), "Splits"),
    a_term_that_doubles("run", "(double 0)", "Double"),
    a_trace_that_doubles("trace", "(double 0)", "Double"),
    a_graph_that_doubles("graph", "(double 0)", "Double"),
    an_answer_too_large_to_print("run", "(tower 80 0)", "Tower"),
    an_integer_that_doubles("run", "(square 3)", "Square"),
    a_list_that_doubles("run", "(lengthen 0)", "Lengthen"),
    a_string_that_doubles("run", "(echo \"a\")", "Echo"),
    an_endless_graph("graph", "(fork 0)", "fired most"),
);

#[test]
fn a_long_run_keeps_only_its_live_term() {
    let program = "(apply (fun f (n int) int (if (= n 0) 0 (apply f (- n 1)))) 500000)";
    Folder::new().run(&["run", "minml", "-e", program, "--max-memory", "32", "--time", "200"]).prints("0");
}

#[cfg(target_os = "linux")]
mod signals {
    use std::process::Stdio;
    use std::time::Duration;

    use crate::support::{BINARY, Done, Folder, each, threads};

    /// Whether the process has set its handler for Ctrl-C, and then worked for a third of a second.
    fn is_under_way(process: u32) -> bool {
        let read = |file: &str| std::fs::read_to_string(format!("/proc/{process}/{file}")).unwrap();
        let caught =
            read("status").lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigCgt:")?.trim(), 16).ok());
        caught.unwrap() & 2 != 0 && read("stat").split(' ').nth(13).unwrap().parse::<u64>().unwrap() > 33
    }

    fn reports_when_interrupted(arguments: &[&str], says: &str) {
        let folder = Folder::new();
        let mut child =
            folder.command(BINARY, arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() && !is_under_way(child.id()) {
            std::thread::sleep(Duration::from_millis(20));
        }
        folder.tool("sh", &["-c", &format!("kill -INT {}", child.id())]).exits(0);
        Done::from(child.wait_with_output().unwrap()).exits(3).says(&["interrupted", says]);
    }

    each!(reports_when_interrupted:
        run(&["run", "threads", "-e", &threads(7), "--time", "100"], "states"),
        graph(&["graph", "threads", "-e", &threads(7), "--time", "100"], "edges"),
        check(&["check", "minml", "--cases", "100000000"], "tested"),
    );

    #[test]
    fn a_closed_pipe_is_quiet() {
        let done = Folder::new().tool("sh", &["-c", "\"$0\" gen minml e -n 100000000 | head -n 1", BINARY]).exits(0);
        assert_eq!((done.out.lines().count(), done.err.as_str()), (1, ""));
    }
}
