//! Redex renames a form's binders whenever a pattern looks inside it. So does the table, unless that changes nothing.

use std::collections::BTreeSet;

use super::stem;
use crate::redex::import::Translator;
use crate::redex::import::draft::Binder;
use crate::redex::import::draft::code::{Code, builtin, list, name};
use crate::redex::import::scope::Scope;
use crate::term::deep;

impl Translator<'_> {
    fn productions_of(&self, sort: &str) -> &[Code] {
        let found = self.draft.grammar.iter().find(|known| known.names.iter().any(|each| each == stem(sort)));
        found.map_or(&[], |nonterminal| &nonterminal.productions)
    }

    /// The patterns that a pattern comes to, once names and nonterminals at its top are looked through.
    fn alternatives<'c>(&'c self, pattern: &'c Code) -> Vec<&'c Code> {
        let (mut pending, mut seen, mut found) = (vec![pattern], BTreeSet::new(), Vec::new());
        while let Some(pattern) = pending.pop() {
            match (pattern.name().map(|sort| (stem(sort), self.productions_of(sort))), pattern.headed()) {
                (Some((sort, productions @ [_, ..])), _) => pending.extend(productions.iter().filter({
                    let is_new = seen.insert(sort);
                    move |_| is_new
                })),
                (_, Some(("side-condition" | "hide-hole", [inner, ..]) | ("name" | "in-hole", [_, inner]))) => {
                    pending.push(inner)
                }
                _ => found.push(pattern),
            }
        }
        found
    }

    /// Whether a pattern may match one of these keywords of the table.
    pub(crate) fn may_match_keyword(&self, pattern: &Code, is_wanted: impl Fn(&str) -> bool) -> bool {
        self.alternatives(pattern).into_iter().any(|pattern| match (pattern, pattern.headed()) {
            (Code::Symbol { name, .. }, _) => is_wanted(name),
            (Code::Name(sort), _) => matches!(stem(sort), "any" | "variable" | ""),
            (_, Some(("variable-except", excepted))) => {
                let is_excepted =
                    |word: &str| excepted.iter().any(|it| matches!(it, Code::Symbol { name, .. } if name == word));
                self.grammar.keywords().any(|word| is_wanted(word) && !is_excepted(word))
            }
            (_, Some(("variable-prefix", [Code::Symbol { name, .. }]))) => {
                self.grammar.keywords().any(|word| is_wanted(word) && word.starts_with(name.as_str()))
            }
            _ => false,
        })
    }

    /// Collects the parts of a pattern that may take a binding form apart.
    fn find_openers<'c>(&self, pattern: &'c Code, found: &mut Vec<&'c Code>) {
        let inside = match pattern.headed() {
            Some(("variable-except" | "variable-prefix", _)) => &[],
            Some(("side-condition" | "hide-hole", parts @ [_, ..])) => &parts[..1],
            Some(("name", [_, parts @ ..])) => parts,
            // Redex renames nothing on the way to the hole of a nonterminal.
            Some(("in-hole", parts)) => parts,
            _ => {
                found.extend(self.may_be_binding_form(pattern).then_some(pattern));
                pattern.parts()
            }
        };
        deep(|| inside.iter().for_each(|part| self.find_openers(part, found)));
    }

    fn may_be_binding_form(&self, pattern: &Code) -> bool {
        let binds = |word: &str| {
            let heads = self.draft.binders.iter().filter_map(|binder| binder.form.parts().first());
            heads.into_iter().any(|head| matches!(head, Code::Symbol { name, .. } if name == word))
        };
        let items: Vec<&[Code]> = pattern.parts().chunk_by(|_, next| next.is_ellipsis()).collect();
        let may_be_first = items.iter().position(|item| item.len() == 1).map_or(items.len(), |at| at + 1);
        items[..may_be_first].iter().any(|item| self.may_match_keyword(&item[0], binds))
    }

    fn openers<'c>(&self, patterns: &'c [Code], scope: &Scope) -> Vec<&'c Code> {
        let mut found = Vec::new();
        if scope.language.is_some_and(|language| !self.languages[language].binding_forms.is_empty()) {
            patterns.iter().for_each(|pattern| self.find_openers(pattern, &mut found));
        }
        found
    }

    /// Whether a rule with these patterns, and this other code, can tell if the binders that it matched were renamed.
    pub(crate) fn sees_binders(&self, patterns: &[Code], uses: &[Code], scope: &Scope) -> bool {
        let all = list(patterns.iter().chain(uses).cloned());
        let is_harmless =
            |opener: &Code| self.draft.binders.iter().any(|binder| only_substitutes(opener, binder, &all));
        !self.openers(patterns, scope).into_iter().all(is_harmless)
    }

    pub(crate) fn opens_binders(&self, pattern: &Code, scope: &Scope) -> bool {
        !self.openers(std::slice::from_ref(pattern), scope).is_empty()
    }

    /// A pattern and its value, with the binders that it sees renamed apart from all that `before` has named.
    pub(crate) fn renamed_apart(&self, pattern: Code, value: Code, before: &Scope) -> [Code; 2] {
        if self.opens_binders(&pattern, before) {
            [list([name("_"), pattern]), builtin("rename-apart", [list([list(before.values()), value])])]
        } else {
            [pattern, value]
        }
    }
}

/// Pairs each name of a binder's form with the part of a pattern that stands there, if the two are built alike.
fn align<'c>(form: &'c Code, pattern: &'c Code, parts: &mut Vec<(&'c Code, &'c Code)>) -> bool {
    match form {
        _ if form.is_ellipsis() || pattern.is_ellipsis() => form.is_ellipsis() && pattern.is_ellipsis(),
        Code::Name(_) => {
            parts.push((form, pattern));
            true
        }
        Code::List(items) => {
            let is_alike = matches!(pattern, Code::List(others) if others.len() == items.len());
            is_alike && deep(|| items.iter().zip(pattern.parts()).all(|(form, pattern)| align(form, pattern, parts)))
        }
        _ => form == pattern,
    }
}

/// Whether a rule uses a form's binders, and the parts in their scope, for nothing but substituting the binders away.
fn only_substitutes(pattern: &Code, binder: &Binder, rule: &Code) -> bool {
    let mut parts = Vec::new();
    let [(over, bind)] = &binder.scopes[..] else { return false };
    // Of several binders two may have one name, and only a renaming tells them apart.
    if bind.len() > 1 || !align(&binder.form, pattern, &mut parts) {
        return false;
    }
    let at = |names: &[Code]| -> Vec<&Code> { parts.iter().filter(|it| names.contains(it.0)).map(|it| it.1).collect() };
    let (bodies, binders) = (at(over), at(bind));
    let rest = rule.rewrite(&|part| match part {
        Code::Builtin("subst", parts) if let [body, pairs @ ..] = &parts[..] => {
            let side = |at: usize| pairs.iter().filter_map(move |pair| pair.parts().get(at));
            (bodies.contains(&body) && side(0).eq(binders.iter().copied())).then(|| list(side(1).cloned()))
        }
        _ => None,
    });
    let is_used_once = |part: &&Code| {
        let mut count = 0;
        rest.walk(&mut |other| count += usize::from(other == *part));
        part.name().is_some_and(|name| name == "_" || count == 1)
    };
    bodies.iter().chain(&binders).all(is_used_once)
}
