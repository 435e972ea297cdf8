//! Trying a relation's rules at one place.

use super::walk::{Candidate, Found, Rewrite, Subterm, Walk};
use crate::engine::matching::{Context, RouteState};
use crate::engine::{Engine, Frame};
use crate::table::ir::{Reduction, RuleGroup, RuleId};
use crate::term::Term;
use crate::text::Result;

/// What trying the rules at one place has shown.
struct Site {
    redex: Term,
    /// The context, if some rule needed it.
    context: Option<Context>,
    latest: Option<(RuleId, Term)>,
    rewrites: usize,
    /// The rules that were tried once the context had been needed.
    readers: u64,
}

impl Site {
    fn at(redex: Term) -> Site {
        Site { redex, context: None, latest: None, rewrites: 0, readers: 0 }
    }
}

impl<'s> Engine<'s> {
    #[inline(never)]
    pub(super) fn rewrite_here(
        &mut self,
        walk: &mut Walk<'s>,
        redex: Term,
        state: RouteState,
        rules: &[Candidate],
        found: Found<'_, 's>,
    ) -> Result<Subterm> {
        // The whole state is seldom met twice, so only what stands inside it is worth remembering.
        let remembers = !walk.explains && !walk.path.is_empty();
        if remembers && let Some(known) = self.reduction.contracta.get(state, redex) {
            let Some((rule, contractum)) = known else { return Ok(Subterm::Dead) };
            self.check_place(walk, contractum)?;
            self.observer.note_fired(rule);
            self.observer.with_profile(|profile| profile.rules[rule as usize].note(true));
            return found(self, walk, Rewrite { rule, contractum, whole: None }, None).map(|()| Subterm::Live);
        }
        let (mut site, stamp) = (Site::at(redex), self.memo.stamp());
        for in_group in rules.chunk_by(|a, b| a.group == b.group) {
            let group = &walk.relation.groups[in_group[0].group as usize];
            let (ordinary, fallbacks) =
                in_group.split_at(in_group.partition_point(|it| !group.rules[it.rule as usize].rule.otherwise));
            let mut applied = self.try_reductions(walk, group, ordinary, &mut site, found)?;
            // `otherwise` negates the other rules, and a negation sees other estimates of the goals being solved.
            if !fallbacks.is_empty() && self.is_estimating() {
                let (site, ignore): (_, Found<'_, 's>) = (&mut Site::at(redex), &mut |_, _, _, _| Ok(()));
                applied = self.negatively(|engine| engine.try_reductions(walk, group, ordinary, site, ignore))?;
            }
            if applied == 0 {
                self.try_reductions(walk, group, fallbacks, &mut site, found)?;
            }
        }
        walk.readers |= site.readers;
        if remembers && site.context.is_none() && site.rewrites <= 1 && self.memo.is_final(stamp) {
            self.reduction.contracta.put(state, redex, site.latest);
        }
        Ok(if site.rewrites > 0 || site.context.is_some() { Subterm::Live } else { Subterm::Dead })
    }

    /// Tells how many rewrites the rules have made.
    #[inline]
    fn try_reductions(
        &mut self,
        walk: &Walk<'s>,
        group: &RuleGroup,
        rules: &[Candidate],
        site: &mut Site,
        found: Found<'_, 's>,
    ) -> Result<usize> {
        let before = site.rewrites;
        for candidate in rules {
            self.try_reduction(walk, group, &group.rules[candidate.rule as usize], site, found)?;
            site.readers |= if site.context.is_some() { Walk::bit(candidate.rule) } else { 0 };
        }
        Ok(site.rewrites - before)
    }

    fn try_reduction(
        &mut self,
        walk: &Walk<'s>,
        group: &RuleGroup,
        reduction: &Reduction,
        site: &mut Site,
        found: Found<'_, 's>,
    ) -> Result<()> {
        let (rule, Site { redex, context, latest, rewrites, .. }) = (&reduction.rule, site);
        self.with_rule(rule, *redex, |engine, frame| {
            if walk.explains {
                engine.unbind_all(frame, &rule.variables);
            }
            if reduction.redex_makes_names {
                let whole = context.get_or_insert_with(|| engine.context_at(&walk.path)).term;
                engine.avoid(frame, whole);
            }
            let mut conclude = |engine: &mut Self| {
                engine.each_solution(&rule.given, frame, &mut |engine| {
                    let rewrite = engine.releasing_names(frame, |engine| engine.conclude(walk, reduction, frame))?;
                    let Some(rewrite) = rewrite else { return Ok(false) };
                    (*latest, *rewrites) = (Some((rule.id, rewrite.contractum)), *rewrites + 1);
                    engine.observer.note_fired(rule.id);
                    found(engine, walk, rewrite, walk.explains.then_some((reduction, frame))).map(|()| false)
                })
            };
            engine.each_match(&rule.from, *redex, frame, &mut |engine| {
                if reduction.local {
                    return conclude(engine);
                }
                let context = context.get_or_insert_with(|| engine.context_at(&walk.path));
                engine.avoid(frame, context.term);
                engine.each_context_match(&reduction.within, group.spine, context, frame, &mut conclude)
            })
        })
        .map(drop)
    }

    /// Checks that a contractum may stand where its redex did.
    #[inline]
    fn check_place(&self, walk: &Walk<'s>, contractum: Term) -> Result<()> {
        walk.path.last().map_or(Ok(()), |&(parent, _)| self.check_item(self.store.kind(parent), contractum))
    }

    /// Builds what a rule gives, once its premises hold.
    #[inline]
    fn conclude(&mut self, walk: &Walk<'s>, reduction: &Reduction, frame: Frame) -> Result<Option<Rewrite>> {
        let Some(contractum) = self.evaluate(&reduction.rule.to, frame)? else { return Ok(None) };
        let whole = match &reduction.into {
            Some(into) if let Some(context) = self.evaluate(into, frame)? => {
                Some(self.plug_built(into, &reduction.rule.variables, frame, [context, contractum])?)
            }
            Some(_) => return Ok(None),
            None => {
                self.check_place(walk, contractum)?;
                None
            }
        };
        self.countable(whole.unwrap_or(contractum))?;
        Ok(Some(Rewrite { rule: reduction.rule.id, contractum, whole }))
    }
}
