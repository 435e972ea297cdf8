//! The files that the editor has open, and the addresses by which it knows files.

use std::path::PathBuf;
use std::rc::Rc;

use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use super::family::{Family, main_file};
use super::index::File;
use super::lines::Lines;
use crate::table::{Location, Semantics, Table};
use crate::text::{Result, Source, identity, recording};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

struct Document {
    uri: String,
    text: String,
}

#[derive(Default)]
pub(super) struct Workspace {
    /// By the identity of their paths.
    open: IndexMap<PathBuf, Document>,
    /// Each table as it last loaded, for what is asked while it is half written.
    loaded: IndexMap<String, Rc<Semantics>>,
    /// Holds copies of the shipped files, so that the editor can show them.
    shipped: Option<tempfile::TempDir>,
}

/// A request about a place in a file.
pub(super) struct Question<'p> {
    pub file: File,
    pub lines: Lines,
    pub offset: usize,
    pub family: Family,
    pub params: &'p Value,
}

/// A text with no file yet gets a path of its own, in the current folder.
fn path_of(uri: &str) -> PathBuf {
    let Some(address) = uri.strip_prefix("file://") else { return identity(uri.replace(['/', '\\'], "-").as_ref()) };
    let path = percent_decode_str(&address[address.find('/').unwrap_or(0)..]).decode_utf8_lossy();
    identity(if cfg!(windows) { path.trim_start_matches('/') } else { &path }.as_ref())
}

impl Workspace {
    pub fn set(&mut self, uri: &str, text: &str) {
        self.open.insert(path_of(uri), Document { uri: uri.to_owned(), text: text.to_owned() });
    }

    pub fn close(&mut self, uri: &str) {
        self.open.shift_remove(&path_of(uri));
    }

    /// Runs `work` with the editor's texts in place of their files.
    pub fn with_unsaved<T>(&mut self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let unsaved = self.open.iter().map(|(path, document)| (path.clone(), document.text.clone())).collect();
        recording(unsaved, || work(self)).0
    }

    pub fn open_files(&self) -> Vec<Location> {
        self.open.keys().cloned().map(Location::Disk).collect()
    }

    pub fn question<'p>(&self, params: &'p Value) -> Option<Question<'p>> {
        let file = File::read(&Location::Disk(path_of(params["textDocument"]["uri"].as_str()?)))?;
        let lines = self.lines(&file.location, &file.source);
        let offset = lines.offset(&params["position"]);
        let family = Family::of(main_file(&file, offset, &self.open_files()));
        Some(Question { file, lines, offset, family, params })
    }

    fn document(&self, location: &Location) -> Option<&Document> {
        if let Location::Disk(path) = location { self.open.get(&identity(path)) } else { None }
    }

    pub fn lines(&self, location: &Location, source: &Source) -> Lines {
        match self.document(location) {
            Some(Document { text, .. }) => Lines::new(&Source::new("", text).text, text),
            None => Lines::new(&source.text, &source.text),
        }
    }

    pub fn uri(&mut self, location: &Location) -> Option<String> {
        let path = match location {
            _ if let Some(document) = self.document(location) => return Some(document.uri.clone()),
            Location::Disk(path) => identity(path),
            Location::Shipped(path) => self.shipped_folder()?.join(path),
        };
        let path = path.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
        Some(format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED_IN_PATHS)))
    }

    /// The copies are read-only, since they go when the server ends.
    fn shipped_folder(&mut self) -> Option<PathBuf> {
        if self.shipped.is_none() {
            let folder = tempfile::Builder::new().prefix("contractum-").tempdir().ok()?;
            for file in Location::shipped_under("semantics") {
                let path = folder.path().join(file.to_string());
                std::fs::create_dir_all(path.parent()?).ok()?;
                std::fs::write(&path, &file.read().ok()?.text).ok()?;
                let mut permissions = path.metadata().ok()?.permissions();
                permissions.set_readonly(true);
                std::fs::set_permissions(path, permissions).ok()?;
            }
            self.shipped = Some(folder);
        }
        self.shipped.as_ref().map(|folder| folder.path().to_owned())
    }

    pub fn load(&mut self, main: &Location) -> Result<Rc<Semantics>> {
        let semantics = Rc::new(Semantics::compile(Table::from_source(&main.read()?, main)?)?);
        self.loaded.insert(main.to_string(), semantics.clone());
        Ok(semantics)
    }

    /// The table as it is, or else as it last loaded.
    pub fn latest(&mut self, main: &Location) -> Option<Rc<Semantics>> {
        self.load(main).ok().or_else(|| self.loaded.get(&main.to_string()).cloned())
    }
}
