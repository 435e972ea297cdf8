//! A file and those it requires, as definitions and other statements.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::Datum;
use super::doubts::Doubt;
use super::macros::{EXPANSION_BUDGET, Macro};
use super::read::{read, snippet};
use crate::redex::import::remark::{Attempt, Gap, Remarks, Severity};
use crate::term::deep;
use crate::text::{Result, Source};

/// Racket's own functions, defined in terms of the few that are built-ins of a table.
const LIBRARY: &str = concat!(
    include_str!("../escape/library/numbers.rkt"),
    include_str!("../escape/library/lists.rkt"),
    include_str!("../escape/library/text.rkt"),
    include_str!("../escape/library/values.rkt"),
    include_str!("../escape/library/redex.rkt"),
);

const MAX_INCLUDES: usize = 1000;

pub(crate) type DefinitionId = usize;

/// A module, submodule or block, as a place to look names up from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Namespace(pub(super) usize);

pub(crate) enum Kind {
    Language,
    Metafunction,
    Judgment,
    Relation,
    Term,
    /// A Racket function.
    Function,
    /// Any other Racket value.
    Constant,
    Macro(Macro),
    /// A macro that runs Racket code.
    Transformer,
    /// Whatever a form with no translation defines.
    Unknown(Gap),
}

pub(crate) struct Definition {
    pub kind: Kind,
    pub name: Datum,
    /// The whole form of a Redex definition; the expression of a `define`, which for a function is a `lambda`.
    pub form: Datum,
    pub namespace: Namespace,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Meaning {
    Defined(DefinitionId),
    /// A name from Racket, Redex or another library, as it is spelt there.
    External(String),
}

#[derive(Default)]
pub(super) struct Names {
    pub parent: Option<Namespace>,
    pub defined: IndexMap<String, Meaning>,
    pub imported: IndexMap<String, Meaning>,
    pub provides: Vec<Datum>,
}

pub(super) struct File {
    pub path: PathBuf,
    pub source: Arc<Source>,
    pub namespace: Namespace,
    pub is_loaded: bool,
}

pub(crate) struct Program {
    pub definitions: Vec<Definition>,
    /// The main file's forms that define nothing: its tests, among others.
    pub statements: Vec<(Datum, Namespace)>,
    /// The names of the main file's submodules.
    pub submodules: Vec<String>,
    pub remarks: Remarks,
    /// The names that some `set!` changes.
    pub assigned: Vec<String>,
    /// The library, the main file, then the required ones.
    pub(super) files: Vec<File>,
    pub(super) namespaces: Vec<Names>,
    pub(super) doubts: Vec<Doubt>,
    budget: Cell<usize>,
    expansions: Cell<usize>,
    includes: usize,
}

impl Program {
    pub fn load(path: &Path, source: Arc<Source>) -> Result<Program> {
        let mut program = Program {
            definitions: Vec::new(),
            statements: Vec::new(),
            submodules: Vec::new(),
            remarks: Remarks::default(),
            assigned: Vec::new(),
            files: Vec::new(),
            namespaces: Vec::new(),
            doubts: Vec::new(),
            budget: Cell::new(EXPANSION_BUDGET),
            expansions: Cell::new(0),
            includes: 0,
        };
        for (path, source) in [(PathBuf::new(), Source::new("Racket's library", LIBRARY)), (path.to_owned(), source)] {
            program.load_file(path, source.clone(), read(&source)?)?;
        }
        Ok(program)
    }

    pub(super) fn load_file(&mut self, path: PathBuf, source: Arc<Source>, mut forms: Vec<Datum>) -> Result<usize> {
        if let [only] = &forms[..]
            && let Some(("module", [_, _, body @ ..])) = only.headed()
        {
            forms = body.to_vec();
        }
        let (file, namespace) = (self.files.len(), self.new_namespace(None));
        self.files.push(File { path, source, namespace, is_loaded: false });
        self.block(&forms, namespace, file)?;
        self.files[file].is_loaded = true;
        Ok(file)
    }

    fn new_namespace(&mut self, parent: Option<Namespace>) -> Namespace {
        self.namespaces.push(Names { parent, ..Names::default() });
        Namespace(self.namespaces.len() - 1)
    }

    pub fn is_in_library(&self, datum: &Datum) -> bool {
        Arc::ptr_eq(&datum.place.source, &self.files[0].source)
    }

    /// The namespace and those around it.
    pub(super) fn chain(&self, namespace: Namespace) -> impl Iterator<Item = Namespace> {
        std::iter::successors(Some(namespace), |inner| self.namespaces[inner.0].parent)
    }

    pub fn main(&self) -> Namespace {
        self.files[1].namespace
    }

    pub fn is_written_in_main_file(&self, datum: &Datum) -> bool {
        Arc::ptr_eq(&datum.place.source, &self.files[1].source)
    }

    pub fn is_in_main_file(&self, definition: &Definition) -> bool {
        self.chain(definition.namespace).any(|outer| outer == self.main())
    }

    /// The file at whose top level a definition can be named.
    pub fn file_that_names(&self, definition: &Definition) -> Option<&Path> {
        let file = self.files.iter().find(|file| file.namespace == definition.namespace);
        file.filter(|_| definition.name.mark.is_none()).map(|file| file.path.as_path())
    }

    /// The library's definition of one of Racket's functions.
    pub fn in_library(&self, name: &str) -> Option<DefinitionId> {
        match self.namespaces[0].defined.get(name)? {
            Meaning::Defined(id) => Some(*id),
            Meaning::External(_) => None,
        }
    }

    /// What a symbol means. One that a macro brought in, and did not define, means what it does where it was written.
    pub fn meaning(&self, symbol: &Datum, mut namespace: Namespace) -> Option<Meaning> {
        let (name, mut symbol) = (symbol.symbol()?, symbol.clone());
        loop {
            let key = symbol.key();
            let mut names = self.chain(namespace).map(|namespace| &self.namespaces[namespace.0]);
            if let Some(found) = names.find_map(|names| names.defined.get(&key).or_else(|| names.imported.get(&key))) {
                return Some(found.clone());
            }
            match symbol.mark.take() {
                Some(mark) if let Some(home) = mark.home => (namespace, symbol.mark) = (home, mark.earlier.clone()),
                _ => return Some(Meaning::External(name.to_owned())),
            }
        }
    }

    fn new_mark(&self) -> usize {
        self.expansions.set(self.expansions.get() + 1);
        self.expansions.get()
    }

    /// The form of a definition, with the same meaning wherever it is put.
    pub fn movable(&self, definition: &Definition) -> Datum {
        definition.form.marked(self.new_mark(), Some(definition.namespace))
    }

    pub fn definition(&self, symbol: &Datum, namespace: Namespace) -> Option<(DefinitionId, &Definition)> {
        match self.meaning(symbol, namespace)? {
            Meaning::Defined(id) => Some((id, &self.definitions[id])),
            Meaning::External(_) => None,
        }
    }

    /// The library's name for the head of a form, and the other items.
    pub fn external<'d>(&self, form: &'d Datum, namespace: Namespace) -> Option<(String, &'d [Datum])> {
        let (head, parts) = form.list()?.split_first()?;
        match self.meaning(head, namespace)? {
            Meaning::External(name) => Some((name, parts)),
            Meaning::Defined(_) => None,
        }
    }

    /// The form, expanded until its head is no macro.
    pub fn expand(&self, form: &Datum, namespace: Namespace) -> Attempt<Datum> {
        let mut form = form.clone();
        loop {
            let found = form.items().first().and_then(|head| self.definition(head, namespace));
            match found.map(|(_, definition)| (&definition.kind, definition.namespace)) {
                Some((Kind::Macro(rules), home)) => form = rules.expand(&form, self.new_mark(), home, &self.budget)?,
                Some((Kind::Transformer, _)) => {
                    return Err(Gap::new(&form, format!("the macro `{}` runs Racket code", form.items()[0])));
                }
                _ => return Ok(form),
            }
        }
    }

    fn block(&mut self, forms: &[Datum], namespace: Namespace, file: usize) -> Result<()> {
        let mut submodules: IndexMap<String, Vec<Datum>> = IndexMap::new();
        let mut pending: Vec<Datum> = forms.iter().rev().cloned().collect();
        while let Some(form) = pending.pop() {
            let form = match self.expand(&form, namespace) {
                Ok(form) => form,
                Err(gap) => {
                    self.doubt_form(&form, namespace, &gap);
                    self.remarks.add(Severity::Skipped, "a form, with anything that it defines", gap);
                    continue;
                }
            };
            match self.external(&form, namespace).as_ref().map(|(word, parts)| (word.as_str(), *parts)) {
                Some(("begin" | "test-begin", body) | ("test-case", [_, body @ ..])) => {
                    pending.extend(body.iter().rev().cloned())
                }
                Some(("module+", [name, body @ ..]) | ("module" | "module*", [name, _, body @ ..])) => {
                    submodules.entry(name.to_string()).or_default().extend_from_slice(body);
                }
                Some((word @ ("let" | "parameterize"), [bindings, body @ ..]))
                    if bindings.list().is_some() && file == 1 =>
                {
                    let inner = self.new_namespace(Some(namespace));
                    for binding in if word == "let" { bindings.items() } else { &[] } {
                        self.let_binding(binding, namespace, inner);
                    }
                    deep(|| self.block(body, inner, file))?;
                }
                Some(("include", [path])) => pending.extend(self.included(path).into_iter().rev()),
                Some(("require", specifications)) => self.require(specifications, namespace, file)?,
                Some(("provide" | "provide/contract", parts)) => {
                    self.namespaces[namespace.0].provides.extend_from_slice(parts)
                }
                Some((word, parts)) if self.define(word, parts, &form, namespace, namespace).is_some() => {}
                Some(("struct" | "define-struct", _)) if let Some(definitions) = form.as_structure() => {
                    pending.extend(definitions)
                }
                Some((word, _)) if word.contains("define") || word == "struct" => {
                    self.define_unknown(word, &form, namespace)
                }
                _ if file == 1 => self.statements.push((form.clone(), namespace)),
                _ => {}
            }
            self.note_assignments(&form);
        }
        // Racket runs a required file without its submodules.
        for (name, forms) in submodules.iter().filter(|_| file == 1) {
            self.submodules.extend((namespace == self.main()).then(|| name.clone()));
            let inner = self.new_namespace(Some(namespace));
            deep(|| self.block(forms, inner, file))?;
        }
        Ok(())
    }

    /// One name of a `let` that stands among a module's forms. A value that runs tests is a statement.
    fn let_binding(&mut self, binding: &Datum, outer: Namespace, inner: Namespace) {
        let mut parts = binding.items().to_vec();
        if let [_, value] = &mut parts[..]
            && self.runs_tests(value, outer)
        {
            self.statements.push((std::mem::replace(value, snippet(binding, "(void)", &[])), outer));
        }
        self.define("define", &parts, binding, outer, inner);
    }

    fn included(&mut self, path: &Datum) -> Vec<Datum> {
        self.includes += 1;
        let beside = |name: &str| Path::new(&path.place.source.name).with_file_name(name);
        match path.string().filter(|_| self.includes <= MAX_INCLUDES).map(beside) {
            Some(file) => self.read_or_doubt(&file, path).map(|(_, forms)| forms).unwrap_or_default(),
            None => {
                self.doubt_module(path, None, "it is not a file's name, or files include each other".to_owned());
                Vec::new()
            }
        }
    }

    /// In a term or a pattern, `set!` is only a symbol.
    fn note_assignments(&mut self, form: &Datum) {
        match form.headed() {
            Some(("quote", _)) => {}
            Some(("term" | "define-language" | "define-extended-language", _)) => form.walk(&mut |part| {
                if let Some(("unquote" | "unquote-splicing", [code]) | ("side-condition", [_, code])) = part.headed() {
                    code.walk(&mut |part| self.assigned.extend(assigned_by(part)));
                }
            }),
            _ => {
                self.assigned.extend(assigned_by(form));
                deep(|| form.items().iter().for_each(|item| self.note_assignments(item)))
            }
        }
    }
}

fn assigned_by(form: &Datum) -> Option<String> {
    let ("set!", [name, _]) = form.headed()? else { return None };
    Some(name.to_string())
}
