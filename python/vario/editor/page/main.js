// Starts the page. Each of the other modules looks after one part of it, and listens to `state.js`.

import "./model-form.js";
import "./search-form.js";
import "./variograms.js";
import "./fans.js";
import "./scene.js";
import "./culprits.js";
import "./judgement.js";
import "./saving.js";
import "./exports.js";
import { enqueue } from "./actions.js";
import { byId } from "./dom.js";
import { choose } from "./selectors.js";
import { ask } from "./server.js";
import { state } from "./state.js";

// The cookie has taken over from the token, which need not stay in the history or in screenshots.
history.replaceState(null, "", location.pathname);

async function start() {
  state.project = await ask("project");
  state.work = { drafts: {}, excluded: state.project.excluded };
  byId("config").textContent = state.project.config + (state.project.exists ? "" : " (new)");
  choose(0);
}

enqueue({ run: start, tell: (message) => (byId("opening").textContent = message) });
