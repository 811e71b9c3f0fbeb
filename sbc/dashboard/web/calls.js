// The active calls.
import { get } from "./api.js";
import { address, badge, card, el, mono, show, table, twoLines } from "./dom.js";
import { clock, count, duration } from "./format.js";
import { field, form, input, peerChoice } from "./forms.js";

/** @typedef {import("./types.js").Call} Call */

const mostShown = 200;

/** @param {Call} call */
export function callState(call) {
  if (call.state !== "ended") return badge(call.state, call.state === "answered" ? "good" : "plain");
  const words = `${call.status < 300 ? "ended" : call.status}, cause ${call.cause}`;
  return badge(words, call.rule ? "bad" : call.status < 300 ? "plain" : "warn");
}

/** A number as it came, and below it as it left if that differs.
 * @param {Call} call @param {"calling" | "called"} which */
export function number(call, which) {
  const [before, after] = [call.in[which], call.out[which]];
  return after && after !== before ? twoLines(mono(before), mono(`→ ${after}`)) : mono(before);
}

/** @param {Call} call */
export const way = (call) => (call.out.peer ? `${call.in.peer} → ${call.out.peer}` : call.in.peer);

/** @param {Call[]} calls */
function callTable(calls) {
  return table(calls, [
    { title: "Started", cell: (call) => clock(call.started) },
    { title: "State", cell: callState },
    { title: "Talk time", numeric: true, cell: (call) => duration(call.duration_s) },
    { title: "Peers", cell: way },
    { title: "Calling", cell: (call) => number(call, "calling") },
    { title: "Called", cell: (call) => number(call, "called") },
    { title: "Service", cell: (call) => (call.emergency ? badge(call.service || "emergency", "bad") : call.service) },
    { title: "Call", cell: (call) => twoLines(mono(call.id), mono(call.in.call_id)) },
    { title: "", cell: (call) => el("a", { href: address("traces", "", { number: call.in.called }) }, "Trace") },
  ], "No active call fits.");
}

/** @param {import("./types.js").Place} place @returns {import("./types.js").View} */
export function calls({ query, peers }) {
  const peer = peerChoice("peer", peers, query.get("peer"), "Any");
  const digits = input("number", query.get("number"), { placeholder: "Any digits of it" });
  const [rows, total] = [el("div", { id: "calls" }), el("span", { class: "muted" })];
  let filter = { peer: peer.value, number: digits.value };

  async function refresh(wanted = filter) {
    /** @type {{ calls: Call[], calls_active: number, more: boolean }} */
    const answer = await get("calls", { ...wanted, limit: String(mostShown) });
    filter = wanted;
    show(rows, callTable(answer.calls));
    show(total, `${count(answer.calls.length)} of ${count(answer.calls_active)}${answer.more ? "; filter to see others" : ""}`);
  }

  const search = form("Filter", [field("Peer", peer), field("Number", digits)], async () => {
    await refresh({ peer: peer.value, number: digits.value });
    history.replaceState(null, "", address("calls", "", filter));
  });
  return { element: card("Active calls", [total], search, rows), refresh };
}
