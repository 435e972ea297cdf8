use std::path::PathBuf;

use super::Status;
use super::terminal::{save, say};
use crate::table::Location;
use crate::text::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The table's name, or its path. The file gets the ending .ron
    name: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let mut file = self.name;
        if crate::text::extension(&file).is_none_or(|extension| extension != "ron") {
            file.as_mut_os_string().push(".ron");
        }
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        if name.starts_with('.') || name.contains(|c: char| c.is_control() || "\"\\".contains(c)) {
            return Err(Error::input(format!("{name:?} cannot name a table")));
        }
        if file.symlink_metadata().is_ok() {
            return Err(Error::input(format!("{} exists already, and is left as it is", file.display())));
        }
        save(
            &file,
            &Location::Shipped("semantics/templates/starter.ron".into()).read()?.text.replace("TABLE_NAME", &name),
        )?;
        say(format!("wrote {}", file.display()));
        Ok(Status::Done)
    }
}
