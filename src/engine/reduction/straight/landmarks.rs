//! Noticing that a straight run has come back to a state, without keeping its states.
//!
//! One landmark moves up at each power of two, as in Brent's search for a cycle, and later steps are compared with it.
//! That may take many times as many steps as there are states. So a few more are left at even distances, and a run
//! that has reached its limit on a cycle meets one of them within that distance.

use super::cell::Cell;
use super::refocus::{Cursor, Frame};
use super::{Attempt, Machine};

const EVENLY_SPACED: u64 = 8;
/// Past so many steps, only one in `STRIDE` is compared. A cycle is then met after at most that many turns.
const EACH_STEP_UNTIL: u64 = 4096;
const STRIDE: u64 = 64;

struct Landmark {
    path: Vec<(Cell, u32)>,
    focus: Cell,
}

impl Landmark {
    fn at(cursor: &Cursor) -> Landmark {
        Landmark {
            path: cursor.frames.iter().map(|frame| (frame.parent, frame.position)).collect(),
            focus: cursor.focus,
        }
    }

    #[inline(never)]
    fn is_at(&self, machine: &mut Machine<'_, '_>) -> Attempt<bool> {
        let transition = |cell: Cell| cell.node().map(|node| machine.region.nodes[node].known.transition);
        let is_unlike = transition(self.focus).zip(transition(machine.cursor.focus)).is_some_and(|(a, b)| a != b);
        Ok(machine.cursor.frames.len() == self.path.len()
            && !is_unlike
            && self.looks_alike(machine)?
            && self.is_equal(machine)?)
    }

    fn looks_alike(&self, machine: &mut Machine<'_, '_>) -> Attempt<bool> {
        let alike = |machine: &mut Machine<'_, '_>, a, b| -> Attempt<bool> {
            Ok(a == b || machine.summary(a)?.hash == machine.summary(b)?.hash)
        };
        if !alike(machine, machine.cursor.focus, self.focus)? {
            return Ok(false);
        }
        for (depth, &(earlier, position)) in self.path.iter().enumerate().rev() {
            let frame = machine.cursor.frames[depth];
            let length = if frame.parent == earlier { Some(0) } else { machine.length(earlier)? };
            if frame.position != position || (frame.parent != earlier && machine.length(frame.parent)? != length) {
                return Ok(false);
            }
            for at in (0..length.unwrap_or(0)).filter(|&at| at != position as usize) {
                if !alike(machine, machine.item(frame.parent, at)?, machine.item(earlier, at)?)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    #[cold]
    fn is_equal(&self, machine: &mut Machine<'_, '_>) -> Attempt<bool> {
        // Frames that the two share and that bind nothing cannot make a difference, and may be wide.
        let is_shared = |&(frame, &(parent, _)): &(&Frame, &(Cell, u32))| {
            let head = machine.item(parent, 0).ok();
            let forms = machine.engine.semantics.seed.binding_forms();
            frame.parent == parent && frame.position > 0 && forms.iter().all(|form| Some(Cell::of(form.head)) != head)
        };
        let shared = machine.cursor.frames.iter().zip(&self.path).take_while(is_shared).count();
        let now = Landmark::at(&machine.cursor).inside(machine, shared)?;
        self.inside(machine, shared).and_then(|then| machine.equal(now, then))
    }

    /// What stands inside the first so many frames.
    fn inside(&self, machine: &mut Machine<'_, '_>, frames: usize) -> Attempt<Cell> {
        machine.engine.budget.charge(self.path.len() as u64);
        let mut path = self.path[frames..].iter().rev();
        path.try_fold(self.focus, |inner, &(parent, position)| machine.with_item(parent, position, inner))
    }
}

pub(super) struct Landmarks {
    latest: Landmark,
    spaced: Vec<Landmark>,
    spacing: u64,
    /// The steps taken before the first landmark, and those at which the next is left and the limit reached.
    first: u64,
    next: u64,
    most: u64,
}

impl Landmarks {
    pub fn new(cursor: &Cursor, steps: u64, most: u64) -> Landmarks {
        let (latest, spaced) = (Landmark::at(cursor), vec![Landmark::at(cursor)]);
        let spacing = most / EVENLY_SPACED + 1;
        Landmarks { latest, spaced, spacing, first: steps, next: most.min(steps + 1), most }
    }

    #[inline]
    pub fn note_step(&mut self, cursor: &Cursor, steps: u64) {
        if steps.is_power_of_two() {
            self.latest = Landmark::at(cursor);
        }
        if steps == self.next {
            self.spaced.push(Landmark::at(cursor));
            self.next = self.most.min(steps.saturating_add(self.spacing));
        }
    }

    #[inline]
    pub fn is_at_latest(&self, machine: &mut Machine<'_, '_>, steps: u64) -> Attempt<bool> {
        Ok((steps < EACH_STEP_UNTIL || steps.is_multiple_of(STRIDE)) && self.latest.is_at(machine)?)
    }

    pub fn is_at_any(&self, machine: &mut Machine<'_, '_>) -> Attempt<bool> {
        self.spaced.iter().try_fold(false, |is_at, landmark| Ok(is_at || landmark.is_at(machine)?))
    }

    /// The most steps from one landmark to the next, around a cycle.
    pub fn longest_gap(&self) -> u64 {
        self.spacing + self.first + 1
    }

    pub fn add_roots<'l>(&'l mut self, roots: &mut Vec<&'l mut Cell>) {
        for Landmark { path, focus } in self.spaced.iter_mut().chain([&mut self.latest]) {
            roots.extend(path.iter_mut().map(|step| &mut step.0).chain([focus]));
        }
    }
}
