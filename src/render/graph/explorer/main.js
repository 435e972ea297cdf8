// What the user is looking at, and what each click and key does to it.

import { byId } from "./elements.js";
import { answers, data, entering, leaving, search, shortestPath, steps } from "./graph.js";
import { nearby } from "./nearby.js";
import { showPanel } from "./panel.js";
import { Viewport } from "./viewport.js";

/** @import {Actions, Focus, Mode} from "./types" */

/** @type {Mode[]} */
const MODES = ["all", "folded", "nearby"];

/** @type {Focus} */
const looking = { walked: [], path: [], found: [] };
/** @type {Mode} */
let mode = data.opens;
const viewport = new Viewport(/** @type {HTMLCanvasElement} */ (byId("graph")), data.all, onBoxClick);
const searchField = /** @type {HTMLInputElement} */ (byId("search"));

/** @type {Actions} */
const actions = {
  select: (state) => visit(state, []),
  take: (step) => visit(steps[step].to, [...looking.walked, step]),
  choose(step) {
    looking.chosen = step;
    refresh();
  },
  showPath(answer) {
    const isShown = answer === looking.answer;
    // From the selected state if it can still get there, and otherwise from the start.
    const onward = shortestPath(looking.state ?? 0, answer);
    looking.path = isShown ? [] : onward?.length ? onward : (shortestPath(0, answer) ?? []);
    looking.answer = isShown ? undefined : answer;
    looking.chosen = usualStep(looking.state);
    refresh();
    if (!isShown) viewport.fit();
  },
};

/** The box that shows a state. @param {number} state */
function boxOf(state) {
  return viewport.scene.home ? viewport.scene.home[state] : state;
}

/** The step along the highlighted path, or else the first. @param {number | undefined} state */
function usualStep(state) {
  return state === undefined ? undefined : (looking.path.find((step) => steps[step].from === state) ?? leaving[state][0]);
}

/** @param {number} state @param {number[]} walked @param {number | undefined} chosen */
function visit(state, walked, chosen = usualStep(state), reveals = true) {
  Object.assign(looking, { state, walked, chosen });
  refresh();
  if (reveals && mode !== "nearby") viewport.reveal(boxOf(state));
}

function refresh() {
  const { state, chosen, walked, path, found } = looking;
  viewport.scene = mode === "nearby" ? nearby(state ?? 0, walked.at(-1), chosen) : data[mode];
  const { edges } = viewport.scene;
  const edgeOf = (/** @type {number} */ step) => {
    const [from, to] = [boxOf(steps[step].from), boxOf(steps[step].to)];
    const edge = mode === "all" ? step : edges.findIndex(({ ends }) => ends[0] === from && ends[1] === to);
    return edge < 0 ? [] : [edge];
  };
  viewport.emphasis = {
    selected: state === undefined ? undefined : boxOf(state),
    chosen: chosen === undefined ? undefined : edgeOf(chosen)[0],
    found: new Set(found.map(boxOf)),
    pathBoxes: new Set(path.flatMap((step) => [boxOf(steps[step].from), boxOf(steps[step].to)])),
    pathEdges: new Set(path.flatMap(edgeOf)),
  };
  if (mode === "nearby") viewport.open(boxOf(state ?? 0));
  viewport.repaint();
  for (const name of MODES) byId(name).ariaPressed = String(name === mode);
  const position = found.indexOf(state ?? -1) + 1;
  byId("found").textContent = searchField.value.trim() && `${position > 0 ? `${position} of ` : ""}${found.length} found`;
  showPanel(looking, actions);
}

/** @param {Mode} next */
function setMode(next) {
  mode = next;
  refresh();
  viewport.open(boxOf(looking.state ?? 0));
}

/** @param {number | undefined} box @param {boolean} twice */
function onBoxClick(box, twice) {
  if (twice && mode === "folded" && box !== undefined) return setMode("nearby");
  if (twice || (box === undefined && mode === "nearby")) return;
  if (box === undefined) return deselect();
  const { boxes, home } = viewport.scene;
  const state = boxes[box].state ?? home?.indexOf(box) ?? box;
  const step = leaving[looking.state ?? -1]?.find((step) => steps[step].to === state);
  visit(state, step === undefined ? [] : [...looking.walked, step], usualStep(state), false);
}

function deselect() {
  Object.assign(looking, { state: undefined, chosen: undefined, walked: [] });
  refresh();
}

/** The item `by` places on from `current`, round the ends. @template T @param {T[]} items @param {T | undefined} current @param {number} by */
function cycled(items, current, by) {
  const position = items.findIndex((item) => item === current);
  return items.at(position < 0 ? Math.min(by, 0) : (position + by) % items.length);
}

/** Applies an action to a value, if there is one. @template T @param {T | undefined} value @param {(value: T) => void} action */
function given(value, action) {
  if (value !== undefined) action(value);
}

function goBack() {
  const step = looking.walked.at(-1) ?? (looking.state ? entering[looking.state][0] : undefined);
  given(step, (step) => visit(steps[step].from, looking.walked.slice(0, -1), step));
}

function switchTheme() {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  refresh();
}

const turn = (/** @type {number} */ by) => given(cycled(leaving[looking.state ?? -1] ?? [], looking.chosen, by), actions.choose);
const nextFound = (/** @type {number} */ by) => given(cycled(looking.found, looking.state, by), actions.select);

/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowDown: () => (looking.state === undefined ? actions.select(0) : given(looking.chosen, actions.take)),
  ArrowUp: goBack,
  ArrowLeft: () => turn(-1),
  ArrowRight: () => turn(1),
  Home: () => actions.select(0),
  End: () => given(looking.path.at(-1), (step) => visit(steps[step].to, looking.path)),
  Escape: deselect,
  "/": () => searchField.select(),
  n: () => nextFound(1),
  N: () => nextFound(-1),
  a: () => given(cycled(answers, looking.answer, 1), actions.showPath),
  f: () => given(cycled(MODES, mode, 1), setMode),
  c: () => viewport.reveal(boxOf(looking.state ?? 0), true),
  t: switchTheme,
  0: () => viewport.fit(),
  "+": () => viewport.zoom(1.3),
  "=": () => viewport.zoom(1.3),
  "-": () => viewport.zoom(1 / 1.3),
};
// A presenter's remote sends these.
Object.assign(KEYS, { PageDown: KEYS.ArrowDown, PageUp: KEYS.ArrowUp });

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === searchField) {
    if (event.key === "Enter") nextFound(event.shiftKey ? -1 : 1);
    if (event.key === "Escape") searchField.blur();
    if (event.key === "Enter" || event.key === "Escape") event.preventDefault();
  } else if (Object.hasOwn(KEYS, event.key)) {
    event.preventDefault();
    KEYS[event.key]();
  }
});
searchField.addEventListener("input", () => {
  looking.found = search(searchField.value);
  refresh();
});
for (const name of MODES) byId(name).onclick = () => setMode(name);
for (const [id, key] of Object.entries({ fit: "0", "zoom-in": "+", "zoom-out": "-", theme: "t" })) byId(id).onclick = KEYS[key];

document.documentElement.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
setMode(mode);
