//! Finds what the main file runs, inside functions, loops, macros and binding forms.

use std::collections::BTreeSet;
use std::slice::from_ref;

use super::tables;
use crate::redex::import::remark::{Gap, Remarks, Severity};
use crate::redex::import::source::{Datum, DefinitionId, Kind, Namespace, Program, snippet};
use crate::term::deep;
use crate::text::Place;

/// How many statements the calls of functions may multiply a file's into.
const MAX_STATEMENTS: usize = 100_000;

/// Forms that report, or set how Redex works and not what it answers.
const SETTINGS: [&str; 7] = [
    "test-results",
    "run-tests",
    "void",
    "default-language",
    "current-traced-metafunctions",
    "current-cache-all?",
    "caching-enabled?",
];

/// A form that is run, perhaps a test.
#[derive(Clone)]
pub(super) struct Statement {
    pub form: Datum,
    pub namespace: Namespace,
    /// The last form of the main file on the way to it.
    pub origin: Place,
    /// The forms around it, outermost first, each without its body.
    around: Vec<Vec<Datum>>,
    /// The functions that were called on the way.
    calls: Vec<DefinitionId>,
}

impl Statement {
    pub fn stands_alone(&self) -> bool {
        self.around.is_empty()
    }

    /// An expression that stands where the statement does, as one that stands alone. A loop gives a list.
    pub fn in_context(&self, expression: Datum) -> Datum {
        self.around.iter().rev().fold(expression, |inner, outer| {
            let keys = inner.keys();
            let is_used = |name: &Datum| keys.contains(&name.key());
            match &outer[..] {
                [word, bindings] if word.is("let") => {
                    let used = bindings.items().iter().filter(|binding| binding.items().first().is_some_and(is_used));
                    snippet(word, "(let ($0) $1)", &[&used.cloned().collect::<Vec<_>>(), from_ref(&inner)])
                }
                [_, _, last] if last.as_definition().is_some_and(|(name, _)| !is_used(name)) => inner,
                _ => inner.with_items(outer.iter().cloned().chain([inner.clone()])),
            }
        })
    }
}

struct Finder<'a> {
    program: &'a Program,
    remarks: &'a mut Remarks,
    found: Vec<Statement>,
    called: BTreeSet<DefinitionId>,
}

/// The statements of the main file, then those of its test suites, and of its functions that hold tests, take nothing
/// and are never called. The calls that run those are added to `suites`.
pub(super) fn of(program: &Program, remarks: &mut Remarks, suites: &mut Vec<String>) -> Vec<Statement> {
    let mut finder = Finder { program, remarks, found: Vec::new(), called: BTreeSet::new() };
    let start = |form: Datum, namespace| Statement {
        origin: form.place.clone(),
        form,
        namespace,
        around: Vec::new(),
        calls: Vec::new(),
    };
    for (form, namespace, origin) in &program.statements {
        finder.visit(Statement { origin: origin.clone(), ..start(form.clone(), *namespace) });
    }
    for (id, definition) in program.definitions.iter().enumerate().filter(|(_, it)| program.is_run(it.namespace)) {
        if program.external(&definition.form, definition.namespace).is_some_and(|(word, _)| word == "test-suite") {
            let run = format!("((racket:dynamic-require 'rackunit/text-ui 'run-tests) {})", definition.name);
            suites.extend(program.file_that_names(definition).map(|_| run));
            finder.visit(start(definition.form.clone(), definition.namespace));
        }
        let call = definition.name.with_items([definition.name.clone()]);
        let takes_nothing =
            definition.form.items().get(1).is_some_and(|header| header.list().is_some_and(<[_]>::is_empty));
        if matches!(definition.kind, Kind::Function)
            && takes_nothing
            && !finder.called.contains(&id)
            && program.runs_tests(&call, definition.namespace)
        {
            suites.extend(program.file_that_names(definition).map(|_| call.to_string()));
            finder.visit(start(call, definition.namespace));
        }
    }
    finder.found
}

impl Finder<'_> {
    fn visit(&mut self, mut statement: Statement) {
        let (program, namespace) = (self.program, statement.namespace);
        if program.is_written_in_main_file(&statement.form)
            && statement.form.items().first().is_some_and(|it| it.mark.is_none())
        {
            statement.origin = statement.form.place.clone();
        }
        let whole = match program.expand(&statement.form, namespace) {
            _ if self.found.len() > MAX_STATEMENTS => {
                return self.remarks.add(
                    Severity::Skipped,
                    "a test",
                    Gap::new(&statement.form, "there are too many tests"),
                );
            }
            Ok(whole) => whole,
            Err(gap) => return self.remarks.add(Severity::Skipped, "a form", gap),
        };
        let (word, parts) = program.external(&whole, namespace).unwrap_or_default();
        let make = |text: &str, groups: &[&[Datum]]| snippet(&whole, text, groups);
        let (around, body) = match (word.as_str(), parts) {
            _ if whole.symbol().is_some() || SETTINGS.contains(&word.as_str()) => return,
            _ if !program.runs_tests(&whole, namespace) => {
                return self.found.push(Statement { form: whole, ..statement });
            }
            _ if tables::FORMS.contains(&word.as_str()) => {
                return match tables::checks(&word, &whole) {
                    Ok(checks) => checks.into_iter().for_each(|form| {
                        self.visit(Statement { origin: form.place.clone(), form, ..statement.clone() })
                    }),
                    Err(gap) => self.remarks.add(Severity::Skipped, "a table of tests", gap),
                };
            }
            ("parameterize", [bindings, ..]) if bindings.mentions("default-equiv") => {
                let gap = Gap::new(bindings, "`default-equiv` is not translated");
                return self.remarks.add(Severity::Skipped, "the tests under it", gap);
            }
            ("begin" | "test-begin", body) | ("test-case" | "test-suite" | "parameterize", [_, body @ ..]) => {
                (None, body)
            }
            ("let", [bindings, body @ ..]) if bindings.list().is_some() => {
                let (tests, values): (Vec<Datum>, Vec<Datum>) =
                    bindings.items().iter().cloned().partition(|binding| program.runs_tests(binding, namespace));
                self.sequence(
                    &tests.iter().filter_map(|it| it.items().get(1).cloned()).collect::<Vec<_>>(),
                    statement.clone(),
                );
                ((!values.is_empty()).then(|| make("(let ($0))", &[&values])), body)
            }
            ("let*" | "let-values" | "let*-values" | "term-let" | "match-let", [bindings, body @ ..])
            | ("for" | "for*", [bindings, body @ ..]) => {
                let word = if word.starts_with("for") { format!("{word}/list") } else { word.clone() };
                (Some(make(&format!("({word} $0)"), &[from_ref(bindings)])), body)
            }
            ("redex-let" | "redex-let*", [_, _, body @ ..]) => {
                (Some(whole.with_items(whole.items()[..3].to_vec())), body)
            }
            _ => return self.call(Statement { form: whole, ..statement }),
        };
        statement.around.extend(around.map(|form| form.items().to_vec()));
        self.sequence(body, statement);
    }

    /// The forms of a body, each within the definitions above it.
    fn sequence(&mut self, forms: &[Datum], mut statement: Statement) {
        for form in forms {
            if matches!(form.headed(), Some((word, _)) if word.contains("define")) {
                statement.around.push(snippet(form, "(let () $0)", &[from_ref(form)]).items().to_vec());
            } else {
                deep(|| self.visit(Statement { form: form.clone(), ..statement.clone() }));
            }
        }
    }

    /// Follows the call of a function that runs tests. Anything else is a statement as it stands.
    fn call(&mut self, mut statement: Statement) {
        let callee = statement.form.items().first().and_then(|head| self.program.definition(head, statement.namespace));
        let callee = callee.filter(|(id, it)| matches!(it.kind, Kind::Function) && !statement.calls.contains(id));
        let Some((id, lambda)) = callee.map(|(id, definition)| (id, self.program.movable(definition))) else {
            return self.found.push(statement);
        };
        let arguments = &statement.form.items()[1..];
        let is_plain =
            |names: &&[Datum]| names.len() == arguments.len() && names.iter().all(|name| name.symbol().is_some());
        let Some(parameters) = lambda.items()[1].list().filter(is_plain) else { return self.found.push(statement) };
        let bindings =
            parameters.iter().zip(arguments).map(|(name, value)| name.with_items([name.clone(), value.clone()]));
        let binder = snippet(&lambda, "(let ($0))", &[&bindings.collect::<Vec<_>>()]);
        statement.around.extend((!parameters.is_empty()).then(|| binder.items().to_vec()));
        statement.calls.push(id);
        self.called.insert(id);
        // A function that takes nothing needs no marks where it is at home, and its tests keep their own lines.
        let definition = &self.program.definitions[id];
        if statement.stands_alone() {
            return self
                .sequence(&definition.form.items()[2..], Statement { namespace: definition.namespace, ..statement });
        }
        self.sequence(&lambda.items()[2..], statement);
    }
}
