// Builds the page from nodes. Text is never parsed as markup, so what came from the wire stays text.

/** @typedef {Node | string | null | false} Child */
/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} E
 * @param {E} element @param {Attributes} attributes @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces the content if it has changed, but not under a reader who is selecting some of it.
 * @param {HTMLElement} holder @param {Child[]} children */
export function show(holder, ...children) {
  const next = filled(/** @type {HTMLElement} */ (holder.cloneNode()), {}, children);
  const selection = getSelection();
  if (next.isEqualNode(holder) || (selection?.type === "Range" && holder.contains(selection.anchorNode))) return;
  const controls = () => [...holder.querySelectorAll("a, button")];
  const focused = controls().findIndex((control) => control === document.activeElement);
  holder.replaceChildren(...next.childNodes);
  /** @type {HTMLElement | undefined} */ (controls()[focused])?.focus({ preventScroll: true });
}

/** @param {string} title @param {Child[]} tools @param {Child[]} content */
export function card(title, tools, ...content) {
  return el("section", { class: "card" }, el("div", { class: "card-head" }, el("h2", {}, title), ...tools), ...content);
}

/** @param {string} text @param {"good" | "warn" | "bad" | "plain"} tone */
export const badge = (text, tone) => el("span", { class: `badge ${tone}` }, text);

/** @param {string} text */
export const mono = (text) => el("bdi", { class: "mono" }, text || "–");

/** @param {Child[]} content */
export const note = (...content) => el("p", { class: "note" }, ...content);

/** @param {Child} main @param {Child} detail */
export const twoLines = (main, detail) => el("div", {}, el("div", {}, main), el("div", { class: "muted" }, detail));

/** @param {[string, Child][]} pairs */
export function facts(pairs) {
  return el("dl", {}, ...pairs.flatMap(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));
}

/**
 * @template Row
 * @param {Row[]} rows
 * @param {{ title: string, cell: (row: Row) => Child, numeric?: boolean, hint?: string }[]} columns
 * @param {string} empty what to say in place of no rows
 */
export function table(rows, columns, empty) {
  if (rows.length === 0) return note(empty);
  const classes = columns.map((column) => (column.numeric ? "number" : ""));
  const head = columns.map((column, i) => el("th", { class: classes[i], title: column.hint ?? "" }, column.title));
  const body = rows.map((row) =>
    el("tr", {}, ...columns.map((column, i) => el("td", { class: classes[i] }, column.cell(row)))));
  return el("div", { class: "scroll" }, el("table", {}, el("thead", {}, el("tr", {}, ...head)), el("tbody", {}, ...body)));
}

/** @param {string} page @param {string} argument @param {Record<string, string>} query */
export function address(page, argument = "", query = {}) {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value)).toString();
  return `#/${page}${argument && "/"}${encodeURIComponent(argument)}${search && "?"}${search}`;
}
