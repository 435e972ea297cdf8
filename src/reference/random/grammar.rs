//! The syntax of a random table: a few of these forms, each with some of its frames.

use super::writer::Writer;

struct Form {
    /// The productions of `v` or `e` that it may have.
    values: &'static [&'static str],
    expressions: &'static [&'static str],
    binder: &'static str,
    frames: &'static [&'static str],
}

const fn form(expression: &'static [&'static str], binder: &'static str, frames: &'static [&'static str]) -> Form {
    Form { values: &[], expressions: expression, binder, frames }
}

#[rustfmt::skip]
const FORMS: &[Form] = &[
    form(&["(one e)"], "", &[]),
    form(&["(add e e)"], "", &["(add v C)", "(add e C)"]),
    Form { values: &["(two v v)", "(two v_1 v_1)", "(two v_!_1 v_!_1)"], ..form(&["(two e e)"], "", &[
        "(two C e)", "(two e C)", "(two v C)", "(side-condition (two e_1 C) {< {size e_1} 3})", "(two (one e) (one C))",
    ]) },
    form(&["(seq e ...)"], "", &["(seq v ... C e ...)", "(seq e ... C e ...)", "(seq e ..._1 C e ..._1)"]),
    Form { values: &["(lam (x) e)"], ..form(&[], r#"(form: "(lam (x) e)", bind: "x", over: "e")"#, &["(lam (x) C)"]) },
    form(&["(let (x e) e)"], r#"(form: "(let (x e_1) e_2)", bind: "x", over: "e_2")"#, &["(let (x C) e)", "(let (x v) C)"]),
    form(&["(rec ((x e) ...) e)"], r#"(form: "(rec ((x e) ...) e_1)", bind: "x ...", over: "e e_1")"#,
         &["(rec ((x v) ... (x C) (x e) ...) e)", "(rec ((x_!_1 e) ...) C)"]),
    form(&["(case e (x e) ...)"], r#"(form: "(case e (x e_1) ...)", bind: "x", over: "e_1")"#, &["(case C (x e) ...)"]),
    form(&["(for (x e) (x e) e)"], r#"(form: "(for (x_1 e_1) (x_2 e_2) e)", scopes: {"e_2": "x_1", "e": "x_1 x_2"})"#,
         &["(for (x C) (x e) e)", "(for (x_1 e) (x_1 C) e)"]),
    form(&["(tag x e)"], r#"(form: "(tag x e)", labels: "x")"#, &["(tag x C)", "(tag ok C)"]),
    form(&["(bag #set(e ...))"], "", &["(bag #set(e ... C e ...))"]),
    form(&["(dict #map((n e) ...))"], "", &["(dict #map((n e) ... (n C) (n e) ...))"]),
    form(&["(reset e)"], "", &["(reset C)", "(in-hole F (reset C))"]),
    Form { values: &["(cont (hide-hole E))", "(cont (hide-hole E))", "(cont (hide-hole any))", "(cont E)"], ..form(&[], "", &[]) },
];

/// The fields `grammar`, `runtime` and `binders`.
pub(super) fn syntax(writer: &mut Writer<'_>, ty: &str) -> String {
    let (mut values, mut expressions, mut binders) = (vec!["n"], vec!["v", "x"], Vec::new());
    let mut contexts =
        [vec!["hole".to_owned(), "(one E)".into(), "(add E e)".into()], vec!["hole".into(), "(one F)".into()]];
    for form in FORMS {
        if !form.values.iter().chain(form.expressions).next().is_some_and(|production| writer.allows(production)) {
            continue;
        }
        values.extend((!form.values.is_empty()).then(|| writer.pick(form.values)));
        expressions.extend(form.expressions);
        binders.extend(Some(form.binder).filter(|binder| !binder.is_empty()));
        for frame in form.frames {
            for (context, name) in contexts.iter_mut().zip(["E", "F"]) {
                context.extend((writer.below(2) == 1 && writer.allows(frame)).then(|| frame.replace('C', name)));
            }
        }
    }
    let (stored, values): (Vec<&str>, Vec<&str>) = values.iter().partition(|value| value.starts_with("(cont"));
    let ok = if writer.allows("(p x_1)") { "(side-condition x_1 (p x_1))" } else { "x" };
    let ([outer, inner], binders) = (contexts, binders.join(",\n    "));
    format!(
        r##"grammar: {{"n": ["integer"], "x": ["variable-not-otherwise-mentioned"], "v": {values:?}, "e": {expressions:?},
    "base": ["eq", "real"], "eq": ["int", "bool"], "num": ["int", "real"], "ty": ["base", "{ty}"],
    "scheme": ["(all (x) any)", "(row any)"]}},
  runtime: {{"v": {stored:?}, "σ": ["#map((x any) ...)"], "ok": ["{ok}"],
    "E": {outer:?},
    "F": {inner:?}}},
  binders: [(form: "(all (x) any)", bind: "x", over: "any"), {binders}],"##
    )
}
