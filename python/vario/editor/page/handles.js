// The handles on a variogram: one for the nugget, and one at the range and height of each structure.

import { change } from "./actions.js";
import { set, svg, write } from "./dom.js";
import { draggable, onArrows } from "./drag.js";
import { brief, clamp, rounded } from "./numbers.js";
import { announce, isLocked, shown, state, touch } from "./state.js";

/** @typedef {import("./scales.js").Scales} Scales */

/** Pixels before a drag starts, and before it takes up its other direction: a hand never moves quite straight. */
const [SLACK, STRAY] = [3, 12];
/** A range beyond the plot shrinks to meet the pointer over so many pixels, rather than at a jump. */
const CATCHING_UP = 50;
/** An arrow key changes a range by this factor, and a height by this share of the plot. */
const [STRETCH, RISE] = [1.02, 0.005];

/** The nugget, then each contribution. */
function terms() {
  const { nugget, structures } = state.view.draft;
  return [nugget, ...structures.map((structure) => structure.contribution)].map(shown);
}

/** @param {number} term 0 is the nugget. @param {number} value */
const heightEdit = (term, value) => ({
  kind: "set",
  parameter: term ? "contribution" : "nugget",
  structure: term ? term - 1 : null,
  value,
  dragged: true,
});

export class Handles {
  /** @param {string} axis @param {SVGSVGElement} canvas */
  constructor(axis, canvas) {
    [this.axis, this.canvas] = [axis, canvas];
    this.layer = canvas.appendChild(svg("g"));
  }

  /** The range that a term's handle sets on this plot, or null if it only moves up and down. @param {number} term */
  range(term) {
    const structure = state.view.draft.structures[term - 1];
    return structure && structure.type !== "power" ? this.panel().ranges[term - 1] : null;
  }

  panel() {
    return /** @type {import("./types.js").Panel} */ (state.view.panels.find(({ axis }) => axis === this.axis));
  }

  ranges() {
    return terms().map((_, term) => this.range(term) ?? 0);
  }

  /** @param {number} term @param {number} value */
  rangeEdit(term, value) {
    const oblique = this.axis === "down_hole" || state.view.draft.structures[term - 1].angles;
    if (oblique) return { kind: "stretch", structure: term - 1, line: this.panel().line, value: rounded(value) };
    return { kind: "set", parameter: this.axis, structure: term - 1, value: rounded(value), dragged: true };
  }

  /** @param {Scales} scales @param {string} title */
  draw(scales, title) {
    this.scales = scales;
    const heights = terms();
    // Handles outlive a redraw, so that they keep the pointer and the focus.
    while (this.layer.children.length > heights.length) this.layer.lastChild?.remove();
    while (this.layer.children.length < heights.length) this.layer.append(this.make(this.layer.children.length));
    let level = 0;
    heights.forEach((height, term) => {
      const [handle, range] = [this.layer.children[term], this.range(term)];
      const beyond = term > 0 && (range === null || scales.x(range) > scales.right);
      const x = beyond ? scales.right : scales.x(range ?? 0);
      const y = clamp(scales.y((level += height)), scales.top, scales.bottom);
      const [what, structure] = term ? ["contribution", term - 1] : ["nugget", null];
      const fixed = isLocked(what, structure) && (range === null || isLocked(state.view.draft.isotropic ? "major" : this.axis, structure));
      const words = `${range === null ? "" : `range ${brief(range)}, `}${what} ${brief(height)}`;
      set(handle, {
        class: `handle${range === null ? " upright" : ""}${beyond ? " beyond" : ""}${fixed ? " fixed" : ""}`,
        transform: `translate(${x} ${y})`,
        display: state.view.draft.structures[term - 1]?.type === "power" ? "none" : null,
        "aria-label": `${term ? `Structure ${term}` : "Nugget"}, ${title}`,
        "aria-valuenow": range ?? height,
        "aria-valuetext": words,
      });
      const [drop, , , label] = handle.children;
      set(drop, { d: term && !beyond ? `M0 0V${scales.bottom - y}` : "" });
      const leftward = x > (scales.left + scales.right) / 2;
      set(label, { x: leftward ? -14 : 14, y: y < scales.top + 24 ? 22 : -12, "text-anchor": leftward ? "end" : "start" });
      write(label, words);
    });
  }

  /** @param {number} term */
  make(term) {
    const parts = [svg("path", { class: "drop" }), svg("circle", { r: 8.5 }), svg("text", { class: "number", y: 3.6 }, String(term || "N"))];
    const naming = { id: `handle-${this.axis}-${term}`, role: "slider", tabindex: 0 };
    const handle = svg("g", naming, ...parts, svg("text", { class: "reading" }));
    const release = () => {
      state.holding = false;
      announce("view");
    };
    draggable(handle, this.canvas, (x, y) => this.grab(term, x, y), release);
    set(handle, { onfocusin: () => touch(term - 1) });
    onArrows(handle, (right, up) => change(() => this.nudge(term, right, up)));
    return handle;
  }

  /** @param {number} term @param {number} x0 @param {number} y0 */
  grab(term, x0, y0) {
    const scales = /** @type {Scales} */ (this.scales);
    const [range, height, gesture] = [this.range(term), terms()[term], {}];
    const start = Math.min(scales.x(range ?? 0), scales.right);
    const excess = range === null ? 1 : range / scales.distanceAt(start);
    let [across, upward] = [false, false];
    state.holding = true;
    return (/** @type {number} */ x, /** @type {number} */ y) => {
      const [dx, dy] = [range === null ? 0 : Math.abs(x - x0), Math.abs(y - y0)];
      if (across || upward) [across, upward] = [across || dx > STRAY, upward || dy > STRAY];
      else if (Math.max(dx, dy) > SLACK) [across, upward] = [dx >= dy, dy > dx];
      const edits = [];
      const pointed = scales.distanceAt(Math.max(start + x - x0, scales.left + 1));
      if (across) edits.push(this.rangeEdit(term, pointed * excess ** clamp(1 - (x0 - x) / CATCHING_UP, 0, 1)));
      if (upward) edits.push(heightEdit(term, this.tidy(height + scales.valueAt(y) - scales.valueAt(y0))));
      if (edits.length) change(edits, { gesture });
    };
  }

  /** @param {number} term @param {number} right @param {number} up */
  nudge(term, right, up) {
    const [range, [low, high]] = [this.range(term), /** @type {Scales} */ (this.scales).upward];
    if (right && range !== null) return [this.rangeEdit(term, range * STRETCH ** right)];
    return [heightEdit(term, this.tidy(terms()[term] + (up || right) * RISE * (high - low)))];
  }

  /** With no more digits than the plot can show. @param {number} height */
  tidy(height) {
    const [low, high] = /** @type {Scales} */ (this.scales).upward;
    const step = 10 ** Math.floor(Math.log10((high - low) / 300));
    return rounded(Math.round(height / step) * step, 10);
  }
}
