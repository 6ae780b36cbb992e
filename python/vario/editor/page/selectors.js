// Choosing the domain, the variable and the indicator.

import { open } from "./actions.js";
import { byId, fill, html, options, prose, refill } from "./dom.js";
import { currentCase, on, state } from "./state.js";

/** The part that was asked for. It is not `state.key`'s while it opens, or if it has no model. */
let wanted = 0;

/** @param {number} part @param {number} indicator */
export function choose(part, indicator = 0) {
  wanted = part;
  byId("opening").textContent = "Finding the automatic model…";
  build();
  open([part, indicator], (message) => {
    document.body.dataset.phase = "failed";
    fill(byId("opening"), html("b", {}, "There is no model here. "), ...prose(message));
  });
}

/** @param {string} id @param {string} label @param {string[]} names @param {number} chosen @param {(at: number) => void} pick */
function selector(id, label, names, chosen, pick) {
  const select = html("select", { id }, ...options(names.map((name, at) => [at, name])));
  select.selectedIndex = chosen;
  select.onchange = () => pick(select.selectedIndex);
  return html("label", {}, html("span", {}, label), select);
}

/** @param {"group" | "variables"} key @param {string} label */
function partSelector(key, label) {
  const { parts } = state.project;
  const names = [...new Set(parts.map((part) => part[key]))];
  function pick(/** @type {number} */ at) {
    const { group, variables } = { ...parts[wanted], [key]: names[at] };
    choose(parts.findIndex((part) => part.group === group && part.variables === variables), state.key[1]);
  }
  return names.length > 1 && selector(key, label, names, names.indexOf(parts[wanted][key]), pick);
}

function build() {
  const cases = wanted === state.key[0] ? (state.cases[wanted] ?? []) : [];
  const names = cases.map((one) => one.variables.join(", "));
  const variables = partSelector("variables", "Variable");
  const indicator = names.length > 1 && selector("indicator", "Indicator", names, state.key[1], (at) => choose(wanted, at));
  const name = !variables && !indicator && html("b", { id: "subject" }, names[0] ?? state.project.parts[wanted].variables);
  const units = cases.length > 0 && html("span", { class: "quiet" }, currentCase().units);
  refill(byId("selectors"), [partSelector("group", state.project.grouping), variables, indicator, name, units]);
}

on("case", () => {
  wanted = state.key[0];
  build();
  document.title = `${currentCase().variables.join(", ")} – vario`;
});
