//! Lists, sets and maps.

use crate::engine::Engine;
use crate::table::Builtin;
use crate::term::{Kind, Term, Terms};
use crate::text::Result;

impl Engine<'_> {
    pub(super) fn collection_function(&mut self, builtin: Builtin, arguments: &[Term]) -> Result<Option<Term>> {
        use Builtin::*;
        let (kind, items) = match (builtin, arguments) {
            (Get | Has | Put | Delete | Keys | Values | Restrict, [map, rest @ ..]) => {
                return self.map_function(builtin, *map, rest);
            }
            (Length, &[list]) => return Ok(Some(Term::count(self.span_of(builtin, list)?.len()))),
            (Member, &[item, list]) => {
                return self.contains(builtin, list, item).map(|found| Some(Term::boolean(found)));
            }
            (Nth, &[list, position]) => {
                let (span, position) = (self.span_of(builtin, list)?, self.position(builtin, position)?);
                return Ok(position.and_then(|position| self.store.slice(span).get(position).copied()));
            }
            (Distinct, &[list]) => {
                let items = self.elements(builtin, list)?;
                return Ok(Some(Term::boolean(self.without_repeats(&items).len() == items.len())));
            }
            (Subset, &[list, other]) => {
                return Ok(Some(Term::boolean(self.select(builtin, list, other, false)?.is_empty())));
            }
            (Intersection | Difference, &[set, other]) => {
                (Kind::Set, self.select(builtin, set, other, builtin == Intersection)?)
            }
            (Remove, &[item, list]) => {
                let mut items = self.elements(builtin, list)?;
                items.retain(|other| !self.store.equal(item, *other));
                (self.store.kind(list), items)
            }
            (Range, &[count]) => {
                let length =
                    self.position(builtin, count)?.unwrap_or(if self.store.is_natural(count) { usize::MAX } else { 0 });
                self.reserve(length.saturating_mul(16))?;
                (Kind::List, (0..length).map(Term::count).collect())
            }
            _ => {
                let mut items = Terms::new();
                for &list in arguments {
                    items.extend(self.elements(builtin, list)?);
                }
                match builtin {
                    Reverse => items.reverse(),
                    Sort => self.store.sort(&mut items),
                    Unique => items = self.without_repeats(&items),
                    _ => {}
                }
                (if matches!(builtin, Set | Union) { Kind::Set } else { Kind::List }, items)
            }
        };
        self.build(kind, &items).map(Some)
    }

    fn span_of(&self, builtin: Builtin, list: Term) -> Result<crate::term::Span> {
        if self.store.kind(list).has_items() {
            Ok(self.store.span(list))
        } else {
            Err(self.wrong_argument(builtin, "a list or a set", list))
        }
    }

    pub(super) fn elements(&mut self, builtin: Builtin, list: Term) -> Result<Terms> {
        let span = self.span_of(builtin, list)?;
        self.spend(u64::from(span.len) / 4)?;
        if span.len > 1024 {
            self.reserve(16 * span.len())?;
        }
        Ok(Terms::from_slice(self.store.slice(span)))
    }

    fn contains(&mut self, builtin: Builtin, list: Term, item: Term) -> Result<bool> {
        if self.store.kind(list) == Kind::Set {
            return Ok(self.store.search(list, item).is_ok());
        }
        let span = self.span_of(builtin, list)?;
        self.spend(u64::from(span.len) / 8)?;
        Ok((0..span.len()).any(|position| self.store.equal(self.store.at(span, position), item)))
    }

    /// The elements of `list` that are in `other`, or those that are not.
    fn select(&mut self, builtin: Builtin, list: Term, other: Term, wanted: bool) -> Result<Terms> {
        self.span_of(builtin, other)?;
        let mut selected = Terms::new();
        for item in self.elements(builtin, list)? {
            if self.contains(builtin, other, item)? == wanted {
                selected.push(item);
            }
        }
        Ok(selected)
    }

    fn map_function(&mut self, builtin: Builtin, map: Term, arguments: &[Term]) -> Result<Option<Term>> {
        let span = self.store.span_if(map, Kind::Map).ok_or_else(|| self.wrong_argument(builtin, "a map", map))?;
        // A context may have its hole in place of an entry.
        if self.store.holes(map) > 0 && self.store.slice(span).contains(&Term::HOLE) {
            return Err(self.wrong_argument(builtin, "a map", map));
        }
        let part = |engine: &Self, entry: Term, part: usize| engine.store.items(entry)[part];
        if let (Builtin::Get | Builtin::Has, &[key]) = (builtin, arguments) {
            let value = self.store.search(map, key).ok().map(|position| part(self, self.store.at(span, position), 1));
            return Ok(if builtin == Builtin::Get { value } else { Some(Term::boolean(value.is_some())) });
        }
        if let (Builtin::Restrict, &[keys]) = (builtin, arguments) {
            let keys = self.elements(builtin, keys)?;
            let mut kept: Vec<usize> = keys.iter().filter_map(|&key| self.store.search(map, key).ok()).collect();
            kept.sort_unstable();
            kept.dedup();
            let entries: Terms = kept.into_iter().map(|position| self.store.at(span, position)).collect();
            return Ok(Some(self.store.intern(Kind::Map, &entries)));
        }
        let mut entries = self.elements(builtin, map)?;
        match (builtin, arguments) {
            (Builtin::Put, &[key, _]) => match (self.store.search(map, key), self.store.list(arguments)) {
                (Ok(position), entry) => entries[position] = entry,
                (Err(position), entry) => entries.insert(position, entry),
            },
            (Builtin::Delete, &[key]) => drop(self.store.search(map, key).map(|position| entries.remove(position))),
            _ => {
                let (kind, side) = if builtin == Builtin::Keys { (Kind::Set, 0) } else { (Kind::List, 1) };
                entries.iter_mut().for_each(|entry| *entry = part(self, *entry, side));
                return Ok(Some(self.store.intern(kind, &entries)));
            }
        }
        // The entries are still in order.
        Ok(Some(self.store.intern(Kind::Map, &entries)))
    }
}
