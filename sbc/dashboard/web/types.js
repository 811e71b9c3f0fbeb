// What the pages read of the API's answers. openapi.json describes them in full.

/**
 * @typedef {object} Status
 * @property {string} version
 * @property {string} operator
 * @property {string} domain
 * @property {"starting" | "standby" | "ready" | "draining" | "overloaded"} state
 * @property {string[]} problems
 * @property {number} uptime_s
 * @property {number} calls_active
 * @property {{ file: string, last_reload_ok: boolean }} config
 * @property {{ engine: string, why: string, ports_in_use: number, ports: number }} media
 * @property {{ written: number, waiting: number, dropped: number, error: string }} records
 */

/**
 * @typedef {object} Figures
 * @property {string} time
 * @property {number} calls_active
 * @property {number} attempts_per_s
 * @property {number} answers_per_s
 * @property {number | null} answer_ratio
 * @property {number | null} network_effectiveness_ratio
 * @property {number | null} post_dial_delay_s
 * @property {number | null} mos
 * @property {number | null} loss_ratio
 * @property {number | null} jitter_s
 */

/**
 * @typedef {object} Peer
 * @property {string} name
 * @property {string} operator
 * @property {boolean} core
 * @property {string} profile
 * @property {string} transport
 * @property {boolean} up
 * @property {{ address: string, up: boolean }[]} addresses
 * @property {number | null} round_trip_s
 * @property {number} calls_in
 * @property {number} calls_out
 * @property {{ kind: string, direction: string, limit: number, in_use: number | null }[]} limits
 * @property {Figures} recent
 * @property {number} rules_broken
 */

/** @typedef {{ peer: string, call_id: string, calling: string, called: string }} Leg */

/**
 * @typedef {object} Call
 * @property {string} id
 * @property {"trying" | "ringing" | "answered" | "ended"} state
 * @property {string} started
 * @property {number} duration_s
 * @property {string} service
 * @property {boolean} emergency
 * @property {Leg} in
 * @property {Leg} out
 * @property {number} status
 * @property {number} cause
 * @property {string} rule
 * @property {string} reason
 */

/** @typedef {{ id: number, peer: string, number: string, expires: string }} Trace */
/** @typedef {{ id: string, first_seen: string, opening: string, peer: string, messages: number, call: Call | null }} TracedCall */

/**
 * @typedef {object} Message
 * @property {string} time
 * @property {"sent" | "received"} direction
 * @property {string} peer
 * @property {string} address
 * @property {string} transport
 * @property {"in" | "out" | null} leg
 * @property {string} label
 * @property {number} status
 * @property {boolean} sdp
 * @property {{ name: string, parameters: string[] } | null} isup
 * @property {string} text
 */

/**
 * @typedef {{ rule: string, emergency: boolean, steps?: { rule: string, text: string }[],
 *             findings: { rule: string, detail: string }[] }
 *   & ({ action: "forward", peer: string, service: string, asserted_identity: string | null,
 *        targets: { peer: string, request_uri: string }[] }
 *    | { action: "reject", status: number, cause: number, reason: string })} Route
 */

/**
 * @typedef {object} Breach
 * @property {string} rule
 * @property {number} refused
 * @property {number} tolerated
 * @property {string} last
 * @property {{ detail: string, call_id: string }} example
 */

/**
 * A page. `refresh` runs every two seconds while it shows.
 * @typedef {{ element: HTMLElement, refresh?: () => Promise<void> }} View
 */

/**
 * What a page is opened with: the part of the address after its name, the query, and the peers.
 * @typedef {{ argument: string, query: URLSearchParams, peers: Peer[] }} Place
 */

export {};
