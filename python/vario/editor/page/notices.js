// What the page has to say: a passing notice, an alert that stays, and the notes on the model.

import { byId, fill, html, prose } from "./dom.js";
import { currentCase, on } from "./state.js";

/** Milliseconds for each character of a notice, and before the first. */
const [READING, GLANCE] = [60, 2500];
let timer = 0;

/** @param {string} message "" takes the notice away. */
export function notify(message) {
  const notice = byId("notice");
  if (notice.textContent !== message) notice.textContent = message;
  clearTimeout(timer);
  timer = setTimeout(() => (notice.textContent = ""), GLANCE + READING * message.length);
}

/** @param {string} message "" takes the alert away. @param {[string, () => void][]} cures Buttons. */
export function raise(message, ...cures) {
  const buttons = cures.map(([label, onclick]) => html("button", { onclick }, label));
  fill(byId("alert"), html("span", {}, ...prose(message)), ...buttons);
  byId("alert").hidden = !message;
}

/** @type {Record<string, string[]>} */
let notes = {};

/** @param {string} heading @param {string[]} lines */
export function note(heading, lines) {
  notes[heading] = lines;
  const filled = Object.entries(notes).filter(([, own]) => own.length);
  const list = (/** @type {string[]} */ own) => html("ul", {}, ...own.map((line) => html("li", {}, ...prose(line))));
  fill(byId("notes"), ...filled.reverse().flatMap(([title, own]) => [html("h2", {}, title), list(own)]));
  const count = filled.flatMap(([, own]) => own).length;
  Object.assign(byId("show-notes"), { hidden: !count, textContent: `Notes (${count})` });
}

/** @param {string[]} warnings */
export function warnOfRefit(warnings) {
  note("The last refit", warnings);
  notify(warnings.length ? `Refitted. ${warnings[0]}${warnings.length > 1 ? " There is more under Notes." : ""}` : "");
}

on("case", () => {
  notes = {};
  notify("");
  note(`The ${currentCase().origin} model`, currentCase().notes);
});
