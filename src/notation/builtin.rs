//! How the words of the table format itself are set.

use super::Subject;
use crate::table::{Semantics, Text, schema};
use crate::text::Source;

/// The name of a part that is a premise.
pub(super) const PREMISE: &str = "any_if";

/// A form, its text, and its LaTeX.
type Row<'a> = (&'a str, &'a str, &'a str);

/// These hold their first part more tightly than any form of a table does.
const SUFFIXES: [Row<'_>; 4] = [
    ("(in-hole any_1 any_2)", "«any_1»[«any_2»]", "«any_1»[«any_2»]"),
    ("{subst any (any_1 any_2) ...}", "«any»[««any_1» := «any_2»|, »]", "«any»[««any_1» := «any_2»|, »]"),
    ("{get any_1 any_2}", "«any_1»(«any_2»)", "«any_1»(«any_2»)"),
    ("{put any any_1 any_2}", "«any»[«any_1» ↦ «any_2»]", r"«any»[«any_1» \mapsto «any_2»]"),
];

const PATTERNS: [Row<'_>; 29] = [
    ("(hide-hole any)", "hide-hole(«any»)", r"\textrm{hide-hole}(«any»)"),
    ("(name any_1 any_2)", "«any_1»@«any_2»", r"«any_1»\mathord{@}«any_2»"),
    ("(side-condition any any_if ...)", "(«any» | «any_if|, »)", r"(«any» \mid «any_if|, »)"),
    ("{= any_1 any_2}", "«any_1» = «any_2»", "«any_1» = «any_2»"),
    ("{!= any_1 any_2}", "«any_1» ≠ «any_2»", r"«any_1» \neq «any_2»"),
    ("{< any_1 any_2}", "«any_1» < «any_2»", "«any_1» < «any_2»"),
    ("{> any_1 any_2}", "«any_1» > «any_2»", "«any_1» > «any_2»"),
    ("{<= any_1 any_2}", "«any_1» ≤ «any_2»", r"«any_1» \leq «any_2»"),
    ("{>= any_1 any_2}", "«any_1» ≥ «any_2»", r"«any_1» \geq «any_2»"),
    ("{+ any_1 any_2}", "⟦«any_1» + «any_2»⟧", r"[\![«any_1» + «any_2»]\!]"),
    ("{- any_1 any_2}", "⟦«any_1» - «any_2»⟧", r"[\![«any_1» - «any_2»]\!]"),
    ("{- any}", "⟦-«any»⟧", r"[\![-«any»]\!]"),
    ("{* any_1 any_2}", "⟦«any_1» × «any_2»⟧", r"[\![«any_1» \times «any_2»]\!]"),
    ("{not {member any_1 any_2}}", "«any_1» ∉ «any_2»", r"«any_1» \notin «any_2»"),
    ("{not {has any_1 any_2}}", "«any_2» ∉ dom(«any_1»)", r"«any_2» \notin \mathrm{dom}(«any_1»)"),
    ("{not any}", "¬(«any»)", r"\neg(«any»)"),
    ("{and any any_1 any_2 ...}", "(«any» ∧ «any_1»« ∧ «any_2»|»)", r"(«any» \wedge «any_1»« \wedge «any_2»|»)"),
    ("{or any any_1 any_2 ...}", "(«any» ∨ «any_1»« ∨ «any_2»|»)", r"(«any» \vee «any_1»« \vee «any_2»|»)"),
    ("{holds any_if ...}", "(«any_if| ∧ »)", r"(«any_if| \wedge »)"),
    ("{all any any_if ...}", "{«any» | «any_if|, »}", r"\{«any» \mid «any_if|, »\}"),
    ("{first any any_if ...}", "first(«any» | «any_if|, »)", r"\mathrm{first}(«any» \mid «any_if|, »)"),
    ("{member any_1 any_2}", "«any_1» ∈ «any_2»", r"«any_1» \in «any_2»"),
    ("{has any_1 any_2}", "«any_2» ∈ dom(«any_1»)", r"«any_2» \in \mathrm{dom}(«any_1»)"),
    ("{subset any_1 any_2}", "«any_1» ⊆ «any_2»", r"«any_1» \subseteq «any_2»"),
    ("{union any_1 any_2}", "(«any_1» ∪ «any_2»)", r"(«any_1» \cup «any_2»)"),
    ("{intersection any_1 any_2}", "(«any_1» ∩ «any_2»)", r"(«any_1» \cap «any_2»)"),
    ("{difference any_1 any_2}", "(«any_1» ∖ «any_2»)", r"(«any_1» \setminus «any_2»)"),
    ("{free any}", "fv(«any»)", r"\mathrm{fv}(«any»)"),
    (
        "{if any any_1 any_2}",
        "(if «any» then «any_1» else «any_2»)",
        r"(\mathrm{if}\;«any»\;\mathrm{then}\;«any_1»\;\mathrm{else}\;«any_2»)",
    ),
];

const PREMISES: [Row<'_>; 11] = [
    ("(where any_1 any_2)", "«any_1» = «any_2»", "«any_1» = «any_2»"),
    ("(not (where any_1 any_2))", "«any_2» ≠ «any_1»", r"«any_2» \neq «any_1»"),
    ("(not {member any_1 any_2})", "«any_1» ∉ «any_2»", r"«any_1» \notin «any_2»"),
    ("(not {has any_1 any_2})", "«any_2» ∉ dom(«any_1»)", r"«any_2» \notin \mathrm{dom}(«any_1»)"),
    ("(not any_if ...)", "¬(«any_if|, »)", r"\neg(«any_if|, »)"),
    ("(and any_if ...)", "(«any_if| ∧ »)", r"(«any_if| \wedge »)"),
    ("(or any_if ...)", "(«any_if| ∨ »)", r"(«any_if| \vee »)"),
    ("(fresh any ...)", "«any|, » fresh", r"«any|, »\ \textrm{fresh}"),
    ("(fresh-like any any_1)", "«any» fresh like «any_1»", r"«any»\ \textrm{fresh like}\ «any_1»"),
    ("(reaches any any_1 any_2)", "«any_1» →*«any» «any_2»", r"«any_1» \longrightarrow^*_{«any»} «any_2»"),
    ("(ends any any_1 any_2)", "«any_1» ⇓«any» «any_2»", r"«any_1» \Downarrow_{«any»} «any_2»"),
];

fn stated((form, text, latex): Row<'_>, precedence: Option<u16>) -> schema::Notation {
    let written = |text: &str| Text::of_source(&Source::new("<notation>", text));
    let (text, latex) = (Some(written(text)), Some(written(latex)));
    schema::Notation { form: written(form), text, latex, precedence, associativity: None }
}

/// The hole is a pair of brackets, unless the table has another use for those.
fn hole(semantics: &Semantics) -> Row<'static> {
    let is_brackets = |text: &Text| text.as_str().replace(r"\,", "").replace(r"\ ", "").replace(' ', "") == "[]";
    let is_taken = semantics.table.notation.iter().any(|entry| entry.text.iter().chain(&entry.latex).any(is_brackets));
    if is_taken { ("hole", "□", r"\square") } else { ("hole", "[]", r"[\,]") }
}

pub(super) fn entries(semantics: &Semantics) -> Vec<(schema::Notation, Subject)> {
    let mut entries = vec![(stated(hole(semantics), None), Subject::Term)];
    entries.extend(SUFFIXES.map(|row| (stated(row, Some(u16::MAX)), Subject::Pattern)));
    entries.extend(PATTERNS.map(|row| (stated(row, None), Subject::Pattern)));
    entries.extend(PREMISES.map(|row| (stated(row, None), Subject::Premise)));
    let is_plain = |name: &&String| {
        name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') && name.starts_with(char::is_alphabetic)
    };
    for name in semantics.relations.iter().map(|relation| &relation.name).filter(is_plain) {
        let latex = format!(r"«any_1» \longrightarrow_{{\mathtt{{{}}}}} «any_2»", name.replace('-', "{-}"));
        let row = (&*format!("('{name} any_1 any_2)"), &*format!("«any_1» →{name} «any_2»"), &*latex);
        entries.push((stated(row, None), Subject::Premise));
    }
    // A table's function may shadow a built-in one, and mean something else.
    let is_shadowed = |form: &Text| {
        let mut calls = form.as_str().split('{').skip(1).filter_map(|call| call.split(' ').next());
        calls.any(|name| semantics.names.functions.contains_key(name))
    };
    entries.retain(|(entry, _)| !is_shadowed(&entry.form));
    entries
}
