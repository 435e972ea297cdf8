use std::io::Write;
use std::path::{Path, PathBuf};

use super::disk::was_read;
use super::{Error, Result, Source, extension};

/// Refuses to let a command write over its own input.
pub(crate) fn require_unread(path: &Path) -> Result<()> {
    if path.is_file() && was_read(path) {
        let error = Error::input(format!("{} is one of this command's inputs, and is left as it is", path.display()));
        return Err(error.help("give another name to write to"));
    }
    Ok(())
}

/// Writes a file whole or not at all. A table, a model or a Racket file that was there is kept under a numbered name,
/// which is given back.
pub(crate) fn save(path: &Path, contents: &str) -> Result<Option<PathBuf>> {
    require_unread(path)?;
    let write = || keep_a_copy(path, contents).and_then(|copy| replace(path, contents).map(|()| copy));
    write().map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))
}

/// Whether a person may have written or edited a file, by its name or by what it says.
fn is_someones_work(path: &Path, bytes: &[u8]) -> bool {
    let is_source = |text: &str| {
        let table = || text.contains("version:") && text.contains("name:");
        text.contains("#lang ") || text.contains(";! version") || table()
    };
    extension(path).is_some_and(|extension| ["ron", "model", "rkt", "scm"].contains(&extension.as_str()))
        || Source::read("", bytes).is_ok_and(|source| is_source(&source.text))
}

fn keep_a_copy(path: &Path, contents: &str) -> std::io::Result<Option<PathBuf>> {
    let old = if path.is_file() { std::fs::read(path)? } else { Vec::new() };
    if old.is_empty() || old == contents.as_bytes() || !is_someones_work(&super::identity(path), &old) {
        return Ok(None);
    }
    for number in 1.. {
        let mut copy = path.to_owned();
        copy.as_mut_os_string().push(format!(".{number}"));
        if copy.symlink_metadata().is_err() {
            std::fs::copy(path, &copy).inspect_err(|_| drop(std::fs::remove_file(&copy)))?;
        }
        if copy.is_file() && std::fs::read(&copy).is_ok_and(|kept| kept == old) {
            return Ok(Some(copy));
        }
    }
    Ok(None)
}

fn replace(path: &Path, contents: &str) -> std::io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe cannot be replaced by renaming.
        return std::fs::write(path, contents);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as an ordinary file, so that it gets the usual permissions and not a temporary file's private ones.
    let draft = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name));
    let mut draft = draft.map_err(|cause| std::io::Error::from(cause.kind()))?;
    draft.write_all(contents.as_bytes())?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&target).map(drop).map_err(|failure| failure.error)
}
