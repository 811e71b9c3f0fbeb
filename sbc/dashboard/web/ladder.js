// One traced call as a ladder diagram: the caller, the border, and each callee that was tried.
import { download, get } from "./api.js";
import { card, el, facts, note, show, twoLines } from "./dom.js";
import { dateTime } from "./format.js";
import { button, problemLine } from "./forms.js";

/** @typedef {import("./types.js").Message} Message */

const borderLane = 1;

/** A peer may be on both legs, and its TCP port may change.
 * @param {Message} message */
const partyOf = (message) => `${message.leg} ${message.peer} ${message.address.split(":")[0]}`;

/** @param {Message} message */
function toneOf({ status, label }) {
  if (status >= 300 || label.startsWith("malformed")) return "failure";
  return status >= 200 ? "success" : status > 0 ? "provisional" : "request";
}

/** @param {Message} message @param {number} lane @param {number} start */
function rung(message, lane, start) {
  const rightwards = lane < borderLane === (message.direction === "received");
  const arrow = el("span", { class: `arrow ${toneOf(message)} ${rightwards ? "right" : "left"}` },
    el("bdi", {}, message.label), message.sdp && el("i", {}, "SDP"),
    message.isup && el("i", { class: "isup" }, message.isup.name));
  // A lane is two columns wide, with its line between them; the first column holds the time.
  arrow.style.gridColumn = `${3 + 2 * Math.min(lane, borderLane)} / ${3 + 2 * Math.max(lane, borderLane)}`;
  const since = `+${((Date.parse(message.time) - start) / 1000).toFixed(3)} s`;
  return el("button", { class: "rung", type: "button" }, el("span", { class: "muted mono" }, since), arrow);
}

/** @param {Message} message */
function detailOf(message) {
  const way = `${message.direction === "sent" ? "To" : "From"} ${message.peer}, ${message.address}`;
  /** @param {string} line @returns {[string, string]} */
  const split = (line) => [line.split(": ")[0], line.split(": ").slice(1).join(": ")];
  return [
    note(`${way} over ${message.transport.toUpperCase()} at ${dateTime(message.time)}`),
    message.isup && el("div", { id: "isup" }, el("h3", {}, `ISUP ${message.isup.name}`), facts(message.isup.parameters.map(split))),
    el("pre", {}, message.text),
  ];
}

/** @param {import("./types.js").Place} place @returns {import("./types.js").View} */
export function ladder({ argument: id }) {
  const [diagram, detail, problem] = [el("div", { id: "ladder" }), el("div", { id: "message" }), problemLine()];
  let [drawn, chosen] = [0, 0];

  /** @param {Message[]} messages */
  function draw(messages) {
    const sorted = [...messages].sort((a, b) => Number(a.leg === "out") - Number(b.leg === "out"));
    const parties = [...new Set(sorted.map(partyOf))];
    parties.splice(borderLane, 0, "");
    const heads = parties.map((party) => {
      const first = messages.find((message) => partyOf(message) === party);
      return first ? twoLines(first.peer, first.address) : twoLines("Varco", "this border");
    });
    const rungs = messages.map((message) => rung(message, parties.indexOf(partyOf(message)), Date.parse(messages[0].time)));
    /** @param {number} index */
    const choose = (index) => {
      chosen = index;
      rungs.forEach((each, i) => each.setAttribute("aria-pressed", String(i === index)));
      detail.replaceChildren(el("div", {}, ...detailOf(messages[index])));
    };
    rungs.forEach((each, i) => each.addEventListener("click", () => choose(i)));
    diagram.style.setProperty("--lanes", String(parties.length));
    diagram.replaceChildren(el("div", { class: "lanes" }, ...heads), el("div", { class: "rungs" }, ...rungs));
    choose(Math.min(chosen, messages.length - 1));
  }

  const save = button("Download pcap", problem, () => download(`capture.pcap?call=${encodeURIComponent(id)}`, `varco-${id}.pcap`));
  return {
    element: el("div", { class: "split" }, card(`Call ${id}`, [save], problem, diagram), card("Message", [], detail)),
    async refresh() {
      /** @type {{ messages: Message[], more: boolean }} */
      const { messages, more } = await get(`traced-calls/${encodeURIComponent(id)}`);
      if (messages.length !== drawn) draw(messages);
      drawn = messages.length;
      if (more) show(problem, "Only the first messages are shown. The pcap has them all.");
    },
  };
}
