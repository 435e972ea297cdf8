//! A table's listing as text.

use super::listing::{Item, Section, Statement};
use super::print::{Highlight, columns};
use super::trace::Display;
use crate::notation::Role;
use crate::table::Text;

impl Display<'_> {
    /// A string of a rule, whose lines after the first are indented by `margin`.
    fn set(&self, text: &Text, role: Role, margin: usize) -> String {
        let blocks = self.printer.written(text, role, self.width.saturating_sub(margin).max(20));
        blocks.iter().map(|block| self.palette.block(block, &[], margin)).collect::<Vec<_>>().join(" ")
    }

    fn written(&self, text: &Text, margin: usize) -> String {
        self.set(text, Role::Whole, margin)
    }

    pub fn section(&self, section: &Section) -> String {
        let name = section.form.as_ref().map_or(section.name.clone(), |form| self.written(form, 4));
        let mut lines = vec![self.palette.word(Highlight::Redex, format!("{} {name}", section.kind).trim_end())];
        lines.extend(
            (!section.remarks.is_empty())
                .then(|| format!("  {}", self.palette.word(Highlight::Faint, &section.remarks.join("; ")))),
        );
        lines.extend(section.items.iter().map(|item| self.item(item)));
        lines.join("\n")
    }

    pub fn item(&self, item: &Item) -> String {
        let label = self.palette.word(Highlight::Rule, &item.label());
        let heading = if item.label().is_empty() { String::new() } else { format!("  {label}\n") };
        let conditions: String =
            item.given.iter().map(|premise| format!("\n        if {}", self.set(premise, Role::Premise, 11))).collect();
        let two_sides = |left: &Text, sign: &str, right: &Text| {
            let (left, right) = (self.written(left, 4), self.written(right, 8));
            let fits =
                !left.contains('\n') && !right.contains('\n') && columns(&left) + columns(&right) + 7 <= self.width;
            format!("{heading}    {left}{}{sign} {right}{conditions}", if fits { " " } else { "\n      " })
        };
        let body = match &item.statement {
            Statement::Form(form) => format!("  {}", self.written(form, 2)),
            Statement::Reduction(from, to) => two_sides(from, "→", to),
            Statement::Equation(left, right) => two_sides(left, "=", right),
            Statement::Productions(names, productions) => {
                let mut text = format!("  {} ::=", names.join(", "));
                let margin = columns(&text) - 2;
                for (position, production) in
                    productions.iter().map(|production| self.written(production, margin + 3)).enumerate()
                {
                    let is_full = text.lines().last().map_or(0, columns) + columns(&production) + 3 > self.width;
                    text += &match (position, is_full) {
                        (0, _) => format!(" {production}"),
                        (_, true) => format!("\n{:margin$} | {production}", ""),
                        (_, false) => format!(" | {production}"),
                    };
                }
                text
            }
            Statement::Conclusions(conclusions) => {
                let lines = |texts: &[Text]| {
                    texts.iter().map(|text| format!("    {}\n", self.set(text, Role::Premise, 4))).collect::<String>()
                };
                let (above, below) = (lines(&item.given), lines(conclusions));
                let width = above.lines().chain(below.lines()).map(columns).max().unwrap_or(0).saturating_sub(4);
                format!("\n{above}    {} {label}\n{}", "─".repeat(width), below.trim_end())
            }
        };
        let remarks = self.palette.word(Highlight::Faint, &item.remarks.join("; "));
        match item.statement {
            _ if item.remarks.is_empty() => body,
            Statement::Form(_) => format!("{body}  {remarks}"),
            _ => format!("{body}\n        {remarks}"),
        }
    }
}
