//! Following a run for as long as it neither forks nor loops, in memory that follows the live term.
//!
//! Where the relation has classes, the context is kept as a stack and the search resumes at the last redex. Every term
//! on the stack is then known to have no other redex in it, and holds an old item of the same class as the new one.

use smallvec::SmallVec;

use super::routes::RouteState;
use super::walk::Walk;
use super::{Engine, Step};
use crate::table::ir::RelationId;
use crate::term::{Mark, Term};
use crate::text::Result;

/// The store may grow by this much between two collections.
const NURSERY_BYTES: usize = 8 << 20;
/// Or by this many times what one step has taken. A collection forgets the results of calls, and a step that needs them
/// all again must not bring on the next.
const NURSERY_STEPS: usize = 16;

pub(super) enum Ending {
    Normal(Term),
    /// The run forks or loops, so only a search can count its states.
    Tangled,
}

struct Follower<'s> {
    walk: Walk<'s>,
    focus: Term,
    state: RouteState,
    /// The outermost level at which a rule's outline fits. Its premises may see any change below.
    watched: Option<usize>,
    /// An earlier moment, moved up at each power of two, as in Brent's search for a cycle.
    landmark: (Vec<(Term, u32)>, Term),
    /// How much of the path, and of the landmark's, is as it was at the last collection.
    unchanged: [usize; 2],
}

/// When to collect, and how far back. Most collections go over only what was made since the last.
struct Generations {
    first: Mark,
    young: Mark,
    /// The bytes in use after the last full collection, the last of any kind, and the last step.
    after_full: usize,
    after_last: usize,
    after_step: usize,
    nursery: usize,
}

enum Progress {
    Stepped,
    Ended(Ending),
}

impl<'s> Engine<'s> {
    /// Adds each step to `steps`, which counts from the start of the whole run.
    pub(super) fn follow(&mut self, id: RelationId, start: Term, steps: &mut u64) -> Result<Ending> {
        let relation = &self.semantics.relations[id];
        let resumes =
            self.classify_for(id) && relation.guard.is_none() && relation.cleanup.is_none() && !relation.fresh_binders;
        self.under(id, |engine| {
            let walk = engine.walk(id, false);
            let mut follower = Follower {
                state: walk.start,
                walk,
                focus: start,
                watched: None,
                landmark: (Vec::new(), start),
                unchanged: [0; 2],
            };
            let (first, bytes) = (engine.store.mark(), engine.bytes());
            let mut generations = Generations {
                first,
                young: first,
                after_full: bytes,
                after_last: bytes,
                after_step: bytes,
                nursery: NURSERY_BYTES,
            };
            loop {
                let progress =
                    if resumes { engine.resume(&mut follower)? } else { engine.step_whole(id, &mut follower)? };
                if let Progress::Ended(ending) = progress {
                    return Ok(ending);
                }
                if engine.is_back_at_landmark(&follower) {
                    return Ok(Ending::Tangled);
                }
                engine.count_step(steps)?;
                if steps.is_power_of_two() {
                    follower.landmark = (follower.walk.path.to_vec(), follower.focus);
                    follower.unchanged[1] = follower.unchanged[0];
                }
                engine.collect_if_due(&mut generations, &mut follower);
            }
        })
    }

    #[inline]
    fn count_step(&mut self, steps: &mut u64) -> Result<()> {
        if *steps >= self.budget.limits.steps {
            return Err(self.budget.out_of_steps());
        }
        if *steps + 1 >= self.budget.limits.states {
            return Err(self.budget.out_of_states());
        }
        *steps += 1;
        self.steps_followed += 1;
        if steps.is_multiple_of(4096) && self.slots.is_empty() {
            self.budget.report(*steps + 1, *steps);
        }
        Ok(())
    }

    fn step_whole(&mut self, id: RelationId, follower: &mut Follower<'s>) -> Result<Progress> {
        Ok(match self.steps(id, follower.focus)?[..] {
            [] => Progress::Ended(Ending::Normal(follower.focus)),
            [only] => {
                follower.focus = only.next;
                Progress::Stepped
            }
            _ => Progress::Ended(Ending::Tangled),
        })
    }

    fn resume(&mut self, follower: &mut Follower<'s>) -> Result<Progress> {
        self.begin_step()?;
        loop {
            let depth = follower.walk.path.len();
            let mut way_down: SmallVec<[_; 8]> = SmallVec::new();
            let (mut local, mut others) = (None, Vec::new());
            follower.walk.read_context = false;
            self.visit(&mut follower.walk, follower.focus, follower.state, &mut |engine, walk, rewrite, _| {
                if local.is_none() && rewrite.whole.is_none() {
                    way_down.extend(walk.path[depth..].iter().copied().zip(walk.levels[depth..].iter().copied()));
                    local = Some((rewrite, walk.reached));
                } else {
                    others.push(engine.finish_step(walk, rewrite)?);
                }
                Ok(())
            })?;
            if local.is_none() && others.is_empty() {
                if depth == 0 {
                    return Ok(Progress::Ended(Ending::Normal(follower.focus)));
                }
                self.climb(follower);
                continue;
            }
            for (step, level) in way_down {
                follower.watched = follower.watched.or(level.1.then_some(follower.walk.path.len()));
                follower.walk.path.push(step);
                follower.walk.levels.push(level);
            }
            match local {
                Some((rewrite, state)) if others.is_empty() && !follower.walk.read_context => {
                    (follower.focus, follower.state) = (rewrite.contractum, state);
                    return self.settle(follower).map(|()| Progress::Stepped);
                }
                Some((rewrite, _)) => others.push(self.finish_step(&follower.walk, rewrite)?),
                None => {}
            }
            return Ok(self.restart(follower, others));
        }
    }

    /// Goes on from the top, after a step that depended on more than its redex.
    fn restart(&mut self, follower: &mut Follower<'s>, mut steps: Vec<Step>) -> Progress {
        self.drop_repeated_steps(&mut steps);
        let [only] = steps[..] else { return Progress::Ended(Ending::Tangled) };
        follower.walk.path.clear();
        follower.walk.levels.clear();
        follower.unchanged[0] = 0;
        (follower.focus, follower.state, follower.watched) = (only.next, follower.walk.start, None);
        Progress::Stepped
    }

    /// Climbs until nothing further up can tell that the focus has changed.
    #[inline]
    fn settle(&mut self, follower: &mut Follower<'s>) -> Result<()> {
        while let Some(&(parent, position)) = follower.walk.path.last() {
            let old = self.store.items(parent)[position as usize];
            if follower.watched.is_none() && self.same_class(follower.walk.id, old, follower.focus)? {
                break;
            }
            self.climb(follower);
        }
        Ok(())
    }

    #[inline]
    fn climb(&mut self, follower: &mut Follower<'s>) {
        if let (Some((parent, position)), Some((state, _))) = (follower.walk.path.pop(), follower.walk.levels.pop()) {
            (follower.focus, follower.state) = (self.store.with_item(parent, position as usize, follower.focus), state);
            follower.watched = follower.watched.filter(|&level| level < follower.walk.path.len());
            follower.unchanged[0] = follower.unchanged[0].min(follower.walk.path.len());
        }
    }

    #[inline]
    fn is_back_at_landmark(&mut self, follower: &Follower<'s>) -> bool {
        let (path, (earlier_path, earlier)) = (&follower.walk.path, &follower.landmark);
        let alike = |a: Term, b: Term| self.store.shape_hash(a) == self.store.shape_hash(b);
        let alike_around = |(a, b): (&(Term, u32), &(Term, u32))| {
            let (items, earlier_items) = (self.store.items(a.0), self.store.items(b.0));
            a.1 == b.1
                && items.len() == earlier_items.len()
                && (0..items.len()).all(|at| at == a.1 as usize || alike(items[at], earlier_items[at]))
        };
        path.len() == earlier_path.len()
            && alike(follower.focus, *earlier)
            && path.iter().zip(earlier_path).rev().all(alike_around)
            && {
                let (now, then) = (self.rebuild(path, follower.focus), self.rebuild(earlier_path, *earlier));
                self.store.equal(now, then)
            }
    }

    #[inline]
    fn collect_if_due(&mut self, ages: &mut Generations, follower: &mut Follower<'s>) {
        let bytes = self.bytes();
        let growth = bytes.saturating_sub(std::mem::replace(&mut ages.after_step, bytes));
        ages.nursery = ages.nursery.max(growth.saturating_mul(NURSERY_STEPS).min(self.budget.limits.memory / 4));
        if bytes > ages.after_last + ages.nursery && !self.goals.keeps_derivations() {
            let is_full = ages.after_last > 3 * ages.after_full + NURSERY_BYTES;
            follower.unchanged = if is_full { [0; 2] } else { follower.unchanged };
            self.collect_around(if is_full { ages.first } else { ages.young }, follower);
            (ages.young, ages.after_last, ages.after_step) = (self.store.settle(), self.bytes(), self.bytes());
            ages.after_full = if is_full { ages.after_last } else { ages.after_full };
        }
    }

    #[cold]
    fn collect_around(&mut self, mark: Mark, follower: &mut Follower<'s>) {
        let Follower { walk, focus, landmark, unchanged, .. } = follower;
        let [own, earlier] = std::mem::replace(unchanged, [walk.path.len(), landmark.0.len()]);
        let stacked = walk.path[own..].iter_mut().chain(&mut landmark.0[earlier..]).map(|step| &mut step.0);
        let places: Vec<&mut Term> = stacked.chain([focus, &mut landmark.1]).collect();
        let mut roots: Vec<Term> = places.iter().map(|place| **place).collect();
        self.collect(mark, &mut roots);
        places.into_iter().zip(roots).for_each(|(place, root)| *place = root);
    }
}
