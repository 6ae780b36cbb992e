// Asking the server. Each route is a lane, on which a newer request cancels the one that it replaces.

/** The server does not answer. */
export class Lost extends Error {}

/** The server refused the input, and its message says why. */
export class Refused extends Error {
  /** @param {{error: string, config?: string}} reply */
  constructor(reply) {
    super(reply.error);
    /** The config that could not be saved, if that was the request. */
    this.config = reply.config;
  }
}

/** A newer request took this one's place. */
export class Replaced extends Error {}

/** Tells of "lost" and "found". */
export const connection = new EventTarget();

const PAGE = crypto.randomUUID();
/** @type {Map<string, AbortController>} */
const lanes = new Map();
let asked = 0;

/** @param {string} route @param {object} body @returns {Promise<any>} */
export async function ask(route, body = {}) {
  const own = new AbortController();
  cancel(route);
  lanes.set(route, own);
  let response, text;
  try {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    response = await fetch(`api/${route}?page=${PAGE}&number=${++asked}`, { ...request, signal: own.signal });
    text = await response.text();
  } catch {
    if (own.signal.aborted) throw new Replaced();
  }
  // A refusal of this page's cookie comes from another run of the editor on the same port.
  const lost = !response || text === undefined || response.status === 403;
  connection.dispatchEvent(new Event(lost ? "lost" : "found"));
  if (lost) throw new Lost("The editor is not running.");
  const reply = JSON.parse(text ?? "");
  if (reply.replaced || own.signal.aborted) throw new Replaced();
  if (reply.error) throw new Refused(reply);
  return reply;
}

/** @param {string} route */
export const cancel = (route) => lanes.get(route)?.abort();

/** Milliseconds that a request may run before a newer one cancels it. Cancelling at once would starve a drag. */
const PATIENCE = 700;
/** Milliseconds of rest before background work starts, so that redraws have the processor; and the most that it waits. */
const [REST, LONGEST_WAIT] = [90, 500];

/** Keeps a slow result up to date in the background, and marks its element as busy meanwhile. */
export class Follower {
  /** @param {string} route @param {Element} element @param {(reply: any, error: string) => void} show */
  constructor(route, element, show) {
    this.route = route;
    this.element = element;
    this.show = show;
    /** The body that was last asked for, as JSON. */
    this.wanted = "";
    /** Whether a request is on its way. */
    this.sent = false;
    /** When the oldest wish that has not been sent was made, or 0. */
    this.since = 0;
    this.timer = 0;
    connection.addEventListener("lost", () => (this.wanted = ""));
  }

  /** @param {object} body @param {unknown} essence The part of it that the result depends on. */
  want(body, essence = body) {
    const wanted = JSON.stringify(essence);
    if (wanted === this.wanted) return;
    this.wanted = wanted;
    this.body = body;
    this.element.setAttribute("aria-busy", "true");
    this.since ||= performance.now();
    this.sendSoon();
  }

  sendSoon() {
    const waited = performance.now() - this.since;
    if (waited > (this.sent ? PATIENCE : LONGEST_WAIT)) return void this.send();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (this.sent || "busy" in document.body.dataset ? this.sendSoon() : this.send()), REST);
  }

  async send() {
    clearTimeout(this.timer);
    [this.sent, this.since] = [true, 0];
    try {
      this.show(await ask(this.route, this.body), "");
    } catch (error) {
      if (error instanceof Replaced) return;
      if (error instanceof Refused) this.show(null, error.message);
      else if (!(error instanceof Lost)) throw error;
    }
    this.sent = false;
    if (!this.since) this.element.removeAttribute("aria-busy");
  }
}
