//! A resolved table as a list of items, which `show` sets as text and `export` as LaTeX.

use super::calculus;
use crate::table::ir::Sort;
use crate::table::schema::{self, Claim, Expectation};
use crate::table::{Semantics, Text};
use crate::term::Syntax;
use crate::text::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// What a paper would give: each rule once and in its context, and nothing that only serves to run the table.
    Calculus,
    /// The same, with each relation's rules in full.
    EachRelation,
    Everything,
}

pub(crate) struct Section {
    /// Such as "relation".
    pub kind: &'static str,
    pub name: String,
    /// A function's or judgment's form.
    pub form: Option<Text>,
    pub remarks: Vec<String>,
    pub items: Vec<Item>,
    /// Whether all of it was asked for, and not only some items.
    pub is_whole: bool,
}

pub(crate) struct Item {
    pub name: Option<String>,
    pub cite: Option<String>,
    pub given: Vec<Text>,
    pub statement: Statement,
    pub remarks: Vec<String>,
}

pub(crate) enum Statement {
    Productions(Vec<String>, Vec<Text>),
    Reduction(Text, Text),
    Equation(Text, Text),
    /// Under a line. A theorem may conclude several things.
    Conclusions(Vec<Text>),
    Form(Text),
}

fn without_full_stop(text: &str) -> &str {
    text.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(text)
}

/// The context or the hole inside a pattern such as `(σ E)`.
fn hole_of<'a>(semantics: &Semantics, pattern: &'a Syntax) -> Option<&'a Syntax> {
    let is_context = |name| match semantics.names.sort_of(name) {
        Some(Sort::Nonterminal(id)) => semantics.names.is_context[id as usize],
        _ => name == "hole",
    };
    match (pattern.symbol(), pattern.headed()) {
        (Some(name), _) => is_context(name).then_some(pattern),
        (_, Some(("hide-hole" | "name", _))) => None,
        (_, Some(("in-hole", [_, inner]) | ("side-condition", [inner, ..]))) => hole_of(semantics, inner),
        _ => {
            let mut holes = pattern.list()?.iter().filter_map(|item| hole_of(semantics, item));
            holes.next().filter(|_| holes.next().is_none())
        }
    }
}

/// A term in a rule's context, where the hole is: `(σ (in-hole E e))`.
fn plugged(semantics: &Semantics, context: Option<&Text>, term: &Text) -> Text {
    let Some((context, Ok(whole))) = context.map(|context| (context.as_str(), context.read())) else {
        return term.clone();
    };
    let hole = hole_of(semantics, &whole).unwrap_or(&whole);
    let filled = if hole.symbol() == Some("hole") { format!("{term}\n") } else { format!("(in-hole {hole} {term}\n)") };
    term.with_value(&format!("{}{filled}{}", &context[..hole.start], &context[hole.end..]))
}

fn remarks<const N: usize>(fields: [(&str, &Option<Text>); N]) -> Vec<String> {
    let remark = |(label, value): (&str, &Option<Text>)| {
        Some(format!("{label}{}", without_full_stop(&value.as_ref()?.one_line())))
    };
    fields.into_iter().filter_map(remark).collect()
}

fn item(name: Option<&Text>, cite: &Option<Text>, given: &[Text], statement: Statement) -> Item {
    Item {
        name: name.map(Text::to_string),
        cite: cite.as_ref().map(Text::to_string),
        given: given.to_vec(),
        statement,
        remarks: Vec::new(),
    }
}

impl Item {
    fn remarking(mut self, remarks: impl IntoIterator<Item = String>) -> Item {
        self.remarks.extend(remarks);
        self
    }
}

fn section(kind: &'static str, name: &str, remarks: Vec<String>, items: impl Iterator<Item = Item>) -> Section {
    Section { kind, name: name.to_owned(), form: None, remarks, items: items.collect(), is_whole: true }
}

/// All of the table, or the sections, rules, theorems and nonterminals with these names.
pub(crate) fn sections(semantics: &Semantics, names: &[String], detail: Detail) -> Result<Vec<Section>> {
    let mut all = all_sections(semantics, detail)?;
    all.retain(|section| !section.items.is_empty());
    let own = |section: &Section| [section.name.clone(), section.kind.to_owned()];
    let known: Vec<String> =
        all.iter().flat_map(|section| section.items.iter().flat_map(Item::names).chain(own(section))).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(name)) {
        return Err(Error::unknown("name", name, &known));
    }
    let scaffolding = if detail == Detail::Everything { Vec::new() } else { calculus::scaffolding(semantics, &all) };
    for (number, section) in all.iter_mut().enumerate() {
        let is_of_kind = names.is_empty() || names.iter().any(|name| name == section.kind);
        let is_wanted = scaffolding.get(number) != Some(&true) || section.name.is_empty() && !names.is_empty();
        section.is_whole = names.contains(&section.name) || is_of_kind && is_wanted;
        if !section.is_whole {
            section.items.retain(|item| item.names().iter().any(|name| names.contains(name)));
        }
    }
    all.retain(|section| !section.items.is_empty());
    if detail == Detail::Calculus {
        calculus::without_repeats(&mut all);
    }
    Ok(all)
}

fn all_sections(semantics: &Semantics, detail: Detail) -> Result<Vec<Section>> {
    let table = &semantics.table;
    let nonterminal = |(key, productions): &(Text, Vec<Text>)| {
        item(
            None,
            &None,
            &[],
            Statement::Productions(key.as_str().split_whitespace().map(str::to_owned).collect(), productions.clone()),
        )
    };
    // Run-time productions are added to those that programs have.
    let addition = |(key, productions): &(Text, Vec<Text>)| {
        let mut stated = table.grammar.0.iter().flat_map(|entry| entry.0.as_str().split_whitespace());
        let is_stated = stated.any(|name| key.as_str().split_whitespace().any(|own| own == name));
        let earlier = is_stated.then(|| key.with_value("..."));
        nonterminal(&(key.clone(), earlier.into_iter().chain(productions.iter().cloned()).collect()))
    };
    let binder = |binder: &schema::Binder| {
        let scopes = binder.scopes.0.iter().map(|(part, names)| format!("binds {names} in {part}"));
        item(None, &None, &[], Statement::Form(binder.form.clone()))
            .remarking(remarks([("binds ", &binder.bind), ("in ", &binder.over), ("labels ", &binder.labels)]))
            .remarking(scopes.chain(binder.first_shadows.then(|| "the first binder shadows".to_owned())))
    };
    let constant = |(name, value): &(Text, Text)| {
        item(Some(name), &None, &[], Statement::Equation(name.with_value(&format!("{{{name}}}")), value.clone()))
    };
    let mut sections = vec![
        section("grammar", "", Vec::new(), table.grammar.0.iter().map(nonterminal)),
        section("runtime", "", Vec::new(), table.runtime.0.iter().map(addition)),
        section("binders", "", Vec::new(), table.binders.iter().map(binder)),
    ];
    sections.extend(table.resolved_relations()?.iter().map(|stated| relation(semantics, stated, detail)));
    for judgment in &table.judgments {
        let rules = judgment.rules.iter().map(|rule| {
            item(rule.name.as_ref(), &rule.cite, &rule.given, Statement::Conclusions(vec![rule.then.clone()]))
                .remarking(rule.otherwise.then(|| "otherwise".to_owned()))
        });
        let stated = remarks([("", &judgment.about), ("", &judgment.cite), ("mode ", &judgment.mode)]);
        sections.push(Section {
            form: Some(judgment.form.clone()),
            ..section("judgment", judgment.form.head(), stated, rules)
        });
    }
    sections.push(section("constants", "", Vec::new(), table.constants.0.iter().map(constant)));
    for function in &table.functions {
        let clauses = function.clauses.iter().map(|clause| {
            item(None, &clause.cite, &clause.given, Statement::Equation(clause.from.clone(), clause.to.clone()))
        });
        let stated = remarks([("", &function.about), ("", &function.cite), ("gives ", &function.result)]);
        sections.push(Section {
            form: Some(function.form.clone()),
            ..section("function", function.form.head(), stated, clauses)
        });
    }
    let law = |law: &schema::Law| {
        item(Some(&law.name), &law.cite, &law.given, Statement::Equation(law.left.clone(), law.right.clone()))
    };
    sections.push(section(
        "laws",
        "",
        remarks([("assuming ", &table.algebra.assuming)]),
        table.algebra.laws.iter().map(law),
    ));
    let view = |view: &schema::View| {
        item(Some(&view.name), &None, &[], Statement::Form(view.function.clone()))
            .remarking([format!("the view {}", view.name)])
            .remarking(remarks([("", &view.about)]))
    };
    sections.push(section("views", "", Vec::new(), table.views.iter().map(view)));
    sections.push(section("theorems", "", Vec::new(), table.theorems.iter().map(|stated| theorem(stated, detail))));
    for section in sections.iter_mut().filter(|_| detail != Detail::Everything) {
        section.remarks.retain(|_| section.form.is_none());
        section.items.iter_mut().for_each(|item| item.cite = None);
    }
    Ok(sections)
}

fn relation(semantics: &Semantics, relation: &schema::Relation, detail: Detail) -> Section {
    let is_full = detail == Detail::Everything;
    let rule = |rule: &schema::Reduction| {
        let flags = [(rule.otherwise, "otherwise"), (rule.unguarded, "unguarded")]
            .into_iter()
            .filter(|flag| flag.0)
            .map(|flag| flag.1.to_owned());
        let within = rule.within.as_ref().or(relation.within.as_ref().filter(|_| rule.into.is_some() || !is_full));
        let plugged = |context, term| plugged(semantics, context, term);
        let statement =
            Statement::Reduction(plugged(within, &rule.from), plugged(rule.into.as_ref().or(within), &rule.to));
        item(Some(&rule.name), &rule.cite, &rule.given, statement)
            .remarking(flags)
            .remarking(within.filter(|_| is_full && relation.within.is_some()).map(|_| "on the whole state".to_owned()))
    };
    let mut stated = remarks([
        ("", &relation.about),
        ("", &relation.cite),
        ("within ", &relation.within),
        ("source ", &relation.source),
        ("states ", &relation.states),
        ("load ", &relation.load),
        ("observe ", &relation.observe),
    ]);
    stated.retain(|_| is_full);
    // These change what the rules mean.
    stated.extend(remarks([("guard ", &relation.guard), ("cleanup ", &relation.cleanup)]));
    stated.extend(relation.using.0.iter().map(|(old, new)| format!("{new} for {old}")));
    section("relation", relation.name.as_str(), stated, relation.rules.iter().map(rule))
}

fn theorem(theorem: &schema::Theorem, detail: Detail) -> Item {
    let claim = theorem.claim.as_ref().map(|claim| match claim {
        Claim::Deterministic { relation, from } => format!("(deterministic {relation} {from})"),
        Claim::Confluent { relation, from } => format!("(confluent {relation} {from})"),
        Claim::Terminates { relation, from } => format!("(terminates {relation} {from})"),
        Claim::Invariant { relation, from, state, holds } => {
            format!(
                "(always {relation} {from} {state} {})",
                holds.iter().map(Text::as_str).collect::<Vec<_>>().join("\n")
            )
        }
        Claim::SameAnswers { left, right, program, right_program }
        | Claim::IncludedAnswers { left, right, program, right_program } => {
            let sign = if matches!(claim, Claim::SameAnswers { .. }) { "=" } else { "subset" };
            format!(
                "{{{sign} {{answers {left} {program}}} {{answers {right} {}}}}}",
                right_program.as_ref().unwrap_or(program)
            )
        }
        Claim::Simulation { left, right, from, right_from, related, steps, finally, measure } => {
            let field =
                |word, name: &Option<Text>| name.as_ref().map_or(String::new(), |name| format!(" ({word} {name})"));
            let right_from = right_from.as_ref().unwrap_or(from);
            let rest = field("finally", finally) + &field("measure", measure);
            format!("(simulation ({left} {from}) ({right} {right_from}) (related {related}) (steps \"{steps}\"){rest})")
        }
    });
    let conclusions = theorem.then.iter().cloned().chain(claim.map(|claim| theorem.name.with_value(&claim))).collect();
    item(Some(&theorem.name), &theorem.cite, &theorem.given, Statement::Conclusions(conclusions))
        .remarking(remarks([("", &theorem.about)]).into_iter().filter(|_| detail == Detail::Everything))
        .remarking((theorem.expect == Expectation::Refuted).then(|| "expected to be refuted".to_owned()))
}

impl Item {
    /// What it may be asked for by.
    pub fn names(&self) -> Vec<String> {
        match &self.statement {
            Statement::Productions(names, _) => names.clone(),
            _ => self.name.iter().cloned().collect(),
        }
    }

    /// The name, with the citation after it.
    pub fn label(&self) -> String {
        let cite = self.cite.as_ref().map(|cite| format!("({cite})"));
        self.name.iter().cloned().chain(cite).collect::<Vec<_>>().join(" ")
    }
}
