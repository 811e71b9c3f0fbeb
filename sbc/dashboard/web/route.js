// Explains what a call would get, as `varco route` does.
import { get } from "./api.js";
import { address, badge, card, el, facts, mono, note, table } from "./dom.js";
import { field, form, input, peerChoice } from "./forms.js";

/** @typedef {import("./types.js").Route} Route */
/** @typedef {[string, import("./dom.js").Child]} Fact */

/** @param {Route} route @returns {Fact[]} */
function decision(route) {
  if (route.action === "reject") {
    return [["Decision", badge(`Reject with ${route.status}, cause ${route.cause}`, "bad")], ["Reason", route.reason]];
  }
  return [
    ["Decision", badge(`Forward to ${route.peer}`, "good")],
    ["Service", route.service],
    ["Request-URI", mono(route.targets[0].request_uri)],
    ["P-Asserted-Identity", mono(route.asserted_identity ?? "")],
    ...route.targets.slice(1).map((target) => /** @type {Fact} */ ([`Failing that, ${target.peer}`, mono(target.request_uri)])),
  ];
}

/** @param {Route} route */
function explanation(route) {
  const steps = route.steps ?? [];
  const findings = route.findings.map(({ rule, detail }) => /** @type {Fact} */ (["Let through", `${detail} (${rule})`]));
  return el("div", {}, facts([...decision(route), ["Rule", route.rule], ...findings]), table(steps, [
    { title: "Step", cell: (step) => String(steps.indexOf(step) + 1) },
    { title: "Rule", cell: (step) => badge(step.rule, "plain") },
    { title: "What happens", cell: (step) => step.text },
  ], ""));
}

/** @param {import("./types.js").Place} place @returns {import("./types.js").View} */
export function route({ query, peers }) {
  const from = peerChoice("from", peers, query.get("from") ?? peers.find((peer) => peer.core)?.name ?? null);
  const called = input("called", query.get("called"), { class: "wide", placeholder: "A number or a URI", required: "" });
  const calling = input("calling", query.get("calling"), { class: "wide", placeholder: "Optional" });
  const result = el("div", { id: "explanation" }, note("The code that routes calls gives the answer. No call is placed."));
  const ask = form("Explain", [field("From", from), field("Called", called), field("Calling", calling)], async () => {
    const question = { from: from.value, called: called.value, calling: calling.value };
    result.replaceChildren();
    result.replaceChildren(explanation(await get("route", question)));
    history.replaceState(null, "", address("route", "", question));
  });
  if (called.value) ask.dispatchEvent(new Event("submit", { cancelable: true }));
  return { element: card("Route explainer", [], ask, result) };
}
