// Following a pointer, and reading the arrow keys.

/**
 * `start` hears of a press, and returns what hears of each move. Places are in pixels from the corner of `frame`.
 * @param {HTMLElement | SVGElement} element
 * @param {Element} frame
 * @param {(x: number, y: number, shift: boolean) => (x: number, y: number) => void} start
 * @param {() => void} end
 */
export function draggable(element, frame, start, end = () => {}) {
  element.onpointerdown = (press) => {
    if (press.button !== 0) return;
    const corner = frame.getBoundingClientRect();
    const move = start(press.clientX - corner.left, press.clientY - corner.top, press.shiftKey);
    element.setPointerCapture(press.pointerId);
    element.onpointermove = (event) => move(event.clientX - corner.left, event.clientY - corner.top);
    element.addEventListener("lostpointercapture", release, { once: true });
  };
  function release() {
    element.onpointermove = null;
    end();
  }
}

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** `step` hears of steps to the right and upward: 1 for an arrow key, and 5 with Shift.
 * @param {HTMLElement | SVGElement} element @param {(right: number, up: number) => void} step */
export function onArrows(element, step) {
  element.addEventListener("keydown", (event) => {
    const { key, shiftKey, ctrlKey, altKey, metaKey } = /** @type {KeyboardEvent} */ (event);
    if (!(key in ARROWS) || ctrlKey || altKey || metaKey) return;
    event.preventDefault();
    const [right, up] = ARROWS[key].map((unit) => unit * (shiftKey ? 5 : 1));
    step(right, up);
  });
}
