//! A table's listing as LaTeX: one figure, or definitions that a paper places by name.

use indexmap::IndexMap;

use super::{Line, Page, escape, flow, inference, name_columns};
use crate::notation::Role;
use crate::render::Printer;
use crate::render::listing::{Item, Section, Statement};
use crate::table::Text;

/// The columns of an em, of `::=`, and of an arrow with its spaces.
const EM: usize = 2;
const SIGN: usize = 5;
const ARROW: usize = 5;

struct Setter<'a> {
    printer: &'a Printer<'a>,
    /// The columns of a line.
    room: usize,
    /// The columns of the names in a grammar.
    names: usize,
}

fn indented(ems: usize, lines: impl IntoIterator<Item = Line>) -> String {
    lines.into_iter().map(|line| format!("\n  \\ctmore{{{ems}}}{{{}}}", line.text)).collect()
}

fn remark(remarks: &[String]) -> String {
    match remarks {
        [] => String::new(),
        _ => format!("\\par\\ctremark{{{}}}\\par\n", escape::text(&remarks.join("; "))),
    }
}

fn nonterminal(names: &[String]) -> Line {
    let columns = names.iter().map(|name| escape::italic_columns(name) + 1).sum();
    Line::new(
        format!("${}$", names.iter().map(|name| escape::metavariable(name)).collect::<Vec<_>>().join(", ")),
        columns,
    )
}

impl<'a> Setter<'a> {
    fn new(printer: &'a Printer<'a>, sections: &[Section], page: Page) -> Setter<'a> {
        let names = sections.iter().flat_map(|section| &section.items).filter_map(|item| match &item.statement {
            Statement::Productions(names, _) => Some(nonterminal(names).columns),
            _ => None,
        });
        let room = page.columns();
        Setter { printer, room, names: names.filter(|&columns| columns <= room / 5).max().unwrap_or(0) }
    }

    fn written(&self, text: &Text, role: Role, room: usize) -> Vec<Line> {
        let blocks = self.printer.written(text, role, room);
        flow(blocks.iter().map(Line::all_of), &Line::new("~", 1), room + SIGN).concat()
    }

    fn premises(&self, texts: &[Text], separator: &Line, room: usize) -> Vec<Vec<Line>> {
        flow(texts.iter().map(|text| self.written(text, Role::Premise, room)), separator, room)
    }

    fn two_sides(&self, item: &Item, left: &Text, sign: &str, right: &Text) -> String {
        let (sign, label) = (Line::new(format!("${{}}{sign}{{}}$"), ARROW), item.label());
        let mut lines = self.written(left, Role::Whole, self.room);
        let right = self.written(right, Role::Whole, self.room - EM - ARROW);
        let beside = self.room.saturating_sub(if label.is_empty() { 0 } else { name_columns(&label) + EM });
        let mut rest = String::new();
        match (&mut lines[..], &right[..]) {
            ([left], [right]) if left.columns + ARROW + right.columns <= beside => *left = left.then(&sign).then(right),
            _ => {
                rest += &indented(1, right.first().map(|first| sign.then(first)));
                rest += &indented(3, right.into_iter().skip(1));
            }
        }
        let conditions = self.premises(&item.given, &Line::new(r",\enspace ", 2), self.room - 4 * EM);
        match (&mut lines[..], &conditions.concat()[..]) {
            ([whole], [only]) if rest.is_empty() && whole.columns + 3 * EM + only.columns <= beside => {
                *whole = whole.then(&Line::new(r"\quad\ctif\ ", 0)).then(only);
            }
            _ => {
                for (row, mut lines) in conditions.iter().cloned().enumerate() {
                    let (first, last) = (0, lines.len() - 1);
                    lines[last].text += if row + 1 < conditions.len() { "," } else { "" };
                    lines[first].text.insert_str(0, if row == 0 { r"\llap{\ctif\ }" } else { "" });
                    rest += &indented(3, lines);
                }
            }
        }
        let first = lines.remove(0);
        format!("\\ctrule{{{}}}{{{}}}{{{}{rest}}}\n", escape::text(&label), first.text, indented(0, lines))
    }

    fn productions(&self, names: &[String], productions: &[Text]) -> String {
        let names = nonterminal(names);
        let margin = self.names.max(names.columns);
        let room = self.room.saturating_sub(margin + SIGN).max(self.room / 2);
        let alternatives = productions.iter().map(|text| self.written(text, Role::Whole, room));
        let mut out = String::from("\\ctgap\n");
        for (row, lines) in flow(alternatives, &Line::new(r"${}\;\mid\;{}$", 3), room).into_iter().enumerate() {
            for (number, line) in lines.into_iter().enumerate() {
                let (names, sign) = match (row, number) {
                    (0, 0) => (names.text.as_str(), "::="),
                    (_, 0) => ("", r"\mid"),
                    _ => ("", ""),
                };
                out += &format!("\\ctproduction{{{}}}{{{names}}}{{{sign}}}{{{}}}\n", margin as f64 / 2.0, line.text);
            }
        }
        out
    }

    fn inference(&self, item: &Item, conclusions: &[Text]) -> String {
        // A long name would leave the rule no room, so it goes above.
        let (label, is_long) = (item.label(), name_columns(&item.label()) > self.room / 3);
        let (heading, name) = match is_long {
            true => (format!("\\ctgap\\ctname{{{}}}\\par\\nobreak\\vspace{{-0.7em}}\n", escape::text(&label)), ""),
            false => (String::new(), label.as_str()),
        };
        let [above, below] = [&item.given[..], conclusions].map(|texts| {
            let rows = self.premises(texts, &Line::new(r"\qquad ", 2 * EM), self.room - name_columns(name));
            Line::boxed("ctrows", &rows.iter().map(|lines| Line::boxed("ctstack", lines)).collect::<Vec<_>>())
        });
        let end = if is_long { "\\par" } else { "%" };
        format!("{heading}\\ctdisplay{{{}}}{end}\n", inference(name, &above, &below).text)
    }

    fn item(&self, item: &Item) -> String {
        let statement = match &item.statement {
            Statement::Form(form) => format!("\\ctgap{}\n", indented(0, self.written(form, Role::Whole, self.room))),
            Statement::Reduction(from, to) => self.two_sides(item, from, r"\ctstep{\longrightarrow}", to),
            Statement::Equation(left, right) => self.two_sides(item, left, "=", right),
            Statement::Productions(names, productions) => self.productions(names, productions),
            Statement::Conclusions(conclusions) => self.inference(item, conclusions),
        };
        // Inference rules stand side by side, and a remark must not end up under a neighbour.
        let is_apart = matches!(item.statement, Statement::Conclusions(_)) && !item.remarks.is_empty();
        format!("{}{statement}{}", if is_apart { "\\par" } else { "" }, remark(&item.remarks))
    }
}

/// The printer's style must be LaTeX. Sections have headings if there are several.
pub(crate) fn rules(printer: &Printer<'_>, sections: &[Section], page: Page) -> String {
    let (setter, mut out) = (Setter::new(printer, sections, page), String::new());
    for section in sections {
        if section.is_whole && (sections.len() > 1 || !page.is_fragment) {
            let (initial, rest) = section.kind.split_at(1);
            let heading = format!("{}{rest} {}", initial.to_uppercase(), escape::text(&section.name));
            out += &format!("\n\\ctheading{{{}}}\n", heading.trim_end());
        }
        out.extend(section.is_whole.then(|| remark(&section.remarks)));
        out.extend(section.items.iter().map(|item| setter.item(item)));
    }
    page.file(&out)
}

/// A name as `\ctshow` takes it.
fn key(name: &str) -> String {
    name.replace(|character: char| "#%\\{}^".contains(character) || character.is_control(), "-")
}

/// A file that sets nothing, and defines each section and each item, alone and as `section/item`.
pub(crate) fn definitions(printer: &Printer<'_>, table: &str, sections: &[Section], page: Page) -> String {
    let (setter, table) = (Setter::new(printer, sections, page), key(table));
    // Each distinct text is defined once under a number, and a name stands for some of those.
    let (mut texts, mut names) = (indexmap::IndexSet::new(), IndexMap::<String, indexmap::IndexSet<usize>>::new());
    for section in sections {
        let owner = if section.name.is_empty() { section.kind } else { &section.name };
        for item in &section.items {
            let number = texts.insert_full(setter.item(item)).0;
            let own = item.names().into_iter().flat_map(|name| [format!("{owner}/{name}"), name]);
            own.chain([owner.to_owned()]).for_each(|name| _ = names.entry(key(&name)).or_default().insert(number));
        }
    }
    let width = page.width.round();
    let mut out =
        format!("% Written by contractum for a width of {width} pt. Place a part with \\ctshow{{{table}}}{{NAME}}.\n");
    for (number, text) in texts.iter().enumerate() {
        out += &format!("\\ctdefine{{{table}}}{{({number})}}{{%\n{text}}}%\n");
    }
    for (name, numbers) in names {
        let uses: String = numbers.iter().map(|number| format!("%\n  \\ctuse{{{table}}}{{({number})}}")).collect();
        out += &format!("\\ctdefine{{{table}}}{{{name}}}{{{uses}}}%\n");
    }
    out
}
