// Starts and stops traces, and lists what they caught.
import { download, get, request } from "./api.js";
import { callState, number, way } from "./calls.js";
import { address, card, el, mono, show, table } from "./dom.js";
import { clock, count, dateTime } from "./format.js";
import { button, field, form, input, peerChoice, problemLine } from "./forms.js";

/** @typedef {import("./types.js").Trace} Trace */
/** @typedef {import("./types.js").TracedCall} TracedCall */

/** @param {TracedCall[]} caught */
function caughtTable(caught) {
  return table(caught, [
    { title: "First seen", cell: (traced) => clock(traced.first_seen) },
    { title: "Ladder", cell: (traced) => el("a", { href: address("ladder", traced.id), class: "mono" }, traced.id) },
    { title: "Peers", cell: ({ call, peer }) => (call ? way(call) : peer) },
    { title: "Calling", cell: ({ call }) => (call ? number(call, "calling") : "–") },
    { title: "Called", cell: ({ call }) => (call ? number(call, "called") : "–") },
    { title: "State", cell: ({ call, opening }) => (call ? callState(call) : mono(opening)) },
    { title: "Why", cell: ({ call }) => (call?.rule ? `${call.rule}: ${call.reason}` : "") },
    { title: "Messages", numeric: true, cell: (traced) => count(traced.messages) },
  ], "Nothing has been caught.");
}

/** @param {import("./types.js").Place} place @returns {import("./types.js").View} */
export function traces({ query, peers }) {
  const peer = peerChoice("peer", peers, query.get("peer"), "Any");
  const digits = input("number", query.get("number"), { placeholder: "Any digits of it" });
  const minutes = input("minutes", "60", { type: "number", min: 1, max: 10080, required: "" });
  const [running, caught] = [el("div", { id: "traces" }), el("div", { id: "caught" })];
  const [size, problem] = [el("span", { class: "muted" }), problemLine()];

  /** @param {string} path */
  const remove = (path) => request("DELETE", path).then(refresh);

  async function refresh() {
    /** @type {[{ traces: Trace[], buffer_bytes: number }, { traced_calls: TracedCall[] }]} */
    const [plan, buffer] = await Promise.all([get("traces"), get("traced-calls")]);
    show(running, table(plan.traces, [
      { title: "Trace", cell: (trace) => String(trace.id) },
      { title: "Peer", cell: (trace) => trace.peer || "any" },
      { title: "Number", cell: (trace) => (trace.number ? mono(trace.number) : "any") },
      { title: "Until", cell: (trace) => dateTime(trace.expires) },
      { title: "", numeric: true, cell: (trace) => button("Stop", problem, () => remove(`traces/${trace.id}`)) },
    ], "No trace is running. A trace keeps the messages of a peer's calls, a number's, or both."));
    show(caught, caughtTable(buffer.traced_calls));
    show(size, `${count(plan.buffer_bytes / 1024)} KiB`);
  }

  const start = form("Start trace", [field("Peer", peer), field("Number", digits), field("Minutes", minutes)], () =>
    request("POST", "traces", { peer: peer.value, number: digits.value.trim(), minutes: minutes.valueAsNumber }).then(refresh));
  const tools = [size, button("Download pcap", problem, () => download("capture.pcap", "varco-trace.pcap")),
    button("Clear", problem, () => confirm("Forget every traced message?") && remove("traced-calls"))];
  return { element: el("div", {}, card("Traces", [], start, running), card("Traced calls", tools, problem, caught)), refresh };
}
