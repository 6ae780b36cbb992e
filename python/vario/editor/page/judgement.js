// Refit, and how the model fares beside the automatic one.

import { exclude, refit } from "./actions.js";
import { byId, CROSS, fill, html, icon, options, refill, set, write } from "./dom.js";
import { brief } from "./numbers.js";
import { cancel, Follower } from "./server.js";
import { currentCase, on, state, subject } from "./state.js";

/** @type {Record<string, string>} */
const METHODS = { likelihood: "to the samples", least_squares: "to the points", published: "as published" };
/** A smaller difference, as a share, is called neither better nor worse. */
const SAME = 0.005;

/** @param {string} id @param {string} name @param {string} title @param {(value: number) => number} badness */
function scoreRow(id, name, title, badness) {
  const [own, automatic] = [html("td", { id }), html("td", { id: `automatic-${id}` })];
  const element = html("tr", { title }, html("th", { scope: "row" }, name), own, automatic);
  /** @param {number | undefined} value @param {number | undefined} rival */
  function show(value, rival) {
    write(own, value === undefined ? "–" : brief(value, 3));
    write(automatic, rival === undefined ? "–" : brief(rival, 3));
    const change = value === undefined || rival === undefined ? 0 : badness(value) - badness(rival);
    own.className = own.title = Math.abs(change) > SAME ? (change < 0 ? "better" : "worse") : "";
  }
  return { element, show };
}

const misfit = scoreRow("misfit", "Misfit", "The weighted squared differences from the points on show; lower is better", Math.log);
const error = scoreRow("rmse", "Kriging error", "Cross-validation: the root mean square error; lower is better", Math.log);
const honesty = scoreRow(
  "mean-squared-z",
  "Mean z² (aim for 1)",
  "Cross-validation: squared errors over kriging variances. Above 1, the model promises too much",
  (value) => Math.abs(Math.log(value)),
);
const remark = html("td", { colspan: 3, class: "message" });
const validation = html("tbody", { id: "validation" }, error.element, honesty.element, html("tr", {}, remark));
const headings = ["", "Yours", "Automatic"].map((text) => html(text ? "th" : "td", { scope: "col" }, text));
fill(byId("scores"), html("thead", {}, html("tr", {}, ...headings)), html("tbody", {}, misfit.element), validation);

const follower = new Follower("validation", validation, (reply, message) => {
  error.show(reply?.own?.rmse, reply?.automatic?.rmse);
  honesty.show(reply?.own?.mean_squared_z, reply?.automatic?.mean_squared_z);
  remark.textContent = message || reply.remark;
});

const leftOut = html("div", { id: "left-out" });
byId("judgement").prepend(leftOut);

function listLeftOut() {
  const { excluded } = state.work;
  if (leftOut.dataset.lines === excluded.join()) return;
  leftOut.dataset.lines = excluded.join();
  const chips = excluded.map((line) => {
    const naming = { id: `put-back-${line}`, "aria-label": `Put line ${line} back`, title: "Put this sample back" };
    return html("button", { ...naming, class: "chip", onclick: () => exclude([line], false) }, `line ${line}`, icon(CROSS));
  });
  refill(leftOut, chips.length ? ["Left out:", ...chips] : [], "refit");
}

const button = byId("refit");
button.onclick = (/** @type {MouseEvent} */ event) => {
  if (event.detail > 1) return; // a double click would start the fit and stop it
  if (button.ariaBusy) return cancel("refit");
  Object.assign(button, { ariaBusy: "true", textContent: "Stop fitting" });
  refit(byId("method").value, () => Object.assign(button, { ariaBusy: null, textContent: "Refit unlocked" }));
};

/** A model of the likelihood that misses the points would otherwise look like a fault. */
function explainMethod() {
  const untouched = state.view.misfit === state.view.automatic_misfit;
  const { origin, methods } = currentCase();
  set(byId("about-method"), { hidden: !untouched || origin === "given" || methods[0] !== "likelihood" });
}

on("case", () => {
  const { origin } = currentCase();
  write(byId("origin"), origin);
  write(headings[2], origin === "given" ? "Given" : "Automatic");
  fill(byId("method"), ...options(currentCase().methods.map((method) => [method, METHODS[method]])));
  byId("method").disabled = currentCase().methods.length === 1;
  [error, honesty].forEach((row) => row.show(undefined, undefined));
});

on("view", () => {
  misfit.show(state.view.misfit ?? undefined, state.view.automatic_misfit ?? undefined);
  follower.want(subject(), [state.key, state.entry, state.work.excluded, state.view.model_json]);
  listLeftOut();
  explainMethod();
});
