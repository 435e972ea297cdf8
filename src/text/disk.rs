//! What one command sees of the disk: which files it has read, and an editor's unsaved texts in place of some.
//!
//! Files are opened deep inside loading, extension and import, so this is kept with the thread and not handed down.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rustc_hash::FxHashMap;

/// A file or folder that was read, or looked for, as it was then.
pub(crate) struct Seen {
    pub path: PathBuf,
    state: Option<(SystemTime, u64)>,
}

#[derive(Default)]
struct View {
    /// By [`identity`].
    unsaved: FxHashMap<PathBuf, String>,
    seen: Vec<Seen>,
}

thread_local! {
    static VIEW: RefCell<Option<View>> = const { RefCell::new(None) };
}

fn state_of(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Seen {
    pub fn has_changed(&self) -> bool {
        state_of(&self.path) != self.state
    }
}

/// The one path of a file, however it is spelt, even if only its folder exists yet.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(path)
}

/// Runs `work` with these texts in place of their files, and tells what it read.
pub(crate) fn recording<T>(unsaved: FxHashMap<PathBuf, String>, work: impl FnOnce() -> T) -> (T, Vec<Seen>) {
    let outer = VIEW.replace(Some(View { unsaved, seen: Vec::new() }));
    let result = work();
    (result, VIEW.replace(outer).map_or_else(Vec::new, |view| view.seen))
}

/// To be called before a file or a folder is read.
pub(crate) fn note_reading(path: &Path) {
    VIEW.with_borrow_mut(|view| {
        view.iter_mut().for_each(|view| view.seen.push(Seen { path: path.to_owned(), state: state_of(path) }));
    });
}

pub(crate) fn unsaved_text(path: &Path) -> Option<String> {
    VIEW.with_borrow(|view| {
        view.as_ref().filter(|view| !view.unsaved.is_empty())?.unsaved.get(&identity(path)).cloned()
    })
}

pub(super) fn was_read(path: &Path) -> bool {
    let wanted = identity(path);
    VIEW.with_borrow(|view| view.iter().flat_map(|view| &view.seen).any(|seen| identity(&seen.path) == wanted))
}

/// A file's extension in small letters, since its case means nothing.
pub(crate) fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_string_lossy().to_lowercase())
}
