//! `require` and `provide`.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::{Datum, Meaning, Namespace, Program};
use crate::term::deep;
use crate::text::{Error, Result};

/// Collections that define no metafunctions, so that nothing is missed by not reading them.
const STANDARD_COLLECTIONS: &str = "racket redex redex-chk rackunit scheme mzlib mzscheme srfi syntax data pict slideshow \
    scribble scriblib file math compiler parser-tools texpict mred mrlib framework profile ffi setup net json xml plot";
/// Where Debian and Racket's own installer put packages, and those that hold Redex's models.
const PACKAGE_FOLDERS: [&str; 2] = ["/usr/share/racket/pkgs", "/usr/racket/share/pkgs"];
const MODEL_PACKAGES: [(&str, &str); 2] =
    [("redex-examples", "redex/examples/"), ("redex-benchmark", "redex/benchmark/models/")];

type Bindings = IndexMap<String, Meaning>;

/// The old and the new name in `name` or `[old new]`.
fn renaming(item: &Datum) -> (String, String) {
    match item.items() {
        [old, new] => (old.to_string(), new.to_string()),
        _ => (item.to_string(), item.to_string()),
    }
}

fn prefixed(prefix: &Datum, bindings: Bindings) -> Bindings {
    bindings.into_iter().map(|(name, meaning)| (format!("{prefix}{name}"), meaning)).collect()
}

impl Program {
    pub(super) fn require(&mut self, specifications: &[Datum], namespace: Namespace) -> Result<()> {
        for specification in specifications {
            let bindings = self.imports(specification, namespace)?;
            self.namespaces[namespace.0].imported.extend(bindings);
        }
        Ok(())
    }

    fn imports(&mut self, specification: &Datum, namespace: Namespace) -> Result<Bindings> {
        let known = self.unread.len();
        let mut inner = |specification: &Datum| deep(|| self.imports(specification, namespace));
        Ok(match specification.headed() {
            Some((word @ ("only-in" | "rename-in"), [from, names @ ..])) => {
                let mut all = inner(from)?;
                let pick =
                    |(old, new): (String, String)| (new, all.shift_remove(&old).unwrap_or(Meaning::External(old)));
                let named: Bindings = names.iter().map(renaming).map(pick).collect();
                if word == "rename-in" {
                    return Ok(all.into_iter().chain(named).collect());
                }
                self.narrow_unread(known, namespace, named.keys().cloned());
                named
            }
            Some(("except-in", [from, names @ ..])) => {
                inner(from)?.into_iter().filter(|(name, _)| !names.iter().any(|excepted| excepted.is(name))).collect()
            }
            Some(("subtract-in", [from, others @ ..])) => {
                let (all, others) = (inner(from)?, others.iter().map(inner).collect::<Result<Vec<_>>>()?);
                all.into_iter().filter(|(name, _)| others.iter().all(|other| !other.contains_key(name))).collect()
            }
            Some(("prefix-in", [prefix, from])) => prefixed(prefix, inner(from)?),
            Some(("combine-in", parts)) => {
                parts.iter().map(inner).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()
            }
            Some(("for-syntax" | "for-label" | "for-template" | "for-meta", _)) => Bindings::new(),
            _ => match self.module(specification, namespace)? {
                Some(module) => self.exports(module).inspect(|_| self.inherit_unread(module, namespace))?,
                None => Bindings::new(),
            },
        })
    }

    /// The file that a module path names.
    pub(super) fn file_named(&self, specification: &Datum, namespace: Namespace) -> Option<PathBuf> {
        let here = &self.files[self.namespaces[namespace.0].file].path;
        let folder = here.parent().unwrap_or(Path::new(""));
        match (specification.headed(), specification.string()) {
            (Some(("file", [name])), _) => name.string().map(|name| folder.join(name)),
            (_, Some(name)) => Some(folder.join(name)),
            _ => in_collections(collection_path(specification)?, here),
        }
    }

    /// The module that `names` lead to from `outer`.
    fn descend(&mut self, outer: Namespace, names: &[Datum]) -> Result<Option<Namespace>> {
        let Some((name, rest)) = names.split_first() else { return Ok(Some(outer)) };
        let next = match name.string() {
            Some(".") => Some(outer),
            Some(_) => self.namespaces[outer.0].parent,
            None => self.submodule(outer, &name.to_string())?,
        };
        next.map_or(Ok(None), |next| deep(|| self.descend(next, rest)))
    }

    /// Loads the module that a path names, unless it is one of Racket's own or cannot be found.
    fn module(&mut self, specification: &Datum, namespace: Namespace) -> Result<Option<Namespace>> {
        let found = match specification.headed() {
            Some(("submod", names @ [base, ..])) if matches!(base.string(), Some("." | "..")) => {
                self.descend(namespace, names)?
            }
            Some(("submod", [base, names @ ..])) => match deep(|| self.module(base, namespace))? {
                Some(outer) => self.descend(outer, names)?,
                None => return Ok(None),
            },
            Some(("quote", name @ [_])) => {
                match (self.descend(namespace, name)?, self.namespaces[namespace.0].parent) {
                    (None, Some(outer)) => self.descend(outer, name)?,
                    (found, _) => found,
                }
            }
            _ if collection_path(specification).is_some_and(is_standard) => return Ok(None),
            _ => return self.file_module(specification, namespace),
        };
        if found.is_none() {
            self.note_unread_module(specification, namespace, None, "it was not found".to_owned());
        }
        Ok(found)
    }

    fn file_module(&mut self, specification: &Datum, namespace: Namespace) -> Result<Option<Namespace>> {
        let Some(path) = self.file_named(specification, namespace) else {
            self.note_unread_module(specification, namespace, None, "it was not found".to_owned());
            return Ok(None);
        };
        let identity = |path: &Path| path.canonicalize().ok();
        // A model that is installed with Redex may name Redex's own files by a relative path.
        if identity(&path).is_some_and(|path| is_inside_redex(&path)) {
            return Ok(None);
        }
        match self
            .files
            .iter()
            .position(|known| identity(&known.path).is_some_and(|known| Some(known) == identity(&path)))
        {
            Some(known) if self.files[known].is_loaded => Ok(Some(self.files[known].namespace)),
            Some(_) => Err(Error::input(format!("a cycle of requires leads back to {specification}"))
                .at(specification.place.clone())),
            None => match self.read_or_note(&path, specification, namespace) {
                Some((source, forms)) => deep(|| self.load_file(path, source, forms)).map(Some),
                None => Ok(None),
            },
        }
    }

    fn exports(&mut self, module: Namespace) -> Result<Bindings> {
        // They are taken out meanwhile, so that modules which pass on each other's names come to an end.
        let provides = std::mem::take(&mut self.namespaces[module.0].provides);
        let bindings = self.provided(&provides, module);
        self.namespaces[module.0].provides = provides;
        bindings
    }

    fn provided(&mut self, specifications: &[Datum], namespace: Namespace) -> Result<Bindings> {
        let mut bindings = Bindings::new();
        for specification in specifications {
            let mut inner = |specifications: &[Datum]| deep(|| self.provided(specifications, namespace));
            let more = match specification.headed() {
                Some(("all-defined-out", _)) => self.namespaces[namespace.0].defined.clone(),
                Some(("combine-out" | "contract-out" | "protect-out", parts)) => inner(parts)?,
                Some(("prefix-out", [prefix, parts @ ..])) => prefixed(prefix, inner(parts)?),
                Some(("except-out", parts @ [_, ..])) => {
                    let excepted = inner(&parts[1..])?;
                    inner(&parts[..1])?.into_iter().filter(|(name, _)| !excepted.contains_key(name)).collect()
                }
                Some(("all-from-out", modules)) => modules
                    .iter()
                    .map(|module| self.imports(module, namespace))
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect(),
                Some(("struct-out" | "struct", [name, ..]))
                    if let Some(structure) = self.structure(name, namespace) =>
                {
                    let exported = |name: &Datum| Some((name.to_string(), self.meaning(name, namespace)?));
                    structure.names.iter().filter_map(exported).collect()
                }
                Some(("rename-out", pairs)) => {
                    let renamed =
                        |pair: &Datum| Some((renaming(pair).1, self.meaning(pair.items().first()?, namespace)?));
                    pairs.iter().filter_map(renamed).collect()
                }
                // A name, perhaps with its contract.
                _ => {
                    let name = specification.items().first().unwrap_or(specification);
                    self.meaning(name, namespace).map(|meaning| (name.to_string(), meaning)).into_iter().collect()
                }
            };
            bindings.extend(more);
        }
        Ok(bindings)
    }
}

/// The `a/b` of `a/b` or `(lib "a/b")`.
fn collection_path(specification: &Datum) -> Option<&str> {
    match specification.headed() {
        Some(("lib", [name])) => name.string(),
        _ => specification.symbol(),
    }
}

fn is_standard(module: &str) -> bool {
    STANDARD_COLLECTIONS.split(' ').any(|collection| module.split('/').next() == Some(collection))
        && !MODEL_PACKAGES.iter().any(|(_, collection)| module.starts_with(collection))
}

fn is_inside_redex(file: &Path) -> bool {
    file.parent().is_some_and(|folder| folder.ends_with("redex/private") || folder.ends_with("redex/benchmark/private"))
}

/// Whether a folder's `info.rkt` makes it the collection of this name.
fn is_collection(folder: &Path, name: &str) -> bool {
    let text = std::fs::read_to_string(folder.join("info.rkt")).unwrap_or_default();
    let words: Vec<&str> =
        text.split(|c: char| c.is_whitespace() || "()".contains(c)).filter(|it| !it.is_empty()).collect();
    words.windows(3).any(|words| words == ["define", "collection", &format!("\"{name}\"")])
}

/// A collection's file: under a folder that holds the requiring file, or among Redex's installed models.
fn in_collections(module: &str, requirer: &Path) -> Option<PathBuf> {
    let relative =
        format!("{}{}.rkt", module.trim_end_matches(".rkt"), if module.contains('/') { "" } else { "/main" });
    let ((collection, inside), requirer) = (relative.split_once('/')?, std::path::absolute(requirer).ok()?);
    let around = || requirer.ancestors().skip(1);
    let declared = around().filter(|folder| is_collection(folder, collection)).map(|folder| folder.join(inside));
    let installed =
        PACKAGE_FOLDERS.iter().flat_map(|folder| MODEL_PACKAGES.map(|(name, _)| Path::new(folder).join(name)));
    let roots = around().map(Path::to_owned).chain(installed);
    let beside = relative.strip_prefix("redex/examples/").map(|name| requirer.with_file_name(name));
    roots.map(|root| root.join(&relative)).chain(declared).chain(beside).find(|path| path.is_file())
}
