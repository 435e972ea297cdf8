//! Solving judgments. A goal's results are all found and then remembered. Goals that depend on each other are solved
//! together, round after round, until a round finds nothing new: the least fixed point.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Engine, Unifier};
use crate::table::ir::{Judgment, JudgmentId, RuleId};
use crate::term::Term;
use crate::text::{Error, Result};

/// Swaps, judgment and tuple of inputs.
type Key = (u32, u32, Term);
/// Depends on no open goal.
const INDEPENDENT: usize = usize::MAX;

#[derive(Clone, Copy)]
enum Entry {
    /// A tuple of the tuples of outputs.
    Solved(Term),
    Open(usize),
}

struct OpenGoal {
    key: Key,
    results: IndexSet<Term, FxBuildHasher>,
    /// The oldest open goal that it was seen to depend on.
    depends_on: usize,
    /// Whether it has yet to be tried in this round.
    stale: bool,
}

pub(super) struct Goals {
    table: FxHashMap<Key, Entry>,
    open: Vec<OpenGoal>,
    /// The oldest open goal whose unfinished results the work under way has used.
    depends_on: usize,
    results_found: u64,
    /// The facts that the rule under way has relied on, each paired with the instance of it that was used.
    pub trail: Vec<Term>,
    /// If derivations are kept: the first rule to give each fact, and the facts that it relied on.
    pub reasons: Option<super::derivation::Reasons>,
}

impl Default for Goals {
    fn default() -> Goals {
        Goals {
            table: FxHashMap::default(),
            open: Vec::new(),
            depends_on: INDEPENDENT,
            results_found: 0,
            trail: Vec::new(),
            reasons: None,
        }
    }
}

impl Goals {
    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn forget_solved(&mut self) {
        self.table.retain(|_, entry| matches!(entry, Entry::Open(_)));
    }

    #[inline]
    pub fn keeps_derivations(&self) -> bool {
        self.reasons.is_some()
    }

    /// Starts to watch for uses of unfinished results.
    #[inline]
    pub fn watch(&mut self) -> usize {
        std::mem::replace(&mut self.depends_on, INDEPENDENT)
    }

    /// Whether there were none since [`Goals::watch`], so that what was worked out may be remembered.
    #[inline]
    pub fn unwatch(&mut self, outer: usize) -> bool {
        let is_final = self.depends_on == INDEPENDENT;
        self.depends_on = self.depends_on.min(outer);
        is_final
    }
}

impl Engine<'_> {
    /// Every result of a judgment for a tuple of inputs, as a tuple of the tuples of outputs.
    pub fn solve(&mut self, judgment: JudgmentId, inputs: Term) -> Result<Term> {
        let id = self.semantics.swaps[self.swaps].judgments[judgment];
        let key = (self.swaps as u32, id as u32, inputs);
        let known = self.goals.table.get(&key).copied();
        if let Some(profile) = &mut self.profile {
            profile.judgments[id].note(matches!(known, Some(Entry::Solved(_))));
        }
        match known {
            Some(Entry::Solved(results)) => Ok(results),
            Some(Entry::Open(index)) => self.revisit(index),
            None => self.open_goal(key),
        }
    }

    fn revisit(&mut self, index: usize) -> Result<Term> {
        if std::mem::take(&mut self.goals.open[index].stale) {
            let outer = self.goals.watch();
            let tried = self.descend(|engine| engine.try_rules(index));
            self.goals.open[index].depends_on = self.goals.open[index].depends_on.min(self.goals.depends_on);
            self.goals.unwatch(outer);
            tried?;
        }
        self.goals.depends_on = self.goals.depends_on.min(self.goals.open[index].depends_on).min(index);
        Ok(self.results_so_far(index))
    }

    fn open_goal(&mut self, key: Key) -> Result<Term> {
        let index = self.goals.open.len();
        self.goals.open.push(OpenGoal { key, results: IndexSet::default(), depends_on: INDEPENDENT, stale: false });
        self.goals.table.insert(key, Entry::Open(index));
        let outer = self.goals.watch();
        let settled = self.descend(|engine| engine.iterate(index));
        let results = self.results_so_far(index);
        if settled.is_ok() && self.goals.depends_on < index {
            self.goals.open[index].depends_on = self.goals.depends_on;
        } else {
            self.close_goals(index, settled.as_ref().ok().copied());
            self.goals.depends_on = INDEPENDENT;
        }
        self.goals.unwatch(outer);
        settled.map(|_| results)
    }

    /// Tries the rules until nothing changes, unless an older goal leads the rounds. Tells whether the last round was
    /// a whole one that found nothing new.
    fn iterate(&mut self, index: usize) -> Result<bool> {
        self.check_domain(self.goals.open[index].key)?;
        loop {
            let found = self.goals.results_found;
            let cut_short = self.try_rules(index)?;
            let settled = !cut_short && found == self.goals.results_found;
            if cut_short || settled || self.goals.depends_on != index {
                return Ok(settled);
            }
            self.goals.open[index + 1..].iter_mut().for_each(|goal| goal.stale = true);
        }
    }

    /// Closes a goal and those that it led. `settled` is `None` after a failure, when nothing can be kept.
    fn close_goals(&mut self, index: usize, settled: Option<bool>) {
        for position in (index..self.goals.open.len()).rev() {
            let key = self.goals.open[position].key;
            if settled.is_some_and(|settled| position == index || (settled && !self.goals.open[position].stale)) {
                let results = self.results_so_far(position);
                self.goals.table.insert(key, Entry::Solved(results));
            } else {
                self.goals.table.remove(&key);
            }
        }
        self.goals.open.truncate(index);
    }

    fn results_so_far(&mut self, index: usize) -> Term {
        let results: crate::term::Terms = self.goals.open[index].results.iter().copied().collect();
        self.budget.charge(results.len() as u64);
        self.store.tuple(&results)
    }

    /// One round for one goal. It is cut short once a judgment with no outputs is known to hold.
    fn try_rules(&mut self, index: usize) -> Result<bool> {
        self.tick()?;
        let (_, id, inputs) = self.goals.open[index].key;
        let judgment = &self.semantics.judgments[id as usize];
        if judgment.unknowns {
            let unifier = Unifier::for_goal(&self.store, inputs);
            return self.with_unifier(unifier, |engine| engine.try_rules_of(judgment, index, inputs));
        }
        self.try_rules_of(judgment, index, inputs)
    }

    #[inline]
    fn try_rules_of(&mut self, judgment: &Judgment, index: usize, inputs: Term) -> Result<bool> {
        let inputs = self.renamed_apart_if(judgment.fresh_binders, inputs)?;
        let is_open = judgment.unknowns && self.store.has_unknown(inputs);
        let is_test = !judgment.is_input.contains(&false) && !is_open;
        let candidates = if is_open {
            judgment.index.candidates_for_open(&self.store, inputs)
        } else {
            judgment.index.candidates(&self.store, inputs)
        };
        let mut derived = false;
        for &candidate in candidates {
            let rule = &judgment.rules[candidate as usize];
            if rule.otherwise && derived {
                break;
            }
            let trail = self.goals.trail.len();
            let proved = self.with_rule(rule, inputs, |engine, frame| {
                let frame = frame.unifying(judgment.unknowns);
                engine.each_match(&rule.from, inputs, frame, &mut |engine| {
                    engine.each_solution(&rule.given, frame, &mut |engine| {
                        let Some(outputs) = engine.evaluate(&rule.to, frame)? else { return Ok(false) };
                        derived |= !rule.otherwise;
                        engine.add_result(index, rule.id, outputs, trail).map(|()| is_test)
                    })
                })
            })?;
            if proved {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn add_result(&mut self, index: usize, rule: RuleId, outputs: Term, trail: usize) -> Result<()> {
        self.fired[rule as usize] += 1;
        let (_, id, inputs) = self.goals.open[index].key;
        let judgment = &self.semantics.judgments[id as usize];
        let result = match judgment.unknowns {
            true if let Some(result) = self.inferred_result(inputs, outputs)? => result,
            true => return Ok(()),
            false => outputs,
        };
        if self.goals.open[index].results.contains(&result) || self.is_renaming_of_a_result(index, result) {
            return Ok(());
        }
        let outputs = if judgment.unknowns { self.resolve(outputs) } else { outputs };
        if !self.store.has_unknown(outputs) && !self.fits(&judgment.range, outputs)? {
            let fact = self.fact_text(judgment, inputs, Some(outputs));
            return Err(Error::fault(format!(
                "the result {fact} is outside the form `{}`",
                judgment.range.text.one_line()
            )));
        }
        self.countable(result)?;
        self.goals.open[index].results.insert(result);
        self.goals.results_found += 1;
        if self.goals.keeps_derivations() {
            self.justify(id as usize, (inputs, result), outputs, rule, trail);
        }
        Ok(())
    }

    fn is_renaming_of_a_result(&mut self, index: usize, outputs: Term) -> bool {
        let results = &self.goals.open[index].results;
        self.store.has_binders(outputs) && {
            self.budget.charge(results.len() as u64 / 8);
            results.iter().any(|&result| self.store.equal(result, outputs))
        }
    }

    fn check_domain(&mut self, (_, id, inputs): Key) -> Result<()> {
        let judgment = &self.semantics.judgments[id as usize];
        if self.store.has_unknown(inputs) || self.fits(&judgment.domain, inputs)? {
            return Ok(());
        }
        let goal = self.fact_text(judgment, inputs, None);
        Err(Error::fault(format!("the goal {goal} is outside the form `{}`", judgment.domain.text.one_line())))
    }

    /// The judgment as a list, with `_` for outputs that are not given.
    pub fn fact_term(&mut self, judgment: &Judgment, inputs: Term, outputs: Option<Term>) -> Term {
        let (name, blank) = (self.store.symbol(&judgment.name), self.store.symbol("_"));
        let (mut inputs, mut outputs) =
            (self.store.items(inputs).iter(), self.store.items(outputs.unwrap_or(Term::UNIT)).iter());
        let places = judgment.is_input.iter().map(|&is_input| if is_input { inputs.next() } else { outputs.next() });
        let items: Vec<Term> =
            std::iter::once(name).chain(places.map(|place| place.copied().unwrap_or(blank))).collect();
        self.store.list(&items)
    }

    fn fact_text(&mut self, judgment: &Judgment, inputs: Term, outputs: Option<Term>) -> String {
        let fact = self.fact_term(judgment, inputs, outputs);
        self.store.brief(fact)
    }
}
