//! The fast search for redexes. It follows all of a relation's contexts at once, skips subterms that are known to hold
//! no redex, and remembers what a redex becomes.

use smallvec::SmallVec;

use super::cache::Recent;
use super::classes::Classes;
use super::routes::{Openings, RouteState};
use super::{Engine, Frame};
use crate::table::Semantics;
use crate::table::ir::{Reduction, Relation, RelationId, RuleGroup, RuleId};
use crate::term::{Mark, Term};
use crate::text::Result;

pub(super) struct Memo<'s> {
    starts: Vec<Option<RouteState>>,
    /// Subterms in which nothing can step, whatever is around them.
    dead: Recent<()>,
    /// Places where the subterm alone decides, and at most one rule applies.
    contracta: Recent<Option<(RuleId, Term)>>,
    /// For each relation, once a run has gone on long enough to repay them.
    pub classes: Vec<Option<Box<Classes<'s>>>>,
}

impl Memo<'_> {
    pub fn new(semantics: &Semantics) -> Self {
        let relations = semantics.relations.len();
        let starts = vec![None; relations * semantics.swaps.len() * 2];
        Memo {
            starts,
            dead: Recent::default(),
            contracta: Recent::default(),
            classes: (0..relations).map(|_| None).collect(),
        }
    }

    pub fn forget_terms_since(&mut self, mark: Mark) {
        self.dead.clear();
        self.contracta.clear();
        self.classes.iter_mut().flatten().for_each(|classes| classes.forget_terms_since(mark));
    }
}

/// What may happen at one node: the rules that may apply, by group and position, and the items to go on into.
#[derive(Clone, Default)]
pub(super) struct Outlook {
    pub rules: SmallVec<[(u32, u32); 4]>,
    pub openings: Openings,
}

/// What a rule made at the end of a walk's path.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub rule: RuleId,
    pub contractum: Term,
    /// The whole next state, from a rule that looked at its context.
    pub whole: Option<Term>,
}

/// Takes each rewrite, with the rule's frame if the walk explains.
pub(super) type Found<'k, 's> =
    &'k mut dyn FnMut(&mut Engine<'s>, &Walk<'s>, Rewrite, Option<(&Reduction, Frame)>) -> Result<()>;

/// A search for redexes, and the place that it has reached.
pub(super) struct Walk<'s> {
    pub id: RelationId,
    relation: &'s Relation,
    /// Whether the relation's guard has ruled out all but the unguarded rules.
    restricted: bool,
    /// Whether rules must really run, so that their bindings can be seen.
    pub explains: bool,
    pub start: RouteState,
    pub path: SmallVec<[(Term, u32); 16]>,
    /// For each term of the path, the state there, and whether the outline of some rule fits it.
    pub levels: SmallVec<[(RouteState, bool); 16]>,
    /// The state at the end of the path, while rules are tried there.
    pub reached: RouteState,
    /// Whether some rule has looked at its context.
    pub read_context: bool,
}

impl Walk<'_> {
    pub fn allows(&self, reduction: &Reduction) -> bool {
        !self.restricted || reduction.unguarded
    }
}

impl<'s> Engine<'s> {
    pub(super) fn walk(&mut self, id: RelationId, restricted: bool) -> Walk<'s> {
        let relation = &self.semantics.relations[id];
        let search = (id * self.semantics.swaps.len() + self.swaps) * 2 + usize::from(restricted);
        let spines = relation.groups.iter().map(|group| group.spine);
        let start = *self.sites.starts[search].get_or_insert_with(|| self.routes.start(search as u32, spines));
        Walk {
            id,
            relation,
            restricted,
            explains: false,
            start,
            path: SmallVec::new(),
            levels: SmallVec::new(),
            reached: start,
            read_context: false,
        }
    }

    /// Reports each rewrite in `term`, which stands at the end of the walk's path. Tells whether there may be any.
    pub(super) fn visit(
        &mut self,
        walk: &mut Walk<'s>,
        term: Term,
        state: RouteState,
        found: Found<'_, 's>,
    ) -> Result<bool> {
        let Outlook { rules, openings } = self.outlook(walk, term, state)?;
        if !openings.is_empty() && self.sites.dead.get(state, term).is_some() {
            return Ok(false);
        }
        let mut live = !rules.is_empty() && self.rewrite_here(walk, term, state, &rules, found)?;
        if openings.is_empty() {
            return Ok(live);
        }
        self.tick()?;
        let span = self.store.span(term);
        walk.levels.push((state, !rules.is_empty()));
        for &(position, next) in &openings {
            walk.path.push((term, position));
            live |= self.descend(|engine| engine.visit(walk, engine.store.at(span, position as usize), next, found))?;
            walk.path.pop();
        }
        walk.levels.pop();
        if !live {
            self.sites.dead.put(state, term, ());
        }
        Ok(live)
    }

    #[inline]
    fn outlook(&mut self, walk: &Walk<'s>, term: Term, state: RouteState) -> Result<Outlook> {
        if self.sites.classes[walk.id].is_some() {
            self.outlook_by_shape(walk, term, state)
        } else {
            self.find_outlook(walk, term, state)
        }
    }

    #[inline(never)]
    pub(super) fn find_outlook(&mut self, walk: &Walk<'s>, term: Term, state: RouteState) -> Result<Outlook> {
        let mut rules = SmallVec::new();
        for &context in self.routes.arrivals(self.semantics, state) {
            let group = &walk.relation.groups[context as usize];
            let allowed = |&&rule: &&u32| walk.allows(&group.rules[rule as usize]);
            rules.extend(group.index.candidates(&self.store, term).iter().filter(allowed).map(|&rule| (context, rule)));
        }
        Ok(Outlook { rules, openings: self.openings(state, term)? })
    }

    #[inline(never)]
    fn rewrite_here(
        &mut self,
        walk: &mut Walk<'s>,
        redex: Term,
        state: RouteState,
        rules: &[(u32, u32)],
        found: Found<'_, 's>,
    ) -> Result<bool> {
        walk.reached = state;
        // The whole state is seldom met twice, so only what stands inside it is worth remembering.
        let remembers = !walk.explains && !walk.path.is_empty();
        if remembers && let Some(known) = self.sites.contracta.get(state, redex) {
            let Some((rule, contractum)) = known else { return Ok(false) };
            self.fired[rule as usize] += 1;
            if let Some(profile) = &mut self.profile {
                profile.rules[rule as usize].note(true);
            }
            return found(self, walk, Rewrite { rule, contractum, whole: None }, None).map(|()| true);
        }
        let mut site = Site { redex, context: None, latest: None, rewrites: 0 };
        for in_group in rules.chunk_by(|a, b| a.0 == b.0) {
            let group = &walk.relation.groups[in_group[0].0 as usize];
            let (before, mut applied) = (site.rewrites, false);
            for reduction in in_group.iter().map(|&(_, rule)| &group.rules[rule as usize]) {
                if reduction.rule.otherwise && applied {
                    break;
                }
                self.try_reduction(walk, group, reduction, &mut site, found)?;
                applied |= !reduction.rule.otherwise && site.rewrites > before;
            }
        }
        walk.read_context |= site.context.is_some();
        if remembers && site.context.is_none() && site.rewrites <= 1 {
            self.sites.contracta.put(state, redex, site.latest);
        }
        Ok(site.rewrites > 0 || site.context.is_some())
    }

    fn try_reduction(
        &mut self,
        walk: &Walk<'s>,
        group: &RuleGroup,
        reduction: &Reduction,
        site: &mut Site,
        found: Found<'_, 's>,
    ) -> Result<()> {
        let (rule, redex) = (&reduction.rule, site.redex);
        self.with_rule(rule, redex, |engine, frame| {
            if walk.explains {
                engine.unbind_all(frame, &rule.variables);
            }
            let Site { context: known_context, latest, rewrites, .. } = site;
            let mut conclude = |engine: &mut Self, context: Option<Term>| {
                engine.each_solution(&rule.given, frame, &mut |engine| {
                    let Some(rewrite) = engine.conclude(reduction, context, frame)? else { return Ok(false) };
                    (*latest, *rewrites) = (Some((rule.id, rewrite.contractum)), *rewrites + 1);
                    engine.fired[rule.id as usize] += 1;
                    found(engine, walk, rewrite, walk.explains.then_some((reduction, frame))).map(|()| false)
                })
            };
            engine.each_match(&rule.from, redex, frame, &mut |engine| {
                if reduction.local {
                    return conclude(engine, None);
                }
                let context = *known_context.get_or_insert_with(|| engine.context_at(&walk.path, redex));
                engine.avoid(frame, context);
                engine.each_routed_match(&reduction.within, group.spine, context, frame, &mut |engine| {
                    conclude(engine, Some(context))
                })
            })
        })
        .map(drop)
    }

    /// Builds what a rule gives, once its premises hold.
    pub(super) fn conclude(
        &mut self,
        reduction: &Reduction,
        context: Option<Term>,
        frame: Frame,
    ) -> Result<Option<Rewrite>> {
        let Some(contractum) = self.evaluate(&reduction.rule.to, frame)? else { return Ok(None) };
        let context = match &reduction.into {
            Some(into) if let Some(context) = self.evaluate(into, frame)? => Some(context),
            Some(_) => return Ok(None),
            None => context,
        };
        let whole = context.map(|context| self.plug(context, contractum)).transpose()?;
        self.countable(whole.unwrap_or(contractum))?;
        Ok(Some(Rewrite { rule: reduction.rule.id, contractum, whole }))
    }
}

/// What trying the rules at one place has shown.
struct Site {
    redex: Term,
    /// The context, if some rule needed it.
    context: Option<Term>,
    latest: Option<(RuleId, Term)>,
    rewrites: usize,
}
