// The model on show as text for another program, to copy or download.

import { byId, download, fill, html, options, prose } from "./dom.js";
import { Follower } from "./server.js";
import { currentCase, draftOf, state, subject } from "./state.js";

let fileName = "";

const follower = new Follower("export", byId("exports"), (reply, error) => {
  fileName = reply?.name ?? "";
  byId("export-text").value = reply?.text ?? "";
  byId("copy").disabled = byId("download").disabled = !reply;
  fill(byId("export-warnings"), ...(reply?.warnings ?? [error]).map((/** @type {string} */ text) => html("li", {}, ...prose(text))));
});

function update() {
  byId("copied").textContent = "";
  const [part] = state.key;
  follower.want({
    ...subject(),
    indicators: state.cases[part].map((_, at) => draftOf([part, at], state.work)),
    target: byId("target").value,
    variable: currentCase().variables[byId("exported-variable").selectedIndex - 1] ?? null,
    original_units: currentCase().transformed && byId("units").value === "original",
  });
}

byId("export").onclick = () => {
  const { variables, transformed } = currentCase();
  if (!byId("target").length) fill(byId("target"), ...options(state.project.targets.map(({ name, program }) => [name, program])));
  fill(byId("exported-variable"), ...options(["all variables", ...variables].map((name, at) => [at, name])));
  [byId("variable-choice").hidden, byId("units-choice").hidden] = [variables.length === 1, !transformed];
  byId("exports").showModal();
  update();
};

for (const id of ["target", "exported-variable", "units"]) byId(id).onchange = update;

byId("download").onclick = () => download(fileName, byId("export-text").value);

byId("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText(byId("export-text").value);
    byId("copied").textContent = "Copied";
  } catch {
    byId("export-text").select();
    byId("copied").textContent = "The browser refused; press Ctrl+C";
  }
};
