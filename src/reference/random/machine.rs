//! Random tables of the kind that people write: a store, a counter and definitions around one deterministic context.
//!
//! Rules made of random phrases mostly stop or fork within a few steps. These give the long, straight, deep runs on which
//! the engine takes its shortcuts.

use super::writer::Writer;

/// A state, around its store `S`, its counter `N` and its program `K`.
const LAYOUTS: &[&str] = &["(S N K)", "(N (K S))", "(S (N K))", "(K N S)"];

#[rustfmt::skip]
const FRAMES: &[&[&str]] = &[
    &["(add C e) | (add v C)", "(add e C) | (add C v)"],
    &["(one C)"],
    &["(app C e) | (app v C)"],
    &["(let (x C) e)"],
    &["(if C e e)"],
    &["(new C)"],
    &["(get C)"],
    &["(set C e) | (set v C)"],
    &["(seq v ... C e ...)", "(seq C e ...)"],
];

/// For each form, the sets of rules that it may have. `<S|N|K>` is a state with those parts.
#[rustfmt::skip]
const RULES: &[&[&[&str]]] = &[
    &[
        &[r#"from: "(add n_1 n_2)", to: "{modulo {+ n_1 n_2} 4}""#],
        &[r#"from: "(add n_1 n_2)", to: "n_0", into: "<σ_0|{modulo {+ n_1 n_2} 4}|K_0>""#],
        &[r#"from: "(add v_1 v_1)", to: "v_1""#],
        &[r#"from: "(add n_1 v)", given: ["{< n_1 n_0}"], to: "v""#, r#"from: "(add n_1 v)", given: ["(not {< n_1 n_0})"], to: "n_1""#],
        &[r#"from: "(add n_1 v)", given: ["(twice n_1 n_2)"], to: "{if {or {= n_2 0} {has σ_0 a}} v n_2}""#],
    ],
    &[
        &[r#"from: "(one v)", to: "{depth v}""#],
        &[r#"from: "(one v)", given: ["(where (prog _ ... F) K_0)"], to: "1""#],
        &[r#"from: "(one v)", given: ["(not (where (prog _ ... (add _ v_1)) K_0))"], to: "2""#],
        &[r#"from: "(one n)", given: ["(where (prog _ ... (_ (add n _))) K_0)"], to: "3", into: "<σ_0|n|K_0>""#],
        &[r#"from: "(one 0)", to: "(prog 0)", into: "<σ_0|n_0|hole>""#],
        &[r#"from: "(one v)", given: ["(where (prog _ ... E_1) K_0)"], to: "(app v (cont E_1))""#],
        &[r#"from: "(one e)", given: ["{= {size e} 4}", "{= n_0 1}"], to: "0""#],
        &[r#"from: "(one n)", given: ["(fresh x)"], to: "(lam (a) (add x a))""#],
        &[r#"from: "(one v)", given: ["(where (prog d ... E_1) K_0)", "(fresh x)"], to: "x", into: "<σ_0|n_0|(prog d ... (def x v) E_1)>""#],
    ],
    &[
        &[r#"from: "x", given: ["(where (prog _ ... (def x v) _ ...) K_0)"], to: "v""#],
        &[r#"from: "x", to: "{get σ_0 x}""#],
        &[r#"from: "x", given: ["(where #map(_ ... (x v) _ ...) σ_0)"], to: "v", into: "<{delete σ_0 x}|n_0|K_0>""#],
    ],
    &[
        &[r#"from: "(app (lam (x) e) v)", to: "{subst e (x v)}""#],
        &[r#"from: "(app (lam (x) e) v)", to: "(let (x v) (mark e))""#, r#"from: "(app (cont E_1) v)", to: "v", into: "<σ_0|n_0|(prog E_1)>""#],
        &[r#"from: "(app (lam (x) e) v)", given: ["(fresh x_1)"], to: "{subst e (x x_1)}", into: "<{put σ_0 x_1 v}|n_0|K_0>""#],
    ],
    &[
        &[r#"from: "(let (x v) e)", to: "{subst e (x v)}""#],
        &[r#"from: "(let (x v) e)", to: "{subst e (x v) (a (lam (b) c))}""#],
        &[r#"from: "(let (x v) e)", to: "e", into: "<{put σ_0 x v}|n_0|K_0>""#],
    ],
    &[
        &[r#"from: "(if v e_1 e_2)", to: "{if {= v 0} e_1 e_2}""#],
        &[r#"from: "(if n_0 e_1 e_2)", to: "e_1""#],
        &[r#"from: "(if v e_1 e_2)", given: ["{< {length σ_0} 2}"], to: "(add e_2 e_1)""#],
    ],
    &[
        &[r#"from: "(new v)", given: ["(fresh x)"], to: "(loc x)", into: "<{put σ_0 x v}|n_0|K_0>""#],
        &[r#"from: "(new v)", given: ["(fresh x x_1)"], to: "(loc x_1)", into: "<{put {put σ_0 x_1 v} x 0}|n_0|K_0>""#],
        &[r#"from: "(new v)", given: ["(fresh-like x a)"], to: "(loc x)", into: "<{put σ_0 x v}|0|K_0>""#],
    ],
    &[
        &[r#"from: "(get (loc x))", to: "{get σ_0 x}""#],
        &[r#"from: "(get (loc x))", given: ["{has σ_0 x}"], to: "(loc x)", into: "<{delete σ_0 x}|n_0|K_0>""#],
        &[r#"from: "(get v)", given: ["(where #map((x v_1) _ ...) σ_0)"], to: "(loc x)""#],
    ],
    &[
        &[r#"from: "(set (loc x) v)", to: "v", into: "<{put σ_0 x v}|n_0|K_0>""#],
        &[r#"from: "(set v_1 v_2)", given: ["{!= {put σ_0 a v_1} σ_0}"], to: "v_1", into: "<{put σ_0 a v_2}|n_0|K_0>""#],
    ],
    &[
        &[r#"from: "(seq v ... v_1)", to: "v_1""#],
        &[r#"from: "(seq v e_1 e ...)", to: "(seq e_1 e ...)""#],
        &[r#"from: "(seq v ...)", given: ["(where (_ ... n _ ... n _ ...) (v ...))"], to: "3""#],
    ],
];

/// What keeps a run going where none of those applies.
const FALLBACKS: &[&str] = &[
    "x",
    "(add v v_1)",
    "(one v)",
    "(app v v_1)",
    "(if v e e_1)",
    "(get v)",
    "(set v v_1)",
    "(seq v ...)",
    "(mark v)",
];

/// A guard or a clean-up, each with its function's clauses and the rules that go with it.
#[rustfmt::skip]
const WHOLE_STATE: &[&[(&str, &str, &str)]] = &[
    &[
        ("", "", ""),
        ("", "", r#"(name: "Top", within: "hole", from: "<σ|3|(prog d ... e)>", given: ["{> {length σ} 1}"], to: "<σ|0|(prog d ... e)>"),"#),
        ("guard", r#"(from: "{guard <_|n|_>}", to: "{< n 3}")"#,
         r#"(name: "Reset", unguarded: true, within: "hole", from: "<σ|3|any>", to: "<σ|0|any>"),"#),
        ("guard", r##"(from: "{guard <_|_|(in-hole K (mark (mark _)))>}", to: "#f"), (from: "{guard any}", to: "#t")"##,
         r#"(name: "Merge", unguarded: true, from: "(mark (mark e))", to: "(mark e)"),"#),
        ("guard", r#"(from: "{guard <σ|_|any>}", to: "{or {< {length σ} 3} {< {size any} 20}}")"#, ""),
    ],
    &[
        ("", "", ""),
        ("", "", ""),
        ("cleanup", r#"(from: "{cleanup <σ|n|any>}", to: "<σ|{modulo {+ n 1} 4}|any>")"#, ""),
        ("cleanup", r#"(from: "{cleanup <σ|n|any>}", to: "<{delete σ b}|{length σ}|any>")"#, ""),
        ("cleanup", r#"(from: "{cleanup <σ|n|any>}", to: "<{restrict σ {free any}}|n|any>")"#, ""),
        ("cleanup", r#"(from: "{cleanup <σ|n|(prog (mark e))>}", to: "<σ|n|(prog e)>"), (from: "{cleanup any}", to: "any")"#, ""),
    ],
];

#[rustfmt::skip]
const FORMS: &[&str] = &[
    "(add E E)", "(add E E)", "(one E)", "(one E)", "(mark E)", "(app (lam (X) E) E)", "(app E E)", "(let (X E) E)", "(if E E E)",
    "(new E)", "(get (new E))", "(set (new E) E)", "(get E)", "(seq E E E)", "(lam (X) E)",
    // A name that is shadowed, and one that could be captured.
    "(let (Y E) (let (Y (add Y E)) (add Y E)))", "(let (Y (lam (X) Z)) (let (Z E) (app Y E)))",
];
const NAMES: &[&str] = &["a", "b", "c"];
const DEEPEST: usize = 6;

fn one_of<T: Copy>(writer: &mut Writer<'_>, all: &[T]) -> T {
    all[writer.below(all.len())]
}

/// Spells out each `<S|N|K>`.
fn laid_out(layout: &str, text: &str) -> String {
    let Some((end, start)) = text.find('|').map(|bar| (bar, text[..bar].rfind('<').expect("a state"))) else {
        return text.to_owned();
    };
    let (counter, rest) = text[end + 1..].split_once('|').expect("a counter");
    let (program, rest) = rest.split_once('>').expect("a program");
    let part = |sign: char| match sign {
        'S' => text[start + 1..end].to_owned(),
        'N' => counter.to_owned(),
        'K' => program.to_owned(),
        _ => sign.to_string(),
    };
    format!("{}{}{}", &text[..start], layout.chars().map(part).collect::<String>(), laid_out(layout, rest))
}

/// The fields of a table. The first of its choices is the layout.
pub(super) fn table(writer: &mut Writer<'_>) -> String {
    let layout = one_of(writer, LAYOUTS);
    let frames: Vec<&str> = FRAMES.iter().flat_map(|choices| one_of(writer, choices).split(" | ")).collect();
    let [outer, inner] =
        ["E", "F"].map(|name| frames.iter().map(|it| format!("{:?},", it.replace('C', name))).collect::<String>());
    let mut rules: Vec<String> = RULES.iter().flat_map(|sets| one_of(writer, sets)).map(|&rule| rule.into()).collect();
    rules.extend(FALLBACKS.iter().map(|from| format!(r#"otherwise: true, from: "{from}", to: "{}""#, writer.below(4))));
    let mut rules: String = (0..).zip(rules).map(|(at, rule)| format!("\n      (name: \"r{at}\", {rule}),")).collect();
    let (mut fields, mut functions) = (String::new(), String::new());
    for (field, clauses, rule) in WHOLE_STATE.iter().map(|choices| one_of(writer, choices)) {
        rules += rule;
        if !field.is_empty() {
            fields += &format!("{field}: {field:?}, ");
            functions += &format!("\n    (form: \"{{{field} any}}\", clauses: [{clauses}]),");
        }
    }
    let text = format!(
        r##"grammar: {{"n": ["integer"], "x": ["variable-not-otherwise-mentioned"], "d": ["(def x v)"],
    "v": ["n", "(lam (x) e)", "(loc x)", "(cont (hide-hole E))"],
    "e": ["v", "x", "(add e e)", "(one e)", "(mark e)", "(app e e)", "(let (x e) e)", "(if e e e)", "(new e)", "(get e)",
          "(set e e)", "(seq e ...)"],
    "σ": ["#map((x v) ...)"], "K": ["(prog d ... E)"],
    "E": ["hole", {outer} "(mark E)"],
    "F": ["hole", {inner}]}},
  binders: [(form: "(lam (x) e)", bind: "x", over: "e"), (form: "(let (x e_1) e_2)", bind: "x", over: "e_2")],
  functions: [{functions}
    (form: "{{depth any}}", clauses: [(from: "{{depth (lam _ e)}}", to: "{{+ 1 {{depth e}}}}"), (from: "{{depth any}}", to: "0")])],
  judgments: [(form: "(twice n n)", mode: "in out", rules: [(given: ["{{!= n 1}}"], then: "(twice n {{modulo {{* 2 n}} 4}})")])],
  relations: [
    (name: "step", within: "<σ_0|n_0|K_0>", {fields}rules: [{rules}])],"##
    );
    laid_out(layout, &text)
}

fn expression(writer: &mut Writer<'_>, depth: usize) -> String {
    if writer.below(DEEPEST) <= depth {
        return one_of(writer, &["0", "1", "2", "a", "b", "c", "x1"]).to_owned();
    }
    let form = one_of(writer, FORMS).replace('Y', one_of(writer, NAMES)).replace('Z', one_of(writer, NAMES));
    let part = |sign: char| match sign {
        'E' => expression(writer, depth + 1),
        'X' => one_of(writer, NAMES).to_owned(),
        _ => sign.to_string(),
    };
    form.chars().map(part).collect()
}

/// A first state for the table that `options` writes.
pub(super) fn state(options: &mut Writer<'_>, writer: &mut Writer<'_>) -> String {
    let store = one_of(writer, &["#map()", "#map((a 1))", "#map((b (lam (c) (add a c))) (c 2))"]);
    let definitions = one_of(writer, &["", "(def a 1)", "(def b (lam (a) (one (add a c)))) (def c 2) (def a 0)"]);
    let (first, second) = (expression(writer, 0), expression(writer, 0));
    let form = one_of(writer, &["add", "seq", "set"]);
    laid_out(one_of(options, LAYOUTS), &format!("<{store}|0|(prog {definitions} ({form} {first} {second}))>"))
}
