//! A table's `notation`: which entry applies to a term or a pattern, and what its parts are.

mod node;
mod shape;
mod sorts;
mod template;

use rustc_hash::FxHashMap;

use super::Style;
use crate::table::{Semantics, Text, schema};
use crate::term::Store;
use crate::text::{Result, Source};
pub(super) use node::{Bracket, Item, Node};
pub(super) use shape::Capture;
use shape::{Shape, ShapeReader};
use sorts::Sorts;
use template::Reading;
pub(super) use template::{Piece, Repeat, Setting};

/// How the words of the table format itself are set in rules: form, text, LaTeX.
const BUILT_IN: [(&str, &str, &str); 25] = [
    ("(in-hole any_1 any_2)", "«any_1»[«any_2»]", "«any_1»[«any_2»]"),
    ("(hide-hole any)", "«any»", "«any»"),
    ("(name any_1 any_2)", "«any_1»@«any_2»", r"«any_1»\mathord{@}«any_2»"),
    ("(side-condition any_1 any_2 ...)", "(«any_1» | «any_2|, »)", r"(«any_1» \mid «any_2|, »)"),
    ("(where any_1 any_2)", "«any_1» = «any_2»", "«any_1» = «any_2»"),
    ("{subst any (any_1 any_2) ...}", "«any»[««any_1» := «any_2»|, »]", "«any»[««any_1» := «any_2»|, »]"),
    ("{= any_1 any_2}", "«any_1» = «any_2»", "«any_1» = «any_2»"),
    ("{!= any_1 any_2}", "«any_1» ≠ «any_2»", r"«any_1» \neq «any_2»"),
    ("{< any_1 any_2}", "«any_1» < «any_2»", "«any_1» < «any_2»"),
    ("{> any_1 any_2}", "«any_1» > «any_2»", "«any_1» > «any_2»"),
    ("{<= any_1 any_2}", "«any_1» ≤ «any_2»", r"«any_1» \leq «any_2»"),
    ("{>= any_1 any_2}", "«any_1» ≥ «any_2»", r"«any_1» \geq «any_2»"),
    ("{+ any_1 any_2}", "⟦«any_1» + «any_2»⟧", r"[\![«any_1» + «any_2»]\!]"),
    ("{- any_1 any_2}", "⟦«any_1» - «any_2»⟧", r"[\![«any_1» - «any_2»]\!]"),
    ("{* any_1 any_2}", "⟦«any_1» × «any_2»⟧", r"[\![«any_1» \times «any_2»]\!]"),
    ("{not any}", "¬(«any»)", r"\neg(«any»)"),
    ("{and any_1 any_2}", "(«any_1» ∧ «any_2»)", r"(«any_1» \wedge «any_2»)"),
    ("{or any_1 any_2}", "(«any_1» ∨ «any_2»)", r"(«any_1» \vee «any_2»)"),
    ("{member any_1 any_2}", "«any_1» ∈ «any_2»", r"«any_1» \in «any_2»"),
    ("{subset any_1 any_2}", "«any_1» ⊆ «any_2»", r"«any_1» \subseteq «any_2»"),
    ("{union any_1 any_2}", "(«any_1» ∪ «any_2»)", r"(«any_1» \cup «any_2»)"),
    ("{intersection any_1 any_2}", "(«any_1» ∩ «any_2»)", r"(«any_1» \cap «any_2»)"),
    ("{get any_1 any_2}", "«any_1»(«any_2»)", "«any_1»(«any_2»)"),
    ("{put any any_1 any_2}", "«any»[«any_1» ↦ «any_2»]", r"«any»[«any_1» \mapsto «any_2»]"),
    (
        "{if any any_1 any_2}",
        "(if «any» then «any_1» else «any_2»)",
        r"(\mathrm{if}\;«any»\;\mathrm{then}\;«any_1»\;\mathrm{else}\;«any_2»)",
    ),
];

const PREMISES: [(&str, &str, &str); 5] = [
    ("(not any ...)", "¬(«any|, »)", r"\neg(«any|, »)"),
    ("(and any ...)", "(«any| ∧ »)", r"(«any| \wedge »)"),
    ("(or any ...)", "(«any| ∨ »)", r"(«any| \vee »)"),
    ("(reaches any any_1 any_2)", "«any_1» →*«any» «any_2»", r"«any_1» \longrightarrow^*_{«any»} «any_2»"),
    ("(ends any any_1 any_2)", "«any_1» ⇓«any» «any_2»", r"«any_1» \Downarrow_{«any»} «any_2»"),
];

struct Entry {
    shape: Shape,
    /// In order of preference: LaTeX that has no room to break gives way to the text.
    templates: Vec<Vec<Piece>>,
    rules_only: bool,
}

/// The entry for a node.
pub(super) struct Found<'n, 'a> {
    pub templates: &'n [Vec<Piece>],
    pub captures: Vec<Capture<'a>>,
}

pub(super) struct Notation<'s> {
    semantics: &'s Semantics,
    sorts: Sorts<'s>,
    by_keyword: FxHashMap<String, Vec<Entry>>,
    keywordless: Vec<Entry>,
}

impl<'s> Notation<'s> {
    pub fn new(semantics: &'s Semantics, style: Style) -> Result<Notation<'s>> {
        let mut store = semantics.seed.clone();
        let sorts = Sorts::new(semantics, &mut store)?;
        let mut notation = Notation { semantics, sorts, by_keyword: FxHashMap::default(), keywordless: Vec::new() };
        if style == Style::Plain {
            return Ok(notation);
        }
        for stated in &semantics.table.notation {
            notation.add(stated, style, false, &mut store)?;
        }
        let written = |text: &str| Text::of_source(&Source::new("<notation>", text));
        let is_plain = |name: &&String| name.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
        let step = |name: &String| {
            let latex = format!(r"«any_1» \longrightarrow_{{\mathtt{{{}}}}} «any_2»", name.replace('-', "{-}"));
            (format!("({name} any_1 any_2)"), format!("«any_1» →{name} «any_2»"), latex)
        };
        let steps: Vec<_> =
            semantics.relations.iter().map(|relation| &relation.name).filter(is_plain).map(step).collect();
        let premises = steps.iter().map(|step| (step.0.as_str(), step.1.as_str(), step.2.as_str())).chain(PREMISES);
        // A table may have a keyword of the same spelling, which means something else.
        let premises: Vec<_> =
            premises.filter(|entry| !notation.sorts.keywords.contains(written(entry.0).head())).collect();
        for (form, text, latex) in BUILT_IN.into_iter().chain(premises) {
            let stated =
                schema::Notation { form: written(form), text: Some(written(text)), latex: Some(written(latex)) };
            if !(form.starts_with('{') && semantics.names.functions.contains_key(stated.form.head())) {
                notation.add(&stated, style, true, &mut store)?;
            }
        }
        Ok(notation)
    }

    fn add(&mut self, stated: &schema::Notation, style: Style, rules_only: bool, store: &mut Store) -> Result<()> {
        let mut reader = ShapeReader::new(self.semantics, store);
        let shape = reader.read(&stated.form.read()?, 0);
        if matches!(shape, Shape::Part(..)) {
            return Err(stated.form.error("the form of a notation is a keyword or a list, not a metavariable"));
        }
        let read = |text: &Option<Text>, reading| {
            text.as_ref().map(|text| template::parse(text, &reader.names, reading)).transpose()
        };
        // Both are read in any style, so that a mistake shows at once.
        let (text, latex) = (read(&stated.text, Reading::Text)?, read(&stated.latex, Reading::Latex)?);
        let templates: Vec<Vec<Piece>> = match style {
            Style::Latex => latex.into_iter().chain(read(&stated.text, Reading::TextAsLatex)?).collect(),
            _ => text.into_iter().collect(),
        };
        let entries = match shape.keyword() {
            Some(keyword) => self.by_keyword.entry(keyword.to_owned()).or_default(),
            None => &mut self.keywordless,
        };
        entries.push(Entry { shape, templates, rules_only });
        Ok(())
    }

    /// The first entry whose form the node fits, nonterminals and all. Failing that, the first with its keyword and shape.
    pub fn find<'a>(&self, node: Node<'a>) -> Option<Found<'_, 'a>> {
        let keyword = node.head().unwrap_or(node).symbol();
        let keyed = keyword.and_then(|keyword| self.by_keyword.get(keyword)).map_or(&[][..], Vec::as_slice);
        let try_all = |entries: &'_ [Entry], admits: shape::Admits<'_>| {
            let applies = |entry: &Entry| !entry.rules_only || matches!(node, Node::Written(_));
            let position = entries.iter().position(|entry| applies(entry) && entry.shape.fits(node, admits))?;
            let mut captures = Vec::new();
            entries[position].shape.capture(node, admits, &[], &mut captures);
            Some((position, captures))
        };
        let by_sort = |part: Node<'_>, sort| self.sorts.admits(part, sort);
        let attempts: [(&[Entry], shape::Admits<'_>); 3] =
            [(keyed, &by_sort), (keyed, &|_, _| true), (&self.keywordless, &by_sort)];
        attempts.into_iter().find_map(|(entries, admits)| {
            let (position, captures) = try_all(entries, admits)?;
            Some(Found { templates: &entries[position].templates, captures })
        })
    }

    /// Whether this symbol of a rule stands for a term.
    pub fn is_metavariable(&self, name: &str) -> bool {
        shape::sort_of(self.semantics, name).is_some()
    }

    /// Whether this symbol is a keyword of the grammar or names a judgment or a relation.
    pub fn is_reserved(&self, name: &str) -> bool {
        let names = &self.semantics.names;
        self.sorts.keywords.contains(name) || names.judgments.contains_key(name) || names.relations.contains_key(name)
    }
}
