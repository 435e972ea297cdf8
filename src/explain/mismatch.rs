//! Why a pattern does not match a term.

use crate::engine::{Engine, Frame};
use crate::table::ir::{Item, Pattern, Repeat, Sort, Variable};
use crate::term::{Kind, Span, Term};
use crate::text::Result;

/// A matching keyword says more about what was meant than any number of metavariables.
const KEYWORD_SCORE: usize = 8;
const MAX_SPLITS_TRIED: usize = 64;

/// How much of a pattern fits, and the first part that does not.
#[derive(Default)]
pub(crate) struct Fit {
    pub score: usize,
    pub fault: Option<String>,
}

impl Fit {
    fn then(self, next: Fit) -> Fit {
        Fit { score: self.score + next.score, fault: self.fault.or(next.fault) }
    }

    fn best(self, other: Fit) -> Fit {
        if (other.fault.is_none(), other.score) > (self.fault.is_none(), self.score) { other } else { self }
    }
}

/// The names of the rule that a pattern belongs to, and their values.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub variables: &'a [Variable],
    pub frame: Frame,
}

impl Engine<'_> {
    pub fn fit(&mut self, pattern: &Pattern, term: Term, names: Names<'_>) -> Result<Fit> {
        self.fit_at(pattern, term, names, None)
    }

    /// With a `focus`, the hole of an outermost `in-hole` is tried only around that subterm.
    pub(super) fn fit_at(
        &mut self,
        pattern: &Pattern,
        term: Term,
        names: Names<'_>,
        focus: Option<Term>,
    ) -> Result<Fit> {
        self.tick()?;
        let (frame, shown) = (names.frame, self.store.abridged(term, 100));
        let fault = |fault: String| Ok(Fit { score: 0, fault: Some(fault) });
        match pattern {
            Pattern::Bind(slot, inner) if !matches!(**inner, Pattern::Sort(_)) => {
                self.bind(frame, *slot, term);
                return self.fit_at(inner, term, names, focus);
            }
            Pattern::HideHole(inner) => return self.fit_at(inner, term, names, focus),
            Pattern::Guarded(inner, premises) => {
                let fit = self.fit_at(inner, term, names, focus)?;
                if fit.fault.is_some() || self.matches(pattern, term, frame)? {
                    return Ok(fit);
                }
                let failure = self
                    .first_failure(premises, names, &mut |engine, then| engine.each_match(inner, term, frame, then))?;
                return Ok(Fit { fault: failure.map(|failure| failure.summary()), ..fit });
            }
            Pattern::Group(group) if let Some(span) = self.store.span_if(term, group.kind) => {
                let fit = self.descend(|engine| engine.fit_items(&group.items, span, names, focus))?;
                let has_room =
                    span.len() == group.fixed || (span.len() > group.fixed && group.items.len() > group.fixed);
                let has_other_head = group.kind != crate::term::Kind::Tuple
                    && matches!(group.items.first(),
                    Some(Item::One(Pattern::Literal(head))) if self.store.items(term).first() != Some(head));
                let written = self.pattern_text(pattern, names.variables);
                return Ok(match () {
                    _ if has_other_head => Fit { score: 0, fault: Some(format!("`{written}` does not match {shown}")) },
                    _ if !has_room => {
                        Fit { fault: Some(format!("`{written}` does not match the length of {shown}")), ..fit }
                    }
                    _ if self.matches(pattern, term, frame)? => Fit { score: fit.score + 1, fault: None },
                    _ => fit.then(Fit { score: 1, fault: Some(format!("`{written}` does not match {shown}")) }),
                });
            }
            _ => {}
        }
        let is_aimed = focus.is_some() && matches!(pattern, Pattern::InHole(_));
        if !is_aimed && self.matches(pattern, term, frame)? {
            let is_keyword = self.store.is_keyword(term) && !matches!(pattern.core(), Pattern::Sort(Sort::Any));
            return Ok(Fit { score: if is_keyword { KEYWORD_SCORE } else { 1 }, fault: None });
        }
        let written = self.pattern_text(pattern, names.variables);
        match pattern {
            Pattern::Same(slot, _) => {
                let earlier = self.term(frame, *slot);
                let earlier = if frame.unifies { self.resolve(earlier) } else { earlier };
                fault(format!("`{written}` would be both {} and {shown}", self.store.abridged(earlier, 100)))
            }
            Pattern::InHole(split) => {
                let mut best = Fit { score: 0, fault: Some(format!("`{written}` does not match {shown}")) };
                self.each_place(split.spine, term, &mut |engine, path, subterm| {
                    if focus.is_some_and(|focus| focus != subterm) {
                        return Ok(false);
                    }
                    let context = engine.rebuild(path, Term::HOLE);
                    let fit =
                        engine.fit(&split.inner, subterm, names)?.then(engine.fit(&split.context, context, names)?);
                    best = std::mem::take(&mut best).best(fit);
                    Ok(false)
                })?;
                Ok(best)
            }
            _ if let Pattern::Sort(sort) = pattern.core() => {
                let misfit = self.misfit(pattern.core(), term)?;
                let (part, sort) = (self.store.abridged(misfit.term, 60), self.sort_name(*sort));
                let inner = self.pattern_text(misfit.wanted, &[]);
                let detail =
                    if misfit.path.is_empty() { String::new() } else { format!(": {part} does not match `{inner}`") };
                fault(format!("`{written}` does not match {shown}, which is no `{sort}`{detail}"))
            }
            _ => fault(format!("`{written}` does not match {shown}")),
        }
    }

    fn fit_items(&mut self, items: &[Item], span: Span, names: Names<'_>, focus: Option<Term>) -> Result<Fit> {
        match items.split_first() {
            Some((Item::One(pattern), rest)) if span.len > 0 => Ok(self
                .fit_at(pattern, self.store.at(span, 0), names, focus)?
                .then(self.fit_items(rest, span.after(1), names, focus)?)),
            Some((Item::Many(repeat), rest)) => {
                let fixed = rest.iter().filter(|item| matches!(item, Item::One(_))).count();
                let most = span.len().saturating_sub(fixed);
                let mut best: Option<Fit> = None;
                for taken in (if fixed == rest.len() { most } else { 0 }..=most).take(MAX_SPLITS_TRIED) {
                    let fit = self.fit_repeat(repeat, span.part(0, taken), names)?;
                    let is_sound = fit.fault.is_none();
                    let fit = fit.then(if is_sound {
                        self.fit_items(rest, span.after(taken), names, focus)?
                    } else {
                        Fit::default()
                    });
                    best = Some(best.map_or(Fit { score: 0, fault: fit.fault.clone() }, |best| best).best(fit));
                }
                Ok(best.unwrap_or_default())
            }
            _ => Ok(Fit::default()),
        }
    }

    fn fit_repeat(&mut self, repeat: &Repeat, span: Span, names: Names<'_>) -> Result<Fit> {
        let (whole, items) =
            (Pattern::group(Kind::Tuple, vec![Item::Many(repeat.clone())]), self.store.tuple_of_span(span));
        if self.matches(&whole, items, names.frame)? {
            return Ok(Fit::default());
        }
        let reads = &repeat.iteration.reads;
        if reads.iter().all(|link| self.sequence(names.frame, link.sequence).len() == span.len()) {
            for position in 0..span.len() {
                let term = self.store.at(span, position);
                let fit =
                    self.with_element(reads, position, names.frame, |engine| engine.fit(&repeat.pattern, term, names))?;
                if fit.fault.is_some() {
                    return Ok(Fit { score: 0, ..fit });
                }
            }
        }
        let written = self.pattern_text(&repeat.pattern, names.variables);
        let fault = format!("`{written} ...` is tied to a sequence of another length than its {}", span.len());
        Ok(Fit { score: 0, fault: Some(fault) })
    }

    /// A compiled pattern, much as it was written.
    pub fn pattern_text(&self, pattern: &Pattern, variables: &[Variable]) -> String {
        let text = |pattern| self.pattern_text(pattern, variables);
        let name =
            |slot: usize| variables.get(slot).map(|known| known.name.clone()).filter(|name| !name.starts_with(' '));
        match pattern {
            Pattern::Sort(Sort::Any) => "_".to_owned(),
            Pattern::Sort(sort) => self.sort_name(*sort).to_owned(),
            Pattern::Literal(atom) => self.store.brief(*atom),
            Pattern::Hole => "hole".to_owned(),
            Pattern::Bind(slot, inner) => name(*slot).unwrap_or_else(|| text(inner)),
            Pattern::Same(slot, sort) => name(*slot).unwrap_or_else(|| self.sort_name(*sort).to_owned()),
            Pattern::SymbolExcept(_) => "(variable-except …)".to_owned(),
            Pattern::SymbolPrefix(prefix) => format!("(variable-prefix {prefix})"),
            Pattern::InHole(split) => format!("(in-hole {} {})", text(&split.context), text(&split.inner)),
            Pattern::HideHole(inner) | Pattern::Guarded(inner, _) => text(inner),
            Pattern::Equal(_) => "{…}".to_owned(),
            Pattern::Group(group) => {
                let dots = |item: &Item| if let Item::Many(_) = item { " ..." } else { "" };
                let items: Vec<String> = group.items.iter().map(|item| text(item.pattern()) + dots(item)).collect();
                format!("{}{})", group.kind.opener(), items.join(" "))
            }
        }
    }
}
