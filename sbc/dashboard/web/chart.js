// A live line chart of the history's figures. Pointing at it shows the values of that moment in the legend.
import { el, svg } from "./dom.js";
import { clock } from "./format.js";

/** @typedef {import("./types.js").Figures} Figures */
/** @typedef {{ name: string, key: Exclude<keyof Figures, "time"> }} Series */
/**
 * @typedef {object} Options
 * @property {string} title
 * @property {Series[]} series
 * @property {import("./format.js").Format} format
 * @property {[number, number]} range the least that the axis spans
 * @property {(value: number) => string} [tick]
 */

const height = 132;
const margin = { top: 10, right: 14, bottom: 22, left: 48 };
const shortestSpanMs = 60000;
const timeStepsMs = [15000, 30000, 60000, 120000, 300000, 600000];

/** Round values from `low` to at least `high`.
 * @param {number} low @param {number} high */
function valueTicks(low, high) {
  const rough = (high - low) / 4;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 2.5, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  return Array.from({ length: Math.ceil((high - low) / step - 1e-9) + 1 }, (_, i) => low + i * step);
}

/** @param {number} from @param {number} to @param {number} most */
function timeTicks(from, to, most) {
  const step = timeStepsMs.find((ms) => (to - from) / ms <= most) ?? (to - from) / 2;
  const first = Math.ceil(from / step) * step;
  return Array.from({ length: Math.floor((to - first) / step) + 1 }, (_, i) => first + i * step);
}

/** The stretches between the gaps where no call gave a figure.
 * @param {([number, number] | null)[]} points */
function stretches(points) {
  /** @type {[number, number][][]} */
  const all = [[]];
  for (const point of points) {
    if (point) all[all.length - 1].push(point);
    else all.push([]);
  }
  return all.filter((stretch) => stretch.length > 0);
}

export class Chart {
  /** @type {Figures[]} */ #points = [];
  /** @type {number | null} */ #pointer = null;
  #plot = el("div", { class: "plot" });
  #legend = el("div", { class: "legend" });
  #options;

  /** @param {Options} options */
  constructor(options) {
    this.#options = options;
    this.element = el("section", { class: "card chart" },
      el("div", { class: "card-head" }, el("h2", {}, options.title), this.#legend), this.#plot);
    this.#plot.addEventListener("pointermove", (event) => {
      this.#pointer = event.clientX - this.#plot.getBoundingClientRect().left;
      this.#draw();
    });
    this.#plot.addEventListener("pointerleave", () => {
      this.#pointer = null;
      this.#draw();
    });
    new ResizeObserver(() => this.#draw()).observe(this.#plot);
  }

  /** @param {Figures[]} points */
  update(points) {
    this.#points = points;
    this.#draw();
  }

  #draw() {
    const { title, series, format, range, tick = (value) => String(+value.toFixed(2)) } = this.#options;
    const points = this.#points;
    const width = this.#plot.clientWidth;
    if (points.length === 0 || width === 0) return;

    const times = points.map((point) => Date.parse(point.time));
    const to = times[times.length - 1];
    const from = Math.min(times[0], to - shortestSpanMs);
    const ticks = valueTicks(range[0], Math.max(range[1], ...series.flatMap(({ key }) => points.map((p) => p[key] ?? 0))));
    const [right, floor] = [width - margin.right, height - margin.bottom];
    /** @param {number} time */
    const x = (time) => +(margin.left + ((time - from) / (to - from)) * (right - margin.left)).toFixed(1);
    /** @param {number} value */
    const y = (value) => +(floor - ((value - ticks[0]) / (ticks[ticks.length - 1] - ticks[0])) * (floor - margin.top)).toFixed(1);

    const picture = svg("svg", { width, height, role: "img", "aria-label": title });
    for (const value of ticks) {
      picture.append(svg("line", { class: "grid", x1: margin.left, x2: right, y1: y(value), y2: y(value) }),
        svg("text", { x: margin.left - 7, y: y(value) + 4, "text-anchor": "end" }, tick(value)));
    }
    for (const time of timeTicks(from, to, width / 90).filter((each) => x(each) < width - 28)) {
      picture.append(svg("text", { x: x(time), y: height - 5, "text-anchor": "middle" }, clock(time)));
    }
    series.forEach(({ key }, index) => {
      const placed = points.map((point, i) => {
        const value = point[key];
        return value === null ? null : /** @type {[number, number]} */ ([x(times[i]), y(value)]);
      });
      for (const stretch of stretches(placed)) {
        const line = `M${stretch.join("L")}h0`;
        if (index === 0) picture.append(svg("path", { class: "area", d: `${line}V${floor}H${stretch[0][0]}z` }));
        picture.append(svg("path", { class: `line series-${index}`, d: line }));
      }
    });

    const pointer = this.#pointer;
    const pointed = pointer === null ? -1 : times.findIndex((time) => x(time) >= pointer);
    const shown = points.at(pointed) ?? points[0];
    if (pointed >= 0) {
      picture.append(svg("line", { class: "cursor", x1: x(times[pointed]), x2: x(times[pointed]), y1: margin.top, y2: floor }));
    }
    this.#plot.replaceChildren(picture);
    this.#legend.replaceChildren(...series.map(({ name, key }, index) =>
      el("span", { class: `series-${index}` }, name, " ", el("b", {}, format(shown[key])))));
    if (pointed >= 0 && series.length === 1) this.#legend.prepend(clock(shown.time));
  }
}
