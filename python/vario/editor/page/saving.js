// Save, Undo and Redo, and keeping unsaved work from being lost.

import { enqueue, future, past, redo, redraw, undo } from "./actions.js";
import { byId, download, write } from "./dom.js";
import { note, notify, raise } from "./notices.js";
import { ask, connection, Lost, Refused } from "./server.js";
import { draftOf, on, state } from "./state.js";

/** Milliseconds between signs of life. */
const PULSE = 2000;

/** The work as it is on disk. @type {import("./state.js").Work | null} */
let saved = null;

/** Every case that has been opened, with its draft. @param {import("./state.js").Work} work */
const drafts = (work) =>
  state.cases.flatMap((cases, part) => cases.map((_, at) => ({ case: [part, at], draft: draftOf([part, at], work) })));

function isUnsaved() {
  const whole = (/** @type {import("./state.js").Work} */ work) => JSON.stringify([work.excluded, drafts(work)]);
  return whole(state.work) !== whole(saved ?? { drafts: {}, excluded: state.project.excluded });
}

function update() {
  const ready = Boolean(state.view.draft);
  [byId("undo").disabled, byId("redo").disabled] = [!past.length, !future.length];
  byId("save").disabled = byId("export").disabled = !ready;
  write(byId("saved"), byId("save").ariaBusy ? "Saving…" : isUnsaved() ? "Not saved" : saved ? "Saved" : "");
}

async function store() {
  const { work, project } = state;
  try {
    const reply = await ask("save", { version: project.version, excluded: work.excluded, drafts: drafts(work) });
    [saved, project.version] = [work, reply.version];
    byId("config").textContent = project.config;
    note("The last save", reply.warnings);
    raise(reply.failure && `${project.config} is saved, but its results are not: ${reply.failure}`, ["Dismiss", () => raise("")]);
    notify(reply.failure ? "" : `Saved ${project.config}. The results are in ${reply.folder}.`);
  } catch (error) {
    if (error instanceof Lost) return;
    if (!(error instanceof Refused)) throw error;
    const { config, message } = error;
    /** @type {[string, () => void][]} */
    const copy = config ? [["Download my version", () => download(project.config, config)]] : [];
    raise(`Nothing was saved. ${message}`, ...copy, ["Dismiss", () => raise("")]);
  } finally {
    byId("save").ariaBusy = null;
    update();
  }
}

function save() {
  if (byId("save").ariaBusy || !state.view.draft) return;
  byId("save").ariaBusy = "true";
  update();
  // It takes the work as the earlier steps leave it, and later ones need not wait for the results to be written.
  enqueue({ run: async () => void store() });
}

/** @param {KeyboardEvent} event */
function onShortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || document.querySelector("dialog[open]")) return;
  const key = event.key.toLowerCase();
  const { target } = event;
  const typing = target instanceof HTMLInputElement && target.type === "text" && target.value !== target.defaultValue;
  const action = key === "s" ? save : typing ? null : key === "y" || (key === "z" && event.shiftKey) ? redo : key === "z" && undo;
  if (!action) return;
  event.preventDefault();
  if (typing) target.blur(); // which commits the value, ahead of the save
  action();
}

let lost = false;

connection.addEventListener("lost", () => {
  if (lost) return;
  lost = true;
  /** @type {[string, () => void][]} */
  const rescue = state.view.draft ? [["Download this model", () => download("model.json", state.view.model_json)]] : [];
  const fate = isUnsaved() ? "Your last changes are not saved, but you can download the model on show." : "Nothing is lost.";
  raise(`The editor has stopped, so nothing here can change. ${fate} To go on, run vario edit again.`, ...rescue);
});

connection.addEventListener("found", () => {
  if (!lost) return;
  lost = false;
  raise("");
  if (state.view.draft) redraw();
});

[byId("save").onclick, byId("undo").onclick, byId("redo").onclick] = [save, undo, redo];
addEventListener("keydown", onShortcut);
addEventListener("beforeunload", (event) => (isUnsaved() || byId("save").ariaBusy) && event.preventDefault());
setInterval(() => ask("pulse").catch(() => {}), PULSE);
on("view", update);
