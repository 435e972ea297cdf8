//! The functions, judgments and relations of a random table.
//!
//! Those about expressions stand in layers, and call only the layers below, so that most calls end. Those about the
//! graph, and those about types, call each other freely.

use super::writer::Writer;
use super::{Draft, Order, phrases};

/// What each layer may not use, from the bottom up.
const BELOW_G: &[&str] = &["{g", "{f", "(rel ", "sub "];
const BELOW_REL: &[&str] = &["{f", "(rel ", "sub "];
const BELOW_F: &[&str] = &["{f ", "sub "];
const BELOW_SUB: &[&str] = &["sub ", "{subst"];

/// Rules as calculi have them, which random patterns seldom hit on.
#[rustfmt::skip]
const IDIOMS: &[&str] = &[
    r#"from: "(add ?n ?n)", $W, to: "{modulo {+ ^n ^n} 3}""#,
    r#"from: "(one ?v)", $W, to: "^e""#,
    r#"from: "(let (?x e_8) e_9)", $W, to: "{subst e_9 (^x e_8)}""#,
    r#"from: "(add (lam (?x) e_9) v_8)", $W, to: "{subst e_9 (^x v_8)}""#,
    r#"from: "(rec ((x_8 e_8) ...) e_9)", $W, to: "{subst e_9 (x_8 e_8) ...}""#,
    r#"from: "(one ?v)", $W, to: "{f ^e}""#,
    r#"from: "(add ?n ?n)", $W, to: "{f {g 0}}""#,
    r#"from: "(one ?x)", $W, to: "(cont $k)""#,
    r#"from: "(add (cont ?E) ?v)", $W, to: "^e", $J"#,
    r#"from: "(one (cont ?E))", $W, to: "(in-hole ^k $e)""#,
    r#"from: "(two ?v ?v)", $W, to: "{if {= ^e ^e} 1 0}""#,
    r#"from: "(seq _ ... ?e _ ...)", $W, given: ["(fresh ?x)"], to: "(add ^x ^e)""#,
    r#"from: "(one ?n)", $W, given: ["(where @%c ^k)"], to: "^e""#,
    r#"from: "(add ?n ?n)", $W, given: ["«(not (where @%c ^k))»"], to: "^n", $J"#,
    r#"from: "(one ?v)", $W, given: ["(fresh ?x)"], to: "^x", $J"#,
    r#"from: "(seq _ ... ?x _ ... & ‹?e› ...)", $W, to: "(one ^x)""#,
    r#"from: "(one ?x)", $W, given: ["(where (_ ... (^x ?n) _ ...) ((a 0) (b 1) c (a 2)))"], to: "^n""#,
];

#[rustfmt::skip]
const REDUCTIONS: &[&str] = &[
    r#"from: "%f", $W, to: "$o""#,
    r#"from: "%f", $W, to: "$o""#,
    r#"from: "%f", $W, given: ["$p"], to: "$o""#,
    r#"from: "%f", $W, given: ["$p"], to: "$o""#,
    r#"from: "%f", $W, given: ["$p", "$p"], to: "$o""#,
    r#"from: "%f", $W, to: "$o", $J"#,
    r#"from: "%f", $W, given: ["$p"], to: "$o", $J"#,
    r#"from: "%e", $W, given: ["$p"], to: "$o""#,
];

impl Draft {
    /// The rules of the next definition.
    fn rules(
        &self,
        part: &mut usize,
        without: &[&'static str],
        rule: impl Fn(&mut Writer<'_>, usize) -> String,
    ) -> String {
        *part += 1;
        let rules = self.parts[*part - 1].iter().enumerate();
        let rules = rules.map(|(number, choices)| rule(&mut self.writer(choices).without(without), number));
        rules.map(|rule| format!("\n      ({rule}),")).collect()
    }

    pub(super) fn definitions(&self, order: Order) -> String {
        let (part, options) = (&mut 0, &mut self.writer(&self.options));
        let (mut functions, mut judgments, mut relations) = (String::new(), String::new(), String::new());
        self.about_expressions(part, options, &mut functions, &mut judgments);
        self.reduction(part, options, &mut functions, &mut relations);
        if self.has("cyclic goals") {
            self.about_the_graph(part, options, order, [&mut functions, &mut judgments, &mut relations]);
        }
        *part = self.parts.len() - 2;
        if self.has("unknowns") {
            judgments += &self.about_types(part);
        }
        if self.has("built-in functions") {
            let names = phrases::BUILT_INS.iter().flat_map(|family| family.0.split(' '));
            let rule =
                |name| format!(r#"(name: "{name}", from: "(\"{name}\" any ...)", to: "(gives {{{name} any ...}})"), "#);
            let rules: String = names.collect::<std::collections::BTreeSet<_>>().into_iter().map(rule).collect();
            relations += &format!("\n    (name: \"call\", rules: [{rules}]),");
        }
        format!("functions: [{functions}],\n  judgments: [{judgments}],\n  relations: [{relations}],")
    }

    fn about_expressions(
        &self,
        part: &mut usize,
        options: &mut Writer<'_>,
        functions: &mut String,
        judgments: &mut String,
    ) {
        for (name, without) in [("g", BELOW_G), ("g2", BELOW_G), ("f", BELOW_F), ("f2", BELOW_F)] {
            let clauses = self.rules(part, without, |writer, _| {
                let clause = writer.pick(&[
                    r#"from: "{# %f}", to: "$e""#,
                    r#"from: "{# %e}", given: ["$p"], to: "$e""#,
                    r#"from: "{# (in-hole @?E %e)}", to: "$e""#,
                    r#"from: "{# (add ?e ?e)}", to: "(two {# ^e} $e)""#,
                ]);
                writer.write(&clause.replace('#', name))
            });
            let last = format!(r#"(from: "{{{name} ?y}}", to: "$e")"#);
            let last = self.writer(&self.options[*part * 8..]).without(&["{"]).write(&last);
            let (fields, last) = match options.below(8) {
                5 => (r#"result: "e","#, last),
                6 => (options.pick(&["", "fresh_binders: true,"]), last),
                4 => (options.pick(&["", "matches: Unique,"]), last),
                2 | 3 if name.starts_with('f') => ("", format!(r#"(from: "{{{name} any}}", to: "(one {{g any}})")"#)),
                7 => ("partial: true,", String::new()),
                _ => ("", last),
            };
            *functions += &format!("\n    (form: \"{{{name} any}}\", {fields} clauses: [{clauses} {last}]),");
        }
        for name in ["rel", "rel2"] {
            let rules = self.rules(part, BELOW_REL, |writer, _| {
                let rule = writer.pick(&[
                    r#"then: "(# %e $e)""#,
                    r#"then: "(# %f @$e)", given: ["$p"]"#,
                    r#"then: "(# (add ?e %e) @$e)", given: ["(# e_1 ?e)"]"#,
                    r#"then: "(# (two ?e ?e) @$e)", given: ["(# ^e ?e)", "$p"]"#,
                    r#"otherwise: true, then: "(# ?y $e)""#,
                ]);
                writer.write(&rule.replace('#', name))
            });
            let fields = options.pick(&["", "", "", "fresh_binders: true,"]);
            *judgments += &format!("\n    (form: \"({name} any any)\", mode: \"in out\", {fields} rules: [{rules}]),");
        }
    }

    fn reduction(&self, part: &mut usize, options: &mut Writer<'_>, functions: &mut String, relations: &mut String) {
        *functions += r##"
    (form: "{small any}", clauses: [(from: "{small any}", to: "{< {size any} 9}")]),
    (form: "{tidy any}", clauses: [(from: "{tidy (σ any)}", to: "({restrict σ {free any}} {tidy any})"),
      (from: "{tidy (one any)}", to: "any"), (from: "{tidy any}", to: "any")]),
    (form: "{calm any}", clauses: [(from: "{calm (in-hole E (add 2 n))}", to: "#f"),
      (from: "{calm (σ _)}", to: "{< {length σ} 2}"), (from: "{calm any}", to: "#t")]),
    (form: "{sweep any}", clauses: [(from: "{sweep (σ any)}", to: "({delete σ a} any)"),
      (from: "{sweep (add any 2)}", to: "(add any 1)"), (from: "{sweep (one (add any 0))}", to: "any"),
      (from: "{sweep any}", to: "any")]),
    (form: "{start any}", clauses: [(from: "{start any}", to: "{g any}")]),
    (form: "{answer any}", clauses: [(from: "{answer 2}", to: "{discard}"), (from: "{answer (σ v)}", to: "v"),
      (from: "{answer v}", to: "v")]),"##;
        for name in ["step", "sub"] {
            let is_main = name == "step";
            let (within, into) = match is_main && self.has("threads") {
                true => ("(+n ‹+y› ... +E ‹+e› ...)", "($n any_0 ... $k e_0 ...)"),
                false => ("%w", "$k"),
            };
            let (within, into, without) = match is_main && self.has("a store") {
                true => (format!("(+σ {within})"), format!("($σ {into})"), &["+Y"][..]),
                // In a label's place, the names that substitution gave to binders would show.
                false if is_main && self.has("labels") => (within.into(), into.into(), &["+Y"][..]),
                false => (within.into(), into.into(), if is_main { &[] } else { BELOW_SUB }),
            };
            let (within, into) = (&format!("within: \"{within}\""), &format!("into: \"{into}\""));
            let mut rules = String::new();
            for (phrases, letter) in [(REDUCTIONS, ""), (IDIOMS, "-idiom")] {
                let drawn = self.rules(part, without, |writer, number| {
                    let flag = writer.pick(&["", "", "", "", "otherwise: true, ", "unguarded: true, "]);
                    let rule = writer.pick(phrases).replace("$W", within).replace("$J", into);
                    format!("name: \"{name}{letter}{number}\", {flag}{}", writer.write(&rule))
                });
                rules.extend(
                    drawn
                        .lines()
                        .take(if self.has("many rules") { usize::MAX } else { 3 })
                        .flat_map(|rule| ["\n", rule]),
                );
            }
            // Where no other rule applies these do, so that runs go on.
            for (number, idiom) in IDIOMS[..3].iter().enumerate().filter(|_| options.below(3) > 0) {
                if without.iter().any(|marker| idiom.contains(marker)) {
                    continue;
                }
                let rule = self.writer(&[]).write(&idiom.replace("$W", &within.replace("%w", "+E")));
                rules += &format!("\n      (name: \"{name}-usual{number}\", otherwise: true, {rule}),");
            }
            let fields = [
                &["", "", r#"guard: "small", "#, r#"guard: "calm", "#][..],
                &["", "", r#"cleanup: "tidy", "#, r#"cleanup: "sweep", "#],
                &["", "", "", "", "fresh_binders: true, "],
                &["", r#"observe: "answer", "#],
                &["", "", r#"load: "start", "#, r#"source: "e", "#],
                &[
                    "",
                    r#"using: {"f": "f2"}, "#,
                    r#"using: {"g": "g2", "f": "f", "rel": "rel"}, "#,
                    r#"using: {"g": "g2", "g2": "g", "rel": "rel2"}, "#,
                    r#"using: {"rel": "rel2", "f2": "f"}, "#,
                    r#"using: {"p": "q", "h": "h2"}, "#,
                ],
            ];
            let fields: String = fields.iter().map(|choices| options.pick(choices)).collect();
            *relations += &format!("\n    (name: \"{name}\", {fields}rules: [{rules}]),");
        }
        let using =
            options.pick(&["", r#"using: {"g": "g2", "f": "f2", "rel": "rel2"}"#, r#"using: {"p": "q", "r": "s"}"#]);
        *relations += &format!("\n    (name: \"step2\", extends: [\"step\"], {using}),");
    }

    fn about_the_graph(&self, part: &mut usize, options: &mut Writer<'_>, order: Order, texts: [&mut String; 3]) {
        let [functions, judgments, relations] = texts;
        let without = if self.has("calls in cycles") { &[][..] } else { &["{h", "{all", "?o"] };
        let given = |writer: &mut Writer<'_>| {
            let mut premises =
                |phrase| (0..(writer.below(6) + 1) / 3).map(|_| writer.write(phrase)).collect::<Vec<_>>();
            let (naming, testing) = (premises("$g"), premises("$l"));
            format!("given: {:?}", [naming, order.of(testing)].concat())
        };
        let in_order =
            |rules: String| order.of(rules.split_inclusive('\n').map(|rule| rule.trim_end()).collect()).join("\n");
        let edges = self.rules(part, &[], |writer, _| writer.write(r#"then: "(edge $a $a)""#));
        *judgments +=
            &format!("\n    (form: \"(edge x x)\", mode: \"in out\", rules: [{edges} (then: \"(edge a b)\")]),");
        for (name, output) in [("p", ""), ("q", ""), ("r", " $a"), ("s", " $a")] {
            let rules = in_order(self.rules(part, without, |writer, _| {
                let flag = writer.pick(&["", "", "", "", "otherwise: true, "]);
                let (input, given) = (writer.write("%a"), given(writer));
                format!("{flag}{given}, then: \"({name} {input}{})\"", writer.write(output))
            }));
            let (form, mode) = if output.is_empty() { ("x", "in") } else { ("x x", "in out") };
            *judgments += &format!("\n    (form: \"({name} {form})\", mode: \"{mode}\", rules: [{rules}]),");
        }
        for (name, premise) in [("h", "(p x)"), ("h2", "(r x _)")] {
            let (yes, no) = [("#t", "#f"), ("#f", "#t")][options.below(2)];
            *functions += &format!(
                "\n    (form: \"{{{name} x}}\", clauses: [(from: \"{{{name} x}}\", given: [\"{premise}\"], to: \"{yes}\"), \
                 (from: \"{{{name} x}}\", to: \"{no}\")]),"
            );
        }
        let rules = in_order(self.rules(part, &[without, &["hop"]].concat(), |writer, number| {
            let flag = writer.pick(&["", "", "", "otherwise: true, "]);
            let (node, given) = (writer.write("%a"), given(writer));
            format!("name: \"hop{number}\", {flag}from: \"(one {node})\", {given}, to: \"{}\"", writer.write("$a"))
        }));
        let usings =
            ["", r#"using: {"p": "q"}, "#, r#"using: {"r": "s", "h": "h2"}, "#, r#"using: {"q": "p", "s": "r"}, "#];
        *relations += &format!("\n    (name: \"hop\", within: \"E\", {}rules: [{rules}]),", options.pick(&usings));
        *relations += &format!("\n    (name: \"hop2\", extends: [\"hop\"], {}),", options.pick(&usings));
    }

    fn about_types(&self, part: &mut usize) -> String {
        let mut judgments = r#"
    (form: "(same any any)", mode: "in in", unknowns: true, rules: [(then: "(same any any)")]),
    (form: "(equality any)", mode: "in", unknowns: true, rules: [(then: "(equality eq)")]),
    (form: "(numeric any)", mode: "in", unknowns: true, rules: [(then: "(numeric num)")]),"#
            .to_owned();
        for (name, without) in [("u", &[][..]), ("w", &["(w $y"])] {
            let rules = self.rules(part, without, |writer, _| {
                let input = writer.write("%y");
                let given: Vec<String> = (0..writer.below(4)).map(|_| writer.write("$u")).collect();
                format!("given: {given:?}, then: \"({name} {input} {})\"", writer.write("$y"))
            });
            judgments +=
                &format!("\n    (form: \"({name} any any)\", mode: \"in out\", unknowns: true, rules: [{rules}]),");
        }
        judgments
    }
}
