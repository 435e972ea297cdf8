//! What a form or a file that was not read may define, and what a form may do when it runs.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::program::Definition;
use super::read::read;
use super::{Datum, Kind, Meaning, Namespace, Program};
use crate::redex::import::remark::{Gap, Severity};
use crate::text::Source;

/// Something unread, which may define metafunctions and terms.
#[derive(PartialEq)]
pub(super) struct Unread {
    /// The names that may be metafunctions. With none, any name may.
    functions: Option<BTreeSet<String>>,
    terms: BTreeSet<String>,
    /// The unread thing, as a phrase.
    source: String,
    /// The modules and blocks in which its names may be known.
    seen_from: Vec<Namespace>,
}

fn symbols<'d>(parts: impl IntoIterator<Item = &'d Datum>) -> BTreeSet<String> {
    parts.into_iter().filter_map(Datum::symbol).map(str::to_owned).collect()
}

impl Program {
    /// Why a symbol with no known definition may yet be a metafunction, at the head of a list, or else a term.
    pub fn unread_source_of(&self, symbol: &Datum, is_head: bool, namespace: Namespace) -> Option<Gap> {
        let name = symbol.symbol()?;
        let marks = std::iter::successors(symbol.mark.as_deref(), |mark| mark.earlier.as_deref());
        let homes: Vec<Namespace> =
            marks.filter_map(|mark| mark.home).chain([namespace]).flat_map(|it| self.chain(it)).collect();
        let is_seen = |part: &&Unread| part.seen_from.iter().any(|place| homes.contains(place));
        let applies = |part: &&Unread| {
            part.terms.contains(name) || (is_head && part.functions.as_ref().is_none_or(|names| names.contains(name)))
        };
        let part = self.unread.iter().filter(is_seen).find(applies)?;
        Some(Gap::new(symbol, format!("`{name}` may be defined by {}, which was not read", part.source)))
    }

    /// Lets a module that requires another see the unread parts that its exports may come from.
    pub(super) fn inherit_unread(&mut self, module: Namespace, requirer: Namespace) {
        let (provides, around) = (&self.namespaces[module.0].provides, Vec::from_iter(self.chain(module)));
        let mut named = BTreeSet::new();
        provides.iter().for_each(|provided| provided.walk(&mut |part| named.extend(part.symbol().map(str::to_owned))));
        let passes_all = named.contains("all-from-out") || named.contains("all-defined-out");
        let is_open = |name: &&String| self.definition(&provides[0].with_symbol(name), module).is_none();
        let open: BTreeSet<String> = named.iter().filter(is_open).cloned().collect();
        let mut narrowed = Vec::new();
        for part in self.unread.iter_mut().filter(|part| part.seen_from.iter().any(|place| around.contains(place))) {
            // What a module requires is not among all that it defines.
            if passes_all && (part.functions.is_some() || named.contains("all-from-out")) {
                part.seen_from.extend((!part.seen_from.contains(&requirer)).then_some(requirer));
            } else if !open.is_empty() {
                let (terms, source) = (&part.terms & &open, part.source.clone());
                let functions = Some(part.functions.as_ref().map_or(open.clone(), |functions| functions & &open));
                narrowed.push(Unread { functions, terms, source, seen_from: vec![requirer] });
            }
        }
        for part in narrowed {
            let is_empty = part.functions.iter().flatten().chain(&part.terms).next().is_none();
            if !is_empty && !self.unread.contains(&part) {
                self.unread.push(part);
            }
        }
    }

    /// Of the unread modules after the first `since`, only these names were asked for.
    pub(super) fn narrow_unread(
        &mut self,
        since: usize,
        requirer: Namespace,
        names: impl Iterator<Item = String> + Clone,
    ) {
        for part in self.unread[since..].iter_mut().filter(|part| part.seen_from == [requirer]) {
            part.functions = Some(names.clone().collect());
        }
    }

    /// Whether a form uses a word of Racket or Redex that passes the test, itself or through the definitions it names.
    fn leads_to(&self, form: &Datum, namespace: Namespace, is_wanted: impl Fn(&str) -> bool) -> bool {
        let (mut pending, mut seen, mut is_found) = (vec![(form, namespace)], BTreeSet::new(), false);
        while let Some((form, namespace)) = pending.pop().filter(|_| !is_found) {
            form.walk(&mut |part| match part.items().first().and_then(|head| self.meaning(head, namespace)) {
                Some(Meaning::External(word)) => is_found |= is_wanted(&word),
                Some(Meaning::Defined(id)) if seen.insert(id) => {
                    let Definition { kind, form, namespace, .. } = &self.definitions[id];
                    if matches!(kind, Kind::Function | Kind::Macro(_) | Kind::Transformer) {
                        pending.push((form, *namespace));
                    }
                }
                _ => {}
            });
        }
        is_found
    }

    /// Whether running the form may run a test. Making a function runs nothing.
    pub fn runs_tests(&self, form: &Datum, namespace: Namespace) -> bool {
        !matches!(form.headed(), Some(("lambda" | "λ", _)))
            && self.leads_to(form, namespace, |word| {
                let is_check = (word == "check" || word.starts_with("check-")) && !word.starts_with("check-duplicate");
                is_check
                    || word.starts_with("test-")
                    || matches!(word, "redex-check" | "fail-check")
                    || word.ends_with("-chk")
            })
    }

    /// Notes the names that a use of a macro may define, where it could not be expanded.
    pub(super) fn note_unread_form(&mut self, form: &Datum, namespace: Namespace, gap: &Gap) {
        let defines = |kinds: &[&str]| {
            self.leads_to(form, namespace, |word| word.contains("define-") && kinds.iter().any(|it| word.contains(it)))
        };
        let (mut all, operands) = (Vec::new(), form.items().get(1..).unwrap_or_default());
        operands.iter().for_each(|operand| operand.walk(&mut |part| all.push(part)));
        let functions = if defines(&["metafunction", "judgment", "relation"]) { symbols(all) } else { BTreeSet::new() };
        let terms = if defines(&["term"]) { symbols(operands) } else { BTreeSet::new() };
        self.unread.push(Unread {
            functions: Some(functions),
            terms,
            source: format!("the form at {}", gap.place.briefly()),
            seen_from: vec![namespace],
        });
    }

    /// Takes a defining form with no translation to define the names in its first operand.
    pub(super) fn define_unknown(&mut self, word: &str, form: &Datum, namespace: Namespace) {
        let gap = Gap::new(form, format!("this use of `{word}` is not translated"));
        self.note_unread_form(form, namespace, &gap);
        let names = match (word, form.items().get(1)) {
            ("define-values" | "define-syntaxes", Some(names)) => names.items().to_vec(),
            ("match-define", Some(pattern)) => {
                let mut names = Vec::new();
                pattern.walk(&mut |part| names.extend(part.items().iter().skip(1).cloned()));
                names
            }
            (_, header) => Vec::from_iter(header.map(|header| header.items().first().unwrap_or(header).clone())),
        };
        for name in names.into_iter().filter(|name| name.symbol().is_some() && !name.is_ellipsis()) {
            if self.definition(&name, namespace).is_none() {
                let kind = Kind::Unknown(gap.clone());
                self.add(Definition { kind, name, form: form.clone(), namespace }, namespace);
            }
        }
        if self.is_run(namespace) {
            self.remarks.add(Severity::Skipped, "a definition", gap);
        }
    }

    /// Notes a module that was not read. Where its text is known, it can define only names that are in it.
    pub(super) fn note_unread_module(
        &mut self,
        path: &Datum,
        namespace: Namespace,
        text: Option<&str>,
        reason: String,
    ) {
        let is_between = |c: char| c.is_whitespace() || "()[]{}\",'`;".contains(c);
        let functions = text.map(|text| text.split(is_between).map(str::to_owned).collect());
        self.unread.push(Unread {
            functions,
            terms: BTreeSet::new(),
            source: format!("the module {path}"),
            seen_from: vec![namespace],
        });
        self.remarks.add(Severity::Skipped, format!("module {path}"), Gap::new(path, reason));
    }

    /// A file that `path` names, with its forms.
    pub(super) fn read_or_note(
        &mut self,
        file: &Path,
        path: &Datum,
        namespace: Namespace,
    ) -> Option<(Arc<Source>, Vec<Datum>)> {
        let source = Source::open(file)
            .map_err(|error| self.note_unread_module(path, namespace, None, error.message().to_owned()))
            .ok()?;
        let forms = read(&source).map_err(|error| {
            self.note_unread_module(
                path,
                namespace,
                Some(&source.text),
                format!("it cannot be read: {}", error.message()),
            )
        });
        forms.ok().map(|forms| (source, forms))
    }
}
