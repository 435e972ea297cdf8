//! Random tables, with programs and goals for them.
//!
//! Proptest draws strings of choices, one for each rule, and the [`writer`] spells each out. Every table leaves out a
//! random part of the [`FEATURES`], so that the rest meet often.

mod definitions;
mod grammar;
mod machine;
mod phrases;
mod writer;

use std::fmt;
use std::ops::Range;

use proptest::collection::vec;
use proptest::prelude::*;

use writer::Writer;

/// Something that a table may do without.
pub(super) struct Feature {
    pub name: &'static str,
    /// In how many tables out of a hundred it may appear.
    share: u32,
    /// A rule that holds one of these texts uses it.
    pub markers: &'static [&'static str],
}

const fn feature(name: &'static str, share: u32, markers: &'static [&'static str]) -> Feature {
    Feature { name, share, markers }
}

pub(super) const FEATURES: &[Feature] = &[
    feature("stored contexts", 50, &["(cont "]),
    feature("delimited contexts", 25, &["(reset "]),
    feature("many rules", 65, &[]),
    feature("in-hole", 60, &["(in-hole "]),
    feature("into", 60, &["into: ", "$J"]),
    feature("a store", 35, &["σ"]),
    feature("threads", 15, &["any_0 ..."]),
    feature("pairs", 50, &["(two "]),
    feature("ellipses", 35, &["(seq "]),
    feature("functions as values", 40, &["(lam "]),
    feature("one binder", 30, &["(let "]),
    feature("recursive binders", 15, &["(rec "]),
    feature("repeated binders", 10, &["(case "]),
    feature("several scopes", 10, &["(for "]),
    feature("labels", 15, &["(tag "]),
    feature("substitution", 70, &["{subst "]),
    feature("fresh_binders", 30, &["fresh_binders"]),
    feature("sets", 35, &["(bag ", "#set("]),
    feature("maps", 25, &["(dict ", "(row #map("]),
    feature("fresh", 60, &["(fresh"]),
    feature("large numbers in names", 30, &["2147483647", "4294967295"]),
    feature("_!_", 50, &["_!_"]),
    feature("side conditions", 50, &["(side-condition "]),
    feature("otherwise", 50, &["otherwise"]),
    feature("negation", 60, &["(not ", "(ends "]),
    feature("using", 60, &["using"]),
    feature("guards", 40, &["guard"]),
    feature("clean-ups", 40, &["cleanup"]),
    feature("premises about steps", 50, &["sub ", "(hop", " hop "]),
    feature("cyclic goals", 50, &["(p ", "(q ", "(r ", "(s ", "(edge ", "(hop", " hop ", "{h ", "\"p\""]),
    feature("calls in cycles", 50, &["{h ", "(where ok", "?o"]),
    feature("unknowns", 25, &["(u ", "(same "]),
    feature("binders in types", 50, &["(all ("]),
    feature("recursive types", 30, &[]),
    feature("built-in functions", 10, &["(gives "]),
    feature("a machine", 25, &[]),
];

/// How many rules each definition has, in the order in which they are written.
#[rustfmt::skip]
const RULES: [Range<usize>; 18] =
    [0..3, 0..3, 0..3, 0..3, 0..4, 0..4, 0..10, 0..7, 0..5, 0..4, 0..7, 0..5, 0..5, 0..6, 0..5, 0..5, 0..6, 0..5];
const CASES: Range<usize> = 1..80;
/// A machine's runs are long, so it gets fewer.
const MACHINE_CASES: usize = 8;

type Choices = Vec<u8>;

/// The order of the rules, and of the premises that name nothing, in the judgments whose goals may be cyclic.
#[derive(Clone, Copy)]
pub(super) enum Order {
    AsDrawn,
    Reversed,
}

impl Order {
    fn of<T>(self, mut items: Vec<T>) -> Vec<T> {
        if matches!(self, Order::Reversed) {
            items.reverse();
        }
        items
    }
}

/// The choices that make one table and its cases.
#[derive(Clone)]
pub(super) struct Draft {
    features: Vec<bool>,
    syntax: Choices,
    options: Choices,
    parts: Vec<Vec<Choices>>,
    cases: Vec<Choices>,
}

#[derive(Debug)]
pub(super) enum Task {
    Program { relation: &'static str, state: String },
    Goal { judgment: &'static str, input: String },
}

pub(super) struct Case {
    pub task: Task,
    /// Decides when the engine is made to forget.
    pub seed: u64,
}

/// Tables without the features that are named.
pub(super) fn drafts(withheld: &[&str]) -> impl Strategy<Value = Draft> + use<> {
    let share =
        |feature: &Feature| if withheld.contains(&feature.name) { 0.0 } else { f64::from(feature.share) / 100.0 };
    let features: Vec<_> = FEATURES.iter().map(|feature| proptest::bool::weighted(share(feature))).collect();
    let choices = |count: usize| vec(any::<u8>(), count);
    let parts = Vec::from(RULES.map(|rules| vec(choices(64), rules)));
    (vec(choices(64), CASES), parts, features, choices(80), choices(80))
        .prop_map(|(cases, parts, features, syntax, options)| Draft { features, syntax, options, parts, cases })
}

impl Draft {
    pub fn has(&self, name: &str) -> bool {
        self.features[FEATURES.iter().position(|feature| feature.name == name).expect("it is a feature")]
    }

    fn writer<'a>(&self, choices: &'a [u8]) -> Writer<'a> {
        let absent = FEATURES.iter().zip(&self.features).filter(|(_, is_present)| !**is_present);
        let writer =
            Writer::new(choices, &absent.flat_map(|(feature, _)| feature.markers).copied().collect::<Vec<_>>());
        // The reference tries only some of the types that nest, so no step may hang on them.
        writer.without(if self.has("recursive types") { &["(u int int)"] } else { &[] })
    }

    pub fn table(&self, order: Order) -> String {
        if self.has("a machine") {
            return format!("(version: 1, name: \"random\",\n  {}\n)", machine::table(&mut self.writer(&self.options)));
        }
        let arrow = if self.has("recursive types") { "(fn ty ty)" } else { "(fn eq num)" };
        let syntax = grammar::syntax(&mut self.writer(&self.syntax), arrow);
        format!("(version: 1, name: \"random\",\n  {syntax}\n  {}\n)", self.definitions(order))
    }

    /// Every type that an unknown can stand for, unless types are recursive.
    pub fn universe(&self) -> &'static str {
        "(int bool real (fn int int) (fn int real) (fn bool int) (fn bool real))"
    }

    pub fn cases(&self) -> impl Iterator<Item = Case> {
        self.cases.iter().take(if self.has("a machine") { MACHINE_CASES } else { usize::MAX }).map(|choices| {
            let seed = choices.iter().rev().take(8).fold(0, |seed, &byte| seed << 8 | u64::from(byte));
            Case { task: self.task(&mut self.writer(choices).without(&["{", "(in-hole ", "?"])), seed }
        })
    }

    fn task(&self, writer: &mut Writer<'_>) -> Task {
        if self.has("a machine") {
            return Task::Program { relation: "step", state: machine::state(&mut self.writer(&self.options), writer) };
        }
        match writer.below(16) {
            8..=11 if self.has("cyclic goals") => {
                Task::Goal { judgment: writer.pick(&["p", "q", "r", "s"]), input: writer.write("$a") }
            }
            12..=14 if self.has("unknowns") => {
                Task::Goal { judgment: writer.pick(&["u", "w"]), input: writer.write("$y") }
            }
            4.. if self.has("built-in functions") => {
                let (names, arguments) = phrases::BUILT_INS[writer.below(phrases::BUILT_INS.len())];
                let names: Vec<&str> = names.split(' ').collect();
                let (name, arguments) =
                    (names[writer.below(names.len())], writer.pick(&[arguments, arguments, arguments, "$D $D"]));
                Task::Program { relation: "call", state: format!("(\"{name}\" {})", writer.write(arguments)) }
            }
            7 => Task::Goal { judgment: "rel", input: writer.write("$f") },
            6 => Task::Program { relation: "sub", state: writer.write("$f") },
            choice => {
                let state = writer.pick(&[
                    "$f",
                    "$f",
                    "(one $f)",
                    "(add $f $f)",
                    "(reset (one $f))",
                    "(add $r $r)",
                    "(one (add $r $r))",
                    "(one (one (add (one $r) $r)))",
                    "(add (one (one (let (a $n) (lam (b) (add a $x))))) $n)",
                    "(one (add (one (seq $x $x $x)) $n))",
                ]);
                let state = if self.has("threads") { format!("($n (one $r) {state})") } else { state.to_owned() };
                let store = writer.pick(&["#map()", "#map(($x $e))", "#map(($x (cont $k)))"]);
                let state = if self.has("a store") { format!("({store} {state})") } else { state };
                Task::Program { relation: if choice == 5 { "step2" } else { "step" }, state: writer.write(&state) }
            }
        }
    }
}

impl fmt::Debug for Draft {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.table(Order::AsDrawn))?;
        self.cases().try_for_each(|case| writeln!(out, "{:?}", case.task))
    }
}
