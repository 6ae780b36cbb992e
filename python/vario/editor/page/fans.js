// Variogram fans in plan, across the strike and in the dip plane. Dragging the line of one turns the model.

import { change } from "./actions.js";
import { drawRamp, ofVariogram } from "./colours.js";
import { blank, byId, fill, html, set, sizeOf, svg } from "./dom.js";
import { draggable, onArrows } from "./drag.js";
import { messageLine, numberField } from "./fields.js";
import { brief, DEGREE, dot, polyline } from "./numbers.js";
import { Follower } from "./server.js";
import { currentCase, on, outlined, state, subject } from "./state.js";

/** @typedef {{angle: string, title: string, hint: string}} Kind */

/** @type {Kind[]} */
const IN_SPACE = [
  { angle: "strike", title: "1  Plan", hint: "Drag the line along the blue to set the strike" },
  { angle: "dip", title: "2  Across strike", hint: "Drag the line along the blue to set the dip" },
  { angle: "pitch", title: "3  Dip plane", hint: "Drag the major axis along the blue to set its pitch" },
];
const ON_A_MAP = [{ angle: "azimuth", title: "Variogram fan", hint: "Drag the major axis along the blue" }];
/** Pixels around a fan, for its labels. */
const RIM = 17;

/** @param {number} degrees */
const compass = (degrees) => `${String(Math.round(((degrees % 360) + 360) % 360) % 360).padStart(3, "0")}°`;

class Fan {
  /** @param {Kind} kind */
  constructor({ angle, title, hint }) {
    this.angle = angle;
    /** @type {import("./types.js").Fan | undefined} */
    this.cells = undefined;
    const message = messageLine();
    const label = angle[0].toUpperCase() + angle.slice(1);
    this.field = numberField({ id: `turn-${angle}`, label, message, read: () => this.value(), edit: (value) => this.edit(value) });
    [this.canvas, this.marks, this.ellipse] = [html("canvas"), svg("g"), svg("path", { class: "outline" })];
    /** All that the labels and the line were last drawn from. */
    this.drawn = "";
    this.needle = svg("g", { id: `needle-${angle}`, class: `needle ${angle}`, role: "slider", tabindex: 0, "aria-label": hint });
    this.overlay = svg("svg", { id: `fan-${angle}`, class: "fan" }, svg("title", {}, hint), this.marks, this.ellipse, this.needle);
    const head = [html("h2", {}, title), html("label", { for: this.field.input.id }, `${label} °`), this.field.input];
    const figure = html("div", { class: "figure" }, this.canvas, this.overlay);
    this.element = html("div", { class: "card" }, html("div", { class: "head" }, ...head), figure, message);
    draggable(this.overlay, this.overlay, (x, y) => this.grab(x, y));
    onArrows(this.needle, (right, up) => change(() => [this.edit(Math.round(this.value() + right + up), true)]));
    this.size = sizeOf(this.canvas, () => fans.includes(this) && this.paint());
  }

  value() {
    const { angles, plane } = state.view.draft;
    return this.angle === "azimuth" ? angles[0] : plane[["strike", "dip", "pitch"].indexOf(this.angle)];
  }

  /** @param {number | null} value */
  edit(value, dragged = false) {
    if (this.angle === "azimuth") return { kind: "set", parameter: "azimuth", value, dragged };
    return { kind: "turn", angle: this.angle, value };
  }

  /** The line's angle on the page, in radians clockwise from up. */
  bearing() {
    const angle = this.value() * DEGREE;
    return this.angle === "dip" ? Math.PI / 2 + Math.atan((this.cells?.exaggeration ?? 1) * Math.tan(angle)) : angle;
  }

  disc() {
    const { width, height } = this.size;
    return { x: width / 2, y: height / 2, radius: Math.max(Math.min(width - 2.6 * RIM, height) / 2 - RIM, 1) };
  }

  /** @param {number} x0 @param {number} y0 */
  grab(x0, y0) {
    const [centre, gesture] = [this.disc(), {}];
    const towards = (/** @type {number} */ x, /** @type {number} */ y) => Math.atan2(x - centre.x, centre.y - y);
    // The line has two ends, and the one nearer the pointer follows it.
    const far = Math.cos(towards(x0, y0) - this.bearing()) < 0;
    return (/** @type {number} */ x, /** @type {number} */ y) => {
      const bearing = towards(x, y) + (far ? Math.PI : 0);
      const stretch = this.cells?.exaggeration ?? 1;
      const dip = Math.atan(Math.tan(bearing - Math.PI / 2) / stretch) / DEGREE;
      const whole = Math.round(bearing / DEGREE + 360) % (this.angle === "strike" ? 360 : 180);
      const value = this.angle === "dip" ? Number(dip.toFixed(stretch > 1 ? 1 : 0)) : whole;
      change([this.edit(value, true)], { gesture });
    };
  }

  paint() {
    if (!this.size.width) return;
    const [context, { x, y, radius }] = [blank(this.canvas, this.size), this.disc()];
    if (this === fans[0]) drawRamp(context, this.size, ofVariogram);
    const values = this.cells?.values ?? [];
    const sector = Math.PI / values.length;
    for (let at = 0; at < 2 * values.length; at++) {
      const lags = values[at % values.length];
      const [from, ring] = [(at - 0.5) * sector - Math.PI / 2, radius / (lags.length - 0.5)];
      lags.forEach((value, lag) => {
        if (value === null) return;
        context.beginPath();
        context.arc(x, y, (lag + 0.5) * ring, from, from + sector);
        context.arc(x, y, Math.max(lag - 0.5, 0) * ring, from + sector, from, true);
        context.fillStyle = context.strokeStyle = ofVariogram(value / 1.5);
        context.fill();
        context.stroke();
      });
    }
    this.annotate();
  }

  /** The labels, the model's outline and the line. */
  annotate() {
    this.field.update();
    set(this.ellipse, { d: this.outline() });
    const drawn = JSON.stringify([this.size, this.labels(), this.value(), this.reach(), this.cells?.exaggeration]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    const { x, y, radius } = this.disc();
    const [up, right, down, left] = this.labels();
    const label = (/** @type {string} */ text, /** @type {number} */ dx, /** @type {number} */ dy, anchor = "middle") =>
      svg("text", { x: x + dx, y: y + dy + 4, "text-anchor": anchor }, text);
    const stretch = this.cells && this.cells.exaggeration > 1 ? `heights × ${this.cells.exaggeration}` : "";
    fill(
      this.marks,
      svg("circle", { class: "rim", cx: x, cy: y, r: radius }),
      ...[label(up, 0, -radius - 10), label(right, radius + 8, 0, "start"), label(down, 0, radius + 9), label(left, -radius - 8, 0, "end")],
      svg("text", { class: "faint", x: 8, y: 2 * y - 6 }, this.cells ? `radius ${brief(this.reach(), 3)}` : ""),
      svg("text", { class: "faint", x: 2 * x - 8, y: 2 * y - 6, "text-anchor": "end" }, stretch),
    );
    const inPlane = ["pitch", "azimuth"].includes(this.angle);
    const turn = `translate(${x} ${y}) rotate(${this.bearing() / DEGREE})`;
    set(this.needle, { transform: turn, "aria-valuenow": this.value(), "aria-valuetext": `${brief(this.value())} degrees` });
    fill(
      this.needle,
      inPlane && svg("path", { class: "across", d: `M${-radius} 0H${radius}` }),
      svg("path", { class: "halo", d: `M0 ${-radius}V${radius}` }),
      svg("path", { d: `M0 ${-radius}V${radius}` }),
      ...[-1, 1].map((end) => svg("circle", { cy: end * (radius - 6), r: 6 })),
    );
  }

  /** Clockwise from the top. */
  labels() {
    const [strike] = state.view.draft.plane;
    if (this.angle === "dip") return ["up", compass(strike + 90), "", compass(strike + 270)];
    return this.angle === "pitch" ? [`strike ${compass(strike)}`, "dip", "", ""] : ["N", "E", "", "W"];
  }

  reach() {
    return this.cells ? this.cells.lag * (this.cells.values[0].length - 0.5) : 1;
  }

  /** Where the ellipsoid of one structure cuts the fan's plane. */
  outline() {
    const [ellipsoid, { cells }, { x, y, radius }] = [state.view.ellipsoids[outlined()], this, this.disc()];
    if (!ellipsoid || !cells) return "";
    const pieces = [[]];
    for (let degrees = 0; degrees <= 360; degrees += 2) {
      const [right, up] = [Math.sin(degrees * DEGREE), Math.cos(degrees * DEGREE)];
      const step = cells.right.map((own, at) => own * right + cells.up[at] * up);
      const length = radius / this.reach() / Math.hypot(...ellipsoid.axes.map((axis, at) => dot(axis, step) / ellipsoid.ranges[at]));
      if (length > radius) pieces.push([]);
      else /** @type {number[][]} */ (pieces.at(-1)).push([x + length * right, y - length * up]);
    }
    return pieces.map(polyline).join("");
  }
}

/** @type {Fan[]} */
let fans = [];

const follower = new Follower("fans", byId("fans"), (reply) =>
  fans.forEach((fan, at) => {
    if (JSON.stringify(fan.cells) === JSON.stringify(reply?.fans[at])) return;
    fan.cells = reply?.fans[at];
    fan.paint();
  }),
);

on("case", () => {
  fans = [[], ON_A_MAP, IN_SPACE][currentCase().dimension - 1].map((kind) => new Fan(kind));
  fill(byId("fans"), ...fans.map((fan) => fan.element));
  byId("dock").dataset.fans = fans.length;
});

on("touched", () => fans.forEach((fan) => fan.annotate()));

on("view", () => {
  if (!fans.length) return;
  fans.forEach((fan) => fan.annotate());
  const { plane, searches } = state.view.draft;
  follower.want(subject(), [state.key, state.entry, state.work.excluded, fans.length > 1 && plane.slice(0, 2), searches.major]);
});
