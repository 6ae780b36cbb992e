// A number that can be typed, with any message about it beside it.

import { change } from "./actions.js";
import { html, set } from "./dom.js";
import { brief, parsed } from "./numbers.js";

/** Where the messages of some fields go. */
export const messageLine = () => html("p", { class: "message", role: "status" });

let messages = 0;

/**
 * @param {object} field
 * @param {string} field.id
 * @param {string} field.label For screen readers.
 * @param {HTMLElement} field.message
 * @param {() => number | null} field.read
 * @param {(value: number | null) => import("./types.js").Edit} field.edit
 * @param {string} [field.infinite] The word for an infinite value, if there may be one.
 * @param {number} [field.digits]
 */
export function numberField({ id, label, message, read, edit, infinite, digits }) {
  message.id ||= `message-${++messages}`;
  const attributes = { id, "aria-label": label, "aria-describedby": message.id };
  const input = html("input", { ...attributes, inputmode: "decimal", autocomplete: "off", spellcheck: "false" });
  let typing = false;

  /** @param {string} text */
  function tell(text) {
    message.textContent = text;
    set(input, { "aria-invalid": text ? "true" : null });
  }

  /** Shows the value in force, unless another is being typed. */
  function update() {
    const value = read();
    const text = value === null ? (infinite ?? "inf") : brief(value, digits);
    if (typing || input.value === text) return;
    const selected = document.activeElement === input && input.selectionStart !== input.selectionEnd;
    if (input.ariaInvalid && input.value === input.defaultValue) tell("");
    input.value = input.defaultValue = text;
    if (selected) input.select();
  }

  function commit() {
    if (!typing) return;
    typing = false;
    const value = parsed(input.value);
    if (!Number.isNaN(value) && (value !== null || infinite)) return change([edit(value)], { tell });
    tell(`“${input.value}” is not a number. Type one such as 12.5${infinite ? `, or ${infinite}` : ""}.`);
    update();
  }

  set(input, {
    oninput: () => (typing = true),
    onfocus: () => input.select(),
    onblur: commit,
    onkeydown: (/** @type {KeyboardEvent} */ event) => {
      if (event.key === "Enter") commit();
      if (event.key !== "Escape") return;
      typing = false;
      tell("");
      update();
    },
  });
  return { input, update };
}
