//! The rows of a drawing, and a slot in each for every box, label and passing edge.

use rustc_hash::FxHashMap;

use super::{Link, Size};

/// How far a loop reaches out from its box.
pub(super) const LOOP_REACH: f64 = 24.0;
/// Past this many slots, long edges cut across the rows between their ends.
const MAX_SLOTS: usize = 1_500_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Box,
    Label,
    Lane,
}

pub(super) struct Slot {
    pub used_for: Use,
    pub row: usize,
    pub size: Size,
    /// Room to the right, for a loop and its label.
    pub overhang: f64,
    pub above: Vec<usize>,
    pub below: Vec<usize>,
    /// Its position in its row, and later its centre.
    pub x: f64,
}

/// Where an edge runs: its label's slot leads on, through any lanes, to the lower box.
pub(super) struct Course {
    pub upper: usize,
    pub label: usize,
    pub lower: usize,
}

pub(super) struct Rows {
    /// The boxes come first.
    pub slots: Vec<Slot>,
    pub rows: Vec<Vec<usize>>,
    /// For each link but a loop.
    pub courses: Vec<Option<Course>>,
}

impl Rows {
    pub fn new(boxes: &[Size], links: &[Link], ranks: &[usize]) -> Rows {
        let count = ranks.iter().max().map_or(0, |deepest| 2 * deepest + 1);
        let mut rows = Rows { slots: Vec::new(), rows: vec![Vec::new(); count], courses: Vec::new() };
        for (&size, rank) in boxes.iter().zip(ranks) {
            rows.add(Use::Box, 2 * rank, size);
        }
        // The top of the lane into each box, for the edges that point down and for those that point up.
        let mut lanes: FxHashMap<(usize, bool), Vec<usize>> = FxHashMap::default();
        for link in links {
            if link.from == link.to {
                let slot = &mut rows.slots[link.from];
                slot.overhang += LOOP_REACH + link.label.width + 4.0;
                slot.size.height = slot.size.height.max(link.label.height);
                rows.courses.push(None);
                continue;
            }
            let climbs = ranks[link.from] > ranks[link.to];
            let (upper, lower) = if climbs { (link.to, link.from) } else { (link.from, link.to) };
            let label = rows.add(Use::Label, 2 * ranks[upper] + 1, link.label);
            rows.connect(upper, label);
            let lane = lanes.entry((lower, climbs)).or_insert_with(|| vec![lower]);
            let length = 2 * (ranks[lower] - ranks[upper]) - 1;
            while lane.len() < length && rows.slots.len() < MAX_SLOTS {
                let slot = rows.add(Use::Lane, 2 * ranks[lower] - lane.len(), Size::default());
                rows.connect(slot, lane[lane.len() - 1]);
                lane.push(slot);
            }
            rows.connect(label, lane[length.min(lane.len()) - 1]);
            rows.courses.push(Some(Course { upper, label, lower }));
        }
        rows
    }

    fn add(&mut self, used_for: Use, row: usize, size: Size) -> usize {
        self.slots.push(Slot { used_for, row, size, overhang: 0.0, above: Vec::new(), below: Vec::new(), x: 0.0 });
        self.rows[row].push(self.slots.len() - 1);
        self.slots.len() - 1
    }

    fn connect(&mut self, upper: usize, lower: usize) {
        self.slots[upper].below.push(lower);
        self.slots[lower].above.push(upper);
    }

    /// The least distance between the centres of two neighbours in a row.
    pub fn separation(&self, left: usize, right: usize) -> f64 {
        let (left, right) = (&self.slots[left], &self.slots[right]);
        let gap = match (left.used_for, right.used_for) {
            (Use::Box, Use::Box) => 22.0,
            (Use::Label, Use::Label) => 6.0,
            _ => 12.0,
        };
        (left.size.width + right.size.width) / 2.0 + left.overhang + gap
    }

    /// As many passes as wanted, or fewer for a large drawing.
    pub fn affordable(&self, wanted: usize) -> usize {
        wanted.min(4_000_000 / self.slots.len().max(1)).max(4)
    }
}
