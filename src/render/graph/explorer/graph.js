// The states and steps, and searches over them.

/** @type {import("./types").Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

export const steps = data.steps.map(([from, to, rule, ...ranges]) => ({
  from,
  to,
  rule: data.rules[rule],
  redex: ranges.slice(0, 2),
  contractum: ranges.slice(2),
}));

/** @type {number[][]} */
export const leaving = data.states.map(() => []);
/** @type {number[][]} */
export const entering = data.states.map(() => []);
steps.forEach((step, number) => {
  leaving[step.from].push(number);
  entering[step.to].push(number);
});
// The arrow keys go through a state's steps as they are drawn, left to right.
for (const choices of leaving) choices.sort((a, b) => data.all.edges[a].at[0] - data.all.edges[b].at[0]);

export const answers = [...new Set(data.states.flatMap((state) => state.answer ?? []))].sort();

/** @param {number} state */
export function termOf(state) {
  return data.states[state].lines.map((line) => data.lines[line]).join("\n");
}

/**
 * The steps of a shortest path to an answer, if there is one.
 * @param {number} start
 * @param {string} answer
 */
export function shortestPath(start, answer) {
  const arrival = new Map([[start, -1]]);
  // A map's iterator goes on to the entries that are added meanwhile, so it serves as the queue.
  for (const state of arrival.keys()) {
    if (data.states[state].answer === answer) {
      const path = [];
      for (let step = arrival.get(state) ?? -1; step >= 0; step = arrival.get(steps[step].from) ?? -1) path.push(step);
      return path.reverse();
    }
    for (const step of leaving[state]) if (!arrival.has(steps[step].to)) arrival.set(steps[step].to, step);
  }
  return undefined;
}

/** Line breaks are the layout's and not the term's, so a search sees no white space. @param {string} text */
function squeezed(text) {
  return text.replace(/\s+/g, "");
}

/** @type {string[] | undefined} */
let squeezedLines;

/**
 * The states whose term or answer holds the text, or that a rule of that name leaves. `#12` is state 12.
 * @param {string} text
 */
export function search(text) {
  const wanted = squeezed(text);
  if (wanted === "") return [];
  if (/^#\d+$/.test(wanted)) return [Number(wanted.slice(1))].filter((state) => state < data.states.length);
  const lines = (squeezedLines ??= data.lines.map(squeezed));
  return data.states.flatMap((state, number) => {
    const isFound =
      leaving[number].some((step) => squeezed(steps[step].rule) === wanted) ||
      squeezed(state.answer ?? "").includes(wanted) ||
      state.lines.map((line) => lines[line]).join("").includes(wanted);
    return isFound ? [number] : [];
  });
}
