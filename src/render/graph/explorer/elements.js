// Builds the page's elements. Text from a table or a program only ever becomes a text node.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @param {string} className @param {() => void} action @param {...(Node | string)} children */
export function button(className, action, ...children) {
  return Object.assign(make("button", className, ...children), { onclick: action });
}

/** A titled part of the panel, or nothing if it would be empty. @param {string} title @param {Node[]} children */
export function section(title, children) {
  return children.length > 0 ? [make("section", "", make("h2", "", title), ...children)] : [];
}

/**
 * Text with ranges of it in classes. The ranges may overlap. Indentation is left unmarked.
 * @param {string} text
 * @param {Record<string, number[] | undefined>} ranges
 */
export function marked(text, ranges) {
  const present = Object.entries(ranges).flatMap(([name, range]) => (range ? [{ name, range }] : []));
  const cuts = [...new Set([0, text.length, ...present.flatMap(({ range }) => range)])].sort((a, b) => a - b);
  const block = make("pre", "term");
  cuts.slice(1).forEach((end, position) => {
    const start = cuts[position];
    const names = present.filter(({ range }) => range[0] <= start && end <= range[1]).map(({ name }) => name);
    if (names.length === 0) return block.append(text.slice(start, end));
    for (const part of text.slice(start, end).split(/(\n *)/)) {
      block.append(part.startsWith("\n") ? part : make("mark", names.join(" "), part));
    }
  });
  return block;
}
