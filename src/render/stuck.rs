//! Explanations as text: why a state is stuck, why a goal fails, and how one holds.

use super::{Display, Highlight};
use crate::engine::Inference;
use crate::explain::{Asked, Miss, Obstacle};
use crate::table::ir::RuleId;
use crate::term::Store;
use crate::text::Result;

/// Of a long chain of goals, this many are shown at each end.
const CHAIN_ENDS: usize = 6;
const DEEPEST_INDENT: usize = 30;

impl Display<'_> {
    fn rule(&self, rule: RuleId) -> String {
        self.palette.word(Highlight::Rule, &self.semantics.rules[rule as usize].name)
    }

    pub fn miss(&self, store: &Store, miss: &Miss) -> String {
        let place = &self.semantics.rules[miss.rule as usize].place;
        let heading =
            format!("  {} {}", self.rule(miss.rule), self.palette.word(Highlight::Faint, &format!("({place})")));
        let reason = self.wrapped(&format!("    {}", miss.reason));
        format!("{heading}\n{reason}{}", self.obstacles(store, &miss.obstacles, 6))
    }

    /// Lines that each start with a line break.
    pub fn obstacles(&self, store: &Store, chain: &[Obstacle], margin: usize) -> String {
        let mut out = String::new();
        for (position, obstacle) in chain.iter().enumerate() {
            if position < CHAIN_ENDS || position + CHAIN_ENDS >= chain.len() {
                let rule = obstacle.rule.map_or(String::new(), |rule| format!("{}: ", self.rule(rule)));
                let goal = match &obstacle.goal {
                    Asked::Judgment(form) => self.printer.short(store, *form, 200).text,
                    Asked::Call(call) => call.clone(),
                };
                out += &format!("\n{0:margin$}{goal}\n{0:margin$}  {rule}{1}", "", obstacle.reason);
            } else if position == CHAIN_ENDS {
                out += &format!("\n{:margin$}… {} more goals", "", chain.len() - 2 * CHAIN_ENDS);
            }
        }
        out
    }

    /// Each conclusion after its rule's name, with its premises indented below.
    pub fn derivation(&self, store: &Store, lines: &[Inference]) -> Result<String> {
        let line = |line: &Inference| {
            let indent = 2 * line.depth.min(DEEPEST_INDENT);
            let margin = indent + self.semantics.rules[line.rule as usize].name.chars().count() + 2;
            Ok(format!("{:indent$}{}  {}", "", self.rule(line.rule), self.term(store, line.conclusion, margin)?))
        };
        Ok(lines.iter().map(line).collect::<Result<Vec<_>>>()?.join("\n"))
    }
}
