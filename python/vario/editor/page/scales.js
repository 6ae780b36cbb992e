// Where distances and values lie in a plot, and the frame around them.

import { svg } from "./dom.js";
import { brief, ticks } from "./numbers.js";

const MARGIN = { right: 14, top: 12, bottom: 36 };
/** Pixels: the width of a digit of a label, and the least space between ticks across and upward. */
const [DIGIT, ACROSS, UPWARD] = [6.4, 64, 50];

export class Scales {
  /** @param {import("./dom.js").Size} size @param {number[]} across The first and last x. @param {number[]} upward */
  constructor(size, across, upward) {
    [this.across, this.upward] = [across, upward];
    this.top = MARGIN.top;
    this.bottom = Math.max(size.height - MARGIN.bottom, this.top + 1);
    this.levels = ticks(upward[0], upward[1], Math.max((this.bottom - this.top) / UPWARD, 3));
    this.left = 18 + DIGIT * Math.max(...this.levels.map((level) => brief(level).length));
    this.right = Math.max(size.width - MARGIN.right, this.left + 1);
  }

  /** @param {number} value */
  x(value) {
    return this.left + ((this.right - this.left) * (value - this.across[0])) / (this.across[1] - this.across[0]);
  }

  /** @param {number} value */
  y(value) {
    return this.bottom - ((this.bottom - this.top) * (value - this.upward[0])) / (this.upward[1] - this.upward[0]);
  }

  /** @param {number} x */
  distanceAt(x) {
    return this.across[0] + ((this.across[1] - this.across[0]) * (x - this.left)) / (this.right - this.left);
  }

  /** @param {number} y */
  valueAt(y) {
    return this.upward[0] + ((this.upward[1] - this.upward[0]) * (this.bottom - y)) / (this.bottom - this.top);
  }

  /** Grid lines and their labels. @param {string} across The name of x. @param {string} upward */
  frame(across, upward) {
    const { left, right, top, bottom, levels } = this;
    const places = ticks(this.across[0], this.across[1], Math.max((right - left) / ACROSS, 3));
    const lines = [...levels.map((v) => `M${left} ${this.y(v)}H${right}`), ...places.map((v) => `M${this.x(v)} ${top}V${bottom}`)];
    return [
      svg("path", { class: "grid", d: lines.join("") }),
      svg("path", { class: "spine", d: `M${left} ${top}V${bottom}H${right}` }),
      ...levels.map((v) => svg("text", { x: left - 11, y: this.y(v) + 4, "text-anchor": "end" }, brief(v))),
      ...places.map((v) => svg("text", { x: this.x(v), y: bottom + 17, "text-anchor": "middle" }, brief(v))),
      svg("text", { x: (left + right) / 2, y: bottom + 30, "text-anchor": "middle" }, across),
      svg("text", { x: left + 5, y: top + 9 }, upward),
    ];
  }
}
