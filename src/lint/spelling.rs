//! Misspelt metavariables that still load: as a symbol that stands for itself, or as a second name that ties nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::written::{Definition, Species, Written, word};
use super::{Category, Finding};
use crate::table::{Semantics, Text};
use crate::term::{Form, Syntax};

struct Speller<'t> {
    semantics: &'t Semantics,
    keywords: FxHashSet<&'t str>,
    /// In how many rules and productions each symbol stands, leaving out rules that only pass on what they matched.
    makers: FxHashMap<&'t str, usize>,
    /// In how many it stands at all.
    users: FxHashMap<&'t str, usize>,
    findings: Vec<Finding>,
}

pub(super) fn find<'t>(semantics: &'t Semantics, definitions: &'t [Definition<'t>]) -> Vec<Finding> {
    let mut speller = Speller {
        semantics,
        keywords: FxHashSet::default(),
        makers: FxHashMap::default(),
        users: FxHashMap::default(),
        findings: Vec::new(),
    };
    let rules = || definitions.iter().flat_map(|owner| owner.rules.iter().map(|rule| (owner.species, rule)));
    for (species, rule) in rules() {
        let matched: FxHashSet<&str> = speller.matched_literals(rule).iter().map(|literal| literal.name).collect();
        for name in rule.parts().filter_map(|part| word(part.1)).collect::<FxHashSet<_>>() {
            *speller.users.entry(name).or_default() += 1;
            *speller.makers.entry(name).or_default() += usize::from(!matched.contains(name));
            speller.keywords.extend((species == Species::Nonterminal && !speller.is_name(name)).then_some(name));
        }
    }
    for (species, rule) in rules() {
        if species == Species::Nonterminal {
            speller.production(rule);
        } else {
            speller.patterns(rule);
            speller.names(rule);
        }
    }
    speller.findings
}

/// A symbol that a pattern matches as itself.
struct Literal<'t> {
    name: &'t str,
    text: &'t Text,
    start: usize,
    is_head: bool,
}

impl<'t> Speller<'t> {
    fn is_name(&self, name: &str) -> bool {
        self.semantics.names.sort_of(name).is_some() || matches!(name, "_" | "hole") || name.starts_with("...")
    }

    fn literals(&self, text: &'t Text, pattern: &'t Syntax) -> Vec<Literal<'t>> {
        let mut found = Vec::new();
        let mut pending = vec![(pattern, false)];
        while let Some((part, is_head)) = pending.pop() {
            match (&part.form, part.headed()) {
                (Form::Symbol(name), _) if !self.is_name(name) => {
                    found.push(Literal { name, text, start: part.start, is_head })
                }
                (Form::Call(_), _) | (_, Some(("variable-except" | "variable-prefix", _))) => {}
                (_, Some(("in-hole" | "hide-hole", inner) | ("name", [_, inner @ ..]))) => {
                    pending.extend(inner.iter().map(|item| (item, false)));
                }
                (_, Some(("side-condition", [inner, ..]))) => pending.push((inner, false)),
                _ => pending.extend(part.items().iter().enumerate().map(|(position, item)| (item, position == 0))),
            }
        }
        found
    }

    fn matched_literals(&self, rule: &'t Written<'t>) -> Vec<Literal<'t>> {
        let named = |part: &'t Syntax| if let Some(("name", [name, _])) = part.headed() { name.symbol() } else { None };
        let named: Vec<&str> = rule.parts().filter_map(|part| named(part.1)).collect();
        let all = rule.patterns.iter().flat_map(|(text, pattern)| self.literals(text, pattern));
        all.filter(|literal| !named.contains(&literal.name)).collect()
    }

    /// `e_1`, for `e1` or `e-1`.
    fn with_underscore(&self, name: &str) -> Option<String> {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, number) = (stem.trim_end_matches('-'), &name[stem.len()..]);
        (!number.is_empty() && self.semantics.names.sorts.contains_key(stem)).then(|| format!("{stem}_{number}"))
    }

    fn report(&mut self, text: &Text, start: usize, message: String, help: String) {
        self.findings.push(Finding::new(Category::Misspelt, text.place_at(start), message).help(help));
    }

    /// A keyword that only one production knows of, and that looks like a nonterminal.
    fn production(&mut self, production: &'t Written<'t>) {
        let (text, terms) = &production.texts[0];
        for Literal { name, start, is_head, .. } in
            terms.iter().flat_map(|term| self.literals(text, term)).collect::<Vec<_>>()
        {
            let numbered = self.with_underscore(name).filter(|_| terms[0].symbol().is_none());
            let meant = numbered.or_else(|| slip_of(name, self.semantics.names.sorts.keys().map(String::as_str)));
            if let Some(meant) = meant.filter(|_| !is_head && self.users[name] == 1) {
                let help = format!("did you mean `{meant}`? For the keyword, write '{name}");
                self.report(text, start, format!("`{name}` is no nonterminal, so this makes it a keyword"), help);
            }
        }
    }

    /// A symbol that a rule waits for and that nothing else in the table writes.
    fn patterns(&mut self, rule: &'t Written<'t>) {
        for Literal { name, text, start, is_head } in self.matched_literals(rule) {
            if self.makers[name] > 0 {
                continue;
            }
            let known = self.semantics.names.sorts.keys().map(String::as_str).chain(self.keywords.iter().copied());
            let meant = self.with_underscore(name).or_else(|| slip_of(name, known));
            // A symbol at the head may be the tag of a state or an argument that users type.
            if is_head && meant.is_none() {
                continue;
            }
            let help = match meant {
                Some(meant) => format!("did you mean `{meant}`? For the symbol itself, write '{name}"),
                None => format!("add it to the grammar; or, for the symbol itself, write '{name}"),
            };
            self.report(text, start, format!("`{name}` is no nonterminal or keyword, so it matches only itself"), help);
        }
    }

    /// A symbol that is nearly a metavariable of its rule.
    fn names(&mut self, rule: &'t Written<'t>) {
        let symbols: Vec<(&Text, &Syntax, &str)> =
            rule.parts().filter_map(|(text, part)| Some((text, part, part.symbol()?))).collect();
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        symbols.iter().for_each(|symbol| *counts.entry(symbol.2).or_default() += 1);
        let mut reported: Vec<&str> = Vec::new();
        for &(text, part, name) in symbols.iter().rev() {
            if !self.is_name(name) {
                let is_defined = self.keywords.contains(name) || self.semantics.names.functions.contains_key(name);
                let numbered = self.with_underscore(name).filter(|meant| counts.contains_key(meant.as_str()));
                let mistyped = || slip_of(name, counts.keys().copied().filter(|other| self.is_name(other)));
                if let Some(meant) = numbered.or_else(mistyped).filter(|_| !is_defined) {
                    let help = format!("did you mean `{meant}`? For the symbol itself, write '{name}");
                    self.report(
                        text,
                        part.start,
                        format!("`{name}` is no metavariable, so it stands for itself"),
                        help,
                    );
                }
            } else if counts[name] == 1
                && let Some(meant) =
                    counts.keys().filter(|other| !reported.contains(other) && is_other_subscript(name, other)).min()
            {
                reported.push(name);
                let message = format!("`{name}` occurs only once in its rule, so it ties nothing");
                self.report(text, part.start, message, format!("did you mean `{meant}`?"));
            }
        }
    }
}

fn slip_of<'n>(name: &str, known: impl Iterator<Item = &'n str>) -> Option<String> {
    known.filter(|other| other.chars().count() >= 4 && is_slip(name, other)).min().map(str::to_owned)
}

fn is_other_subscript(name: &str, other: &str) -> bool {
    let (Some((stem, own)), Some((other_stem, others))) = (name.split_once('_'), other.split_once('_')) else {
        return false;
    };
    let as_digits = |subscript: &str| subscript.replace('l', "1").replace('O', "0");
    stem == other_stem
        && own != others
        && (is_slip(own, others) || (others.parse::<u32>().is_ok() && as_digits(own) == others))
}

/// Whether two words differ by one slip of the fingers. Short words and numbered ones often differ that little on purpose.
fn is_slip(a: &str, b: &str) -> bool {
    let base = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit() || "s'′*?".contains(c)).to_owned();
    let letters = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    let (short, long) = (a.chars().count().min(b.chars().count()), a.chars().count().max(b.chars().count()));
    let least = match short == long {
        true if letters(a) == letters(b) => 3,
        true => 5,
        false => 4,
    };
    long >= least && base(a) != base(b) && strsim::osa_distance(a, b) == 1
}
