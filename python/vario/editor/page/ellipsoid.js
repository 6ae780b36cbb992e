// The model's ellipsoid on a canvas, about its origin.

import { NAMED } from "./colours.js";
import { DEGREE } from "./numbers.js";

/** @param {CanvasRenderingContext2D} context @param {number[][]} points @param {string} colour @param {number} width */
export function stroke(context, points, colour, width) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.stroke();
}

/** @param {CanvasRenderingContext2D} context @param {number[][]} ends Where its two or three axes end, in pixels. */
export function drawEllipsoid(context, ends) {
  // Its silhouette is the ellipse with the second moments of those ends.
  const moment = (/** @type {number} */ i, /** @type {number} */ j) => ends.reduce((sum, end) => sum + end[i] * end[j], 0);
  const mean = (moment(0, 0) + moment(1, 1)) / 2;
  const spread = Math.hypot((moment(0, 0) - moment(1, 1)) / 2, moment(0, 1));
  const slant = Math.atan2(2 * moment(0, 1), moment(0, 0) - moment(1, 1)) / 2;
  context.beginPath();
  context.ellipse(0, 0, Math.sqrt(mean + spread), Math.sqrt(Math.max(mean - spread, 0)), slant, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: "#dbe6f544", strokeStyle: NAMED.ink, lineWidth: 1.2 });
  context.fill();
  context.stroke();
  const turns = Array.from({ length: 61 }, (_, at) => at * 6 * DEGREE);
  for (const [a, b] of ends.length === 3 ? [[ends[0], ends[1]], [ends[0], ends[2]], [ends[1], ends[2]]] : []) {
    stroke(context, turns.map((t) => [0, 1].map((i) => a[i] * Math.cos(t) + b[i] * Math.sin(t))), "#1f293750", 1);
  }
  for (const [x, y] of ends) stroke(context, [[-x, -y], [x, y]], "#fff", 4.2);
  ends.forEach(([x, y], at) => stroke(context, [[-x, -y], [x, y]], NAMED[["major", "minor", "vertical"][at]], 2.2));
}
