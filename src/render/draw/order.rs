//! Orders each row so that few edges cross: barycentre sweeps, keeping the best order seen.

use super::rows::Rows;

pub(super) fn untangle(rows: &mut Rows) {
    depth_first(rows);
    let mut best = (crossings(rows), rows.rows.clone());
    for sweep in 0..rows.affordable(24) {
        if best.0 == 0 {
            break;
        }
        let count = rows.rows.len();
        if sweep % 2 == 0 {
            (1..count).for_each(|row| sort_row(rows, row, true));
        } else {
            (0..count - 1).rev().for_each(|row| sort_row(rows, row, false));
        }
        let crossings = crossings(rows);
        if crossings < best.0 {
            best = (crossings, rows.rows.clone());
        }
    }
    rows.rows = best.1;
    (0..rows.rows.len()).for_each(|row| number(rows, row));
    // Labels hang under the boxes that their edges leave, in the order of where they go.
    for row in (1..rows.rows.len()).step_by(2) {
        sort_row(rows, row, false);
        sort_row(rows, row, true);
    }
}

/// A first order, in which a tree has no crossings.
fn depth_first(rows: &mut Rows) {
    rows.rows.iter_mut().for_each(Vec::clear);
    let mut seen = vec![false; rows.slots.len()];
    let mut pending: Vec<usize> =
        (0..rows.slots.len()).rev().filter(|&slot| rows.slots[slot].above.is_empty()).collect();
    while let Some(slot) = pending.pop() {
        if !std::mem::replace(&mut seen[slot], true) {
            rows.rows[rows.slots[slot].row].push(slot);
            pending.extend(rows.slots[slot].below.iter().rev());
        }
    }
    (0..rows.rows.len()).for_each(|row| number(rows, row));
}

/// Positions run from 0 to 1, so that those of different rows compare.
fn number(rows: &mut Rows, row: usize) {
    let count = rows.rows[row].len() as f64;
    for (position, &slot) in rows.rows[row].iter().enumerate() {
        rows.slots[slot].x = (position as f64 + 0.5) / count;
    }
}

fn sort_row(rows: &mut Rows, row: usize, by_above: bool) {
    let slots = &rows.slots;
    let barycentre = |slot: usize| match if by_above { &slots[slot].above } else { &slots[slot].below } {
        none if none.is_empty() => slots[slot].x,
        others => others.iter().map(|&other| slots[other].x).sum::<f64>() / others.len() as f64,
    };
    // The bits of positive floats sort as the floats do.
    rows.rows[row].sort_by_cached_key(|&slot| barycentre(slot).to_bits());
    number(rows, row);
}

fn crossings(rows: &Rows) -> usize {
    let below = |row: &Vec<usize>| {
        let mut ends = Vec::new();
        for &slot in row {
            let start = ends.len();
            ends.extend(rows.slots[slot].below.iter().map(|&lower| rows.slots[lower].x.to_bits()));
            ends[start..].sort_unstable();
        }
        inversions(&mut ends)
    };
    rows.rows.iter().map(below).sum()
}

/// The number of pairs out of order. It sorts as it counts.
fn inversions(values: &mut [u64]) -> usize {
    if values.is_sorted() {
        return 0;
    }
    let (left, right) = values.split_at_mut(values.len() / 2);
    let within = inversions(left) + inversions(right);
    let across: usize = left.iter().map(|value| right.partition_point(|other| other < value)).sum();
    values.sort();
    within + across
}
