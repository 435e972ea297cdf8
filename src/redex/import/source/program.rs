//! A file and those it requires, as definitions and other statements.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::macros::{EXPANSION_BUDGET, Macro};
use super::read::{read, snippet};
use super::rewrites::Rewrite;
use super::structures::Structure;
use super::unread::Unread;
use super::{Datum, Value};
use crate::redex::import::remark::{Attempt, Gap, Remarks, Severity};
use crate::term::deep;
use crate::text::{Place, Result, Source};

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
    /// What `define-rewrite` defines.
    Rewrites(Vec<Rewrite>),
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
    /// Whether it cannot see its parent's names.
    is_sealed: bool,
    /// Whether its statements are the main file's.
    is_run: bool,
    pub file: usize,
    submodules: IndexMap<String, Submodule>,
    pub defined: IndexMap<String, Meaning>,
    pub imported: IndexMap<String, Meaning>,
    pub provides: Vec<Datum>,
}

/// It is read when it is first required, as Racket runs a required file without its submodules.
#[derive(Default)]
struct Submodule {
    forms: Vec<Datum>,
    is_sealed: bool,
    /// Whether it is another file's text, whose tests are that file's.
    is_included: bool,
    loaded: Option<Namespace>,
}

pub(super) struct File {
    pub path: PathBuf,
    pub source: Arc<Source>,
    pub namespace: Namespace,
    pub is_loaded: bool,
}

pub(crate) struct Program {
    pub definitions: Vec<Definition>,
    /// The main file's forms that define nothing: its tests, among others. Each has the place of the form as written.
    pub statements: Vec<(Datum, Namespace, Place)>,
    /// The names of the main file's submodules.
    pub submodules: Vec<String>,
    pub remarks: Remarks,
    /// The names that some `set!` changes.
    pub assigned: Vec<String>,
    /// The library, the main file, then the required ones.
    pub(super) files: Vec<File>,
    pub(super) namespaces: Vec<Names>,
    pub(super) unread: Vec<Unread>,
    /// By their constructors.
    pub(super) structures: IndexMap<DefinitionId, Structure>,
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
            unread: Vec::new(),
            structures: IndexMap::new(),
            budget: Cell::new(EXPANSION_BUDGET),
            expansions: Cell::new(0),
            includes: 0,
        };
        for (path, source) in [(PathBuf::new(), Source::new("Racket's library", LIBRARY)), (path.to_owned(), source)] {
            program.load_file(path, source.clone(), read(&source)?)?;
        }
        Ok(program)
    }

    pub(super) fn load_file(&mut self, path: PathBuf, source: Arc<Source>, forms: Vec<Datum>) -> Result<Namespace> {
        let file = self.files.len();
        let namespace = self.new_namespace(Names { file, is_run: file == 1, ..Names::default() });
        self.files.push(File { path, source, namespace, is_loaded: false });
        self.block(&module_body(forms), namespace)?;
        self.files[file].is_loaded = true;
        Ok(namespace)
    }

    fn new_namespace(&mut self, names: Names) -> Namespace {
        self.namespaces.push(names);
        Namespace(self.namespaces.len() - 1)
    }

    fn names_inside(&self, outer: Namespace) -> Names {
        let Names { file, is_run, .. } = self.namespaces[outer.0];
        Names { parent: Some(outer), file, is_run, ..Names::default() }
    }

    pub(super) fn submodule(&mut self, outer: Namespace, name: &str) -> Result<Option<Namespace>> {
        let (names, inner) = (self.names_inside(outer), Namespace(self.namespaces.len()));
        let Some(submodule) = self.namespaces[outer.0].submodules.get_mut(name) else { return Ok(None) };
        if submodule.loaded.is_some() {
            return Ok(submodule.loaded);
        }
        submodule.loaded = Some(inner);
        let forms = std::mem::take(&mut submodule.forms);
        let names = Names { is_sealed: submodule.is_sealed, is_run: names.is_run && !submodule.is_included, ..names };
        self.submodules.extend((names.is_run && outer == self.main()).then(|| name.to_owned()));
        self.new_namespace(names);
        deep(|| self.block(&forms, inner)).map(|()| Some(inner))
    }

    pub fn is_run(&self, namespace: Namespace) -> bool {
        self.namespaces[namespace.0].is_run
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files[1..].iter().map(|file| file.path.as_path())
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
            let outer = |names: &&Names| names.parent.filter(|_| !names.is_sealed).map(|it| &self.namespaces[it.0]);
            let mut names = std::iter::successors(Some(&self.namespaces[namespace.0]), outer);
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
                Some((Kind::Function, _)) => return Ok(self.relation_made_by(&form, namespace).unwrap_or(form)),
                Some((Kind::Macro(rules), home)) => form = rules.expand(&form, self.new_mark(), home, &self.budget)?,
                Some((Kind::Transformer, _)) => {
                    return Err(Gap::new(&form, format!("the macro `{}` runs Racket code", form.items()[0])));
                }
                _ => return Ok(form),
            }
        }
    }

    fn block(&mut self, forms: &[Datum], namespace: Namespace) -> Result<()> {
        let mut pending: Vec<(Datum, Place)> = forms.iter().rev().map(|it| (it.clone(), it.place.clone())).collect();
        while let Some((written, mut origin)) = pending.pop() {
            if written.items().first().is_some_and(|head| head.mark.is_none()) {
                origin = written.place.clone();
            }
            let form = match self.expand(&written, namespace) {
                Ok(form) => form,
                Err(gap) => {
                    self.note_unread_form(&written, namespace, &gap);
                    self.remarks.add(Severity::Skipped, "a form, with anything that it defines", gap);
                    continue;
                }
            };
            let mut splice =
                |forms: &[Datum]| pending.extend(forms.iter().rev().map(|it| (it.clone(), origin.clone())));
            match self.external(&form, namespace).as_ref().map(|(word, parts)| (word.as_str(), *parts)) {
                Some(("begin", body)) => splice(body),
                Some((word @ ("module+" | "module" | "module*"), [name, body @ ..])) => {
                    let (language, body) = body.split_at(usize::from(word != "module+").min(body.len()));
                    let submodule = self.namespaces[namespace.0].submodules.entry(name.to_string()).or_default();
                    submodule.is_sealed = language.iter().any(|it| !matches!(it.value, Value::Boolean(false)));
                    submodule.forms.extend_from_slice(body);
                }
                Some(("test-begin", body) | ("test-case", [_, body @ ..])) if self.is_run(namespace) => {
                    let inner = self.new_namespace(self.names_inside(namespace));
                    deep(|| self.block(body, inner))?;
                }
                Some((word @ ("let" | "parameterize"), [bindings, body @ ..]))
                    if bindings.list().is_some() && self.is_run(namespace) && !bindings.mentions("default-equiv") =>
                {
                    let inner = self.new_namespace(self.names_inside(namespace));
                    for binding in if word == "let" { bindings.items() } else { &[] } {
                        self.let_binding(binding, namespace, inner);
                    }
                    let first = self.statements.len();
                    deep(|| self.block(body, inner))?;
                    // The tests of a macro's template belong to its use.
                    if form.items()[0].mark.is_some() {
                        let marked = self.statements[first..].iter_mut();
                        marked.for_each(|statement| statement.2 = origin.clone());
                    }
                }
                Some(("include", [path])) => splice(&self.included(path, namespace)),
                Some(("include/rewrite", [path, name, ..])) => self.include_rewritten(path, name, &form, namespace)?,
                Some(("require", specifications)) => self.require(specifications, namespace)?,
                Some(("provide" | "provide/contract", parts)) => {
                    self.namespaces[namespace.0].provides.extend_from_slice(parts)
                }
                Some((word, parts)) if self.define(word, parts, &form, namespace, namespace).is_some() => {}
                Some((word @ ("struct" | "define-struct"), _))
                    if self.define_structure(word, &form, namespace).is_some() => {}
                Some((word, _)) if word.contains("define") || word == "struct" => {
                    self.define_unknown(word, &form, namespace)
                }
                _ if self.is_run(namespace) => self.statements.push((form.clone(), namespace, origin)),
                _ => {}
            }
            self.note_assignments(&form);
        }
        if self.is_run(namespace) {
            let names: Vec<String> = self.namespaces[namespace.0].submodules.keys().cloned().collect();
            names.iter().try_for_each(|name| self.submodule(namespace, name).map(drop))?;
        }
        Ok(())
    }

    /// One name of a `let` that stands among a module's forms. A value that runs tests is a statement.
    fn let_binding(&mut self, binding: &Datum, outer: Namespace, inner: Namespace) {
        let mut parts = binding.items().to_vec();
        if let [_, value] = &mut parts[..]
            && self.runs_tests(value, outer)
        {
            let statement = std::mem::replace(value, snippet(binding, "(void)", &[]));
            self.statements.push((statement, outer, binding.place.clone()));
        }
        self.define("define", &parts, binding, outer, inner);
    }

    fn included(&mut self, path: &Datum, namespace: Namespace) -> Vec<Datum> {
        self.includes += 1;
        let beside = |name: &str| Path::new(&path.place.source.name).with_file_name(name);
        let file = path.string().map(beside).or_else(|| self.file_named(path, namespace));
        match file.filter(|_| self.includes <= MAX_INCLUDES) {
            Some(file) => self.read_or_note(&file, path, namespace).map(|(_, forms)| forms).unwrap_or_default(),
            None => {
                self.note_unread_module(
                    path,
                    namespace,
                    None,
                    "it was not found, or files include each other".to_owned(),
                );
                Vec::new()
            }
        }
    }

    fn include_rewritten(&mut self, path: &Datum, name: &Datum, form: &Datum, namespace: Namespace) -> Result<()> {
        let forms = module_body(self.included(path, namespace));
        match self.rewritten(forms, form, namespace) {
            Ok(forms) => {
                let submodule = Submodule { forms, is_sealed: true, is_included: true, loaded: None };
                self.namespaces[namespace.0].submodules.insert(name.to_string(), submodule);
                self.submodule(namespace, &name.to_string())?;
            }
            Err(gap) => self.remarks.add(Severity::Lost, format!("the module {name}"), gap),
        }
        Ok(())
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

/// A file's forms, without any `module` around them all.
fn module_body(forms: Vec<Datum>) -> Vec<Datum> {
    match &forms[..] {
        [only] if let Some(("module", [_, _, body @ ..])) = only.headed() => body.to_vec(),
        _ => forms,
    }
}

fn assigned_by(form: &Datum) -> Option<String> {
    let ("set!", [name, _]) = form.headed()? else { return None };
    Some(name.to_string())
}
