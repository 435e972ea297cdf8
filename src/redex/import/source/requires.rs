//! `require` and `provide`.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::{Datum, Meaning, Namespace, Program};
use crate::term::deep;
use crate::text::{Error, Result};

/// Collections that define no metafunctions, so that nothing is missed by not reading them.
const STANDARD_COLLECTIONS: [&str; 21] = [
    "racket",
    "redex",
    "rackunit",
    "scheme",
    "mzlib",
    "srfi",
    "syntax",
    "data",
    "pict",
    "slideshow",
    "scribble",
    "file",
    "math",
    "compiler",
    "parser-tools",
    "mzscheme",
    "texpict",
    "mred",
    "profile",
    "ffi",
    "setup",
];
/// Where Debian and Racket's own installer put the `redex/examples` collection.
const EXAMPLE_ROOTS: [&str; 2] = ["/usr/share/racket/pkgs/redex-examples", "/usr/racket/share/pkgs/redex-examples"];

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
    pub(super) fn require(&mut self, specifications: &[Datum], namespace: Namespace, file: usize) -> Result<()> {
        for specification in specifications {
            let bindings = self.imports(specification, file)?;
            self.namespaces[namespace.0].imported.extend(bindings);
        }
        Ok(())
    }

    fn imports(&mut self, specification: &Datum, file: usize) -> Result<Bindings> {
        let mut inner = |specification: &Datum| deep(|| self.imports(specification, file));
        Ok(match specification.headed() {
            Some((word @ ("only-in" | "rename-in"), [from, names @ ..])) => {
                let mut all = inner(from)?;
                let pick =
                    |(old, new): (String, String)| (new, all.shift_remove(&old).unwrap_or(Meaning::External(old)));
                let named: Bindings = names.iter().map(renaming).map(pick).collect();
                if word == "only-in" { named } else { all.into_iter().chain(named).collect() }
            }
            Some(("except-in", [from, names @ ..])) => {
                inner(from)?.into_iter().filter(|(name, _)| !names.iter().any(|excepted| excepted.is(name))).collect()
            }
            Some(("prefix-in", [prefix, from])) => prefixed(prefix, inner(from)?),
            Some(("combine-in", parts)) => {
                parts.iter().map(inner).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()
            }
            Some(("for-syntax" | "for-label" | "for-template" | "for-meta", _)) => Bindings::new(),
            Some(("submod", [base, rest @ ..])) if base.string() == Some("..") && rest.is_empty() => Bindings::new(),
            _ => match self.module(specification, file)? {
                Some(module) => self.exports(module)?,
                None => Bindings::new(),
            },
        })
    }

    /// Loads the file that a module path names, unless it is one of Racket's own or cannot be found.
    fn module(&mut self, specification: &Datum, file: usize) -> Result<Option<usize>> {
        let here = &self.files[file].path;
        let folder = here.parent().unwrap_or(Path::new(""));
        let path = match (specification.headed(), specification.string()) {
            (Some(("file", [name])), _) => name.string().map(|name| folder.join(name)),
            (_, Some(name)) => Some(folder.join(name)),
            (Some(("lib", [name])), _) if is_standard(name.string().unwrap_or_default()) => return Ok(None),
            (Some(("lib", [name])), _) => name.string().and_then(|name| in_collections(name, here)),
            _ if specification.symbol().is_some_and(is_standard) => return Ok(None),
            _ => specification.symbol().and_then(|name| in_collections(name, here)),
        };
        let Some(path) = path else {
            self.doubt_module(specification, None, "it was not found".to_owned());
            return Ok(None);
        };
        let identity = |path: &Path| path.canonicalize().ok();
        match self
            .files
            .iter()
            .position(|known| identity(&known.path).is_some_and(|known| Some(known) == identity(&path)))
        {
            Some(known) if self.files[known].is_loaded => Ok(Some(known)),
            Some(_) => Err(Error::input(format!("a cycle of requires leads back to {specification}"))
                .at(specification.place.clone())),
            None => match self.read_or_doubt(&path, specification) {
                Some((source, forms)) => deep(|| self.load_file(path, source, forms)).map(Some),
                None => Ok(None),
            },
        }
    }

    fn exports(&mut self, file: usize) -> Result<Bindings> {
        let provides = self.namespaces[self.files[file].namespace.0].provides.clone();
        self.provided(&provides, file)
    }

    fn provided(&mut self, specifications: &[Datum], file: usize) -> Result<Bindings> {
        let namespace = self.files[file].namespace;
        let mut bindings = Bindings::new();
        for specification in specifications {
            let mut inner = |specifications: &[Datum]| deep(|| self.provided(specifications, file));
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
                    .map(|module| self.imports(module, file))
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect(),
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

fn is_standard(module: &str) -> bool {
    STANDARD_COLLECTIONS.contains(&module.split('/').next().unwrap_or(module)) && !module.starts_with("redex/examples/")
}

/// A collection's file: under a folder that holds the requiring file, or among Redex's installed examples.
fn in_collections(module: &str, requirer: &Path) -> Option<PathBuf> {
    let relative =
        format!("{}{}.rkt", module.trim_end_matches(".rkt"), if module.contains('/') { "" } else { "/main" });
    let requirer = std::path::absolute(requirer).ok()?;
    let roots = requirer.ancestors().skip(1).chain(EXAMPLE_ROOTS.iter().map(Path::new));
    let beside = relative.strip_prefix("redex/examples/").map(|name| requirer.with_file_name(name));
    roots.map(|root| root.join(&relative)).chain(beside).find(|path| path.is_file())
}
