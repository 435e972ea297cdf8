use std::io::Write;
use std::path::Path;

use super::{Error, Result};

/// Writes a file whole or not at all, so that a failure leaves an existing file untouched.
pub(crate) fn save(path: &Path, contents: &str) -> Result<()> {
    replace(path, contents).map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))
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
