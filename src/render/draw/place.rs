//! Gives each slot its horizontal position: near its neighbours above and below, and clear of those beside it.

use super::rows::{Rows, Use};

pub(super) fn place(rows: &mut Rows) {
    rows.slots.iter_mut().for_each(|slot| slot.x = 0.0);
    let count = rows.rows.len();
    (0..count).for_each(|row| settle(rows, row, [1.0, 0.0]));
    (0..count).rev().for_each(|row| settle(rows, row, [0.0, 1.0]));
    for _ in 0..rows.affordable(80) / 2 {
        (0..count).chain((0..count).rev()).for_each(|row| settle(rows, row, [1.0, 1.0]));
    }
    // At the last, labels follow their boxes alone.
    (1..count).step_by(2).for_each(|row| settle(rows, row, [1.0, 0.01]));
    straighten(rows);
}

/// Moves a row to where the pull of its edges is least. `pull` weighs the edges above and below.
fn settle(rows: &mut Rows, row: usize, pull: [f64; 2]) {
    // Each pool is a run of slots that touch: its weight, its weighted wish, and its length.
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    let mut offsets = Vec::with_capacity(rows.rows[row].len());
    for (position, &id) in rows.rows[row].iter().enumerate() {
        let previous = position.checked_sub(1).map(|left| (offsets[left], rows.rows[row][left]));
        let offset = previous.map_or(0.0, |(offset, left)| offset + rows.separation(left, id));
        offsets.push(offset);
        let slot = &rows.slots[id];
        let (mut weight, mut wish) = (1e-6, 1e-6 * slot.x);
        let above = slot.above.iter().map(|&other| (other, id, other, pull[0]));
        for (upper, lower, other, pull) in above.chain(slot.below.iter().map(|&other| (id, other, other, pull[1]))) {
            let stiffness = match (rows.slots[upper].used_for, rows.slots[lower].used_for) {
                (Use::Box, _) => 4.0,
                (Use::Label, Use::Lane) => 0.2,
                _ => 1.0,
            };
            weight += pull * stiffness;
            wish += pull * stiffness * rows.slots[other].x;
        }
        let mut pool = (weight, wish - weight * offset, 1);
        while let Some(left) = pools.pop_if(|left| left.1 / left.0 > pool.1 / pool.0) {
            pool = (pool.0 + left.0, pool.1 + left.1, pool.2 + left.2);
        }
        pools.push(pool);
    }
    let bases = pools.into_iter().flat_map(|(weight, wish, length)| std::iter::repeat_n(wish / weight, length));
    for ((&slot, offset), base) in rows.rows[row].iter().zip(offsets).zip(bases) {
        rows.slots[slot].x = base + offset;
    }
}

/// Makes chains of slots vertical, for as long as their neighbours leave room.
fn straighten(rows: &mut Rows) {
    let mut position = vec![0; rows.slots.len()];
    rows.rows.iter().flat_map(|row| row.iter().enumerate()).for_each(|(at, &slot)| position[slot] = at);
    let room = |rows: &Rows, slot: usize| {
        let (row, at) = (&rows.rows[rows.slots[slot].row], position[slot]);
        let left = at.checked_sub(1).map(|left| rows.slots[row[left]].x + rows.separation(row[left], slot));
        let right = row.get(at + 1).map(|&right| rows.slots[right].x - rows.separation(slot, right));
        (left.unwrap_or(f64::MIN), right.unwrap_or(f64::MAX))
    };
    let next = |rows: &Rows, slot: usize| match rows.slots[slot].below[..] {
        [only] if rows.slots[only].above.len() == 1 => Some(only),
        [only] => Some(only).filter(|&only| [slot, only].iter().all(|&end| rows.slots[end].used_for == Use::Lane)),
        _ => None,
    };
    let mut done = vec![false; rows.slots.len()];
    for top in rows.rows.concat() {
        if done[top] {
            continue;
        }
        let (mut chain, mut allowed) = (vec![top], room(rows, top));
        while let Some(slot) = next(rows, chain[chain.len() - 1]) {
            let (left, right) = room(rows, slot);
            if allowed.0.max(left) > allowed.1.min(right) {
                break;
            }
            allowed = (allowed.0.max(left), allowed.1.min(right));
            chain.push(slot);
        }
        let mean = chain.iter().map(|&slot| rows.slots[slot].x).sum::<f64>() / chain.len() as f64;
        let wish = if rows.slots[top].used_for == Use::Label { rows.slots[top].x } else { mean };
        for slot in chain {
            (rows.slots[slot].x, done[slot]) = (wish.max(allowed.0).min(allowed.1), true);
        }
    }
}
