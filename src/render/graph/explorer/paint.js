// Draws a scene on a canvas. Only what is in sight is drawn, and text only when it can be read.

/** @import {Box, Camera, Edge, Emphasis, Scene} from "./types" */

const FAMILY = '"DejaVu Sans Mono", Menlo, Consolas, monospace';
const SMALLEST_TEXT_SCALE = 0.3;
/** With more edges in sight than this, only a sample of them is drawn. */
const MOST_EDGES = 2500;

/** @returns {Emphasis} */
export function noEmphasis() {
  return { found: new Set(), pathBoxes: new Set(), pathEdges: new Set() };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @param {Camera} camera
 * @param {Emphasis} emphasis
 */
export function paint(canvas, scene, camera, emphasis) {
  const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  [canvas.width, canvas.height] = [width * density, height * density];
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const { scale } = camera;
  const [left, top] = [camera.x - width / 2 / scale, camera.y - height / 2 / scale];
  const [right, bottom] = [left + width / scale, top + height / scale];
  pen.setTransform(scale * density, 0, 0, scale * density, -left * scale * density, -top * scale * density);
  const style = getComputedStyle(document.documentElement);
  /** @type {Record<string, string>} */
  const colours = {};
  const colour = (/** @type {string} */ name) => (colours[name] ??= style.getPropertyValue(`--${name}`));
  const brush = { pen, colour, scale };

  const sees = (/** @type {number[]} */ [x, y, w, h]) => x < right && x + w > left && y < bottom && y + h > top;
  const inSight = scene.edges.flatMap((edge, number) => (sees(extent(edge)) || sees(edge.at) ? [number] : []));
  const stride = Math.ceil(inSight.length / MOST_EDGES);
  const plain = inSight.filter((_, position) => position % stride === 0);
  pen.globalAlpha = Math.max(0.25, Math.min(emphasis.pathEdges.size > 0 ? 0.5 : 1, 250 / plain.length));
  for (const number of plain) drawEdge(brush, scene.edges[number], "edge", Math.max(1.2, 0.7 / scale));
  pen.globalAlpha = 1;

  /** @type {Map<number, string>} */
  const tints = new Map();
  scene.edges.forEach((edge, number) => {
    if (emphasis.selected !== undefined && edge.ends.includes(emphasis.selected)) tints.set(number, "rule");
  });
  for (const number of emphasis.pathEdges) tints.set(number, "path");
  if (emphasis.chosen !== undefined && tints.delete(emphasis.chosen)) tints.set(emphasis.chosen, "redex");
  for (const [number, tint] of tints) {
    drawEdge(brush, whole(scene, number), tint, Math.max(tint === "rule" ? 1.6 : 2.6, 1.6 / scale));
  }
  if (scale >= SMALLEST_TEXT_SCALE) {
    for (const number of inSight) if (sees(scene.edges[number].at)) drawRule(brush, scene.edges[number], tints.get(number));
  }

  /** @type {[Box, string][]} */
  const ringed = [];
  scene.boxes.forEach((box, number) => {
    if (!sees(box.at)) return;
    drawBox(brush, box);
    if (number === emphasis.selected) ringed.push([box, "selected"]);
    else if (emphasis.found.has(number)) ringed.push([box, "found"]);
    else if (emphasis.pathBoxes.has(number)) ringed.push([box, "path"]);
  });
  for (const [box, tint] of ringed) drawRing(brush, box, tint);
}

/** @typedef {{pen: CanvasRenderingContext2D, colour: (name: string) => string, scale: number}} Brush */

/** @type {WeakMap<Edge, number[]>} */
const extents = new WeakMap();

/** @param {Edge} edge */
function extent(edge) {
  let known = extents.get(edge);
  if (!known) {
    const [xs, ys] = [0, 1].map((axis) => edge.points.filter((_, position) => position % 2 === axis));
    const [x, y] = [xs, ys].map((values) => values.reduce((a, b) => Math.min(a, b)));
    const [right, bottom] = [xs, ys].map((values) => values.reduce((a, b) => Math.max(a, b)));
    extents.set(edge, (known = [x - 8, y, right - x + 40, bottom - y]));
  }
  return known;
}

/** An edge with the part that it shares with another. @param {Scene} scene @param {number} number */
function whole(scene, number) {
  const edge = scene.edges[number];
  if (!edge.joins) return edge;
  const [other, point] = edge.joins;
  return { ...edge, joins: undefined, points: edge.points.concat(scene.edges[other].points.slice(2 * point + 2)) };
}

/** @param {Brush} brush @param {Edge} edge @param {string} tint @param {number} weight */
function drawEdge({ pen, colour, scale }, { points, ends, climbs, joins }, tint, weight) {
  const isLoop = ends[0] === ends[1];
  pen.strokeStyle = pen.fillStyle = colour(tint);
  pen.lineWidth = weight;
  pen.beginPath();
  pen.moveTo(points[0], points[1]);
  for (let at = 2; at < points.length; at += 2) {
    const [x0, y0, x1, y1] = points.slice(at - 2, at + 2);
    if (isLoop) pen.bezierCurveTo(x0 + 30, y0 - 8, x0 + 30, y1, x1, y1);
    else pen.bezierCurveTo(x0, (y0 + y1) / 2, x1, (y0 + y1) / 2, x1, y1);
  }
  pen.stroke();
  if (scale < SMALLEST_TEXT_SCALE || (joins && !climbs)) return;
  const [x, y] = climbs ? points : points.slice(-2);
  const [dx, dy] = isLoop ? [1, 0] : [0, climbs ? 1 : -1];
  const spread = 2.6 + weight;
  pen.beginPath();
  pen.moveTo(x - dx, y - dy);
  for (const side of [spread, -spread]) pen.lineTo(x + 8 * dx + side * dy, y + 8 * dy + side * dx);
  pen.fill();
}

/** @param {Brush} brush @param {Edge} edge @param {string | undefined} tint */
function drawRule({ pen, colour }, { at: [x, y, width, height], text }, tint) {
  if (text === "") return;
  pen.fillStyle = colour("paper");
  pen.fillRect(x, y, width, height);
  pen.font = `${tint ? "bold " : ""}10.5px ${FAMILY}`;
  pen.fillStyle = colour(tint ?? "rule");
  pen.textAlign = "center";
  text.split("\n").forEach((line, row) => pen.fillText(line, x + width / 2, y + 14 * row + 10.5, width));
}

/** @param {Brush} brush @param {Box} box */
function drawBox({ pen, colour, scale }, { at: [x, y, width, height], look, text, marks = [], caption }) {
  if (scale < 0.12) {
    const least = (look === "inner" ? 1 : 5) / scale;
    const [w, h] = [Math.max(width, least), Math.max(height, least)];
    pen.fillStyle = colour(look);
    pen.fillRect(x + (width - w) / 2, y + (height - h) / 2, w, h);
    return;
  }
  pen.fillStyle = colour(`${look}-fill`);
  pen.strokeStyle = colour(look);
  pen.lineWidth = Math.max(look === "start" || look === "stuck" ? 2.2 : 1, 0.9 / scale);
  pen.setLineDash(look === "frontier" ? [5, 3] : look === "discarded" ? [1, 3] : []);
  // A fold is a stack of cards, and an answer has two borders.
  const outlines = look === "fold" ? [[6, 0], [3, 0], [0, 0]] : look === "answer" || look === "failure" ? [[0, 0], [0, 2.5]] : [[0, 0]];
  for (const [shift, inset] of outlines) {
    pen.beginPath();
    pen.roundRect(x + shift + inset, y + shift + inset, width - 2 * inset, height - 2 * inset, look === "stuck" ? 0 : 8 - inset);
    pen.fill();
    pen.stroke();
  }
  pen.setLineDash([]);
  if (scale < SMALLEST_TEXT_SCALE) return;

  pen.font = `12px ${FAMILY}`;
  pen.textAlign = "left";
  let [start, baseline] = [0, y + 3];
  for (const line of text.split("\n")) {
    const cuts = [0, ...marks.flat().map((at) => Math.max(0, at - start)), Infinity];
    let across = x + 11;
    baseline += 16;
    for (let part = 0; part + 1 < cuts.length; part++) {
      const words = line.slice(cuts[part], cuts[part + 1]);
      pen.fillStyle = colour(part % 2 === 1 ? "redex" : "ink");
      pen.fillText(words, across, baseline, Math.max(1, x + width - 3 - across));
      across += pen.measureText(words).width;
    }
    start += line.length + 1;
  }
  pen.font = `bold 10.5px ${FAMILY}`;
  pen.fillStyle = colour(look === "inner" ? "rule" : look);
  pen.fillText(caption ?? "", x + 11, baseline + 14, width - 14);
}

/** @param {Brush} brush @param {Box} box @param {string} tint */
function drawRing({ pen, colour, scale }, { at: [x, y, width, height] }, tint) {
  const gap = Math.max(3, 1.5 / scale);
  pen.strokeStyle = colour(tint);
  pen.lineWidth = Math.max(2.5, 1.5 / scale) * (tint === "selected" ? 1.3 : 1);
  pen.beginPath();
  pen.roundRect(x - gap, y - gap, width + 2 * gap, height + 2 * gap, 8 + gap);
  pen.stroke();
}
