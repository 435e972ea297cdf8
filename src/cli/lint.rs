use serde_json::json;

use super::Status;
use super::terminal::say;
use crate::lint::{Finding, lint};
use crate::render::report::counted;
use crate::text::Result;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A shipped table's name, or the path of a table
    table: String,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let findings = lint(&self.table)?;
        if self.json {
            let entry = |found: &Finding| json!({"kind": found.category.name(), "message": found.message, "place": found.place.to_string(), "help": found.help});
            say(json!({"findings": findings.iter().map(entry).collect::<Vec<_>>()}));
        } else {
            findings.iter().for_each(|finding| say(format!("{finding}\n")));
            say(counted(findings.len() as u64, "finding"));
        }
        Ok(if findings.is_empty() { Status::Done } else { Status::Contradicted })
    }
}
