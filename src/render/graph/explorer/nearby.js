// A small scene of one state's neighbourhood, with the rest of the graph folded away.

import { data, entering, leaving, steps } from "./graph.js";

/** @import {Box, Edge, Scene} from "./types" */

const MOST_IN_ROW = 4;
const ROW_GAP = 110;
const BOX_GAP = 26;

/**
 * Three rows: where the state comes from, the state, and where it goes. A long row shows the part around the step that
 * was taken or is chosen.
 * @param {number} state
 * @param {number | undefined} taken
 * @param {number | undefined} chosen
 * @returns {Scene}
 */
export function nearby(state, taken, chosen) {
  /** @type {Box[]} */
  const boxes = [];
  /** @type {Edge[]} */
  const edges = [];
  let [width, height] = [0, 20];

  /** Adds boxes in a row about x = 0, and gives their numbers. @param {Box[]} row */
  const addRow = (row) => {
    const span = row.reduce((sum, box) => sum + box.at[2] + BOX_GAP, -BOX_GAP);
    const tallest = Math.max(0, ...row.map((box) => box.at[3]));
    let x = -span / 2;
    for (const box of row) {
      // Flush with the side that faces the middle row.
      box.at = [x, boxes.length === 0 ? height + tallest - box.at[3] : height, box.at[2], box.at[3]];
      x += box.at[2] + BOX_GAP;
    }
    width = Math.max(width, span + 40);
    height += row.length > 0 ? tallest + ROW_GAP : 0;
    return row.map((box) => boxes.push(box) - 1);
  };
  /** @returns {Box} @param {number} shown */
  const card = (shown) => ({ ...data.all.boxes[shown], state: shown });
  /** @param {number[]} all @param {number | undefined} wanted @param {"from" | "to"} end */
  const addNeighbours = (all, wanted, end) => {
    const first = Math.floor(Math.max(0, all.indexOf(wanted ?? -1)) / MOST_IN_ROW) * MOST_IN_ROW;
    const shown = all.slice(first, first + MOST_IN_ROW);
    const row = shown.map((step) => card(steps[step][end]));
    const rules = shown.map((step) => steps[step].rule);
    if (shown.length < all.length) {
      const next = all[first + MOST_IN_ROW] ?? all[0];
      row.push({ at: [0, 0, 110, 30], text: `${all.length - shown.length} more`, look: "fold", state: steps[next][end] });
    }
    return addRow(row).map((box, position) => ({ box, rule: rules[position] ?? "" }));
  };

  const above = addNeighbours(entering[state], taken, "from");
  const [middle] = addRow([card(state)]);
  const below = addNeighbours(leaving[state], chosen, "to");
  for (const box of boxes) box.at[0] += width / 2;

  const [x, y, middleWidth, middleHeight] = boxes[middle].at;
  for (const row of [above, below]) {
    row.forEach(({ box, rule }, position) => {
      const [left, top, boxWidth, boxHeight] = boxes[box].at;
      const [port, centre] = [x + (middleWidth * (position + 1)) / (row.length + 1), left + boxWidth / 2];
      const room = Math.min(6.4 * rule.length + 6, boxWidth + BOX_GAP);
      const isAbove = row === above;
      const [near, far] = isAbove ? [y, top + boxHeight] : [y + middleHeight, top];
      edges.push({
        ends: isAbove ? [box, middle] : [middle, box],
        text: rule,
        at: [centre - room / 2, isAbove ? far + 12 : far - 32, room, 14],
        points: isAbove
          ? [centre, far, centre, far + 32, port, near - 8, port, near]
          : [port, near, centre, far - 38, centre, far],
      });
    });
  }
  /** @type {number[]} */
  const home = [];
  boxes.forEach((box, number) => {
    if (box.state !== undefined && box.look !== "fold") home[box.state] = number;
  });
  home[state] = middle;
  return { width, height: height - ROW_GAP + 20, boxes, edges, home };
}
