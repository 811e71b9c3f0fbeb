import { el } from "./dom.js";

/** @param {string} label @param {HTMLElement} control */
export const field = (label, control) => el("label", {}, el("span", {}, label), control);

/** @param {string} name @param {string | null} value @param {import("./dom.js").Attributes} attributes */
export function input(name, value, attributes = {}) {
  return el("input", { name, value: value ?? "", autocomplete: "off", spellcheck: "false", ...attributes });
}

/**
 * @param {string} name @param {import("./types.js").Peer[]} peers @param {string | null} chosen
 * @param {string} [all] the words for no peer in particular, if that may be chosen
 */
export function peerChoice(name, peers, chosen, all) {
  const options = peers.map((peer) => el("option", { value: peer.name }, peer.name));
  const select = el("select", { name }, all ? el("option", { value: "" }, all) : null, ...options);
  if (peers.some((peer) => peer.name === chosen)) select.value = chosen ?? "";
  return select;
}

/** Runs what the user asked for, and puts a failure into `problem`.
 * @param {HTMLElement} problem @param {() => unknown} action */
export async function attempt(problem, action) {
  try {
    await action();
    problem.textContent = "";
  } catch (error) {
    problem.textContent = error instanceof Error ? error.message : String(error);
  }
}

export const problemLine = () => el("p", { class: "problem", role: "alert" });

/** @param {string} verb @param {HTMLElement[]} fields @param {() => unknown} submit */
export function form(verb, fields, submit) {
  const problem = problemLine();
  const element = el("form", {}, ...fields, el("button", { class: "primary" }, verb), problem);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(problem, submit);
  });
  return element;
}

/** @param {string} text @param {HTMLElement} problem @param {() => unknown} action */
export function button(text, problem, action) {
  const element = el("button", { type: "button" }, text);
  element.addEventListener("click", () => attempt(problem, action));
  return element;
}
