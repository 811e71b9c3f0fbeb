// The API of the border that served this page. The token lasts as long as the tab.

const tokenKey = "varco-token";
const patienceMs = 15000;

export class Refused extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {string} token */
export const useToken = (token) => sessionStorage.setItem(tokenKey, token);
export const forgetToken = () => sessionStorage.removeItem(tokenKey);
export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;

/** @param {string} method @param {string} path after /api/v1/ @param {object} [body] */
export async function request(method, path, body) {
  const headers = new Headers({ "Content-Type": "application/json" });
  if (hasToken()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(tokenKey)}`);
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), patienceMs);
  const response = await fetch(`api/v1/${path}`, { method, headers, body: JSON.stringify(body), signal: timeout.signal })
    .catch(() => Promise.reject(new Error("The border does not answer.")))
    .finally(() => clearTimeout(timer));
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Refused(response.status, refusal.error ?? `The border answered ${response.status}.`);
}

/** @param {string} path @param {Record<string, string>} query @returns {Promise<any>} */
export async function get(path, query = {}) {
  return (await request("GET", `${path}?${new URLSearchParams(query)}`)).json();
}

/** A link could not carry the token.
 * @param {string} path @param {string} name */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request("GET", path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), patienceMs);
}
