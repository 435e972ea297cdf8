//! The subterms that may be what holds a stuck state up: those that evaluation reaches, that are not finished, and
//! inside which it reaches nothing unfinished.

use super::demands::{Demands, splits, stepped_items};
use super::why::Site;
use crate::engine::{Engine, Frame};
use crate::table::ir::{Item, Pattern, RelationId, SpineId};
use crate::term::Term;
use crate::text::Result;

/// Of several, such as one in each thread, only the first are looked at.
const MOST_BLOCKERS: usize = 16;

impl Site {
    pub fn whole(state: Term) -> Site {
        Site { path: Vec::new(), term: state }
    }

    pub fn item(&self, position: usize, term: Term) -> Site {
        Site { path: [&self.path[..], &[(self.term, position as u32)]].concat(), term }
    }
}

impl Engine<'_> {
    /// From left to right. If there is none, the whole state.
    pub(super) fn blockers(&mut self, id: RelationId, state: Term) -> Result<Vec<Site>> {
        let (relation, demands) = (&self.semantics.relations[id], Demands::of(self, id)?);
        let mut starts: Vec<(Site, SpineId)> = Vec::new();
        for group in &relation.groups {
            starts.push((Site::whole(state), group.spine));
            for reduction in group.rules.iter().filter(|_| self.is_whole_state(group.spine)) {
                self.add_starts(&reduction.rule.from, Site::whole(state), &mut starts);
            }
        }
        let mut sites = vec![Site::whole(state)];
        for (start, spine) in starts {
            let mut found: Vec<Site> = Vec::new();
            self.each_place(spine, start.term, &mut |engine, path, term| {
                if engine.is_finished(id, &demands, term)? {
                    return Ok(false);
                }
                // Places come outermost first, so one inside the last unfinished one takes its place.
                let is_inside =
                    |last: &&mut Site| last.path.is_empty() || last.path.last() == path.get(last.path.len() - 1);
                match found.last_mut().filter(|last| last.path.len() <= path.len()).filter(is_inside) {
                    Some(last) => {
                        last.path.extend_from_slice(&path[last.path.len()..]);
                        last.term = term;
                    }
                    None => found.push(Site { path: path.to_vec(), term }),
                }
                Ok(found.len() > MOST_BLOCKERS)
            })?;
            for site in found.into_iter().take(MOST_BLOCKERS) {
                let site = Site { path: [&start.path[..], &site.path[..]].concat(), ..site };
                if !sites.iter().any(|known| known.path.starts_with(&site.path)) {
                    sites.retain(|known| !site.path.starts_with(&known.path));
                    sites.push(site);
                }
            }
        }
        sites.into_iter().take(MOST_BLOCKERS).map(|site| self.through_premises(id, &demands, site)).collect()
    }

    /// Notes where in the state the `in-hole`s of a pattern would apply.
    fn add_starts(&self, pattern: &Pattern, site: Site, starts: &mut Vec<(Site, SpineId)>) {
        match pattern.core() {
            Pattern::InHole(split)
                if !starts.iter().any(|known| known.1 == split.spine && known.0.path == site.path) =>
            {
                starts.push((site, split.spine));
            }
            Pattern::Group(group) => {
                let terms = self.store.items(site.term);
                for (at, item) in group.items.iter().enumerate().filter(|(_, it)| !splits(it.pattern()).is_empty()) {
                    for position in positions(&group.items, at, terms.len()).take(MOST_BLOCKERS) {
                        self.add_starts(item.pattern(), site.item(position, terms[position]), starts);
                    }
                }
            }
            _ => {}
        }
    }

    /// Goes on into the parts that rules step by a premise.
    fn through_premises(&mut self, id: RelationId, demands: &Demands, mut site: Site) -> Result<Site> {
        let reductions = self.semantics.relations[id].groups.iter().flat_map(|group| &group.rules);
        let ways: Vec<_> = reductions.flat_map(|it| stepped_items(it).into_iter().map(move |at| (it, at))).collect();
        'inwards: loop {
            for &(reduction, at) in &ways {
                let Pattern::Group(group) = &reduction.outline else { continue };
                if !self.matches(&reduction.outline, site.term, Frame::NONE)? {
                    continue;
                }
                for position in positions(&group.items, at, self.store.items(site.term).len()) {
                    let term = self.store.items(site.term)[position];
                    if !self.is_finished(id, demands, term)? {
                        site.path.push((std::mem::replace(&mut site.term, term), position as u32));
                        continue 'inwards;
                    }
                }
            }
            return Ok(site);
        }
    }

    /// A constant that no rule speaks of is finished too, though nothing asks for it.
    fn is_finished(&mut self, id: RelationId, demands: &Demands, term: Term) -> Result<bool> {
        let is_atom = !self.store.kind(term).has_items();
        for group in self.semantics.relations[id].groups.iter().filter(|_| is_atom) {
            for reduction in &group.rules {
                let inside = splits(&reduction.outline).into_iter().map(|split| split.1);
                let is_local = !self.is_whole_state(group.spine);
                for redex in inside.chain(is_local.then_some(&reduction.outline)) {
                    if self.matches(redex, term, Frame::NONE)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(is_atom && !self.store.is_variable(term) || demands.are_met_by(self, term)?)
    }
}

/// Where in a list of some length the item of a pattern may stand.
fn positions(items: &[Item], at: usize, length: usize) -> std::ops::Range<usize> {
    let fixed = |items: &[Item]| items.iter().filter(|item| matches!(item, Item::One(_))).count();
    let (first, end) = (fixed(&items[..at]), length.saturating_sub(fixed(&items[at + 1..])));
    match (fixed(&items[..=at]) == at + 1, fixed(&items[at..]) == items.len() - at) {
        (true, _) => first..end.min(first + 1),
        (_, true) => first.max(end.saturating_sub(1))..end,
        _ => first..end,
    }
}
