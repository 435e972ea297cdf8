//! The terms of a case, parsed by the grammar: where each part is, of which sort, and where the sequences are.

use std::collections::VecDeque;
use std::sync::Arc;

use super::plans::Plans;
use super::sites::{Manner, Site};
use super::sketch::{Sketch, Sketcher};
use crate::engine::{Engine, Frame};
use crate::table::ir::{Item, Pattern, Sort};
use crate::term::{Kind, Positions, Store, Term, Terms, deep};
use crate::text::Result;

/// Of a larger case only the outermost parts are known.
const MOST_PARTS: usize = 4096;

/// A pattern's outline, ready to take terms apart.
pub(super) enum Layout {
    /// A keyword, or what has no places to change.
    Fixed,
    Sort(Sort),
    Group(Vec<Field>),
}

pub(super) struct Field {
    layout: Layout,
    outline: Pattern,
    /// If it repeats: how to make one more.
    element: Option<Arc<Sketch>>,
}

/// A subterm that stands where the grammar has a sort.
#[derive(Clone)]
pub(super) struct Part {
    pub path: Positions,
    pub term: Term,
    pub sort: Sort,
    pub manner: Manner,
    /// Whether it is inside no other part.
    pub is_root: bool,
}

/// The items of a list, set or map that one ellipsis matches.
pub(super) struct Run {
    pub path: Positions,
    pub start: usize,
    pub items: Terms,
    pub element: Arc<Sketch>,
    pub manner: Manner,
}

pub(super) struct Anatomy {
    /// A tuple of all that was drawn. Paths start here.
    pub whole: Term,
    /// Outermost first.
    pub parts: Vec<Part>,
    pub runs: Vec<Run>,
}

/// Other items in the place of some of a list, set or map.
pub(super) struct Splice {
    pub path: Positions,
    pub range: std::ops::Range<usize>,
    pub items: Terms,
}

pub(super) fn sketch_of(outline: &Pattern) -> Sketch {
    Sketcher { variables: &[], ties: Vec::new() }.pattern(outline)
}

impl Layout {
    pub fn of(pattern: &Pattern) -> Layout {
        let field = |item: &Item| {
            let outline = item.pattern().outline();
            let element = matches!(item, Item::Many(_)).then(|| Arc::new(sketch_of(&outline)));
            Field { layout: deep(|| Layout::of(item.pattern())), outline, element }
        };
        match pattern.core() {
            Pattern::Sort(sort) | Pattern::Same(_, sort) => Layout::Sort(*sort),
            Pattern::SymbolExcept(_) | Pattern::SymbolPrefix(_) => Layout::Sort(Sort::Symbol),
            Pattern::Group(group) => Layout::Group(group.items.iter().map(field).collect()),
            _ => Layout::Fixed,
        }
    }
}

/// Pushes how many items each field takes, in the first way that fits.
fn align(engine: &mut Engine<'_>, fields: &[Field], items: &[Term], counts: &mut Vec<usize>) -> Result<bool> {
    let Some((field, rest)) = fields.split_first() else { return Ok(items.is_empty()) };
    let fixed = rest.iter().filter(|field| field.element.is_none()).count();
    let Some(spare) = items.len().checked_sub(fixed) else { return Ok(false) };
    let (least, most) = match field.element {
        None => (1, spare.min(1)),
        Some(_) if fixed == rest.len() => (spare, spare),
        Some(_) => (0, spare),
    };
    if counts.is_empty() && field.element.is_none() && fixed == rest.len() {
        counts.resize(fields.len(), 1);
        return Ok(fields.len() == items.len());
    }
    for taken in 0..=most {
        engine.tick()?;
        if taken > 0 && !engine.matches(&field.outline, items[taken - 1], Frame::NONE)? {
            break;
        }
        if taken >= least {
            counts.push(taken);
            if align(engine, rest, &items[taken..], counts)? {
                return Ok(true);
            }
            counts.pop();
        }
    }
    Ok(false)
}

struct Pending<'l> {
    layout: &'l Layout,
    path: Positions,
    term: Term,
    manner: Manner,
    is_root: bool,
}

impl Anatomy {
    /// `sites` has an entry for each item of `whole`. What has none is left whole.
    pub fn of(engine: &mut Engine<'_>, plans: &Plans, sites: &[Option<&Site>], whole: Term) -> Result<Anatomy> {
        let roots = (0..).zip(sites.iter().zip(engine.store.items(whole))).filter_map(|(at, (site, &term))| {
            let path = Positions::from_slice(&[at]);
            site.map(|site| Pending { layout: &site.layout, path, term, manner: site.manner, is_root: true })
        });
        let roots = roots.collect();
        Anatomy::parse(engine, plans, whole, roots)
    }

    /// Of one term, which is then the `whole` itself.
    pub fn of_part(engine: &mut Engine<'_>, plans: &Plans, like: &Part, term: Term) -> Result<Anatomy> {
        let layout = &Layout::Sort(like.sort);
        let root = Pending { layout, path: Positions::new(), term, manner: like.manner, is_root: true };
        Anatomy::parse(engine, plans, term, [root].into())
    }

    fn parse<'l>(
        engine: &mut Engine<'_>,
        plans: &'l Plans,
        whole: Term,
        mut pending: VecDeque<Pending<'l>>,
    ) -> Result<Anatomy> {
        let mut anatomy = Anatomy { whole, parts: Vec::new(), runs: Vec::new() };
        while let Some(next) = pending.pop_front().filter(|_| anatomy.parts.len() < MOST_PARTS) {
            engine.tick()?;
            let Pending { layout, path, term, manner, is_root } = next;
            match layout {
                Layout::Fixed => {}
                Layout::Sort(sort) => {
                    if let Some(layout) = production_of(engine, plans, *sort, term)? {
                        pending.push_back(Pending { layout, path: path.clone(), term, manner, is_root: false });
                    }
                    anatomy.parts.push(Part { path, term, sort: *sort, manner, is_root });
                }
                Layout::Group(fields) => {
                    let (items, mut counts) = (Terms::from_slice(engine.store.items(term)), Vec::new());
                    if !engine.store.kind(term).has_items() || !align(engine, fields, &items, &mut counts)? {
                        continue;
                    }
                    let mut start = 0;
                    for (field, count) in fields.iter().zip(counts) {
                        for at in (start..start + count).filter(|_| !matches!(field.layout, Layout::Fixed)) {
                            let path = path.iter().copied().chain([at as u32]).collect();
                            pending.push_back(Pending {
                                layout: &field.layout,
                                path,
                                term: items[at],
                                manner,
                                is_root,
                            });
                        }
                        if let Some(element) = field.element.clone() {
                            let items = Terms::from_slice(&items[start..start + count]);
                            anatomy.runs.push(Run { path: path.clone(), start, items, element, manner });
                        }
                        start += count;
                    }
                }
            }
        }
        Ok(anatomy)
    }

    /// The parts at or below a path.
    pub fn within<'a>(&'a self, path: &'a [u32]) -> impl Iterator<Item = &'a Part> {
        self.parts.iter().filter(move |part| part.path.starts_with(path))
    }

    /// The names that the binders above a path bind, and those that the case leaves free.
    pub fn names_at(&self, store: &mut Store, path: &[u32]) -> Vec<Term> {
        let (mut names, mut term) = (Vec::new(), self.whole);
        for index in 0..store.items(term).len() {
            let free = store.free(store.items(term)[index]);
            names.extend_from_slice(store.items(free));
        }
        for &at in path {
            names.extend(store.open(term).into_iter().flat_map(|opened| opened.binders));
            term = store.items(term)[at as usize];
        }
        names
    }
}

/// The layout of the first production that makes a compound term one of the sort.
fn production_of<'l>(engine: &mut Engine<'_>, plans: &'l Plans, sort: Sort, term: Term) -> Result<Option<&'l Layout>> {
    let (Sort::Nonterminal(id), true) = (sort, engine.store.kind(term).has_items()) else { return Ok(None) };
    let all = &engine.semantics.nonterminals;
    for &candidate in all[id as usize].index.candidates(&engine.store, term) {
        let at = all[id as usize].alternatives[candidate as usize];
        let layout = &plans.grammar[at.nonterminal as usize].productions[at.production].layout;
        if matches!(layout, Layout::Group(_))
            && engine.fits(&all[at.nonterminal as usize].productions[at.production].matcher, term)?
        {
            return Ok(Some(layout));
        }
    }
    Ok(None)
}

impl Part {
    pub fn replaced_by(&self, term: Term) -> Splice {
        let (&at, outer) = self.path.split_last().unwrap_or((&0, &[]));
        Splice { path: outer.into(), range: at as usize..at as usize + 1, items: Terms::from_slice(&[term]) }
    }
}

impl Run {
    /// `range` counts within the run.
    pub fn splice(&self, range: std::ops::Range<usize>, items: &[Term]) -> Splice {
        Splice { path: self.path.clone(), range: self.start + range.start..self.start + range.end, items: items.into() }
    }

    pub fn path_of(&self, element: usize) -> Positions {
        self.path.iter().copied().chain([(self.start + element) as u32]).collect()
    }
}

impl Splice {
    /// `None` if the term has no such place, or a map would be left with something that is no entry.
    pub fn apply(&self, store: &mut Store, whole: Term) -> Option<Term> {
        let group = store.subterm(whole, &self.path)?;
        let (kind, old) = (store.kind(group), store.items(group));
        let items = [old.get(..self.range.start)?, &self.items, old.get(self.range.end..)?].concat();
        let outer = self.path.split_last().and_then(|(_, outer)| store.subterm(whole, outer));
        let is_entry = |item: &Term| store.span_if(*item, Kind::List).is_some_and(|span| span.len == 2);
        if !kind.has_items()
            || (kind == Kind::Map && !items.iter().all(is_entry))
            || (items.len() != 2 && outer.is_some_and(|outer| store.kind(outer) == Kind::Map))
        {
            return None;
        }
        let group = store.build(kind, &items);
        Some(store.with_subterm(whole, &self.path, group))
    }
}

/// The term with each outermost copy of a pair's first term made its second.
pub(super) fn replace_all(store: &mut Store, term: Term, pairs: &[(Term, Term)]) -> Term {
    if let Some(pair) = pairs.iter().find(|pair| pair.0 == term) {
        return pair.1;
    }
    let is_map = store.kind(term) == Kind::Map;
    store.map_items(term, |store, item| match is_map {
        true => store.map_items(item, |store, side| replace_all(store, side, pairs)),
        false => replace_all(store, item, pairs),
    })
}
