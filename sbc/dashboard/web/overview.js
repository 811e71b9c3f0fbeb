// The peers, and the traffic of the last quarter of an hour.
import { get } from "./api.js";
import { Chart } from "./chart.js";
import { address, badge, card, el, show, table, twoLines } from "./dom.js";
import { count, counted, finePercent, millis, percent, rate, score } from "./format.js";
import { peerChoice } from "./forms.js";

/** @typedef {import("./types.js").Figures} Figures */
/** @typedef {import("./types.js").Peer} Peer */

/** @param {number} scale @param {string} unit @returns {(value: number) => string} */
const ticksIn = (scale, unit) => (value) => `${+(value * scale).toFixed(2)}${unit}`;

/** @type {import("./chart.js").Options[]} */
const charts = [
  { title: "Calls a second", format: rate, range: [0, 1],
    series: [{ name: "Attempts", key: "attempts_per_s" }, { name: "Answers", key: "answers_per_s" }] },
  { title: "Active calls", format: count, range: [0, 4], series: [{ name: "", key: "calls_active" }] },
  { title: "Success", format: percent, range: [0, 1], tick: ticksIn(100, "%"),
    series: [{ name: "NER", key: "network_effectiveness_ratio" }, { name: "ASR", key: "answer_ratio" }] },
  { title: "Speech quality", format: score, range: [1, 5], series: [{ name: "MOS", key: "mos" }] },
  { title: "Packet loss", format: finePercent, range: [0, 0.01], tick: ticksIn(100, "%"),
    series: [{ name: "", key: "loss_ratio" }] },
  { title: "Jitter", format: millis, range: [0, 0.004], tick: ticksIn(1000, " ms"),
    series: [{ name: "", key: "jitter_s" }] },
];

/** @param {Figures} recent */
function tiles(recent) {
  return [
    ["Active calls", count(recent.calls_active)],
    ["Attempts a second", rate(recent.attempts_per_s)],
    ["Answered (ASR)", percent(recent.answer_ratio)],
    ["Effective (NER)", percent(recent.network_effectiveness_ratio)],
    ["Post-dial delay", millis(recent.post_dial_delay_s)],
    ["MOS", score(recent.mos)],
  ].map(([name, value]) => el("div", { class: "card tile" }, el("span", {}, name), el("b", {}, value)));
}

/** @param {Peer} peer */
function peerState(peer) {
  if (!peer.up) return badge("down", "bad");
  return peer.addresses.every(({ up }) => up) ? badge("up", "good") : badge("partly up", "warn");
}

/** @param {Peer["limits"][number]} limit */
function limitLine({ kind, direction, limit, in_use }) {
  const unit = { cps: "calls/s", bandwidth_kbps: "kbit/s" }[kind] ?? kind;
  const words = `${count(limit)} ${unit}${direction === "both" ? "" : ` ${direction}`}`;
  if (in_use === null) return el("div", { class: "muted" }, words);
  return el("div", { class: "muted" }, el("meter", { value: in_use, max: limit, high: 0.9 * limit, optimum: 0 }),
    `${count(in_use)} of ${words}`);
}

/** @param {Peer[]} peers */
function peerTable(peers) {
  return table(peers, [
    { title: "Peer", cell: (peer) => twoLines(el("a", { href: address("overview", peer.name) }, peer.name),
      `${peer.core ? "our core" : peer.operator} · ${peer.profile.toUpperCase()} · ${peer.transport.toUpperCase()}`) },
    { title: "State", cell: peerState },
    { title: "Addresses", cell: (peer) => el("div", { class: "mono" }, ...peer.addresses.map((each) =>
      el("div", each.up ? {} : { class: "dead", title: "Does not answer OPTIONS" }, each.address))) },
    { title: "In", numeric: true, hint: "Active calls from it", cell: (peer) => count(peer.calls_in) },
    { title: "Out", numeric: true, hint: "Active calls to it", cell: (peer) => count(peer.calls_out) },
    { title: "ASR", numeric: true, hint: "Attempts that were answered", cell: (peer) => percent(peer.recent.answer_ratio) },
    { title: "NER", numeric: true, hint: "Attempts that neither failed nor were refused",
      cell: (peer) => percent(peer.recent.network_effectiveness_ratio) },
    { title: "PDD", numeric: true, hint: "Post-dial delay", cell: (peer) => millis(peer.recent.post_dial_delay_s) },
    { title: "MOS", numeric: true, hint: "Of the speech that it sent", cell: (peer) => score(peer.recent.mos) },
    { title: "RTT", numeric: true, hint: "Round trip of the last OPTIONS", cell: (peer) => millis(peer.round_trip_s) },
    { title: "Limits", cell: (peer) => (peer.limits.length ? el("div", {}, ...peer.limits.map(limitLine)) : "–") },
    { title: "Rules broken", cell: (peer) => el("a", { href: address("conformance", peer.name) },
      peer.rules_broken ? badge(counted(peer.rules_broken, "rule"), "warn") : badge("none", "plain")) },
  ], "No peer is configured.");
}

/** @param {import("./types.js").Place} place @returns {import("./types.js").View} */
export function overview({ argument: peer, peers }) {
  const choice = peerChoice("peer", peers, peer, "All peers");
  choice.setAttribute("aria-label", "Peer");
  choice.addEventListener("change", () => location.assign(address("overview", choice.value)));
  const drawn = charts.map((options) => new Chart(options));
  const [tileRow, peerRows] = [el("div", { class: "tiles" }), el("div", { id: "peers" })];
  return {
    element: el("div", {},
      el("div", { class: "page-head" }, el("h1", {}, "Traffic"),
        el("span", { class: "muted" }, "Figures are over the last five minutes"), choice),
      tileRow, el("div", { class: "charts" }, ...drawn.map((chart) => chart.element)), card("Peers", [], peerRows)),
    async refresh() {
      /** @type {[{ recent: Figures, points: Figures[] }, { peers: Peer[] }]} */
      const [history, now] = await Promise.all([get("history", { peer }), get("peers")]);
      show(tileRow, ...tiles(history.recent));
      show(peerRows, peerTable(now.peers));
      for (const chart of drawn) chart.update(history.points);
    },
  };
}
