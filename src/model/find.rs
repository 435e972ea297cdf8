//! Where model files are.

use std::path::Path;

use super::{Case, read};
use crate::table::{Location, Semantics, Table};
use crate::text::{Error, Result, extension, note_reading};

/// Links can make a folder hold itself.
const MAX_DEPTH: usize = 32;

fn gather(folder: &Path, depth: usize, found: &mut Vec<Location>) -> std::io::Result<()> {
    note_reading(folder);
    let mut entries = std::fs::read_dir(folder)?.collect::<std::io::Result<Vec<_>>>()?;
    entries.sort_by_key(std::fs::DirEntry::path);
    for entry in entries {
        let path = entry.path();
        if entry.file_type()?.is_dir() && depth > 0 {
            gather(&path, depth - 1, found)?;
        } else if extension(&path).is_some_and(|extension| extension == "model") {
            found.push(Location::Disk(path));
        }
    }
    Ok(())
}

/// A file, the models in a folder, or failing those the shipped ones at a path such as `models/minml`.
pub(crate) fn files_at(path: &Path) -> Result<Vec<Location>> {
    let mut found = Vec::new();
    if path.is_dir() {
        gather(path, MAX_DEPTH, &mut found)
            .map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))?;
    } else if path.exists() {
        found.push(Location::Disk(path.to_owned()));
    } else {
        note_reading(path);
        found = Location::shipped_under(path.to_string_lossy().trim_end_matches('/'));
    }
    if found.is_empty() {
        return Err(Error::input(format!("there is no model file at {}", path.display())));
    }
    Ok(found)
}

/// The files in which a table's models may be: for one on disk, those beside it and in a `models` folder there.
fn files_for(table: &Location, name: &str) -> Vec<Location> {
    let Location::Disk(path) = table else { return Location::shipped_under(&format!("models/{name}")) };
    let (folder, mut found) =
        (path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")), Vec::new());
    gather(folder, 0, &mut found).and_then(|()| gather(&folder.join("models"), MAX_DEPTH, &mut found)).ok();
    found
}

/// The cases written for the tables that this one extends. Those that it still passes test it too.
pub(crate) fn inherited(semantics: &Semantics, location: &Location) -> Vec<Case> {
    let parent = |(table, location): &(Table, Location)| {
        let location = Location::of_table(table.extends.as_ref()?.as_str(), Some(location)).ok()?;
        Some((Table::from_source(&location.read().ok()?, &location).ok()?, location))
    };
    let ancestors = std::iter::successors(Some((semantics.table.clone(), location.clone())), parent).skip(1);
    ancestors.flat_map(|(table, location)| cases_of(&location, table.name())).collect()
}

/// The cases written for a table. Files that cannot be read are passed over, since they may be meant for another.
pub(crate) fn cases_of(table: &Location, name: &str) -> Vec<Case> {
    let files = files_for(table, name);
    files.iter().filter_map(|file| read(file).ok()).flatten().filter(|case| case.table.is_same_file(table)).collect()
}
