//! The Racket helpers that follow a model. A module gets only those that it uses.

use rustc_hash::FxHashSet;

const COMMON: [&str; 3] =
    [include_str!("support/premises.rkt"), include_str!("support/builtins.rkt"), include_str!("support/running.rkt")];
const OWN_BINDERS: &str = include_str!("support/own-binders.rkt");
const REDEX_BINDERS: &str = include_str!("support/redex-binders.rkt");

/// Helpers that depend on how bound names are spelt, which Redex's `substitute` changes at will.
const SEE_BOUND_NAMES: [&str; 5] = ["free-variables", "rename-apart", "canonical", "identical?", "text-of"];

/// Who carries out substitution and equality up to bound names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    None,
    Redex,
    Own,
}

/// The words of Racket code, outside its comments.
pub(super) fn words(code: &str) -> impl Iterator<Item = &str> {
    let lines = code.lines().filter(|line| !line.trim_start().starts_with(';'));
    lines
        .flat_map(|line| line.split(|c: char| c.is_whitespace() || "()[],'`@".contains(c)))
        .filter(|word| !word.is_empty())
}

/// The names that a paragraph defines at the top level.
fn defined(paragraph: &str) -> impl Iterator<Item = &str> {
    paragraph.lines().filter(|line| line.starts_with('(')).filter_map(|line| words(line).nth(1))
}

/// The paragraphs that `code` needs. Of two that define one name, the earlier counts.
fn needed(code: &str, binding: Binding) -> Vec<&'static str> {
    let preferred = match binding {
        Binding::None => include_str!("support/no-binders.rkt"),
        Binding::Redex => REDEX_BINDERS,
        Binding::Own => "",
    };
    let mut known = FxHashSet::default();
    let all = [preferred, OWN_BINDERS].into_iter().chain(COMMON).flat_map(|file| file.split("\n\n"));
    let all: Vec<&str> = all.filter(|paragraph| defined(paragraph).all(|name| known.insert(name))).collect();
    let mut used: FxHashSet<&str> = words(code).collect();
    loop {
        let is_used = |paragraph: &&str| {
            defined(paragraph).any(|name| used.contains(name) || used.contains(format!("{name}?").as_str()))
        };
        let chosen: Vec<&str> = all.iter().copied().filter(is_used).collect();
        let before = used.len();
        used.extend(chosen.iter().flat_map(|paragraph| words(paragraph)));
        if used.len() == before {
            return chosen;
        }
    }
}

pub(super) fn helpers(code: &str, binding: Binding) -> String {
    needed(code, binding).iter().map(|paragraph| paragraph.trim_end()).collect::<Vec<_>>().join("\n\n")
}

/// Whether `code` would notice if substitution renamed binders for no reason.
pub(super) fn sees_bound_names(code: &str) -> bool {
    // A refusal only words a message, before anything is substituted.
    let code: Vec<&str> = words(code).filter(|word| !matches!(*word, "refuse" | "fault")).collect();
    let paragraphs = needed(&code.join(" "), Binding::Redex);
    let uses = |word: &str| SEE_BOUND_NAMES.contains(&word);
    code.iter().any(|word| uses(word))
        || paragraphs.iter().any(|paragraph| defined(paragraph).any(|name| name == "canonical"))
}

fn files() -> impl Iterator<Item = &'static str> {
    [OWN_BINDERS, REDEX_BINDERS].into_iter().chain(COMMON)
}

pub(super) fn helper_names() -> impl Iterator<Item = &'static str> {
    files().flat_map(defined)
}

/// The words of the helpers, none of which a table's definition may hide.
pub(super) fn free_names() -> impl Iterator<Item = &'static str> {
    files().flat_map(words)
}
