//! Translates the main file's definitions, and then whatever those turn out to need.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use super::draft::code::{Code, builtin, string};
use super::draft::{Draft, Rule};
use super::escape::Use;
use super::grammar::{Grammar, LanguageId, Languages};
use super::remark::{Attempt, Gap, Remarks, Severity};
use super::rules::Resolved;
use super::scope::Scope;
use super::source::{Datum, Definition, DefinitionId, Kind, Program};
use super::testing::Case;
use crate::table::Builtin;
use crate::text::Place;

/// Words that a function or a judgment of a table must not hide.
const RESERVED: &str =
    "if and or holds all first load observe answers where not fresh fresh-like step-by reaches ends generate pick";

/// What one translation learns for the next.
#[derive(Default)]
pub(crate) struct Findings {
    pub languages: IndexSet<LanguageId>,
    /// Whether terms may hold values that Redex does not look into: structures, functions, hash tables and sets.
    pub holds_values: bool,
    /// Whether the file uses `cons` on a tail that may be no list.
    pub makes_pairs: bool,
    /// Whether a relation that is a value is asked for the names of its rules.
    pub asks_for_names: bool,
    /// The `#:keywords` that stand in terms.
    pub racket_keywords: RefCell<BTreeSet<String>>,
}

pub(crate) struct Translator<'p> {
    pub program: &'p Program,
    pub languages: &'p Languages,
    pub grammar: Grammar,
    pub draft: Draft,
    pub remarks: Remarks,
    /// What is being translated, for remarks.
    pub subject: String,
    pub resolved: IndexMap<DefinitionId, Attempt<Rc<Resolved>>>,
    pub compatible_contexts: IndexMap<(usize, usize), String>,
    /// The binding forms that have no translation.
    pub lost_binders: Vec<Datum>,
    /// Whether the code under way belongs to a test, and so may hold tests.
    pub is_testing: bool,
    pub earlier: Findings,
    pub findings: Findings,
    /// The Racket functions and constants that are translated, or on their way.
    helpers: IndexSet<DefinitionId>,
    failures: IndexMap<DefinitionId, Gap>,
    /// Calls of the functions that hold tests, and that the file does not call.
    pub suites: Vec<String>,
    /// The table's functions that have been made values.
    pub procedures: IndexMap<String, Place>,
    /// The table's name for each thing that is made once, when first needed.
    shared: IndexMap<String, String>,
    /// The table's name for each definition that something has referred to.
    names: RefCell<IndexMap<DefinitionId, String>>,
    taken: RefCell<BTreeSet<String>>,
}

impl<'p> Translator<'p> {
    pub fn new(program: &'p Program, languages: &'p Languages, earlier: Findings) -> Translator<'p> {
        let reserved = RESERVED.split(' ').chain(Builtin::ALL.iter().map(|builtin| builtin.name()));
        Translator {
            program,
            languages,
            grammar: Grammar::merge(program, languages, &earlier.languages.iter().copied().collect::<Vec<_>>()),
            draft: Draft::default(),
            remarks: program.remarks.clone(),
            subject: String::new(),
            resolved: IndexMap::new(),
            compatible_contexts: IndexMap::new(),
            lost_binders: Vec::new(),
            is_testing: false,
            earlier,
            findings: Findings::default(),
            helpers: IndexSet::new(),
            failures: IndexMap::new(),
            suites: Vec::new(),
            procedures: IndexMap::new(),
            shared: IndexMap::new(),
            names: RefCell::default(),
            taken: RefCell::new(reserved.map(str::to_owned).collect()),
        }
    }

    pub fn translate(mut self) -> (Translator<'p>, Vec<Case>) {
        let program = self.program;
        let all = || program.definitions.iter().enumerate();
        let own = || all().filter(|(_, definition)| program.is_in_main_file(definition));
        let has_rules =
            |(_, it): &(_, &Definition)| matches!(it.kind, Kind::Relation | Kind::Judgment | Kind::Metafunction);
        // A file that only requires others stands for all of them.
        let is_index = own().next().is_none() && program.statements.is_empty();
        for (id, _) in all().filter(has_rules).filter(|(_, definition)| is_index || program.is_in_main_file(definition))
        {
            self.name_of(id);
        }
        self.binders();
        self.nonterminals();
        let done = self.define_from(0);
        for (id, definition) in own() {
            match definition.kind {
                Kind::Term if let Err(gap) = self.constant(id) => {
                    self.remarks.add(Severity::Skipped, format!("the term {}", definition.name), gap)
                }
                Kind::Function
                    if definition.form.items().last().is_some_and(|result| {
                        program.external(result, definition.namespace).is_some_and(|it| it.0 == "reduction-relation")
                    }) =>
                {
                    if let Err(gap) = self.helper(id, &definition.name) {
                        self.remarks.add(Severity::Lost, format!("all of {}", definition.name), gap);
                    }
                }
                Kind::Language => match self.languages.named(&definition.name, definition.namespace, program) {
                    // A language that no rule uses is still worth having, unless it would only make others' names longer.
                    Ok(id) if self.findings.languages.is_empty() => self.use_language(id),
                    Ok(_) => {}
                    Err(gap) => self.remarks.add(Severity::Lost, format!("the language {}", definition.name), gap),
                },
                _ => {}
            }
        }
        let cases = self.cases();
        self.define_from(done);
        self.define_procedures();
        let uses = |function: &str| program.in_library(function).is_some_and(|id| self.helpers.contains(&id));
        self.findings.holds_values = [":value", "hash-set", "set/*", "list->set"].into_iter().any(uses);
        if uses(":value") {
            self.seal_values();
        }
        for (id, name) in self.names.borrow().iter() {
            self.draft.comments.insert(name.clone(), program.comments_on(&program.definitions[*id]));
        }
        for (id, definition) in own() {
            let is_used = self.helpers.contains(&id) || self.findings.languages.contains(&id);
            let is_plain = definition.name.mark.is_none()
                && !program.runs_tests(&definition.form.with_items([definition.form.clone()]), definition.namespace);
            if matches!(definition.kind, Kind::Function | Kind::Constant | Kind::Language) && !is_used && is_plain {
                let gap = Gap::new(&definition.name, "nothing that was translated uses it");
                self.remarks.add(Severity::Skipped, format!("the definition of {}", definition.name), gap);
            }
        }
        (self, cases)
    }

    /// Translates the Redex definitions that have been given names, from this one on, and tells how many have.
    fn define_from(&mut self, mut next: usize) -> usize {
        let named = |this: &Self, position: usize| {
            this.names.borrow().get_index(position).map(|(id, name)| (*id, name.clone()))
        };
        while let Some((id, title)) = named(self, next) {
            let definition = &self.program.definitions[id];
            self.subject = format!("a clause of {}", definition.name);
            let outcome = match definition.kind {
                Kind::Metafunction => self.metafunction(id).map(|function| self.draft.functions.push(function)),
                Kind::Judgment => self.judgment(id).map(|judgment| self.draft.judgments.push(judgment)),
                Kind::Relation => self.resolve_definition(id).map(|resolved| {
                    let relation = self.relation(title, &resolved, &Scope::of_escape(definition.namespace), &[]);
                    self.draft.relations.push(relation);
                }),
                _ => Ok(()),
            };
            if let Err(gap) = outcome {
                self.remarks.add(Severity::Lost, format!("all of {}", definition.name), gap);
            }
            next += 1;
        }
        next
    }

    /// The definitions that something has referred to.
    pub fn named(&self) -> Vec<DefinitionId> {
        self.names.borrow().keys().copied().collect()
    }

    /// The table's name for a definition. Asking for it is what gets a Redex definition translated.
    pub fn name_of(&self, id: DefinitionId) -> String {
        let written = &self.program.definitions[id].name;
        let wish = written.symbol().unwrap_or("unnamed");
        let wish = if self.program.is_in_library(written) { wish.trim_start_matches(':') } else { wish };
        self.names.borrow_mut().entry(id).or_insert_with(|| self.new_name(wish)).clone()
    }

    /// The name for something that its users share, and whether this is the first of them, who must make it.
    pub fn shared_name(&mut self, wish: &str) -> (String, bool) {
        let is_new = !self.shared.contains_key(wish);
        if is_new {
            self.shared.insert(wish.to_owned(), self.new_name(wish));
        }
        (self.shared[wish].clone(), is_new)
    }

    pub fn new_name(&self, wish: &str) -> String {
        let is_awkward = |c: char| c.is_whitespace() || "()[]{}\";|'#".contains(c);
        let plain = wish.trim().replace(is_awkward, "-");
        let mut names =
            [plain.clone(), format!("{plain}*")].into_iter().chain((2..).map(|count| format!("{plain}*{count}")));
        names.find(|name| self.taken.borrow_mut().insert(name.clone())).unwrap_or_default()
    }

    /// Notes a difference from Racket, unless it is in the library, whose callers note theirs.
    pub fn change(&mut self, at: &Datum, reason: impl Into<String>) {
        if !self.program.is_in_library(at) {
            self.remarks.add(Severity::Changed, &self.subject, Gap::new(at, reason));
        }
    }

    /// Notes a gap in a rule, and gives what stands in its place.
    pub fn lose(&mut self, gap: Gap) -> Code {
        let complaint = builtin("error", [string(&gap.complaint())]);
        self.remarks.add(Severity::Lost, &self.subject, gap);
        complaint
    }

    pub fn absorb(&mut self, code: Attempt<Code>, scope: &Scope) -> Attempt<Code> {
        code.or_else(|gap| if scope.in_rule { Ok(self.lose(gap)) } else { Err(gap) })
    }

    /// Runs a translation, and if it fails drops the helpers that it made, which may call what it did not finish.
    pub fn tentatively<T>(&mut self, translate: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        let (helpers, procedures, shared) = (self.helpers.len(), self.procedures.len(), self.shared.len());
        let drafted = (self.draft.functions.len(), self.draft.constants.len(), self.draft.relations.len());
        let remarks = self.remarks.count();
        crate::term::deep(|| translate(self)).inspect_err(|_| {
            self.helpers.truncate(helpers);
            self.procedures.truncate(procedures);
            self.shared.truncate(shared);
            self.draft.functions.truncate(drafted.0);
            self.draft.constants.truncate(drafted.1);
            self.draft.relations.truncate(drafted.2);
            self.remarks.truncate(remarks);
        })
    }

    pub fn use_language(&mut self, language: LanguageId) {
        self.findings.languages.insert(language);
    }

    pub fn extends_another(&self, id: DefinitionId) -> bool {
        let definition = &self.program.definitions[id];
        let word = self.program.external(&definition.form, definition.namespace).map(|(word, _)| word);
        matches!(
            word.as_deref(),
            Some("define-metafunction/extension" | "define-extended-judgment-form" | "define-overriding-judgment-form")
        )
    }

    /// The language that a metafunction or a judgment is defined over.
    pub fn language_named_by(&self, id: DefinitionId) -> Attempt<LanguageId> {
        let definition = &self.program.definitions[id];
        let position = 1 + usize::from(self.extends_another(id) && matches!(definition.kind, Kind::Metafunction));
        let name = definition.form.items().get(position).ok_or_else(|| Gap::malformed(&definition.form))?;
        self.languages.named(name, definition.namespace, self.program)
    }

    pub fn language_of(&mut self, id: DefinitionId) -> Attempt<LanguageId> {
        self.language_named_by(id).inspect(|&language| self.use_language(language))
    }

    /// The earlier definition, of the same kind, that one extends.
    pub fn parent(&self, id: DefinitionId, name: &Datum, is_alike: impl Fn(&Kind) -> bool) -> Attempt<DefinitionId> {
        let found = self.program.definition(name, self.program.definitions[id].namespace);
        let found = found.filter(|(parent, definition)| *parent < id && is_alike(&definition.kind));
        found
            .map(|(parent, _)| parent)
            .ok_or_else(|| Gap::new(name, format!("no earlier definition of `{name}` was found")))
    }

    /// A `define-term`, or a Racket constant.
    pub fn constant(&mut self, id: DefinitionId) -> Attempt<Code> {
        let (definition, title) = (&self.program.definitions[id], self.name_of(id));
        if self.program.assigned.contains(&definition.name.to_string()) {
            return Err(Gap::new(&definition.name, format!("`{}` is changed by `set!`", definition.name)));
        }
        self.once(id, |this| {
            let scope = Scope::of_escape(definition.namespace);
            let value = match definition.kind {
                Kind::Term => this.term(&definition.form.items()[2], &scope)?,
                _ => this.escape(&definition.form, Use::Value, &scope)?,
            };
            let rule = Rule::new(value.clone(), Vec::new(), Some(value), &definition.name.place);
            this.draft.constants.push((title.clone(), rule));
            Ok(())
        })?;
        Ok(Code::Call(title, Vec::new()))
    }

    /// Translates a Racket definition, unless that has been done, is under way, or has failed.
    pub fn once(&mut self, id: DefinitionId, translate: impl FnOnce(&mut Self) -> Attempt<()>) -> Attempt<()> {
        if let Some(gap) = self.failures.get(&id) {
            return Err(gap.clone());
        }
        let outcome = self.tentatively(|this| if this.helpers.insert(id) { translate(this) } else { Ok(()) });
        self.failures.extend(outcome.clone().err().map(|gap| (id, gap)));
        outcome
    }
}
