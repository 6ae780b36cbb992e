// Everything that changes the work, one step at a time, with its history.

import { byId } from "./dom.js";
import { notify, warnOfRefit } from "./notices.js";
import { ask, cancel, Lost, Refused, Replaced } from "./server.js";
import { announce, draftOf, state, subject } from "./state.js";

/** @typedef {import("./types.js").Edit} Edit */
/** @typedef {import("./state.js").Work} Work */
/** @typedef {import("./state.js").Key} Key */
/** @typedef {{before?: Work, recorded?: boolean}} Gesture A drag: one step of the history, made of many edits. */
/** @typedef {{run: () => Promise<unknown>, gesture?: Gesture, tell?: (message: string) => void}} Step */
/** @typedef {{work: Work, key: Key, entry: number[]}} Moment */

/** Milliseconds that a redraw may take before a bar shows it, and the next move of the same drag cancels it. */
const PATIENCE = 400;

/** @type {Moment[]} */
export const past = [];
/** @type {Moment[]} */
export const future = [];
/** @type {Step[]} */
const waiting = [];
/** @type {Step | undefined} */
let running;
let started = 0;

/** Steps run in order, since each starts from the result of the last. Of a drag, only the newest move waits.
 * @param {Step} step */
export async function enqueue(step) {
  if (step.gesture && waiting.at(-1)?.gesture === step.gesture) waiting.pop();
  waiting.push(step);
  if (running) {
    const slow = performance.now() - started > PATIENCE;
    if (slow && step.gesture && running.gesture === step.gesture) cancel("view");
    return;
  }
  document.body.dataset.busy = "";
  while ((running = waiting.shift())) {
    started = performance.now();
    const timer = setTimeout(() => byId("progress").classList.add("running"), PATIENCE);
    await attempt(running);
    clearTimeout(timer);
  }
  byId("progress").classList.toggle("running", false);
  delete document.body.dataset.busy;
}

/** @param {Step} step */
async function attempt({ run, tell = notify }) {
  try {
    await run();
  } catch (error) {
    if (error instanceof Refused) tell(error.message);
    else if (!(error instanceof Lost || error instanceof Replaced)) reportError(error);
    // The controls go back to the values in force.
    if (state.view.draft && !(error instanceof Replaced)) announce("view");
  }
}

const now = () => ({ work: state.work, key: state.key, entry: state.entry });

/** Draws a moment after some edits. Nothing changes unless the server accepts them.
 * @param {Moment} moment @param {Edit[]} edits @param {(before: Moment) => void} record Hears of any change of the work. */
async function show({ work, key, entry }, edits = [], record = () => {}) {
  const draft = draftOf(key, work);
  const view = await ask("view", { case: key, excluded: work.excluded, draft, entry, edits });
  const before = now();
  const another = !state.view.draft || key.join() !== state.key.join();
  if (edits.length) work = { ...work, drafts: { ...work.drafts, [key.join()]: view.draft } };
  const changed = !another && JSON.stringify([view.draft, work.excluded]) !== JSON.stringify([state.view.draft, before.work.excluded]);
  if (changed) record(before);
  Object.assign(state, { work, key, entry, view });
  document.body.dataset.phase = "ready";
  if (another) announce("case");
  announce("view");
}

/** @param {Moment} before */
function remember(before) {
  past.push(before);
  future.length = 0;
}

/**
 * @param {Edit[] | (() => Edit[])} edits A function is called when the earlier steps are done.
 * @param {{gesture?: Gesture, tell?: (message: string) => void}} how `tell` shows why an edit failed or stopped short.
 */
export function change(edits, { gesture, tell = notify } = {}) {
  async function run() {
    // Every move of a drag starts from where the drag did, so going back undoes what going out pushed aside.
    const own = gesture ?? {};
    own.before ??= state.work;
    await show({ ...now(), work: own.before }, typeof edits === "function" ? edits() : edits, (before) => {
      if (!own.recorded) remember(before);
      own.recorded = true;
    });
    tell(state.view.reason);
  }
  enqueue({ run, gesture, tell });
}

/** @param {import("./types.js").Draft} draft */
const adopt = (draft) =>
  show({ ...now(), work: { ...state.work, drafts: { ...state.work.drafts, [state.key.join()]: draft } } }, [], remember);

export const backToAutomatic = () => enqueue({ run: () => adopt(state.cases[state.key[0]][state.key[1]].automatic) });

/** @param {string} method @param {() => void} done */
export function refit(method, done) {
  async function run() {
    const { draft, warnings } = await ask("refit", { ...subject(), method });
    await adopt(draft);
    warnOfRefit(warnings);
  }
  enqueue({ run: () => run().finally(done) });
}

/** Leaves a sample out, or puts it back. @param {number[]} lines Of the data file. @param {boolean} out */
export function exclude(lines, out) {
  function run() {
    const others = state.work.excluded.filter((line) => !lines.includes(line));
    const excluded = out ? [...others, ...lines].sort((a, b) => a - b) : others;
    return show({ ...now(), work: { ...state.work, excluded } }, [], remember);
  }
  enqueue({ run });
}

/** @param {Moment[]} from @param {Moment[]} to */
function travel(from, to) {
  async function run() {
    const moment = from.at(-1);
    if (!moment) return;
    const left = { ...moment, work: state.work };
    await show(moment);
    to.push(left);
    from.pop();
    notify("");
    announce("view");
  }
  enqueue({ run });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

/** @param {number[]} entry */
export const showEntry = (entry) => enqueue({ run: () => show({ ...now(), entry }) });

export const redraw = () => enqueue({ run: () => show(now()) });

/** @param {Key} key @param {(message: string) => void} tell Shows why the case has no model. */
export function open([part, indicator], tell) {
  cancel("open");
  async function run() {
    if (!state.cases[part]) {
      document.body.dataset.phase = "opening";
      state.cases[part] = (await ask("open", { part })).cases;
    }
    await show({ work: state.work, key: [part, Math.min(indicator, state.cases[part].length - 1)], entry: [0, 0] });
  }
  enqueue({ run, tell });
}
