//! A case that others are made from: its parts, and the goals that they meet.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::anatomy::Anatomy;
use super::sites::Site;
use super::{Choice, Drawer, Drawn, Script};
use crate::engine::{Engine, Inference};
use crate::table::ir::JudgmentId;
use crate::term::{Term, Terms};
use crate::text::Result;

const MOST_FACTS: usize = 400;

pub(super) struct Specimen {
    pub drawn: Drawn,
    pub anatomy: Anatomy,
    facts: OnceCell<Vec<Fact>>,
}

/// A line of the derivations by which a case meets its premises.
pub(super) struct Fact {
    pub judgment: JudgmentId,
    pub inputs: Term,
    pub outputs: Term,
    /// The inputs that are parts of the case and that the line below did not have.
    pub subjects: SmallVec<[Subject; 2]>,
}

#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub input: usize,
    pub part: usize,
}

impl Specimen {
    pub fn new(engine: &mut Engine<'_>, drawer: &Drawer, drawn: Drawn) -> Result<Specimen> {
        let whole = engine.store.tuple(&drawn.values);
        let anatomy = Anatomy::of(engine, &drawer.plans, &drawer.sites_of(&drawn), whole)?;
        Ok(Specimen { drawn, anatomy, facts: OnceCell::new() })
    }

    /// The choices that draw `whole` in its place. Changes to what no site drew are lost.
    pub fn choices_for(&self, engine: &Engine<'_>, whole: Term) -> Vec<Choice> {
        let mut choices = self.drawn.choices.clone();
        for (at, (&new, choice)) in engine.store.items(whole).iter().zip(&mut choices).enumerate() {
            if self.drawn.sites.get(at).is_some_and(Option::is_some) && new != self.drawn.values[at] {
                *choice = Choice::Term(new);
            }
        }
        choices
    }

    /// It runs the premises again, the first time.
    pub fn facts(&self, engine: &mut Engine<'_>, drawer: &Drawer) -> &[Fact] {
        self.facts.get_or_init(|| {
            let mut lines = Vec::new();
            drawer.follow(Script::exact(self.drawn.choices.clone()));
            engine.with_derivations(|engine| {
                engine.with_frame(&drawer.variables, Term::UNIT, |engine, frame| {
                    let mut keep = |engine: &mut Engine<'_>| engine.derivations(MOST_FACTS).map(|found| lines = found);
                    // A case that no longer meets them has no facts.
                    engine.each_solution(&drawer.judged, frame, &mut |engine| keep(engine).map(|()| true)).ok();
                })
            });
            drawer.finish();
            self.locate(engine, &lines)
        })
    }

    fn locate(&self, engine: &mut Engine<'_>, lines: &[Inference]) -> Vec<Fact> {
        let (semantics, parts) = (engine.semantics, &self.anatomy.parts);
        let mut copies: FxHashMap<Term, SmallVec<[usize; 2]>> = FxHashMap::default();
        parts.iter().enumerate().for_each(|(at, part)| copies.entry(part.term).or_default().push(at));
        let mut is_taken = vec![false; parts.len()];
        // For each line below the one in hand, its inputs and the parts that it is about.
        let mut below: Vec<(Terms, SmallVec<[usize; 2]>)> = Vec::new();
        let mut facts = Vec::new();
        for line in lines {
            below.truncate(line.depth);
            let Some(signature) = semantics.names.judgments.get(&semantics.rules[line.rule as usize].owner) else {
                continue;
            };
            let places = engine.store.items(line.conclusion).iter().skip(1).zip(&signature.is_input);
            let [inputs, outputs]: [Terms; 2] = [true, false]
                .map(|side| places.clone().filter(|place| *place.1 == side).map(|place| *place.0).collect());
            let (inherited, around) = below.last().cloned().unwrap_or_default();
            let mut subjects: SmallVec<[Subject; 2]> = SmallVec::new();
            for (input, term) in inputs.iter().enumerate().filter(|(_, term)| !inherited.contains(term)) {
                let is_inside = |&&at: &&usize| match line.depth {
                    0 => parts[at].is_root,
                    _ => around.iter().any(|&outer| parts[at].path.starts_with(&parts[outer].path)),
                };
                // A name's uses come after its binder, so of equal parts the deepest is the likeliest to be meant.
                let found = copies.get(term).into_iter().flatten().filter(is_inside).max_by_key(|&&at| !is_taken[at]);
                if let Some(&part) = found {
                    is_taken[part] = true;
                    subjects.push(Subject { input, part });
                }
            }
            let kept = around.iter().copied().filter(|&at| subjects.is_empty() || inputs.contains(&parts[at].term));
            let about = subjects.iter().map(|subject| subject.part).chain(kept).collect();
            if !subjects.is_empty() {
                let [inputs, outputs] = [&inputs, &outputs].map(|side| engine.store.tuple(side));
                facts.push(Fact { judgment: signature.id, inputs, outputs, subjects });
            }
            below.push((inputs, about));
        }
        facts
    }
}

impl Drawer {
    pub(super) fn sites_of(&self, drawn: &Drawn) -> Vec<Option<&Site>> {
        drawn.sites.iter().map(|site| site.map(|at| &self.sites[at])).collect()
    }
}
