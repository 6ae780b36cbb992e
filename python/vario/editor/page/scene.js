// The samples with the model's ellipsoid: a view that turns in 3D, a map in 2D, and a profile along a line.

import { named, ofRank } from "./colours.js";
import { blank, byId, fill, html, onResize, options } from "./dom.js";
import { draggable, onArrows } from "./drag.js";
import { brief, clamp, counted, DEGREE, dot, roundStep } from "./numbers.js";
import { Follower } from "./server.js";
import { currentCase, on, state } from "./state.js";

/** @typedef {import("./types.js").Vector} Vector */

const SHADES = Array.from({ length: 32 }, (_, at) => ofRank(at / 31));
const OBLIQUE = { azimuth: 330, elevation: 28, zoom: 1 };
const FROM_ABOVE = { azimuth: 0, elevation: 90, zoom: 1 };

/** Its points are measured from the middle of the samples. @type {import("./types.js").Scene | null} */
let scene = null;
/** The camera looks toward `azimuth`, from `elevation` degrees above the horizon. */
let camera = OBLIQUE;
/** Pixels for a unit of distance at a zoom of 1. It holds while the view turns. */
let fitted = 1;

const samples = html("canvas");
const overlay = html("canvas", { id: "view", role: "img" });
const stretch = html("select", { id: "exaggeration", "aria-label": "Vertical exaggeration", title: "Vertical exaggeration" });
const inSpace = () => currentCase().dimension === 3;

/** The steps in space that go right, up and into the page, with heights exaggerated. */
function frame() {
  const [a, e] = [camera.azimuth * DEGREE, camera.elevation * DEGREE];
  const height = inSpace() ? Number(stretch.value) : 1;
  const right = [Math.cos(a), -Math.sin(a), 0];
  const up = [Math.sin(a) * Math.sin(e), Math.cos(a) * Math.sin(e), height * Math.cos(e)];
  return [right, up, [Math.sin(a) * Math.cos(e), Math.cos(a) * Math.cos(e), -height * Math.sin(e)]];
}

/** @returns {(point: Vector) => number[]} Pixels from the middle of the canvas. */
function projection() {
  const [[right, up], scale] = [frame(), fitted * camera.zoom];
  return (point) => [scale * dot(point, right), -scale * dot(point, up)];
}

function fitToSamples() {
  if (!scene || !samples.clientWidth) return;
  const { points } = scene;
  const reach = (/** @type {Vector} */ axis) => points.reduce((most, point) => Math.max(most, Math.abs(dot(point, axis))), 0);
  const [right, up] = frame();
  fitted = 0.45 * Math.min(samples.clientWidth / reach(right), samples.clientHeight / reach(up));
  drawSamples();
}

function drawSamples() {
  if (!scene || !samples.clientWidth) return;
  const [{ context, width, height }, project, { points, ranks }] = [blank(samples), projection(), scene];
  const away = frame()[2];
  // On a map, high values lie on top.
  const depths = points.map((point, at) => (inSpace() ? dot(point, away) : -ranks[at]));
  const size = clamp(Math.sqrt((width * height) / points.length) / 3, 2, 7);
  for (const at of [...points.keys()].sort((a, b) => depths[b] - depths[a])) {
    const [x, y] = project(points[at]);
    context.fillStyle = SHADES[Math.round(ranks[at] * (SHADES.length - 1))];
    if (size <= 3) context.fillRect(width / 2 + x - size / 2, height / 2 + y - size / 2, size, size);
    else fillDisc(context, width / 2 + x, height / 2 + y, size / 2);
  }
  drawOverlay();
}

/** @param {CanvasRenderingContext2D} context @param {number} x @param {number} y @param {number} radius */
function fillDisc(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}

/** @param {CanvasRenderingContext2D} context @param {number[][]} points @param {string} colour @param {number} width */
function stroke(context, points, colour, width) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.stroke();
}

function drawOverlay() {
  if (!scene || !overlay.clientWidth) return;
  const { context, width, height } = blank(overlay);
  drawKey(context, width, height);
  context.translate(width / 2, height / 2);
  if (state.culprits.length) drawCulprits(context);
  else if (currentCase().dimension > 1) drawEllipsoid(context);
}

/** @param {CanvasRenderingContext2D} context */
function drawEllipsoid(context) {
  const [{ ellipsoid }, project] = [state.view, projection()];
  if (!ellipsoid) return;
  const ends = ellipsoid.axes.slice(0, currentCase().dimension).map((axis, at) => project(axis.map((x) => x * ellipsoid.ranges[at])));
  const moment = (/** @type {number} */ i, /** @type {number} */ j) => ends.reduce((sum, end) => sum + end[i] * end[j], 0);
  const [mean, spread] = [(moment(0, 0) + moment(1, 1)) / 2, Math.hypot((moment(0, 0) - moment(1, 1)) / 2, moment(0, 1))];
  const slant = Math.atan2(2 * moment(0, 1), moment(0, 0) - moment(1, 1)) / 2;
  context.beginPath();
  context.ellipse(0, 0, Math.sqrt(mean + spread), Math.sqrt(Math.max(mean - spread, 0)), slant, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: "#ffffff80", strokeStyle: named("ink"), lineWidth: 1.2 });
  context.fill();
  context.stroke();
  for (const [a, b] of inSpace() ? [[ends[0], ends[1]], [ends[0], ends[2]], [ends[1], ends[2]]] : []) {
    const turns = Array.from({ length: 61 }, (_, at) => at * 6 * DEGREE);
    stroke(context, turns.map((t) => [0, 1].map((i) => a[i] * Math.cos(t) + b[i] * Math.sin(t))), "#1f293760", 1);
  }
  ends.forEach(([x, y], at) => stroke(context, [[-x, -y], [x, y]], named(["major", "minor", "vertical"][at]), 2.2));
}

/** @param {CanvasRenderingContext2D} context */
function drawCulprits(context) {
  const project = projection();
  const others = [...state.culprits.keys()].filter((at) => at !== state.pointed).reverse();
  for (const at of state.pointed < 0 ? others : [...others, state.pointed]) {
    const [[x, y], radius] = [project(state.culprits[at].place), at === state.pointed ? 11 : 8];
    context.fillStyle = "#fff";
    fillDisc(context, x, y, radius + 1.5);
    context.fillStyle = named("culprit");
    fillDisc(context, x, y, radius);
    Object.assign(context, { fillStyle: "#fff", textAlign: "center" });
    context.fillText(String.fromCharCode(65 + at), x, y + 4);
  }
}

/** A scale bar, the colours, and the way north. @param {CanvasRenderingContext2D} context @param {number} width @param {number} height */
function drawKey(context, width, height) {
  const [scale, grey] = [fitted * camera.zoom, named("quiet")];
  const length = roundStep(50 / scale);
  stroke(context, [[10, height - 12], [10, height - 8], [10 + length * scale, height - 8], [10 + length * scale, height - 12]], grey, 1);
  Object.assign(context, { fillStyle: grey, textAlign: "left" });
  context.fillText(brief(length), 14, height - 13);
  context.fillText("low", width - 108, height - 6);
  context.fillText("high", width - 32, height - 6);
  if (currentCase().dimension > 1) {
    const [x, y] = projection()([0, 14 / scale, 0]);
    stroke(context, [[24 - x / 2, 28 - y / 2], [24 + x / 2, 28 + y / 2]], grey, 1.5);
    context.fillText("N", 20 + x, 32 + y);
  }
  SHADES.forEach((shade, at) => {
    context.fillStyle = shade;
    context.fillRect(width - 86 + 1.5 * at, height - 13, 2, 6);
  });
}

/** @param {number} right @param {number} down Degrees. @param {typeof camera} from */
function turn(right, down, from = camera) {
  if (!inSpace()) return;
  camera = { ...from, azimuth: from.azimuth + right, elevation: clamp(from.elevation + down, -90, 90) };
  drawSamples();
}

/** @param {number} factor */
function zoom(factor) {
  camera = { ...camera, zoom: clamp(camera.zoom * factor, 0.1, 20) };
  drawSamples();
}

/** @param {string} label @param {string} title @param {() => typeof camera} view */
function viewButton(label, title, view) {
  const onclick = () => ((camera = view()), fitToSamples());
  return html("button", { class: "link", title, onclick }, label);
}

draggable(overlay, overlay, (x0, y0) => {
  const from = camera;
  return (x, y) => turn((x - x0) / 2, (y - y0) / 2, from);
});
onArrows(overlay, (right, up) => turn(5 * right, -5 * up));
overlay.addEventListener("keydown", ({ key }) => "+=-".includes(key) && zoom(key === "-" ? 0.8 : 1.25));
overlay.addEventListener("wheel", (event) => (event.preventDefault(), zoom(0.9 ** Math.sign(event.deltaY))), { passive: false });
stretch.onchange = fitToSamples;
onResize(samples, fitToSamples);

const follower = new Follower("scene", byId("scene"), (reply) => {
  if (!reply) return;
  if (!scene) stretch.value = reply.exaggeration;
  scene = reply;
  const notice = `Drawn from ${counted(reply.used)} of ${counted(reply.total)} samples`;
  const title = "To stay quick, the page works on a subsample. Save uses all samples.";
  Object.assign(byId("subsample"), { hidden: reply.used === reply.total, textContent: notice, title });
  fitToSamples();
});

on("case", () => {
  [scene, camera] = [null, inSpace() ? OBLIQUE : FROM_ABOVE];
  fill(stretch, ...options([1, 2, 5, 10, 20, 50, 100].map((factor) => [factor, `× ${factor}`])));
  const views = [
    viewButton("Plan", "Look from above", () => FROM_ABOVE),
    viewButton("Section", "Look along the strike", () => ({ azimuth: state.view.draft.plane[0], elevation: 0, zoom: 1 })),
    stretch,
  ];
  const title = ["Values along the line", "Map", "3D"][currentCase().dimension - 1];
  const hint = inSpace() ? "Drag or use the arrow keys to turn; scroll, + and - zoom" : "Scroll, + and - zoom";
  Object.assign(overlay, { title: hint, ariaLabel: `The samples. ${hint}`, tabIndex: 0, className: inSpace() ? "turning" : "" });
  const head = html("div", { class: "head" }, html("h2", {}, title), ...(inSpace() ? views : []));
  fill(byId("scene"), head, html("div", { class: "figure" }, samples, overlay));
});

on("view", () => {
  follower.want({ case: state.key, excluded: state.work.excluded, entry: state.entry });
  drawOverlay();
});
on("culprits", drawOverlay);
