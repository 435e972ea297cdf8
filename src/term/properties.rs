//! Reading, equality and substitution, tested on seeded random terms.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::table::Semantics;
use crate::term::{Dialect, Store, Term, read_one};

fn holds<S: Strategy>(cases: u32, strategy: S, law: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&strategy, |value| {
        law(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

fn read(store: &mut Store, text: &str) -> Term {
    read_one(text, Dialect::Program).unwrap().to_term(store, &Store::symbol).unwrap()
}

#[derive(Clone, Debug)]
enum Data {
    Integer(i128),
    String(String),
    Symbol(String),
    Group(bool, Vec<Data>),
}

fn build(store: &mut Store, data: &Data) -> Term {
    match data {
        Data::Integer(value) => store.big_integer((*value).into()),
        Data::String(text) => store.string(text),
        Data::Symbol(name) => store.symbol(name),
        Data::Group(is_set, items) => {
            let items: Vec<Term> = items.iter().map(|item| build(store, item)).collect();
            store.build(if *is_set { crate::term::Kind::Set } else { crate::term::Kind::List }, &items)
        }
    }
}

#[test]
fn reading_undoes_printing() {
    let text = || prop_oneof![any::<String>(), "[-+#|;'\"\\\\(){} .0-9a-f\n]{0,5}"];
    let atom = prop_oneof![
        any::<i128>().prop_map(Data::Integer),
        text().prop_map(Data::String),
        text().prop_map(Data::Symbol)
    ];
    let data = atom.prop_recursive(4, 40, 5, |inner| {
        (any::<bool>(), prop::collection::vec(inner, 0..5)).prop_map(|(is_set, items)| Data::Group(is_set, items))
    });
    holds(2000, data, |data| {
        let mut store = Store::new();
        let term = build(&mut store, &data);
        let text = store.print(term).unwrap();
        assert_eq!(read(&mut store, &text), term, "{text}");
    });
}

/// λ-terms as plain trees, with the textbook's definitions.
#[derive(Clone, Debug)]
enum Tree {
    Variable(String),
    Lambda(String, Box<Tree>),
    Apply(Box<Tree>, Box<Tree>),
}

impl Tree {
    fn any() -> impl Strategy<Value = Tree> {
        let name = || prop::sample::select(vec!["x", "y", "x1", "x2"]).prop_map(String::from);
        name().prop_map(Tree::Variable).prop_recursive(6, 40, 2, move |inner| {
            let lambda = (name(), inner.clone()).prop_map(|(name, body)| Tree::Lambda(name, body.into()));
            prop_oneof![
                lambda,
                (inner.clone(), inner).prop_map(|(function, argument)| Tree::Apply(function.into(), argument.into()))
            ]
        })
    }

    fn text(&self) -> String {
        match self {
            Tree::Variable(name) => name.clone(),
            Tree::Lambda(name, body) => format!("(λ ({name}) {})", body.text()),
            Tree::Apply(function, argument) => format!("({} {})", function.text(), argument.text()),
        }
    }

    fn nameless(&self, bound: &[&str]) -> String {
        match self {
            Tree::Variable(name) => {
                bound.iter().rposition(|other| other == name).map_or(name.clone(), |at| at.to_string())
            }
            Tree::Lambda(name, body) => format!("λ{}", body.nameless(&[bound, &[name]].concat())),
            Tree::Apply(function, argument) => format!("({} {})", function.nameless(bound), argument.nameless(bound)),
        }
    }

    /// It renames every binder, so nothing can be captured.
    fn substituted(&self, values: &[(String, Tree)]) -> Tree {
        match self {
            Tree::Variable(name) => {
                values.iter().rfind(|pair| pair.0 == *name).map_or(self.clone(), |pair| pair.1.clone())
            }
            Tree::Lambda(name, body) => {
                let new = format!("new{}", values.len());
                Tree::Lambda(
                    new.clone(),
                    body.substituted(&[values, &[(name.clone(), Tree::Variable(new))]].concat()).into(),
                )
            }
            Tree::Apply(function, argument) => {
                Tree::Apply(function.substituted(values).into(), argument.substituted(values).into())
            }
        }
    }
}

#[test]
fn equality_is_that_of_nameless_terms() {
    let lambda = Semantics::load("lambda").unwrap();
    let small = || Tree::any().prop_filter("small, so that some are equal", |tree| tree.text().len() < 30);
    holds(3000, (small(), small(), Tree::any()), |(a, b, large)| {
        let mut store = lambda.seed.clone();
        let [left, right, whole, renamed] =
            [&a, &b, &large, &large.substituted(&[])].map(|tree| read(&mut store, &tree.text()));
        assert_eq!(store.equal(left, right), a.nameless(&[]) == b.nameless(&[]));
        let apart = store.rename_apart(whole);
        assert!(store.equal(whole, renamed) && store.equal(whole, apart));
    });
}

#[test]
fn substitution_is_the_naive_one() {
    let lambda = Semantics::load("lambda").unwrap();
    holds(3000, (Tree::any(), Tree::any(), Tree::any()), |(body, for_x, for_y)| {
        let mut store = lambda.seed.clone();
        let wanted = body.substituted(&[("x".into(), for_x.clone()), ("y".into(), for_y.clone())]);
        let [body, for_x, for_y, wanted] = [body, for_x, for_y, wanted].map(|tree| read(&mut store, &tree.text()));
        let pairs = [(store.symbol("x"), for_x), (store.symbol("y"), for_y)];
        let found = store.substitute(body, &pairs);
        assert!(store.equal(found, wanted), "{} is not {}", store.brief(found), store.brief(wanted));
    });
}
