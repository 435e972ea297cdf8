//! Patterns. What Redex's matcher cannot check itself becomes a premise after the pattern.

use super::names::{collection_tag, needs_escape, sort_name};
use super::scope::{Bound, Clause, Host, Scope, search};
use super::sexp::{Sexp, list};
use super::template::datum;
use crate::table::ir::{Group, InHole, Item, Pattern, Repeat, Slot, Sort};
use crate::term::{Kind, Term};

/// A translated pattern.
pub(super) struct Matching {
    pub pattern: Sexp,
    /// What must hold besides.
    pub checks: Vec<Clause>,
    /// Expressions by which to sort its matches into the engine's order.
    pub order: Vec<Sexp>,
}

/// What a pattern gathers as it is translated.
#[derive(Default)]
struct Gathered {
    checks: Vec<Clause>,
    /// A helper that measures a part, the part's name and its depth.
    order: Vec<(&'static str, String, usize)>,
    /// The `..._n` so far, each with the number of ellipses around it.
    lengths: Vec<(Slot, usize)>,
    ellipses: usize,
}

impl Scope<'_> {
    pub fn matching(&mut self, pattern: &Pattern) -> Matching {
        if self.host == Host::Search {
            self.ties.clear();
        }
        let mut gathered = Gathered::default();
        let pattern = self.part(pattern, &mut gathered);
        let key = |(helper, name, depth): (&str, String, usize)| {
            list![helper, depth.to_string(), Sexp::from(name).sequence(depth).into_expression()]
        };
        Matching { pattern, checks: gathered.checks, order: gathered.order.into_iter().map(key).collect() }
    }

    /// A pattern that checks everything itself, as in a production.
    pub fn closed_pattern(&mut self, pattern: &Pattern) -> Sexp {
        let Matching { pattern, checks, .. } = self.matching(pattern);
        if checks.is_empty() { pattern } else { list!["side-condition", pattern, conjunction(checks)] }
    }

    /// A pattern that gives a name to whatever it is matched against.
    pub fn binder(&mut self, bound: Bound) -> Sexp {
        let name = bound.name.as_str();
        let pattern = if self.names.stands_for(name, bound.sort) { name.into() } else { list!["name", name, "any"] };
        let pattern = pattern.sequence(bound.depth);
        self.ties.remove(name);
        self.bound.push(bound);
        pattern
    }

    /// Gives a translated pattern a name, unless it is one.
    pub fn named(&mut self, pattern: Sexp, hint: &str) -> (Sexp, String) {
        let name = match &pattern {
            Sexp::Atom(name) if self.bound.iter().any(|bound| bound.name == *name && bound.depth == 0) => {
                return (pattern.clone(), name.clone());
            }
            _ => self.auxiliary(Sort::Any, hint),
        };
        (if pattern.is("_") { name.as_str().into() } else { list!["name", name.as_str(), pattern] }, name)
    }

    pub fn auxiliary(&mut self, sort: Sort, hint: &str) -> String {
        let name = self.new_name(sort, hint);
        self.bound.push(Bound { name: name.clone(), depth: 0, sort, auxiliary: true, late: false });
        name
    }

    fn part(&mut self, pattern: &Pattern, gathered: &mut Gathered) -> Sexp {
        match pattern {
            Pattern::Sort(sort) => self.anonymous(*sort),
            Pattern::Literal(atom) => self.literal_pattern(*atom),
            Pattern::Hole => "hole".into(),
            Pattern::Bind(slot, inner) => self.bind(*slot, inner, gathered),
            Pattern::Same(slot, sort) => {
                let name = self.name(*slot);
                let is_tied = self.ties.get(&name) == Some(&gathered.ellipses) && self.names.stands_for(&name, *sort);
                if is_tied && !self.plan.may_bind(*sort) {
                    return name.into();
                }
                let again = self.auxiliary(*sort, "again");
                gathered.checks.push(Clause::Test(list!["same?", list!["term", again.as_str()], list!["term", name]]));
                again.into()
            }
            Pattern::SymbolExcept(atoms) => {
                let names = atoms.iter().filter_map(|&atom| self.store.text(atom)).map(Sexp::symbol);
                self.avoidable(Sexp::call("variable-except", names))
            }
            Pattern::SymbolPrefix(prefix) => self.avoidable(list!["variable-prefix", Sexp::symbol(prefix)]),
            Pattern::Group(group) => {
                // Around a hole, Redex takes lengths that differ by an even number for equal.
                let is_counted = |item: &Item| matches!(item, Item::Many(repeat) if repeat.length.is_some());
                self.explicit_lengths |= group.items.iter().any(is_counted) && self.plan.states_a_hole(pattern);
                self.group(group, gathered)
            }
            Pattern::InHole(split) => self.in_hole(split, gathered),
            Pattern::HideHole(inner) if self.plan.states_a_hole(inner) => {
                list!["hide-hole", self.part(inner, gathered)]
            }
            Pattern::HideHole(inner) => {
                self.uses.hides_unstated_holes = true;
                self.part(inner, gathered)
            }
            Pattern::Guarded(inner, premises) => {
                let inner = self.part(inner, gathered);
                let (clauses, bound) = if gathered.ellipses == 0 && !matches!(self.host, Host::Grammar | Host::Search) {
                    let first = self.bound.len();
                    (self.premises(premises), self.bound.split_off(first))
                } else {
                    self.searching(self.ordered, |scope| scope.premises(premises))
                };
                self.bound.extend(bound.into_iter().map(|bound| Bound { late: true, ..bound }));
                gathered.checks.extend(clauses);
                inner
            }
            Pattern::Equal(template) => {
                let name = self.auxiliary(Sort::Any, "equal");
                let test = list!["same?", list!["term", name.as_str()], self.expression(template)];
                gathered.checks.push(Clause::Test(self.test_of(test, template)));
                name.into()
            }
        }
    }

    /// Fresh names can avoid only what has a name.
    fn avoidable(&mut self, pattern: Sexp) -> Sexp {
        if self.supply.is_some() { self.named(pattern, "").0 } else { pattern }
    }

    fn anonymous(&mut self, sort: Sort) -> Sexp {
        match (self.host, sort) {
            (_, Sort::Variable) if !self.plan.hidden_keywords.is_empty() => self.variable_pattern(),
            (Host::Grammar, _) => sort_name(self.plan.semantics, sort).into(),
            (_, Sort::Any) if self.supply.is_none() => "_".into(),
            _ => self.auxiliary(sort, "").into(),
        }
    }

    /// Redex does not count a keyword as mentioned if the grammar had to spell it as a condition.
    fn variable_pattern(&mut self) -> Sexp {
        let name = self.new_name(Sort::Symbol, "");
        list!["side-condition", name.as_str(), list!["variable?", list!["term", name.as_str()]]]
    }

    fn literal_pattern(&mut self, atom: Term) -> Sexp {
        match self.store.text(atom).filter(|_| self.store.kind(atom) == Kind::Symbol) {
            Some(symbol) if needs_escape(self.plan.semantics, symbol) || self.names.is_taken(symbol) => {
                let name = self.new_name(Sort::Symbol, "");
                let test = list!["eq?", list!["term", name.as_str()], Sexp::symbol(symbol).quoted()];
                list!["side-condition", name, test]
            }
            _ => datum(self.store, atom, &Sexp::symbol),
        }
    }

    fn bind(&mut self, slot: Slot, inner: &Pattern, gathered: &mut Gathered) -> Sexp {
        let (name, sort) = (self.name(slot), self.variables[slot].sort);
        let pattern = match inner {
            Pattern::Sort(Sort::Variable) if !self.plan.hidden_keywords.is_empty() => {
                list!["name", name.as_str(), self.variable_pattern()]
            }
            Pattern::Sort(sort) if self.names.stands_for(&name, *sort) => name.as_str().into(),
            _ => list!["name", name.as_str(), self.part(inner, gathered)],
        };
        self.ties.insert(name.clone(), gathered.ellipses);
        self.bound.push(Bound { name, depth: 0, sort, auxiliary: false, late: false });
        pattern
    }

    fn in_hole(&mut self, split: &InHole, gathered: &mut Gathered) -> Sexp {
        let position = gathered.order.len();
        let inner = self.part(&split.inner, gathered);
        let mut context = self.part(&split.context, gathered);
        context = self.context(&split.context, context);
        if self.ordered {
            let name;
            (context, name) = self.named(context, "context");
            gathered.order.insert(position, ("by-hole", name, 0));
        }
        list!["in-hole", context, inner]
    }

    /// In Redex `any` has no hole, so a nonterminal stands in for it.
    pub fn context(&mut self, original: &Pattern, translated: Sexp) -> Sexp {
        if !matches!(original.core(), Pattern::Sort(Sort::Any) | Pattern::Same(_, Sort::Any)) {
            return translated;
        }
        self.uses.any_context = true;
        let anywhere = match self.host {
            Host::Grammar => ANY_CONTEXT.to_owned(),
            _ => self.new_name(Sort::Any, "").replacen("any", ANY_CONTEXT, 1),
        };
        match translated {
            Sexp::Atom(name) if name != "_" && name != "any" => list!["name", name, anywhere],
            Sexp::List(items) if items[0].is("name") => list!["name", items[1].clone(), anywhere],
            _ => anywhere.into(),
        }
    }

    fn group(&mut self, group: &Group, gathered: &mut Gathered) -> Sexp {
        let mut items: Vec<Sexp> = collection_tag(group.kind).into_iter().map(Sexp::from).collect();
        let last_repeat = group.items.iter().rposition(|item| matches!(item, Item::Many(_)));
        for (position, item) in group.items.iter().enumerate() {
            match item {
                Item::One(pattern) => items.push(self.part(pattern, gathered)),
                Item::Many(repeat) => {
                    let decides = self.ordered && Some(position) != last_repeat;
                    items.extend(self.repeat(repeat, decides, gathered));
                }
            }
        }
        if !self.plan.could_take_a_collection(group) {
            return Sexp::List(items);
        }
        // Naming the head is enough, and Redex mishandles a named list under an ellipsis that matches nothing.
        if matches!((&group.items[0], &items[0]), (Item::One(_), Sexp::Atom(_)))
            && !matches!(self.host, super::scope::Host::Grammar)
        {
            if items[0].is("_") {
                items[0] = self.new_name(Sort::Any, "head").into();
            }
            let test = list!["not", list!["keyword?", list!["term", items[0].clone()]]];
            items[0] = list!["side-condition", items[0].clone(), test];
            return Sexp::List(items);
        }
        let pattern = Sexp::List(items);
        // A domain and a range are translated apart, but Redex reads them as one pattern.
        let hint = if matches!(self.host, super::scope::Host::Grammar) {
            format!("list{}", self.plan.serial())
        } else {
            "list".to_owned()
        };
        let name = self.new_name(Sort::Any, &hint);
        let test = list!["not", list!["collection?", list!["term", name.as_str()]]];
        list!["side-condition", list!["name", name, pattern], test]
    }

    /// The repeated pattern and its ellipsis. If its length `decides` among matches, that is noted for sorting them.
    fn repeat(&mut self, repeat: &Repeat, decides: bool, gathered: &mut Gathered) -> [Sexp; 2] {
        let (first_bound, first_check, first_key) = (self.bound.len(), gathered.checks.len(), gathered.order.len());
        let ellipsis = repeat.length.as_ref().and_then(|length| self.named_ellipsis(length, gathered));
        let counted = repeat.length.as_ref().filter(|_| ellipsis.is_none());
        gathered.ellipses += 1;
        let (mut pattern, repetition) =
            self.repeating(&repeat.iteration.reads, |scope| scope.part(&repeat.pattern, gathered));
        gathered.ellipses -= 1;
        let checks = gathered.checks.split_off(first_check);
        let own =
            |scope: &Self| scope.bound[first_bound..].iter().find(|bound| !bound.late && bound.depth == 0).cloned();
        if own(self).is_none() && (decides || counted.is_some() || !checks.is_empty()) {
            let name = self.auxiliary(Sort::Any, "item");
            pattern = if pattern.is("_") { name.into() } else { list!["name", name, pattern] };
        }
        let element = own(self).map(|bound| bound.name).unwrap_or_default();
        let (late, mut matched): (Vec<Bound>, Vec<Bound>) =
            self.bound.drain(first_bound..).partition(|bound| bound.late);
        let elements = matched.iter().map(Bound::template).chain(repetition.elements()).collect();
        matched.iter_mut().for_each(|bound| bound.depth += 1);
        self.bound.extend(matched);
        if !checks.is_empty() {
            gathered.checks.push(self.for_every(elements, repetition, checks, late));
        }
        gathered.order[first_key..].iter_mut().for_each(|key| key.2 += 1);
        if decides {
            gathered.order.insert(first_key, ("by-length", element.clone(), 1));
        }
        if let Some(length) = counted {
            let count = list!["length", Sexp::from(element).sequence(1).into_expression()].unquoted();
            let (clauses, bound) = self.searching(false, |scope| scope.where_clauses(length, count));
            self.bound.extend(bound.into_iter().map(|bound| Bound { late: true, ..bound }));
            gathered.checks.extend(clauses);
        }
        [pattern, ellipsis.unwrap_or_else(|| "...".into())]
    }

    /// `..._n`, where Redex can compare the lengths itself.
    fn named_ellipsis(&mut self, length: &Pattern, gathered: &mut Gathered) -> Option<Sexp> {
        let (Pattern::Bind(slot, _) | Pattern::Same(slot, _)) = length else { return None };
        let name = self.variables[*slot].name.strip_prefix(" ..._").filter(|_| !self.explicit_lengths)?;
        match length {
            Pattern::Bind(..) => gathered.lengths.push((*slot, gathered.ellipses)),
            _ => self.explicit_lengths |= !gathered.lengths.contains(&(*slot, gathered.ellipses)),
        }
        Some(Sexp::symbol(&format!("..._{name}")))
    }
}

/// The nonterminal of all contexts.
pub(super) const ANY_CONTEXT: &str = "any-context";

/// A Racket expression that is true if the clauses have a solution.
pub(super) fn conjunction(clauses: Vec<Clause>) -> Sexp {
    let test = |clause: &Clause| match clause {
        Clause::Test(test) => Some(test.clone()),
        Clause::Judgment(form) => Some(list!["judgment-holds", form.clone()]),
        _ => None,
    };
    match clauses.iter().map(test).collect::<Option<Vec<Sexp>>>() {
        Some(mut tests) if tests.len() == 1 => tests.remove(0),
        Some(tests) => Sexp::call("and", tests),
        None => search("holds?", [], clauses),
    }
}
