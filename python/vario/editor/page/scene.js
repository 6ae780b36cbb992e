// The samples with the model's ellipsoid: a view that turns in 3D, a map in 2D, and a profile along a line.

import { drawRamp, NAMED, ofRank } from "./colours.js";
import { blank, byId, enlarger, fill, html, options, sizeOf } from "./dom.js";
import { draggable, onArrows } from "./drag.js";
import { drawEllipsoid, stroke } from "./ellipsoid.js";
import { brief, clamp, counted, DEGREE, dot, roundStep } from "./numbers.js";
import { Follower } from "./server.js";
import { currentCase, on, outlined, state } from "./state.js";

/** @typedef {import("./types.js").Vector} Vector */

const SHADES = Array.from({ length: 32 }, (_, at) => ofRank(at / 31));
const OBLIQUE = { azimuth: 330, elevation: 28, zoom: 1, x: 0, y: 0 };
const FROM_ABOVE = { azimuth: 0, elevation: 90, zoom: 1, x: 0, y: 0 };
/** The view makes room for an ellipsoid of up to so many times the samples' extent. */
const ROOM = 1.5;

/** Its points are measured from the middle of the samples. @type {import("./types.js").Scene | null} */
let scene = null;
/** The camera looks toward `azimuth`, from `elevation` degrees above the horizon. The middle is `x` and `y` pixels off. */
let camera = OBLIQUE;
/** Pixels for a unit of distance at a zoom of 1. It holds while the view turns. */
let fitted = 1;

const samples = html("canvas");
const overlay = html("canvas", { id: "view", role: "img" });
const stretch = html("select", { id: "exaggeration", "aria-label": "Vertical exaggeration", title: "Vertical exaggeration" });
const inSpace = () => currentCase().space === 3;
const size = sizeOf(samples, fitToSamples);

/** The steps in space that go right, up and into the page, with heights exaggerated. */
function frame() {
  const [a, e] = [camera.azimuth * DEGREE, camera.elevation * DEGREE];
  const height = inSpace() ? Number(stretch.value) : 1;
  const right = [Math.cos(a), -Math.sin(a), 0];
  const up = [Math.sin(a) * Math.sin(e), Math.cos(a) * Math.sin(e), height * Math.cos(e)];
  return [right, up, [Math.sin(a) * Math.cos(e), Math.cos(a) * Math.cos(e), -height * Math.sin(e)]];
}

/** @returns {(point: Vector) => number[]} Pixels from the middle of the samples. */
function projection() {
  const [[right, up], scale] = [frame(), fitted * camera.zoom];
  return (point) => [scale * dot(point, right), -scale * dot(point, up)];
}

/** Of the model's ellipsoid, or its ellipse on a map. */
function semiAxes() {
  const [ellipsoid, { dimension }] = [state.view.ellipsoids[outlined()], currentCase()];
  if (!ellipsoid || dimension === 1) return [];
  return ellipsoid.axes.slice(0, dimension).map((axis, at) => axis.map((x) => x * ellipsoid.ranges[at]));
}

function fitToSamples() {
  if (!scene || !size.width) return;
  const { points } = scene;
  /** @param {Vector} axis */
  function reach(axis) {
    const ofSamples = points.reduce((most, point) => Math.max(most, Math.abs(dot(point, axis))), 0);
    return clamp(Math.hypot(...semiAxes().map((end) => dot(end, axis))), ofSamples, (state.culprits.length ? 1 : ROOM) * ofSamples);
  }
  const [right, up] = frame();
  fitted = 0.46 * Math.min(size.width / reach(right), size.height / reach(up));
  drawSamples();
}

function drawSamples() {
  if (!scene || !size.width) return;
  const [context, { width, height }, project, { points, ranks }] = [blank(samples, size), size, projection(), scene];
  context.translate(width / 2 + camera.x, height / 2 + camera.y);
  const away = frame()[2];
  // On a map, high values lie on top.
  const depths = points.map((point, at) => (inSpace() ? dot(point, away) : -ranks[at]));
  const side = clamp(Math.sqrt((width * height) / points.length) / 3, 2, 7);
  for (const at of [...points.keys()].sort((a, b) => depths[b] - depths[a])) {
    const [x, y] = project(points[at]);
    context.fillStyle = SHADES[Math.round(ranks[at] * (SHADES.length - 1))];
    if (side <= 3) context.fillRect(x - side / 2, y - side / 2, side, side);
    else fillDisc(context, x, y, side / 2);
  }
  drawOverlay();
}

/** @param {CanvasRenderingContext2D} context @param {number} x @param {number} y @param {number} radius */
function fillDisc(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}

function drawOverlay() {
  if (!scene || !size.width) return;
  const context = blank(overlay, size);
  context.save();
  context.translate(size.width / 2 + camera.x, size.height / 2 + camera.y);
  if (state.culprits.length) drawCulprits(context);
  else if (semiAxes().length) drawEllipsoid(context, semiAxes().map(projection()));
  context.restore();
  drawKey(context);
  if (state.culprits.length || !semiAxes().length) return;
  context.textAlign = "right";
  context.fillText(`range of structure ${outlined() + 1}`, size.width - 8, 12);
}

/** @param {CanvasRenderingContext2D} context */
function drawCulprits(context) {
  const project = projection();
  const others = [...state.culprits.keys()].filter((at) => at !== state.pointed).reverse();
  for (const at of state.pointed < 0 ? others : [...others, state.pointed]) {
    const [[x, y], radius] = [project(state.culprits[at].place), at === state.pointed ? 11 : 8];
    context.fillStyle = "#fff";
    fillDisc(context, x, y, radius + 1.5);
    context.fillStyle = NAMED.culprit;
    fillDisc(context, x, y, radius);
    Object.assign(context, { fillStyle: "#fff", textAlign: "center" });
    context.fillText(String.fromCharCode(65 + at), x, y + 4);
  }
}

/** A scale bar, the colours, and the way north. @param {CanvasRenderingContext2D} context */
function drawKey(context) {
  const [scale, foot] = [fitted * camera.zoom, size.height - 7];
  const length = roundStep(50 / scale);
  stroke(context, [[10, foot - 4], [10, foot], [10 + length * scale, foot], [10 + length * scale, foot - 4]], NAMED.quiet, 1);
  drawRamp(context, size, ofRank);
  context.textAlign = "left";
  context.fillText(brief(length), 14, foot - 6);
  if (currentCase().dimension === 1) return;
  const [[, x], [, up]] = frame();
  const along = (/** @type {number} */ far, aside = 0) => [24 + far * x + aside * up, 26 - far * up + aside * x];
  stroke(context, [along(-8), along(8)], NAMED.quiet, 1.3);
  stroke(context, [along(3, 3), along(8), along(3, -3)], NAMED.quiet, 1.3);
  context.fillText("N", along(16)[0] - 4, along(16)[1] + 4);
}

/** Turns a view in 3D, and slides any other. @param {number} right @param {number} down Pixels. @param {typeof camera} from */
function move(right, down, from = camera, sliding = !inSpace()) {
  if (sliding) camera = { ...from, x: from.x + right, y: from.y + down };
  else camera = { ...from, azimuth: from.azimuth + right / 2, elevation: clamp(from.elevation + down / 2, -90, 90) };
  drawSamples();
}

/** @param {number} factor */
function zoom(factor) {
  const change = clamp(camera.zoom * factor, 0.1, 40) / camera.zoom;
  camera = { ...camera, zoom: camera.zoom * change, x: camera.x * change, y: camera.y * change };
  drawSamples();
}

/** @param {string} label @param {string} title @param {() => typeof camera} view */
function viewButton(label, title, view) {
  const onclick = () => ((camera = view()), fitToSamples());
  return html("button", { class: "link", title, onclick }, label);
}

draggable(overlay, overlay, (x0, y0, shift) => {
  const from = camera;
  return (x, y) => move(x - x0, y - y0, from, shift || !inSpace());
});
onArrows(overlay, (right, up) => move(10 * right, -10 * up));
overlay.addEventListener("keydown", ({ key }) => "+=-".includes(key) && zoom(key === "-" ? 0.8 : 1.25));
overlay.addEventListener("wheel", (event) => (event.preventDefault(), zoom(0.9 ** Math.sign(event.deltaY))), { passive: false });
stretch.onchange = fitToSamples;

const follower = new Follower("scene", byId("scene"), (reply) => {
  if (!reply) return;
  if (!scene) stretch.value = reply.exaggeration;
  scene = reply;
  const notice = `Subsample: ${counted(reply.used)} of ${counted(reply.total)} samples`;
  const title = "To stay quick, the points, fans, refits and scores are of a subsample from all over the data.";
  Object.assign(byId("subsample"), { hidden: reply.used === reply.total, textContent: notice, title });
  fitToSamples();
});

on("case", () => {
  [scene, camera] = [null, inSpace() ? OBLIQUE : FROM_ABOVE];
  fill(stretch, ...options([1, 2, 5, 10, 20, 50, 100].map((factor) => [factor, `× ${factor}`])));
  const views = [
    viewButton("Plan", "Look from above", () => FROM_ABOVE),
    viewButton("Section", "Look along the strike", () => ({ ...OBLIQUE, azimuth: state.view.draft.plane[0], elevation: 0 })),
    stretch,
  ];
  const title = ["Values along the line", "Map", "3D"][currentCase().space - 1];
  const hint = `${inSpace() ? "Drag to turn, and with Shift to slide" : "Drag to slide"}; scroll, + and - zoom`;
  Object.assign(overlay, { title: hint, ariaLabel: `The samples. ${hint}`, tabIndex: 0, className: "turning" });
  const head = html("div", { class: "head" }, html("h2", {}, title), ...(inSpace() ? views : []), enlarger("Enlarge the view"));
  byId("scene").classList.remove("large");
  fill(byId("scene"), head, html("div", { class: "figure" }, samples, overlay));
});

on("view", () => {
  follower.want({ case: state.key, excluded: state.work.excluded, entry: state.entry });
  drawOverlay();
});
let blaming = false;
on("culprits", () => {
  // Culprits take the ellipsoid's place, and the samples its room.
  const changed = blaming !== state.culprits.length > 0;
  blaming = state.culprits.length > 0;
  if (changed) fitToSamples();
  else drawOverlay();
});
on("touched", drawOverlay);
