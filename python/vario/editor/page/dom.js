// Making elements. Text only ever becomes a text node or an attribute, so a name from the data stays text.

/** @typedef {Record<string, any>} Attributes A function is a listener; false and null leave the attribute out. */
/** @typedef {Node | string | false | null} Child */

/** @param {Element} element @param {Attributes} attributes */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value === false || value === null) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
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

/** @param {[string | number, string][]} choices Values and their labels. */
export const options = (choices) => choices.map(([value, label]) => html("option", { value }, label));

/** @param {string} outline An SVG path in a square of 16. */
export const icon = (outline) =>
  svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: outline }));

export const CROSS = "M4 4l8 8M12 4l-8 8";

/** Calls `draw` whenever the element gets another size. @param {Element} element @param {() => void} draw */
export const onResize = (element, draw) => new ResizeObserver(draw).observe(element);

/** A cleared canvas, sharp on any screen, to be drawn on in CSS pixels. @param {HTMLCanvasElement} canvas */
export function blank(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  return { context, width, height };
}

/** @param {string} name @param {string} text */
export function download(name, text) {
  const link = html("a", { href: URL.createObjectURL(new Blob([text])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
