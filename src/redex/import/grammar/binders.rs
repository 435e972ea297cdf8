//! `#:binding-forms`.

use std::slice::from_ref;

use super::{LanguageId, stem};
use crate::redex::import::Translator;
use crate::redex::import::draft::code::{Code, ellipsis, list, name};
use crate::redex::import::draft::{Binder, Rule};
use crate::redex::import::remark::{Attempt, Gap, Severity};
use crate::redex::import::scope::Scope;
use crate::redex::import::source::{Datum, repetitions, snippet};
use crate::term::deep;

/// A name in a binding form.
struct Part<'d> {
    written: &'d Datum,
    name: Code,
    /// The `#:refers-to` clauses around it, outermost first.
    refers_to: Vec<&'d Datum>,
}

/// A form without its names, since that is all that a table recognises it by.
fn outline(form: &Code) -> Code {
    form.rewrite(&|part| part.name().filter(|_| !part.is_ellipsis()).map(|_| name("_")))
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
                    let reason = format!(
                        "a table has one set of binders, so it also binds in `{}`",
                        program.definitions[other].name
                    );
                    self.remarks.add(Severity::Changed, "a binding form", Gap::new(form, reason));
                }
                seen.push(text);
                match self.binder(form, id) {
                    Ok(binder) => self.draft.binders.extend((!binder.scopes.is_empty()).then_some(binder)),
                    Err(gap) => {
                        self.remarks.add(Severity::Lost, "a binding form", gap.clone());
                        self.lost_binder = Some(gap);
                    }
                }
            }
        }
        if let Some(call) = self.earlier.tutorial_substitution.clone() {
            used.iter().for_each(|&id| self.tutorial_binders(&call, id));
        }
    }

    /// `subst/proc`, from Redex's tutorial, takes `(λ (x τ) ... e)` and `(λ x ... e)` to bind.
    fn tutorial_binders(&mut self, call: &Datum, id: LanguageId) {
        let language = &self.languages[id];
        for production in language.productions() {
            let Some(("λ", [parameters @ .., body])) = production.headed() else { continue };
            let shape = match parameters {
                [one] | [one, _] if one.items().len() == 2 && !one.items()[1].is_ellipsis() => "(variable any)",
                [one] | [one, _] if one.symbol().is_some() => "variable",
                _ => continue,
            };
            let form = match parameters {
                [one] if body.symbol().is_some() => snippet(
                    call,
                    "(λ $0 $1 #:refers-to $2)",
                    &[parameters, from_ref(body), one.items().get(..1).unwrap_or(parameters)],
                ),
                _ => snippet(call, &format!("(λ {shape} ... any_body #:refers-to (shadow variable ...))"), &[]),
            };
            if let Ok(binder) = self.binder(&form, id)
                && self.draft.binders.iter().all(|known| outline(&known.form) != outline(&binder.form))
            {
                let reason =
                    format!("it became `subst`, so {} binds, and terms are equal up to its bound names", binder.form);
                self.remarks.add(Severity::Changed, "subst/proc", Gap::new(call, reason));
                self.draft.binders.push(binder);
                self.binders_are_assumed = self.languages[id].binding_forms.is_empty();
            }
        }
    }

    fn binder(&mut self, form: &Datum, language: LanguageId) -> Attempt<Binder> {
        if !form.headed().is_some_and(|(head, _)| self.grammar.is_keyword(head)) {
            let what = form
                .keyword()
                .map_or("a binding form that starts with no keyword".to_owned(), |word| format!("`{word}`"));
            return Err(Gap::new(form, format!("{what} is not translated")));
        }
        let mut parts = Vec::new();
        let mut binder = Binder { form: self.shape(form, language, &[], &mut parts)?, scopes: Vec::new() };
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

    /// Adds the binders that a `#:refers-to` names. Redex's earlier ones shadow its later ones; a table's, the reverse.
    fn bound_names(&self, names: &Datum, language: LanguageId, parts: &[Part], bind: &mut Vec<Code>) -> Attempt<()> {
        if let Some(("shadow" | "rib", inner)) = names.headed() {
            for (names, ellipses) in repetitions(inner).collect::<Vec<_>>().into_iter().rev() {
                let mut each = Vec::new();
                deep(|| self.bound_names(names, language, parts, &mut each))?;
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

    /// Redex renames a form's binders whenever a pattern looks inside it. That shows only in a rule that uses such a
    /// binder for more than substituting it away.
    pub(crate) fn needs_fresh_binders(&self, rules: &[Rule]) -> bool {
        let binds =
            |form: &Code| self.draft.binders.iter().any(|binder| binder.form.parts().first() == form.parts().first());
        let is_variable = |each: &str| {
            let sort = stem(each).trim_end_matches('\'');
            self.grammar.languages().iter().any(|&id| self.languages[id].is_variable_sort(sort))
        };
        let without_substituted = |part: &Code| match part {
            Code::Builtin("subst", parts) => {
                Some(list(parts[..1].iter().chain(parts[1..].iter().filter_map(|pair| pair.parts().get(1))).cloned()))
            }
            _ => None,
        };
        let lets_a_binder_out = |rule: &Rule| {
            let mut binders = Vec::new();
            for code in [&rule.from].into_iter().chain(&rule.given) {
                code.walk(&mut |form| {
                    if matches!(form, Code::List(_)) && binds(form) {
                        form.walk(&mut |part| binders.extend(part.name().filter(|each| is_variable(each))));
                    }
                });
            }
            let uses: Vec<Code> = rule.code().map(|code| code.rewrite(&without_substituted)).collect();
            let count = |binder: &str| {
                let mut count = 0;
                uses.iter().for_each(|code| code.walk(&mut |part| count += usize::from(*part == name(binder))));
                count
            };
            binders.into_iter().any(|binder| count(binder) > 1)
        };
        !self.binders_are_assumed && rules.iter().any(lets_a_binder_out)
    }
}
