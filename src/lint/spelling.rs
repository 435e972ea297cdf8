//! Misspelt metavariables that still load: as a symbol that stands for itself, or as a second name that ties nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::occurrences::{Occurrence, Position, Side, occurrences};
use super::written::{Definition, Species, Written, word};
use super::{Category, Finding};
use crate::table::ir::{Pattern, Sort};
use crate::table::{Semantics, Text};
use crate::term::{Store, Syntax, Term, Terms};

/// How deep in its form a binder is looked for.
const BINDER_DEPTH: usize = 4;

struct Speller<'t> {
    semantics: &'t Semantics,
    store: Store,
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
        store: semantics.seed.clone(),
        keywords: FxHashSet::default(),
        makers: FxHashMap::default(),
        users: FxHashMap::default(),
        findings: Vec::new(),
    };
    let rules = || definitions.iter().flat_map(|owner| owner.rules.iter().map(|rule| (owner.species, rule)));
    for (species, rule) in rules() {
        let mut matched: FxHashSet<&str> = speller.matched_literals(rule).iter().map(|literal| literal.name).collect();
        matched.retain(|_| species != Species::Nonterminal);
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
            speller.symbols(rule);
            speller.subscripts(rule);
        }
    }
    speller.findings
}

/// A symbol that stands for itself.
struct Literal<'t> {
    name: &'t str,
    at: Occurrence<'t>,
}

impl<'t> Speller<'t> {
    fn is_name(&self, name: &str) -> bool {
        self.semantics.names.sort_of(name).is_some() || matches!(name, "_" | "hole") || name.starts_with("...")
    }

    fn literals(&self, rule: &'t Written<'t>) -> Vec<Literal<'t>> {
        let named = |part: &'t Syntax| if let Some(("name", [name, _])) = part.headed() { name.symbol() } else { None };
        let named: Vec<&str> = rule.parts().filter_map(|part| named(part.1)).collect();
        let symbols = occurrences(self.semantics, rule)
            .into_iter()
            .filter_map(|at| Some(Literal { name: at.term.symbol()?, at }));
        symbols.filter(|literal| !self.is_name(literal.name) && !named.contains(&literal.name)).collect()
    }

    fn matched_literals(&self, rule: &'t Written<'t>) -> Vec<Literal<'t>> {
        self.literals(rule).into_iter().filter(|literal| literal.at.side == Side::Pattern).collect()
    }

    /// `e_1`, for `e1`, `e-1` or `e₁`.
    fn with_underscore(&self, name: &str) -> Option<String> {
        let digit =
            |c: char| if ('₀'..='₉').contains(&c) { char::from_digit(c as u32 - '₀' as u32, 10) } else { None };
        let name: String = name.chars().map(|c| digit(c).unwrap_or(c)).collect();
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, number) = (stem.trim_end_matches('-'), &name[stem.len()..]);
        (!number.is_empty() && self.is_sort(stem)).then(|| format!("{stem}_{number}"))
    }

    fn is_sort(&self, name: &str) -> bool {
        self.semantics.names.sorts.contains_key(name)
    }

    /// Whether it is one small letter, in a table whose terms have variables.
    fn may_be_a_variable(&self, name: &str) -> bool {
        let mut productions = self.semantics.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions);
        matches!(name.as_bytes(), [b'a'..=b'z'])
            && productions.any(|production| matches!(production.matcher.pattern, Pattern::Sort(Sort::Variable)))
    }

    /// The metavariable that a symbol resembles: `e_2` for `e2`, `e_1` for `e′`, `v` for `V`.
    fn lookalike(&self, name: &str) -> Option<String> {
        let unprimed = name.trim_end_matches(['\'', '′', '″']);
        let primed = || (unprimed != name && self.is_sort(unprimed)).then(|| format!("{unprimed}_1"));
        let as_written = |name: String| if self.is_sort(&name) { Some(name) } else { self.with_underscore(&name) };
        // Words such as `String` and `Any` are often types.
        let is_letter = name.chars().filter(|c| c.is_alphabetic()).count() == 1;
        let other_case = || [name.to_lowercase(), name.to_uppercase()].into_iter().find_map(as_written);
        self.with_underscore(name).or_else(primed).or_else(|| other_case().filter(|_| is_letter))
    }

    fn report(&mut self, text: &Text, start: usize, message: String, help: String) {
        self.findings.push(Finding::new(Category::Misspelt, text.place_at(start), message).help(help));
    }

    /// A keyword that only one production knows of, and that looks like a nonterminal.
    fn production(&mut self, production: &'t Written<'t>) {
        let is_atom = production.parts().nth(1).is_none();
        for Literal { name, at } in self.matched_literals(production) {
            let (text, start, is_head) = (at.text, at.term.start, at.position == Position::Head);
            let numbered = self.lookalike(name).filter(|_| !is_atom);
            let meant = numbered.or_else(|| slip_of(name, self.semantics.names.sorts.keys().map(String::as_str)));
            if let Some(meant) = meant.filter(|_| !is_head && self.users[name] == 1) {
                let help = format!("did you mean `{meant}`? For the keyword, write '{name}");
                self.report(text, start, format!("`{name}` is no nonterminal, so this makes it a keyword"), help);
            }
        }
    }

    /// A symbol that a rule waits for and that nothing else in the table writes.
    fn patterns(&mut self, rule: &'t Written<'t>) {
        for Literal { name, at } in self.matched_literals(rule) {
            let (text, start, is_head) = (at.text, at.term.start, at.position == Position::Head);
            // Under `not`, a rule may well ask that a name of its own choosing be unused.
            if self.makers[name] > 0 || at.is_negated {
                continue;
            }
            let known = self.semantics.names.sorts.keys().map(String::as_str).chain(self.keywords.iter().copied());
            let meant = self.lookalike(name).or_else(|| slip_of(name, known));
            // A symbol at the head may be the tag of a state or an argument that users type.
            if is_head && meant.is_none() && !self.may_be_a_variable(name) {
                continue;
            }
            let help = match meant {
                Some(meant) => format!("did you mean `{meant}`? For the symbol itself, write '{name}"),
                None => format!("add it to the grammar; or, for the symbol itself, write '{name}"),
            };
            self.report(text, start, format!("`{name}` is no nonterminal or keyword, so it matches only itself"), help);
        }
    }

    /// A symbol that looks like a metavariable, or is nearly one of its rule.
    fn symbols(&mut self, rule: &'t Written<'t>) {
        let names: Vec<&str> =
            rule.parts().filter_map(|part| part.1.symbol()).filter(|name| self.is_name(name)).collect();
        let literals = self.literals(rule);
        let own_variables = bound_literals(self.semantics, &mut self.store, rule);
        for Literal { name, at } in
            literals.into_iter().filter(|literal| !self.keywords.contains(literal.name)).collect::<Vec<_>>()
        {
            let is_likely = |meant: &String| match names.iter().filter(|&other| other == meant).count() {
                // A small letter is mostly a variable or a label of the terms that the rule builds.
                uses if *meant == name.to_uppercase() => uses == 1 && !own_variables.contains(name),
                uses => uses > 0 || !own_variables.contains(name),
            };
            let lookalike = self.lookalike(name).filter(is_likely);
            let is_function = self.semantics.names.functions.contains_key(name);
            if let Some(meant) = lookalike.or_else(|| slip_of(name, names.iter().copied())).filter(|_| !is_function) {
                let help = format!("did you mean `{meant}`? For the symbol itself, write '{name}");
                self.report(
                    at.text,
                    at.term.start,
                    format!("`{name}` is no metavariable, so it stands for itself"),
                    help,
                );
            }
        }
    }

    /// A metavariable whose subscript is nearly that of another.
    fn subscripts(&mut self, rule: &'t Written<'t>) {
        let symbols: Vec<(&Text, &Syntax, &str)> =
            rule.parts().filter_map(|(text, part)| Some((text, part, part.symbol()?))).collect();
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        symbols.iter().for_each(|symbol| *counts.entry(symbol.2).or_default() += 1);
        let mut reported: Vec<&str> = Vec::new();
        for &(text, part, name) in symbols.iter().rev() {
            if counts[name] == 1
                && self.is_name(name)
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

/// The symbols that a rule's templates bind, as `x1` in `(λ (x1) x1)`: variables of the terms that it builds.
fn bound_literals(semantics: &Semantics, store: &mut Store, rule: &Written<'_>) -> FxHashSet<String> {
    let mut found = FxHashSet::default();
    for at in occurrences(semantics, rule).into_iter().filter(|at| at.side == Side::Template) {
        let term = top_of(store, at.term, BINDER_DEPTH);
        let binders = store.open(term).map(|opened| opened.binders).unwrap_or_default();
        found.extend(binders.into_iter().filter_map(|binder| store.text(binder)).map(str::to_owned));
    }
    found
}

/// A template's symbols and lists, down to a depth, as a term.
fn top_of(store: &mut Store, template: &Syntax, depth: usize) -> Term {
    match (word(template), template.list()) {
        (Some(name), _) => store.symbol(name),
        (_, Some(items)) if depth > 0 => {
            let items: Terms =
                items.iter().filter(|item| !item.is_ellipsis()).map(|item| top_of(store, item, depth - 1)).collect();
            store.list(&items)
        }
        _ => Term::FALSE,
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
