// Numbers for people to read and type, and the little geometry that drawing needs.

/** @param {number} value @param {number} digits */
export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

/** @param {number | null} value null is infinite. @param {number} digits */
export function brief(value, digits = 4) {
  if (value === null) return "inf";
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return rounded(value, 3).toExponential();
  return String(size >= 10 ** digits ? Math.round(value) : rounded(value, size < 0.01 ? Math.min(digits, 3) : digits));
}

export const counted = new Intl.NumberFormat("en").format;
/** 31,200 as 31K. */
export const roughly = new Intl.NumberFormat("en", { notation: "compact" }).format;

/** A number, null for infinity, or NaN. "0,5" is a half, but "1,500" could be two numbers and is refused.
 * @param {string} text */
export function parsed(text) {
  const word = text.trim().toLowerCase().replace("−", "-").replace(/°$/, "");
  if (["inf", "infinite", "∞", "none"].includes(word)) return null;
  const plain = /^[+-]?[1-9]\d{0,2},\d{3}$/.test(word) ? word : word.replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/.test(plain) && Number.isFinite(+plain) ? +plain : NaN;
}

/** The nearest of 1, 2 and 5 times a power of ten. @param {number} rough */
export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * (rough < 1.5 * power ? 1 : rough < 3.2 * power ? 2 : rough < 7 * power ? 5 : 10);
}

/** About `count` round numbers between two. @param {number} low @param {number} high @param {number} count */
export function ticks(low, high, count) {
  const step = roundStep((high - low) / count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => rounded((first + at) * step, 10));
}

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number[]} a @param {number[]} b */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const DEGREE = Math.PI / 180;

/** An SVG path through points. @param {number[][]} points */
export const polyline = (points) => points.map(([x, y], at) => `${at ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
