// The records that the server sends and takes. The Python modules beside this folder define them.

/** @typedef {"major" | "minor" | "vertical" | "down_hole"} Axis */
/** @typedef {number[]} Vector East, north and up. */
/** @typedef {Record<string, number | null>} Search Lags and tolerances; null is no limit. */

/**
 * @typedef {object} Structure
 * @property {string} type
 * @property {number[][]} contribution
 * @property {(number | null)[]} ranges null is infinite.
 * @property {number[] | null} angles Only if they are not the draft's.
 * @property {number | null} exponent
 * @property {string[]} locked
 */

/**
 * @typedef {object} Draft
 * @property {number[][]} nugget
 * @property {Structure[]} structures
 * @property {number[]} angles Azimuth, dip and tilt.
 * @property {number[]} plane Strike, dip and pitch.
 * @property {boolean} isotropic
 * @property {string[]} locked
 * @property {Record<string, Search>} searches
 */

/** @typedef {{kind: string} & Record<string, unknown>} Edit */

/**
 * @typedef {object} Project
 * @property {string} config Its file name.
 * @property {string} version Of the config's text, as this page last saw it.
 * @property {boolean} exists
 * @property {string} grouping What the groups are by, or "".
 * @property {{group: string, variables: string}[]} parts
 * @property {number[]} excluded
 * @property {string[]} types
 * @property {{name: string, program: string}[]} targets
 */

/**
 * @typedef {object} Case One model to edit.
 * @property {string[]} variables
 * @property {string} units Such as "normal scores", or "".
 * @property {boolean} transformed
 * @property {number} dimension How many axes the model has.
 * @property {number} space How many the samples have; more, if they lie all over the globe.
 * @property {Draft} automatic
 * @property {Draft} saved
 * @property {"automatic" | "given"} origin What to call the first model: `model.fixed` gives one.
 * @property {string[]} methods
 * @property {string[]} notes
 */

/** @typedef {{lag: number, distance: number, value: number, pairs: number, fitted: boolean, seen: number}} Point */

/**
 * @typedef {object} Panel
 * @property {Axis} axis
 * @property {string} title
 * @property {string} bearing
 * @property {number} reach
 * @property {Vector} line
 * @property {(number | null)[]} ranges Of each structure, along the line.
 * @property {Point[]} points
 * @property {number[]} distances
 * @property {number[]} model
 * @property {number[]} automatic
 */

/**
 * @typedef {object} View
 * @property {Draft} draft
 * @property {string} reason Why an edit stopped short, or "".
 * @property {number[]} entry
 * @property {Panel[]} panels
 * @property {number | null} variance
 * @property {number | null} sill
 * @property {number | null} misfit
 * @property {number | null} automatic_misfit
 * @property {{axes: Vector[], ranges: number[]}[]} ellipsoids One for each structure.
 * @property {string} plane In words.
 * @property {string} model_json
 */

/**
 * @typedef {object} Fan
 * @property {Vector} right The step in space for a unit step on the page.
 * @property {Vector} up
 * @property {number} exaggeration
 * @property {number} lag
 * @property {(number | null)[][]} values By direction, clockwise from up, then by lag; 0 is the nugget and 1 the sill.
 */

/** @typedef {{rmse: number, mean_squared_z: number} | null} Score */
/** @typedef {{points: Vector[], ranks: number[], used: number, total: number, exaggeration: number}} Scene */
/** @typedef {{name: string, lines: number[], hole: string, place: Vector, value: number, share: number, without: number | null}} Culprit */

/**
 * @typedef {object} Pairs
 * @property {number[]} tail
 * @property {number[]} head
 * @property {number[]} blamed For each pair, its first sample among the culprits, or -1.
 * @property {Culprit[]} culprits
 */

export {};
