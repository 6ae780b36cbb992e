// The variograms along the axes and down the holes: points, pair counts and the model.

import { byId, enlarger, fill, html, set, sizeOf, svg, write } from "./dom.js";
import { onArrows } from "./drag.js";
import { Handles } from "./handles.js";
import { brief, clamp, counted, polyline, roughly } from "./numbers.js";
import { Scales } from "./scales.js";
import { searchAlong } from "./search-form.js";
import { currentCase, on, pick, shown, state } from "./state.js";

/** @typedef {import("./types.js").Point} Point */

/** The tallest bar of pairs, as a share of the plot. */
const BARS = 0.13;
/** Pixels of a bar. */
const ROOM_FOR_A_COUNT = 18;
/** How far a plot reaches past its lags to show a range; the server's lines go as far. */
const FARTHEST = 1.5;

/** All plots share their vertical scale. Points of few pairs may be wild, and do not set it. */
function valuesOnShow() {
  const { panels, sill, variance, draft } = state.view;
  const points = panels.flatMap((panel) => panel.points).filter((point) => point.fitted);
  const ends = sill === null ? panels.map(({ model }) => model[Math.floor(model.length / FARTHEST)]) : [sill];
  const values = [0, variance ?? 0, shown(draft.nugget), ...ends, ...points.map((point) => point.value)];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = 0.1 * (high - low) || 1;
  return [low < 0 ? low - margin : 0, high + margin];
}

/** In an LMC, it says which variogram is on show. */
function ordinate() {
  const { variables } = currentCase();
  return variables.length > 1 ? `γ of ${[...new Set(state.view.entry)].map((at) => variables[at]).join(" × ")}` : "γ";
}

/** @param {Point} point */
const described = ({ lag, distance, value, pairs }) =>
  `Lag ${lag}: ${brief(value, 3)} at ${brief(distance, 3)}, ${counted(pairs)} pair${pairs === 1 ? "" : "s"}`;

class Plot {
  /** @param {import("./types.js").Axis} axis @param {number} number */
  constructor(axis, number) {
    [this.axis, this.number] = [axis, number];
    /** The point that the arrow keys are on. */
    this.cursor = 0;
    [this.title, this.caption] = [html("h2"), html("span", { class: "quiet", "aria-live": "off" })];
    [this.behind, this.lines] = [svg("g"), svg("svg")];
    this.points = svg("g", { class: "points", tabindex: 0, role: "listbox" });
    this.canvas = svg("svg", { class: "plot" }, this.behind, this.lines, this.points);
    this.handles = new Handles(axis, this.canvas);
    /** All that the frame, the bars and the points were last drawn from. A handle changes none of it. */
    this.drawn = "";
    const head = html("div", { class: "head" }, this.title, this.caption, enlarger("Show this variogram alone"));
    this.element = html("div", { id: `plot-${axis}`, class: `card ${axis}` }, head, html("div", { class: "figure" }, this.canvas));
    this.element.onpointerdown = () => searchAlong(axis);
    this.listen();
    this.size = sizeOf(this.canvas, () => plots.includes(this) && this.draw());
  }

  get panel() {
    return state.view.panels[this.number];
  }

  listen() {
    const under = (/** @type {Event} */ event) => Number(/** @type {SVGElement} */ (event.target).dataset.at);
    const choose = () => this.panel.points[this.cursor] && pick({ axis: this.axis, lag: this.panel.points[this.cursor].lag });
    set(this.points, {
      onpointerover: (/** @type {Event} */ event) => this.pointAt(under(event)),
      onpointerout: () => (this.caption.textContent = this.panel.bearing),
      onclick: (/** @type {Event} */ event) => (this.pointAt(under(event)), choose()),
      onfocusin: () => this.pointAt(this.cursor),
      onfocusout: () => (this.caption.textContent = this.panel.bearing),
      onkeydown: (/** @type {KeyboardEvent} */ event) => ["Enter", " "].includes(event.key) && choose(),
    });
    onArrows(this.points, (right, up) => this.pointAt(this.cursor + right + up));
  }

  /** @param {number} at */
  pointAt(at) {
    const { points } = this.panel;
    if (!points.length) return;
    this.cursor = clamp(at, 0, points.length - 1);
    const { distance, value, pairs } = points[this.cursor];
    this.caption.textContent = `${brief(value, 3)} at ${brief(distance, 3)}, ${roughly(pairs)} pairs`;
    this.mark();
  }

  mark() {
    const picked = state.picked?.axis === this.axis ? state.picked.lag : -1;
    set(this.points, { "aria-activedescendant": this.points.children[this.cursor]?.id ?? null });
    this.panel.points.forEach(({ lag }, at) => {
      this.points.children[at]?.classList.toggle("cursor", at === this.cursor);
      this.points.children[at]?.setAttribute("aria-selected", String(lag === picked));
    });
  }

  draw() {
    const { panel } = this;
    if (!this.size.width) return;
    if (!state.holding || !this.scales) {
      const longest = Math.max(0, ...this.handles.ranges().filter((range) => range < FARTHEST * panel.reach));
      const last = clamp(1.08 * longest, panel.reach, FARTHEST * panel.reach);
      this.scales = new Scales(this.size, [0, last], valuesOnShow());
    }
    const drawn = JSON.stringify([this.scales, state.view.entry, panel.bearing, state.view.variance, panel.points.map(({ seen, ...rest }) => rest)]);
    if (drawn !== this.drawn) {
      this.drawn = drawn;
      write(this.title, panel.title);
      write(this.caption, panel.bearing);
      fill(this.behind, ...this.scales.frame("distance", ordinate()), ...this.bars(this.scales), ...this.guides(this.scales));
      this.drawPoints(this.scales);
    }
    this.drawLines(this.scales);
    this.handles.draw(this.scales, panel.title);
  }

  /** @param {Scales} scales */
  bars(scales) {
    const { points, reach } = this.panel;
    const lags = Number(state.view.draft.searches[this.axis].lags);
    const width = clamp((0.6 * (scales.x(reach) - scales.left)) / (lags + 1), 1, 26);
    const most = Math.max(...points.map((point) => point.pairs));
    const height = (/** @type {Point} */ point) => (BARS * (scales.bottom - scales.top) * point.pairs) / most;
    const start = (/** @type {Point} */ point) => Math.max(scales.x(point.distance) - width / 2, scales.left);
    const outline = points.map((point) => `M${start(point)} ${scales.bottom}v${-height(point)}h${width}V${scales.bottom}z`);
    const bars = svg("path", { class: "bars", d: outline.join("") });
    // Every count is written if there is room, and otherwise the greatest, which gives the bars their scale.
    if (width < ROOM_FOR_A_COUNT) {
      const corner = { x: scales.right - 2, y: scales.bottom - BARS * (scales.bottom - scales.top) - 4, "text-anchor": "end" };
      return points.length ? [bars, svg("text", { ...corner, class: "faint" }, `up to ${roughly(most)} pairs`)] : [];
    }
    const above = (/** @type {Point} */ point) => ({ x: start(point) + width / 2, y: scales.bottom - height(point) - 3 });
    return [bars, ...points.map((point) => svg("text", { ...above(point), class: "count" }, roughly(point.pairs)))];
  }

  /** @param {Scales} scales */
  guides(scales) {
    const { variance, entry } = state.view;
    const marks = [];
    if (variance !== null) {
      const y = scales.y(variance);
      marks.push(svg("path", { class: "variance", d: `M${scales.left} ${y}H${scales.right}` }));
      marks.push(svg("text", { class: "faint", x: scales.left + 18, y: y - 4 }, entry[0] === entry[1] ? "variance" : "covariance"));
    }
    if (!this.panel.points.length) {
      const middle = { x: (scales.left + scales.right) / 2, y: scales.bottom - 14, "text-anchor": "middle" };
      marks.push(svg("text", { ...middle, class: "empty" }, "No pairs: widen the tolerances"));
    }
    return marks;
  }

  /** The inner SVG clips them. @param {Scales} scales */
  drawLines(scales) {
    const { distances, model, automatic, points } = this.panel;
    const [x, y, width, height] = [scales.left, 0, scales.right - scales.left, scales.bottom + 2];
    set(this.lines, { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` });
    const line = (/** @type {number[]} */ values) => polyline(distances.map((d, at) => [scales.x(d), scales.y(values[at])]));
    const seen = points.filter((point) => point.fitted).map((point) => `M${scales.x(point.distance) - 5} ${scales.y(point.seen)}h10`);
    fill(
      this.lines,
      svg("path", { class: "automatic", d: line(automatic) }),
      svg("path", { class: "seen", d: seen.join("") }),
      svg("path", { class: "model", d: line(model) }),
    );
  }

  /** @param {Scales} scales */
  drawPoints(scales) {
    const circles = this.panel.points.map((point, at) => {
      const place = { cx: scales.x(point.distance), cy: clamp(scales.y(point.value), scales.top, scales.bottom) };
      const naming = { id: `point-${this.axis}-${point.lag}`, role: "option", "aria-label": described(point) };
      return svg("circle", { ...place, ...naming, r: 3.6, class: point.fitted ? "point" : "point hollow", "data-at": at });
    });
    set(this.points, { "aria-label": `Points of the variogram: ${this.panel.title}` });
    fill(this.points, ...circles);
    this.mark();
  }
}

/** @type {Plot[]} */
let plots = [];

on("case", () => {
  plots = state.view.panels.map(({ axis }, number) => new Plot(axis, number));
  fill(byId("variograms"), ...plots.map((plot) => plot.element));
  byId("variograms").dataset.count = plots.length;
});
on("view", () => plots.forEach((plot) => plot.draw()));
on("picked", () => plots.forEach((plot) => plot.mark()));
