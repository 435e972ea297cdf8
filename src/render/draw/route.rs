//! Gives the rows their heights, and the edges their points.

use rustc_hash::FxHashMap;

use super::rows::{Course, LOOP_REACH, Rows, Use};
use super::{Drawing, HEAD_LENGTH, Link, Point, Rectangle, Route, Size};

const MARGIN: f64 = 20.0;

struct Plan<'a> {
    rows: &'a Rows,
    /// The top and bottom of each row.
    bands: Vec<(f64, f64)>,
    /// What makes the leftmost position the margin.
    shift: f64,
    /// Where the edge from a slot meets a box, by box and slot.
    ports: FxHashMap<(usize, usize), f64>,
}

pub(super) fn route(rows: &Rows, sizes: &[Size], links: &[Link]) -> Drawing {
    let slots = &rows.slots;
    let left = slots.iter().map(|slot| slot.x - slot.size.width / 2.0).reduce(f64::min).unwrap_or(0.0);
    let right = slots.iter().map(|slot| slot.x + slot.size.width / 2.0 + slot.overhang).fold(left, f64::max);
    let plan = Plan { rows, bands: bands(rows), shift: MARGIN - left, ports: ports(rows, sizes.len()) };
    let boxes: Vec<Rectangle> = sizes.iter().enumerate().map(|(slot, &size)| plan.rectangle(slot, size)).collect();

    let mut routes = vec![Route::default(); links.len()];
    // The highest edge of a lane draws it, and the others join it.
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by_key(|&link| rows.courses[link].as_ref().map(|course| slots[course.label].row));
    let mut drawn = FxHashMap::default();
    let mut looped = vec![0.0; boxes.len()];
    for number in order {
        let link = &links[number];
        routes[number] = match &rows.courses[number] {
            Some(course) => {
                Route { climbs: course.upper != link.from, ..plan.course(course, &boxes, number, &mut drawn) }
            }
            None => self_loop(&boxes[link.from], link.label, &mut looped[link.from]),
        };
    }
    let height = plan.bands.last().map_or(MARGIN, |band| band.1) + MARGIN;
    Drawing { size: Size { width: right - left + 2.0 * MARGIN, height }, boxes, routes }
}

/// Rows lie further apart where edges run far sideways.
fn bands(rows: &Rows) -> Vec<(f64, f64)> {
    let mut top = MARGIN;
    let band = |(number, row): (usize, &Vec<usize>)| {
        let slots = || row.iter().map(|&slot| &rows.slots[slot]);
        let band = (top, top + slots().map(|slot| slot.size.height).fold(0.0, f64::max));
        let runs = slots().flat_map(|slot| {
            slot.below.iter().map(|&lower| (rows.slots[lower].x - slot.x).abs() - slot.size.width / 2.0)
        });
        let least = if number % 2 == 0 { 12.0 } else { 20.0 };
        top = (band.1 + least + (runs.fold(0.0, f64::max) * 0.12).min(320.0)).round();
        band
    };
    rows.rows.iter().enumerate().map(band).collect()
}

fn ports(rows: &Rows, boxes: usize) -> FxHashMap<(usize, usize), f64> {
    let mut ports = FxHashMap::default();
    for (id, slot) in rows.slots[..boxes].iter().enumerate() {
        for (side, pitch) in [(&slot.above, 16.0), (&slot.below, 48.0)] {
            let mut side = side.clone();
            side.sort_by(|&a, &b| rows.slots[a].x.total_cmp(&rows.slots[b].x));
            let reach = (slot.size.width / 2.0 - 12.0).max(0.0);
            let straight = side.iter().all(|&other| (rows.slots[other].x - slot.x).abs() <= reach);
            let pitch = (2.0 * reach / (side.len() as f64 - 1.0).max(1.0)).min(pitch);
            for (position, &other) in side.iter().enumerate() {
                let spread = slot.x + pitch * (position as f64 - (side.len() as f64 - 1.0) / 2.0);
                ports.insert((id, other), if straight { rows.slots[other].x } else { spread });
            }
        }
    }
    ports
}

impl Plan<'_> {
    fn rectangle(&self, slot: usize, size: Size) -> Rectangle {
        let slot = &self.rows.slots[slot];
        let (top, bottom) = self.bands[slot.row];
        Rectangle { centre: Point { x: slot.x + self.shift, y: (top + bottom) / 2.0 }, size }
    }

    /// `drawn` holds, for each lane's slot, the route through it and the point at which that enters.
    fn course(
        &self,
        course: &Course,
        boxes: &[Rectangle],
        number: usize,
        drawn: &mut FxHashMap<usize, (usize, usize)>,
    ) -> Route {
        let slots = &self.rows.slots;
        let mut route = Route { label: self.rectangle(course.label, slots[course.label].size), ..Route::default() };
        let pass = |points: &mut Vec<Point>, x: f64, (top, bottom): (f64, f64), keep: bool| {
            for point in [top, bottom].map(|y| Point { x: x + self.shift, y }) {
                // A straight stretch needs only its ends, unless another route joins it.
                match points[..] {
                    [.., a, b] if !keep && a.x == point.x && b.x == point.x => drop(points.pop()),
                    _ => {}
                }
                points.push(point);
            }
        };
        let (upper, lower) = (&boxes[course.upper], &boxes[course.lower]);
        let leaving = (upper.top() + upper.size.height, self.bands[slots[course.upper].row].1 + 3.0);
        pass(&mut route.points, self.ports[&(course.upper, course.label)], leaving, false);
        let (mut last, mut slot) = (course.upper, course.label);
        while slots[slot].used_for != Use::Box {
            let band = self.bands[slots[slot].row];
            if let Some(&joined) = drawn.get(&slot) {
                route.points.push(Point { x: slots[slot].x + self.shift, y: band.0 });
                return Route { joins: Some(joined), ..route };
            }
            let is_junction = slots[slot].above.len() > 1;
            if is_junction {
                drawn.insert(slot, (number, route.points.len()));
            }
            pass(&mut route.points, slots[slot].x, band, is_junction);
            (last, slot) = (slot, slots[slot].below[0]);
        }
        let entering = (self.bands[slots[slot].row].0 - HEAD_LENGTH, lower.top());
        pass(&mut route.points, self.ports[&(slot, last)], entering, false);
        route
    }
}

/// `taken` is the width of the labels of the box's earlier loops.
fn self_loop(around: &Rectangle, label: Size, taken: &mut f64) -> Route {
    let (x, y) = (around.left() + around.size.width, around.centre.y);
    let centre = Point { x: x + LOOP_REACH + 2.0 + *taken + label.width / 2.0, y };
    *taken += label.width + 4.0;
    let points = vec![Point { x, y: y - 6.0 }, Point { x, y: y + 6.0 }];
    Route { points, label: Rectangle { centre, size: label }, is_loop: true, ..Route::default() }
}
