// Times are in UTC, as in the log and the records.

/** @typedef {(value: number | null) => string} Format */

/** @param {number} digits @param {number} scale @param {string} unit @returns {Format} */
function scaled(digits, scale = 1, unit = "") {
  const format = new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return (value) => (value === null ? "–" : format.format(value * scale) + unit);
}

export const count = scaled(0);
export const rate = scaled(1);
export const score = scaled(2);
export const percent = scaled(1, 100, "%");
export const finePercent = scaled(2, 100, "%");
const fineMillis = scaled(1, 1000, " ms");
const wholeMillis = scaled(0, 1000, " ms");

/** @type {Format} */
export const millis = (seconds) => (seconds !== null && seconds < 0.01 ? fineMillis : wholeMillis)(seconds);

/** @param {string | number} time */
export const clock = (time) => new Date(time).toISOString().slice(11, 19);

/** @param {string} time */
export const dateTime = (time) => `${time.slice(0, 10)} ${clock(time)} UTC`;

/** @param {number} seconds */
export function duration(seconds) {
  const days = Math.floor(seconds / 86400);
  return (days > 0 ? `${days} d ` : "") + clock(seconds * 1000);
}

/** @param {number} number @param {string} thing */
export const counted = (number, thing) => `${count(number)} ${thing}${number === 1 ? "" : "s"}`;
