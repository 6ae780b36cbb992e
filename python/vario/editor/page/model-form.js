// The model as numbers: every parameter with its lock, and the structures to add, remove and retype.

import { backToAutomatic, change, showEntry } from "./actions.js";
import { byId, CROSS, html, icon, options, refill, set, write } from "./dom.js";
import { messageLine, numberField } from "./fields.js";
import { brief } from "./numbers.js";
import { currentCase, isLocked, on, shown, state, touch } from "./state.js";

const OPEN = "M3.5 7.5h9v6h-9zM5.5 7.5V4.5a2.5 2.5 0 0 1 4.9-.7";
const SHUT = "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5";
const AXES = ["major", "minor", "vertical"];

/** What keeps the form up to date between changes of its shape. @type {(() => void)[]} */
let updates = [];
let shape = "";

const draft = () => state.view.draft;

/** @param {string} word */
const capital = (word) => word[0].toUpperCase() + word.slice(1).replace("_", " ");

/** @param {() => string} text */
function remark(text) {
  const element = html("span", { class: "remark" });
  updates.push(() => write(element, text()));
  return element;
}

/** @param {() => number} value */
const shareOfSill = (value) =>
  remark(() => {
    const { sill, entry } = state.view;
    return sill && entry[0] === entry[1] ? `${Math.round((100 * value()) / sill)} %` : "";
  });

/** A field and its padlock.
 * @param {string} parameter @param {number | null} structure @param {HTMLElement} message @param {() => number | null} read */
function lockable(parameter, structure, message, read) {
  const range = AXES.includes(parameter);
  const id = structure === null ? parameter : `${parameter}-${structure + 1}`;
  const label = `${parameter}${range ? " range" : ""}${structure === null ? "" : ` of structure ${structure + 1}`}`;
  const edit = (/** @type {number | null} */ value) => ({ kind: "set", parameter, structure, value });
  const field = numberField({ id, label, message, read, edit, infinite: range ? "inf" : undefined });
  const outline = icon(OPEN);
  const onclick = () => change([{ kind: "lock", parameter, structure }]);
  const lock = html("button", { id: `lock-${id}`, class: "lock", "aria-label": `Lock the ${label}`, onclick }, outline);
  updates.push(field.update, () => {
    const locked = isLocked(parameter, structure);
    if (lock.ariaPressed === String(locked)) return;
    set(lock, { "aria-pressed": String(locked), title: locked ? "Locked: drags and refits leave it" : "Lock" });
    set(outline.children[0], { d: locked ? SHUT : OPEN });
  });
  return html("span", { class: "lockable" }, field.input, lock);
}

/** @param {string} name @param {HTMLElement} field @param {string} [axis] */
const column = (name, field, axis) => html("div", {}, html("span", { class: `caption ${axis ?? ""}` }, name), field);

/** @param {string} text */
const badge = (text) => html("span", { class: "badge", "aria-hidden": "true" }, text);

function nuggetBlock() {
  const [message, read] = [messageLine(), () => shown(draft().nugget)];
  const line = [badge("N"), html("b", {}, "Nugget"), shareOfSill(read), lockable("nugget", null, message, read)];
  const caption = html("span", { class: "caption terms", title: "Each term's part of the total sill" }, "Contribution");
  return html("div", { class: "block" }, caption, html("div", { class: "line" }, ...line), message);
}

/** @param {import("./types.js").Structure} own @param {number} structure */
function structureBlock(own, structure) {
  const [message, number, { dimension }] = [messageLine(), structure + 1, currentCase()];
  const current = () => draft().structures[structure];
  const contribution = () => shown(current().contribution);
  const tell = (/** @type {string} */ text) => (message.textContent = text);

  const types = options(state.project.types.map((type) => [type, capital(type)]));
  const type = html("select", { id: `type-${number}`, "aria-label": `Type of structure ${number}` }, ...types);
  type.onchange = () => change([{ kind: "retype", structure, type: type.value }], { tell: (text) => tellAfter(number, text) });
  updates.push(() => type.value !== current().type && (type.value = current().type));
  const naming = { id: `remove-${number}`, "aria-label": `Remove structure ${number}`, title: "Remove this structure" };
  const remove = html("button", { ...naming, class: "bare" }, icon(CROSS));
  remove.onclick = () => change([{ kind: "remove", structure }], { tell });

  const single = dimension === 1 || (draft().isotropic && own.type !== "hole_effect");
  const fields = AXES.slice(0, single ? 1 : dimension).map((axis, at) => {
    const field = lockable(axis, structure, message, () => current().ranges[at]);
    return column(single ? "Range" : `${capital(axis)} range`, field, single ? undefined : axis);
  });
  if (own.exponent !== null) {
    fields.push(column("Exponent", lockable("exponent", structure, message, () => current().exponent)));
  }
  const align = html("button", { class: "link", onclick: () => change([{ kind: "align", structure }]) }, "Use the common axes");
  const ownAngles = () => `Its own angles are ${current().angles?.map((angle) => brief(Number(angle.toFixed(1)))).join(", ")}. `;

  const head = [badge(String(number)), type, remove, shareOfSill(contribution)];
  return html(
    "div",
    { class: "block", id: `structure-${number}`, role: "group", "aria-label": `Structure ${number}`, onfocusin: () => touch(structure) },
    html("div", { class: "line" }, ...head, lockable("contribution", structure, message, contribution)),
    html("div", { class: "columns" }, ...fields),
    own.angles && html("p", {}, remark(ownAngles), align),
    message,
  );
}

/** A new type rebuilds the form, so its message line is looked up afresh. @param {number} number @param {string} text */
function tellAfter(number, text) {
  byId(`structure-${number}`).querySelector(".message").textContent = text;
}

function sillBlock() {
  const message = messageLine();
  const add = html("button", { id: "add", class: "link", onclick: () => change([{ kind: "add" }]) }, "+ Add a structure");
  const variance = remark(() => {
    const { variance, entry } = state.view;
    return variance === null ? "" : `${entry[0] === entry[1] ? "variance" : "covariance"} ${brief(variance, 3)}`;
  });
  const total = [html("b", {}, "Total sill"), variance, lockable("sill", null, message, () => state.view.sill)];
  const bounded = draft().structures.every((structure) => structure.type !== "power");
  return html("div", { class: "block" }, add, bounded && html("div", { class: "line" }, ...total), message);
}

function axesBlock() {
  const [message, { dimension }] = [messageLine(), currentCase()];
  const isotropic = html("input", { id: "isotropic", type: "checkbox" });
  isotropic.onchange = () => change([{ kind: "isotropy", on: isotropic.checked }]);
  updates.push(() => (isotropic.checked = draft().isotropic));
  const names = dimension === 3 ? ["azimuth", "dip", "tilt"] : ["azimuth"];
  const angles = names.map((name, at) => column(`${capital(name)} °`, lockable(name, null, message, () => draft().angles[at])));
  const title = "One range in all directions, also in a refit";
  return html(
    "div",
    { class: "block" },
    html("div", { class: "line" }, html("b", {}, "Axes"), html("label", { class: "remark", title }, isotropic, "Isotropic")),
    html("div", { class: "columns", title: "GSLIB's angles: clockwise from north, negative downward, and about the major axis" }, ...angles),
    dimension === 3 && html("p", {}, remark(() => state.view.plane)),
    message,
  );
}

/** The variograms of an LMC: direct ones on the diagonal, and cross ones below it. */
function entriesBlock() {
  const { variables } = currentCase();
  const cross = (/** @type {string} */ tail, /** @type {string} */ head) => (variables.length > 5 ? "×" : `${tail}×${head}`);
  const rows = variables.map((head, row) => {
    const buttons = variables.slice(0, row + 1).map((tail, at) => {
      const name = at === row ? tail : `${tail} with ${head}`;
      const attributes = { id: `entry-${at + 1}-${row + 1}`, title: name, "aria-label": name, class: at === row && "direct" };
      const button = html("button", { ...attributes, onclick: () => showEntry([at, row]) }, at === row ? tail : cross(tail, head));
      updates.push(() => set(button, { "aria-pressed": String(state.view.entry.join() === `${at},${row}`) }));
      return button;
    });
    return html("div", {}, ...buttons);
  });
  const block = html("div", { class: "block entries", role: "group", "aria-label": "Variogram of the LMC" }, ...rows);
  block.style.setProperty("--count", String(variables.length));
  return block;
}

function heading() {
  const reset = html("button", { id: "reset", class: "link", onclick: backToAutomatic }, `Back to ${currentCase().origin}`);
  updates.push(() => (reset.disabled = JSON.stringify(draft()) === JSON.stringify(currentCase().automatic)));
  return html("div", { class: "line heading" }, html("h2", {}, "Model"), reset);
}

on("view", () => {
  const { structures, isotropic } = draft();
  const wanted = JSON.stringify([state.key, isotropic, structures.map(({ type, angles }) => [type, !angles])]);
  if (wanted !== shape) {
    [shape, updates] = [wanted, []];
    const { variables, dimension } = currentCase();
    const blocks = [nuggetBlock(), ...structures.map(structureBlock), sillBlock(), dimension > 1 && axesBlock()];
    refill(byId("model"), [heading(), variables.length > 1 && entriesBlock(), ...blocks], "add");
  }
  for (const update of updates) update();
});
