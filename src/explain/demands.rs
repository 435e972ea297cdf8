//! What a relation asks of a subterm before it goes on: the patterns that its contexts, its rules and its `observe` put
//! where a context has its hole. A subterm that fits one has been evaluated as far as it needs to be.

use rustc_hash::FxHashSet;

use crate::engine::{Engine, Frame};
use crate::table::Semantics;
use crate::table::ir::{Condition, Item, Pattern, Reduction, RelationId, Route, Sort, SpineId, Template};
use crate::term::{Kind, Term};
use crate::text::Result;

/// How far into two patterns to look for a difference.
const DEPTH: usize = 3;

/// One level of a context: a list that evaluation goes into, between these items.
struct Passage {
    kind: Kind,
    before: Vec<Item>,
    /// How it goes on. A rule that steps a part by a premise has its hole right there.
    inner: Option<SpineId>,
    after: Vec<Item>,
}

/// The ways in which a spine may start.
struct Level {
    has_hole: bool,
    passages: Vec<Passage>,
}

pub(super) struct Demands(Vec<Pattern>);

/// The outermost `in-hole`s of a pattern, each with its spine and the pattern in its hole.
pub(super) fn splits(pattern: &Pattern) -> Vec<(SpineId, &Pattern)> {
    match pattern.core() {
        Pattern::InHole(split) => vec![(split.spine, &split.inner)],
        Pattern::Group(group) => group.items.iter().flat_map(|item| splits(item.pattern())).collect(),
        _ => Vec::new(),
    }
}

/// The items of a rule's left side that it steps by a premise, as a rule for `(+ e_1 e_2)` may step `e_1`.
pub(super) fn stepped_items(reduction: &Reduction) -> Vec<usize> {
    let Pattern::Group(group) = reduction.rule.from.core() else { return Vec::new() };
    let is_stepped = |slot| {
        let mut conditions = reduction.rule.given.iter().map(|premise| &premise.condition);
        conditions.any(|it| matches!(it, Condition::Step { from: Template::Variable(from), .. } if *from == slot))
    };
    let is_hole = |&at: &usize| matches!(group.items[at], Item::One(Pattern::Bind(slot, _)) if is_stepped(slot));
    (0..group.items.len()).filter(is_hole).collect()
}

impl Level {
    fn of(semantics: &Semantics, spine: SpineId) -> Level {
        let mut level = Level { has_hole: false, passages: Vec::new() };
        let (mut pending, mut seen) = (vec![spine], FxHashSet::default());
        while let Some(spine) = pending.pop() {
            match &semantics.spines[spine as usize].route {
                _ if !seen.insert(spine) => {}
                Route::Here | Route::Anywhere => level.has_hole = true,
                Route::Choice(choices) => pending.extend(choices),
                Route::Then(first, second) => pending.extend([first, second]),
                Route::Item { kind, before, inner, after } => {
                    let (before, after) = (before.clone(), after.clone());
                    level.passages.push(Passage { kind: *kind, before, inner: Some(*inner), after });
                }
            }
        }
        level
    }
}

impl Passage {
    fn pattern(&self) -> Pattern {
        Pattern::group(self.kind, [&self.before[..], &[Item::One(Pattern::Sort(Sort::Any))], &self.after[..]].concat())
    }
}

impl Demands {
    pub fn of(engine: &mut Engine<'_>, id: RelationId) -> Result<Demands> {
        let (semantics, mut redexes, mut spines, mut passages) = (engine.semantics, Vec::new(), Vec::new(), Vec::new());
        let relation = &semantics.relations[id];
        for group in &relation.groups {
            spines.push(group.spine);
            for reduction in &group.rules {
                let (from, stepped) = (&reduction.rule.from, stepped_items(reduction));
                let inside = if engine.is_whole_state(group.spine) { splits(from) } else { Vec::new() };
                spines.extend(inside.iter().map(|split| split.0));
                redexes.extend(inside.iter().map(|split| split.1.outline()));
                redexes.extend((inside.is_empty() && stepped.is_empty()).then(|| from.outline()));
                if let Pattern::Group(outline) = from.outline() {
                    passages.extend(stepped.into_iter().map(|at| {
                        let (before, after) = (outline.items[..at].to_vec(), outline.items[at + 1..].to_vec());
                        Passage { kind: outline.kind, before, inner: None, after }
                    }));
                }
            }
        }
        // A frame is compared only with those that could stand in its place, and a redex with those around a hole.
        let (tops, mut seen) = (spines.clone(), FxHashSet::default());
        let mut levels = vec![Level { has_hole: true, passages }];
        while let Some(spine) = spines.pop() {
            if seen.insert(spine) {
                let level = Level::of(semantics, spine);
                spines.extend(level.passages.iter().filter_map(|passage| passage.inner));
                levels.push(level);
            }
        }
        let mut search = Search { engine, found: Vec::new(), seen: FxHashSet::default() };
        let mut eliminations = Vec::new();
        for redex in &redexes {
            let before = search.found.len();
            let mut around = levels.iter().filter(|level| level.has_hole).flat_map(|level| &level.passages);
            around.try_for_each(|passage| search.through(passage, redex))?;
            eliminations.extend((search.found.len() > before).then_some(redex));
        }
        for Level { passages, .. } in &levels {
            for frame in passages.iter().map(Passage::pattern) {
                passages.iter().try_for_each(|passage| search.through(passage, &frame))?;
            }
        }
        for clause in relation.observe.iter().flat_map(|&observe| &semantics.functions[observe].clauses) {
            if let Pattern::Group(arguments) = clause.from.outline()
                && let [Item::One(state)] = &arguments.items[..]
            {
                tops.iter().try_for_each(|&top| search.along(top, state))?;
            }
        }
        // What a redex could fit, such as the `e` beside a hole, asks for nothing.
        let (mut demands, mut tried) = (Vec::new(), FxHashSet::default());
        for pattern in search.found {
            let mut is_demand = tried.insert(engine.pattern_text(&pattern, &[]));
            let fits_anything = matches!(pattern, Pattern::Sort(Sort::Any)) || eliminations.is_empty();
            for redex in if fits_anything { redexes.iter().collect() } else { eliminations.clone() } {
                is_demand = is_demand && !engine.meets(&pattern, redex, DEPTH)?;
            }
            demands.extend(is_demand.then_some(pattern));
        }
        Ok(Demands(demands))
    }

    pub fn are_met_by(&self, engine: &mut Engine<'_>, term: Term) -> Result<bool> {
        self.0.iter().try_fold(false, |met, demand| Ok(met || engine.matches(demand, term, Frame::NONE)?))
    }
}

/// Finds the parts of patterns that stand where a hole may.
struct Search<'e, 's> {
    engine: &'e mut Engine<'s>,
    found: Vec<Pattern>,
    seen: FxHashSet<(SpineId, Sort)>,
}

impl Search<'_, '_> {
    fn along(&mut self, spine: SpineId, pattern: &Pattern) -> Result<()> {
        let level = Level::of(self.engine.semantics, spine);
        self.found.extend(level.has_hole.then(|| pattern.clone()));
        let forms = match pattern {
            Pattern::Sort(sort) if self.seen.insert((spine, *sort)) => {
                self.engine.forms_of(*sort).map(Pattern::outline).collect()
            }
            _ => vec![pattern.clone()],
        };
        forms.iter().try_for_each(|form| level.passages.iter().try_for_each(|passage| self.through(passage, form)))
    }

    fn through(&mut self, passage: &Passage, pattern: &Pattern) -> Result<()> {
        let Pattern::Group(group) = pattern else { return Ok(()) };
        for (at, item) in group.items.iter().enumerate().filter(|_| group.kind == passage.kind) {
            let repeats = usize::from(matches!(item, Item::Many(_)));
            // `(E e)` must not take the keyword that a form starts with for a value.
            let is_tag = at == 0 && matches!(item.pattern(), Pattern::Literal(_));
            if self.engine.items_meet(&passage.before, &group.items[..at + repeats], DEPTH)?
                && self.engine.items_meet(&passage.after, &group.items[at + 1 - repeats..], DEPTH)?
                && !is_tag
            {
                match passage.inner {
                    Some(inner) => crate::term::deep(|| self.along(inner, item.pattern()))?,
                    None => self.found.push(item.pattern().clone()),
                }
            }
        }
        Ok(())
    }
}

impl Engine<'_> {
    pub(super) fn is_whole_state(&self, spine: SpineId) -> bool {
        matches!(self.semantics.spines[spine as usize].route, Route::Here)
    }

    /// Whether some term seems to fit both, as far as they are looked into.
    fn meets(&mut self, one: &Pattern, other: &Pattern, depth: usize) -> Result<bool> {
        self.tick()?;
        Ok(match (one.core(), other.core()) {
            (Pattern::Sort(Sort::Any), _) | (_, Pattern::Sort(Sort::Any)) => true,
            (Pattern::InHole(_), _) | (_, Pattern::InHole(_)) => false,
            (Pattern::Sort(one), Pattern::Sort(other))
                if self.includes(*one, *other)? || self.includes(*other, *one)? =>
            {
                true
            }
            (Pattern::Group(one), Pattern::Group(other)) => {
                one.kind == other.kind && (depth == 0 || self.items_meet(&one.items, &other.items, depth - 1)?)
            }
            (Pattern::Sort(sort @ Sort::Nonterminal(_)), rest) | (rest, Pattern::Sort(sort @ Sort::Nonterminal(_))) => {
                let mut forms =
                    self.forms_of(*sort).filter(|form| !matches!(form.core(), Pattern::Sort(Sort::Nonterminal(_))));
                forms.try_fold(false, |met, form| Ok::<_, crate::Error>(met || self.meets(form, rest, depth)?))?
            }
            (Pattern::Hole, _) | (_, Pattern::Hole) => false,
            (one, other) => self.may_overlap(one, other)?,
        })
    }

    fn items_meet(&mut self, one: &[Item], other: &[Item], depth: usize) -> Result<bool> {
        let repeats = |items: &[Item]| matches!(items.first(), Some(Item::Many(_)));
        if repeats(one) && self.items_meet(&one[1..], other, depth)?
            || repeats(other) && self.items_meet(one, &other[1..], depth)?
        {
            return Ok(true);
        }
        let (Some(first), Some(second)) = (one.first(), other.first()) else {
            return Ok(one.is_empty() && other.is_empty());
        };
        let [one_next, other_next] = [one, other].map(|items| usize::from(!repeats(items)));
        Ok(one_next + other_next > 0
            && self.meets(first.pattern(), second.pattern(), depth)?
            && self.items_meet(&one[one_next..], &other[other_next..], depth)?)
    }
}
