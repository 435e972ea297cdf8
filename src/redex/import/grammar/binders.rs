//! `#:binding-forms`.

use std::collections::BTreeSet;

use super::language::Language;
use super::{LanguageId, stem};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, ellipsis, list, name};
use crate::redex::import::draft::{Binder, Nonterminal};
use crate::redex::import::remark::{Attempt, Gap, Severity};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, repetitions};
use crate::term::deep;

/// A name in a binding form.
struct Part<'d> {
    written: &'d Datum,
    name: Code,
    /// The `#:refers-to` clauses around it, outermost first.
    refers_to: Vec<&'d Datum>,
}

/// Starts a list whose other item no substitution or renaming enters.
pub(crate) fn seal() -> Code {
    Code::Symbol { name: "«opaque»".to_owned(), quoted: false }
}

impl Translator<'_> {
    pub(crate) fn binders(&mut self) {
        let (program, languages, used) = (self.program, self.languages, self.grammar.languages());
        let mut seen = Vec::new();
        for &id in &used {
            for form in &languages[id].binding_forms {
                let text = form.to_string();
                if seen.contains(&text) {
                    continue;
                }
                let has_form =
                    |other: &&LanguageId| languages[**other].binding_forms.iter().any(|each| each.to_string() == text);
                if let Some(&other) = used.iter().find(|other| !has_form(other)) {
                    let (title, has_others) =
                        (&program.definitions[other].name, !languages[other].binding_forms.is_empty());
                    let effect = if has_others { "it also binds" } else { "equality also ignores its bound names" };
                    let reason = format!("a table has one set of binders, so {effect} in `{title}`");
                    self.remarks.add(Severity::Changed, "a binding form", Gap::new(form, reason));
                }
                seen.push(text.clone());
                match self.binders_for(form, id) {
                    Ok(binders) => self.draft.binders.extend(binders.into_iter().filter(|it| !it.scopes.is_empty())),
                    Err(gap) => {
                        self.remarks.add(Severity::Lost, "a binding form", gap);
                        self.lost_binders.push(form.clone());
                    }
                }
            }
        }
    }

    /// Declares the form that keeps binders out of Racket's structures and functions, as Redex does.
    pub(crate) fn seal_values(&mut self) {
        if !self.draft.binders.is_empty() {
            let (form, names) = (list([seal(), name("any")]), vec![self.grammar.new_sort("racket-value")]);
            let comment = Some("What a structure or a function holds".to_owned());
            self.draft.grammar.push(Nonterminal { names, productions: vec![form.clone()], comment });
            self.draft.binders.push(Binder {
                form,
                scopes: Vec::new(),
                first_shadows: false,
                labels: Some(name("any")),
            });
        }
    }

    /// A table's form starts with a keyword, so one that starts with any of several becomes one for each.
    fn binders_for(&mut self, form: &Datum, id: LanguageId) -> Attempt<Vec<Binder>> {
        if let Some(word) = form.keyword() {
            return Err(Gap::new(form, format!("`{word}` is not translated")));
        }
        let keywords = form.items().first().and_then(|head| Some((head, self.languages[id].keywords_of(head)?)));
        let (head, keywords) = keywords
            .filter(|(_, keywords)| keywords.iter().all(|keyword| self.grammar.is_keyword(&keyword.to_string())))
            .filter(|_| !form.items().get(1).is_some_and(Datum::is_ellipsis))
            .ok_or_else(|| Gap::new(form, "a binding form that starts with no keyword is not translated"))?;
        let mut binders = Vec::new();
        for keyword in keywords {
            let own = form.rewrite(&|part| (part.symbol() == head.symbol()).then(|| keyword.clone()));
            binders.push(self.binder(&own, id)?);
            self.require_own_shape(&own, id)?;
        }
        self.require_own_shape(form, id).map(|()| binders)
    }

    /// Refuses a form whose result depends on a binding form that was lost.
    pub(crate) fn require_binders(&self, at: &Datum, scope: &Scope) -> Attempt<()> {
        let is_needed = |lost: &&Datum| {
            let has_it = |id| self.languages[id].binding_forms.iter().any(|form| form.to_string() == lost.to_string());
            scope.language.is_none_or(has_it)
        };
        let Some(lost) = self.lost_binders.iter().find(is_needed) else { return Ok(()) };
        let word = at.items().first().unwrap_or(at);
        Err(Gap::new(at, format!("`{word}` needs the binding form at {}", lost.place.briefly())))
    }

    /// A table knows a binding form by its shape alone, which must not take in a production that binds nothing.
    fn require_own_shape(&self, form: &Datum, id: LanguageId) -> Attempt<()> {
        let language = &self.languages[id];
        match language.productions().find(|production| is_lookalike(production, form, language)) {
            Some(other) => Err(Gap::new(form, format!("a table cannot tell it from `{other}`, which has its shape"))),
            None => Ok(()),
        }
    }

    fn binder(&mut self, form: &Datum, language: LanguageId) -> Attempt<Binder> {
        let mut parts = Vec::new();
        let form = self.shape(form, language, &[], &mut parts)?;
        let mut binder = Binder { form, scopes: Vec::new(), first_shadows: false, labels: None };
        let mut scoped = Vec::new();
        for part in &parts {
            let mut bind = Vec::new();
            part.refers_to.iter().try_for_each(|names| self.bound_names(names, language, &parts, &mut bind))?;
            scoped.push((&part.name, bind));
        }
        let binds = |part: &Code| scoped.iter().any(|(_, bind)| bind.contains(part));
        for (part, bind) in scoped.iter().filter(|(part, bind)| !bind.is_empty() && !binds(part)) {
            match binder.scopes.iter_mut().find(|scope| scope.1 == *bind) {
                Some(scope) => scope.0.push((*part).clone()),
                None => binder.scopes.push((vec![(*part).clone()], bind.clone())),
            }
        }
        // In Redex the first binder shadows. Where none is a sequence, a table says that by listing them backwards.
        binder.first_shadows = binder.scopes.iter().any(|scope| scope.1.iter().any(Code::is_ellipsis));
        if !binder.first_shadows {
            binder.scopes.iter_mut().for_each(|scope| scope.1.reverse());
        }
        Ok(binder)
    }

    fn shape<'d>(
        &mut self,
        form: &'d Datum,
        language: LanguageId,
        around: &[&'d Datum],
        parts: &mut Vec<Part<'d>>,
    ) -> Attempt<Code> {
        if self.languages[language].is_metavariable(form) || form.is("_") {
            let spelt = self.grammar.spell(&form.to_string().replace("_!_", "_"), language, self.languages);
            let spelt = if form.is("_") { "any".to_owned() } else { spelt };
            let is_taken = parts.iter().any(|part| part.name.name() == Some(&spelt));
            if is_taken && !form.is("_") && !form.to_string().contains("_!_") {
                return Err(Gap::new(form, format!("a binding form that repeats `{form}` is not translated")));
            }
            let part =
                if is_taken { Code::Name(format!("{}_part{}", stem(&spelt), parts.len())) } else { Code::Name(spelt) };
            parts.push(Part { written: form, name: part.clone(), refers_to: around.to_vec() });
            return Ok(part);
        }
        let Some(mut rest) = form.list() else {
            return self.datum(form, &Scope::of_escape(self.program.definitions[language].namespace));
        };
        let mut items = Vec::new();
        while let Some((item, after)) = rest.split_first() {
            if let Some(word) = item.keyword() {
                return Err(Gap::new(item, format!("`{word}` is not translated")));
            }
            let (mut around, mut repeats) = (around.to_vec(), false);
            rest = after;
            loop {
                rest = match rest {
                    [word, names, after @ ..] if word.keyword() == Some("#:refers-to") => {
                        around.push(names);
                        after
                    }
                    [dots, after @ ..] if dots.is_ellipsis() => {
                        repeats = true;
                        after
                    }
                    _ => break,
                };
            }
            items.push(deep(|| self.shape(item, language, &around, parts))?);
            items.extend(repeats.then(ellipsis));
        }
        Ok(list(items))
    }

    /// Adds the binders that a `#:refers-to` names.
    fn bound_names(
        &mut self,
        names: &Datum,
        language: LanguageId,
        parts: &[Part],
        bind: &mut Vec<Code>,
    ) -> Attempt<()> {
        if let Some(("shadow" | "rib", inner)) = names.headed() {
            for (names, ellipses) in repetitions(inner) {
                let mut each = Vec::new();
                deep(|| self.bound_names(names, language, parts, &mut each))?;
                if ellipses > 0 && each.iter().filter(|part| !part.is_ellipsis()).count() > 1 {
                    let reason = "of equal names in different places of these, the earlier place binds, and not the earlier repetition";
                    self.remarks.add(Severity::Changed, "a binding form", Gap::new(names, reason));
                }
                for binder in each.chunk_by(|_, next| next.is_ellipsis()) {
                    bind.extend(binder.iter().cloned().chain(vec![ellipsis(); ellipses]));
                }
            }
            return Ok(());
        }
        let is_variable = |sort: &str| sort == "any" || self.languages[language].is_variable_sort(sort);
        match parts
            .iter()
            .find(|part| names.symbol().is_some_and(|each| part.written.is(each) && is_variable(stem(each))))
        {
            Some(part) => bind.push(part.name.clone()),
            None if names.is("nothing") => {}
            None => {
                return Err(Gap::new(names, format!("`{names}` is not a variable, and `#:exports` is not translated")));
            }
        }
        Ok(())
    }
}

/// Whether a production has the shape of a binding form, and terms that the form's own pattern does not match.
fn is_lookalike(production: &Datum, form: &Datum, language: &Language) -> bool {
    let mut places = Vec::new();
    if !align(production, form, language, &mut places) {
        return false;
    }
    let kinds: Vec<_> = places.iter().map(|(own, form)| (language.kinds(own), language.kinds(form))).collect();
    // A table's form too fits only where its binders are variables.
    let may_fit = |(own, form): &(BTreeSet<&str>, BTreeSet<&str>)| {
        !own.contains("hole") && (!form.iter().eq(["symbol"].iter()) || own.contains("symbol"))
    };
    kinds.iter().all(may_fit) && kinds.iter().any(|(own, form)| own.is_disjoint(form))
}

/// Pairs the parts of a production with the names of a binding form, if the two are built alike.
fn align<'d>(own: &'d Datum, form: &'d Datum, language: &Language, places: &mut Vec<(&'d Datum, &'d Datum)>) -> bool {
    let Some(items) = form.list() else {
        let is_name = language.is_metavariable(form) || form.is("_");
        places.extend(is_name.then_some((own, form)));
        return is_name || own.to_string() == form.to_string();
    };
    let is_option = |at: usize| items[at.saturating_sub(1)..=at].iter().any(|item| item.keyword().is_some());
    let items: Vec<&Datum> = (0..items.len()).filter(|&at| !is_option(at)).map(|at| &items[at]).collect();
    own.list().is_some_and(|own| own.len() == items.len())
        && deep(|| own.items().iter().zip(items).all(|(own, form)| align(own, form, language, places)))
}
