//! A draft as RON, laid out as a person would.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::code::{Code, name};
use super::{Binder, Draft, Function, Judgment, Relation, Rule, Theorem};

const WIDTH: usize = 120;

/// The text of a table.
#[derive(Default)]
pub(crate) struct Page {
    pub text: String,
    /// Where each rule stands in it, in the order of [`Draft::rules`].
    pub rules: Vec<Range<usize>>,
    pub theorems: Vec<Range<usize>>,
}

enum Field<'a> {
    Plain(String),
    Code(&'a Code),
    Premises(&'a [Code]),
}

type Fields<'a> = Vec<(&'static str, Option<Field<'a>>)>;

fn quoted(text: &str) -> String {
    if !text.contains(['"', '\\']) {
        return format!("\"{text}\"");
    }
    let fence =
        (1..).map(|count| "#".repeat(count)).find(|fence| !text.contains(&format!("\"{fence}"))).unwrap_or_default();
    format!("r{fence}\"{text}\"{fence}")
}

fn text(value: &str) -> Field<'static> {
    Field::Plain(quoted(value))
}

fn fresh_binders(rules: &[Rule]) -> (&'static str, Option<Field<'static>>) {
    ("fresh_binders", rules.iter().any(|rule| rule.sees_binders).then(|| Field::Plain("true".to_owned())))
}

fn spaced(words: &[Code]) -> String {
    words.iter().map(Code::to_string).collect::<Vec<_>>().join(" ")
}

/// Code, with any ellipses after it, as a string that opens at `column`.
fn code_string(code: &[Code], column: usize, margin: usize) -> String {
    let fence = if code[0].to_string().contains(['"', '\\']) { 2 } else { 0 };
    let ellipses = " ...".repeat(code.len() - 1);
    quoted(&(code[0].layout(column + 1 + fence, margin - 3 - fence - ellipses.len()) + &ellipses))
}

/// `[a, b]`, opening at `column` and filling each line.
fn string_list<'c>(items: impl Iterator<Item = &'c [Code]>, column: usize, margin: usize) -> String {
    let items = items.map(|item| code_string(item, column + 1, margin - 1));
    format!("[{}]", fill(items, column + 1, margin - 3))
}

/// The items joined by commas, in lines that start at `column`. An item of several lines shares none of them.
fn fill(items: impl Iterator<Item = String>, column: usize, margin: usize) -> String {
    let (mut text, mut at) = (String::new(), column);
    for item in items {
        let width = if item.contains('\n') { margin } else { item.width() };
        if !text.is_empty() {
            let fits = at + 2 + width <= margin;
            text += &if fits { ", ".to_owned() } else { format!(",\n{:column$}", "") };
            at = if fits { at + 2 } else { column };
        }
        text += &item;
        at += width;
    }
    text
}

/// Each field as `name: value`, to start at `column`.
fn written(fields: &Fields, column: usize, margin: usize) -> Vec<String> {
    let write = |(name, field): &(&str, Option<Field>)| {
        let column = column + name.len() + 2;
        let value = match field.as_ref()? {
            Field::Plain(text) => text.clone(),
            Field::Code(code) => code_string(std::slice::from_ref(code), column, margin),
            Field::Premises([]) => return None,
            Field::Premises(premises) => string_list(premises.chunk_by(|_, next| next.is_ellipsis()), column, margin),
        };
        Some(format!("{name}: {value}"))
    };
    fields.iter().filter_map(write).collect()
}

impl Page {
    fn line(&mut self, indent: usize, line: &str) {
        self.text += &format!("{:indent$}{line}\n", "");
    }

    fn comment<'l>(&mut self, indent: usize, lines: impl IntoIterator<Item = &'l String>) {
        lines.into_iter().for_each(|line| self.line(indent, &format!("// {}", line.replace(['\n', '\r'], " "))));
    }

    fn section<T>(&mut self, opener: &str, closer: &str, items: &[T], write: impl Fn(&mut Page, &T)) {
        if !items.is_empty() {
            self.line(4, opener);
            items.iter().for_each(|item| write(self, item));
            self.line(4, closer);
        }
    }

    /// On one line if it fits, else a field a line.
    fn record(&mut self, indent: usize, fields: &Fields) {
        let fields = written(fields, indent + 1, WIDTH);
        let flat = fields.join(", ");
        let fits = !flat.contains('\n') && indent + flat.width() + 3 <= WIDTH;
        self.line(indent, &format!("({}),", if fits { flat } else { fields.join(&format!(",\n{:indent$} ", "")) }));
    }

    /// A relation, judgment or function: its fields, then its rules as the field `list`.
    fn definition(&mut self, header: &Fields, list: &str, rules: &[Rule], fields: impl Fn(&Rule) -> Fields) {
        if rules.is_empty() {
            return self.record(8, header);
        }
        let header = written(header, 9, WIDTH).into_iter().chain([format!("{list}: [")]);
        self.line(8, &format!("({}", fill(header, 9, WIDTH - 1)));
        for rule in rules {
            self.comment(12, &rule.comments);
            let start = self.text.len();
            let mut all = vec![("name", rule.name.as_deref().map(text))];
            all.extend(fields(rule));
            self.record(12, &all);
            self.rules.push(start..self.text.len());
        }
        self.line(8, "]),");
    }

    fn binder(&mut self, binder: &Binder) {
        let mut fields = vec![("form", Some(Field::Code(&binder.form)))];
        if let [(over, bind)] = &binder.scopes[..] {
            fields.extend([("bind", Some(text(&spaced(bind)))), ("over", Some(text(&spaced(over))))]);
        } else if !binder.scopes.is_empty() {
            let scope =
                |(over, bind): &(Vec<Code>, Vec<Code>)| format!("{}: {}", quoted(&spaced(over)), quoted(&spaced(bind)));
            let scopes: Vec<String> = binder.scopes.iter().map(scope).collect();
            fields.push(("scopes", Some(Field::Plain(format!("{{{}}}", scopes.join(", "))))));
        }
        fields.push(("first_shadows", binder.first_shadows.then(|| Field::Plain("true".to_owned()))));
        fields.push(("labels", binder.labels.as_ref().map(Field::Code)));
        self.record(8, &fields);
    }

    fn theorem(&mut self, theorem: &Theorem) {
        self.comment(8, &theorem.comments);
        let start = self.text.len();
        let fields = vec![
            ("name", Some(text(&theorem.name))),
            ("cases", theorem.cases.map(|cases| Field::Plain(cases.to_string()))),
            ("given", Some(Field::Premises(&theorem.given))),
            ("then", Some(Field::Premises(&theorem.then))),
        ];
        self.record(8, &fields);
        self.theorems.push(start..self.text.len());
    }

    fn relation(&mut self, relation: &Relation) {
        let sharing = |within: &&Option<Code>| relation.rules.iter().filter(|rule| rule.within == **within).count();
        // An heir's `within` would also apply to the rules that it inherits.
        let usual =
            relation.rules.iter().map(|rule| &rule.within).max_by_key(sharing).filter(|_| relation.extends.is_empty());
        let usual = usual.cloned().flatten();
        let parents: Vec<String> = relation.extends.iter().map(|parent| quoted(parent)).collect();
        let header = vec![
            ("name", Some(text(&relation.name))),
            ("extends", (!parents.is_empty()).then(|| Field::Plain(format!("[{}]", parents.join(", "))))),
            ("source", relation.source.as_ref().map(Field::Code)),
            ("guard", relation.guard.as_deref().map(text)),
            ("cleanup", relation.cleanup.as_deref().map(text)),
            ("within", usual.as_ref().or(relation.within.as_ref()).map(Field::Code)),
            fresh_binders(&relation.rules),
        ];
        let may_inherit = |rule: &Rule| rule.within == usual && relation.extends.is_empty();
        self.definition(&header, "rules", &relation.rules, |rule| {
            vec![
                ("within", (!may_inherit(rule)).then(|| rule.within.as_ref().map_or(text("hole"), Field::Code))),
                ("from", Some(Field::Code(&rule.from))),
                ("given", Some(Field::Premises(&rule.given))),
                ("to", rule.to.as_ref().map(Field::Code)),
                ("into", rule.into.as_ref().map(Field::Code)),
            ]
        });
    }

    fn judgment(&mut self, judgment: &Judgment) {
        let mode: Vec<Code> =
            judgment.is_input.iter().map(|&is_input| name(if is_input { "in" } else { "out" })).collect();
        let header = vec![
            ("form", Some(Field::Code(&judgment.form))),
            ("mode", Some(text(&spaced(&mode)))),
            fresh_binders(&judgment.rules),
        ];
        self.definition(&header, "rules", &judgment.rules, |rule| {
            vec![("given", Some(Field::Premises(&rule.given))), ("then", Some(Field::Code(&rule.from)))]
        });
    }

    fn function(&mut self, function: &Function) {
        let header = vec![
            ("form", Some(Field::Code(&function.form))),
            ("result", function.result.as_ref().map(Field::Code)),
            ("about", function.about.as_deref().map(text)),
            ("matches", function.may_be_ambiguous.then(|| Field::Plain("Unique".to_owned()))),
            fresh_binders(&function.clauses),
        ];
        self.definition(&header, "clauses", &function.clauses, |clause| {
            vec![
                ("from", Some(Field::Code(&clause.from))),
                ("given", Some(Field::Premises(&clause.given))),
                ("to", clause.to.as_ref().map(Field::Code)),
            ]
        });
    }

    fn constant(&mut self, (name, value): &(String, Rule)) {
        let (start, key) = (self.text.len(), quoted(name));
        self.line(8, &format!("{key}: {},", code_string(value.to.as_slice(), key.width() + 10, WIDTH)));
        self.rules.push(start..self.text.len());
    }
}

impl Draft {
    /// The text, with `comments` above it.
    pub fn page(&self, comments: &[String]) -> Page {
        let mut page = Page::default();
        page.comment(0, comments);
        page.line(0, "(");
        page.line(4, "version: 1,");
        page.line(4, &format!("name: {},", quoted(&self.name)));
        page.line(4, &format!("about: {},", quoted(&self.about)));
        page.section("grammar: {", "},", &self.grammar, |page, nonterminal| {
            page.comment(8, &nonterminal.comment);
            let key = quoted(&spaced(&nonterminal.names.iter().map(|each| name(each)).collect::<Vec<_>>()));
            page.line(
                8,
                &format!("{key}: {},", string_list(nonterminal.productions.chunks(1), key.width() + 10, WIDTH)),
            );
        });
        page.section("binders: [", "],", &self.binders, Page::binder);
        let introduce = |page: &mut Page, name: &str| page.comment(8, self.comments.get(name).into_iter().flatten());
        page.section("relations: [", "],", &self.relations, |page, relation| {
            introduce(page, &relation.name);
            page.relation(relation);
        });
        page.section("judgments: [", "],", &self.judgments, |page, judgment| {
            introduce(page, judgment.form.headed().map_or("", |(name, _)| name));
            page.judgment(judgment);
        });
        page.section("constants: {", "},", &self.constants, Page::constant);
        page.section("functions: [", "],", &self.functions, |page, function| {
            introduce(page, if let Code::Call(name, _) = &function.form { name } else { "" });
            page.function(function);
        });
        page.section("theorems: [", "],", &self.theorems, Page::theorem);
        page.line(0, ")");
        page
    }
}
