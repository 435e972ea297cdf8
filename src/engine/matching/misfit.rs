//! Finding the innermost part of a term that keeps it out of a nonterminal.

use crate::engine::{Engine, Frame};
use crate::table::ir::{Group, Item, Matcher, NonterminalId, Pattern, RelationId, Sort};
use crate::term::{Kind, Term};
use crate::text::{Error, ErrorKind, Result};

/// A part of a term, and what it should have been.
pub(crate) struct Misfit<'p> {
    pub path: Vec<usize>,
    pub term: Term,
    pub wanted: &'p Pattern,
    /// The production that the part, or else the list around it, was taken for.
    pub form: Option<&'p Matcher>,
}

impl<'s> Engine<'s> {
    /// Why a program is not in the relation's source grammar, and the path to the part at fault.
    pub(in crate::engine) fn find_malformation(
        &mut self,
        relation: RelationId,
        program: Term,
    ) -> Result<Option<(Vec<usize>, Error)>> {
        let Some(source) = &self.semantics.relations[relation].source else { return Ok(None) };
        let find = |engine: &mut Self| {
            if engine.fits(source, program)? {
                return Ok(None);
            }
            let misfit = engine.misfit(&source.pattern, program)?;
            let error = engine.malformation(&misfit);
            Ok(Some((misfit.path, error)))
        };
        self.under(relation, |engine| engine.with_source_only(true, find))
    }

    fn malformation(&self, misfit: &Misfit<'_>) -> Error {
        let (term, form) = (self.store.abridged(misfit.term, 80), misfit.form.map(|form| form.text.one_line()));
        let refusal =
            |problem: String| Error::new(ErrorKind::Refused, format!("the program is not well formed: {problem}"));
        let &Pattern::Sort(sort) = misfit.wanted.core() else {
            return refusal(form.map_or_else(
                || format!("`{term}` does not belong here"),
                |form| format!("`{term}` does not fit the form `{form}`"),
            ));
        };
        let within = form.map_or_else(String::new, |form| format!(" in `{form}`"));
        let keyword = if self.store.is_keyword(misfit.term) { "the keyword " } else { "" };
        let error = refusal(format!("expected `{}`{within}, and found {keyword}`{term}`", self.sort_name(sort)));
        let Sort::Nonterminal(id) = sort else { return error };
        let head = self.store.items(misfit.term).first().copied().unwrap_or(misfit.term);
        let heads = self.alternatives(id).filter_map(|matcher| match matcher.pattern.core() {
            Pattern::Group(group) if let Some(Item::One(Pattern::Literal(head))) = group.items.first() => {
                self.store.text(*head)
            }
            Pattern::Literal(atom) => self.store.text(*atom),
            _ => None,
        });
        let nonterminal = &self.semantics.nonterminals[id as usize];
        let written = nonterminal
            .productions
            .iter()
            .filter(|production| !production.runtime)
            .map(|production| production.matcher.text.one_line());
        let grammar = format!("{} ::= {}", nonterminal.name, written.collect::<Vec<_>>().join(" | "));
        error.suggest(self.store.text(head).unwrap_or_default(), heads).help(grammar)
    }

    pub fn sort_name(&self, sort: Sort) -> &'s str {
        match sort {
            Sort::Any => "any",
            Sort::Integer => "integer",
            Sort::Natural => "natural",
            Sort::String => "string",
            Sort::Boolean => "boolean",
            Sort::Symbol | Sort::Variable => "variable",
            Sort::Nonterminal(id) => &self.semantics.nonterminals[id as usize].name,
        }
    }

    pub(super) fn alternatives(&self, id: NonterminalId) -> impl Iterator<Item = &'s Matcher> + use<'s> {
        let (all, source_only) = (&self.semantics.nonterminals, self.matching.sorts.is_source_only());
        let usable = all[id as usize].alternatives.iter().filter(move |at| !(at.runtime && source_only));
        usable.map(|at| &all[at.nonterminal as usize].productions[at.production].matcher)
    }

    /// Follows the productions that a term most resembles, down to a part that resembles none.
    pub fn misfit<'p>(&mut self, pattern: &'p Pattern, term: Term) -> Result<Misfit<'p>>
    where
        's: 'p,
    {
        let mut misfit = Misfit { path: Vec::new(), term, wanted: pattern, form: None };
        loop {
            self.tick()?;
            match misfit.wanted.core() {
                Pattern::Sort(Sort::Nonterminal(id))
                    if let Some(form) = self.nearest_production(*id, misfit.term)? =>
                {
                    (misfit.wanted, misfit.form) = (&form.pattern, Some(form));
                }
                Pattern::Group(group) if let Some((position, wanted)) = self.first_misfit(group, misfit.term)? => {
                    misfit.path.push(position);
                    (misfit.wanted, misfit.term) = (wanted, self.store.items(misfit.term)[position]);
                }
                _ => return Ok(misfit),
            }
        }
    }

    fn nearest_production(&mut self, id: NonterminalId, term: Term) -> Result<Option<&'s Matcher>> {
        let items = self.store.items(term).to_vec();
        let mut best = None;
        for matcher in self.alternatives(id).filter(|_| !items.is_empty()) {
            let Pattern::Group(group) = matcher.pattern.core() else { continue };
            let by_keyword = match group.items.first() {
                Some(Item::One(head)) if self.store.is_keyword(items[0]) => self.fits_outline(head, items[0])?,
                _ => false,
            };
            let starts_with_keyword = match group.items.first() {
                Some(Item::One(head)) => self.is_only_keywords(head),
                _ => false,
            };
            let has_room = items.len() == group.fixed || (items.len() > group.fixed && group.items.len() > group.fixed);
            if group.kind == self.store.kind(term) && (by_keyword || (has_room && !starts_with_keyword)) {
                let progress = self.first_misfit(group, term)?.map_or(0, |(position, _)| position);
                let score = (by_keyword && starts_with_keyword, has_room, progress);
                best = best.filter(|&(best, _)| best >= score).or(Some((score, matcher)));
            }
        }
        Ok(best.map(|(_, matcher)| matcher))
    }

    fn is_only_keywords(&self, pattern: &Pattern) -> bool {
        match pattern.core() {
            Pattern::Sort(Sort::Nonterminal(id)) => {
                self.alternatives(*id).all(|matcher| matches!(matcher.pattern, Pattern::Literal(_)))
            }
            other => matches!(other, Pattern::Literal(_)),
        }
    }

    fn fits_outline(&mut self, pattern: &Pattern, term: Term) -> Result<bool> {
        self.matches(&pattern.outline(), term, Frame::NONE)
    }

    /// The first item that fits no pattern left for it, where the list is of a possible length.
    fn first_misfit<'p>(&mut self, group: &'p Group, term: Term) -> Result<Option<(usize, &'p Pattern)>> {
        let Some(span) =
            self.store.span_if(term, group.kind).filter(|_| group.kind == Kind::List || group.kind == Kind::Tuple)
        else {
            return Ok(None);
        };
        let Some(mut spare) =
            span.len().checked_sub(group.fixed).filter(|&spare| spare == 0 || group.items.len() > group.fixed)
        else {
            return Ok(None);
        };
        let mut position = 0;
        for (index, item) in group.items.iter().enumerate() {
            let is_last_repeat = group.items[index + 1..].iter().all(|item| matches!(item, Item::One(_)));
            let count = if matches!(item, Item::One(_)) { 1 } else { spare };
            for _ in 0..count {
                if self.fits_outline(item.pattern(), self.store.at(span, position))? {
                    position += 1;
                    spare -= usize::from(matches!(item, Item::Many(_)));
                } else if matches!(item, Item::One(_)) || is_last_repeat {
                    return Ok(Some((position, item.pattern())));
                } else {
                    break;
                }
            }
        }
        Ok(None)
    }
}
