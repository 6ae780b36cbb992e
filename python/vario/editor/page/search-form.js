// Sliders for the lags, tolerances and bandwidths of one axis, or of the two in the plane at once.

import { change } from "./actions.js";
import { byId, html, options, refill, set } from "./dom.js";
import { messageLine, numberField } from "./fields.js";
import { clamp, rounded } from "./numbers.js";
import { currentCase, on, state } from "./state.js";

/** @typedef {import("./types.js").Search} Search */
/**
 * @typedef {object} Track How a slider's positions, from 0 to `steps`, stand for values.
 * @property {number} steps
 * @property {(position: number) => number | null} value
 * @property {(value: number | null) => number} position
 */

/** @param {number} first @param {number} last @returns {Track} */
const whole = (first, last) => ({
  steps: last - first,
  value: (position) => first + position,
  position: (value) => (value ?? last) - first,
});

/** With `open`, the last position is no limit.
 * @param {() => number} low @param {() => number} high @param {boolean} open @returns {Track} */
function logarithmic(low, high, open = false) {
  const [steps, span] = [60, () => Math.log(high() / low())];
  return {
    steps,
    value: (position) => (open && position === steps ? null : rounded(low() * Math.exp((span() * position) / steps), 2)),
    position: (value) => (value === null ? steps : clamp((steps * Math.log(value / low())) / span(), 0, steps - +open)),
  };
}

/** The axes that the sliders move. */
let axes = ["major"];
/** @type {(() => void)[]} */
let updates = [];

const search = () => state.view.draft.searches[axes[0]];

/** @typedef {[string, string, string, Track]} Slider Its setting, caption, explanation and track. */

/** @returns {[string, Slider[]][]} In groups, with their names. */
function sliders() {
  const [axis, { dimension, automatic }] = [axes[0], currentCase()];
  const usual = /** @type {Record<string, number>} */ (automatic.searches[axis]);
  const lag = () => Number(search().lag);
  const lengths = Object.values(automatic.searches).map((own) => [Number(own.lag), Number(own.lag) * Number(own.lags)]);
  const [finest, widest] = [Math.min(...lengths.flat()), Math.max(...lengths.flat())];
  const width = logarithmic(() => finest / 4, () => widest, true);
  /** @type {Slider[]} */
  const lags = [
    ["lag", "Size", "The distance between points", logarithmic(() => usual.lag / 8, () => usual.lag * 8)],
    ["lags", "Count", "How many points", whole(2, 60)],
    ["lag_tolerance", "Tolerance", "Half the width of a lag", logarithmic(() => lag() / 8, () => lag() * 2)],
  ];
  /** @type {Slider[]} */
  const sideways = [
    ["azimuth_tolerance", "Angle ±°", "How far a pair may turn from the axis", whole(1, 90)],
    ["horizontal_bandwidth", "Bandwidth", "The bandwidth: how far a pair may stray to the side of the axis", width],
  ];
  /** @type {Slider[]} */
  const across = [
    ["dip_tolerance", "Angle ±°", "How far a pair may turn out of the plane of the major and minor axes", whole(1, 90)],
    ["vertical_bandwidth", "Bandwidth", "The bandwidth across the plane: keep it thin to stay within a layer", width],
  ];
  if (dimension === 1 || axis === "down_hole") return [["Lags", lags]];
  if (dimension === 2 || axis === "vertical") return [["Lags", lags], ["About the axis", sideways]];
  return [["Lags", lags], ["In the dip plane", sideways], ["Out of the plane", across]];
}

/** @param {Slider} slider @param {HTMLElement} message */
function control([setting, caption, title, track], message) {
  const edit = (/** @type {number | null} */ value) => ({ kind: "search", axes, setting, value });
  const infinite = setting.endsWith("bandwidth") ? "none" : undefined;
  const field = numberField({ id: setting, label: title, message, read: () => search()[setting], edit, infinite });
  const slider = html("input", { id: `${setting}-slider`, type: "range", min: 0, max: track.steps, "aria-label": title });
  /** @type {import("./actions.js").Gesture | undefined} */
  let gesture;
  /** The values that the hand has asked for. Their echoes must not move the slider, which may be further on. */
  const asked = new Set();
  slider.oninput = () => {
    const value = track.value(slider.valueAsNumber);
    asked.add(value);
    change([edit(value)], { gesture: (gesture ??= {}), tell: (text) => (message.textContent = text) });
  };
  slider.onchange = () => (gesture = undefined);
  updates.push(field.update, () => {
    set(slider, { "aria-valuetext": field.input.value });
    const value = search()[setting];
    if (gesture || asked.has(value)) {
      if (value === track.value(slider.valueAsNumber)) asked.clear();
    } else if (value !== track.value(slider.valueAsNumber)) slider.valueAsNumber = Math.round(track.position(value));
  });
  return html("div", { class: "slider", title }, html("label", { for: setting }, caption), field.input, slider);
}

function build() {
  const { panels } = state.view;
  /** @type {[string, string][]} */
  const choices = panels.map(({ axis, title }) => [axis, title]);
  if (currentCase().dimension > 1) choices.unshift(["major,minor", "Major, minor"]);
  const chooser = html("select", { id: "searched" }, ...options(choices));
  chooser.value = axes.join();
  chooser.onchange = () => {
    axes = chooser.value.split(",");
    build();
  };
  updates = [];
  const message = messageLine();
  const head = html("div", { class: "chooser" }, html("label", { for: "searched" }, "The sliders move"), chooser);
  const groups = sliders().map(([name, own]) =>
    html("fieldset", { "data-count": own.length }, html("legend", {}, name), ...own.map((slider) => control(slider, message))),
  );
  refill(byId("search"), [head, ...groups, message]);
  for (const update of updates) update();
}

/** Hands the sliders to an axis, unless they move it already. @param {string} axis */
export function searchAlong(axis) {
  if (axes.includes(axis)) return;
  axes = ["major", "minor"].includes(axis) ? ["major", "minor"] : [axis];
  build();
}

on("case", () => {
  axes = currentCase().dimension > 1 ? ["major", "minor"] : ["major"];
  build();
});
on("view", () => updates.forEach((update) => update()));
