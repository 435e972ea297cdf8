//! Equality saturation over a table's laws, on egg. It never runs a reduction rule.
//!
//! egg keeps the classes, finds where a law's outline fits and explains the result. Each use of a law is made by the
//! engine, on a whole term drawn from the classes, so conditions and binders mean what they mean in any rule.

mod classes;
mod hygiene;
mod node;
mod outline;
mod proof;
mod rewrite;
mod saturation;
mod spellings;

pub(crate) use proof::Link;
pub(crate) use saturation::{Bounds, Effort, Stop};

use crate::engine::Engine;
use crate::term::Term;
use crate::text::{Error, Result, StopReason};
use saturation::Saturation;

/// The largest term that the algebra takes, in atoms.
const MAX_ATOMS: u32 = 5000;
/// egg recurses as deep as a term or a proof goes.
const STACK: usize = 256 << 20;

/// A chain of laws from the first term to the second, if the search finds one.
pub(crate) fn prove(engine: &mut Engine, terms: [Term; 2], bounds: Bounds) -> Result<(Option<Vec<Link>>, Effort)> {
    search(engine, &terms, bounds, |engine, saturation| saturation.classes.chain(&mut engine.store, terms[0], terms[1]))
}

/// The smallest term that the search finds equal to this one, and the chain of laws that leads to it.
pub(crate) fn simplify(engine: &mut Engine, term: Term, bounds: Bounds) -> Result<((Term, Vec<Link>), Effort)> {
    search(engine, &[term], bounds, |engine, saturation| {
        let store = &mut engine.store;
        let equals = saturation.classes.equals(store, term);
        let smaller = |&other: &Term| store.size(other) < store.size(term);
        let smaller: Vec<Term> = equals.into_iter().filter(smaller).collect();
        let smallest = smaller.into_iter().find(|&other| hygiene::frees_nothing(store, term, other)).unwrap_or(term);
        (smallest, saturation.classes.chain(store, term, smallest).unwrap_or_default())
    })
}

fn search<T>(
    engine: &mut Engine,
    terms: &[Term],
    bounds: Bounds,
    conclude: impl FnOnce(&mut Engine, &mut Saturation) -> T,
) -> Result<(T, Effort)> {
    if terms.iter().any(|&term| engine.store.size(term) > MAX_ATOMS) {
        return Err(Error::limit(StopReason::Work, format!("the algebra takes terms of up to {MAX_ATOMS} atoms")));
    }
    stacker::grow(STACK, || {
        let mut saturation = Saturation::new(engine, terms);
        let effort = saturation.run(engine, bounds)?;
        Ok((conclude(engine, &mut saturation), effort))
    })
}
