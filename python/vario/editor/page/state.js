// What the page knows, and who hears of a change.

/** @typedef {import("./types.js").Draft} Draft */
/** @typedef {{drafts: Record<string, Draft>, excluded: number[]}} Work What Undo restores and Save writes. */
/** @typedef {[number, number]} Key A part of the config, and an indicator of it or else 0. */

export const state = {
  project: /** @type {import("./types.js").Project} */ ({}),
  /** The cases of each part that has been opened. @type {import("./types.js").Case[][]} */
  cases: [],
  key: /** @type {Key} */ ([0, 0]),
  /** The variogram of an LMC that is shown. */
  entry: [0, 0],
  /** Only the drafts that were changed in this page. @type {Work} */
  work: { drafts: {}, excluded: [] },
  view: /** @type {import("./types.js").View} */ ({}),
  /** The point whose pairs are shown. @type {{axis: string, lag: number} | null} */
  picked: null,
  /** The samples to ring on the map. @type {import("./types.js").Culprit[]} */
  culprits: [],
  /** Which of them is pointed at, or -1. */
  pointed: -1,
  /** The structure that was last touched, or -1. */
  touched: -1,
  /** While a handle is held, the plots keep their scales. */
  holding: false,
};

export const currentCase = () => state.cases[state.key[0]][state.key[1]];

/** @param {Key} key @param {Work} work */
export const draftOf = (key, work) => work.drafts[key.join()] ?? state.cases[key[0]][key[1]].saved;

/** What every request about the model on show starts with. */
export const subject = () => ({
  case: state.key,
  excluded: state.work.excluded,
  draft: state.view.draft,
  entry: state.entry,
});

/** @param {string} parameter @param {number | null} structure */
export function isLocked(parameter, structure = null) {
  const { draft, entry } = state.view;
  const numbered = draft.nugget.length > 1 && ["nugget", "contribution", "sill"].includes(parameter);
  const name = numbered ? `${parameter} ${entry[0] + 1} ${entry[1] + 1}` : parameter;
  return (structure === null ? draft : draft.structures[structure]).locked.includes(name);
}

/** A matrix's value for the variogram on show. @param {number[][]} matrix */
export const shown = (matrix) => matrix[state.view.entry[0]][state.view.entry[1]];

/** The structure whose ellipsoid is drawn: the last one touched, or else the closed one that contributes most. -1 if none. */
export function outlined() {
  const sizes = state.view.draft.structures.map(({ contribution, ranges }) => (ranges.includes(null) ? 0 : Math.abs(shown(contribution))));
  return state.touched in sizes ? state.touched : sizes.indexOf(Math.max(...sizes));
}

/** @typedef {"case" | "view" | "picked" | "culprits" | "touched"} Topic */
const topics = new EventTarget();

/** @param {Topic} topic @param {() => void} listener */
export const on = (topic, listener) => topics.addEventListener(topic, listener);

/** @param {Topic} topic */
export const announce = (topic) => topics.dispatchEvent(new Event(topic));

/** @param {number} structure */
export function touch(structure) {
  if (structure < 0 || structure === state.touched) return;
  state.touched = structure;
  announce("touched");
}

on("case", () => (state.touched = -1));

/** @param {typeof state.picked} point */
export function pick(point) {
  state.picked = point;
  announce("picked");
}
