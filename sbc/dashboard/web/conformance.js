// The rules that a peer broke, and the notice for its operator (ST 769 annex A).
import { download, get, request } from "./api.js";
import { address, badge, card, el, mono, show, table, twoLines } from "./dom.js";
import { count, dateTime } from "./format.js";
import { button, peerChoice, problemLine } from "./forms.js";

/** @typedef {import("./types.js").Breach} Breach */

/** @param {Breach[]} rules */
function breachTable(rules) {
  return table(rules, [
    { title: "Rule", cell: (breach) => badge(breach.rule, breach.refused ? "bad" : "warn") },
    { title: "Seen", numeric: true, cell: (breach) => count(breach.refused + breach.tolerated) },
    { title: "Calls refused", numeric: true, cell: (breach) => count(breach.refused) },
    { title: "Last seen", cell: (breach) => dateTime(breach.last) },
    { title: "Example", cell: ({ example }) => twoLines(el("bdi", {}, example.detail), mono(example.call_id)) },
  ], "This peer has broken no rule.");
}

/** @param {import("./types.js").Place} place @returns {import("./types.js").View} */
export function conformance({ argument, peers }) {
  const worst = [...peers].sort((a, b) => Number(a.core) - Number(b.core) || b.rules_broken - a.rules_broken)[0];
  const peer = argument || worst.name;
  const path = `peers/${encodeURIComponent(peer)}/conformance`;
  const choice = peerChoice("peer", peers, peer);
  choice.setAttribute("aria-label", "Peer");
  choice.addEventListener("change", () => location.assign(address("conformance", choice.value)));
  const [rows, notice] = [el("div", { id: "breaches" }), el("pre", { id: "notice" })];
  const [since, problem] = [el("span", { class: "muted" }), problemLine()];

  async function refresh() {
    /** @type {[{ since: string, rules: Breach[] }, Response]} */
    const [report, text] = await Promise.all([get(path), request("GET", `${path}.txt`)]);
    show(notice, await text.text());
    show(rows, breachTable(report.rules));
    show(since, `Since ${dateTime(report.since)}`);
  }

  const tools = [
    button("Download", problem, () => download(`${path}.txt`, `conformance-${peer}.txt`)),
    button("Start a new period", problem, () =>
      confirm(`Forget the rules that ${peer} has broken so far?`) && request("DELETE", path).then(refresh)),
  ];
  return {
    element: el("div", {}, el("div", { class: "page-head" }, el("h1", {}, "Conformance"), since, choice),
      card("Rules broken", [], rows), card("Notice for the operator", tools, problem, notice)),
    refresh,
  };
}
