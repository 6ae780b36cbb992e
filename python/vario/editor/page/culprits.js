// The pairs behind one point: their h-scatter plot, and the samples that weigh most in it.

import { exclude } from "./actions.js";
import { NAMED } from "./colours.js";
import { blank, byId, CROSS, fill, html, icon, refill, set, sizeOf, svg } from "./dom.js";
import { brief, counted } from "./numbers.js";
import { Scales } from "./scales.js";
import { Follower } from "./server.js";
import { announce, on, pick, state, subject } from "./state.js";

/** @type {import("./types.js").Pairs | null} */
let pairs = null;

const [canvas, frame, table] = [html("canvas", { role: "img", "aria-label": "h-scatter plot" }), svg("svg"), html("tbody")];
const [title, caption] = [html("h2"), html("span", { class: "quiet" })];

const size = sizeOf(canvas, drawScatter);

function drawScatter() {
  if (!size.width) return;
  const context = blank(canvas, size);
  if (!pairs?.tail.length) return fill(frame);
  const { tail, head, blamed } = pairs;
  const [low, high] = [Math.min(...tail, ...head), Math.max(...tail, ...head)];
  const margin = 0.04 * (high - low) || 1;
  const span = [low - margin, high + margin];
  const scales = new Scales(size, span, span);
  const diagonal = svg("path", { class: "variance", d: `M${scales.left} ${scales.bottom}L${scales.right} ${scales.top}` });
  fill(frame, ...scales.frame("value at one end of a pair", "at the other"), diagonal);
  const stressed = (/** @type {number} */ at) => (state.pointed < 0 ? blamed[at] >= 0 : blamed[at] === state.pointed);
  const side = tail.length < 300 ? 4 : 3;
  for (const loud of [false, true]) {
    context.fillStyle = loud ? NAMED.culprit : NAMED.ink;
    context.globalAlpha = loud ? 0.9 : Math.min(0.5, 12 / Math.sqrt(tail.length));
    tail.forEach((value, at) => stressed(at) === loud && context.fillRect(scales.x(value) - side / 2, scales.y(head[at]) - side / 2, side, side));
  }
}

/** @param {number} at */
function point(at) {
  state.pointed = at;
  announce("culprits");
}

/** @param {import("./types.js").Culprit} culprit @param {number} at */
function row({ name, lines, hole, value, share, without }, at) {
  const button = html("button", { id: `leave-out-${at + 1}`, "aria-label": `Leave out ${name}` }, "Leave out");
  button.onclick = () => exclude(lines, true);
  const sample = html("td", { title: hole }, html("span", { class: "badge" }, String.fromCharCode(65 + at)), name, html("span", { class: "quiet" }, hole));
  const numbers = [brief(value, 3), `${brief(100 * share, 2)} %`, without === null ? "no pairs" : brief(without, 3)];
  const pointing = { onpointerenter: () => point(at), onfocusin: () => point(at), onpointerleave: () => point(-1), onfocusout: () => point(-1) };
  return html("tr", pointing, sample, ...numbers.map((text) => html("td", {}, text)), html("td", {}, button));
}

const follower = new Follower("pairs", byId("culprits"), (reply, error) => {
  if (!state.picked) return;
  pairs = reply;
  state.culprits = reply?.culprits ?? [];
  refill(table, error ? [html("tr", {}, html("td", { colspan: 5 }, error))] : state.culprits.map(row), "close-pairs");
  point(-1);
});

function follow() {
  const { picked, view, key, entry, work } = state;
  set(byId("culprits"), { hidden: !picked });
  set(byId("dock"), { "data-picked": String(Boolean(picked)) });
  if (!picked) return;
  const panel = view.panels.find(({ axis }) => axis === picked.axis);
  const own = panel?.points.find(({ lag }) => lag === picked.lag);
  if (!panel || !own) return close();
  title.textContent = `${panel.title}, lag ${own.lag}`;
  caption.textContent = `${brief(own.value, 3)} from ${counted(own.pairs)} pairs about ${brief(own.distance, 3)} apart`;
  follower.want({ ...subject(), ...picked }, [key, entry, work.excluded, picked, view.draft.angles, view.draft.searches]);
}

function close() {
  if (byId("culprits").contains(document.activeElement)) byId(`plot-${state.picked?.axis}`)?.querySelector(".points").focus();
  [state.culprits, follower.wanted] = [[], ""];
  pick(null);
  point(-1);
}

const headings = [
  ["Sample", "Its place in the data file, and its hole"],
  ["Value", "In the model's units"],
  ["Share", "How much of the point comes from the pairs of this sample"],
  ["Without it", "What the point would be"],
  ["", ""],
].map(([text, explanation]) => html("th", { scope: "col", title: explanation }, text));
const closer = html("button", { id: "close-pairs", class: "bare", "aria-label": "Close the pairs", title: "Close (Escape)", onclick: close }, icon(CROSS));
fill(
  byId("culprits"),
  html("div", { class: "head" }, title, caption, closer),
  html("div", { class: "figure" }, frame, canvas),
  html("div", { class: "list" }, html("table", {}, html("thead", {}, html("tr", {}, ...headings)), table)),
);
addEventListener("keydown", ({ key, target }) => {
  const elsewhere = target instanceof HTMLInputElement || document.querySelector("dialog[open], :popover-open");
  if (key === "Escape" && state.picked && !elsewhere) close();
});

on("case", close);
on("view", follow);
on("picked", follow);
on("culprits", drawScatter);
