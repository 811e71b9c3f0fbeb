// Chooses the page by the address, keeps it fresh, and asks for the token when the border wants one.
import { Refused, forgetToken, get, hasToken, useToken } from "./api.js";
import { calls } from "./calls.js";
import { conformance } from "./conformance.js";
import { badge, card, el, note, show } from "./dom.js";
import { clock, count, counted, duration } from "./format.js";
import { field, form, input } from "./forms.js";
import { ladder } from "./ladder.js";
import { overview } from "./overview.js";
import { route } from "./route.js";
import { traces } from "./traces.js";

/** @typedef {import("./types.js").Status} Status */

const refreshMs = 2000;
const pages = new Map(Object.entries({ overview, calls, traces, ladder, route, conformance }));

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {import("./types.js").View | null} */
let view = null;
let round = 0; // a later round makes the answers to an earlier one stale
let lastAnswer = 0;
let timer = 0;

/** @param {Status} status */
function showStatus(status) {
  const { media } = status;
  document.title = `Varco · ${status.operator}`;
  show(part("border"), el("b", {}, status.domain), badge(status.state, status.state === "ready" ? "good" : "warn"));
  show(part("about"), `Varco ${status.version} · up ${duration(status.uptime_s)} · media in ${media.engine}, `,
    `${count(media.ports_in_use)} of ${count(media.ports)} ports · ${counted(status.records.written, "record")} written · times in UTC`);
}

function askForToken() {
  const refused = hasToken();
  forgetToken();
  view = null;
  const token = input("token", "", { type: "password", class: "wide", required: "", pattern: "\\s*[!-~]+\\s*" });
  const entry = form("Sign in", [field("Token", token)], () => {
    useToken(token.value.trim());
    return refresh();
  });
  part("page").replaceChildren(el("div", { class: "sign-in" }, card("This border needs its token", [],
    note("It is in the file that http.token_file names. This tab keeps it until it is closed."),
    refused && el("p", { class: "problem" }, "The border refused that token."), entry)));
  token.focus();
}

/** @param {import("./types.js").Peer[]} peers */
function openPage(peers) {
  const [, name = "", argument = "", query = ""] = location.hash.match(/^#\/(\w+)(?:\/([^?]*))?(?:\?(.*))?$/) ?? [];
  const tab = name === "ladder" ? "traces" : pages.has(name) ? name : "overview";
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.getAttribute("href") === `#/${tab}` ? "page" : "false");
  }
  const opened = (pages.get(name) ?? overview)({ argument: decodeURIComponent(argument), query: new URLSearchParams(query), peers });
  part("page").replaceChildren(opened.element);
  return opened;
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++round;
  /** @type {string[]} */
  let troubles = [];
  let stale = false;
  try {
    /** @type {[Status, { peers: import("./types.js").Peer[] } | null]} */
    const [status, listed] = await Promise.all([get("status"), view ? null : get("peers")]);
    if (mine !== round) return;
    lastAnswer = Date.now();
    troubles = status.problems;
    showStatus(status);
    if (listed) view = openPage(listed.peers);
    await view?.refresh?.();
  } catch (error) {
    if (mine !== round) return;
    if (error instanceof Refused && error.status === 401) {
      show(part("alerts"));
      document.body.classList.remove("stale");
      return askForToken();
    }
    stale = !(error instanceof Refused);
    troubles.push((error instanceof Error ? error.message : String(error)) +
      (stale && lastAnswer ? ` The figures are those of ${clock(lastAnswer)} UTC.` : ""));
    if (stale) show(part("border"), badge("no answer", "bad"));
  }
  if (mine !== round) return;
  document.body.classList.toggle("stale", stale);
  show(part("alerts"), ...troubles.map((trouble) => el("p", {}, trouble)));
  timer = setTimeout(() => document.hidden || refresh(), refreshMs);
}

function followTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement.classList;
  const apply = () => root.toggle("dark", (localStorage.getItem("varco-theme") ?? (system.matches ? "dark" : "")) === "dark");
  system.addEventListener("change", apply);
  part("theme").addEventListener("click", () => {
    localStorage.setItem("varco-theme", root.contains("dark") ? "light" : "dark");
    apply();
  });
  apply();
}

addEventListener("hashchange", () => {
  view = null;
  refresh();
});
// A hidden tab asks nothing. One that waits for its token keeps what was typed.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden && !document.querySelector(".sign-in")) refresh();
});
followTheme();
refresh();
