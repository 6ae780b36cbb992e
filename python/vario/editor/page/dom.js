// Making elements. Text only ever becomes a text node or an attribute, so a name from the data stays text.

/** @typedef {Record<string, any>} Attributes A function is a listener; false and null leave the attribute out. */
/** @typedef {Node | string | false | null} Child */

/** @param {Element} element @param {Attributes} attributes */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value === false || value === null) element.removeAttribute(name);
    else if (value === true) element.setAttribute(name, "");
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

/** @param {Element} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  set(element, attributes);
  fill(element, ...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  set(element, attributes);
  fill(element, ...children);
  return element;
}

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** Refills an element, and gives the focus back to the control with the same id, or else to `fallback`'s.
 * @param {Element} element @param {Child[]} children @param {string} [fallback] */
export function refill(element, children, fallback = "") {
  const focused = element.contains(document.activeElement) && document.activeElement;
  fill(element, ...children);
  if (focused) (byId(focused.id) ?? byId(fallback))?.focus();
}

/** One of vario's messages, with what stands between backticks as code. @param {string} message */
export const prose = (message) => message.split("`").map((part, at) => (at % 2 ? html("code", {}, part) : part));

/** @param {[string | number, string][]} choices Values and their labels. */
export const options = (choices) => choices.map(([value, label]) => html("option", { value }, label));

/** @param {string} outline An SVG path in a square of 16. */
export const icon = (outline) =>
  svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: outline }));

export const CROSS = "M4 4l8 8M12 4l-8 8";

/** Leaves an element alone if it has this text, so that the page is not laid out again. @param {Element} element @param {string} text */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A button that gives a card the class "large", and takes it away. @param {string} title */
export function enlarger(title) {
  const outline = icon("M9.5 2.5h4v4M13.5 2.5l-4.5 4.5M6.5 13.5h-4v-4M2.5 13.5l4.5-4.5");
  const button = html("button", { class: "bare enlarger", "aria-pressed": "false", "aria-label": title, title }, outline);
  button.onclick = () => (button.ariaPressed = String(button.closest(".card")?.classList.toggle("large")));
  return button;
}

/** @typedef {{width: number, height: number}} Size In CSS pixels; 0 while it is hidden. */

/** The element's size, kept up to date: asking the element would lay the page out in the middle of a redraw.
 * @param {Element} element @param {() => void} draw Called on each change. @returns {Size} */
export function sizeOf(element, draw) {
  const size = { width: 0, height: 0 };
  new ResizeObserver(([{ contentRect }]) => {
    [size.width, size.height] = [Math.round(contentRect.width), Math.round(contentRect.height)];
    draw();
  }).observe(element);
  return size;
}

const FONT = `11px ${getComputedStyle(document.body).fontFamily}`;

/** A cleared canvas, sharp on any screen, to be drawn on in CSS pixels. @param {HTMLCanvasElement} canvas @param {Size} size */
export function blank(canvas, size) {
  [canvas.width, canvas.height] = [size.width * devicePixelRatio, size.height * devicePixelRatio];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = FONT;
  return context;
}

/** @param {string} name @param {string} text */
export function download(name, text) {
  const link = html("a", { href: URL.createObjectURL(new Blob([text])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
