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
use super::source::{Datum, DefinitionId, Kind, Program};
use super::tests::Case;
use crate::table::Builtin;

/// Words that a function or a judgment of a table must not hide.
const RESERVED: &str =
    "if and or holds all first load observe answers where not fresh fresh-like step-by reaches ends generate pick";

/// What one translation learns for the next.
#[derive(Default)]
pub(crate) struct Findings {
    pub languages: IndexSet<LanguageId>,
    /// A call of the substitution function of Redex's tutorial.
    pub tutorial_substitution: Option<Datum>,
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
    pub compatible_contexts: IndexMap<usize, String>,
    pub lost_binder: Option<Gap>,
    /// Whether the binders come from a substitution function, and not from `#:binding-forms`.
    pub binders_are_assumed: bool,
    pub earlier: Findings,
    pub findings: Findings,
    /// The Racket functions and constants that are translated, or on their way.
    pub helpers: IndexSet<DefinitionId>,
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
            grammar: Grammar::merge(languages, &earlier.languages.iter().copied().collect::<Vec<_>>()),
            draft: Draft::default(),
            remarks: program.remarks.clone(),
            subject: String::new(),
            resolved: IndexMap::new(),
            compatible_contexts: IndexMap::new(),
            lost_binder: None,
            binders_are_assumed: false,
            earlier,
            findings: Findings::default(),
            helpers: IndexSet::new(),
            names: RefCell::default(),
            taken: RefCell::new(reserved.map(str::to_owned).collect()),
        }
    }

    pub fn translate(mut self) -> (Translator<'p>, Vec<Case>) {
        let program = self.program;
        let own = || {
            program.definitions.iter().enumerate().filter(|(_, definition)| program.is_in_main_file(&definition.name))
        };
        for (id, _) in own()
            .filter(|(_, definition)| matches!(definition.kind, Kind::Relation | Kind::Judgment | Kind::Metafunction))
        {
            self.name_of(id);
        }
        self.nonterminals();
        self.binders();
        let done = self.define_from(0);
        for (id, definition) in own() {
            match definition.kind {
                Kind::Term if let Err(gap) = self.constant(id) => {
                    self.remarks.add(Severity::Skipped, format!("the term {}", definition.name), gap)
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
        for (id, definition) in own() {
            let is_used = self.helpers.contains(&id) || self.findings.languages.contains(&id);
            if matches!(definition.kind, Kind::Function | Kind::Constant | Kind::Language) && !is_used {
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
                    let relation = self.relation(title, &resolved, definition.namespace);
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

    /// The table's name for a definition. Asking for it is what gets a Redex definition translated.
    pub fn name_of(&self, id: DefinitionId) -> String {
        let wish = self.program.definitions[id].name.symbol().unwrap_or("unnamed");
        self.names.borrow_mut().entry(id).or_insert_with(|| self.new_name(wish)).clone()
    }

    pub fn new_name(&self, wish: &str) -> String {
        let is_awkward = |c: char| c.is_whitespace() || "()[]{}\";|'#".contains(c);
        let mut name = wish.trim().replace(is_awkward, "-");
        while !self.taken.borrow_mut().insert(name.clone()) {
            name.push('*');
        }
        name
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
        let before = (self.helpers.len(), self.draft.functions.len(), self.draft.constants.len());
        crate::term::deep(|| translate(self)).inspect_err(|_| {
            self.helpers.truncate(before.0);
            self.draft.functions.truncate(before.1);
            self.draft.constants.truncate(before.2);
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
        self.tentatively(|this| {
            if this.helpers.insert(id) {
                let scope = Scope::of_escape(definition.namespace);
                let value = match definition.kind {
                    Kind::Term => this.term(&definition.form.items()[2], &scope)?,
                    _ => this.escape(&definition.form, Use::Value, &scope)?,
                };
                this.draft
                    .constants
                    .push((title.clone(), Rule::new(value.clone(), Vec::new(), Some(value), &definition.name.place)));
            }
            Ok(Code::Call(title, Vec::new()))
        })
    }
}
