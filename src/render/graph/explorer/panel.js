// The side panel: the selected state with its steps and views, or the summary.

import { button, byId, make, marked, section } from "./elements.js";
import { answers, data, entering, leaving, steps, termOf } from "./graph.js";
import { noEmphasis, paint } from "./paint.js";
import { fitted } from "./viewport.js";

/** @import {Actions, Focus, Scene} from "./types" */

const MOST_LISTED = 40;
const LONGEST_EXCERPT = 260;

/** @type {Record<string, string>} */
const KINDS = { answer: "answer", failure: "failure", stuck: "stuck", discarded: "no answer", frontier: "not explored" };

/** @param {Focus} focus @param {Actions} actions */
export function showPanel(focus, actions) {
  const chip = (/** @type {string} */ answer) => {
    const chosen = answer === focus.answer ? " chosen" : "";
    const kind = data.states.find((state) => state.answer === answer)?.kind ?? "answer";
    return button(`chip ${kind}${chosen}`, () => actions.showPath(answer), answer);
  };
  const path = focus.answer === undefined ? [] : [make("p", "path", `The path shown has ${focus.path.length} steps.`)];
  byId("answers").replaceChildren(...section("Answers: choose one for its path", [...listed(answers, chip), ...path]));

  const details = byId("details");
  details.replaceChildren(...(focus.state === undefined ? summary() : stateDetails(focus.state, focus, actions)));
  const term = details.querySelector(".term");
  const change = term?.querySelector(".redex") ?? term?.querySelector("mark");
  if (term && change instanceof HTMLElement) term.scrollTop = change.offsetTop - term.clientHeight / 3;
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => HTMLElement} show
 */
function listed(items, show) {
  const more = button("chip", () => more.replaceWith(...listed(items.slice(MOST_LISTED), show)));
  more.append(`${items.length - MOST_LISTED} more`);
  return [...items.slice(0, MOST_LISTED).map(show), ...(items.length > MOST_LISTED ? [more] : [])];
}

function summary() {
  const rows = data.summary.flatMap(([name, value]) => [make("dt", "", name), make("dd", "", value)]);
  const keys = /** @type {HTMLTemplateElement} */ (byId("keys")).content.cloneNode(true);
  return [...section("Summary", [make("dl", "", ...rows)]), ...section("Click a state, or use the keys", [keys])];
}

/** @param {number} state @param {Focus} focus @param {Actions} actions */
function stateDetails(state, { chosen, walked }, actions) {
  const { kind, answer } = data.states[state];
  const title = make("h1", "", make("span", "number", `State ${state}`));
  if (state === 0) title.append(make("span", "chip start", "start"));
  if (kind in KINDS) title.append(make("span", `chip ${kind}`, kind === "answer" || kind === "failure" ? `⇒ ${answer}` : KINDS[kind]));
  const arrival = walked.at(-1) ?? entering[state][0];
  const term = marked(termOf(state), {
    contractum: state === 0 && walked.length === 0 ? undefined : steps[arrival]?.contractum,
    redex: steps[chosen ?? -1]?.redex,
  });

  const onward = (/** @type {number} */ step) => {
    const row = stepRow(step, `to ${steps[step].to}`, () => actions.take(step));
    row.classList.toggle("chosen", step === chosen);
    row.onpointermove = (event) => step !== chosen && (event.movementX || event.movementY) && actions.choose(step);
    return row;
  };
  const back = (/** @type {number} */ step) => stepRow(step, `from ${steps[step].from}`, () => actions.select(steps[step].from));
  return [
    title,
    term,
    ...section("Steps from here", listed(leaving[state], onward)),
    ...data.views.flatMap(({ name, pictures, of }) => section(name, viewParts(pictures[of[state] ?? -1]))),
    ...section("Steps to here", listed(entering[state], back)),
  ];
}

/** @param {number} number @param {string} whither @param {() => void} action */
function stepRow(number, whither, action) {
  const step = steps[number];
  const excerpt = (/** @type {"redex" | "contractum"} */ part, /** @type {number} */ state) => {
    const text = termOf(state).slice(step[part][0], step[part][1]).replace(/\n */g, " ");
    return make("mark", part, text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text);
  };
  const heading = make("span", "heading", make("b", "", step.rule), whither);
  return button("step", action, heading, make("code", "", excerpt("redex", step.from), " → ", excerpt("contractum", step.to)));
}

/** @param {[string, Scene | null] | undefined} picture */
function viewParts(picture) {
  if (!picture) return [];
  const [text, scene] = picture;
  const outline = make("pre", "view", text);
  const scale = scene ? Math.min(1, (byId("details").clientWidth - 40) / scene.width) : 0;
  if (!scene || scale < 0.5) return [outline];
  const canvas = make("canvas", "view");
  canvas.style.height = `${scene.height * scale}px`;
  requestAnimationFrame(() => canvas.isConnected && paint(canvas, scene, fitted(canvas, scene, 1), noEmphasis()));
  return [canvas, make("details", "", make("summary", "", "As text"), outline)];
}
