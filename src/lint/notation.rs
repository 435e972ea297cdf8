//! Notation that never applies, that leaves out a part, or that prints two terms alike.

use indexmap::IndexMap;

use super::written::Definition;
use super::{Category, Finding};
use crate::notation::{Bracket, Entry, Misreading, Node, Notation, Reader, Role, Shape, Stage, Subject};
use crate::render::{Layout, Printer, Style};
use crate::table::Semantics;
use crate::table::ir::Sort;
use crate::term::{Dialect, Store, Syntax, Term, read_one};
use crate::text::Result;

/// The most terms of one nonterminal that are printed and read back.
const MOST_SAMPLES: usize = 3000;

pub(super) fn find(semantics: &Semantics, definitions: &[Definition<'_>]) -> Result<Vec<Finding>> {
    if semantics.table.notation.is_empty() {
        return Ok(Vec::new());
    }
    let notation = Notation::new(semantics)?;
    let sorts = (0..semantics.nonterminals.len() as u32).map(Sort::Nonterminal);
    let grammar: IndexMap<Sort, Vec<Shape>> = sorts.map(|sort| (sort, notation.productions(sort))).collect();
    let mut used: Vec<&Entry> = grammar.values().flatten().flat_map(|shape| notation.entries_for(shape)).collect();
    for definition in definitions {
        let forms: Vec<Syntax> = definition.fields.iter().filter_map(|field| field.read().ok()).collect();
        for part in definition.rules.iter().flat_map(|rule| rule.parts()).map(|part| part.1).chain(&forms) {
            used.extend(notation.find(Node::Written(part), Role::Whole).map(|found| found.entry));
        }
    }
    // Where any term may stand, so may a form that the table never mentions.
    let is_open = grammar.values().flatten().any(|shape| *shape == Shape::Part(Sort::Any));
    let mut findings = Vec::new();
    for entry in notation.stated() {
        let form = entry.form.one_line();
        if let Some(part) = entry.omitted().find(|&part| part != "_") {
            let message = format!("the text of `{form}` leaves out `{part}`, so different terms print alike");
            findings
                .push(finding(entry, message).help("show the part, or write `_` for it to leave it out on purpose"));
        } else if !is_open && !used.iter().any(|&other| std::ptr::eq(other, entry)) {
            let message = format!("the notation of `{form}` never applies");
            findings.push(
                finding(entry, message).help("no production or rule has this form, or an earlier entry takes it"),
            );
        }
    }
    findings.extend(lookalikes(semantics, &notation, &Samples::new(&grammar))?);
    Ok(findings)
}

fn finding(entry: &Entry, message: String) -> Finding {
    Finding::new(Category::Notation, entry.form.place(), message)
}

/// Small terms, as S-expressions.
struct Samples<'g> {
    grammar: &'g IndexMap<Sort, Vec<Shape>>,
    smallest: IndexMap<Sort, String>,
}

impl<'g> Samples<'g> {
    fn new(grammar: &'g IndexMap<Sort, Vec<Shape>>) -> Samples<'g> {
        let mut samples = Samples { grammar, smallest: IndexMap::new() };
        loop {
            let smallest = |(&sort, shapes): (&Sort, &Vec<Shape>)| {
                Some((sort, shapes.iter().filter_map(|shape| samples.small(shape, 0)).min_by_key(String::len)?))
            };
            let found: Vec<_> =
                grammar.iter().filter(|it| !samples.smallest.contains_key(it.0)).filter_map(smallest).collect();
            if found.is_empty() {
                return samples;
            }
            samples.smallest.extend(found);
        }
    }

    /// A term of a shape, with sequences of this length.
    fn small(&self, shape: &Shape, length: usize) -> Option<String> {
        Some(match shape {
            Shape::Word(name, _) => {
                Syntax { form: crate::term::Form::Symbol(name.clone()), start: 0, end: 0 }.to_string()
            }
            Shape::Atom(text) => text.clone(),
            Shape::Part(Sort::Any | Sort::Integer | Sort::Natural) => "1".to_owned(),
            Shape::Part(Sort::String) => r#""s""#.to_owned(),
            Shape::Part(Sort::Boolean) => "#t".to_owned(),
            Shape::Part(Sort::Symbol | Sort::Variable) => "z0".to_owned(),
            Shape::Part(sort) => self.smallest.get(sort)?.clone(),
            Shape::Group(bracket, items) => {
                group(*bracket, &self.items(items, length)?.into_iter().map(|it| it.1).collect::<Vec<_>>())
            }
        })
    }

    fn items<'s>(&self, items: &'s [(Shape, bool)], length: usize) -> Option<Vec<(&'s Shape, String)>> {
        let shapes = items.iter().flat_map(|(shape, repeats)| vec![shape; if *repeats { length } else { 1 }]);
        shapes.map(|shape| Some((shape, self.small(shape, length)?))).collect()
    }

    /// A term of each production, with sequences of each small length.
    fn single(&self, sort: Sort) -> Vec<String> {
        let shapes = self.grammar.get(&sort).into_iter().flatten();
        shapes
            .flat_map(|shape| (0..3).filter_map(|length| self.small(shape, length)))
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect()
    }

    /// Each production with each production in each of its places.
    fn nested(&self, sort: Sort) -> Vec<String> {
        let mut found = Vec::new();
        for shape in &self.grammar[&sort] {
            let Shape::Group(bracket, items) = shape else { continue };
            let (shapes, plain): (Vec<&Shape>, Vec<String>) = self.items(items, 1).into_iter().flatten().unzip();
            for (position, shape) in shapes.into_iter().enumerate() {
                let &Shape::Part(inner) = shape else { continue };
                let with = |inner| group(*bracket, &[&plain[..position], &[inner], &plain[position + 1..]].concat());
                found.extend(self.single(inner).into_iter().map(with));
            }
        }
        found
    }
}

fn group(bracket: Bracket, items: &[String]) -> String {
    format!("{}{})", if let Bracket::Group(kind) = bracket { kind.opener() } else { "(" }, items.join(" "))
}

/// Prints small terms of each nonterminal, to find text that has two readings and LaTeX that two terms share.
fn lookalikes(semantics: &Semantics, notation: &Notation<'_>, samples: &Samples<'_>) -> Result<Vec<Finding>> {
    let goals: Vec<Shape> = samples.grammar.keys().map(|&sort| Shape::Part(sort)).collect();
    let (reader, mut store) = (Reader::new(notation, &goals, Stage::State), semantics.seed.clone());
    let (text, latex) = (Printer::new(semantics, Style::Text)?, Printer::new(semantics, Style::Latex)?);
    let mut findings = Vec::new();
    let mut report = |printed: &str, readings: [&Syntax; 2], help: &str| {
        let entry = readings.iter().find_map(|reading| stated_entry(notation, reading));
        let message = format!("`{}` and `{}` both print as `{printed}`", readings[0], readings[1]);
        findings.extend(entry.map(|entry| finding(entry, message).help(help)));
    };
    let mut print = |printer: &Printer<'_>, sample: &str| {
        let syntax = read_one(sample, Dialect::Program).ok()?;
        let symbol = |store: &mut Store, name: &str| if name == "hole" { Term::HOLE } else { store.symbol(name) };
        let term = syntax.to_term(&mut store, &symbol).ok()?;
        Some((printer.term(&store, term, Layout::width(usize::MAX)).ok()?.text, syntax, term))
    };
    for (goal, &sort) in samples.grammar.keys().enumerate() {
        let single = samples.single(sort);
        for (printed, ..) in
            single.iter().chain(&samples.nested(sort)).take(MOST_SAMPLES).filter_map(|it| print(&text, it))
        {
            if let Err(Misreading::Ambiguous(both)) = reader.read(goal, &printed, 0..printed.len()) {
                let help = "give them different words, or a `precedence` and an `associativity`";
                report(&printed[both[0].start..both[0].end], [&both[0], &both[1]], help);
            }
        }
        let mut seen: IndexMap<String, (Syntax, Term)> = IndexMap::new();
        for (printed, syntax, term) in single.iter().filter_map(|sample| print(&latex, sample)) {
            match seen.get(&printed) {
                // A set or a map with a repeated element is the same term.
                Some((_, same)) if *same == term => {}
                Some((other, _)) => report(&printed, [&syntax, other], "give them different `latex`"),
                None => drop(seen.insert(printed, (syntax, term))),
            }
        }
    }
    Ok(findings)
}

/// The outermost of the table's own entries that prints a part of a term, unless it leaves something out and so is
/// known to print terms alike.
fn stated_entry<'n>(notation: &'n Notation<'_>, term: &Syntax) -> Option<&'n Entry> {
    let is_stated = |entry: &&Entry| notation.stated().iter().any(|stated| std::ptr::eq(stated, *entry));
    match notation.find(Node::Written(term), Role::Part).map(|found| found.entry).filter(is_stated) {
        Some(entry) => Some(entry).filter(|entry| entry.subject == Subject::Term && entry.omitted().next().is_none()),
        None => term.items().iter().find_map(|item| stated_entry(notation, item)),
    }
}
