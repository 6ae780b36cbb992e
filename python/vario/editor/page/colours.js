// Colours that are drawn on a canvas. The style sheets hold the rest.

/** @param {number[][]} stops Red, green and blue, evenly spaced. @returns {(share: number) => string} */
const ramp = (stops) => (share) => {
  const place = Math.min(Math.max(share, 0), 0.9999) * (stops.length - 1);
  const [from, to] = stops.slice(Math.floor(place));
  return `rgb(${from.map((own, at) => Math.round(own + (to[at] - own) * (place % 1)))})`;
};

/** Blue is continuity, cream the sill, and tan above it: the sill is two thirds of the way. */
export const ofVariogram = ramp([[8, 48, 107], [24, 92, 165], [77, 151, 201], [166, 206, 227], [246, 243, 233], [236, 208, 160], [214, 166, 98]]);

/** From low values to high ones, by rank. */
export const ofRank = ramp([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 215, 30]]);

const style = getComputedStyle(document.documentElement);
/** Those of the style sheets that are also drawn on a canvas. */
export const NAMED = Object.fromEntries(
  ["ink", "quiet", "culprit", "major", "minor", "vertical"].map((name) => [name, style.getPropertyValue(`--${name}`)]),
);

/** A key from low to high in the lower right corner.
 * @param {CanvasRenderingContext2D} context @param {import("./dom.js").Size} size @param {(share: number) => string} colour */
export function drawRamp(context, { width, height }, colour) {
  const [left, length] = [width - 64, 56];
  for (let at = 0; at < length; at++) {
    context.fillStyle = colour(at / length);
    context.fillRect(left + at, height - 11, 1.5, 5);
  }
  Object.assign(context, { fillStyle: NAMED.quiet, textAlign: "left" });
  context.fillText("low", left, height - 14);
  context.textAlign = "right";
  context.fillText("high", left + length, height - 14);
}
