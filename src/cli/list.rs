use serde_json::json;

use super::Status;
use super::terminal::say;
use crate::table::{Location, Table, shipped_tables};
use crate::text::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// List the shipped models. Any command takes their paths, wherever it is run
    #[arg(long)]
    models: bool,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        if self.models {
            let paths: Vec<String> = Location::shipped_under("models").iter().map(Location::to_string).collect();
            say(if self.json { json!({"models": paths}).to_string() } else { paths.join("\n") });
            return Ok(Status::Done);
        }
        let mut entries = Vec::new();
        for name in shipped_tables() {
            let table = Table::load(name, None)?;
            let resolved = table.resolved_relations()?;
            let relations: Vec<&str> = resolved
                .iter()
                .filter(|relation| relation.hidden != Some(true))
                .map(|relation| relation.name.as_str())
                .collect();
            let about = table.about.as_ref().map_or(String::new(), |about| about.one_line());
            if !self.json {
                say(format!("{name:20}{about}\n{:20}relations: {}", "", relations.join(", ")));
            }
            entries.push(json!({"name": name, "about": about, "relations": relations}));
        }
        if self.json {
            say(json!({"tables": entries}));
        }
        Ok(Status::Done)
    }
}
