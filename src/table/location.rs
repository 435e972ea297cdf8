//! Where a file is: on disk, or built into the binary.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::text::{Error, Result, Source, identity, note_reading, unsaved_text};

const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Location {
    /// A path such as `semantics/lambda.ron`.
    Shipped(String),
    Disk(PathBuf),
}

/// The names of the shipped tables, sorted.
pub(crate) fn shipped_tables() -> Vec<&'static str> {
    let name = |path: &'static str| {
        let path = path.strip_prefix("semantics/")?;
        path.strip_suffix("/table.ron").or(path.strip_suffix(".ron")).filter(|name| !name.contains('/'))
    };
    let mut names: Vec<&str> = SHIPPED.iter().filter_map(|file| name(file.0)).collect();
    names.sort_unstable();
    names
}

impl Location {
    /// The shipped files at or under a path such as `models/lambda`.
    pub fn shipped_under(path: &str) -> Vec<Location> {
        let inside = |name: &str| name.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
        SHIPPED.iter().filter(|file| inside(file.0)).map(|file| Location::Shipped(file.0.to_owned())).collect()
    }

    /// The main file of a shipped table, or of one at a path. A path is relative to the file that mentions it, if any.
    pub fn of_table(name: &str, mentioned_in: Option<&Location>) -> Result<Location> {
        let shipped = Location::Shipped(format!("semantics/{}", name.strip_prefix("semantics/").unwrap_or(name)));
        let by_path = mentioned_in.map_or_else(|| Location::Disk(name.into()), |file| file.sibling(name));
        // A bare name means a shipped table, and anything like a path means the file first.
        let places = if name.contains(['/', '.']) { [by_path, shipped] } else { [shipped, by_path] };
        let found = places
            .iter()
            .flat_map(|base| ["", "/table.ron", ".ron"].map(|end| base.with_ending(end)))
            .find(Location::exists);
        found.ok_or_else(|| {
            let hint = format!("give the path of a .ron file, or one of: {}", shipped_tables().join(", "));
            Error::unknown("table", name, shipped_tables()).help(hint)
        })
    }

    fn with_ending(&self, ending: &str) -> Location {
        match self {
            Location::Shipped(path) => Location::Shipped(format!("{path}{ending}")),
            Location::Disk(path) => match ending.strip_prefix('/') {
                Some(file) => Location::Disk(path.join(file)),
                None => Location::Disk(PathBuf::from_iter([[path.as_os_str(), ending.as_ref()].join("".as_ref())])),
            },
        }
    }

    /// A path relative to this file's folder.
    pub fn sibling(&self, relative: &str) -> Location {
        match self {
            Location::Disk(path) => Location::Disk(path.parent().unwrap_or(Path::new("")).join(relative)),
            Location::Shipped(path) => {
                let mut parts: Vec<&str> = path.split('/').collect();
                for part in std::iter::once("..").chain(relative.split('/')) {
                    match part {
                        ".." => drop(parts.pop()),
                        "." | "" => {}
                        name => parts.push(name),
                    }
                }
                Location::Shipped(parts.join("/"))
            }
        }
    }

    /// How a file in this folder names the table whose main file this is.
    pub fn name_from(&self, folder: &Path) -> std::io::Result<String> {
        let path = match self {
            Location::Disk(path) => path.canonicalize()?,
            Location::Shipped(path) => {
                return Ok(path
                    .trim_start_matches("semantics/")
                    .trim_end_matches("/table.ron")
                    .trim_end_matches(".ron")
                    .to_owned());
            }
        };
        let folder = folder.canonicalize()?;
        let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let up: PathBuf = folder.components().skip(shared).map(|_| "..").collect();
        let up = if up.as_os_str().is_empty() { PathBuf::from(".") } else { up };
        let down: PathBuf = path.components().skip(shared).collect();
        Ok(up.join(down).to_string_lossy().into_owned())
    }

    pub fn exists(&self) -> bool {
        match self {
            Location::Disk(path) if path.exists() => !path.is_dir(),
            Location::Disk(path) => {
                // It matters to whoever watches for it to appear.
                note_reading(path);
                unsaved_text(path).is_some()
            }
            Location::Shipped(path) => SHIPPED.iter().any(|file| file.0 == path),
        }
    }

    /// Whether two locations are one file, however they are spelt.
    pub fn is_same_file(&self, other: &Location) -> bool {
        match (self, other) {
            (Location::Disk(a), Location::Disk(b)) => a == b || identity(a) == identity(b),
            _ => self == other,
        }
    }

    pub fn read(&self) -> Result<Arc<Source>> {
        match self {
            Location::Disk(path) => Source::open(path),
            Location::Shipped(path) => match SHIPPED.iter().find(|file| file.0 == path) {
                Some(file) => Ok(Source::new(path, file.1)),
                None => Err(Error::input(format!("no file {path} is shipped"))),
            },
        }
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Location::Shipped(path) => out.write_str(path),
            Location::Disk(path) => path.display().fmt(out),
        }
    }
}
