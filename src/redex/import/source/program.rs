//! A file and those it requires, as definitions and other statements.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::macros::{EXPANSION_BUDGET, Macro};
use super::read::{read, snippet};
use super::{Datum, Value};
use crate::redex::import::remark::{Attempt, Gap, Remarks, Severity};
use crate::term::deep;
use crate::text::{Result, Source};

/// Racket's own functions, defined in terms of the few that are built-ins of a table.
const LIBRARY: &str = include_str!("../escape/library.rkt");

const RELATION_FORMS: [&str; 5] = [
    "reduction-relation",
    "extend-reduction-relation",
    "union-reduction-relations",
    "compatible-closure",
    "context-closure",
];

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
    pub remarks: Remarks,
    /// The names that some `set!` changes.
    pub assigned: Vec<String>,
    /// The library, the main file, then the required ones.
    pub(super) files: Vec<File>,
    pub(super) namespaces: Vec<Names>,
    budget: Cell<usize>,
}

impl Program {
    pub fn load(path: &Path, source: Arc<Source>) -> Result<Program> {
        let mut program = Program {
            definitions: Vec::new(),
            statements: Vec::new(),
            remarks: Remarks::default(),
            assigned: Vec::new(),
            files: Vec::new(),
            namespaces: Vec::new(),
            budget: Cell::new(EXPANSION_BUDGET),
        };
        program.load_file(PathBuf::new(), Source::new("Racket's library", LIBRARY))?;
        program.load_file(path.to_owned(), source)?;
        Ok(program)
    }

    pub(super) fn load_file(&mut self, path: PathBuf, source: Arc<Source>) -> Result<usize> {
        let mut forms = read(&source)?;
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

    pub fn is_in_main_file(&self, datum: &Datum) -> bool {
        Arc::ptr_eq(&datum.place.source, &self.files[1].source)
    }

    /// The library's definition of one of Racket's functions.
    pub fn in_library(&self, name: &str) -> Option<DefinitionId> {
        match self.namespaces[0].defined.get(name)? {
            Meaning::Defined(id) => Some(*id),
            Meaning::External(_) => None,
        }
    }

    /// What a symbol means. One that a macro brought from another file means what it does there.
    pub fn meaning(&self, symbol: &Datum, namespace: Namespace) -> Option<Meaning> {
        let name = symbol.symbol()?;
        let mut chain: Vec<Namespace> =
            std::iter::successors(Some(namespace), |inner| self.namespaces[inner.0].parent).collect();
        let home = self.files.iter().find(|file| Arc::ptr_eq(&file.source, &symbol.place.source));
        if let Some(home) = home.filter(|home| !chain.contains(&home.namespace)) {
            chain.insert(0, home.namespace);
        }
        let mut names = chain.iter().map(|namespace| &self.namespaces[namespace.0]);
        let found = names.find_map(|names| names.defined.get(name).or_else(|| names.imported.get(name)));
        Some(found.cloned().unwrap_or_else(|| Meaning::External(name.to_owned())))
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
            match form.items().first().and_then(|head| self.definition(head, namespace)).map(|found| &found.1.kind) {
                Some(Kind::Macro(rules)) => form = rules.expand(&form, &self.budget)?,
                Some(Kind::Transformer) => {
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
                    let bindings = if word == "let" { bindings.items() } else { &[] };
                    let definitions =
                        bindings.iter().map(|binding| snippet(binding, "(define $0)", &[binding.items()]));
                    let (forms, inner) =
                        ([&definitions.collect::<Vec<_>>(), body].concat(), self.new_namespace(Some(namespace)));
                    deep(|| self.block(&forms, inner, file))?;
                }
                Some(("require", specifications)) => self.require(specifications, namespace, file)?,
                Some(("provide" | "provide/contract", parts)) => {
                    self.namespaces[namespace.0].provides.extend_from_slice(parts)
                }
                Some((word, parts)) if self.define(word, parts, &form, namespace).is_some() => {}
                _ if file == 1 => self.statements.push((form.clone(), namespace)),
                _ => {}
            }
            self.note_assignments(&form);
        }
        // Racket runs a required file without its submodules.
        for forms in submodules.values().filter(|_| file == 1) {
            let inner = self.new_namespace(Some(namespace));
            deep(|| self.block(forms, inner, file))?;
        }
        Ok(())
    }

    fn note_assignments(&mut self, form: &Datum) {
        match form.headed() {
            Some(("set!", [name, _])) => self.assigned.push(name.to_string()),
            Some(("term" | "quote" | "define-language" | "define-extended-language", _)) => {}
            _ => deep(|| form.items().iter().for_each(|item| self.note_assignments(item))),
        }
    }

    fn define(&mut self, word: &str, parts: &[Datum], whole: &Datum, namespace: Namespace) -> Option<()> {
        let mut form = whole.clone();
        let (kind, name) = match (word, parts) {
            ("define-language" | "define-extended-language" | "define-union-language", [name, ..]) => {
                (Kind::Language, name)
            }
            ("define-metafunction", [_, rest @ ..]) | ("define-metafunction/extension", [_, _, rest @ ..]) => {
                (Kind::Metafunction, subject(rest)?)
            }
            ("define-relation", [_, rest @ ..]) => (Kind::Judgment, subject(rest)?),
            ("define-judgment-form" | "define-extended-judgment-form" | "define-overriding-judgment-form", _) => {
                let option = parts.iter().position(|part| matches!(part.keyword(), Some("#:mode" | "#:contract")))?;
                (Kind::Judgment, parts.get(option + 1)?.items().first()?)
            }
            ("define-term", [name, _]) => (Kind::Term, name),
            ("define-syntax-rule", [pattern, template]) => {
                (Kind::Macro(Macro::of_rule(pattern, template)), pattern.items().first()?)
            }
            ("define-syntax", _) => {
                Macro::defined_by(parts).map(|(name, rules)| (rules.map_or(Kind::Transformer, Kind::Macro), name))?
            }
            ("define", [header, body @ ..]) | ("define/contract", [header, _, body @ ..]) => {
                let (name, value) = Datum::definition(header, body)?;
                form = self.expand(&value, namespace).unwrap_or(value);
                if form.symbol().is_some() && self.definition(&form, namespace).is_some() {
                    let meaning = self.meaning(&form, namespace)?;
                    self.namespaces[namespace.0].defined.insert(name.to_string(), meaning);
                    return Some(());
                }
                let kind = match self.external(&form, namespace) {
                    Some((word, _)) if RELATION_FORMS.contains(&word.as_str()) => Kind::Relation,
                    Some((word, parts)) if let Some(lambda) = form.as_lambda(&word, parts) => {
                        form = lambda;
                        Kind::Function
                    }
                    _ => Kind::Constant,
                };
                (kind, name)
            }
            _ => return None,
        };
        self.namespaces[namespace.0]
            .defined
            .insert(name.symbol()?.to_owned(), Meaning::Defined(self.definitions.len()));
        self.definitions.push(Definition { kind, name: name.clone(), form, namespace });
        Some(())
    }
}

/// The name of a metafunction or relation, from its contract or else its first clause.
fn subject(parts: &[Datum]) -> Option<&Datum> {
    let first = parts.first()?;
    if first.symbol().is_some() { Some(first) } else { first.items().first()?.items().first() }
}

impl Datum {
    /// The name and the expression of `(define header body ...)`.
    pub fn definition<'d>(header: &'d Datum, body: &[Datum]) -> Option<(&'d Datum, Datum)> {
        let Some((name, parameters)) = header.items().split_first() else {
            return Some((header, body.first()?.clone()));
        };
        let parameters = match (&header.value, parameters) {
            (Value::Dotted(_), [front @ .., rest]) => header.with_tail(front.to_vec(), rest.clone()),
            _ => header.with_items(parameters.to_vec()),
        };
        Datum::definition(name, &[snippet(header, "(lambda $0 $1)", &[&[parameters], body])])
    }

    /// This form, whose head is `word`, as a `lambda`, if it makes a function.
    pub fn as_lambda(&self, word: &str, parts: &[Datum]) -> Option<Datum> {
        Some(match (word, parts) {
            ("lambda" | "λ", [_, _, ..]) => self.clone(),
            ("redex-match" | "redex-match?", [_, _]) => snippet(self, "(lambda (%term) ($0 %term))", &[self.items()]),
            ("match-lambda", clauses) => snippet(self, "(lambda (%value) (match %value $0))", &[clauses]),
            ("negate", [_]) => snippet(self, "(lambda (%value) (not ($0 %value)))", &[parts]),
            ("compose", [_, _]) => snippet(self, "(lambda (%value) ($0 ($1 %value)))", &[&parts[..1], &parts[1..]]),
            ("term-match/single", [language, clauses @ ..]) => {
                let language = std::slice::from_ref(language);
                let clause = |clause: &Datum| {
                    let (pattern, body) = clause.items().split_at_checked(1)?;
                    Some(snippet(
                        clause,
                        "[(redex-match? $0 $1 %term) (redex-let $0 ([$1 %term]) $2)]",
                        &[language, pattern, body],
                    ))
                };
                snippet(self, "(lambda (%term) (cond $0))", &[&clauses.iter().map(clause).collect::<Option<Vec<_>>>()?])
            }
            _ => return None,
        })
    }
}
