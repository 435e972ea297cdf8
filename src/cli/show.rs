use serde_json::json;

use super::Status;
use super::arguments::Looks;
use super::terminal::say;
use crate::render::listing::{Detail, Item, Section, sections};
use crate::table::Semantics;
use crate::text::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// Show only these: relations, judgments, functions, rules, theorems or nonterminals, or a kind such as `grammar`
    names: Vec<String>,
    /// Show only this relation
    #[arg(long, short, value_name = "R")]
    relation: Option<String>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    looks: Looks,
}

impl Arguments {
    pub fn run(mut self) -> Result<Status> {
        let semantics = Semantics::load(&self.table)?;
        self.names.extend(self.relation);
        let (mut display, sections) =
            (self.looks.display(&semantics)?, sections(&semantics, &self.names, Detail::Everything)?);
        let about = semantics.table.about.as_ref().map_or(String::new(), |about| about.one_line());
        if self.json {
            display.palette = crate::render::Palette::None;
            let item = |item: &Item| json!({"name": item.name, "cite": item.cite, "text": display.item(item).trim()});
            let section = |section: &Section| json!({"kind": section.kind, "name": section.name, "items": section.items.iter().map(item).collect::<Vec<_>>()});
            say(
                json!({"name": semantics.name(), "about": about, "sections": sections.iter().map(section).collect::<Vec<_>>()}),
            );
        } else {
            let title = self
                .names
                .is_empty()
                .then(|| format!("{}: {about}", semantics.name()).trim_end_matches(": ").to_owned());
            say(title
                .into_iter()
                .chain(sections.iter().map(|section| display.section(section)))
                .collect::<Vec<_>>()
                .join("\n\n"));
        }
        Ok(Status::Done)
    }
}
