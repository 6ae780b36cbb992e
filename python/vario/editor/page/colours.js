// Colours that are drawn on a canvas. The style sheets hold the rest.

/** @param {number[][]} stops Red, green and blue, evenly spaced. @returns {(share: number) => string} */
const ramp = (stops) => (share) => {
  const place = Math.min(Math.max(share, 0), 0.9999) * (stops.length - 1);
  const [from, to] = stops.slice(Math.floor(place));
  return `rgb(${from.map((own, at) => Math.round(own + (to[at] - own) * (place % 1)))})`;
};

const variogramRamp = ramp([[8, 48, 107], [24, 92, 165], [77, 151, 201], [166, 206, 227], [246, 243, 233], [236, 208, 160], [214, 166, 98]]);

/** Blue is continuity, cream the variance, and tan above it. @param {number} share Of the variance. */
export const ofVariogram = (share) => variogramRamp(share / 1.5);

/** From low values to high ones, by rank. */
export const ofRank = ramp([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 215, 30]]);

/** @param {string} name Of a CSS variable. */
export const named = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
